//! The emulated printer's line buffer. Glyphs and images wait here as columns of dots until a command prints them. It
//! refuses to place them where the manuals do not say what would print.

use std::ops::Range;

use super::paper::Source;

/// What waits to be printed.
#[derive(Default)]
pub struct Line {
    /// The print position, or `None` after a glyph whose advance no manual states.
    pub position: Option<usize>,
    /// False until something is placed or the position is moved, even to 0.
    pub begun: bool,
    pub height: Option<usize>,
    /// Each column's dots, with the top row in the top bit.
    pub columns: Vec<u64>,
    pub codes: Vec<u8>,
    pub cells: Vec<(Range<usize>, Source)>,
}

impl Line {
    /// An empty line, with the print position at its start.
    pub fn new() -> Line {
        Line { position: Some(0), ..Line::default() }
    }

    /// Places `columns` in a box `width` wide at the print position, and returns the box.
    pub fn place(
        &mut self,
        columns: &[u64],
        width: usize,
        height: usize,
        right_edge: usize,
    ) -> Result<Range<usize>, String> {
        let left = self.position.ok_or("the print position after a narrow glyph is undocumented")?;
        let span = left..left + width;
        if span.end > right_edge {
            return Err(format!("dots {left} to {} pass the right edge at {right_edge}", span.end));
        }
        if *self.height.get_or_insert(height) != height {
            return Err("how things of different heights line up in one line is undocumented".into());
        }
        self.columns.resize(self.columns.len().max(span.end), 0);
        if self.columns[span.clone()].iter().any(|&column| column != 0) {
            return Err(format!("dots {left} to {} land on dots already in the line", span.end));
        }
        self.columns[left..left + columns.len()].copy_from_slice(columns);
        (self.position, self.begun) = (Some(span.end), true);
        Ok(span)
    }
}

/// Reads columns of `bytes` bytes each, top byte first.
pub fn columns(data: &[u8], bytes: usize) -> impl Iterator<Item = u64> {
    data.chunks(bytes).map(|column| {
        column.iter().enumerate().fold(0, |dots, (index, &byte)| dots | u64::from(byte) << (56 - 8 * index))
    })
}

/// Makes each of a column's eight dots three rows tall.
pub fn tripled(column: u64) -> u64 {
    (0..8).filter(|bit| column << bit >> 63 == 1).fold(0, |dots, bit| dots | 0b111 << (61 - 3 * bit))
}
