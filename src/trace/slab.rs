//! Reads a page in slabs, so that memory does not grow with its length. A sheet of paper is one slab.

use image::GrayImage;

use crate::{
    document::{Document, Page},
    error::{Error, Result},
};

/// A slab ends at the first blank row past its size, or at this many times its size.
const LONGEST: f64 = 1.5;

pub struct Slabs<'a> {
    document: &'a mut dyn Document,
    width: usize,
    rows_left: usize,
    slab_rows: usize,
    /// Kept until the rows before it have been handed over.
    damage: Option<Error>,
}

impl<'a> Slabs<'a> {
    /// For a page that has just been started, in slabs of about `pixels`.
    pub fn new(document: &'a mut dyn Document, page: Page, pixels: usize) -> Slabs<'a> {
        let slab_rows = pixels.div_ceil(page.width);
        Slabs { document, width: page.width, rows_left: page.height, slab_rows, damage: None }
    }
}

impl Iterator for Slabs<'_> {
    type Item = Result<GrayImage>;

    fn next(&mut self) -> Option<Result<GrayImage>> {
        let most = self.rows_left.min((self.slab_rows as f64 * LONGEST) as usize);
        let (mut grey, mut row, mut rows) = (Vec::with_capacity(most * self.width), Vec::new(), 0);
        while rows < most {
            if let Err(damage) = self.document.read_row(&mut row) {
                (self.damage, self.rows_left) = (Some(damage), 0);
                break;
            }
            grey.extend_from_slice(&row);
            (rows, self.rows_left) = (rows + 1, self.rows_left - 1);
            if rows >= self.slab_rows && self.rows_left > most - rows && row.iter().all(|&pixel| pixel == row[0]) {
                break;
            }
        }
        if rows == 0 {
            return self.damage.take().map(Err);
        }
        GrayImage::from_raw(self.width as u32, rows as u32, grey).map(Ok)
    }
}
