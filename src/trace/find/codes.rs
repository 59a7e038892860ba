//! Takes a page's components, and takes out those that make bar codes and 2D codes. It gives each code's box and the
//! width of its modules, so that layout keeps the code whole and large enough to scan. Nothing is decoded here.

use std::{cmp::Reverse, ops::RangeInclusive};

use image::GrayImage;

use super::components::{self, Component};
use crate::{
    neighbours::Neighbours,
    rect::{Axis, Rect, Span, percentile},
};

/// The shortest Code 128 has 13 bars.
const FEWEST_BARS: usize = 13;
/// No symbology has a space wider than this many of its bars. A table's rules are further apart.
const WIDEST_SPACE: i32 = 10;
/// The share of ink in each ninth of a 2D code.
const DENSITY: RangeInclusive<f64> = 0.22..=0.8;
/// The least changes between black and white along a line through a 2D code. Letters have fewer from top to bottom.
const FEWEST_EDGES: f64 = 6.5;
/// A code changes colour about every second module. A logo that has both thick and fine strokes takes more than this.
const MODULES_A_RUN: f64 = 4.0;
/// Only so many of the largest components are tried as parts of 2D codes, which bounds the time.
const MOST_SEEDS: usize = 300;

/// The measurements of a code that was found by its shape.
#[derive(Clone, Copy)]
pub struct Code {
    /// The way that a bar code is read. A 2D code has none.
    pub axis: Option<Axis>,
    /// The narrowest bar or cell, in pixels.
    pub module: f64,
    /// The pixels by which every bar is wider than it was drawn. A renderer inks each pixel that a bar touches.
    pub spread: usize,
}

/// Removes the components of each code, and returns the codes with their boxes. `capital` is the height of the page's
/// usual text, in pixels.
pub fn take(components: &mut Vec<Component>, page: &GrayImage, capital: f64) -> Vec<(Rect, Code)> {
    let mut codes = Vec::new();
    for axis in [Axis::Across, Axis::Down] {
        for bars in rows_of_bars(components, page, axis, capital) {
            let code = measure_code(page, bars, Some(axis));
            codes.push((absorb(components, bars), code));
        }
    }
    let mut seeds: Vec<_> = components
        .iter()
        .filter(|component| is_seed(component, capital))
        .map(|component| (component.rect, stroke(component)))
        .collect();
    seeds.sort_by_key(|(rect, _)| Reverse(rect.area()));
    for (seed, stroke) in seeds.into_iter().take(MOST_SEEDS) {
        if !codes.iter().any(|(code, _)| code.meets(seed))
            && let Some(matrix) = grow_matrix(seed, stroke, components, page)
        {
            let lines = lines_through(page, matrix);
            let code = measure(None, &lines);
            let runs: usize = lines.iter().map(Vec::len).sum();
            let is_even = f64::from(matrix.width()) / code.module <= MODULES_A_RUN * runs as f64 / lines.len() as f64;
            if is_even && !is_in_a_line(matrix, components) {
                codes.push((absorb(components, matrix), code));
            }
        }
    }
    codes
}

/// Measures a code that is known to be in `rect`. `axis` is the way that it is read, or `None` for a 2D code.
pub fn measure_code(page: &GrayImage, rect: Rect, axis: Option<Axis>) -> Code {
    measure(axis, &axis.map_or_else(|| lines_through(page, rect), |axis| vec![lengths(page, rect, axis, 0.4)]))
}

fn lines_through(page: &GrayImage, matrix: Rect) -> Vec<Vec<i32>> {
    (1..16).map(|line| lengths(page, matrix, Axis::Across, f64::from(line) / 16.0)).collect()
}

/// Removes every component that reaches into `rect`, and returns the box around them all.
pub fn absorb(components: &mut Vec<Component>, mut rect: Rect) -> Rect {
    loop {
        // A frame's box holds everything, but its ink is elsewhere.
        let inside = components::take(components, |_, component| {
            component.rect.meets(rect)
                && component.rect.area() <= 4 * rect.area()
                && component.runs.iter().any(|run| rect.y.has(run.y) && rect.x.overlap(run.x) > 0)
        });
        if inside.is_empty() {
            return rect;
        }
        rect = inside.iter().fold(rect, |rect, component| rect.union(component.rect));
    }
}

/// The box around each bar code that is read along `axis`.
fn rows_of_bars(components: &[Component], page: &GrayImage, axis: Axis, capital: f64) -> Vec<Rect> {
    // A bar is solid, slender, and about as tall as a capital at least.
    let mut bars = Vec::new();
    for component in components {
        let rect = component.rect.along(axis);
        if component.density() >= 0.7 && rect.height() >= 2 * rect.width() && f64::from(rect.height()) >= 0.8 * capital
        {
            bars.push(rect);
        }
    }

    // A code is a long chain of bars that are close together and level with each other.
    let chains = Neighbours::new(&bars, 4 * capital as i32).chains(
        |index| (bars[index].height() * 3 / 4).min((WIDEST_SPACE * bars[index].width()).max(capital as i32)),
        |a, b| 4 * bars[a].y.overlap(bars[b].y) >= 3 * bars[a].height().max(bars[b].height()),
    );
    let mut rows = Vec::new();
    for chain in chains {
        if chain.len() >= FEWEST_BARS
            && let Some(row) = Rect::around(chain.into_iter().map(|index| bars[index]))
        {
            rows.push(row.along(axis));
        }
    }

    // Bars that touch a frame or a bearer bar are one component, and two lines through it cross the same bars.
    for component in components {
        if component.density() > 0.3 && component.runs.len() > 10 * FEWEST_BARS {
            let line = lengths(page, component.rect, axis, 0.4);
            if line.len() > 2 * FEWEST_BARS && line == lengths(page, component.rect, axis, 0.6) {
                rows.push(component.rect);
            }
        }
    }
    rows
}

/// Whether more print of its own height stands right beside a box. An ideograph has that, and a code its quiet zone.
fn is_in_a_line(rect: Rect, components: &[Component]) -> bool {
    let (rows, gap) = (rect.y.grown(rect.height() / 8), rect.height() / 6);
    let beside =
        [Span::new(rect.x.start - rect.height(), rect.x.start), Span::new(rect.x.end, rect.x.end + rect.height())];
    for x in beside {
        let near = components.iter().map(|it| it.rect).filter(|it| x.has(it.x.middle()) && rows.holds(it.y));
        let has_large_stroke =
            near.clone().any(|it| 2 * it.height() >= rect.height() && 4 * it.width() >= rect.height());
        if has_large_stroke && Rect::around(near).is_some_and(|it| -it.x.overlap(rect.x) <= gap) {
            return true;
        }
    }
    false
}

/// Whether a component is large and dense enough to be the part of a 2D code that the rest is gathered round.
fn is_seed(component: &Component, capital: f64) -> bool {
    f64::from(component.rect.width().min(component.rect.height())) >= 1.3 * capital && component.density() >= 0.15
}

/// The width of a component's thinner strokes.
fn stroke(component: &Component) -> i32 {
    percentile(component.runs.iter().map(|run| run.x.length()), 25).unwrap_or(1)
}

/// Adds to a component all that stands within a module or two of it, for as long as the whole looks like a code.
fn grow_matrix(seed: Rect, stroke: i32, components: &[Component], page: &GrayImage) -> Option<Rect> {
    /// A round adds at least a module on each side, and usually dozens.
    const MOST_ROUNDS: usize = 24;
    let (mut rect, mut matrix) = (seed, None);
    for _ in 0..MOST_ROUNDS {
        if is_matrix(page, rect) {
            matrix = Some(rect);
        }
        let reach = rect.grown(stroke * 3 / 2 + 1);
        let near = components.iter().filter(|component| component.rect.meets(reach) && component.density() >= 0.15);
        let grown = near.fold(rect, |rect, component| rect.union(component.rect));
        if grown == rect || grown.width() > 12 * grown.height() {
            break;
        }
        rect = grown;
    }
    matrix
}

/// Whether a box is evenly half black, busy both ways, and has no white line through it as text has.
fn is_matrix(page: &GrayImage, rect: Rect) -> bool {
    const LINES: i32 = 24;
    let (mut edges, mut ink) = ([0; 2], [[0; 3]; 3]);
    for line in 0..LINES {
        let share = (f64::from(line) + 0.5) / f64::from(LINES);
        edges[1] += lengths(page, rect, Axis::Down, share).len();
        edges[0] += lengths(page, rect, Axis::Across, share).len();
        let y = rect.y.start + (share * f64::from(rect.height())) as i32;
        for x in rect.x.start..rect.x.end {
            let ninth = &mut ink[(line * 3 / LINES) as usize][((x - rect.x.start) * 3 / rect.width()) as usize];
            *ninth += i32::from(components::is_ink(page[(x as u32, y as u32)][0]));
        }
    }
    let has_ink = |y: i32| (rect.x.start..rect.x.end).any(|x| components::is_ink(page[(x as u32, y as u32)][0]));
    edges.iter().all(|&edges| edges as f64 >= FEWEST_EDGES * f64::from(LINES))
        && ink
            .as_flattened()
            .iter()
            .all(|&ink| DENSITY.contains(&(f64::from(ink * 9) / f64::from(LINES * rect.width()))))
        && (rect.y.start..rect.y.end).filter(|&y| !has_ink(y)).count() as i32 * 8 < rect.height()
}

/// The black and white lengths in turn, from the first ink to the last, on a line `share` of the way through a box.
fn lengths(page: &GrayImage, rect: Rect, axis: Axis, share: f64) -> Vec<i32> {
    let Rect { x: Span { start, end }, y } = rect.along(axis);
    let line = y.start + (share * f64::from(y.length())) as i32;
    let place = |at: i32| if axis == Axis::Across { (at as u32, line as u32) } else { (line as u32, at as u32) };
    let pixels: Vec<_> = (start..end).map(|at| components::is_ink(page[place(at)][0])).skip_while(|ink| !ink).collect();
    let mut lengths: Vec<_> = pixels.chunk_by(|a, b| a == b).map(|run| run.len() as i32).collect();
    if pixels.last() == Some(&false) {
        lengths.pop();
    }
    lengths
}

/// Measures a code by the [`lengths`] along some `lines` through it. Ink may have spread, so bars and spaces are
/// measured apart. Counting modules over the whole length then refines the width.
fn measure(axis: Option<Axis>, lines: &[Vec<i32>]) -> Code {
    let (bar, space) = (narrowest(lines, 0), narrowest(lines, 1));
    let rough = bar.midpoint(space);
    // A bar and the space after it are as long together however the ink has spread.
    let pairs = lines.iter().flat_map(|line| line.chunks_exact(2)).map(|pair| f64::from(pair[0] + pair[1]));
    let modules: f64 = pairs.clone().map(|pair| (pair / rough).round().max(2.0)).sum();
    let module = if modules > 0.0 { pairs.sum::<f64>() / modules } else { rough };
    Code { axis, module, spread: ((bar - space) / 2.0).min(module / 3.0).round() as usize }
}

/// The average length of the narrowest bars in `lines` if `colour` is 0, or of the narrowest spaces if it is 1.
fn narrowest(lines: &[Vec<i32>], colour: usize) -> f64 {
    let lengths = lines.iter().flat_map(|line| line.iter().skip(colour).step_by(2).copied());
    let least = percentile(lengths.clone(), 10).unwrap_or(1);
    let narrow: Vec<_> = lengths.filter(|&length| length <= (least * 3 / 2).max(least + 1)).collect();
    f64::from(narrow.iter().sum::<i32>().max(1)) / narrow.len().max(1) as f64
}
