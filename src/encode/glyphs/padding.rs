//! Decides where in its cell each shape sits.
//!
//! A cell that starts where the last one left the print position needs no move, which saves four bytes in five.
//! A font's common letters are about one pitch apart, give or take their side bearings. A few white columns in
//! front of a shape, paid for once, put those bearings back.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{
    Rules,
    cells::{Cell, CutBand},
    shapes::{Padding, ShapeId, Shapes},
};
use crate::{protocol::Column, units::Dots};

const WIDEST_PADDING: usize = 6;
/// How many of the commonest distances between cells are tried as the pitch.
const PITCHES: usize = 3;
const SWEEPS: usize = 3;

pub type GlyphId = usize;

pub enum Item {
    Glyph { origin: usize, glyph: GlyphId },
    Image(Range<usize>),
}

pub struct Layout {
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
    pairs_of: Vec<Vec<usize>>,
    /// The most padding that fits everywhere the shape stands.
    room: Vec<usize>,
}

pub fn lay_out(rules: &Rules, shapes: &Shapes, bands: &[CutBand]) -> Layout {
    let (paddings, spacing) = match rules.bands {
        Some(commands) => learn(rules, shapes, bands, commands.costs().move_to),
        None => (Vec::new(), Dots(0)),
    };
    let mut glyphs = Vec::new();
    let mut ids = FxHashMap::default();
    let mut line = |cells: &Vec<Cell>| {
        let (mut items, mut on_line) = (Vec::new(), Vec::new());
        for cell in cells {
            let glyph = cell.shape.map(|shape| {
                let padding = if rules.on_grid() {
                    Padding { left: cell.span.start % rules.cell(), fills_cell: !rules.narrow_glyphs_fill_cell() }
                } else {
                    let overhang = (cell.span.start + rules.cell()).saturating_sub(rules.right);
                    Padding { left: paddings[shape].left.max(overhang), ..paddings[shape] }
                };
                let glyph = *ids.entry((shape, padding)).or_insert_with(|| {
                    glyphs.push(padded(rules, shapes.all[shape].columns, padding));
                    glyphs.len() - 1
                });
                (cell.span.start - padding.left, glyph)
            });
            // A line can hold more distinct shapes than there are codes.
            match glyph.filter(|(_, glyph)| on_line.len() < rules.codes().len() || on_line.contains(glyph)) {
                Some((origin, glyph)) => {
                    on_line.extend(Some(glyph).filter(|glyph| !on_line.contains(glyph)));
                    items.push(Item::Glyph { origin, glyph });
                }
                None if rules.allows_images() => items.push(Item::Image(cell.span.clone())),
                None => return None,
            }
        }
        Some(items)
    };
    let lines = bands.iter().map(|band| line(band.as_ref()?)).collect();
    Layout { glyphs, lines, spacing }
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

fn learn(rules: &Rules, shapes: &Shapes, bands: &[CutBand], move_bytes: usize) -> (Vec<Padding>, Dots) {
    let neighbours = Neighbours::of(rules, shapes, bands);
    let mut distances = vec![0; rules.store.widest_spacing.0.min(2 * rules.cell()) + 1];
    for pair in &neighbours.pairs {
        if let Some(count) = pair.distance.checked_sub(rules.cell()).and_then(|spacing| distances.get_mut(spacing)) {
            *count += pair.times;
        }
    }
    let mut spacings: Vec<usize> = (0..distances.len()).collect();
    spacings.sort_by_key(|&spacing| std::cmp::Reverse(distances[spacing]));
    let tries = spacings
        .into_iter()
        .take(PITCHES)
        .map(|spacing| (neighbours.fit(rules, shapes, rules.cell() + spacing, move_bytes), spacing));
    tries
        .max_by_key(|((_, saving), _)| *saving)
        .map(|((paddings, _), spacing)| (paddings, Dots(spacing)))
        .unwrap_or_default()
}

impl Neighbours {
    fn of(rules: &Rules, shapes: &Shapes, bands: &[CutBand]) -> Neighbours {
        let mut room: Vec<_> = shapes.all.iter().map(|shape| rules.cell() - shape.columns.len()).collect();
        let mut times = FxHashMap::default();
        for cells in bands.iter().flatten() {
            let mut previous: Option<&Cell> = None;
            for cell in cells {
                if let Some(shape) = cell.shape {
                    room[shape] = room[shape].min(cell.span.start - previous.map_or(0, |previous| previous.span.end));
                    if let Some(Cell { span, shape: Some(left) }) = previous {
                        *times.entry((*left, shape, cell.span.start - span.start)).or_insert(0) += 1;
                    }
                }
                previous = Some(cell);
            }
        }
        let mut pairs: Vec<_> =
            times.into_iter().map(|((left, right, distance), times)| Pair { left, right, distance, times }).collect();
        pairs.retain(|pair| pair.distance <= 3 * rules.cell() + WIDEST_PADDING);
        let mut pairs_of = vec![Vec::new(); shapes.all.len()];
        for (index, pair) in pairs.iter().enumerate() {
            pairs_of[pair.left].push(index);
            pairs_of[pair.right].extend((pair.left != pair.right).then_some(index));
        }
        Neighbours { pairs, pairs_of, room }
    }

    /// Pads one shape at a time to suit its neighbours. Returns the paddings and the bytes that they save.
    fn fit(&self, rules: &Rules, shapes: &Shapes, pitch: usize, move_bytes: usize) -> (Vec<Padding>, isize) {
        let start = |(shape, &room): (&super::shapes::Shape, _)| {
            shape.cached.filter(|cached| cached.left <= room).unwrap_or_default()
        };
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
        // One sweep settles a shape that is used once.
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
