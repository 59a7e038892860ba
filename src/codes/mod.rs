//! Takes a scene, and reads the bar codes and 2D codes in it. Once layout has placed them, it says whether each still
//! scans as dots, and draws again one that does not. Scaling can spoil a code that still looks right.

mod bars;
mod decode;
mod drawing;
mod identify;
mod search;

use image::{GrayImage, imageops};
use kurbo::Affine;

pub use bars::stripes;
pub use identify::identify;
pub use search::{Found, search};

use crate::{
    page::WHITE,
    paint::{Inks, Painter, Part, Placed, Sheet},
    rect::{Axis, Rect, Span},
    scene::{Code, Form, Unit},
};

/// Dots: no scanner is sure of a narrower module on thermal paper.
pub const FINEST_MODULE: f64 = 2.0;
/// Modules of white that a code that is drawn again keeps from its neighbours: beside bars, and all round cells.
const QUIET_BARS: i32 = 7;
const QUIET_CELLS: i32 = 2;

/// The transform that layout has given a code's parts, or `None` if none of them is printed.
pub fn place_of(sheet: &Sheet, code: &Code) -> Option<Affine> {
    for placed in sheet.placed {
        let Part::Item(index) = placed.part else { continue };
        let bounds = sheet.scene.items[index].bounds;
        if sheet.is_inked(placed) && (code.bounds.contains(bounds.center()) || bounds.contains(code.bounds.center())) {
            return Some(placed.at);
        }
    }
    None
}

/// Whether the code at `index`, placed by `at` on paper that is `paper` dots wide, reads as it did in the source. One
/// that never scanned cannot fail.
pub fn still_scans(painter: &mut Painter, sheet: &Sheet, index: usize, at: Affine, paper: usize) -> bool {
    let code = &sheet.scene.codes[index];
    let Some(symbol) = &code.symbol else { return true };
    let redrawn = sheet.placed.iter().find_map(|placed| match placed.part {
        Part::Symbol { code, to } if code == index => Some(to),
        _ => None,
    });
    let bounds = redrawn.unwrap_or(Rect::nearest(at.transform_rect_bbox(code.drawn())));
    // If its surroundings are new, they may have come too near. Beyond the head's reach the paper is white.
    let quiet = if sheet.inks == Inks::Whole {
        1
    } else if code.axis.is_some() {
        QUIET_BARS
    } else {
        QUIET_CELLS
    };
    let near = bounds.grown((f64::from(quiet) * module_at(code, at)).ceil() as i32);
    let window = Rect { x: near.x.within(Span::new(0, paper as i32)), y: near.y };
    let Some(mut dots) = (window.area() > 0).then(|| painter.picture(WHITE, sheet, window).ok()).flatten() else {
        return false;
    };
    dots.iter_mut().for_each(|grey| *grey = if *grey < WHITE / 2 + 1 { 0 } else { WHITE });
    let doubled = GrayImage::from_fn(2 * dots.width(), 2 * dots.height(), |x, y| dots[(x / 2, y / 2)]);
    let upright = if axis_at(code, at) == Some(Axis::Down) { imageops::rotate90(&doubled) } else { doubled };
    decode::read(&upright, &[symbol.symbology]).is_some_and(|read| read.symbol.bytes == symbol.bytes)
}

/// The dots to a code's module when it is placed by `at`.
pub fn module_at(code: &Code, at: Affine) -> f64 {
    code.module * at.determinant().abs().sqrt()
}

/// Whether a code's modules are so fine that rounding each to dots leaves a scanner little to go by.
pub fn is_ragged(sheet: &Sheet, code: &Code, at: Affine) -> bool {
    /// Dots: rounding takes a third or more off a finer module. And a module this near to whole dots is on them.
    const COARSE: f64 = 3.0;
    const WHOLE: f64 = 0.03;
    let module = module_at(code, at);
    // The painter puts these on whole dots itself.
    let is_bars =
        sheet.scene.items.iter().any(|item| matches!(item.form, Form::Bars(..)) && item.bounds == code.bounds);
    // An image's bars were rounded to its pixels, so they are only on dots if those are.
    let is_resampled = sheet.scene.page.unit == Unit::Pixels && module != code.module;
    let is_on_dots =
        sheet.inks == Inks::Whole && !is_resampled && (module - module.round().max(FINEST_MODULE)).abs() <= WHOLE;
    // Enlarging an image does not mend what rounding to its pixels did.
    let is_fine =
        module < COARSE || sheet.scene.page.unit == Unit::Pixels && code.axis.is_some() && code.module < COARSE;
    !is_bars && is_fine && !is_on_dots
}

fn axis_at(code: &Code, at: Affine) -> Option<Axis> {
    let is_turned = at.as_coeffs()[0] == 0.0;
    code.axis.map(|axis| if is_turned { axis.turned() } else { axis })
}

/// The code at `index` drawn with whole dots to each module, near where `at` puts it, and that number of dots. It may
/// grow into white. Returns `None` if the code has no drawing that is known to scan, or there is no room.
pub fn redraw(sheet: &Sheet, index: usize, at: Affine, paper: Rect) -> Option<(Placed, f64)> {
    let code = &sheet.scene.codes[index];
    let (modules, axis) = (code.modules()?.under(at), axis_at(code, at));
    let own = Rect::nearest(at.transform_rect_bbox(code.drawn()));
    // In a picture that has been traced, the traced parts say where the white is.
    let traced = Sheet { inks: Inks::Apart, ..*sheet };
    let boxes: Vec<Rect> =
        sheet.placed.iter().filter(|placed| traced.is_inked(placed)).map(|it| traced.bounds(it)).collect();
    let is_in_a_picture = boxes.iter().any(|other| other.grown(-2).holds(own.grown(2)));
    let others: Vec<Rect> =
        boxes.into_iter().filter(|other| !own.grown(2).holds(*other) && !other.holds(own.grown(-2))).collect();
    // A 2D code that is encoded afresh may have fewer modules, and need not be the smaller for it.
    let filling =
        if axis.is_none() { (own.width() / modules.across as i32).min(own.height() / modules.down as i32) } else { 0 };
    let wanted = filling.max(module_at(code, at).round().max(FINEST_MODULE) as i32);

    // Take the largest module at which the code fits the paper, and keeps its quiet zone or about its own box.
    for dots in (1..=wanted).rev() {
        let quiet = dots * if axis.is_some() { QUIET_BARS } else { QUIET_CELLS };
        // Bars keep their height, and need no white above or below.
        let (mut to, mut with_quiet_zone) = (own, own);
        if axis != Some(Axis::Down) {
            let Some(x) = centred(dots * modules.across as i32, own.x, paper.x) else { continue };
            (to.x, with_quiet_zone.x) = (x, x.grown(quiet));
        }
        if axis != Some(Axis::Across) {
            let Some(y) = centred(dots * modules.down as i32, own.y, paper.y) else { continue };
            (to.y, with_quiet_zone.y) = (y, y.grown(quiet));
        }
        let is_clear = !is_in_a_picture && others.iter().all(|other| !other.meets(with_quiet_zone) || other.meets(own));
        if is_clear || own.grown(dots).holds(to) {
            return Some((Placed { part: Part::Symbol { code: index, to }, at }, dots.into()));
        }
    }
    None
}

/// A span of `length` on `paper`, with its middle as near as can be to that of `own`. `None` if it is too long.
fn centred(length: i32, own: Span, paper: Span) -> Option<Span> {
    let start = (own.middle() - length / 2).min(paper.end - length).max(paper.start);
    (length <= paper.length()).then_some(Span::new(start, start + length))
}

#[cfg(test)]
mod tests;
