//! Cuts bands into cells and images, at least cost.
//!
//! A band falls into atoms: at white columns, and inside wide or joined letters wherever a cut might repeat.
//! A cell is any run of atoms that fits. As in `stack`, prices come from the cuts of the round before.

use std::ops::Range;

use super::{
    CODE_BYTES, Rules,
    shapes::{self, ShapeId, Shapes},
};
use crate::protocol::{BandCosts, Column};

const ROUNDS: usize = 4;
const SHAPES_A_BAND: usize = 40;
/// Bytes, on average, to reach the next cell when it does not adjoin this one.
const STEP: f32 = 2.8;
/// The same when it does, and this one is full.
const ADJOINING_STEP: f32 = 1.0;
/// A shape's part of the header of the command that defines it.
const DEFINING: f32 = 0.7;
/// The most dots in a column of the stroke that joins two letters.
const JOINING_STROKE: u32 = 4;
const STEM_WIDTH: usize = 3;

#[derive(Clone)]
pub struct Cell {
    pub span: Range<usize>,
    /// `None` for an image.
    pub shape: Option<ShapeId>,
}

/// A band's cells from left to right, or `None` if the rules allow no way to cut it.
pub type CutBand = Option<Vec<Cell>>;

struct Choices {
    atoms: Vec<Range<usize>>,
    /// First atom, last atom and shape of each possible cell, in order.
    cells: Vec<(usize, usize, ShapeId)>,
}

pub fn cut<'a>(rules: &Rules, bands: &'a [Vec<Column>], held: &[&[Column]]) -> (Shapes<'a>, Vec<CutBand>) {
    let mut shapes = Shapes::new(rules, held, bands.len() * SHAPES_A_BAND);
    let mut cut_bands = Vec::new();
    let Some(costs) = rules.band_costs() else {
        cut_bands.extend(bands.iter().map(|band| cut_on_grid(rules, band, &mut shapes)));
        return (shapes, cut_bands);
    };
    let choices: Vec<_> = bands.iter().map(|band| Choices::of(rules, band, &mut shapes)).collect();
    let mut counts = vec![0.0; shapes.all.len()];
    choices.iter().flat_map(|band| &band.cells).for_each(|&(.., shape)| counts[shape] += 1.0);
    for round in 1..=ROUNDS {
        let price = |(shape, count): (&shapes::Shape, &f32)| {
            let definition =
                if shape.cached.is_some() { 0.0 } else { rules.definition_bytes(shape.columns.len()) + DEFINING };
            CODE_BYTES as f32 + definition / count.max(1.0)
        };
        let prices: Vec<f32> = shapes.all.iter().zip(&counts).map(price).collect();
        cut_bands = choices.iter().map(|band| band.cheapest(rules, costs, &prices)).collect();
        let kept = if round < ROUNDS - 1 { 0.2 } else { 0.0 };
        counts.iter_mut().for_each(|count| *count *= kept);
        cut_bands
            .iter()
            .flatten()
            .flatten()
            .filter_map(|cell| cell.shape)
            .for_each(|shape| counts[shape] += 1.0 - kept);
    }
    (shapes, cut_bands)
}

fn cut_on_grid<'a>(rules: &Rules, band: &'a [Column], shapes: &mut Shapes<'a>) -> CutBand {
    let cell = |span: Range<usize>| {
        let shape = shapes.id(rules, &band[span.clone()]);
        let fits = span.end.next_multiple_of(rules.cell()) <= rules.right;
        (fits && !shapes.all[shape].live).then_some(Cell { span, shape: Some(shape) })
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
            let level =
                |x: usize| x > stretch.start && x < stretch.end && band[x - 1] == band[x] && dots(x) <= JOINING_STROKE;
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
            if run.len() >= STEM_WIDTH && dots(x) > JOINING_STROKE {
                points.extend([x, x + run.len()]);
                points.extend((x + run.len()..stretch.end).step_by(cell));
            }
            x += run.len();
        }
        points.extend((stretch.start..=stretch.end).rev().step_by(cell).take(3));
    }
    // The last cell that fits the line starts here.
    points.extend([rules.right - cell].into_iter().filter(|x| stretch.contains(x)));
    points.sort_unstable();
    points.dedup();
}

impl Choices {
    fn of<'a>(rules: &Rules, band: &'a [Column], shapes: &mut Shapes<'a>) -> Choices {
        let (mut atoms, mut points) = (Vec::with_capacity(2 * SHAPES_A_BAND), Vec::new());
        for stretch in shapes::ink_stretches(band) {
            cut_points(rules, band, stretch, &mut points);
            atoms.extend(points.windows(2).map(|pair| pair[0]..pair[1]));
        }
        let mut cells = Vec::with_capacity(2 * atoms.len());
        for (first, atom) in atoms.iter().enumerate() {
            // Near the right edge a cell must start early, and there may be ink in the way.
            let origin = atom.start.min(rules.right - rules.cell());
            if first > 0 && atoms[first - 1].end > origin {
                continue;
            }
            for last in (first..atoms.len()).take_while(|&last| atoms[last].end <= origin + rules.cell()) {
                let shape = shapes.id(rules, &band[atom.start..atoms[last].end]);
                if !shapes.all[shape].live {
                    cells.push((first, last, shape));
                }
            }
        }
        Choices { atoms, cells }
    }

    fn cheapest(&self, rules: &Rules, costs: BandCosts, prices: &[f32]) -> CutBand {
        #[derive(Clone, Copy)]
        struct Way {
            cost: f32,
            first: usize,
            shape: Option<ShapeId>,
        }
        let atoms = &self.atoms;
        let column_bytes = rules.column_bytes();
        let unreached = Way { cost: f32::INFINITY, first: 0, shape: None };
        // The cheapest way to cover the atoms before each, and the cheapest that ends in an image still open.
        let mut ways = vec![unreached; atoms.len() + 1];
        let mut image = unreached;
        ways[0].cost = 0.0;
        let mut cells = self.cells.iter().peekable();
        for (index, atom) in atoms.iter().enumerate() {
            let so_far = ways[index].cost;
            let mut offer = |last: usize, way: Way| {
                if way.cost < ways[last + 1].cost {
                    ways[last + 1] = way;
                }
            };
            while let Some(&(first, last, shape)) = cells.next_if(|cell| cell.0 == index) {
                let adjoins = atoms.get(last + 1).is_some_and(|next| next.start == atom.start + rules.cell());
                let step = if adjoins { ADJOINING_STEP } else { STEP };
                offer(last, Way { cost: so_far + prices[shape] + step, first, shape: Some(shape) });
            }
            if rules.allows_images() {
                let gap = if index == 0 { 0 } else { atom.start - atoms[index - 1].end };
                let opened = Way { cost: so_far + costs.image as f32, first: index, shape: None };
                image.cost += (column_bytes * gap) as f32;
                image = if opened.cost < image.cost { opened } else { image };
                image.cost += (column_bytes * atom.len()) as f32;
                offer(index, Way { cost: image.cost + costs.move_to as f32, ..image });
            }
        }
        let mut cut = Vec::with_capacity(atoms.len());
        let mut end = atoms.len();
        while end > 0 {
            let way = Some(ways[end]).filter(|way| way.cost.is_finite())?;
            cut.push(Cell { span: atoms[way.first].start..atoms[end - 1].end, shape: way.shape });
            end = way.first;
        }
        cut.reverse();
        Some(cut)
    }
}
