//! Pieces go in, with the page that they are cut from, and the roll's grey rows come out.
//!
//! Each mark is scaled from its own left edge and its line's baseline. So a letter gets the same dots wherever it
//! stands, and the glyph cache finds it again.

use image::{GrayImage, imageops};

use super::arrange::{Block, Cutting, Part, Piece};
use crate::page::WHITE;
use crate::paint::resample::{self, Edges};
use crate::rect::{Axis, Rect, Span};
use crate::trace::find::{Item, Kind, Mark, Rule};

/// Dots kept free at each side, as a scaled mark can round outwards.
pub const MARGIN: i32 = 1;

/// A shrunk mark's cover is multiplied by this, so that its hairlines and points do not fall between the dots.
const SHRUNK_WEIGHT: f32 = 1.15;

/// A decimal point is at least this share of a capital's height each way, as an amount is wrong without it.
const POINT_SIDE: f64 = 0.14;

struct Painter<'a> {
    page: &'a GrayImage,
    roll: GrayImage,
}

/// The block's first row is row 0.
pub fn paint(block: &Block, page: &GrayImage, width: usize) -> GrayImage {
    let height = block.extent().map_or(0, |extent| extent.y.end);
    let mut painter = Painter { page, roll: GrayImage::from_pixel(width as u32, height as u32, [WHITE].into()) };
    for piece in &block.pieces {
        match piece.part {
            Part::Word { cutting, left, baseline } => painter.word(cutting, left, baseline, piece.scale),
            Part::Turned(item) => {
                let bars = painter.area(item, piece.scale);
                let bars = imageops::crop_imm(&bars, 0, 0, bars.width(), piece.to.width() as u32).to_image();
                painter.stamp(&imageops::rotate90(&bars), piece.to.x.start, piece.to.y.start);
            }
            Part::Rule(Some(Rule { axis, dash: Some((dash, pitch)), .. })) => {
                painter.dashes(piece, *axis, dash, *pitch)
            }
            Part::Rule(_) => {
                let black = GrayImage::new(piece.to.width().max(0) as u32, piece.to.height().max(0) as u32);
                painter.stamp(&black, piece.to.x.start, piece.to.y.start);
            }
        }
    }
    painter.roll
}

impl Painter<'_> {
    fn word(&mut self, Cutting { item, from, marks }: Cutting, left: f64, baseline: i32, scale: f64) {
        let top = |y: i32| f64::from(baseline) + f64::from(y - item.baseline) * scale;
        if marks.is_empty() {
            let area = self.area(item, scale);
            self.stamp(&area, left.round() as i32, top(from.y.start).round() as i32);
        }
        let size = item.as_text().map_or(0.0, |text| text.size);
        for mark in marks {
            let left = left + f64::from(mark.rect.x.start - from.x.start) * scale;
            let side = (POINT_SIDE * size * scale).ceil();
            let is_point = f64::from((mark.rect.y.end - item.baseline).abs()) <= size / 16.0
                && mark.density() > 0.6
                && f64::from(mark.rect.width().max(mark.rect.height())) * scale < side;
            if is_point && scale != 1.0 {
                let left = left + (f64::from(mark.rect.width()) * scale - side) / 2.0;
                self.stamp(&GrayImage::new(side as u32, side as u32), left.round() as i32, baseline - side as i32);
            } else {
                self.mark(mark, left.round(), top(mark.rect.y.start), scale);
            }
        }
    }

    /// `left` and `top` are where the corner of its box goes.
    fn mark(&mut self, mark: &Mark, left: f64, top: f64, scale: f64) {
        let (left, top) = (left - scale, top - scale);
        let offset = (left - left.floor(), top - top.floor());
        let mut patch = resample::patch(&self.cut_out(mark), scale, offset, Edges::Soft);
        if scale < 1.0 {
            patch.iter_mut().for_each(|grey| *grey = WHITE - (f32::from(WHITE - *grey) * SHRUNK_WEIGHT) as u8);
        }
        self.stamp(&patch, left.floor() as i32, top.floor() as i32);
    }

    fn dashes(&mut self, piece: &Piece, axis: Axis, dash: &Mark, pitch: f64) {
        let Rect { x: length, y: place } = piece.to.along(axis);
        let long = (f64::from(dash.rect.along(axis).width()) * piece.scale).ceil() as i32;
        let step = (pitch * piece.scale).round().max(f64::from(long + 1)) as usize;
        for start in (length.start..=(length.end - long).max(length.start)).step_by(step) {
            let corner = Rect { x: Span::new(start, start), y: place }.along(axis);
            // A thin dash that is shrunk would fade away.
            if f64::from(dash.rect.width().min(dash.rect.height())) * piece.scale < 1.5 {
                let solid = Rect { x: Span::new(0, long), y: place }.along(axis);
                self.stamp(
                    &GrayImage::new(solid.width() as u32, solid.height() as u32),
                    corner.x.start,
                    corner.y.start,
                );
            } else {
                self.mark(dash, corner.x.start.into(), corner.y.start.into(), piece.scale);
            }
        }
    }

    /// All the pixels of a picture or a code.
    fn area(&self, item: &Item, scale: f64) -> GrayImage {
        let Rect { x, y } = item.rect;
        let (left, top, mut width, mut height) = (x.start as u32, y.start as u32, x.length() as u32, y.length() as u32);
        let Kind::Code(code) = item.kind else {
            let picture = imageops::crop_imm(self.page, left, top, width, height).to_image();
            return resample::patch(&picture, scale, (0.0, 0.0), Edges::Soft);
        };
        // Each bar gives back what it has spread by.
        let trim = |axis, length: u32| {
            if code.axis.is_none_or(|own| own == axis) { (code.spread as u32).min(length - 1) } else { 0 }
        };
        let (across, down) = (trim(Axis::Across, width), trim(Axis::Down, height));
        (width, height) = (width - across, height - down);
        let lightest = |x: u32, y: u32| {
            let corners = [(0, 0), (across, 0), (0, down), (across, down)];
            [corners
                .iter()
                .fold(0, |lightest, (right, lower)| self.page[(left + x + right, top + y + lower)][0].max(lightest))]
            .into()
        };
        resample::patch(&GrayImage::from_fn(width, height, lightest), scale, (0.0, 0.0), Edges::Hard)
    }

    /// A mark with the pixel of smoothing around it, and nothing else that lies in its box.
    fn cut_out(&self, mark: &Mark) -> GrayImage {
        let (outer, page_width) = (mark.rect.grown(1), self.page.width() as usize);
        let mut cut = GrayImage::from_pixel(outer.width() as u32, outer.height() as u32, [WHITE].into());
        let pixels: &mut [u8] = &mut cut;
        for run in &mark.runs {
            let across = run.x.grown(1).within(Span::new(0, page_width as i32));
            for y in Span::new(run.y - 1, run.y + 2).within(Span::new(0, self.page.height() as i32)).indices() {
                let row = &mut pixels[(y as i32 - outer.y.start) as usize * outer.width() as usize..];
                row[across.moved(-outer.x.start).indices()]
                    .copy_from_slice(&self.page.as_raw()[y * page_width..][across.indices()]);
            }
        }
        cut
    }

    fn stamp(&mut self, patch: &GrayImage, left: i32, top: i32) {
        for (x, y, grey) in patch.enumerate_pixels() {
            if let Some(dot) =
                self.roll.get_pixel_mut_checked((MARGIN + left + x as i32) as u32, (top + y as i32) as u32)
            {
                // Two marks that each cover part of a dot add up.
                dot[0] = dot[0].saturating_sub(WHITE - grey[0]);
            }
        }
    }
}
