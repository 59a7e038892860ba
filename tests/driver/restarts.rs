//! A scheduler that is stopped and started again, and the notes that keep a job from doing anything twice.

use std::{fs, os::unix::fs::PermissionsExt};

use crate::support::{
    cups::{Cups, Stop, Till},
    paper::*,
    recorder::Recorder,
    *,
};

#[test]
fn a_job_that_waits_for_paper_outlives_its_scheduler() {
    let (model, receipt) = ("epson-tm-t20", sample("kitchen-large.pdf"));
    for how in [Stop::Term, Stop::Kill, Stop::PowerCut] {
        let mut till = Till::new(model, "");
        till.printer.order("paper-out");
        till.printer.wait_for("fault");
        let job = till.cups.lp("till", "", &receipt);
        wait_for("the alert", || till.cups.alerts("till").contains("media-empty").then_some(()));
        till.cups.restart(how);
        till.printer.order("clear");
        assert_as_previewed(&till.printer.receipt(), model, &receipt, "", &format!("{how:?}"));
        assert!(till.cups.ending(&job).contains("= completed"), "{how:?}");
    }
}

#[test]
fn copies_that_were_confirmed_are_not_printed_again_unless_the_owner_asks() {
    let (model, receipt) = ("epson-tm-t20", sample("kitchen-large.pdf"));
    let whole = preview(model, &receipt, "");
    for how in [Stop::Term, Stop::PowerCut] {
        // The paper runs out at the first row of the third copy.
        let mut till = Till::new(model, &format!("--fault paper-out@{}", 2 * whole.height() + 1));
        till.cups.stop(Stop::Term);
        let settings = fs::read_to_string(till.cups.desk.path("etc/cupsd.conf")).unwrap();
        till.cups.desk.write("etc/cupsd.conf", settings.replace("PreserveJobFiles No", "PreserveJobFiles Yes"));
        till.cups.start_again();
        let job = till.cups.lp("till", "-n 5 -o CashDrawer1=Before", &receipt);
        wait_for("the alert", || till.cups.alerts("till").contains("media-empty").then_some(()));
        assert_eq!(till.printer.receipts_waiting(), 2);
        till.cups.stop(how);
        // The third copy is lost with the printer's buffer.
        till.printer.order("power-off");
        till.printer.order("clear");
        till.cups.start_again();
        assert!(till.cups.ending(&job).contains("= completed"), "{how:?}");
        assert_eq!((till.printer.receipts_waiting(), till.printer.news("drawer").len()), (5, 1), "{how:?}");

        run(till.cups.command("lp").args(["-i", &job, "-H", "restart"]));
        wait_for("five more", || (till.printer.receipts_waiting() == 10).then_some(()));
    }
}

#[test]
fn no_drawer_opens_while_the_notes_cannot_be_kept_and_the_job_says_so() {
    const PULSE: &[u8] = b"\x1Bp\0";
    let notes = "cache/tillroll-jobs-74696c6c";
    let make_unwritable = |cups: &Cups| fs::set_permissions(cups.desk.path("cache"), PermissionsExt::from_mode(0o555));
    let make_full = |cups: &Cups| std::os::unix::fs::symlink("/dev/full", cups.desk.path(&format!("{notes}.new")));
    for spoil in [&make_unwritable as &dyn Fn(&Cups) -> _, &make_full] {
        let (cups, printer) = (Cups::start(), Recorder::start());
        cups.add_queue("till", "epson-tm-t20", &printer.uri);
        spoil(&cups).unwrap();
        let job = cups.lp("till", "-o CashDrawer1=Before", &sample("kitchen-large.pdf"));
        let bytes = printer.job();
        assert!(!ink(&decode("epson-tm-t20", &bytes)).is_empty() && !bytes.windows(3).any(|bytes| bytes == PULSE));
        let ending = cups.ending(&job);
        assert!(ending.contains("= completed") && ending.contains("no drawer was opened"), "{ending}");
        let said = attempt(cups.command(TOOL).arg("drawer"));
        assert!(!said.status.success() && text(&said.stderr).contains("cache folder"), "{said:?}");
        fs::set_permissions(cups.desk.path("cache"), PermissionsExt::from_mode(0o775)).unwrap();
    }
}
