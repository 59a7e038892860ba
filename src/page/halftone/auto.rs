//! `Halftone=Auto`: photos are diffused, and everything else is made solid black or solid white.
//!
//! Outside photos a pixel's fate depends only on the pixels around it, so a letter has the same dots wherever it
//! stands and the glyph cache still finds it.

use std::collections::VecDeque;

use super::{
    diffusion::Diffuser,
    regions::{self, Region, Strip, TILE},
    threshold,
};
use crate::{bitmap::Bitmap, page::WHITE, units::Dots};

/// Strips held back, so that text or a photo further down can still decide about them.
const LOOK_AHEAD: usize = 6;
/// How far around a pixel to look for the colour of the stroke that it belongs to.
const REACH: usize = 3;
/// A stroke this dark is black, whatever smoothing or compression has made of it.
const BLACK_STROKE: u8 = 64;
/// The palest stroke that prints. #999 is 153.
const PALEST_STROKE: u8 = 185;
/// Thin rules print down to this: #ddd is 221.
const PALEST_RULE: u8 = 224;
/// How much a mark must differ from what it stands on.
const CONTRAST: u8 = 24;

pub struct Auto {
    width: usize,
    filling: Vec<u8>,
    strips: VecDeque<Strip>,
    /// How many strips at the front are printed, and kept only as surroundings.
    printed: usize,
    diffuser: Diffuser,
}

impl Auto {
    pub fn new(width: Dots) -> Auto {
        Auto {
            width: width.0,
            filling: Vec::new(),
            strips: VecDeque::new(),
            printed: 0,
            diffuser: Diffuser::allowing_for_dot_gain(width),
        }
    }

    pub fn push(&mut self, grey: &[u8], dots: &mut Bitmap) {
        self.filling.extend_from_slice(grey);
        if self.filling.len() == TILE * self.width {
            self.end_strip();
            if self.strips.len() - self.printed > LOOK_AHEAD {
                self.print_strip(dots);
            }
        }
    }

    pub fn finish(&mut self, dots: &mut Bitmap) {
        if !self.filling.is_empty() {
            self.end_strip();
        }
        while self.printed < self.strips.len() {
            self.print_strip(dots);
        }
    }

    fn end_strip(&mut self) {
        let grey = std::mem::replace(&mut self.filling, Vec::with_capacity(TILE * self.width));
        self.strips.push_back(Strip::new(grey, self.width));
        regions::classify(&mut self.strips);
    }

    fn print_strip(&mut self, dots: &mut Bitmap) {
        let strip = &self.strips[self.printed];
        let mut packed = vec![0; dots.stride()];
        if strip.tiles.is_empty() {
            self.diffuser.skip_row();
            for row in strip.grey.chunks(self.width) {
                threshold(row, &mut packed);
                dots.push(&packed);
            }
        } else {
            let regions = regions::settled(&self.strips, self.printed);
            let has_photo = regions.contains(&Region::Photo);
            let white = vec![WHITE; self.width];
            let row_at = |y: usize| {
                let strip = self.strips.get((self.printed + y / TILE).wrapping_sub(1));
                strip.and_then(|strip| strip.grey.chunks(self.width).nth(y % TILE)).unwrap_or(&white)
            };
            for y in TILE..TILE + strip.grey.len() / self.width {
                let mut row = make_solid(std::array::from_fn(|offset| row_at(y + offset - REACH)), &regions);
                if has_photo {
                    self.diffuser.diffuse(&mut row, |x| regions[x / TILE] == Region::Photo);
                } else {
                    self.diffuser.skip_row();
                }
                threshold(&row, &mut packed);
                dots.push(&packed);
            }
        }
        self.strips.drain(..self.printed);
        self.printed = 1;
    }
}

/// The middle one of `rows`, black or white except in photos.
fn make_solid(rows: [&[u8]; 2 * REACH + 1], regions: &[Region]) -> Vec<u8> {
    let (above, row, below) = (rows[0], rows[REACH], rows[2 * REACH]);
    let width = row.len();
    let padded = |row: &[u8]| [&[WHITE; REACH], row, &[WHITE; REACH]].concat();
    let darken = |darkest: &mut [u8], other: &[u8]| {
        darkest.iter_mut().zip(other).for_each(|(darkest, &other)| *darkest = other.min(*darkest))
    };
    let mut columns = padded(row);
    rows.iter().for_each(|other| darken(&mut columns[REACH..], other));
    let mut strokes = columns[..width].to_vec();
    (1..=2 * REACH).for_each(|offset| darken(&mut strokes, &columns[offset..]));

    let beside = padded(row);
    let (left, right) = (&beside[..width], &beside[2 * REACH..][..width]);
    let (above, below, strokes) = (&above[..width], &below[..width], &strokes[..width]);
    let on_paper = |x: usize| {
        let (grey, stroke) = (row[x], strokes[x]);
        let surroundings = above[x].min(below[x]).max(left[x].min(right[x]));
        let is_rule =
            (stroke > PALEST_STROKE) & (grey <= PALEST_RULE) & (surroundings.saturating_sub(grey) >= CONTRAST);
        if is_rule | (stroke <= PALEST_STROKE) & is_nearer(grey, stroke, WHITE) { 0 } else { WHITE }
    };
    let mut solid: Vec<u8> = (0..width).map(on_paper).collect();
    for (tile, &region) in regions.iter().enumerate().filter(|(_, region)| **region != Region::Drawing) {
        for x in tile * TILE..width.min((tile + 1) * TILE) {
            let ink = |is_ink: bool| if is_ink { 0 } else { WHITE };
            solid[x] = match region {
                Region::LightBacking(fill) => {
                    ink(fill.saturating_sub(row[x]) >= CONTRAST && is_nearer(row[x], strokes[x], fill))
                }
                Region::DarkBacking(fill) => ink(row[x] <= fill.midpoint(WHITE)),
                Region::Photo | Region::Drawing => row[x],
            };
        }
    }
    solid
}

/// Whether a pixel is more the stroke's than the paper's.
fn is_nearer(grey: u8, stroke: u8, paper: u8) -> bool {
    grey <= paper.midpoint(if stroke < BLACK_STROKE.min(paper / 2) { 0 } else { stroke })
}
