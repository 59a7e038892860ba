//! Takes a page that was made for the roll, which is plain text or a raster that fits, and sends its grey rows straight
//! to the page stage. Such a page needs no scene and no layout, so it prints dot for dot and is not held in memory
//! unless it must be turned.

use image::imageops;

use super::{Document, Page, Source};
use crate::{
    error::Result,
    limits,
    page::{PageSink, WHITE},
    units::{Dots, Rows},
};

/// Whether a page is printed dot for dot on paper of this width.
pub fn is_made_for_roll(page: Page, paper: Dots) -> bool {
    match page.source {
        Source::Text => true,
        Source::Raster { .. } => page.width <= paper.0,
        Source::Picture => false,
    }
}

/// Sends on a page that has just been started, from the paper's left edge. `quarter_turns` are anticlockwise, which is
/// CUPS's landscape. Whoever made a raster has turned it already.
pub fn print(
    document: &mut dyn Document,
    page: Page,
    quarter_turns: usize,
    paper: Dots,
    out: &mut dyn PageSink,
) -> Result<()> {
    let mut row = Vec::new();
    if quarter_turns == 0 || page.source != Source::Text {
        out.start_page(Rows(page.height))?;
        for _ in 0..page.height {
            if let Err(damage) = document.read_row(&mut row) {
                return out.end_page().and(Err(damage));
            }
            row.resize(paper.0, WHITE);
            out.push_row(&row)?;
        }
        return out.end_page();
    }
    limits::check("a turned page", page.width as u64 * page.height as u64, limits::IMAGE_PIXELS, "pixels")?;
    let upright = document.read_whole(page)?;
    let turned = if quarter_turns == 1 { imageops::rotate270(&upright) } else { imageops::rotate90(&upright) };
    out.start_page(Rows(turned.height() as usize))?;
    for greys in turned.chunks(turned.width().max(1) as usize) {
        greys.clone_into(&mut row);
        row.resize(paper.0, WHITE);
        out.push_row(&row)?;
    }
    out.end_page()
}
