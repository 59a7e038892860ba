//! Takes straight edges, and gives what the middle line of each row of dots meets: stretches of dots that are inside,
//! and dropouts. Columns are served by swapping x and y.
//!
//! Crossings are counted into the cells between the dots' centres, so they are never sorted.

use kurbo::Point;

use super::{is_inside, round};
use crate::{
    rect::{Rect, Span},
    scene::FillRule,
};

/// Cells counted at once: few enough to stay in the processor's cache.
const BATCH: usize = 8192;

/// What a row's middle line meets.
pub enum Met {
    /// Dots whose centres are inside.
    Inside(Span),
    /// Ink that passes between two centres that are outside: the dot that its middle is in, and its width.
    Dropout { dot: i32, width: f32 },
}

/// The crossings between one dot's centre and the centre before it.
#[derive(Clone, Copy)]
struct Cell {
    winding: i32,
    /// The outermost two, from the cell's middle.
    first: f32,
    last: f32,
}

const EMPTY: Cell = Cell { winding: 0, first: 1.0, last: -1.0 };

/// Some rows of cells. Each has one more cell than dots, as both ends have one.
struct Cells {
    width: usize,
    cells: Vec<Cell>,
    /// A bit for each cell that was crossed, so that blank paper costs next to nothing.
    crossed: Vec<u64>,
    /// How the winding left of the window changes from one row to the next.
    steps: Vec<i32>,
}

/// Tells `meet` what each row of `window` meets, from the top and from the left. A dropout may lie a dot
/// outside the window. What is told of a dot doesn't depend on the window.
pub fn sweep(
    edges: impl Iterator<Item = (Point, Point)> + Clone,
    rule: FillRule,
    window: Rect,
    mut meet: impl FnMut(i32, Met),
) {
    // One more dot on each side tells whether the ink in the outermost cells is a dropout.
    let dots = window.x.grown(1);
    let width = dots.length() as usize + 1;
    let rows = (BATCH / width).clamp(1, window.height().max(1) as usize);
    let words = width.div_ceil(64);
    let mut cells =
        Cells { width, cells: vec![EMPTY; rows * width], crossed: vec![0; rows * words], steps: vec![0; rows + 1] };
    for top in (window.y.start..window.y.end).step_by(rows) {
        let batch = Rect { x: dots, y: Span::new(top, window.y.end.min(top + rows as i32)) };
        cells.steps.fill(0);
        for (from, to) in edges.clone() {
            cells.count(from, to, batch);
        }
        let mut winding = 0;
        for (row, y) in (batch.y.start..batch.y.end).enumerate() {
            winding += cells.steps[row];
            cells.take_row(row, winding, rule, dots, |met| match met {
                Met::Inside(span) if span.overlap(window.x) <= 0 => {}
                Met::Inside(span) => meet(y, Met::Inside(span.within(window.x))),
                dropout => meet(y, dropout),
            });
        }
    }
}

impl Cells {
    #[inline(always)]
    fn count(&mut self, from: Point, to: Point, batch: Rect) {
        let (top, bottom, turn) = if from.y < to.y { (from, to, 1) } else { (to, from, -1) };
        let rows = Span::new(round(top.y).max(batch.y.start), round(bottom.y).min(batch.y.end));
        let (left, right) = (f64::from(batch.x.start - 1), f64::from(batch.x.end + 1));
        if rows.start >= rows.end || top.x > right && bottom.x > right {
            return;
        }
        if top.x < left && bottom.x < left {
            self.steps[(rows.start - batch.y.start) as usize] += turn;
            self.steps[(rows.end - batch.y.start) as usize] -= turn;
            return;
        }
        let slope = (bottom.x - top.x) / (bottom.y - top.y);
        let words = self.width.div_ceil(64);
        for y in rows.start..rows.end {
            let x = top.x + (f64::from(y) + 0.5 - top.y) * slope;
            let next_dot = round(x).max(batch.x.start).min(batch.x.end);
            let (row, column) = ((y - batch.y.start) as usize, (next_dot - batch.x.start) as usize);
            let cell = &mut self.cells[row * self.width + column];
            let place = (x - f64::from(next_dot)) as f32;
            cell.winding += turn;
            cell.first = if place < cell.first { place } else { cell.first };
            cell.last = if place > cell.last { place } else { cell.last };
            self.crossed[row * words + column / 64] |= 1 << (column % 64);
        }
    }

    /// Reads a row, and leaves it empty for the next batch.
    #[inline]
    fn take_row(&mut self, row: usize, mut winding: i32, rule: FillRule, dots: Span, mut meet: impl FnMut(Met)) {
        let words = self.width.div_ceil(64);
        let mut start = dots.start;
        for word in 0..words {
            let mut crossed = std::mem::take(&mut self.crossed[row * words + word]);
            while crossed != 0 {
                let column = word * 64 + crossed.trailing_zeros() as usize;
                crossed &= crossed - 1;
                let cell = std::mem::replace(&mut self.cells[row * self.width + column], EMPTY);
                let x = dots.start + column as i32;
                let was_inside = is_inside(winding, rule);
                winding += cell.winding;
                match (was_inside, is_inside(winding, rule)) {
                    (false, true) => start = x,
                    (true, false) => meet(Met::Inside(Span::new(start, x))),
                    // The cells at the ends also hold what lies beyond them.
                    (false, false) if x > dots.start && x < dots.end => {
                        meet(Met::Dropout {
                            dot: x - i32::from(cell.first + cell.last < 0.0),
                            width: cell.last - cell.first,
                        });
                    }
                    _ => {}
                }
            }
        }
        if is_inside(winding, rule) {
            meet(Met::Inside(Span::new(start, dots.end)));
        }
    }
}
