//! Takes an image file, and gives its pages as rows of grey, upright and on white. Only a TIFF can have more than one
//! page. Each page is decoded whole, so its size is checked against the limits first.

mod fax;
mod tiff;

use std::{
    io::{BufRead, BufReader, ErrorKind, Seek},
    vec,
};

use image::{DynamicImage, GenericImageView, GrayImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use super::{Document, Page, Source, colour::Greys, input::Input, refusal::unsupported, shows_ink};
use crate::{
    error::{DocumentError, Error, Result},
    limits,
    page::WHITE,
    request::Selection,
};
use tiff::Tiff;

/// An image file as a [`Document`], which holds one decoded page at a time.
pub struct Picture {
    input: Input,
    format: ImageFormat,
    /// The numbers of the pages still to come.
    numbers: vec::IntoIter<usize>,
    tiff: Option<Tiff>,
    current: GrayImage,
    rows_read: usize,
    has_ink: bool,
}

impl Picture {
    /// Counts the pages, but decodes none. Fails for a JPEG that is cut short, a TIFF whose pages cannot be listed, or
    /// a selection of no page.
    pub fn open(input: Input, format: ImageFormat, selection: &Selection) -> Result<Picture> {
        let whole = || {
            limits::check("the image file", input.length()?, limits::IMAGE_BYTES, "bytes")?;
            input.start(limits::IMAGE_BYTES)
        };
        if format == ImageFormat::Jpeg && !jpeg_is_whole(&whole()?) {
            return Err(damaged("the JPEG is cut short"));
        }
        let tiff = if format == ImageFormat::Tiff { Some(Tiff::new(whole()?)?) } else { None };
        let numbers = selection.among(tiff.as_ref().map_or(1, |tiff| tiff.page_count()))?.into_iter();
        Ok(Picture { input, format, numbers, tiff, current: GrayImage::default(), rows_read: 0, has_ink: false })
    }
}

impl Document for Picture {
    fn next_page(&mut self) -> Result<Option<Page>> {
        let Some(number) = self.numbers.next() else { return Ok(None) };
        self.rows_read = 0;
        self.current = match &mut self.tiff {
            Some(tiff) => tiff.page(number)?,
            None => read(BufReader::new(self.input.file()?), self.format)?,
        };
        let (width, height) = (self.current.width() as usize, self.current.height() as usize);
        self.has_ink = self.has_ink || self.current.chunks(width).any(shows_ink);
        Ok(Some(Page { number, width, height, source: Source::Picture }))
    }

    fn read_row(&mut self, grey: &mut Vec<u8>) -> Result<()> {
        let width = self.current.width() as usize;
        self.current.as_raw()[self.rows_read * width..][..width].clone_into(grey);
        self.rows_read += 1;
        Ok(())
    }

    fn read_whole(&mut self, _: Page) -> Result<GrayImage> {
        Ok(std::mem::take(&mut self.current))
    }

    fn has_shown_ink(&self) -> bool {
        self.has_ink
    }
}

fn read(bytes: impl BufRead + Seek, format: ImageFormat) -> Result<GrayImage> {
    let mut reader = ImageReader::with_format(bytes, format);
    let mut memory = Limits::default();
    memory.max_alloc = Some(limits::IMAGE_BYTES);
    reader.limits(memory);
    let mut decoder = reader.into_decoder().map_err(decoding_error)?;
    let (width, height) = decoder.dimensions();
    check_size(width, height, decoder.total_bytes())?;
    let orientation = decoder.orientation().map_err(decoding_error)?;
    let mut grey = DynamicImage::from(on_white(DynamicImage::from_decoder(decoder).map_err(decoding_error)?));
    grey.apply_orientation(orientation);
    Ok(grey.into_luma8())
}

/// The decoder's error as ours, by who is at fault.
fn decoding_error(error: ImageError) -> Error {
    match error {
        ImageError::Limits(_) => limits::too_costly("the image", limits::IMAGE_BYTES),
        ImageError::Unsupported(cause) => {
            unsupported(&format!("a kind of image that cannot be read ({cause})"), "save it as JPEG or PNG")
        }
        ImageError::IoError(cause) if is_from_system(&cause) => {
            Error::System { action: "read the image".into(), cause }
        }
        cause => damaged(cause),
    }
}

/// Refuses an image that is empty or too large. `bytes` are what it takes once it is decoded.
fn check_size(width: u32, height: u32, bytes: u64) -> Result<()> {
    limits::check("the image's width", width.into(), limits::PAGE_WIDTH, "pixels")?;
    limits::check("the image", u64::from(width) * u64::from(height), limits::IMAGE_PIXELS, "pixels")?;
    limits::check("the decoded image", bytes, limits::IMAGE_BYTES, "bytes")?;
    if width == 0 || height == 0 { Err(damaged("it has no pixels")) } else { Ok(()) }
}

/// Decoders report a short file as an I/O error too, and a wild offset in one makes the system refuse a seek.
fn is_from_system(cause: &std::io::Error) -> bool {
    cause.kind() == ErrorKind::OutOfMemory || cause.raw_os_error().is_some() && cause.kind() != ErrorKind::InvalidInput
}

fn damaged(detail: impl ToString) -> Error {
    DocumentError::Damaged { format: "image", detail: detail.to_string() }.into()
}

/// Whether a JPEG has its end marker. The decoder would fill in a missing end with grey. Scan data cannot hold markers,
/// so this search is sound.
pub fn jpeg_is_whole(bytes: &[u8]) -> bool {
    const START_OF_SCAN: u8 = 0xDA;
    let mut offset = 2;
    // Segments are skipped by their lengths, as a thumbnail inside one has an end of its own.
    while let Some(&[0xFF, marker, high, low]) =
        bytes.get(offset..offset + 4).filter(|segment| segment[1] != START_OF_SCAN)
    {
        offset += if marker == 0xFF { 1 } else { 2 + usize::from(u16::from_be_bytes([high, low])) };
    }
    bytes.get(offset..).is_some_and(|scans| scans.windows(2).any(|marker| marker == [0xFF, 0xD9]))
}

fn on_white(image: DynamicImage) -> GrayImage {
    if let DynamicImage::ImageLuma8(grey) = image {
        return grey;
    }
    let (mut grey, mut greys) = (GrayImage::new(image.width(), image.height()), Greys::default());
    let (width, mut colours) = (image.width() as usize, Vec::new());
    for (y, row) in grey.chunks_mut(width).enumerate() {
        if let DynamicImage::ImageRgb8(opaque) = &image {
            greys.convert(&opaque.as_raw()[3 * width * y..][..3 * width], row);
            continue;
        }
        colours.clear();
        for x in 0..image.width() {
            let [red, green, blue, alpha] = image.get_pixel(x, y as u32).0;
            for light in [red, green, blue] {
                colours.push(WHITE - ((u32::from(WHITE - light) * u32::from(alpha) + 127) / 255) as u8);
            }
        }
        greys.convert(&colours, row);
    }
    grey
}

#[cfg(test)]
mod tests {
    use std::io::{self, Cursor, Read, SeekFrom};

    use super::*;

    /// A file on a disk that fails where the bytes end.
    struct Failing(Cursor<Vec<u8>>);

    impl Read for Failing {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            match self.0.read(buffer)? {
                0 => Err(rustix::io::Errno::IO.into()),
                count => Ok(count),
            }
        }
    }

    impl Seek for Failing {
        fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
            self.0.seek(to)
        }
    }

    #[test]
    fn a_failing_disk_is_told_from_a_short_file() {
        use ImageFormat::*;
        let picture = image::RgbImage::from_fn(64, 64, |x, y| [(x * y) as u8, x as u8, 0].into());
        for format in [Png, Bmp, Gif, Pnm, WebP, Jpeg] {
            let mut file = Cursor::new(Vec::new());
            picture.write_to(&mut file, format).unwrap();
            let half = Cursor::new(file.get_ref()[..file.get_ref().len() / 2].to_vec());
            let failed = read(BufReader::new(Failing(half.clone())), format).unwrap_err().to_string();
            assert!(failed.starts_with("cannot read the image: Input/output error"), "{format:?}: {failed}");
            // A short JPEG is found before it is decoded.
            if format != Jpeg {
                let short = read(half, format).unwrap_err().to_string();
                assert!(short.starts_with("the image is damaged"), "{format:?}: {short}");
            }
        }
    }
}
