//! Remembers which shape of the scene stands for each glyph that a page has drawn. A glyph with its size and its pen
//! goes in, and the shape's index comes out, so each outline is made and sent only once a page.

use hayro_interpret::font::GlyphIdentifier;
use kurbo::Affine;
use rustc_hash::FxHashMap;

use crate::scene::Colour;

/// The shapes that a page has used so far.
#[derive(Default)]
pub struct ShapeCache {
    pub shapes: FxHashMap<Key, u32>,
    /// The last run if it was filled. The library draws text that is filled and stroked twice.
    pub filled: Option<Filled>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct Key {
    pub glyph: Identity,
    pub code: u32,
    /// The bits of its transform, and of its stroke's width if it has one.
    pub transform: [u32; 4],
    pub pen: Pen,
}

#[derive(PartialEq, Eq, Hash)]
pub enum Identity {
    Outline(GlyphIdentifier, Option<String>),
    Program(u128),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pen {
    Fill,
    Stroke(u32),
    Bold(u32),
}

pub struct Filled {
    pub start: Affine,
    pub colour: Colour,
    /// What takes it out again: how many items there were, and how many glyphs the last of them had.
    pub items: usize,
    pub glyphs: usize,
}

impl ShapeCache {
    /// Something else has been drawn since.
    pub fn forget_last_run(&mut self) {
        self.filled = None;
    }
}
