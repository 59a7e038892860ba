//! Places bands down the window, so that the same letter has the same bits on every line.
//!
//! This is a shortest path over rows, by row commands and by bands. A band's cost depends on which other bands
//! share its shapes, so the path is found several times, each time with prices from the paths before.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Rules, cache::Cache, shapes};
use crate::{
    bitmap::{self, Bitmap},
    encode::{Window, rows::RowCoder},
    protocol::{Column, cost, realtime},
};

const ROUNDS: usize = 8;
/// 2^64 over the golden ratio.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
const TYPICAL_CELLS: usize = 16;
/// What it is worth, in bytes, not to change a dot.
const CHANGED_DOT: f32 = 4000.0;
/// Bytes to place a cell, on average: a code, and often a move.
const PLACING: f32 = 3.6;
/// The same for a cell that continues a wide letter.
const CONTINUING: f32 = 2.5;

struct Candidate {
    top: usize,
    /// Bytes as glyphs, definitions aside. Infinite if it cannot be sent as glyphs.
    placing: f32,
    /// Bytes as images. Infinite where there are none.
    as_images: f32,
    /// The end of the line, and the penalty for changed dots.
    fixed: f32,
    uses: Range<usize>,
}

/// One shape in one candidate.
struct Use {
    shape: u32,
    times: f32,
}

/// Shapes are known by their hashes here. A collision costs bytes, never dots.
#[derive(Default)]
struct Survey {
    candidates: Vec<Candidate>,
    uses: Vec<Use>,
    definition_costs: Vec<f32>,
    /// Each shape's latest entry in `uses`.
    latest_use: Vec<Option<u32>>,
    ids: FxHashMap<u32, u32>,
}

/// The top row of each band, in order.
pub fn place_bands(rules: &Rules, window: &Window, coder: &RowCoder, cache: &Cache) -> Vec<usize> {
    let rows = window.rows;
    let row_cost = |y: usize| match coder.cost(rows.row(y), y.checked_sub(1).map(|above| rows.row(above))) {
        usize::MAX => f32::INFINITY,
        bytes if bytes > cost::LINE_HEADER && coder.is_live(rows.row(y)) => bytes as f32 + CHANGED_DOT,
        bytes => bytes as f32,
    };
    let row_costs: Vec<f32> = (0..rows.height()).map(row_cost).collect();
    let survey = Survey::of(rules, window, cache);

    // At first every candidate counts, which favours the position that the most lines can share.
    let mut counts = survey.count(0..survey.candidates.len());
    let mut shares = vec![1.0; survey.candidates.len()];
    let mut best = (f32::INFINITY, Vec::new());
    for round in 0..ROUNDS {
        let prices: Vec<f32> = (0..shares.len()).map(|index| survey.price(index, &counts, shares[index])).collect();
        let (path, rows_cost) = shortest_path(rules, window, &survey, &row_costs, &prices);
        let path_counts = survey.count(path.iter().copied());
        let total = rows_cost + path.iter().map(|&index| survey.price(index, &path_counts, 1.0)).sum::<f32>();
        // Earlier paths fade instead of vanishing, so that lines can move to a shared position one after another.
        let kept = if round == 0 { 0.25 } else { 0.4 };
        counts.iter_mut().zip(&path_counts).for_each(|(count, new)| *count = *count * kept + new * (1.0 - kept));
        shares.iter_mut().for_each(|share| *share *= kept);
        path.iter().for_each(|&index| shares[index] += 1.0 - kept);
        if path == best.1 && round > 1 {
            break;
        }
        if total < best.0 || round == 0 {
            best = (total, path);
        }
    }
    let tops = best.1.into_iter().map(|index| survey.candidates[index].top);
    tops.take_while(|&top| top < window.due).collect()
}

/// Returns the candidates on the path, and the cost of the rows between them.
fn shortest_path(
    rules: &Rules,
    window: &Window,
    survey: &Survey,
    row_costs: &[f32],
    prices: &[f32],
) -> (Vec<usize>, f32) {
    let height = window.rows.height();
    // The cheapest way from each row to the end, and the band that it starts with.
    let mut onward = vec![(0.0, None); height + rules.height.0];
    let mut candidates = survey.candidates.iter().enumerate().rev().peekable();
    for y in (0..height).rev() {
        onward[y] = (row_costs[y] + onward[y + 1].0, None);
        if let Some((index, _)) = candidates.next_if(|(_, candidate)| candidate.top == y) {
            // A band that hangs over the end wastes paper, which breaks a tie.
            let overhang = (y + rules.height.0).saturating_sub(height) as f32;
            let cost = prices[index] + overhang / 4.0 + onward[y + rules.height.0].0;
            if cost < onward[y].0 {
                onward[y] = (cost, Some(index));
            }
        }
    }
    let (mut path, mut rows_cost, mut y) = (Vec::new(), 0.0, 0);
    while y < height {
        path.extend(onward[y].1);
        rows_cost += if onward[y].1.is_some() { 0.0 } else { row_costs[y] };
        y += if onward[y].1.is_some() { rules.height.0 } else { 1 };
    }
    (path, rows_cost)
}

/// The stretches of rows between white ones: text lines, mostly.
pub fn ink_runs(rows: &Bitmap) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    for (y, _) in rows.rows().enumerate().filter(|(_, row)| !bitmap::is_white(row)) {
        match runs.last_mut() {
            Some(run) if run.end == y => run.end += 1,
            _ => runs.push(y..y + 1),
        }
    }
    runs
}

/// The rows worth trying as a band's top. Lines with room around them are never cut through.
fn likely_tops(rows: &Bitmap, band: usize) -> Vec<usize> {
    let runs = ink_runs(rows);
    let mut likely = vec![false; rows.height()];
    for (index, run) in runs.iter().enumerate() {
        let nearby = &runs[index.saturating_sub(1)..runs.len().min(index + 2)];
        let too_close = |pair: &[Range<usize>]| {
            let pitch = (pair[1].start - pair[0].start).max(pair[1].end - pair[0].end);
            pitch < band && pair[1].end - pair[0].start > band
        };
        let crowded = nearby.windows(2).any(too_close);
        let tops = if run.len() > band || crowded {
            (run.start + 1).saturating_sub(band)..run.end
        } else {
            run.end.saturating_sub(band)..run.start + 1
        };
        likely[tops].fill(true);
    }
    // Wherever a band ends, another must be able to take the next ink.
    for top in 0..likely.len() {
        let next_ink = runs.get(runs.partition_point(|run| run.end <= top + band)).map(|run| run.start.max(top + band));
        if let Some(next_ink) = next_ink.filter(|_| likely[top]) {
            likely[next_ink] = true;
        }
    }
    (0..likely.len()).filter(|&top| likely[top]).collect()
}

impl Survey {
    fn of(rules: &Rules, window: &Window, cache: &Cache) -> Survey {
        let mut survey = Survey::default();
        for glyph in cache.glyphs() {
            let ink = shapes::ink_span(glyph);
            survey.id(&glyph[ink.clone()], if rules.on_grid() { ink.start } else { 0 }, 0.0);
        }
        let tops = likely_tops(window.rows, rules.height.0);
        survey.ids.reserve(tops.len() * TYPICAL_CELLS);
        let mut band = Vec::new();
        for top in tops {
            window.columns.read(top, rules.height, &mut band);
            survey.add(rules, top, &band);
        }
        survey.fold_in_fixed_prices();
        survey
    }

    /// A shape that is cached, or that only one candidate has, costs the same in every round.
    fn fold_in_fixed_prices(&mut self) {
        let counts = self.count(0..self.candidates.len());
        let mut shared_ids = vec![None; counts.len()];
        let (mut shared_uses, mut shared_costs) = (Vec::new(), Vec::new());
        for candidate in &mut self.candidates {
            let first = shared_uses.len();
            for &Use { shape, times } in &self.uses[candidate.uses.clone()] {
                let cost = self.definition_costs[shape as usize];
                if cost == 0.0 || counts[shape as usize] == times {
                    candidate.placing += cost;
                    continue;
                }
                let shape = *shared_ids[shape as usize].get_or_insert_with(|| {
                    shared_costs.push(cost);
                    shared_costs.len() as u32 - 1
                });
                shared_uses.push(Use { shape, times });
            }
            candidate.uses = first..shared_uses.len();
        }
        (self.uses, self.definition_costs) = (shared_uses, shared_costs);
    }

    fn id(&mut self, columns: &[Column], left: usize, definition_cost: f32) -> u32 {
        let hash = columns.iter().fold(left as u64, |hash, column| (hash.rotate_left(23) ^ column).wrapping_mul(MIXER));
        *self.ids.entry((hash >> 32) as u32).or_insert_with(|| {
            self.definition_costs.push(definition_cost);
            self.latest_use.push(None);
            self.definition_costs.len() as u32 - 1
        })
    }

    fn add(&mut self, rules: &Rules, top: usize, band: &[Column]) {
        let first_use = self.uses.len();
        let mut add_cell = |cell: Range<usize>, left: usize| {
            let shape = self.id(&band[cell.clone()], left, shapes::definition_cost(rules, left + cell.len()));
            match self.latest_use[shape as usize].filter(|&latest| latest as usize >= first_use) {
                Some(latest) => self.uses[latest as usize].times += 1.0,
                None => {
                    self.latest_use[shape as usize] = Some(self.uses.len() as u32);
                    self.uses.push(Use { shape, times: 1.0 });
                }
            }
        };
        let (mut placing, mut as_images) = (0.0, f32::INFINITY);
        if rules.on_grid() {
            shapes::grid_cells(band, rules.cell()).for_each(|cell| add_cell(cell.clone(), cell.start % rules.cell()));
            placing = band.len().div_ceil(rules.cell()) as f32;
        } else {
            let (mut image_bytes, mut end) = (cost::IMAGE_HEADER, 0);
            for stretch in shapes::ink_stretches(band) {
                let starts = stretch.clone().step_by(rules.cell());
                placing += PLACING + CONTINUING * (starts.len() - 1) as f32;
                starts.for_each(|start| add_cell(start..stretch.end.min(start + rules.cell()), 0));
                let gap = (rules.column_bytes() * (stretch.start - end)).min(cost::MOVE + cost::IMAGE_HEADER);
                image_bytes += gap + rules.column_bytes() * stretch.len();
                end = stretch.end;
            }
            if rules.allows_images() {
                as_images = image_bytes as f32;
            }
        }
        let live = realtime::live_columns(rules.printer.dialect, band, rules.height);
        let too_many = self.uses.len() - first_use > rules.codes().len();
        if !rules.allows_images() && (live > 0 || too_many || band.len() > rules.right) {
            placing = f32::INFINITY;
        }
        let fixed = cost::FEED as f32 + live as f32 * CHANGED_DOT;
        self.candidates.push(Candidate { top, placing, as_images, fixed, uses: first_use..self.uses.len() });
    }

    fn count(&self, candidates: impl Iterator<Item = usize>) -> Vec<f32> {
        let mut counts = vec![0.0; self.definition_costs.len()];
        for used in candidates.flat_map(|index| &self.uses[self.candidates[index].uses.clone()]) {
            counts[used.shape as usize] += used.times;
        }
        counts
    }

    /// A band's bytes, with each definition split among all who use it. `counts` holds `share` of this band already.
    fn price(&self, index: usize, counts: &[f32], share: f32) -> f32 {
        let candidate = &self.candidates[index];
        let part = |used: &Use| {
            self.definition_costs[used.shape as usize] * used.times
                / (counts[used.shape as usize] + used.times * (1.0 - share))
        };
        let as_glyphs = candidate.placing + self.uses[candidate.uses.clone()].iter().map(part).sum::<f32>();
        candidate.fixed + as_glyphs.min(candidate.as_images)
    }
}
