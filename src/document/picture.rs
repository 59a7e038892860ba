//! Image files, upright and on white.

use std::{fs::File, io::BufReader, path::Path};

use image::{DynamicImage, GenericImageView, GrayImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use super::{Document, Page, Source, input::Input};
use crate::{
    error::{DocumentError, During, Result},
    limits,
    page::{self, WHITE},
    request::Selection,
};

pub struct Picture {
    unread: Option<GrayImage>,
    current: GrayImage,
    rows_read: usize,
}

pub fn is_picture(start: &[u8]) -> bool {
    match image::guess_format(start) {
        // These two signatures are letters that a text can start with.
        Ok(ImageFormat::Bmp) => start.get(6..10) == Some(&[0; 4]),
        Ok(ImageFormat::Pnm) => {
            let mut lines = start
                .get(2..)
                .unwrap_or_default()
                .split(|&byte| byte == b'\n')
                .filter(|line| !line.trim_ascii().is_empty() && !line.starts_with(b"#"));
            start.get(2).is_some_and(u8::is_ascii_whitespace)
                && lines
                    .next()
                    .is_some_and(|size| size.iter().all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace()))
        }
        format => format.is_ok_and(|format| format.reading_enabled()),
    }
}

impl Picture {
    pub fn open(input: &Input, selection: &Selection) -> Result<Picture> {
        selection.among(1)?;
        Ok(Picture { unread: Some(read(input.path())?), current: GrayImage::default(), rows_read: 0 })
    }
}

impl Document for Picture {
    fn next_page(&mut self) -> Result<Option<Page>> {
        let Some(picture) = self.unread.take() else { return Ok(None) };
        let (width, height) = (picture.width() as usize, picture.height() as usize);
        (self.current, self.rows_read) = (picture, 0);
        Ok(Some(Page { number: 1, width, height, source: Source::Picture }))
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
}

fn read(path: &Path) -> Result<GrayImage> {
    let damaged = |detail: String| DocumentError::Damaged { format: "image", detail };
    let refuse = |error: ImageError| match error {
        ImageError::Limits(_) => {
            DocumentError::TooCostly { what: "the image", limit: limits::IMAGE_BYTES >> 20, unit: "MiB" }
        }
        cause => damaged(cause.to_string()),
    };
    let mut reader = File::open(path)
        .and_then(|file| ImageReader::new(BufReader::new(file)).with_guessed_format())
        .during("read the image")?;
    let is_jpeg = reader.format() == Some(ImageFormat::Jpeg);
    let mut memory = Limits::default();
    memory.max_alloc = Some(limits::IMAGE_BYTES);
    reader.limits(memory);
    let mut decoder = reader.into_decoder().map_err(refuse)?;
    let (width, height) = decoder.dimensions();
    limits::check("the image's width", width.into(), limits::PAGE_WIDTH, "pixels")?;
    limits::check("the image", u64::from(width) * u64::from(height), limits::IMAGE_PIXELS, "pixels")?;
    limits::check("the decoded image", decoder.total_bytes(), limits::IMAGE_BYTES, "bytes")?;
    if width == 0 || height == 0 {
        return Err(damaged("it has no pixels".into()).into());
    }
    if is_jpeg && !jpeg_is_whole(&std::fs::read(path).during("read the image")?) {
        return Err(damaged("the JPEG is cut short".into()).into());
    }
    let orientation = decoder.orientation().map_err(refuse)?;
    let mut grey = DynamicImage::from(on_white(DynamicImage::from_decoder(decoder).map_err(refuse)?));
    grey.apply_orientation(orientation);
    Ok(grey.into_luma8())
}

/// The decoder would fill in a missing end with grey. Scan data cannot hold markers, so this search is sound.
fn jpeg_is_whole(bytes: &[u8]) -> bool {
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
    let grey = |[red, green, blue, alpha]: [u8; 4]| {
        let ink = u32::from(WHITE - page::luma(red, green, blue));
        WHITE - ((ink * u32::from(alpha) + 127) / 255) as u8
    };
    match image {
        DynamicImage::ImageLuma8(image) => image,
        image => GrayImage::from_fn(image.width(), image.height(), |x, y| [grey(image.get_pixel(x, y).0)].into()),
    }
}
