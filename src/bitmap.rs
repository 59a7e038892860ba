//! Black and white rows, packed eight dots to a byte as printers take them. The leftmost dot is the top bit, and 1 is
//! black. The halftoner makes such rows, and every stage after it reads them.

use std::ops::Range;

use crate::units::Dots;

/// Packed rows of one width, which can be added at the bottom and taken from the top.
#[derive(Clone, PartialEq, Eq)]
pub struct Bitmap {
    width: Dots,
    bytes: Vec<u8>,
}

impl Bitmap {
    /// A bitmap with no rows yet. `width` must be at least one dot.
    pub fn new(width: Dots) -> Bitmap {
        Bitmap { width, bytes: Vec::new() }
    }

    /// A bitmap of `height` rows, black where `is_black` says so of a dot's column and row.
    pub fn from_fn(width: Dots, height: usize, is_black: impl Fn(usize, usize) -> bool) -> Bitmap {
        let mut dots = Bitmap { width, bytes: vec![0; width.bytes() * height] };
        for y in 0..height {
            (0..width.0).filter(|&x| is_black(x, y)).for_each(|x| dots.set(x, y));
        }
        dots
    }

    /// The dots in each row, without the bits that pad its last byte.
    pub fn width(&self) -> Dots {
        self.width
    }

    /// The bytes in each row.
    pub fn stride(&self) -> usize {
        self.width.bytes()
    }

    /// How many rows there are now.
    pub fn height(&self) -> usize {
        self.bytes.len() / self.stride()
    }

    /// The packed bytes of row `y`, counted from 0 at the top. Panics if there is no such row.
    pub fn row(&self, y: usize) -> &[u8] {
        &self.bytes[y * self.stride()..][..self.stride()]
    }

    /// Each packed row, from the top.
    pub fn rows(&self) -> std::slice::ChunksExact<'_, u8> {
        self.bytes.chunks_exact(self.stride())
    }

    /// Appends a row, padded with white or cut to the bitmap's width.
    pub fn push(&mut self, row: &[u8]) {
        let end = self.bytes.len() + self.stride();
        self.bytes.extend_from_slice(&row[..row.len().min(self.stride())]);
        self.bytes.resize(end, 0);
    }

    /// Sets the height, adding white rows or dropping rows at the bottom.
    pub fn resize(&mut self, height: usize) {
        self.bytes.resize(height * self.stride(), 0);
    }

    /// Removes the first `count` rows, or all there are, and returns them.
    pub fn take_top(&mut self, count: usize) -> Bitmap {
        let end = count.min(self.height()) * self.stride();
        Bitmap { width: self.width, bytes: self.bytes.drain(..end).collect() }
    }

    /// Whether the dot in column `x` of row `y` is black.
    pub fn get(&self, x: usize, y: usize) -> bool {
        dot(self.row(y), x)
    }

    /// Makes the dot in column `x` of row `y` black. The row must be there already.
    pub fn set(&mut self, x: usize, y: usize) {
        let stride = self.stride();
        set_dot(&mut self.bytes[y * stride..], x);
    }

    /// The stretches of rows between white ones: text lines, mostly.
    pub fn ink_runs(&self) -> Vec<Range<usize>> {
        let mut runs: Vec<Range<usize>> = Vec::new();
        for (y, _) in self.rows().enumerate().filter(|(_, row)| !is_white(row)) {
            match runs.last_mut() {
                Some(run) if run.end == y => run.end += 1,
                _ => runs.push(y..y + 1),
            }
        }
        runs
    }

    /// One packed row, with a dot wherever any of `rows` has one.
    pub fn shadow(&self, rows: Range<usize>) -> Vec<u8> {
        let mut shadow = vec![0; self.stride()];
        for y in rows {
            shadow.iter_mut().zip(self.row(y)).for_each(|(shadow, byte)| *shadow |= byte);
        }
        shadow
    }

    /// Whether no dot is black, as is so of a bitmap with no rows.
    pub fn is_blank(&self) -> bool {
        is_white(&self.bytes)
    }
}

impl std::fmt::Debug for Bitmap {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "Bitmap({} x {})", self.width.0, self.height())
    }
}

/// Whether the dot in column `x` of a packed row is black.
pub fn dot(row: &[u8], x: usize) -> bool {
    row[x / 8] & (0x80 >> (x % 8)) != 0
}

/// The black dots in a row.
pub fn count(row: &[u8]) -> usize {
    row.iter().map(|byte| byte.count_ones() as usize).sum()
}

/// Makes the dot in column `x` of a packed row black.
pub fn set_dot(row: &mut [u8], x: usize) {
    row[x / 8] |= 0x80 >> (x % 8);
}

/// Whether a packed row has no black dot.
pub fn is_white(row: &[u8]) -> bool {
    // A fold vectorises where an early exit would not.
    row.iter().fold(0, |ink, byte| ink | byte) == 0
}

/// How many white bytes a row starts with.
pub fn indent(row: &[u8]) -> usize {
    row.iter().take_while(|&&byte| byte == 0).count()
}

/// How many runs of equal bytes a row has.
pub fn byte_runs(row: &[u8]) -> usize {
    row.iter().zip(row.iter().skip(1)).filter(|(a, b)| a != b).count() + usize::from(!row.is_empty())
}

/// A row or a band without its white tail.
pub fn without_white_tail<T: Default + PartialEq>(dots: &[T]) -> &[T] {
    &dots[..dots.iter().rposition(|item| *item != T::default()).map_or(0, |last| last + 1)]
}
