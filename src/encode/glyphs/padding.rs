//! Decides where in its cell each shape sits. In go the cut bands; out come the glyphs and the lines made of them.
//!
//! A cell that starts where the last one left the print position needs no move, which saves four bytes in five.
//! A font's common letters are about one pitch apart, give or take their side bearings. A few white columns in
//! front of a shape, paid for once, put those bearings back.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{
    Rules,
    cells::{Cell, CutBand},
    shapes::{Padding, Shape, ShapeId, Shapes},
};
use crate::{protocol::Column, units::Dots};

/// In columns. Side bearings are no wider, and each column costs bytes to define.
const WIDEST_PADDING: usize = 6;
/// How many of the commonest distances between cells are tried as the pitch.
const PITCHES: usize = 3;
/// In cells. Letters further apart than this are not worth keeping in step.
const WIDEST_PITCH: usize = 3;
/// Passes over the shapes, as padding one changes what suits its neighbours.
const SWEEPS: usize = 3;

/// An index into `GlyphLines::glyphs`.
pub type GlyphId = usize;

/// Part of a line: a glyph whose cell starts at the dot `origin`, or those of the band's columns that go as an image.
pub enum Item {
    Glyph { origin: usize, glyph: GlyphId },
    Image(Range<usize>),
}

/// A window's bands as glyphs and images.
pub struct GlyphLines {
    /// Each glyph's columns, padding included.
    pub glyphs: Vec<Vec<Column>>,
    /// `None` for a band that must go as rows.
    pub lines: Vec<Option<Vec<Item>>>,
    /// The spacing that the padding was chosen for.
    pub spacing: Dots,
}

/// Two shapes that stand side by side, `times` times at this distance from start to start.
struct Pair {
    left: ShapeId,
    right: ShapeId,
    distance: usize,
    times: usize,
}

/// What the window says about each shape.
struct Neighbours {
    pairs: Vec<Pair>,
    /// By shape, the indices of the pairs that it is in.
    pairs_of: Vec<Vec<usize>>,
    /// The most padding that fits everywhere the shape stands.
    room: Vec<usize>,
}

pub fn lay_out(rules: &Rules, shapes: &Shapes, bands: &[CutBand]) -> GlyphLines {
    let (paddings, spacing) = match rules.band_costs() {
        Some(costs) => Neighbours::of(rules, shapes, bands).best_fit(rules, shapes, costs.move_to),
        None => (Vec::new(), Dots(0)),
    };
    let mut glyphs = Vec::new();
    let mut ids = FxHashMap::default();
    let mut line = |cells: &[Cell]| {
        let (mut items, mut on_line) = (Vec::new(), Vec::new());
        for Cell { span, shape } in cells {
            if let Some(shape) = *shape {
                let padding = if rules.on_grid() {
                    Padding { left: span.start % rules.cell(), fills_cell: !rules.narrow_glyphs_fill_cell() }
                } else {
                    let overhang = (span.start + rules.cell()).saturating_sub(rules.right);
                    Padding { left: paddings[shape].left.max(overhang), ..paddings[shape] }
                };
                let glyph = *ids.entry((shape, padding)).or_insert_with(|| {
                    glyphs.push(padded(rules, shapes.all[shape].columns, padding));
                    glyphs.len() - 1
                });
                // A line can hold more distinct shapes than there are codes.
                let is_new = !on_line.contains(&glyph);
                if !is_new || on_line.len() < rules.codes().len() {
                    on_line.extend(is_new.then_some(glyph));
                    items.push(Item::Glyph { origin: span.start - padding.left, glyph });
                    continue;
                }
            }
            if !rules.allows_images() {
                return None;
            }
            items.push(Item::Image(span.clone()));
        }
        Some(items)
    };
    let lines = bands.iter().map(|band| line(band.as_ref()?)).collect();
    GlyphLines { glyphs, lines, spacing }
}

fn padded(rules: &Rules, shape: &[Column], padding: Padding) -> Vec<Column> {
    let mut columns = Vec::with_capacity(rules.cell());
    columns.resize(padding.left, 0);
    columns.extend(shape);
    if padding.fills_cell {
        columns.resize(rules.cell(), 0);
    }
    columns
}

impl Neighbours {
    fn of(rules: &Rules, shapes: &Shapes, bands: &[CutBand]) -> Neighbours {
        let mut room: Vec<_> = shapes.all.iter().map(|shape| rules.cell() - shape.columns.len()).collect();
        let mut times = FxHashMap::default();
        for cells in bands.iter().flatten() {
            let mut previous: Option<&Cell> = None;
            for cell in cells {
                if let Some(shape) = cell.shape {
                    let taken = match previous {
                        Some(Cell { span, shape: Some(_) }) if !rules.cells_may_overlap() => span.start + rules.cell(),
                        Some(previous) => previous.span.end,
                        None => 0,
                    };
                    room[shape] = room[shape].min(cell.span.start - taken);
                    if let Some(Cell { span, shape: Some(left) }) = previous {
                        *times.entry((*left, shape, cell.span.start - span.start)).or_insert(0) += 1;
                    }
                }
                previous = Some(cell);
            }
        }
        let mut pairs: Vec<_> =
            times.into_iter().map(|((left, right, distance), times)| Pair { left, right, distance, times }).collect();
        pairs.retain(|pair| pair.distance <= WIDEST_PITCH * rules.cell() + WIDEST_PADDING);
        let mut pairs_of = vec![Vec::new(); shapes.all.len()];
        for (index, pair) in pairs.iter().enumerate() {
            pairs_of[pair.left].push(index);
            pairs_of[pair.right].extend((pair.left != pair.right).then_some(index));
        }
        Neighbours { pairs, pairs_of, room }
    }

    /// The paddings, and the spacing between cells, that save the most bytes.
    fn best_fit(&self, rules: &Rules, shapes: &Shapes, move_bytes: usize) -> (Vec<Padding>, Dots) {
        let widest = rules.store.widest_spacing.0.min((WIDEST_PITCH - 1) * rules.cell());
        let mut times_by_spacing = vec![0; widest + 1];
        for pair in self.pairs.iter().filter(|pair| (rules.cell()..=rules.cell() + widest).contains(&pair.distance)) {
            times_by_spacing[pair.distance - rules.cell()] += pair.times;
        }
        let mut spacings: Vec<usize> = (0..=widest).collect();
        spacings.sort_by_key(|&spacing| std::cmp::Reverse(times_by_spacing[spacing]));
        let (mut best, mut most_saved) = (Default::default(), isize::MIN);
        for spacing in spacings.into_iter().take(PITCHES) {
            let (paddings, saved) = self.fit(rules, shapes, rules.cell() + spacing, move_bytes);
            if saved >= most_saved {
                (best, most_saved) = ((paddings, Dots(spacing)), saved);
            }
        }
        best
    }

    /// Pads one shape at a time to suit its neighbours. Returns the paddings and the bytes that they save.
    fn fit(&self, rules: &Rules, shapes: &Shapes, pitch: usize, move_bytes: usize) -> (Vec<Padding>, isize) {
        let start = |(shape, &room): (&Shape, _)| shape.cached.filter(|cached| cached.left <= room).unwrap_or_default();
        let mut paddings: Vec<Padding> = shapes.all.iter().zip(&self.room).map(start).collect();
        let saving = |pair: &Pair, paddings: &[Padding]| {
            let (left, right) = (paddings[pair.left], paddings[pair.right]);
            let whole = left.fills_cell || left.left + shapes.all[pair.left].columns.len() == rules.cell();
            let in_step = pair.distance + left.left == pitch + right.left && (whole || rules.narrow_glyphs_fill_cell());
            if in_step { (pair.times * move_bytes) as isize } else { 0 }
        };
        let expense = |id: ShapeId, padding: Padding| {
            let shape = &shapes.all[id];
            let columns = if padding.fills_cell { rules.cell() } else { padding.left + shape.columns.len() };
            if shape.cached == Some(padding) { 0 } else { (columns * rules.column_bytes()) as isize }
        };
        let paired = || (0..shapes.all.len()).filter(|&id| !self.pairs_of[id].is_empty());
        // One sweep settles a shape that is used once, and so has two neighbours at most.
        let repeats = |&id: &ShapeId| self.pairs_of[id].iter().map(|&pair| self.pairs[pair].times).sum::<usize>() > 2;
        let repeated: Vec<_> = paired().filter(repeats).collect();
        for id in paired().chain((1..SWEEPS).flat_map(|_| repeated.iter().copied())) {
            let mut best = (isize::MIN, paddings[id]);
            for left in 0..=self.room[id].min(WIDEST_PADDING) {
                let whole = left + shapes.all[id].columns.len() == rules.cell();
                let fillings: &[bool] =
                    if whole || rules.narrow_glyphs_fill_cell() { &[whole] } else { &[false, true] };
                for &fills_cell in fillings {
                    paddings[id] = Padding { left, fills_cell };
                    let saved: isize = self.pairs_of[id].iter().map(|&pair| saving(&self.pairs[pair], &paddings)).sum();
                    let gain = saved - expense(id, paddings[id]);
                    if gain > best.0 {
                        best = (gain, paddings[id]);
                    }
                }
            }
            paddings[id] = best.1;
        }
        let saved: isize = self.pairs.iter().map(|pair| saving(pair, &paddings)).sum();
        let spent: isize = paired().map(|id| expense(id, paddings[id])).sum();
        (paddings, saved - spent)
    }
}
