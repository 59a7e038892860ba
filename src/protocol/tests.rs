//! Bytes worked out from the fact sheets, so that the encoder and the emulator cannot share a mistake.

use super::{Command::*, *};
use crate::printer::catalogue::printer;

#[track_caller]
fn assert_bytes(model: &str, command: Command, expected: &str) {
    let hex: Vec<_> = to_bytes(&[command], &printer(model)).iter().map(|byte| format!("{byte:02X}")).collect();
    assert_eq!(hex.join(" "), expected);
}

#[test]
fn th230() {
    let check = |command, expected| assert_bytes("wincor-th230", command, expected);
    check(Initialise, "1B 40 1B 33 30 1B 72 00 1D A0 00 00 1F 04 00");
    check(LineGraphics(&[0x80, 0x01]), "1B 2A 31 02 00 80 01");
    check(PackBits(true), "1B 2A 62 6D 02");
    check(RepeatRow { skip_bytes: 2, row: &[0xFF], times: 9 }, "1B 2E 02 01 09 00 FF");
    check(Feed(Rows(300)), "15 FF 15 2D");
    check(PrintBand(Rows(24)), "0A");
    check(UseGlyphs(true), "1D 22 32 1B 21 00 1B 25 01");
    check(
        Define { first_code: 0xFE, height: Rows(24), glyphs: &[&[0x80_0001], &[1, 2]] },
        "1B 26 03 FE FF 01 80 00 01 02 00 00 01 00 00 02",
    );
    check(MoveTo(Dots(300)), "1B 24 2C 01");
    check(Cut(CutType::Partial), "1D 56 42 00");
    check(OpenDrawer { drawer: 1, milliseconds: 100 }, "1B 70 01 32 C8");
    check(AskStatus, "10 04 02 10 04 03 10 04 04");
    check(Speed(crate::printer::Speed::Medium), "1D A0 64 00");
}

#[test]
fn th250() {
    let check = |command, expected| assert_bytes("wincor-th250", command, expected);
    check(
        Define { first_code: 0x21, height: Rows(40), glyphs: &[&[0x80_0000_0001]] },
        "1F 26 28 21 21 01 80 00 00 00 01",
    );
    check(PrintBand(Rows(260)), "1B 4A FF 15 05");
    check(AskStatus, "1D 04 02 1D 04 03 1D 04 04");
    check(Beep, "1B 07");
}

#[test]
fn epson() {
    assert_bytes("epson-tm-t85", Initialise, "1B 40 1D 50 B4 B4 1D 4C 00 00 1D 57 00 02");
    assert_bytes("epson-tm-t85", Image(Quality::Full, &[1, 2, 3]), "1B 2A 21 01 00 01 02 03");
    assert_bytes("epson-tm-t85", Image(Quality::Draft2x3, &[1, 2, 3]), "1B 2A 00 03 00 01 02 03");
    assert_bytes("epson-tm-t85", Cut(CutType::Full), "1D 56 41 00");
    assert_bytes("epson-tm-t20", Raster { stride: 1, rows: &[0xAA, 0x55] }, "1D 76 30 00 01 00 02 00 AA 55");
    assert_bytes(
        "epson-tm-t20",
        Graphics { stride: 1, rows: &[0xAA, 0x55] },
        "1D 28 4C 0C 00 30 70 30 01 01 31 08 00 02 00 AA 55 1D 28 4C 02 00 30 32",
    );
    assert_bytes("epson-tm-t20", Beep, "1B 28 41 03 00 61 01 01");
    assert_bytes("epson-tm-t88v", Darkness(crate::printer::Darkness::Lightest), "1D 28 4B 02 00 31 FA");
    assert_bytes("generic-58mm", Initialise, "1B 40 1B 33 18");
}

#[test]
fn itherm() {
    let check = |command, expected| assert_bytes("transact-itherm280", command, expected);
    check(Initialise, "1B 79 02 1B 40 1B 79 04 1B 61 00 1B 63 00 1B 2A 0D 00 00");
    assert_bytes(
        "transact-itherm280",
        ScanLine(ColourByte::BlackAndWhite, &super::ScanLine::PREVIOUS),
        "1B 68 10 01 FF",
    );
    check(Feed(Rows(256)), "1B 4A FF 1B 4A 11");
    check(Cut(CutType::Full), "1B 76");
    check(OpenDrawer { drawer: 0, milliseconds: 100 }, "1B 78 01");
}

#[test]
fn itherm_rows_take_the_shortest_format_and_never_count_to_enq() {
    let shortest = |row: &[u8]| shortest_scan_line(row).unwrap().tail();
    assert_eq!(shortest(&[0; 72]), [3, 8, 72, 0]);
    assert_eq!(shortest(&[0xA5, 0x5A, 0x33]), [4, 0, 0xA5, 0x5A, 0x33]);
    // Five white dots, six black, and 85 white.
    assert_eq!(shortest(&[0x07, 0xE0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0]), [6, 1, 2, 3, 0x86, 1, 84]);
}

#[test]
fn pack_bits_follows_tiff_but_never_sends_80() {
    assert_eq!(pack_bits(&[1, 2, 2, 3, 7, 7, 7]), [3, 1, 2, 2, 3, 0xFE, 7]);
    assert_eq!(pack_bits(&[9; 129]), [0x81, 9, 0, 9]);
}

#[test]
fn a_sequence_is_broken_by_one_dot() {
    let mut data = [0x10, 0x04, 0x01, 0x10, 0x04, 0x05, 0x1D, 0x05];
    assert_eq!(realtime::defuse(Dialect::Wincor, &mut data), 2);
    assert_eq!(data, [0x30, 0x04, 0x01, 0x10, 0x04, 0x05, 0x1F, 0x05]);
}
