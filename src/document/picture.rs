//! Image files: upright, on white, and as wide as the paper.

use std::{fs::File, io::BufReader, path::Path};

use image::{DynamicImage, GenericImageView, GrayImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use super::Document;
use crate::{
    error::{DocumentError, During, Result},
    job::Job,
    layout::{
        fit::{self, Scaling},
        levels,
        resample::{self, Edges, Resampler},
        turn,
    },
    limits,
    page::{self, WHITE},
    printer::{Fit, Halftone},
    request::Request,
    units::Rows,
};

/// A black and white image this close to the paper's width was made for it, and would only be blurred by scaling.
const MADE_FOR_THE_PAPER: f64 = 0.85;

pub struct Picture {
    grey: GrayImage,
    scale: f64,
    edges: Edges,
    shift: isize,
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
    pub fn open(path: &Path, request: &Request, job: &Job) -> Result<Picture> {
        request.select(1)?;
        let mut grey = turn::turn(read(path)?, request.quarter_turns);
        if job.settings.halftone == Halftone::Auto {
            let width = grey.width() as usize;
            levels::stretch_if_print(&mut grey, width);
        }
        let (width, paper) = (grey.width() as f64, job.settings.width.0 as f64);
        let two_level = grey.iter().all(|&pixel| pixel == 0 || pixel == WHITE);
        let natural = request.pixels_per_inch.map_or(1.0, |pixels| job.printer.dpi.0 as f64 / pixels);
        let scale = match request.scaling {
            Some(Scaling::Exactly(scale)) => natural * scale,
            Some(Scaling::Fill(share)) => paper / width * share,
            _ if job.settings.fit == Fit::None => natural,
            _ if request.pixels_per_inch.is_some() => natural.min(paper / width),
            _ if two_level && (paper * MADE_FOR_THE_PAPER..=paper).contains(&width) => 1.0,
            _ => paper / width,
        };
        let spare = job.settings.width.0.saturating_sub(resample::scaled(grey.width() as usize, scale));
        let shift = if job.settings.fit == Fit::None { 0 } else { spare as isize / 2 };
        Ok(Picture { grey, scale, edges: if two_level { Edges::Hard } else { Edges::Soft }, shift })
    }
}

impl Document for Picture {
    fn print(&mut self, job: &mut Job) -> Result<()> {
        let (width, paper) = (self.grey.width() as usize, job.settings.width.0);
        let mut resampler = Resampler::new(width, self.grey.height() as usize, self.scale, 0..paper, self.edges);
        job.start_page(Rows(resampler.height()))?;
        let mut placed = vec![0; paper];
        for row in self.grey.chunks(width) {
            resampler.push(row, &mut |row| {
                fit::place(row, self.shift, &mut placed);
                job.push_row(&placed)
            })?;
        }
        job.end_page()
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
