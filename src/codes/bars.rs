//! Takes a picture, and finds where it is striped as a bar code is: busy one way, and all alike the other. The decoder
//! reads along one line only, so it must be told where to look.

use image::GrayImage;

use crate::{
    rect::{Axis, Rect, Span},
    sets::Sets,
};

/// A picture is looked at in squares: so many along its shorter side, each of at least so many pixels.
const SQUARES: u32 = 70;
const SMALLEST_SQUARE: u32 = 12;
/// Levels: the least that the grey changes in all along a line through a striped square, which is one bar.
const LEAST_CHANGE: u32 = 200;
/// It changes at least this many times as much along the line as from one line to the next. In letters, under twice.
const STRIPEDNESS: u32 = 4;
/// Squares: the shortest code, and its least height.
const SHORTEST: i32 = 4;
const LOWEST: i32 = 2;

/// Each stretch of stripes with a square of margin at its ends, and the way that it would be read.
pub fn stripes(greys: &GrayImage) -> Vec<(Rect, Axis)> {
    let side = (greys.width().min(greys.height()) / SQUARES).max(SMALLEST_SQUARE);
    let (across, down) = ((greys.width() / side) as usize, (greys.height() / side) as usize);
    let squares: Vec<Option<Axis>> = (0..across * down)
        .map(|at| striped(greys, (at % across) as u32 * side, (at / across) as u32 * side, side))
        .collect();
    let mut sets = Sets::new(squares.len());
    for (at, axis) in squares.iter().enumerate().filter_map(|(at, axis)| Some((at, (*axis)?))) {
        // A wide bar and a wide space may each fill a square.
        let [second, third] = if axis == Axis::Across { [(2, 0), (3, 0)] } else { [(0, 2), (0, 3)] };
        for (x, y) in [(1, 0), (0, 1), second, third].map(|(x, y)| (at % across + x, at / across + y)) {
            if x < across && y < down && squares[y * across + x] == Some(axis) {
                sets.join(at, y * across + x);
            }
        }
    }
    let mut found = std::collections::BTreeMap::<usize, (Rect, Axis, i64)>::new();
    for (at, axis) in squares.iter().enumerate().filter_map(|(at, axis)| Some((at, (*axis)?))) {
        let square = Rect::pixel((at % across) as i32, (at / across) as i32);
        let (rect, _, count) = found.entry(sets.leader(at)).or_insert((square, axis, 0));
        (*rect, *count) = (rect.union(square), *count + 1);
    }
    let all = Rect::of_size(greys.dimensions());
    let in_pixels = |span: Span| Span::new(span.start * side as i32, span.end * side as i32);
    let mut stripes = Vec::new();
    for (rect, axis, count) in found.into_values() {
        let Rect { x, y } = rect.along(axis);
        if x.length() >= SHORTEST && y.length() >= LOWEST && 2 * count > rect.area() {
            stripes.push((Rect { x: in_pixels(x.grown(1)), y: in_pixels(y) }.along(axis).within(all), axis));
        }
    }
    stripes
}

/// Two lines each way are compared. Letters differ from one to the other, and bars do not.
fn striped(greys: &GrayImage, left: u32, top: u32, side: u32) -> Option<Axis> {
    [Axis::Across, Axis::Down].into_iter().find(|&axis| {
        let grey = |along: u32, line: u32| {
            let (x, y) = if axis == Axis::Across { (along, line) } else { (line, along) };
            greys[(left + x, top + y)][0]
        };
        let (one, other) = (side / 3, side / 3 + side / 4);
        let change: u32 = (2..side).map(|at| u32::from(grey(at, one).abs_diff(grey(at - 2, one)))).sum::<u32>() / 2;
        if change < LEAST_CHANGE {
            return false;
        }
        let difference: u32 = (0..side).map(|at| u32::from(grey(at, one).abs_diff(grey(at, other)))).sum();
        2 * change >= STRIPEDNESS * difference * SMALLEST_SQUARE / side
    })
}
