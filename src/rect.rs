//! Boxes on a page, in its pixels.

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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Axis {
    Across,
    Down,
}

impl Span {
    pub fn new(start: i32, end: i32) -> Span {
        Span { start, end }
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
