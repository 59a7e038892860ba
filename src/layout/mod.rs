//! Takes a document's scenes, and gives each of their parts a size and a place on the roll, where `paint` draws it.
//! Most documents are made for wider paper, and would be illegible if they were only shrunk.
//!
//! A page that fits goes straight through (`whole`). From the first that does not, a `survey` looks at all that are
//! left and makes one plan: to crop and scale them `whole`, or to `rearrange` them for the roll:
//!
//! ```text
//! scene -> content -> structure -> placement -> check
//!                         ^------- proof ---------'
//! ```

mod content;
mod explain;
mod fit;
mod picture;
mod placed;
mod placement;
mod proof;
mod rearrange;
#[cfg(test)]
pub mod sketch;
mod step;
mod structure;
mod summary;
mod survey;
pub mod typed;
mod whole;

use crate::{
    error::Result,
    page::{PageSink, gaps::GapCloser},
    paint::{Inks, Painter, inked},
    printer::{Fit, Settings, Trim},
    report::Report,
    request::{Request, Scaling},
    scene::{Page, Scene, Unit},
    units::{Dpi, Rows},
};
use content::Content;
use step::Step;
use structure::breaks::Carried;
use summary::Summary;
use survey::Plan;
use whole::Placement;

/// The finest resolution that a raster is believed to have.
const FINEST_DPI: usize = 4800;
/// A raster this near the head's resolution has it, rounded another way.
const SAME_RESOLUTION: f64 = 0.99;

/// A document's scenes, in order. An error ends them.
pub type Scenes<'a> = dyn Iterator<Item = Result<Scene>> + 'a;

/// The roll, and what the job asks of its pages.
pub struct Layout<'a> {
    pub dpi: Dpi,
    pub settings: &'a Settings,
    pub request: &'a Request,
    pub report: &'a dyn Report,
    /// The size of every page, if the document knows those before it has read the pages.
    pub outline: &'a [Page],
    /// The most that a page may take of the paper's length, as on a label.
    pub height: Option<Rows>,
}

/// Where a page's rows go, and what paints them.
struct Output<'a> {
    painter: &'a mut Painter,
    rows: &'a mut dyn PageSink,
    carried: &'a mut Carried,
}

impl Layout<'_> {
    /// Lays out and paints every page, and gives its rows to `out`. If the input is damaged, `out` has had all that
    /// could be read by the time that the error is returned.
    pub fn lay_out(&self, scenes: &mut Scenes, out: &mut dyn PageSink) -> Result<()> {
        let (mut painter, mut is_first) = (Painter::default(), true);
        let mut out = Output { painter: &mut painter, rows: out, carried: &mut Carried::default() };
        while let Some(scene) = scenes.next().transpose()? {
            if self.needs_plan(scene.page) || is_first && self.is_worth_enlarging(&scene) {
                let (plan, mut kept) = survey::plan(self, scene, scenes)?;
                while let Some(scene) = kept.next().transpose()? {
                    self.print(scene, &mut kept, Some(&plan), &mut out)?;
                }
                break;
            }
            self.print(scene, scenes, None, &mut out)?;
            is_first = false;
        }
        Ok(())
    }

    /// Whether a page may be taken apart or shrunk, so that the print in its pictures is worth reading.
    pub fn needs_print_read(&self, scene: &Scene) -> bool {
        match scene.page.unit {
            _ if self.settings.fit == Fit::None => false,
            Unit::Pixels => !picture::stays_as_it_is(self, scene),
            // A raster that fits may follow one that is too wide.
            Unit::Dots { .. } => true,
            Unit::Points => self.needs_plan(scene.page) || self.is_automatic(scene.page) && self.has_room(scene),
        }
    }

    /// Turns a page whose text runs up or down it, if that is too small to read otherwise and turning helps.
    pub fn turn_if_sideways(&self, scene: &mut Scene) {
        let is_free = self.is_automatic(scene.page) && self.quarter_turns(scene.page) == 0;
        let Some(ink) = inked(scene, Inks::Apart).filter(|_| is_free && !matches!(scene.page.unit, Unit::Dots { .. }))
        else {
            return;
        };
        let (turns, capital) = match (scene.sideways_text(), scene.print.sideways_capital) {
            (Some(stated), _) => stated,
            // Which way up traced print is can only be guessed, but paper can be turned in the hand.
            (None, Some(capital)) if ink.width() > ink.height() => {
                (if scene.print.reads_downwards { 1 } else { 3 }, capital)
            }
            _ => return,
        };
        let fitting = self.paper() as f64 / ink.width();
        if capital * fitting < placement::LEGIBLE && fitting < self.own_scale(scene.page) {
            (0..turns).for_each(|_| scene.turn());
        }
    }

    /// Whether a raster is printed dot for dot, with nothing done to it.
    pub fn is_made_for_roll(&self, page: Page) -> bool {
        matches!(page.unit, Unit::Dots { .. }) && page.size.width <= self.paper() as f64
    }

    /// Whether a page cannot be placed without a look at those after it.
    fn needs_plan(&self, page: Page) -> bool {
        match page.unit {
            _ if self.settings.fit == Fit::None => false,
            Unit::Pixels => false,
            Unit::Dots { .. } => !self.is_made_for_roll(page),
            Unit::Points => {
                self.request.scaling.is_some()
                    || !self.outline.iter().all(|&page| fit::fits(self.width(page), self.paper()))
            }
        }
    }

    /// Prints the page that `first` is, or is the first slab of.
    fn print(&self, first: Scene, rest: &mut Scenes, plan: Option<&Plan>, out: &mut Output) -> Result<()> {
        let (page, mut is_over) = (first.page, first.is_last_of_page());
        let later = std::iter::from_fn(|| {
            let next = if is_over { None } else { rest.next() };
            is_over = !matches!(&next, Some(Ok(slab)) if !slab.is_last_of_page());
            next
        });
        let summary = if page.unit == Unit::Pixels {
            picture::page(self, first, out)?
        } else {
            // Its white may be all that keeps a page from fitting its label.
            let is_free = page.unit == Unit::Points && self.is_automatic(page) && self.quarter_turns(page) == 0;
            let is_too_long = is_free && self.share_of_height(&first, self.own_scale(page)).is_some();
            let slabs = &mut std::iter::once(Ok(first)).chain(later);
            self.closing_gaps(page, out, |out| match plan {
                None | Some(Plan::Whole(_)) if is_too_long => rearrange::page(self, page, 1.0, slabs, out),
                Some(&Plan::Rearranged { size }) => rearrange::page(self, page, size, slabs, out),
                Some(Plan::Whole(placements)) => whole::page(self, page, placements[&page.number], slabs, out),
                None => whole::page(self, page, self.as_it_is(page), slabs, out),
            })?
        };
        if !self.is_made_for_roll(page) {
            self.report.laid_out(page.number, &summary.finish(page.number, self.dpi));
        }
        Ok(())
    }

    /// The share that a page at this scale must shrink to, if its ink is longer than the label.
    fn share_of_height(&self, scene: &Scene, scale: f64) -> Option<f64> {
        proof::share_within(self.height?.0 as f64, inked(scene, Inks::Whole)?.height() * scale)
    }

    /// Where a drawing or a raster goes that needs no plan.
    fn as_it_is(&self, page: Page) -> Placement {
        match (page.unit, self.settings.fit, self.request.scaling) {
            (Unit::Points, Fit::None, Some(Scaling::Exactly(zoom))) => Placement::at(self.own_scale(page) * zoom, 0),
            (Unit::Points, Fit::None, _) => Placement::at(self.own_scale(page), 0),
            (Unit::Points, ..) => {
                Placement::at(self.own_scale(page), (self.paper() as isize - self.width(page) as isize) / 2)
            }
            (Unit::Pixels | Unit::Dots { .. }, ..) => Placement::at(1.0, 0),
        }
    }

    /// Whether a drawing leaves so much of the roll bare that it could be enlarged.
    fn has_room(&self, scene: &Scene) -> bool {
        let ink = inked(scene, Inks::Apart).map(|ink| ink.width() * self.own_scale(scene.page));
        scene.page.unit == Unit::Points
            && ink.is_some_and(|ink| ink * rearrange::LEAST_ENLARGEMENT <= self.paper() as f64)
    }

    /// Whether a page that fits is tiny print with room to spare.
    fn is_worth_enlarging(&self, scene: &Scene) -> bool {
        // Most receipts fill their width, which is far quicker to see than the size of their letters.
        if !self.is_automatic(scene.page) || !self.has_room(scene) {
            return false;
        }
        let Some(content) = Content::of(scene) else { return false };
        rearrange::is_tiny_with_room(&content, self.own_scale(scene.page) / content.grid, self.paper())
    }

    /// Runs `print` with long runs of white rows shortened, if the job leaves that to us.
    fn closing_gaps(
        &self,
        page: Page,
        out: &mut Output,
        print: impl FnOnce(&mut Output) -> Result<Summary>,
    ) -> Result<Summary> {
        if !self.is_automatic(page) || self.is_made_for_roll(page) || self.settings.trim == Trim::None {
            return print(out);
        }
        let mut closer = GapCloser::new(self.dpi, out.rows);
        let mut summary = print(&mut Output { painter: out.painter, rows: &mut closer, carried: out.carried })?;
        summary.steps.extend(closer.has_closed.then_some(Step::Closed));
        Ok(summary)
    }

    /// Whether the job leaves the page's size and layout to us. A raster takes no scaling.
    fn is_automatic(&self, page: Page) -> bool {
        let is_left_to_us = matches!(self.request.scaling, None | Some(Scaling::Fit));
        self.settings.fit == Fit::Auto && (is_left_to_us || matches!(page.unit, Unit::Dots { .. }))
    }

    /// The width that can be printed, in dots.
    fn paper(&self) -> usize {
        self.settings.width.0
    }

    /// Dots to a page's unit, at its true size. An image has none, so a pixel is taken for a dot.
    fn own_scale(&self, page: Page) -> f64 {
        match page.unit {
            Unit::Points => self.dpi.dots_per_point(),
            Unit::Pixels => 1.0,
            Unit::Dots { dpi } => {
                let scale = self.dpi.0 as f64 / dpi.clamp(self.dpi.0, FINEST_DPI) as f64;
                if scale <= SAME_RESOLUTION { scale } else { 1.0 }
            }
        }
    }

    /// The quarter turns that the job asks of a page. Whoever made a raster has turned it already.
    fn quarter_turns(&self, page: Page) -> usize {
        if matches!(page.unit, Unit::Dots { .. }) { 0 } else { self.request.quarter_turns }
    }

    /// The page's width and height on the roll, in its own unit.
    fn turned(&self, page: Page) -> (f64, f64) {
        let kurbo::Size { width, height } = page.size;
        if self.quarter_turns(page) % 2 == 1 { (height, width) } else { (width, height) }
    }

    /// The page's width on the roll at its true size, in dots.
    fn width(&self, page: Page) -> usize {
        (self.turned(page).0 * self.own_scale(page)).round() as usize
    }
}
