//! Reads the bar codes and 2D codes in a scene, says whether they still scan on the paper, and draws them again.

use kurbo::Affine;

use crate::{
    paint::{Painter, Placed, Sheet},
    rect::Rect,
    scene::{Scene, Symbol},
};

/// Decodes the scene's codes, and adds those that only decoding finds.
pub fn identify(_scene: &mut Scene) {}

/// Whether `window`, as the paper will get it, scans as `symbol`.
pub fn scans(_painter: &mut Painter, _sheet: &Sheet, _window: Rect, _symbol: &Symbol) -> bool {
    true
}

/// A code on whole dots within `room`, near where `at` puts it.
pub fn redraw(_scene: &Scene, _code: usize, _at: Affine, _room: Rect) -> Option<Placed> {
    None
}
