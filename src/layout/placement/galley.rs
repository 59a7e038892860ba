//! Defines what placement makes. A galley, as in typesetting, is matter that has been set but has no final position
//! yet: pieces of the page, each with its size and place in dots. Each block is set as a galley, and those are moved
//! and piled up to make the page.

use crate::layout::content::{InkPiece, Item, Rule, Word};
use crate::layout::step::{Step, Steps};
use crate::rect::{Axis, Rect, Span};

/// Pieces that have been set, and what it took.
#[derive(Default)]
pub struct Galley<'a> {
    pub pieces: Vec<Piece<'a>>,
    pub steps: Steps,
}

/// A word, a figure or a rule in its place.
#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub part: Part<'a>,
    /// Dots for each step of the page.
    pub scale: f64,
    /// The box that it takes, in dots.
    pub to: Rect,
}

/// What a piece is.
#[derive(Clone, Copy)]
pub enum Part<'a> {
    /// `left` is where it starts to a fraction of a dot, and `baseline` the row below its letters.
    Word { fragment: Fragment<'a>, left: f64, baseline: i32 },
    /// A bar code, a quarter turn clockwise.
    Turned(&'a Item),
    /// It fills its box. With no rule of the page's, it is a plain one.
    Rule(Option<&'a Rule>),
    /// It only keeps other things out of its box.
    White,
}

/// A word, or part of one that is longer than a line.
#[derive(Clone, Copy)]
pub struct Fragment<'a> {
    pub item: &'a Item,
    /// Its box on the page, in steps.
    pub from: Rect,
    pub ink: &'a [InkPiece],
}

impl<'a> Fragment<'a> {
    /// All of a word.
    pub fn of(item: &'a Item, word: &'a Word) -> Fragment<'a> {
        Fragment { item, from: word.rect, ink: &word.ink }
    }

    /// The fragment as a piece that starts at `left`, with its item's baseline on row `baseline`.
    pub fn at(self, left: f64, baseline: i32, scale: f64) -> Piece<'a> {
        let row = |y: i32| f64::from(baseline) + f64::from(y - self.item.baseline) * scale;
        let x = Span::new(left.round() as i32, (left + f64::from(self.from.width()) * scale).round() as i32);
        let y = Span::new(row(self.from.y.start).floor() as i32, row(self.from.y.end).ceil() as i32);
        Piece { part: Part::Word { fragment: self, left, baseline }, scale, to: Rect { x, y } }
    }
}

impl<'a> Piece<'a> {
    /// A rule over `length`, whose near edge is at `place`.
    pub fn rule(rule: &'a Rule, length: Span, place: i32, scale: f64) -> Piece<'a> {
        let thickness = (f64::from(rule.rect.along(rule.axis).height()) * scale).round().max(1.0) as i32;
        let to = Rect { x: length, y: Span::new(place, place + thickness) }.along(rule.axis);
        Piece { part: Part::Rule(Some(rule)), scale, to }
    }

    /// A rule that the page did not have.
    pub fn plain_rule(axis: Axis, length: Span, thickness: Span) -> Piece<'a> {
        Piece { part: Part::Rule(None), scale: 1.0, to: Rect { x: length, y: thickness }.along(axis) }
    }

    /// Room that is kept white.
    pub fn white(to: Rect) -> Piece<'a> {
        Piece { part: Part::White, scale: 1.0, to }
    }

    /// The item that the piece is a part of. Rules and white have none.
    pub fn item(&self) -> Option<&'a Item> {
        match self.part {
            Part::Word { fragment, .. } => Some(fragment.item),
            Part::Turned(item) => Some(item),
            Part::Rule(_) | Part::White => None,
        }
    }
}

impl<'a> Galley<'a> {
    /// A galley of just one piece.
    pub fn of(piece: Piece<'a>) -> Galley<'a> {
        Galley { pieces: vec![piece], ..Galley::default() }
    }

    /// The box around its pieces.
    pub fn extent(&self) -> Option<Rect> {
        Rect::around(self.pieces.iter().map(|piece| piece.to))
    }

    /// The row below all its pieces.
    pub fn bottom(&self) -> i32 {
        self.extent().map_or(0, |extent| extent.y.end)
    }

    /// The same galley, with a note that `step` was taken to make it.
    pub fn with_step(mut self, step: Step) -> Galley<'a> {
        self.steps.insert(step);
        self
    }

    /// Adds another galley, moved right and down.
    pub fn add(&mut self, other: Galley<'a>, right: i32, down: i32) {
        self.steps.extend(other.steps);
        self.pieces.extend(other.pieces.into_iter().map(|mut piece| {
            piece.to = Rect { x: piece.to.x.moved(right), y: piece.to.y.moved(down) };
            if let Part::Word { left, baseline, .. } = &mut piece.part {
                (*left, *baseline) = (*left + f64::from(right), *baseline + down);
            }
            piece
        }));
    }
}

/// Galleys one under another.
#[derive(Default)]
pub struct Pile<'a> {
    pub galley: Galley<'a>,
    /// The row below them all.
    pub bottom: i32,
}

impl<'a> Pile<'a> {
    /// Adds a galley below the rest, after `gap` white rows unless it is the first. An empty galley adds nothing.
    pub fn push(&mut self, galley: Galley<'a>, gap: i32) {
        if let Some(extent) = galley.extent() {
            self.push_rows(galley, extent.y, gap);
        }
    }

    /// Like `push`, but with room for the tails of letters whether there are any or not, so that lines come at one
    /// pitch.
    pub fn push_lines(&mut self, galley: Galley<'a>, gap: i32) {
        /// Capital heights below the baseline.
        const TAIL: f64 = 0.3;
        let rows = galley.pieces.iter().map(|piece| match (piece.part, piece.item().and_then(Item::as_text)) {
            (Part::Word { baseline, .. }, Some(text)) => {
                let line = Span::nearest(-text.size * piece.scale, TAIL * text.size * piece.scale);
                piece.to.y.union(line.moved(baseline))
            }
            _ => piece.to.y,
        });
        if let Some(rows) = rows.reduce(Span::union) {
            self.push_rows(galley, rows, gap);
        }
    }

    fn push_rows(&mut self, galley: Galley<'a>, rows: Span, gap: i32) {
        let top = if self.galley.pieces.is_empty() { 0 } else { self.bottom + gap };
        self.galley.add(galley, 0, top - rows.start);
        self.bottom = top + rows.length();
    }

    /// Draws a plain rule `width` dots long, `gap` rows below the pile, unless the pile is empty.
    pub fn rule_off(&mut self, gap: i32, width: i32) {
        if !self.galley.pieces.is_empty() {
            self.push(Galley::of(Piece::plain_rule(Axis::Across, Span::new(0, width), Span::new(0, 1))), gap);
        }
    }
}
