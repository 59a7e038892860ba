//! Takes a photographed sheet, and finds what lies on it that is too broad to be a stroke: a logo, a solid, a photo, or
//! the large parts of a code. The estimate of the bare paper takes those for shadows, so they would be lost.

use image::GrayImage;

use super::{
    light,
    sheet::{CELL, Sheet},
};
use crate::rect::Rect;

/// An island is ink if it is this share as deep as the letters. A paler one may be a crease or a shadow.
const INK_DEPTH: f64 = 0.8;
/// Creases and shadows cover less of their box than this, or are more times as long as wide.
const LEAST_COVER: f64 = 0.4;
const LONGEST_SHAPE: i32 = 4;

/// For each pixel of `bare`, the light that falls there if it is on an island, and otherwise 0.
///
/// An island is a part of the picture that the sheet goes all round. What reaches the picture's edge is the table
/// that the sheet lies on.
pub fn light(sheet: &Sheet, bare: &GrayImage) -> GrayImage {
    let (mut seen, mut lights) = (sheet.cells.clone(), GrayImage::new(bare.width(), bare.height()));
    let (across, down) = seen.dimensions();
    let tone = |(x, y): (u32, u32)| bare[(x * CELL + CELL / 2, y * CELL + CELL / 2)][0];
    for first in (0..down).flat_map(|y| (0..across).map(move |x| (x, y))) {
        let (mut frontier, mut cells, mut shore, mut is_table) = (vec![first], Vec::new(), Vec::new(), false);
        while let Some((x, y)) = frontier.pop() {
            match seen.get_pixel_mut_checked(x, y) {
                None => is_table = true,
                Some(cell) if cell[0] == 0 => {
                    cell[0] = 1;
                    cells.push((x, y));
                    frontier.extend([(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)]);
                }
                Some(_) if !cells.is_empty() && sheet.cells[(x, y)][0] != 0 => shore.push(tone((x, y))),
                Some(_) => {}
            }
        }
        let squares = cells.iter().map(|&(x, y)| Rect::pixel(x as i32, y as i32));
        let Some(bounds) = Rect::around(squares).filter(|_| !is_table) else { continue };
        shore.sort_unstable();
        let around = shore.get(shore.len() / 2).copied().unwrap_or(0).max(1);
        let depth = cells.iter().map(|&cell| light::depth(tone(cell), around)).max().unwrap_or(0);
        let is_compact = cells.len() as f64 >= LEAST_COVER * bounds.area() as f64
            && bounds.width().max(bounds.height()) <= LONGEST_SHAPE * bounds.width().min(bounds.height());
        if is_compact || f64::from(depth) >= INK_DEPTH * f64::from(sheet.depth) {
            for (x, y) in cells
                .into_iter()
                .flat_map(|(x, y)| (0..CELL * CELL).map(move |at| (x * CELL + at % CELL, y * CELL + at / CELL)))
            {
                // Its own lightest part may be lighter than the sheet, as a white panel is.
                lights[(x, y)][0] = around.max(bare[(x, y)][0]);
            }
        }
    }
    lights
}
