//! A page's content goes in, and a place on the roll for every piece of it comes out.
//!
//! Each region of the page gets the least that makes it fit legibly. In order: nothing; less white between its columns
//! (`kept`); smaller letters; its blocks one under another (`stack`); wrapped cells (`table`) or lines (`wrap`).

mod block;
mod code;
mod kept;
mod scales;
mod sections;
mod stack;
mod table;
mod wrap;

pub use block::{Block, Cutting, Part, Piece};
pub use region::with_quiet_zone;
pub use scales::{COMFORTABLE, LARGEST, LEGIBLE, LEGIBLE_IN_A_TABLE, Scales, least_module};

use super::{account::Step, structure::region};
use crate::layout::content::{Content, Item, Kind, Rule};
use crate::rect::{Axis, Rect, Span};
use crate::scene::Direction;
use block::Pile;
use region::Region;
use wrap::{Align, Measure};

/// The most white that is kept between two things, and the white between stacked blocks, in capital heights.
const WIDEST_WHITE: f64 = 2.5;
const BETWEEN_BLOCKS: f64 = 1.7;
/// Regions are parted no deeper than this, which bounds the time and the stack. Real pages need five or six.
const DEEPEST: usize = 40;

#[derive(Clone, Copy)]
pub struct Roll {
    /// In dots.
    pub width: i32,
    pub scales: Scales,
    /// The way that the page's text runs.
    pub direction: Direction,
    /// Whether tall white gaps are kept as they are.
    pub keeps_white: bool,
}

/// `margins` are the rows at the top and the bottom of the page where a header and a footer would be.
pub fn page<'a>(content: &'a Content, margins: [Span; 2], roll: &Roll) -> Block<'a> {
    let (parts, body) = parts(content, margins, roll);
    let mut pile = roll.pile(&parts, |part| {
        if std::ptr::eq(part, &parts[body]) { roll.arrange(part, part.extent().x, 0) } else { roll.running_head(part) }
    });
    for overlay in &content.overlays {
        let alone = Region { items: vec![overlay], rules: Vec::new() };
        let scale = roll.scales.least(overlay).min(kept::scale_as_it_is(&alone, roll));
        pile.push(
            kept::arrange(&alone, overlay.rect.x, scale, roll).did(Step::Lifted),
            roll.scales.capitals(BETWEEN_BLOCKS) as i32,
        );
    }
    pile.block
}

/// The page without its header and footer, which do not set the scale.
pub fn body<'a>(content: &'a Content, margins: [Span; 2], roll: &Roll) -> Block<'a> {
    let (parts, body) = parts(content, margins, roll);
    parts.get(body).map_or_else(Block::default, |body| roll.arrange(body, body.extent().x, 0))
}

/// The body's width on the page, in steps.
pub fn body_width(content: &Content, margins: [Span; 2], roll: &Roll) -> Option<i32> {
    let (parts, body) = parts(content, margins, roll);
    parts.get(body).map(|body| body.extent().width())
}

/// The header if there is one, the body, and the footer if there is one. Also says which is the body.
fn parts<'a>(content: &'a Content, [top, bottom]: [Span; 2], roll: &Roll) -> (Vec<Region<'a>>, usize) {
    let rules = content.rules.iter().map(|rule| (rule, rule.rect)).collect();
    let page = Region { items: content.items.iter().collect(), rules };
    let rows = page.lines();
    let mut first = usize::from(rows.len() > 1 && top.holds(rows[0].rect.y));
    let mut end = rows.len() - usize::from(rows.len() > first + 1 && bottom.holds(rows[rows.len() - 1].rect.y));
    let Some(body) = Rect::around(rows[first..end].iter().map(|row| row.rect)) else { return (Vec::new(), 0) };
    // A page with no margins has its own first and last lines there.
    let is_apart = |row: &region::Line| {
        !body.x.grown(page.size()).holds(row.rect.x)
            || f64::from(-body.y.overlap(row.rect.y)) > WIDEST_WHITE * f64::from(page.size())
    };
    first = if is_apart(&rows[0]) { first } else { 0 };
    end = if is_apart(&rows[rows.len() - 1]) { end } else { rows.len() };
    let groups: Vec<_> =
        [&rows[..first], &rows[first..end], &rows[end..]].into_iter().filter(|rows| !rows.is_empty()).collect();
    (page.part_down(&groups).into_iter().map(|part| without_frames(part, roll)).collect(), first)
}

/// Drops each border that goes round everything and is too wide for the roll.
fn without_frames<'a>(mut region: Region<'a>, roll: &Roll) -> Region<'a> {
    let extent = region.extent();
    let is_outside = |&(rule, rect): &(&Rule, Rect)| {
        let (rect, extent) = (rect.along(rule.axis), extent.along(rule.axis));
        rect.x.holds(extent.x) && rect.y.overlap(extent.y) <= 0
    };
    let sides = Rect::around(region.rules(Axis::Down).filter(is_outside).map(|(_, rect)| rect));
    let is_table = region.rules(Axis::Down).any(|rule| !is_outside(&rule) && 2 * rule.1.height() > extent.height());
    if sides.is_some_and(|sides| f64::from(sides.width()) * roll.scales.base > f64::from(roll.width)) && !is_table {
        region.rules.retain(|rule| !is_outside(rule));
    }
    region
}

impl Roll {
    /// `frame` is the stretch of the page that the roll stands for.
    fn arrange<'a>(&self, region: &Region<'a>, frame: Span, depth: usize) -> Block<'a> {
        if let [item @ Item { kind: Kind::Code(code), .. }] = region.items[..] {
            return self.with_rules(region, code::arrange(item, *code, self));
        }
        let least = self.scales.least_of(&region.items);
        let wanted = region.items.iter().map(|item| self.scales.wanted(item)).fold(0.0, f64::max);
        // Small print and codes do not enlarge all that is around them.
        let is_even = wanted == self.scales.base;
        if is_even && kept::scale_as_it_is(region, self) >= wanted {
            return kept::arrange(region, frame, wanted, self);
        }
        let pile = |parts: Vec<Region<'a>>| self.pile(&parts, |part| self.arrange(part, frame, depth + 1)).block;
        let may_part = depth < DEEPEST;
        if let Some(sides) = stack::part_at_divider(region).filter(|_| may_part) {
            return self.stack(sides, frame, depth);
        }
        if let Some(sections) = Some(sections::part(region)).filter(|sections| sections.len() > 1 && may_part) {
            return pile(sections);
        }
        let narrowest = kept::scale_at_narrowest(region, self);
        let has_code = region.items.iter().any(|item| matches!(item.kind, Kind::Code(_)));
        if narrowest >= least && !has_code
            || region.items.iter().all(|item| item.is_figure()) && region.columns().len() == 1
        {
            return kept::arrange(region, frame, wanted.min(narrowest), self);
        }
        if let Some(sides) = stack::part(region).filter(|_| may_part) {
            return self.stack(sides, frame, depth);
        }
        if let Some(parts) = sections::part_at_outstanding_gap(region).filter(|_| may_part) {
            return pile(parts);
        }
        if narrowest >= least {
            return kept::arrange(region, frame, wanted.min(narrowest), self);
        }
        let table = if sections::is_loose_line(region) { None } else { table::arrange(region, self) };
        table.unwrap_or_else(|| self.paragraph(region, frame, narrowest, depth))
    }

    /// A header or a footer is small print, whatever the size of the page's own text.
    fn running_head<'a>(&self, head: &Region<'a>) -> Block<'a> {
        let size = f64::from(head.size());
        let scales = Scales {
            capital: size.min(self.scales.capital),
            base: self.scales.base.max(self.scales.floor(size)),
            ..self.scales
        };
        let (roll, rows) = (Roll { scales, ..*self }, head.lines());
        let is_one_line = rows[0].cells.len() == head.items.len()
            && !rows[0].has_amount()
            && head.items.iter().all(|item| item.as_text().is_some());
        if !is_one_line || kept::scale_at_narrowest(head, &roll) >= scales.least_of(&head.items) {
            return roll.arrange(head, head.extent().x, 0);
        }
        let measure =
            Measure { width: self.width.into(), scales, align: Align::Left, direction: Direction::LeftToRight };
        roll.with_rules(head, wrap::flow(&rows[0].items, &measure))
    }

    fn stack<'a>(&self, mut sides: [Region<'a>; 2], frame: Span, depth: usize) -> Block<'a> {
        if self.direction == Direction::RightToLeft {
            sides.reverse();
        }
        let mut pile = Pile::default();
        for side in &sides {
            let lines: Vec<_> = side.lines().iter().map(|row| row.rect.x).collect();
            let (extent, size) = (side.extent().x, side.size());
            let align = Align::among(&lines, size).or(Align::of(extent, frame, size)).unwrap_or(Align::Left);
            let spare = (f64::from(self.width) / self.scales.base - f64::from(extent.length())).max(0.0);
            let own = Span::new(
                extent.start - (spare * align.share()) as i32,
                extent.end + (spare * (1.0 - align.share())) as i32,
            );
            pile.push(self.arrange(side, own, depth + 1), self.scales.capitals(BETWEEN_BLOCKS) as i32);
        }
        pile.block.did(Step::Stacked)
    }

    fn paragraph<'a>(&self, region: &Region<'a>, frame: Span, narrowest: f64, depth: usize) -> Block<'a> {
        let rows = region.lines();
        let is_one_line = |row: &region::Line| row.cells.len() == row.items.len();
        if !rows.iter().all(is_one_line) {
            // Things stand above and beside each other with no white line between them.
            let parts = sections::untangle(region).filter(|_| depth < DEEPEST);
            return match parts {
                Some(parts) => self.pile(&parts, |part| self.arrange(part, frame, depth + 1)).block.did(Step::Stacked),
                None => kept::arrange(region, frame, narrowest, self),
            };
        }
        let direction = region::direction(&region.items, self.direction);
        let start = if direction == Direction::LeftToRight { Align::Left } else { Align::Right };
        let align = Align::of(region.extent().x, frame, 2 * region.size()).unwrap_or(start);
        let measure = Measure { width: self.width.into(), scales: self.scales, align, direction };
        self.with_rules(region, wrap::lines(&rows, &measure))
    }

    /// Adds the rules that run above and below all of a region's items.
    fn with_rules<'a>(&self, region: &Region<'a>, block: Block<'a>) -> Block<'a> {
        let rows = region.extent().y;
        let mut bands = vec![(rows, block)];
        for (rule, rect) in region.rules(Axis::Across).filter(|(_, rect)| !rows.has(rect.y.middle())) {
            if bands[1..].iter().all(|(rows, _)| rows.overlap(rect.y) <= 0) {
                let piece = Piece::rule(rule, Span::new(0, self.width), 0, self.scales.base);
                bands.push((rect.y, Block { pieces: vec![piece], ..Block::default() }));
            }
        }
        bands.sort_by_key(|(rows, _)| rows.start);
        let (mut pile, mut above) = (Pile::default(), rows.start);
        for (rows, block) in bands {
            pile.push(block, self.white(f64::from(rows.start - above) * self.scales.base).max(3));
            above = rows.end;
        }
        pile.block
    }

    /// Parts one under another, about as far apart as they were.
    fn pile<'a>(&self, parts: &[Region<'a>], arrange: impl Fn(&Region<'a>) -> Block<'a>) -> Pile<'a> {
        let quiet = |part: &Region| {
            part.items.iter().map(|item| item.rect.y.start - region::with_quiet_zone(item).y.start).max()
        };
        let mut pile = Pile::default();
        for (index, part) in parts.iter().enumerate() {
            let above = &parts[index.max(1) - 1];
            let gap = self.white(f64::from(part.down().start - above.down().end) * self.scales.base);
            let is_by_code = quiet(part).max(quiet(above)) > Some(0);
            pile.push(arrange(part), gap.max(if is_by_code { self.scales.capitals(1.0) as i32 } else { 2 }));
        }
        pile
    }

    /// What is kept of a gap of so many rows.
    fn white(&self, rows: f64) -> i32 {
        if self.keeps_white { rows } else { rows.min(self.scales.capitals(WIDEST_WHITE)) }.round() as i32
    }
}

#[cfg(test)]
mod tests;
