//! Takes the roll's width, the text's longest line and the job's options, and gives the size of the letters and the
//! number of columns. Till programs count on the columns of a printer's own font, so those are the default.

use crate::{
    printer::{BAND, Printer},
    request::{Request, Scaling},
    units::{Dots, Points},
};

/// The columns that till programs assume, by the least printed width in millimetres that has them.
const COLUMNS: [(f64, usize); 2] = [(60.0, 48), (44.0, 32)];
/// Dots across a letter in most printers' own font.
const USUAL_CELL: usize = 12;
/// From one line to the next, in cells: the font's own height and a little white.
const LINE_SPACING: f64 = 2.15;
/// Dots across the smallest letters that are easy to read.
pub const LEGIBLE_CELL: usize = 9;
/// Scaling stops at this many dots a letter, below which there is nothing left to draw.
pub const SMALLEST_CELL: f64 = 3.0;
/// A turned page's length along the roll.
const SIDEWAYS_MILLIMETRES: f64 = 297.0;

/// The columns and lines that a text is set on.
pub struct Grid {
    /// Along a line: the paper's width, or a turned page's length.
    pub width: Dots,
    /// Dots from one letter to the next.
    pub cell: f64,
    /// The cell that the letters are as tall as. If it is wider, they are narrowed.
    pub letter: f64,
    /// Rows from one line to the next.
    pub pitch: f64,
    /// Longer lines wrap.
    pub columns: usize,
    /// Whether the job leaves the size of the letters to the roll.
    pub is_usual: bool,
}

impl Grid {
    /// The grid for a text whose `longest` line has so many columns.
    pub fn new(longest: usize, paper: Dots, printer: &Printer, request: &Request) -> Grid {
        let dpi = printer.dpi;
        let millimetres = dpi.width(paper).millimetres();
        let usual = COLUMNS.iter().find(|(least, _)| millimetres >= *least);
        let usual_columns = usual.map_or(paper.0 / USUAL_CELL, |&(_, columns)| columns);
        let longest = longest.clamp(1, usual_columns);
        let width =
            if request.is_sideways() { dpi.dots(Points::from_millimetres(SIDEWAYS_MILLIMETRES)) } else { paper };
        // At the printer's own cell width, each letter is one glyph and needs no move.
        let own_cell = printer.glyphs.as_ref().map_or(USUAL_CELL, |store| store.cell.0.min(USUAL_CELL + 1));
        let own_cell = own_cell.min(width.0 / longest) as f64;
        let asked_cell = request.characters_per_inch.map(|characters| dpi.0 as f64 / characters);
        let unscaled = asked_cell.unwrap_or(own_cell);
        let cell = match request.scaling {
            Some(Scaling::Exactly(scale)) => unscaled * scale,
            Some(Scaling::Fill(share)) => width.0 as f64 * share / longest as f64,
            Some(Scaling::Fit) if width.0 / longest >= LEGIBLE_CELL => width.0 as f64 / longest as f64,
            Some(Scaling::AtMost(_) | Scaling::Fit) | None => unscaled,
        };
        let cell = if cell == unscaled { cell } else { cell.clamp(SMALLEST_CELL, paper.0 as f64 / LINE_SPACING) };
        let is_own_size = cell == own_cell && asked_cell.is_none();
        // Lines that each have a band to themselves let letters be reused.
        let least_pitch = if is_own_size { BAND.0 as f64 + 2.0 } else { 0.0 };
        let pitch = match request.lines_per_inch {
            Some(lines) => (dpi.0 as f64 / lines * cell / unscaled).max(1.0),
            None => (LINE_SPACING * cell).max(least_pitch).round(),
        };
        // The half dot keeps a line that fills the width exactly from wrapping.
        let fitting_columns = (((width.0 as f64 + 0.5) / cell) as usize).max(2);
        let is_usual = is_own_size && !request.is_sideways();
        let columns = if is_usual { usual_columns } else { fitting_columns };
        Grid { width, cell, letter: cell, pitch, columns, is_usual }
    }

    /// The columns of a printer's own narrow font, which is three quarters as wide: 42 for 32, and 64 for 48.
    pub fn most_columns(&self) -> usize {
        self.columns * 4 / 3
    }

    /// Narrows the cells until a line holds `columns`, if it does not already. Letters keep their height.
    pub fn narrow_to(&mut self, columns: usize) {
        if columns > self.columns {
            (self.cell, self.columns) = (self.cell.min((self.width.0 / columns) as f64), columns);
        }
    }
}
