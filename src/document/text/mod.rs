//! Plain text, set on a grid of columns as a till program expects.

mod decode;
mod lines;
mod markup;
mod terminal;
mod typeset;

use std::{collections::VecDeque, io::Read, vec};

pub use decode::{has_byte_order_mark, is_nearly_plain, is_plain};
pub use typeset::Typesetter;

use super::{Document, Page, Source, input::Input};
use crate::{
    error::{During, Result},
    limits,
    page::WHITE,
    printer::{BAND, CutMedia, Printer, Settings},
    request::Request,
    units::Points,
};

/// The columns that till programs assume, by the least printed width in millimetres that has them.
const COLUMNS: [(f64, usize); 2] = [(60.0, 48), (44.0, 32)];
const USUAL_CELL: usize = 12;
/// A turned page's length along the roll.
const SIDEWAYS_MILLIMETRES: f64 = 297.0;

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

impl Text {
    pub fn open(input: &Input, request: &Request, printer: &Printer, settings: &Settings) -> Result<Text> {
        limits::check(
            "the text",
            input.file()?.metadata().during("read the text")?.len(),
            limits::TEXT_BYTES,
            "bytes",
        )?;
        let bytes = input.start(limits::TEXT_BYTES)?;
        let text = markup::as_plain_text(decode::decode(&bytes, request.text_encoding)?)?;
        let pages = lines::pages(&text)?;

        let (dpi, paper) = (printer.dpi, settings.width);
        let longest = pages.iter().flatten().map(|line| lines::columns(line)).max().unwrap_or(0).max(1);
        let millimetres = dpi.width(paper).millimetres();
        let most = COLUMNS
            .iter()
            .find(|(least, _)| millimetres >= *least)
            .map_or(paper.0 / USUAL_CELL, |&(_, columns)| columns);
        // At the printer's own cell width, each letter is one glyph and needs no move.
        let own_cell = printer.glyphs.as_ref().map_or(USUAL_CELL, |store| store.cell.0.min(USUAL_CELL + 1));
        let fitting_cell = if request.is_sideways() { own_cell } else { own_cell.min(paper.0 / longest.min(most)) };
        let cell = request.characters_per_inch.map_or(fitting_cell as f64, |characters| dpi.0 as f64 / characters);
        let natural_pitch =
            if request.characters_per_inch.is_some() { 2.15 * cell } else { (2.15 * cell).max(BAND.0 as f64 + 2.0) };
        let pitch = request.lines_per_inch.map_or(natural_pitch.round(), |lines| dpi.0 as f64 / lines);

        let width =
            if request.is_sideways() { dpi.dots(Points::from_millimetres(SIDEWAYS_MILLIMETRES)) } else { paper };
        let is_own_size = request.characters_per_inch.is_none() && !request.is_sideways();
        let columns = if is_own_size { most } else { ((width.0 as f64 / cell) as usize).max(2) };
        let wrap = |page: Vec<String>| page.iter().flat_map(|line| lines::wrap(line, columns)).collect::<Vec<_>>();
        let mut pages: Vec<_> = pages.into_iter().map(wrap).collect();
        if request.is_sideways() {
            let lines_across = ((paper.0 as f64 / pitch) as usize).max(1);
            pages = pages.iter().flat_map(|page| page.chunks(lines_across).map(<[_]>::to_vec)).collect();
        }
        let selected = request.selection.among(pages.len())?;
        let mut pages: Vec<_> =
            selected.into_iter().map(|number| (number, std::mem::take(&mut pages[number - 1]))).collect();
        // On one strip a form feed only ends the line, so the job sees a single page and cannot reverse it.
        if settings.cut_media != CutMedia::EndOfPage && !request.is_sideways() {
            if request.order.reversed {
                pages.reverse();
            }
            pages = vec![(1, pages.into_iter().flat_map(|(_, lines)| lines).collect())];
        }
        let typesetter = Typesetter::new(width, cell, pitch, longest.min(columns))?;
        Ok(Text { pages: pages.into_iter(), typesetter, pitch, lines: Vec::new(), lines_set: 0, rows: VecDeque::new() })
    }

    /// The row that a line starts on.
    fn top(&self, line: usize) -> usize {
        (line as f64 * self.pitch).round() as usize
    }
}

impl Document for Text {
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
