//! Takes a picture and its place, and paints it on the canvas straight from its own pixels, so that it is resampled
//! only once. What the picture shows decides whether its pixels stay square or blend.

use image::GrayImage;
use kurbo::{Affine, Point};

use super::{
    canvas::{Brush, Canvas},
    resample::{Edges, Resampler, Stretch},
};
use crate::{
    page::WHITE,
    rect::{Rect, Span},
    scene::{Cover, Ink, Picture, Tones, is_upright, mix},
};

/// Shrunk ink's cover is multiplied by this, so that its hairlines and points do not fall between the dots.
const SHRUNK_WEIGHT: f32 = 1.15;
/// The most samples along a dot's side, for a picture that lies at an angle.
const MOST_SAMPLES: f64 = 4.0;
/// A picture with no more greys than this has no smoothed edges of its own.
const MOST_CELL_GREYS: usize = 4;
/// Square dots: a smaller pixel is not seen as a square.
const LEAST_CELL_AREA: f64 = 9.0;

/// Gives a picture's dots a row at a time.
enum Rows<'a> {
    Upright(Resampler<'a>),
    Turned { source: &'a GrayImage, to_pixels: Affine, window: Rect, outside: Option<u8>, row: Vec<u8> },
}

/// Paints the part of a picture that lands in `shown`.
pub fn paint(picture: &Picture, at: Affine, shown: Rect, ink: Ink, opacity: u8, canvas: &mut Canvas) {
    let mut to_dots = at * picture.transform;
    let edges = if is_enlarged_cells(picture, to_dots) { Edges::Hard } else { edges(picture.tones, to_dots) };
    let mut dots = Rect::nearest(at.transform_rect_bbox(picture.bounds()));
    if is_upright(to_dots) {
        dots = Rect { x: own_length(dots.x, picture.greys.width()), y: own_length(dots.y, picture.greys.height()) };
        // So pictures that meet leave no seam, and one that was made for the head prints dot for dot.
        to_dots = Picture::filling(&picture.greys, dots.exact());
    }
    let window = dots.within(shown).within(canvas.open());
    if ink == Ink::Light || matches!(picture.cover, Cover::Ink) {
        let brush = match ink {
            Ink::Light => Brush::Light,
            Ink::White => Brush::WHITE,
            _ => Brush::BLACK,
        };
        return paint_cover(&picture.greys, picture.tones, to_dots, window, brush, canvas);
    }
    let solid = GrayImage::from_pixel(1, 1, [u8::MAX].into());
    let mut greys = Rows::new(&picture.greys, to_dots, window, edges, None);
    let mut mask = match &picture.cover {
        Cover::Mask(mask) => Some(Rows::new(mask, to_dots, window, edges, Some(0))),
        _ if is_upright(to_dots) => None,
        _ => {
            let (width, height) = picture.greys.dimensions();
            Some(Rows::new(&solid, to_dots.pre_scale_non_uniform(width.into(), height.into()), window, edges, Some(0)))
        }
    };
    let flip = if ink == Ink::Negative { WHITE } else { 0 };
    for y in window.y.start..window.y.end {
        let greys = greys.row(y);
        match mask.as_mut().map(|mask| mask.row(y)) {
            None if opacity == u8::MAX => canvas.change(y, window.x, |at, _| greys[at] ^ flip),
            None => canvas.change(y, window.x, |at, under| mix(under, greys[at] ^ flip, opacity)),
            Some(mask) => {
                canvas.change(y, window.x, |at, under| mix(under, greys[at] ^ flip, mix(0, opacity, mask[at])))
            }
        }
    }
}

/// A picture that misses its own size by one dot is given it, as resampling would blur it all for next to nothing.
fn own_length(dots: Span, pixels: u32) -> Span {
    /// In a shorter picture, one dot would show.
    const SHORTEST: u32 = 100;
    let is_near = pixels >= SHORTEST && pixels.abs_diff(dots.length() as u32) == 1;
    if is_near { Span::new(0, pixels as i32).moved(dots.start) } else { dots }
}

/// Paints black ink on white, which fills `bounds` before they are transformed, with a brush.
pub fn paint_ink(pixels: &GrayImage, bounds: kurbo::Rect, to_dots: Affine, brush: Brush, canvas: &mut Canvas) {
    let dots = Rect::nearest(to_dots.transform_rect_bbox(bounds)).within(canvas.open());
    paint_cover(pixels, Tones::Mixed, to_dots * Picture::filling(pixels, bounds), dots, brush, canvas);
}

/// Whether each pixel is meant as a square, like those of a 2D code in colour, which smoothing would run together.
fn is_enlarged_cells(picture: &Picture, to_dots: Affine) -> bool {
    picture.tones != Tones::Shading
        && to_dots.determinant().abs() >= LEAST_CELL_AREA
        && has_few_greys(&picture.greys)
        && !matches!(&picture.cover, Cover::Mask(mask) if !has_few_greys(mask))
}

fn has_few_greys(pixels: &GrayImage) -> bool {
    let mut seen = Vec::new();
    for grey in pixels.iter() {
        if !seen.contains(grey) {
            seen.push(*grey);
            if seen.len() > MOST_CELL_GREYS {
                return false;
            }
        }
    }
    true
}

fn edges(tones: Tones, to_dots: Affine) -> Edges {
    /// Square dots: at this size of a repeated pixel, no cell can fall between two dots.
    const HALF_A_DOT_SQUARED: f64 = 0.25;
    match tones {
        Tones::Cells if to_dots.determinant().abs() >= HALF_A_DOT_SQUARED => Edges::Nearest,
        Tones::Cells | Tones::TwoLevel => Edges::Hard,
        Tones::Mixed | Tones::Photo | Tones::Shading => Edges::Soft,
    }
}

fn paint_cover(pixels: &GrayImage, tones: Tones, to_dots: Affine, window: Rect, brush: Brush, canvas: &mut Canvas) {
    if window.area() == 0 {
        return;
    }
    let weight = if tones == Tones::Mixed && to_dots.determinant().abs() < 0.999 { SHRUNK_WEIGHT } else { 1.0 };
    let mut rows = Rows::new(pixels, to_dots, window, edges(tones, to_dots), Some(WHITE));
    for y in window.y.start..window.y.end {
        let greys = rows.row(y);
        canvas.cover(y, window.x, brush, |at| (f32::from(WHITE - greys[at]) * weight) as u8);
    }
}

impl<'a> Rows<'a> {
    /// `outside` is what lies beyond the corners of a picture at an angle. With none, its edges reach out.
    fn new(source: &'a GrayImage, to_dots: Affine, window: Rect, edges: Edges, outside: Option<u8>) -> Rows<'a> {
        if !is_upright(to_dots) {
            return Rows::Turned { source, to_pixels: to_dots.inverse(), window, outside, row: Vec::new() };
        }
        let [across, _, _, down, left, top] = to_dots.as_coeffs();
        let [across, down] = [(left, across), (top, down)].map(|(start, scale)| Stretch { start, scale });
        Rows::Upright(Resampler::new(source, across, down, window.x, edges))
    }

    fn row(&mut self, y: i32) -> &[u8] {
        let (source, to_pixels, window, outside, row) = match self {
            Rows::Upright(resampler) => return resampler.row(y),
            Rows::Turned { source, to_pixels, window, outside, row } => (*source, *to_pixels, *window, *outside, row),
        };
        let samples = to_pixels.determinant().abs().sqrt().ceil().clamp(1.0, MOST_SAMPLES).max(1.0) as u32;
        let (last_x, last_y) = (source.width() - 1, source.height() - 1);
        let within = |dot: i32, step: u32| f64::from(dot) + (f64::from(step) + 0.5) / f64::from(samples);
        row.clear();
        for x in window.x.start..window.x.end {
            // A dot is the average of a square of samples, each of the pixel that it falls on.
            let mut sum = 0;
            for sample in 0..samples * samples {
                let place = to_pixels * Point::new(within(x, sample % samples), within(y, sample / samples));
                let (column, line) = (place.x as u32, place.y as u32);
                let is_inside = place.x >= 0.0 && place.y >= 0.0 && column <= last_x && line <= last_y;
                let nearest = source[(column.min(last_x), line.min(last_y))][0];
                sum += u32::from(if is_inside { nearest } else { outside.unwrap_or(nearest) });
            }
            row.push((sum / (samples * samples)) as u8);
        }
        row
    }
}
