//! Obeys the commands for bar codes and 2D codes. It keeps their settings, has `bars` or `cells` encode the data, and
//! puts the code in the line as a picture with its figures.

mod bars;
mod cells;

use std::rc::Rc;

use super::{Notice, Purpose, Reader, commands::digit};
use crate::{
    bitmap::Bitmap,
    rect::Axis,
    till::{
        line::{Code, Element, Face, Font, Letter, Look, Picture, Scale, Style},
        syntax::GS,
    },
    units::Dots,
};

/// Dots in a wide bar, for modules from 1 (TM-T88III specification p.155).
const WIDE_BARS: [usize; 6] = [3, 5, 8, 10, 13, 16];

/// Rows of white between two codes that a printer would run together, so that neither could be scanned.
const BETWEEN_CODES: i32 = 16;

/// A 2D code with less data takes about as long to encode as one with this many bytes.
const LEAST_CODE_BYTES: usize = 256;

/// What has been set for codes.
pub struct Store {
    /// In rows and dots.
    height: i32,
    module: u8,
    /// Bit 0 for above, and bit 1 for below.
    figures: u8,
    font: Font,
    cells: cells::Store,
}

impl Default for Store {
    fn default() -> Store {
        Store { height: 162, module: 3, figures: 0, font: Font::A, cells: cells::Store::default() }
    }
}

impl Reader {
    /// Obeys a command that sets up or prints a code. Returns false for any other.
    pub(super) fn obey_code(&mut self, command: &[u8]) -> bool {
        match *command {
            [GS, b'h', rows @ 1..=255] => self.codes.height = rows.into(),
            [GS, b'w', dots @ 1..=6] => self.codes.module = dots,
            [GS, b'H', places] if digit(places) <= 3 => self.codes.figures = digit(places),
            [GS, b'f', font] if digit(font) <= 2 => self.codes.font = if digit(font) == 0 { Font::A } else { Font::B },
            [GS, b'k', kind @ 0..=6, ref data @ ..] => {
                self.print_bars(65 + kind, data.strip_suffix(&[0]).unwrap_or(data))
            }
            [GS, b'k', kind @ 65..=79, _, ref data @ ..] => self.print_bars(kind, data),
            [GS, b'(', b'k', _, _, kind, 81, ..] => self.print_cells(kind),
            [GS, b'(', b'k', _, _, kind, function, ref parameters @ ..] => {
                self.codes.cells.set(kind, function, parameters)
            }
            _ => return false,
        }
        true
    }

    fn print_bars(&mut self, kind: u8, data: &[u8]) {
        let Some(symbology) = bars::Symbology::numbered(kind) else {
            self.notices.insert(Notice::UnknownCode);
            return;
        };
        let Some(bars::Bars { modules, figures }) = symbology.encode(data) else {
            self.notices.insert(Notice::BadCode(symbology.name()));
            return;
        };
        let (module, mut row) = (usize::from(self.codes.module), Vec::new());
        for run in modules.chunk_by(|one, other| one == other) {
            let is_wide = symbology.has_two_widths() && run.len() > 1;
            row.extend(std::iter::repeat_n(run[0], if is_wide { WIDE_BARS[module - 1] } else { run.len() * module }));
        }
        let dots = Bitmap::from_fn(Dots(row.len()), 1, |x, _| row[x]);
        let code = Some(Code { axis: Some(Axis::Across), module: module as i32 });
        let picture = Picture { dots: Rc::new(dots), scale: Scale { across: 1, down: self.codes.height }, code };
        self.print_code(symbology.name(), picture, &figures);
    }

    fn print_cells(&mut self, kind: u8) {
        self.spent.code_bytes += self.codes.cells.stored_bytes(kind).max(LEAST_CODE_BYTES) as u64;
        match self.codes.cells.draw(kind, self.room().min(self.setup.paper.0 as i32), self.setup.purpose) {
            Ok((name, picture)) => self.print_code(name, picture, ""),
            Err(notice) => drop(self.notices.insert(notice)),
        }
    }

    fn print_code(&mut self, name: &'static str, picture: Picture, figures: &str) {
        let look = Look::Picture(picture);
        let (width, height) = look.size();
        if width > self.room() && self.setup.purpose == Purpose::Imitate {
            self.notices.insert(Notice::WideCode(name));
            return;
        }
        let (font, places) = (self.codes.font, if figures.is_empty() { 0 } else { self.codes.figures });
        let (cell, rows) = font.cell();
        let text_width = if places == 0 { 0 } else { cell * figures.chars().count() as i32 };
        let whole = width.max(text_width);
        let mut elements = vec![Element::new((whole - width) / 2, -height, look)];
        for (_, y) in [(1, -height - rows), (2, 0)].into_iter().filter(|(bit, _)| places & bit != 0) {
            for (x, letter) in ((whole - text_width) / 2..).step_by(cell as usize).zip(figures.chars()) {
                let letter = Letter { face: Face::Text(letter.into()), font, cells: 1, style: Style::PLAIN };
                elements.push(Element::new(x, y, Look::Letter(letter)));
            }
        }
        if self.setup.purpose == Purpose::Redraw && self.composer.is_below_code && self.composer.is_at_start() {
            self.print_line(BETWEEN_CODES);
        }
        self.put_block(elements, whole);
        self.composer.is_below_code = self.composer.page.is_none() && places & 2 == 0;
    }
}
