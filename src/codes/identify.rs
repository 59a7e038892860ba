//! Decodes the codes that have been found in a scene by their shapes.

use image::imageops;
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
        let symbol = read(&mut painter, scene, &scene.codes[index]);
        let code = &mut scene.codes[index];
        code.symbol = symbol.or(code.symbol.take());
    }
}

fn read(painter: &mut Painter, scene: &Scene, code: &Code) -> Option<Symbol> {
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
    Some(Symbol { modules, ..reading.symbol })
}
