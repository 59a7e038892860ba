//! Boxes of whole pixels on a page, or of whole dots on the roll.

use serde::{Deserialize, Serialize};

/// From `start` up to but not including `end`, along one axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub start: i32,
    pub end: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    pub x: Span,
    pub y: Span,
}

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

/// The value that so many percent of `values` are below.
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
    pub fn new(start: i32, end: i32) -> Span {
        Span { start, end }
    }

    /// The nearest span to a stretch with fractions, and at least one long.
    pub fn nearest(start: f64, end: f64) -> Span {
        let span = Span::new(whole(start), whole(end));
        if span.length() > 0 { span } else { Span::new(0, 1).moved(whole(start.midpoint(end) - 0.5)) }
    }

    pub fn length(self) -> i32 {
        self.end - self.start
    }

    pub fn middle(self) -> i32 {
        self.start.midpoint(self.end)
    }

    pub fn union(self, other: Span) -> Span {
        Span::new(self.start.min(other.start), self.end.max(other.end))
    }

    /// The length that they share, or minus the gap between them.
    pub fn overlap(self, other: Span) -> i32 {
        self.end.min(other.end) - self.start.max(other.start)
    }

    pub fn grown(self, by: i32) -> Span {
        Span::new(self.start - by, self.end + by)
    }

    pub fn moved(self, by: i32) -> Span {
        Span::new(self.start + by, self.end + by)
    }

    /// What of it lies in `outer`, which may be nothing.
    pub fn within(self, outer: Span) -> Span {
        Span::new(self.start.clamp(outer.start, outer.end), self.end.clamp(outer.start, outer.end))
    }

    pub fn has(self, place: i32) -> bool {
        (self.start..self.end).contains(&place)
    }

    pub fn holds(self, other: Span) -> bool {
        self.start <= other.start && other.end <= self.end
    }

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

    pub fn exact(self) -> kurbo::Rect {
        kurbo::Rect::new(self.x.start.into(), self.y.start.into(), self.x.end.into(), self.y.end.into())
    }

    /// What of it lies in `outer`, which may be nothing.
    pub fn within(self, outer: Rect) -> Rect {
        Rect { x: self.x.within(outer.x), y: self.y.within(outer.y) }
    }

    pub fn width(self) -> i32 {
        self.x.length()
    }

    pub fn height(self) -> i32 {
        self.y.length()
    }

    pub fn union(self, other: Rect) -> Rect {
        Rect { x: self.x.union(other.x), y: self.y.union(other.y) }
    }

    pub fn around(rects: impl IntoIterator<Item = Rect>) -> Option<Rect> {
        rects.into_iter().reduce(Rect::union)
    }

    pub fn area(self) -> i64 {
        i64::from(self.width()) * i64::from(self.height())
    }

    pub fn grown(self, by: i32) -> Rect {
        Rect { x: self.x.grown(by), y: self.y.grown(by) }
    }

    pub fn meets(self, other: Rect) -> bool {
        self.x.overlap(other.x) > 0 && self.y.overlap(other.y) > 0
    }

    pub fn holds(self, other: Rect) -> bool {
        self.x.holds(other.x) && self.y.holds(other.y)
    }

    /// With `axis` as its x, so that one piece of code serves both ways. Doing it again undoes it.
    pub fn along(self, axis: Axis) -> Rect {
        if axis == Axis::Across { self } else { Rect { x: self.y, y: self.x } }
    }
}
