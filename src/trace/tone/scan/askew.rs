//! Takes a photographed sheet that lies too far round for its letters to stand in rows, and turns it level before it is
//! redrawn. The rest of `scan` finds letters by their neighbours in a row, so it copes only with a small tilt.

use image::{GrayImage, imageops};
use kurbo::{Affine, Point};

use super::{
    components::{Components, LOWEST_LETTER},
    light,
};
use crate::{
    page::WHITE,
    rect::{Rect, percentile},
    trace::{find::Bearing, tone::copy},
};

/// Degrees: letters at a smaller tilt share enough rows with their neighbours to be found as they lie.
const LEAST_TURN: f64 = 15.0;
/// Pixels: larger letters are reduced towards this before they are turned. It is twice what they need on the roll.
const AMPLE_LETTER: f64 = 32.0;

/// The way that the print among some components runs, if that is far from level.
pub fn bearing(components: &Components) -> Option<Bearing> {
    /// The grain of a wooden table is longer than this many of its widths, or under half as deep as the deepest tenth
    /// of the components.
    const LONGEST_SHAPE: i32 = 4;
    let shaped = components.all.iter().filter(|component| {
        let (width, height) = (component.bounds.width(), component.bounds.height());
        (LOWEST_LETTER..=LONGEST_SHAPE * width.min(height)).contains(&width.max(height))
    });
    let deep = percentile(shaped.clone().map(|component| i32::from(component.depth)), 90)?;
    let letters = shaped.filter(|component| 2 * i32::from(component.depth) >= deep);
    Bearing::of(letters.map(|component| component.bounds)).filter(|bearing| bearing.degrees.abs() >= LEAST_TURN)
}

/// What `redraw` makes of a picture once it is level, in the picture's own frame. Print that lay more sideways than not
/// is left sideways, for layout to turn. `bearing` was measured on the picture reduced by `factor`.
pub fn as_print(
    picture: &GrayImage,
    bearing: Bearing,
    factor: u32,
    redraw: impl FnOnce(&GrayImage) -> Option<GrayImage>,
) -> Option<GrayImage> {
    let reduction = ((bearing.letter * f64::from(factor) / AMPLE_LETTER) as u32).clamp(1, factor);
    // A plain quarter turn blurs nothing, and adds no corners.
    let degrees =
        if bearing.degrees.abs() > 90.0 - LEAST_TURN { 90f64.copysign(bearing.degrees) } else { bearing.degrees };
    let print = redraw(&turned(&light::reduced(picture, reduction), -degrees))?;

    // Cut the ink out, and fit it in the middle of the picture's frame.
    let inked = print.enumerate_pixels().filter(|(_, _, grey)| grey[0] < WHITE);
    let ink = Rect::around(inked.map(|(x, y, _)| Rect::pixel(x as i32, y as i32)))?;
    let print = match copy(&print, ink) {
        print if !bearing.is_sideways() => print,
        print if bearing.degrees > 0.0 => imageops::rotate90(&print),
        print => imageops::rotate270(&print),
    };
    let sides = [(picture.width(), print.width()), (picture.height(), print.height())];
    let scale = sides.iter().map(|&(room, own)| f64::from(room) / f64::from(own)).fold(reduction.into(), f64::min);
    let [width, height] = sides.map(|(room, own)| ((f64::from(own) * scale) as u32).clamp(1, room));
    let print = imageops::resize(&print, width, height, imageops::FilterType::Triangle);
    let mut framed = GrayImage::from_pixel(picture.width(), picture.height(), [WHITE].into());
    imageops::replace(
        &mut framed,
        &print,
        ((picture.width() - width) / 2).into(),
        ((picture.height() - height) / 2).into(),
    );
    Some(framed)
}

/// Clockwise. The new corners are black, as a table is no part of the sheet.
fn turned(picture: &GrayImage, degrees: f64) -> GrayImage {
    let turn = Affine::rotate(degrees.to_radians());
    let all = kurbo::Rect::new(0.0, 0.0, picture.width().into(), picture.height().into());
    let frame = turn.transform_rect_bbox(all);
    let back = turn.inverse().pre_translate(frame.origin().to_vec2());
    let last = Point::new((picture.width() - 1).into(), (picture.height() - 1).into());
    GrayImage::from_fn(frame.width().round() as u32, frame.height().round() as u32, |x, y| {
        let place = back * Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5);
        let [x, y] = [(place.x, last.x), (place.y, last.y)].map(|(at, last)| (at - 0.5).clamp(0.0, last) as f32);
        imageops::interpolate_bilinear(picture, x, y).filter(|_| all.contains(place)).unwrap_or([0].into())
    })
}
