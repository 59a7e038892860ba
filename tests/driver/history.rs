//! Listing, waiting for, reprinting and previewing past jobs, and what programs are told.

use std::{fs, path::Path};

use serde_json::{Value, json};

use crate::support::{
    cups::{Cups, Stop, Till},
    emulator::Emulator,
    paper::*,
    recorder::Recorder,
    *,
};

const MODEL: &str = "epson-tm-t20";
const PULSE: &[u8] = b"\x1Bp\0\x19\xFA";

/// Gives a private server what an installed one has: kept files, and titles and files that only their owner may read.
pub fn keep_history(cups: &mut Cups) {
    let settings = fs::read_to_string(cups.desk.path("etc/cupsd.conf")).unwrap();
    let private = "JobPrivateAccess @OWNER\nJobPrivateValues default\n\
        <Limit CUPS-Get-Document>\nAuthType Default\nRequire user @OWNER\nOrder deny,allow\n</Limit>\n";
    let settings = settings.replace("PreserveJobFiles No\n", "").replace("JobPrivateValues none\n", private);
    // The scheduler checks who is at its socket only where a location applies.
    cups.desk.write("etc/cupsd.conf", settings + "<Location />\nOrder allow,deny\n</Location>\n");
    cups.restart(Stop::Term);
}

fn shop() -> Till {
    let mut till = Till::new(MODEL, "");
    keep_history(&mut till.cups);
    till
}

/// Prints with `lp`, and returns the job's name once it has printed.
#[track_caller]
fn print(cups: &Cups, queue: &str, arguments: &str, files: &[&Path]) -> String {
    wait(cups, &run(cups.command("lp").args(["-d", queue]).args(arguments.split_whitespace()).args(files)))
}

/// Returns what `tillroll reprint` says, once the reprint has printed.
#[track_caller]
fn reprint(cups: &Cups, arguments: &str) -> String {
    let said = run(cups.command(TOOL).arg("reprint").args(arguments.split_whitespace()));
    wait(cups, &said);
    text(&said)
}

#[track_caller]
fn wait(cups: &Cups, line: &[u8]) -> String {
    text(&run(cups.command(TOOL).arg("wait").arg(text(line)))).strip_suffix(": printed\n").unwrap().to_owned()
}

#[track_caller]
fn ask_json(cups: &Cups, arguments: &str, status: i32) -> Value {
    let output = attempt(cups.command(TOOL).args(arguments.split(' ')).arg("--json"));
    assert_eq!(output.status.code(), Some(status), "{}{}", text(&output.stdout), text(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

#[track_caller]
fn assert_says(cups: &Cups, arguments: &str, status: i32, words: &str) {
    let (code, said) = cups.ask(arguments);
    assert!(code == Some(status) && said.contains(words), "{arguments}: {code:?}: {said}");
}

#[test]
fn the_last_receipt_is_reprinted_with_its_options_and_files_and_no_pulse() {
    let (desk, mut till) = (Desk::new(), shop());
    let Till { cups, printer } = &mut till;
    assert_says(cups, "reprint", 1, "remembers no receipt");
    run(cups.command("lpadmin").args(["-p", "till", "-o", "CashDrawer1=After"]));
    let pages = [1, 2, 3].map(|number| draw(100, 20, |_, y| y < number));
    let (first, second) =
        (desk.write("a.ras", raster::grey(&pages.each_ref())), desk.write("b", raster::grey(&[&pages[2], &pages[0]])));
    run(std::process::Command::new("gzip").arg(&second));
    let options = "-t Lunch -P 2-3 -o CashDrawer2=Before -o UpsideDown -o job-sheets=standard";
    let job = print(cups, "till", options, &[&first, &desk.path("b.gz")]);
    let [_sheet, originals @ ..] = [(); 3].map(|()| printer.receipt());

    // None of these is a receipt.
    print(cups, "till", "-o raw", &[&desk.write("kick", [b"\x1B@", PULSE].concat())]);
    assert_says(cups, "drawer", 0, "");
    assert_says(cups, "status", 0, "Ready");
    print(cups, "till", "-o CashDrawer1=None", &[&desk.write("test", "#PDF-BANNER\nTemplate default-testpage.pdf\n")]);
    printer.receipt();
    let failed = cups.lp("till", "", &project("tests/jobs/locked.pdf"));
    assert_says(cups, &format!("wait {failed}"), 3, "needs a password");
    assert_says(cups, "reprint 2", 1, "till-2 is no receipt");
    assert_says(cups, "reprint 3", 1, "till-3 is no receipt");

    let pulses = printer.news("drawer").len();
    assert!(pulses >= 3, "{pulses}");
    assert_eq!(reprint(cups, "-o CashDrawer1=Before"), format!("till-7 reprints {job} (Lunch)\n"));
    for original in &originals {
        assert_same(&printer.receipt(), original, "the reprint");
    }
    assert_eq!((printer.news("drawer").len(), printer.receipts_waiting()), (pulses, 0));
    assert_eq!(ask_json(cups, "jobs -n 1", 0)[0]["reprint_of"], 1);

    assert_says(cups, &format!("preview --job -o {}", desk.path("job.png").display()), 0, "bytes:");
    let bars = |paper: &image::GrayImage| ink(paper).len();
    assert_eq!(bars(&open(&desk.path("job.png"))), originals.iter().map(bars).sum::<usize>());

    fs::remove_file(cups.desk.path("spool/d00001-003")).unwrap();
    assert_says(cups, "reprint", 1, "the file of till-1 is gone");
    assert_says(cups, "reprint kitchen-1", 1, "is on the queue till");
    assert_says(cups, "reprint 99", 1, "CUPS has no job 99");
}

#[test]
fn a_tills_own_pulses_are_left_out_on_every_route() {
    let (desk, mut cups, printer) = (Desk::new(), Cups::start(), Recorder::start());
    keep_history(&mut cups);
    cups.add_queue("till", MODEL, &printer.uri);
    cups.add_queue("star", "star-tsp654ii", &printer.uri);
    let older = project("tests/ppds/format-1/epson-tm-t88v.ppd");
    run(cups.command("lpadmin").args(["-p", "old", "-E", "-v", &printer.uri, "-P"]).arg(older));
    let escpos = [&b"\x1B@Tea 2.50\n"[..], PULSE, b"\x1DV\x01"];
    let star = [&b"\x1B@\x1B\x1Dt\x01Tea 2.50\n"[..], b"\x07", b"\x1Bd\x03"];
    for (queue, options, [before, pulse, after]) in [
        ("till", "", escpos),
        ("till", "-o raw", escpos),
        ("till", "-o TillCommands=Untouched", [b"Tea 2.50\n", PULSE, b""]),
        ("star", "-o raw", star),
        ("old", "", escpos),
    ] {
        print(&cups, queue, options, &[&desk.write("job", [before, pulse, after].concat())]);
        assert!(printer.job().ends_with(&[before, pulse, after].concat()), "{queue} {options}");
        reprint(&cups, &format!("-d {queue}"));
        let again = printer.job();
        assert!(again.ends_with(&[before, after].concat()), "{queue} {options}: {again:02X?}");
    }

    // A printer obeys this pulse inside the picture, which cannot go without it.
    let picture = desk.write("job", b"\x1B@\x1Dv0\0\x05\0\x01\0\x10\x14\x01\0\x01\x1Bp\0\x19\xFA\x1DV\x01");
    let job = print(&cups, "till", "", &[&picture]);
    printer.job();
    assert_says(&cups, &format!("reprint {job}"), 1, "could open the drawer: a picture or a code in it spells a pulse");
    reprint(&cups, &format!("{job} -o TillCommands=Redraw"));
    let commands = list(MODEL, &printer.job()).join("\n");
    assert!(commands.contains("cut") && !commands.contains("drawer"), "{commands}");
}

#[test]
fn jobs_are_listed_with_all_their_warnings_and_only_their_owner_reads_them() {
    let (desk, mut till) = (Desk::new(), shop());
    let (cups, file) = (&mut till.cups, desk.write("note.txt", "Tea"));
    let title = "\"Tea\" \\ \u{9B}2J\u{202E}é";
    wait(cups, &run(cups.command("lp").args(["-d", "till", "-t", title, "-o", "ppi=300 mirror Trim=Typo"]).arg(&file)));
    let failed = cups.lp("till", "-o mirror", &project("tests/jobs/locked.pdf"));
    assert_eq!(ask_json(cups, &format!("wait {failed}"), 3)["state"], "aborted");
    print(cups, "till", "-U someone -t Secret", &[&file]);
    // The scheduler now has only what it has written to disk.
    cups.restart(Stop::Term);

    let jobs = ask_json(cups, "jobs", 0);
    let fields =
        |index: usize, names: &[&str]| -> Value { names.iter().map(|&name| jobs[index][name].clone()).collect() };
    assert_eq!(
        fields(0, &["job", "title", "user", "outcome", "warnings"]),
        json!(["till-3", null, null, "printed", []])
    );
    assert_eq!(
        fields(1, &["outcome", "reasons", "message", "warnings"]),
        json!([
            "failed",
            ["job-aborted-by-system"],
            "the PDF is encrypted and needs a password",
            ["mirror is ignored: it is for sheets of paper"]
        ])
    );
    assert_eq!(
        fields(2, &["title", "state", "reasons", "message", "files_kept"]),
        json!([title, "completed", ["job-completed-successfully"], null, true])
    );
    assert_eq!(jobs[2]["warnings"].as_array().unwrap().len(), 3, "{jobs}");
    let (_, listing) = cups.ask("jobs till");
    assert!(
        listing.contains("\"Tea\" \\  2J é\n    warning: Trim=") && listing.contains("reason: the PDF"),
        "{listing}"
    );
    assert_says(cups, "reprint", 1, "CUPS does not let you read till-3 (Forbidden)");
    assert_says(cups, "preview --job 3", 1, "CUPS does not let you read till-3 (Forbidden)");
}

#[test]
fn a_program_learns_whether_its_job_printed_and_how_each_printer_is() {
    let (desk, mut till, kitchen) = (Desk::new(), Till::new(MODEL, ""), Emulator::start("wincor-th230", ""));
    let (Till { cups, printer }, file) = (&mut till, desk.write("note.txt", "Tea"));
    let held = cups.lp("till", "-H hold", &file);
    assert_says(cups, &format!("wait {held} --timeout 1"), 4, "is still held");
    assert_says(cups, &format!("reprint {held}"), 1, "has not ended");
    run(cups.command("cancel").arg(&held));
    assert_eq!(ask_json(cups, &format!("wait {held}"), 3)["outcome"], "cancelled");

    cups.add_queue("kitchen", "wincor-th230", &kitchen.uri);
    assert_eq!(cups.ask("status --all"), (Some(0), "kitchen: Ready\ntill: Ready\n".into()));
    printer.order("paper-out");
    printer.wait_for("fault");
    let queues = ask_json(cups, "status --all", 1);
    let ready =
        json!({"queue": "kitchen", "state": "ready", "ok": true, "reasons": [], "messages": [], "queued_jobs": 0});
    assert_eq!((&queues[0], &queues[1]["state"]), (&ready, &json!("fault")));
    assert!(queues[1]["reasons"].as_array().unwrap().contains(&json!("media-empty-error")), "{queues}");
    assert_eq!(ask_json(cups, "status kitchen", 0), ready);
    assert_eq!(ask_json(cups, "jobs", 0).as_array().unwrap().len(), 1, "asking leaves no job in the history");

    let job = cups.lp("till", "", &file);
    wait_for("the fault", || {
        cups.ask(&format!("wait {job} --timeout 0")).1.contains("paper has run out").then_some(())
    });
    assert_eq!(ask_json(cups, &format!("wait {job} --timeout 0"), 4)["outcome"], "printing");
    printer.order("clear");
    assert_eq!(wait(cups, job.as_bytes()), job);
    assert_says(cups, "reprint -d till", 1, "is gone");

    let models = ask_json(cups, "models", 0);
    let model = models.as_array().unwrap().iter().find(|model| model["id"] == MODEL).unwrap();
    assert_eq!((&model["name"], &model["width_dots"]), (&json!("Epson TM-T20"), &json!(576)));
}

#[test]
fn a_queues_preview_has_its_saved_options() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let (file, picture) = (desk.write("note.txt", "Tea      2.50\n"), desk.path("paper.png"));
    run(till.cups.command("lpadmin").args(["-p", "till", "-o", "UpsideDown=True", "-o", "cpi-default=8"]));
    run(till.cups.command("lpadmin").args(["-p", "till", "-o", "media-default=Custom.144x288"]));
    run(till
        .cups
        .command(TOOL)
        .args(["preview", "-d", "till", "-o", "FeedBeforeCut=5", "-o"])
        .arg(&picture)
        .arg(&file));
    let paper = till.print("-o FeedBeforeCut=5", &file);
    assert_same(&paper, &open(&picture), "the queue's preview");
    assert_as_previewed(&paper, MODEL, &file, "UpsideDown cpi=8 media=Custom.144x288 FeedBeforeCut=5", "the model's");
}
