//! Takes a table that is too wide even with its gutters narrowed, and gives a galley that fits the roll. It tries a
//! `grid` with wrapped cells, at smaller and smaller sizes. Failing that, a table with headings becomes `records`, and
//! one without is folded into `tiers`.

mod grid;
mod records;
mod tiers;
mod widths;

use super::{
    Galley, Roll, kept,
    scales::{LEGIBLE, LEGIBLE_IN_A_TABLE},
};
use crate::figures::Figures;
use crate::layout::structure::{Block, Form, region::Region, table::Table};
use crate::rect::{Axis, Span};
use grid::{Grid, Gutters};

/// Capital heights: a wrapped column narrower than the first has a word to a line, and smaller letters are better. The
/// second is the least that is better than records.
const NARROWEST_WRAPPED: f64 = 7.0;
const NARROWEST_OF_ALL: f64 = 5.0;
/// Columns: the rows' numbers and their units may have no heading.
const MOST_UNHEADED: usize = 2;
/// Dots: type is rounded down to whole dots to the em, so this much less seldom shows.
const NEARLY_LEGIBLE: f64 = LEGIBLE - 0.2;

/// Sets a table in the first of these ways that fits: unwrapped, wrapped, wrapped and smaller, with rules in place of
/// its gutters, and at last as records or tiers.
pub fn place<'a>(table: &Table<'a>, region: &Region<'a>, roll: &Roll) -> Galley<'a> {
    let grid = Grid::new(table, region);
    let down_to = |dots: f64| Roll { scales: roll.scales.down_to(dots), ..*roll };
    // Lines that only happen to stand over a form's fields leave many columns with nothing above them.
    let headings = table.rows[..table.headings].iter().flat_map(|row| &row.cells);
    let headed = (0..table.columns.len()).filter(|column| headings.clone().any(|cell| cell.columns.contains(column)));
    // In pixels, only amounts make it sure that the first line is headings.
    let has = |figures| table.columns.iter().any(|column| column.figures == figures);
    let has_records = (has(Figures::Amount) || !has(Figures::Perhaps))
        && table.columns.len() > 2
        && headed.count() >= table.columns.len().saturating_sub(MOST_UNHEADED).max(1);
    let last = if has_records { NARROWEST_OF_ALL } else { 0.0 };
    let tries = [
        (*roll, Gutters::White, f64::INFINITY),
        (down_to(NEARLY_LEGIBLE), Gutters::White, f64::INFINITY),
        (down_to(LEGIBLE), Gutters::White, NARROWEST_WRAPPED),
        (down_to(NEARLY_LEGIBLE), Gutters::White, NARROWEST_WRAPPED),
        (down_to(LEGIBLE - 1.0), Gutters::White, NARROWEST_WRAPPED),
        (down_to(LEGIBLE_IN_A_TABLE), Gutters::White, NARROWEST_OF_ALL),
        (down_to(LEGIBLE_IN_A_TABLE), Gutters::Ruled, last),
    ];
    // Typed text has no room for a rule that is less than a blank.
    for (roll, gutters, narrowest) in
        tries.into_iter().filter(|it| it.1 == Gutters::White || roll.scales.legible.is_some())
    {
        if let Some(fitting) = widths::fit(&grid, &roll, gutters, narrowest) {
            return grid.set(&fitting, &roll);
        }
    }
    let roll = down_to(LEGIBLE);
    roll.with_rules(region, if has_records { records::set(table, &roll) } else { tiers::set(&grid, &roll) })
}

/// Whether a block can keep its layout: no two figures stand so close that they could be read as one, and each stands
/// under its heading, so that it cannot come nearer to another.
pub fn is_plain(block: &Block) -> bool {
    let Form::Table(table) = &block.form else { return true };
    let gutter = kept::gutter(&block.region);
    let is_ruled = block.region.vertical_rules().len() >= table.columns.len() - 1;
    for row in &table.rows {
        // A value needs a gutter or a rule before it.
        for pair in row.cells.windows(2) {
            let (left, right) = (pair[0].rect(), pair[1].rect());
            let between = Span::new(left.x.end, right.x.start);
            let is_apart = !pair[1].items().any(|item| item.is_value())
                || f64::from(between.length()) >= gutter
                || block.region.rules(Axis::Down).any(|(_, side)| between.holds(side.x) && side.y.overlap(left.y) > 0);
            if !is_apart {
                return false;
            }
        }
        // Unless rules show the columns, a value must also stand under its lowest heading.
        if is_ruled {
            continue;
        }
        for cell in row.cells.iter().filter(|cell| cell.items().all(|item| item.is_value())) {
            if table.headings_of(cell).pop().is_some_and(|heading| heading.rect().x.overlap(cell.rect().x) <= 0) {
                return false;
            }
        }
    }
    true
}
