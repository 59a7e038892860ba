//! Takes a line of text, and gives it as rows of grey, with each letter in its column. A letter is drawn once and
//! stamped at whole dots, so it has the same dots each time and the encoder can reuse it. Scripts whose letters join
//! are shaped a field at a time.

use std::collections::HashMap;

use cosmic_text::Color;
use unicode_bidi::{BidiClass, Direction};

use super::{fonts::Fonts, lines};
use crate::{error::Result, page::WHITE, units::Dots};

/// The usual font's advance, and the height that its accents and tails span, in ems.
const ADVANCE: f64 = 0.602;
const HEIGHT: f64 = 1.17;
const BASELINE: f64 = 0.93;
/// More different letters than any receipt has. Past this the drawn ones are forgotten, which bounds memory.
const KEPT_LETTERS: usize = 4096;

/// Ink as offsets from the pen on the baseline, with how much of each dot it covers.
struct Drawing {
    ink: Vec<(i32, i32, u8)>,
    width: f64,
}

/// Draws lines at one size, and keeps the letters that it has drawn.
pub struct Typesetter {
    fonts: Fonts,
    width: usize,
    cell: f64,
    size: f64,
    /// The share of their own width that letters have.
    narrowing: f64,
    /// The columns that a right-to-left line is mirrored in.
    columns: usize,
    letters: HashMap<String, Drawing>,
}

impl Drawing {
    /// Shares each dot's ink between the two that it now lies across.
    fn narrowed(self, share: f64) -> Drawing {
        let mut ink = Vec::with_capacity(2 * self.ink.len());
        for (x, y, cover) in self.ink {
            let left = f64::from(x) * share;
            let (dot, first) = (left.floor() as i32, (left.floor() + 1.0 - left).min(share));
            for (x, part) in [(dot, first), (dot + 1, share - first)] {
                // Thinner stems would break up at half cover, so they keep some of their weight.
                ink.push((x, y, (f64::from(cover) * part / share.sqrt()).round() as u8));
            }
        }
        Drawing { ink, width: self.width * share }
    }
}

impl Typesetter {
    /// For lines of `width`, with `cell` dots from letter to letter and `pitch` rows from line to line. A right-to-left
    /// line is mirrored within `columns`. Fails if the system has no font.
    pub fn new(width: Dots, cell: f64, pitch: f64, columns: usize) -> Result<Typesetter> {
        let fonts = Fonts::new()?;
        let size = (cell / ADVANCE).min(pitch / HEIGHT);
        Ok(Typesetter { fonts, width: width.0, cell, size, narrowing: 1.0, columns, letters: HashMap::new() })
    }

    /// Sets letters of the same height in a narrower cell.
    pub fn narrowed_to(self, cell: f64) -> Typesetter {
        Typesetter { cell, narrowing: cell / self.cell, ..self }
    }

    /// The pixels in each row that [`Self::set`] gives.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Draws a line, and returns its rows of grey one after another.
    pub fn set(&mut self, line: &str) -> Vec<u8> {
        let mut rows = vec![WHITE; self.width * (self.size * HEIGHT).ceil() as usize];
        let mirrored = unicode_bidi::get_base_direction(line) == Direction::Rtl;
        let mut column = 0;
        // Two blanks separate a receipt's fields, which keep their columns whatever their script.
        for field in line.split_inclusive("  ") {
            let text = field.trim_matches(' ');
            let (start, span) = (column + field.len() - field.trim_start_matches(' ').len(), lines::columns(text));
            let start = if mirrored { self.columns.saturating_sub(start + span) } else { start };
            column += lines::columns(field);
            if text.chars().any(needs_shaping) {
                let room = span as f64 * self.cell;
                let drawing = self.draw(text, room);
                self.stamp(
                    &drawing,
                    start as f64 * self.cell + if mirrored { room - drawing.width } else { 0.0 },
                    &mut rows,
                );
            } else {
                self.set_letters(text, start, &mut rows);
            }
        }
        rows
    }

    fn set_letters(&mut self, text: &str, mut column: usize, rows: &mut [u8]) {
        for (letter, columns) in lines::clusters(text).filter(|&(_, columns)| columns > 0) {
            let room = columns as f64 * self.cell;
            if !self.letters.contains_key(letter) {
                if self.letters.len() == KEPT_LETTERS {
                    self.letters.clear();
                }
                let drawing = self.draw(letter, room);
                self.letters.insert(letter.to_owned(), drawing);
            }
            let drawing = &self.letters[letter];
            self.stamp(drawing, (column as f64 * self.cell).round() + (room - drawing.width) / 2.0, rows);
            column += columns;
        }
    }

    fn stamp(&self, drawing: &Drawing, left: f64, rows: &mut [u8]) {
        let (left, baseline) = (left.round() as i32, (self.size * BASELINE).round() as i32);
        for &(x, y, cover) in &drawing.ink {
            let place =
                usize::try_from(left + x).ok().filter(|&x| x < self.width).zip(usize::try_from(baseline + y).ok());
            if let Some(pixel) = place.and_then(|(x, y)| rows.get_mut(y * self.width + x)) {
                *pixel = pixel.saturating_sub(cover);
            }
        }
    }

    /// Draws `text` at the usual size, or smaller if it would be wider than `room`.
    fn draw(&mut self, text: &str, room: f64) -> Drawing {
        let drawing = self.draw_at(text, self.size);
        if drawing.width > room + 1.0 { self.draw_at(text, self.size * room / drawing.width) } else { drawing }
    }

    fn draw_at(&mut self, text: &str, size: f64) -> Drawing {
        let buffer = self.fonts.shape(text, size.max(1.0) as f32);
        let mut drawing = Drawing { ink: Vec::new(), width: 0.0 };
        for run in buffer.layout_runs().take(1) {
            drawing.width = run.line_w.into();
            let left = run.glyphs.iter().map(|glyph| glyph.x).fold(f32::INFINITY, f32::min);
            for glyph in run.glyphs {
                // Whole dots only, so that a letter has the same dots each time.
                let placed = glyph.physical(((glyph.x - left).round() - glyph.x, 0.0), 1.0);
                self.fonts.glyphs.with_pixels(
                    &mut self.fonts.system,
                    placed.cache_key,
                    Color::rgb(0, 0, 0),
                    |x, y, colour| {
                        let darkness = u32::from(WHITE - crate::page::luma(colour.r(), colour.g(), colour.b()));
                        drawing.ink.push((placed.x + x, placed.y + y, (darkness * u32::from(colour.a()) / 255) as u8));
                    },
                );
            }
        }
        if self.narrowing < 1.0 {
            drawing = drawing.narrowed(self.narrowing);
        }
        drawing.ink.retain(|&(.., cover)| cover > 0);
        drawing
    }
}

/// Whether a letter's form or place depends on its neighbours: right-to-left, Indic and South-East Asian scripts.
pub fn needs_shaping(character: char) -> bool {
    matches!(unicode_bidi::bidi_class(character), BidiClass::R | BidiClass::AL)
        || matches!(character, '\u{900}'..='\u{109F}' | '\u{1780}'..='\u{18AF}')
}
