//! Parts a region into sections, one under another: a table, blocks side by side, a paragraph, a heading.
//!
//! Gaps are in the heights of the region's capitals.

use super::region::{self, Line, Region};
use crate::figures::Figures;
use crate::rect::{Axis, Span};

/// Lines of one paragraph or one cell are no further apart than this, with double spacing left out.
const LINE_GAP: f64 = 1.7;
/// A table's rows may be padded to this, and further if they have the very same columns.
const ROW_GAP: f64 = 2.6;
const WIDEST_ROW_GAP: f64 = 7.0;
/// The most lines of description between two rows of a table.
const LINES_BETWEEN_ROWS: usize = 8;
/// Lines that differ in size by this much are a heading and its text.
const OTHER_SIZE: f64 = 1.2;
/// A gap this many times as wide as the region's usual one parts things that only happen to share columns.
const OUTSTANDING: f64 = 1.5;
/// The widest blank in a justified line.
const LOOSE_BLANK: f64 = 2.2;

pub fn part<'a>(region: &Region<'a>) -> Vec<Region<'a>> {
    let rows = region.lines();
    let size = f64::from(region.size());
    let mut starts = Vec::new();
    let (mut first, mut loose_from) = (0, 0);
    while first < rows.len() {
        if rows[first].cells.len() < 2 {
            first += 1;
            continue;
        }
        let (end, columns) = columned_run(region, &rows, first, size);
        // One of two blocks side by side may start a line higher.
        while first > loose_from && continues(&rows[first - 1], &rows[first - 1..=first], &columns, size) {
            first -= 1;
        }
        starts.extend(paragraph_starts(region, &rows, loose_from..first));
        starts.push(first);
        (first, loose_from) = (end, end);
    }
    starts.extend(paragraph_starts(region, &rows, loose_from..rows.len()));
    starts.push(rows.len());
    region.part_down(&starts.windows(2).map(|pair| &rows[pair[0]..pair[1]]).collect::<Vec<_>>())
}

/// The parts above and below a gap that is much the widest.
pub fn part_at_outstanding_gap<'a>(region: &Region<'a>) -> Option<Vec<Region<'a>>> {
    let rows = region.lines();
    let mut gaps: Vec<_> = (1..rows.len()).map(|index| (rows[index].gap_below(&rows[index - 1]), index)).collect();
    gaps.sort_unstable();
    let ((widest, index), (usual, _)) = (*gaps.last()?, gaps[(gaps.len() - 1) / 2]);
    // Both parts of a table would have amounts in them.
    let has_amounts = |rows: &[Line]| rows.iter().any(Line::has_amount);
    let is_outstanding = f64::from(widest) > (OUTSTANDING * f64::from(usual)).max(ROW_GAP * f64::from(region.size()));
    let is_one_table = has_amounts(&rows[index..]) && (index == 1 || has_amounts(&rows[..index]));
    (is_outstanding && !is_one_table).then(|| region.part_down(&[&rows[..index], &rows[index..]]))
}

/// Whether the region is one line of prose whose blanks are only wide, as in justified or typewritten text.
pub fn is_loose_line(region: &Region) -> bool {
    let [row] = &region.lines()[..] else { return false };
    let is_blank = |pair: &[Span]| f64::from(pair[1].start - pair[0].end) <= LOOSE_BLANK * f64::from(region.size());
    row.cells.windows(2).all(is_blank) && !row.has_amount() && region.sides().is_empty()
}

/// Parts items that overlap both ways, where the fewest stand in the way. Amounts could lose their items, so no.
pub fn untangle<'a>(region: &Region<'a>) -> Option<Vec<Region<'a>>> {
    if region.items.len() < 2 || region.items.iter().any(|item| item.figures() == Figures::Amount) {
        return None;
    }
    let mut items = region.items.clone();
    items.sort_by_key(|item| item.core().middle());
    let cost = |&index: &usize| {
        let cut = items[index].core().start;
        let same_line = 2 * items[index].core().overlap(items[index - 1].core()) > items[index].core().length();
        (same_line, items.iter().filter(|item| item.core().has(cut)).count(), index.abs_diff(items.len() / 2))
    };
    let (above, below) = items.split_at((1..items.len()).min_by_key(cost)?);
    Some(region.part_down(&[&region::lines(above), &region::lines(below)]))
}

/// The columns of the rows that have more than one cell.
pub fn columns(rows: &[Line]) -> Vec<Span> {
    Span::merge(rows.iter().filter(|row| row.cells.len() > 1).flat_map(|row| row.cells.iter().copied()), 0)
}

/// Follows the columns of row `first` down. Returns the row after their last, and the columns.
fn columned_run(region: &Region, rows: &[Line], first: usize, size: f64) -> (usize, Vec<Span>) {
    let (mut columns, mut end) = (rows[first].cells.clone(), first + 1);
    for index in first + 1..rows.len() {
        let (row, gap) = (&rows[index], f64::from(rows[index].gap_below(&rows[index - 1])) / size);
        if row.cells.len() > 1 {
            let joined = Span::merge(columns.iter().chain(&row.cells).copied(), 0);
            let shared =
                columns.iter().filter(|column| row.cells.iter().any(|cell| cell.overlap(**column) > 0)).count();
            let most = columns.len().max(row.cells.len());
            // In a wide table a heading may run into its neighbour's column, but a cell that spans a rule starts another.
            let mut sides = region.rules(Axis::Down).filter(|(_, side)| side.y.has(rows[first].rect.y.middle()));
            let is_spanning = sides.any(|(_, side)| row.cells.iter().any(|cell| cell.holds(side.x)));
            let keeps_gutters = joined.len() + usize::from(most >= 5) >= most && !is_spanning;
            let is_same = shared == row.cells.len() && joined.len() == columns.len();
            let is_near = if is_same {
                gap <= WIDEST_ROW_GAP
            } else {
                gap <= ROW_GAP && shared >= 2 && shared + 1 >= columns.len().min(row.cells.len())
            };
            let is_interrupted = index > end && shared + 1 < columns.len();
            // A letterhead is no part of the table below it.
            let has_figure = |row: &Line| {
                row.items.iter().any(|item| item.as_text().is_none() && f64::from(item.rect.height()) > ROW_GAP * size)
            };
            let is_other_kind = has_figure(row) != has_figure(&rows[first])
                && (gap > LINE_GAP || region.is_ruled_between(&rows[index - 1], row, row.cells[0].middle()));
            let is_below_letterhead = row.cells.len() < columns.len()
                && !rows[first..=index].iter().any(Line::has_amount)
                && region.sides().iter().all(|(_, side)| !side.y.has(row.rect.y.middle()))
                && row.cells.iter().all(|cell| region.is_ruled_between(&rows[index - 1], row, cell.middle()))
                && gap > LINE_GAP;
            if is_other_kind || is_below_letterhead || !keeps_gutters || !is_near || is_interrupted {
                break;
            }
            (columns, end) = (joined, index + 1);
        } else if index == end && continues(row, &rows[index - 1..=index], &columns, size) {
            end += 1;
        } else if gap > ROW_GAP
            || index - end >= LINES_BETWEEN_ROWS
            || row.rect.x.overlap(columns[columns.len() - 1]) > 0
        {
            break;
        }
    }
    (end, columns)
}

/// Whether a row of one cell is another line of one column. `pair` is the row and its neighbour there.
fn continues(row: &Line, pair: &[Line], columns: &[Span], size: f64) -> bool {
    let mut under = columns.iter().filter(|column| column.overlap(row.rect.x) > 0);
    let is_flush = |column: &Span| {
        let offsets =
            [column.start - row.rect.x.start, column.end - row.rect.x.end, column.middle() - row.rect.x.middle()];
        column.holds(row.rect.x) || offsets.iter().any(|offset| f64::from(offset.abs()) <= size)
    };
    row.cells.len() == 1
        && f64::from(pair[1].gap_below(&pair[0])) <= LINE_GAP * size
        && under.next().is_some_and(is_flush)
        && under.next().is_none()
}

/// The first row of each paragraph among rows of one cell.
fn paragraph_starts(region: &Region, rows: &[Line], among: std::ops::Range<usize>) -> Vec<usize> {
    let first = among.start;
    let starts_paragraph = |&index: &usize| {
        if index == first {
            return true;
        }
        let (above, row) = (&rows[index - 1], &rows[index]);
        let sizes = [above, row].map(|row| f64::from(region::size(&row.items)));
        let (small, large) = (sizes[0].min(sizes[1]), sizes[0].max(sizes[1]));
        [above, row].iter().any(|row| row.items.iter().any(|item| item.as_text().is_none()))
            || large > OTHER_SIZE * small
            || f64::from(row.gap_below(above)) > LINE_GAP * small
            || row.rect.x.overlap(above.rect.x) <= 0
            || region.is_ruled_between(above, row, row.rect.x.middle())
    };
    among.filter(starts_paragraph).collect()
}
