//! Everyday documents with a bare `lp`.

use image::{DynamicImage, ImageEncoder, RgbaImage, codecs::jpeg::JpegEncoder};

use crate::support::{cups::Till, paper::*, *};

const MODEL: &str = "wincor-th230";

/// Points as dots at 203 dpi.
fn dots(points: f64) -> f64 {
    points * 203.0 / 72.0
}

#[track_caller]
fn assert_size(paper: &image::GrayImage, width: f64, height: f64) {
    let (across, down) = ink_box(paper);
    let is_near = |length: usize, expected: f64| (length as f64 - expected).abs() <= 3.0;
    assert!(
        down.start == 0 && is_near(across.len(), width) && is_near(down.len(), height),
        "{across:?} by {down:?}, not {width} by {height}"
    );
}

#[test]
fn receipts_print_at_their_own_size_from_first_ink_to_last() {
    let mut till = Till::new(MODEL, "");
    for (name, recorded, _) in recorded_bitmaps(576).into_iter().filter(|(name, ..)| name.starts_with("receipt")) {
        let paper = till.print("", &sample(&format!("{name}.pdf")));
        assert_size(&paper, ink_box(&recorded).0.len() as f64, recorded.height().into());
        assert_eq!(paper.height(), ink_box(&paper).1.end + CUT_MARGIN, "{name}");
    }
}

#[test]
fn a_receipt_on_a4_is_cropped_and_stays_sharp() {
    let paper = Till::new(MODEL, "").print("", &sample("receipt-on-a4.pdf"));
    assert!((558..=564).contains(&ink_box(&paper).0.len()));
    assert!(read(&paper).contains("Keep this receipt for returns"));
}

#[test]
fn pages_are_fitted_without_clipping_turning_or_blowing_up() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    for (page, width, height) in [
        ((612.0, 792.0, "300 400 20 10 rectfill"), dots(20.0), dots(10.0)),
        ((612.0, 792.0, "36 700 540 54 rectfill"), 574.0, 57.4),
        ((226.8, 400.0, "0 300 226.8 22.68 rectfill"), 574.0, 57.4),
        ((226.8, 400.0, "20 300 190 20 rectfill"), dots(190.0), dots(20.0)),
        ((200.0, 80.0, "0 0 200 80 rectfill"), dots(200.0), dots(80.0)),
    ] {
        assert_size(&till.print("", &desk.pdf("page.pdf", &[page])), width, height);
        assert_size(&till.print("", &desk.write("page.ps", postscript(&[page]))), width, height);
    }
    let wide = desk.pdf("wide.pdf", &[(226.8, 400.0, "0 300 226.8 22.68 rectfill")]);
    assert_size(&preview("generic-58mm", &wide, ""), 382.0, 38.2);
}

#[test]
fn pages_share_one_scale_and_one_strip() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let pages = desk.pdf(
        "pages.pdf",
        &[(595.0, 842.0, "100 700 100 40 rectfill"), (595.0, 842.0, ""), (595.0, 842.0, "100 100 400 40 rectfill")],
    );
    let lines = lines(&till.print("", &pages));
    assert!(
        lines.len() == 2
            && lines.iter().all(|line| line.len().abs_diff(57) <= 2)
            && lines[1].start - lines[0].end == 12,
        "{lines:?}"
    );
    assert_size(&till.print("-P 1", &pages), dots(100.0), dots(40.0));
    assert_eq!(till.printer.receipts_waiting(), 0);
}

#[test]
fn standard_options_keep_working() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let page = desk.pdf("page.pdf", &[(200.0, 300.0, "20 200 100 40 rectfill")]);
    assert_size(&till.print("-o landscape", &page), dots(40.0), dots(100.0));
    assert_size(&till.print("-o orientation-requested=5", &page), dots(40.0), dots(100.0));
    assert_size(&till.print("-o natural-scaling=50", &page), dots(50.0), dots(20.0));
    assert_size(&till.print("-o fit-to-page", &page), 574.0, 229.6);
    assert_size(&till.print("-o media=Custom.25x100mm", &page), 196.0, 78.4);
    assert_size(&till.print("-o media=A4", &page), dots(100.0), dots(40.0));
    let a4 = desk.pdf("a4.pdf", &[(595.0, 842.0, "72 700 400 36 rectfill")]);
    assert_eq!(ink_box(&till.print("-o Fit=None", &a4)).0, 203..576);
}

#[test]
fn a_bad_document_is_named_and_does_not_block_the_till() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    till.cups.lp("till", "", &desk.write("broken.pdf", "%PDF-1.4\nand nothing more"));
    assert_same(
        &till.print("", &sample("kitchen-large.pdf")),
        &preview(MODEL, &sample("kitchen-large.pdf"), ""),
        "the next job",
    );
    assert!(till.cups.log().contains("the PDF is damaged"));
}

#[test]
fn each_copy_is_cut() {
    let mut till = Till::new(MODEL, "--pty");
    for file in ["receipt-sans.pdf", "receipt-plain.txt"].map(sample) {
        let expected = preview(MODEL, &file, "");
        assert_same(&till.print("-n 2", &file), &expected, "first copy");
        assert_same(&till.printer.receipt(), &expected, "second copy");
        till.cups.wait_until_idle("till");
        assert_eq!(till.printer.receipts_waiting(), 0);
    }
}

#[test]
fn images_are_upright_head_wide_and_on_white() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    // Transparent black all over, with an opaque bar along the top.
    RgbaImage::from_fn(144, 60, |_, y| [0, 0, 0, if y < 10 { 255 } else { 0 }].into())
        .save(desk.path("logo.png"))
        .unwrap();
    assert_size(&till.print("", &desk.path("logo.png")), 576.0, 40.0);

    // Orientation 6 shows the stored left edge at the top.
    let exif = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let mut jpeg = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut jpeg, 95);
    encoder.set_exif_metadata(exif.to_vec()).unwrap();
    DynamicImage::from(draw(400, 288, |x, _| x < 32)).write_with_encoder(encoder).unwrap();
    assert_size(&till.print("", &desk.write("turned.jpg", jpeg)), 576.0, 64.0);

    let made_for_it = draw(560, 30, |x, y| (x + y) % 3 == 0);
    assert_same(
        &till.print("", &desk.save("exact.png", &made_for_it)),
        &draw(576, 30, |x, y| (8..568).contains(&x) && (x - 8 + y) % 3 == 0),
        "1 to 1",
    );
}
