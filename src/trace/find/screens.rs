//! Takes a page's components, and finds the areas of dots that are not letters: halftone screens and scatter plots.
//! Such an area is kept as a picture, or its dots would be grouped into lines of text.

use rustc_hash::FxHashMap;

use super::components::Component;
use crate::{
    rect::{Rect, percentile},
    sets::Sets,
};

/// A page of print has up to half as many points and specks as letters. A code has fewer dots than a page of them.
const DOTS_PERCENT: usize = 85;
const FEWEST_ON_A_PAGE: usize = 2_000;
/// A screen is searched for in squares of this many dots a side. One row of dots, such as a leader, fills none.
const SQUARE: i32 = 5;
const FEWEST_IN_A_SQUARE: usize = 7;
const FEWEST_SQUARES: usize = 24;

fn is_dot(component: &&Component) -> bool {
    let (width, height) = (component.rect.width(), component.rect.height());
    component.density() >= 0.5 && width.max(height) <= 2 * width.min(height) && component.runs.len() == height as usize
}

/// Whether nearly all of a page's components are dots, and they have more of its ink than any letters do.
pub fn fill_the_page(components: &[Component]) -> bool {
    let (dots, others): (Vec<&Component>, Vec<&Component>) = components.iter().partition(is_dot);
    // The darkest tones of a screen run together, and are no letters either.
    let letter_ink: i64 = others.iter().filter(|component| component.holes <= 2).map(|component| component.area).sum();
    dots.len() >= FEWEST_ON_A_PAGE
        && 100 * dots.len() >= DOTS_PERCENT * components.len()
        && dots.iter().map(|dot| dot.area).sum::<i64>() > 2 * letter_ink
}

/// The boxes of the pictures that are made of close dots.
pub fn find(components: &[Component]) -> Vec<Rect> {
    let Some(size) = percentile(components.iter().filter(is_dot).map(|dot| dot.rect.width()), 75) else {
        return Vec::new();
    };
    let mut squares = FxHashMap::<(i32, i32), (usize, Rect)>::default();
    // Specks of a pixel or two are a scan's dirt, or the crumbs of its letters.
    for Component { rect, .. } in components.iter().filter(is_dot).filter(|dot| dot.rect.width() > 2) {
        let square =
            squares.entry((rect.x.start / (SQUARE * size), rect.y.start / (SQUARE * size))).or_insert((0, *rect));
        *square = (square.0 + 1, square.1.union(*rect));
    }
    let mut full: Vec<_> = squares.into_iter().filter(|(_, (dots, _))| *dots >= FEWEST_IN_A_SQUARE).collect();
    full.sort_unstable_by_key(|&(place, _)| place);
    let mut sets = Sets::new(full.len());
    for (index, &((x, y), _)) in full.iter().enumerate() {
        for next in [(x, y + 1), (x + 1, y - 1), (x + 1, y), (x + 1, y + 1)] {
            if let Ok(other) = full.binary_search_by_key(&next, |&(place, _)| place) {
                sets.join(index, other);
            }
        }
    }
    let mut screens = vec![Vec::new(); full.len()];
    full.iter().enumerate().for_each(|(index, (_, (_, rect)))| screens[sets.leader(index)].push(*rect));
    let screens = screens.into_iter().filter(|squares| squares.len() >= FEWEST_SQUARES).filter_map(Rect::around);
    screens.map(|screen| screen.grown(SQUARE * size)).collect()
}
