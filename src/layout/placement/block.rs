//! What arranging makes: pieces of the page, each with its size and place on the roll. Places are in dots.

use crate::layout::account::{Step, Steps};
use crate::layout::content::{Item, Mark, Rule, Word};
use crate::rect::{Rect, Span};

#[derive(Default)]
pub struct Block<'a> {
    pub pieces: Vec<Piece<'a>>,
    pub steps: Steps,
}

#[derive(Clone, Copy)]
pub struct Piece<'a> {
    pub part: Part<'a>,
    /// Dots for each step of the page.
    pub scale: f64,
    pub to: Rect,
}

#[derive(Clone, Copy)]
pub enum Part<'a> {
    /// `left` is where it starts to a fraction of a dot, and `baseline` the row below its letters.
    Word { cutting: Cutting<'a>, left: f64, baseline: i32 },
    /// A bar code, a quarter turn clockwise.
    Turned(&'a Item),
    /// It fills its box. With no rule of the page's, it is a plain one.
    Rule(Option<&'a Rule>),
}

/// A word, or part of one that is longer than a line.
#[derive(Clone, Copy)]
pub struct Cutting<'a> {
    pub item: &'a Item,
    pub from: Rect,
    pub marks: &'a [Mark],
}

impl<'a> Cutting<'a> {
    pub fn of(item: &'a Item, word: &'a Word) -> Cutting<'a> {
        Cutting { item, from: word.rect, marks: &word.marks }
    }

    pub fn at(self, left: f64, baseline: i32, scale: f64) -> Piece<'a> {
        let row = |y: i32| f64::from(baseline) + f64::from(y - self.item.baseline) * scale;
        let x = Span::new(left.round() as i32, (left + f64::from(self.from.width()) * scale).round() as i32);
        let y = Span::new(row(self.from.y.start).floor() as i32, row(self.from.y.end).ceil() as i32);
        Piece { part: Part::Word { cutting: self, left, baseline }, scale, to: Rect { x, y } }
    }
}

impl<'a> Piece<'a> {
    /// A rule over `length`, whose near edge is at `place`.
    pub fn rule(rule: &'a Rule, length: Span, place: i32, scale: f64) -> Piece<'a> {
        let thickness = (f64::from(rule.rect.along(rule.axis).height()) * scale).round().max(1.0) as i32;
        let to = Rect { x: length, y: Span::new(place, place + thickness) }.along(rule.axis);
        Piece { part: Part::Rule(Some(rule)), scale, to }
    }

    pub fn item(&self) -> Option<&'a Item> {
        match self.part {
            Part::Word { cutting, .. } => Some(cutting.item),
            Part::Turned(item) => Some(item),
            Part::Rule(_) => None,
        }
    }
}

impl<'a> Block<'a> {
    pub fn extent(&self) -> Option<Rect> {
        Rect::around(self.pieces.iter().map(|piece| piece.to))
    }

    pub fn did(mut self, step: Step) -> Block<'a> {
        self.steps.insert(step);
        self
    }

    /// Adds another block, moved right and down.
    pub fn add(&mut self, other: Block<'a>, right: i32, down: i32) {
        self.steps.extend(other.steps);
        self.pieces.extend(other.pieces.into_iter().map(|mut piece| {
            piece.to = Rect { x: piece.to.x.moved(right), y: piece.to.y.moved(down) };
            if let Part::Word { left, baseline, .. } = &mut piece.part {
                (*left, *baseline) = (*left + f64::from(right), *baseline + down);
            }
            piece
        }));
    }

    /// Draws a plain rule along the bottom, after some white rows.
    pub fn rule_off(&mut self, gap: i32, width: i32) {
        let top = self.extent().map_or(0, |extent| extent.y.end) + gap;
        let to = Rect { x: Span::new(0, width), y: Span::new(top, top + 1) };
        self.pieces.push(Piece { part: Part::Rule(None), scale: 1.0, to });
    }
}

/// Blocks one under another.
#[derive(Default)]
pub struct Pile<'a> {
    pub block: Block<'a>,
    /// The row below them all.
    pub bottom: i32,
}

impl<'a> Pile<'a> {
    /// `gap` is the white rows above it, unless it is the first.
    pub fn push(&mut self, block: Block<'a>, gap: i32) {
        let Some(extent) = block.extent() else { return };
        let top = if self.block.pieces.is_empty() { 0 } else { self.bottom + gap };
        self.block.add(block, 0, top - extent.y.start);
        self.bottom = top + extent.height();
    }
}
