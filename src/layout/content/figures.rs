//! Takes the items of a scene that are neither level text nor rules, and groups them into codes and figures. A figure
//! here is a picture, a logo or a drawing. Each becomes one item with whatever is written on it, so that layout never
//! takes it apart.

use rustc_hash::FxHashMap;

use super::{Code, Grid, InkPiece, Item, Kind, MOST_FIGURES, Rule, words::RawWord};
use crate::{
    paint::Part,
    rect::{Axis, Rect, Span},
    scene::{self, Ink, Scene, Tones},
    sets::Sets,
};

/// Capital heights: shapes that are nearer than about this are parts of one figure.
const NEAR: f64 = 0.5;
/// The most cells that a page is cut into to find what is near, and the most looks at them, which bound the time.
const MOST_CELLS: f64 = 1_000_000.0;
const MOST_VISITS: f64 = 20.0 * MOST_CELLS;
/// Modules around a code in which white is its own.
const QUIET_MODULES: f64 = 1.0;
/// Modules by which the first figure of an EAN stands outside its bars.
const FIGURES_OUTSIDE: f64 = 8.0;
/// Capital heights by which a word may overhang the figure that it is written on.
const OVERHANG: f64 = 0.2;
/// A figure with more letters in its box than this lies over the text. With fewer, they are its own.
const MOST_OWN_LETTERS: usize = 40;
/// Capital heights: the shortest figure that can lie over the text.
const SHORTEST_OVERLAY: f64 = 5.0;

fn ink_piece(scene: &Scene, index: usize, grid: Grid) -> InkPiece {
    InkPiece { rect: grid.rect(scene.items[index].bounds), part: Part::Item(index) }
}

/// Returns an item for each of the scene's codes, and removes from `shown` the indices of the scene's items that the
/// codes are made of.
pub fn take_codes(scene: &Scene, shown: &mut Vec<usize>, grid: Grid) -> Vec<Item> {
    let mut codes = Vec::new();
    for code in scene.codes.iter().take(MOST_FIGURES) {
        let reach = code.bounds.inset(QUIET_MODULES * code.module);
        // A bar code's figures stand between its guard bars, and may reach a little below them.
        let with_figures = code.bounds.inflate(FIGURES_OUTSIDE * code.module, 0.0);
        let parts = shown.extract_if(.., |index| {
            let item = &scene.items[*index];
            reach.contains_rect(item.bounds) || item.as_run().is_some() && with_figures.contains(item.bounds.center())
        });
        let ink = parts.map(|index| ink_piece(scene, index, grid)).collect();
        let code = Code { axis: code.axis, module: code.module * grid.0, has_scanned: code.symbol.is_some() };
        codes.extend(Item::whole(Kind::Code(code), ink));
    }
    codes
}

/// Makes a figure of each group of `artwork`, which is indices of items, that lie near each other. Returns `None` if
/// there are too many groups, or if finding them would take too long.
pub fn cluster(scene: &Scene, artwork: &[usize], capital: f64, grid: Grid) -> Option<Vec<Item>> {
    let (inked, white): (Vec<usize>, Vec<usize>) =
        artwork.iter().partition(|&&index| scene.items[index].apart != Ink::White);
    let cell = (NEAR * capital).max((scene.area().area() / MOST_CELLS).sqrt() * grid.0).max(2.0) as i32;
    let (mut sets, mut owners) = (Sets::new(inked.len()), FxHashMap::<(i32, i32), usize>::default());
    let mut visits = 0.0;
    // What was traced has been grouped already.
    for (at, &index) in inked.iter().enumerate().filter(|&(_, &index)| !scene.items[index].is_traced()) {
        let near = grid.rect(scene.items[index].bounds).grown(cell / 4);
        let cells = |span: Span| span.start.div_euclid(cell)..=span.end.div_euclid(cell);
        for place in cells(near.y).flat_map(|y| cells(near.x).map(move |x| (x, y))) {
            sets.join(*owners.entry(place).or_insert(at), at);
            visits += 1.0;
        }
        if visits > MOST_VISITS {
            return None;
        }
    }
    let mut groups: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
    (0..inked.len()).for_each(|at| groups.entry(sets.leader(at)).or_default().push(inked[at]));
    let mut groups: Vec<Vec<usize>> = groups.into_values().collect();
    if groups.len() > MOST_FIGURES {
        return None;
    }
    groups.sort_unstable();

    // White shapes and letters are seen only on a figure.
    let mut boxes: Vec<Option<Rect>> = Vec::new();
    for group in &groups {
        boxes.push(Rect::around(group.iter().map(|&index| grid.rect(scene.items[index].bounds))));
    }
    let mut whites: Vec<Vec<usize>> = vec![Vec::new(); groups.len()];
    for index in white {
        let rect = grid.rect(scene.items[index].bounds);
        let under = (0..groups.len())
            .find(|&at| boxes[at].is_some_and(|figure| figure.grown(cell).holds(rect)) && groups[at][0] < index);
        if let Some(at) = under {
            whites[at].push(index);
        }
    }

    // A figure's box is that of its dark ink alone.
    let mut figures = Vec::new();
    for ((mut group, white), around) in groups.into_iter().zip(whites).zip(boxes) {
        group.extend(white);
        group.sort_unstable();
        let ink = group.into_iter().map(|index| ink_piece(scene, index, grid)).collect();
        if let (Some(mut figure), Some(around)) = (Item::whole(Kind::Figure, ink), around) {
            (figure.rect, figure.words[0].rect, figure.baseline) = (around, around, around.y.end);
            figures.push(figure);
        }
    }
    Some(figures)
}

/// The item of the scene that a piece of ink is, or is a glyph of.
fn source<'a>(scene: &'a Scene, piece: &InkPiece) -> Option<&'a scene::Item> {
    match piece.part {
        Part::Item(index) | Part::Glyphs(index, _) => Some(&scene.items[index]),
        Part::Rule(_) | Part::Symbol { .. } => None,
    }
}

/// Moves into each figure the `words` and `rules` that are on it. A tall figure with much text in its box lies over
/// that text instead: those are removed from `figures` and returned.
pub fn take_contents(
    scene: &Scene,
    figures: &mut Vec<Item>,
    words: &mut Vec<RawWord>,
    rules: &mut Vec<Rule>,
    capital: f64,
    grid: Grid,
) -> Vec<Item> {
    let mut overlays = Vec::new();
    for mut figure in std::mem::take(figures) {
        take_end_bars(&mut figure, rules, capital, grid);
        let rect = figure.rect;
        let is_inside = |word: &RawWord| rect.grown((OVERHANG * word.capital) as i32).holds(word.rect);
        let letters: usize = words.iter().filter(|word| is_inside(word)).map(|word| word.ink.len()).sum();
        let ink = &mut figure.words[0].ink;
        let has_photo =
            ink.iter().filter_map(|piece| source(scene, piece)?.as_picture()).any(|it| it.tones == Tones::Photo);
        if letters > MOST_OWN_LETTERS && !has_photo {
            let is_tall = f64::from(rect.height()) >= SHORTEST_OVERLAY * capital;
            if is_tall {
                overlays.push(figure)
            } else {
                figures.push(figure)
            }
            continue;
        }
        if has_photo || !ink.iter().filter_map(|piece| source(scene, piece)).all(|item| item.is_traced()) {
            let own: Vec<RawWord> = words.extract_if(.., |word| word.traced.is_none() && is_inside(word)).collect();
            ink.extend(rules.extract_if(.., |rule| rect.holds(rule.rect)).map(|rule| rule.into_ink(grid)));
            figure.rect = own.iter().fold(rect, |rect, word| rect.union(word.rect));
            ink.extend(own.into_iter().flat_map(|word| word.ink));
            (figure.words[0].rect, figure.baseline) = (figure.rect, figure.rect.y.end);
        }
        figures.push(figure);
    }
    overlays
}

/// Gives a figure the rules that stand close beside it and are just as tall, as a stacked code's end bars do.
fn take_end_bars(figure: &mut Item, rules: &mut Vec<Rule>, capital: f64, grid: Grid) {
    while let Some(at) = rules.iter().position(|rule| is_end_bar(rule, figure.rect, capital)) {
        let bar = rules.remove(at).into_ink(grid);
        figure.rect = figure.rect.union(bar.rect);
        figure.words[0].rect = figure.rect;
        figure.words[0].ink.push(bar);
    }
}

fn is_end_bar(rule: &Rule, Rect { x, y }: Rect, capital: f64) -> bool {
    let is_as_tall = y.grown(2).holds(rule.rect.y) && rule.rect.y.grown(2).holds(y);
    rule.axis == Axis::Down && is_as_tall && f64::from(-x.overlap(rule.rect.x)) <= capital
}
