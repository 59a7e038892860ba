//! Takes an outline's control points, and gives its upright sides and the stems and gaps between them. Level sides are
//! served by swapping x and y.

use std::ops::Range;

use kurbo::{BezPath, PathEl, Point, Rect};

use super::{around, is_inside};
use crate::scene::FillRule;

/// How far a side may lean, across over along: less than any italic does.
const LEAN: f64 = 0.08;
/// How far, in dots, a side may stray from upright in all. Any more would show as a step.
const STRAY: f64 = 0.4;
/// In dots: nothing that matters is this small, and rounding errors are smaller.
pub const HAIR: f64 = 0.01;
/// How near, in dots, two sides must pass for their dots to be able to touch at a corner.
const CORNER: f64 = 0.5;

/// An outline's control points. Fonts and drawing programs put one at each extreme of a curve, with its neighbours in
/// line, so these show the round sides as well as the straight ones.
pub struct Controls {
    pub points: Vec<Point>,
    pub on_curve: Vec<bool>,
    pub contours: Vec<Range<usize>>,
    rule: FillRule,
}

/// An upright stretch of an outline, with ink on one hand and paper on the other.
pub struct Side {
    pub x: f64,
    pub top: f64,
    pub bottom: f64,
    /// The ink is to its right.
    pub opens: bool,
    /// It is the extreme of a curve.
    pub round: bool,
    pub contour: usize,
    /// Its points, counted from the contour's start. They may go on past its end, into a second lap.
    pub points: Range<usize>,
}

/// Two sides that face each other across ink, which is a stem, or across paper, which is a gap.
#[derive(Clone, Copy)]
pub struct Pair {
    pub left: usize,
    pub right: usize,
    pub is_stem: bool,
    pub width: f64,
    /// How far they run side by side.
    pub length: f64,
}

impl Controls {
    /// An outline's points, contour by contour.
    pub fn new(path: &BezPath, rule: FillRule) -> Controls {
        let most = path.elements().len() * 3;
        let (mut points, mut on_curve) = (Vec::with_capacity(most), Vec::with_capacity(most));
        let mut contours: Vec<Range<usize>> = Vec::new();
        for &element in path.elements() {
            let start = points.len();
            match element {
                PathEl::MoveTo(end) | PathEl::LineTo(end) => points.push(end),
                PathEl::QuadTo(control, end) => points.extend([control, end]),
                PathEl::CurveTo(one, two, end) => points.extend([one, two, end]),
                PathEl::ClosePath => continue,
            }
            on_curve.resize(points.len() - 1, false);
            on_curve.push(true);
            match contours.last_mut() {
                Some(contour) if !matches!(element, PathEl::MoveTo(_)) => contour.end = points.len(),
                _ => contours.push(start..points.len()),
            }
        }
        contours.retain(|contour| contour.len() > 2);
        Controls { points, on_curve, contours, rule }
    }

    /// `path`, which these were taken from, with its points where they are now.
    pub fn path(&self, path: &BezPath) -> BezPath {
        let mut points = self.points.iter().copied();
        let mut next = || points.next().unwrap_or_default();
        let elements = path.elements().iter().map(|element| match element {
            PathEl::MoveTo(_) => PathEl::MoveTo(next()),
            PathEl::LineTo(_) => PathEl::LineTo(next()),
            PathEl::QuadTo(..) => PathEl::QuadTo(next(), next()),
            PathEl::CurveTo(..) => PathEl::CurveTo(next(), next(), next()),
            PathEl::ClosePath => PathEl::ClosePath,
        });
        elements.collect()
    }

    /// Swaps x and y.
    pub fn swap(&mut self) {
        for point in &mut self.points {
            *point = Point::new(point.y, point.x);
        }
    }

    /// The box around each contour.
    pub fn boxes(&self) -> Vec<Rect> {
        let of_contour = |points: &[Point]| around(points[0], points.iter().copied());
        self.contours.iter().map(|contour| of_contour(&self.points[contour.clone()])).collect()
    }

    /// The sides that are at least `shortest` dots long.
    pub fn sides(&self, shortest: f64) -> Vec<Side> {
        let mut sides = Vec::with_capacity(16);
        for (contour, range) in self.contours.iter().enumerate() {
            let points = &self.points[range.clone()];
            let leg = |index: usize| points[lap(index + 1, points.len())] - points[lap(index, points.len())];
            let upright = |index: usize| leg(index).x.abs() <= STRAY.min(leg(index).y.abs() * LEAN);
            // Starting after a leg that isn't upright keeps a side whole where the contour's ends meet.
            let mut index = (0..points.len()).find(|&index| !upright(index)).unwrap_or(0);
            let end = index + points.len();
            while index < end {
                let (start, way) = (index, leg(index).y);
                index += 1;
                if way == 0.0 || !upright(start) {
                    continue;
                }
                while index < end && upright(index) && leg(index).y * way >= 0.0 {
                    index += 1;
                }
                sides.extend(self.side(contour, start..index + 1, shortest));
            }
        }
        sides
    }

    fn side(&self, contour: usize, indices: Range<usize>, shortest: f64) -> Option<Side> {
        let range = &self.contours[contour];
        let at = |index: usize| range.start + lap(index, range.len());
        let (first, last) = (self.points[at(indices.start)], self.points[at(indices.end - 1)]);
        let (top, bottom) = (first.y.min(last.y), first.y.max(last.y));
        let bounds = around(first, indices.clone().map(|index| self.points[at(index)]));
        let mut passed = indices.clone().map(at).filter(|&index| self.on_curve[index]).map(|index| self.points[index]);
        let on_curve = around(passed.next()?, passed);
        if bottom - top < shortest || bounds.width() > STRAY {
            return None;
        }
        // Where contours overlap, part of a side may be buried in ink.
        let opens = [0.47, 0.1, 0.9].into_iter().find_map(|share| self.opens(bounds, top + (bottom - top) * share))?;
        let round = on_curve.height() < (bottom - top) / 4.0;
        Some(Side { x: on_curve.center().x, top, bottom, opens, round, contour, points: indices })
    }

    /// Whether the ink is to the right of `side` at the height `y`, if it is on just one hand.
    fn opens(&self, side: Rect, y: f64) -> Option<bool> {
        let (mut left, mut right) = (0, 0);
        for contour in &self.contours {
            let mut from = self.points[contour.end - 1];
            for &to in &self.points[contour.clone()] {
                if (from.y <= y) != (to.y <= y) {
                    let x = from.x + (y - from.y) * (to.x - from.x) / (to.y - from.y);
                    let turn = if from.y < to.y { 1 } else { -1 };
                    left += turn * i32::from(x < side.x0 - HAIR);
                    right += turn * i32::from(x < side.x1 + HAIR);
                }
                from = to;
            }
        }
        let (left, right) = (is_inside(left, self.rule), is_inside(right, self.rule));
        (left != right).then_some(right)
    }
}

/// Pairs each of `sides`, which are in order from the left, with the nearest that faces it on either hand.
pub fn pairs(sides: &[Side]) -> Vec<Pair> {
    let pair = |left: usize, right: usize| {
        let (one, other) = (&sides[left], &sides[right]);
        let length = one.bottom.min(other.bottom) - one.top.max(other.top);
        let faces = one.opens != other.opens && length > if one.opens { HAIR } else { -CORNER };
        let width = other.x - one.x;
        (faces && width > HAIR).then_some(Pair { left, right, is_stem: one.opens, width, length })
    };
    let mut pairs: Vec<Pair> = Vec::with_capacity(sides.len() * 2);
    for side in 0..sides.len() {
        if let Some(found) = (0..side).rev().find_map(|left| pair(left, side))
            && !pairs.iter().any(|known| (known.left, known.right) == (found.left, side))
        {
            pairs.push(found);
        }
        pairs.extend((side + 1..sides.len()).find_map(|right| pair(side, right)));
    }
    pairs
}

/// An index into a contour of `count` points, from one that may be in its second lap.
pub fn lap(index: usize, count: usize) -> usize {
    let index = if index < count { index } else { index - count };
    if index < count { index } else { index - count }
}
