//! Takes a glyph's runs of dots, and gives the connected regions of its ink and of the paper around it, which are its
//! pieces and counters. Ink joins at corners and paper doesn't, which is how printed dots behave, as they spread.

use crate::{
    connected::{Connectivity, Labels},
    rect::{Rect, Span},
};

/// A row and a stretch of it. Lists of them go from the top and from the left.
pub type Run = (i32, Span);

/// Sorts runs of ink, or else runs of paper, into their regions. The loops of ink are its counters.
pub fn label(runs: &[Run], is_ink: bool) -> Labels {
    Labels::new(runs, if is_ink { Connectivity::Eight } else { Connectivity::Four })
}

/// The runs of paper in `frame`, which holds all of `ink`.
pub fn paper(ink: &[Run], frame: Rect) -> Vec<Run> {
    let mut paper = Vec::with_capacity(ink.len() + frame.height() as usize);
    let mut ink = ink.iter().peekable();
    for y in frame.y.start..frame.y.end {
        let mut start = frame.x.start;
        while let Some((_, span)) = ink.next_if(|run| run.0 == y) {
            paper.push((y, Span::new(start, span.start)));
            start = span.end;
        }
        paper.push((y, Span::new(start, frame.x.end)));
    }
    paper
}
