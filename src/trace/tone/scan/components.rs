//! The connected patches of ink in a photograph, and which of them stand in a row like letters.

use std::ops::Range;

use image::GrayImage;

use crate::{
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

pub struct Component {
    pub bounds: Rect,
    pub area: usize,
    /// The greatest depth of ink in it.
    pub depth: u8,
    pub is_letter: bool,
}

pub struct Components {
    pub all: Vec<Component>,
    /// Stretches of the picture's pixels, each with the component that it is part of.
    pub runs: Vec<(Range<usize>, usize)>,
}

impl Components {
    /// A pixel is ink if it is deeper than `least`, and than half of the deepest near it.
    pub fn find(depths: &GrayImage, deepest: &GrayImage, least: u8) -> Components {
        let width = depths.width() as usize;
        let (mut runs, mut sets, mut upper) = (Vec::<(Range<usize>, usize)>::new(), Sets::default(), 0);
        for (y, (row, deepest)) in depths.chunks(width).zip(deepest.chunks(width)).enumerate() {
            let is_ink = |(&depth, &deepest): (&u8, &u8)| u8::from((deepest >= least) & (depth > deepest / 2));
            let ink: Vec<u8> = row.iter().zip(deepest).map(is_ink).collect();
            let next = |wanted: u8, x: usize| memchr::memchr(wanted, &ink[x..]).map(|offset| x + offset);
            let (first, mut x) = (runs.len(), 0);
            while let Some(start) = next(1, x) {
                x = next(0, start).unwrap_or(width);
                let run = y * width + start..y * width + x;
                sets.grow_to(runs.len() + 1);
                upper += runs[upper..first].iter().take_while(|(above, _)| above.end + width < run.start).count();
                for above in (upper..first).take_while(|&above| runs[above].0.start + width <= run.end) {
                    sets.join(above, runs.len());
                }
                runs.push((run, 0));
            }
            upper = first;
        }
        let mut all = Vec::<Component>::new();
        for index in 0..runs.len() {
            let (pixels, leader) = (runs[index].0.clone(), sets.leader(index));
            let (x, y) = ((pixels.start % width) as i32, (pixels.start / width) as i32);
            let bounds = Rect { x: Span::new(x, x + pixels.len() as i32), y: Span::new(y, y + 1) };
            runs[index].1 = if leader == index { all.len() } else { runs[leader].1 };
            if leader == index {
                all.push(Component { bounds, area: 0, depth: 0, is_letter: false });
            }
            let component = &mut all[runs[index].1];
            (component.bounds, component.area) = (component.bounds.union(bounds), component.area + pixels.len());
            component.depth = depths.as_raw()[pixels].iter().copied().fold(component.depth, u8::max);
        }
        flag_letters(&mut all);
        Components { all, runs }
    }

    pub fn letters(&self) -> impl Iterator<Item = &Component> {
        self.all.iter().filter(|component| component.is_letter)
    }
}

impl Component {
    pub fn cover(&self) -> f64 {
        self.area as f64 / (f64::from(self.bounds.width()) * f64::from(self.bounds.height()))
    }
}

/// `components` are in the order of their top rows.
fn flag_letters(components: &mut [Component]) {
    let is_sized = |bounds: Rect| bounds.height() >= LOWEST_LETTER && bounds.width() <= WIDEST_LETTER * bounds.height();
    let sized: Vec<usize> = (0..components.len()).filter(|&index| is_sized(components[index].bounds)).collect();
    let mut words = Sets::default();
    words.grow_to(components.len());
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
