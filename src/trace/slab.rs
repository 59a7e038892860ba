//! Takes a page's rows from its document, and gives them in slabs: images of a bounded size that end at a blank row
//! where they can. So memory does not grow with a page's length. A sheet of paper is one slab.

use image::GrayImage;

use crate::{
    document::{Document, Page},
    error::{Error, Result},
};

/// A slab ends at the first blank row past its size, or at this many times its size.
const LONGEST: f64 = 1.5;

/// Reads one page of pixels a slab at a time.
pub struct Slabs {
    page: Page,
    rows_read: usize,
    slab_rows: usize,
    /// A failure to read, which is kept until the rows before it have been handed over.
    damage: Option<Error>,
}

impl Slabs {
    /// For a page that has just been started, in slabs of about `pixels`.
    pub fn new(page: Page, pixels: usize) -> Slabs {
        Slabs { page, rows_read: 0, slab_rows: pixels.div_ceil(page.width), damage: None }
    }

    /// The rows that have been given so far.
    pub fn rows_read(&self) -> usize {
        self.rows_read
    }

    /// The next slab. If the document fails partway, this gives the rows so far, and the next call gives the error.
    /// Call it only while the page has rows left.
    pub fn next(&mut self, document: &mut dyn Document) -> Result<GrayImage> {
        if let Some(damage) = self.damage.take() {
            return Err(damage);
        }
        let rows_left = self.page.height - self.rows_read;
        let most = rows_left.min((self.slab_rows as f64 * LONGEST) as usize);
        let (mut grey, mut row, mut rows) = (Vec::with_capacity(most * self.page.width), Vec::new(), 0);
        while rows < most {
            match document.read_row(&mut row) {
                Err(damage) if rows == 0 => return Err(damage),
                Err(damage) => {
                    self.damage = Some(damage);
                    break;
                }
                Ok(()) => grey.extend_from_slice(&row),
            }
            rows += 1;
            if rows >= self.slab_rows && rows_left > most && row.iter().all(|&pixel| pixel == row[0]) {
                break;
            }
        }
        self.rows_read += rows;
        Ok(GrayImage::from_raw(self.page.width as u32, rows as u32, grey).expect("every row is as wide as the page"))
    }
}
