//! Takes a region, and parts it into sections, one under another: a table, blocks side by side, a paragraph, a heading.
//! Each section can then be placed without regard to the others.
//!
//! A section of columns grows from its fullest line, down and then up. Gaps are in the heights of the region's
//! capitals.

use std::{cmp::Reverse, ops::Range};

use super::{
    grids::{self, Tie},
    region::{self, Line, Region},
};
use crate::{
    figures::Figures,
    layout::content::Item,
    rect::{Axis, Span},
};

/// Lines of one paragraph or one cell are no further apart than this, with double spacing left out.
pub const LINE_GAP: f64 = 1.7;
/// A table's rows may be padded to this, and further if they have the very same columns.
const ROW_GAP: f64 = 2.6;
const WIDEST_ROW_GAP: f64 = 7.0;
/// The most lines of description between two rows of a table.
const LINES_BETWEEN_ROWS: usize = 12;
/// Lines that differ in size by this much are a heading and its text.
pub const OTHER_SIZE: f64 = 1.2;
/// A gap this many times as wide as any before it parts things that only happen to share columns.
const OUTSTANDING: f64 = 1.5;
/// The widest blank in a justified line.
const LOOSE_BLANK: f64 = 2.2;

/// A section of columns, as it grows.
struct Section<'a, 'region> {
    region: &'region Region<'a>,
    lines: &'region [Line<'a>],
    ties: &'region [Tie],
    size: f64,
    taken: Range<usize>,
    columns: Vec<Column>,
    /// Between any two of its lines so far.
    widest_gap: Option<f64>,
}

#[derive(Clone, Copy)]
struct Column {
    x: Span,
    has_values: bool,
}

/// The sections from the top. None ends within rows that are `tied`.
pub fn part<'a>(region: &Region<'a>, lines: &[Line<'a>], tied: &[Span]) -> Vec<Region<'a>> {
    let mut seeds: Vec<usize> = (0..lines.len()).filter(|&index| has_columns(region, &lines[index])).collect();
    seeds.sort_by_key(|&index| (Reverse(lines[index].cells.len()), !lines[index].has_amount()));
    // For each line, the seed of the section that has it.
    let (mut owners, size) = (vec![None; lines.len()], f64::from(region.size()));
    let ties = &grids::ties(region, lines);
    for seed in seeds {
        if owners[seed].is_none() {
            let mut section =
                Section { region, lines, ties, size, taken: seed..seed + 1, columns: Vec::new(), widest_gap: None };
            section.add_columns(&lines[seed]);
            section.grow((seed + 1..lines.len()).take_while(|&index| owners[index].is_none()));
            section.grow((0..seed).rev().take_while(|&index| owners[index].is_none()));
            owners[section.taken].fill(Some(seed));
        }
    }
    let mut starts = vec![0];
    for index in 1..lines.len() {
        let (above, line) = (&lines[index - 1], &lines[index]);
        if tied.iter().any(|rows| rows.overlap(above.rect.y) > 0 && rows.overlap(line.rect.y) > 0) {
            continue;
        }
        // Lines that no section of columns has taken are paragraphs.
        if owners[index] != owners[index - 1] || owners[index].is_none() && starts_paragraph(region, above, line) {
            starts.push(index);
        }
    }
    starts.push(lines.len());
    region.part_down(&starts.windows(2).map(|pair| &lines[pair[0]..pair[1]]).collect::<Vec<_>>())
}

/// Whether a line has gaps that are more than the wide blanks of justified or typewritten prose.
fn has_columns(region: &Region, line: &Line) -> bool {
    let size = f64::from(region::size(&line.items));
    line.cells.len() > 1
        && (line.cells.windows(2).any(|pair| f64::from(pair[1].start - pair[0].end) > LOOSE_BLANK * size)
            || line.is_painted_apart()
            || line.cells.len() < line.items.len()
            || line.items.iter().any(|item| is_sure_value(item) || item.as_text().is_none() || item.tagged().is_some())
            || region
                .rules(Axis::Down)
                .any(|(_, side)| line.rect.holds(side.within(line.rect)) && line.rect.meets(side)))
}

/// Whether a section is only lines of text.
pub fn is_paragraph(region: &Region, lines: &[Line]) -> bool {
    // A wide blank in one line makes no gutter, though all the others end short of it.
    let has_gutter = lines.iter().filter(|line| line.cells.len() > 1).count() > 1 && region.columns().len() > 1;
    lines.iter().all(|line| line.cells.len() == line.items.len() && !has_columns(region, line)) && !has_gutter
}

/// Cuts items that overlap both ways into an upper and a lower region, where the fewest stand in the way. Returns
/// `None` for a single item, or if there are amounts, which could be parted from their items.
pub fn untangle<'a>(region: &Region<'a>) -> Option<Vec<Region<'a>>> {
    if region.items.len() < 2 || region.items.iter().any(|item| item.figures() == Figures::Amount) {
        return None;
    }
    let mut items = region.items.clone();
    items.sort_by_key(|item| item.core().middle());
    let [starts, ends] = [|core: Span| core.start, |core: Span| core.end].map(|edge| {
        let mut edges: Vec<i32> = items.iter().map(|item| edge(item.core())).collect();
        edges.sort_unstable();
        edges
    });
    let cut = (1..items.len()).min_by_key(|&index| {
        let (core, above) = (items[index].core(), items[index - 1].core());
        let in_the_way = starts.partition_point(|&it| it <= core.start) - ends.partition_point(|&it| it <= core.start);
        (2 * core.overlap(above) > core.length(), in_the_way, index.abs_diff(items.len() / 2))
    })?;
    let (above, below) = items.split_at(cut);
    Some(region.part_down(&[&region::lines(above), &region::lines(below)]))
}

fn starts_paragraph(region: &Region, above: &Line, line: &Line) -> bool {
    let sizes = [above, line].map(|line| f64::from(region::size(&line.items)));
    let (small, large) = (sizes[0].min(sizes[1]), sizes[0].max(sizes[1]));
    [above, line].iter().any(|line| line.items.iter().any(|item| item.as_text().is_none()))
        || large > OTHER_SIZE * small
        || f64::from(line.gap_below(above)) > LINE_GAP * small
        || line.rect.x.overlap(above.rect.x) <= 0
        || region.is_ruled_between(above, line, line.rect.x.middle())
}

impl Section<'_, '_> {
    /// Takes lines in the order given, for as long as they belong.
    fn grow(&mut self, indices: impl Iterator<Item = usize>) {
        let (mut has_headings, mut has_totals) = (self.is_heading(&self.lines[self.taken.start]), false);
        for index in indices {
            let (line, is_upwards) = (&self.lines[index], index < self.taken.start);
            let (above, below) =
                if is_upwards { (line, &self.lines[index + 1]) } else { (&self.lines[index - 1], line) };
            let gap = f64::from(below.gap_below(above)) / self.size;
            // Lines of one cell wait for a row beyond them.
            let waiting = if is_upwards { self.taken.start - index - 1 } else { index - self.taken.end };
            let is_ruled = self.region.is_ruled_between(above, below, line.cells[0].middle());
            let tie = self.ties[index + usize::from(is_upwards)];
            if tie == Tie::Parted {
                return;
            } else if tie == Tie::OneGrid && waiting == 0 {
                has_headings |= is_upwards && self.is_heading(line);
                self.take(index, gap);
                continue;
            }
            let belongs = if self.is_bound(above, below) && self.spans(line) < line.cells.len() {
                !(is_upwards && has_headings && is_ruled && line.items.iter().any(|item| item.is_value()))
            } else if is_upwards && has_headings {
                // Only more lines of the headings themselves.
                gap <= LINE_GAP && !is_ruled && self.is_over_headings(line)
            } else if line.cells.len() > 1 && (self.spans(line) == 0 || has_columns(self.region, line)) {
                self.is_row(line, if is_upwards { below } else { above }, gap, is_ruled)
            } else {
                // One of two blocks side by side may have a paragraph more.
                let is_like = f64::from(region::size(&line.items)) <= OTHER_SIZE * self.size && !is_ruled;
                let widest = if self.has_values() || is_upwards || !is_like { LINE_GAP } else { ROW_GAP };
                waiting == 0 && gap <= widest && self.goes_on_in_a_column(line)
            };
            let is_set_off = waiting > 0 || self.widest_gap.is_some_and(|widest| gap > OUTSTANDING * widest);
            let values = line.items.iter().filter(|item| is_sure_value(item)).count();
            let is_sparse = values == 1 && self.columns.iter().filter(|column| column.has_values).count() > 1;
            let is_title = line.cells.len() == 1
                && f64::from(region::size(&line.items))
                    > OTHER_SIZE * f64::from(region::size(&self.lines[self.taken.start].items));
            if !is_upwards
                && self.has_values()
                && (has_totals && is_sparse && line.cells.len() > 2 || is_title && !belongs && gap > LINE_GAP)
            {
                // Notes beside the totals, or another part of the page.
                return;
            }
            has_totals = if line.cells.len() > 1 { is_sparse && line.cells.len() == 2 } else { has_totals };
            if belongs && !is_upwards && is_set_off && self.is_heading(line) {
                // These are the next table's headings. Its figures would come under this table's.
                return;
            } else if belongs {
                has_headings |= is_upwards && self.is_heading(line);
                self.take(index, gap);
            } else if is_upwards && has_headings
                || has_columns(self.region, line)
                || gap > if self.has_values() { WIDEST_ROW_GAP } else { ROW_GAP }
                || waiting >= LINES_BETWEEN_ROWS
                || !self.has_values() && self.columns.last().is_some_and(|last| last.x.overlap(line.rect.x) > 0)
            {
                return;
            }
        }
    }

    /// Takes a line that is `gap` from its neighbour, and all between it and the section.
    fn take(&mut self, index: usize, gap: f64) {
        self.taken = self.taken.start.min(index)..self.taken.end.max(index + 1);
        self.widest_gap = Some(self.widest_gap.unwrap_or(0.0).max(gap));
        self.add_columns(&self.lines[index]);
    }

    fn has_values(&self) -> bool {
        self.columns.iter().any(|column| column.has_values)
    }

    /// The indices of the columns that a cell lies over.
    fn under(&self, cell: Span) -> Range<usize> {
        let first = self.columns.partition_point(|column| column.x.end <= cell.start);
        first..self.columns.partition_point(|column| column.x.start < cell.end)
    }

    /// How many cells of a line lie over more than one column.
    fn spans(&self, line: &Line) -> usize {
        line.cells.iter().filter(|&&cell| self.under(cell).len() > 1).count()
    }

    fn add_columns(&mut self, line: &Line) {
        for item in line.items.iter().filter(|_| line.cells.len() > 1) {
            let (x, has_values, under) = (item.rect.x, is_sure_value(item), self.under(item.rect.x));
            match &mut self.columns[under.clone()] {
                [] => self.columns.insert(under.start, Column { x, has_values }),
                [column] => *column = Column { x: column.x.union(x), has_values: column.has_values || has_values },
                _ => {}
            }
        }
    }

    /// Whether a rule between the columns runs through both lines.
    fn is_bound(&self, above: &Line, below: &Line) -> bool {
        let inner = Span::new(self.columns[0].x.end, self.columns[self.columns.len() - 1].x.start);
        let rows = Span::new(above.rect.y.middle(), below.rect.y.middle());
        self.region.rules(Axis::Down).any(|(_, side)| inner.holds(side.x) && side.y.holds(rows))
    }

    /// Whether a line has words over the figures of two columns, or of the only one, and no figures of its own.
    fn is_heading(&self, line: &Line) -> bool {
        let over_values = line
            .items
            .iter()
            .filter(|item| self.columns[self.under(item.rect.x)].iter().any(|column| column.has_values));
        let columns_of_values = self.columns.iter().filter(|column| column.has_values).count();
        self.columns.len() > 2
            && line.cells.len() > 1
            && !line.items.iter().any(|item| is_sure_value(item))
            && (over_values.count() >= columns_of_values.clamp(1, 2)
                || columns_of_values > 0 && line.cells.len() > columns_of_values.max(2))
    }

    fn is_over_headings(&self, line: &Line) -> bool {
        let is_by_first = self.under(line.cells[0]).start == 0;
        !line.items.iter().any(|item| is_sure_value(item) || item.is_label() || item.as_text().is_none())
            && if is_by_first { line.cells.len() > 1 && self.under(line.cells[0]).len() == 1 } else { true }
            && self.columns[0]
                .x
                .union(self.columns[self.columns.len() - 1].x)
                .grown(self.size as i32)
                .holds(line.rect.x)
    }

    /// Whether a line is a tall picture with at most one cell beside it, and no amount.
    fn is_letterhead(&self, line: &Line) -> bool {
        let mut pictures = line.items.iter().filter(|item| item.as_text().is_none());
        pictures.any(|item| f64::from(item.rect.height()) > ROW_GAP * self.size)
            && !line.has_amount()
            && line.cells.len() <= 2
    }

    /// Whether a line of several cells is one more row. `neighbour` is the line between it and the section.
    fn is_row(&self, line: &Line, neighbour: &Line, gap: f64, is_ruled: bool) -> bool {
        let mut columns: Vec<usize> =
            line.cells.iter().map(|&cell| self.under(cell)).filter(|it| it.len() == 1).map(|it| it.start).collect();
        columns.dedup();
        let (shared, cells) = (columns.len(), line.cells.len());
        let has_value_in_place = line.items.iter().any(|item| {
            is_sure_value(item) && matches!(self.columns[self.under(item.rect.x)], [Column { has_values: true, .. }])
        });
        // A letterhead is no part of the table below it.
        if self.is_letterhead(line) != self.is_letterhead(neighbour) && (gap > LINE_GAP || is_ruled) {
            return false;
        }
        // Headings may be set on the other side of their columns from the figures.
        let is_full = cells == self.columns.len() && cells > 2 && self.spans(line) <= 1;
        let is_total =
            line.has_amount() && has_value_in_place && line.items.iter().filter(|it| !it.is_value()).count() <= 1;
        let is_outstanding = self.widest_gap.is_some_and(|widest| gap > OUTSTANDING * widest);
        // Labels and values below a table of figures may stand in its columns by chance.
        let is_stray = self.has_values()
            && 2 * cells <= self.columns.len() + 1
            && cells < self.columns.len()
            && !has_value_in_place;
        // Below blocks that stand side by side, a rule right across starts something else. A table has them sooner.
        let is_ruled_across = |one: &Line, other: &Line| {
            let (above, below) = if one.rect.y.start < other.rect.y.start { (one, other) } else { (other, one) };
            self.region.is_ruled_between(above, below, line.cells[0].end.midpoint(line.cells[1].start))
                && line.cells.iter().all(|cell| self.region.is_ruled_between(above, below, cell.middle()))
        };
        let is_below_blocks = !self.has_values()
            && self.lines[self.taken.clone()].iter().map(|line| line.items.len()).sum::<usize>()
                > 2 * self.columns.len()
            && is_ruled_across(line, neighbour)
            && !self.lines[self.taken.clone()].windows(2).any(|pair| is_ruled_across(&pair[0], &pair[1]));
        if is_stray && (gap > LINE_GAP || is_ruled) || is_below_blocks && !line.has_amount() {
            false
        } else if gap <= ROW_GAP {
            let is_total_by_a_note = line.has_amount() && cells < self.columns.len() && self.spans(line) > 0;
            let is_first_row = !self.has_values() && line.has_amount() && cells > 2 && self.spans(line) == 0;
            is_total
                || is_full
                || is_first_row
                || shared >= 2 && shared + 1 >= cells && !is_total_by_a_note
                || shared == cells - 1 && self.spans(line) == 0
        } else {
            let is_figured = line.has_amount() && has_value_in_place
                || cells > 2
                    && (has_value_in_place || self.is_heading(line) || line.has_amount() && !self.has_values());
            gap <= WIDEST_ROW_GAP && (is_total || (shared == cells || is_full) && (is_figured || !is_outstanding))
        }
    }

    /// Whether a line of one cell is another line of one column.
    fn goes_on_in_a_column(&self, line: &Line) -> bool {
        let [Column { x: column, .. }] = self.columns[self.under(line.rect.x)] else { return false };
        let x = line.rect.x;
        let offsets = [column.start - x.start, column.end - x.end, column.middle() - x.middle()];
        column.holds(x) || offsets.iter().any(|offset| f64::from(offset.abs()) <= self.size)
    }
}

/// A word in capitals is no value, though traced it may look like one.
fn is_sure_value(item: &Item) -> bool {
    item.figures() >= Figures::Number
}
