//! Takes a window of rows, and gives its commands in a plain mode, which is all rows or all bands and no glyphs. Bytes
//! that spell a real-time command in a row are harmless in a band, and the other way round. So where the printer has
//! both, each mode borrows the other for such a place.

use super::{Encoded, Pieces, Target, Window, bands, rows::RowCoder};
use crate::{
    bitmap,
    printer::{BAND, GraphicsMode, Placement, Quality, WhiteRows},
    protocol::{BandCommands, Column},
};

/// The fewest dots that bands from some row on must change, and where the first of those bands starts.
#[derive(Clone, Copy, Default)]
struct Safest {
    changed_dots: usize,
    top: usize,
}

struct Plain<'a> {
    target: Target<'a>,
    window: &'a Window<'a>,
    coder: RowCoder,
    /// The columns of the band last read.
    band: Vec<Column>,
    pieces: Pieces,
    /// The first row not yet sent.
    next: usize,
}

/// Encodes at least the window's due rows in `mode`. A last band may cover more.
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

    /// Sends as far as the last row that needs a band to keep its dots.
    fn put_rows(&mut self, bands: &dyn BandCommands) {
        let rows = self.window.rows;
        for y in 0..self.window.due {
            if y >= self.next && self.coder.changes_dots(rows.row(y)) {
                // Of the bands that cover the row, those that lengthen the paper least come first.
                let mut tops: Vec<_> = tops_for(y, self.next).collect();
                tops.sort_by_key(|top| (top + BAND.0).saturating_sub(rows.height()));
                if let Some(top) = tops.into_iter().find(|&top| self.dots_changed_by_band(top) == 0) {
                    self.put_band(bands, top);
                }
            }
        }
    }

    /// Sends as far as the last ink that is due.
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
                self.safest_top(self.next, &mut known).top
            } else if let Some(top) = tops_for(ink, self.next).find(|&top| self.dots_changed_by_band(top) == 0) {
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

    /// Where lines are close, one band's place fixes many after it, so this looks to the window's end.
    /// `known` keeps the result for each row.
    fn safest_top(&mut self, from: usize, known: &mut [Option<Safest>]) -> Safest {
        if let Some(safest) = known[from] {
            return safest;
        }
        let Some(ink) = self.next_ink(from) else { return Safest::default() };
        let mut best = Safest { changed_dots: usize::MAX, top: ink };
        for top in tops_for(ink, from) {
            let changed_dots = self.dots_changed_by_band(top) + self.safest_top(top + BAND.0, known).changed_dots;
            if changed_dots < best.changed_dots {
                best = Safest { changed_dots, top };
            }
            if changed_dots == 0 {
                break;
            }
        }
        *known[from].insert(best)
    }

    fn dots_changed_by_band(&mut self, top: usize) -> usize {
        self.window.columns.read(top, BAND, &mut self.band);
        self.target.commands.realtime().columns_to_change(&self.band, BAND)
    }

    /// Sends a band, and the rows above it.
    fn put_band(&mut self, commands: &dyn BandCommands, top: usize) {
        self.put_rows_to(top);
        self.window.columns.read(top, BAND, &mut self.band);
        let is_free = self.target.printer.glyphs.as_ref().is_some_and(|store| store.placement == Placement::Free);
        let put = if is_free { bands::put_inked_parts } else { bands::put_image };
        put(commands, self.target.commands.realtime(), self.target.settings.quality, &self.band, &mut self.pieces);
        self.target.commands.print_line(self.target.printer, BAND, &mut self.pieces.bytes);
        self.pieces.end_line(BAND);
        self.next = top + BAND.0;
    }

    fn put_rows_to(&mut self, end: usize) {
        self.coder.put(self.window.rows, self.next..end, 0, &mut self.pieces);
        self.next = self.next.max(end);
    }
}

/// The tops of the bands that cover row `ink` and start no higher than `highest`, lowest first.
fn tops_for(ink: usize, highest: usize) -> impl Iterator<Item = usize> {
    (highest.max((ink + 1).saturating_sub(BAND.0))..=ink).rev()
}
