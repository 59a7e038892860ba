//! Bounds on outside input. Each is checked before memory is allocated for it.

use crate::error::{DocumentError, Result};

/// Pixels across a raster page or an image: A3 at 1200 dpi.
pub const PAGE_WIDTH: u64 = 20_000;
/// Rows in one page: 250 m of paper at 203 dpi.
pub const PAGE_ROWS: u64 = 2_000_000;
pub const PAGES: u64 = 100_000;
pub const COPIES: u64 = 9_999;
/// Pixels in an image or a turned page, which are held in memory whole.
pub const IMAGE_PIXELS: u64 = 110_000_000;
pub const IMAGE_BYTES: u64 = 384 << 20;
pub const TEXT_BYTES: u64 = 8 << 20;
pub const TEXT_LINES: u64 = 200_000;
/// Points across a PDF page: 200 inches, the largest that the format provides for.
pub const DOCUMENT_WIDTH: u64 = 14_400;
/// Points down a PDF page: 250 m.
pub const DOCUMENT_LENGTH: u64 = 708_661;

/// Square points in a PDF page, which bounds the time to draw it: A4's width for the whole length.
pub const DOCUMENT_AREA: u64 = 500_000_000;

/// Refuses `found` units of `what` if that is more than `limit`.
pub fn check(what: &str, found: u64, limit: u64, unit: &'static str) -> Result<()> {
    if found > limit {
        return Err(DocumentError::TooLarge { what: what.to_owned(), found, limit, unit }.into());
    }
    Ok(())
}
