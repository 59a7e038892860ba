//! Takes a plain text file, and gives its pages as rows of grey. The text is set on a grid of columns, as a till
//! program expects of a printer. A receipt that was laid out for a wider roll is narrowed to fit, and what is still too
//! long wraps.

pub mod decode;
mod dos;
mod fonts;
mod grid;
pub mod lines;
mod markup;
mod narrow;
mod tables;
mod terminal;
mod typeset;

use std::{collections::VecDeque, io::Read, vec};

use log::warn;

pub use decode::{has_byte_order_mark, is_nearly_plain, is_plain};
pub use fonts::Fonts;
pub use typeset::Typesetter;

use super::{Document, Page, Source, input::Input};
use crate::{
    error::{During, Result},
    limits,
    page::WHITE,
    printer::{CutMedia, Fit, Printer, Settings},
    request::Request,
    units::Rows,
};
use grid::Grid;

/// A text as a [`Document`]. All its lines are held, and each is drawn when its rows are read.
pub struct Text {
    /// The lines of each page still to come, with its number.
    pages: vec::IntoIter<(usize, Vec<String>)>,
    typesetter: Typesetter,
    /// Rows from one line to the next.
    pitch: f64,
    /// The current page's lines, how many of them have been set, and the last one's rows still to be read.
    lines: Vec<String>,
    lines_set: usize,
    rows: VecDeque<u8>,
}

/// The text that a file holds. Fails if it is too long, cannot be decoded, or is the source of a refused format.
pub fn read(input: &Input, request: &Request) -> Result<String> {
    limits::check("the text", input.length()?, limits::TEXT_BYTES, "bytes")?;
    markup::as_plain_text(decode::decode(&input.start(limits::TEXT_BYTES)?, request.text_encoding)?)
}

impl Text {
    /// Chooses the grid, and fits, wraps and selects the pages. Fails if the text passes a limit, if no page is
    /// selected, or if the system has no font.
    pub fn new(text: &str, request: &Request, printer: &Printer, settings: &Settings) -> Result<Text> {
        let mut pages = lines::pages(text)?;
        let mut grid = Grid::new(longest_line(&pages), settings.width, printer, request);

        // A receipt that was laid out for a wider roll loses blanks first. Tables too wide for that are set afresh.
        let may_narrow = settings.fit == Fit::Auto && grid.is_usual;
        if may_narrow && longest_line(&pages) > grid.columns {
            let most = grid.most_columns();
            let usual = pages.iter().map(|page| tables::needed(page, most)).fold(grid.columns, usize::max);
            let wide: Vec<_> = pages.iter_mut().map(|page| tables::take(page, most)).collect();
            grid.narrow_to(narrow::narrow(pages.iter_mut().flatten(), usual, most));
            pages.iter_mut().zip(wide).for_each(|(page, wide)| tables::put_back(page, wide, grid.columns));
        }
        let (Grid { width, cell, pitch, columns, letter, .. }, longest) = (grid, longest_line(&pages));

        // Whatever is still too long wraps.
        let wrap = if may_narrow { narrow::wrap } else { lines::wrap };
        for page in &mut pages {
            *page = page.iter().flat_map(|line| wrap(line, columns)).collect();
        }
        let lines: usize = pages.iter().map(Vec::len).sum();
        limits::check("the text", (lines as f64 * pitch) as u64, limits::JOB_ROWS, "rows long")?;
        if request.is_sideways() {
            let lines_across = ((settings.width.0 as f64 / pitch) as usize).max(1);
            pages = pages.iter().flat_map(|page| page.chunks(lines_across).map(<[_]>::to_vec)).collect();
        }

        let selected = request.selection.among(pages.len())?;
        let mut pages: Vec<_> =
            selected.into_iter().map(|number| (number, std::mem::take(&mut pages[number - 1]))).collect();
        // On one strip a form feed only ends the line, so the job sees a single page and cannot reverse it.
        if settings.cut_media != CutMedia::EndOfPage && settings.label_length.is_none() && !request.is_sideways() {
            if request.order.reversed {
                pages.reverse();
            }
            pages = vec![(1, pages.into_iter().flat_map(|(_, lines)| lines).collect())];
        }
        let share =
            if request.is_sideways() { 1.0 } else { share_on_label(&pages, pitch, cell, settings.label_length) };
        let [letter, cell, pitch] = [letter, cell, pitch].map(|length| length * share);
        let typesetter = Typesetter::new(width, letter, pitch, longest.min(columns))?.narrowed_to(cell);
        Ok(Text { pages: pages.into_iter(), typesetter, pitch, lines: Vec::new(), lines_set: 0, rows: VecDeque::new() })
    }

    /// The row that a line starts on.
    fn top(&self, line: usize) -> usize {
        (line as f64 * self.pitch).round() as usize
    }
}

/// The columns of the longest line, and at least 1.
fn longest_line(pages: &[Vec<String>]) -> usize {
    pages.iter().flatten().map(|line| lines::columns(line)).fold(1, usize::max)
}

/// The share of their size that letters keep if the longest page is to fit a label. Warns if they are then hard to
/// read.
fn share_on_label(pages: &[(usize, Vec<String>)], pitch: f64, cell: f64, label: Option<Rows>) -> f64 {
    let (Some(label), Some((number, lines))) = (label, pages.iter().max_by_key(|(_, lines)| lines.len())) else {
        return 1.0;
    };
    let share = (label.0 as f64 / (lines.len() as f64 * pitch)).clamp((grid::SMALLEST_CELL / cell).min(1.0), 1.0);
    if share < 1.0 && cell * share < grid::LEGIBLE_CELL as f64 {
        warn!("page {number} has too many lines for its label, so they are hard to read: part them with form feeds");
    }
    share
}

impl Document for Text {
    fn may_spread_lines(&self) -> bool {
        true
    }

    fn next_page(&mut self) -> Result<Option<Page>> {
        let Some((number, lines)) = self.pages.next() else { return Ok(None) };
        let page = Page { number, width: self.typesetter.width(), height: self.top(lines.len()), source: Source::Text };
        (self.lines, self.lines_set, self.rows) = (lines, 0, VecDeque::new());
        Ok(Some(page))
    }

    fn read_row(&mut self, grey: &mut Vec<u8>) -> Result<()> {
        let width = self.typesetter.width();
        if self.rows.is_empty() {
            let mut rows = self.typesetter.set(&self.lines[self.lines_set]);
            rows.resize(width * (self.top(self.lines_set + 1) - self.top(self.lines_set)), WHITE);
            (self.rows, self.lines_set) = (rows.into(), self.lines_set + 1);
        }
        grey.resize(width, WHITE);
        self.rows.read_exact(grey).during("set the text")
    }
}
