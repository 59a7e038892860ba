//! The sequences that a printer obeys wherever they stand, image and glyph data included.

use std::ops::Range;

use super::{Column, DLE, GS, pcos::ENQ};
use crate::{printer::Dialect, units::Rows};

/// The length of the sequence that `bytes` start with.
fn sequence_at(dialect: Dialect, bytes: &[u8]) -> Option<usize> {
    match (dialect, bytes) {
        (Dialect::EscPos | Dialect::Wincor, [DLE, 0x04, 1..=4, ..] | [DLE, 0x05, 1..=2, ..]) => Some(3),
        // Drawer pulse, power-off, buzzer, status and buffer clear.
        (Dialect::EscPos, [DLE, 0x14, 1..=3 | 7 | 8, ..]) => Some(3),
        (Dialect::Wincor, [GS, 0x04, 1..=4, ..] | [GS, 0x03, 1..=2, ..]) => Some(3),
        (Dialect::Wincor, [GS, 0x05, ..]) => Some(2),
        (Dialect::Wincor, [DLE, 0x0E, 2, 1, 8, ..]) => Some(5),
        // Every inquiry in the guide; 0A resets the printer.
        (Dialect::Pcos, [ENQ, 0x01 | 0x03 | 0x04 | 0x08..=0x0B | 0x0E | 0x0F | 0x11 | 0x14..=0x18, ..]) => Some(2),
        _ => None,
    }
}

fn may_lead(byte: u8) -> bool {
    byte == DLE || byte == GS || byte == ENQ
}

/// The first sequence in `bytes`.
pub fn find(dialect: Dialect, bytes: &[u8]) -> Option<Range<usize>> {
    // Most rows hold no lead byte at all, and a fold finds that out a word at a time.
    if !bytes.iter().fold(false, |found, &byte| found | may_lead(byte)) {
        return None;
    }
    let mut leads = (0..bytes.len()).filter(|&start| may_lead(bytes[start]));
    leads.find_map(|start| sequence_at(dialect, &bytes[start..]).map(|length| start..start + length))
}

/// Breaks every sequence in picture data by adding one dot to it, and returns how many it added.
pub fn defuse(dialect: Dialect, data: &mut [u8]) -> usize {
    let (mut done, mut added) = (0, 0);
    while let Some(sequence) = find(dialect, &data[done..]) {
        done += sequence.start;
        // The dot goes beside one that is there. It makes 30, 1F or 07, which start no sequence.
        data[done] |= if data[done] == DLE { 0x20 } else { 0x02 };
        added += 1;
    }
    added
}

/// The columns that each hold a whole sequence, so that no way of cutting the band can break it.
pub fn live_columns(dialect: Dialect, band: &[Column], height: Rows) -> usize {
    // Every sequence has a lead byte and then one under 20 hex, which few columns do. DLE and GS differ only in 0D.
    let (lead, mask) = if dialect == Dialect::Pcos { (ENQ, 0xFF) } else { (DLE, !(DLE ^ GS)) };
    let is_suspect = |column: Column| {
        let misses = (column ^ in_every_byte(lead)) & in_every_byte(mask) | column << 8 & in_every_byte(0xE0) | 0xFF;
        misses.wrapping_sub(in_every_byte(1)) & !misses & in_every_byte(0x80) != 0
    };
    let is_live = |column: Column| {
        let bytes = column.to_be_bytes();
        (bytes.len() - height.0 / 8..bytes.len() - 1).any(|start| sequence_at(dialect, &bytes[start..]).is_some())
    };
    band.iter().filter(|&&column| is_suspect(column) && is_live(column)).count()
}

const fn in_every_byte(byte: u8) -> u64 {
    u64::from_ne_bytes([byte; 8])
}
