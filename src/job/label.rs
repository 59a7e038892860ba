//! Fits a page's dots inside a label or a ticket of a set length. Rows go in, and a bitmap of exactly that length comes
//! out. Layout and text have mostly made the page fit already, so this is the last resort.

use log::warn;

use crate::{
    bitmap::{self, Bitmap},
    error::Result,
    limits,
    units::{Dots, Rows},
};

/// One page, from its first ink to its last.
pub struct Label {
    length: Rows,
    /// The white rows above its ink, and those since.
    above: usize,
    below: usize,
    inked: Bitmap,
}

impl Label {
    /// With nothing on it.
    pub fn new(width: Dots, length: Rows) -> Label {
        Label { length, above: 0, below: 0, inked: Bitmap::new(width) }
    }

    /// Takes the page's next row.
    pub fn push(&mut self, row: &[u8]) -> Result<()> {
        match (bitmap::is_white(row), self.inked.height()) {
            (true, 0) => self.above += 1,
            (true, _) => self.below += 1,
            (false, height) => {
                let height = height + std::mem::take(&mut self.below);
                limits::check(
                    "a page on a label",
                    (height * self.inked.width().0) as u64,
                    limits::IMAGE_PIXELS,
                    "dots or more",
                )?;
                self.inked.resize(height);
                self.inked.push(row);
            }
        }
        Ok(())
    }

    /// The label's dots, exactly its length in rows. Ink stays where it was if it can, and otherwise moves up, or
    /// shrinks with a warning that names `page`.
    pub fn fitted(self, page: u64) -> Bitmap {
        let (length, height) = (self.length.0, self.inked.height());
        if height > length {
            let percent = 100 * length / height;
            warn!("page {page} is longer than its label, and is shrunk to {percent}%: check its small print and codes");
            return shrunk(&self.inked, length);
        }
        let mut label = Bitmap::new(self.inked.width());
        label.resize(self.above.min(length - height));
        self.inked.rows().for_each(|row| label.push(row));
        label.resize(length);
        label
    }
}

/// Scales dots down to a height, about the middle of the paper. A dot is black if two fifths of it are, which keeps
/// thin strokes.
fn shrunk(dots: &Bitmap, height: usize) -> Bitmap {
    /// Each dot is sampled at this many places each way.
    const SAMPLES: usize = 4;
    let (width, ratio) = (dots.width().0 as f64, dots.height() as f64 / height as f64);
    Bitmap::from_fn(dots.width(), height, |x, y| {
        let mut inked = 0;
        for sample in 0..SAMPLES * SAMPLES {
            // The sample's place on the label, and then on the page as it was drawn.
            let x = x as f64 + ((sample % SAMPLES) as f64 + 0.5) / SAMPLES as f64;
            let y = y as f64 + ((sample / SAMPLES) as f64 + 0.5) / SAMPLES as f64;
            let (x, y) = ((x - width / 2.0) * ratio + width / 2.0, y * ratio);
            if (0.0..width).contains(&x) && dots.get(x as usize, (y as usize).min(dots.height() - 1)) {
                inked += 1;
            }
        }
        5 * inked >= 2 * SAMPLES * SAMPLES
    })
}
