//! What to say to a printer, and what its replies mean. The encoder and the link get every byte that they send from
//! here, so neither needs to know a dialect.
//!
//! Typed commands, rows and columns go in, and their bytes and costs come out. Each dialect is one file that
//! implements [`CommandSet`]. What a dialect may lack is an `Option` there, so that it cannot be written by mistake.

mod blocks;
mod escpos;
mod pcos;
mod realtime;
mod star;
mod star_prnt;
mod star_raster;
pub mod status;
mod wincor;

use realtime::Lead;
pub use realtime::Realtime;

use crate::{
    bitmap,
    printer::{Buzz, CutType, Darkness, Dialect, GlyphStore, GraphicsMode, Logo, Printer, Quality, Settings, Speed},
    units::{Dots, Rows},
};
use status::{Recovery, ReplyParser, Witness};

const ESC: u8 = 0x1B;
const FS: u8 = 0x1C;
const GS: u8 = 0x1D;
const DLE: u8 = 0x10;

/// One column of a band, with the bottom row in bit 0.
pub type Column = u64;

/// The commands of a dialect.
pub fn command_set(dialect: Dialect) -> &'static dyn CommandSet {
    match dialect {
        Dialect::EscPos => &escpos::EscPos,
        Dialect::Wincor => &wincor::Wincor,
        Dialect::Pcos => &pcos::Pcos,
        Dialect::StarRaster => &star::Star(star_raster::StarRaster),
        Dialect::StarPrnt => &star::Star(star_prnt::StarPrnt),
    }
}

/// What a job asks of the printer besides paper.
#[derive(Clone, Copy, Debug)]
pub enum Command {
    Darkness(Darkness),
    Speed(Speed),
    /// Feeds to the knife first, in the dialects that can.
    Cut(CutType),
    FeedToTearBar,
    Seek(Seek),
    /// Feeds to the gap or the mark after a label, and cuts there.
    CutLabel(CutType),
    /// Drawers count from 0.
    OpenDrawer {
        drawer: u8,
        milliseconds: usize,
    },
    Beep(Buzz),
}

/// A place on the paper that a sensor finds.
#[derive(Clone, Copy, Debug)]
pub enum Seek {
    /// The start of print on the label that is under the head, and on the next unless this one is unused.
    ThisLabel,
    NextLabel,
    /// The next black mark on the paper.
    Mark,
}

/// A dialect's bytes. `printer` settles what differs between the models that speak it.
pub trait CommandSet {
    /// Resets the printer and sets every mode that graphics depend on.
    fn initialise(&self, printer: &Printer) -> Vec<u8>;

    /// The NULs that open a job although the one before it ended well.
    fn opening_padding(&self, printer: &Printer, _: &Settings) -> usize {
        printer.opening_padding
    }

    /// Leaves the modes of `initialise`, the bands and the glyphs as they are after switching on.
    fn release(&self, settings: &Settings) -> Vec<u8>;

    /// Sets the further modes that one job's settings call for, after its darkness and speed.
    fn opening(&self, _: &Printer, _: &Settings) -> Vec<u8> {
        Vec::new()
    }

    /// Undoes what the settings called for, where `release` is not known to.
    fn closing(&self, _: &Printer, _: &Settings) -> Vec<u8> {
        Vec::new()
    }

    /// `None` if the printer has no such command.
    fn command(&self, printer: &Printer, command: Command) -> Option<Vec<u8>>;

    /// Prints a stored logo, centred, after `closing`. It may leave any mode changed, and the glyphs gone.
    /// `None` for a kind of logo that the dialect lacks.
    fn logo(&self, printer: &Printer, settings: &Settings, logo: &Logo) -> Option<Vec<u8>>;

    /// The most bytes that one of our commands can leave the printer waiting for.
    fn longest_command(&self, printer: &Printer, settings: &Settings) -> usize;

    /// The sequences that must be kept out of pictures.
    fn realtime(&self) -> Realtime;

    /// White paper, on an empty line.
    fn feed(&self, rows: Rows, out: &mut Vec<u8>);

    /// Whether `feed` moves the paper by the very rows asked for. If not, it is only used after a picture.
    fn feeds_exactly(&self) -> bool {
        true
    }

    /// Prints the images and glyphs in the line. A printer whose bands do not end in a feed always moves 24 rows.
    fn print_line(&self, _: &Printer, rows: Rows, out: &mut Vec<u8>) {
        self.feed(rows, out)
    }

    /// The row commands of `mode`, or for a mode made of bands, those that the printer has besides.
    fn rows(&self, printer: &Printer, settings: &Settings, mode: GraphicsMode) -> Option<Box<dyn RowCommands>>;

    /// About the fewest bytes that a row takes without glyphs.
    fn least_row_bytes(&self, row: &[u8], _repeats: bool) -> usize {
        bitmap::without_white_tail(row).len()
    }

    /// The commands that place images in a line, if the dialect has them.
    fn bands(&self) -> Option<&dyn BandCommands>;

    /// The commands that define glyphs, if the dialect has them.
    fn glyphs(&self) -> Option<&dyn GlyphCommands>;

    /// A request that is answered at once, ahead of the print data.
    fn ask_status(&self, printer: &Printer) -> Vec<u8>;

    /// Whether the answer names every fault that stops the printer.
    fn tells_every_fault(&self) -> bool {
        true
    }

    /// A request that is answered when everything before it has printed.
    fn checkpoint(&self) -> Vec<u8>;

    /// Whether a checkpoint gets no reply of its own, but is counted in the answers to `ask_status`. Such a checkpoint
    /// stops the paper, so none is sent inside a receipt.
    fn counts_checkpoints(&self) -> bool {
        false
    }

    /// How the printer can show that it has not restarted, if it can.
    fn witness(&self, printer: &Printer) -> Option<Witness>;

    /// Turns on or off the reports that a printer sends by itself when its state changes.
    fn report_changes(&self, on: bool) -> Vec<u8>;

    /// The command that gets the printer out of an error, if there is one.
    fn recovery(&self) -> Option<Recovery>;

    /// For a printer that can start up in a language without our requests: brings it back, and resets it.
    fn wake(&self) -> Option<Vec<u8>> {
        None
    }

    /// A new parser for what this printer sends back.
    fn reply_parser(&self, printer: &Printer) -> Box<dyn ReplyParser>;
}

/// Commands that print packed rows of dots at once, on an empty line.
pub trait RowCommands {
    /// Whether white rows are left to `CommandSet::feed`.
    fn skips_white(&self) -> bool;

    /// Whether a row's command carries the white on its left, and starts at the margin of `BandCommands::set_margin`.
    fn sends_indent(&self) -> bool {
        false
    }

    /// Roughly the bytes that `row` takes after the row `above`.
    fn cost(&self, row: &[u8], above: Option<&[u8]>) -> usize;

    /// Whether the row spells a real-time sequence that only a changed dot can break.
    fn changes_dots(&self, row: &[u8]) -> bool;

    /// Writes the first of `rows`, and those after it that go into the same command. `above` was written just before.
    fn write(&self, rows: &[&[u8]], above: Option<&[u8]>, out: &mut Vec<u8>) -> Written;
}

/// What one row command covered.
pub struct Written {
    pub rows: usize,
    pub changed_dots: usize,
}

/// Commands that put images and glyphs at any dot of a line.
pub trait BandCommands {
    /// The bytes that these commands take.
    fn costs(&self) -> BandCosts;

    /// Adds columns, laid out by `write_columns`, at the print position.
    fn image(&self, quality: Quality, columns: &[u8], out: &mut Vec<u8>);

    /// Moves the print position to `x` dots from the margin.
    fn move_to(&self, x: Dots, out: &mut Vec<u8>);

    /// Sets the white that follows each glyph.
    fn set_spacing(&self, spacing: Dots, out: &mut Vec<u8>);

    /// Sets where lines start and moves count from, on an empty line. It takes the bytes of a move.
    fn set_margin(&self, margin: Dots, out: &mut Vec<u8>);

    /// Sets the rows that `feed_line` moves. It takes the bytes of a change of spacing.
    fn set_pitch(&self, printer: &Printer, pitch: Rows, out: &mut Vec<u8>);

    /// Prints the line and moves on by the pitch, in one byte.
    fn feed_line(&self, out: &mut Vec<u8>);
}

/// The bytes that each of the `BandCommands` takes, columns aside.
#[derive(Clone, Copy)]
pub struct BandCosts {
    pub image: usize,
    pub move_to: usize,
    pub set_spacing: usize,
}

/// Commands for user-defined glyphs. A glyph is printed by sending its one-byte code.
pub trait GlyphCommands {
    /// The default is for definitions made by `write_glyphs`, and lines that end in a three-byte feed.
    fn costs(&self) -> GlyphCosts {
        GlyphCosts { header: 1, line: 3 }
    }

    /// Comes before the first definition, and chooses our glyphs over the printer's own font.
    fn use_glyphs(&self, cell: Dots, out: &mut Vec<u8>);

    /// Undoes `use_glyphs`, where `CommandSet::release` is not known to.
    fn drop_glyphs(&self, _: &mut Vec<u8>) {}

    /// Defines glyphs for consecutive codes.
    fn define(&self, store: &GlyphStore, first_code: u8, height: Rows, glyphs: &[&[Column]], out: &mut Vec<u8>);
}

/// The bytes that glyphs take besides their columns and codes.
#[derive(Clone, Copy)]
pub struct GlyphCosts {
    /// What stands before each glyph's columns in a definition.
    pub header: usize,
    /// Printing a line and feeding to the next.
    pub line: usize,
}

/// NULs, which finish a command that an earlier job left open and are ignored otherwise.
pub fn padding(count: usize) -> Vec<u8> {
    vec![0; count]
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

/// The part of a definition that the dialects share: the range of codes, then each glyph's width and columns.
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
mod neighbours;
#[cfg(test)]
mod tests;
