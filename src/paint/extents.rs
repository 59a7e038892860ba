//! Takes a scene, and gives the box that its ink lies in, for cropping. Watermarks do not count as ink there, so it
//! also gives them a place once the rest has been cropped or moved.

use kurbo::Affine;

use super::{Inks, Part, Placed};
use crate::{
    rect::Rect,
    scene::{Ink, Scene},
};

/// The box around all that prints dark, or else around the watermarks.
pub fn inked(scene: &Scene, inks: Inks) -> Option<kurbo::Rect> {
    let dark = scene.items.iter().filter(|item| matches!(inks.of(item), Ink::Black | Ink::Own | Ink::Negative));
    // With no inks decided, a tinted backdrop must still not keep a page from being cropped.
    let dark =
        dark.filter(|item| item.apart != Ink::None || inks.of(item) == Ink::Black || item.as_picture().is_some());
    let dark = dark.filter(|item| item.apart != Ink::White && item.bounds.area() > 0.0).map(|item| item.bounds);
    dark.reduce(|all, next| all.union(next)).or_else(|| watermark(scene, inks))
}

/// The box around a page's watermarks.
pub fn watermark(scene: &Scene, inks: Inks) -> Option<kurbo::Rect> {
    let light = scene.items.iter().filter(|item| inks.of(item) == Ink::Light);
    light.map(|item| item.bounds).reduce(|all, next| all.union(next))
}

/// A page's watermarks as one piece, in the middle of `room` and no larger than at `scale`.
pub fn watermark_in(scene: &Scene, inks: Inks, room: Rect, scale: f64) -> Vec<Placed> {
    let Some(bounds) = watermark(scene, inks) else { return Vec::new() };
    let room = room.exact();
    let scale = scale.min(room.width() / bounds.width()).min(room.height() / bounds.height());
    let at = Affine::scale(scale).pre_translate(-bounds.center().to_vec2()).then_translate(room.center().to_vec2());
    let light = (0..scene.items.len()).filter(|&index| inks.of(&scene.items[index]) == Ink::Light);
    light.map(|index| Placed { part: Part::Item(index), at }).collect()
}
