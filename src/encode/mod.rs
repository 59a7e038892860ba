//! Takes packed rows of dots, and gives [`Pieces`] of printer commands for the link. Rows gather in a window, and each
//! full window is planned as a whole and sent, so memory does not grow with the page. The plan is the cheapest mix of
//! rows, bands and glyphs. The encoder asks a dialect only what it has and what that costs, never which it is.

mod bands;
mod glyphs;
mod pieces;
mod plain;
mod rows;

pub use pieces::{Piece, Pieces};

use crate::{
    bitmap::Bitmap,
    printer::{GraphicsMode, Printer, Settings},
    protocol::{self, CommandSet},
    units::Rows,
};
use bands::Columns;
use glyphs::GlyphEncoder;

/// In rows: long enough to see which letters repeat, short enough that printing starts within 26 cm.
const LONG_WINDOW: usize = 2048;
/// In rows, for modes that need not look far ahead.
const SHORT_WINDOW: usize = 512;
/// The tallest band. Rows this near a window's end wait for the next, unless a band above takes them.
const LOOK_AHEAD: usize = 64;

/// What the dots are encoded for.
#[derive(Clone, Copy)]
struct Target<'a> {
    printer: &'a Printer,
    settings: &'a Settings,
    commands: &'static dyn CommandSet,
}

/// Encodes one job's rows. It holds those that wait for a full window, and knows which glyphs the printer has.
pub struct Encoder<'a> {
    target: Target<'a>,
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

impl Window<'_> {
    /// Whether the receipt ends with it.
    fn is_last(&self) -> bool {
        self.due == self.rows.height()
    }
}

/// A window's rows as commands.
struct Encoded {
    pieces: Pieces,
    /// The rows that they cover, which at the end of a receipt can be more than there were.
    rows: usize,
}

impl<'a> Encoder<'a> {
    /// An encoder in the settings' graphics mode, for a printer that holds no glyphs.
    pub fn new(printer: &'a Printer, settings: &'a Settings) -> Encoder<'a> {
        let target = Target { printer, settings, commands: protocol::command_set(printer.dialect) };
        let glyphs = if settings.mode == GraphicsMode::Glyphs { GlyphEncoder::new(target) } else { None };
        Encoder { target, waiting: Bitmap::new(settings.width), glyphs }
    }

    /// The bytes that set the modes which the pieces count on, beyond those that the link's `initialise` sets.
    pub fn opening(&self) -> Vec<u8> {
        self.target.commands.opening(self.target.printer, self.target.settings)
    }

    /// The bytes that put back the modes which the link's `close` does not, and drop any glyphs.
    pub fn closing(&self) -> Vec<u8> {
        let mut bytes = self.target.commands.closing(self.target.printer, self.target.settings);
        if let Some(glyphs) = &self.glyphs {
            glyphs.close(&mut bytes);
        }
        bytes
    }

    /// Takes one packed row, and returns pieces when a window is full.
    pub fn push(&mut self, row: &[u8]) -> Option<Pieces> {
        let fills_window = self.is_one_row_short();
        self.waiting.push(row);
        let (full, kept) = self.window_rows();
        fills_window.then(|| self.encode(full - kept))
    }

    /// Whether the rows further down can bear on how a row is sent: not with only row commands and exact feeds.
    pub fn looks_ahead(&self) -> bool {
        let commands = self.target.commands;
        commands.bands().is_some() || commands.glyphs().is_some() || !commands.feeds_exactly()
    }

    /// Whether the next `push` will return pieces.
    pub fn is_one_row_short(&self) -> bool {
        self.waiting.height() + 1 >= self.window_rows().0
    }

    /// The rows in a full window, and how many of them wait for the next.
    fn window_rows(&self) -> (usize, usize) {
        match self.target.settings.mode {
            GraphicsMode::Glyphs => (LONG_WINDOW, LOOK_AHEAD),
            // With no rows to fall back on, bands must be steered clear of real-time sequences from far off.
            GraphicsMode::Columns if self.target.printer.modes[0] == GraphicsMode::Columns => {
                (LONG_WINDOW, LONG_WINDOW / 2)
            }
            _ => (SHORT_WINDOW, LOOK_AHEAD),
        }
    }

    /// Forgets which glyphs the printer holds. Call it once the printer has been reset.
    pub fn forget_glyphs(&mut self) {
        self.glyphs = self.glyphs.take().and_then(|_| GlyphEncoder::new(self.target));
    }

    /// Returns the pieces for every waiting row, then `feed` of white paper. Glyphs stay cached.
    pub fn flush(&mut self, feed: Rows) -> Pieces {
        if self.target.commands.feeds_exactly() {
            self.waiting.resize(self.waiting.height() + feed.0);
            return self.encode(self.waiting.height());
        }
        // Here white rows would be sent as graphics, and after a picture an inexact feed does no harm.
        let mut pieces = self.encode(self.waiting.height());
        self.target.commands.feed(feed, &mut pieces.bytes);
        pieces.end_line(feed);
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
            None => plain::encode(self.target, self.target.settings.mode, &window),
        };
        self.waiting.take_top(encoded.rows);
        encoded.pieces
    }
}

#[cfg(test)]
mod tests;
