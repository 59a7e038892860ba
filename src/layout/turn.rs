//! Turns a page, which unlike everything else needs all of it in memory.

use image::{GrayImage, imageops};

use crate::{error::Result, limits};

pub fn check_size(width: usize, height: usize) -> Result<()> {
    limits::check("a turned page", width as u64 * height as u64, limits::IMAGE_PIXELS, "pixels")
}

/// Anticlockwise, which is CUPS's landscape.
pub fn turn(page: GrayImage, quarter_turns: usize) -> GrayImage {
    match quarter_turns {
        1 => imageops::rotate270(&page),
        2 => imageops::rotate180(&page),
        3 => imageops::rotate90(&page),
        _ => page,
    }
}
