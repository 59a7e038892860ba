//! Takes an image file, and gives the greys that a queue keeps as its logo. The image is cleaned as any other is,
//! cropped to its ink, and scaled to the size that it prints at. This is done once, at setup, so that jobs need not
//! repeat it.

use std::path::Path;

use image::GrayImage;
use kurbo::Affine;

use crate::{
    cancel::Cancel,
    document::{
        Document,
        input::Input,
        kind::{self, Hint, Kind},
        picture::Picture,
    },
    error::{DocumentError, Error, OptionsError, Result},
    page::WHITE,
    paint::{Inks, Painter, Placed, Sheet},
    printer::Printer,
    rect::{Rect, Span},
    request::Selection,
    trace::{self, PixelScenes},
    units::Points,
};

/// Millimetres. A picture that fits the head and is no taller than the first was made for it, and keeps a dot for each
/// pixel. Any other is shrunk to the second at most, since its paper is paid for on every receipt.
const TALLEST_AS_IT_IS: f64 = 72.0;
const TALLEST_SHRUNK: f64 = 30.0;
/// A grey that is lighter than this prints a few scattered dots at most.
const PALEST_INK: u8 = 224;

/// The logo's greys, at a pixel for each dot. Refuses whatever is not an image with something on it.
pub fn prepare(path: &Path, printer: &Printer) -> Result<GrayImage> {
    let refuse = |cause: String| Error::from(OptionsError::Logo { path: path.to_owned(), cause });
    match greys(path, printer) {
        Ok(Some(greys)) => Ok(greys),
        Ok(None) => Err(refuse("nothing in it would show on white paper".into())),
        Err(Error::Document(DocumentError::Unsupported { format, .. })) => {
            Err(refuse(format!("it is {format}; save it as PNG or JPEG")))
        }
        Err(Error::Document(cause)) => Err(refuse(cause.to_string())),
        Err(cause) => Err(cause),
    }
}

/// `None` if it is blank.
fn greys(path: &Path, printer: &Printer) -> Result<Option<GrayImage>> {
    let input = Input::open(path, &Cancel::default())?;
    let Kind::Picture(format) = kind::of_file(&input, Hint::None)? else {
        return Err(DocumentError::Not("an image; save it as PNG or JPEG").into());
    };
    let mut picture = Picture::open(input, format, &Selection::default())?;
    let Some(page) = picture.next_page()? else { return Ok(None) };
    let Some(mut scene) = PixelScenes::new(&mut picture, page).next().transpose()? else { return Ok(None) };
    trace::clean(&mut scene, &[], false);
    let ink = scene.items[0].bounds;
    if ink.area() == 0.0 {
        return Ok(None);
    }

    let rows = |millimetres| printer.dpi.rows(Points::from_millimetres(millimetres)).0 as f64;
    let across = printer.width.0 as f64 / ink.width();
    let is_made_for_head = across >= 1.0 && ink.height() <= rows(TALLEST_AS_IT_IS);
    let scale = if is_made_for_head { 1.0 } else { across.min(rows(TALLEST_SHRUNK) / ink.height()) };
    let placed = Placed::all(&scene, Affine::scale(scale) * Affine::translate(-ink.origin().to_vec2()));
    let span = |length: f64| Span::new(0, ((length * scale).round() as i32).max(1));
    let window = Rect { x: span(ink.width()), y: span(ink.height()) };
    let greys =
        Painter::default().picture(WHITE, &Sheet { scene: &scene, placed: &placed, inks: Inks::Whole }, window)?;
    Ok(greys.iter().any(|&grey| grey <= PALEST_INK).then_some(greys))
}
