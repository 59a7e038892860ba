//! Decides whether columns are blocks that only stand side by side, or a table whose rows must stay whole.
//!
//! To stack a table would part its amounts from their items, so any doubt makes it a table.

use super::region::{self, Line, Region};
use crate::figures::Figures;
use crate::layout::content::Item;
use crate::rect::{Axis, Rect, Span};

/// A column narrower than this many capital heights holds values, labels or counts: about 13 letters.
const NARROWEST_PROSE: i32 = 9;
/// Two addresses are about as wide as each other. Labels are much narrower than what they label.
const LIKE_WIDTH_PERCENT: i32 = 40;
/// Values start within this many capital heights of their longest label. Two addresses stand further apart.
const WIDEST_LABEL_GAP: i32 = 4;
/// In a table nearly every line of the sparser side has a row to itself, with something across from it.
const PAIRED_PERCENT: usize = 70;

/// The two sides of the widest gutter that no row needs to cross.
pub fn part<'a>(region: &Region<'a>) -> Option<[Region<'a>; 2]> {
    let (columns, rows) = (region.columns(), region.lines());
    let mut gutters: Vec<_> = columns.windows(2).map(|pair| Span::new(pair[0].end, pair[1].start)).collect();
    gutters.sort_by_key(|gutter| -gutter.length());
    let parted = gutters.into_iter().map(|gutter| (gutter.middle(), region.part_across(gutter.middle())));
    parted.into_iter().find(|(cut, sides)| stand_alone(region, &rows, *cut, sides)).map(|(_, sides)| sides)
}

/// The two sides of a line of dashes that runs the region's whole height, as it does between a ticket and its stub.
pub fn part_at_divider<'a>(region: &Region<'a>) -> Option<[Region<'a>; 2]> {
    let (extent, size) = (region.extent(), region.size());
    let is_among_items = |rect: &Rect| extent.x.start < rect.x.start && rect.x.end < extent.x.end;
    let dashes = region.rules(Axis::Down).filter(|(rule, _)| rule.dashes.is_some()).map(|(_, rect)| rect);
    let divider = Rect::around(dashes.filter(is_among_items))?;
    let is_clear = region.items.iter().all(|item| item.rect.x.overlap(divider.x) <= 0);
    if divider.width() > size || !divider.y.grown(2 * size).holds(extent.y) || !is_clear {
        return None;
    }
    let sides = region.part_across(divider.x.middle());
    let [left, right] = [0, 1].map(|side| sides[side].lines());
    // The cells of a table's row stand on one baseline.
    let is_level = |row: &&Line| {
        row.items.iter().any(|item| sides[0].items.iter().any(|it| 6 * (it.baseline - item.baseline).abs() <= size))
    };
    let is_table = 2 * right.iter().filter(is_level).count() >= left.len().min(right.len())
        || 2 * right.iter().filter(|row| row.has_amount()).count() >= right.len()
        || 2 * left.iter().filter(|row| row.has_amount()).count() >= left.len();
    let is_wide = |side: &Region| side.extent().width() >= NARROWEST_PROSE * size;
    (!is_table && sides.iter().all(is_wide)).then_some(sides)
}

fn stand_alone(region: &Region, rows: &[Line], cut: i32, sides: &[Region; 2]) -> bool {
    let lines = [0, 1].map(|side| sides[side].lines().len());
    let has_amounts = |side: &Region| side.items.iter().any(|item| item.figures() == Figures::Amount);
    let rules_across = rows.windows(2).filter(|pair| region.is_ruled_between(&pair[0], &pair[1], cut)).count();
    let gutter = Span::new(sides[0].extent().x.end, sides[1].extent().x.start);
    let is_grid = rules_across > 0 && region.rules(Axis::Down).any(|(_, rect)| gutter.holds(rect.x));
    if is_grid && sides.iter().any(has_amounts) {
        return false;
    }
    // A logo or a code, with its caption. Several would be the pictures in a list of items.
    let is_figure = |side: &Region| {
        let figures = side.items.iter().filter(|item| item.as_text().is_none());
        let height: i32 = figures.clone().map(|figure| figure.rect.height()).sum();
        (1..=2).contains(&figures.count()) && 2 * height > side.extent().height()
    };
    // A picture and a name beside bare amounts are an item. Beside words, they can be a letterhead.
    let is_item = |side: &Region, other: &Region| {
        let columns = side.columns().len();
        sides.iter().any(has_amounts) && (columns > 2 || columns == 2 && !has_words(other))
    };
    if (0..2).any(|side| is_figure(&sides[side]) && !is_item(&sides[side], &sides[1 - side])) {
        return true;
    }
    if !sides.iter().all(has_words) {
        // A title beside a block is no part of its rows.
        return lines.contains(&1)
            && !lines.iter().all(|&lines| lines == 1)
            && !sides.iter().any(has_amounts)
            && !is_paired(rows, cut, lines);
    }
    if !is_paired(rows, cut, lines) {
        // A line or two in several columns is the head of a table, and amounts with no labels are the other side's.
        let is_whole = |(side, lines): (&Region, usize)| match side.columns().len() {
            1 => !has_amounts(side),
            columns => lines >= columns.min(3),
        };
        return sides.iter().zip(lines).all(is_whole);
    }
    let [left, right] = [0, 1].map(|side| sides[side].extent().width());
    let is_prose = |side: &Region| side.columns().iter().all(|column| column.length() >= NARROWEST_PROSE * side.size());
    let size = sides[0].size();
    let are_labels =
        lines[0] == lines[1] && gutter.length() < WIDEST_LABEL_GAP * size && left < 2 * NARROWEST_PROSE * size;
    let are_blocks =
        sides.iter().all(is_prose) && 100 * left.min(right) >= LIKE_WIDTH_PERCENT * left.max(right) && !are_labels;
    // Labels with their values, beside more of them or beside an address that is not as long.
    let are_lists = sides.iter().any(|side| side.columns().len() == 2)
        && sides.iter().all(|side| side.columns().len() <= 2)
        && lines[0] != lines[1];
    !sides.iter().any(has_amounts) && rules_across <= 1 && lines[0].min(lines[1]) >= 2 && (are_blocks || are_lists)
}

/// Whether a side has a column that is more than values.
fn has_words(side: &Region) -> bool {
    let columns = side.columns();
    let is_wordy = |column: &Span| {
        let items: Vec<&Item> = side.items.iter().copied().filter(|item| column.holds(item.rect.x)).collect();
        let figures = items.iter().filter(|item| item.figures() != Figures::None).count();
        let is_wide = column.length() >= NARROWEST_PROSE * region::size(&items);
        4 * figures < 3 * items.len() && (is_wide || columns.len() > 1)
            || column.length() >= 2 * NARROWEST_PROSE * side.size()
    };
    columns.iter().any(is_wordy)
}

/// Whether the lines of the side that has fewer each stand across from something, in a row of their own.
fn is_paired(rows: &[Line], cut: i32, lines: [usize; 2]) -> bool {
    let sparser = usize::from(lines[1] <= lines[0]);
    let is_pair = |row: &&Line| {
        let (left, right): (Vec<&Item>, Vec<&Item>) = row.items.iter().partition(|item| item.rect.x.middle() < cut);
        let sides = [left, right];
        !sides[1 - sparser].is_empty() && region::lines(&sides[sparser]).len() == 1
    };
    100 * rows.iter().filter(is_pair).count() >= PAIRED_PERCENT * lines[sparser]
}
