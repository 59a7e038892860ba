//! Takes a page's components, and takes out as figures those that must not be read as lines of text: emblems, stamps
//! over the text, and words that run up or down the page. Left in, they would tie lines together or be torn apart.

use super::{
    Item, Kind, MOST_IN_A_DRAWING, SHORTEST_LETTER,
    components::{self, Component},
    phrases,
    rules::Rule,
};
use crate::{
    neighbours::Neighbours,
    rect::{Axis, Rect},
};

/// Most letters are no more than this many times as tall as wide, even in a narrow face.
const FLATTEST_LETTER: i32 = 3;

/// Makes one area of any that overlap, as each is copied whole. It is a code if either was.
pub fn merge_overlapping(areas: Vec<Item>) -> Vec<Item> {
    let mut merged: Vec<Item> = Vec::new();
    for mut area in areas {
        while let Some(index) = merged.iter().position(|other| other.rect.meets(area.rect)) {
            let other = merged.remove(index);
            area = Item::area(
                other.rect.union(area.rect),
                if let Kind::Code(_) = other.kind { other.kind } else { area.kind },
            );
        }
        merged.push(area);
    }
    merged
}

/// Takes out as a figure each ring or badge that stands clear of the text, with all that is in it.
pub fn take_emblems(components: &mut Vec<Component>, rules: &[Rule], capital: f64) -> Vec<Item> {
    /// Capitals: a smaller component may be a headline's letter, and a larger would not fit the narrow roll.
    const SIDES: std::ops::RangeInclusive<f64> = 5.0..=26.0;
    /// A letter has fewer components than this in its box.
    const FEWEST_PARTS: usize = 4;
    let mut rings: Vec<Rect> = components.iter().map(|component| component.rect).collect();
    rings.retain(|ring| [ring.width(), ring.height()].iter().all(|&side| SIDES.contains(&(f64::from(side) / capital))));
    rings.sort_by_key(|ring| std::cmp::Reverse(ring.area()));
    let mut emblems = Vec::new();
    for ring in rings.into_iter().take(MOST_IN_A_DRAWING) {
        let reach = ring.grown(capital as i32 / 2);
        let near: Vec<Rect> = components.iter().map(|component| component.rect).filter(|it| it.meets(reach)).collect();
        // Whatever is near must be inside the ring, or else a frame around it.
        let is_clear =
            near.iter().all(|&it| ring.holds(it) || it.holds(ring)) && !rules.iter().any(|rule| rule.rect.meets(ring));
        if is_clear && near.len() > FEWEST_PARTS {
            let parts = components::take(components, |_, component| ring.holds(component.rect));
            emblems.extend(Item::figure(parts));
        }
    }
    emblems
}

/// Takes out as figures the large, thin components that have much text inside their boxes, such as stamps.
pub fn take_overlays(components: &mut Vec<Component>, capital: f64) -> Vec<Item> {
    let rects: Vec<_> = components.iter().map(|component| component.rect).collect();
    let overlays = components::take(components, |_, component| {
        f64::from(component.rect.height()) >= 5.0 * capital
            && component.density() < 0.12
            && rects.iter().filter(|&&rect| component.rect.holds(rect)).count() > 40
    });
    overlays.into_iter().filter_map(|overlay| Item::figure(vec![overlay])).collect()
}

/// The words that run up or down the page, as indices of components that are much closer above each other than lines of
/// text ever are. Also returns how many components are in words that run across.
pub fn upright_text(components: &[Component], capital: f64) -> (Vec<Vec<usize>>, usize) {
    let mut in_line = vec![false; components.len()];
    for word in tight_chains(components, Axis::Across, capital) {
        if word.len() >= 3 {
            word.into_iter().for_each(|index| in_line[index] = true);
        }
    }

    let mut upright = tight_chains(components, Axis::Down, capital);
    upright.retain(|chain| {
        // The letters of a close column are taller than wide, and the strokes of an ideograph are flat.
        let loose = chain.iter().filter(|&&index| !in_line[index]).map(|&index| components[index].rect);
        let on_their_sides = loose.filter(|it| (it.height()..=FLATTEST_LETTER * it.height()).contains(&it.width()));
        chain.len() >= 4 && 2 * on_their_sides.count() > chain.len()
    });
    (upright, in_line.iter().filter(|&&it| it).count())
}

/// Chains of components, by their indices, that follow each other along `axis` as closely as a word's letters do.
fn tight_chains(components: &[Component], axis: Axis, capital: f64) -> Vec<Vec<usize>> {
    /// The widest gap, in heights of the letter before it.
    const GAP: f64 = 0.35;
    let rects: Vec<_> = components.iter().map(|component| component.rect.along(axis)).collect();
    let heights = SHORTEST_LETTER..=(phrases::TALLEST_TEXT * capital) as i32;
    Neighbours::new(&rects, 2 * capital as i32).chains(
        |index| (GAP * f64::from(rects[index].height())) as i32,
        |a, b| {
            let (a, b) = (rects[a], rects[b]);
            2 * a.y.overlap(b.y) > a.height().max(b.height())
                && heights.contains(&b.height())
                && b.x.start >= a.x.end - 1
        },
    )
}

/// Takes out as a figure each group of components, given by their indices, with all that continues it up and down.
pub fn take_groups(components: &mut Vec<Component>, groups: Vec<Vec<usize>>) -> Vec<Item> {
    let rects: Vec<_> =
        groups.iter().filter_map(|group| Rect::around(group.iter().map(|&index| components[index].rect))).collect();
    let mut figures = Vec::new();
    for mut rect in rects {
        let mut taken = Vec::new();
        loop {
            let reach = Rect { x: rect.x.grown(rect.width() / 3), y: rect.y.grown(rect.width()) };
            let near = components::take(components, |_, component| {
                reach.meets(component.rect) && reach.x.holds(component.rect.x)
            });
            let Some(grown) = Rect::around(near.iter().map(|component| component.rect)) else { break };
            rect.y = rect.y.union(grown.y);
            taken.extend(near);
        }
        figures.extend(Item::figure(taken));
    }
    figures
}
