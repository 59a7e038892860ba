//! Input that would take the machine's time, memory or disk is refused, under a cap on each.

use std::{
    fs,
    process::{Command, Stdio},
};

use crate::{
    bad_input::assert_refused,
    support::{paper::*, raster::*, *},
};

const MODEL: &str = "wincor-th230";
const COMPRESSED: Format = Format { version: 2, ..GREY };

#[track_caller]
fn assert_document_refused(bytes: impl AsRef<[u8]>, cause: &str) {
    assert_refused(filter(DOCUMENT_FILTER, MODEL, "").arg(Desk::new().write("document", bytes)), cause);
}

#[test]
fn postscript_is_stopped_when_it_takes_too_much() {
    // The limit is for each page, so this job outlasts it meanwhile.
    let slow = "realtime 2000 add { dup realtime lt { exit } if } loop pop 10 10 50 5 rectfill";
    let (desk, mut long) = (Desk::new(), filter(DOCUMENT_FILTER, MODEL, ""));
    long.arg(desk.write("long.ps", postscript(&[(100.0, 50.0, slow); 11])));
    let long = std::thread::spawn(move || run(&mut long));
    assert_document_refused(fs::read(project("tests/jobs/endless.ps")).unwrap(), "limit of 20 seconds");
    assert_eq!(lines(&decode(MODEL, &long.join().unwrap())).len(), 11);
    // Collecting garbage would only make it slower to run out.
    let greedy = "%!PS\n-2 vmreclaim [ { 4000000 string } loop\n";
    assert_document_refused(greedy, "gs ran out of memory, which this system limits to 512 MiB");
    let output = attempt(filter(DOCUMENT_FILTER, MODEL, "").arg(Desk::new().write("greedy.ps", greedy)));
    let messages = text(&output.stderr);
    assert!(messages.contains("ERROR: drawing the document needs more than the limit of 1024 MiB"), "{messages}");
    assert_document_refused("%!PS\n/s 60000 string def { s print } loop\n", "flood of messages");
    assert_document_refused("%!PS\n<< /PageSize [20000 100] >> setpagedevice showpage\n", "over the limit of 14400");
    assert_document_refused(fs::read(project("tests/jobs/user-unit.pdf")).unwrap(), "over the limit of 14400");
}

#[test]
fn ghostscript_dies_with_the_filter() {
    let mut filter = filter(DOCUMENT_FILTER, MODEL, "").arg(project("tests/jobs/endless.ps")).spawn().unwrap();
    let children = format!("/proc/{0}/task/{0}/children", filter.id());
    let child = wait_for("gs", || fs::read_to_string(&children).unwrap().trim().parse::<u32>().ok());
    filter.kill().and_then(|()| filter.wait()).unwrap();
    let is_gone = || fs::read_to_string(format!("/proc/{child}/stat")).ok().is_none_or(|state| state.contains(") Z "));
    wait_for("gs to end", || is_gone().then_some(()));
}

/// SELinux lets a filter lower a soft limit, and nothing more.
#[test]
fn a_renderer_gets_soft_limits_and_keeps_the_hard_ones() {
    let desk = Desk::new();
    for (program, file) in
        [("gs", project("tests/jobs/logo.eps")), ("pdftocairo", desk.write("odd.pdf", pdf::for_poppler()))]
    {
        let list = "/usr/bin/prlimit --as --fsize --raw --noheadings -o SOFT,HARD";
        let record = desk.path(&format!("{program}.limits"));
        let script = format!("#!/bin/sh\n{list} >{}\nexec /usr/bin/{program} \"$@\"\n", record.display());
        cups::install_program(&desk.write("script", script), &desk.path(program));
        let mut command = Command::new("/usr/bin/prlimit");
        command.args(["--as=3000000000:4000000000", "--fsize=50000000:2000000000", DOCUMENT_FILTER]);
        command.args(["1", "user", "title", "1", ""]).arg(file);
        run(command.env("PPD", ppd(MODEL)).env("PATH", desk.path("")));
        assert_eq!(fs::read_to_string(record).unwrap(), "1073741824 4000000000\n50000000 2000000000\n");
    }
}

#[test]
fn a_small_raster_cannot_stand_for_a_vast_one() {
    let mut vast = with_field(COMPRESSED.write(&[&draw(20_000, 256, |x, _| x == 0)]), HEIGHT, 2_000_000);
    vast.extend(vast[1800..].repeat(7812));
    assert_document_refused(&vast, "page 1 is 40000000000 pixels, over the limit");
}

#[test]
fn an_over_wide_raster_that_ends_early_prints_what_came() {
    let bars = draw(1148, 400, |_, y| y % 100 < 20);
    let file = Desk::new();
    let output = attempt(filter(RASTER_FILTER, MODEL, "").arg(file.write("job.ras", &grey(&[&bars])[..1148 * 260])));
    assert!(!output.status.success() && text(&output.stderr).contains("ERROR: the raster is cut short"));
    assert_eq!(lines(&decode(MODEL, &output.stdout)).len(), 3);
}

#[test]
fn text_has_no_way_round_its_limits() {
    assert_document_refused(format!("e{}", "\u{301}".repeat(3_000_000)), "a letter with its marks");
    assert_document_refused(format!("\u{634}{}", "\u{200B}".repeat(2_000_000)), "a letter with its marks");
    for end in ["\n", "\r\n", "\u{2028}", "\u{2029}", "\u{85}", "\x0C"] {
        assert_document_refused(format!("a{end}").repeat(200_001), "200001 lines, over the limit of 200000");
    }
    assert_document_refused("a".repeat(9 << 20), "over the limit of 8388608");
}

#[test]
fn as_many_lines_print_as_are_promised() {
    let desk = Desk::new();
    let text = format!("first{}last\n", "\n".repeat(199_999));
    let mut command = filter(DOCUMENT_FILTER, MODEL, "Halftone=Threshold");
    let bytes = desk.write("job.bin", run(command.arg(desk.write("long.txt", text)).stderr(Stdio::null())));
    let summary = crate::support::text(&run(Command::new(TOOL).args(["decode", "--model", MODEL]).arg(bytes)));
    // 200,000 lines of 28 rows.
    assert!(summary.starts_with("paper: 7006"), "{summary}");
}

#[test]
fn postscript_in_reverse_is_run_no_more_often() {
    let desk = Desk::new();
    let drawings: Vec<_> = (1..=12).map(|number| format!("10 10 50 {number} rectfill")).collect();
    let pages: Vec<_> = drawings.iter().map(|drawing| (100.0, 50.0, drawing.as_str())).collect();
    let counting = format!("#!/bin/sh\necho >>{}\nexec /usr/bin/gs \"$@\"\n", desk.path("runs").display());
    cups::install_program(&desk.write("script", counting), &desk.path("gs"));
    let mut command = filter(DOCUMENT_FILTER, MODEL, "outputorder=reverse");
    let paper = decode(MODEL, &run(command.env("PATH", desk.path("")).arg(desk.write("job.ps", postscript(&pages)))));
    let heights: Vec<_> = lines(&paper).iter().map(|bar| bar.len()).collect();
    assert!(heights.len() == 12 && heights.is_sorted_by(|a, b| a > b), "{heights:?}");
    assert!(fs::read(desk.path("runs")).unwrap().len() <= 3);
}
