use proptest::{
    prelude::Rng,
    test_runner::{RngAlgorithm, TestRng},
};

use super::*;

const PDF: &str = "%PDF-1.4\n1 0 obj<</Type/Catalog>>endobj\n";

#[track_caller]
fn assert_kind(kind: Kind, files: &[&[u8]]) {
    for bytes in files {
        assert_eq!(of(bytes, Hint::None).ok(), Some(kind), "{}", bytes.escape_ascii());
    }
}

#[test]
fn text_may_start_with_any_signature() {
    let starts = ["P1", "P4", "P5 12 50", "P7", "BM", "BMW Motors", "//", "/*", "#!", "%", "%!", "%! SALE", "%PDF"];
    for start in starts.into_iter().chain(["GIF89a", "RaStafari", "UNIRAST", "MZ", "ID3", "PK", "II*", "<b>", "RIFF"]) {
        assert_kind(Kind::Text, &[format!("{start} 3 CAR PARK\nTOTAL 2.00\n").as_bytes()]);
        assert_kind(Kind::Commands, &[format!("{start} 3 CAR PARK\nTOTAL 2.00\n\x1DV\0").as_bytes()]);
    }
    assert_kind(Kind::Text, &[b"P1\n12 3\n45\n", b"Files start with %PDF-1.4\n", b"Tea\x07 2\n\x1A", b"a\x1D21\n"]);
}

#[test]
fn terminal_codes_and_utf_16_are_not_printer_commands() {
    assert_kind(Kind::Text, &[b"\x1B[1;31mTOTAL\x1B(B\x1B[m\x1B[K\n", b"\x1B[H\x1B[2J\x1B]8;;x\x07link\n"]);
    // These letters hold the bytes of GS and ESC.
    let text = "\u{201d}Tea\u{201d} \u{41b}\u{401b}\u{561d} 12.50\n";
    assert_kind(Kind::Text, &[&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>()]);
    assert_kind(Kind::Text, &[&text.encode_utf16().flat_map(u16::to_be_bytes).collect::<Vec<_>>()]);
}

#[test]
fn commands_are_known_in_each_dialect_wherever_they_stand() {
    let picture = [&b"\x1Dv0\0\x10\0\x10\0"[..], &(0..=255).collect::<Vec<u8>>()].concat();
    assert_kind(
        Kind::Commands,
        &[
            b"\x1Bp\0\x19\xFA",
            b"\x10\x14\x01\0\x05",
            b"\x1Ba1SHOP\n\x1Ba0Tea\n\x1Bi",
            b"Caf\x82 2.50\n\n\x1DVA\x03\n",
            b"Tea\n\x1DVA",
            b"Tea\n\x1BE\x01TOTAL\n\n\n",
            b"\x1B@\x12V\x01\0\x01\x02\x03\x04\x05\x06",
            &picture,
            b"\0\0\0\0\0\x1B*1\x02\0\x01\x02",
            b"Tea\n\n\x19",
            b"Tea\r\n\x1Bv",
            b"\x1Bx\x01",
            b"\x1B[P\x0DTea\r\n",
            b"\x07",
            b"\x1B*rA\x1B*rP0\0b\x04\0\x01\x02\x03\x04",
            b"\x1B\x1Ea\0\x1B*rAb\x08\0\x01\x02\x03\x04\x01\x02\x03\x04\x1B*rB",
            b"\x1B\x1DS\x01\x04\0\x02\0\0\x01\x02\x03\x04\x01\x02\x03\x04",
            b"\x1B\x1Da\x01SHOP\n\x1B\x1Cp\x01\0",
            b"\x1B\x07\x14\x14\x07",
            b"\x1C",
            b"Grill\r\n\x0FBean stew 6.40\r\n\x12\r\n\x1DV\0",
            b"\x0EGrill\x14\n\x0FStew\x12\n\x0FTea\x12\n\x0FPie\x12\n\x1Bi",
            b"\x1DX\x06\x1Bt\0Order 58\n1 Bean stew\n",
            b"\x1B4\x01\x1Db\0\x1B\x7F\0\0Order 58\n\x1DV\x01",
        ],
    );
}

#[test]
fn only_the_hint_settles_a_pulse_in_the_midst_of_text() {
    let note = b"Note: \x1Bp\0\x19\xFA thanks\n";
    assert_eq!([Hint::Text, Hint::None].map(|hint| of(note, hint).unwrap()), [Kind::Text, Kind::Commands]);
}

#[test]
fn documents_are_found_after_junk() {
    for junk in
        ["", "\r\n", "\u{FEFF}", "HTTP/1.1 200 OK\r\n\r\n", &"Notice: x\n".repeat(500), "\x1B%-12345X@PJL\n", "\0\x01"]
    {
        assert_kind(Kind::Pdf(junk.len()), &[format!("{junk}{PDF}").as_bytes()]);
    }
    for junk in ["", "\n", "\x04", "\x1B%-12345X@PJL ENTER LANGUAGE=POSTSCRIPT\n"] {
        assert_kind(Kind::PostScript(junk.len()), &[format!("{junk}%!\nshowpage\n").as_bytes()]);
    }
    assert_kind(Kind::Picture(ImageFormat::Pnm), &[b"P1\n# x\n2 2\n0 1 1 0\n", b"P5 2 1 255 ab", b"P4 8 1\n\x01"]);
    assert_kind(Kind::Picture(ImageFormat::Jpeg), &[b"\xFF\xD8\xFF\xDB\0\x43"]);
}

#[test]
fn other_formats_are_refused_by_name() {
    let tar = [&b"a.pdf"[..], &[0; 252], b"ustar", &[0; 250], PDF.as_bytes()].concat();
    for (bytes, name) in [
        (&b"\0\0\0\x18ftypheic\0\0\0\0mif1heic\0\0\0\0"[..], "HEIC"),
        (b"PK\x03\x04\x14\0\0\0\x08\0\0\0\0\0", "ZIP"),
        (&tar, "TAR"),
        (b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1\0\0\0\0\0\0\0\0", "ffice"),
        (b"\x1BE\x1B&l0O\x1B(s3BTea", "PCL"),
        (&[0; 600], "unknown format"),
    ] {
        let error = of(bytes, Hint::Text).unwrap_err().to_string();
        assert!(error.contains(name), "{error}");
    }
}

#[test]
fn noise_is_never_taken_for_commands_or_text() {
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[1; 32]);
    for length in (200..20_000).step_by(10) {
        let mut bytes = vec![0; length];
        random.fill_bytes(&mut bytes);
        assert!(of(&bytes, Hint::None).is_err(), "{}", bytes[..40].escape_ascii());
    }
}
