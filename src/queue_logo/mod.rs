//! Handles the picture that `tillroll setup --logo` puts at the top of each receipt. Setup has the image made ready
//! (`prepare`) and keeps it as greys (`store`). Each job then turns those greys into dots for its own paper, so the
//! logo works on any printer and nothing is written to the printer's flash.

mod prepare;
mod store;

use std::sync::Arc;

use image::{GrayImage, imageops};
use log::warn;

pub use prepare::prepare;
pub use store::Store;

use crate::{
    bitmap::Bitmap,
    error::Result,
    page::{Halftoning, PageSink, WHITE},
    printer::Settings,
    units::Rows,
};

/// The white between a logo and the first ink, about that between two lines of text.
pub const GAP: Rows = Rows(12);

/// Gives a job its queue's logo, if it has one and wants it. A copy that cannot be read is warned of, and left off.
pub fn attach(settings: &mut Settings, store: &Store) {
    if !settings.wants_queue_logo {
        return;
    }
    match store.read().and_then(|greys| greys.map(|greys| dots(&greys, settings)).transpose()) {
        Ok(None) => {}
        Ok(Some(dots)) => make_room(settings, dots),
        Err(cause) => warn!("the logo is left off ({cause}): set it again with `tillroll setup --logo FILE`"),
    }
}

/// A label keeps its length, so its content has that much less, though never under half.
fn make_room(settings: &mut Settings, dots: Bitmap) {
    if let Some(length) = &mut settings.label_length {
        if 2 * dots.height() > length.0 {
            return warn!("the logo is left off, as it would take over half of the label");
        }
        length.0 -= dots.height();
    }
    settings.queue_logo = Some(Arc::new(dots));
}

/// Centred on the job's paper, shrunk if that is narrower than it was at setup, and with the gap below it.
fn dots(greys: &GrayImage, settings: &Settings) -> Result<Bitmap> {
    let paper = settings.width.0 as u32;
    let shrunk = (greys.width() > paper).then(|| {
        let height = (u64::from(greys.height()) * u64::from(paper) / u64::from(greys.width())).max(1);
        imageops::thumbnail(greys, paper, height as u32)
    });
    let greys = shrunk.as_ref().unwrap_or(greys);
    let (width, left) = (greys.width() as usize, (paper - greys.width()) as usize / 2);
    let mut page = vec![WHITE; settings.width.0 * greys.height() as usize];
    for (row, own) in page.chunks_mut(settings.width.0).zip(greys.chunks(width)) {
        row[left..][..width].copy_from_slice(own);
    }
    let mut dots = Dots(Bitmap::new(settings.width));
    Halftoning::new(settings, &mut dots).push_page(&page)?;
    dots.0.resize(dots.0.height() + GAP.0);
    Ok(dots.0)
}

/// Gathers a page.
struct Dots(Bitmap);

impl PageSink for Dots {
    fn start_page(&mut self, _: Rows) -> Result<()> {
        Ok(())
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        self.0.push(row);
        Ok(())
    }

    fn end_page(&mut self) -> Result<()> {
        Ok(())
    }
}
