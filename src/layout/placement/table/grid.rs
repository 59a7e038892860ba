//! Takes a table and the places of its columns on the roll, and gives a galley of its rows and rules, with each cell
//! wrapped in its column. Headings, items and totals all have the same columns, so each figure stays under its heading.

use std::ops::Range;

use crate::{
    figures::Figures,
    layout::{
        content::Rule,
        placement::{
            Galley, LEAST_WHITE, Piece, Roll,
            galley::Pile,
            wrap::{self, Measure},
        },
        step::Step,
        structure::{
            Align,
            region::Region,
            table::{Cell, Row, Table},
        },
    },
    rect::{Axis, Rect, Span},
};

/// Capital heights: the least white above a row when rows run over several lines, so that they can be told apart.
const BETWEEN_WRAPPED_ROWS: f64 = 0.7;
/// Rows: a rule down that ended level with the figures beside it could be read as a one.
const PAST_THE_FIGURES: i32 = 3;

/// A table, with the room that each cell may use.
pub struct Grid<'a, 'table> {
    pub table: &'table Table<'a>,
    pub region: &'table Region<'a>,
    /// The slots of each of the table's rows, from the left.
    pub rows: Vec<Vec<Slot<'a, 'table>>>,
    /// The rules down, each with the column that it stands before.
    vertical_rules: Vec<(usize, &'a Rule, Rect)>,
}

/// A cell, and the columns that it may use.
pub struct Slot<'a, 'table> {
    pub cell: &'table Cell<'a>,
    pub columns: Range<usize>,
    align: Align,
}

/// What parts the columns where the page has no rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gutters {
    White,
    /// A hairline, which takes less room.
    Ruled,
}

/// The columns' places on the roll.
pub struct Fitting {
    pub columns: Vec<Span>,
    pub gutters: Gutters,
}

/// A row or a rule across, as it was on the page and as it is set.
struct Band {
    from: Span,
    to: Span,
    row: Option<usize>,
}

impl<'a, 'table> Grid<'a, 'table> {
    /// Works out the columns that each cell of a table may use. `region` is the table's own.
    pub fn new(table: &'table Table<'a>, region: &'table Region<'a>) -> Grid<'a, 'table> {
        let mut vertical_rules = Vec::new();
        for (rule, rect) in region.vertical_rules() {
            vertical_rules.push((
                table.columns.partition_point(|column| column.x.middle() < rect.x.middle()),
                rule,
                rect,
            ));
        }
        let mut grid = Grid { table, region, rows: Vec::new(), vertical_rules };
        grid.rows = table.rows.iter().enumerate().map(|(index, row)| grid.slots(row, index < table.headings)).collect();
        grid
    }

    /// The only words in a row, such as a total's label, may also use the empty columns beside them.
    fn slots(&self, row: &'table Row<'a>, is_heading: bool) -> Vec<Slot<'a, 'table>> {
        let (columns, down) = (&self.table.columns, row.down());
        let is_words = |cell: &Cell| cell.figures() < Figures::Number && cell.items().all(|it| it.as_text().is_some());
        let may_spread = !is_heading && row.cells.iter().filter(|cell| is_words(cell)).count() == 1;
        let is_open = |&before: &usize| self.rule_before(before, down).is_none();
        let mut slots = Vec::new();
        for (index, cell) in row.cells.iter().enumerate() {
            let (mut own, first) = (cell.columns.clone(), columns[cell.columns.start]);
            let spanned = first.x.union(columns[own.end - 1].x).union(cell.rect().x);
            let shown = Align::of(cell.rect().x, spanned, self.region.size()).filter(|_| own.len() > 1);
            let mut align = shown.unwrap_or(first.align);
            if may_spread && is_words(cell) {
                let next = row.cells.get(index + 1).map(|next| next.columns.start);
                let last = index.checked_sub(1).map_or(0, |last| row.cells[last].columns.end);
                if own.start > 0 && first.figures >= Figures::Number && row.cells.len() > 1 {
                    align = if next.is_some() { Align::Right } else { Align::Left };
                }
                match align {
                    Align::Left => own.end += (own.end..next.unwrap_or(columns.len())).take_while(is_open).count(),
                    Align::Right => own.start -= (last + 1..=own.start).rev().take_while(is_open).count(),
                    Align::Centre => {}
                }
            }
            slots.push(Slot { cell, columns: own, align });
        }
        slots
    }

    /// The rule that stands before a column in these rows of the page.
    fn rule_before(&self, before: usize, rows: Span) -> Option<&'a Rule> {
        let &(_, rule, _) = self
            .vertical_rules
            .iter()
            .find(|(column, _, rect)| *column == before && rect.y.grown(2).has(rows.middle()))?;
        Some(rule)
    }

    /// The dots taken by the rule before a column, if it parts every two cells that meet there.
    pub fn rule_thickness_before(&self, before: usize, roll: &Roll) -> Option<f64> {
        let &(_, rule, _) = self.vertical_rules.iter().find(|side| side.0 == before)?;
        for (slots, row) in self.rows.iter().zip(&self.table.rows) {
            let cells_meet =
                slots.windows(2).any(|pair| pair[0].columns.end == before && pair[1].columns.start == before);
            if cells_meet && self.rule_before(before, row.down()).is_none() {
                return None;
            }
        }
        Some((f64::from(rule.rect.width()) * roll.scales.base).round().max(1.0))
    }

    /// Sets the table's rows and rules from the top, in the columns of `fitting`.
    pub fn set(&self, fitting: &Fitting, roll: &Roll) -> Galley<'a> {
        // Each row by itself, with where it was on the page and its index.
        let mut parts: Vec<(Span, Option<usize>, Galley)> = Vec::new();
        for (index, slots) in self.rows.iter().enumerate() {
            let mut cells = Vec::new();
            for slot in slots {
                cells.push((slot, fitting.columns[slot.columns.start].union(fitting.columns[slot.columns.end - 1])));
            }
            parts.push((self.table.rows[index].down(), Some(index), set_cells(&cells, roll)));
        }
        let wraps = parts.iter().any(|(.., galley)| galley.steps.contains(&Step::Wrapped));
        // The rules across go in between the rows. From the bottom, so that the rows keep their indices.
        for (rows, galley) in self.rules_across(fitting, roll).into_iter().rev() {
            let above = self
                .table
                .rows
                .iter()
                .take_while(|row| row.cells.iter().any(|cell| cell.lines[0].baseline() <= rows.middle()));
            parts.insert(above.count(), (rows, None, galley));
        }
        // Pile them up, about as far apart as they were.
        let (mut pile, mut bands) = (Pile::default(), Vec::<Band>::new());
        for (from, row, galley) in parts {
            let gap = bands.last().map_or(0, |above| {
                let is_next_item = above.row.is_some() && row.is_some_and(|row| !self.table.rows[row].is_continuation);
                let least = if wraps && is_next_item { roll.dots(BETWEEN_WRAPPED_ROWS) } else { LEAST_WHITE };
                roll.white(f64::from(from.start - above.from.end) * roll.scales.base).max(least)
            });
            let top = pile.bottom + gap;
            pile.push(galley, gap);
            bands.push(Band { from, to: Span::new(top, pile.bottom), row });
        }
        for before in 0..=self.table.columns.len() {
            self.add_rule_before(before, &bands, fitting, roll, &mut pile.galley);
        }
        pile.galley.with_step(Step::Narrowed)
    }

    /// The rules across from the top, each with its rows on the page. One that runs through a line of text is left out.
    fn rules_across(&self, fitting: &Fitting, roll: &Roll) -> Vec<(Span, Galley<'a>)> {
        let text = Span::merge(self.region.items.iter().filter(|it| it.as_text().is_some()).map(|it| it.core()), 0);
        let mut rules: Vec<_> = self.region.rules(Axis::Across).collect();
        rules.retain(|(_, rect)| !text.iter().any(|rows| rows.has(rect.y.middle())));
        rules.sort_by_key(|(_, rect)| rect.y.start);
        let (columns, mut bands) = (&self.table.columns, Vec::new());
        for level in rules.chunk_by(|above, below| above.1.y.overlap(below.1.y) > 0) {
            let mut galley = Galley::default();
            // Each runs from gutter to gutter, under the columns that it reached on the page.
            for &(rule, rect) in level {
                let first = columns.partition_point(|column| column.x.end <= rect.x.start);
                let end = columns.partition_point(|column| column.x.start < rect.x.end);
                let length = Span::new(gutter(first, fitting, roll), gutter(end, fitting, roll));
                galley.pieces.push(Piece::rule(rule, length, 0, roll.scales.base));
            }
            bands.push((level[0].1.y, galley));
        }
        bands
    }

    /// Adds the rule before a column, beside the bands that had one or need one, and that have no cell across it.
    fn add_rule_before(&self, before: usize, bands: &[Band], fitting: &Fitting, roll: &Roll, galley: &mut Galley<'a>) {
        let is_inner = (1..self.table.columns.len()).contains(&before);
        if !is_inner && (fitting.gutters == Gutters::Ruled || self.rule_thickness_before(before, roll).is_none()) {
            return;
        }
        let has_rule = |band: &Band| {
            let slots = band.row.map_or(&[][..], |row| &self.rows[row]);
            !slots.iter().any(|slot| slot.columns.start < before && before < slot.columns.end)
                && (fitting.gutters == Gutters::Ruled || self.rule_before(before, band.from).is_some())
        };
        for run in bands.chunk_by(|above, below| has_rule(above) == has_rule(below)).filter(|run| has_rule(&run[0])) {
            let [top, bottom] = [&run[0], &run[run.len() - 1]]
                .map(|band| band.to.grown(if band.row.is_some() { PAST_THE_FIGURES } else { 0 }));
            let (length, place) = (top.union(bottom), gutter(before, fitting, roll));
            let mut piece = match run.iter().find_map(|band| self.rule_before(before, band.from)) {
                Some(rule) => Piece::rule(rule, length, place, roll.scales.base),
                None => Piece::plain_rule(Axis::Down, length, Span::new(place, place + 1)),
            };
            let thickness = piece.to.width();
            piece.to.x = piece.to.x.moved(-if is_inner { thickness / 2 } else { thickness.min(place) });
            galley.pieces.extend(run.iter().any(|band| band.row.is_some()).then_some(piece));
        }
    }
}

/// The middle of the gutter before a column, or the roll's edge.
fn gutter(before: usize, fitting: &Fitting, roll: &Roll) -> i32 {
    match (before.checked_sub(1), fitting.columns.get(before)) {
        (None, _) => 0,
        (_, None) => roll.width,
        (Some(left), Some(right)) => fitting.columns[left].end.midpoint(right.start),
    }
}

/// Sets cells side by side, each in its stretch of the roll, and each as far below the first as it was on the page.
pub fn set_cells<'a>(cells: &[(&Slot<'a, '_>, Span)], roll: &Roll) -> Galley<'a> {
    let baseline = |slot: &Slot| slot.cell.lines[0].baseline();
    let mut galley = Galley::default();
    for (slot, room) in cells {
        let measure = Measure { align: slot.align, ..roll.measure(room.length()) };
        let below = f64::from(baseline(slot) - baseline(cells[0].0)) * roll.scales.base;
        galley.add(wrap::cell(&slot.cell.lines, &measure), room.start, below.round() as i32);
    }
    galley
}
