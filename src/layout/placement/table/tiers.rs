//! The last resort, for a table that is too wide and has no sure headings. It takes the table's grid, and gives a
//! galley in which each row runs over several lines, called tiers. Every row has the same columns in the same tiers, so
//! that a figure can still be told by its place.

use super::{
    grid::{self, Grid},
    widths::{self, Needs},
};
use crate::{
    figures::Figures,
    layout::{
        placement::{Galley, Roll, galley::Pile, kept},
        step::Step,
    },
    rect::Span,
    scene::Direction,
};

/// The most that a gutter grows, as a multiple of the least.
const WIDEST_GUTTER: f64 = 1.5;
/// Capital heights: the white between two tiers, and on each side of the rule between two rows.
const BETWEEN_TIERS: f64 = 0.45;

/// Sets every row in the same tiers, with a rule between each two rows.
pub fn set<'a>(grid: &Grid<'a, '_>, roll: &Roll) -> Galley<'a> {
    let (width, gutter) = (f64::from(roll.width), (kept::gutter(grid.region) * roll.scales.base).ceil());
    let needs = widths::needs(grid, roll, gutter);
    // Each tier takes as many columns as fit, in reading order.
    let (mut tiers, mut taken) = (Vec::<Vec<usize>>::new(), f64::INFINITY);
    for column in roll.in_reading_order(&(0..needs.len()).collect::<Vec<_>>()) {
        taken += gutter + needs[column].body;
        match tiers.last_mut().filter(|_| taken <= width) {
            Some(tier) => tier.push(column),
            None => {
                tiers.push(vec![column]);
                taken = needs[column].body;
            }
        }
    }
    // The columns of a tier share the roll's width. One that is alone has all of it.
    let mut places = vec![Span::new(0, roll.width); needs.len()];
    for tier in &mut tiers {
        tier.sort_unstable();
        let own: Vec<Needs> = tier.iter().map(|&column| needs[column]).collect();
        let gaps: Vec<f64> = (0..=tier.len()).map(|at| if at % tier.len() == 0 { 0.0 } else { gutter }).collect();
        if let Some(widths) = widths::share(&own, width - gaps.iter().sum::<f64>()).filter(|_| tier.len() > 1) {
            // A short last tier keeps near the pitch of the others.
            let taken = (widths.iter().sum::<f64>() + WIDEST_GUTTER * gaps.iter().sum::<f64>()).min(width) as i32;
            let left = if roll.direction == Direction::LeftToRight { 0 } else { roll.width - taken };
            for (&column, x) in tier.iter().zip(widths::spread(&widths, &gaps, taken)) {
                places[column] = x.moved(left);
            }
        }
    }

    let (mut pile, gap) = (Pile::default(), roll.dots(BETWEEN_TIERS));
    for (slots, row) in grid.rows.iter().zip(&grid.table.rows) {
        if !row.is_continuation {
            pile.rule_off(gap, roll.width);
        }
        for tier in &tiers {
            let mut cells = Vec::new();
            for slot in slots.iter().filter(|slot| tier.contains(&slot.cell.columns.start)) {
                let used = tier.iter().filter(|column| slot.columns.contains(column));
                let room = used.fold(places[slot.cell.columns.start], |room, &column| room.union(places[column]));
                cells.push((slot, room));
            }
            pile.push_lines(grid::set_cells(&cells, roll), gap);
        }
    }
    // A label with its value needs no more than to stay together, and nor do the cells of one line.
    let is_figures = |column: usize| grid.table.columns[column].figures >= Figures::Number;
    let are_labelled =
        tiers.iter().all(|tier| matches!(tier[..], [one, other] if is_figures(one) != is_figures(other)));
    let is_one_line =
        matches!(&grid.table.rows[..], [only] if only.cells.iter().filter(|cell| cell.lines.len() > 1).count() < 2);
    let is_plain = is_one_line || needs.len() == 2 || are_labelled;
    pile.galley.with_step(if is_plain { Step::Wrapped } else { Step::Folded })
}
