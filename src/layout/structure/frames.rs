//! Takes a region's rules, and finds its frames: boxes of four rules that stand clear of all others, as a table's cells
//! do not. What is in a frame belongs together, and the frame can be drawn again at another width.

use super::region::{self, Region};
use crate::{
    layout::content::{Item, Rule},
    rect::{Axis, Rect, Span},
};

/// Capital heights: the most that a round corner takes off each side.
const CORNER: i32 = 2;
/// A box of more lines is a border round a page, whose parts are found as if it were not there.
const MOST_LINES: usize = 15;
/// With more rules down than this, a region is a grid, and to look for boxes in it would take long.
const MOST_SIDES: usize = 64;

/// The outer box of each frame that has an item in it, from the left.
pub fn find(region: &Region) -> Vec<Rect> {
    let size = region.size();
    let whole = |axis| region.rules(axis).map(|(rule, _)| rule.rect).collect::<Vec<_>>();
    let (across, mut down) = (whole(Axis::Across), whole(Axis::Down));
    if down.len() > MOST_SIDES {
        return Vec::new();
    }
    down.sort_by_key(|side| side.x.start);
    (0..down.len()).filter_map(|left| starting_at(left, &down, &across, region, size)).collect()
}

/// The frame whose left side is `down[index]`, if there is one. `down` is sorted from the left, and `size` is the
/// height of the region's capitals.
fn starting_at(index: usize, down: &[Rect], across: &[Rect], region: &Region, size: i32) -> Option<Rect> {
    let is_near = |one: i32, other: i32| (one - other).abs() <= CORNER * size;
    let is_like = |one: Span, other: Span| is_near(one.start, other.start) && is_near(one.end, other.end);

    // The right side is the next rule that is as tall. The top and the bottom reach from one side to the other.
    let left = &down[index];
    let right = down[index + 1..].iter().find(|right| is_like(left.y, right.y))?;
    let sides = left.union(*right);
    let ends = across.iter().filter(|end| is_like(end.x, sides.x));
    let [top, bottom] = [sides.y.start, sides.y.end]
        .map(|y| ends.clone().filter(|end| is_near(end.y.middle(), y)).min_by_key(|end| (end.y.middle() - y).abs()));
    let (top, bottom) = (top?, bottom?);
    let frame = sides.union(*top).union(*bottom);

    // No other rule may join the frame, except one that runs right across its inside.
    for other in across.iter().chain(down) {
        if ![left, right, top, bottom].contains(&other)
            && other.meets(frame.grown(size / 2))
            && !frame.grown(-size / 2).holds(*other)
            && !ends.clone().any(|end| end == other && frame.holds(*end))
        {
            return None;
        }
    }
    let cuts_an_item =
        region.items.iter().any(|item| item.rect.meets(frame.grown(-size)) && !frame.grown(size / 2).holds(item.rect));
    (top != bottom && !cuts_an_item && !held(region, frame).is_empty()).then_some(frame)
}

fn held<'a>(region: &Region<'a>, frame: Rect) -> Vec<&'a Item> {
    let is_held = |item: &&Item| frame.x.has(item.rect.x.middle()) && frame.y.has(item.rect.y.middle());
    region.items.iter().copied().filter(is_held).collect()
}

/// Whether a frame has all of a region's items in it.
pub fn holds(frame: Rect, region: &Region) -> bool {
    held(region, frame).len() == region.items.len()
}

/// What is in a frame that has all of a region in it, and one side of that frame.
pub fn inside<'a>(region: &Region<'a>, frames: &[Rect]) -> Option<(Region<'a>, &'a Rule)> {
    let (&frame, extent) = (frames.iter().find(|&&frame| holds(frame, region))?, region.extent());
    let (inner, outer): (Vec<_>, Vec<_>) =
        region.rules.iter().partition(|(rule, rect)| extent.along(rule.axis).y.has(rect.along(rule.axis).y.middle()));
    let (side, _) = outer.into_iter().find(|(_, rect)| frame.holds(*rect))?;
    Some((Region { items: region.items.clone(), rules: inner }, side))
}

/// The rows of the frames that no section may end within. One with a table in it may have its headings above it.
pub fn tied_rows(region: &Region, frames: &[Rect]) -> Vec<Span> {
    let mut rows = Vec::new();
    for &frame in frames {
        let lines = region::lines(&held(region, frame));
        if lines.len() <= MOST_LINES && lines.iter().all(|line| line.cells.len() <= 2) {
            rows.push(frame.y);
        }
    }
    rows
}
