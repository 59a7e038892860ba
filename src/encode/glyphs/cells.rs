//! Cuts bands into cells and images, at least cost.
//!
//! In go the bands' columns; out come their cells, and the shapes that those hold.
//!
//! A band falls into slices: at white columns, and inside wide or joined letters wherever a cut might repeat.
//! A cell is any run of slices that fits. As in `stack`, prices come from the cuts of the round before.

use std::ops::Range;

use super::{
    CODE_BYTES, Rules,
    shapes::{self, Shape, ShapeId, Shapes},
};
use crate::protocol::{BandCosts, Column};

/// For each round, the share of its counts that it hands on. A shape that lost one round may still win the next, but
/// the last cuts are priced by real uses alone.
const MEMORIES: [f32; 4] = [0.2, 0.2, 0.0, 0.0];
/// For reserving memory.
const SHAPES_A_BAND: usize = 40;
/// Bytes, on average, to reach the next cell when it does not adjoin this one: a move, unless padding saves it.
const STEP_BYTES: f32 = 2.8;
/// The same when it does and this one is full, which at most takes a change of spacing.
const ADJOINING_STEP_BYTES: f32 = 1.0;
/// A shape's part of the header of the command that defines it, which about seven shapes share.
const SHARED_HEADER_BYTES: f32 = 0.7;
/// The most dots in a column of the stroke that joins two letters. A column with more may be a stem.
const JOINING_STROKE_DOTS: u32 = 4;
/// The fewest equal columns that are worth a cell of their own as a stem.
const STEM_COLUMNS: usize = 3;
/// How many cells are also measured back from a wide letter's right edge, as letters can share their endings.
const CELLS_FROM_RIGHT: usize = 2;

#[derive(Clone)]
pub struct Cell {
    /// Its inked columns in the band.
    pub span: Range<usize>,
    /// `None` for an image.
    pub shape: Option<ShapeId>,
}

/// A band's cells from left to right, or `None` if the rules allow no way to cut it.
pub type CutBand = Option<Vec<Cell>>;

/// All the ways to cut one band.
struct Choices {
    slices: Vec<Range<usize>>,
    /// First slice, last slice and shape of each possible cell, in order.
    cells: Vec<(usize, usize, ShapeId)>,
}

/// The cheapest cut of a band as far as some slice, by its last cell or image.
#[derive(Clone, Copy)]
struct PartialCut {
    bytes: f32,
    first_slice: usize,
    shape: Option<ShapeId>,
}

/// `held` are the glyphs in the printer.
pub fn cut<'a>(rules: &Rules, bands: &'a [Vec<Column>], held: &[&[Column]]) -> (Shapes<'a>, Vec<CutBand>) {
    let mut shapes = Shapes::new(rules, held, bands.len() * SHAPES_A_BAND);
    let mut cut_bands = Vec::new();
    let Some(costs) = rules.band_costs() else {
        cut_bands.extend(bands.iter().map(|band| cut_on_grid(rules, band, &mut shapes)));
        return (shapes, cut_bands);
    };
    let choices: Vec<_> = bands.iter().map(|band| Choices::of(rules, band, &mut shapes)).collect();
    let mut counts = vec![0.0; shapes.all.len()];
    for &(.., shape) in choices.iter().flat_map(|band| &band.cells) {
        counts[shape] += 1.0;
    }
    for memory in MEMORIES {
        let price = |(shape, count): (&Shape, &f32)| {
            let definition = match shape.cached {
                Some(_) => 0.0,
                None => rules.definition_bytes(shape.columns.len()) + SHARED_HEADER_BYTES,
            };
            CODE_BYTES as f32 + definition / count.max(1.0)
        };
        let prices: Vec<f32> = shapes.all.iter().zip(&counts).map(price).collect();
        cut_bands = choices.iter().map(|band| band.cheapest(rules, costs, &prices)).collect();
        counts.iter_mut().for_each(|count| *count *= memory);
        for cells in cut_bands.iter().flatten() {
            for shape in cells.iter().filter_map(|cell| cell.shape) {
                counts[shape] += 1.0 - memory;
            }
        }
    }
    (shapes, cut_bands)
}

fn cut_on_grid<'a>(rules: &Rules, band: &'a [Column], shapes: &mut Shapes<'a>) -> CutBand {
    let cell = |span: Range<usize>| {
        let shape = shapes.id(rules, &band[span.clone()]);
        let fits = span.end.next_multiple_of(rules.cell()) <= rules.right;
        (fits && !shapes.all[shape].spells_sequence).then_some(Cell { span, shape: Some(shape) })
    };
    shapes::grid_cells(band, rules.cell()).map(cell).collect()
}

/// Where to try cutting a stretch of ink. Each rule looks only at the stretch, so equal letters are cut alike.
fn cut_points(rules: &Rules, band: &[Column], stretch: Range<usize>, points: &mut Vec<usize>) {
    let cell = rules.cell();
    points.clear();
    points.extend([stretch.start, stretch.end]);
    if stretch.len() > cell {
        let dots = |x: usize| band[x].count_ones();
        // Letters that only touch, and the ends of the level stroke that joins letters in scripts like Arabic.
        let is_joint = |x: usize| {
            let level = |x: usize| {
                x > stretch.start && x < stretch.end && band[x - 1] == band[x] && dots(x) <= JOINING_STROKE_DOTS
            };
            band[x - 1] & band[x] == 0 || !level(x) && (level(x - 1) || level(x + 1))
        };
        let mut letter = stretch.start;
        for joint in (stretch.start + 1..stretch.end).filter(|&x| is_joint(x)).chain([stretch.end]) {
            points.extend((letter..joint).step_by(cell));
            letter = joint;
        }
        points.extend(stretch.clone().step_by(cell));
        // Large letters share their stems, which are worth a cell of their own.
        let mut x = stretch.start;
        for run in band[stretch.clone()].chunk_by(|a, b| a == b) {
            if run.len() >= STEM_COLUMNS && dots(x) > JOINING_STROKE_DOTS {
                points.extend([x, x + run.len()]);
                points.extend((x + run.len()..stretch.end).step_by(cell));
            }
            x += run.len();
        }
        points.extend((stretch.start..=stretch.end).rev().step_by(cell).take(CELLS_FROM_RIGHT + 1));
    }
    // The last cell that fits the line starts here.
    points.extend([rules.right - cell].into_iter().filter(|x| stretch.contains(x)));
    points.sort_unstable();
    points.dedup();
}

impl Choices {
    fn of<'a>(rules: &Rules, band: &'a [Column], shapes: &mut Shapes<'a>) -> Choices {
        let (mut slices, mut points) = (Vec::with_capacity(2 * SHAPES_A_BAND), Vec::new());
        for stretch in shapes::ink_stretches(band) {
            cut_points(rules, band, stretch, &mut points);
            slices.extend(points.windows(2).map(|pair| pair[0]..pair[1]));
        }
        let mut cells = Vec::with_capacity(2 * slices.len());
        for (first, slice) in slices.iter().enumerate() {
            // Near the right edge a cell must start early, and there may be ink in the way.
            let origin = slice.start.min(rules.right - rules.cell());
            if first > 0 && slices[first - 1].end > origin || origin < slice.start && !rules.cells_may_overlap() {
                continue;
            }
            for last in (first..slices.len()).take_while(|&last| slices[last].end <= origin + rules.cell()) {
                let covers_next = slices.get(last + 1).is_some_and(|next| next.start < origin + rules.cell());
                if covers_next && !rules.cells_may_overlap() {
                    continue;
                }
                let shape = shapes.id(rules, &band[slice.start..slices[last].end]);
                if !shapes.all[shape].spells_sequence {
                    cells.push((first, last, shape));
                }
            }
        }
        Choices { slices, cells }
    }

    /// `prices` are by shape, in bytes.
    fn cheapest(&self, rules: &Rules, costs: BandCosts, prices: &[f32]) -> CutBand {
        let slices = &self.slices;
        let unreached = PartialCut { bytes: f32::INFINITY, first_slice: 0, shape: None };
        // The cheapest cut of the slices before each, and the cheapest that ends in an image still open.
        let mut before = vec![unreached; slices.len() + 1];
        let mut image = unreached;
        before[0].bytes = 0.0;
        let mut cells = self.cells.iter().peekable();
        for (index, slice) in slices.iter().enumerate() {
            let so_far = before[index].bytes;
            let mut keep_if_cheaper = |last: usize, cut: PartialCut| {
                if cut.bytes < before[last + 1].bytes {
                    before[last + 1] = cut;
                }
            };
            while let Some(&(first_slice, last, shape)) = cells.next_if(|&&(first, ..)| first == index) {
                let adjoins = slices.get(last + 1).is_some_and(|next| next.start == slice.start + rules.cell());
                let bytes = so_far + prices[shape] + if adjoins { ADJOINING_STEP_BYTES } else { STEP_BYTES };
                keep_if_cheaper(last, PartialCut { bytes, first_slice, shape: Some(shape) });
            }
            if rules.allows_images() {
                let gap = if index == 0 { 0 } else { slice.start - slices[index - 1].end };
                image.bytes += (rules.column_bytes() * gap) as f32;
                if so_far + (costs.image as f32) < image.bytes {
                    image = PartialCut { bytes: so_far + costs.image as f32, first_slice: index, shape: None };
                }
                image.bytes += (rules.column_bytes() * slice.len()) as f32;
                keep_if_cheaper(index, PartialCut { bytes: image.bytes + costs.move_to as f32, ..image });
            }
        }
        let mut cut = Vec::with_capacity(slices.len());
        let mut end = slices.len();
        while end > 0 {
            let PartialCut { bytes, first_slice, shape } = before[end];
            if bytes.is_infinite() {
                return None;
            }
            cut.push(Cell { span: slices[first_slice].start..slices[end - 1].end, shape });
            end = first_slice;
        }
        cut.reverse();
        Some(cut)
    }
}
