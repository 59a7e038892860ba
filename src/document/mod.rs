//! Takes a job's file, finds what kind it is, and gives its pages. PDF and PostScript pages come as scenes, and images,
//! text and rasters as rows of grey. A till's own commands are only recognised here, and handed on.
//!
//! A document yields the selected pages once, in its own order. Their size and place on the paper are left to `layout`.

pub mod banner;
pub mod colour;
pub mod direct;
mod ending;
pub mod input;
pub mod kind;
pub mod pdf;
pub mod picture;
mod postscript;
pub mod raster;
mod refusal;
pub mod scene_spool;
mod subprocess;
pub mod temporary;
pub mod text;

use image::GrayImage;

use crate::{
    cancel::Cancel,
    error::{DocumentError, Error, Result},
    printer::{Options, Printer, Settings},
    request::Request,
    till::route::{self, Route},
};
use input::Input;
use kind::{Hint, Kind};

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
    /// Pixels of no certain size.
    Picture,
    /// Pixels that another program has made for a printer.
    Raster { dpi: usize },
    /// Text that has been set for this roll.
    Text,
}

/// Pages of grey rows.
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

    /// Whether another program has drawn the pages for the printer.
    fn is_raster(&self) -> bool {
        false
    }

    /// Whether the white between its lines of text may be widened.
    fn may_spread_lines(&self) -> bool {
        false
    }

    /// Whether the rows read so far show anything that a person could see.
    fn has_shown_ink(&self) -> bool {
        false
    }
}

/// Whether a row has ink that stands out from the rest of it, or is dark all along.
fn shows_ink(grey: &[u8]) -> bool {
    /// Levels: less is a tint that a screen hardly shows.
    const VISIBLE: u8 = 12;
    let (darkest, lightest) = grey.iter().fold((u8::MAX, 0), |(low, high), &pixel| (low.min(pixel), high.max(pixel)));
    lightest.saturating_sub(darkest) >= VISIBLE || darkest < u8::MAX / 2
}

/// What a file turns out to hold.
pub enum Content {
    /// An image, a text or a raster, as rows of grey.
    Pages(Box<dyn Document>),
    /// A PDF, or PostScript that has been made into one, as scenes.
    Drawings(Box<pdf::Pdf>),
    /// A till program's own commands, and what is to be done with them.
    Commands(Input, Route),
}

/// What opening a document takes besides the file.
pub struct Opener<'a> {
    /// The job's own options, each of which is warned of if it does nothing to the file.
    pub options: &'a Options,
    pub request: &'a Request,
    pub printer: &'a Printer,
    pub settings: &'a Settings,
    pub owner: &'a banner::Owner,
    pub cancel: &'a Cancel,
}

impl Opener<'_> {
    /// Opens the file with the reader for its kind, and warns of the options that do nothing to it. Fails if the kind
    /// is refused, or if the reader cannot start on the file.
    pub fn open(&self, input: Input, hint: Hint) -> Result<Content> {
        let Opener { options, request, printer, settings, owner, cancel } = *self;
        // Text in these encodings is full of control bytes.
        let is_wide =
            hint != Hint::Raw && request.text_encoding.is_some_and(|encoding| !encoding.is_ascii_compatible());
        let kind = match kind::of_file(&input, hint) {
            Ok(Kind::Commands) | Err(Error::Document(DocumentError::Unsupported { .. })) if is_wide => Kind::Text,
            kind => kind?,
        };
        kind::warn_of_ignored(options, kind);
        let selection = request.selection.clone();
        let drawings = |pdf, selection| Ok(Content::Drawings(Box::new(pdf::Pdf::open(pdf, selection, cancel)?)));
        Ok(Content::Pages(match kind {
            Kind::Commands => {
                let route = route::choose(&input.start(kind::SIGNATURE_BYTES)?, hint == Hint::Raw, printer, settings);
                kind::warn_of_ignored_by_commands(options, route, printer);
                return Ok(Content::Commands(input, route));
            }
            Kind::Raster => Box::new(raster::Raster::open(cancel.interruptible(input.file()?), selection)?),
            Kind::Pdf(junk) => return drawings(input.after(junk)?, selection),
            Kind::PostScript(junk) => return drawings(postscript::to_pdf(&input.after(junk)?, cancel)?, selection),
            Kind::Picture(format) => Box::new(picture::Picture::open(input, format, &selection)?),
            Kind::Text => Box::new(text::Text::new(&text::read(&input, request)?, request, printer, settings)?),
            Kind::Banner => {
                let banner = input.start(kind::SIGNATURE_BYTES)?;
                let text = banner::text(&String::from_utf8_lossy(&banner), owner, settings.width, printer.dpi);
                Box::new(text::Text::new(&text, &Request::default(), printer, settings)?)
            }
        }))
    }
}
