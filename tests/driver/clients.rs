//! One receipt from each of five till libraries, through `lp` to Stars of both widths.
//!
//! The files `<library>-receipt.bin` are what escpos-php, receiptline and node-thermal-printer made of the same
//! receipt, for an Epson of 48 columns.

use std::{
    fs,
    path::{Path, PathBuf},
};

use escpos::{
    driver::FileDriver,
    printer::Printer,
    printer_options::PrinterOptions,
    utils::{CashDrawer, JustifyMode, PageCode, Protocol, UnderlineMode},
};
use image::GrayImage;

use crate::support::{cups::Till, paper::*, *};

const CODES: [&str; 2] = ["EAN-13:4006381333931", "QR-Code:https://harbour.example/r/7"];
const TABLE: [[&str; 3]; 3] = [["Item", "Qty", "Price"], ["Rye bread", "2", "7.80"], ["Lemon tart", "12", "45.60"]];
/// Dots by which the edges of two letters may differ though their cells agree, as their shapes and fonts do.
const LETTER_EDGE: u32 = 3;

/// Its window is off its middle, so that it shows a picture that has been mirrored.
fn logo() -> GrayImage {
    draw(96, 32, |x, y| !((16..40).contains(&x) && (8..24).contains(&y)))
}

fn recorded(library: &str) -> PathBuf {
    project(&format!("tests/jobs/{library}-receipt.bin"))
}

fn write_with_escpos_crate(file: &Path) -> escpos::errors::Result<()> {
    let options = PrinterOptions::new(Some(PageCode::PC858), None, 48);
    let mut till = Printer::new(FileDriver::open(file)?, Protocol::default(), Some(options));
    // The crate's own pictures need a feature that would bring in a second image decoder.
    let pack = |greys: &[u8]| greys.iter().fold(0, |byte, &grey| 2 * byte + u8::from(grey == 0));
    let rows: Vec<u8> = logo().chunks(8).map(pack).collect();
    till.init()?.justify(JustifyMode::CENTER)?.custom(b"\x1Dv0\0\x0C\0\x20\0")?.custom(&rows)?.feed()?;
    till.size(2, 2)?.writeln("HARBOUR")?.reset_size()?;
    till.underline(UnderlineMode::Single)?.writeln("Café and bakery")?.underline(UnderlineMode::None)?;
    till.justify(JustifyMode::LEFT)?;
    for [name, count, price] in TABLE {
        till.writeln(&format!("{name:<30}{count:>6}{price:>12}"))?;
    }
    till.bold(true)?.writeln(&format!("{:<36}{:>12}", "TOTAL", "53.40"))?.bold(false)?.feed()?;
    till.justify(JustifyMode::CENTER)?.ean13("400638133393")?.feed()?.qrcode("https://harbour.example/r/7")?.feed()?;
    till.cash_drawer(CashDrawer::Pin2)?.print_cut().map(drop)
}

/// Takes the next receipt, which must be the only one, and checks all that is on it.
#[track_caller]
fn assert_printed(till: &mut Till, library: &str) {
    let paper = till.printer.receipt();
    till.cups.wait_until_idle("till");
    assert_eq!((till.printer.receipts_waiting(), till.cups.job_complaints()), (0, vec![]), "{library}");
    let pulses = || till.printer.news("drawer").len();
    wait_for("the drawer", || (pulses() >= till.printer.news("receipt").len()).then_some(()));
    assert_eq!(pulses(), till.printer.news("receipt").len(), "{library}");
    assert_eq!(scan(&paper), CODES, "{library}");

    let top = ink_box(&paper).1.start;
    let picture = image::imageops::crop_imm(&paper, (paper.width() - 96) / 2, top, 96, 32).to_image();
    assert_same(&picture, &logo(), library);

    // The codes would only slow the reading down.
    let bars = lines(&paper).into_iter().find(|rows| rows.len() >= 60).expect("there is no bar code");
    let words = words(&draw(paper.width(), bars.start, |x, y| y >= top + 32 && paper[(x, y)][0] < 128));
    let all: Vec<&str> = words.iter().map(|(word, ..)| word.as_str()).collect();
    let expected = format!("HARBOUR Café and bakery {} TOTAL 53.40", TABLE.concat().join(" "));
    assert_eq!(all.join(" "), expected, "{library}");
    let end = |word: &str| words[all.iter().position(|it| *it == word).unwrap()].1.end;
    for column in [&["Qty", "2", "12"][..], &["Price", "7.80", "45.60", "53.40"]] {
        assert!(column.iter().all(|word| end(word).abs_diff(end(column[0])) <= LETTER_EDGE), "{library}: {words:?}");
    }
}

fn assert_every_library_prints(mut till: Till) {
    let crates = till.cups.desk.write("escpos.bin", "");
    write_with_escpos_crate(&crates).unwrap();
    for file in ["escpos-php", "receiptline", "node-thermal-printer"].map(recorded).into_iter().chain([crates]) {
        till.cups.lp_piped("till", "", &file);
        assert_printed(&mut till, &file.display().to_string());
    }
    let python = Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("python").join("bin/python");
    run(till.cups.command(python).arg(project("tests/tills/python_escpos_receipt.py")).arg("till"));
    assert_printed(&mut till, "python-escpos");
}

#[test]
fn five_libraries_print_on_an_80_mm_star() {
    assert_every_library_prints(Till::new("star-tsp143", ""));
}

#[test]
fn five_libraries_print_on_a_58_mm_star() {
    let till = Till::new("star-mpop", "");
    // python-escpos marks its jobs raw, and this printer could have been switched to take them.
    run(till.cups.command("lpadmin").args(["-p", "till", "-o", "TillCommands=Redraw"]));
    assert_every_library_prints(till);
}

/// The left and right of each word, picture and code, and how far its line ends below the first. Tops differ by the font.
fn pieces(paper: &GrayImage) -> Vec<[u32; 3]> {
    /// Dots: more than the white beside any letter, and less than a blank with that.
    const WORD_GAP: u32 = 13;
    let (black, first, mut pieces) = (ink(paper), lines(paper)[0].end, Vec::new());
    for rows in lines(paper) {
        let mut columns: Vec<u32> = black.iter().filter(|(_, y)| rows.contains(y)).map(|&(x, _)| x).collect();
        columns.sort_unstable();
        let words = columns.chunk_by(|one, next| next - one <= WORD_GAP);
        pieces.extend(words.map(|word| [word[0], word[word.len() - 1], rows.end - first]));
    }
    pieces
}

#[test]
fn escpost_render_puts_everything_in_the_same_place() {
    let moves = b"\x1B@\x1DP\xCB\xCBTea\t2\t5.00\n\x1BD\x04\x14\0\tBun\t1.20\n\x1B$\x2C\x01VAT\x1B\\\x3C\x0020\n\
        \x1B3\x32\x1BM1Small  print  \x1BM0by  large\n\x1B \x02Spaced\x1B \0\x1BJ\x46\x1B2\
        \x1DL\x30\0\x1DW\xF0\0\x1Ba2Right\n\x1Ba1Middle\n\x1Ba0Wrapped  at  the  end  of  the  area\n";
    let job = [&moves[..], &fs::read(recorded("escpos-php")).unwrap()].concat();
    let rendered = escpost_render::render(&job, escpost_profiles::resolver::resolve("REFERENCE").unwrap()).unwrap();
    let surface = &rendered.sheets[0].surface;
    let expected = pieces(&draw(surface.width(), surface.height(), |x, y| surface.is_printed(x, y)));
    let placed = pieces(&preview("star-tsp143", &Desk::new().write("job.bin", job), ""));
    assert!(placed.len() == expected.len() && placed.len() > 30, "{placed:?}\n{expected:?}");
    for (ours, theirs) in placed.iter().zip(&expected) {
        let is_near = ours.iter().zip(theirs).all(|(one, other)| one.abs_diff(*other) <= LETTER_EDGE);
        assert!(is_near, "{ours:?} for {theirs:?}");
    }
}
