//! `make demo`: one PDF, printed with `lp` through a private CUPS and its serial backend to each of four printers.

#[path = "../support/mod.rs"]
mod support;

use std::{fs, path::PathBuf};

use support::{cups::Cups, emulator::Emulator, *};

fn main() {
    let folder = PathBuf::from(std::env::args().nth(1).expect("name the folder for the results"));
    fs::create_dir_all(&folder).unwrap();
    let cups = Cups::start();
    let mut table = format!("{:<20} {:<8} {:>6} {:>15}  Paper\n", "Printer", "Mode", "Bytes", "At 19200 baud");
    for (model, plain) in FIRST_FOUR {
        let mut printer = Emulator::start(model, "--pty");
        cups.add_queue(model, model, &printer.uri);
        let papers = [plain, "Glyphs"].map(|mode| {
            cups.lp(model, &format!("-o GraphicsMode={mode}"), &sample("receipt-sans.pdf"));
            let (paper, bytes) = (printer.receipt(), printer.bytes_of_last_receipt());
            let path = folder.join(format!("{model}-{}.png", mode.to_lowercase()));
            paper.save(&path).unwrap();
            table +=
                &format!("{model:<20} {mode:<8} {bytes:>6} {:>13.1} s  {}\n", bytes as f64 / 1920.0, path.display());
            paper
        });
        paper::assert_same(&papers[1], &papers[0], model);
        cups.wait_until_idle(model);
    }
    fs::write(folder.join("bytes.txt"), &table).unwrap();
    println!("\n{table}\nBoth modes printed the same dots. The table is in {}.", folder.join("bytes.txt").display());
}
