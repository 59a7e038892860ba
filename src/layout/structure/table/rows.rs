//! Takes a table's lines and columns, and groups the lines into rows, of which the first may be headings. A cell may
//! have several lines, so a new line need not be a new row. A line's keys are the columns where it has figures, and two
//! lines that each have their keys are never one row.

use super::{Cell, Column, Row};
use crate::{
    figures::Figures,
    layout::{
        content::Item,
        structure::{
            region::{Line, Region},
            sections::LINE_GAP,
        },
    },
    rect::Axis,
};

/// A gap that is less than this share of another is plainly the smaller.
const PLAINLY_NEARER: f64 = 0.8;
/// Capital heights: two lines with no more white between them are closer than those of one column ever are.
const STAGGERED: f64 = 0.35;
/// Capital heights: the lines of one heading are no further apart.
const HEADING_GAP: f64 = 1.0;

/// A heading may be a year or a rate, but labels with their values have more numbers than one in so many.
const WORDS_TO_A_NUMBER: usize = 4;

/// A line, and its items by their columns.
type Parted<'a> = (Vec<Cell<'a>>, Line<'a>);

/// What parts a line from the one above it.
#[derive(Clone, Copy)]
struct Separation {
    /// In capital heights.
    gap: f64,
    is_ruled: bool,
    /// Whether the file says that both are in one row, if it says.
    is_one_row: Option<bool>,
}

/// A region's text by its baselines, from the top. A picture goes with the first line of figures that is beside it.
pub fn baselines<'a>(region: &Region<'a>) -> Vec<Line<'a>> {
    let (mut text, pictures): (Vec<&Item>, Vec<&Item>) = region.items.iter().partition(|item| item.as_text().is_some());
    text.sort_by_key(|item| item.baseline);
    let mut lines: Vec<Vec<&Item>> = Vec::new();
    for item in text {
        let core = item.core();
        let level = lines.last_mut().filter(|line| {
            let first = line[0].core();
            2 * first.overlap(core) > first.length().min(core.length())
        });
        match level {
            Some(line) => line.push(item),
            None => lines.push(vec![item]),
        }
    }
    for picture in pictures {
        let beside = (0..lines.len()).filter(|&index| picture.rect.y.overlap(lines[index][0].core()) > 0);
        let clear = beside.filter(|&index| lines[index].iter().all(|item| item.rect.x.overlap(picture.rect.x) <= 0));
        match clear.min_by_key(|&index| !lines[index].iter().any(|item| item.is_value())) {
            Some(index) => lines[index].push(picture),
            None => lines.insert(lines.partition_point(|line| line[0].baseline < picture.baseline), vec![picture]),
        }
    }
    lines.into_iter().map(Line::new).collect()
}

/// Groups at least one line into rows, from the top. Returns the rows, and how many of them are headings.
pub fn group<'a>(region: &Region<'a>, lines: Vec<Parted<'a>>, columns: &[Column]) -> (Vec<Row<'a>>, usize) {
    let mut separations = vec![Separation { gap: f64::INFINITY, is_ruled: true, is_one_row: Some(false) }];
    separations.extend(lines.windows(2).map(|pair| Separation::between(region, &pair[0].1, &pair[1].1)));
    // Where no number is sure, as in traced print, what looks like one must serve.
    let is_sure = columns.iter().any(|column| column.figures >= Figures::Number);
    let least = if is_sure { Figures::Number } else { Figures::Perhaps };
    let mut keys: Vec<Vec<usize>> = lines.iter().map(|(cells, _)| keys_of(cells, columns, least)).collect();
    // A cell of two lines of figures stands half a line above and below the rest of its row.
    for index in 0..keys.len() {
        let is_staggered_with = |other: usize| {
            keys.get(other)
                .is_some_and(|it| it.len() > keys[index].len() && !it.iter().any(|key| keys[index].contains(key)))
                && separations[index.max(other)].gap <= STAGGERED
        };
        if is_staggered_with(index + 1) || index > 0 && is_staggered_with(index - 1) {
            keys[index].clear();
        }
    }
    // The headings end where the body starts. In the body, boxes or else keys say which lines start rows.
    let body = boxed_headings(region, &lines, &separations)
        .unwrap_or_else(|| heading_lines(&lines, &keys, &separations, columns));
    if keys[body..].iter().all(Vec::is_empty) {
        key_by_gaps(&mut keys[body..], &lines[body..], &separations[body..]);
    }
    let mut starts = vec![false; body];
    if region.is_grid() && are_boxed(&keys[body..], &separations[body..]) {
        starts.extend(separations[body..].iter().map(|separation| separation.is_ruled));
    } else {
        starts.extend(row_starts(&keys[body..], &separations[body..]));
    }

    let (mut rows, mut headings): (Vec<Row>, _) = (Vec::new(), 0);
    for (index, (cells, _)) in lines.into_iter().enumerate() {
        // A line joins the row above unless something keeps them apart.
        let is_body = index >= body;
        if let Some(row) = rows.last_mut()
            && !starts[index]
            && !(is_body && (stands_alone(&cells, columns, least) || stands_alone(&row.cells, columns, least)))
            && !separations[index].is_ruled
            && row.has_room_for(&cells)
        {
            row.add(cells);
        } else {
            rows.push(Row { cells, is_continuation: is_body && !starts[index] });
        }
        headings = if index < body { rows.len() } else { headings };
    }
    (rows, headings)
}

/// The columns in which a line has the figures of a row. A column of figures is at `least` so much of a number.
fn keys_of(cells: &[Cell], columns: &[Column], least: Figures) -> Vec<usize> {
    // A code or a size may be the second line of an inner cell. A row has a first cell, a last one or an amount.
    let is_priced = columns.iter().any(|column| column.figures == Figures::Amount);
    let is_row = !is_priced
        || cells.iter().any(|cell| {
            cell.columns.start == 0 || cell.columns.end == columns.len() || cell.figures() == Figures::Amount
        })
        || 2 * cells.len() > columns.len();
    if !is_row {
        return Vec::new();
    }
    let keys =
        cells.iter().filter(|cell| columns[cell.columns.start].figures >= least && cell.figures() != Figures::None);
    keys.map(|cell| cell.columns.start).collect()
}

/// Whether a line is one cell that is no part of the cells above or below it: a name that starts in a column of
/// figures, or the title of a list of labels.
fn stands_alone(cells: &[Cell], columns: &[Column], least: Figures) -> bool {
    let [only] = cells else { return false };
    let column = columns[only.columns.start];
    let is_name = only.figures() < least && column.figures >= least && only.rect().width() > column.x.length();
    is_name || columns.len() == 2 && only.items().all(Item::is_label)
}

/// How many lines a grid's first row has, if that is all words, or nearly.
fn boxed_headings(region: &Region, lines: &[Parted], separations: &[Separation]) -> Option<usize> {
    let count = (1..lines.len()).find(|&index| separations[index].is_ruled).filter(|_| region.is_grid())?;
    let items: Vec<&Item> = lines[..count].iter().flat_map(|(_, line)| line.items.iter().copied()).collect();
    let numbers = items.iter().filter(|item| item.figures() >= Figures::Number).count();
    let is_body = items.iter().any(|item| item.figures() == Figures::Amount || item.is_label());
    (!is_body && items.len() > WORDS_TO_A_NUMBER * numbers.max(1)).then_some(count)
}

/// How many of the first lines are headings.
fn heading_lines(lines: &[Parted], keys: &[Vec<usize>], separations: &[Separation], columns: &[Column]) -> usize {
    // The file's own tags come first.
    let tagged = lines
        .iter()
        .take_while(|(_, line)| line.items.iter().all(|item| item.tagged().is_some_and(|it| it.is_heading)))
        .count();
    if (1..lines.len()).contains(&tagged) {
        return tagged;
    }
    let is_figures = |column: &Column| column.figures != Figures::None;
    // Otherwise the headings end before the first line with figures in half the columns that have any.
    let columns_of_figures = columns.iter().filter(|it| is_figures(it)).count();
    let first_keyed = (0..lines.len()).find(|&index| 2 * keys[index].len() >= columns_of_figures.max(1));
    let count = match first_keyed.filter(|&first| first > 0) {
        Some(first) => {
            // The first item may start above its figures, which stand in the middle of its row.
            let first = (1..first)
                .find(|&index| lines[index].0.iter().any(|cell| cell.figures() >= Figures::Number))
                .unwrap_or(first);
            let last_over_figures = lines[..first].iter().rposition(|(cells, _)| {
                cells.iter().any(|cell| cell.columns.start > 0 && columns[cell.columns.clone()].iter().any(is_figures))
            });
            last_over_figures.map_or(0, |last| last + 1)
        }
        None if columns.iter().any(|column| column.figures >= Figures::Number) => 0,
        // With no figures, only a rule that the other rows lack tells headings.
        None => match (1..lines.len()).filter(|&index| separations[index].is_ruled).collect::<Vec<_>>()[..] {
            [only] if lines.len() > only + 1 => only,
            _ => 0,
        },
    };
    // The first of a list of labels and values may also have words where the rest have figures.
    let is_table = columns.iter().any(|column| column.figures == Figures::Amount)
        || columns.windows(2).any(|pair| pair.iter().all(is_figures))
        || separations[count].is_ruled
        || columns.len() > 2 && (lines.len() > count + 1 || lines[0].1.is_painted_apart());
    let has_labels = lines[..count].iter().any(|(cells, line)| {
        let labels = line.items.iter().filter(|item| item.is_label()).count();
        labels > 0 && labels < cells.len()
    });
    let is_full = lines[..count].iter().map(|(cells, _)| cells.len()).sum::<usize>() > columns.len() / 2;
    let has_number = |lines: &[Parted]| lines.iter().flat_map(|it| &it.0).any(|cell| cell.figures() >= Figures::Number);
    if !is_table || has_labels || !is_full || has_number(&lines[..count]) && !has_number(&lines[count..]) {
        return 0;
    }
    // A heading's last line may have nothing over a column of figures.
    let first_keyed = first_keyed.unwrap_or(count).max(count);
    let mut end = count;
    while end < first_keyed && separations[end].gap <= HEADING_GAP && !separations[end].is_ruled {
        end += 1;
    }
    if separations[end].is_ruled { end } else { count }
}

/// With no figures, a line of several cells keys a row, unless it is plainly nearer to the last than rows are.
fn key_by_gaps(keys: &mut [Vec<usize>], lines: &[Parted], separations: &[Separation]) {
    let is_ruled = separations[1..].iter().any(|separation| separation.is_ruled);
    let is_full = |index: &usize| lines[*index].0.len() > 1;
    let widest = (1..lines.len()).filter(is_full).map(|index| separations[index].gap).fold(0.0, f64::max);
    for index in (0..lines.len()).filter(is_full) {
        let Separation { gap, is_ruled: is_under_a_rule, is_one_row } = separations[index];
        let has_label = lines[index].1.items.iter().any(|item| item.is_label());
        let is_apart = is_under_a_rule || gap >= PLAINLY_NEARER * widest || !is_ruled && gap > 0.0 || has_label;
        if index == 0 || is_one_row.map_or(is_apart, |is_one_row| !is_one_row || has_label) {
            keys[index] = lines[index].0.iter().map(|cell| cell.columns.start).collect();
        }
    }
}

/// Whether each row has a box to itself: there are several, and no box has two lines with most of a row's keys.
fn are_boxed(keys: &[Vec<usize>], separations: &[Separation]) -> bool {
    let most = keys.iter().map(Vec::len).max().unwrap_or(0);
    let lines: Vec<_> = keys.iter().zip(separations).collect();
    let boxes: Vec<_> = lines.chunk_by(|_, (_, separation)| !separation.is_ruled).collect();
    boxes.len() > 1
        && separations[0].is_ruled
        && boxes.iter().all(|lines| lines.iter().filter(|(keys, _)| 2 * keys.len() > most).count() <= 1)
}

/// Whether each line starts a row. Between two lines with keys, the row ends at the plainest gap.
fn row_starts(keys: &[Vec<usize>], separations: &[Separation]) -> Vec<bool> {
    let mut starts: Vec<bool> = separations.iter().map(Separation::parts_rows).collect();
    let keyed: Vec<usize> = (0..keys.len()).filter(|&index| !keys[index].is_empty()).collect();
    // Some tills put an item's name on one line and its figures on the next.
    let keys_end_rows =
        keyed.first().is_some_and(|&first| first > 0 && !starts[first]) && keyed.last() == Some(&(keys.len() - 1));
    let mut taken: Vec<usize> = keyed.first().map_or(Vec::new(), |&first| keys[first].clone());
    for pair in keyed.windows(2) {
        let (between, next) = (pair[0] + 1..=pair[1], &keys[pair[1]]);
        let is_parted = between.clone().any(|index| starts[index]);
        // Cells of one row that are set at its top and in its middle.
        let is_staggered = between.clone().all(|it| separations[it].is_one_row.unwrap_or(separations[it].gap <= 0.0))
            && !next.iter().any(|column| taken.contains(column));
        if !is_parted && !is_staggered {
            let widest = between.clone().map(|index| separations[index].gap).fold(f64::MIN, f64::max);
            let mut plain = between.filter(|&index| separations[index].gap >= (PLAINLY_NEARER * widest).min(widest));
            starts[if keys_end_rows { plain.next() } else { plain.next_back() }.unwrap_or(pair[1])] = true;
        }
        if is_parted || !is_staggered {
            taken.clear();
        }
        taken.extend(next);
    }
    starts.first_mut().into_iter().for_each(|first| *first = true);
    starts
}

impl Separation {
    fn between(region: &Region, above: &Line, below: &Line) -> Separation {
        let [top, bottom] = [above, below]
            .map(|line| line.items.iter().copied().max_by_key(|item| item.letters()).map_or(line.rect.y, Item::core));
        let rows = crate::rect::Span::new(top.middle(), bottom.middle());
        let is_ruled =
            region.rules(Axis::Across).any(|(_, rule)| rows.has(rule.y.start) && rule.x.has(below.cells[0].middle()));
        let [upper_row, lower_row] = [above, below].map(|line| line.items.iter().find_map(|item| item.tagged()?.row));
        let is_one_row = upper_row.zip(lower_row).map(|(above, below)| above == below);
        Separation { gap: f64::from(bottom.start - top.end) / f64::from(region.size()), is_ruled, is_one_row }
    }

    fn parts_rows(&self) -> bool {
        self.is_ruled || self.is_one_row.map_or(self.gap > LINE_GAP, |is_one_row| !is_one_row)
    }
}

impl<'a> Row<'a> {
    /// Whether each of a line's cells has the very columns of one here, or columns that are free.
    fn has_room_for(&self, cells: &[Cell]) -> bool {
        cells.iter().all(|cell| {
            let new = &cell.columns;
            self.cells
                .iter()
                .map(|own| &own.columns)
                .all(|own| own == new || own.end <= new.start || new.end <= own.start)
        })
    }

    fn add(&mut self, cells: Vec<Cell<'a>>) {
        for cell in cells {
            match self.cells.binary_search_by_key(&cell.columns.start, |own| own.columns.start) {
                Ok(index) => self.cells[index].lines.extend(cell.lines),
                Err(index) => self.cells.insert(index, cell),
            }
        }
    }
}
