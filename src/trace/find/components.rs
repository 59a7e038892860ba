//! Takes a page's grey pixels, and gives the connected components of its ink: letters, dots, bars, whole table grids.
//! They are what the rest of `find` sorts into words, rules and codes.

use image::GrayImage;

use crate::{
    connected::{Connectivity, Labels, Run},
    rect::{Rect, Span},
};

/// A page with more runs than this is a dithered picture or noise. A dense A4 page has a third of a million.
const MOST_RUNS: usize = 2_000_000;

/// Pixels of ink that touch each other, at a side or a corner.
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
    /// A component that fills all of `rect`.
    pub fn solid(rect: Rect) -> Component {
        let runs = (rect.y.start..rect.y.end).map(|y| Run { y, x: rect.x }).collect();
        Component { rect, runs, area: rect.area(), holes: 0 }
    }

    /// The share of its box that is ink.
    pub fn density(&self) -> f64 {
        self.area as f64 / self.rect.area() as f64
    }
}

/// Whether a pixel is nearer to black than to white.
pub fn is_ink(grey: u8) -> bool {
    grey < 128
}

/// The page's components outside `pictures`, in the order of their first pixels. Returns `None` if the page has too
/// many runs of ink to be print.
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

/// The first ink in `row` at or after `from`. Most of a page is white, which is passed over many pixels at a time.
fn next_ink(row: &[u8], from: usize) -> Option<usize> {
    let (chunks, _) = row[from..].as_chunks::<32>();
    let white = chunks.iter().take_while(|chunk| !is_ink(chunk.iter().fold(u8::MAX, |all, grey| all & grey))).count();
    let from = from + white * 32;
    row[from..].iter().position(|&grey| is_ink(grey)).map(|offset| from + offset)
}

/// The components that `runs` make. The runs must be in the order of [`Component::runs`].
pub fn connect(runs: &[Run]) -> Vec<Component> {
    let labels = Labels::new(runs, Connectivity::Eight);
    let mut components: Vec<Component> = Vec::with_capacity(labels.count);
    for (&run, label) in runs.iter().zip(labels.iter()) {
        if label == components.len() {
            components.push(Component { rect: run.rect(), runs: Vec::new(), area: 0, holes: 0 });
        }
        let component = &mut components[label];
        component.rect = component.rect.union(run.rect());
        component.area += run.rect().area();
        component.runs.push(run);
    }
    for &closing_run in &labels.loops {
        components[labels.of(closing_run)].holes += 1;
    }
    components
}

/// Removes and returns the components that are `wanted`, which is given each one's index too. Both lists keep their
/// order.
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
