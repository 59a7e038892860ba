//! Takes runs of dots, and gives the connected regions of ink and of paper. Ink joins at corners and paper doesn't,
//! which is how printed dots behave, as they spread.

use crate::rect::{Rect, Span};

/// A row and a stretch of it. Lists of them go from the top and from the left.
pub type Run = (i32, Span);

/// Runs of one colour, sorted into regions.
pub struct Regions {
    /// Each run's region. They are numbered from 0, in the order in which they begin.
    pub of_run: Vec<usize>,
    pub count: usize,
    /// How many closed loops the regions make, which for ink is the number of counters.
    pub loops: usize,
}

impl Regions {
    /// Labels the runs, which are of ink or else of white.
    pub fn new(runs: &[Run], is_ink: bool) -> Regions {
        let least_overlap = i32::from(!is_ink);
        // Each run names an earlier run of its region, or itself if it is the first.
        let mut earlier: Vec<usize> = (0..runs.len()).collect();
        let (mut above, mut loops) = (0, 0);
        for (index, &(y, span)) in runs.iter().enumerate() {
            while (runs[above].0, runs[above].1.end) < (y - 1, span.start + least_overlap) {
                above += 1;
            }
            let mut other = above;
            while runs[other].0 < y && runs[other].1.overlap(span) >= least_overlap {
                let (one, two) = (first(&mut earlier, index), first(&mut earlier, other));
                loops += usize::from(one == two);
                earlier[one.max(two)] = one.min(two);
                other += 1;
            }
        }
        let mut count = 0;
        for index in 0..runs.len() {
            if earlier[index] == index {
                earlier[index] = count;
                count += 1;
            } else {
                earlier[index] = earlier[earlier[index]];
            }
        }
        Regions { of_run: earlier, count, loops }
    }
}

fn first(earlier: &mut [usize], mut run: usize) -> usize {
    while earlier[run] != run {
        earlier[run] = earlier[earlier[run]];
        run = earlier[run];
    }
    run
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
