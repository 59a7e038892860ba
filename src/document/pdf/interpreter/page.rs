//! Takes one page of a PDF, and gives its scene and its faults. It finds the page's size and turn, draws the content
//! and then the annotations, and joins pictures that came in strips.

use hayro_interpret::{
    RectExt,
    hayro_syntax::{
        object::dict::keys::*,
        page::{self, Rotation},
    },
};
use kurbo::{Affine, Rect, Size};

use super::{annotations, content, images, reader::Reader, recorder::Recorder, tags::Tags};
use crate::{
    error::Result,
    limits,
    scene::{Page, Scene, Unit},
    units::Points,
};

/// A page's size in points as it is shown, and the transform to that from its own space.
pub fn frame(page: &page::Page) -> (Size, Affine) {
    let is_page = |rect: &Rect| rect.width() >= 1.0 && rect.height() >= 1.0;
    let media = Some(page.media_box().to_kurbo().abs()).filter(is_page).unwrap_or(page::A4.to_kurbo());
    // Viewers take an empty crop box for none.
    let shown = Some(page.crop_box().to_kurbo().abs().intersect(media)).filter(is_page).unwrap_or(media);
    let unit = page.raw().get::<f64>(USER_UNIT).filter(|&unit| unit > 0.0).unwrap_or(1.0);
    let Size { width, height } = shown.size() * unit;
    let upright = Affine::new([unit, 0.0, 0.0, -unit, -unit * shown.x0, unit * shown.y1]);
    let (size, turn) = match page.rotation() {
        Rotation::None => (Size::new(width, height), Affine::IDENTITY),
        Rotation::Horizontal => (Size::new(height, width), Affine::new([0.0, 1.0, -1.0, 0.0, height, 0.0])),
        Rotation::Flipped => (Size::new(width, height), Affine::new([-1.0, 0.0, 0.0, -1.0, width, height])),
        Rotation::FlippedHorizontal => (Size::new(height, width), Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, width])),
    };
    (size, turn * upright)
}

/// The page's scene, and each of its faults in words. Fails if the page passes a limit.
pub fn read<'a>(reader: &mut Reader<'a>, page: &page::Page<'a>, number: usize) -> Result<(Scene, Vec<String>)> {
    let (size, to_page) = frame(page);
    limits::check_page(Points(size.width), Points(size.height))?;
    reader.begin_page();
    let scene = Scene::new(Page { number, size, unit: Unit::Points });
    let mut recorder =
        Recorder::new(scene, Tags::of(&reader.catalog, page.raw()), &reader.fonts, reader.faults.clone());
    reader.draw(content::of_page(page.raw(), &reader.faults)?, page.resources(), to_page, &mut recorder)?;
    annotations::draw(reader, page, to_page, &mut recorder)?;
    let mut scene = recorder.finish();
    images::join_touching(&mut scene)?;
    Ok((scene, reader.faults.take()))
}
