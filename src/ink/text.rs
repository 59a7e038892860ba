//! Takes a drawing's runs, and finds what each glyph stands on and which text is a watermark. It gives stretches of
//! glyphs that share a ground, since one run may cross from white paper onto a dark fill.

use std::ops::Range;

use kurbo::{Point, Rect};

use super::{
    FAINTEST, Facts, TINT_CONTRAST,
    stack::{self, Stack},
};
use crate::{
    document::colour::{distance, grey},
    rect::percentile,
    scene::{Ink, Item, Run, Scene, overlaps},
    units::Points,
};

/// The tallest pale letter that is a heading rather than a watermark.
pub const TALLEST_PALE_LETTER: Points = Points::from_millimetres(12.0);
/// Text this many times as tall as the page's usual is a watermark if it crosses that.
const WATERMARK_SIZE: f64 = 2.0;
/// So many glyphs must be crossed. A heading's tail may touch one or two.
pub const FEWEST_CROSSED: usize = 3;
/// No page has more watermarks than this, even a tiled one. Each is compared with all the other text.
const MOST_WATERMARKS: usize = 500;

/// Glyphs of one run that follow each other and stand on one ground.
pub struct Stretch {
    /// The index of the run in the scene, and of these glyphs in the run.
    pub item: usize,
    pub glyphs: Range<usize>,
    pub bounds: Rect,
    /// The index of the item that the glyphs stand on, if not the paper.
    pub ground: Option<usize>,
    /// Whether it can be told from its ground.
    pub is_shown: bool,
    is_watermark: bool,
}

impl Stretch {
    /// Its inks on a page that is whole and on one that is taken apart. `inks` are those of the fills.
    pub fn inks(&self, inks: &[(Ink, Ink)]) -> (Ink, Ink) {
        let on = |ground: Ink| if ground == Ink::Black { Ink::White } else { Ink::Black };
        match self.ground.map(|ground| inks[ground]) {
            _ if !self.is_shown => (Ink::None, Ink::None),
            _ if self.is_watermark => (Ink::Light, Ink::Light),
            Some((whole, apart)) => (on(whole), on(apart)),
            None => (Ink::Black, Ink::Black),
        }
    }
}

/// Every glyph that is not hidden, in stretches and in order. Each glyph is also counted in the facts of what it stands
/// on or shows through.
pub fn survey(scene: &Scene, stack: &Stack, facts: &mut [Facts]) -> Vec<Stretch> {
    let watermarks = watermarks(scene, stack);
    let mut stretches: Vec<Stretch> = Vec::new();
    for (index, item) in scene.items.iter().enumerate() {
        let Some(run) = item.as_run() else { continue };
        let is_watermark = watermarks.binary_search(&index).is_ok();
        for (at, &glyph) in run.glyphs.iter().enumerate() {
            let last = stretches.last_mut().filter(|last| last.item == index && last.glyphs.end == at);
            let bounds = scene.glyph_bounds(run, glyph);
            if scene.shape(glyph).is_blank() {
                last.into_iter().for_each(|last| last.glyphs.end += 1);
                continue;
            } else if stack.hides(scene, bounds, index) {
                continue;
            }
            let (ground, under, is_shown) = ground(scene, stack, bounds, index);
            match last.filter(|last| (last.ground, last.is_shown) == (ground, is_shown)) {
                Some(last) => (last.glyphs.end, last.bounds) = (at + 1, last.bounds.union(bounds)),
                None => {
                    stretches.push(Stretch { item: index, glyphs: at..at + 1, bounds, ground, is_shown, is_watermark })
                }
            }
            if !is_shown || is_watermark {
                continue;
            }
            if let Some(ground) = ground {
                let (letters, is_darker) = (&mut facts[ground].letters, grey(item.colour.over(under)) < grey(under));
                *(if is_darker { &mut letters.darker } else { &mut letters.lighter }) += 1;
            }
            for over in stack.over(bounds.center(), index) {
                let paint = stack::paint_at(scene, &scene.items[over], bounds.center());
                facts[over].letters_crossed += usize::from(paint.is_some());
            }
        }
    }
    stretches
}

/// What a glyph stands on, the colour there, and whether the glyph can be told from it. One that lies across a fill's
/// edge stands on the side where it shows.
fn ground(scene: &Scene, stack: &Stack, bounds: Rect, index: usize) -> (Option<usize>, [u8; 3], bool) {
    let (colour, inner) = (scene.items[index].colour, bounds.inflate(-0.1 * bounds.width(), -0.1 * bounds.height()));
    let Rect { x0, y0, x1, y1 } = inner;
    let mut found = (None, [u8::MAX; 3]);
    for place in [bounds.center(), Point::new(x0, y0), Point::new(x1, y0), Point::new(x0, y1), Point::new(x1, y1)] {
        found = stack::ground_at(scene, stack, place, index);
        let seen = colour.over(found.1);
        // A picture has only greys, so coloured text may stand out from it more than they say.
        let is_on_picture = found.0.is_some_and(|ground| scene.items[ground].as_picture().is_some());
        if distance(seen, found.1) >= FAINTEST || is_on_picture && distance(seen, [seen[0]; 3]) >= FAINTEST {
            return (found.0, found.1, true);
        }
    }
    (found.0, found.1, false)
}

/// The indices of the runs that are watermarks, in order: large or slanting, and either pale or across other text.
fn watermarks(scene: &Scene, stack: &Stack) -> Vec<usize> {
    let runs = || scene.items.iter().enumerate().filter_map(|(index, item)| Some((index, item, item.as_run()?)));
    let votes = runs().flat_map(|(.., run)| std::iter::repeat_n((10.0 * run.capital) as i32, run.glyphs.len().min(20)));
    let usual = f64::from(percentile(votes, 50).unwrap_or(0)) / 10.0;
    let odd = runs().filter(|(.., run)| is_slanting(run) || run.capital >= WATERMARK_SIZE * usual);
    let mut watermarks = Vec::new();
    for (index, item, run) in odd.take(MOST_WATERMARKS) {
        let (_, under) = stack::ground_at(scene, stack, item.bounds.center(), index);
        let is_pale = (FAINTEST..TINT_CONTRAST).contains(&distance(item.colour.over(under), under));
        if scene.is_tagged(item, "Watermark")
            || is_pale && (is_slanting(run) || run.capital > TALLEST_PALE_LETTER.0)
            || crosses_text(scene, item, run)
        {
            watermarks.push(index);
        }
    }
    watermarks
}

/// Whether the glyphs of `run`, which is `item`'s, lie over the middles of enough smaller glyphs that do not slant.
fn crosses_text(scene: &Scene, item: &Item, run: &Run) -> bool {
    let mut crossed = 0;
    for other in &scene.items {
        let Some(text) = other.as_run() else { continue };
        if !(text.capital < run.capital && !is_slanting(text) && overlaps(other.bounds, item.bounds)) {
            continue;
        }
        for &letter in text.glyphs.iter().filter(|&&glyph| !scene.shape(glyph).is_blank()) {
            let middle = scene.glyph_bounds(text, letter).center();
            crossed += usize::from(run.glyphs.iter().any(|&glyph| scene.glyph_bounds(run, glyph).contains(middle)));
            if crossed == FEWEST_CROSSED {
                return true;
            }
        }
    }
    false
}

fn is_slanting(run: &Run) -> bool {
    run.along.x.abs().min(run.along.y.abs()) > 0.1
}
