//! The plain modes: all rows, or all bands.
//!
//! A real-time sequence in a row is harmless in a band, and the other way round, so each borrows the other for it.

use super::{Encoded, Pieces, Target, Window, bands, rows::RowCoder};
use crate::{
    bitmap,
    printer::{BAND, GraphicsMode, Quality, WhiteRows},
    protocol::{BandCommands, Column},
};

struct Plain<'a> {
    target: Target<'a>,
    window: &'a Window<'a>,
    coder: RowCoder,
    band: Vec<Column>,
    pieces: Pieces,
    /// The first row not yet sent.
    next: usize,
}

pub fn encode(target: Target, mode: GraphicsMode, window: &Window) -> Encoded {
    let coder = RowCoder::new(target, mode);
    let mut plain = Plain { target, window, coder, band: Vec::new(), pieces: Pieces::default(), next: 0 };
    match target.commands.bands().filter(|_| target.printer.has(GraphicsMode::Columns)) {
        Some(bands) if mode == GraphicsMode::Columns => plain.put_bands(bands),
        Some(bands) if plain.may_mix() => plain.put_rows(bands),
        _ => {}
    }
    plain.put_rows_to(window.due);
    Encoded { pieces: plain.pieces, rows: plain.next }
}

impl Plain<'_> {
    /// Clones get one kind of graphics in a job, as each kind fails on some of them.
    fn may_mix(&self) -> bool {
        self.target.printer.white_rows == WhiteRows::Feed && self.target.settings.quality == Quality::Full
    }

    fn put_rows(&mut self, bands: &dyn BandCommands) {
        let rows = self.window.rows;
        for y in 0..self.window.due {
            if y < self.next || !self.coder.changes_dots(rows.row(y)) {
                continue;
            }
            // Of the bands that cover the row, those that do not lengthen the paper come first.

            let (within, beyond): (Vec<_>, Vec<_>) =
                tops_for(y, self.next).partition(|top| top + BAND.0 <= rows.height());
            if let Some(top) = within.into_iter().chain(beyond.into_iter().rev()).find(|&top| self.read_band(top) == 0)
            {
                self.put_band(bands, top);
            }
        }
    }

    fn put_bands(&mut self, bands: &dyn BandCommands) {
        let rows = self.window.rows;
        if !self.coder.skips_white() {
            // Without a feed command, white is a line with nothing on it, so bands keep to a grid.
            while self.next < self.window.due {
                self.put_band(bands, self.next);
            }
            return;
        }
        let borrows_rows = self.may_mix() && self.coder.sends_ink();
        let mut known = vec![None; rows.height() + BAND.0];
        while let Some(ink) = self.next_ink(self.next).filter(|&ink| ink < self.window.due) {
            let top = if self.target.settings.quality != Quality::Full {
                ink
            } else if !borrows_rows {
                self.safest_top(self.next, &mut known).1
            } else if let Some(top) = tops_for(ink, self.next).find(|&top| self.read_band(top) == 0) {
                top
            } else if self.coder.changes_dots(rows.row(ink)) {
                ink
            } else {
                self.put_rows_to(ink + 1);
                continue;
            };
            self.put_band(bands, top);
        }
    }

    fn next_ink(&self, from: usize) -> Option<usize> {
        (from..self.window.rows.height()).find(|&y| !bitmap::is_white(self.window.rows.row(y)))
    }

    /// The fewest dots that bands from row `from` on must change, and the first band's top.
    /// Where lines are close, one band's place fixes many after it, so this looks to the window's end.
    fn safest_top(&mut self, from: usize, known: &mut [Option<(usize, usize)>]) -> (usize, usize) {
        let Some(ink) = self.next_ink(from).filter(|_| known[from].is_none()) else {
            return known[from].unwrap_or_default();
        };
        let mut best = (usize::MAX, ink);
        for top in tops_for(ink, from) {
            let changed = self.read_band(top) + self.safest_top(top + BAND.0, known).0;
            best = if changed < best.0 { (changed, top) } else { best };
            if changed == 0 {
                break;
            }
        }
        *known[from].insert(best)
    }

    /// Returns how many dots the band would change.
    fn read_band(&mut self, top: usize) -> usize {
        self.window.columns.read(top, BAND, &mut self.band);
        self.target.commands.realtime().columns_to_change(&self.band, BAND)
    }

    /// Sends a band, and the rows above it.
    fn put_band(&mut self, commands: &dyn BandCommands, top: usize) {
        self.put_rows_to(top);
        self.window.columns.read(top, BAND, &mut self.band);
        bands::put_image(
            commands,
            self.target.commands.realtime(),
            self.target.settings.quality,
            &self.band,
            &mut self.pieces,
        );
        self.target.commands.print_line(self.target.printer, BAND, &mut self.pieces.bytes);
        self.pieces.end_line(BAND);
        self.next = top + BAND.0;
    }

    fn put_rows_to(&mut self, end: usize) {
        self.coder.put(self.window.rows, self.next..end, &mut self.pieces);
        self.next = self.next.max(end);
    }
}

/// The tops of the bands that cover row `ink` and start no higher than `highest`, lowest first.
fn tops_for(ink: usize, highest: usize) -> impl Iterator<Item = usize> {
    (highest.max((ink + 1).saturating_sub(BAND.0))..=ink).rev()
}
