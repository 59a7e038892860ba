//! Takes a code whose modules are known, and paints it from those, in place of the parts that it was made of. Layout
//! asks for this where the code's own parts would not scan.

use kurbo::Affine;

use super::canvas::{Brush, Canvas};
use crate::{
    rect::{Rect, Span},
    scene::Code,
};

/// The dots that a code's own parts cover, with the one that rounding or smoothing may add.
pub fn hidden(code: &Code, at: Affine) -> Rect {
    Rect::nearest(at.transform_rect_bbox(code.drawn())).grown(1)
}

/// Hides the code where `at` puts it, and fills `to` with its modules.
pub fn paint(code: &Code, at: Affine, to: Rect, canvas: &mut Canvas) {
    let Some(modules) = code.modules() else { return };
    let modules = modules.under(at);
    canvas.fill_box(hidden(code, at), Brush::WHITE);
    canvas.fill_box(to, Brush::WHITE);
    for y in 0..modules.down {
        for x in (0..modules.across).filter(|&x| modules.is_dark(x, y)) {
            let cell = Rect { x: share(to.x, x, modules.across), y: share(to.y, y, modules.down) };
            canvas.fill_box(cell, Brush::BLACK);
        }
    }
}

/// One of `count` equal parts of a span.
fn share(span: Span, index: usize, count: usize) -> Span {
    let edge = |index: usize| span.start + (i64::from(span.length()) * index as i64 / count as i64) as i32;
    Span::new(edge(index), edge(index + 1))
}
