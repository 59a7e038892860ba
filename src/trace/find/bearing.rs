//! Takes the boxes of a page's ink, and tells which way its print runs and which way up it is. It goes by where each
//! letter's nearest neighbour lies, so it needs no lines to have been found.
//!
//! Letters follow each other more closely than lines do, even a typewriter's, whose gaps are alike both ways.

use kurbo::Vec2;

use super::SHORTEST_LETTER;
use crate::rect::{Rect, percentile};

/// Fewer letters than this can fall one way by chance.
const FEWEST_LETTERS: usize = 24;
/// Only so many letters are looked at, which bounds the time.
const MOST_ASKED: usize = 1_500;
/// In lengths of the usual letter: the shortest and the longest letter, and the farthest that the next one stands.
const LETTER: (f64, f64) = (0.55, 1.8);
const FARTHEST: f64 = 1.5;
/// Degrees to either side of a line's direction in which the next letter's middle may lie, as letters differ in height.
const SCATTER: f64 = 20.0;
/// The share of letters whose neighbour lies along the line. Chance puts 22% there.
const AGREEING_PERCENT: usize = 55;

/// The way that lines run.
#[derive(Clone, Copy)]
pub struct Bearing {
    /// Degrees by which the lines fall to the right, from -90 to 90.
    pub degrees: f64,
    /// The longer side of the usual letter, in pixels.
    pub letter: f64,
}

impl Bearing {
    /// The way that `boxes` run, or `None` unless most of those that are of one size stand in lines.
    pub fn of(boxes: impl Iterator<Item = Rect>) -> Option<Bearing> {
        let length = |rect: &Rect| rect.width().max(rect.height());
        let boxes: Vec<Rect> = boxes.filter(|rect| length(rect) > SHORTEST_LETTER).collect();
        let letter = f64::from(percentile(boxes.iter().map(length), 70)?);
        let letters = boxes.iter().filter(|rect| (LETTER.0..=LETTER.1).contains(&(f64::from(length(rect)) / letter)));
        let mut middles: Vec<Vec2> = letters.map(|rect| rect.exact().center().to_vec2()).collect();
        middles.sort_by(|one, other| one.y.total_cmp(&other.y));
        let reach = FARTHEST * letter;
        let mut angles: Vec<f64> = Vec::new();
        for &from in middles.iter().step_by(middles.len() / MOST_ASKED + 1) {
            // The middles are in order from the top, so only a band of them can be within reach.
            let below = middles[middles.partition_point(|it| it.y < from.y - reach)..].iter();
            let steps = below.map(|&to| to - from).take_while(|step| step.y <= reach);
            let near = steps.filter(|step| (1.0..=reach * reach).contains(&step.hypot2()));
            if let Some(nearest) = near.min_by(|one, other| one.hypot2().total_cmp(&other.hypot2())) {
                angles.push(nearest.angle().to_degrees());
            }
        }
        // A line has two ends, so its angle is doubled to be averaged.
        let sum = angles.iter().fold(Vec2::ZERO, |sum, angle| sum + Vec2::from_angle(2.0 * angle.to_radians()));
        let degrees = sum.angle().to_degrees() / 2.0;
        let agreeing =
            angles.iter().filter(|&&angle| (angle - degrees + SCATTER).rem_euclid(180.0) <= 2.0 * SCATTER).count();
        (agreeing >= FEWEST_LETTERS && 100 * agreeing >= AGREEING_PERCENT * angles.len())
            .then_some(Bearing { degrees, letter })
    }

    /// Whether lines run more up and down than across.
    pub fn is_sideways(self) -> bool {
        self.degrees.abs() > 45.0
    }

    /// Whether sideways print is read down the page, with its feet to the left. Tall letters, small ones and points all
    /// stand on one line, and fewer hang below it.
    pub fn reads_downwards(self, boxes: impl Iterator<Item = Rect>) -> bool {
        /// In letters: edges that differ by less are level, and by more are not.
        const LEVEL: f64 = 0.12;
        const UNEVEN: f64 = 0.2;
        let mut boxes: Vec<Rect> = boxes.filter(|it| f64::from(it.width()) <= LETTER.1 * self.letter).collect();
        boxes.sort_by_key(|rect| rect.y.start);
        // A comma hangs a little, but is still far nearer the feet than the heads.
        let is_foot = |foot: f64, head: f64| head >= UNEVEN && foot <= LEVEL.max(head / 2.0);
        // Each letter and the next one down vote for the side on which their edges are level.
        let mut votes = 0;
        for (at, one) in boxes.iter().enumerate().step_by(boxes.len() / MOST_ASKED + 1) {
            let mut near =
                boxes[at + 1..].iter().take_while(|it| f64::from(it.y.start - one.y.end) < self.letter / 2.0);
            let Some(next) = near.find(|it| it.y.start >= one.y.end && it.x.overlap(one.x) > 0) else { continue };
            let left = f64::from((next.x.start - one.x.start).abs()) / self.letter;
            let right = f64::from((next.x.end - one.x.end).abs()) / self.letter;
            votes += i32::from(is_foot(left, right)) - i32::from(is_foot(right, left));
        }
        votes > 0
    }
}
