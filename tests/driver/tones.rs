//! Whatever can be read on a screen can be read on the paper, whatever its colour, its fill or its light.

use std::{path::PathBuf, process::Command};

use image::{GrayImage, imageops};

use crate::{
    halftones::{black_share, photograph},
    support::{cups::Till, paper::*, *},
};

const MODEL: &str = "epson-tm-t20";
const FONT: &str = "/Helvetica findfont 12 scalefont setfont";

fn page(name: &str) -> PathBuf {
    project("tests/pages").join(name)
}

#[track_caller]
fn assert_reads(paper: &GrayImage, phrases: &[&str]) {
    let words = read(paper);
    assert!(phrases.iter().all(|phrase| words.contains(phrase)), "{phrases:?} are not all in {words}");
}

/// The paper with the rows that are mostly black turned round, as tesseract reads only dark letters well.
fn with_bars_reversed(paper: &GrayImage) -> GrayImage {
    let is_bar = |y: u32| paper[(8, y)][0] < 128;
    draw(paper.width(), paper.height(), |x, y| {
        (8..paper.width() - 8).contains(&x) && (paper[(x, y)][0] < 128) != is_bar(y)
    })
}

#[test]
fn pale_and_yellow_text_prints() {
    let mut till = Till::new(MODEL, "");
    assert_reads(&till.print("", &page("pale.pdf")), &["SUNMOTE CAFE", "Stamp card number 4417"]);
    assert_reads(&till.print("", &page("yellow.ps")), &["ALLERGY: NUTS"]);
}

#[test]
fn text_can_be_read_on_any_fill() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    assert_reads(&with_bars_reversed(&till.print("", &page("dark-fills.ps"))), &["TOTAL DUE 42.00", "ALLERGY: NUTS"]);
    for (fill, text) in [
        ("0 0.5 0", "1 0 0"),
        ("1 0.8 0", "1 1 1"),
        ("0.8 0.8 0.8", "1 1 1"),
        ("0.3 0.3 0.5", "0 0 0"),
        ("0 1 1", "1 1 0"),
    ] {
        let drawing = format!(
            "{FONT} {fill} setrgbcolor 0 40 204 24 rectfill {text} setrgbcolor 20 48 moveto (Table 12 owes 8.40) show"
        );
        let paper = preview(MODEL, &desk.pdf("fill.pdf", &[(204.0, 100.0, &drawing)]), "");
        assert_reads(&with_bars_reversed(&paper), &["Table 12 owes 8.40"]);
    }
}

#[test]
fn backdrops_stripes_and_watermarks_leave_the_text_as_it_is_without_them() {
    let desk = Desk::new();
    let print = |ground: &str, ink: &str| {
        let text = "0 1 5 { 20 mul 30 add 20 exch moveto (Almond bun and plum jam 2.10) show } for";
        preview(MODEL, &desk.pdf("page.pdf", &[(204.0, 160.0, &format!("{ground} {FONT} {ink} setgray {text}"))]), "")
    };
    let plain = print("", "0");
    for (name, ground, ink) in [
        ("black", "0 0 204 160 rectfill", "1"),
        ("dark in margins", "0.12 setgray 10 10 184 140 rectfill", "0.7"),
        ("stripes", "0.85 setgray 0 1 3 { 40 mul 4 add 5 exch 194 20 rectfill } for", "0"),
        ("card", "0.9 setgray 0 0 204 160 rectfill 1 setgray 10 10 184 140 rectfill", "0.4"),
    ] {
        assert_same(&print(ground, ink), &plain, name);
    }
    let watermark =
        "gsave 0.87 setgray /Helvetica-Bold findfont 70 scalefont setfont 20 20 moveto 25 rotate (COPY) show grestore";
    let marked = print(watermark, "0");
    assert_eq!(read(&marked).matches("Almond bun and plum jam 2.10").count(), 6, "{}", read(&marked));
}

#[test]
fn a_pale_gradient_with_nothing_on_it_prints_in_its_greys() {
    let desk = Desk::new();
    let shading = "20 20 80 80 rectclip << /ShadingType 2 /ColorSpace /DeviceGray /Coords [20 0 100 0] \
                   /Function << /FunctionType 2 /Domain [0 1] /C0 [0.65] /C1 [1] /N 1 >> >> shfill";
    let greys: String = (0..50).map(|x| format!("{:02x}", 166 + x * 89 / 49)).collect();
    let picture = format!("20 20 translate 80 80 scale 50 50 8 [50 0 0 50 0 0] <{}> image", greys.repeat(50));
    for drawing in [shading, &picture] {
        let paper = preview(MODEL, &desk.pdf("page.pdf", &[(204.0, 120.0, drawing)]), "");
        let (columns, rows) = ink_box(&paper);
        let share = ink(&paper).len() as f64 / (columns.len() * rows.len()) as f64;
        assert!(rows.len() > 200 && (0.04..0.3).contains(&share), "{share} of {columns:?} {rows:?}");
    }
}

#[test]
fn a_black_bar_and_a_code_on_a_page_that_fits_stay_as_they_are() {
    let paper = preview(MODEL, &sample("receipt-codes.pdf"), "");
    let plain = preview(MODEL, &sample("receipt-codes.pdf"), "Halftone=Threshold");
    assert!(ink(&paper).len().abs_diff(ink(&plain).len()) * 100 < ink(&plain).len());
    assert_eq!(scan(&paper).len(), 2);
}

#[test]
fn a_pale_code_is_neither_a_tint_nor_a_watermark() {
    let desk = Desk::new();
    for module in ["5", "12"] {
        run(Command::new("qrencode")
            .args(["--foreground=C8C8C8", "-s", module, "-o"])
            .arg(desk.path("code.png"))
            .arg("table 12"));
        assert_eq!(scan(&preview(MODEL, &desk.path("code.png"), "")), ["QR-Code:table 12"], "{module}");
    }
}

#[test]
fn one_colour_of_a_logo_gets_one_treatment() {
    let paper = Till::new(MODEL, "").print("", &page("logo.png"));
    let is_ink = |x: u32, y: u32| paper[(x, y)][0] < 128;
    let inner = (1..paper.height() - 1).flat_map(|y| (1..paper.width() - 1).map(move |x| (x, y)));
    let holes = inner.filter(|&(x, y)| !is_ink(x, y) && is_ink(x - 1, y) && is_ink(x + 1, y)).count();
    assert!(holes < 10 && ink(&paper).len() > 15_000, "{holes} holes in {} dots", ink(&paper).len());
}

#[test]
fn a_photographed_receipt_is_black_on_white_and_straight() {
    let paper = Till::new(MODEL, "").print("", &page("photo.jpg"));
    assert_reads(&paper, &["Quillfern Bakery", "Oat biscuits 4.25", "TOTAL 15.35", "Thank you, come again"]);
    // Tilted lines, the table or the paper's edge would run the lines together.
    assert_eq!(lines(&paper).len(), 7);
    assert!(black_share(&paper) < 0.15);
}

#[test]
fn a_photo_of_low_contrast_keeps_its_tones() {
    let mut misty = photograph();
    misty.iter_mut().for_each(|grey| *grey = 100 + *grey / 4);
    let paper = Till::new("wincor-th230", "").print("", &Desk::new().save("misty.png", &misty));
    let printed = imageops::crop_imm(&paper, 0, 0, paper.width(), ink_box(&paper).1.end).to_image();
    assert!(correlation(&printed, &misty) > 0.95);
}

#[test]
fn a_job_that_shows_something_and_prints_nothing_fails() {
    let desk = Desk::new();
    let outcome = |options: &str, width: f64, drawing: &str| {
        attempt(filter(DOCUMENT_FILTER, MODEL, options).arg(desk.pdf("page.pdf", &[(width, 100.0, drawing)])))
    };
    for output in [
        outcome("", 204.0, "0.92 setgray 20 20 100 50 rectfill"),
        outcome("Halftone=Threshold", 204.0, &format!("{FONT} 0.7 setgray 20 20 moveto (Paid) show")),
        outcome("Fit=None", 600.0, &format!("{FONT} 400 20 moveto (Paid) show")),
    ] {
        assert!(!output.status.success() && text(&output.stderr).contains("nothing on the page would print"));
    }
    assert!(outcome("", 204.0, "").status.success());
}
