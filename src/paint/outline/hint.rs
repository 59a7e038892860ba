//! Takes a glyph's outline, and gives it with stems of whole dots, counters open, and heights level with the other
//! glyphs of its size. A scene has only outlines, so no hints of the font's own are there to use.

use kurbo::{Affine, BezPath, Rect};

use super::{
    levels::Levels,
    round,
    sides::{Controls, HAIR, Pair, Side, pairs},
    zones::Zones,
};
use crate::printer::BAND;

/// How far round letters reach past flat ones, in ems, in most fonts.
const OVERSHOOT: f64 = 0.012;
/// Heights this near, in ems, are meant to look level.
const SAME_HEIGHT: f64 = 0.022;
/// No font's small letters are lower, in ems. What faces up below that is a foot or a tail.
const LOWEST_X_HEIGHT: f64 = 0.35;
/// Stems whose widths differ by this share are meant to look alike, as round and straight ones do.
const SAME_WIDTH: f64 = 0.12;
/// Dots taken off a stem of over two before it is rounded. Heat widens it again, and plain type must not look bold.
const SPREAD: f64 = 0.2;
/// Sides this near, in dots, are as good as on one line.
const SAME_LINE: f64 = 0.15;
/// The widest stem, in ems, of a heavy font.
const WIDEST_STEM: f64 = 0.25;
/// The shortest side, in ems, that is more than a detail: the end of a hairline serif.
const SHORTEST_SIDE: f64 = 0.015;
/// The box, in ems, that holds a full stop or a comma.
const STOP: (f64, f64) = (0.25, 0.4);
/// The least width and height of a stop, in dots, as a lone dot barely shows on thermal paper.
const SOLID: f64 = 2.0;
/// Dots that a glyph's left and right lean inwards, for each dot of its em. Hot dots spread, so it had better shrink
/// than touch its neighbour, and each column that it saves is three bytes of its definition.
const INSET: f64 = 0.036;
/// The dots of an em that count for nothing there, as small type needs all its counters, and the most dots in all.
const NO_INSET: f64 = 9.0;
const MOST_INSET: f64 = 0.6;

// Costs, where moving a side by one dot costs 1.
/// A top or bottom being a dot off its zone: more than thinning every bar.
const ZONE_PULL: f64 = 30.0;
/// An outermost side being a dot out of place, which shows as uneven spacing.
const BOX_PULL: f64 = 3.0;
/// A stem being a dot off its width, if it is at least as long as `WIDEST_STEM`.
const STEM_PULL: f64 = 8.0;

/// Whether a glyph stands clear of its neighbours, or must reach them, as in Arabic and Devanagari.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Spacing {
    Apart,
    Joined,
}

/// What the glyphs of one size have in common.
#[derive(Default)]
pub struct Hinter {
    tops: Zones,
    bottoms: Zones,
    stems: Zones,
    bars: Zones,
}

impl Hinter {
    /// `outline` fitted to the dots. `controls` are its own, and `em` is in dots. Remembers its heights and stem
    /// widths.
    pub fn hint(&mut self, outline: &BezPath, mut controls: Controls, em: f64, spacing: Spacing) -> BezPath {
        let turn = upright(&controls.boxes(), em);
        transform(&mut controls, turn);
        thicken_stops(&mut controls, em);
        for heights in [false, true] {
            let boxes = controls.boxes();
            let mut sides = controls.sides(SHORTEST_SIDE * em);
            add_tips(&mut sides, &controls, &boxes);
            sides.sort_unstable_by(|one, other| one.x.total_cmp(&other.x));
            let pairs = pairs(&sides);
            let mut levels = Levels::new(&sides, SAME_LINE);
            let widths = if heights { &mut self.bars } else { &mut self.stems };
            for pair in &pairs {
                if !pair.is_stem {
                    levels.gap(pair.left, pair.right);
                } else if pair.width <= WIDEST_STEM * em {
                    let lean = pair.width.min(2.0).max(pair.width - SPREAD);
                    let dots = if lean < 1.0 { 1 } else { widths.dots(lean, pair.width * SAME_WIDTH) };
                    levels.stem(pair.left, pair.right, dots, STEM_PULL * (pair.length / (WIDEST_STEM * em)).min(1.0));
                }
            }
            if heights {
                self.align(&mut levels, &sides, &pairs, &boxes, em);
            } else if let [first, .., last] = &sides[..] {
                let inset =
                    if spacing == Spacing::Apart { (INSET * (em - NO_INSET)).clamp(0.0, MOST_INSET) } else { 0.0 };
                levels.anchor(0, first.x + inset, BOX_PULL);
                levels.anchor(sides.len() - 1, last.x - inset, BOX_PULL);
            }
            levels.apply(&sides, &mut controls);
            controls.swap();
        }
        transform(&mut controls, turn.inverse());
        controls.path(outline)
    }

    /// Draws the tops and bottoms that shape a line of text to their zones. Here x runs down from the baseline.
    fn align(&mut self, levels: &mut Levels, sides: &[Side], pairs: &[Pair], boxes: &[Rect], em: f64) {
        let near = SAME_HEIGHT * em;
        for (index, side) in sides.iter().enumerate() {
            // Of sides that lie close, the outermost leads. Drawing the notch of a serif too would crush the stroke.
            let outwards = if side.opens { -1.0 } else { 1.0 };
            let is_beyond = |other: &Side| (HAIR..2.0 * near).contains(&((other.x - side.x) * outwards));
            if sides.iter().any(|other| other.contour == side.contour && is_beyond(other)) {
                continue;
            }
            let bounds = boxes[side.contour];
            let outermost = if side.opens { side.x - bounds.x0 } else { bounds.x1 - side.x } <= near;
            let faces = |pair: &Pair| !pair.is_stem && (pair.left == index || pair.right == index);
            let overshoot = if side.round { OVERSHOOT * em } else { 0.0 };
            if !side.opens && side.x.abs() <= near.min(0.5) + overshoot.min(0.25) {
                levels.anchor(index, 0.0, ZONE_PULL);
            } else if outermost || side.opens && -side.x > LOWEST_X_HEIGHT * em && !pairs.iter().any(faces) {
                // In large type the overshoot is a dot or more, and is meant to show.
                let overshoot = if overshoot < 0.5 { overshoot } else { 0.0 };
                let dots = if side.opens {
                    -self.tops.dots(-side.x - overshoot, near)
                } else {
                    within_band(self.bottoms.dots(side.x - overshoot, near), em)
                };
                // Accents and the dot of an i give way, to stay apart from their letter.
                let is_body = bounds.width() > WIDEST_STEM * em;
                levels.anchor(index, f64::from(dots), if is_body { ZONE_PULL } else { BOX_PULL });
            }
        }
    }
}

/// The depth that a descender is given. Type that is a row or two taller than the printer's band would need those
/// rows as graphics, on every line, so its descenders are drawn a little short.
fn within_band(depth: i32, em: f64) -> i32 {
    /// How far ascenders reach, in ems, in most fonts.
    const ASCENT: f64 = 0.72;
    /// The rows over a band that shorter descenders can make up, at least in part.
    const MOST_ROWS_OVER: i32 = 2;
    let room = BAND.0 as i32 - round(ASCENT * em);
    if (1..=MOST_ROWS_OVER).contains(&(depth - room)) { room.max(depth - depth / 4) } else { depth }
}

/// The quarter turns that stand a glyph up, going by which side of its origin it lies on.
fn upright(boxes: &[Rect], em: f64) -> Affine {
    let bounds = boxes.iter().copied().reduce(|all, one| all.union(one)).unwrap_or_default();
    // Commas and underscores hang below the baseline as they are.
    let hangs = bounds.center().y > 0.0 && bounds.y1 > WIDEST_STEM * em;
    match (bounds.center().x < 0.0, hangs) {
        (false, false) => Affine::IDENTITY,
        (false, true) => Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, 0.0]),
        (true, true) => Affine::scale(-1.0),
        (true, false) => Affine::new([0.0, 1.0, -1.0, 0.0, 0.0, 0.0]),
    }
}

fn transform(controls: &mut Controls, by: Affine) {
    if by != Affine::IDENTITY {
        controls.points.iter_mut().for_each(|point| *point = by * *point);
    }
}

/// Whether contours with these boxes are a full stop, comma, colon or semicolon, in type with room for a solid one.
pub fn is_stop(boxes: &[Rect], em: f64) -> bool {
    let is_small = |bounds: &Rect| bounds.width() < STOP.0 * em && bounds.height() < STOP.1 * em;
    let on_baseline = |bounds: &Rect| bounds.y0 < 0.0 && bounds.y1 > -SAME_HEIGHT * em;
    SOLID <= STOP.0 * em && boxes.iter().all(is_small) && boxes.iter().any(on_baseline)
}

/// Enlarges the parts of a stop, if they are less than solid.
fn thicken_stops(controls: &mut Controls, em: f64) {
    let boxes = controls.boxes();
    if !is_stop(&boxes, em) {
        return;
    }
    for (contour, bounds) in controls.contours.iter().zip(boxes).filter(|(_, bounds)| bounds.size().min_side() > HAIR) {
        let (across, down) = ((SOLID / bounds.width()).max(1.0), (SOLID / bounds.height()).max(1.0));
        for point in &mut controls.points[contour.clone()] {
            point.x = bounds.center().x + (point.x - bounds.center().x) * across;
            point.y = bounds.y1 + (point.y - bounds.y1) * down;
        }
    }
}

/// Adds a side a dot long wherever an outer contour ends in a point, as a V does, so that its box is fitted too.
fn add_tips(sides: &mut Vec<Side>, controls: &Controls, boxes: &[Rect]) {
    for (contour, (range, &bounds)) in controls.contours.iter().zip(boxes).enumerate() {
        if boxes.iter().any(|&other| other != bounds && other.contains_rect(bounds)) {
            continue;
        }
        for (x, opens) in [(bounds.x0, true), (bounds.x1, false)] {
            let is_there = |side: &Side| side.contour == contour && side.opens == opens && (side.x - x).abs() < 0.5;
            if !sides.iter().any(is_there)
                && let Some(tip) =
                    range.clone().find(|&index| controls.points[index].x == x && controls.on_curve[index])
            {
                let (y, first) = (controls.points[tip].y, tip - range.start);
                let points = first..first + 1;
                sides.push(Side { x, top: y - 0.5, bottom: y + 0.5, opens, round: false, contour, points });
            }
        }
    }
}
