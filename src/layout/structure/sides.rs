//! Decides whether a region's columns are blocks that only stand side by side, such as two addresses. If they are, it
//! gives the two sides, which placement may put one under the other.
//!
//! To stack a table would part its amounts from their items. So there must be evidence that the sides are separate, and
//! nothing that ties them together.

use super::{
    frames,
    region::{Line, Region},
    sections::{LINE_GAP, OTHER_SIZE},
};
use crate::{
    figures::Figures,
    layout::content::{Colon, Item},
    rect::{Axis, Rect, Span, percentile},
};

/// A column narrower than this many capital heights holds values, labels or counts: about 13 letters.
const NARROWEST_PROSE: i32 = 9;
/// Two addresses are about as wide as each other. Labels are much narrower than what they label.
const LIKE_WIDTH_PERCENT: i32 = 40;
/// Values start within this many capital heights of their longest label. Two addresses stand further apart.
const WIDEST_LABEL_GAP: i32 = 4;
/// In a table nearly every line of the sparser side is level with one across from it.
const PAIRED_PERCENT: usize = 60;
/// Baselines are level within one of so many parts of a capital, which allows for a crooked scan.
const LEVEL_PARTS: i32 = 4;
/// To paint two rows, a file crosses their gutter this often. To paint two blocks, it crosses once.
const CROSSINGS_OF_ROWS: usize = 3;
/// Only the widest gutters are tried, which bounds the time.
const MOST_GUTTERS: usize = 6;
/// Sections are joined only up to this many items, which also bounds the time. A letterhead has far fewer.
const MOST_JOINED: usize = 100;

/// One side of a gutter.
struct Side<'a, 'region> {
    region: &'region Region<'a>,
    lines: Vec<Line<'a>>,
    columns: Vec<Span>,
}

/// The two sides of the widest gutter that no row needs to cross, from the left.
pub fn part<'a>(region: &Region<'a>, frames: &[Rect]) -> Option<[Region<'a>; 2]> {
    let mut gutters: Vec<_> = region.columns().windows(2).map(|pair| Span::new(pair[0].end, pair[1].start)).collect();
    gutters.sort_by_key(|gutter| -gutter.length());
    gutters.truncate(MOST_GUTTERS);
    // A tall picture at one side makes one line of all that is beside it, so it goes first.
    let text = Rect::around(region.items.iter().filter(|item| item.as_text().is_some()).map(|item| item.rect));
    gutters.sort_by_key(|gutter| text.is_some_and(|text| text.x.holds(*gutter)));
    for gutter in gutters {
        let edges = frames.iter().flat_map(|frame| [frame.x.start, frame.x.end]).filter(|&edge| gutter.has(edge));
        // Between two frames, or on the side of one that is away from what it holds.
        let outside = edges.flat_map(|edge| [edge - 1, edge]).find(|&cut| frames.iter().all(|frame| !frame.x.has(cut)));
        let cut = outside.filter(|&cut| gutter.has(cut));
        let sides = region.part_across(cut.unwrap_or(gutter.middle()));
        if stand_alone(region, gutter, &[0, 1].map(|side| Side::new(&sides[side])), frames) {
            return Some(sides);
        }
    }
    None
}

/// Makes one section of those that follow each other closely and are parts of the same two sides.
pub fn join<'a>(sections: Vec<Region<'a>>, frames: &[Rect]) -> Vec<Region<'a>> {
    let mut joined: Vec<Region> = Vec::new();
    for next in sections {
        if let Some(last) = joined.last_mut()
            && let Some(both) = as_one(last, &next, frames)
        {
            *last = both;
        } else {
            joined.push(next);
        }
    }
    joined
}

/// Two sections as one region, if `next` follows closely and they are parts of the same two sides.
fn as_one<'a>(last: &Region<'a>, next: &Region<'a>, frames: &[Rect]) -> Option<Region<'a>> {
    let between = Span::new(last.extent().y.end, next.extent().y.start);
    let is_near = f64::from(between.length()) <= LINE_GAP * f64::from(last.size());
    if !is_near || last.items.len() + next.items.len() > MOST_JOINED {
        return None;
    }
    let mut both = Region { items: [&last.items[..], &next.items].concat(), rules: last.rules.clone() };
    both.rules
        .extend(next.rules.iter().filter(|(rule, _)| !last.rules.iter().any(|(own, _)| std::ptr::eq(*own, *rule))));

    let [left, right] = part(&both, frames)?;
    let gutter = Span::new(left.extent().x.end, right.extent().x.start);
    let is_ruled = both.rules(Axis::Across).any(|(_, rule)| between.has(rule.y.start) && rule.x.holds(gutter));
    // One of two blocks may run on alone.
    let is_shared = last.extent().x.holds(gutter) || next.extent().x.holds(gutter) && last.columns().len() > 1;
    (!is_ruled && is_shared).then_some(both)
}

/// The two sides of a rule that runs the region's whole height, as one does between a ticket and its stub.
pub fn at_divider<'a>(region: &Region<'a>) -> Option<[Region<'a>; 2]> {
    let (extent, size) = (region.extent(), region.size());
    for divider in region.rules_through(extent.x.grown(-1), extent.y.grown(-2 * size)).into_iter().take(MOST_GUTTERS) {
        // Nothing may cross a divider: neither an item nor a rule between two rows.
        if region.items.iter().any(|item| item.rect.x.overlap(divider) > 0)
            || region
                .rules(Axis::Across)
                .any(|(_, rule)| rule.x.holds(divider.grown(size)) && extent.y.has(rule.y.start))
        {
            continue;
        }
        let parts = region.part_across(divider.middle());
        let sides = [0, 1].map(|side| Side::new(&parts[side]));
        let are_apart = match crossings(&sides) {
            1 => true,
            crossings => crossings < CROSSINGS_OF_ROWS && !are_paired(&sides),
        };
        let are_blocks = are_apart
            && sides.iter().all(|side| {
                side.region.extent().width() >= NARROWEST_PROSE * size && !side.is_values() && !side.is_labels()
            });
        if are_blocks && sides.iter().any(|side| side.lines.len() > 1) {
            return Some(parts);
        }
    }
    None
}

/// Whether the two sides of a gutter can each be read without the other. The strongest evidence is weighed first.
fn stand_alone(region: &Region, gutter: Span, sides: &[Side; 2], frames: &[Rect]) -> bool {
    let [left, right] = sides;
    let both_ways = [(left, right), (right, left)];
    let lines = region.lines();
    let row_rules =
        lines.windows(2).filter(|pair| region.is_ruled_between(&pair[0], &pair[1], gutter.middle())).count();
    let has_amounts = lines.iter().any(Line::has_amount);
    // Amounts in a ruled grid are a table.
    if has_amounts && row_rules > 0 && region.rules(Axis::Down).any(|(_, rect)| gutter.holds(rect.x)) {
        return false;
    }
    // A picture stands alone, but a picture and a name beside bare amounts are an item.
    for (side, other) in both_ways {
        if side.is_picture() && (!has_amounts || side.columns.len() == 1 || other.is_labelled()) {
            return true;
        }
    }
    // Values and labels each need the other side.
    if sides.iter().any(|side| side.is_values() || side.has_bare_amount() || side.is_labels()) {
        return false;
    }
    // A side stands alone if it has a frame of its own, or is a title in larger print.
    for (side, other) in both_ways {
        let is_framed = side.lines.len() > 1
            && frames.iter().any(|&frame| frames::holds(frame, side.region) && !frames::holds(frame, region));
        let is_larger = f64::from(side.region.size()) > OTHER_SIZE * f64::from(other.region.size());
        let is_title = side.lines.len() == 1 && side.columns.len() == 1 && other.lines.len() > 1 && is_larger;
        if is_framed || is_title {
            return true;
        }
    }
    if row_rules > 1 || sides.iter().any(|side| side.lines.len() < side.columns.len().min(2)) {
        return false;
    }

    // Next, the order that the file paints them in, and whether their lines are level.
    let (crossings, are_paired) = (crossings(sides), are_paired(sides));
    if crossings == 1 && sides.iter().any(Side::is_painted_by_rows) {
        return true;
    } else if crossings >= CROSSINGS_OF_ROWS && (are_paired || has_amounts) && !sides.iter().any(Side::has_colons) {
        return false;
    } else if crossings == 0 && sides.iter().all(|side| side.columns.len() > 1) && share_lines(&lines, sides) {
        // Headings may stand beside the columns of their figures, so the two at the gutter prove nothing.
        return sides.iter().all(Side::has_colons);
    } else if !are_paired {
        // A cell that is centred beside the lines of another is level with none of them.
        return sides.iter().all(|side| side.is_prose() || side.columns.len() > 1 || side.has_picture());
    }
    if sides.iter().any(|side| side.columns.len() == 1 && side.is_mostly(has_amount_among_words)) {
        return false;
    }
    // Their lines are level, as a table's are, so they must be two addresses or lists.
    let widths = [left, right].map(|side| side.region.extent().width());
    let (narrow, wide) = (widths[0].min(widths[1]), widths[0].max(widths[1]));
    let size = left.region.size();
    let could_be_labels = left.lines.len() == right.lines.len()
        && gutter.length() < WIDEST_LABEL_GAP * size
        && left.region.extent().width() < 2 * NARROWEST_PROSE * size;
    let are_addresses =
        sides.iter().all(Side::is_prose) && 100 * narrow >= LIKE_WIDTH_PERCENT * wide && !could_be_labels;
    // Labels with their values, beside more of them or beside an address.
    let are_lists = both_ways.into_iter().any(|(side, other)| {
        side.is_list_beside(other, has_amounts)
            && (other.is_columns_of_prose()
                || other.is_list_beside(side, has_amounts)
                || side.has_colons() && other.lines.len() != side.lines.len())
    });
    sides.iter().all(|side| side.lines.len() > 1) && (are_addresses && !has_amounts && row_rules == 0 || are_lists)
}

fn has_amount_among_words(item: &Item) -> bool {
    item.words.iter().any(|word| word.figures == Figures::Amount)
}

/// Whether, of the two columns at the gutter, the one with fewer lines has them on the other's baselines, as in a
/// table.
fn are_paired([left, right]: &[Side; 2]) -> bool {
    let mut both = [left.baselines(left.columns[left.columns.len() - 1]), right.baselines(right.columns[0])];
    both.sort_by_key(Vec::len);
    let ([sparse, dense], size) = (both, left.region.size().min(right.region.size()));
    // How far each baseline of the sparser column is from the nearest of the other's.
    let mut offsets = Vec::new();
    for &own in &sparse {
        let next = dense.partition_point(|&it| it < own);
        let near = &dense[next.saturating_sub(1)..dense.len().min(next + 1)];
        offsets.extend(near.iter().map(|it| it - own).min_by_key(|it| it.abs()));
    }
    // Cells in type of two sizes are all as far off each other's baselines.
    let usual = percentile(offsets.iter().copied(), 50).filter(|usual| 2 * usual.abs() <= size).unwrap_or(0);
    let level = offsets.iter().filter(|&&offset| LEVEL_PARTS * offset.abs().min((offset - usual).abs()) <= size);
    100 * level.count() >= PAIRED_PERCENT * sparse.len()
}

/// Whether one side has rows of several cells, and every line of the shorter side is one with a line of the other.
fn share_lines(lines: &[Line], sides: &[Side; 2]) -> bool {
    sides.iter().any(|side| side.lines.len() == lines.len())
        && sides.iter().any(|side| side.lines.iter().any(|line| line.cells.len() > 2))
}

/// How often the file goes from one side to the other as it paints them.
fn crossings(sides: &[Side; 2]) -> usize {
    let paint_orders =
        |side: usize| sides[side].region.items.iter().filter_map(move |item| Some((item.paint_order()?, side)));
    let mut paint_orders: Vec<(usize, usize)> = paint_orders(0).chain(paint_orders(1)).collect();
    paint_orders.sort_unstable();
    paint_orders.windows(2).filter(|pair| pair[0].1 != pair[1].1).count()
}

impl<'a, 'region> Side<'a, 'region> {
    fn new(region: &'region Region<'a>) -> Side<'a, 'region> {
        Side { region, lines: region.lines(), columns: region.columns() }
    }

    /// The baselines of the items in one of its columns, from the top, each once.
    fn baselines(&self, column: Span) -> Vec<i32> {
        let mut baselines: Vec<i32> =
            self.region.items.iter().filter(|it| column.holds(it.rect.x)).map(|it| it.baseline).collect();
        baselines.sort_unstable();
        baselines.dedup();
        baselines
    }

    /// Whether at least half of its items are so.
    fn is_mostly(&self, is_so: impl Fn(&Item) -> bool) -> bool {
        2 * self.region.items.iter().filter(|item| is_so(item)).count() >= self.region.items.len()
    }

    /// A logo or a code, with its caption. Several would be the pictures in a list of items.
    fn is_picture(&self) -> bool {
        let figures = self.region.items.iter().filter(|item| item.as_text().is_none());
        let height: i32 = figures.clone().map(|figure| figure.rect.height()).sum();
        (1..=2).contains(&figures.count())
            && 2 * height > self.region.extent().height()
            && self.columns.len() <= 2
            && (self.lines.len() == 1 || height > 2 * self.region.size())
    }

    /// Whether the file paints it as a table of its own: a whole row of several cells, and then the next.
    fn is_painted_by_rows(&self) -> bool {
        let rows = self.lines.iter().filter(|line| line.cells.len() > 1);
        let rows: Vec<Vec<_>> =
            rows.map(|line| line.items.iter().filter_map(|item| item.paint_order()).collect()).collect();
        rows.len() > 1 && rows.windows(2).all(|pair| pair[0].iter().max() < pair[1].iter().min())
    }

    fn has_picture(&self) -> bool {
        self.region.items.iter().any(|item| item.as_text().is_none())
    }

    /// Whether it is only figures, perhaps under their headings.
    fn is_values(&self) -> bool {
        let wordless = self.lines.iter().filter(|line| line.items.iter().all(|item| item.is_value()));
        !self.is_prose() && 2 * wordless.count() >= self.lines.len()
    }

    /// Whether it has an amount with no words on its line to say what it is.
    fn has_bare_amount(&self) -> bool {
        // Traced amounts may only look like figures, but two side by side are no address.
        self.lines
            .iter()
            .any(|line| (line.has_amount() || line.cells.len() > 1) && line.items.iter().all(|item| item.is_value()))
    }

    /// Whether it is only labels, whose values are on the other side.
    fn is_labels(&self) -> bool {
        let labels = self.lines.iter().filter(|line| line.cells.len() == 1 && line.items[0].is_label());
        self.columns.len() == 1 && 2 * labels.count() > self.lines.len()
    }

    /// One column of lines that are more than values.
    fn is_prose(&self) -> bool {
        self.columns.len() == 1 && self.is_columns_of_prose()
    }

    fn is_columns_of_prose(&self) -> bool {
        self.columns.iter().all(|column| column.length() >= NARROWEST_PROSE * self.region.size())
            && !self
                .is_mostly(|item| item.figures() >= Figures::Number || item.words.len() == 1 && item.words[0].has_digit)
    }

    /// Whether most of its lines have both words and something beside them.
    fn is_labelled(&self) -> bool {
        let pairs =
            self.lines.iter().filter(|line| line.cells.len() > 1 && line.items.iter().any(|item| !item.is_value()));
        self.is_prose() || 2 * pairs.count() > self.lines.len()
    }

    /// Whether it is labels with their values, and no part of a table with the `other` side.
    fn is_list_beside(&self, other: &Side, has_amounts: bool) -> bool {
        self.has_colons()
            || self.is_labelled() && self.columns.len() == 2 && !has_amounts && self.lines.len() != other.lines.len()
    }

    /// Whether most of its lines are a label with a colon, and its value.
    fn has_colons(&self) -> bool {
        let pairs = self.lines.iter().filter(|line| match line.items[..] {
            [only] => only.as_text().is_some_and(|text| text.colon == Colon::Within),
            _ => line.cells.len() == 2 && line.items.iter().any(|item| item.is_label()),
        });
        self.columns.len() <= 2 && 2 * pairs.count() > self.lines.len()
    }
}
