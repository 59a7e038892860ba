//! Grey pixels go in, and connected marks come out: letters, dots, bars, whole table grids.

use image::GrayImage;

use crate::rect::{Rect, Span};

/// A page with more runs than this is a dithered picture or noise. A dense A4 page has a third of a million.
const MOST_RUNS: usize = 2_000_000;

/// Ink from left to right in one row.
#[derive(Clone, Copy)]
pub struct Run {
    pub y: i32,
    pub x: Span,
}

pub struct Mark {
    pub rect: Rect,
    /// From the top, and from the left in each row.
    pub runs: Vec<Run>,
    /// In pixels.
    pub area: i64,
    /// Closed white spaces: one in "o" and two in "8".
    pub holes: i32,
}

/// Finds what stands to the right of a box without looking at every other.
pub struct Neighbours<'a> {
    rects: &'a [Rect],
    band_height: i32,
    /// The boxes that reach into each band of the page, from the left.
    bands: Vec<Vec<usize>>,
}

impl Mark {
    pub fn solid(rect: Rect) -> Mark {
        let runs = (rect.y.start..rect.y.end).map(|y| Run { y, x: rect.x }).collect();
        Mark { rect, runs, area: rect.area(), holes: 0 }
    }

    /// The share of its box that is ink.
    pub fn density(&self) -> f64 {
        self.area as f64 / self.rect.area() as f64
    }
}

pub fn is_ink(grey: u8) -> bool {
    grey < 128
}

/// The page's marks outside `pictures`, unless there are too many to be print.
pub fn of_page(page: &GrayImage, pictures: &[Rect]) -> Option<Vec<Mark>> {
    let (mut runs, mut masked) = (Vec::new(), Vec::new());
    for (y, mut row) in (0..).zip(page.chunks(page.width() as usize)) {
        let mut crossed = pictures.iter().filter(|picture| picture.y.has(y)).peekable();
        if crossed.peek().is_some() {
            row.clone_into(&mut masked);
            crossed.for_each(|picture| masked[picture.x.indices()].fill(u8::MAX));
            row = &masked;
        }
        let mut x = 0;
        while let Some(start) = next_ink(row, x) {
            x = start + row[start..].iter().take_while(|&&grey| is_ink(grey)).count();
            runs.push(Run { y, x: Span::new(start as i32, x as i32) });
        }
        if runs.len() > MOST_RUNS {
            return None;
        }
    }
    Some(connect(&runs))
}

/// Most of a page is white, which is passed over many pixels at a time.
fn next_ink(row: &[u8], from: usize) -> Option<usize> {
    let (chunks, _) = row[from..].as_chunks::<32>();
    let white = chunks.iter().take_while(|chunk| !is_ink(chunk.iter().fold(u8::MAX, |all, grey| all & grey))).count();
    let from = from + white * 32;
    row[from..].iter().position(|&grey| is_ink(grey)).map(|offset| from + offset)
}

/// Joins runs that touch, even by a corner. They must be in the order of [`Mark::runs`].
pub fn connect(runs: &[Run]) -> Vec<Mark> {
    let mut sets = Sets::new(runs.len());
    // A contact between runs that are joined already closes a loop.
    let mut loops = Vec::new();
    let mut above = 0;
    for (index, run) in runs.iter().enumerate() {
        while (runs[above].y + 1, runs[above].x.end) < (run.y, run.x.start) {
            above += 1;
        }
        for other in (above..index).take_while(|&other| runs[other].y < run.y && runs[other].x.start <= run.x.end) {
            if !sets.join(other, index) {
                loops.push(index);
            }
        }
    }
    let (mut marks, mut mark_of): (Vec<Mark>, _) = (Vec::new(), vec![0; runs.len()]);
    for (index, &run) in runs.iter().enumerate() {
        let (root, rect) = (sets.root(index), Rect { x: run.x, y: Span::new(run.y, run.y + 1) });
        if root == index {
            mark_of[index] = marks.len() as u32;
            marks.push(Mark { rect, runs: Vec::new(), area: 0, holes: 0 });
        }
        let mark = &mut marks[mark_of[root] as usize];
        (mark.rect, mark.area) = (mark.rect.union(rect), mark.area + rect.area());
        mark.runs.push(run);
    }
    loops.into_iter().for_each(|index| marks[mark_of[sets.root(index)] as usize].holes += 1);
    marks
}

/// Takes the marks that are `wanted`, by their index, out of `marks`.
pub fn take(marks: &mut Vec<Mark>, mut wanted: impl FnMut(usize, &Mark) -> bool) -> Vec<Mark> {
    let mut indices = 0..;
    marks.extract_if(.., |mark| indices.next().is_some_and(|index| wanted(index, mark))).collect()
}

/// Disjoint sets of indices. A set's root is its lowest.
struct Sets(Vec<u32>);

impl Sets {
    fn new(count: usize) -> Sets {
        Sets((0..count as u32).collect())
    }

    fn root(&mut self, mut index: usize) -> usize {
        while self.0[index] as usize != index {
            self.0[index] = self.0[self.0[index] as usize];
            index = self.0[index] as usize;
        }
        index
    }

    /// Whether they were apart.
    fn join(&mut self, a: usize, b: usize) -> bool {
        let (a, b) = (self.root(a), self.root(b));
        self.0[a.max(b)] = a.min(b) as u32;
        a != b
    }
}

impl<'a> Neighbours<'a> {
    pub fn new(rects: &'a [Rect], band_height: i32) -> Neighbours<'a> {
        let band_height = band_height.max(1);
        let bottom = rects.iter().map(|rect| rect.y.end).max().unwrap_or(0);
        let mut bands = vec![Vec::new(); (bottom / band_height + 1) as usize];
        let mut order: Vec<_> = (0..rects.len()).collect();
        order.sort_by_key(|&index| rects[index].x.start);
        for index in order {
            let rows = rects[index].y;
            (rows.start / band_height..=rows.end / band_height).for_each(|band| bands[band as usize].push(index));
        }
        Neighbours { rects, band_height, bands }
    }

    /// Rows of boxes from left to right. Each box is followed by the nearest that `follows` it within its `reach`.
    pub fn chains(&self, reach: impl Fn(usize) -> i32, follows: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
        let place = |index: usize| (self.rects[index].x.start, index);
        let mut previous: Vec<Option<usize>> = vec![None; self.rects.len()];
        for (index, rect) in self.rects.iter().enumerate() {
            let bands = (rect.y.start / self.band_height) as usize..=(rect.y.end / self.band_height) as usize;
            let nearest = self.bands[bands].iter().filter_map(|band| {
                let right = &band[band.partition_point(|&other| place(other) <= place(index))..];
                let near = right.iter().take_while(|&&other| place(other).0 <= rect.x.end + reach(index));
                near.copied().find(|&other| follows(index, other))
            });
            if let Some(next) = nearest.min_by_key(|&other| place(other))
                && previous[next].is_none_or(|rival| self.rects[rival].x.end < rect.x.end)
            {
                previous[next] = Some(index);
            }
        }
        let mut next = vec![None; self.rects.len()];
        for (index, before) in previous.iter().enumerate() {
            before.iter().for_each(|&before| next[before] = Some(index));
        }
        let starts = (0..self.rects.len()).filter(|&index| previous[index].is_none());
        starts.map(|start| std::iter::successors(Some(start), |&index| next[index]).collect()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn marks_join_at_corners_and_count_their_holes() {
        let rows = ["###..#..#", "#.#.#...#", "###......", "#.#..####", "###..#..#"];
        let page = GrayImage::from_fn(9, 5, |x, y| {
            [if rows[y as usize].as_bytes()[x as usize] == b'#' { 0 } else { 255 }].into()
        });
        let found: Vec<_> = of_page(&page, &[]).unwrap().iter().map(|mark| (mark.area, mark.holes)).collect();
        assert_eq!(found, [(13, 2), (2, 0), (2, 0), (6, 0)]);
    }
}
