//! Takes the galley that placement made, and gives its pieces as the painter and the check take them: parts of the
//! scene, each with its transform to dots. This keeps layout's own types out of both.

use kurbo::{Affine, Vec2};

use super::{
    content::InkPiece,
    placement::{self, Fragment, Galley, Piece},
};
use crate::{
    paint::{Part, Placed},
    rect::Axis,
    scene::Rule,
};

/// Dots kept free at each side, as scaled ink can round outwards.
pub const MARGIN: i32 = 1;

/// The parts of the scene that a galley places, moved right by `MARGIN`. `grid` is the steps to the page's unit.
pub fn of_galley(galley: &Galley, grid: f64) -> Vec<Placed> {
    let mut placed = Vec::new();
    for piece in &galley.pieces {
        let (scale, to) = (piece.scale, piece.to.exact() + Vec2::new(MARGIN.into(), 0.0));
        match piece.part {
            placement::Part::Word { fragment: Fragment { item, from, ink }, left, baseline } => {
                let across = left + f64::from(MARGIN) - f64::from(from.x.start) * scale;
                let down = f64::from(baseline) - f64::from(item.baseline) * scale;
                add_ink(ink, Affine::scale(grid * scale).then_translate(Vec2::new(across, down)), &mut placed);
            }
            placement::Part::Turned(item) => {
                let (across, down) =
                    (to.x1 + f64::from(item.rect.y.start) * scale, to.y0 - f64::from(item.rect.x.start) * scale);
                add_ink(
                    &item.words[0].ink,
                    Affine::new([0.0, grid * scale, -grid * scale, 0.0, across, down]),
                    &mut placed,
                );
            }
            placement::Part::White => {}
            placement::Part::Rule(_) if piece.to.area() <= 0 => {}
            placement::Part::Rule(_) => placed.push(of_rule(piece, to, grid)),
        }
    }
    placed
}

/// Glyphs that follow each other in a run stay together, so that the painter can keep them from touching.
fn add_ink(ink: &[InkPiece], at: Affine, placed: &mut Vec<Placed>) {
    let first = placed.len();
    for piece in ink {
        match (placed[first..].last_mut().map(|last| &mut last.part), &piece.part) {
            (Some(Part::Glyphs(run, glyphs)), Part::Glyphs(next_run, next))
                if run == next_run && glyphs.end == next.start =>
            {
                glyphs.end = next.end;
            }
            _ => placed.push(Placed { part: piece.part.clone(), at }),
        }
    }
}

fn of_rule(piece: &Piece, to: kurbo::Rect, grid: f64) -> Placed {
    let (axis, dashes) = match piece.part {
        placement::Part::Rule(Some(rule)) => (rule.axis, rule.dashes),
        _ => (if to.width() < to.height() { Axis::Down } else { Axis::Across }, None),
    };
    let scale = grid * piece.scale;
    Placed {
        part: Part::Rule(Rule { rect: to.scale_from_origin(1.0 / scale), axis, dashes }),
        at: Affine::scale(scale),
    }
}
