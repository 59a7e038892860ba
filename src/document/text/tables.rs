//! Takes a page of text, and finds the tables that cannot keep their columns on the roll. They are taken out while the
//! rest is narrowed, and put back once `layout` has set them afresh. Wrapping their lines would mix the cells up.

use std::ops::Range;

use log::warn;

use super::lines;
use crate::layout::typed;

/// Blanks between two cells, where one is only between two words.
const GUTTER: usize = 2;
/// A line with fewer cells is a label and its value, which wrapping keeps together.
const FEWEST_CELLS: usize = 3;
/// No report is wider, and no page of one longer. Beyond these a text is data, and is only wrapped.
const WIDEST: usize = 255;
const MOST_LINES: usize = 2_000;

/// The columns that the widest of a page's tables needs to stay as it is, of those that need no more than `most`.
pub fn needed(page: &[String], most: usize) -> usize {
    find(page).into_iter().map(|table| narrowest(&page[table])).filter(|&needed| needed <= most).max().unwrap_or(0)
}

/// A table that has been taken out of its page, with the line that it goes back before.
pub struct Taken(usize, Vec<String>);

/// Takes out each table that would need more than `most` columns, from the last.
pub fn take(page: &mut Vec<String>, most: usize) -> Vec<Taken> {
    let wide: Vec<_> = find(page).into_iter().filter(|table| narrowest(&page[table.clone()]) > most).collect();
    wide.into_iter().rev().map(|table| Taken(table.start, page.drain(table).collect())).collect()
}

/// Puts tables back, set in `columns`. Warns of each whose rows then run over several lines.
pub fn put_back(page: &mut Vec<String>, tables: Vec<Taken>, columns: usize) {
    let mut grown = 0isize;
    for Taken(place, table) in tables.into_iter().rev() {
        let letters: Vec<Vec<_>> = table.iter().map(|line| lines::clusters(line).collect()).collect();
        let set = typed::set(&letters, columns);
        if set.as_ref().is_none_or(|&(_, is_folded)| is_folded) {
            warn!(
                "the text has a table too wide for the roll, so each row runs over several lines: give it fewer columns"
            );
        }
        let (place, taken) = (place.saturating_add_signed(grown), table.len());
        let lines = set.map_or(table, |(lines, _)| lines);
        grown += lines.len() as isize - taken as isize;
        page.splice(place..place, lines);
    }
}

/// Each table's lines: from one line of several cells to the last, with no more than one empty line between any two.
fn find(page: &[String]) -> Vec<Range<usize>> {
    let rows: Vec<usize> = (0..page.len()).filter(|&index| has_cells(&page[index])).collect();
    let mut tables: Vec<Range<usize>> = Vec::new();
    for rows in rows.chunk_by(|&above, &below| may_lie_between_rows(&page[above + 1..below])) {
        let &[first, .., last] = rows else { continue };
        // The first line of the headings may have only one of them on it, and a total has only its label and value.
        let above = page[..first].iter().rev();
        let headings = above.take_while(|line| line.starts_with("  ") && may_border_table(line) && !has_cells(line));
        let below = page[last + 1..].iter();
        let totals = below.take_while(|line| may_border_table(line)).filter(|line| !has_cells(line));
        let table = first - headings.count()..last + 1 + totals.count();
        let overlaps_last = tables.last().is_some_and(|before| table.start < before.end);
        if table.len() <= MOST_LINES && !overlaps_last {
            tables.push(table);
        }
    }
    tables
}

/// Whether a line could be a table's row.
fn has_cells(line: &str) -> bool {
    line.len() <= 4 * WIDEST && lines::columns(line) <= WIDEST && cells(line).count() >= FEWEST_CELLS
}

/// Whether two rows with these lines between them belong to one table.
fn may_lie_between_rows(between: &[String]) -> bool {
    between.iter().filter(|line| line.is_empty()).count() <= 1
        && between.iter().all(|line| lines::columns(line) <= WIDEST)
}

/// Whether a line could be a heading, a total or a rule: it has a gutter, or no words.
fn may_border_table(line: &str) -> bool {
    !line.is_empty() && lines::columns(line) <= WIDEST && (line.contains("  ") || !line.contains(char::is_alphanumeric))
}

fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.split("  ").flat_map(|part| part.split(['|', '│', '║'])).filter(|cell| cell.contains(char::is_alphanumeric))
}

/// The columns that a table takes with each gutter at its least, and every cell still over the same others.
fn narrowest(table: &[String]) -> usize {
    let mut is_used = Vec::new();
    for line in table.iter().filter(|line| cells(line).count() > 1) {
        let mut column = 0;
        for (letter, columns) in lines::clusters(line) {
            column += columns;
            is_used.resize(is_used.len().max(column), false);
            is_used[column - columns..column].iter_mut().for_each(|used| *used |= letter != " ");
        }
    }
    let stretches = is_used.chunk_by(|one, next| one == next).skip_while(|stretch| !stretch[0]);
    stretches.map(|stretch| if stretch[0] { stretch.len() } else { stretch.len().min(GUTTER) }).sum()
}
