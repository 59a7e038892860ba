//! Takes the top rows of many candidate bands, and estimates the bytes of each, given how often each shape is expected
//! in the window. Cutting every candidate properly would take far too long. Shapes are known only by their hashes here,
//! and a collision costs bytes, never dots.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Rules, shapes};
use crate::{bitmap, encode::Window, protocol::Column};

/// Bytes to place a cell, on average: a code, and a move about two times in three.
const FIRST_CELL_BYTES: f32 = 3.6;
/// The same for a cell that continues a wide letter, which needs a move less often.
const NEXT_CELL_BYTES: f32 = 2.5;
/// New shapes in a band, for reserving memory.
const SHAPES_A_BAND: usize = 16;
/// 2^64 over the golden ratio, which spreads a hash's bits.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
/// In bits. Nearly a band's height, so that neighbouring columns' dots do not cancel in a hash.
const COLUMN_TURN: u32 = 23;

/// A cell's columns, as little as tells it from others.
#[derive(Clone, Copy)]
struct Fingerprint {
    /// Moving the ink up a row rotates this by a bit.
    hash: u64,
    /// The columns of its glyph, with any white in front.
    width: usize,
}

/// One band, cut the simplest way.
#[derive(Default)]
struct RoughCut {
    top: usize,
    cells: Vec<Fingerprint>,
    /// For codes and moves.
    placing_bytes: f32,
    image_bytes: usize,
    /// The dot at which its ink ends.
    end: usize,
}

struct Candidate {
    /// Bytes as glyphs, without the definitions that other candidates share. Infinite if it cannot be glyphs.
    own_bytes: f32,
    /// Bytes as images. Infinite where there are none.
    image_bytes: f32,
    /// Its part of `Survey::uses`.
    uses: Range<usize>,
}

/// How often one candidate has one shape.
struct ShapeUse {
    shape: u32,
    times: f32,
}

/// The shapes of every candidate band, from which each can be priced again in every round.
#[derive(Default)]
pub struct Survey {
    candidates: Vec<Candidate>,
    uses: Vec<ShapeUse>,
    /// By shape. Nothing for those that the printer holds.
    definition_bytes: Vec<f32>,
    /// Each shape's latest entry in `uses`.
    latest_use: Vec<Option<u32>>,
    shape_by_hash: FxHashMap<u32, u32>,
}

impl Fingerprint {
    /// For these columns, `left` dots into a cell.
    fn of(columns: &[Column], left: usize) -> Fingerprint {
        let hash = columns.iter().fold(0, |hash: u64, column| hash.rotate_left(COLUMN_TURN) ^ column);
        Fingerprint { hash, width: left + columns.len() }
    }
}

impl RoughCut {
    fn cut(&mut self, rules: &Rules, band: &[Column]) {
        self.cells.clear();
        self.end = band.len();
        let Some(costs) = rules.band_costs() else {
            for cell in shapes::grid_cells(band, rules.cell()) {
                self.cells.push(Fingerprint::of(&band[cell.clone()], cell.start % rules.cell()));
            }
            // A code for every cell, blank or not.
            self.placing_bytes = band.len().div_ceil(rules.cell()) as f32;
            return;
        };
        (self.placing_bytes, self.image_bytes) = (0.0, costs.image);
        let mut end = 0;
        for stretch in shapes::ink_stretches(band) {
            let cells = band[stretch.clone()].chunks(rules.cell());
            self.placing_bytes += FIRST_CELL_BYTES + NEXT_CELL_BYTES * (cells.len() - 1) as f32;
            self.cells.extend(cells.map(|columns| Fingerprint::of(columns, 0)));
            // A gap goes as white columns, or as a move and a new image.
            self.image_bytes += (rules.column_bytes() * (stretch.start - end)).min(costs.move_to + costs.image);
            self.image_bytes += rules.column_bytes() * stretch.len();
            end = stretch.end;
        }
    }
}

impl Survey {
    /// Surveys the bands at `tops`, which then go by their index there. `held` are the glyphs in the printer.
    pub fn of(rules: &Rules, window: &Window, tops: &[usize], held: &[&[Column]]) -> Survey {
        let mut survey = Survey::default();
        survey.shape_by_hash.reserve(tops.len() * SHAPES_A_BAND);
        for glyph in held {
            let ink = shapes::ink_span(glyph);
            survey.shape(Fingerprint::of(&glyph[ink.clone()], if rules.on_grid() { ink.start } else { 0 }), 0.0);
        }
        let (mut band, mut rough) = (Vec::new(), RoughCut::default());
        let is_white = |y: usize| y >= window.rows.height() || bitmap::is_white(window.rows.row(y));
        for (index, &top) in tops.iter().enumerate() {
            // Most candidates are the one before with a white row moved from top to bottom.
            if index > 0 && top == rough.top + 1 && is_white(rough.top) && is_white(rough.top + rules.height.0) {
                rough.cells.iter_mut().for_each(|cell| cell.hash = cell.hash.rotate_left(1));
            } else {
                window.columns.read(top, rules.height, &mut band);
                rough.cut(rules, &band);
            }
            rough.top = top;
            survey.add_candidate(rules, &rough);
        }
        survey.keep_shared_shapes();
        survey
    }

    /// How often these candidates have each shape.
    pub fn count_shapes(&self, candidates: impl Iterator<Item = usize>) -> Vec<f32> {
        let mut counts = vec![0.0; self.definition_bytes.len()];
        for used in candidates.flat_map(|index| &self.uses[self.candidates[index].uses.clone()]) {
            counts[used.shape as usize] += used.times;
        }
        counts
    }

    /// A candidate's bytes, with each definition split among all its uses. `counts` includes `share` of its own.
    pub fn bytes(&self, index: usize, counts: &[f32], share: f32) -> f32 {
        let candidate = &self.candidates[index];
        let mut definitions = 0.0;
        for &ShapeUse { shape, times } in &self.uses[candidate.uses.clone()] {
            let all_uses = counts[shape as usize] + times * (1.0 - share);
            definitions += self.definition_bytes[shape as usize] * times / all_uses;
        }
        (candidate.own_bytes + definitions).min(candidate.image_bytes)
    }

    fn add_candidate(&mut self, rules: &Rules, rough: &RoughCut) {
        let first_use = self.uses.len();
        for &cell in &rough.cells {
            let shape = self.shape(cell, rules.definition_bytes(cell.width));
            match self.latest_use[shape as usize] {
                Some(latest) if latest as usize >= first_use => self.uses[latest as usize].times += 1.0,
                _ => {
                    self.latest_use[shape as usize] = Some(self.uses.len() as u32);
                    self.uses.push(ShapeUse { shape, times: 1.0 });
                }
            }
        }
        let uses = first_use..self.uses.len();
        let (own_bytes, image_bytes) = if rules.allows_images() {
            (rough.placing_bytes, rough.image_bytes as f32)
        } else if uses.len() <= rules.codes().len() && rough.end <= rules.right {
            (rough.placing_bytes, f32::INFINITY)
        } else {
            (f32::INFINITY, f32::INFINITY)
        };
        self.candidates.push(Candidate { own_bytes, image_bytes, uses });
    }

    /// The number of a cell's shape.
    fn shape(&mut self, cell: Fingerprint, definition_bytes: f32) -> u32 {
        let hash = cell.hash.wrapping_add((cell.width as u64).wrapping_mul(MIXER));
        let hash = (hash ^ hash >> 32).wrapping_mul(MIXER);
        *self.shape_by_hash.entry((hash >> 32) as u32).or_insert_with(|| {
            self.definition_bytes.push(definition_bytes);
            self.latest_use.push(None);
            self.definition_bytes.len() as u32 - 1
        })
    }

    /// Renumbers the shapes without those that cost the same in every round: held already, or in one candidate only.
    fn keep_shared_shapes(&mut self) {
        let counts = self.count_shapes(0..self.candidates.len());
        let mut renumbered = vec![None; counts.len()];
        let (mut shared_uses, mut shared_bytes) = (Vec::new(), Vec::new());
        for candidate in &mut self.candidates {
            let first = shared_uses.len();
            for &ShapeUse { shape, times } in &self.uses[candidate.uses.clone()] {
                let bytes = self.definition_bytes[shape as usize];
                if bytes == 0.0 || counts[shape as usize] == times {
                    candidate.own_bytes += bytes;
                    continue;
                }
                let shape = *renumbered[shape as usize].get_or_insert_with(|| {
                    shared_bytes.push(bytes);
                    shared_bytes.len() as u32 - 1
                });
                shared_uses.push(ShapeUse { shape, times });
            }
            candidate.uses = first..shared_uses.len();
        }
        (self.uses, self.definition_bytes) = (shared_uses, shared_bytes);
    }
}
