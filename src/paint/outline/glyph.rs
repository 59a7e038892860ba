//! Takes a glyph's outline at its final size, and gives its dots. It joins the steps: the outline is hinted, filled
//! with dropout control, and repaired if it has lost or gained a piece or a counter.

use kurbo::BezPath;
use rustc_hash::FxHashMap;

use super::{
    hint::{Hinter, Spacing, is_stop},
    regions,
    repair::repair,
    round,
    scan::Polygon,
    sides::Controls,
};
use crate::{
    rect::{Rect, Span},
    scene::FillRule,
};

/// How far from its origin, in dots, a glyph is drawn: further than any paper is wide.
const FARTHEST: i32 = 4096;
/// The most elements of an outline that is hinted. The time grows with their square, and no letter has so many.
const MOST_ELEMENTS: usize = 1000;
/// The largest glyph that is repaired, in dots each way. In a larger one a single dot doesn't change the reading.
const LARGEST_REPAIRED: i32 = 48;
/// Sizes within this part of a dot share their zones, as they differ only by rounding.
const SIZE_GRAIN: f64 = 16.0;

/// A glyph's dots, with places from its origin.
#[derive(Default)]
pub struct GlyphDots {
    /// Each row that has ink and a stretch of it, from the top and from the left.
    pub runs: Vec<(i32, Span)>,
}

/// Draws the glyphs of one job. It remembers the heights and stem widths of each size, to keep the text even.
#[derive(Default)]
pub struct GlyphDrawer {
    hinters: FxHashMap<i32, Hinter>,
}

impl GlyphDrawer {
    /// The dots of `outline`, which has its origin on the corner of a dot, with y down. `size` is the font's, in dots.
    pub fn draw(&mut self, outline: &BezPath, rule: FillRule, size: f64, spacing: Spacing) -> GlyphDots {
        let controls = Controls::new(outline, rule);
        let farthest = f64::from(FARTHEST);
        let is_letter = outline.elements().len() <= MOST_ELEMENTS
            && (1.0..farthest).contains(&size)
            && controls.points.iter().all(|point| point.x.abs() < farthest && point.y.abs() < farthest);
        if !is_letter {
            return GlyphDots { runs: fill(&Polygon::new(outline, rule)) };
        }
        let expected = pieces_and_counters(&controls);
        let is_stop = is_stop(&controls.boxes(), size);
        let hinter = self.hinters.entry(round(size * SIZE_GRAIN)).or_default();
        let polygon = Polygon::new(&hinter.hint(outline, controls, size, spacing), rule);
        let mut runs = fill(&polygon);
        if polygon.reach().width().max(polygon.reach().height()) <= LARGEST_REPAIRED {
            let ink = regions::label(&runs, true);
            if (ink.count, ink.loops.len()) != expected {
                repair(&mut runs, &polygon);
            }
        }
        if is_stop {
            thicken_head(&mut runs);
        }
        GlyphDots { runs }
    }
}

/// Makes a comma two dots wide above the baseline. One that is a slanted stroke has no stem for hinting to widen.
fn thicken_head(runs: &mut [(i32, Span)]) {
    let left = runs.iter().map(|run| run.1.start).min().unwrap_or(0);
    for row in runs.chunk_by_mut(|one, next| one.0 == next.0) {
        if let [(..0, span)] = row
            && span.length() == 1
        {
            *span = span.union(span.moved(if span.start > left { -1 } else { 1 }));
        }
    }
}

fn fill(polygon: &Polygon) -> Vec<(i32, Span)> {
    let all = Span::new(-FARTHEST, FARTHEST);
    let mut runs = Vec::with_capacity(48);
    polygon.fill(Rect { x: all, y: all }, &mut |y, span| runs.push((y, span)));
    runs
}

/// A quick count of a glyph's pieces and counters, from the way that each contour turns. It is wrong where contours
/// overlap, which only costs the time of a closer look.
fn pieces_and_counters(controls: &Controls) -> (usize, usize) {
    let (mut clockwise, mut total) = (0, 0.0);
    for contour in &controls.contours {
        let (mut from, mut area) = (controls.points[contour.end - 1], 0.0);
        for &to in &controls.points[contour.clone()] {
            area += from.to_vec2().cross(to.to_vec2());
            from = to;
        }
        clockwise += usize::from(area > 0.0);
        total += area;
    }
    let others = controls.contours.len() - clockwise;
    if total > 0.0 { (clockwise, others) } else { (others, clockwise) }
}
