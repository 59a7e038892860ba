//! `Halftone=Auto`, judged by programs that read the paper.

use std::process::Command;

use image::{GrayImage, codecs::jpeg::JpegEncoder, imageops};

use crate::support::{cups::Till, paper::*, *};

const MODEL: &str = "wincor-th230";

/// A stand-in for a photograph: a lit ball on a graded ground, with grain.
pub fn photograph() -> GrayImage {
    GrayImage::from_fn(600, 400, |x, y| {
        let distance = (f64::from(x) - 300.0).hypot(f64::from(y) - 200.0);
        let tone = if distance < 130.0 {
            245.0 - 1.6 * (f64::from(x) - 260.0).hypot(f64::from(y) - 160.0)
        } else {
            40.0 + f64::from(x + y) / 6.0
        };
        [(tone + f64::from((x * 7 + y * 13) * (x + 3) % 9)) as u8].into()
    })
}

pub fn black_share(paper: &GrayImage) -> f64 {
    ink(paper).len() as f64 / paper.len() as f64
}

#[test]
fn grey_text_is_solid_and_reads_even_when_smoothed_or_compressed() {
    let (desk, mut till, pdf) = (Desk::new(), Till::new(MODEL, ""), sample("receipt-grey-text.pdf"));
    assert_reads(&till.print("", &pdf), 0);
    for (format, name) in [("-png", "page.png"), ("-jpeg", "page.jpg")] {
        run(Command::new("pdftoppm").args(["-r", "250", format, "-singlefile"]).arg(&pdf).arg(desk.path("page")));
        assert_reads(&till.print("", &desk.path(name)), 20);
    }
}

#[track_caller]
fn assert_reads(paper: &GrayImage, most_specks: usize) {
    let words = read(paper);
    for expected in
        ["Corner Market", "Dark chocolate", "Washing-up liquid", "Frozen peas", "Keep this receipt for returns"]
    {
        assert!(words.contains(expected), "{expected} is not in {words}");
    }
    let is_ink = |x: u32, y: u32| paper.get_pixel_checked(x, y).is_some_and(|pixel| pixel[0] < 128);
    let is_speck = |&&(x, y): &&(u32, u32)| {
        (0..9).filter(|place| is_ink((x + place % 3).wrapping_sub(1), (y + place / 3).wrapping_sub(1))).count() == 1
    };
    let specks = ink(paper).iter().filter(is_speck).count();
    assert!(specks <= most_specks, "{specks} specks");
}

#[test]
fn codes_scan_even_when_resampled_or_compressed() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let codes = scan(&till.print("", &sample("receipt-codes.pdf")));
    assert!(codes.len() >= 2 && codes.iter().any(|code| code.starts_with("QR-Code")), "{codes:?}");
    assert_eq!(scan(&preview("epson-tm-t85", &sample("receipt-codes.pdf"), "")), codes);
    for dpi in ["150", "300"] {
        run(Command::new("pdftoppm")
            .args(["-r", dpi, "-jpeg", "-jpegopt", "quality=60", "-singlefile"])
            .arg(sample("receipt-codes.pdf"))
            .arg(desk.path("page")));
        assert_eq!(scan(&till.print("", &desk.path("page.jpg"))), codes, "JPEG at {dpi} dpi");
    }

    run(Command::new("qrencode")
        .args(["-s", "3", "-o"])
        .arg(desk.path("small.png"))
        .arg("https://shop.example/r/69294"));
    let small = open(&desk.path("small.png"));
    let dull = GrayImage::from_fn(small.width(), small.height(), |x, y| [50 + small[(x, y)][0] / 5 * 3].into());
    let mut jpeg = Vec::new();
    imageops::resize(&dull, 257, 257, imageops::CatmullRom)
        .write_with_encoder(JpegEncoder::new_with_quality(&mut jpeg, 50))
        .unwrap();
    for file in [
        desk.path("small.png"),
        desk.save("soft.png", &imageops::resize(&small, 211, 211, imageops::Triangle)),
        desk.write("dull.jpg", jpeg),
    ] {
        assert_eq!(scan(&till.print("", &file)), ["QR-Code:https://shop.example/r/69294"], "{}", file.display());
    }
}

#[test]
fn vector_bars_keep_their_widths_and_hairlines_still_print() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    assert_eq!(scan(&till.print("", &project("tests/pages/fatbars.pdf"))), ["CODE-128:QF20261221004217"]);

    for module in [0.22, 0.23, 0.24].map(|millimetres| millimetres * 72.0 / 25.4) {
        let bars = format!("0 1 99 {{ {module} 2 mul mul 20 add 10 {module} 30 rectfill }} for");
        let paper = till.print("", &desk.pdf("bars.pdf", &[(204.0, 50.0, &bars)]));
        let (across, down) = ink_box(&paper);
        let black = ink(&paper).len() as f64 / (across.len() * down.len()) as f64;
        assert!((0.46..0.57).contains(&black), "{black} of the code is black");
    }
    let hairlines = "0 1 9 { 5.07 mul 5 add 10 exch 150 0.1 rectfill } for";
    assert_eq!(lines(&till.print("", &desk.pdf("hairlines.pdf", &[(204.0, 60.0, hairlines)]))).len(), 10);
}

#[test]
fn a_photo_keeps_its_tones_and_follows_brightness_and_contrast() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let file = desk.save("photo.png", &photograph());
    let mut print = |options| {
        let paper = till.print(options, &file);
        imageops::crop_imm(&paper, 0, 0, paper.width(), paper.height() - CUT_MARGIN).to_image()
    };
    let paper = print("");
    assert!(
        paper.width() == 576 && correlation(&paper, &photograph()) > 0.98,
        "{}",
        correlation(&paper, &photograph())
    );
    let brighter = print("-o Brightness=150");
    assert!(black_share(&brighter) < black_share(&paper) - 0.1 && correlation(&brighter, &photograph()) > 0.9);
    let dark_corner = |paper: &GrayImage| black_share(&imageops::crop_imm(paper, 0, 0, 100, 100).to_image());
    assert!(dark_corner(&print("-o Contrast=150")) > dark_corner(&paper) + 0.05);
}

#[test]
fn text_beside_a_photo_stays_exact() {
    let (_, receipt, _) = recorded_bitmaps(576).into_iter().find(|(name, ..)| name == "kitchen-large").unwrap();
    let mut page = receipt.clone();
    imageops::overlay(&mut page, &imageops::resize(&photograph(), 130, 400, imageops::Triangle), 440, 100);
    let paper = decode(MODEL, &encode(MODEL, "", &raster::grey(&[&page])));
    let part = |picture: &GrayImage, left, width| imageops::crop_imm(picture, left, 100, width, 400).to_image();
    assert_same(&part(&paper, 0, 440), &part(&receipt, 0, 440), "the text");
    assert!(correlation(&imageops::blur(&part(&paper, 440, 130), 3.0), &part(&page, 440, 130)) > 0.95);
}

#[test]
fn drafts_keep_the_size_and_save_bytes() {
    let (_, receipt, _) = recorded_bitmaps(512).into_iter().find(|(name, ..)| name == "kitchen-large").unwrap();
    let raster = raster::grey(&[&receipt]);
    let full = encode("epson-tm-t85", "", &raster).len();
    for (quality, share) in [("Draft2x1", 2), ("Draft1x3", 3), ("Draft2x3", 6)] {
        let bytes = encode("epson-tm-t85", &format!("Quality={quality}"), &raster);
        let (across, down) = ink_box(&decode("epson-tm-t85", &bytes));
        assert!(
            across.len().abs_diff(ink_box(&receipt).0.len()) <= 2 && down.end.abs_diff(receipt.height()) <= 3,
            "{quality}"
        );
        // The moves over white cost the same at every quality.
        assert!(bytes.len() * share < full * 3 / 2, "{quality}: {} of {full}", bytes.len());
    }
}
