//! A document's pages go in, and grey rows as wide as the roll come out.
//!
//! A page that fits streams through (`whole`). From the first that does not, pages are read twice. The `survey` finds
//! what is on them and makes one plan: to crop and scale them `whole`, or to `rearrange` their words for the roll.

mod account;
mod arrange;
mod fit;
mod gaps;
mod paint;
mod picture;
mod rearrange;
mod survey;
mod turn;
mod whole;

use std::collections::BTreeMap;

use image::GrayImage;

use crate::rect::Rect;
use crate::trace::find::Content;
use crate::trace::slab::Slabs;
use crate::trace::tone::{self, Fills};
use crate::{
    document::{Document, Page, Source},
    error::Result,
    page::PageSink,
    printer::{Fit, Halftone, Settings, Trim},
    report::Report,
    request::{Request, Scaling},
    units::Dpi,
};
use account::{Account, Step};
use fit::InkBox;
use gaps::GapCloser;
use survey::Plan;
use whole::Placement;

/// Pixels of a page that are cleaned together as it streams through: half a metre of the roll.
const STREAMED_PIXELS: usize = 2_400_000;

/// The roll, and what the job asks of its pages.
pub struct Layout<'a> {
    pub dpi: Dpi,
    pub settings: &'a Settings,
    pub request: &'a Request,
    pub report: &'a dyn Report,
}

impl Layout<'_> {
    /// Gives `out` every page. After damaged input, it has had all that could be read.
    pub fn lay_out(&self, document: &mut dyn Document, out: &mut dyn PageSink) -> Result<()> {
        // Known sizes save starting a renderer only to stop it.
        let mut plan = match document.outline() {
            Some(outline) => self.plan(&outline, document)?,
            None => None,
        };
        let mut is_first = true;
        while let Some(page) = document.next_page()? {
            if plan.is_none() {
                plan = self.plan(&[page], document)?;
                if plan.is_some() {
                    continue;
                }
            }
            let account = match &plan {
                _ if page.source == Source::Picture => picture::page(self, page, self.hold(page, document)?, out)?,
                &Some(Plan::Rearranged { own, size }) => {
                    self.closing_gaps(page, out, |out| rearrange::page(self, page, own, size, document, out))?
                }
                _ if self.quarter_turns(page) > 0 => {
                    let mut held = self.hold(page, document)?;
                    self.clean(&mut held, page);
                    self.print_whole(page, &plan, [Ok(turn::turn(held, self.quarter_turns(page)))].into_iter(), out)?
                }
                _ => {
                    // Rows that need no cleaning do not wait for the rest of their slab.
                    let pixels = if self.is_made_for_roll(page) { 1 } else { STREAMED_PIXELS };
                    let mut slabs = Slabs::new(document, page, pixels).peekable();
                    if is_first
                        && plan.is_none()
                        && slabs.peek().is_some_and(|slab| self.is_worth_enlarging(page, slab))
                    {
                        plan = Some(survey::plan(self, page, page.width, document)?);
                        continue;
                    }
                    let cleaned = slabs.map(|slab| {
                        let mut slab = slab?;
                        self.clean(&mut slab, page);
                        Ok(slab)
                    });
                    self.print_whole(page, &plan, cleaned, out)?
                }
            };
            if !self.is_made_for_roll(page) {
                self.report.laid_out(page.number, &account.close(page.number, self.dpi));
            }
            is_first = false;
        }
        document.close()
    }

    /// If `pages` cannot be placed as they are, goes back to the first and returns the plan from there on.
    fn plan(&self, pages: &[Page], document: &mut dyn Document) -> Result<Option<Plan>> {
        let (Some(&first), Some(widest)) = (pages.first(), pages.iter().map(|&page| self.turned(page).0).max()) else {
            return Ok(None);
        };
        match (first.source, self.settings.fit, self.request.scaling) {
            (Source::Drawing, Fit::None, Some(Scaling::Exactly(zoom))) => {
                document.back_to(first, zoom).map(|()| Some(Plan::Whole(BTreeMap::new())))
            }
            (Source::Picture | Source::Text, ..) | (_, Fit::None, _) => Ok(None),
            (Source::Raster { .. }, ..) if widest <= self.paper() => Ok(None),
            // Without an outline, a later page may be wider than this one.
            (Source::Drawing, _, None) if fit::fits(widest, self.paper()) && document.outline().is_some() => Ok(None),
            _ => survey::plan(self, first, widest, document).map(Some),
        }
    }

    fn print_whole(
        &self,
        page: Page,
        plan: &Option<Plan>,
        slabs: impl Iterator<Item = Result<GrayImage>>,
        out: &mut dyn PageSink,
    ) -> Result<Account> {
        let is_centred = page.source == Source::Drawing && self.settings.fit != Fit::None;
        let shift = if is_centred { (self.paper() as isize - self.turned(page).0 as isize) / 2 } else { 0 };
        let planned = if let Some(Plan::Whole(placements)) = plan { placements.get(&page.number) } else { None };
        let placement = planned.copied().unwrap_or(Placement::shifted(shift));
        self.closing_gaps(page, out, |out| whole::page(self, page, placement, slabs, out))
    }

    /// Whether the top of a page that fits is tiny print with room to spare.
    fn is_worth_enlarging(&self, page: Page, slab: &Result<GrayImage>) -> bool {
        let (Ok(slab), true) = (slab, self.is_automatic(page) && page.source == Source::Drawing) else { return false };
        // Most receipts fill their width, which is far quicker to see than the size of their letters.
        let mut ink = InkBox::default();
        let has_room = |row: &[u8]| {
            ink.push(row);
            ink.across.as_ref().is_none_or(|ink| ink.len() as f64 * rearrange::LEAST_ENLARGEMENT <= self.paper() as f64)
        };
        slab.chunks(page.width).all(has_room)
            && Content::of(slab, &[]).is_some_and(|content| rearrange::is_tiny_with_room(&content, 1.0, self.paper()))
    }

    fn closing_gaps(
        &self,
        page: Page,
        out: &mut dyn PageSink,
        print: impl FnOnce(&mut dyn PageSink) -> Result<Account>,
    ) -> Result<Account> {
        if !self.is_automatic(page) || self.is_made_for_roll(page) || self.settings.trim == Trim::None {
            return print(out);
        }
        let mut closer = GapCloser::new(self.dpi, out);
        let mut account = print(&mut closer)?;
        account.steps.extend(closer.has_closed.then_some(Step::Closed));
        Ok(account)
    }

    fn hold(&self, page: Page, document: &mut dyn Document) -> Result<GrayImage> {
        turn::check_size(page.width, page.height)?;
        document.read_whole(page)
    }

    /// For a page that keeps its layout. Returns where its pictures are.
    fn clean(&self, grey: &mut GrayImage, page: Page) -> Vec<Rect> {
        if self.settings.halftone != Halftone::Auto || self.is_made_for_roll(page) {
            return Vec::new();
        }
        let pixels_per_inch = match page.source {
            Source::Raster { dpi } => Some(dpi as f64),
            Source::Drawing | Source::Text => Some(self.dpi.0 as f64),
            Source::Picture => None,
        };
        tone::clean(grey, page.source, pixels_per_inch, Fills::Keep)
    }

    /// Whether the job leaves the page's size and layout to us. A raster takes no scaling.
    fn is_automatic(&self, page: Page) -> bool {
        self.settings.fit == Fit::Auto
            && (self.request.scaling.is_none() || matches!(page.source, Source::Raster { .. }))
    }

    fn is_made_for_roll(&self, page: Page) -> bool {
        match page.source {
            Source::Text => true,
            Source::Raster { .. } => page.width <= self.paper(),
            Source::Drawing | Source::Picture => false,
        }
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
