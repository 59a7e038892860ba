//! Takes a scene whose codes have been found by their shapes, and decodes each by painting it. What a code says in the
//! source is what it must still say on the paper.

use std::ops::Range;

use image::{GrayImage, imageops};
use kurbo::Affine;

use super::{decode, drawing};
use crate::{
    page::WHITE,
    paint::{Inks, Painter, Part, Placed, Sheet},
    rect::{Axis, Rect},
    scene::{Code, Scene, Symbol, overlaps},
};

/// Pixels to a module, as a code is read.
const MODULE: f64 = 4.0;
/// More codes than a sheet of labels has are left unread, and so is one of more pixels than the largest QR code.
const MOST_CODES: usize = 64;
const MOST_PIXELS: f64 = 2_000_000.0;

/// Gives each of a scene's codes its symbol, if it scans.
pub fn identify(scene: &mut Scene) {
    let mut painter = Painter::default();
    for index in 0..scene.codes.len().min(MOST_CODES) {
        if let Some((symbol, bars)) = read(&mut painter, scene, &scene.codes[index]) {
            (scene.codes[index].symbol, scene.codes[index].bars) = (Some(symbol), bars);
        }
    }
}

/// What a code says, and the part of its height that has only bars, as shares. `None` if it does not scan.
fn read(painter: &mut Painter, scene: &Scene, code: &Code) -> Option<(Symbol, Range<f64>)> {
    let scale = MODULE / code.module;
    if code.bounds.area() * scale * scale > MOST_PIXELS {
        return None;
    }
    let at = Affine::scale(scale).pre_translate(-code.bounds.origin().to_vec2());
    let parts = (0..scene.items.len()).filter(|&index| overlaps(scene.items[index].bounds, code.bounds));
    let placed: Vec<Placed> = parts.map(|index| Placed { part: Part::Item(index), at }).collect();
    let window = Rect::nearest(at.transform_rect_bbox(code.bounds));
    let greys = painter.picture(WHITE, &Sheet { scene, placed: &placed, inks: Inks::Apart }, window).ok()?;
    let is_turned = code.axis == Some(Axis::Down);
    let greys = if is_turned { imageops::rotate90(&greys) } else { greys };
    let reading =
        if code.axis.is_some() { decode::read_worn_bars(&greys) } else { decode::read(&greys, &decode::CELLS) }?;
    let modules =
        drawing::find(&greys, MODULE, &reading).map(|modules| if is_turned { modules.turned() } else { modules });
    let bars = if code.axis.is_some() { rows_of_bars(&greys) } else { 0.0..1.0 };
    Some((Symbol { modules, ..reading.symbol }, bars))
}

/// The rows that carry on the bars of the one a third of the way down, as shares of all. Figures do not.
fn rows_of_bars(greys: &GrayImage) -> Range<f64> {
    /// In percent: the share of a row's ink that lies on that of a module before, even in a crooked scan.
    const ON_BARS: usize = 80;
    /// And the least of the bars' ink that it has. An EAN's guards alone have less.
    const LEAST_INK: usize = 25;
    let rows: Vec<&[u8]> = greys.chunks(greys.width() as usize).collect();
    let middle = rows.len() / 3;
    let shared = |one: usize, other: usize| {
        rows[one].iter().zip(rows[other]).filter(|(one, other)| **one.max(other) < WHITE / 2).count()
    };
    let is_alike = |&y: &usize| {
        let (before, ink) = (middle.clamp(y.saturating_sub(MODULE as usize), y + MODULE as usize), shared(y, y));
        100 * shared(y, before) >= ON_BARS * ink && 100 * ink >= LEAST_INK * shared(middle, middle)
    };
    let (above, below) =
        ((0..middle).rev().take_while(is_alike).count(), (middle..rows.len()).take_while(is_alike).count());
    (middle - above) as f64 / rows.len() as f64..(middle + below) as f64 / rows.len() as f64
}
