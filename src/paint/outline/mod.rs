//! Takes outlines, measured in dots, and gives whole black dots. A head has no greys to smooth an edge with, so stems
//! must be fitted to the dots for small type to stay even. It knows nothing of scenes or pages.
//!
//! `scan` fills any outline. Before that, `fit` (for shapes) and `hint` (for glyphs) find its `sides` and let `levels`
//! put them between dots. After it, `repair` gives a small glyph back the pieces and counters that it should have.

mod crossings;
mod fit;
mod glyph;
mod hint;
mod levels;
mod regions;
mod repair;
mod scan;
mod sides;
#[cfg(test)]
mod tests;
mod zones;

pub use fit::on_whole_dots;
pub use glyph::{GlyphDots, GlyphDrawer};
pub use hint::Spacing;
pub use scan::Polygon;

use kurbo::Point;

use crate::scene::FillRule;

/// Whether a place that the outline winds around so many times is ink.
fn is_inside(winding: i32, rule: FillRule) -> bool {
    if rule == FillRule::NonZero { winding != 0 } else { winding % 2 != 0 }
}

/// Rounds down a value that fits an `i32`. On plain x86-64 `f64::floor` is a call into the C library, and even a cast
/// has to saturate, which is too slow for every crossing.
fn floor(value: f64) -> i32 {
    /// Adding this leaves the nearest whole number in the lowest bits.
    const SHIFT: f64 = (3u64 << 51) as f64;
    let shifted = value + SHIFT;
    (shifted.to_bits() as i32).wrapping_sub(i32::from(shifted - SHIFT > value))
}

/// Rounds to the nearest, and halves up.
fn round(value: f64) -> i32 {
    floor(value + 0.5)
}

/// The box around `first` and `others`. Quicker than kurbo's, which has to allow for NaN.
fn around(first: Point, others: impl IntoIterator<Item = Point>) -> kurbo::Rect {
    let least = |one: f64, other: f64| if one < other { one } else { other };
    let most = |one: f64, other: f64| if one > other { one } else { other };
    let (mut low, mut high) = (first, first);
    for point in others {
        low = Point::new(least(low.x, point.x), least(low.y, point.y));
        high = Point::new(most(high.x, point.x), most(high.y, point.y));
    }
    kurbo::Rect::new(low.x, low.y, high.x, high.y)
}
