use super::*;
use crate::till::line::Face;

/// Eight dots square, with its left column and its top two dots black: by rows, and by columns.
const ROWS: &[u8] = b"\xC0\x80\x80\x80\x80\x80\x80\x80";
const COLUMNS: &[u8] = b"\xFF\x80\0\0\0\0\0\0";

fn graphics(function: &[u8], data: &[u8]) -> Vec<u8> {
    [&b"\x1D(L"[..], &[(1 + function.len() + data.len()) as u8, 0, b'0'], function, data].concat()
}

#[test]
fn every_kind_of_picture_gives_the_same_dots() {
    let (size, flush) = (b"\x08\0\x08\0", graphics(b"2", b""));
    let keyed = |function: u8, data| graphics(&[&[function][..], b"0K1\x01", size, b"1"].concat(), data);
    for job in [
        [b"\x1Dv0\0\x01\0\x08\0", ROWS].concat(),
        [b"\x1DQ0\0\x08\0\x01\0", COLUMNS].concat(),
        [b"\x1D*\x01\x01", COLUMNS, b"\x1D/0"].concat(),
        [b"\x1Cq\x01\x01\0\x01\0", COLUMNS, b"\x1B@\x1Cp\x01\0"].concat(),
        [graphics(&[&b"p0\x01\x011"[..], size].concat(), ROWS), flush.clone()].concat(),
        [graphics(&[&b"q0\x01\x011"[..], size].concat(), COLUMNS), flush.clone()].concat(),
        [b"\x1D8L\x12\0\0\x000p0\x01\x011", &size[..], ROWS, &flush].concat(),
        [keyed(67, ROWS), graphics(b"EK1\x01\x01", b"")].concat(),
        [keyed(84, COLUMNS), graphics(b"UK1\x01\x01", b"")].concat(),
    ] {
        let paper = print(&job);
        assert_eq!(drawing(&paper.elements[0])[..2], ["##      ", "#       "], "{}", job.escape_ascii());
        assert_eq!((paper.boxes(), paper.rows, paper.notices), (vec![[0, 0, 8, 8]], 8, vec![]));
    }
}

#[test]
fn pictures_are_scaled_and_aligned() {
    assert_eq!(print(&[b"\x1Ba\x01\x1Dv0\x03\x01\0\x08\0", ROWS].concat()).boxes(), [[280, 0, 16, 16]]);
    assert_eq!(print(&[b"\x1B*\0\x08\0", COLUMNS, b"A"].concat()).boxes(), [[0, 0, 16, 24], [16, 0, 12, 24]]);
}

#[test]
fn bands_meet_at_the_pitches_that_libraries_set() {
    for pitch in [0, 16, 24, 36, 48] {
        let band = b"\x1B*\x21\x01\0\xFF\xFF\xFF\n";
        assert_eq!(print(&[&[ESC, b'3', pitch][..], band, band].concat()).corners(), [(0, 0), (0, 24)]);
    }
}

#[test]
fn sixteen_greys_are_screened() {
    let plane = |colour: u8, byte| graphics(&[b'p', b'4', 1, 1, colour, 8, 0, 4, 0], &[byte; 4]);
    let paper =
        print(&[plane(49, 0xFF), plane(50, 0xF0), plane(51, 0xF0), plane(52, 0xF0), graphics(b"2", b"")].concat());
    let count = |columns: std::ops::Range<usize>| {
        drawing(&paper.elements[0]).iter().map(|row| row[columns.clone()].matches('#').count()).sum::<usize>()
    };
    assert_eq!([count(0..4), count(4..8)], [16, 9]);
}

#[test]
fn defined_letters_print_while_they_are_on_and_in_their_own_font() {
    let paper = print(b"\x1B&\x03AA\x01\xFF\0\0A\x1B%\x01AB\x1BM\x01A\x1BM\0\x1B?AA");
    let is_defined = |element: &Element| matches!(element.as_letter().unwrap().face, Face::Defined(_));
    assert_eq!(paper.elements.iter().map(is_defined).collect::<Vec<_>>(), [false, true, false, false, false]);
}

#[test]
fn a_logo_that_only_a_printer_has_is_warned_of() {
    for job in [&b"\x1Cp\x01\0"[..], b"\x1D/\0", &graphics(b"EK1\x01\x01", b"")] {
        assert_eq!((print(job).rows, print(job).notices), (0, vec![Notice::StoredLogo]));
    }
}

#[test]
fn a_declared_size_takes_no_memory_until_its_data_comes() {
    let cut_off = print(&[b"\x1Dv0\0\x01\0\xFF\xFF", ROWS].concat());
    assert_eq!((cut_off.boxes(), cut_off.notices), (vec![[0, 0, 8, 8]], vec![Notice::CutShort]));
    let huge = print(b"A\n\x1D8L\xFF\xFF\xFF\xFF0p0\x01\x011\xFF\xFF\xFF\xFFabc");
    assert_eq!((huge.text().as_str(), huge.notices), ("A", vec![Notice::CutShort, Notice::TooLarge]));
    assert_eq!(print(&graphics(b"q0\x01\x011\xFF\xFF\xFF\xFF", COLUMNS)).notices, [Notice::BadPicture]);
}

#[test]
fn upside_down_printing_turns_a_band_but_no_raster() {
    let placed = |picture: &[u8]| {
        let paper = print(&[b"\x1B{\x01A", picture, b"\nB\n"].concat());
        paper.elements.iter().map(|element| (element.x, element.quarter_turns)).collect::<Vec<_>>()
    };
    assert_eq!(placed(b"\x1B*\x01\x01\0\xFF"), [(564, 2), (563, 2), (564, 2)]);
    assert_eq!(placed(b"\x1Dv0\0\x01\0\x01\0\xF0"), [(564, 2), (0, 0), (564, 2)]);
    assert_eq!(placed(b"\x1D(L\x0B\x000p0\x01\x011\x08\0\x01\0\xF0\x1D(L\x02\x0002"), [(564, 2), (0, 0), (564, 2)]);
}
