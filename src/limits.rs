//! Holds every bound on outside input, and the checks that turn an excess into the document's error. A job can come
//! from anyone, and a few bytes of it can ask for any amount of memory, time or paper. Each bound is checked before
//! memory is allocated for it.

use std::time::Duration;

use crate::{
    error::{DocumentError, Error, Result},
    units::{Points, Rows},
};

/// Pixels across a raster page or an image: A3 at 1200 dpi.
pub const PAGE_WIDTH: u64 = 20_000;
/// Rows in one page: 250 m of paper at 203 dpi.
pub const PAGE_ROWS: u64 = 2_000_000;
/// Pixels in a raster page: the longest page at the width of a roll. Compressed, a few bytes can stand for them all.
pub const RASTER_PIXELS: u64 = 1_300_000_000;
/// Pixels in all the pages that are traced, which bounds the time before they print: 2,500 of A4.
pub const JOB_PIXELS: u64 = 10_000_000_000;
/// Rows in one copy of a job: 1 km of paper at 203 dpi.
pub const JOB_ROWS: u64 = 8_000_000;
/// What may be copied from a pipe to disk.
pub const PIPED_BYTES: u64 = 2 << 30;
/// Pages in one document.
pub const PAGES: u64 = 100_000;
/// Copies of one job.
pub const COPIES: u64 = 9_999;
/// Pixels in an image or a turned page, which are held in memory whole.
pub const IMAGE_PIXELS: u64 = 110_000_000;
/// An image's file, and also its decoded pixels. The same number bounds the pixels of all a PDF page's pictures.
pub const IMAGE_BYTES: u64 = 384 << 20;
/// One of a till's commands, which is held whole to be drawn. Also all that its macros run, and its kept pictures.
pub const TILL_COMMAND_BYTES: u64 = 16 << 20;
/// The longest white in a till's job: the 1016 mm that an Epson feeds at most for one command.
pub const TILL_FEED: Rows = Rows(8120);
/// Rows in one copy of a till's job: 100 m of paper at 203 dpi.
pub const TILL_ROWS: u64 = 800_000;
/// Dots in a till job's letters and pictures, which may lie on each other: the longest job twice over.
pub const TILL_DOTS: u64 = 1_000_000_000;
/// Letters and pictures in one line of a till's job, or one page of page mode.
pub const TILL_ELEMENTS: usize = 10_000;
/// A text file, which is held in memory whole.
pub const TEXT_BYTES: u64 = 8 << 20;
/// Lines in a text file, before any are wrapped.
pub const TEXT_LINES: u64 = 200_000;
/// Characters that share one letter's place. Unicode's own bound for safe streams is 30 combining marks.
pub const LETTER_CHARACTERS: u64 = 32;
/// Points across a PDF page: 200 inches, the largest that the format provides for.
const DOCUMENT_WIDTH: u64 = 14_400;
/// Points down a PDF page: 250 m.
pub const DOCUMENT_LENGTH: u64 = 708_661;
/// Square points in a PDF page, which bounds the time to draw it: A4's width for the whole length.
const DOCUMENT_AREA: u64 = 500_000_000;
/// A PDF, which is held in memory whole.
pub const PDF_BYTES: u64 = 512 << 20;
/// One page's content, once it is inflated.
pub const CONTENT_BYTES: u64 = 256 << 20;
/// Glyphs, items and parts of paths on one page. The longest page, full of small print, has 3,400,000 glyphs.
pub const PAGE_OBJECTS: u64 = 5_000_000;
/// Forms within forms, and likewise patterns, masks and drawn glyphs. The library would stop at 50, without a word.
pub const FORM_NESTING: u64 = 40;
/// Clips within clips, boxes aside, and tags within tags.
pub const NESTING: u64 = 1_000;
/// The longest that reading or painting may go without giving anything. A receipt's page takes a hundredth of a second.
pub const PAGE_TIME: Duration = Duration::from_secs(20);
/// The longest that a renderer may be waited for in one run through a document.
pub const DOCUMENT_TIME: Duration = Duration::from_secs(600);
/// The address space of the PDF interpreter, Ghostscript or Poppler, and the size of each file that it writes.
pub const RENDERER_BYTES: u64 = 1 << 30;
/// All that a renderer may write to its standard error.
pub const MESSAGE_BYTES: u64 = 16 << 20;

/// Refuses `found` units of `what` if that is more than `limit`.
pub fn check(what: &str, found: u64, limit: u64, unit: &'static str) -> Result<()> {
    if found > limit {
        return Err(DocumentError::TooLarge { what: what.to_owned(), found, limit, unit }.into());
    }
    Ok(())
}

/// Refuses `what` once it has been found to have more than `limit` units, with no knowing how many more.
pub fn check_count(what: &'static str, found: u64, limit: u64, unit: &'static str) -> Result<()> {
    if found > limit { Err(DocumentError::TooMany { what, limit, unit }.into()) } else { Ok(()) }
}

/// Refuses `what` once it has taken longer than `limit`.
pub fn check_time(what: &'static str, taken: Duration, limit: Duration) -> Result<()> {
    if taken > limit {
        Err(DocumentError::TooCostly { what, limit: limit.as_secs(), unit: "seconds" }.into())
    } else {
        Ok(())
    }
}

/// Refuses `what` once it has taken more than `limit` bytes, with no knowing how many more it would.
pub fn check_cost(what: &'static str, bytes: u64, limit: u64) -> Result<()> {
    if bytes > limit { Err(too_costly(what, limit)) } else { Ok(()) }
}

/// The error for `what` having needed more than `bytes`, which it gives in MiB.
pub fn too_costly(what: &'static str, bytes: u64) -> Error {
    DocumentError::TooCostly { what, limit: bytes >> 20, unit: "MiB" }.into()
}

/// Refuses a PDF or PostScript page that is too wide, too long or too large in area.
pub fn check_page(width: Points, length: Points) -> Result<()> {
    check("a page's width", width.0 as u64, DOCUMENT_WIDTH, "points")?;
    check("a page's length", length.0 as u64, DOCUMENT_LENGTH, "points")?;
    check("a page's area", (width.0 * length.0) as u64, DOCUMENT_AREA, "square points")
}
