//! Takes a range of a bitmap's rows, and gives the dialect's row commands for the ink and feeds for the white. It also
//! prices single rows, so that the planners can weigh rows against bands.

use std::ops::Range;

use super::{Pieces, Target};
use crate::{
    bitmap::{self, Bitmap},
    printer::GraphicsMode,
    protocol::{CommandSet, RowCommands},
    units::Rows,
};

/// Writes and prices rows for one printer in one mode.
pub struct RowCoder {
    commands: &'static dyn CommandSet,
    /// `None` if the printer has only bands, so that nothing but white can be sent.
    ink: Option<Box<dyn RowCommands>>,
}

impl RowCoder {
    /// Uses the row command that the dialect has for `mode`, if it has one.
    pub fn new(target: Target, mode: GraphicsMode) -> RowCoder {
        RowCoder { commands: target.commands, ink: target.commands.rows(target.printer, target.settings, mode) }
    }

    /// Whether the printer has a row command. If not, all ink must go in bands.
    pub fn sends_ink(&self) -> bool {
        self.ink.is_some()
    }

    /// Whether white rows are skipped by a feed command.
    pub fn skips_white(&self) -> bool {
        self.ink.as_ref().is_none_or(|ink| ink.skips_white())
    }

    /// Whether the row spells a real-time sequence that only a changed dot can break.
    pub fn changes_dots(&self, row: &[u8]) -> bool {
        self.ink.as_ref().is_some_and(|ink| ink.changes_dots(row))
    }

    /// Roughly the bytes that `row` takes after the row `above`, if it can be sent.
    pub fn cost(&self, row: &[u8], above: Option<&[u8]>) -> Option<usize> {
        if self.skips_white() && bitmap::is_white(row) { Some(0) } else { Some(self.ink.as_ref()?.cost(row, above)) }
    }

    /// Whether a row's command carries the white on its left, which a margin would save.
    pub fn sends_indent(&self) -> bool {
        self.ink.as_ref().is_some_and(|ink| ink.sends_indent())
    }

    /// Adds the rows in `range` to `out`. They must be white unless the coder `sends_ink`. The printer's margin stands
    /// for their first `indent` bytes.
    pub fn put(&self, bitmap: &Bitmap, range: Range<usize>, indent: usize, out: &mut Pieces) {
        let rows: Vec<&[u8]> = range.map(|y| &bitmap.row(y)[indent..]).collect();
        let mut done = 0;
        while done < rows.len() {
            let (above, rest) = rows.split_at(done);
            let count = if self.skips_white() && bitmap::is_white(rest[0]) {
                let white = rest.iter().take_while(|row| bitmap::is_white(row)).count();
                self.commands.feed(Rows(white), &mut out.bytes);
                white
            } else {
                let ink = self.ink.as_ref().expect("ink is planned as bands where there is no row command");
                let written = ink.write(rest, above.last().copied(), &mut out.bytes);
                out.changed_dots += written.changed_dots;
                written.rows
            };
            out.end_line(Rows(count));
            done += count;
        }
    }
}
