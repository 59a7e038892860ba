//! Places bands down the window, so that the same letter has the same bits on every line.
//!
//! This is a shortest path over rows, by row commands and by bands. A band's cost depends on which other bands
//! share its shapes, so the path is found several times, each time with prices from the paths before.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Rules, shapes, tops};
use crate::{
    encode::{Window, rows::RowCoder},
    protocol::Column,
};

/// A row of no more bytes than this is all but white, or a repeat, and is not searched for real-time sequences.
const BARE_ROW_BYTES: usize = 5;
const ROUNDS: usize = 8;
const MOST_DRIFTING_TOPS: usize = 1000;
const DRIFTING_STEP: usize = 4;
/// Rows that drifting bands may run on before white lets them move.
const DRIFTING_RUN: usize = 500;
/// 2^64 over the golden ratio.
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
const TYPICAL_CELLS: usize = 16;
/// What it is worth, in bytes, not to change a dot.
const CHANGED_DOT: f32 = 4000.0;
/// Bytes to place a cell, on average: a code, and often a move.
const PLACING: f32 = 3.6;
/// The same for a cell that continues a wide letter.
const CONTINUING: f32 = 2.5;

struct Band {
    top: usize,
    is_live: bool,
}

struct Candidate {
    top: usize,
    /// Bytes as glyphs, definitions aside. Infinite if it cannot be sent as glyphs.
    placing: f32,
    /// Bytes as images. Infinite where there are none.
    as_images: f32,
    /// For changed dots. Finding them is slow, so it waits until a path takes this band.
    penalty: Option<f32>,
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
    line_bytes: usize,
}

/// The top row of each band, in order.
pub fn place_bands(rules: &Rules, window: &Window, coder: &RowCoder, held: &[&[Column]]) -> Vec<usize> {
    let rows = window.rows;
    let row_cost = |y: usize| match coder.cost(rows.row(y), y.checked_sub(1).map(|above| rows.row(above))) {
        None => f32::INFINITY,
        Some(bytes) if bytes > BARE_ROW_BYTES && coder.changes_dots(rows.row(y)) => bytes as f32 + CHANGED_DOT,
        Some(bytes) => bytes as f32,
    };
    let row_costs: Vec<f32> = (0..rows.height()).map(row_cost).collect();
    let search = |tops: Vec<usize>| search(rules, window, Survey::of(rules, window, tops, held), &row_costs);
    let likely = tops::likely(rows, rules.height.0);
    let reachable = |wanted: &dyn Fn(usize) -> bool| tops::reachable(rows, rules.height.0, &likely, wanted);
    let all =
        if coder.sends_ink() { (0..likely.len()).filter(|&top| likely[top]).collect() } else { reachable(&|_| true) };
    let bands = if coder.sends_ink() || all.len() <= MOST_DRIFTING_TOPS {
        search(all)
    } else {
        // Bands that drift through a long text repeat little wherever they start, so only some rows are tried,
        // except on the way to a band that would cost a dot.
        let bands = search(reachable(&|top| top.is_multiple_of(DRIFTING_STEP)));
        let live: Vec<_> = bands.iter().filter(|band| band.is_live).map(|band| band.top + rules.height.0).collect();
        let leads_to_live = |top: usize| live.iter().any(|&end| (top..top + DRIFTING_RUN).contains(&end));
        if live.is_empty() {
            bands
        } else {
            search(reachable(&|top| top.is_multiple_of(DRIFTING_STEP) || leads_to_live(top)))
        }
    };
    bands.into_iter().map(|band| band.top).take_while(|&top| top < window.due).collect()
}

fn search(rules: &Rules, window: &Window, mut survey: Survey, row_costs: &[f32]) -> Vec<Band> {
    // At first every candidate counts, which favours the position that the most lines can share.
    let mut counts = survey.count(0..survey.candidates.len());
    let mut shares = vec![1.0; survey.candidates.len()];
    let mut best = (f32::INFINITY, Vec::new());
    for round in 0..ROUNDS {
        let mut prices: Vec<f32> = (0..shares.len()).map(|index| survey.price(index, &counts, shares[index])).collect();
        let (path, rows_cost) = loop {
            let (path, rows_cost) = shortest_path(rules, window, &survey, row_costs, &prices);
            let live: Vec<_> =
                path.iter().copied().filter(|&index| survey.candidates[index].proves_live(rules, window)).collect();
            if live.is_empty() {
                break (path, rows_cost);
            }
            live.into_iter().for_each(|index| prices[index] = survey.price(index, &counts, shares[index]));
        };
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
    let chosen = best.1.into_iter().map(|index| &survey.candidates[index]);
    chosen.map(|candidate| Band { top: candidate.top, is_live: candidate.penalty > Some(0.0) }).collect()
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

impl Candidate {
    /// Whether a first look finds real-time sequences in it.
    fn proves_live(&mut self, rules: &Rules, window: &Window) -> bool {
        if self.penalty.is_some() {
            return false;
        }
        let mut band = Vec::new();
        window.columns.read(self.top, rules.height, &mut band);
        let live = rules.realtime.columns_to_change(&band, rules.height);
        // Only an image can carry a live column.
        self.penalty = Some(if live == 0 || rules.allows_images() { live as f32 * CHANGED_DOT } else { f32::INFINITY });
        live > 0
    }
}

impl Survey {
    fn of(rules: &Rules, window: &Window, tops: Vec<usize>, held: &[&[Column]]) -> Survey {
        let mut survey = Survey { line_bytes: rules.costs.line, ..Survey::default() };
        for glyph in held {
            let ink = shapes::ink_span(glyph);
            survey.id(&glyph[ink.clone()], if rules.on_grid() { ink.start } else { 0 }, 0.0);
        }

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
        // The products do not wait for each other.
        let mix = |hash: u64, column: &Column| hash.rotate_left(23).wrapping_add(column.wrapping_mul(MIXER));
        let hash = columns.iter().fold(left as u64, mix).wrapping_mul(MIXER);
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
        if let Some(costs) = rules.bands.map(|bands| bands.costs()) {
            let (mut image_bytes, mut end) = (costs.image, 0);
            for stretch in shapes::ink_stretches(band) {
                let starts = stretch.clone().step_by(rules.cell());
                placing += PLACING + CONTINUING * (starts.len() - 1) as f32;
                starts.for_each(|start| add_cell(start..stretch.end.min(start + rules.cell()), 0));
                let gap = (rules.column_bytes() * (stretch.start - end)).min(costs.move_to + costs.image);
                image_bytes += gap + rules.column_bytes() * stretch.len();
                end = stretch.end;
            }
            if rules.allows_images() {
                as_images = image_bytes as f32;
            }
        } else {
            shapes::grid_cells(band, rules.cell()).for_each(|cell| add_cell(cell.clone(), cell.start % rules.cell()));
            placing = band.len().div_ceil(rules.cell()) as f32;
        }

        let too_many = self.uses.len() - first_use > rules.codes().len();
        if !rules.allows_images() && (too_many || band.len() > rules.right) {
            placing = f32::INFINITY;
        }
        let uses = first_use..self.uses.len();
        self.candidates.push(Candidate { top, placing, as_images, penalty: None, uses });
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
        self.line_bytes as f32 + candidate.penalty.unwrap_or(0.0) + as_glyphs.min(candidate.as_images)
    }
}
