//! Takes grey rows, and passes them on with long runs of white within a page closed up. This saves the paper between a
//! short receipt and a browser's footer, for example.

use super::{PageSink, WHITE};
use crate::{
    error::Result,
    units::{Dpi, Points, Rows},
};

/// A shorter run may be room for a signature.
const LONGEST_MILLIMETRES: f64 = 30.0;
const CLOSED_MILLIMETRES: f64 = 10.0;

/// Passes grey rows on. The white above a page's first ink and below its last is `Trim`'s business.
pub struct GapCloser<'a> {
    out: &'a mut dyn PageSink,
    longest: Rows,
    closed: Rows,
    blank: Vec<u8>,
    /// White rows that are held back, once the page has had ink.
    white: Option<Rows>,
    /// Whether any run has been closed up so far.
    pub has_closed: bool,
}

impl<'a> GapCloser<'a> {
    /// Passes rows on to `out`. `dpi` turns the lengths in millimetres into rows.
    pub fn new(dpi: Dpi, out: &'a mut dyn PageSink) -> GapCloser<'a> {
        let [longest, closed] =
            [LONGEST_MILLIMETRES, CLOSED_MILLIMETRES].map(|it| dpi.rows(Points::from_millimetres(it)));
        GapCloser { out, longest, closed, blank: Vec::new(), white: None, has_closed: false }
    }

    fn feed(&mut self, rows: Rows) -> Result<()> {
        (0..rows.0).try_for_each(|_| self.out.push_row(&self.blank))
    }
}

impl PageSink for GapCloser<'_> {
    fn start_page(&mut self, height: Rows) -> Result<()> {
        self.out.start_page(height)
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        self.blank.resize(row.len(), WHITE);
        match (row == self.blank, self.white) {
            (true, None) => return self.out.push_row(row),
            (true, Some(white)) => {
                self.white = Some(white + Rows(1));
                return Ok(());
            }
            (false, Some(white)) if white > self.longest => {
                self.has_closed = true;
                self.feed(self.closed)?;
            }
            (false, white) => self.feed(white.unwrap_or_default())?,
        }
        self.white = Some(Rows(0));
        self.out.push_row(row)
    }

    fn end_page(&mut self) -> Result<()> {
        let white = self.white.take().unwrap_or_default();
        self.feed(white).and_then(|()| self.out.end_page())
    }
}
