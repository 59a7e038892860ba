//! Finds a table's columns from its fullest lines, and puts each line's items in them.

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

/// Returns `None` if there are fewer than two.
pub fn find(region: &Region, lines: &[Line]) -> Option<Vec<Column>> {
    let has_number = |line: &Line| line.items.iter().any(|item| item.figures() >= Figures::Number);
    // Headings are wider than their figures and may reach over the next column's, so the body speaks first.
    let body = lines.iter().position(has_number).unwrap_or(0);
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

    let column = |(index, found): (usize, &Found)| {
        let mut kinds: Vec<Figures> = found.cells.iter().filter(|cell| cell.0 >= body).map(|cell| cell.1).collect();
        kinds.sort_unstable();
        let figures = kinds.get(kinds.len() / 2).copied().unwrap_or(Figures::None);
        let is_right = index > 0 && figures != Figures::None;
        Column { x: found.x, align: if is_right { Align::Right } else { Align::Left }, figures }
    };
    (found.len() > 1).then(|| found.iter().enumerate().map(column).collect())
}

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
    let is_heading = |column: &Found| column.cells.iter().all(|cell| cell.0 < body);
    let is_forwards = region::direction(&region.items, Direction::LeftToRight) == Direction::LeftToRight;
    let (is_grid, rows) = (region.is_grid(), region.extent().y.grown(-region.size() / 2));
    let amounts = |column: &Found| column.cells.iter().filter(|cell| cell.1 == Figures::Amount).count();
    let has_totals = found.iter().any(|column| amounts(column) > 1);
    let worth = |pair: &[Found]| {
        let (left, right, gutter) = (&pair[0], &pair[1], Span::new(pair[0].x.end, pair[1].x.start));
        let both = |has: &dyn Fn(&(usize, Figures)) -> bool| pair.iter().all(|it| it.cells.iter().any(has));
        let mut shared = left.cells.iter().filter_map(|cell| {
            let beside = right.cells.binary_search_by_key(&cell.0, |other| other.0).ok()?;
            Some(cell.1.max(right.cells[beside].1))
        });
        let is_one_box = is_grid && shared.clone().all(|figures| figures < Figures::Number);
        let is_one_stray = shared.next().is_none()
            && (is_stray(left, right, body) || is_stray(right, left, body))
            && !both(&|cell| cell.0 < body)
            && (has_totals || pair.iter().any(is_heading));
        let are_one = (is_one_box || is_one_stray)
            && !both(&|cell| cell.1 >= Figures::Number)
            && !region.rules(Axis::Down).any(|(_, side)| gutter.holds(side.x) && side.y.overlap(rows) > 0);
        // Figures stand at the end of their cell, and so nearer to the next heading than to their own.
        let figures = if is_heading(left) { right } else { left };
        let has_figures = figures.cells.iter().any(|cell| cell.1 != Figures::None);
        let is_in_order = has_figures && is_heading(left) == figures.keeps_right.unwrap_or(is_forwards);
        let is_headed = pair.iter().any(is_heading);
        are_one.then(|| [i64::from(is_headed && has_figures), 1, i64::from(is_in_order), -i64::from(gutter.length())])
    };
    loop {
        // The best pairs among the first so many columns. Each is worth its four numbers, in that order of rank.
        let mut best: Vec<([i64; 4], Vec<usize>)> = vec![Default::default(); 2];
        for (index, pair) in found.windows(2).enumerate() {
            let (before, pairs) = &best[index];
            let with = worth(pair)
                .map(|own| (std::array::from_fn(|at| before[at] + own[at]), [&pairs[..], &[index]].concat()));
            best.push(with.filter(|with| with.0 > best[index + 1].0).unwrap_or(best[index + 1].clone()));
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

/// Whether a column has only headings, or only what comes after all of another's cells.
fn is_stray(column: &Found, other: &Found, body: usize) -> bool {
    let last_of_other = other.cells.last().map_or(0, |cell| cell.0);
    column.cells.iter().all(|cell| cell.0 < body) || column.cells.iter().all(|cell| cell.0 > last_of_other)
}

/// A line's items by the columns that they stand in, or are nearest to.
pub fn cells<'a>(line: &Line<'a>, columns: &[Column]) -> Vec<Cell<'a>> {
    let nearest = |x: Span| {
        let first = columns.partition_point(|column| column.x.end <= x.start).saturating_sub(1);
        let near = first..columns.len().min(columns.partition_point(|column| column.x.start < x.end) + 1);
        let is_covered = |&index: &usize| 2 * columns[index].x.overlap(x) >= columns[index].x.length();
        let best = near.clone().max_by_key(|&index| columns[index].x.overlap(x)).unwrap_or(0);
        let covered = near.filter(is_covered).fold(best..best + 1, |all, it| all.start.min(it)..all.end.max(it + 1));
        (best, covered)
    };
    let mut places: Vec<(usize, Range<usize>)> = line.items.iter().map(|item| nearest(item.rect.x)).collect();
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
