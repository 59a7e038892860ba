//! Gathers the encoder's bytes, and gives them to the link in pieces. Each piece ends where the printer's line is
//! empty, since only there may the link ask for status or stop a job.

use crate::units::Rows;

/// Lines are gathered to about this size: small enough to stop promptly, large enough to keep writes few.
const PIECE_BYTES: usize = 256;

/// Whole commands that leave the line empty. After a piece it is safe to ask for status, or to stop.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub bytes: &'a [u8],
    /// How far these commands move the paper.
    pub paper: Rows,
}

/// The commands for one window, in pieces.
#[derive(Default)]
pub struct Pieces {
    /// Commands are appended here.
    pub(super) bytes: Vec<u8>,
    /// Where each piece ends in `bytes`, and the paper that it takes.
    ends: Vec<(usize, Rows)>,
    /// Dots changed so that picture data would not spell a real-time command.
    pub changed_dots: usize,
}

impl Pieces {
    /// Notes that the line is empty again, `paper` further on.
    pub fn end_line(&mut self, paper: Rows) {
        let start = self.ends.iter().rev().nth(1).map_or(0, |&(end, _)| end);
        match self.ends.last_mut() {
            Some((end, rows)) if self.bytes.len() - start <= PIECE_BYTES => {
                (*end, *rows) = (self.bytes.len(), *rows + paper)
            }
            _ => self.ends.push((self.bytes.len(), paper)),
        }
    }

    /// The pieces, in the order to send them.
    pub fn iter(&self) -> impl Iterator<Item = Piece<'_>> {
        let starts = [0].into_iter().chain(self.ends.iter().map(|&(end, _)| end));
        starts.zip(&self.ends).map(|(start, &(end, paper))| Piece { bytes: &self.bytes[start..end], paper })
    }
}
