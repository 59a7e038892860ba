//! Takes a document whose pages are grey rows, and gives scenes that each hold one picture. So images and wide rasters
//! can go through tracing and layout just as a PDF's pages do.

use image::GrayImage;
use kurbo::{Affine, Size};

use super::slab::Slabs;
use crate::{
    document::{self, Document, Source},
    error::Result,
    limits,
    page::WHITE,
    scene::{Cover, Item, Page, Picture, Pixels, Scene, Tones, Unit},
};

/// How many pixels of a raster are traced together: a sheet of A4 at twice the head's resolution.
const SHEET_PIXELS: usize = 16_000_000;

/// The scenes of a page that has been started, and of all the pages after it. A long raster comes in slabs.
pub struct PixelScenes<'a> {
    document: &'a mut dyn Document,
    /// The page that is being read, and its rows so far.
    page: Option<(document::Page, Slabs)>,
    pixels: u64,
}

impl<'a> PixelScenes<'a> {
    /// `first` is the page that the document has just begun.
    pub fn new(document: &'a mut dyn Document, first: document::Page) -> PixelScenes<'a> {
        PixelScenes { document, page: Some((first, Slabs::new(first, SHEET_PIXELS))), pixels: 0 }
    }

    fn read(&mut self) -> Result<Option<Scene>> {
        let (page, mut slabs) = match self.page.take() {
            Some(started) => started,
            None => match self.document.next_page()? {
                Some(page) => (page, Slabs::new(page, SHEET_PIXELS)),
                None => return Ok(None),
            },
        };
        let top = slabs.rows_read();
        let (greys, unit) = match page.source {
            Source::Raster { dpi } => (slabs.next(self.document)?, Unit::Dots { dpi }),
            Source::Picture | Source::Text => (self.document.read_whole(page)?, Unit::Pixels),
        };
        self.pixels += greys.len() as u64;
        limits::check("the job", self.pixels, limits::JOB_PIXELS, "pixels or more")?;
        let size = Size::new(page.width as f64, page.height as f64);
        let mut scene = Scene::new(Page { number: page.number, size, unit });
        scene.slab = top as f64..(top + greys.height() as usize) as f64;
        scene.items.push(picture(greys, unit));
        self.page = (!scene.is_last_of_page()).then_some((page, slabs));
        Ok(Some(scene))
    }
}

fn picture(greys: GrayImage, unit: Unit) -> Item {
    let is_two_level = unit != Unit::Pixels || greys.iter().all(|&pixel| pixel == 0 || pixel == WHITE);
    let tones = if is_two_level { Tones::TwoLevel } else { Tones::Mixed };
    Item::picture(Picture { greys: Pixels(greys), cover: Cover::All, transform: Affine::IDENTITY, tones })
}

impl Iterator for PixelScenes<'_> {
    type Item = Result<Scene>;

    fn next(&mut self) -> Option<Result<Scene>> {
        self.read().transpose()
    }
}
