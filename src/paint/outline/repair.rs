//! Takes a small glyph's dots and its outline, and gives the dots with the outline's pieces and counters: nothing
//! broken, run together, filled in or closed off.
//!
//! A finer drawing tells which piece and which counter each dot belongs to. Dots are then flipped, the most
//! doubtful first, wherever that makes the regions of the two drawings match better.

use super::{
    regions::{self, Run, paper},
    scan::Polygon,
};
use crate::rect::{Rect, Span};

/// The finer drawing's samples along each side of a dot.
const FINE: i32 = 4;
/// The fewest samples in a region that is meant. Sharp joins leave smaller ones.
const LEAST_SAMPLES: i32 = 4;
/// The most flips that are tried, which bounds the time for a glyph that is too crowded to mend.
const MOST_TRIALS: usize = 24;

/// One dot to flip, or two that touch.
type Flip = (usize, Option<usize>);

/// What the finer drawing has of one colour in a dot.
#[derive(Clone, Copy, Default)]
struct Share {
    samples: u8,
    /// The region with the most samples there, and by how many it leads.
    region: u16,
    lead: u8,
}

/// The dots of a box with a blank margin, row by row.
struct Grid {
    frame: Rect,
    is_ink: Vec<bool>,
    /// For paper and for ink, each dot's share of the finer drawing, and how many regions that has.
    shares: [(Vec<Share>, usize); 2],
}

/// `runs` are the dots of `polygon`.
pub fn repair(runs: &mut Vec<Run>, polygon: &Polygon) {
    let mut grid = Grid::new(runs, polygon);
    let mut faults = grid.faults(runs);
    let mut tried = Vec::new();
    let mut flips = Vec::new();
    let mut is_stale = true;
    while faults > 0 && tried.len() < MOST_TRIALS {
        if std::mem::take(&mut is_stale) {
            flips = grid.flips(&tried);
        }
        let Some(flip) = flips.pop() else { break };
        tried.push(flip);
        grid.flip(flip);
        let changed = grid.runs();
        let left = grid.faults(&changed);
        if left < faults {
            (*runs, faults, is_stale) = (changed, left, true);
        } else {
            grid.flip(flip);
        }
    }
}

impl Grid {
    fn new(runs: &[Run], polygon: &Polygon) -> Grid {
        let frame = polygon.reach().grown(1);
        let finer = |span: Span| Span::new(span.start * FINE, span.end * FINE);
        let fine_frame = Rect { x: finer(frame.x), y: finer(frame.y) };
        let mut ink = Vec::with_capacity(runs.len() * FINE as usize * 2);
        polygon.enlarged(f64::from(FINE)).fill(fine_frame.grown(-1), &mut |y, span| ink.push((y, span)));
        let shares = [shares(&paper(&ink, fine_frame), false, frame), shares(&ink, true, frame)];
        let mut is_ink = vec![false; frame.area() as usize];
        for &run in runs {
            is_ink[indices(run, frame)].fill(true);
        }
        Grid { frame, is_ink, shares }
    }

    fn runs(&self) -> Vec<Run> {
        let mut runs = Vec::with_capacity(self.frame.height() as usize * 3);
        for (y, row) in (self.frame.y.start..).zip(self.is_ink.chunks(self.frame.width() as usize)) {
            let mut x = self.frame.x.start;
            for stretch in row.chunk_by(|one, next| one == next) {
                let span = Span::new(x, x + stretch.len() as i32);
                x = span.end;
                if stretch[0] {
                    runs.push((y, span));
                }
            }
        }
        runs
    }

    /// How many regions of either drawing lack a partner in the other, or have one too many.
    fn faults(&self, ink: &[Run]) -> usize {
        let mut faults = 0;
        for (runs, is_ink) in [(&paper(ink, self.frame)[..], false), (ink, true)] {
            let (shares, fine_count) = &self.shares[usize::from(is_ink)];
            let regions = regions::label(runs, is_ink);
            let mut partners: Vec<(usize, u16)> = Vec::with_capacity(8);
            for (&run, region) in runs.iter().zip(regions.iter()) {
                for share in shares[indices(run, self.frame)].iter().filter(|share| share.lead > 0) {
                    if !partners.contains(&(region, share.region)) {
                        partners.push((region, share.region));
                    }
                }
            }
            for region in 0..regions.count {
                faults += partners.iter().filter(|pair| pair.0 == region).count().abs_diff(1);
            }
            for region in 0..*fine_count {
                faults += partners.iter().filter(|pair| usize::from(pair.1) == region).count().abs_diff(1);
            }
        }
        faults
    }

    fn flip(&mut self, (dot, second): Flip) {
        self.is_ink[dot] ^= true;
        if let Some(dot) = second {
            self.is_ink[dot] ^= true;
        }
    }

    /// The flips that would change the regions, and that the finer drawing gives some reason for. The best is last.
    fn flips(&mut self, tried: &[Flip]) -> Vec<Flip> {
        let mut flips = Vec::new();
        for dot in 0..self.is_ink.len() {
            if !self.is_doubtful(dot) {
                continue;
            }
            if self.is_joint(dot) {
                flips.push((dot, None));
            } else if self.is_ink[dot] {
                // Where strokes run together along two dots, both have to go.
                self.is_ink[dot] = false;
                for second in self.ring(dot) {
                    if second > dot && self.is_ink[second] && self.is_doubtful(second) && self.is_joint(second) {
                        flips.push((dot, Some(second)));
                    }
                }
                self.is_ink[dot] = true;
            }
        }
        flips.retain(|flip| !tried.contains(flip));
        let cost = |dot: usize| FINE * FINE - i32::from(self.doubt(dot));
        flips.sort_by_key(|&(dot, second)| -cost(dot) - second.map_or(0, cost));
        flips
    }

    /// The samples in a dot that aren't of its colour.
    fn doubt(&self, dot: usize) -> u8 {
        self.shares[usize::from(!self.is_ink[dot])].0[dot].samples
    }

    /// Whether a dot may be flipped. Those of the margin never are, so the others all have eight neighbours.
    fn is_doubtful(&self, dot: usize) -> bool {
        let width = self.frame.width() as usize;
        self.doubt(dot) > 0 && (width..self.is_ink.len() - width).contains(&dot) && (dot + 1) % width > 1
    }

    fn ring(&self, dot: usize) -> [usize; 8] {
        let (up, down) = (dot - self.frame.width() as usize, dot + self.frame.width() as usize);
        [dot + 1, up + 1, up, up - 1, dot - 1, down - 1, down, down + 1]
    }

    /// Whether flipping a dot does more than move a border, which is where Yokoi's connectivity number isn't 1.
    fn is_joint(&self, dot: usize) -> bool {
        let ring = self.ring(dot).map(|dot| self.is_ink[dot]);
        (0..8).step_by(2).filter(|&at| !ring[at] && (ring[at + 1] || ring[(at + 2) % 8])).count() != 1
    }
}

/// Each dot's share of the finer drawing's `runs`, which are of one colour, and the number of their regions.
fn shares(runs: &[Run], is_ink: bool, frame: Rect) -> (Vec<Share>, usize) {
    let regions = regions::label(runs, is_ink);
    let mut areas = vec![0; regions.count];
    for (run, region) in runs.iter().zip(regions.iter()) {
        areas[region] += run.1.length();
    }
    let mut count = 0;
    let mut numbers = vec![None; regions.count];
    for (number, _) in numbers.iter_mut().zip(areas).filter(|&(_, area)| is_ink || area >= LEAST_SAMPLES) {
        *number = Some(count as u16);
        count += 1;
    }
    let mut shares = vec![Share::default(); frame.area() as usize];
    for (&(y, span), region) in runs.iter().zip(regions.iter()) {
        let Some(region) = numbers[region] else { continue };
        let dots = Span::new(span.start.div_euclid(FINE), (span.end - 1).div_euclid(FINE) + 1);
        for (x, share) in (dots.start..).zip(&mut shares[indices((y.div_euclid(FINE), dots), frame)]) {
            let samples = span.overlap(Span::new(x * FINE, (x + 1) * FINE)) as u8;
            share.samples += samples;
            // Boyer and Moore's majority vote.
            if share.region == region {
                share.lead += samples;
            } else if share.lead >= samples {
                share.lead -= samples;
            } else {
                (share.region, share.lead) = (region, samples - share.lead);
            }
        }
    }
    (shares, count)
}

fn indices((y, span): Run, frame: Rect) -> std::ops::Range<usize> {
    span.moved((y - frame.y.start) * frame.width() - frame.x.start).indices()
}
