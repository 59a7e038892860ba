//! Connected-component labelling. It takes the runs of one colour in a picture, and says which of them touch.
//!
//! Tracing finds a page's letters and rules with it, the cleaning of scans finds patches of ink, and the painter counts
//! a glyph's pieces and counters.

use crate::{
    rect::{Rect, Span},
    sets::Sets,
};

/// Pixels of one colour that follow each other in row `y`. There is at least one.
#[derive(Clone, Copy)]
pub struct Run {
    pub y: i32,
    pub x: Span,
}

impl Run {
    /// The box that the run fills, which is one row tall.
    pub fn rect(self) -> Rect {
        Rect { x: self.x, y: Span::new(self.y, self.y + 1) }
    }
}

impl From<(i32, Span)> for Run {
    fn from((y, x): (i32, Span)) -> Run {
        Run { y, x }
    }
}

/// Which neighbours a pixel is connected to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connectivity {
    /// Those that share a side with it.
    Four,
    /// Also those that share only a corner.
    Eight,
}

/// The component that each run belongs to. Components are numbered from 0, in the order of their first runs.
pub struct Labels {
    of_run: Vec<u32>,
    /// How many components there are.
    pub count: usize,
    /// For each closed loop, the index of the run that closes it. A loop of ink goes round one hole.
    pub loops: Vec<usize>,
}

impl Labels {
    /// Labels `runs`, which must go from the top, and from the left in each row, without overlapping.
    pub fn new<R: Copy + Into<Run>>(runs: &[R], connectivity: Connectivity) -> Labels {
        let least_overlap = i32::from(connectivity == Connectivity::Four);
        let at = |index: usize| -> Run { runs[index].into() };
        let (mut sets, mut loops) = (Sets::new(runs.len()), Vec::new());
        let mut above = 0;
        for index in 0..runs.len() {
            let Run { y, x } = at(index);
            // What lies too far up or to the left to touch this run cannot touch a later one either.
            while (at(above).y, at(above).x.end) < (y - 1, x.start + least_overlap) {
                above += 1;
            }
            let mut other = above;
            while at(other).y < y && at(other).x.overlap(x) >= least_overlap {
                // A contact between runs that are joined already closes a loop.
                if !sets.join(other, index) {
                    loops.push(index);
                }
                other += 1;
            }
        }
        let (of_run, count) = sets.into_numbers();
        Labels { of_run, count, loops }
    }

    /// The component of the run at `index`.
    pub fn of(&self, index: usize) -> usize {
        self.of_run[index] as usize
    }

    /// The component of each run, in the order of the runs.
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.of_run.iter().map(|&label| label as usize)
    }
}
