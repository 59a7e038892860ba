//! Takes a window's bands, and gives the cells that each is best cut into. That also chooses the window's glyphs.
//!
//! A definition is paid for once, so a glyph's price depends on which other lines use it. Each round sends every band
//! the cheapest way at the prices that the other bands make. Early rounds are hopeful, and price a glyph as if other
//! uses of its shape would share it. The last charges only what a choice adds.

use std::ops::RangeInclusive;

use super::{
    CODE_BYTES, Rules, WindowPosition,
    cells::{Choices, CutBand},
    cuts::MoreCuts,
    path::{LineDefaults, Pathfinder, PricedPadding},
    shapes::{Padding, ShapeId, Shapes},
};
use crate::protocol::{BandCosts, Column};

/// For a short receipt. The first round takes no notice of other lines' choices, or the top lines would settle every
/// letter's padding.
const THOROUGH_ROUNDS: &[Round] = &[
    Round { hope: 1.0, weight: 0.0 },
    Round { hope: 0.3, weight: 1.0 },
    Round { hope: 0.1, weight: 1.0 },
    Round { hope: 0.0, weight: 1.0 },
    LAST_ROUND,
];
/// For the start of a long one, whose many uses of each letter leave less in doubt.
const OPENING_ROUNDS: &[Round] = &[Round { hope: 1.0, weight: 0.0 }, Round { hope: 0.2, weight: 1.0 }, LAST_ROUND];
/// Later the glyphs that the printer holds set the pattern.
const LATER_ROUNDS: &[Round] = &[Round { hope: 0.2, weight: 1.0 }, LAST_ROUND];
const SETTLED_ROUNDS: &[Round] = &[Round { hope: 0.1, weight: 1.0 }];
const LAST_ROUND: Round = Round { hope: 0.0, weight: 100.0 };
/// The share of a shape's expected uses that a round hands on. A shape that lost one round may still win the next.
const MEMORY: f32 = 0.5;
/// In columns. Side bearings are no wider, and each column costs bytes to define.
const WIDEST_PADDING: usize = 4;
/// A padding seldom saves more than one move, so one that is dearer than another by more is not tried.
const SAVED_BY_PADDING_BYTES: f32 = 4.1;
/// Where the printer holds this share of a window's letters, their paddings are settled, and one round will do.
const SETTLED_PERCENT: usize = 80;
/// A glyph's part of the header of the command that defines it, which about twenty share.
const SHARED_HEADER_BYTES: f32 = 0.3;

#[derive(Clone, Copy)]
struct Round {
    /// The share of a shape's uses that each of its paddings is expected to win.
    hope: f32,
    /// How many shares of a definition each use on another line pays.
    weight: f32,
}

/// How often each glyph is used.
struct Usage<'a> {
    rules: &'a Rules<'a>,
    shapes: &'a Shapes<'a>,
    /// By shape, its first index in `uses` and `own_uses`. Its paddings follow by their index.
    first: Vec<usize>,
    uses: Vec<f32>,
    /// Those on the band being cut, in the round before.
    own_uses: Vec<f32>,
    /// By shape.
    expected: Vec<f32>,
}

/// Returns each band's cells, and the line defaults that they were chosen for.
pub fn cut<'a>(
    rules: &Rules,
    costs: BandCosts,
    bands: &'a [Vec<Column>],
    shapes: &mut Shapes<'a>,
    position: WindowPosition,
) -> (Vec<CutBand>, LineDefaults) {
    let more = if position == WindowPosition::Whole { MoreCuts::of(rules, bands) } else { MoreCuts::default() };
    let choices: Vec<_> = bands.iter().map(|band| Choices::of(rules, band, shapes, &more)).collect();
    let mut usage = Usage::new(rules, shapes, &choices);
    let mut defaults = LineDefaults { margin: usual_margin(&choices), spacing: 0 };
    let mut finder = Pathfinder::new(rules, costs);
    let mut cut_bands: Vec<CutBand> = vec![None; bands.len()];
    let rounds = match position {
        WindowPosition::Whole => THOROUGH_ROUNDS,
        WindowPosition::First => OPENING_ROUNDS,
        WindowPosition::Later if is_settled(&choices, shapes) => SETTLED_ROUNDS,
        WindowPosition::Later => LATER_ROUNDS,
    };
    for &round in rounds {
        finder.free_steps.fill(0);
        for (band, cut) in choices.iter().zip(&mut cut_bands) {
            usage.withdraw(cut);
            let new = finder
                .cheapest(band, defaults, |shape, lefts, priced| usage.price_paddings(round, shape, lefts, priced));
            usage.replace(cut, &new);
            *cut = new;
        }
        usage.expected.iter_mut().for_each(|expected| *expected *= MEMORY);
        for (shape, _) in cut_bands.iter().flat_map(glyphs) {
            usage.expected[shape] += 1.0 - MEMORY;
        }
        defaults.spacing =
            (0..finder.free_steps.len()).rev().max_by_key(|&spacing| finder.free_steps[spacing]).unwrap_or(0);
    }
    (cut_bands, defaults)
}

/// Whether the printer holds most of these bands' letters already.
fn is_settled(bands: &[Choices], shapes: &Shapes) -> bool {
    let (mut held, mut all) = (0, 0);
    for band in bands {
        let mut is_held = vec![false; band.slices.len()];
        for &(first, last, _) in band.cells.iter().filter(|&&(.., shape)| shapes.all[shape].held != 0) {
            is_held[first..=last].fill(true);
        }
        held += is_held.iter().filter(|&&is_held| is_held).count();
        all += is_held.len();
    }
    100 * held >= SETTLED_PERCENT * all
}

/// The dot from which the most lines can start, with a column or two in front of their first letter.
fn usual_margin(bands: &[Choices]) -> usize {
    let starts: Vec<usize> = bands.iter().filter_map(|band| Some(band.slices.first()?.start)).collect();
    let best = starts.iter().copied().max_by_key(|&margin| {
        // Each line that starts within a padding of the margin scores, and the nearer the more.
        let paddings = starts.iter().filter_map(|start| start.checked_sub(margin));
        paddings.map(|left| WIDEST_PADDING.saturating_sub(left)).sum::<usize>()
    });
    best.unwrap_or(0)
}

fn glyphs(cut: &CutBand) -> impl Iterator<Item = (ShapeId, Padding)> {
    cut.iter().flatten().filter_map(|cell| cell.glyph)
}

impl<'a> Usage<'a> {
    fn new(rules: &'a Rules<'a>, shapes: &'a Shapes<'a>, bands: &[Choices]) -> Usage<'a> {
        let (mut first, mut count) = (Vec::with_capacity(shapes.all.len()), 0);
        for shape in &shapes.all {
            first.push(count);
            count += Padding { left: rules.cell() - shape.columns.len(), fills_cell: true }.index() + 1;
        }
        let mut expected = vec![0.0; shapes.all.len()];
        for &(.., shape) in bands.iter().flat_map(|band| &band.cells) {
            expected[shape] += 1.0;
        }
        Usage { rules, shapes, first, uses: vec![0.0; count], own_uses: vec![0.0; count], expected }
    }

    /// Takes a band's uses out of the counts while it is cut afresh.
    fn withdraw(&mut self, cut: &CutBand) {
        for (shape, padding) in glyphs(cut) {
            let glyph = self.first[shape] + padding.index();
            self.uses[glyph] -= 1.0;
            self.own_uses[glyph] += 1.0;
        }
    }

    fn replace(&mut self, old: &CutBand, new: &CutBand) {
        glyphs(old).for_each(|(shape, padding)| self.own_uses[self.first[shape] + padding.index()] = 0.0);
        glyphs(new).for_each(|(shape, padding)| self.uses[self.first[shape] + padding.index()] += 1.0);
    }

    /// Adds to `priced` each padding of a shape that is worth trying, with the bytes that one use is charged. `lefts`
    /// are the numbers of white columns that may stand in front.
    fn price_paddings(&self, round: Round, id: ShapeId, lefts: RangeInclusive<usize>, priced: &mut Vec<PricedPadding>) {
        let (rules, shape) = (self.rules, &self.shapes.all[id]);
        let (width, hoped) = (shape.columns.len(), round.hope * (self.expected[id] - 1.0).max(0.0));
        let mut least = f32::INFINITY;
        for left in *lefts.start()..=(*lefts.end()).min(rules.cell() - width).min(WIDEST_PADDING.max(*lefts.start())) {
            let fillings: &[bool] = match (rules.narrow_glyphs_fill_cell(), left + width == rules.cell()) {
                (true, _) => &[false],
                (false, true) => &[true],
                (false, false) => &[false, true],
            };
            for &fills_cell in fillings {
                let padding = Padding { left, fills_cell };
                let glyph = self.first[id] + padding.index();
                let definition = if shape.held >> padding.index() & 1 == 1 {
                    0.0
                } else {
                    rules.definition_bytes(if fills_cell { rules.cell() } else { left + width }) + SHARED_HEADER_BYTES
                };
                let shares = self.own_uses[glyph].max(1.0) + round.weight * self.uses[glyph] + hoped;
                let bytes = CODE_BYTES as f32 + definition / shares;
                least = least.min(bytes);
                priced.push(PricedPadding { padding, bytes });
            }
        }
        priced.retain(|each| each.bytes < least + SAVED_BY_PADDING_BYTES);
    }
}
