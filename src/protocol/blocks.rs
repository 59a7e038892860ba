//! Row commands for any dialect that takes uncompressed blocks: a header, then rows of equal length. The dialect
//! supplies the header. This module chooses each block's height and width, and keeps real-time sequences out of it.

use super::{Realtime, RowCommands, Written};
use crate::{bitmap, units::Rows};

/// Writes rows in blocks of at most `tallest` rows.
pub struct Blocks<F> {
    /// Makes the command from the bytes in a row and the rows' data.
    pub command: F,
    pub header_bytes: usize,
    pub tallest: Rows,
    pub skips_white: bool,
    pub realtime: Realtime,
}

impl<F: Fn(usize, &[u8]) -> Vec<u8>> RowCommands for Blocks<F> {
    fn skips_white(&self) -> bool {
        self.skips_white
    }

    fn sends_indent(&self) -> bool {
        true
    }

    fn cost(&self, row: &[u8], above: Option<&[u8]>) -> usize {
        // A row inside a block is padded to the block's widest, taken to be one byte more.
        let overhead = if above.is_none_or(bitmap::is_white) { self.header_bytes } else { 1 };
        overhead + bitmap::without_white_tail(row).len()
    }

    fn changes_dots(&self, row: &[u8]) -> bool {
        self.realtime.find(row).is_some()
    }

    fn write(&self, rows: &[&[u8]], _: Option<&[u8]>, out: &mut Vec<u8>) -> Written {
        let is_white = bitmap::is_white(rows[0]);
        let mut height = rows.iter().take(self.tallest.0).take_while(|row| bitmap::is_white(row) == is_white).count();
        loop {
            let block = &rows[..height];
            let stride = block.iter().map(|row| bitmap::without_white_tail(row).len()).fold(1, usize::max);
            let mut data: Vec<u8> = block.iter().flat_map(|row| &row[..stride]).copied().collect();
            let changed_dots = data.chunks_mut(stride).map(|row| self.realtime.defuse(row)).sum();
            if let Some(sequence) = self.realtime.find(&data) {
                // What is left runs from one row into the next, and a new block breaks it.
                height = sequence.start / stride + 1;
            } else if self.realtime.append_if_clean(&(self.command)(stride, &data), out) {
                return Written { rows: height, changed_dots };
            } else {
                // The header spells one, and another height changes the header.
                height -= 1;
            }
        }
    }
}
