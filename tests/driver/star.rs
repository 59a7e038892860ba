//! Star's two dialects: against other people's encoders, a second decoder and Star's own sizes, and through CUPS.

use std::{fs, io::Read, path::Path, process::Command};

use image::{GrayImage, imageops::crop_imm};

use crate::support::{
    cups::{Cups, Till, signal},
    paper::*,
    recorder::Recorder,
    *,
};

const DIALECTS: [&str; 2] = ["star-tsp143", "star-mc-print3"];

fn python(script: &str) -> Command {
    let mut command = Command::new(Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("python").join("bin/python"));
    command.arg(project("tests/tills").join(script));
    command
}

/// The paper, and the cuts and drawers, as the second decoder has them.
fn second_opinion(bytes: &[u8], width: u32) -> (GrayImage, String) {
    let desk = Desk::new();
    let mut command = python("star_decoder.py");
    let said = run(command.arg(desk.write("job.bin", bytes)).arg(width.to_string()).arg(desk.path("paper.png")));
    (open(&desk.path("paper.png")), text(&said).lines().collect::<Vec<_>>().join(", "))
}

/// What Star's driver sends with its default options: each row trimmed on the right, and each gap skipped.
fn stars_own_size(model: &str, page: &GrayImage) -> usize {
    let inked = |row: &[u8]| row.iter().rposition(|&grey| grey < 128).map_or(0, |x| x / 8 + 1);
    let rows: Vec<_> = page.chunks(page.width() as usize).map(inked).collect();
    let rows = &rows[..=rows.iter().rposition(|&bytes| bytes > 0).unwrap()];
    let is_raster_mode = model.contains("tsp");
    let size = |run: &[usize]| match (run[0], is_raster_mode) {
        (0, true) => 5 + run.len().to_string().len(),
        (0, false) => 3 * run.len().div_ceil(255),
        (bytes, true) => 3 + bytes,
        (bytes, false) => 9 + bytes,
    };
    let around = if is_raster_mode { 75 } else { 34 };
    around + rows.chunk_by(|&above, &below| above == 0 && below == 0).map(size).sum::<usize>()
}

#[test]
fn both_decoders_read_our_jobs_which_are_no_larger_than_stars() {
    let mut pages: Vec<_> = recorded_bitmaps(576).into_iter().map(|(name, page, _)| (name, page)).collect();
    pages.push(("one dot".into(), draw(576, 1, |x, _| x == 0)));
    pages.push(("long gaps".into(), draw(576, 3001, |_, y| y % 300 == 0)));
    pages.push(("ragged".into(), draw(576, 600, |x, y| x < if y % 7 == 0 { 576 } else { 4 })));
    for (model, (name, page)) in DIALECTS.into_iter().flat_map(|model| pages.iter().map(move |page| (model, page))) {
        let (bytes, context) = (encode(model, "", &raster::grey(&[page])), format!("{model} {name}"));
        let (paper, actions) = second_opinion(&bytes, 576);
        assert_same(&paper, page, &context);
        assert_same(&decode(model, &bytes), page, &context);
        assert_eq!(actions, "partial cut", "{context}");
        let stars = stars_own_size(model, page);
        println!("{context}: {} bytes against {stars}", bytes.len());
        assert!(bytes.len() <= stars, "{context}: {} bytes against {stars}", bytes.len());
    }
}

#[test]
fn the_emulator_reads_other_encoders_jobs_and_lp_passes_them_whole() {
    let (desk, cups, printer) = (Desk::new(), Cups::start(), Recorder::start());
    cups.add_queue("till", "star-tsp143", &printer.uri);
    let picture = project("tests/bitmaps/receipt-codes-576.png");
    let (whole, recorded) = (open(&picture), |name: &str| fs::read(project("tests/jobs").join(name)).unwrap());
    // receiptline 4.0.4 made its two of these rows, with `gradient` off and `cpl` at 48.
    let top = crop_imm(&whole, 0, 0, 576, 120).to_image();
    for (model, bytes, expected) in [
        ("star-tsp143", run(python("star_tsp_image.py").arg(&picture)), &whole),
        ("star-tsp143", recorded("receiptline-stargraphic.bin"), &top),
        ("star-mc-print3", recorded("receiptline-starsbcs.bin"), &top),
    ] {
        assert_same(&decode(model, &bytes), expected, model);
        cups.lp_piped("till", "", &desk.write("job", &bytes));
        assert!(printer.passed_job() == bytes, "{model}");
    }
}

#[test]
fn cuts_and_drawers_come_where_they_are_asked_for() {
    let page = draw(64, 24, |_, _| true);
    for (model, width, options, expected) in [
        ("star-tsp143", 576, "CutMedia=None CashDrawer2=After", "drawer 2"),
        ("star-tsp143", 576, "CashDrawerSetting=3OpenDrawer3 PrintSpeed=2Low", "drawer 1, drawer 2, partial cut"),
        ("star-tsp113", 576, "CutMedia=EndOfPage Darkness=Dark PaperWidth=Narrow", "tear bar, tear bar"),
        ("star-tsp743ii", 576, "PageCutType=2FullCutPage TopSearch=1Enable", "full cut, full cut"),
        ("star-tsp847ii", 832, "CashDrawer1=After", "partial cut, drawer 1"),
        (
            "star-mpop",
            384,
            "DocCutType=2FullCutDoc CashDrawer1=Before CashDrawer2=After",
            "drawer 1, full cut, drawer 2",
        ),
    ] {
        let bytes = encode(model, options, &raster::grey(&[&page, &page]));
        let (paper, actions) = second_opinion(&bytes, width);
        assert_eq!((ink(&paper).len(), &actions[..]), (2 * 64 * 24, expected), "{model} {options}");
        assert_eq!(ink(&decode(model, &bytes)).len(), 2 * 64 * 24, "{model} {options}");
    }
}

#[test]
fn stars_default_words_draw_no_warning() {
    let words = "PageType=0Variable PageCutType=0NoCutPage DocCutType=1PartialCutDoc PrintSpeed=0High \
        PrintDensity=3ZERO CashDrawerSetting=0DoNotOpenDrawers CashDrawer1PulseWidth=2Millis200 Buzzer1Setting=0NoUse \
        DataTreatmentRecoverFromError=0NoUse TopSearch=0Disable TopMargin=0Disable TakenSensorHoldPrint=1Enable";
    let desk = Desk::new();
    let job = desk.write("job.ras", raster::grey(&[&draw(64, 24, |_, _| true)]));
    for model in DIALECTS {
        let said = |words: &str| text(&attempt(filter(RASTER_FILTER, model, words).arg(&job)).stderr);
        assert!(!said(words).contains("WARNING"), "{model}: {}", said(words));
        assert!(said("DocCutType=Partial").contains("WARNING: DocCutType=\"Partial\" is not a choice"));
    }
}

#[test]
fn a_job_waits_for_paper_and_ends_when_the_count_has_moved() {
    let receipt = sample("kitchen-large.pdf");
    for (model, link) in [("star-tsp143", ""), ("star-tsp654ii", "--pty"), ("star-mc-print3", "--replies chatty")] {
        let mut till = Till::new(model, &format!("{link} --buffer 65536 --fault paper-out@200"));
        till.cups.lp("till", "-o CashDrawer1=After -o Beep=After -o BeepPort=2", &receipt);
        wait_for("the alert", || till.cups.alerts("till").contains("media-empty-error").then_some(()));
        assert!(!till.cups.is_idle("till") && till.printer.news("drawer").is_empty(), "{model}");
        till.printer.order("clear");
        assert_as_previewed(&till.printer.receipt(), model, &receipt, "", model);
        till.cups.wait_until_idle("till");
        till.printer.wait_for("beep");
        assert_eq!(till.printer.news("drawer"), ["drawer 1 for 100 ms"], "{model}");

        assert_eq!(text(&run(till.cups.command(TOOL).arg("status"))), "till: Ready\n");
        run(till.cups.command(TOOL).arg("cut"));
        assert!(ink(&till.printer.receipt()).is_empty(), "{model}");
        run(till.cups.command(TOOL).arg("testpage"));
        assert!(read(&till.printer.receipt()).contains("GraphicsMode="), "{model}");
    }
}

#[test]
fn a_cancel_ends_in_a_cut_and_a_broken_row_is_finished() {
    let (_, whole, _) = recorded_bitmaps(576).into_iter().find(|(name, ..)| name == "receipt-long").unwrap();
    let broken = [&b"\x1B*rA\x1B*rP0\0b\x48\0\xFF"[..], b"\x1B\x1DS\x01\x48\0\x18\0\0"];
    for (model, broken) in DIALECTS.into_iter().zip(broken) {
        let (desk, raster) = (Desk::new(), raster::grey(&[&whole]));
        let mut command = filter(RASTER_FILTER, model, "CashDrawer1=After");
        let piped = || std::process::Stdio::piped();
        let mut child = command.arg(desk.write("job.ras", raster)).stdout(piped()).stderr(piped()).spawn().unwrap();
        let (mut output, mut bytes) = (child.stdout.take().unwrap(), vec![0; 3001]);
        output.read_exact(&mut bytes).unwrap();
        signal(&child, rustix::process::Signal::TERM);
        output.read_to_end(&mut bytes).unwrap();
        assert!(child.wait().unwrap().success());
        let (paper, actions) = second_opinion(&bytes, 576);
        assert!(is_start_of(&paper, &whole) && paper.height() < whole.height() && actions == "partial cut", "{model}");

        let picture = draw(200, 24, |x, y| (x + y) % 4 == 0);
        let paper = decode(model, &[broken, &encode(model, "Resync=Always", &raster::grey(&[&picture]))].concat());
        assert_same(&crop_imm(&paper, 0, ink_box(&paper).1.start, 576, 99).to_image(), &picture, model);
    }
}
