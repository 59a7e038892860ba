//! Takes a page's ink, and reads its level glyphs as lines, made of cells, made of words. Each word knows where it was
//! on the page and where it is on the paper, which is what the checks compare. Thresholds are in ems.

use std::ops::{Range, RangeInclusive};

use kurbo::{Affine, Point, Rect};
use unicode_bidi::{BidiClass, bidi_class};

use super::ink::{self, InkPiece, PageInk};
use crate::{
    figures,
    scene::{Direction, Reading},
};

/// Baselines this near are one.
const LEVEL: f64 = 0.3;
/// The narrowest gap between two words, and between two cells.
const BLANK: f64 = 0.2;
const GUTTER: f64 = 0.9;
/// Glyphs that have moved this far from each other are no longer one word.
const TORN: f64 = 0.3;
/// A number may have so many letters, for its currency or its unit.
const MOST_LETTERS_IN_A_NUMBER: usize = 3;

/// A page's text.
#[derive(Default)]
pub struct Text {
    /// Line by line, from the left.
    pub words: Vec<Word>,
    pub cells: Vec<Cell>,
    /// The cells of each line, from the top.
    pub lines: Vec<Range<usize>>,
}

/// Glyphs that stood together, and still do.
pub struct Word {
    /// Its box on the page. The baseline and the em are in the page's unit too.
    pub from: Rect,
    pub baseline: f64,
    pub em: f64,
    /// Empty if it is not known.
    pub text: String,
    /// The box of each glyph.
    pub glyphs: Vec<Rect>,
    /// A transform from the page to the paper for each time that the word prints.
    pub places: Vec<Affine>,
    /// The index of its cell.
    pub cell: usize,
    /// Whether there was no blank between it and the word before.
    pub is_broken_off: bool,
}

/// Words with no more than blanks between them.
pub struct Cell {
    pub words: Range<usize>,
    pub from: Rect,
    pub line: usize,
    pub kind: Kind,
    /// Where its first and last glyphs come in the order that the page is painted, unless they were traced.
    pub paint_order: Option<RangeInclusive<usize>>,
}

/// What a cell holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Words,
    Number,
    /// A number with decimals.
    Amount,
}

/// Where one copy of a word or a cell is on the paper, in dots.
#[derive(Clone, Copy)]
pub struct Position {
    pub rect: Rect,
    /// The baseline of its first line.
    pub baseline: f64,
    pub em: f64,
}

impl Text {
    /// Reads the text of a page. Glyphs that have no place, or have been turned, are left out.
    pub fn of(ink: &PageInk) -> Text {
        let mut glyphs: Vec<Glyph> = Vec::new();
        for piece in &ink.all {
            let is_level = piece.glyph.is_some_and(|it| it.run.is_level() && ink.scene.shape(it.glyph).advance > 0.0);
            if is_level && piece.places.first().is_some_and(|at| at.as_coeffs()[0] > 0.0) {
                glyphs.extend(Glyph::of(piece, glyphs.len(), ink));
            }
        }
        glyphs.sort_by(|one, other| one.origin.y.total_cmp(&other.origin.y));
        let states_blanks = ink.all.iter().any(|piece| piece.glyph.is_some_and(|letter| letter.follows_blank));
        let (mut text, mut rest) = (Text::default(), &mut glyphs[..]);
        while let Some(first) = rest.first() {
            let lowest = first.origin.y + LEVEL * first.em;
            let line;
            (line, rest) = rest.split_at_mut(rest.partition_point(|glyph| glyph.origin.y <= lowest).max(1));
            line.sort_by(|one, other| one.origin.x.total_cmp(&other.origin.x));
            text.add_line(line, &ink.vertical_rules, states_blanks);
        }
        text
    }

    /// Adds a line of glyphs, from the left. `states_blanks` says that the file has glyphs for the blanks between
    /// words.
    fn add_line(&mut self, glyphs: &[Glyph], vertical_rules: &[Rect], states_blanks: bool) {
        let first_cell = self.cells.len();
        for cell in glyphs.chunk_by(|left, right| left.shares_cell_with(right, vertical_rules, states_blanks)) {
            let first_word = self.words.len();
            for word in cell.chunk_by(Glyph::is_next_letter) {
                for (index, part) in word.chunk_by(Glyph::has_stayed_by).enumerate() {
                    self.words.push(Word::of(part, self.cells.len(), index > 0));
                }
            }
            let (words, from) = (first_word..self.words.len(), around(cell.iter().map(|glyph| glyph.piece.from)));
            let stated = || cell.iter().filter(|glyph| glyph.starts_word.is_none()).map(|glyph| glyph.paint_order);
            let paint_order = stated().min().zip(stated().max()).map(|(first, last)| first..=last);
            let kind = Kind::of(&self.words[words.clone()]);
            self.cells.push(Cell { kind, words, from, line: self.lines.len(), paint_order });
        }
        self.lines.push(first_cell..self.cells.len());
    }

    /// A cell's words from the left.
    pub fn words_of(&self, cell: &Cell) -> &[Word] {
        &self.words[cell.words.clone()]
    }

    /// The cells on the line that a cell is on.
    pub fn line_of(&self, cell: &Cell) -> &[Cell] {
        &self.cells[self.lines[cell.line].clone()]
    }

    /// How many times all of a cell is on the paper.
    pub fn copies(&self, cell: &Cell) -> usize {
        self.words_of(cell).iter().map(|word| word.places.len()).min().unwrap_or(0)
    }

    /// Every copy of every cell, from the top of the paper.
    pub fn on_paper(&self) -> Vec<(&Cell, Position)> {
        let mut all: Vec<(&Cell, Position)> = Vec::new();
        for cell in &self.cells {
            all.extend((0..self.copies(cell)).map(|copy| (cell, self.position(cell, copy))));
        }
        all.sort_by(|one, other| one.1.baseline.total_cmp(&other.1.baseline));
        all
    }

    /// Where a cell is on the paper. `copy` must be less than its number of `copies`.
    pub fn position(&self, cell: &Cell, copy: usize) -> Position {
        let mut positions = self.words_of(cell).iter().map(|word| word.position(copy));
        let mut all = positions.next().expect("a cell has a word");
        for position in positions {
            all.rect = all.rect.union(position.rect);
            all.baseline = all.baseline.min(position.baseline);
        }
        all
    }
}

impl Cell {
    /// Whether the file paints this cell straight after `other`. Never so for traced text.
    pub fn is_painted_after(&self, other: &Cell) -> bool {
        self.paint_order
            .as_ref()
            .zip(other.paint_order.as_ref())
            .is_some_and(|(own, other)| *own.start() == other.end() + 1)
    }
}

fn around(rects: impl Iterator<Item = Rect>) -> Rect {
    rects.reduce(|all, next| all.union(next)).unwrap_or_default()
}

impl Word {
    fn of(glyphs: &[Glyph], cell: usize, is_broken_off: bool) -> Word {
        let boxes: Vec<Rect> = glyphs.iter().map(|glyph| glyph.piece.from).collect();
        Word {
            from: around(boxes.iter().copied()),
            baseline: glyphs[0].origin.y,
            em: glyphs[0].em,
            text: glyphs.iter().map(|glyph| glyph.text).collect(),
            glyphs: boxes,
            places: glyphs[0].piece.places.clone(),
            cell,
            is_broken_off,
        }
    }

    /// Where the word is on the paper. `copy` is an index into its `places`.
    pub fn position(&self, copy: usize) -> Position {
        let at = self.places[copy];
        let baseline = (at * Point::new(self.from.x0, self.baseline)).y;
        Position { rect: at.transform_rect_bbox(self.from), baseline, em: self.em * at.as_coeffs()[0] }
    }

    /// The way that the word runs, if all its letters agree.
    pub fn direction(&self) -> Option<Direction> {
        let has = |classes: &[BidiClass]| self.text.chars().any(|letter| classes.contains(&bidi_class(letter)));
        match (has(&[BidiClass::L]), has(&[BidiClass::R, BidiClass::AL])) {
            (true, false) => Some(Direction::LeftToRight),
            (false, true) => Some(Direction::RightToLeft),
            _ => None,
        }
    }
}

impl Position {
    /// Whether both are on one line of the paper.
    pub fn is_level_with(&self, other: &Position) -> bool {
        (self.baseline - other.baseline).abs() <= LEVEL * self.em.max(other.em)
    }

    /// Whether it is on an earlier line of the paper.
    pub fn is_above(&self, other: &Position) -> bool {
        self.baseline < other.baseline && !self.is_level_with(other)
    }
}

impl Kind {
    fn of(words: &[Word]) -> Kind {
        if words.iter().all(|word| word.text.is_empty()) {
            /// Parts of an em, so that a glyph's box is exact enough in whole numbers. A capital is 70 of them.
            const PARTS: f64 = 100.0;
            let scale = PARTS / words[0].em;
            let boxes = words.iter().flat_map(|word| &word.glyphs);
            let boxes: Vec<_> = boxes.map(|it| crate::rect::Rect::nearest(it.scale_from_origin(scale))).collect();
            let is_amount =
                figures::by_shape(&boxes, (words[0].baseline * scale) as i32, 70) == figures::Figures::Amount;
            return if is_amount && words.len() <= 2 { Kind::Amount } else { Kind::Words };
        }
        let signs: Vec<char> = words.iter().flat_map(|word| word.text.chars()).collect();
        let has_decimals = |end: usize| {
            let [.., unit, '.' | ',', tenth, last] = signs[..end] else { return false };
            [unit, tenth, last].iter().all(|it| it.is_numeric())
                && signs.get(end).is_none_or(|next| !next.is_numeric() && !".,".contains(*next))
        };
        if !signs.iter().any(|sign| sign.is_numeric())
            || signs.iter().filter(|sign| sign.is_alphabetic()).count() > MOST_LETTERS_IN_A_NUMBER
            || words.iter().any(|word| word.text.ends_with(figures::COLONS))
        {
            Kind::Words
        } else if (0..=signs.len()).any(has_decimals) {
            Kind::Amount
        } else {
            Kind::Number
        }
    }
}

/// A piece of ink that stands in a line of text.
struct Glyph<'a> {
    piece: &'a InkPiece<'a>,
    paint_order: usize,
    origin: Point,
    advance: f64,
    em: f64,
    text: &'a str,
    /// For one that was traced, whether a word starts with it.
    starts_word: Option<bool>,
}

impl<'a> Glyph<'a> {
    fn of(piece: &'a InkPiece<'a>, paint_order: usize, ink: &PageInk<'a>) -> Option<Glyph<'a>> {
        let (letter, shape) = (piece.glyph?, ink.scene.shape(piece.glyph?.glyph));
        let starts_word = (letter.run.reading != Reading::Stated).then_some(letter.follows_blank);
        let (origin, em) = (letter.run.place(letter.glyph), letter.run.size);
        Some(Glyph { piece, paint_order, origin, advance: shape.advance, em, text: &shape.text, starts_word })
    }

    fn ems_to(&self, next: &Glyph) -> f64 {
        (next.origin.x - self.origin.x - self.advance) / self.em.min(next.em)
    }

    /// Whether the gap before `right` is no gutter, and has no rule in it.
    fn shares_cell_with(&self, right: &Glyph, vertical_rules: &[Rect], states_blanks: bool) -> bool {
        let gap = self.ems_to(right);
        let is_one_run = std::ptr::eq(self.piece.item, right.piece.item);
        let has_blank = right.starts_word.is_some() || right.piece.glyph.is_some_and(|letter| letter.follows_blank);
        let gutter = if has_blank || !states_blanks { GUTTER } else { GUTTER / 2.0 };
        gap < BLANK && is_one_run
            || gap < gutter && !ink::is_ruled_between(vertical_rules, self.piece.from, right.piece.from)
    }

    fn is_next_letter(&self, next: &Glyph) -> bool {
        match next.starts_word {
            Some(starts_word) => !starts_word && std::ptr::eq(self.piece.item, next.piece.item),
            None => self.ems_to(next) < BLANK && !next.piece.glyph.is_some_and(|letter| letter.follows_blank),
        }
    }

    /// Whether `next` has moved with this glyph, in every copy.
    fn has_stayed_by(&self, next: &Glyph) -> bool {
        self.piece.places.len() == next.piece.places.len()
            && self.piece.places.iter().zip(&next.piece.places).all(|(&own, &other)| {
                (own * next.origin).distance(other * next.origin) < TORN * self.em * own.as_coeffs()[0]
            })
    }
}
