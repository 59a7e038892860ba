//! Says how large each item on a page should be, and how small it may get and still be read or scanned. It takes the
//! page's true size and the height of its capitals, and gives the scales that the rest of placement chooses between. A
//! scale is dots for each step of the page.

use crate::layout::content::{Code, Item, Kind};

/// The height in dots of the smallest capitals that are easy to read: 1.75 mm at 203 dpi.
pub const LEGIBLE: f64 = 14.0;
/// The same in a table whose rows would not stay whole otherwise.
pub const LEGIBLE_IN_A_TABLE: f64 = 12.0;
/// The height in dots of the capitals of a receipt printer's own font. Text that wraps is given no more.
pub const COMFORTABLE: f64 = 18.0;
/// Print is enlarged to fill the roll, but only to capitals of this many dots.
pub const LARGEST: f64 = 27.0;
/// The narrowest bar and the smallest cell that scan from thermal paper, in dots.
const LEAST_BAR: f64 = 2.0;
const LEAST_CELL: f64 = 3.0;
/// Text this much larger than the usual is a heading, and stays `HEADING_KEEPS` times as large.
const HEADING: f64 = 1.25;
const HEADING_KEEPS: f64 = 1.15;
/// A figure shrinks to this share of the page's scale to stay beside its neighbour.
const FIGURE_KEEPS: f64 = 0.6;
/// Small print is enlarged no more than this beyond the rest: in an image it may be only a blur.
const SMALL_PRINT_GAINS: f64 = 1.5;
/// Rounding and smoothing take a little off a letter's height.
const ALLOWANCE: f64 = 1.04;

/// The sizes that one page is set at.
#[derive(Clone, Copy)]
pub struct Scales {
    /// The scale of the page's true size. An image has none.
    pub own: Option<f64>,
    /// The scale for the page as a whole.
    pub base: f64,
    /// The height of the page's usual capitals, in steps.
    pub capital: f64,
    /// The height that capitals keep, in dots. Typed text has none, as it cannot change its size.
    pub legible: Option<f64>,
}

impl Scales {
    /// The least scale for text of this size: legible, or its own size if that is smaller.
    pub fn floor(&self, size: f64) -> f64 {
        let Some(dots) = self.legible else { return self.base };
        let legible = |size: f64| dots * ALLOWANCE / size;
        legible(size).min(self.own.map_or(SMALL_PRINT_GAINS * legible(self.capital), |own| own * dots / LEGIBLE))
    }

    /// The least scale at which an item can still be read or scanned. A heading stays larger than the usual text.
    pub fn least(&self, item: &Item) -> f64 {
        match item.kind {
            Kind::Text(text) if text.size > HEADING * self.capital => {
                self.floor(text.size).max(self.base * (HEADING_KEEPS * self.capital / text.size).min(1.0))
            }
            Kind::Text(text) => self.floor(text.size),
            Kind::Figure => self.base * FIGURE_KEEPS,
            Kind::Code(code) => (least_module(code) / code.module).min(self.own.unwrap_or(f64::INFINITY)),
        }
    }

    /// The scale for an item that has room to spare. Tiny print is made legible even if that is more than its own size.
    pub fn wanted(&self, item: &Item) -> f64 {
        let least = self.base.max(self.least(item));
        match item.kind {
            Kind::Text(text) if text.size * least < LEGIBLE_IN_A_TABLE => {
                (LEGIBLE / text.size).min(SMALL_PRINT_GAINS * least)
            }
            _ => least,
        }
    }

    /// The scale for an item among wrapped lines. A heading shrinks before it wraps.
    pub fn in_lines(&self, item: &Item) -> f64 {
        let is_heading = item.as_text().is_some_and(|text| text.size > HEADING * self.capital);
        if is_heading { self.least(item) } else { self.base.max(self.least(item)) }
    }

    /// The least scale that suits all of `items`.
    pub fn least_of(&self, items: &[&Item]) -> f64 {
        items.iter().map(|item| self.least(item)).fold(0.0, f64::max)
    }

    /// The same scales, lowered until the usual capitals are `legible` dots tall. Typed text keeps its size.
    pub fn down_to(&self, legible: f64) -> Scales {
        let lower = Scales { legible: self.legible.and(Some(legible)), ..*self };
        Scales { base: lower.floor(self.capital).min(self.base), ..lower }
    }

    /// The length in dots of `count` heights of the usual capitals.
    pub fn capitals(&self, count: f64) -> f64 {
        count * self.capital * self.base
    }
}

/// The narrowest bar or cell of this kind of code that scans from thermal paper, in dots.
pub fn least_module(code: Code) -> f64 {
    if code.axis.is_some() { LEAST_BAR } else { LEAST_CELL }
}
