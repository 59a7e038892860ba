//! Takes a page's finished scene, and gives each run of text the true height of its capitals. Layout judges by that
//! height whether text is legible, and a font's stated size says little about it.

use kurbo::{Rect, Vec2};
use rustc_hash::FxHashMap;

use crate::{
    rect::percentile,
    scene::{Form, Item, Run, Scene, Shape, wire},
};

/// Heights and sizes are compared in whole hundredths of a point.
const STEPS: f64 = 100.0;
/// A run whose own letters are this many times off what its size promises is in a font with an odd em.
const ODD: f64 = 2.0;

/// Gives each run the height that the page's capitals and figures of its size really have.
pub fn measure(scene: &mut Scene) {
    let Scene { items, shapes, .. } = scene;
    let is_capital: Vec<bool> = shapes
        .iter()
        .map(|it| it.text.chars().next().is_some_and(|it| it.is_ascii_digit() || it.is_ascii_uppercase()))
        .collect();

    // The median for each size, over the first few capitals of each level run.
    let mut capitals: FxHashMap<i64, Vec<i32>> = FxHashMap::default();
    for run in items.iter().filter_map(Item::as_run).filter(|run| run.is_level()) {
        let own = run.glyphs.iter().filter(|glyph| is_capital[glyph.shape as usize]).take(4);
        capitals.entry(size(run)).or_default().extend(own.map(|glyph| height(&shapes[glyph.shape as usize], run)));
    }
    let capitals: FxHashMap<_, _> =
        capitals.into_iter().map(|(size, all)| (size, percentile(all.into_iter(), 50))).collect();

    // Each run takes that, unless its own tall letters are far taller.
    for item in items {
        let Form::Run(run) = &mut item.form else { continue };
        let measured = capitals.get(&size(run)).copied().flatten().map(|height| f64::from(height) / STEPS);
        let usual = measured.filter(|&height| height > 0.0).unwrap_or(run.capital);
        let own = run.glyphs.iter().map(|glyph| &shapes[glyph.shape as usize]);
        let letters = own.filter(|shape| shape.text.chars().all(char::is_alphanumeric));
        let tall = percentile(letters.map(|shape| height(shape, run)), 80).map(|height| f64::from(height) / STEPS);
        run.capital = tall.filter(|&tall| tall > ODD * usual).unwrap_or(usual).min(wire::FURTHEST);
    }
}

/// How far a shape rises above its run's baseline, in `STEPS`.
fn height(shape: &Shape, run: &Run) -> i32 {
    let Rect { x0, y0, x1, y1 } = shape.bounds;
    let corners = [(x0, y0), (x1, y0), (x0, y1), (x1, y1)].map(|corner| Vec2::from(corner).cross(run.along));
    (corners.into_iter().fold(0.0, f64::max) * STEPS) as i32
}

/// A run's size, in `STEPS`.
fn size(run: &Run) -> i64 {
    (run.size * STEPS).round() as i64
}
