//! Takes the strips of a Group 3 fax from a TIFF, and gives its pixels in black and white. The TIFF decoder lacks these
//! codings, so the PDF library's fax decoder reads them.

use hayro_ccitt::{DecodeSettings, Decoder, DecoderContext, EncodingMode};
use image::GrayImage;

use super::damaged;
use crate::{error::Result, page::WHITE};

/// How rows are coded.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coding {
    /// Each starts a byte, and has no code for its end.
    Huffman,
    OneDimensional,
    TwoDimensional,
}

struct Rows {
    width: usize,
    greys: Vec<u8>,
}

impl Decoder for Rows {
    fn push_row(&mut self, changes: &[u32]) {
        let (start, mut grey) = (self.greys.len(), WHITE);
        for end in changes.iter().map(|&x| self.width.min(x as usize)).chain([self.width]) {
            self.greys.resize(self.greys.len().max(start + end), grey);
            grey = WHITE - grey;
        }
    }
}

/// The page's pixels. Every strip but the last has `strip_rows` rows. Fails if the data is damaged or short.
pub fn decode<'a>(
    strips: impl Iterator<Item = &'a [u8]>,
    strip_rows: u32,
    (width, height): (u32, u32),
    coding: Coding,
) -> Result<GrayImage> {
    let mut rows = Rows { width: width as usize, greys: Vec::new() };
    for (strip, top) in strips.zip((0..height).step_by(strip_rows.max(1) as usize)) {
        let settings = DecodeSettings {
            columns: width,
            rows: strip_rows.min(height - top),
            end_of_block: false,
            end_of_line: coding != Coding::Huffman,
            rows_are_byte_aligned: coding == Coding::Huffman,
            encoding: if coding == Coding::TwoDimensional { EncodingMode::Group3_2D } else { EncodingMode::Group3_1D },
            strict: false,
        };
        hayro_ccitt::decode(strip, &mut rows, &mut DecoderContext::new(settings)).map_err(damaged)?;
    }
    GrayImage::from_raw(width, height, rows.greys).ok_or_else(|| damaged("the fax is cut short"))
}
