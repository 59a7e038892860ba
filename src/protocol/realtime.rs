//! Finds and breaks the sequences that a printer obeys wherever they stand, image and glyph data included.

use std::ops::Range;

use super::Column;
use crate::units::Rows;

/// A dialect's real-time sequences, each of two bytes or more.
#[derive(Clone, Copy)]
pub struct Realtime {
    /// Each byte that can start one, with what it is changed to: the same dots and one beside them, starting none.
    pub(super) leads: &'static [(u8, u8)],
    /// No sequence's second byte is larger.
    pub(super) largest_second: u8,
    /// The length of the sequence that the bytes start with.
    pub(super) length_at: fn(&[u8]) -> Option<usize>,
}

impl Realtime {
    /// The first sequence in `bytes`.
    pub fn find(&self, bytes: &[u8]) -> Option<Range<usize>> {
        // Most rows hold no lead byte at all, and a fold finds that out a word at a time.
        let holds = |lead: u8| bytes.iter().fold(false, |found, &byte| found | (byte == lead));
        if !self.leads.iter().any(|&(lead, _)| holds(lead)) {
            return None;
        }
        for (start, pair) in bytes.windows(2).enumerate() {
            if self.defused(pair[0]).is_some()
                && let Some(length) = (self.length_at)(&bytes[start..])
            {
                return Some(start..start + length);
            }
        }
        None
    }

    /// Appends `command` unless it spells a sequence, and returns whether it did.
    pub fn append_if_clean(&self, command: &[u8], out: &mut Vec<u8>) -> bool {
        let is_clean = self.find(command).is_none();
        if is_clean {
            out.extend_from_slice(command);
        }
        is_clean
    }

    /// Breaks every sequence in picture data by adding one dot to it, and returns how many it added.
    pub fn defuse(&self, data: &mut [u8]) -> usize {
        let (mut done, mut added) = (0, 0);
        while let Some(sequence) = self.find(&data[done..]) {
            done += sequence.start;
            data[done] = self.defused(data[done]).expect("a sequence starts with a lead byte");
            added += 1;
        }
        added
    }

    /// How many columns each hold a whole sequence, which no way of cutting the band can break.
    pub fn columns_to_change(&self, band: &[Column], height: Rows) -> usize {
        let Some(&(lead, _)) = self.leads.first() else { return 0 };
        // Few columns have a byte with the bits that all leads share and then a small byte. That test takes a whole
        // column at once: `misses` has a zero byte at each such place.
        let shared_bits = self.leads.iter().fold(0xFF, |shared, (other, _)| shared & !(lead ^ other));
        let large_bits = !(0xFF >> self.largest_second.leading_zeros());
        let [lead, shared_bits, large_bits, ones, tops] =
            [lead, shared_bits, large_bits, 0x01, 0x80].map(|byte| Column::from_ne_bytes([byte; 8]));
        let is_suspect = |column: Column| {
            let misses = (column ^ lead) & shared_bits | column << 8 & large_bits | 0xFF;
            misses.wrapping_sub(ones) & !misses & tops != 0
        };
        let unused = size_of::<Column>() - height.0 / 8;
        let holds_sequence = |column: Column| self.find(&column.to_be_bytes()[unused..]).is_some();
        band.iter().filter(|&&column| is_suspect(column) && holds_sequence(column)).count()
    }

    fn defused(&self, byte: u8) -> Option<u8> {
        self.leads.iter().find(|&&(lead, _)| lead == byte).map(|&(_, defused)| defused)
    }
}
