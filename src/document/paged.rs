//! PDF and PostScript. Pages are scaled by the resolution that they are drawn at, so they stay sharp.

use std::{
    collections::BTreeMap,
    ops::Range,
    path::{Path, PathBuf},
};

use image::GrayImage;
use log::warn;

use super::{
    Document,
    ghostscript::{Ghostscript, damaged},
    pdf,
};
use crate::{
    cancel::Cancel,
    error::{DocumentError, Result},
    job::Job,
    layout::{
        fit::{self, Extent, InkBox, Scaling},
        resample::{Edges, Resampler},
        turn,
    },
    limits,
    printer::Fit,
    request::Request,
    units::Rows,
};

/// A huge page is measured at a resolution that keeps it to this many pixels across.
const MEASURING_WIDTH: f64 = 4000.0;
/// `fit-to-page` does not blow a small mark up past this.
const LARGEST_SCALE: f64 = 10.0;

pub struct Paged {
    path: PathBuf,
    is_pdf: bool,
    cancel: Cancel,
    request: Request,
    /// Page numbers, in the order to print them.
    order: Vec<usize>,
    dpi: f64,
    /// How far right to move each page. Empty if the pages were not measured.
    shifts: BTreeMap<usize, isize>,
}

impl Paged {
    pub fn pdf(path: &Path, request: Request, job: &Job) -> Result<Paged> {
        let sizes = pdf::page_sizes(path)?;
        let mut paged = Paged::unfitted(path, true, request.select(sizes.len())?, request, job);
        let dots = |&number: &usize| {
            let (width, height) = sizes[number - 1];
            let (width, height) =
                (width.0 * job.printer.dpi.dots_per_point(), height.0 * job.printer.dpi.dots_per_point());
            if paged.request.is_sideways() { (height, width) } else { (width, height) }
        };
        let widest = paged.order.iter().map(|number| dots(number).0).fold(0.0, f64::max);
        // An ordinary receipt is drawn once.
        if !fit::fits(widest, job.settings.width.0) || paged.request.scaling.is_some() {
            paged.fit(job, (MEASURING_WIDTH / widest).min(1.0))?;
        }
        Ok(paged)
    }

    pub fn postscript(path: &Path, request: Request, job: &Job) -> Result<Paged> {
        let mut paged = Paged::unfitted(path, false, Vec::new(), request, job);
        paged.fit(job, 1.0)?;
        Ok(paged)
    }

    fn unfitted(path: &Path, is_pdf: bool, order: Vec<usize>, request: Request, job: &Job) -> Paged {
        Paged {
            path: path.to_owned(),
            is_pdf,
            cancel: job.cancel().clone(),
            request,
            order,
            dpi: job.printer.dpi.0 as f64,
            shifts: BTreeMap::new(),
        }
    }

    /// Draws the pages at `fineness` times the head's resolution to find their ink, and sets the scale and shifts.
    fn fit(&mut self, job: &Job, fineness: f64) -> Result<()> {
        let unfitted = job.settings.fit == Fit::None;
        let mut extents = BTreeMap::new();
        if !(unfitted && self.is_pdf) {
            let numbers = self.order.iter().min().zip(self.order.iter().max()).map(|(&first, &last)| first..last + 1);
            let mut pages = 0;
            self.render(self.dpi * fineness, numbers, &mut |number, (width, height), ghostscript| {
                let mut ink = InkBox::default();
                each_row(ghostscript, width, height, |row| {
                    ink.push(row);
                    Ok(())
                })?;
                pages = number;
                extents.extend(
                    self.request
                        .wants(number)
                        .then(|| (number, turned_extent(ink, (width, height), self.request.quarter_turns, fineness))),
                );
                Ok(())
            })?;
            if !self.is_pdf && pages == 0 {
                return Err(DocumentError::NoPages("PostScript document").into());
            } else if !self.is_pdf {
                self.order = self.request.select(pages)?;
            }
        }
        if unfitted {
            self.dpi *= if let Some(Scaling::Exactly(scale)) = self.request.scaling { scale } else { 1.0 };
            return Ok(());
        }
        let (numbers, extents): (Vec<_>, Vec<_>) = extents.into_iter().unzip();
        let paper = job.settings.width.0;
        let mut fitting = fit::fit(&extents, paper, self.request.scaling.unwrap_or(Scaling::AtMost(1.0)));
        if fitting.scale > LARGEST_SCALE {
            fitting = fit::fit(&extents, paper, Scaling::Exactly(LARGEST_SCALE));
        }
        self.dpi *= fitting.scale;
        self.shifts = numbers.into_iter().zip(fitting.shifts).collect();
        Ok(())
    }

    /// Gives `take` every page in `numbers`, or in the document. Returns any complaint that did not stop the run.
    fn render(&self, dpi: f64, numbers: Option<Range<usize>>, take: &mut PageTaker) -> Result<Option<String>> {
        let pdf_pages = numbers.clone().filter(|_| self.is_pdf).map(|numbers| numbers.start..=numbers.end - 1);
        let mut number = pdf_pages.as_ref().map_or(1, |pages| *pages.start());
        let mut ghostscript = Ghostscript::start(&self.path, dpi, pdf_pages, &self.cancel)?;
        while let Some(size) = ghostscript.next_page()? {
            limits::check("the document", number as u64, limits::PAGES, "pages")?;
            if numbers.as_ref().is_none_or(|numbers| numbers.contains(&number)) {
                take(number, size, &mut ghostscript)?;
            } else {
                each_row(&mut ghostscript, size.0, size.1, |_| Ok(()))?;
            }
            number += 1;
        }
        let complaint = ghostscript.finish()?;
        if numbers.is_some_and(|numbers| number < numbers.end) {
            return Err(damaged(format!("page {number} cannot be drawn: {}", complaint.unwrap_or_default())));
        }
        Ok(complaint)
    }

    fn print_page(
        &self,
        number: usize,
        size: (usize, usize),
        ghostscript: &mut Ghostscript,
        job: &mut Job,
    ) -> Result<()> {
        let (width, height) = if self.request.is_sideways() { (size.1, size.0) } else { size };
        let paper = job.settings.width.0;
        let fits = job.settings.fit == Fit::None || !self.shifts.is_empty() || fit::fits(width as f64, paper);
        // A page can be larger than its stated size, by a factor that only the renderer reads.
        let mut shrinker =
            (!fits).then(|| Resampler::new(width, height, paper as f64 / width as f64, 0..paper, Edges::Hard));
        let centred = if job.settings.fit == Fit::None || !fits { 0 } else { (paper as isize - width as isize) / 2 };
        let shift = self.shifts.get(&number).copied().unwrap_or(centred);
        job.start_page(Rows(shrinker.as_ref().map_or(height, Resampler::height)))?;
        let mut placed = vec![0; paper];
        let mut print_row = |row: &[u8]| match &mut shrinker {
            Some(shrinker) => shrinker.push(row, &mut |row| job.push_row(row)),
            None => {
                fit::place(row, shift, &mut placed);
                job.push_row(&placed)
            }
        };
        if self.request.quarter_turns == 0 {
            each_row(ghostscript, width, height, print_row)?;
        } else {
            turn::check_size(width, height)?;
            let mut page = GrayImage::new(size.0 as u32, size.1 as u32);
            ghostscript.read_row(&mut page)?;
            turn::turn(page, self.request.quarter_turns).chunks(width).try_for_each(&mut print_row)?;
        }
        job.end_page()
    }
}

type PageTaker<'a> = dyn FnMut(usize, (usize, usize), &mut Ghostscript) -> Result<()> + 'a;

impl Document for Paged {
    fn print(&mut self, job: &mut Job) -> Result<()> {
        let mut complaint = None;
        // Pages that follow one another are drawn in one run.
        for run in self.order.chunk_by(|earlier, later| earlier < later) {
            let mut take = |number, size: (usize, usize), ghostscript: &mut Ghostscript| {
                if self.request.wants(number) {
                    self.print_page(number, size, ghostscript, job)
                } else {
                    each_row(ghostscript, size.0, size.1, |_| Ok(()))
                }
            };
            complaint = self.render(self.dpi, Some(run[0]..run[run.len() - 1] + 1), &mut take)?.or(complaint);
        }
        match complaint {
            Some(complaint) if !job.has_ink() => {
                return Err(damaged(format!("Ghostscript says {complaint}")));
            }
            Some(complaint) => warn!("the document is damaged and may be incomplete: Ghostscript says {complaint}"),
            None => {}
        }
        Ok(())
    }
}

fn each_row(
    ghostscript: &mut Ghostscript,
    width: usize,
    height: usize,
    mut take: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut row = vec![0; width];
    (0..height).try_for_each(|_| ghostscript.read_row(&mut row).and_then(|()| take(&row)))
}

/// The page's extent across the paper once it is turned, in the head's dots.
fn turned_extent(ink: InkBox, (width, height): (usize, usize), quarter_turns: usize, fineness: f64) -> Extent {
    let (length, span) = if quarter_turns % 2 == 1 { (height, ink.down) } else { (width, ink.across) };
    let span = span.map(|span| if quarter_turns >= 2 { length - span.end..length - span.start } else { span });
    Extent {
        width: length as f64 / fineness,
        ink: span.map(|span| span.start as f64 / fineness..span.end as f64 / fineness),
    }
}
