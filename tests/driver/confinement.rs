//! The PDF interpreter runs in a child that can take only so much, reach nothing, and not outlive its job.

use std::{
    fs,
    io::Write,
    path::PathBuf,
    process::{Child, Command, Stdio},
    time::{Duration, Instant},
};

use flate2::{Compression, write::ZlibEncoder};
use rustix::process::{Pid, Signal, kill_process};

use crate::{
    bad_input::assert_refused,
    support::{
        cups::{Till, signal},
        paper::*,
        pdf::*,
        *,
    },
};

const MODEL: &str = "epson-tm-t20";

#[track_caller]
fn assert_pdf_refused(bytes: Vec<u8>, cause: &str) {
    assert_refused(filter(DOCUMENT_FILTER, MODEL, "").arg(Desk::new().write("job.pdf", bytes)), cause);
}

/// Starts a filter on a PDF that keeps its interpreter busy, and returns both.
fn start_endless(desk: &Desk, command: &mut Command) -> (Child, Pid) {
    command.arg(desk.write("endless.pdf", endless()));
    let filter = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let children = format!("/proc/{0}/task/{0}/children", filter.id());
    let child = wait_for("the interpreter", || fs::read_to_string(&children).unwrap().trim().parse::<i32>().ok());
    // Its limits are the last thing that it sets up.
    let limits = || fs::read_to_string(format!("/proc/{child}/limits")).unwrap();
    wait_for("its limits", || limits().contains(" 1073741824 ").then_some(()));
    (filter, Pid::from_raw(child).unwrap())
}

fn is_gone(process: i32) -> bool {
    fs::read_to_string(format!("/proc/{process}/stat")).ok().is_none_or(|state| state.contains(") Z "))
}

#[test]
fn forms_that_fan_out_run_out_of_time() {
    assert_pdf_refused(endless(), "drawing a page needs more than the limit of 20 seconds");
}

#[test]
fn forms_glyphs_and_pages_that_hold_themselves_are_refused() {
    assert_pdf_refused(page("/X Do", "XObject", &[stream(FORM, "/X Do /X Do")]), "nesting of a page's forms");
    let own = stream(&format!("{FORM}/Resources<</XObject<</X 3 0 R>>>>"), "/X Do /X Do");
    assert_pdf_refused(page("/X Do", "XObject", &[own]), "nothing in the PDF can be printed: page 1 is damaged");
    let font = "<</Type/Font/Subtype/Type3/FontBBox[0 0 1 1]/FontMatrix[1 0 0 1 0 0]/FirstChar 97/LastChar 97\
        /Widths[1]/Encoding<</Differences[97/a]>>/CharProcs<</a 4 0 R>>>>";
    let parts = [font.into(), stream("", "1 0 d0 BT /X 1 Tf (aa) Tj ET")];
    assert_pdf_refused(page("BT /X 12 Tf 10 10 Td (a) Tj ET", "Font", &parts), "patterns, masks and glyphs");
    let circle = [
        "<</Type/Catalog/Pages 2 0 R>>",
        "<</Type/Pages/Kids[3 0 R]/Count 1>>",
        "<</Type/Pages/Kids[2 0 R 2 0 R]/Count 1>>",
    ];
    assert_pdf_refused(file(&circle), "is damaged");
}

#[test]
fn a_pattern_that_uses_itself_is_refused() {
    let fill = "/Pattern cs /X scn 0 0 50 50 re f";
    let tile = "/PatternType 1/PaintType 1/TilingType 1/BBox[0 0 10 10]/XStep 10/YStep 10";
    let pattern = stream(&format!("{tile}/Resources<</Pattern<</X 3 0 R>>>>"), fill);
    assert_pdf_refused(page(fill, "Pattern", &[pattern]), "page");
}

#[test]
fn deep_nesting_is_refused() {
    let arrays = "[".repeat(200_000) + &"]".repeat(200_000);
    assert_pdf_refused(page(&format!("{arrays} TJ"), "", &[]), "page 1 is damaged");
    // Poppler would get past these.
    let (desk, in_entry) = (Desk::new(), document(&[(&format!("{ROLL}/Deep{arrays}"), stream("", TOTAL))], "", &[]));
    assert_refused(
        filter(DOCUMENT_FILTER, MODEL, "").env("PATH", "").arg(desk.write("job.pdf", in_entry)),
        "is damaged",
    );
    let clips = "0 0 m 200 1 l 100 100 l W n ".repeat(5000);
    assert_pdf_refused(page(&(clips + TOTAL), "", &[]), "nesting of a page's clips");
}

/// Two megabytes that inflate to two gigabytes of blanks.
fn bomb() -> Vec<u8> {
    let mut encoder = ZlibEncoder::new(Vec::new(), Compression::default());
    let [first, next] = [(); 2].map(|()| {
        encoder.write_all(&vec![b' '; 1 << 20]).and_then(|()| encoder.flush()).unwrap();
        std::mem::take(encoder.get_mut())
    });
    [first, next.repeat(2000), encoder.finish().unwrap()].concat()
}

#[test]
fn bombs_are_refused_wherever_they_lie() {
    let (bomb, no_memory) = (bomb(), "the PDF reader ran out of memory, which this system limits to 512 MiB");
    let content = |stream| document(&[(ROLL, stream)], "", &[]);
    let picture = |side: u32| {
        let entries = format!("/Subtype/Image/Width {side}/Height {side}/BitsPerComponent 8/ColorSpace/DeviceGray");
        page("50 0 0 50 0 0 cm /X Do", "XObject", &[stream(&(entries + DEFLATED), &bomb)])
    };
    assert_pdf_refused(picture(45_000), "a picture is 2025000000 pixels, over the limit");
    assert_pdf_refused(picture(10), no_memory);
    assert_pdf_refused(content(stream("/Filter[/FlateDecode/FlateDecode]", deflate(&bomb))), no_memory);
    let font = "<</Type/Font/Subtype/TrueType/BaseFont/X/FontDescriptor<</Flags 32/FontName/X/FontFile2 4 0 R>>>>";
    assert_pdf_refused(page("BT /X 12 Tf (a) Tj ET", "Font", &[font.into(), stream(DEFLATED, &bomb)]), no_memory);
    // With no table, the pages have to be looked for in it.
    let objects = stream(&format!("/Type/ObjStm/N 1/First 4{DEFLATED}"), &bomb);
    let start = b"%PDF-1.7\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n5 0 obj";
    assert_pdf_refused([start, &objects[..], b"\nendobj\ntrailer<</Root 1 0 R>>"].concat(), no_memory);

    let desk = Desk::new();
    let output = attempt(filter(DOCUMENT_FILTER, MODEL, "").arg(desk.write("a", content(stream(DEFLATED, &bomb)))));
    let error = "ERROR: a page's content needs more than the limit of 256 MiB";
    assert_eq!((output.status.code(), complaints(&output)), (Some(1), vec![error.to_owned()]));
}

#[test]
fn too_many_objects_are_refused() {
    let path = format!("0 0 m {} f ", "9 0 l 0 9 l ".repeat(5000));
    let many = page(&"/X Do ".repeat(600), "XObject", &[stream(FORM, path)]);
    assert_pdf_refused(many, "a page has more than the limit of 5000000 objects");
}

#[test]
fn an_interpreter_that_is_killed_or_crashes_does_not_blame_damage() {
    let desk = Desk::new();
    for (signal, cause) in [
        (Signal::KILL, "the PDF reader was killed"),
        (Signal::TERM, "the PDF reader was stopped by SIGTERM"),
        (Signal::XCPU, "the PDF reader ran out of the processor time"),
        (Signal::ABORT, "the PDF reader crashed on this document (SIGABRT). Poppler might read it"),
    ] {
        let (filter, child) = start_endless(&desk, filter(DOCUMENT_FILTER, MODEL, "").env("PATH", desk.path("")));
        kill_process(child, signal).unwrap();
        let output = filter.wait_with_output().unwrap();
        let said = complaints(&output);
        assert!(output.status.code() == Some(1) && said.len() == 1 && said[0].contains(cause), "{said:?}");
        assert!(!text(&output.stderr).contains("damaged"), "{said:?}");
    }
}

#[test]
fn the_interpreter_has_soft_limits_and_dies_with_the_filter() {
    let (desk, mut command) = (Desk::new(), Command::new("prlimit"));
    command.args(["--as=3000000000:4000000000", "--fsize=50000000:2000000000", DOCUMENT_FILTER]);
    let (mut filter, child) =
        start_endless(&desk, command.args(["1", "user", "title", "1", ""]).env("PPD", ppd(MODEL)));
    let mut list = Command::new("prlimit");
    list.arg(format!("--pid={}", child.as_raw_pid())).args(["--as", "--fsize", "--raw", "--noheadings", "-oSOFT,HARD"]);
    let limits = text(&run(&mut list));
    // Stopped, it cannot end by itself.
    kill_process(child, Signal::STOP).unwrap();
    filter.kill().and_then(|()| filter.wait()).unwrap();
    wait_for("the interpreter to end", || is_gone(child.as_raw_pid()).then_some(()));
    assert_eq!(limits, "1073741824 4000000000\n50000000 2000000000\n");
}

#[test]
fn a_cancel_does_not_wait_for_the_interpreter() {
    let (desk, since) = (Desk::new(), Instant::now());
    let (filter, child) = start_endless(&desk, &mut filter(DOCUMENT_FILTER, MODEL, ""));
    signal(&filter, Signal::TERM);
    let output = filter.wait_with_output().unwrap();
    assert!(output.status.success() && text(&output.stderr).contains("INFO: Cancelled"), "{output:?}");
    assert!(is_gone(child.as_raw_pid()));
    assert!(since.elapsed() < Duration::from_secs(20), "only the limit on time ended it");
}

/// What a process has open besides its standard three, if it is alive.
fn open_files(process: i32) -> Option<Vec<PathBuf>> {
    let files = fs::read_dir(format!("/proc/{process}/fd")).ok()?.flatten();
    let others = files.filter(|file| !["0", "1", "2"].iter().any(|standard| file.file_name() == *standard));
    let files = others.filter_map(|file| fs::read_link(file.path()).ok()).collect();
    (!is_gone(process)).then_some(files)
}

#[test]
fn under_cups_no_child_has_the_filters_files_and_a_cancel_frees_the_queue() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let folder = till.cups.desk.path("");
    let filter_and_child = |process: fs::DirEntry| {
        let (program, filter) = (fs::read_link(process.path().join("exe")).ok()?, process.file_name());
        let filter: i32 = filter.to_str()?.parse().ok()?;
        let child = fs::read_to_string(format!("/proc/{filter}/task/{filter}/children")).ok()?.trim().parse().ok()?;
        (program.starts_with(&folder) && program.ends_with("documenttotill")).then_some((filter, child))
    };
    for file in [desk.write("endless.pdf", endless()), project("tests/jobs/endless.ps")] {
        let job = till.cups.lp("till", "", &file);
        let (filter, child) =
            wait_for("a child", || fs::read_dir("/proc").unwrap().flatten().find_map(filter_and_child));
        let mut filters = open_files(filter).unwrap();
        // The document is theirs to share.
        filters.retain(|file| !file.to_string_lossy().contains("/d0000"));
        assert!(filters.iter().any(|file| file.to_string_lossy().starts_with("socket:")), "{filters:?}");
        wait_for("the child to let go of the filter's files", || {
            open_files(child).expect("it kept them to its end").iter().all(|file| !filters.contains(file)).then_some(())
        });
        run(till.cups.command("cancel").arg(&job));
        wait_for("both to end", || (is_gone(filter) && is_gone(child)).then_some(()));
    }
    assert_eq!(read(&till.print("", &desk.write("next.pdf", page(TOTAL, "", &[])))).trim(), "Total 125.00");
}
