//! Dots to commands: chooses bands and how to send each.
//!
//! Rows gather in a window. A full window is planned as a whole and sent, so memory does not grow with the page.

mod bands;
mod glyphs;
mod pieces;
mod plain;
mod rows;

pub use pieces::{Piece, Pieces};

use crate::{
    bitmap::Bitmap,
    printer::{Dialect, GraphicsMode, LineCommand, Printer, Settings},
    protocol::Command,
    units::Rows,
};
use bands::Columns;
use glyphs::GlyphEncoder;

/// Long enough to see which letters repeat, short enough that printing starts within 26 cm.
const LONG_WINDOW: usize = 2048;
const SHORT_WINDOW: usize = 512;
/// The tallest band. Rows this near a window's end wait for the next, unless a band above takes them.
const LOOK_AHEAD: usize = 64;

pub struct Encoder<'a> {
    printer: &'a Printer,
    settings: &'a Settings,
    waiting: Bitmap,
    glyphs: Option<GlyphEncoder<'a>>,
}

/// The rows being planned.
struct Window<'a> {
    rows: &'a Bitmap,
    columns: Columns<'a>,
    /// Every row above this one must be sent now.
    due: usize,
}

/// A window's rows as commands.
struct Encoded {
    pieces: Pieces,
    /// The rows that they cover, which at the end of a receipt can be more than there were.
    rows: usize,
}

impl<'a> Encoder<'a> {
    pub fn new(printer: &'a Printer, settings: &'a Settings) -> Encoder<'a> {
        let store = printer.glyphs.as_ref().filter(|_| settings.mode == GraphicsMode::Glyphs);
        let glyphs = store.map(|store| GlyphEncoder::new(printer, settings, store));
        Encoder { printer, settings, waiting: Bitmap::new(settings.width), glyphs }
    }

    /// The modes that the pieces count on, beyond those that `Initialise` sets.
    pub fn opening(&self) -> Vec<Command<'static>> {
        let uses_line_graphics =
            self.printer.dialect == Dialect::Wincor && self.settings.line_command == LineCommand::LineGraphics;
        // ESC @ is not known to turn compression off.
        uses_line_graphics.then_some(Command::PackBits(self.settings.pack_bits)).into_iter().collect()
    }

    /// Leaves the modes as another program expects to find them, wherever the pieces were broken off.
    pub fn closing(&self) -> Vec<Command<'static>> {
        let mut commands = self.glyphs.as_ref().map(GlyphEncoder::closing).unwrap_or_default();
        commands.extend(self.settings.pack_bits.then_some(Command::PackBits(false)));
        commands
    }

    /// Takes one packed row, and returns pieces when a window is full.
    pub fn push(&mut self, row: &[u8]) -> Option<Pieces> {
        self.waiting.push(row);
        let (full, kept) = match self.settings.mode {
            GraphicsMode::Glyphs => (LONG_WINDOW, LOOK_AHEAD),
            // With no rows to fall back on, bands must be steered clear of real-time sequences from far off.
            GraphicsMode::Columns if self.printer.modes[0] == GraphicsMode::Columns => (LONG_WINDOW, LONG_WINDOW / 2),
            _ => (SHORT_WINDOW, LOOK_AHEAD),
        };
        (self.waiting.height() >= full).then(|| self.encode(full - kept))
    }

    /// Returns the pieces for every waiting row, then `feed` of white paper. Glyphs stay cached.
    pub fn flush(&mut self, feed: Rows) -> Pieces {
        // Between pictures PcOS may feed in its own inexact units, and needs a feed to print its last rows.
        let feeds_itself = self.printer.dialect == Dialect::Pcos;
        let height = self.waiting.height() + if feeds_itself { 0 } else { feed.0 };
        self.waiting.resize(height);
        let mut pieces = self.encode(height);
        if feeds_itself {
            pieces.put(Command::Feed(feed), self.printer);
            pieces.end_line(feed);
        }
        pieces
    }

    /// Forgets the waiting rows.
    pub fn discard(&mut self) {
        self.waiting.resize(0);
    }

    fn encode(&mut self, due: usize) -> Pieces {
        let window = Window { rows: &self.waiting, columns: Columns::new(&self.waiting), due };
        let encoded = match &mut self.glyphs {
            Some(glyphs) => glyphs.encode(&window),
            None => plain::encode(self.printer, self.settings, self.settings.mode, &window),
        };
        self.waiting.take_top(encoded.rows);
        encoded.pieces
    }
}

#[cfg(test)]
mod tests;
