//! Byte vectors worked out from `docs/printers/`, with no help from the encoder.

use super::*;
use crate::printer::catalogue;

const T85_SETUP: &str = "1D 50 B4 B4 1D 57 00 02";
/// Code 41 as one column with its top and bottom dots.
const GLYPH: &str = "1B 25 01 1B 26 03 41 41 01 80 00 01";

fn print(model: &str, hex: &str) -> Result<Machine, Fault> {
    let bytes: Vec<u8> = hex.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect();
    decode(&Profile::of(catalogue::find(model).unwrap()).unwrap(), &bytes, false)
}

#[track_caller]
fn assert_paper(model: &str, hex: &str, height: usize, dots: &[(usize, usize)]) {
    let paper = print(model, hex).unwrap_or_else(|fault| panic!("{fault}")).paper.dots;
    let places = (0..paper.height()).flat_map(|y| (0..paper.width().0).map(move |x| (x, y)));
    assert_eq!((paper.height(), places.filter(|&(x, y)| paper.get(x, y)).collect::<Vec<_>>()), (height, dots.to_vec()));
}

#[test]
fn wincor_rows_feed_by_themselves() {
    assert_paper("wincor-th230", "15 02 1B 2A 31 02 00 80 01", 3, &[(0, 2), (15, 2)]);
    assert_paper("wincor-th230", "1B 2A 62 6D 02 1B 2A 31 04 00 FE 00 00 40", 1, &[(25, 0)]);
    assert_paper("wincor-th250", "1B 2E 47 01 02 00 01", 2, &[(575, 0), (575, 1)]);
}

#[test]
fn the_wincor_pitch_counts_half_dots_and_starts_at_27() {
    assert_paper("wincor-th230", "0A 1B 33 30 1B 2A 21 01 00 80 00 01 0A", 51, &[(0, 27), (0, 50)]);
}

#[test]
fn draft_bits_cover_several_dots() {
    assert_paper(
        "wincor-th230",
        "1B 2A 00 01 00 01 1B 4A 18",
        24,
        &[(0, 21), (1, 21), (0, 22), (1, 22), (0, 23), (1, 23)],
    );
}

#[test]
fn a_glyph_advances_a_whole_cell_and_its_spacing() {
    assert_paper(
        "wincor-th230",
        &format!("{GLYPH} 41 1B 20 02 41 41 1B 4A 18"),
        24,
        &[(0, 0), (13, 0), (28, 0), (0, 23), (13, 23), (28, 23)],
    );
    assert_paper(
        "epson-tm-t85",
        &format!("{T85_SETUP} {GLYPH} 41 1B 24 01 00 41 41 1B 4A 18"),
        24,
        &[(0, 0), (1, 0), (13, 0), (0, 23), (1, 23), (13, 23)],
    );
    assert_paper("wincor-th250", "1B 25 01 1F 26 20 21 21 01 80 00 00 01 20 21 1B 4A 20", 32, &[(13, 0), (13, 31)]);
}

#[test]
fn epson_feeds_in_half_dots_until_told_otherwise() {
    assert_paper("epson-tm-t88v", "1B 4A 0A 1D 76 30 00 01 00 01 00 40", 6, &[(1, 5)]);
}

#[test]
fn itherm_formats_follow_the_guides_examples() {
    let row = |hex| {
        print("transact-itherm280", &format!("1B 2A 0D 00 00 {hex} 1B 4A 00")).unwrap().paper.dots.row(0)[..13].to_vec()
    };
    assert_eq!(row("1B 68 00 08 01 34 97 8F 7F 7F 7F 69"), [0, 0, 0, 0, 0, 0, 0x0F, 0xFF, 0xFF, 0xFF, 0xFF, 0xC0, 0]);
    assert_eq!(
        row("1B 68 00 07 08 09 FF 02 55 3D 00"),
        [0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x55, 0x55, 0, 0]
    );
    assert_eq!(row("1B 68 07 03 08 48 FE"), [1; 13]);
}

#[test]
fn a_cut_without_a_feed_falls_behind_the_head() {
    let cuts = |hex| print("wincor-th230", hex).unwrap().paper.cuts.iter().map(|cut| cut.row).collect::<Vec<_>>();
    assert_eq!(cuts("15 C8 1D 56 00"), [200 - 136]);
    assert_eq!(cuts("15 C8 1D 56 42 05"), [205]);
}

#[test]
fn undocumented_uses_are_refused_at_their_offset() {
    for (model, setup, offending, reason) in [
        ("wincor-th230", "1B 40", "1D 76 30 00 01 00 01 00 FF", "unknown command 1D 76"),
        ("epson-tm-t85", "", "1D 28 4C 02 00 30 32", "unknown command"),
        ("epson-tm-t85", "", "1B 21 01", "ESC ! 1"),
        ("epson-tm-t20", "", "1B 4C", "page mode"),
        ("wincor-th230", "1B 25 01", "41", "undefined"),
        ("wincor-th230", &format!("{GLYPH} 1B 3F 41"), "41", "undefined"),
        ("wincor-th230", &format!("{GLYPH} 41 1B 24 00 00"), "41", "land on dots"),
        ("wincor-th230", &format!("{GLYPH} 41"), "1B 26 03 41 41 00", "redefined"),
        ("wincor-th230", &format!("{GLYPH} 1B 24 34 02"), "41", "right edge"),
        ("wincor-th230", &format!("{GLYPH} 41"), "1B 4A 17", "fed only 23"),
        ("wincor-th230", "", "1B 26 03 41 41 0E", "wider than its cell"),
        ("wincor-th230", &format!("{GLYPH} 41"), "1B 21 01", "one font"),
        ("wincor-th230", &format!("{GLYPH} 1B 21 01"), "41", "undefined"),
        ("wincor-th230", "1B 24 00 00", "1D 56 42 00", "start of a line"),
        ("wincor-th230", "", "1D 22 33", "not for a job"),
        ("wincor-th230", "1B 2A 31 04 00 FF", "10 04 01", "real-time"),
        ("epson-tm-t20", "1D 76 30 00 02 00 01 00", "1B 3D", "real-time"),
        ("wincor-th230", "", "1B 2A 31 04 00 FF", "middle of a command"),
        ("wincor-th250", &format!("{GLYPH} 41"), "41", "narrow glyph"),
        ("wincor-th250", "", "10 00", "unknown command"),
        ("generic-58mm", "", "1D 56 42 00", "no cutter"),
        ("generic-80mm", "", "1D 76 30 00 01 00 30 00", "48 rows"),
        ("transact-itherm280", "1B 2A 0D 00 00", "1B 68 00 01 FF", "no previous row"),
        ("transact-itherm280", "1B 2A 0D 00 00 1B 68 00 03 08 48 00", "1B 76", "terminator"),
        ("wincor-th250", &"1B 2E 00 01 FF FF 01 ".repeat(122), "1B 2E 00 01 FF FF 01", "over the limit"),
    ] {
        let fault =
            print(model, &format!("{setup} {offending}")).err().unwrap_or_else(|| panic!("{offending} was accepted"));
        assert!(fault.reason.contains(reason), "{fault}");
        assert_eq!(fault.offset, setup.split_whitespace().count(), "{fault}");
    }
}

#[test]
fn a_printer_set_aside_ignores_all_until_it_is_called_back() {
    let row = "1B 2E 00 01 01 00 80";
    assert_paper("wincor-th230", &format!("1B 3D 02 {row} 1B 40 {row} 1B 3D 01 {row}"), 1, &[(0, 0)]);
    assert_paper("transact-itherm280", "1B 79 03 1B 4A 11 1B 79 02 1B 4A 22", 32, &[]);
}

#[test]
fn two_colour_paper_makes_one_row_of_two() {
    let profile =
        Profile { quirks: vec![Quirk::TwoColour], ..Profile::of(catalogue::find("wincor-th230").unwrap()).unwrap() };
    let paper = decode(&profile, b"\x1B*1\x01\x00\x80\x1B*1\x01\x00\x01", false).unwrap().paper.dots;
    assert_eq!((paper.height(), paper.row(0)[0]), (1, 0x81));
}
