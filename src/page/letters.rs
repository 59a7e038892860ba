//! Takes a raster's grey rows, and gives as many, with its smoothed letters put back on the grid of dots. A letter here
//! is a stretch of inked columns in a line, not a connected component, so an i keeps its dot.
//!
//! Poppler places letters between dots, so one letter has four shapes and the glyph cache must send them all. Here a
//! letter takes the greys of an earlier one if it is that one moved sideways by half a dot at most: each of its rows
//! has the same ink, in the same places. A 6 has less ink than an 8 in several rows, so it can never become one.

use std::ops::Range;

use super::{PageSink, WHITE, halftone::is_black_and_white};
use crate::{
    error::Result,
    units::{Dots, Rows},
};

/// In rows and in dots. Anything larger is no letter that repeats, and is left as it is.
const LARGEST: usize = 48;
/// The ink of one black dot.
const DOT: i32 = WHITE as i32;
/// A column with no more ink than this in any pixel is at most the fringe of a letter.
const FRINGE: u8 = 64;
/// A letter has a pixel with this much ink. In a paler one, a whole stroke could pass for rounding.
const SOLID: u8 = 192;
/// How much the ink in two like rows may differ, for rounding and a neighbour's fringe.
const ROW_TOLERANCE: i32 = DOT / 4;
/// How much ink may cross from one side of any point in a row to the other.
const MOST_MOVED: i32 = DOT / 2 + ROW_TOLERANCE / 2;
/// More letters of one height than any receipt has. Past this they are forgotten, which bounds time and memory.
const KEPT_LETTERS: usize = 256;

struct Letter {
    /// With a column of fringe on each side.
    width: usize,
    /// Rows of ink, with 0 for white.
    ink: Vec<u8>,
    row_sums: Vec<i32>,
    /// The centre of the ink, in dots from the left.
    centre: f32,
}

/// Passes grey rows on a line of text at a time, and remembers the letters that it has seen.
pub struct Letters<'a> {
    out: &'a mut dyn PageSink,
    width: usize,
    /// The rows of the line of text that has not ended yet.
    line: Vec<u8>,
    /// Whether the rows since the last white one are too many to be a line.
    is_picture: bool,
    /// The letters seen so far, by their height in rows.
    known: Vec<Vec<Letter>>,
}

impl<'a> Letters<'a> {
    /// For rows of `width` pixels, which go on to `out`.
    pub fn new(width: Dots, out: &'a mut dyn PageSink) -> Letters<'a> {
        let known = (0..=LARGEST).map(|_| Vec::new()).collect();
        Letters { out, width: width.0, line: Vec::new(), is_picture: false, known }
    }

    /// Sends on the rows that are held back.
    fn pass_on(&mut self) -> Result<()> {
        let passed = self.line.chunks(self.width).try_for_each(|row| self.out.push_row(row));
        self.line.clear();
        passed
    }

    fn end_line(&mut self) -> Result<()> {
        let rows: Vec<&[u8]> = self.line.chunks(self.width).collect();
        // A bar code's rows repeat, and its bars must stay where they are.
        if 2 * rows.windows(2).filter(|pair| pair[0] == pair[1]).count() < rows.len() {
            let mut darkest = vec![0; self.width];
            for row in rows {
                darkest.iter_mut().zip(row).for_each(|(darkest, &grey)| *darkest = (WHITE - grey).max(*darkest));
            }
            let mut x = 0;
            for run in darkest.chunk_by(|a, b| (*a > FRINGE) == (*b > FRINGE)) {
                let has_room = x >= 2 && x + run.len() + 2 <= self.width;
                if has_room && run.len() <= LARGEST && run.iter().any(|&ink| ink >= SOLID) {
                    self.settle(x..x + run.len());
                }
                x += run.len();
            }
        }
        self.pass_on()
    }

    /// Replaces the letter in these columns of the line with an earlier one like it, or else remembers it.
    fn settle(&mut self, columns: Range<usize>) {
        let (top, letter) = self.read(&columns);
        let known = &mut self.known[letter.row_sums.len()];
        let Some((earlier, shift)) = known.iter().find_map(|earlier| Some((earlier, earlier.shift_to(&letter)?)))
        else {
            if known.len() == KEPT_LETTERS {
                known.clear();
            }
            known.push(letter);
            return;
        };
        let pairs = letter.ink.chunks(letter.width).zip(earlier.ink.chunks(earlier.width));
        for (row, (old, new)) in self.line.chunks_mut(self.width).skip(top).zip(pairs) {
            row[columns.start - 1..].iter_mut().zip(old).for_each(|(grey, ink)| *grey = grey.saturating_add(*ink));
            let start = (columns.start - 1).saturating_add_signed(shift);
            row[start..].iter_mut().zip(new).for_each(|(grey, ink)| *grey = grey.saturating_sub(*ink));
        }
    }

    /// The letter in these columns, and the row of the line that it starts on.
    fn read(&self, columns: &Range<usize>) -> (usize, Letter) {
        let (width, mut ink) = (columns.len() + 2, Vec::new());
        for row in self.line.chunks(self.width) {
            // A fringe between two letters is the darker neighbour's.
            let fringe = |x: usize, own: usize, other: usize| if row[own] < row[other] { WHITE - row[x] } else { 0 };
            ink.push(fringe(columns.start - 1, columns.start, columns.start - 2));
            ink.extend(row[columns.clone()].iter().map(|grey| WHITE - grey));
            ink.push(fringe(columns.end, columns.end - 1, columns.end + 1));
        }
        let sums: Vec<i32> = ink.chunks(width).map(|row| row.iter().map(|&ink| i32::from(ink)).sum()).collect();
        let is_inked = |&sum: &i32| sum > ROW_TOLERANCE;
        let rows = sums.iter().position(is_inked).unwrap_or(0)..sums.iter().rposition(is_inked).map_or(0, |y| y + 1);
        let (ink, row_sums) = (ink[rows.start * width..rows.end * width].to_vec(), sums[rows.clone()].to_vec());
        let moment: i32 =
            ink.chunks(width).flat_map(|row| row.iter().zip(0..)).map(|(&ink, x)| i32::from(ink) * x).sum();
        let centre = moment as f32 / row_sums.iter().sum::<i32>() as f32;
        (rows.start, Letter { width, ink, row_sums, centre })
    }
}

impl Letter {
    /// The whole dots to the right that put this letter where `other` is, if they are the same letter.
    fn shift_to(&self, other: &Letter) -> Option<isize> {
        let shift = (other.centre - self.centre).round() as isize;
        let has_same_ink = self.row_sums.iter().zip(&other.row_sums).all(|(a, b)| (a - b).abs() <= ROW_TOLERANCE);
        if !has_same_ink || shift.abs() > 1 {
            return None;
        }
        for (own, others) in self.ink.chunks(self.width).zip(other.ink.chunks(other.width)) {
            let at = |row: &[u8], x: isize| row.get(x as usize).map_or(0, |&ink| i32::from(ink));
            let mut moved = 0;
            for x in -1..=self.width.max(other.width) as isize {
                moved += at(own, x - shift) - at(others, x);
                if moved.abs() > MOST_MOVED {
                    return None;
                }
            }
        }
        Some(shift)
    }
}

impl PageSink for Letters<'_> {
    fn start_page(&mut self, height: Rows) -> Result<()> {
        self.is_picture = false;
        self.out.start_page(height)
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        if self.line.is_empty() && !self.is_picture && is_black_and_white(row) {
            return self.out.push_row(row);
        }
        if row.iter().fold(WHITE, |darkest, &grey| darkest.min(grey)) == WHITE {
            self.is_picture = false;
            self.end_line()?;
        } else if self.is_picture || self.line.len() == LARGEST * self.width {
            self.is_picture = true;
            self.pass_on()?;
        } else {
            self.line.extend(row);
            return Ok(());
        }
        self.out.push_row(row)
    }

    fn end_page(&mut self) -> Result<()> {
        self.end_line()?;
        self.out.end_page()
    }
}
