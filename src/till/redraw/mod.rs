//! Prints a till's job through our own pipeline, for a printer that cannot take its commands. The reader's lines are
//! drawn, and each receipt goes to the job as one page.
//!
//! A job that fits goes a line at a time. What does not is `refit` for the roll.

mod codes;
mod refit;
mod scenes;
mod stretches;
mod survey;
#[cfg(test)]
mod tests;

use log::warn;

pub use survey::{Survey, guess_encodings, read, survey};

use super::{
    line::{Event, Line},
    paper::LinePainter,
    reader::Output,
};
use crate::{
    bitmap::{self, Bitmap},
    cancel::Cancel,
    document::input::Input,
    error::Result,
    job::Job,
    page::{Halftoning, PageSink, WHITE},
    printer::{Fit, Quality, Settings},
    rect::Span,
    scene::Scene,
    units::{Dpi, Rows},
};

/// Rows that are refitted together, at one scale, and so are held in memory: 2.5 m of paper.
const BATCH_ROWS: usize = 20_000;
/// Letters and pictures that are refitted together: more than those rows hold, unless they are printed over each other.
const BATCH_ELEMENTS: usize = 80_000;

/// Lays out scenes for the roll, and gives a page of grey rows for each.
pub type LayOut<'a> = dyn Fn(Vec<Scene>, &mut dyn PageSink) -> Result<()> + 'a;

/// A job that has been surveyed, and what printing it takes.
pub struct Redrawing<'a> {
    pub input: &'a Input,
    pub survey: &'a Survey,
    /// As [`Survey::settings`] gives them.
    pub settings: &'a Settings,
    pub dpi: Dpi,
    pub cancel: &'a Cancel,
    pub lay_out: &'a LayOut<'a>,
}

/// The receipt that is being printed.
#[derive(Default)]
struct Receipt {
    /// How many have been started, this one among them.
    number: usize,
    is_started: bool,
    /// What has been read but not printed.
    lines: Vec<Line>,
    rows: usize,
    elements: usize,
    /// How many scenes the job has had.
    scenes: usize,
}

/// Keeps one page open in the job, over all that is halftoned for it.
struct WithinPage<'a>(&'a mut dyn PageSink);

impl Receipt {
    fn hold(&mut self, mut line: Line) {
        if line.extent().is_none() {
            line.elements = Vec::new();
        }
        (self.rows, self.elements) = (self.rows + line.rows.0, self.elements + line.elements.len());
        self.lines.push(line);
    }

    fn is_full(&self) -> bool {
        self.rows >= BATCH_ROWS || self.elements >= BATCH_ELEMENTS
    }
}

impl Redrawing<'_> {
    /// Prints every copy, and warns of what could not be drawn.
    pub fn print(&self, copies: u64, job: &mut Job) -> Result<()> {
        let mut painter = LinePainter::default();
        for copy in 1..=copies {
            let (mut receipt, mut has_cut) = (Receipt::default(), false);
            let reader = read(self.input, self.survey.setup, self.cancel, &mut |output| match output {
                Output::Line(line) => self.add(line, &mut receipt, &mut painter, job),
                // Only a job that prints nothing is cut with nothing to cut off.
                Output::Event(Event::Cut(kind)) if receipt.is_started || self.survey.heights.is_empty() && !has_cut => {
                    if !receipt.is_started {
                        job.force_receipt(|| Ok(()))?;
                    }
                    has_cut = true;
                    self.end(&mut receipt, &mut painter, job).and_then(|()| job.cut_as_asked(kind))
                }
                _ => Ok(()),
            })?;
            if self.survey.has_cuts && receipt.is_started {
                job.leave_uncut();
            }
            self.end(&mut receipt, &mut painter, job)?;
            if copy == 1 {
                reader.notices().iter().for_each(|notice| warn!("{notice}"));
            }
            if copy < copies && !self.survey.has_cuts {
                job.end_receipt()?;
            }
        }
        Ok(())
    }

    fn add(&self, line: Line, receipt: &mut Receipt, painter: &mut LinePainter, job: &mut Job) -> Result<()> {
        if !receipt.is_started && line.extent().is_some() {
            job.start_page(self.survey.heights.get(receipt.number).copied().unwrap_or(line.rows))?;
            (receipt.number, receipt.is_started) = (receipt.number + 1, true);
        }
        receipt.hold(line);
        // White waits for the first ink, and is no longer than the reader lets it be.
        if receipt.is_started && (!self.needs_refit() || receipt.is_full()) {
            self.flush(receipt, painter, job)?;
        }
        Ok(())
    }

    fn end(&self, receipt: &mut Receipt, painter: &mut LinePainter, job: &mut Job) -> Result<()> {
        if std::mem::take(&mut receipt.is_started) {
            self.flush(receipt, painter, job)?;
            job.end_page()?;
        }
        Ok(())
    }

    fn needs_refit(&self) -> bool {
        self.survey.setup.width.max(self.survey.widest_picture) > self.settings.width && self.settings.fit != Fit::None
    }

    fn flush(&self, receipt: &mut Receipt, painter: &mut LinePainter, job: &mut Job) -> Result<()> {
        let (lines, rows) = (std::mem::take(&mut receipt.lines), Rows(std::mem::take(&mut receipt.rows)));
        receipt.elements = 0;
        let page = &mut WithinPage(job);
        if !self.needs_refit() && self.settings.quality == Quality::Full {
            return lines.iter().try_for_each(|line| {
                painter.paint(line, self.across())?.rows().try_for_each(|row| page.push_row(row))
            });
        }
        let greys = &mut Halftoning::new(self.settings, page);
        greys.start_page(rows)?;
        if self.needs_refit() {
            self.refit(lines, &mut receipt.scenes, painter, greys)?;
        } else {
            lines.iter().try_for_each(|line| push_dots(&painter.paint(line, self.across())?, greys))?;
        }
        greys.end_page()
    }

    /// The till's places that the paper covers. A narrower printer's print stands in the middle.
    fn across(&self) -> Span {
        let (till, paper) = (self.survey.setup.width.0 as i32, self.settings.width.0 as i32);
        Span::new(0, paper).moved(-(paper - till).max(0) / 2)
    }
}

/// Gives dots as rows of greys.
fn push_dots(dots: &Bitmap, greys: &mut dyn PageSink) -> Result<()> {
    dots.rows().try_for_each(|row| greys.push_row(&as_greys(row, dots.width().0).collect::<Vec<_>>()))
}

fn as_greys(row: &[u8], width: usize) -> impl Iterator<Item = u8> {
    (0..width).map(|x| if bitmap::dot(row, x) { 0 } else { WHITE })
}

impl PageSink for WithinPage<'_> {
    fn start_page(&mut self, _: Rows) -> Result<()> {
        Ok(())
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        self.0.push_row(row)
    }

    fn end_page(&mut self) -> Result<()> {
        Ok(())
    }
}
