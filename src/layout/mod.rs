//! A document's pages go in, and grey rows as wide as the roll come out.
//!
//! A page that fits streams through. From the first that does not, pages are read twice: once to find their ink
//! (`measure`), and again to be cropped and shrunk by the scale that suits them all (`fit`).

mod fit;
mod measure;
mod picture;
mod rect;
mod resample;
mod slab;
mod tone;
mod turn;

use std::collections::BTreeMap;

use image::GrayImage;

use crate::{
    document::{Document, Page, Source},
    error::Result,
    limits,
    page::PageSink,
    printer::{Fit, Halftone, Settings},
    request::{Request, Scaling},
    units::{Dpi, Rows},
};
use resample::{Edges, Resampler};
use slab::Slabs;
use tone::Fills;

/// Pixels of a page that are cleaned together as it streams through: half a metre of the roll.
const STREAMED_PIXELS: usize = 2_400_000;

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
        let mut held = None;
        if page.source == Source::Picture || self.quarter_turns(page) > 0 {
            turn::check_size(width, height)?;
            let mut whole = document.read_whole(page)?;
            self.clean(&mut whole, page);
            held = Some(turn::turn(whole, self.quarter_turns(page)));
        }
        let placement = match (page.source, &held) {
            (Source::Picture, Some(picture)) => picture::place(self, picture),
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
        if let Some(whole) = held {
            return self.place([Ok(whole)].into_iter(), (width, height), placement, out);
        }
        // Rows that need no cleaning do not wait for the rest of their slab.
        let slabs = Slabs::new(document, page, if self.is_cleaned(page) { STREAMED_PIXELS } else { 1 });
        let cleaned = slabs.map(|slab| {
            let mut slab = slab?;
            self.clean(&mut slab, page);
            Ok(slab)
        });
        self.place(cleaned, (width, height), placement, out)
    }

    fn is_cleaned(&self, page: Page) -> bool {
        let is_made_for_roll = match page.source {
            Source::Text => true,
            Source::Raster { .. } => page.width <= self.paper(),
            Source::Drawing | Source::Picture => false,
        };
        self.settings.halftone == Halftone::Auto && !is_made_for_roll
    }

    fn clean(&self, grey: &mut GrayImage, page: Page) {
        if self.is_cleaned(page) {
            tone::clean(
                grey,
                page.source,
                Some(self.dpi.0 as f64).filter(|_| page.source != Source::Picture),
                Fills::Keep,
            );
        }
    }

    fn place(
        &self,
        slabs: impl Iterator<Item = Result<GrayImage>>,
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
        let mut placed = vec![0; self.paper()];
        let mut emit = |row: &[u8]| {
            fit::place(row, shift, &mut placed);
            out.push_row(&placed)
        };
        for slab in slabs {
            let slab = match slab {
                Ok(slab) => slab,
                Err(damage) => return out.end_page().and(Err(damage)),
            };
            for row in slab.chunks(width) {
                match &mut resampler {
                    Some(resampler) => resampler.push(row, &mut emit)?,
                    None => emit(row)?,
                }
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
