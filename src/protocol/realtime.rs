//! Finds and breaks the byte sequences that a printer obeys wherever they stand, even in image and glyph data. Each
//! dialect lists its own, and the encoder uses this module to keep pictures from acting as commands.
//!
//! A drawer pulse counts as one too, as a printer that restarts inside a picture reads the rest as commands.

use std::ops::Range;

use super::Column;
use crate::{printer::BAND, units::Rows};

/// A dialect's real-time sequences, each of two bytes or more.
#[derive(Clone, Copy)]
pub struct Realtime {
    pub(super) leads: &'static [Lead],
    /// The length of the sequence that the bytes start with.
    pub(super) length_at: fn(&[u8]) -> Option<usize>,
}

/// A byte that can start a sequence.
pub(super) struct Lead {
    pub byte: u8,
    /// The byte that replaces it: the same dots and one beside them, which starts no sequence.
    pub defused: u8,
    /// No second byte after it is larger.
    pub largest_second: u8,
}

impl Realtime {
    /// The first sequence in `bytes`.
    pub fn find(&self, bytes: &[u8]) -> Option<Range<usize>> {
        // Most rows hold no lead byte at all, and a fold finds that out a word at a time.
        let holds = |lead: u8| bytes.iter().fold(false, |found, &byte| found | (byte == lead));
        if !self.leads.iter().any(|lead| holds(lead.byte)) {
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

    /// Whether `byte` would complete a sequence after the byte `before`, or if that is unknown, after any.
    pub fn is_completed_by(&self, before: Option<u8>, byte: u8) -> bool {
        let mut leads = self.leads.iter().filter(|lead| before.is_none_or(|before| before == lead.byte));
        leads.any(|lead| (self.length_at)(&[lead.byte, byte]).is_some())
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
        let unused = size_of::<Column>() - height.0 / 8;
        // Few columns have a lead and then a small byte. By first byte, this is the least second that is not small.
        let mut harmless = [0u16; 256];
        self.leads.iter().for_each(|lead| harmless[usize::from(lead.byte)] = u16::from(lead.largest_second) + 1);
        let is_suspect = |pair: Column| u16::from(pair as u8) < harmless[usize::from((pair >> 8) as u8)];
        let starts_sequence = |column: Column, at: usize| {
            is_suspect(column >> (8 * (6 - at))) && (self.length_at)(&column.to_be_bytes()[at..]).is_some()
        };
        if height == BAND {
            // The usual height is worth a loop of its own, which unrolls.
            return band.iter().filter(|&&column| starts_sequence(column, 5) || starts_sequence(column, 6)).count();
        }
        band.iter().filter(|&&column| (unused..7).any(|at| starts_sequence(column, at))).count()
    }

    fn defused(&self, byte: u8) -> Option<u8> {
        self.leads.iter().find(|lead| lead.byte == byte).map(|lead| lead.defused)
    }
}
