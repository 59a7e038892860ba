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
}
