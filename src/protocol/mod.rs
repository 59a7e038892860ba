//! Typed commands to bytes, and status bytes to states. No other module holds a printer's byte.

mod escpos;
mod pcos;
pub mod realtime;
pub mod status;
mod wincor;

pub use pcos::{ScanLine, least_scan_line, shortest_scan_line};
pub use wincor::pack_bits;

use crate::{
    printer::{ColourByte, CutType, Darkness, Dialect, Printer, Quality, Speed},
    units::{Dots, Rows},
};

const ESC: u8 = 0x1B;
const GS: u8 = 0x1D;
const DLE: u8 = 0x10;

/// One column of a band, with the bottom row in bit 0.
pub type Column = u64;

/// The sizes, in bytes, that the encoder weighs its choices by.
pub mod cost {
    pub const MOVE: usize = 4;
    pub const SPACING: usize = 3;
    pub const CODE: usize = 1;
    pub const FEED: usize = 3;
    /// The width byte in front of a glyph's columns.
    pub const GLYPH_HEADER: usize = 1;
    pub const IMAGE_HEADER: usize = 5;
    pub const LINE_HEADER: usize = 5;
    pub const REPEAT_HEADER: usize = 6;
    pub const BLOCK_HEADER: usize = 8;
}

#[derive(Clone, Copy, Debug)]
pub enum Command<'a> {
    /// NULs, which finish a command that an earlier job left open and are ignored otherwise.
    Padding(usize),
    /// Resets the printer and sets every mode that graphics depend on.
    Initialise,
    /// Undoes what `Initialise` did that would harm another program.
    Release,
    PackBits(bool),
    Darkness(Darkness),
    Speed(Speed),

    /// White paper, on an empty line.
    Feed(Rows),
    /// Prints the line. A printer whose bands end in LF always feeds 24 rows.
    PrintBand(Rows),
    MoveTo(Dots),
    /// White after each glyph.
    Spacing(Dots),

    /// Columns added to the line, as bytes.
    Image(Quality, &'a [u8]),
    LineGraphics(&'a [u8]),
    RepeatRow {
        skip_bytes: u8,
        row: &'a [u8],
        times: u8,
    },
    Raster {
        stride: usize,
        rows: &'a [u8],
    },
    Graphics {
        stride: usize,
        rows: &'a [u8],
    },
    ScanLine(ColourByte, &'a ScanLine),

    UseGlyphs(bool),
    /// Glyphs for consecutive codes.
    Define {
        first_code: u8,
        height: Rows,
        glyphs: &'a [&'a [Column]],
    },
    Glyph(u8),

    /// Feeds to the knife first, in the dialects that can.
    Cut(CutType),
    /// Drawers count from 0.
    OpenDrawer {
        drawer: u8,
        milliseconds: usize,
    },
    Beep,

    /// Answered at once, ahead of the print data.
    AskStatus,
    /// Answered when everything before it has printed.
    Mark,
    ReportChanges(bool),
    /// Retries a cut that failed.
    Recover,
}

impl Command<'_> {
    pub fn write(self, printer: &Printer, out: &mut Vec<u8>) {
        match (self, printer.dialect) {
            (Command::Padding(count), _) => out.resize(out.len() + count, 0),
            (Command::Glyph(code), _) => out.push(code),
            (_, Dialect::EscPos) => escpos::write(self, printer, out),
            (_, Dialect::Wincor) => wincor::write(self, printer, out),
            (_, Dialect::Pcos) => pcos::write(self, out),
        }
    }
}

pub fn to_bytes(commands: &[Command], printer: &Printer) -> Vec<u8> {
    let mut bytes = Vec::new();
    commands.iter().for_each(|command| command.write(printer, &mut bytes));
    bytes
}

/// The most data that one of our commands can leave a printer waiting for.
pub fn longest_command(printer: &Printer) -> usize {
    match printer.dialect {
        Dialect::Pcos => 256,
        Dialect::Wincor => 3 * printer.width.0 + cost::IMAGE_HEADER,
        Dialect::EscPos => {
            (3 * printer.width.0).max(printer.block_rows.0 * printer.width.bytes()) + 2 * cost::BLOCK_HEADER
        }
    }
}

/// Appends columns as every dialect lays them out: left to right, each from its top byte down.
pub fn write_columns(columns: &[Column], height: Rows, out: &mut Vec<u8>) {
    let unused = size_of::<Column>() - height.0 / 8;
    // Copying whole words and taking back the excess is quicker than copying three bytes.
    for column in columns {
        out.extend_from_slice(&(column << (8 * unused)).to_be_bytes());
        out.truncate(out.len() - unused);
    }
}

/// The part of a definition that the three dialects share.
fn write_glyphs(first_code: u8, height: Rows, glyphs: &[&[Column]], out: &mut Vec<u8>) {
    out.extend([first_code, first_code + (glyphs.len() - 1) as u8]);
    for glyph in glyphs {
        out.push(glyph.len() as u8);
        write_columns(glyph, height, out);
    }
}

fn low_high(number: usize) -> [u8; 2] {
    (number as u16).to_le_bytes()
}

/// A length as a series of counts that each fit a byte.
fn in_steps(total: usize, step: usize) -> impl Iterator<Item = u8> {
    (0..total).step_by(step).map(move |done| (total - done).min(step) as u8)
}

#[cfg(test)]
mod tests;
