//! The paper that the emulator has printed, with its cuts. Tests compare its dots, and previews save it as a PNG.

use std::{ops::Range, path::Path};

use image::{ExtendedColorType, ImageFormat};

use crate::{
    bitmap::{self, Bitmap},
    error::{During, Result},
    units::Dots,
};

/// Cuts are drawn paler than any threshold would take for ink.
const CUT_GREY: u8 = 200;
const DASH: usize = 8;

/// How an area's dots reached the printer, if not as graphics.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// A glyph, the first time that it is printed.
    Defined,
    Reused,
}

/// Where the knife has fallen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cut {
    /// The first row below the cut.
    pub row: usize,
    pub partial: bool,
}

/// Where a glyph's ink stands.
#[derive(Clone, Debug)]
pub struct Cell {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
    pub source: Source,
}

/// All that has been printed and not taken away.
#[derive(Clone, Debug)]
pub struct Paper {
    pub dots: Bitmap,
    pub cuts: Vec<Cut>,
    /// `None` unless they are being kept.
    pub cells: Option<Vec<Cell>>,
}

impl Paper {
    /// Paper of this width, with no rows yet.
    pub fn new(width: Dots) -> Paper {
        Paper { dots: Bitmap::new(width), cuts: Vec::new(), cells: None }
    }

    /// Takes away everything above the first cut.
    pub fn take_receipt(&mut self) -> Option<Bitmap> {
        let first = (!self.cuts.is_empty()).then(|| self.cuts.remove(0))?;
        self.cuts.iter_mut().for_each(|cut| cut.row -= first.row);
        Some(self.dots.take_top(first.row))
    }

    /// Draws the paper: a full cut as a line, a partial one as dashes. With cells kept, ink is coloured by source.
    pub fn save_png(&self, path: &Path) -> Result<()> {
        let width = self.dots.width().0;
        let height = self.dots.height().max(self.cuts.last().map_or(1, |cut| cut.row + 1));
        let channels = if self.cells.is_some() { 3 } else { 1 };
        // The longest paper has more pixels than 32 bits can count.
        let (mut pixels, length) = (Vec::new(), height.saturating_mul(width * channels));
        pixels.try_reserve_exact(length).during(format_args!("draw {height} rows of paper"))?;
        for row in self.dots.rows() {
            pixels.extend((0..width * channels).map(|index| if bitmap::dot(row, index / channels) { 0 } else { 255 }));
        }
        pixels.resize(length, 255);
        for cut in &self.cuts {
            let row = pixels[cut.row * width * channels..].chunks_mut(channels).take(width).enumerate();
            row.filter(|(x, pixel)| pixel[0] == 255 && !(cut.partial && x / DASH % 2 == 1))
                .for_each(|(_, pixel)| pixel.fill(CUT_GREY));
        }
        for Cell { columns, rows, source } in self.cells.iter().flatten() {
            let (ink, tint) = match source {
                Source::Defined => ([213, 64, 0], [255, 228, 208]),
                Source::Reused => ([0, 94, 184], [222, 237, 252]),
            };
            for (x, y) in
                rows.clone().filter(|&y| y < self.dots.height()).flat_map(|y| columns.clone().map(move |x| (x, y)))
            {
                pixels[(y * width + x) * 3..][..3].copy_from_slice(if self.dots.get(x, y) { &ink } else { &tint });
            }
        }
        let colour = if channels == 3 { ExtendedColorType::Rgb8 } else { ExtendedColorType::L8 };
        image::save_buffer_with_format(path, &pixels, width as u32, height as u32, colour, ImageFormat::Png)
            .map_err(std::io::Error::other)
            .during(format_args!("write {}", path.display()))
    }
}
