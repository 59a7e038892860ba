//! Plain text, set on a grid of columns as a till program expects.

mod decode;
mod lines;
mod typeset;

use std::{fs::File, io::Read, path::Path};

use image::GrayImage;

pub use typeset::Typesetter;

use super::Document;
use crate::{
    error::{During, Result},
    job::Job,
    layout::turn,
    limits,
    page::WHITE,
    printer::{BAND, CutMedia},
    request::Request,
    units::{Points, Rows},
};

/// The columns that till programs assume, by the least printed width in millimetres that has them.
const COLUMNS: [(f64, usize); 2] = [(60.0, 48), (44.0, 32)];
const USUAL_CELL: usize = 12;
/// A turned page's length along the roll.
const SIDEWAYS_MILLIMETRES: f64 = 297.0;

pub struct Text {
    /// Each page's lines.
    pages: Vec<Vec<String>>,
    typesetter: Typesetter,
    /// Rows from one line to the next.
    pitch: f64,
    quarter_turns: usize,
}

impl Text {
    pub fn open(path: &Path, request: Request, job: &Job) -> Result<Text> {
        let mut bytes = Vec::new();
        let file = File::open(path).during("read the text")?;
        limits::check("the text", file.metadata().during("read the text")?.len(), limits::TEXT_BYTES, "bytes")?;
        file.take(limits::TEXT_BYTES).read_to_end(&mut bytes).during("read the text")?;
        let text = decode::decode(&bytes, request.text_encoding)?;
        let line_ends = text.chars().filter(|character| character.is_control() && *character != '\t').count()
            - text.matches("\r\n").count();
        limits::check("the text", line_ends as u64, limits::TEXT_LINES, "lines")?;
        let pages = lines::pages(&text);

        let (dpi, paper) = (job.printer.dpi, job.settings.width);
        let longest = pages.iter().flatten().map(|line| lines::columns(line)).max().unwrap_or(0).max(1);
        let millimetres = dpi.width(paper).millimetres();
        let most = COLUMNS
            .iter()
            .find(|(least, _)| millimetres >= *least)
            .map_or(paper.0 / USUAL_CELL, |&(_, columns)| columns);
        // At the printer's own cell width, each letter is one glyph and needs no move.
        let own_cell = job.printer.glyphs.as_ref().map_or(USUAL_CELL, |store| store.cell.0.min(USUAL_CELL + 1));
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
        let mut pages: Vec<_> =
            request.select(pages.len())?.into_iter().map(|number| std::mem::take(&mut pages[number - 1])).collect();
        // On one strip a form feed only ends the line.
        if job.settings.cut_media != CutMedia::EndOfPage && !request.is_sideways() {
            pages = vec![pages.concat()];
        }
        let typesetter = Typesetter::new(width, cell, pitch, longest.min(columns))?;
        Ok(Text { pages, typesetter, pitch, quarter_turns: request.quarter_turns })
    }
}

impl Document for Text {
    fn print(&mut self, job: &mut Job) -> Result<()> {
        for lines in &self.pages {
            let top = |line: usize| (line as f64 * self.pitch).round() as usize;
            let (width, height) = (self.typesetter.width(), top(lines.len()));
            let mut turned = Vec::new();
            if self.quarter_turns != 0 {
                turn::check_size(width, height)?;
            }
            job.start_page(Rows(if self.quarter_turns % 2 == 1 { width } else { height }))?;
            for (index, line) in lines.iter().enumerate() {
                let mut rows = self.typesetter.set(line);
                rows.resize(width * (top(index + 1) - top(index)), WHITE);
                if self.quarter_turns == 0 {
                    rows.chunks(width).try_for_each(|row| job.push_row(row))?
                } else {
                    turned.extend(rows)
                }
            }
            if let Some(page) = GrayImage::from_raw(width as u32, height as u32, turned).filter(|page| !page.is_empty())
            {
                let page = turn::turn(page, self.quarter_turns);
                page.chunks(page.width() as usize).try_for_each(|row| job.push_row(row))?;
            }
            job.end_page()?;
        }
        Ok(())
    }
}
