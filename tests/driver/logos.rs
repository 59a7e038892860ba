//! Logos that are stored in the printer.

use std::process::Command;

use image::imageops::crop_imm;

use crate::support::{
    cups::{Cups, Till},
    emulator::Emulator,
    paper::*,
    *,
};

/// The emulator's box, and the white below it.
const BOX_ROWS: u32 = 64;
const GAP: u32 = 12;

#[test]
fn each_dialect_centres_its_logo_above_every_receipt() {
    let desk = Desk::new();
    let (_, whole, _) = recorded_bitmaps(512).into_iter().find(|(name, ..)| name == "receipt-mono").unwrap();
    let page = crop_imm(&whole, 0, 0, 384, 400).to_image();
    let job = raster::grey(&[&page, &page]);
    for (model, options, width, bytes) in [
        ("epson-tm-t88iii", "Logo=2 GraphicsMode=Glyphs", 512, &b"\x1Ba\x01\x1Cp\x02\0"[..]),
        ("epson-tm-t20", "Logo=AB GraphicsMode=Glyphs", 576, b"\x1D(L\x06\0\x30\x45AB\x01\x01"),
        ("generic-80mm", "Logo=1 PaperWidth=Narrow", 384, b"\x1DW\x80\x01\x1Cp\x01\0"),
        ("wincor-th230", "Logo=5 GraphicsMode=Glyphs", 576, b"\x1D#\x05\x1D/\0"),
        ("wincor-th230", "Logo=32.32", 576, b"\x1D(L\x06\0\x30\x45  \x01\x01"),
        ("wincor-th250", "Logo=0 GraphicsMode=Glyphs", 576, b"\x1D#\0\x1D/\0"),
        ("transact-itherm280", "Logo=Shop", 576, b"\x1B\x1FrShop\0"),
        ("star-tsp654ii", "Logo=1 PaperWidth=Narrow", 406, b"\x1B\x1Da\x01\x1B\x1Cp\x01\0"),
        ("star-mc-print3", "Logo=3", 576, b"\x1B\x1Da\x01\x1B\x1Cp\x03\0"),
    ] {
        let context = format!("{model} {options}");
        let sent = encode(model, &format!("{options} CutMedia=EndOfPage"), &job);
        assert_eq!(sent.windows(bytes.len()).filter(|window| window == &bytes).count(), 2, "{context}");
        let (paper, plain) = (
            decode(model, &sent),
            decode(model, &encode(model, &format!("{options} Logo=None"), &raster::grey(&[&page]))),
        );
        // Each paper ends in a row for its cut's mark.
        let receipt_rows = (paper.height() - 1) / 2;
        for top in [0, receipt_rows] {
            let part = |from: u32, rows: u32| crop_imm(&paper, 0, top + from, paper.width(), rows).to_image();
            let (columns, rows) = ink_box(&part(0, BOX_ROWS));
            assert_eq!((columns.start + columns.end, rows), (width, 0..BOX_ROWS), "{context}");
            // The iTherm feeds 16 rows to end its macro.
            let below = BOX_ROWS + GAP + if model.starts_with("transact") { 16 } else { 0 };
            assert_same(&part(below, receipt_rows - below), &plain, &context);
        }
    }
    let blank = desk.write("blank.ras", raster::grey(&[&draw(64, 24, |_, _| false)]));
    let sent = run(filter(RASTER_FILTER, "epson-tm-t20", "Logo=1").arg(blank));
    assert_eq!(sent, encode("epson-tm-t20", "", &raster::grey(&[&draw(64, 24, |_, _| false)])));
}

#[test]
fn preview_names_the_logo_and_a_printer_without_any_warns() {
    let paper = preview("epson-tm-t20", &sample("kitchen-large.pdf"), "Logo=27");
    let label = read(&crop_imm(&paper, 170, 8, 236, 48).to_image());
    assert!(label.starts_with('L') && label.trim().ends_with("go 27"), "{label}");
    for model in ["epson-tm-t85", "star-tsp143"] {
        let mut command = Command::new(TOOL);
        let output =
            attempt(command.args(["preview", "--model", model, "-o", "Logo=1"]).arg(sample("kitchen-large.pdf")));
        assert!(text(&output.stderr).contains("this printer has no Logo option"), "{model}");
    }
}

#[test]
fn a_queue_keeps_a_logo_that_its_ppd_does_not_list_and_an_old_ppd_takes_one() {
    let (model, receipt) = ("epson-tm-t88v", sample("kitchen-large.pdf"));
    let mut till = Till::new(model, "");
    for logo in ["Logo=AB", "Logo=3", "Logo=None"] {
        let setup = ["setup", "--name", "till", "--model", model, "--device", &till.printer.uri, "-o", logo];
        run(till.cups.command(TOOL).args(setup));
        assert_as_previewed(&till.print("", &receipt), model, &receipt, logo, logo);
    }
    let (cups, mut printer) = (Cups::start(), Emulator::start(model, ""));
    let released = project("tests/ppds/format-1/epson-tm-t88v.ppd");
    run(cups
        .command("lpadmin")
        .args(["-p", "old", "-E", "-v", &printer.uri, "-o", "Logo-default=AB", "-P"])
        .arg(released));
    cups.lp("old", "", &receipt);
    assert_as_previewed(&printer.receipt(), model, &receipt, "Logo=AB", "an old PPD");
}

#[test]
fn a_receipt_that_is_printed_again_has_its_logo_again() {
    let (model, receipt) = ("wincor-th230", sample("receipt-long.pdf"));
    let till = Till::new(model, "--pty --flow dtr --quirk power-notice --fault power-off@200+1");
    till.cups.lp("till", "-o Logo=1", &receipt);
    // The first slip is the stub, and what reached the restarted printer may have been refused.
    let second = wait_for("the second slip", || till.printer.news("receipt").into_iter().nth(1));
    assert_as_previewed(&open(second["receipt ".len()..].as_ref()), model, &receipt, "Logo=1", model);
}
