//! Takes a region's lines and its vertical rules, and says of each line whether the rules put it in one table with the
//! line above. `sections` believes this before it looks at gaps, which mislead in grids and forms.

use super::{
    OTHER_SIZE,
    region::{self, Line, Region},
};
use crate::{figures::Figures, rect::Span};

/// How a line stands to the one above it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tie {
    /// The same rules run down through both.
    OneGrid,
    /// Some of the same rules run down through both.
    Bound,
    /// Each is in a grid, or a row of boxes, of its own.
    Parted,
    /// The rules do not say.
    Free,
}

/// How each line stands to the one above it. The first is `Free`.
pub fn ties(region: &Region, lines: &[Line]) -> Vec<Tie> {
    let across = region.extent().x;
    let through = |above: &Line, below: &Line| {
        region.rules_through(across, Span::new(above.core().middle(), below.core().middle()))
    };
    let (mut ties, mut lines_in_box) = (vec![Tie::Free], 1);
    for pair in lines.windows(2) {
        let (above, below) = (&pair[0], &pair[1]);
        let (upper, lower, both) = (through(above, above), through(below, below), through(above, below).len());
        let are_alike = upper.len() == lower.len() && upper.iter().zip(&lower).all(|(it, to)| it.overlap(*to) > 0);
        let is_ruled = below.cells.iter().all(|cell| region.is_ruled_between(above, below, cell.middle()));
        let is_other_grid = !are_alike && both < upper.len().min(lower.len());
        let is_next_boxes = both > 0 && lines_in_box > 1 && are_values_over_labels(above, below);
        ties.push(match both {
            _ if is_ruled && (is_other_grid || is_next_boxes) => Tie::Parted,
            0 => Tie::Free,
            _ if are_alike && both == upper.len() && both > 1 => Tie::OneGrid,
            _ => Tie::Bound,
        });
        lines_in_box = if is_ruled { 1 } else { lines_in_box + 1 };
    }
    ties
}

/// The boxes of a form have their labels in them, over their values, and often in smaller print.
fn are_values_over_labels(above: &Line, below: &Line) -> bool {
    let numbers = |line: &Line| line.items.iter().filter(|item| item.figures() >= Figures::Number).count();
    let is_larger = f64::from(region::size(&above.items)) > OTHER_SIZE * f64::from(region::size(&below.items));
    below.cells.len() > 1 && numbers(below) == 0 && (2 * numbers(above) >= above.items.len() || is_larger)
}
