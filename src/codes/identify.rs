//! Decodes the codes that have been found in a scene by their shapes.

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

/// Also returns the shares of it that have only bars.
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

/// The rows that are like the one a third of the way down, as shares of all. Figures are not.
fn rows_of_bars(greys: &GrayImage) -> Range<f64> {
    /// The share of a row's pixels, in percent, that are alike even in a crooked scan.
    const ALIKE: usize = 80;
    let rows: Vec<&[u8]> = greys.chunks(greys.width() as usize).collect();
    let (middle, is_ink) = (rows.len() / 3, |grey: &u8| *grey < WHITE / 2);
    let is_alike = |row: &&&[u8]| {
        100 * row.iter().zip(rows[middle]).filter(|(one, other)| is_ink(one) == is_ink(other)).count()
            >= ALIKE * row.len()
    };
    let (above, below) =
        (rows[..middle].iter().rev().take_while(is_alike).count(), rows[middle..].iter().take_while(is_alike).count());
    (middle - above) as f64 / rows.len() as f64..(middle + below) as f64 / rows.len() as f64
}
