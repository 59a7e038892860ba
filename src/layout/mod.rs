//! A document's pages go in, and grey rows as wide as the roll come out.
//!
//! A page that fits streams through. From the first that does not, pages are read twice: once to find their ink
//! (`measure`), and again to be cropped and shrunk by the scale that suits them all (`fit`).

mod fit;
mod levels;
mod measure;
mod picture;
mod resample;
mod turn;

use std::collections::BTreeMap;

use image::GrayImage;

use crate::{
    document::{Document, Page, Source},
    error::Result,
    limits,
    page::PageSink,
    printer::{Fit, Settings},
    request::{Request, Scaling},
    units::{Dpi, Rows},
};
use resample::{Edges, Resampler};

/// The roll, and what the job asks of its pages.
pub struct Layout<'a> {
    pub dpi: Dpi,
    pub settings: &'a Settings,
    pub request: &'a Request,
}

/// Where a page goes: a pixel at `x` prints at `x * scale + shift`.
#[derive(Clone, Copy)]
struct Placement {
    scale: f64,
    shift: isize,
    edges: Edges,
}

/// A page's rows, once it is turned.
enum Pixels<'a> {
    Streamed(&'a mut dyn Document),
    Held(GrayImage),
}

impl Layout<'_> {
    /// Gives `out` every page. After damaged input, it has had all that could be read.
    pub fn lay_out(&self, document: &mut dyn Document, out: &mut dyn PageSink) -> Result<()> {
        // Known sizes save starting a renderer only to stop it.
        let mut measured = match document.outline() {
            Some(outline) => self.plan(&outline, document)?,
            None => None,
        };
        let mut is_planned = measured.is_some();
        while let Some(page) = document.next_page()? {
            if !is_planned && let Some(placements) = self.plan(&[page], document)? {
                (measured, is_planned) = (Some(placements), true);
                continue;
            }
            let placement = measured.as_ref().and_then(|placements| placements.get(&page.number));
            self.print(page, placement.copied(), document, out)?;
        }
        document.close()
    }

    /// If `pages` cannot be placed as they are, goes back to the first and returns the placements from there on.
    fn plan(&self, pages: &[Page], document: &mut dyn Document) -> Result<Option<BTreeMap<usize, Placement>>> {
        let (Some(&first), Some(widest)) = (pages.first(), pages.iter().map(|&page| self.turned(page).0).max()) else {
            return Ok(None);
        };
        match (first.source, self.settings.fit, self.request.scaling) {
            (Source::Drawing, Fit::None, Some(Scaling::Exactly(zoom))) => {
                document.back_to(first, zoom).map(|()| Some(BTreeMap::new()))
            }
            (Source::Picture | Source::Text, ..) | (_, Fit::None, _) => Ok(None),
            (Source::Raster { .. }, ..) if widest <= self.paper() => Ok(None),
            // Without an outline, a later page may be wider than this one.
            (Source::Drawing, _, None) if fit::fits(widest, self.paper()) && document.outline().is_some() => Ok(None),
            _ => measure::placements(self, first, widest, document).map(Some),
        }
    }

    fn print(
        &self,
        page: Page,
        measured: Option<Placement>,
        document: &mut dyn Document,
        out: &mut dyn PageSink,
    ) -> Result<()> {
        let (width, height) = self.turned(page);
        let mut pixels = if page.source == Source::Picture || self.quarter_turns(page) > 0 {
            turn::check_size(width, height)?;
            Pixels::Held(turn::turn(document.read_whole(page)?, self.quarter_turns(page)))
        } else {
            Pixels::Streamed(document)
        };
        let placement = match (page.source, &mut pixels) {
            (Source::Picture, Pixels::Held(picture)) => picture::prepare(self, picture),
            (Source::Drawing, _) if self.settings.fit != Fit::None => {
                measured.unwrap_or(Placement::shifted((self.paper() as isize - width as isize) / 2))
            }
            _ => measured.unwrap_or(Placement::shifted(0)),
        };
        // Text is one page however long, and has its own limit.
        if page.source != Source::Text {
            limits::check(
                "the page",
                resample::scaled(height, placement.scale) as u64,
                limits::PAGE_ROWS,
                "rows long",
            )?;
        }
        self.place(pixels, (width, height), placement, out)
    }

    fn place(
        &self,
        mut pixels: Pixels,
        (width, height): (usize, usize),
        Placement { scale, shift, edges }: Placement,
        out: &mut dyn PageSink,
    ) -> Result<()> {
        let cropped = shift.min(0).unsigned_abs();
        let mut resampler =
            (scale != 1.0).then(|| Resampler::new(width, height, scale, cropped..cropped + self.paper(), edges));
        // The resampler crops as it scales.
        let shift = if resampler.is_some() { shift.max(0) } else { shift };
        out.start_page(Rows(resampler.as_ref().map_or(height, Resampler::height)))?;
        let (mut row, mut placed) = (Vec::new(), vec![0; self.paper()]);
        let mut emit = |row: &[u8]| {
            fit::place(row, shift, &mut placed);
            out.push_row(&placed)
        };
        for y in 0..height {
            let row = match &mut pixels {
                Pixels::Held(page) => &page.as_raw()[y * width..][..width],
                Pixels::Streamed(document) => match document.read_row(&mut row) {
                    Ok(()) => &row,
                    Err(damage) => return out.end_page().and(Err(damage)),
                },
            };
            match &mut resampler {
                Some(resampler) => resampler.push(row, &mut emit)?,
                None => emit(row)?,
            }
        }
        out.end_page()
    }

    /// In dots.
    fn paper(&self) -> usize {
        self.settings.width.0
    }

    /// Whoever made a raster has turned it already.
    fn quarter_turns(&self, page: Page) -> usize {
        if matches!(page.source, Source::Raster { .. }) { 0 } else { self.request.quarter_turns }
    }

    /// The page's width and height on the roll, before scaling.
    fn turned(&self, page: Page) -> (usize, usize) {
        if self.quarter_turns(page) % 2 == 1 { (page.height, page.width) } else { (page.width, page.height) }
    }
}

impl Placement {
    fn shifted(shift: isize) -> Placement {
        Placement { scale: 1.0, shift, edges: Edges::Hard }
    }
}
