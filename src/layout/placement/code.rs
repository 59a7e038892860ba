//! Takes a bar code or a 2D code, and gives a galley with that code on a line of its own. Each module gets a whole
//! number of dots where the roll allows, as uneven bars do not scan.

use super::{
    super::structure::region,
    Roll,
    galley::{Fragment, Galley, Part, Piece},
    scales::least_module,
};
use crate::codes::FINEST_MODULE;
use crate::layout::content::{Code, Item};
use crate::layout::step::Step;
use crate::rect::{Axis, Rect, Span};

/// Sets a code in the middle of the roll, with its quiet zone above and below. One that is too long to lie across is
/// turned.
pub fn place<'a>(item: &'a Item, code: Code, roll: &Roll) -> Galley<'a> {
    let width = f64::from(roll.width);
    let (least, wanted) =
        (least_module(code), (roll.scales.own.unwrap_or(0.0).max(roll.scales.base) * code.module).round());
    // The paper's own margin makes up the quiet zone of a code that nearly fills the head.
    let fitting = |across: i32| width / f64::from(across) * code.module;
    let (roomy, tight) = (fitting(region::with_quiet_zone(item).width()), fitting(item.rect.width()));
    // A stacked code is as long and low as a bar code.
    if tight < FINEST_MODULE && (code.axis == Some(Axis::Across) || item.rect.width() > 2 * item.rect.height()) {
        let module = wanted.max(FINEST_MODULE);
        let module =
            if code.axis.is_some() { module } else { module.min(fitting(item.rect.height()).floor().max(1.0)) };
        return turned(item, module / code.module, roll);
    }
    let module = wanted.min(roomy.floor()).max(least).min(if tight >= FINEST_MODULE { tight.floor() } else { tight });
    let scale = module / code.module;
    let left = ((width - f64::from(item.rect.width()) * scale) / 2.0).floor();
    with_quiet_rows(
        Fragment::of(item, &item.words[0]).at(left, 0, scale),
        region::with_quiet_zone(item).y.end - item.rect.y.end,
    )
}

/// A galley of the piece, with so many `steps` of white above and below it.
fn with_quiet_rows(piece: Piece, steps: i32) -> Galley {
    let rows = piece.to.y.grown((f64::from(steps) * piece.scale).ceil() as i32);
    Galley { pieces: vec![piece, Piece::white(Rect { x: piece.to.x, y: rows })], ..Galley::default() }
}

fn turned<'a>(item: &'a Item, scale: f64, roll: &Roll) -> Galley<'a> {
    let scaled = |length: i32| (f64::from(length) * scale).round() as i32;
    // Bars that are shorter scan as well.
    let across = scaled(item.rect.height()).min(roll.width);
    let to =
        Rect { x: Span::new(0, across).moved((roll.width - across) / 2), y: Span::new(0, scaled(item.rect.width())) };
    let quiet = region::with_quiet_zone(item).x.end - item.rect.x.end;
    with_quiet_rows(Piece { part: Part::Turned(item), scale, to }, quiet).with_step(Step::Turned)
}
