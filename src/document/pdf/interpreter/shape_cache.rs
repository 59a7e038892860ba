//! Remembers which shape of the scene stands for each glyph that a page has drawn. A glyph with its size and its pen
//! goes in, and the shape's index comes out, so each outline is made and sent only once a page.

use hayro_interpret::font::GlyphIdentifier;
use kurbo::Affine;
use rustc_hash::FxHashMap;

use crate::scene::Colour;

/// The shapes that a page has used so far.
#[derive(Default)]
pub struct ShapeCache {
    /// The index of each among the scene's shapes.
    pub shapes: FxHashMap<Key, u32>,
    /// The last run if it was filled. The library draws text that is filled and stroked twice.
    pub filled: Option<Filled>,
}

/// All that decides a shape: two glyphs with one key are drawn alike.
#[derive(PartialEq, Eq, Hash)]
pub struct Key {
    pub glyph: Identity,
    pub code: u32,
    /// The bits of its transform, and of its stroke's width if it has one.
    pub transform: [u32; 4],
    pub pen: Pen,
}

/// Which glyph of which font it is.
#[derive(PartialEq, Eq, Hash)]
pub enum Identity {
    /// With its text where a font is missing, as the glyph's number may then not say which letter it is.
    Outline(GlyphIdentifier, Option<String>),
    /// A Type 3 glyph, by the library's key for it.
    Program(u128),
}

/// How an outline is painted. `Bold` is filled and stroked, and each number is the bits of the stroke's width.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pen {
    Fill,
    Stroke(u32),
    Bold(u32),
}

/// A run that has just been filled. If the same run is stroked next, both are replaced by one bold run.
pub struct Filled {
    pub start: Affine,
    pub colour: Colour,
    /// What takes it out again: how many items there were, and how many glyphs the last of them had.
    pub items: usize,
    pub glyphs: usize,
}

impl ShapeCache {
    /// Notes that something else has been drawn since the last run, so a stroke cannot belong to it.
    pub fn forget_last_run(&mut self) {
        self.filled = None;
    }
}
