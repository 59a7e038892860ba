//! Draws the lines that the reader gives, as the till's printer would have printed them. A line of letters and pictures
//! goes in, and its dots come out. Letters are kept once drawn, as a receipt uses few.

pub mod boxes;
pub mod font;

use std::{collections::HashMap, rc::Rc};

use super::line::{self, Element, Face, Font, Letter, Line, Look, Scale, Style};
use crate::{
    bitmap::{self, Bitmap},
    error::Result,
    rect::{Rect, Span},
    units::Dots,
};
use font::Typeface;

/// Dots of drawn letters that are kept: 2 MiB. Past this they are forgotten.
const KEPT_DOTS: usize = 16 << 20;

/// Draws lines, and keeps the letters that it has drawn.
#[derive(Default)]
pub struct LinePainter {
    pub typeface: Typeface,
    letters: HashMap<(Font, i32, Style), HashMap<String, Rc<Bitmap>>>,
    kept_dots: usize,
}

impl LinePainter {
    /// All of a line's rows, between two places across. It fails only if there is no font.
    pub fn paint(&mut self, line: &Line, across: Span) -> Result<Bitmap> {
        let mut paper = Bitmap::new(Dots(across.length().max(1) as usize));
        paper.resize(line.rows.0);
        for element in line.elements.iter().filter(|element| !element.is_blank()) {
            let corner = (element.x - across.start, element.y);
            match &element.look {
                Look::Picture(picture) => {
                    stamp(&mut paper, &picture.dots, picture.scale, element.quarter_turns, corner)
                }
                Look::Letter(letter) => {
                    stamp(&mut paper, &*self.letter(letter)?, Scale::ONE, element.quarter_turns, corner);
                    for rule in rules_through_gaps(element, line) {
                        fill(&mut paper, Rect { x: rule.x.moved(-across.start), y: rule.y });
                    }
                }
            }
        }
        Ok(paper)
    }

    /// The dots of a letter's whole box, with its spacing. It fails only if there is no font.
    pub fn letter(&mut self, letter: &Letter) -> Result<Rc<Bitmap>> {
        let manner = (letter.font, letter.cells, letter.style);
        if let Some(dots) = letter.text().and_then(|text| self.letters.get(&manner)?.get(text)) {
            return Ok(dots.clone());
        }
        let dots = Rc::new(self.draw(letter)?);
        if let Some(text) = letter.text() {
            self.kept_dots += dots.width().0 * dots.height();
            if self.kept_dots > KEPT_DOTS {
                (self.letters, self.kept_dots) = (HashMap::new(), 0);
            }
            self.letters.entry(manner).or_default().insert(text.to_owned(), dots.clone());
        }
        Ok(dots)
    }

    fn draw(&mut self, letter: &Letter) -> Result<Bitmap> {
        let (Style { scale, spacing, underline, .. }, (width, height)) = (letter.style, letter.body());
        let whole = Rect { x: Span::new(0, spacing[0] + width + spacing[1]), y: Span::new(0, height) };
        let mut dots = Bitmap::new(Dots(whole.width() as usize));
        dots.resize(height as usize);
        // A bold letter is struck again, a dot further on.
        let strikes = spacing[0]..=spacing[0] + scale.across * i32::from(letter.style.is_bold);
        match (&letter.face, boxes::dots(letter)) {
            (_, Some(drawn)) => dots = drawn,
            (Face::Text(text), _) if text.trim().is_empty() => {}
            (Face::Text(_), _) => {
                let plain = self
                    .typeface
                    .dots(&Letter { style: Style { is_bold: false, ..letter.style }, ..letter.clone() })?;
                strikes.for_each(|x| stamp(&mut dots, &plain, Scale::ONE, 0, (x, 0)));
            }
            (Face::Defined(defined), _) => strikes.for_each(|x| stamp(&mut dots, defined, scale, 0, (x, 0))),
        }
        fill(&mut dots, Rect { y: Span::new(height - underline, height), ..whole });
        Ok(if letter.style.is_reversed { reversed(&dots) } else { dots })
    }
}

/// A letter's rows in its line, with the white above and below it unless that is a feed or the rest of a page.
pub fn rows_with_gaps(element: &Element, line: &Line) -> Span {
    /// Rows: a longer white is a feed, and no part of the line.
    const LONGEST_GAP: i32 = 24;
    let (own, bottom) = (element.rect().y, line.rows.0 as i32);
    let reach = own.grown(LONGEST_GAP * element.as_letter().map_or(1, |letter| letter.style.scale.down));
    Span::new(if reach.start <= 0 { 0 } else { own.start }, if reach.end >= bottom { bottom } else { own.end })
}

/// What carries a box-drawing letter's upright arms on through the white above and below it in its line.
fn rules_through_gaps(element: &Element, line: &Line) -> Vec<Rect> {
    let Some(letter) = element.as_letter().filter(|letter| element.quarter_turns == 0 && !letter.style.is_reversed)
    else {
        return Vec::new();
    };
    let Some([up, down]) = boxes::upright_ends(letter) else { return Vec::new() };
    let (own, all) = (element.rect().y, rows_with_gaps(element, line));
    let gaps = [(up, Span::new(all.start, own.start)), (down, Span::new(own.end, all.end))].into_iter();
    gaps.flat_map(|(ends, y)| ends.into_iter().map(move |x| Rect { x: x.moved(element.x), y })).collect()
}

/// Adds `dots`, scaled and then turned, with the top left corner of the result at `corner`.
fn stamp(paper: &mut Bitmap, dots: &Bitmap, scale: Scale, quarter_turns: u8, corner: (i32, i32)) {
    let frame = (dots.width().0 as i32 * scale.across, dots.height() as i32 * scale.down);
    for (y, row) in (0..).zip(dots.rows()).filter(|(_, row)| !bitmap::is_white(row)) {
        for run in runs(row, dots.width().0) {
            let x = Span::new(run.start * scale.across, run.end * scale.across);
            let to = line::turned(Rect { x, y: Span::new(y * scale.down, (y + 1) * scale.down) }, quarter_turns, frame);
            fill(paper, Rect { x: to.x.moved(corner.0), y: to.y.moved(corner.1) });
        }
    }
}

/// The stretches of black among a row's first `width` dots.
pub fn runs(row: &[u8], width: usize) -> impl Iterator<Item = Span> {
    let mut x = 0;
    std::iter::from_fn(move || {
        let start = (x..width).find(|&x| bitmap::dot(row, x))?;
        x = (start..width).find(|&x| !bitmap::dot(row, x)).unwrap_or(width);
        Some(Span::new(start as i32, x as i32))
    })
}

/// Blackens as much of a box as is on the paper.
fn fill(paper: &mut Bitmap, rect: Rect) {
    for y in rect.y.start.max(0)..rect.y.end.min(paper.height() as i32) {
        for x in rect.x.start.max(0)..rect.x.end.min(paper.width().0 as i32) {
            paper.set(x as usize, y as usize);
        }
    }
}

fn reversed(dots: &Bitmap) -> Bitmap {
    let mut reversed = Bitmap::new(dots.width());
    dots.rows().for_each(|row| reversed.push(&row.iter().map(|byte| !byte).collect::<Vec<_>>()));
    reversed
}

#[cfg(test)]
mod tests;
