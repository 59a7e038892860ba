//! Takes a filled shape, and gives it with its rules and frames moved onto whole dots. Otherwise lines that are equally
//! thick would print a dot thicker or thinner by where they lie.

use kurbo::{BezPath, Shape};

use super::{
    levels::Levels,
    round,
    sides::{Controls, HAIR, Pair, Side, pairs},
};
use crate::scene::FillRule;

/// The most elements of a path that is fitted. The time grows with their square.
const MOST_ELEMENTS: usize = 2000;
/// How far from the origin, in dots, a path that is fitted may reach: kilometres of paper, and well within an `i32`.
const FARTHEST: f64 = 1e8;
/// The thickest stem, in dots, in which a dot more or less is plain to see.
const THICKEST: f64 = 8.0;
/// How many times as long as thick a stem is, at least. Anything stubbier is a detail of some shape.
const SLENDER: f64 = 3.0;
/// The cost of a stem being a dot off its width: more than moving it ever costs.
const STEM_PULL: f64 = 50.0;
/// The fewest stems along one axis that make a barcode or a QR code.
const CODE_STEMS: usize = 15;
/// How far apart a code's sides are on average, at most, in stem widths. It is 2 without the quiet zone.
const CODE_SPACING: f64 = 5.0;

/// A shape of any size, with each of its thin level and upright parts a whole number of dots thick.
pub fn on_whole_dots(path: &BezPath, rule: FillRule) -> BezPath {
    if path.elements().len() > MOST_ELEMENTS {
        return path.clone();
    }
    let mut controls = Controls::new(path, rule);
    if !controls.points.iter().all(|point| point.x.abs() < FARTHEST && point.y.abs() < FARTHEST) {
        return path.clone();
    }
    let area = path.bounding_box().area();
    for _ in 0..2 {
        let mut sides = controls.sides(1.0);
        sides.sort_unstable_by(|one, other| one.x.total_cmp(&other.x));
        if is_code(&sides, area) {
            return path.clone();
        }
        // Only the sides of stems are moved to a line. Finding the stems again numbers them for that shorter list.
        let mut in_stem = vec![false; sides.len()];
        for stem in pairs(&sides).into_iter().filter(is_thin_stem) {
            (in_stem[stem.left], in_stem[stem.right]) = (true, true);
        }
        let sides: Vec<Side> = sides.into_iter().zip(in_stem).filter_map(|(side, kept)| kept.then_some(side)).collect();
        let mut levels = Levels::new(&sides, HAIR);
        for pair in pairs(&sides) {
            if is_thin_stem(&pair) {
                // The hair makes a width of just a half round the same way wherever the stem lies.
                levels.stem(pair.left, pair.right, round(pair.width + HAIR / 2.0).max(1), STEM_PULL);
            } else if !pair.is_stem && round(pair.width) > 0 {
                levels.gap(pair.left, pair.right);
            }
        }
        levels.apply(&sides, &mut controls);
        controls.swap();
    }
    controls.path(path)
}

fn is_thin_stem(pair: &Pair) -> bool {
    pair.is_stem && pair.width <= THICKEST && pair.length >= pair.width * SLENDER
}

/// Whether the shape is crowded with stems, as a code is. There the gaps matter as much as the ink.
fn is_code(sides: &[Side], area: f64) -> bool {
    let mut widths: Vec<f64> = pairs(sides).iter().filter(|pair| pair.is_stem).map(|stem| stem.width).collect();
    widths.sort_unstable_by(f64::total_cmp);
    let length: f64 = sides.iter().map(|side| side.bottom - side.top).sum();
    widths.len() >= CODE_STEMS && area <= length * widths[widths.len() / 2] * CODE_SPACING
}
