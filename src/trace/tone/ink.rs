//! Takes a page whose ink is of any grey on white paper, and makes that ink black. The smoothed edges of a stroke keep
//! the share of each pixel that they cover, so the page can still be scaled well.
//!
//! A pixel's fate depends only on the pixels around it, so a letter has the same dots wherever it stands.

use std::collections::VecDeque;

use image::GrayImage;

use super::{Grain, grounds::spread};
use crate::page::{WHITE, halftone::is_black_and_white};

/// Pixels around one in which to look for the grey of its stroke: enough to cross a smoothed edge.
const REACH: usize = 3;
/// A stroke of a darker grey is black already, whatever smoothing or compression has made of it.
const BLACK_STROKE: u8 = 64;
/// Pixels that are passed over together if they have no grey.
const STRIDE: usize = 32;

/// Makes each stroke black in place, and wipes out what is too faint for `grain`. Black and white rows do not change.
pub fn blacken(page: &mut GrayImage, grain: Grain) {
    let (width, height) = (page.width() as usize, page.height() as usize);
    let (table, pixels): (_, &mut [u8]) = (table(grain), page);
    // The rows just above that have been changed, as they were.
    let mut changed = VecDeque::<(usize, Vec<u8>)>::new();
    for y in 0..height {
        let row = |y: usize| &pixels[y * width..][..width];
        if is_black_and_white(row(y)) {
            continue;
        }
        changed.retain(|(above, _)| above + REACH >= y);
        let mut columns = row(y).to_vec();
        for near in y.saturating_sub(REACH)..height.min(y + REACH + 1) {
            let original = changed.iter().find(|(above, _)| *above == near).map_or(row(near), |(_, row)| row);
            columns.iter_mut().zip(original).for_each(|(darkest, &pixel)| *darkest = pixel.min(*darkest));
        }
        let hairlines = if grain.is_drawn || y == 0 || y + 1 == height {
            Vec::new()
        } else {
            let above = changed.back().filter(|(above, _)| above + 1 == y).map_or(row(y - 1), |(_, row)| row);
            hairlines([above, row(y), row(y + 1)], grain)
        };
        changed.push_back((y, row(y).to_vec()));
        let strokes = spread(&columns, REACH, u8::min);
        for start in (0..width).step_by(STRIDE) {
            let stride = start..width.min(start + STRIDE);
            if is_black_and_white(&pixels[y * width..][stride.clone()]) {
                continue;
            }
            for x in stride {
                let inked = table[usize::from(strokes[x])][usize::from(pixels[y * width + x])];
                let is_faint = inked != WHITE && WHITE - strokes[x] < 2 * grain.faintest;
                pixels[y * width + x] = if is_faint && is_alone(pixels, width, (x, y), grain) { WHITE } else { inked };
            }
        }
        for x in hairlines {
            let cover = WHITE - pixels[y * width + x];
            pixels[y * width + x] = WHITE - cover.saturating_add(cover);
        }
    }
}

/// Where the middle row is darker than both its sides. In an image a stroke can be thinner than a pixel, and covers
/// under half of it, or lie across two, of which the darker takes it. A drawing has none so thin.
fn hairlines([above, row, below]: [&[u8]; 3], grain: Grain) -> Vec<usize> {
    let mut ridges = Vec::new();
    for x in 1..row.len() - 1 {
        let (grey, across, down) = (row[x], [row[x - 1], row[x + 1]], [above[x], below[x]]);
        let sides = across[0].min(across[1]).max(down[0].min(down[1]));
        if sides.saturating_sub(grey) >= grain.faintest
            || takes_shared_stroke(grey, across, down, grain)
            || takes_shared_stroke(grey, down, across, grain)
        {
            ridges.push(x);
        }
    }
    ridges
}

/// Whether a pixel of this `grey` is the darker of two that a thin stroke lies across. `one` and `other` are its
/// neighbours across the stroke, and `along` those in the stroke's direction.
fn takes_shared_stroke(grey: u8, [one, other]: [u8; 2], along: [u8; 2], grain: Grain) -> bool {
    let is_lighter = |side: u8| side.saturating_sub(grey) >= grain.faintest;
    // Beside a stem, a pixel that is light on one side and dark on the other is that stem's edge.
    let is_edge = along.iter().any(|&side| is_lighter(side)) && along.iter().any(|&side| side < grey);
    one >= grey && other > grey && is_lighter(one.max(other)) && !is_edge
}

/// Makes a tint that another program has dithered plain again: no dot or hole is left on its own.
pub fn drop_lone_dots(page: &mut GrayImage) {
    let (width, height) = (page.width() as usize, page.height() as usize);
    let pixels: &mut [u8] = page;
    let mut above = pixels[..width].to_vec();
    for y in 1..height.saturating_sub(1) {
        let (row, below) = pixels[y * width..][..2 * width].split_at_mut(width);
        let original = row.to_vec();
        if is_black_and_white(row) {
            let others = above.iter().zip(&*below);
            let darkest = spread(&others.clone().map(|(above, below)| above & below).collect::<Vec<_>>(), 1, u8::min);
            let lightest = spread(&others.map(|(above, below)| above | below).collect::<Vec<_>>(), 1, u8::max);
            for x in 1..width - 1 {
                let (left, right) = (original[x - 1], original[x + 1]);
                row[x] = row[x].max(darkest[x] & left & right).min(lightest[x] | left | right);
            }
        }
        above = original;
    }
}

/// Whether no ink crosses two squares drawn round a pixel. A faint speck is a flaw, where a faint stroke is print.
fn is_alone(pixels: &[u8], width: usize, (x, y): (usize, usize), grain: Grain) -> bool {
    let is_ink = |across: isize, down: isize| {
        let place = x.checked_add_signed(across).filter(|&x| x < width).zip(y.checked_add_signed(down));
        place.and_then(|(x, y)| pixels.get(y * width + x)).is_some_and(|&pixel| WHITE - pixel >= grain.faintest)
    };
    let thinnest = grain.thinnest_region() as isize;
    for reach in [thinnest, 2 * thinnest] {
        for step in (0..=reach).flat_map(|step| [step, -step]) {
            if is_ink(reach, step) || is_ink(step, reach) || is_ink(-reach, step) || is_ink(step, -reach) {
                return false;
            }
        }
    }
    true
}

/// What each grey becomes, by the grey of its stroke.
fn table(grain: Grain) -> Vec<[u8; 256]> {
    let inked = |stroke: u8, grey: u8| match grey {
        _ if WHITE - stroke < grain.faintest || WHITE - grey < grain.faintest / 2 => WHITE,
        _ if stroke < BLACK_STROKE && WHITE - grey < grain.faintest => WHITE,
        ..BLACK_STROKE => 0,
        _ if grey.saturating_sub(stroke) < (WHITE - stroke) / 8 => 0,
        _ if stroke < BLACK_STROKE => grey,
        _ => (u32::from(grey.saturating_sub(stroke)) * 255 / u32::from(WHITE - stroke)) as u8,
    };
    (0..=WHITE).map(|stroke| std::array::from_fn(|grey| inked(stroke, grey as u8))).collect()
}
