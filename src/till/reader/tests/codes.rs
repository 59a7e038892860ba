//! The codes are written by one crate and read back by another.

use rxing::{BarcodeFormat, BarcodeFormat::*, helpers::detect_in_luma};

use super::*;

fn scan(job: &[u8], format: BarcodeFormat) -> String {
    const MARGIN: usize = 40;
    let rows = drawing(&print(job).elements[0]);
    let (width, height) = (rows[0].len() + 2 * MARGIN, rows.len() + 2 * MARGIN);
    let dot = |x: usize, y: usize| rows.get(y.wrapping_sub(MARGIN))?.as_bytes().get(x.wrapping_sub(MARGIN)).copied();
    let greys = (0..width * height).map(|at| if dot(at % width, at / width) == Some(b'#') { 0 } else { 255 }).collect();
    detect_in_luma(greys, width as u32, height as u32, Some(format))
        .map_or_else(|it| it.to_string(), |it| it.getText().into())
}

fn bars(kind: u8, data: &[u8]) -> Vec<u8> {
    [&[GS, b'k', kind, data.len() as u8], data].concat()
}

/// Each setting is a function and its parameters.
fn cells(kind: u8, settings: &[&[u8]], data: &[u8]) -> Vec<u8> {
    let command = |rest: &[u8]| [&[GS, b'(', b'k', 1 + rest.len() as u8, 0, kind], rest].concat();
    settings.iter().copied().chain([&[b"P0", data].concat()[..], b"Q0"]).flat_map(command).collect()
}

#[test]
fn every_bar_code_scans_and_has_its_figures() {
    for (kind, data, format, scanned, figures) in [
        (65, &b"03600029145"[..], UPC_A, "036000291452", "036000291452"),
        (66, b"04210000526", UPC_E, "04252614", "04252614"),
        (66, b"425261", UPC_E, "04252614", "04252614"),
        (67, b"400638133393", EAN_13, "4006381333931", "4006381333931"),
        (68, b"96385074", EAN_8, "96385074", "96385074"),
        (69, b"TR-44 7", CODE_39, "TR-44 7", "*TR-44 7*"),
        (70, b"123456789", ITF, "12345678", "12345678"),
        (71, b"a40156b", CODABAR, "40156", "a40156b"),
        (72, b"Tea 2", CODE_93, "Tea 2", "Tea 2"),
        (73, b"{BNo.{C\x0C\x22\x38", CODE_128, "No.123456", "No.123456"),
        (73, b"{AA{Sb{B{{c", CODE_128, "Ab{c", "Ab{c"),
        (74, b"(01)9501234567890*", CODE_128, "0195012345678903", "(01)95012345678903"),
        (75, b"2001234567890", RSS_14, "20012345678909", "(01)20012345678909"),
        (
            78,
            b"(01)98898765432106(3202)012345",
            RSS_EXPANDED,
            "(01)98898765432106(3202)012345",
            "(01)98898765432106(3202)012345",
        ),
    ] {
        let job = [&b"\x1DH\x02\x1Dh\x28"[..], &bars(kind, data)].concat();
        assert_eq!((scan(&job, format).as_str(), print(&job).text().as_str()), (scanned, figures), "{kind}");
    }
}

#[test]
fn a_bar_code_has_the_size_and_the_place_that_the_manual_gives() {
    // Without its NUL, at full length.
    let paper = print(b"\x1Ba\x01\x1DH\x03\x1Df\x01\x1Dh\x32\x1Dw\x02\x1Dk\x024006381333931A");
    assert_eq!(
        [paper.boxes()[0], paper.boxes()[1], paper.boxes()[14]],
        [[193, 17, 190, 50], [229, 0, 9, 17], [229, 67, 9, 17]]
    );
    assert_eq!(paper.corners()[27], (282, 84));
    // Three letters of three wide bars and six narrow, and two gaps.
    assert_eq!(print(b"\x1Dk\x04A\0").boxes(), [[0, 0, 3 * (3 * 8 + 6 * 3) + 2 * 3, 162]]);
}

#[test]
fn every_2d_code_scans() {
    let text = "https://till.example/r/1042";
    for (kind, settings, format) in [
        (49, &[][..], QR_CODE),
        (49, &[&b"A1\0"[..], b"C\x05", b"E3"], QR_CODE),
        (48, &[], PDF_417),
        (48, &[b"A\x02", b"C\x02", b"D\x04", b"E03"], PDF_417),
        (48, &[b"F\x01"], PDF_417),
        (53, &[], AZTEC),
        (54, &[], DATA_MATRIX),
    ] {
        assert_eq!(scan(&cells(kind, settings, text.as_bytes()), format), text, "{kind} {settings:?}");
    }
    assert_eq!(scan(&cells(49, &[], "Café 18,40 €".as_bytes()), QR_CODE), "Café 18,40 €");
    assert_eq!(scan(&cells(51, &[], b"I2001234567890"), RSS_14), "20012345678909");
    assert_eq!(print(&cells(49, &[b"C\x04"], b"12345678901234567890123456789012345678901")).boxes(), [[0, 0, 84, 84]]);
    assert_eq!(print(&cells(48, &[b"A\x02"], b"Tea")).boxes()[0][2], 3 * (69 + 2 * 17));
}

#[test]
fn a_code_that_cannot_print_is_warned_of() {
    assert_eq!(print(&bars(67, b"4006381333932")).notices, [Notice::BadCode("EAN-13")]);
    assert_eq!(print(&bars(73, b"{C123")).notices, []);
    assert_eq!(print(&bars(73, b"{Cd")).notices, [Notice::BadCode("Code 128")]);
    assert_eq!(print(&cells(50, &[], b"Tea")).notices, [Notice::UnknownCode]);
    assert_eq!(print(b"\x1D(k\x03\x001Q0").notices, [Notice::EmptyCode]);
    let (wide, printer) = (bars(69, &[b'A'; 20]), Setup { purpose: Purpose::Imitate, ..setup("") });
    assert_eq!(try_print(printer, &wide).unwrap().notices, [Notice::WideCode("Code 39")]);
    assert_eq!(print(&wide).elements.len(), 1);
}
