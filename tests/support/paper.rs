//! Looking at paper.

use std::{ops::Range, path::Path, process::Command};

use image::{GrayImage, imageops};

use super::{Desk, attempt, run, text};

/// The white rows above a cut, at 203 dpi.
pub const CUT_MARGIN: u32 = 24;

pub fn open(path: &Path) -> GrayImage {
    image::open(path).unwrap_or_else(|cause| panic!("{}: {cause}", path.display())).into_luma8()
}

pub fn draw(width: u32, height: u32, is_black: impl Fn(u32, u32) -> bool) -> GrayImage {
    GrayImage::from_fn(width, height, |x, y| [if is_black(x, y) { 0 } else { 255 }].into())
}

/// The black dots, in reading order. Cut marks are too pale to count.
pub fn ink(paper: &GrayImage) -> Vec<(u32, u32)> {
    paper.enumerate_pixels().filter(|(.., pixel)| pixel[0] < 128).map(|(x, y, _)| (x, y)).collect()
}

/// The columns and rows that hold ink.
pub fn ink_box(paper: &GrayImage) -> (Range<u32>, Range<u32>) {
    let ink = ink(paper);
    let span = |places: Vec<u32>| *places.iter().min().expect("the paper is blank")..places.iter().max().unwrap() + 1;
    (span(ink.iter().map(|dot| dot.0).collect()), span(ink.iter().map(|dot| dot.1).collect()))
}

/// The rows of each line of text.
pub fn lines(paper: &GrayImage) -> Vec<Range<u32>> {
    let mut lines: Vec<Range<u32>> = Vec::new();
    for (_, y) in ink(paper) {
        match lines.last_mut() {
            Some(line) if y <= line.end + 2 => line.end = y + 1,
            _ => lines.push(y..y + 1),
        }
    }
    lines
}

/// Both have the same black dots, and some: two blank papers would agree whatever had gone wrong.
#[track_caller]
pub fn assert_same(paper: &GrayImage, expected: &GrayImage, context: &str) {
    let (printed, wanted) = (ink(paper), ink(expected));
    assert!(!wanted.is_empty(), "{context}: the expected paper is blank");
    let first_difference = printed.iter().zip(&wanted).find(|(printed, wanted)| printed != wanted);
    assert!(
        printed == wanted,
        "{context}: {} dots for {}; first difference {first_difference:?}",
        printed.len(),
        wanted.len()
    );
}

/// Whether `paper` has ink, and is `whole` down to its last inked row.
pub fn is_start_of(paper: &GrayImage, whole: &GrayImage) -> bool {
    let printed = ink(paper);
    let Some(&(_, last_row)) = printed.last() else { return false };
    ink(whole).into_iter().take_while(|&(_, y)| y <= last_row).eq(printed)
}

/// With the white margins that real paper has.
fn framed(paper: &GrayImage) -> GrayImage {
    let mut framed = GrayImage::from_pixel(paper.width() + 80, paper.height() + 80, [255].into());
    imageops::overlay(&mut framed, &draw(paper.width(), paper.height(), |x, y| paper[(x, y)][0] < 128), 40, 40);
    framed
}

/// The codes that zbarimg reads, sorted.
pub fn scan(paper: &GrayImage) -> Vec<String> {
    let output =
        attempt(Command::new("zbarimg").args(["-q", "--nodbus"]).arg(Desk::new().save("paper.png", &framed(paper))));
    let mut codes: Vec<_> = text(&output.stdout).lines().map(str::to_owned).collect();
    codes.sort();
    codes
}

/// The text that tesseract reads.
pub fn read(paper: &GrayImage) -> String {
    tesseract(paper, "txt")
}

/// Each word that tesseract reads, with its columns and rows.
pub fn words(paper: &GrayImage) -> Vec<(String, Range<u32>, Range<u32>)> {
    let word = |line: &str| {
        let fields: Vec<_> = line.split('\t').collect();
        let [left, top, width, height] = [6, 7, 8, 9].map(|index| fields[index].parse::<u32>().unwrap());
        let (left, top) = (left.saturating_sub(40), top.saturating_sub(40));
        (fields[11].to_owned(), left..left + width, top..top + height)
    };
    tesseract(paper, "tsv").lines().filter(|line| line.starts_with('5')).map(word).collect()
}

fn tesseract(paper: &GrayImage, format: &str) -> String {
    let desk = Desk::new();
    text(&run(Command::new("tesseract")
        .arg(desk.save("paper.png", &framed(paper)))
        .args(["-", "--psm", "6", format])
        .env("OMP_THREAD_LIMIT", "1")))
}

/// How alike two pictures look from a distance, from -1 to 1.
pub fn correlation(a: &GrayImage, b: &GrayImage) -> f64 {
    let blurred = |picture: &GrayImage| {
        let small = imageops::resize(picture, 96, 64, imageops::Triangle);
        let mean = small.iter().map(|&grey| f64::from(grey)).sum::<f64>() / small.len() as f64;
        small.iter().map(|&grey| f64::from(grey) - mean).collect::<Vec<_>>()
    };
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (a, b) = (blurred(a), blurred(b));
    dot(&a, &b) / (dot(&a, &a) * dot(&b, &b)).sqrt()
}

/// Each of `lines` is within one line of the paper, in this order.
#[track_caller]
pub fn assert_lines(paper: &GrayImage, lines: &[&str]) {
    let words = read(paper);
    let mut printed = words.lines().map(|line| line.replace(' ', ""));
    for line in lines {
        assert!(printed.any(|printed| printed.contains(&line.replace(' ', ""))), "{line} is not in place in\n{words}");
    }
}
