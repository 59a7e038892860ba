//! Sets a table that is too wide even with no white in it. Long cells wrap, and each row stays a row.

use std::ops::RangeInclusive;

use super::{
    Roll,
    block::{Block, Piece, Pile},
    kept::{BESIDE_A_RULE, GUTTER},
    region::{self, Line, Region},
    scales::{LEGIBLE, LEGIBLE_IN_A_TABLE, Scales},
    sections,
    wrap::{self, Align, Measure},
};
use crate::figures::Figures;
use crate::layout::account::Step;
use crate::layout::content::Item;
use crate::rect::{Axis, Span};
use crate::scene::Direction;

/// Capitals of fewer dots than this cannot be read at all, so a row is folded over several lines instead.
const SMALLEST: f64 = 10.0;
/// A wrapped column narrower than this many capital heights has a word to a line. Smaller letters are better.
const NARROWEST_WRAPPED: f64 = 8.0;
/// The lines of one cell are no further apart than this, in capital heights.
const LINE_GAP: f64 = 1.3;

struct Table<'a, 'region> {
    region: &'region Region<'a>,
    /// On the page.
    columns: Vec<Span>,
    aligns: Vec<Align>,
    rows: Vec<Vec<Cell<'a>>>,
}

struct Cell<'a> {
    columns: RangeInclusive<usize>,
    lines: Vec<Line<'a>>,
}

/// The columns' places on the roll, and the size of their text.
struct Fitting {
    scales: Scales,
    columns: Vec<Span>,
    gutter: i32,
}

/// Returns `None` if the region has no columns.
pub fn arrange<'a>(region: &Region<'a>, roll: &Roll) -> Option<Block<'a>> {
    let table = Table::new(region)?;
    let unwrapped = std::iter::once((roll.scales, f64::INFINITY));
    let wrapped = [LEGIBLE, LEGIBLE - 1.0].map(|dots| (roll.scales.down_to(dots), NARROWEST_WRAPPED));
    let last = [LEGIBLE_IN_A_TABLE, LEGIBLE_IN_A_TABLE - 1.0, SMALLEST].map(|dots| (roll.scales.down_to(dots), 0.0));
    let fitting = unwrapped.chain(wrapped).chain(last).find_map(|(scales, least)| table.fit(scales, least, roll.width));
    Some(match fitting {
        Some(fitting) => table.set(&fitting, roll),
        None => table.fold(roll),
    })
}

impl<'a> Cell<'a> {
    fn items(&self) -> impl Iterator<Item = &'a Item> {
        self.lines.iter().flat_map(|line| line.items.iter().copied())
    }

    fn down(&self) -> Span {
        self.lines[0].rect.y.union(self.lines[self.lines.len() - 1].rect.y)
    }

    fn across(&self) -> Span {
        region::extent(&self.items().collect::<Vec<_>>()).x
    }

    fn amounts(&self) -> usize {
        self.items().filter(|item| item.figures() == Figures::Amount).count()
    }
}

impl<'a, 'region> Table<'a, 'region> {
    fn new(region: &'region Region<'a>) -> Option<Table<'a, 'region>> {
        let lines = region.lines();
        let columns = Some(sections::columns(&lines)).filter(|columns| columns.len() > 1)?;
        let mut rows: Vec<Vec<Cell>> = Vec::new();
        for (index, line) in lines.iter().enumerate() {
            let cells = cells(line, &columns);
            let goes_on = |above: &Line| {
                f64::from(line.gap_below(above)) <= LINE_GAP * f64::from(region.size())
                    && !region.is_ruled_between(above, line, line.rect.x.middle())
            };
            // A further line of text in one cell of the row above.
            if let ([cell], Some(row)) = (&cells[..], rows.last_mut())
                && cell.amounts() == 0
                && goes_on(&lines[index - 1])
                && let Some(above) = row.iter_mut().find(|above| above.columns == cell.columns)
            {
                above.lines.push(line.clone());
            } else {
                rows.push(cells);
            }
        }
        let align = |(index, &column): (usize, &Span)| {
            let cells = rows.iter().flatten().filter(|cell| cell.columns == (index..=index));
            let lines: Vec<_> = cells.flat_map(|cell| &cell.lines).map(|line| line.rect.x).collect();
            let outer =
                if index == 0 || column.end < columns[columns.len() - 1].end { Align::Left } else { Align::Right };
            let is_short = column.length() < 12 * region.size();
            Align::among(&lines, region.size() / 2).unwrap_or(if is_short { outer } else { Align::Left })
        };
        let aligns = columns.iter().enumerate().map(align).collect();
        Some(Table { region, columns, aligns, rows })
    }

    /// Gives each column its longest word, and shares the rest among those that would wrap, by how much.
    /// Fails if the neediest then has less than `narrowest` capital heights.
    fn fit(&self, scales: Scales, narrowest: f64, width: i32) -> Option<Fitting> {
        let count = self.columns.len();
        let (mut least, mut most) = (vec![0.0f64; count], vec![0.0f64; count]);
        let mut unbroken = vec![Vec::new(); count];
        for row in &self.rows {
            // Lines that stand across from several amounts would slip against them if they wrapped.
            let is_rigid = row.iter().any(|cell| cell.amounts() > 1 && cell.lines.len() > 1);
            for cell in row.iter().filter(|cell| cell.columns.start() == cell.columns.end()) {
                let (column, (whole, broken)) = (*cell.columns.start(), wrap::widths(&cell.lines, &scales));
                let is_amount = cell.amounts() > 0 && whole <= scales.capitals(10.0);
                least[column] = least[column].max(if is_rigid || is_amount { whole } else { broken }.ceil());
                most[column] = most[column].max(whole.ceil());
                unbroken[column].push(whole);
            }
        }
        let sides = self.region.sides();
        let gutter = scales.capitals(if scales.legible < LEGIBLE { 0.8 * GUTTER } else { GUTTER }).round();
        let margin = |is_outside: &dyn Fn(Span) -> bool| {
            if sides.iter().any(|(_, side)| is_outside(side.x)) {
                scales.capitals(BESIDE_A_RULE).ceil() + 2.0
            } else {
                0.0
            }
        };
        let left = margin(&|side| side.end <= self.columns[0].start);
        let room = f64::from(width)
            - left
            - margin(&|side| side.start >= self.columns[count - 1].end)
            - gutter * (count - 1) as f64;
        let mut widths = least;
        let mut spare = room - widths.iter().sum::<f64>();
        if spare < 0.0 {
            return None;
        }
        while spare >= 1.0 {
            let need = |column: usize| {
                let over = unbroken[column].iter().filter(|&&whole| whole > widths[column]);
                over.sum::<f64>() / widths[column].max(1.0).powi(2)
            };
            let Some(neediest) =
                (0..count).filter(|&it| widths[it] < most[it]).max_by(|&a, &b| need(a).total_cmp(&need(b)))
            else {
                break;
            };
            (widths[neediest], spare) = (widths[neediest] + 1.0, spare - 1.0);
        }
        let longest = (0..count).max_by(|&a, &b| most[a].total_cmp(&most[b]))?;
        let wraps = (0..count).any(|column| widths[column] < most[column]);
        if wraps && (narrowest.is_infinite() || widths[longest] < most[longest].min(scales.capitals(narrowest))) {
            return None;
        }
        let (mut columns, mut start) = (Vec::new(), left);
        for width in widths {
            columns.push(Span::new(start as i32, (start + width) as i32));
            start += width + gutter + spare / (count - 1) as f64;
        }
        Some(Fitting { scales, columns, gutter: gutter as i32 })
    }

    fn set(&self, fitting: &Fitting, roll: &Roll) -> Block<'a> {
        let scale = fitting.scales.base;
        // Rows and the rules between them, from the top, each with its rows on the page.
        let mut bands: Vec<(Span, Block)> = self.rows.iter().map(|row| self.set_row(row, fitting, roll)).collect();
        let mut rules: Vec<(Span, Block)> = Vec::new();
        for (rule, rect) in self.region.rules(Axis::Across) {
            let is_between =
                self.rows.iter().flatten().all(|cell| cell.lines.iter().all(|line| !line.rect.y.has(rect.y.middle())));
            if is_between && bands.iter().all(|(rows, _)| !rows.has(rect.y.middle())) {
                let length = Span::new(self.place(rect.x.start, fitting, roll), self.place(rect.x.end, fitting, roll));
                let piece = Piece::rule(rule, length, 0, scale);
                match rules.iter_mut().find(|(rows, _)| rows.overlap(rect.y) > 0) {
                    Some((_, block)) => block.pieces.push(piece),
                    None => rules.push((rect.y, Block { pieces: vec![piece], ..Block::default() })),
                }
            }
        }
        bands.extend(rules);
        bands.sort_by_key(|(rows, _)| rows.middle());
        let (mut pile, mut placed) = (Pile::default(), Vec::<(Span, Span)>::new());
        for (rows, block) in bands {
            let gap =
                placed.last().map_or(0, |(above, _)| roll.white(f64::from(rows.start - above.end) * scale).max(2));
            let top = pile.bottom + gap;
            pile.push(block, gap);
            placed.push((rows, Span::new(top, pile.bottom)));
        }
        for (rule, rect) in self.region.sides() {
            let beside = placed.iter().filter(|(rows, _)| rows.overlap(rect.y.grown(2)) > 0).map(|&(_, rows)| rows);
            let is_clear = |cell: &Cell| cell.down().overlap(rect.y) <= 0 || cell.across().overlap(rect.x) <= 0;
            let in_column = self.columns.iter().any(|column| column.holds(rect.x));
            if let Some(length) =
                beside.reduce(Span::union).filter(|_| !in_column && self.rows.iter().flatten().all(is_clear))
            {
                pile.block.pieces.push(Piece::rule(
                    rule,
                    length,
                    self.place(rect.x.middle(), fitting, roll).min(roll.width - 2),
                    scale,
                ));
            }
        }
        pile.block.did(Step::Narrowed)
    }

    /// Where a place on the page goes: to the middle of its gutter, or as far into its column.
    fn place(&self, x: i32, fitting: &Fitting, roll: &Roll) -> i32 {
        let index = self.columns.partition_point(|column| column.end < x);
        match (self.columns.get(index), fitting.columns.get(index)) {
            (Some(from), Some(to)) if x >= from.start => to.start + (x - from.start) * to.length() / from.length(),
            (_, Some(to)) if index > 0 => fitting.columns[index - 1].end.midpoint(to.start),
            (_, Some(_)) => 0,
            _ => roll.width,
        }
    }

    fn set_row(&self, row: &[Cell<'a>], fitting: &Fitting, roll: &Roll) -> (Span, Block<'a>) {
        let rows = row.iter().map(Cell::down).reduce(Span::union).expect("a row has a cell");
        let own = |cell: &Cell| fitting.columns[*cell.columns.start()].union(fitting.columns[*cell.columns.end()]);
        let align = |cell: &Cell| {
            let spanned = self.columns[*cell.columns.start()].union(self.columns[*cell.columns.end()]);
            let shown = Align::of(cell.across(), spanned.union(cell.across()), self.region.size());
            shown.filter(|_| cell.columns.start() != cell.columns.end()).unwrap_or(self.aligns[*cell.columns.start()])
        };
        let needs = |cell: &Cell| wrap::widths(&cell.lines, &fitting.scales).0.ceil() as i32;
        let mut taken: Vec<Span> = row
            .iter()
            .map(|cell| {
                let (own, length) = (own(cell), needs(cell).min(own(cell).length()));
                let start = own.start + (f64::from(own.length() - length) * align(cell).share()) as i32;
                Span::new(start, start + length)
            })
            .collect();
        // With no rules down in the way, a long cell takes what its neighbours leave.
        if self.region.sides().is_empty() {
            for (index, cell) in row.iter().enumerate() {
                let left = index.checked_sub(1).map_or(0, |before| taken[before].end + fitting.gutter);
                let right = taken.get(index + 1).map_or(roll.width, |next| next.start - fitting.gutter);
                let lacks = needs(cell) - taken[index].length();
                match align(cell) {
                    Align::Right => taken[index].start = (taken[index].start - lacks).max(left).min(taken[index].start),
                    _ => taken[index].end = (taken[index].end + lacks).min(right).max(taken[index].end),
                }
            }
        }
        let mut block = Block::default();
        for (cell, room) in row.iter().zip(taken) {
            let measure = Measure {
                width: room.length().into(),
                scales: fitting.scales,
                align: align(cell),
                direction: roll.direction,
            };
            let baseline = f64::from(wrap::baseline(&cell.lines[0]) - rows.start) * fitting.scales.base;
            block.add(wrap::lines(&cell.lines, &measure), room.start, baseline.round() as i32);
        }
        (rows, block)
    }

    /// The last resort: each row's cells follow each other over several lines, and a rule ends the row.
    fn fold(&self, roll: &Roll) -> Block<'a> {
        let is_forwards = roll.direction == Direction::LeftToRight;
        let (scales, align) = (roll.scales.down_to(LEGIBLE), if is_forwards { Align::Left } else { Align::Right });
        let measure = Measure { width: roll.width.into(), scales, align, direction: roll.direction };
        let (mut pile, gap) = (Pile::default(), scales.capitals(0.4) as i32);
        for row in &self.rows {
            let mut cells: Vec<_> = row.iter().collect();
            if !is_forwards {
                cells.reverse();
            }
            let mut block = wrap::flow(&cells.into_iter().flat_map(Cell::items).collect::<Vec<_>>(), &measure);
            if self.rows.len() > 1 {
                block.rule_off(gap, roll.width);
            }
            pile.push(block, gap);
        }
        let has_amounts = self.rows.iter().flatten().any(|cell| cell.amounts() > 0);
        pile.block.did(if has_amounts || self.rows.len() > 1 { Step::Folded } else { Step::Wrapped })
    }
}

/// A line's items by the columns that they stand in, or are nearest to.
fn cells<'a>(line: &Line<'a>, columns: &[Span]) -> Vec<Cell<'a>> {
    let mut cells: Vec<(RangeInclusive<usize>, Vec<&Item>)> = Vec::new();
    for &item in &line.items {
        let overlap = |&index: &usize| columns[index].overlap(item.rect.x);
        let nearest = (0..columns.len()).max_by_key(overlap).unwrap_or(0);
        let mut under = (0..columns.len()).filter(|index| overlap(index) > 0);
        let span = under.clone().next().unwrap_or(nearest)..=under.next_back().unwrap_or(nearest);
        match cells.last_mut() {
            Some((last, items)) if last.end() >= span.start() => {
                *last = *last.start()..=*last.end().max(span.end());
                items.push(item);
            }
            _ => cells.push((span, vec![item])),
        }
    }
    cells.into_iter().map(|(columns, items)| Cell { columns, lines: region::lines(&items) }).collect()
}
