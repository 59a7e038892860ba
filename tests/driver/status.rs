//! Faults, silence and noise, through the real cupsd and the real serial and socket backends.

use std::{io::Read, process::Stdio};

use crate::support::{cups::Till, paper::*, *};

const LINKS: [&str; 2] = ["--pty", ""];

#[track_caller]
fn wait_for_alert(till: &Till, reason: &str, present: bool) {
    wait_for(reason, || (till.cups.alerts("till").contains(reason) == present).then_some(()));
}

/// The job waits through the fault, shows it, and then prints whole.
fn survives(model: &str, emulator: &str, fault: &str, reason: &str) {
    let receipt = sample("receipt-sans.pdf");
    let mut till = Till::new(model, &format!("{emulator} --fault {fault}"));
    till.cups.lp("till", "-o CashDrawer1=After", &receipt);
    wait_for_alert(&till, reason, true);
    assert!(
        !till.cups.is_idle("till") && till.printer.receipts_waiting() == 0 && till.printer.news("drawer").is_empty()
    );
    till.printer.order("clear");
    assert_as_previewed(&till.printer.receipt(), model, &receipt, "", &format!("{model} {emulator} {fault}"));
    till.cups.wait_until_idle("till");
    wait_for_alert(&till, reason, false);
    till.printer.wait_for("drawer");
    assert_eq!((till.printer.receipts_waiting(), till.printer.news("drawer").len()), (0, 1));
}

#[test]
fn paper_runs_out_and_is_refilled() {
    for ((model, _), link) in FIRST_FOUR.into_iter().flat_map(|model| LINKS.map(|link| (model, link))) {
        survives(model, link, "paper-out@400", "media-empty-error");
    }
}

#[test]
fn the_cover_is_open_before_the_job_or_near_its_end() {
    survives("epson-tm-t20", "", "cover-open@0", "cover-open-error");
    survives("wincor-th230", "--pty", "cover-open@1190", "cover-open-error");
    survives("generic-80mm", "--pty", "cover-open@600", "cover-open-error");
}

#[test]
fn a_jam_is_retried_when_the_cover_closes() {
    let mut till = Till::new("epson-tm-t85", "--pty --fault cutter-jam@300");
    till.cups.lp("till", "", &sample("receipt-sans.pdf"));
    wait_for_alert(&till, "cutter-jam-error", true);
    till.printer.order("cover-open");
    wait_for_alert(&till, "cover-open-error", true);
    till.printer.order("clear cover-open");
    assert_as_previewed(&till.printer.receipt(), "epson-tm-t85", &sample("receipt-sans.pdf"), "", "after the jam");
    wait_for_alert(&till, "cutter-jam-error", false);
}

#[test]
fn heat_is_waited_out() {
    survives("wincor-th230", "--pty", "overheat@400", "fuser-over-temp-error");
    survives("epson-tm-t88iii", "", "overheat@1000", "fuser-over-temp-error");
}

#[test]
fn a_cutter_bit_that_comes_with_an_open_cover_is_no_jam() {
    let till = Till::new("epson-tm-t20iii", "--fault cover-open@300");
    till.cups.lp("till", "", &sample("receipt-sans.pdf"));
    wait_for_alert(&till, "cover-open-error", true);
    assert!(!till.cups.log().contains("STATE: +cutter"));
}

/// After `mend`, the printer has lost the job. It cuts off a stub and prints the receipt whole, with one drawer pulse.
fn prints_again(model: &str, emulator: &str, reasons: &[&str], mend: &[&str]) {
    let (mut till, receipt) = (Till::new(model, emulator), sample("receipt-sans.pdf"));
    till.cups.lp("till", "-o CashDrawer1=Before", &receipt);
    reasons.iter().for_each(|reason| wait_for_alert(&till, reason, true));
    assert!(!till.cups.is_idle("till"));
    mend.iter().for_each(|order| till.printer.order(order));
    till.cups.wait_until_idle("till");
    // If the first try's cut was already on its way, a blank slip follows the stub.
    let after_stub = || {
        let slips = till.printer.news("receipt").into_iter().map(|line| open(line["receipt ".len()..].as_ref()));
        slips.skip(1).filter(|slip| !ink(slip).is_empty()).collect::<Vec<_>>()
    };
    let slips = wait_for("a slip after the stub", || Some(after_stub()).filter(|slips| !slips.is_empty()));
    assert_eq!(slips.len(), 1, "{model}");
    assert_as_previewed(&slips[0], model, &receipt, "", model);
    assert_eq!(till.printer.news("drawer").len(), 1, "{model}");
    assert!(till.cups.alerts("till").ends_with("none"), "{model}: {}", till.cups.alerts("till"));
}

#[test]
fn a_receipt_is_printed_again_after_a_power_cycle() {
    prints_again("wincor-th230", "--pty --fault power-off@400", &["timed-out-error"], &["clear"]);
    prints_again("epson-tm-t20", "--pty --quirk power-notice --fault power-off@400+0", &[], &[]);
}

#[test]
fn an_unrecoverable_error_holds_the_job_until_the_printer_is_restarted() {
    prints_again("epson-tm-t88iii", "--pty --fault fatal@1000", &["other-error"], &["power-off", "clear"]);
}

#[test]
fn a_jammed_itherm_is_reset() {
    prints_again("transact-itherm280", "--fault cutter-jam@400", &["cutter-jam-error"], &[]);
}

#[test]
fn a_jam_behind_xoff_is_shown_and_a_power_cycle_ends_it() {
    let reasons = ["cutter-jam-error", "timed-out-error"];
    prints_again("epson-tm-t85", "--pty --flow xon-xoff --fault cutter-jam@400", &reasons, &["power-off", "clear"]);
}

#[test]
fn a_line_that_is_held_shows_why_the_job_waits() {
    survives("wincor-th230", "--pty --flow xon-xoff", "paper-out@400", "media-empty-error");
    survives("generic-80mm", "--pty --flow dtr --replies mute", "paper-out@100", "timed-out-error");
}

#[test]
fn a_blocking_back_channel_holds_up_neither_the_job_nor_a_cancel() {
    let (desk, (back_channel, _backend)) = (Desk::new(), std::io::pipe().unwrap());
    let long = draw(576, 4000, |x, y| (x + y) % 3 == 0);
    let mut command = std::process::Command::new("sh");
    command.args(["-c", r#"exec "$0" 1 user title 1 "" "$1" 3<&0"#, RASTER_FILTER]);
    command.arg(desk.write("job.ras", raster::grey(&[&long]))).env("PPD", ppd("generic-80mm"));
    let mut filter = command.stdin(back_channel).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut output = filter.stdout.take().unwrap();
    let reader = std::thread::spawn(move || (output.read_exact(&mut [0; 20_000]), output));
    wait_for("the job's first rows", || reader.is_finished().then_some(()));
    // Nothing reads the rest, as when a printer holds the line.
    cups::signal(&filter, rustix::process::Signal::TERM);
    assert!(wait_for("the filter to stop", || filter.try_wait().unwrap()).success());
    reader.join().unwrap().0.unwrap();
}

#[test]
fn low_paper_is_a_warning_that_the_next_job_clears() {
    let mut till = Till::new("wincor-th250", "--fault paper-low@100");
    till.print("", &sample("kitchen-large.pdf"));
    wait_for_alert(&till, "media-low-warning", true);
    till.printer.order("clear");
    till.print("", &sample("kitchen-large.pdf"));
    wait_for_alert(&till, "media-low-warning", false);
}

#[test]
fn a_mute_printer_is_no_error() {
    for link in LINKS {
        let mut till = Till::new("generic-80mm", &format!("{link} --replies mute"));
        assert_same(
            &till.print("", &sample("receipt-sans.pdf")),
            &preview("generic-80mm", &sample("receipt-sans.pdf"), ""),
            link,
        );
        till.cups.wait_until_idle("till");
        assert_eq!(till.cups.job_complaints(), [""; 0]);
    }
}

#[test]
fn a_chatty_printer_raises_no_false_alarm_and_hides_no_real_one() {
    for (model, link) in
        [("wincor-th230", "--pty --flow xon-xoff --buffer 1024"), ("epson-tm-t88v", ""), ("transact-itherm280", "")]
    {
        let mut till = Till::new(model, &format!("{link} --replies chatty --speed 150"));
        assert_same(
            &till.print("", &sample("receipt-sans.pdf")),
            &preview(model, &sample("receipt-sans.pdf"), ""),
            model,
        );
        till.cups.wait_until_idle("till");
        assert!(!till.cups.log().contains("STATE: +media") && !till.cups.log().contains("STATE: +cover"), "{model}");
    }
    survives("wincor-th250", "--replies chatty", "paper-out@400", "media-empty-error");
}

#[test]
fn asking_can_be_turned_off() {
    let mut till = Till::new("epson-tm-t20", "--fault paper-low@0");
    till.print("-o AskStatus=False", &sample("kitchen-large.pdf"));
    till.cups.wait_until_idle("till");
    assert!(!till.cups.alerts("till").contains("media-low"));
    till.print("", &sample("kitchen-large.pdf"));
    wait_for_alert(&till, "media-low", true);
}

#[test]
fn the_th230s_ethernet_is_never_overrun() {
    let receipt = sample("kitchen-large.pdf");
    for replies in ["normal", "mute"] {
        let mut till = Till::new("wincor-th230", &format!("--flow none --speed 120 --replies {replies}"));
        assert_as_previewed(&till.print("", &receipt), "wincor-th230", &receipt, "", replies);
    }
    let till = Till::new("wincor-th230", "--flow none --speed 120");
    let desk = Desk::new();
    till.cups.lp(
        "till",
        "-o raw",
        &desk.write("job.bin", run(filter(DOCUMENT_FILTER, "wincor-th230", "").arg(&receipt))),
    );
    till.printer.wait_for("error the receive buffer overflowed");
}

#[test]
fn a_cancelled_job_is_cut_and_the_next_is_perfect() {
    let (long, next) = (sample("receipt-long.pdf"), sample("kitchen-large.pdf"));
    for (model, link) in [("wincor-th230", "--pty"), ("epson-tm-t85", ""), ("transact-itherm280", "--pty")] {
        // The printer is held at a known place, so that the cancel cannot come too late.
        let mut till = Till::new(model, &format!("{link} --fault paper-out@700"));
        let job = till.cups.lp("till", "-o CashDrawer1=After", &long);
        wait_for_alert(&till, "media-empty-error", true);
        run(till.cups.command("cancel").arg(job));
        wait_for("the filter to stop", || till.cups.log().contains("Cancelled").then_some(()));
        till.printer.order("clear");
        let (stub, whole) = (till.printer.receipt(), preview(model, &long, ""));
        assert!(is_start_of(&stub, &whole) && stub.height() < whole.height() / 2, "{model}");
        assert!(stub.height() >= 700, "{model}: the stub lacks rows that had printed before the paper ran out");
        assert_as_previewed(&till.print("", &next), model, &next, "", model);
        assert_eq!(till.printer.news("drawer"), [""; 0]);
    }
}

#[test]
fn a_job_after_a_broken_one_finds_its_feet() {
    let (desk, till) = (Desk::new(), Till::new("epson-tm-t85", "--pty"));
    till.cups.lp("till", "-o raw", &desk.write("broken.bin", b"\x1B@\x1DW\x00\x02\x1B*\x21\x00\x02\xFF"));
    till.cups.lp("till", "", &sample("kitchen-large.pdf"));
    // The status requests land in the open band, which the strict emulator remarks on.
    let line = till.printer.wait_for("receipt");
    assert_same(
        &open(line["receipt ".len()..].as_ref()),
        &preview_on(Some(&till.printer.uri), "epson-tm-t85", &sample("kitchen-large.pdf"), ""),
        "after the break",
    );
}
