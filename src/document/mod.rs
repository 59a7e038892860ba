//! A file goes in, and pages of grey rows come out: PDF, PostScript, images, text and raster.
//!
//! A document draws the pages that a job selects, in its own order. Their size and place are `layout`'s business.

pub mod banner;
mod ghostscript;
pub mod input;
pub mod kind;
mod paged;
mod pdf;
mod picture;
pub mod raster;
mod subprocess;
pub mod text;

use image::GrayImage;

use crate::{
    cancel::Cancel,
    error::{DocumentError, Result},
    printer::{Printer, Settings},
    request::Request,
};
use input::Input;

/// Enough to hold any type's signature, and the junk that some programs put before a PDF's.
const SIGNATURE_BYTES: u64 = 1024;

/// A page whose rows are ready to be read. Its size is in pixels.
#[derive(Clone, Copy)]
pub struct Page {
    /// In the document, from 1.
    pub number: usize,
    pub width: usize,
    pub height: usize,
    pub source: Source,
}

/// What a page's pixels stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// Outlines, drawn at the head's resolution times a zoom, and so as sharp at one size as at another.
    Drawing,
    /// Pixels of no certain size.
    Picture,
    /// Pixels that another program has made for a printer.
    Raster { dpi: usize },
    /// Text that has been set for this roll.
    Text,
}

pub trait Document {
    /// Starts the next page, skipping any rows of the last that were not read.
    fn next_page(&mut self) -> Result<Option<Page>>;

    /// Replaces `grey` with the page's next row.
    fn read_row(&mut self, grey: &mut Vec<u8>) -> Result<()>;

    /// All of a page that has just been started.
    fn read_whole(&mut self, page: Page) -> Result<GrayImage> {
        let (mut whole, mut row) = (GrayImage::new(page.width as u32, page.height as u32), Vec::new());
        for pixels in whole.chunks_mut(page.width) {
            self.read_row(&mut row)?;
            pixels.copy_from_slice(&row);
        }
        Ok(whole)
    }

    /// Makes `page` the next again, drawn at `zoom` if it is a drawing. The first call must come as the page starts,
    /// and later ones must name the same page. Only drawings and rasters are ever read twice.
    fn back_to(&mut self, _page: Page, _zoom: f64) -> Result<()> {
        unreachable!("pictures and text are placed without being measured")
    }

    /// Every selected page, if their sizes are known without drawing them.
    fn outline(&self) -> Option<Vec<Page>> {
        None
    }

    /// Call when all has been printed, to hear of damage that did not stop the reading.
    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}

/// Opens a file by what it holds. `claimed_type` is the MIME type that CUPS gave it, perhaps from its name alone.
pub fn open(
    input: Input,
    claimed_type: &str,
    request: &Request,
    printer: &Printer,
    settings: &Settings,
    cancel: &Cancel,
) -> Result<Box<dyn Document>> {
    let start = input.start(SIGNATURE_BYTES)?;
    let has_line = |mark: &[u8]| start.split(|&byte| byte == b'\n' || byte == b'\r').any(|line| line.starts_with(mark));
    let claims = |kind: &str| claimed_type.contains(kind);
    let selection = request.selection.clone();
    Ok(if start.is_empty() {
        return Err(DocumentError::Empty.into());
    } else if raster::has_signature(&start) {
        Box::new(raster::Raster::open(cancel.interruptible(input.file()?), selection)?)
    } else if start.starts_with(b"%PDF-") || claims("pdf") {
        Box::new(paged::Paged::pdf(input, selection, printer.dpi, cancel)?)
    } else if start.starts_with(b"%!")
        || start.starts_with(b"\x04%!")
        || claims("postscript")
        || start.starts_with(b"\x1B%-12345X") && has_line(b"%!")
    {
        Box::new(paged::Paged::postscript(input, selection, printer.dpi, cancel))
    } else if let Ok(kind::Kind::Picture(format)) = kind::of_file(&input, kind::Hint::None) {
        Box::new(picture::Picture::open(input, format, &selection)?)
    } else {
        Box::new(text::Text::new(&text::read(&input, request)?, request, printer, settings)?)
    })
}
