//! Takes a rule and its place, and paints it on whole dots. Its thickness is rounded apart from its position, so two
//! rules that are as thick on the page are as thick on the paper, wherever they lie.

use kurbo::Affine;

use super::{
    canvas::{Brush, Canvas},
    is_turned, scale_of,
    text::Glyphs,
};
use crate::{
    rect::{Axis, Rect, Span, whole},
    scene::Rule,
};

/// Dots: a thinner dash is drawn as a plain one, as its own shape would fade away.
const THINNEST_SHAPE: f64 = 1.5;

/// Paints a rule, solid or dashed, at least one dot thick.
pub fn paint(rule: &Rule, at: Affine, brush: Brush, glyphs: &mut Glyphs, canvas: &mut Canvas) {
    let exact = at.transform_rect_bbox(rule.rect);
    let axis = if is_turned(at) { rule.axis.turned() } else { rule.axis };
    let (middle, thickness) =
        if axis == Axis::Across { (exact.center().y, exact.height()) } else { (exact.center().x, exact.width()) };
    let dots = whole(thickness).max(1);
    let across = Span::new(0, dots).moved(whole(middle - f64::from(dots) / 2.0));
    let length = Rect::nearest(exact).along(axis).x;
    let Some(dashes) = rule.dashes else {
        return canvas.fill_box(Rect { x: length, y: across }.along(axis), brush);
    };

    // Dashes of one length at one pitch repeat, and never run together.
    let dash = whole(dashes.length * scale_of(at)).clamp(1, length.length());
    let pitch = whole(dashes.pitch * scale_of(at)).max(dash + 1);
    let shown = length.within(canvas.open().along(axis).x.grown(pitch));
    let first = length.start + (shown.start - length.start).max(0) / pitch * pitch;
    for start in (first..shown.end).step_by(pitch as usize) {
        let rect = Rect { x: Span::new(start, length.end.min(start + dash)), y: across }.along(axis);
        match dashes.shape.filter(|_| thickness.min(dash.into()) >= THINNEST_SHAPE) {
            Some(_) if start + dash > length.end => {}
            Some(shape) => glyphs.paint_shape(shape, (rect.x.start, rect.y.start), at, brush, canvas),
            None => canvas.fill_box(rect, brush),
        }
    }
}
