//! `make demo`: PDFs printed with `lp`, through a private CUPS and its serial backend, to emulated printers.

#[path = "../support/mod.rs"]
mod support;

use std::{fs, path::Path, process::Command};

use image::{GrayImage, imageops};
use support::{cups::Cups, emulator::Emulator, *};

/// What a serial line carries at 19200 baud.
const BYTES_A_SECOND: f64 = 1920.0;
const DOTS_A_MILLIMETRE: u32 = 8;

/// A queue and its printer.
struct Counter<'a> {
    cups: &'a Cups,
    model: &'static str,
    printer: Emulator,
}

impl Counter<'_> {
    /// The paper, and the bytes that it took.
    fn print(&mut self, file: &Path, arguments: &str) -> (GrayImage, usize) {
        self.cups.lp(self.model, arguments, file);
        let paper = self.printer.receipt();
        self.cups.wait_until_idle(self.model);
        (paper, self.printer.bytes_of_last_receipt())
    }
}

fn main() {
    let folder = std::env::args().nth(1).expect("name the folder for the results");
    let folder = Path::new(&folder);
    fs::create_dir_all(folder).unwrap();
    let cups = Cups::start();
    let mut counters = FIRST_FOUR.map(|(model, plain)| {
        let printer = Emulator::start(model, "--pty");
        cups.add_queue(model, model, &printer.uri);
        (Counter { cups: &cups, model, printer }, plain)
    });
    compare_modes(&mut counters, folder);
    let (counter, plain) = &mut counters[0];
    lay_out_a_web_receipt(counter, plain, folder);
}

fn compare_modes(counters: &mut [(Counter, &str)], folder: &Path) {
    println!(
        "\nA 30-item receipt, sent as a picture and with each repeated letter sent once. The dots are the same.\n"
    );
    let mut table = format!("{:<20} {:<8} {:>6} {:>15}  Paper\n", "Printer", "Mode", "Bytes", "At 19200 baud");
    for (counter, plain) in counters {
        let model = counter.model;
        let papers = [*plain, "Glyphs"].map(|mode| {
            let (paper, bytes) = counter.print(&sample("receipt-sans.pdf"), &format!("-o GraphicsMode={mode}"));
            let path = folder.join(format!("{model}-{}.png", mode.to_lowercase()));
            paper.save(&path).unwrap();
            let seconds = bytes as f64 / BYTES_A_SECOND;
            table += &format!("{model:<20} {mode:<8} {bytes:>6} {seconds:>13.1} s  {}\n", path.display());
            paper
        });
        paper::assert_same(&papers[1], &papers[0], model);
    }
    fs::write(folder.join("bytes.txt"), &table).unwrap();
    println!("{table}");
}

fn lay_out_a_web_receipt(counter: &mut Counter, plain: &str, folder: &Path) {
    let file = project("tests/pages/header.pdf");
    // As a plain driver prints it: the header and footer stay, and make the page too wide for the roll.
    let (shrunk, _) = counter.print(&file, "-o Fit=Shrink -o BrowserHeaders=True");
    let (as_picture, picture_bytes) = counter.print(&file, &format!("-o GraphicsMode={plain}"));
    let (laid_out, bytes) = counter.print(&file, "");
    paper::assert_same(&laid_out, &as_picture, counter.model);

    let page = image::load_from_memory(&run(Command::new("pdftoppm").args(["-gray", "-r", "72"]).arg(&file)));
    let path = folder.join("web-receipt.png");
    side_by_side(&[&page.unwrap().into_luma8(), &shrunk, &laid_out]).save(&path).unwrap();

    let cost = |bytes: usize| format!("{bytes} bytes, {:.1} s at 19200 baud", bytes as f64 / BYTES_A_SECOND);
    println!("An A4 web receipt with the browser's header and footer, to a {}:\n", counter.model);
    for (way, paper) in [("Shrunk to fit", &shrunk), ("Laid out for the roll", &laid_out)] {
        let [line, length] = [usual_line(paper), paper.height()].map(|dots| dots as f64 / DOTS_A_MILLIMETRE as f64);
        println!("  {way:<22} lines of text {line:.1} mm tall, on {length:.0} mm of paper");
    }
    println!("  {:<22} {}", "Sent as a picture", cost(picture_bytes));
    let saved = 100 - 100 * bytes / picture_bytes;
    println!("  {:<22} {}: {saved}% saved", "Sent by a bare lp", cost(bytes));
    println!("\nSee the page, the shrunk paper and the laid-out paper in {}", path.display());
}

/// The median height of a line of ink, in dots.
fn usual_line(paper: &GrayImage) -> u32 {
    let mut heights: Vec<_> = paper::lines(paper).iter().map(|rows| rows.end - rows.start).collect();
    heights.sort();
    heights[heights.len() / 2]
}

fn side_by_side(pictures: &[&GrayImage]) -> GrayImage {
    let gap = 3 * DOTS_A_MILLIMETRE;
    let width = pictures.iter().map(|picture| picture.width() + gap).sum::<u32>() + gap;
    let height = pictures.iter().map(|picture| picture.height()).max().unwrap() + 2 * gap;
    let (mut all, mut left) = (GrayImage::from_pixel(width, height, [160].into()), gap);
    for picture in pictures {
        imageops::replace(&mut all, *picture, left.into(), gap.into());
        left += picture.width() + gap;
    }
    all
}
