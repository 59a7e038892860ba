//! Takes a window's rows and the glyphs that the printer holds, and gives the top row of each band. Bands are placed so
//! that the same letter has the same bits on every line, or it could not be reused.
//!
//! This is a shortest path down the rows, by row commands and by bands. A band's price depends on which other bands
//! share its shapes, so the path is found several times, each round with prices from the paths before.

use super::{Rules, survey::Survey, tops};
use crate::{
    bitmap,
    encode::{Window, rows::RowCoder},
    protocol::Column,
};

/// Rounds of the search. Between these two, it stops once the best path comes up again.
const FEWEST_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 8;
/// The share of its counts that a round hands on to the next. Earlier paths fade instead of vanishing, so that
/// lines can move to a shared position one after another.
const MEMORY: f32 = 0.4;
/// The same for the first round, whose counts are too high because they take in every candidate.
const FIRST_MEMORY: f32 = 0.25;
/// Bytes that it is worth not to change a dot: more than a band of solid ink, so that any way round is cheaper.
const CHANGED_DOT_BYTES: f32 = 4000.0;
/// Bytes for each row that a band hangs over the window's end. That only wastes paper, so it only breaks a tie.
const OVERHANG_ROW_BYTES: f32 = 0.25;
/// A row of no more bytes than this is all but white, or a repeat, and is not searched for real-time sequences.
const BARE_ROW_BYTES: usize = 5;

// Without row commands, bands drift through close lines and can start almost anywhere.
/// The most tops in a window that are all tried, which bounds the time.
const MOST_DRIFTING_TOPS: usize = 1000;
/// Rows between the tops that are tried beyond that. Such bands repeat little wherever they start.
const DRIFTING_STEP: usize = 4;
/// Rows that drifting bands may run on before white lets them move.
const DRIFTING_RUN: usize = 500;

/// The survey cannot see what a logo's or a code's cells share, so a short receipt is also planned with rows this dear.
const DEAR_ROW_WEIGHT: f32 = 1.6;
/// Bytes for each row that a band starts down the window, when the bias is upwards. It only breaks a tie.
const LOW_BAND_BYTES: f32 = 0.001;

/// What the search is made to favour. It settles on one of many good paths, and each bias may find another.
#[derive(Clone, Copy, PartialEq)]
pub enum Bias {
    None,
    /// Rows are priced dearer than they are, so more ink goes in bands.
    AwayFromRows,
    /// A line's spare rows go above it rather than below, which leaves more room for what follows.
    Upwards,
}

/// The top row of each band, in order.
pub fn place_bands(rules: &Rules, window: &Window, coder: &RowCoder, held: &[&[Column]], bias: Bias) -> Vec<usize> {
    let (rows, height) = (window.rows, rules.height.0);
    let row_bytes = row_prices(rules, window, coder, bias);
    let search = |tops: Vec<usize>| Search { bias, ..Search::new(rules, window, &row_bytes, tops, held) }.run();
    let likely = tops::likely(rows, height);

    let bands = if coder.sends_ink() {
        search((0..likely.len()).filter(|&top| likely[top]).collect())
    } else {
        // With no row commands, only the tops that bands and white can lead to are of use.
        let all = tops::reachable(rows, height, &likely, |_| true);
        if all.len() <= MOST_DRIFTING_TOPS {
            search(all)
        } else {
            let bands = search(tops::reachable(rows, height, &likely, |top| top.is_multiple_of(DRIFTING_STEP)));
            // On the way to a band that would cost a dot, every top is tried after all.
            let ends: Vec<_> = bands.iter().filter(|band| band.changes_dots).map(|band| band.top + height).collect();
            if ends.is_empty() {
                bands
            } else {
                search(tops::reachable(rows, height, &likely, |top| {
                    top.is_multiple_of(DRIFTING_STEP) || ends.iter().any(|end| (top..top + DRIFTING_RUN).contains(end))
                }))
            }
        }
    };
    bands.into_iter().map(|band| band.top).take_while(|&top| top < window.due).collect()
}

/// What each of the window's rows costs if no band covers it, in bytes. Infinite where it cannot be sent as a row.
fn row_prices(rules: &Rules, window: &Window, coder: &RowCoder, bias: Bias) -> Vec<f32> {
    let row_weight = if bias == Bias::AwayFromRows { DEAR_ROW_WEIGHT } else { 1.0 };
    let margin_bytes = rules.band_costs().filter(|_| coder.sends_indent()).map(|costs| costs.move_to);
    let rows = window.rows;
    let mut prices = Vec::with_capacity(rows.height());
    for y in 0..rows.height() {
        let (row, above) = (rows.row(y), y.checked_sub(1).map(|above| rows.row(above)));
        prices.push(match coder.cost(row, above) {
            None => f32::INFINITY,
            Some(bytes) if bytes <= BARE_ROW_BYTES => bytes as f32,
            Some(bytes) => {
                let saved = margin_bytes.map_or(0, |margin_bytes| bitmap::indent(row).saturating_sub(margin_bytes));
                (bytes - saved) as f32 * row_weight + if coder.changes_dots(row) { CHANGED_DOT_BYTES } else { 0.0 }
            }
        });
    }
    prices
}

struct Band {
    top: usize,
    changes_dots: bool,
}

/// Candidate bands go by their index in `tops`, and a path is a list of them.
struct Search<'a> {
    rules: &'a Rules<'a>,
    window: &'a Window<'a>,
    /// What each row costs if no band covers it.
    row_bytes: &'a [f32],
    tops: Vec<usize>,
    survey: Survey,
    bias: Bias,
    /// The dots that each candidate would change. Finding them is slow, so it waits until a path takes that band.
    changed_dots: Vec<Option<usize>>,
}

impl<'a> Search<'a> {
    fn new(rules: &'a Rules, window: &'a Window, row_bytes: &'a [f32], tops: Vec<usize>, held: &[&[Column]]) -> Self {
        let survey = Survey::of(rules, window, &tops, held);
        Search { rules, window, row_bytes, survey, bias: Bias::None, changed_dots: vec![None; tops.len()], tops }
    }

    fn run(mut self) -> Vec<Band> {
        // How often each shape is expected, and how much of each candidate those counts include. At first that is
        // all of every one, which favours the position that the most lines can share.
        let mut counts = self.survey.count_shapes(0..self.tops.len());
        let mut shares = vec![1.0; self.tops.len()];
        let (mut best_path, mut best_bytes) = (Vec::new(), f32::INFINITY);
        for round in 1..=MOST_ROUNDS {
            let (path, bytes_between) = self.checked_path(&counts, &shares);
            if path == best_path && round >= FEWEST_ROUNDS {
                break;
            }
            let path_counts = self.survey.count_shapes(path.iter().copied());
            let memory = if round == 1 { FIRST_MEMORY } else { MEMORY };
            for (count, on_path) in counts.iter_mut().zip(&path_counts) {
                *count = *count * memory + on_path * (1.0 - memory);
            }
            shares.iter_mut().for_each(|share| *share *= memory);
            path.iter().for_each(|&band| shares[band] += 1.0 - memory);

            let bytes = bytes_between + path.iter().map(|&band| self.price(band, &path_counts, 1.0)).sum::<f32>();
            if bytes < best_bytes || round == 1 {
                (best_path, best_bytes) = (path, bytes);
            }
        }
        let bands = best_path.into_iter();
        bands.map(|band| Band { top: self.tops[band], changes_dots: self.changed_dots[band] != Some(0) }).collect()
    }

    /// The shortest path whose bands have all been searched for real-time sequences, and priced for them.
    fn checked_path(&mut self, counts: &[f32], shares: &[f32]) -> (Vec<usize>, f32) {
        let mut prices: Vec<f32> = (0..shares.len()).map(|band| self.price(band, counts, shares[band])).collect();
        let mut columns = Vec::new();
        loop {
            let (path, bytes_between) = self.shortest_path(&prices);
            let mut prices_hold = true;
            for &band in &path {
                if self.changed_dots[band].is_none() {
                    self.window.columns.read(self.tops[band], self.rules.height, &mut columns);
                    let dots = self.rules.realtime.columns_to_change(&columns, self.rules.height);
                    self.changed_dots[band] = Some(dots);
                    if dots > 0 {
                        (prices[band], prices_hold) = (self.price(band, counts, shares[band]), false);
                    }
                }
            }
            if prices_hold {
                return (path, bytes_between);
            }
        }
    }

    /// Returns the path, and the bytes of the rows between its bands.
    fn shortest_path(&self, prices: &[f32]) -> (Vec<usize>, f32) {
        let (end, height) = (self.row_bytes.len(), self.rules.height.0);
        // The fewest bytes from each row to the end, and the band that starts on that row to get them.
        let (mut bytes_from, mut band_at) = (vec![0.0; end + height], vec![None; end]);
        let mut candidates = self.tops.iter().enumerate().rev().peekable();
        for y in (0..end).rev() {
            bytes_from[y] = self.row_bytes[y] + bytes_from[y + 1];
            if let Some((band, _)) = candidates.next_if(|&(_, &top)| top == y) {
                let overhang = (y + height).saturating_sub(end) as f32;
                let bytes = prices[band] + overhang * OVERHANG_ROW_BYTES + bytes_from[y + height];
                if bytes < bytes_from[y] {
                    (bytes_from[y], band_at[y]) = (bytes, Some(band));
                }
            }
        }
        let (mut path, mut bytes_between, mut y) = (Vec::new(), 0.0, 0);
        while y < end {
            if let Some(band) = band_at[y] {
                path.push(band);
                y += height;
            } else {
                bytes_between += self.row_bytes[y];
                y += 1;
            }
        }
        (path, bytes_between)
    }

    fn price(&self, band: usize, counts: &[f32], share: f32) -> f32 {
        let penalty = match self.changed_dots[band] {
            None | Some(0) => 0.0,
            Some(dots) if self.rules.allows_images() => dots as f32 * CHANGED_DOT_BYTES,
            // Only an image can have a dot changed.
            Some(_) => f32::INFINITY,
        };
        let lowness = if self.bias == Bias::Upwards { self.tops[band] as f32 * LOW_BAND_BYTES } else { 0.0 };
        self.rules.costs.line as f32 + penalty + lowness + self.survey.bytes(band, counts, share)
    }
}
