//! The plain modes: all rows, or all bands.
//!
//! A real-time sequence in a row is harmless in a band, and the other way round, so each borrows the other for it.

use super::{Encoded, Pieces, Window, bands, rows::RowCoder};
use crate::{
    bitmap,
    printer::{BAND, BandEnd, GraphicsMode, Printer, Quality, Settings, WhiteRows},
    protocol::{Column, Command, realtime},
    units::Rows,
};

struct Plain<'a> {
    printer: &'a Printer,
    settings: &'a Settings,
    window: &'a Window<'a>,
    coder: RowCoder<'a>,
    band: Vec<Column>,
    pieces: Pieces,
    /// The first row not yet sent.
    next: usize,
}

pub fn encode(printer: &Printer, settings: &Settings, mode: GraphicsMode, window: &Window) -> Encoded {
    let coder = RowCoder::new(printer, settings, mode);
    let mut plain = Plain { printer, settings, window, coder, band: Vec::new(), pieces: Pieces::default(), next: 0 };
    if mode == GraphicsMode::Columns {
        plain.put_bands()
    } else {
        plain.put_rows()
    }
    Encoded { pieces: plain.pieces, rows: plain.next }
}

/// Prints the band on the line, and feeds the white below it too where one command does both.
/// Returns the rows that this covers.
pub fn end_band(
    printer: &Printer,
    window: &Window,
    top: usize,
    height: Rows,
    before: usize,
    out: &mut Pieces,
) -> usize {
    let below = (top + height.0..before).take_while(|&y| bitmap::is_white(window.rows.row(y)));
    let rows = Rows(height.0 + if printer.band_end == BandEnd::Feed { below.count() } else { 0 });
    out.put(Command::PrintBand(rows), printer);
    out.end_line(rows);
    rows.0
}

impl Plain<'_> {
    /// Clones get one kind of graphics in a job, as each kind fails on some of them.
    fn may_mix(&self) -> bool {
        self.printer.white_rows == WhiteRows::Feed && self.settings.quality == Quality::Full
    }

    fn put_rows(&mut self) {
        let rows = self.window.rows;
        if self.may_mix() && self.printer.has(GraphicsMode::Columns) {
            for y in 0..self.window.due {
                if y < self.next || !self.coder.is_live(rows.row(y)) {
                    continue;
                }
                // Of the bands that cover the row, those that do not lengthen the paper come first.
                let tops = self.next.max((y + 1).saturating_sub(BAND.0))..=y;
                let (within, beyond): (Vec<_>, Vec<_>) = tops.partition(|top| top + BAND.0 <= rows.height());
                if let Some(top) = within.into_iter().rev().chain(beyond).find(|&top| self.read_band(top)) {
                    self.put_band(top);
                }
            }
        }
        self.put_rows_to(self.window.due);
    }

    fn put_bands(&mut self) {
        let rows = self.window.rows;
        if !self.coder.feeds() {
            // Without a feed command, white is a line with nothing on it, so bands keep to a grid.
            while self.next < self.window.due {
                self.read_band(self.next);
                self.put_band(self.next);
            }
            return;
        }
        while let Some(ink) = (self.next..self.window.due).find(|&y| !bitmap::is_white(rows.row(y))) {
            let may_move = self.settings.quality == Quality::Full;
            let highest = if may_move { self.next.max(ink.saturating_sub(BAND.0 / 2)) } else { ink };
            if let Some(top) = (highest..=ink).rev().find(|&top| self.read_band(top)) {
                self.put_band(top);
            } else if self.may_mix() && self.coder.sends_ink() && !self.coder.is_live(rows.row(ink)) {
                self.put_rows_to(ink + 1);
            } else {
                self.read_band(ink);
                self.put_band(ink);
            }
        }
        self.put_rows_to(self.window.due);
    }

    /// Returns whether the band can be sent without changing a dot.
    fn read_band(&mut self, top: usize) -> bool {
        self.window.columns.read(top, BAND, &mut self.band);
        realtime::live_columns(self.printer.dialect, &self.band, BAND) == 0
    }

    /// Sends the band last read, and the rows above it.
    fn put_band(&mut self, top: usize) {
        self.put_rows_to(top);
        bands::put_image(self.printer, self.settings.quality, &self.band, &mut self.pieces);
        // If the next band is live, the white is left for it to move up into.
        let ink = (top + BAND.0..self.window.due).find(|&y| !bitmap::is_white(self.window.rows.row(y)));
        let before = match ink {
            Some(ink) if !self.read_band(ink) => top,
            _ => self.window.due,
        };
        self.next = top + end_band(self.printer, self.window, top, BAND, before, &mut self.pieces);
    }

    fn put_rows_to(&mut self, end: usize) {
        self.coder.put(self.window.rows, self.next..end, &mut self.pieces);
        self.next = self.next.max(end);
    }
}
