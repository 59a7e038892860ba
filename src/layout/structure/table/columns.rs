//! Takes a table's lines, and finds its columns from the lines that have the most cells. It then puts each line's items
//! in those columns. Headings and totals often stand beside their column or across two, so white gaps alone would not
//! do.

use std::{cmp::Reverse, ops::Range};

use super::{Cell, Column};
use crate::{
    figures::Figures,
    layout::{
        content::Item,
        structure::{
            Align,
            region::{self, Line, Region},
        },
    },
    rect::{Axis, Span},
    scene::Direction,
};

/// Two numbers differ in length if by one of so many parts, which is about a figure.
const LENGTH_PARTS: u32 = 8;

/// A column, with what was seen in it.
struct Found {
    x: Span,
    /// Each line that has a cell in it, in no order, and how much of a number that cell is.
    cells: Vec<(usize, Figures)>,
    /// Whether its figures keep to the right rather than the left, if they differ enough in length to tell.
    keeps_right: Option<bool>,
}

/// The columns of a table's lines, from the left. Returns `None` if there are fewer than two.
pub fn find(region: &Region, lines: &[Line]) -> Option<Vec<Column>> {
    // Headings are wider than their figures and may reach over the next column's, so the body speaks first.
    let body =
        lines.iter().position(|line| line.items.iter().any(|item| item.figures() >= Figures::Number)).unwrap_or(0);
    let mut order: Vec<usize> = (0..lines.len()).collect();
    order.sort_by_key(|&index| (lines[index].cells.len() < 2, index < body, Reverse(lines[index].cells.len())));
    let mut found: Vec<Found> = Vec::new();
    for index in order {
        let line = &lines[index];
        for &x in &line.cells {
            let figures = line.items.iter().filter(|item| x.holds(item.rect.x)).map(|item| item.figures()).min();
            add(&mut found, x, (index, figures.unwrap_or(Figures::None)), line.cells.len() > 1);
        }
    }
    let has_headings = lines[..body.max(1)].iter().any(|line| line.cells.len() > 1);
    join_strays(region, &mut found, if has_headings { body.max(1) } else { 0 });

    if found.len() < 2 {
        return None;
    }
    let mut columns = Vec::new();
    for (index, found) in found.iter().enumerate() {
        // A column holds what the median cell of its body does.
        let mut kinds: Vec<Figures> = found.cells.iter().filter(|cell| cell.0 >= body).map(|cell| cell.1).collect();
        kinds.sort_unstable();
        let figures = kinds.get(kinds.len() / 2).copied().unwrap_or(Figures::None);
        let is_right = index > 0 && figures != Figures::None;
        columns.push(Column { x: found.x, align: if is_right { Align::Right } else { Align::Left }, figures });
    }
    Some(columns)
}

/// Adds a cell that covers `x` to its column, or starts a column. A cell over several columns is left out.
fn add(found: &mut Vec<Found>, x: Span, cell: (usize, Figures), has_neighbours: bool) {
    let first = found.partition_point(|column| column.x.end <= x.start);
    let end = found.partition_point(|column| column.x.start < x.end);
    match &mut found[first..end] {
        [] => found.insert(first, Found { x, cells: vec![cell], keeps_right: None }),
        // A second cell of the same line: what made the column so wide was a cell that spans two.
        [column] if column.cells.last().is_some_and(|last| last.0 == cell.0) && cell.1 >= Figures::Number => {
            column.x.end = column.x.end.min(x.start - 1).max(column.x.start + 1);
            found.insert(end, Found { x, cells: vec![cell], keeps_right: None });
        }
        [column] => {
            let (left, right) = (column.x.start.abs_diff(x.start), column.x.end.abs_diff(x.end));
            if cell.1 >= Figures::Number && LENGTH_PARTS * left.abs_diff(right) > x.length().unsigned_abs() {
                column.keeps_right.get_or_insert(right < left);
            }
            column.x = if has_neighbours { column.x.union(x) } else { column.x };
            column.cells.push(cell);
        }
        _ => {}
    }
}

/// Joins neighbours that are one column: a heading set beside its figures, or the label of a total in a gutter.
fn join_strays(region: &Region, found: &mut Vec<Found>, body: usize) {
    found.iter_mut().for_each(|column| column.cells.sort_unstable_by_key(|cell| cell.0));
    let is_forwards = region::direction(&region.items, Direction::LeftToRight) == Direction::LeftToRight;
    let (is_grid, rows) = (region.is_grid(), region.extent().y.grown(-region.size() / 2));
    let has_totals =
        found.iter().any(|column| column.cells.iter().filter(|cell| cell.1 == Figures::Amount).count() > 1);
    let joining = Joining { region, body, rows, is_forwards, is_grid, has_totals };
    loop {
        // The best pairs among the first so many columns, with the sum of what they are worth.
        let mut best: Vec<([i64; 4], Vec<usize>)> = vec![Default::default(); 2];
        for (index, pair) in found.windows(2).enumerate() {
            let mut choice = best[index + 1].clone();
            if let Some(own) = joining.worth(&pair[0], &pair[1]) {
                let (before, pairs) = &best[index];
                let sum: [i64; 4] = std::array::from_fn(|at| before[at] + own[at]);
                if sum > choice.0 {
                    choice = (sum, [&pairs[..], &[index]].concat());
                }
            }
            best.push(choice);
        }
        let Some((_, pairs)) = best.pop().filter(|(_, pairs)| !pairs.is_empty()) else { return };
        for index in pairs.into_iter().rev() {
            let Found { x, cells, keeps_right } = found.remove(index + 1);
            let left = &mut found[index];
            (left.x, left.keeps_right) = (left.x.union(x), left.keeps_right.or(keeps_right));
            left.cells.extend(cells);
            left.cells.sort_unstable_by_key(|cell| cell.0);
        }
    }
}

/// What is known of a whole table when its columns are joined.
struct Joining<'a, 'region> {
    region: &'region Region<'a>,
    /// The index of the first line after the headings.
    body: usize,
    /// The rows in which a vertical rule keeps two columns apart.
    rows: Span,
    is_forwards: bool,
    is_grid: bool,
    has_totals: bool,
}

impl Joining<'_, '_> {
    /// What joining two neighbours is worth, as four numbers in order of rank. `None` if they are not one column.
    fn worth(&self, left: &Found, right: &Found) -> Option<[i64; 4]> {
        let (body, pair, gutter) = (self.body, [left, right], Span::new(left.x.end, right.x.start));
        let [is_left_heading, is_right_heading] = pair.map(|column| column.cells.iter().all(|cell| cell.0 < body));
        let is_headed = is_left_heading || is_right_heading;

        // For each line with a cell in both, the more of a number that either cell is.
        let mut shared = left.cells.iter().filter_map(|cell| {
            let beside = right.cells.binary_search_by_key(&cell.0, |other| other.0).ok()?;
            Some(cell.1.max(right.cells[beside].1))
        });
        let is_one_box = self.is_grid && shared.clone().all(|figures| figures < Figures::Number);
        let is_one_stray = shared.next().is_none()
            && (is_stray(left, right, body) || is_stray(right, left, body))
            && !pair.iter().all(|column| column.cells.iter().any(|cell| cell.0 < body))
            && (self.has_totals || is_headed);
        if !(is_one_box || is_one_stray)
            || pair.iter().all(|column| column.cells.iter().any(|cell| cell.1 >= Figures::Number))
            || self.region.rules(Axis::Down).any(|(_, side)| gutter.holds(side.x) && side.y.overlap(self.rows) > 0)
        {
            return None;
        }

        // Figures stand at the end of their cell, and so nearer to the next heading than to their own.
        let figures = if is_left_heading { right } else { left };
        let has_figures = figures.cells.iter().any(|cell| cell.1 != Figures::None);
        let is_in_order = has_figures && is_left_heading == figures.keeps_right.unwrap_or(self.is_forwards);
        Some([i64::from(is_headed && has_figures), 1, i64::from(is_in_order), -i64::from(gutter.length())])
    }
}

/// Whether a column has only headings, or only what comes after all of another's cells.
fn is_stray(column: &Found, other: &Found, body: usize) -> bool {
    let last_of_other = other.cells.last().map_or(0, |cell| cell.0);
    column.cells.iter().all(|cell| cell.0 < body) || column.cells.iter().all(|cell| cell.0 > last_of_other)
}

/// Groups a line's items into cells, from the left, by the columns that they stand in or are nearest to.
pub fn cells<'a>(line: &Line<'a>, columns: &[Column]) -> Vec<Cell<'a>> {
    // For each item, the column that it overlaps most, and all the columns that it covers half of.
    let mut places: Vec<(usize, Range<usize>)> = Vec::new();
    for item in &line.items {
        let x = item.rect.x;
        let first = columns.partition_point(|column| column.x.end <= x.start).saturating_sub(1);
        let near = first..columns.len().min(columns.partition_point(|column| column.x.start < x.end) + 1);
        let best = near.clone().max_by_key(|&index| columns[index].x.overlap(x)).unwrap_or(0);
        let mut covered = best..best + 1;
        for index in near.filter(|&index| 2 * columns[index].x.overlap(x) >= columns[index].x.length()) {
            covered = covered.start.min(index)..covered.end.max(index + 1);
        }
        places.push((best, covered));
    }
    // A heading may stand over the end of the long names beside its own column.
    let is_full = line.cells.len() == columns.len() && line.items.len() == columns.len();
    let has_figures = columns.iter().any(|column| column.figures >= Figures::Number);
    if is_full && has_figures && line.items.iter().all(|item| item.figures() < Figures::Number) {
        places = (0..columns.len()).map(|column| (column, column..column + 1)).collect();
    }
    let mut cells: Vec<(Range<usize>, Vec<&Item>)> = Vec::new();
    for (index, (&item, (best, covered))) in line.items.iter().zip(&places).enumerate() {
        // A span gives way to the cells beside it.
        let end = places.get(index + 1).map_or(covered.end, |next| covered.end.min(next.0).max(best + 1));
        match cells.last_mut() {
            Some((last, items)) if last.end > *best => {
                last.end = last.end.max(end);
                items.push(item);
            }
            last => {
                let start = last.map_or(covered.start, |(last, _)| covered.start.max(last.end));
                cells.push((start..end, vec![item]));
            }
        }
    }
    cells.into_iter().map(|(columns, items)| Cell { columns, lines: region::lines(&items) }).collect()
}
