//! Takes pages of dots, and passes them on with a few more white rows between close lines of text. On a slow link this
//! lets the glyph cache find the letters again.
//!
//! A band is 24 rows tall, so bands drift through lines that are closer than that, and no letter repeats.
//! Rows are added only where they at least halve the bytes, and only to white that runs right across the paper.

mod lines;

use crate::{
    bitmap::Bitmap,
    encode::Encoder,
    error::Result,
    page::PageSink,
    printer::{Printer, Settings},
    units::Rows,
};
use lines::Gap;

/// In rows: as far as the encoder looks, so that a trial tells what it would send.
const STRETCH: usize = 2048;
/// How many times smaller the spread lines must be sent for the longer paper to be worth it.
const LEAST_GAIN: usize = 2;

/// Holds rows of dots back a stretch at a time, and spreads the lines in them if that pays.
pub struct Spacing<'a> {
    printer: &'a Printer,
    settings: &'a Settings,
    out: &'a mut dyn PageSink,
    waiting: Bitmap,
    /// Once lines are spread, so are those after them, or the receipt would change its look halfway.
    has_paid: bool,
    /// Whether the waiting rows are the first of their page.
    is_top: bool,
}

impl<'a> Spacing<'a> {
    /// Passes rows on to `out`. What spreading saves is tried with the encoder for `printer` and `settings`.
    pub fn new(printer: &'a Printer, settings: &'a Settings, out: &'a mut dyn PageSink) -> Spacing<'a> {
        Spacing { printer, settings, out, waiting: Bitmap::new(settings.width), has_paid: false, is_top: true }
    }

    /// Sends the waiting rows on: all of them, or all but the last lines, which the next stretch must see again.
    fn pass_on(&mut self, is_last: bool) -> Result<()> {
        let (mut gaps, last_lines) = lines::gaps(&self.waiting, self.is_top);
        self.is_top = is_last;
        let end = last_lines.filter(|&row| !is_last && row >= STRETCH / 2).unwrap_or(self.waiting.height());
        gaps.retain(|gap| gap.row <= end);
        let rows = self.waiting.take_top(end);
        if !gaps.is_empty() {
            let spread = spread(&rows, &gaps);
            self.has_paid = self.has_paid || LEAST_GAIN * self.bytes(&spread) <= self.bytes(&rows);
            if self.has_paid {
                return spread.rows().try_for_each(|row| self.out.push_row(row));
            }
        }
        rows.rows().try_for_each(|row| self.out.push_row(row))
    }

    fn bytes(&self, rows: &Bitmap) -> usize {
        let mut encoder = Encoder::new(self.printer, self.settings);
        let mut windows: Vec<_> = rows.rows().filter_map(|row| encoder.push(row)).collect();
        windows.push(encoder.flush(Rows(0)));
        windows.iter().flat_map(|pieces| pieces.iter()).map(|piece| piece.bytes.len()).sum()
    }
}

fn spread(rows: &Bitmap, gaps: &[Gap]) -> Bitmap {
    let (mut spread, mut done) = (Bitmap::new(rows.width()), 0);
    for gap in gaps {
        (done..gap.row).for_each(|y| spread.push(rows.row(y)));
        spread.resize(spread.height() + gap.added.0);
        done = gap.row;
    }
    (done..rows.height()).for_each(|y| spread.push(rows.row(y)));
    spread
}

impl PageSink for Spacing<'_> {
    fn start_page(&mut self, height: Rows) -> Result<()> {
        self.out.start_page(height)
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        self.waiting.push(row);
        if self.waiting.height() < STRETCH { Ok(()) } else { self.pass_on(false) }
    }

    fn end_page(&mut self) -> Result<()> {
        self.pass_on(true)?;
        self.out.end_page()
    }
}
