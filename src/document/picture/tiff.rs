//! Takes the bytes of a TIFF, and gives any of its pages as greys. The image decoder reads only the first page, and
//! only the usual kinds. This module reaches the other pages, and reads faxes, palettes, YCbCr and grey with alpha.

use std::{io::Cursor, ops::Range};

use ::tiff::{
    ColorType,
    decoder::{Decoder, DecodingResult, Limits, ifd::Value},
    tags::Tag,
};
use image::{DynamicImage, GrayAlphaImage, GrayImage, ImageFormat, RgbImage, imageops, metadata::Orientation};

use super::{check_size, damaged, fax, on_white, read};
use crate::{
    error::{DocumentError, Result},
    limits,
};

/// Values of PhotometricInterpretation.
const WHITE_IS_ZERO: u16 = 0;
const BLACK_IS_ZERO: u16 = 1;
const PALETTE: u16 = 3;
const Y_CB_CR: u16 = 6;
/// Of Compression: the first two kinds of fax, and JPEG, whose bits have one order only.
const HUFFMAN: u16 = 2;
const GROUP_3: u16 = 3;
const JPEG: u16 = 7;
/// Of FillOrder.
const LOW_BIT_FIRST: u16 = 2;
const T4_OPTIONS: Tag = Tag::Unknown(292);
/// Pixels are taken for square up to the first ratio, which a fine fax's 204 by 196 is within, and for a mistake
/// from the second.
const STRETCHES: Range<f64> = 1.05..8.0;

/// A whole TIFF file. The decoders read only the page that the header points to, so the header is pointed at each in
/// turn.
pub struct Tiff {
    bytes: Vec<u8>,
    /// Where each page's directory is.
    pages: Vec<u64>,
}

/// What a page's directory says.
struct Directory {
    size: (u32, u32),
    interpretation: u16,
    compression: u16,
    samples: u16,
    is_low_bit_first: bool,
    /// Where its strips or tiles are in the file.
    chunks: Vec<Range<usize>>,
    orientation: Orientation,
    /// A pixel's height over its width, once the page is upright.
    aspect: f64,
}

impl Tiff {
    /// Finds the pages among a file's images.
    pub fn new(bytes: Vec<u8>) -> Result<Tiff> {
        /// In NewSubfileType: a thumbnail, or a transparency mask.
        const NOT_A_PAGE: u32 = 0b101;
        let mut decoder = Decoder::new(Cursor::new(&bytes)).map_err(damaged)?;
        let mut pages = Vec::new();
        for images in 1.. {
            limits::check("the TIFF", images, limits::PAGES, "pages")?;
            let role = decoder.find_tag_unsigned::<u32>(Tag::NewSubfileType).map_err(damaged)?.unwrap_or(0);
            pages.extend(decoder.ifd_pointer().filter(|_| role & NOT_A_PAGE == 0).map(|pointer| pointer.0));
            if !decoder.more_images() {
                break;
            }
            decoder.next_image().map_err(damaged)?;
        }
        if pages.is_empty() { Err(DocumentError::NoPages("TIFF").into()) } else { Ok(Tiff { bytes, pages }) }
    }

    /// How many pages there are, without thumbnails and masks.
    pub fn page_count(&self) -> usize {
        self.pages.len()
    }

    /// Upright, on white, and with square pixels. Pages count from 1, and each can be read once.
    pub fn page(&mut self, number: usize) -> Result<GrayImage> {
        let offset = self.pages[number - 1];
        // The pointer is as many bytes long as it is from the start.
        self.write(self.pointer_bytes()..2 * self.pointer_bytes(), offset);
        let page = self.directory()?;
        check_size(page.size.0, page.size.1, 0)?;
        if page.is_low_bit_first && page.compression != JPEG {
            page.chunks
                .iter()
                .for_each(|chunk| self.bytes[chunk.clone()].iter_mut().for_each(|byte| *byte = byte.reverse_bits()));
        }
        let mut image = match (page.compression, page.interpretation, page.samples) {
            (HUFFMAN | GROUP_3, ..) => self.fax(&page)?.into(),
            (_, PALETTE, _) => self.indexed(offset, &page)?.into(),
            (_, Y_CB_CR, _) | (_, BLACK_IS_ZERO, 2) => self.first_channel(&page)?,
            _ => return stretched(read(Cursor::new(&self.bytes), ImageFormat::Tiff)?, page.aspect),
        };
        image.apply_orientation(page.orientation);
        stretched(on_white(image), page.aspect)
    }

    fn pointer_bytes(&self) -> usize {
        const BIG_TIFF: u8 = 43;
        if self.bytes[2..4].contains(&BIG_TIFF) { 8 } else { 4 }
    }

    fn write(&mut self, place: Range<usize>, number: u64) {
        let is_big_endian = self.bytes[0] == b'M';
        let Some(field) = self.bytes.get_mut(place) else { return };
        field.copy_from_slice(&number.to_le_bytes()[..field.len()]);
        if is_big_endian {
            field.reverse();
        }
    }

    fn decoder(&self) -> Result<Decoder<Cursor<&[u8]>>> {
        let mut memory = Limits::default();
        memory.decoding_buffer_size = limits::IMAGE_BYTES as usize;
        Ok(Decoder::new(Cursor::new(&self.bytes[..])).map_err(damaged)?.with_limits(memory))
    }

    fn directory(&self) -> Result<Directory> {
        let mut decoder = self.decoder()?;
        let [interpretation, compression, samples, fill_order, orientation] =
            [Tag::PhotometricInterpretation, Tag::Compression, Tag::SamplesPerPixel, Tag::FillOrder, Tag::Orientation]
                .map(|tag| decoder.find_tag_unsigned::<u16>(tag).ok().flatten());

        // A page's data is in strips or else in tiles. Either is cut off at the file's end.
        let mut list = |tag| decoder.find_tag_unsigned_vec::<usize>(tag).ok().flatten();
        let starts = list(Tag::StripOffsets).or_else(|| list(Tag::TileOffsets));
        let lengths = list(Tag::StripByteCounts).or_else(|| list(Tag::TileByteCounts));
        let (mut chunks, mut total) = (Vec::new(), 0);
        for (start, length) in starts.into_iter().flatten().zip(lengths.into_iter().flatten()) {
            let [start, end] = [start, start.saturating_add(length)].map(|place| place.min(self.bytes.len()));
            total += end - start;
            chunks.push(start..end);
        }
        let is_low_bit_first = fill_order == Some(LOW_BIT_FIRST);
        if is_low_bit_first && total > self.bytes.len() {
            return Err(damaged("its strips overlap"));
        }
        let mut resolution = |tag| match decoder.find_tag(tag) {
            Ok(Some(Value::Rational(pixels, units))) => f64::from(pixels) / f64::from(units),
            _ => f64::NAN,
        };
        let aspect = resolution(Tag::XResolution) / resolution(Tag::YResolution);
        // From 5, rows and columns change places.
        let is_transposed = orientation.is_some_and(|it| (5..=8).contains(&it));
        Ok(Directory {
            size: decoder.dimensions().map_err(damaged)?,
            interpretation: interpretation.unwrap_or(WHITE_IS_ZERO),
            compression: compression.unwrap_or(1),
            samples: samples.unwrap_or(1),
            is_low_bit_first,
            chunks,
            orientation: orientation
                .and_then(|it| Orientation::from_exif(it.try_into().ok()?))
                .unwrap_or(Orientation::NoTransforms),
            aspect: if is_transposed { 1.0 / aspect } else { aspect },
        })
    }

    fn fax(&self, page: &Directory) -> Result<GrayImage> {
        let mut decoder = self.decoder()?;
        let options = decoder.find_tag_unsigned::<u32>(T4_OPTIONS).ok().flatten().unwrap_or(0);
        let coding = match page.compression {
            HUFFMAN => fax::Coding::Huffman,
            _ if options & 1 == 0 => fax::Coding::OneDimensional,
            _ => fax::Coding::TwoDimensional,
        };
        let strips = page.chunks.iter().map(|strip| &self.bytes[strip.clone()]);
        let mut greys = fax::decode(strips, decoder.chunk_dimensions().1, page.size, coding)?;
        if page.interpretation == BLACK_IS_ZERO {
            imageops::invert(&mut greys);
        }
        Ok(greys)
    }

    /// The decoder has no palettes, so it is told that the indices are greys.
    fn indexed(&mut self, directory: u64, page: &Directory) -> Result<RgbImage> {
        let palette = self.decoder()?.get_tag_u16_vec(Tag::ColorMap).map_err(damaged)?;
        self.set_interpretation(directory as usize, BLACK_IS_ZERO);
        let mut decoder = self.decoder()?;
        let (ColorType::Gray(bits @ (1 | 2 | 4 | 8)), (width, height)) =
            (decoder.colortype().map_err(damaged)?, page.size)
        else {
            return Err(damaged("its palette has over 256 colours"));
        };
        let (bits, indices) = (usize::from(bits), eight_bits(decoder.read_image().map_err(damaged)?)?);
        let stride = (width as usize * bits).div_ceil(8);
        if palette.len() != 3 << bits || indices.len() < stride * height as usize {
            return Err(damaged("its palette does not match its pixels"));
        }
        // Some programs write the colours in 8 bits, not 16.
        let shift = if palette.iter().all(|&level| level <= 255) { 0 } else { 8 };
        Ok(RgbImage::from_fn(width, height, |x, y| {
            let bit = x as usize * bits;
            let index = usize::from(indices[y as usize * stride + bit / 8]) >> (8 - bits - bit % 8) & ((1 << bits) - 1);
            [0, 1, 2].map(|channel| (palette[(channel << bits) + index] >> shift) as u8).into()
        }))
    }

    fn set_interpretation(&mut self, directory: usize, value: u16) {
        // A directory is a count and its entries. Each has a tag, a type, a count and a value.
        let (count_bytes, entry_bytes, value_at) = if self.pointer_bytes() == 8 { (8, 20, 12) } else { (2, 12, 8) };
        let tag = Tag::PhotometricInterpretation.to_u16();
        let tag = if self.bytes[0] == b'M' { tag.to_be_bytes() } else { tag.to_le_bytes() };
        let first = directory + count_bytes;
        let mut entries = self.bytes.get(first..).unwrap_or_default().chunks_exact(entry_bytes);
        if let Some(index) = entries.position(|entry| entry.starts_with(&tag)) {
            let start = first + index * entry_bytes + value_at;
            self.write(start..start + 2, value.into());
        }
    }

    /// Y is the grey of YCbCr. The second of two channels is alpha.
    fn first_channel(&self, page: &Directory) -> Result<DynamicImage> {
        let ((width, height), mut decoder) = (page.size, self.decoder()?);
        let is_planar = decoder.find_tag_unsigned::<u16>(Tag::PlanarConfiguration).ok().flatten() == Some(2);
        // Of separate planes, only the first is read.
        let (samples, channels) =
            (eight_bits(decoder.read_image().map_err(damaged)?)?, if is_planar { 1 } else { page.samples });
        let image = match channels {
            2 => GrayAlphaImage::from_raw(width, height, samples).map(DynamicImage::from),
            _ => GrayImage::from_raw(width, height, samples.into_iter().step_by(channels.max(1).into()).collect())
                .map(DynamicImage::from),
        };
        image.ok_or_else(|| damaged("it has too few pixels"))
    }
}

fn eight_bits(samples: DecodingResult) -> Result<Vec<u8>> {
    match samples {
        DecodingResult::U8(samples) => Ok(samples),
        DecodingResult::U16(samples) => Ok(samples.into_iter().map(|sample| (sample >> 8) as u8).collect()),
        _ => Err(damaged("its samples have over 16 bits")),
    }
}

/// Repeats rows or columns until pixels are square, which keeps a fax black and white.
fn stretched(greys: GrayImage, aspect: f64) -> Result<GrayImage> {
    if !STRETCHES.contains(&aspect.max(1.0 / aspect)) {
        return Ok(greys);
    }
    let longer = |length: u32, by: f64| (f64::from(length) * by.max(1.0)).round() as u32;
    let (width, height) = (longer(greys.width(), 1.0 / aspect), longer(greys.height(), aspect));
    check_size(width, height, 0)?;
    let source = |at: u32, new: u32, old: u32| (u64::from(at) * u64::from(old) / u64::from(new)) as u32;
    Ok(GrayImage::from_fn(width, height, |x, y| {
        greys[(source(x, width, greys.width()), source(y, height, greys.height()))]
    }))
}
