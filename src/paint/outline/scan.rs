//! Takes an outline, and gives the dots inside it, row by row. It has dropout control: a stroke that is too thin to
//! cover the middle of any dot still gets one, so that hairlines do not vanish.

use kurbo::{BezPath, CubicBez, ParamCurve, PathEl, Point, QuadBez, Vec2};

use super::{
    around,
    crossings::{Met, sweep},
    floor, round,
};
use crate::{
    rect::{Rect, Span},
    scene::FillRule,
};

/// How far, in dots, an edge may stray from its curve: too little to see.
const FLATNESS: f64 = 0.05;
/// The edges that one outline's curves are shared out into at most, which bounds the memory for huge curves.
const MOST_EDGES: usize = 1 << 20;
/// Places are held within so many dots of the origin, so that the distance between any two fits an `i32`.
const FARTHEST: f64 = 1.05e9;
/// Every place is moved by this, in dots, to settle ties. The parts differ, so that the rows and the columns of a
/// hairline at 45° choose the same dots.
const TIE: Vec2 = Vec2::new(1e-6, 3e-6);
/// Edges nearer than this, in dots, are taken to lie on one another.
const THINNEST: f32 = 1e-3;

/// An outline as straight edges.
pub struct Polygon {
    edges: Vec<(Point, Point)>,
    /// The row and column of each contour that is too small to cross the middle of any row or column.
    specks: Vec<(i32, i32)>,
    bounds: kurbo::Rect,
    rule: FillRule,
    /// The least width of a dropout. Edges that only cancel, as where a border lacks one side, are no line. But a
    /// contour with no width or no height at all is meant as one.
    thinnest: f32,
}

impl Polygon {
    /// Open contours are closed. A path with a place that isn't finite has no dots.
    pub fn new(path: &BezPath, rule: FillRule) -> Polygon {
        let elements = if path.is_finite() { path.elements() } else { &[] };
        let bounds = kurbo::Rect::new(FARTHEST, FARTHEST, -FARTHEST, -FARTHEST);
        let mut polygon = Polygon {
            edges: Vec::with_capacity(elements.len() * 3),
            specks: Vec::new(),
            bounds,
            rule,
            thinnest: THINNEST,
        };
        let most_steps = (MOST_EDGES / elements.len().max(1)).max(2) as i32;
        // A chord strays by an eighth of the second derivative, times its step squared.
        let steps = |bend: f64| floor((bend / (8.0 * FLATNESS)).sqrt()).clamp(0, most_steps - 1) + 1;
        let (mut first, mut last, mut contour) = (Point::ZERO, Point::ZERO, 0);
        for &element in elements {
            let end = match element {
                PathEl::MoveTo(_) | PathEl::ClosePath => {
                    polygon.close(contour, last, first);
                    first = element.end_point().map_or(first, held);
                    (last, contour) = (first, polygon.edges.len());
                    continue;
                }
                PathEl::LineTo(end) => held(end),
                PathEl::QuadTo(control, end) => {
                    let curve = QuadBez::new(last, held(control), held(end));
                    last = polygon.follow(&curve, steps(2.0 * bend(curve.p0, curve.p1, curve.p2)));
                    curve.p2
                }
                PathEl::CurveTo(one, two, end) => {
                    let curve = CubicBez::new(last, held(one), held(two), held(end));
                    let most = bend(curve.p0, curve.p1, curve.p2).max(bend(curve.p1, curve.p2, curve.p3));
                    last = polygon.follow(&curve, steps(6.0 * most));
                    curve.p3
                }
            };
            polygon.edges.push((last, end));
            last = end;
        }
        polygon.close(contour, last, first);
        polygon
    }

    /// Adds all but the last of a curve's edges, and gives where they end.
    fn follow(&mut self, curve: &impl ParamCurve, steps: i32) -> Point {
        let (mut last, step) = (curve.start(), 1.0 / f64::from(steps));
        for count in 1..steps {
            let next = curve.eval(f64::from(count) * step);
            self.edges.push((last, next));
            last = next;
        }
        last
    }

    /// Ends the contour whose first edge is at `start`.
    fn close(&mut self, start: usize, last: Point, first: Point) {
        if last != first {
            self.edges.push((last, first));
        }
        let bounds = around(first, self.edges[start..].iter().map(|edge| edge.1));
        if bounds.width() == 0.0 && bounds.height() == 0.0 {
            return;
        }
        if bounds.is_zero_area() {
            self.thinnest = 0.0;
        }
        if round(bounds.x0) == round(bounds.x1) && round(bounds.y0) == round(bounds.y1) {
            self.specks.push((floor(bounds.center().y), floor(bounds.center().x)));
        }
        self.bounds = self.bounds.union(bounds);
    }

    /// A box that holds every dot that `fill` can give.
    pub(super) fn reach(&self) -> Rect {
        let span = |from: f64, to: f64| {
            if from > to { Span::new(0, 0) } else { Span::new(floor(from), floor(to) + 1) }
        };
        Rect { x: span(self.bounds.x0, self.bounds.x1), y: span(self.bounds.y0, self.bounds.y1) }
    }

    /// The same shape, `times` as far from the origin.
    pub(super) fn enlarged(&self, times: f64) -> Polygon {
        let far = |point: Point| (point.to_vec2() * times).to_point();
        let edges = self.edges.iter().map(|&(from, to)| (far(from), far(to))).collect();
        Polygon { edges, specks: Vec::new(), bounds: self.bounds.scale_from_origin(times), ..*self }
    }

    /// Gives `ink` each row and stretch of dots inside both it and `window`, once, from the top and from the left.
    /// A part that is too thin to cover the middle of any dot still gets one.
    pub fn fill(&self, window: Rect, ink: &mut dyn FnMut(i32, Span)) {
        let reach = self.reach();
        let window = Rect { x: window.x.within(reach.x), y: window.y.within(reach.y) };
        if window.width() <= 0 || window.height() <= 0 {
            return;
        }
        let mut dropouts = self.column_dropouts(window).into_iter().peekable();
        let mut joiner = Joiner { run: None, ink };
        sweep(self.edges.iter().copied(), self.rule, window, |y, met| {
            let span = match met {
                Met::Inside(span) => span,
                Met::Dropout { dot: x, width } if width >= self.thinnest && window.x.has(x) => dot(x),
                Met::Dropout { .. } => return,
            };
            while let Some((y, x)) = dropouts.next_if(|&place| place < (y, span.start)) {
                joiner.add(y, dot(x));
            }
            joiner.add(y, span);
        });
        for (y, x) in dropouts {
            joiner.add(y, dot(x));
        }
        joiner.finish();
    }

    /// The row and column, in order, of each dot for ink that lies between the middles of two rows.
    fn column_dropouts(&self, window: Rect) -> Vec<(i32, i32)> {
        let mut dots = self.specks.clone();
        let swapped = |point: Point| Point::new(point.y, point.x);
        let edges = self.edges.iter().map(|&(from, to)| (swapped(from), swapped(to)));
        sweep(edges, self.rule, Rect { x: window.y, y: window.x }, |x, met| {
            if let Met::Dropout { dot: y, width } = met
                && width >= self.thinnest
            {
                dots.push((y, x));
            }
        });
        dots.retain(|&(y, x)| window.y.has(y) && window.x.has(x));
        dots.sort_unstable();
        dots
    }
}

/// Takes stretches in order, and passes them on with those that touch or overlap made one.
struct Joiner<'a> {
    run: Option<(i32, Span)>,
    ink: &'a mut dyn FnMut(i32, Span),
}

impl Joiner<'_> {
    #[inline]
    fn add(&mut self, y: i32, span: Span) {
        match &mut self.run {
            Some((row, run)) if *row == y && span.start <= run.end => *run = run.union(span),
            _ => {
                self.finish();
                self.run = Some((y, span));
            }
        }
    }

    fn finish(&mut self) {
        if let Some((y, span)) = self.run.take() {
            (self.ink)(y, span);
        }
    }
}

fn dot(x: i32) -> Span {
    Span::new(x, x + 1)
}

fn held(point: Point) -> Point {
    Point::new(point.x.clamp(-FARTHEST, FARTHEST), point.y.clamp(-FARTHEST, FARTHEST)) + TIE
}

/// The size of the second difference of three control points.
fn bend(a: Point, b: Point, c: Point) -> f64 {
    ((a - b) + (c - b)).hypot2().sqrt()
}
