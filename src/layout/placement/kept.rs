//! Takes a region and a scale, and gives a galley that keeps the region's layout. Only white is taken out from between
//! its columns, and rules across shorten with that white. No word changes its neighbours, so this is tried first.

use super::{
    super::structure::region::{self, Region},
    Roll,
    galley::{Fragment, Galley, Piece},
};
use crate::figures::Figures;
use crate::layout::step::Step;
use crate::rect::{Axis, Rect, Span, percentile};

/// Capital heights: the least white between two columns.
pub const GUTTER: f64 = 1.0;
/// Capital heights: the least white between a column and a rule.
pub const BESIDE_A_RULE: f64 = 0.3;
/// Gutters: the white between a count and the figure after it, whose thousands it could be taken for.
pub const AFTER_A_COUNT: f64 = 1.35;
/// A gutter is also this many of the text's own blanks, which in typewritten text are wide.
const BLANKS_IN_A_GUTTER: f64 = 1.8;
/// Capital heights: a shorter rule stood in a margin that has gone, and is made longer to be seen.
const SHORTEST_RULE: f64 = 2.0;
/// Dots or steps: a search ends within this, which no rounding shows.
const CLOSE_ENOUGH: f64 = 0.01;

/// Says where each place on one axis goes. Stretches with ink keep their length at a scale, and the white gives way.
struct Squeeze {
    /// Each with the dot that it starts at.
    stretches: Vec<(Span, f64)>,
    scale: f64,
}

/// A region's columns of ink, and the least white between each two. All in steps.
struct Columns {
    stretches: Vec<Span>,
    least_gaps: Vec<f64>,
}

impl Squeeze {
    /// `gap` is given each gap's index and its length in dots, and returns what is left of it.
    fn new(stretches: &[Span], scale: f64, gap: impl Fn(usize, f64) -> f64) -> Squeeze {
        let mut placed: Vec<(Span, f64)> = Vec::new();
        for (index, &stretch) in stretches.iter().enumerate() {
            let start = placed.last().map_or(0.0, |&(last, start)| {
                start + f64::from(last.length()) * scale + gap(index - 1, f64::from(stretch.start - last.end) * scale)
            });
            placed.push((stretch, start));
        }
        Squeeze { stretches: placed, scale }
    }

    fn place(&self, at: i32) -> f64 {
        let index = self.stretches.partition_point(|(stretch, _)| stretch.start <= at).max(1) - 1;
        let (stretch, start) = self.stretches[index];
        // Whole dots keep every letter's own dots at a scale of one.
        let within = |at: i32| start.floor() + f64::from(at - stretch.start) * self.scale;
        match self.stretches.get(index + 1) {
            Some(&(next, next_start)) if at > stretch.end => {
                let share = f64::from(at - stretch.end) / f64::from(next.start - stretch.end);
                within(stretch.end) + share * (next_start - within(stretch.end))
            }
            _ => within(at),
        }
    }

    fn span(&self, span: Span) -> Span {
        Span::new(self.place(span.start).round() as i32, self.place(span.end).round() as i32)
    }
}

impl Columns {
    fn of(region: &Region) -> Columns {
        let vertical_rules: Vec<_> = region.vertical_rules().into_iter().map(|(_, rect)| rect.x).collect();
        let items = region.items.iter().map(|item| region::with_quiet_zone(item).x);
        let stretches = Span::merge(items.chain(vertical_rules.iter().copied()), 0);
        let (beside_a_rule, gutter) = (f64::from(region.size()) * BESIDE_A_RULE, gutter(region));
        let has_counts = region
            .lines()
            .iter()
            .any(|line| line.items.windows(2).any(|pair| pair[0].figures() == Figures::Number && pair[1].is_value()));
        let gutter = if has_counts { AFTER_A_COUNT * gutter } else { gutter };
        let mut least_gaps = Vec::new();
        for pair in stretches.windows(2) {
            let has_rule = vertical_rules.iter().any(|side| side.end == pair[0].end || side.start == pair[1].start);
            let least = if has_rule { beside_a_rule } else { gutter };
            least_gaps.push(least.min(f64::from(pair[1].start - pair[0].end)));
        }
        Columns { stretches, least_gaps }
    }

    fn extent(&self) -> Span {
        self.stretches[0].union(self.stretches[self.stretches.len() - 1])
    }

    /// Their width if no gap is left wider than `widest`.
    fn width(&self, widest: f64) -> f64 {
        let gaps = self.stretches.windows(2).zip(&self.least_gaps);
        let white: f64 = gaps.map(|(pair, &least)| f64::from(pair[1].start - pair[0].end).min(widest.max(least))).sum();
        white + f64::from(self.stretches.iter().map(|stretch| stretch.length()).sum::<i32>())
    }
}

/// The least white that is plainly more than a blank between two of a region's words, in steps.
pub fn gutter(region: &Region) -> f64 {
    let phrases = region.items.iter().filter(|item| item.words.len() > 1).filter_map(|item| item.as_text());
    let blank = percentile(phrases.map(|text| text.blank as i32), 50).map_or(0.0, f64::from);
    (GUTTER * f64::from(region.size())).max(BLANKS_IN_A_GUTTER * blank)
}

/// The largest scale at which the region fits as it is.
pub fn scale_as_it_is(region: &Region, roll: &Roll) -> f64 {
    f64::from(roll.width) / f64::from(Columns::of(region).extent().length())
}

/// The largest scale at which the region fits with the least white between its columns.
pub fn scale_at_narrowest(region: &Region, roll: &Roll) -> f64 {
    f64::from(roll.width) / Columns::of(region).width(0.0)
}

/// Sets a region at `scale`, with its widest gaps narrowed as far as the roll needs. `frame` is the stretch of the page
/// that the roll stands for. The region's margins within that stretch are the first white to go.
pub fn place<'a>(region: &Region<'a>, frame: Span, scale: f64, roll: &Roll) -> Galley<'a> {
    let (columns, room) = (Columns::of(region), f64::from(roll.width) / scale);
    let extent = columns.extent();
    let widest_gap = largest(0.0, f64::from(extent.length()), |widest| columns.width(widest) <= room);
    let across = Squeeze::new(&columns.stretches, scale, |index, gap| {
        gap.min(widest_gap.max(columns.least_gaps[index]) * scale)
    });
    let left = indent(extent, frame, (room - columns.width(widest_gap)).max(0.0), room) * scale;

    let rules = region.rules(Axis::Across).map(|(_, rect)| rect.y);
    let rows = Span::merge(region.items.iter().map(|item| region::with_quiet_zone(item).y).chain(rules), 0);
    let down = Squeeze::new(&rows, scale, |_, gap| roll.white(gap).into());

    let mut galley = Galley::default();
    for item in &region.items {
        let baseline = down.place(item.baseline).round() as i32;
        for word in &item.words {
            let start = left.floor() + across.place(word.rect.x.start);
            galley.pieces.push(Fragment::of(item, word).at(start, baseline, scale));
        }
    }
    let quiet = region.items.iter().map(|item| region::with_quiet_zone(item).y).reduce(Span::union);
    galley.pieces.extend(quiet.map(|rows| Piece::white(Rect { x: Span::new(0, 0), y: down.span(rows) })));
    for (rule, rect) in region.rules(Axis::Across) {
        let mut length = across.span(rect.x).moved(left as i32).within(Span::new(0, roll.width));
        if length.length() < roll.scales.capitals(SHORTEST_RULE) as i32
            && !region.items.iter().any(|item| item.core().overlap(rect.y) > 0)
        {
            length = length.grown(roll.scales.capitals(SHORTEST_RULE) as i32).within(Span::new(0, roll.width));
        }
        galley.pieces.push(Piece::rule(rule, length, down.span(rect.y).start, scale));
    }
    for (rule, rect) in region.vertical_rules() {
        let place = (left as i32 + across.span(rect.x).start).min(roll.width - 1);
        galley.pieces.push(Piece::rule(rule, down.span(rect.y), place, scale));
    }
    if f64::from(extent.length()) > room + 1.0 { galley.with_step(Step::Narrowed) } else { galley }
}

/// The white to leave on the left, out of `spare`, so that `extent` stands on the roll as it does in its frame.
fn indent(extent: Span, frame: Span, spare: f64, room: f64) -> f64 {
    let frame = frame.union(extent);
    let (left, right) = (f64::from(extent.start - frame.start), f64::from(frame.end - extent.end));
    if f64::from(frame.length()) <= room {
        left + (room - f64::from(frame.length())) / 2.0
    } else if left + right > 0.0 {
        spare * left / (left + right)
    } else {
        0.0
    }
}

/// Finds by bisection the largest value up to `high` that `fits`, to within `CLOSE_ENOUGH`, or else `low`.
pub fn largest(mut low: f64, mut high: f64, fits: impl Fn(f64) -> bool) -> f64 {
    if fits(high) {
        return high;
    }
    while high - low > CLOSE_ENOUGH {
        let middle = low.midpoint(high);
        *(if fits(middle) { &mut low } else { &mut high }) = middle;
    }
    low
}
