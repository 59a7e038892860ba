//! Shares the roll's width among a table's columns. It measures what each column's cells need, and gives each column's
//! place on the roll, or says that they do not fit. Lengths are in dots.

use super::grid::{Fitting, Grid, Gutters};
use crate::{
    figures::Figures,
    layout::{
        placement::{Roll, kept, wrap},
        structure::table::Cell,
    },
    rect::Span,
};

/// Capital heights: a value up to this long is never broken.
const LONGEST_VALUE: f64 = 10.0;

/// The widths that a column could use.
#[derive(Clone, Copy, Default)]
pub struct Needs {
    /// With every cell broken at every chance.
    pub least: f64,
    /// With no cell of the body broken.
    pub body: f64,
    /// With no heading broken either.
    pub all: f64,
}

/// A cell's width unbroken, and broken as far as it may be.
fn of_cell(cell: &Cell, roll: &Roll) -> (f64, f64) {
    let (whole, broken) = wrap::widths(&cell.lines, &roll.scales);
    let is_value = cell.figures() >= Figures::Number && whole <= roll.scales.capitals(LONGEST_VALUE);
    (whole.ceil(), if is_value { whole } else { broken }.ceil())
}

/// What each column needs, if `gutter` parts each from the next.
pub fn needs(grid: &Grid, roll: &Roll, gutter: f64) -> Vec<Needs> {
    let mut columns = vec![Needs::default(); grid.table.columns.len()];
    let mut slots: Vec<_> =
        grid.rows.iter().enumerate().flat_map(|(row, it)| it.iter().map(move |it| (row, it))).collect();
    slots.sort_by_key(|(_, slot)| slot.columns.len());
    for (row, slot) in slots {
        let (whole, broken) = of_cell(slot.cell, roll);
        if let [column] = &mut columns[slot.columns.clone()] {
            column.least = column.least.max(broken);
            column.body = column.body.max(if row < grid.table.headings { broken } else { whole });
            column.all = column.all.max(whole);
        } else {
            let has: f64 = columns[slot.columns.clone()].iter().map(|column| column.least + gutter).sum();
            let column = &mut columns[slot.cell.columns.start];
            column.least += (broken + gutter - has).max(0.0);
            (column.body, column.all) = (column.body.max(column.least), column.all.max(column.least));
        }
    }
    columns
}

/// Places the columns across the roll. Returns `None` if they do not fit, or if one that wraps would have under
/// `narrowest` capital heights.
pub fn fit(grid: &Grid, roll: &Roll, gutters: Gutters, narrowest: f64) -> Option<Fitting> {
    let count = grid.table.columns.len();
    let beside_a_rule = roll.scales.capitals(kept::BESIDE_A_RULE).ceil();
    let white = (kept::gutter(grid.region) * roll.scales.base).ceil();
    // The gap before each column, and after the last.
    let (columns, mut gaps) = (&grid.table.columns, Vec::new());
    for index in 0..=count {
        let is_edge = index == 0 || index == count;
        gaps.push(match (is_edge, grid.rule_thickness_before(index, roll)) {
            (true, Some(thickness)) if gutters == Gutters::White => thickness + beside_a_rule,
            (true, _) => 0.0,
            (false, Some(thickness)) => thickness + 2.0 * beside_a_rule,
            (false, None) if gutters == Gutters::Ruled => 1.0 + 2.0 * beside_a_rule,
            (false, None) => {
                let follows_count =
                    columns[index - 1].figures == Figures::Number && columns[index].figures != Figures::None;
                if follows_count { (kept::AFTER_A_COUNT * white).ceil() } else { white }
            }
        });
    }
    let needs = needs(grid, roll, 2.0 * beside_a_rule);
    let widths = share(&needs, f64::from(roll.width) - gaps.iter().sum::<f64>())?;
    if widths.iter().zip(&needs).any(|(&width, needs)| width < needs.body.min(roll.scales.capitals(narrowest))) {
        return None;
    }
    Some(Fitting { columns: spread(&widths, &gaps, roll.width), gutters })
}

/// Gives each column its least width. What is left of `room` fills the body's columns to one level, and then the
/// headings'. Returns `None` if even the least widths do not fit.
pub fn share(needs: &[Needs], room: f64) -> Option<Vec<f64>> {
    let mut widths: Vec<f64> = needs.iter().map(|needs| needs.least).collect();
    if widths.iter().sum::<f64>() > room {
        return None;
    }
    for most in [|needs: &Needs| needs.body, |needs: &Needs| needs.all] {
        let at = |level: f64| widths.iter().zip(needs).map(move |(&least, needs)| level.min(most(needs)).max(least));
        let level = kept::largest(0.0, room, |level| at(level).sum::<f64>() <= room);
        widths = at(level.floor()).collect();
    }
    Some(widths)
}

/// Places columns of these widths across `roll` dots, with the spare dots shared evenly between them. `gaps` has the
/// least gap before each column and after the last.
pub fn spread(widths: &[f64], gaps: &[f64], roll: i32) -> Vec<Span> {
    let spare = (f64::from(roll) - widths.iter().chain(gaps).sum::<f64>()).max(0.0) / (widths.len() - 1).max(1) as f64;
    let (mut columns, mut start) = (Vec::new(), gaps[0]);
    for (width, gap) in widths.iter().zip(&gaps[1..]) {
        columns.push(Span::new(start as i32, start as i32 + *width as i32));
        start += width + gap + spare;
    }
    columns
}
