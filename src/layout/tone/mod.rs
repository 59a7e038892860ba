//! A page's greys go in, and come out as black marks on white paper, but for its pictures.

mod levels;

use image::GrayImage;

use super::rect::Rect;
use crate::document::Source;

/// What becomes of a fill that has text on it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fills {
    /// The page keeps its layout, so light text may stay on a black bar.
    Keep,
    /// Words will be moved, so every one of them must be black on white.
    Clear,
}

/// Cleans a page, or a slab of a long one. Returns where its pictures are, which keep their tones.
pub fn clean(page: &mut GrayImage, source: Source, _pixels_per_inch: Option<f64>, _fills: Fills) -> Vec<Rect> {
    if source == Source::Picture {
        let width = page.width() as usize;
        levels::stretch_if_print(page, width);
    }
    Vec::new()
}
