//! Takes the stretches that lines cover across the page, and says whether they keep to the left, the middle or the
//! right. A file does not state that, and placement needs it to set the lines again in another width.

use crate::rect::Span;

/// A line with so many times more white on its left keeps to the right, though it is not flush.
const PLAINLY_MORE: i32 = 3;

/// The side that lines keep to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

impl Align {
    /// How `inner` is aligned in `outer`, or `None` if it fills it. Edges within `slack` steps are flush.
    pub fn of(inner: Span, outer: Span, slack: i32) -> Option<Align> {
        let (left, right) = (inner.start - outer.start, outer.end - inner.end);
        if left.max(right) <= slack {
            None
        } else if (left - right).abs() <= slack && left.min(right) > slack / 2 {
            Some(Align::Centre)
        } else {
            Some(if right <= slack || PLAINLY_MORE * right < left { Align::Right } else { Align::Left })
        }
    }

    /// How most of `lines` are aligned among themselves, or `None` if they are all as long as each other.
    pub fn among(lines: &[Span], slack: i32) -> Option<Align> {
        let outer = lines.iter().copied().reduce(Span::union)?;
        let count = |align| lines.iter().filter(|&&line| Align::of(line, outer, slack) == Some(align)).count();
        [Align::Centre, Align::Right, Align::Left]
            .into_iter()
            .filter(|&align| count(align) > 0)
            .max_by_key(|&align| count(align))
    }

    /// The share of spare room that goes on the left.
    pub fn share(self) -> f64 {
        match self {
            Align::Left => 0.0,
            Align::Centre => 0.5,
            Align::Right => 1.0,
        }
    }
}
