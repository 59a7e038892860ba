//! Boxes of whole pixels on a page, or of whole dots on the roll, and the spans that are their sides. Their arithmetic
//! is exact, unlike that of `kurbo`'s boxes, which scenes use. `nearest` and `exact` convert between the two.

use serde::{Deserialize, Serialize};

/// From `start` up to but not including `end`, along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: i32,
    pub end: i32,
}

/// The columns `x` of the rows `y`. Rows count down the page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    pub x: Span,
    pub y: Span,
}

/// A direction on the page: along x, or along y.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Axis {
    Across,
    Down,
}

/// The nearest whole number, kept small enough to add to another. Halves go up, so that moving changes no length.
pub fn whole(exact: f64) -> i32 {
    const FURTHEST: f64 = (1 << 28) as f64;
    (exact + 0.5).floor().clamp(-FURTHEST, FURTHEST) as i32
}

/// The value that so many percent of `values` are below, or `None` if there are no values.
pub fn percentile(values: impl Iterator<Item = i32>, percent: usize) -> Option<i32> {
    let mut values: Vec<_> = values.collect();
    let index = (values.len() * percent / 100).min(values.len().checked_sub(1)?);
    Some(*values.select_nth_unstable(index).1)
}

impl Axis {
    /// The axis that this one becomes when the page is turned by a quarter.
    pub fn turned(self) -> Axis {
        if self == Axis::Across { Axis::Down } else { Axis::Across }
    }

    /// `exact` with this axis as its x, as [`Rect::along`] gives for a box of whole pixels.
    pub fn as_x(self, exact: kurbo::Rect) -> kurbo::Rect {
        if self == Axis::Across { exact } else { kurbo::Rect::new(exact.y0, exact.x0, exact.y1, exact.x1) }
    }
}

impl Span {
    /// `end` is the first place after the span. Nothing checks that it is not before `start`.
    pub fn new(start: i32, end: i32) -> Span {
        Span { start, end }
    }

    /// The nearest span to a stretch with fractions, and at least one long.
    pub fn nearest(start: f64, end: f64) -> Span {
        let span = Span::new(whole(start), whole(end));
        if span.length() > 0 { span } else { Span::new(0, 1).moved(whole(start.midpoint(end) - 0.5)) }
    }

    /// How many places the span has. It is negative if the ends are the wrong way round.
    pub fn length(self) -> i32 {
        self.end - self.start
    }

    /// Halfway between the ends, rounded towards zero.
    pub fn middle(self) -> i32 {
        self.start.midpoint(self.end)
    }

    /// The shortest span that holds both, with any gap between them.
    pub fn union(self, other: Span) -> Span {
        Span::new(self.start.min(other.start), self.end.max(other.end))
    }

    /// The length that two spans share, or minus the gap between them.
    pub fn overlap(self, other: Span) -> i32 {
        self.end.min(other.end) - self.start.max(other.start)
    }

    /// Longer by `by` at each end, or shorter if that is negative.
    pub fn grown(self, by: i32) -> Span {
        Span::new(self.start - by, self.end + by)
    }

    /// Of the same length, and `by` further right or down.
    pub fn moved(self, by: i32) -> Span {
        Span::new(self.start + by, self.end + by)
    }

    /// The part of this span that lies in `outer`. If there is none, an empty span at the nearer end of `outer`.
    pub fn within(self, outer: Span) -> Span {
        Span::new(self.start.clamp(outer.start, outer.end), self.end.clamp(outer.start, outer.end))
    }

    /// Whether `place` is in the span. `start` is, and `end` is not.
    pub fn has(self, place: i32) -> bool {
        (self.start..self.end).contains(&place)
    }

    /// Whether all of `other` lies in this span. They may share an end.
    pub fn holds(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    /// The span as a range to slice by. Neither end may be negative.
    pub fn indices(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The stretches that `spans` cover, in order. Those no more than `gap` apart become one.
    pub fn merge(spans: impl IntoIterator<Item = Span>, gap: i32) -> Vec<Span> {
        let mut spans: Vec<_> = spans.into_iter().collect();
        spans.sort_unstable_by_key(|span| span.start);
        spans.dedup_by(|next, last| {
            let joins = next.start - last.end <= gap;
            if joins {
                *last = last.union(*next);
            }
            joins
        });
        spans
    }
}

impl Rect {
    /// All of an image of this width and height.
    pub fn of_size((width, height): (u32, u32)) -> Rect {
        Rect { x: Span::new(0, width as i32), y: Span::new(0, height as i32) }
    }

    /// The one pixel in column `x` of row `y`.
    pub fn pixel(x: i32, y: i32) -> Rect {
        Rect { x: Span::new(x, x + 1), y: Span::new(y, y + 1) }
    }

    /// The nearest box to one with fractions, and at least one each way.
    pub fn nearest(exact: kurbo::Rect) -> Rect {
        Rect { x: Span::nearest(exact.x0, exact.x1), y: Span::nearest(exact.y0, exact.y1) }
    }

    /// The same box in floating point, along the outer edges of its pixels.
    pub fn exact(self) -> kurbo::Rect {
        kurbo::Rect::new(self.x.start.into(), self.y.start.into(), self.x.end.into(), self.y.end.into())
    }

    /// The part of this box that lies in `outer`, which may be empty.
    pub fn within(self, outer: Rect) -> Rect {
        Rect { x: self.x.within(outer.x), y: self.y.within(outer.y) }
    }

    /// How many columns the box has.
    pub fn width(self) -> i32 {
        self.x.length()
    }

    /// How many rows the box has.
    pub fn height(self) -> i32 {
        self.y.length()
    }

    /// The smallest box that holds both.
    pub fn union(self, other: Rect) -> Rect {
        Rect { x: self.x.union(other.x), y: self.y.union(other.y) }
    }

    /// The smallest box that holds all of `rects`, or `None` if there are none.
    pub fn around(rects: impl IntoIterator<Item = Rect>) -> Option<Rect> {
        rects.into_iter().reduce(Rect::union)
    }

    /// How many pixels the box has, in a type that no page overflows.
    pub fn area(self) -> i64 {
        i64::from(self.width()) * i64::from(self.height())
    }

    /// With each of the four sides moved out by `by`, or in if that is negative.
    pub fn grown(self, by: i32) -> Rect {
        Rect { x: self.x.grown(by), y: self.y.grown(by) }
    }

    /// Whether two boxes share a pixel. Boxes that only touch do not.
    pub fn meets(self, other: Rect) -> bool {
        self.x.overlap(other.x) > 0 && self.y.overlap(other.y) > 0
    }

    /// Whether all of `other` lies in this box. They may share sides.
    pub fn holds(self, other: Rect) -> bool {
        self.x.holds(other.x) && self.y.holds(other.y)
    }

    /// The box with `axis` as its x, so that one piece of code serves both ways. Doing this twice changes nothing.
    pub fn along(self, axis: Axis) -> Rect {
        if axis == Axis::Across { self } else { Rect { x: self.y, y: self.x } }
    }
}
