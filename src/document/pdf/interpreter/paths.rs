//! Takes a path that is filled or stroked, and adds rules and fills to the scene. Layout finds tables and underlines by
//! their rules, so a thin box or a straight stroke becomes a rule however the file drew it.

use hayro_interpret::{DrawMode, DrawProps, StrokeProps};
use kurbo::{Affine, BezPath, Cap, ParamCurveArclen, PathEl, Point, Rect, Shape, Stroke, StrokeOpts};

use super::{
    patterns,
    recorder::{Recorder, colour_of, fill_rule},
};
use crate::{
    rect::Axis,
    scene::{Area, Colour, Dashes, FillRule, Form, Item, Rule, box_of, contours, wire},
};

/// Points: a thicker box is a bar or a panel, however long.
const THICKEST_RULE: f64 = 3.5;
/// Length over thickness. The longest side of a QR code's finder pattern has less.
const SLENDERNESS: f64 = 7.5;
/// Points: the width given to a line of none, which PDF takes for the thinnest that the printer has.
const HAIRLINE: f64 = 0.1;
/// Points by which a stroke's outline, or a line that counts as level, may be off.
const TOLERANCE: f64 = 0.02;
/// Points: dashes closer than this are a solid line on paper, and could be too many to make.
const FINEST_PITCH: f64 = 0.5;

/// Adds what filling or stroking a path paints.
pub fn draw<'a>(recorder: &mut Recorder, path: &BezPath, props: &DrawProps<'a>, mode: &DrawMode) {
    if let DrawMode::Fill(rule) | DrawMode::FillAndStroke(rule, _) = mode {
        let on_page = within_reach(props.transform * path);
        match colour_of(&props.paint) {
            Some(colour) => fill(recorder, on_page, fill_rule(*rule), colour),
            None => patterns::fill(recorder, Area::of(on_page, fill_rule(*rule)), &props.paint, false),
        }
    }
    if let DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke) = mode {
        let colour = colour_of(&props.paint);
        let mut rest = BezPath::new();
        for contour in contours(path) {
            match colour.zip(straight_lines(contour, stroke, props.transform)) {
                Some((colour, lines)) => lines.into_iter().for_each(|line| add_line(recorder, line, colour)),
                None => rest.extend(contour.iter().copied()),
            }
        }
        if rest.is_empty() {
            return;
        }
        let area = Area::Path(within_reach(stroked(recorder, &rest, stroke, props.transform)), FillRule::NonZero);
        match colour {
            Some(colour) => add_area(recorder, area, colour),
            None => patterns::fill(recorder, area, &props.paint, true),
        }
    }
}

/// Pulls in the points of a path that lie absurdly far off, as some programs' backdrops do.
fn within_reach(mut path: BezPath) -> BezPath {
    if !wire::is_path(&path) {
        let far = wire::FURTHEST;
        let pull = |point: &mut Point| *point = Point::new(point.x.clamp(-far, far), point.y.clamp(-far, far));
        for element in path.elements_mut() {
            match element {
                PathEl::MoveTo(a) | PathEl::LineTo(a) => pull(a),
                PathEl::QuadTo(a, b) => [a, b].into_iter().for_each(pull),
                PathEl::CurveTo(a, b, c) => [a, b, c].into_iter().for_each(pull),
                PathEl::ClosePath => {}
            }
        }
    }
    path
}

/// A path of boxes that cut no hole in each other is so many rules and boxes.
fn fill(recorder: &mut Recorder, path: BezPath, rule: FillRule, colour: Colour) {
    let boxes: Option<Vec<(Rect, bool)>> =
        contours(&path).map(|contour| Some((box_of(contour)?, contour.area() > 0.0))).collect();
    match boxes {
        Some(boxes) if are_separate(&boxes, rule, colour) => {
            boxes.into_iter().for_each(|(rect, _)| add_box(recorder, rect, colour));
        }
        _ => add_area(recorder, Area::Path(path, rule), colour),
    }
}

/// Whether boxes, each with the way that it winds, look the same painted one by one.
fn are_separate(boxes: &[(Rect, bool)], rule: FillRule, colour: Colour) -> bool {
    /// More boxes than a bar code has are not compared with each other.
    const MOST_COMPARED: usize = 400;
    let wind_alike = boxes.iter().all(|&(_, winding)| winding == boxes[0].1);
    // Solid boxes that wind alike may overlap, as that neither cuts a hole nor darkens anything.
    if rule == FillRule::NonZero && wind_alike && colour.is_opaque() {
        return true;
    }
    if boxes.len() > MOST_COMPARED {
        return false;
    }
    for (index, (rect, _)) in boxes.iter().enumerate() {
        if boxes[index + 1..].iter().any(|(other, _)| other.intersect(*rect).size().min_side() > TOLERANCE) {
            return false;
        }
    }
    true
}

fn add_area(recorder: &mut Recorder, area: Area, colour: Colour) {
    if !matches!(&area, Area::Path(path, _) if !wire::is_path(path)) {
        let bounds = area.bounds();
        recorder.add(Item::new(Form::Fill(area), bounds, colour));
    }
}

/// Adds a box as a rule if it is long and thin, and otherwise as a fill.
pub fn add_box(recorder: &mut Recorder, rect: Rect, colour: Colour) {
    let Some(mut item) = recorder.clipped(Item::new(Form::Fill(Area::Box(rect)), rect, colour)) else { return };
    if let Form::Fill(Area::Box(rect)) = &mut item.form {
        *rect = item.bounds;
        let (thickness, length) = (rect.size().min_side(), rect.size().max_side());
        if thickness <= THICKEST_RULE && length >= SLENDERNESS * thickness {
            let axis = if rect.width() > rect.height() { Axis::Across } else { Axis::Down };
            item.form = Form::Rule(Rule { rect: *rect, axis, dashes: None });
        }
    }
    recorder.scene.items.push(item);
}

fn add_line(recorder: &mut Recorder, line: Rule, colour: Colour) {
    match line.dashes {
        Some(_) if wire::is_box(line.rect) => recorder.add(Item::new(Form::Rule(line), line.rect, colour)),
        _ => add_box(recorder, line.rect, colour),
    }
}

/// What a stroke covers, if its contour is all level and upright lines.
fn straight_lines(contour: &[PathEl], stroke: &StrokeProps, transform: Affine) -> Option<Vec<Rule>> {
    let [a, b, c, d, ..] = transform.as_coeffs();
    let mut points = Vec::new();
    for element in contour {
        match *element {
            PathEl::MoveTo(point) | PathEl::LineTo(point) => points.push(transform * point),
            PathEl::ClosePath => points.push(*points.first()?),
            PathEl::QuadTo(..) | PathEl::CurveTo(..) => return None,
        }
    }
    points.dedup_by(|one, other| one.distance(*other) < TOLERANCE);
    let is_closed = points.len() > 2 && points[0].distance(points[points.len() - 1]) < TOLERANCE;
    // The pen is this wide and this tall on the page.
    let [wide, tall] = [a.hypot(c), b.hypot(d)].map(|scale| (f64::from(stroke.line_width).abs() * scale).max(HAIRLINE));
    let is_round = stroke.line_cap == Cap::Round && wide > THICKEST_RULE;
    if points.len() < 2 || is_round || stroke.dash_array.len() > 2 {
        return None;
    }
    let mut lines = Vec::new();
    for (index, pair) in points.windows(2).enumerate() {
        let (axis, pen, scale) = match pair[1] - pair[0] {
            step if step.y.abs() < TOLERANCE => (Axis::Across, wide, a.hypot(c)),
            step if step.x.abs() < TOLERANCE => (Axis::Down, tall, b.hypot(d)),
            _ => return None,
        };
        let cap = if stroke.line_cap == Cap::Butt { 0.0 } else { pen / 2.0 };
        let reach = |is_joined: bool| if is_joined || is_closed { pen / 2.0 } else { cap };
        let along = (pair[1] - pair[0]).normalize();
        let ends = (pair[0] - along * reach(index > 0), pair[1] + along * reach(index + 2 < points.len()));
        let line = Rect::from_points(ends.0, ends.1);
        let rect = if axis == Axis::Across { line.inflate(0.0, tall / 2.0) } else { line.inflate(wide / 2.0, 0.0) };
        let mut dashes = None;
        if let (Some(&on), Some(&off)) = (stroke.dash_array.first(), stroke.dash_array.last()) {
            let [on, off] = [on, off].map(|length| f64::from(length) * scale);
            let (length, pitch) = (on + 2.0 * cap, on + off);
            // Dashes whose caps meet, or that are too fine for paper, are a solid line.
            let is_broken = length >= 0.0 && length + TOLERANCE * 2.0 < pitch;
            if is_broken && (FINEST_PITCH..wire::FURTHEST).contains(&pitch) {
                dashes = Some(Dashes { length, pitch, shape: None });
            }
        }
        lines.push(Rule { rect, axis, dashes });
    }
    Some(lines)
}

/// The outline of a stroke, on the page.
pub fn stroked(recorder: &mut Recorder, path: &BezPath, props: &StrokeProps, transform: Affine) -> BezPath {
    let scale = transform.determinant().abs().sqrt();
    if !scale.is_normal() || !wire::is_path(&(transform * path)) {
        return BezPath::new();
    }
    let width = f64::from(props.line_width).abs().clamp(HAIRLINE / scale, wire::FURTHEST / scale);
    let mut style = Stroke::new(width).with_join(props.line_join).with_caps(props.line_cap);
    style.miter_limit = props.miter_limit.into();
    let pitch: f64 = props.dash_array.iter().map(|&length| f64::from(length)).sum();
    if pitch * scale >= FINEST_PITCH && props.dash_array.iter().all(|&length| length >= 0.0) {
        let length: f64 = path.segments().map(|segment| segment.arclen(1.0 / scale)).sum();
        recorder.count((length / pitch) as usize * props.dash_array.len());
        let phase = f64::from(props.dash_offset).rem_euclid(2.0 * pitch);
        style = style.with_dashes(phase, props.dash_array.iter().map(|&length| f64::from(length)));
    }
    transform * kurbo::stroke(path, &style, &StrokeOpts::default(), TOLERANCE / scale)
}
