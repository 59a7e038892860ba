//! Looks through all of a picture for the 2D codes that have patterns to be found by.

use image::{GrayImage, imageops};

use super::decode;
use crate::{
    rect::{Rect, Span},
    scene::{Symbol, Symbology},
};

/// Pixels: a larger picture is searched at a lower resolution, and one with a shorter side at a higher.
const MOST_PIXELS: f64 = 1_500_000.0;
const SHORTEST_SIDE: u32 = 120;
/// The smallest QR code has this many modules each way.
const SMALLEST: u32 = 21;

/// At most one code of each kind, with the box around it in pixels.
pub fn search(greys: &GrayImage) -> Vec<(Rect, Symbol)> {
    let (width, height) = greys.dimensions();
    if width.min(height) < SMALLEST {
        return Vec::new();
    }
    let (finer, coarser) =
        (SHORTEST_SIDE.div_ceil(width.min(height)), (greys.len() as f64 / MOST_PIXELS).sqrt() as u32);
    let resized = if coarser > 1 {
        Some(imageops::thumbnail(greys, width.div_ceil(coarser), height.div_ceil(coarser)))
    } else {
        let is_small = finer > 1 && f64::from(finer * finer) * greys.len() as f64 <= MOST_PIXELS;
        is_small.then(|| GrayImage::from_fn(width * finer, height * finer, |x, y| greys[(x / finer, y / finer)]))
    };
    let searched = resized.as_ref().unwrap_or(greys);
    let found = |reading: decode::Reading| {
        let points = reading.points.iter().map(|&point| kurbo::Rect::from_points(point, point));
        let near = points
            .reduce(|all, next| all.union(next))?
            .scale_from_origin(f64::from(width) / f64::from(searched.width()));
        Some((to_edges(greys, Rect::nearest(near))?, reading.symbol))
    };
    decode::read_each(searched, &[Symbology::Qr, Symbology::Pdf417]).filter_map(found).collect()
}

/// A reader gives points near a code's corners. This moves each side to the last line that has ink.
fn to_edges(greys: &GrayImage, near: Rect) -> Option<Rect> {
    let all = Rect { x: Span::new(0, greys.width() as i32), y: Span::new(0, greys.height() as i32) };
    let (near, reach) = (near.within(all), near.grown(near.width().min(near.height()) / 4).within(all));
    let tones = || near.y.indices().flat_map(|y| near.x.indices().map(move |x| greys[(x as u32, y as u32)][0]));
    let middle = tones().min()?.midpoint(tones().max()?);
    let is_ink = |x: i32, y: i32| greys[(x as u32, y as u32)][0] <= middle;
    let side = |own: Span, reach: Span, has_ink: &dyn Fn(i32) -> bool| {
        let (first, last) =
            ((own.start..own.end).find(|&at| has_ink(at))?, (own.start..own.end).rfind(|&at| has_ink(at))?);
        let start = (reach.start..=first).rev().take_while(|&at| has_ink(at)).last()?;
        Some(Span::new(start, (last..reach.end).take_while(|&at| has_ink(at)).last()? + 1))
    };
    let x = side(near.x, reach.x, &|x| (near.y.start..near.y.end).any(|y| is_ink(x, y)))?;
    Some(Rect { x, y: side(near.y, reach.y, &|y| (x.start..x.end).any(|x| is_ink(x, y)))? })
}
