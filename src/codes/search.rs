//! Takes a picture, and looks through all of it for bar codes, and for the 2D codes that have patterns to be found by.
//! It gives those that read, so that cleaning the picture can be kept from spoiling them.

use std::borrow::Cow;

use image::{GrayImage, imageops};

use super::{bars, decode};
use crate::{
    page::WHITE,
    rect::{Axis, Rect, Span, percentile},
    scene::{Symbol, Symbology},
};

/// Pixels: a larger picture is searched at a lower resolution, and one with a shorter side at a higher.
const MOST_PIXELS: f64 = 1_500_000.0;
const SHORTEST_SIDE: u32 = 120;
/// The smallest QR code has this many modules each way.
const SMALLEST: u32 = 21;

/// The 2D codes that are looked for, and the stretches of stripes that are tried, which bounds the time.
const MOST_OF_A_KIND: usize = 16;

/// A code that a picture has.
pub struct Found {
    /// In pixels.
    pub rect: Rect,
    /// The way that a bar code is read. A 2D code has none.
    pub axis: Option<Axis>,
    pub symbol: Symbol,
}

/// The codes in `greys` that can be read, up to a limit for each kind. The 2D codes come first.
pub fn search(greys: &GrayImage) -> Vec<Found> {
    let (mut found, mut rest) = (Vec::new(), Cow::Borrowed(greys));
    // The reader gives one code of each kind, so those are wiped out and it is asked again.
    while found.len() < MOST_OF_A_KIND {
        let more = matrices(&rest);
        let is_last = more.is_empty() || more.iter().any(|code| 2 * code.rect.area() > greys.len() as i64);
        for Rect { x, y } in more.iter().map(|code| code.rect).filter(|_| !is_last) {
            let white = GrayImage::from_pixel(x.length() as u32, y.length() as u32, [WHITE].into());
            imageops::replace(rest.to_mut(), &white, x.start.into(), y.start.into());
        }
        found.extend(more);
        if is_last {
            break;
        }
    }
    for (stripes, axis) in bars::stripes(greys).into_iter().take(MOST_OF_A_KIND) {
        if found.iter().all(|other| !other.rect.meets(stripes)) {
            // The stripes may have been seen to start after a wide bar.
            found.extend((0..=2).find_map(|sixteenths| read_stripes(greys, stripes, axis, sixteenths)));
        }
    }
    found
}

/// Reads `stripes` as a bar code, with so many `sixteenths` of their length added at each end.
fn read_stripes(greys: &GrayImage, stripes: Rect, axis: Axis, sixteenths: i32) -> Option<Found> {
    let Rect { x, y } = stripes.along(axis);
    let rect =
        Rect { x: x.grown(sixteenths * x.length() / 16), y }.along(axis).within(Rect::of_size(greys.dimensions()));
    let (left, top) = (rect.x.start as u32, rect.y.start as u32);
    let near = imageops::crop_imm(greys, left, top, rect.width() as u32, rect.height() as u32).to_image();
    let upright = if axis == Axis::Across { near } else { imageops::rotate90(&near) };
    let symbol = decode::read_worn_bars(&upright)?.symbol;
    Some(Found { rect: to_ends(greys, rect, axis)?, axis: Some(axis), symbol })
}

/// From a bar code's first bar to its last, and as far up and down as most of its bars go.
fn to_ends(greys: &GrayImage, near: Rect, axis: Axis) -> Option<Rect> {
    /// The share of a line's pixels, in percent, that are as those of the middle line in a crooked scan.
    const ALIKE: usize = 80;
    let all = Rect::of_size(greys.dimensions()).along(axis);
    let Rect { x, y } = near.along(axis);
    let grey = |at: i32, line: i32| {
        if axis == Axis::Across { greys[(at as u32, line as u32)][0] } else { greys[(line as u32, at as u32)][0] }
    };
    let tones = (x.start..x.end).map(|at| grey(at, y.middle()));
    let middle = tones.clone().min()?.midpoint(tones.max()?);
    let is_ink = |at: i32, line: i32| grey(at, line) <= middle;
    let x = bars_only(&Span::merge(
        (x.start..x.end).filter(|&at| is_ink(at, y.middle())).map(|at| Span::new(at, at + 1)),
        0,
    ))?;
    let is_alike = |&line: &i32| {
        100 * (x.start..x.end).filter(|&at| is_ink(at, line) == is_ink(at, y.middle())).count()
            >= ALIKE * x.length() as usize
    };
    let top = (all.y.start..=y.middle()).rev().take_while(is_alike).last()?;
    Some(Rect { x, y: Span::new(top, (y.middle()..all.y.end).take_while(is_alike).last()? + 1) }.along(axis))
}

/// From the first bar to the last, without a lone one beyond the quiet zone, which is a frame's side.
fn bars_only(bars: &[Span]) -> Option<Span> {
    /// In usual spaces, which are one or two modules: no symbology has a wider one.
    const WIDEST_SPACE: i32 = 5;
    let spaces: Vec<i32> = bars.windows(2).map(|pair| pair[1].start - pair[0].end).collect();
    let widest = WIDEST_SPACE * percentile(spaces.iter().copied(), 50)?;
    let [before, after] = [spaces.first()?, spaces.last()?].map(|&space| usize::from(space > widest));
    Some(bars[before].union(bars[bars.len() - 1 - after]))
}

/// At most one QR code and one PDF417.
fn matrices(greys: &GrayImage) -> Vec<Found> {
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
    let scale = f64::from(width) / f64::from(searched.width());
    let mut found = Vec::new();
    for reading in decode::read_each(searched, &[Symbology::Qr, Symbology::Pdf417]) {
        let points = reading.points.iter().map(|&point| kurbo::Rect::from_points(point, point));
        if let Some(near) = points.reduce(|all, next| all.union(next))
            && let Some(rect) = to_edges(greys, Rect::nearest(near.scale_from_origin(scale)))
        {
            found.push(Found { rect, axis: None, symbol: reading.symbol });
        }
    }
    found
}

/// A reader gives points near a code's corners. This moves each side to the last line that has ink.
fn to_edges(greys: &GrayImage, near: Rect) -> Option<Rect> {
    let all = Rect::of_size(greys.dimensions());
    let (near, reach) = (near.within(all), near.grown(near.width().min(near.height()) / 4).within(all));
    let tones = near.y.indices().flat_map(|y| near.x.indices().map(move |x| greys[(x as u32, y as u32)][0]));
    let middle = tones.clone().min()?.midpoint(tones.max()?);
    let is_ink = |x: i32, y: i32| greys[(x as u32, y as u32)][0] <= middle;
    let x = inked_span(near.x, reach.x, |x| (near.y.start..near.y.end).any(|y| is_ink(x, y)))?;
    let y = inked_span(near.y, reach.y, |y| (x.start..x.end).any(|x| is_ink(x, y)))?;
    Some(Rect { x, y })
}

/// From the first line of `own` that has ink to the last, and on outwards within `reach` for as long as ink lasts.
fn inked_span(own: Span, reach: Span, has_ink: impl Fn(i32) -> bool) -> Option<Span> {
    let first = (own.start..own.end).find(|&at| has_ink(at))?;
    let last = (own.start..own.end).rfind(|&at| has_ink(at))?;
    let start = (reach.start..=first).rev().take_while(|&at| has_ink(at)).last()?;
    let end = (last..reach.end).take_while(|&at| has_ink(at)).last()? + 1;
    Some(Span::new(start, end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_beyond_the_quiet_zone_is_no_part_of_a_bar_code() {
        let bars = [0, 40, 46, 58, 64, 72, 78, 92].map(|start| Span::new(start, start + 2));
        assert!(bars_only(&bars) == Some(Span::new(40, 94)));
    }
}
