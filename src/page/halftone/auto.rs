//! The method of `Halftone=Auto`. It takes grey rows, and gives dots in which photos are diffused and everything else
//! is solid black or solid white, so that text stays sharp beside a picture.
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

/// Strips held back, about 6 mm, so that text or a photo further down can still decide about them.
const LOOK_AHEAD: usize = 6;
/// Dots around a pixel in which to look for the grey of its stroke: enough to cross a smoothed edge.
const REACH: usize = 3;
/// A stroke of a darker grey is black, whatever smoothing or compression has made of it.
const BLACK_STROKE: u8 = 64;
/// The grey of the palest stroke that prints. Text in #999 is 153, and thin strokes come out paler than their colour.
const PALEST_STROKE: u8 = 185;
/// The grey of the palest thin rule that prints: #ddd is 221.
const PALEST_RULE: u8 = 224;
/// Grey levels by which ink must be darker than what it stands on, so that compression's ripples stay white.
const INK_CONTRAST: u8 = 24;

/// Takes grey rows, and gives their dots [`LOOK_AHEAD`] strips later.
pub struct Auto {
    width: usize,
    /// The rows of the strip that is not yet whole.
    filling: Vec<u8>,
    strips: VecDeque<Strip>,
    /// How many strips at the front are printed, and kept only as surroundings.
    printed: usize,
    diffuser: Diffuser,
}

impl Auto {
    /// For a page whose rows are `width` pixels wide.
    pub fn new(width: Dots) -> Auto {
        Auto {
            width: width.0,
            filling: Vec::new(),
            strips: VecDeque::new(),
            printed: 0,
            diffuser: Diffuser::allowing_for_dot_gain(width),
        }
    }

    /// Takes a grey row. Adds a strip of rows to `dots` whenever one has waited long enough.
    pub fn push(&mut self, grey: &[u8], dots: &mut Bitmap) {
        self.filling.extend_from_slice(grey);
        if self.filling.len() == TILE * self.width {
            self.end_strip();
            if self.strips.len() - self.printed > LOOK_AHEAD {
                self.print_strip(dots);
            }
        }
    }

    /// Ends the page, and adds to `dots` all the rows that are still waiting.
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
        if strip.is_black_and_white() {
            self.diffuser.skip_row();
            for row in strip.grey.chunks(self.width) {
                threshold(row, &mut packed);
                dots.push(&packed);
            }
        } else {
            let regions = regions::for_printing(&self.strips, self.printed);
            let has_photo = regions.contains(&Region::Photo);
            let white = vec![WHITE; self.width];
            // Rows count from the top of the strip above.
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
    let strokes = darkest_nearby(rows);
    let beside = padded(row);
    let (left, right) = (&beside[..width], &beside[2 * REACH..][..width]);
    let (above, below, strokes) = (&above[..width], &below[..width], &strokes[..width]);
    let on_paper = |x: usize| {
        let (grey, stroke) = (row[x], strokes[x]);
        let surroundings = above[x].min(below[x]).max(left[x].min(right[x]));
        // `&` and `|` do not branch, which lets the compiler do many pixels at once.
        let is_stroke = (stroke <= PALEST_STROKE) & is_nearer(grey, stroke, WHITE);
        let stands_out = surroundings.saturating_sub(grey) >= INK_CONTRAST;
        let is_rule = (stroke > PALEST_STROKE) & (grey <= PALEST_RULE) & stands_out;
        ink(is_stroke | is_rule)
    };
    let mut solid: Vec<u8> = (0..width).map(on_paper).collect();
    for (tile, &region) in regions.iter().enumerate().filter(|(_, region)| **region != Region::Drawing) {
        for x in tile * TILE..width.min((tile + 1) * TILE) {
            solid[x] = match region {
                Region::LightBacking(fill) => {
                    ink(fill.saturating_sub(row[x]) >= INK_CONTRAST && is_nearer(row[x], strokes[x], fill))
                }
                Region::DarkBacking(fill) => ink(row[x] <= fill.midpoint(WHITE)),
                Region::Photo | Region::Drawing => row[x],
            };
        }
    }
    solid
}

/// For each pixel of the middle row, the darkest grey within [`REACH`]: that of the stroke that it may be the edge of.
fn darkest_nearby(rows: [&[u8]; 2 * REACH + 1]) -> Vec<u8> {
    let darken = |darkest: &mut [u8], other: &[u8]| {
        darkest.iter_mut().zip(other).for_each(|(darkest, &other)| *darkest = other.min(*darkest))
    };
    let mut columns = padded(rows[REACH]);
    rows.iter().for_each(|other| darken(&mut columns[REACH..], other));
    let mut darkest = columns[..rows[REACH].len()].to_vec();
    (1..=2 * REACH).for_each(|offset| darken(&mut darkest, &columns[offset..]));
    darkest
}

fn padded(row: &[u8]) -> Vec<u8> {
    [&[WHITE; REACH], row, &[WHITE; REACH]].concat()
}

fn ink(is_ink: bool) -> u8 {
    if is_ink { 0 } else { WHITE }
}

/// Whether a pixel is more the stroke's than the paper's. A stroke is never black unless twice as dark as its paper.
fn is_nearer(grey: u8, stroke: u8, paper: u8) -> bool {
    grey <= paper.midpoint(if stroke < BLACK_STROKE.min(paper / 2) { 0 } else { stroke })
}
