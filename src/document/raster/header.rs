//! Takes the first bytes of a raster stream and the header of each page, and gives the page's size and pixel format.
//! Every number is checked before anything is allocated for it. A page's format also turns its raw rows into greys.

use crate::{
    error::{DocumentError, Result},
    limits,
    page::{WHITE, luma},
};

/// Byte offsets into a CUPS or PWG page header, from "CUPS Raster Format", table 1. Each field is 32 bits long, in the
/// stream's byte order.
mod cups {
    pub const RESOLUTION: usize = 276;
    pub const WIDTH: usize = 372;
    pub const HEIGHT: usize = 376;
    pub const BITS_PER_COLOUR: usize = 384;
    pub const BITS_PER_PIXEL: usize = 388;
    pub const BYTES_PER_LINE: usize = 392;
    pub const COLOUR_ORDER: usize = 396;
    pub const COLOUR_SPACE: usize = 400;
}

/// Offsets into an Apple page header, which starts with a byte each of bits a pixel and colour space.
mod apple {
    pub const WIDTH: usize = 12;
    pub const HEIGHT: usize = 16;
    pub const RESOLUTION: usize = 20;
}

/// How a stream is written, as its first four bytes say.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stream {
    /// Version 2 is compressed, and big-endian it is PWG raster.
    Cups { version: u8, big_endian: bool },
    /// Compressed like version 2.
    Apple,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Colour {
    /// Higher is lighter.
    Light,
    /// Higher is darker.
    Ink,
    Rgb,
}

/// One page's size and pixels.
#[derive(Clone, Copy)]
pub struct Format {
    pub width: usize,
    pub height: usize,
    pub dpi: usize,
    colour: Colour,
    /// In each colour of a pixel.
    bits: usize,
    big_endian: bool,
}

impl Stream {
    /// The kind of stream that starts with these bytes. `None` if they are no raster's signature.
    pub fn of(start: &[u8]) -> Option<Stream> {
        let (sign, big_endian) = match *start.first_chunk()? {
            [b'R', b'a', b'S', sign] => (sign, true),
            [sign, b'S', b'a', b'R'] => (sign, false),
            [b'U', b'N', b'I', b'R'] => return Some(Stream::Apple),
            _ => return None,
        };
        let version = b"t23".iter().position(|&known| known == sign)?;
        Some(Stream::Cups { version: version as u8 + 1, big_endian })
    }

    /// The bytes between the first four and the first page: the rest of Apple's name, and a page count.
    pub fn preamble_bytes(self) -> usize {
        if self == Stream::Apple { 8 } else { 0 }
    }

    /// The length of each page's header.
    pub fn header_bytes(self) -> usize {
        match self {
            Stream::Cups { version: 1, .. } => 420,
            Stream::Cups { .. } => 1796,
            Stream::Apple => 32,
        }
    }

    /// Whether rows are run-length coded.
    pub fn is_compressed(self) -> bool {
        matches!(self, Stream::Cups { version: 2, .. } | Stream::Apple)
    }

    /// Reads a whole page header. Fails if it passes a limit, contradicts itself or has a format that is not supported.
    /// `page` is the number for errors.
    pub fn format(self, header: &[u8], page: usize) -> Result<Format> {
        let big_endian = !matches!(self, Stream::Cups { big_endian: false, .. });
        let field = |offset: usize| {
            let bytes = std::array::from_fn(|index| header[offset + index]);
            u64::from(if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
        };
        let refuse = |fault: String| Err(DocumentError::RasterHeader { page, fault }.into());
        let [width, height, dpi] = match self {
            Stream::Cups { .. } => [cups::WIDTH, cups::HEIGHT, cups::RESOLUTION].map(field),
            Stream::Apple => [apple::WIDTH, apple::HEIGHT, apple::RESOLUTION].map(field),
        };
        limits::check(&format!("the width of page {page}"), width, limits::PAGE_WIDTH, "pixels")?;
        limits::check(&format!("the length of page {page}"), height, limits::PAGE_ROWS, "rows")?;
        limits::check(&format!("page {page}"), width * height, limits::RASTER_PIXELS, "pixels")?;
        if width == 0 || height == 0 {
            return refuse(format!("gives an empty size of {width} by {height}"));
        }
        let space = if self == Stream::Apple { header[1].into() } else { field(cups::COLOUR_SPACE) };
        let colour = match (self, space) {
            (Stream::Cups { .. }, 0 | 18) | (Stream::Apple, 0 | 4) => Colour::Light,
            (Stream::Cups { .. }, 3) => Colour::Ink,
            (Stream::Cups { .. }, 1 | 19 | 20) | (Stream::Apple, 1 | 3 | 5) => Colour::Rgb,
            _ => return refuse(format!("has unsupported colour space {space}: use grey, black or RGB")),
        };
        let channels = colour.channels() as u64;
        let bits = if self == Stream::Apple { u64::from(header[0]) / channels } else { field(cups::BITS_PER_COLOUR) };
        if !matches!((colour, bits), (_, 8 | 16) | (Colour::Light | Colour::Ink, 1 | 2 | 4)) {
            return refuse(format!("has an unsupported depth of {bits} bits a colour"));
        }
        let [width, height, dpi, bits] = [width, height, dpi, bits].map(|number| number as usize);
        let format = Format { width, height, dpi, colour, bits, big_endian };
        if self != Stream::Apple {
            let (pixel_bits, row_bytes) = (field(cups::BITS_PER_PIXEL), field(cups::BYTES_PER_LINE));
            if channels > 1 && field(cups::COLOUR_ORDER) != 0 {
                return refuse("has an unsupported colour order: colours must be chunked, not banded or planar".into());
            }
            if pixel_bits != bits as u64 * channels || row_bytes != format.row_bytes() as u64 {
                return refuse(format!(
                    "contradicts itself: {width} pixels of {channels} x {bits} bits, \
                     but {pixel_bits} bits a pixel and {row_bytes} bytes a line"
                ));
            }
        }
        Ok(format)
    }
}

impl Colour {
    fn channels(self) -> usize {
        if self == Colour::Rgb { 3 } else { 1 }
    }
}

impl Format {
    /// The length of one row once it is decompressed.
    pub fn row_bytes(self) -> usize {
        (self.width * self.colour.channels() * self.bits).div_ceil(8)
    }

    /// The unit that a compressed row counts in.
    pub fn pixel_bytes(self) -> usize {
        (self.colour.channels() * self.bits).div_ceil(8)
    }

    /// The raw byte that a white row is filled with.
    pub fn white_byte(self) -> u8 {
        if self.colour == Colour::Ink { 0 } else { WHITE }
    }

    /// Replaces `grey` with one decompressed row, at a byte a pixel with 0 for black.
    pub fn to_grey(self, raw: &[u8], grey: &mut Vec<u8>) {
        grey.clear();
        match self.bits {
            8 => grey.extend_from_slice(raw),
            16 => grey.extend(raw.iter().skip(usize::from(!self.big_endian)).step_by(2)),
            1 => raw.iter().for_each(|byte| grey.extend((0..8).map(|bit| ((byte << bit) as i8 >> 7) as u8))),
            bits => {
                let step = WHITE / ((1 << bits) - 1);
                for byte in raw {
                    grey.extend((0..8).step_by(bits).map(|shift| (byte << shift >> (8 - bits)) * step));
                }
            }
        }
        match self.colour {
            Colour::Light => {}
            Colour::Ink => grey.iter_mut().for_each(|pixel| *pixel = !*pixel),
            Colour::Rgb => (0..self.width).for_each(|x| grey[x] = luma(grey[3 * x], grey[3 * x + 1], grey[3 * x + 2])),
        }
        grey.truncate(self.width);
    }
}
