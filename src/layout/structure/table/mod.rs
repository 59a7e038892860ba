//! The one model of a table, ruled or not: columns, heading rows, and cells of several lines that may span columns. It
//! takes a region, finds the `columns`, and groups the lines into `rows`. Placement can then set the cells at other
//! widths without parting a figure from its row or its heading.

mod columns;
mod rows;

use std::ops::Range;

use super::{
    Align,
    region::{self, Line, Region},
};
use crate::{
    figures::Figures,
    layout::content::Item,
    rect::{Rect, Span},
};

/// Cells are flush within one of so many parts of a capital, which is under the width of a figure.
const FLUSH_PARTS: i32 = 3;

/// A grid of cells. Columns count from the left, whichever way the text runs.
pub struct Table<'a> {
    /// At least two.
    pub columns: Vec<Column>,
    /// From the top.
    pub rows: Vec<Row<'a>>,
    /// How many of the first rows are headings.
    pub headings: usize,
}

/// One column of a table.
#[derive(Clone, Copy)]
pub struct Column {
    /// The stretch of the page that its cells cover, in steps.
    pub x: Span,
    pub align: Align,
    /// What at least half of its cells are.
    pub figures: Figures,
}

/// Cells side by side.
pub struct Row<'a> {
    /// From the left, and at least one.
    pub cells: Vec<Cell<'a>>,
    /// Whether it says more of the item in the row above, as a line of description across the table does.
    pub is_continuation: bool,
}

/// What stands in one place of a table.
#[derive(Clone)]
pub struct Cell<'a> {
    /// The indices of the columns that it spans, and at least one.
    pub columns: Range<usize>,
    /// From the top, and at least one.
    pub lines: Vec<Line<'a>>,
}

impl<'a> Table<'a> {
    /// Reads a region as a table. Returns `None` if it has fewer than two columns.
    pub fn of(region: &Region<'a>) -> Option<Table<'a>> {
        let lines = rows::baselines(region);
        let mut columns = columns::find(region, &lines)?;
        let lines = lines.into_iter().map(|line| (columns::cells(&line, &columns), line)).collect();
        let (rows, headings) = rows::group(region, lines, &columns);
        for (index, column) in columns.iter_mut().enumerate() {
            let among = |rows: &[Row]| {
                let cells = rows.iter().flat_map(|row| &row.cells).filter(|cell| cell.columns == (index..index + 1));
                let lines: Vec<Span> = cells.flat_map(|cell| &cell.lines).map(|line| line.rect.x).collect();
                Align::among(&lines, region.size() / FLUSH_PARTS)
            };
            // Figures all keep to one side, or those of two columns would meet at their gutter.
            if column.align == Align::Left || headings == 0 && column.figures < Figures::Amount {
                column.align = among(&rows[headings..]).or_else(|| among(&rows)).unwrap_or(column.align);
            }
        }
        Some(Table { columns, rows, headings })
    }

    /// The headings over a cell, from the top. One that spans columns has none, unless they span them too.
    pub fn headings_of(&self, cell: &Cell) -> Vec<&Cell<'a>> {
        let is_over = |it: &&Cell| it.columns.start <= cell.columns.start && cell.columns.end <= it.columns.end;
        self.rows[..self.headings].iter().filter_map(|row| row.cells.iter().find(is_over)).collect()
    }
}

impl Row<'_> {
    /// The rows of the page that it takes.
    pub fn down(&self) -> Span {
        self.cells.iter().fold(self.cells[0].rect().y, |all, cell| all.union(cell.rect().y))
    }
}

impl<'a> Cell<'a> {
    /// The cell's items, line by line and from the left.
    pub fn items(&self) -> impl Iterator<Item = &'a Item> {
        self.lines.iter().flat_map(|line| line.items.iter().copied())
    }

    /// The box around its items.
    pub fn rect(&self) -> Rect {
        region::extent(&self.items().collect::<Vec<_>>())
    }

    /// How much of a number all of it is.
    pub fn figures(&self) -> Figures {
        self.items().map(Item::figures).min().unwrap_or(Figures::None)
    }
}
