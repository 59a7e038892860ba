//! Takes an area that is painted with a shading or a tiling pattern, and adds a picture of it to the scene, which has
//! no patterns of its own. The library computes each shading and interprets each tile. A pattern of very few tiles is
//! kept as the items that it draws.

use hayro_interpret::{
    Paint,
    pattern::{Pattern, ShadingPattern, TilingPattern},
};
use image::GrayImage;
use kurbo::{Affine, Point, Rect, Vec2};

use super::{
    grid::{Grid, Layer, MADE_PIXELS, RESOLUTION},
    or_stop,
    recorder::Recorder,
};
use crate::{
    document::colour::grey,
    scene::{Area, FillRule, Tones, mix},
};

/// The most pixels in a shading, which is smooth and slow to compute.
const SHADING_PIXELS: f64 = 200_000.0;
/// A pattern with no more tiles in its area than this is how some programs place one picture, and is kept as it is.
const FEW_TILES: f64 = 4.0;

/// Paints an area with a shading or with tiles.
pub fn fill(recorder: &mut Recorder, area: Area, paint: &Paint, is_stroke: bool) {
    let Paint::Pattern(pattern) = paint else { return };
    recorder.clip_to(area);
    if recorder.visible_area().area() > 0.0 {
        match &**pattern {
            Pattern::Shading(shading) => shade(recorder, shading),
            Pattern::Tiling(tiling) => tile(recorder, tiling, is_stroke),
        }
    }
    recorder.end_clip();
}

fn shade(recorder: &mut Recorder, pattern: &ShadingPattern) {
    let own_clip = pattern.shading.clip_path.clone();
    let has_own_clip = own_clip.is_some();
    if let Some(path) = own_clip {
        recorder.clip_to(Area::of(path, FillRule::NonZero));
    }
    let (bounds, shading) = (recorder.visible_area(), pattern.encode());
    if bounds.area() > 0.0 {
        let grid = Grid::over(bounds, RESOLUTION, SHADING_PIXELS);
        let to_shading = shading.base_transform * grid.to_pixels.inverse();
        add_sampled(recorder, grid, bounds, |pixel| {
            let [red, green, blue, cover] = shading.sample(to_shading * pixel).map(|it| (it * 255.0).round() as u8);
            (grey([red, green, blue]), cover)
        });
    }
    if has_own_clip {
        recorder.end_clip();
    }
}

/// Adds a picture that has at the middle of each pixel the grey and the cover that `sample` gives.
fn add_sampled(recorder: &mut Recorder, grid: Grid, bounds: Rect, sample: impl Fn(Point) -> (u8, u8)) {
    let (width, height) = grid.size();
    recorder.count_pixels(width, height);
    let mut layer = Layer { greys: GrayImage::new(width, height), cover: GrayImage::new(width, height) };
    for ((x, y, grey), cover) in layer.greys.enumerate_pixels_mut().zip(layer.cover.iter_mut()) {
        (grey[0], *cover) = sample(Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5));
    }
    if let Some(item) = grid.item(layer, Tones::Shading, bounds) {
        recorder.add(item);
    }
}

fn tile(recorder: &mut Recorder, pattern: &TilingPattern, is_stroke: bool) {
    let bounds = recorder.visible_area();
    let opacity = (pattern.opacity * 255.0).round() as u8;
    let area = pattern.matrix.inverse().transform_rect_bbox(bounds);
    let (across, down) = tiles_in(pattern, area);
    if !area.is_finite() {
        return;
    } else if (across.1 - across.0 + 1.0) * (down.1 - down.0 + 1.0) <= FEW_TILES {
        let first = recorder.scene.items.len();
        recorder.nested(|recorder| draw_tiles(recorder, pattern, area, pattern.matrix, is_stroke));
        for item in &mut recorder.scene.items[first..] {
            item.colour.opacity = mix(0, item.colour.opacity, opacity);
        }
        return;
    }

    // One period of the pattern, upright but at its size on the page.
    let [a, b, c, d, ..] = pattern.matrix.as_coeffs();
    let (period, to_size) = (
        Rect::from_origin_size(pattern.bbox.abs().origin(), step(pattern).to_size()),
        Affine::scale_non_uniform(a.hypot(b), c.hypot(d)),
    );
    let sized = to_size.transform_rect_bbox(period);
    let mut items =
        recorder.draw_offscreen(sized, |recorder| draw_tiles(recorder, pattern, period, to_size, is_stroke));
    let own = Grid::over(sized, RESOLUTION, MADE_PIXELS);
    let layer = or_stop(own.layer(&mut recorder.scene, &mut items));
    let grid = Grid::over(bounds, RESOLUTION, MADE_PIXELS / 4.0);
    let to_tile = own.to_pixels * to_size * pattern.matrix.inverse() * grid.to_pixels.inverse();
    add_sampled(recorder, grid, bounds, |pixel| {
        let (place, (width, height)) = (to_tile * pixel, own.size());
        let wrapped = |place: f64, length: u32| (place.floor() as i64).rem_euclid(length.into()) as u32;
        let pixel = (wrapped(place.x, width), wrapped(place.y, height));
        (layer.greys[pixel][0], mix(0, layer.cover[pixel][0], opacity))
    });
}

/// From one tile to the next, in the pattern's own space.
fn step(pattern: &TilingPattern) -> Vec2 {
    Vec2::new(pattern.x_step.abs().into(), pattern.y_step.abs().into())
}

/// The first and last tile, across and then down, that reach into an area of the pattern's own space.
fn tiles_in(pattern: &TilingPattern, area: Rect) -> ((f64, f64), (f64, f64)) {
    let (cell, step) = (pattern.bbox.abs(), step(pattern));
    let along = |start: f64, end: f64, step: f64| ((start / step).floor() + 1.0, (end / step).ceil() - 1.0);
    (along(area.x0 - cell.x1, area.x1 - cell.x0, step.x), along(area.y0 - cell.y1, area.y1 - cell.y0, step.y))
}

/// Interprets each tile that reaches into `area`. `transform` is from the pattern's own space.
fn draw_tiles(recorder: &mut Recorder, pattern: &TilingPattern, area: Rect, transform: Affine, is_stroke: bool) {
    let ((across, down), step) = (tiles_in(pattern, area), step(pattern));
    for row in down.0 as i64..=down.1 as i64 {
        for column in across.0 as i64..=across.1 as i64 {
            let corner = Vec2::new(column as f64 * step.x, row as f64 * step.y);
            pattern.interpret(recorder, transform.pre_translate(corner), is_stroke);
        }
    }
}
