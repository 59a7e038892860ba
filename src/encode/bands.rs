//! Takes a window's rows, and gives any band of them as columns, with one word for each column. It also writes a band
//! as image commands. Printers take ESC * images and glyphs column by column, so the rows must be turned on their side
//! first.

use std::cell::OnceCell;

use super::Pieces;
use crate::{
    bitmap::{self, Bitmap},
    printer::{BAND, Quality},
    protocol::{self, BandCommands, Column, Realtime},
    units::{Dots, Rows},
};

const BLOCK: usize = Column::BITS as usize;

/// A bitmap as columns, in blocks of 64 rows that are turned when first needed.
pub struct Columns<'a> {
    rows: &'a Bitmap,
    blocks: Vec<OnceCell<Vec<Column>>>,
}

impl<'a> Columns<'a> {
    /// Turns nothing yet: each block is turned when a band first reaches into it.
    pub fn new(rows: &'a Bitmap) -> Columns<'a> {
        // One more than there are, as a band at the bottom reaches into the next.
        Columns { rows, blocks: vec![OnceCell::new(); rows.height().div_ceil(BLOCK) + 1] }
    }

    /// The columns of the band at `top`, without its white tail. `height` is at most 64 rows.
    pub fn band(&self, top: usize, height: Rows) -> Vec<Column> {
        let mut band = Vec::new();
        self.read(top, height, &mut band);
        band
    }

    /// Fills `band` with the columns of the band at `top`, without its white tail.
    pub fn read(&self, top: usize, height: Rows, band: &mut Vec<Column>) {
        let (index, offset, unused) = (top / BLOCK, top % BLOCK, BLOCK - height.0);
        band.clear();
        if offset <= unused {
            band.extend(self.block(index).iter().map(|column| column << offset >> unused));
        } else {
            let pairs = self.block(index).iter().zip(self.block(index + 1));
            band.extend(pairs.map(|(upper, lower)| (upper << offset | lower >> (BLOCK - offset)) >> unused));
        }
        band.truncate(bitmap::without_white_tail(band).len());
    }

    fn block(&self, index: usize) -> &[Column] {
        self.blocks[index].get_or_init(|| {
            let mut columns = vec![0; self.rows.width().0.next_multiple_of(BLOCK)];
            for (y, row) in self.rows.rows().skip(index * BLOCK).take(BLOCK).enumerate() {
                for (square, bytes) in columns.chunks_exact_mut(BLOCK).zip(row.chunks(8)) {
                    let mut word = [0; 8];
                    word[..bytes.len()].copy_from_slice(bytes);
                    square[y] = u64::from_be_bytes(word);
                }
            }
            columns.as_chunks_mut().0.iter_mut().for_each(transpose);
            columns.truncate(self.rows.width().0);
            columns
        })
    }
}

/// Swaps ever smaller quarters across the diagonal.
fn transpose(square: &mut [u64; BLOCK]) {
    let mut size = BLOCK / 2;
    let mut mask = u64::MAX >> size;
    while size > 0 {
        for pair in square.chunks_exact_mut(2 * size) {
            let (upper, lower) = pair.split_at_mut(size);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let different = (*upper ^ *lower >> size) & mask;
                *upper ^= different;
                *lower ^= different << size;
            }
        }
        size /= 2;
        mask ^= mask << size;
    }
}

/// Adds a band to an empty line as images, and moves over the white that takes more bytes to send than to skip.
pub fn put_inked_parts(
    commands: &dyn BandCommands,
    realtime: Realtime,
    quality: Quality,
    band: &[Column],
    out: &mut Pieces,
) {
    let ((across, down), costs) = (quality.bit_size(), commands.costs());
    let column_bytes = BAND.0 / down.0 / 8;
    // The image that is being gathered.
    let (mut start, mut end) = (0, 0);
    for (x, columns) in (0..).step_by(across.0).zip(band.chunks(across.0)) {
        if columns.iter().all(|&column| column == 0) {
            continue;
        }
        let skipping = costs.move_to + if end > 0 { costs.image } else { 0 };
        if (x - end) / across.0 * column_bytes > skipping {
            put_image(commands, realtime, quality, &band[start..end], out);
            commands.move_to(Dots(x), &mut out.bytes);
            start = x;
        }
        end = x + columns.len();
    }
    put_image(commands, realtime, quality, &band[start..end], out);
}

/// Adds a 24-row image to the line, in as many commands as it takes to keep real-time sequences out.
pub fn put_image(commands: &dyn BandCommands, realtime: Realtime, quality: Quality, band: &[Column], out: &mut Pieces) {
    let (across, down) = quality.bit_size();
    let height = Rows(BAND.0 / down.0);
    let column_bytes = height.0 / 8;
    let mut data = Vec::new();
    if quality == Quality::Full {
        protocol::write_columns(band, height, &mut data);
    } else {
        let coarse: Vec<_> = band.chunks(across.0).map(|group| coarsen(group, down)).collect();
        protocol::write_columns(&coarse, height, &mut data);
    }
    let mut start = 0;
    while start < data.len() {
        let mut end = data.len();
        if let Some(sequence) = realtime.find(&data[start..]) {
            let column = start + sequence.start / column_bytes * column_bytes;
            end = column + column_bytes;
            if start + sequence.end <= end {
                out.changed_dots += realtime.defuse(&mut data[column..end]);
                continue;
            }
        }
        commands.image(quality, &data[start..end], &mut out.bytes);
        start = end;
    }
}

/// One draft column: a bit is black if any dot under it is.
fn coarsen(group: &[Column], down: Rows) -> Column {
    let merged = group.iter().fold(0, |merged, column| merged | column);
    (0..BAND.0 / down.0)
        .fold(0, |coarse, bit| coarse | u64::from(merged >> (bit * down.0) & ((1 << down.0) - 1) != 0) << bit)
}
