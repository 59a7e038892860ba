//! Takes the depth of each pixel of a photograph, and gives the connected components of its ink. It flags those that
//! stand in a row as letters do, which is how print is told from other pictures.

use std::ops::Range;

use image::GrayImage;

use crate::{
    connected::{Connectivity, Labels, Run},
    rect::{Rect, Span},
    sets::Sets,
};

/// Pixels: nothing lower can be told from grain.
pub const LOWEST_LETTER: i32 = 5;
/// The share of its box that a letter covers. Windows and tiles cover more, and twigs and creases less.
const LETTER_COVER: Range<f64> = 0.15..0.8;
/// In its own heights: a component of letters that have run together, and the gap to the next one in a word.
const WIDEST_LETTER: i32 = 6;
const WIDEST_GAP: i32 = 1;
/// Neighbouring letters share this percentage of the taller one's height.
const SHARED_HEIGHT: i32 = 62;
const SHORTEST_WORD: usize = 3;

/// Pixels of ink that touch each other, at a side or a corner.
pub struct Component {
    pub bounds: Rect,
    pub area: usize,
    /// The greatest depth of ink in it.
    pub depth: u8,
    /// Whether it is one of several that stand in a row like a word.
    pub is_letter: bool,
}

/// A picture's components, in the order of their first pixels.
pub struct Components {
    pub all: Vec<Component>,
    /// Ranges of indices into the picture's pixels, each with the index of the component that it is part of.
    pub runs: Vec<(Range<usize>, usize)>,
}

impl Components {
    /// Finds the components and flags the letters. A pixel is ink if the `deepest` near it is at least `least`, and its
    /// own depth is over half of that.
    pub fn find(depths: &GrayImage, deepest: &GrayImage, least: u8) -> Components {
        let width = depths.width() as usize;
        let (mut ink_runs, mut ink) = (Vec::new(), Vec::new());
        for (y, (row, deepest)) in (0..).zip(depths.chunks(width).zip(deepest.chunks(width))) {
            // With a byte a pixel, 1 for ink, `memchr` finds the ends of the runs many pixels at a time.
            let pixels = row.iter().zip(deepest);
            ink.clear();
            ink.extend(pixels.map(|(&depth, &deepest)| u8::from((deepest >= least) & (depth > deepest / 2))));
            let mut end = 0;
            while let Some(offset) = memchr::memchr(1, &ink[end..]) {
                let start = end + offset;
                end = memchr::memchr(0, &ink[start..]).map_or(width, |length| start + length);
                ink_runs.push(Run { y, x: Span::new(start as i32, end as i32) });
            }
        }

        let labels = Labels::new(&ink_runs, Connectivity::Eight);
        let (mut all, mut runs) = (Vec::with_capacity(labels.count), Vec::with_capacity(ink_runs.len()));
        for (run, label) in ink_runs.into_iter().zip(labels.iter()) {
            if label == all.len() {
                all.push(Component { bounds: run.rect(), area: 0, depth: 0, is_letter: false });
            }
            let row_start = run.y as usize * width;
            let pixels = row_start + run.x.start as usize..row_start + run.x.end as usize;
            let component = &mut all[label];
            component.bounds = component.bounds.union(run.rect());
            component.area += pixels.len();
            component.depth = depths.as_raw()[pixels.clone()].iter().copied().fold(component.depth, u8::max);
            runs.push((pixels, label));
        }
        flag_letters(&mut all);
        Components { all, runs }
    }

    /// The components that are flagged as letters, from the top.
    pub fn letters(&self) -> impl Iterator<Item = &Component> {
        self.all.iter().filter(|component| component.is_letter)
    }
}

impl Component {
    /// The share of its box that the component inks.
    pub fn cover(&self) -> f64 {
        self.area as f64 / (f64::from(self.bounds.width()) * f64::from(self.bounds.height()))
    }
}

/// Sets `is_letter` on the components that make words. They must be in the order of their top rows.
fn flag_letters(components: &mut [Component]) {
    let mut sized = Vec::new();
    for (index, Component { bounds, .. }) in components.iter().enumerate() {
        if bounds.height() >= LOWEST_LETTER && bounds.width() <= WIDEST_LETTER * bounds.height() {
            sized.push(index);
        }
    }
    // Neighbours on one line make a word.
    let mut words = Sets::new(components.len());
    for (place, &one) in sized.iter().enumerate() {
        let a = components[one].bounds;
        for &other in sized[place + 1..].iter().take_while(|&&other| components[other].bounds.y.start < a.y.middle()) {
            let b = components[other].bounds;
            let height = a.height().max(b.height());
            let is_beside = (-height / 4..=WIDEST_GAP * height).contains(&-a.x.overlap(b.x));
            if is_beside && a.y.overlap(b.y) * 100 >= height * SHARED_HEIGHT {
                words.join(one, other);
            }
        }
    }
    // Upright strokes such as I and 1 are part of a word, but bars alone do not make one.
    let mut lengths = vec![0; components.len()];
    for &index in &sized {
        let Component { bounds, .. } = components[index];
        let is_shaped = LETTER_COVER.contains(&components[index].cover()) && bounds.width() * 4 > bounds.height();
        lengths[words.leader(index)] += usize::from(is_shaped);
    }
    for index in sized {
        components[index].is_letter = lengths[words.leader(index)] >= SHORTEST_WORD;
    }
}
