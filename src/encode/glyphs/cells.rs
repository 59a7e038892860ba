//! Takes a band's columns, and gives all the ways to cut it into cells, for `fitting` to choose among.
//!
//! A band falls into slices: at white columns, and inside wide or joined letters wherever a cut might repeat.
//! A cell is any run of slices that fits.

use std::ops::Range;

use super::{
    Rules,
    cuts::MoreCuts,
    shapes::{self, Padding, ShapeId, Shapes},
};
use crate::protocol::Column;

/// About how many shapes a band has, for reserving memory.
pub const SHAPES_A_BAND: usize = 40;
/// The most dots in a column of the stroke that joins two letters. A column with more may be a stem.
const JOINING_STROKE_DOTS: u32 = 4;
/// The fewest equal columns that are worth a cell of their own as a stem.
const STEM_COLUMNS: usize = 3;
/// How many cells are also measured back from a wide letter's right edge, as letters can share their endings.
const CELLS_FROM_RIGHT: usize = 2;

/// A part of a band that is sent as one glyph or one image.
#[derive(Clone)]
pub struct Cell {
    /// Its inked columns in the band.
    pub span: Range<usize>,
    /// Its shape, and how that sits in the cell. `None` for an image.
    pub glyph: Option<(ShapeId, Padding)>,
}

/// A band's cells from left to right, or `None` if the rules allow no way to cut it.
pub type CutBand = Option<Vec<Cell>>;

/// All the ways to cut one band.
pub struct Choices {
    /// The columns of each slice, from left to right.
    pub slices: Vec<Range<usize>>,
    /// First slice, last slice and shape of each possible cell, in order.
    pub cells: Vec<(usize, usize, ShapeId)>,
}

/// Cuts a band at the fixed grid. `None` if a cell would pass the right edge or spell a real-time sequence.
pub fn cut_on_grid<'a>(rules: &Rules, band: &'a [Column], shapes: &mut Shapes<'a>) -> CutBand {
    let mut cells = Vec::new();
    for span in shapes::grid_cells(band, rules.cell()) {
        let shape = shapes.id(rules, &band[span.clone()]);
        if span.end.next_multiple_of(rules.cell()) > rules.right || shapes.all[shape].spells_sequence {
            return None;
        }
        let padding = Padding { left: span.start % rules.cell(), fills_cell: !rules.narrow_glyphs_fill_cell() };
        cells.push(Cell { span, glyph: Some((shape, padding)) });
    }
    Some(cells)
}

/// Whether a stretch of ink has a joint before column `x`: where letters only touch, or at an end of the level stroke
/// that joins letters in scripts like Arabic.
fn is_joint(band: &[Column], stretch: &Range<usize>, x: usize) -> bool {
    let is_level = |x: usize| {
        x > stretch.start && x < stretch.end && band[x - 1] == band[x] && band[x].count_ones() <= JOINING_STROKE_DOTS
    };
    band[x - 1] & band[x] == 0 || !is_level(x) && (is_level(x - 1) || is_level(x + 1))
}

/// Where to try cutting a stretch of ink. Each rule looks only at the stretch, so equal letters are cut alike.
fn cut_points(rules: &Rules, band: &[Column], stretch: Range<usize>, more: &MoreCuts, points: &mut Vec<usize>) {
    let cell = rules.cell();
    points.clear();
    points.extend([stretch.start, stretch.end]);
    if stretch.len() > cell {
        // Cells are counted off from the start of each joined letter, and of the whole stretch.
        let mut letter = stretch.start;
        for joint in (stretch.start + 1..stretch.end).filter(|&x| is_joint(band, &stretch, x)).chain([stretch.end]) {
            points.extend((letter..joint).step_by(cell));
            letter = joint;
        }
        points.extend(stretch.clone().step_by(cell));
        // Large letters share their stems, which are worth a cell of their own.
        let mut x = stretch.start;
        for run in band[stretch.clone()].chunk_by(|a, b| a == b) {
            if run.len() >= STEM_COLUMNS && band[x].count_ones() > JOINING_STROKE_DOTS {
                points.extend([x, x + run.len()]);
                points.extend((x + run.len()..stretch.end).step_by(cell));
            }
            x += run.len();
        }
        points.extend((stretch.start..=stretch.end).rev().step_by(cell).take(CELLS_FROM_RIGHT + 1));
    }
    points.extend(more.within(&band[stretch.clone()]).iter().map(|x| stretch.start + x));
    // The last cell that fits the line starts here.
    points.extend([rules.right - cell].into_iter().filter(|x| stretch.contains(x)));
    points.sort_unstable();
    points.dedup();
}

impl Choices {
    /// Slices a band and lists its possible cells, adding each new shape to `shapes`. A shape that spells a real-time
    /// sequence makes no cell.
    pub fn of<'a>(rules: &Rules, band: &'a [Column], shapes: &mut Shapes<'a>, more: &MoreCuts) -> Choices {
        let (mut slices, mut points) = (Vec::with_capacity(2 * SHAPES_A_BAND), Vec::new());
        for stretch in shapes::ink_stretches(band) {
            cut_points(rules, band, stretch, more, &mut points);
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
}
