//! Grey pixels go in, and connected components come out: letters, dots, bars, whole table grids.

use image::GrayImage;

use crate::{
    rect::{Rect, Span},
    sets::Sets,
};

/// A page with more runs than this is a dithered picture or noise. A dense A4 page has a third of a million.
const MOST_RUNS: usize = 2_000_000;

/// Ink from left to right in one row.
#[derive(Clone, Copy)]
pub struct Run {
    pub y: i32,
    pub x: Span,
}

pub struct Component {
    pub rect: Rect,
    /// From the top, and from the left in each row.
    pub runs: Vec<Run>,
    /// In pixels.
    pub area: i64,
    /// Closed white spaces: one in "o" and two in "8".
    pub holes: i32,
}

impl Component {
    pub fn solid(rect: Rect) -> Component {
        let runs = (rect.y.start..rect.y.end).map(|y| Run { y, x: rect.x }).collect();
        Component { rect, runs, area: rect.area(), holes: 0 }
    }

    /// The share of its box that is ink.
    pub fn density(&self) -> f64 {
        self.area as f64 / self.rect.area() as f64
    }
}

pub fn is_ink(grey: u8) -> bool {
    grey < 128
}

/// The page's components outside `pictures`, unless there are too many to be print.
pub fn of_page(page: &GrayImage, pictures: &[Rect]) -> Option<Vec<Component>> {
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

/// Joins runs that touch, even by a corner. They must be in the order of [`Component::runs`].
pub fn connect(runs: &[Run]) -> Vec<Component> {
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
    let (mut components, mut component_of): (Vec<Component>, _) = (Vec::new(), vec![0; runs.len()]);
    for (index, &run) in runs.iter().enumerate() {
        let (root, rect) = (sets.leader(index), Rect { x: run.x, y: Span::new(run.y, run.y + 1) });
        if root == index {
            component_of[index] = components.len() as u32;
            components.push(Component { rect, runs: Vec::new(), area: 0, holes: 0 });
        }
        let component = &mut components[component_of[root] as usize];
        (component.rect, component.area) = (component.rect.union(rect), component.area + rect.area());
        component.runs.push(run);
    }
    loops.into_iter().for_each(|index| components[component_of[sets.leader(index)] as usize].holes += 1);
    components
}

/// Takes the components that are `wanted`, by their index, out of `components`.
pub fn take(components: &mut Vec<Component>, mut wanted: impl FnMut(usize, &Component) -> bool) -> Vec<Component> {
    let mut indices = 0..;
    components.extract_if(.., |component| indices.next().is_some_and(|index| wanted(index, component))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_join_at_corners_and_count_their_holes() {
        let rows = ["###..#..#", "#.#.#...#", "###......", "#.#..####", "###..#..#"];
        let page = GrayImage::from_fn(9, 5, |x, y| {
            [if rows[y as usize].as_bytes()[x as usize] == b'#' { 0 } else { 255 }].into()
        });
        let found: Vec<_> =
            of_page(&page, &[]).unwrap().iter().map(|component| (component.area, component.holes)).collect();
        assert_eq!(found, [(13, 2), (2, 0), (2, 0), (6, 0)]);
    }
}
