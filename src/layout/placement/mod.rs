//! Takes a page's structure and the roll's width, and gives a size and a place on the roll for every piece of the page.
//!
//! Each block gets the least that makes it fit legibly. In order: nothing; less white between its columns (`kept`);
//! smaller letters; its sides one under another; wrapped lines (`wrap`) or cells, and at last records (`table`).

mod code;
mod galley;
mod kept;
mod scales;
mod table;
mod wrap;

pub use galley::{Fragment, Galley, Part, Piece};
pub use scales::{COMFORTABLE, LARGEST, LEGIBLE, LEGIBLE_IN_A_TABLE, Scales, least_module};

use super::{
    content::{Item, Kind, Rule},
    step::Step,
    structure::{
        Align, Block, Form, Structure,
        region::{self, Region},
    },
};
use crate::{
    rect::{Axis, Span},
    scene::Direction,
};
use galley::Pile;
use wrap::Measure;

/// Capital heights: the most white that is kept between two things. Stacked blocks get as much, to be told apart.
const WIDEST_WHITE: f64 = 2.5;
/// Capital heights: the white inside a frame.
const PADDING: f64 = 0.5;
/// A roll is at least so many times as wide as a frame's side, or frames within frames would leave no room.
const NARROWEST_FRAMED: i32 = 8;
/// Rows: the least white that keeps two lines, or a line and a rule, from touching.
const LEAST_WHITE: i32 = 2;

/// The paper, and how large things are to be on it.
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

impl Roll {
    /// Places all of a page, from row 0. `overlays` lay over its text, and are put after it.
    pub fn page<'a>(&self, page: &Structure<'a>, overlays: &'a [Item]) -> Galley<'a> {
        let mut pile = self.pile(page.parts(), |part| match &page.body {
            Some(body) if std::ptr::eq(body, part) => self.body(part),
            _ => self.running_head(part),
        });
        for overlay in overlays {
            let alone = Region { items: vec![overlay], rules: Vec::new() };
            let scale = self.scales.least(overlay).min(kept::scale_as_it_is(&alone, self));
            pile.push(
                kept::place(&alone, overlay.rect.x, scale, self).with_step(Step::Lifted),
                self.dots(WIDEST_WHITE),
            );
        }
        pile.galley
    }

    /// Places a block that has the roll's whole width to itself.
    pub fn body<'a>(&self, block: &Block<'a>) -> Galley<'a> {
        self.place(block, block.region.extent().x)
    }

    /// Places a block with the least change that makes it fit. `frame` is the stretch of the page that the roll stands
    /// for.
    fn place<'a>(&self, block: &Block<'a>, frame: Span) -> Galley<'a> {
        let region = &block.region;
        if let [item @ Item { kind: Kind::Code(code), .. }] = region.items[..] {
            return self.with_rules(region, code::place(item, *code, self));
        }
        let least = self.scales.least_of(&region.items);
        let wanted = region.items.iter().map(|item| self.scales.wanted(item)).fold(0.0, f64::max);
        let (as_it_is, narrowest) = (kept::scale_as_it_is(region, self), kept::scale_at_narrowest(region, self));
        let is_plain = block.leaves().into_iter().all(table::is_plain);
        // Small print and codes do not enlarge all that is around them.
        if wanted == self.scales.base && as_it_is >= wanted && is_plain {
            return kept::place(region, frame, wanted, self);
        }
        let has_code = region.items.iter().any(|item| matches!(item.kind, Kind::Code(_)));
        match &block.form {
            Form::Stack(blocks) => self.pile(blocks.iter(), |block| self.place(block, frame)).galley,
            Form::Piece => kept::place(region, frame, wanted.min(as_it_is), self),
            Form::Framed(inner, side) if as_it_is < least || has_code => self.framed(inner, side),
            _ if narrowest >= least && !has_code && is_plain => kept::place(region, frame, wanted.min(narrowest), self),
            Form::Framed(inner, side) => self.framed(inner, side),
            Form::Sides(sides) => self.stack(sides, frame),
            Form::Table(table) => table::place(table, region, self),
            Form::Paragraph => self.paragraph(region, frame),
        }
    }

    /// A header or a footer is small print, whatever the size of the page's own text.
    fn running_head<'a>(&self, head: &Block<'a>) -> Galley<'a> {
        let region = &head.region;
        let size = f64::from(region.size());
        let (capital, base) = (size.min(self.scales.capital), self.scales.base.max(self.scales.floor(size)));
        let roll = Roll { scales: Scales { capital, base, ..self.scales }, ..*self };
        let line = &region.lines()[0];
        let is_one_line =
            line.cells.len() == region.items.len() && region.items.iter().all(|it| it.as_text().is_some());
        if !is_one_line || kept::scale_at_narrowest(region, &roll) >= roll.scales.least_of(&region.items) {
            return roll.body(head);
        }
        roll.with_rules(region, wrap::flow(&roll.in_reading_order(&line.items), &roll.measure(self.width)))
    }

    /// Places blocks that stood side by side one under another, each aligned as it was.
    fn stack<'a>(&self, sides: &[Block<'a>], frame: Span) -> Galley<'a> {
        let mut pile = Pile::default();
        for side in sides {
            let lines: Vec<_> = side.region.lines().iter().map(|line| line.rect.x).collect();
            let (extent, size) = (side.region.extent().x, side.region.size());
            let align = Align::among(&lines, size).or(Align::of(extent, frame, size)).unwrap_or(Align::Left);
            let spare = (f64::from(self.width) / self.scales.base - f64::from(extent.length())).max(0.0);
            let left = (spare * align.share()) as i32;
            let own = Span::new(extent.start - left, extent.end + spare as i32 - left);
            pile.push(self.place(side, own), self.dots(WIDEST_WHITE));
        }
        pile.galley.with_step(Step::Stacked)
    }

    /// A box as wide as the roll. A table needs that width more than its border does.
    fn framed<'a>(&self, inner: &Block<'a>, side: &'a Rule) -> Galley<'a> {
        let needs_room = inner.leaves().iter().any(|leaf| match &leaf.form {
            Form::Table(table) => table.columns.len() > 2,
            _ => leaf.region.items.iter().any(|item| matches!(item.kind, Kind::Code(_))),
        });
        let thickness = (f64::from(side.rect.along(side.axis).height()) * self.scales.base).round().max(1.0) as i32;
        let inset = thickness + self.dots(PADDING);
        if needs_room || NARROWEST_FRAMED * inset > self.width {
            return self.body(inner);
        }
        let mut pile = Pile::default();
        pile.push(Roll { width: self.width - 2 * inset, ..*self }.body(inner), 0);
        let (mut galley, across, down) =
            (Galley::default(), Span::new(0, self.width), Span::new(0, pile.bottom + 2 * inset));
        galley.add(pile.galley, inset, inset);
        for (axis, length, other) in [(Axis::Across, across, down), (Axis::Down, down, across)] {
            let places = [other.start, other.end - thickness];
            galley
                .pieces
                .extend(places.map(|place| Piece::plain_rule(axis, length, Span::new(place, place + thickness))));
        }
        galley
    }

    fn paragraph<'a>(&self, region: &Region<'a>, frame: Span) -> Galley<'a> {
        let roll = Roll { direction: region::direction(&region.items, self.direction), ..*self };
        let measure = roll.measure(self.width);
        let align = Align::of(region.extent().x, frame, 2 * region.size()).unwrap_or(measure.align);
        self.with_rules(region, wrap::lines(&region.lines(), &Measure { align, ..measure }))
    }

    /// The measure for lines of `width` dots, which start at the side that the page's lines do.
    fn measure(&self, width: i32) -> Measure {
        let align = if self.direction == Direction::LeftToRight { Align::Left } else { Align::Right };
        Measure { width: width.into(), scales: self.scales, align, direction: self.direction }
    }

    /// `from_the_left` as the page's reader meets them.
    fn in_reading_order<T: Clone>(&self, from_the_left: &[T]) -> Vec<T> {
        let mut things = from_the_left.to_vec();
        if self.direction == Direction::RightToLeft {
            things.reverse();
        }
        things
    }

    /// Adds the rules that run above and below all of a region's items.
    fn with_rules<'a>(&self, region: &Region<'a>, galley: Galley<'a>) -> Galley<'a> {
        let rows = region.extent().y;
        let mut bands = vec![(rows, galley)];
        for (rule, rect) in region.rules(Axis::Across).filter(|(_, rect)| !rows.has(rect.y.middle())) {
            if bands[1..].iter().all(|(rows, _)| rows.overlap(rect.y) <= 0) {
                bands.push((rect.y, Galley::of(Piece::rule(rule, Span::new(0, self.width), 0, self.scales.base))));
            }
        }
        bands.sort_by_key(|(rows, _)| rows.start);
        let (mut pile, mut above) = (Pile::default(), rows.start);
        for (rows, galley) in bands {
            pile.push(galley, self.white(f64::from(rows.start - above) * self.scales.base).max(LEAST_WHITE + 1));
            above = rows.end;
        }
        pile.galley
    }

    /// Blocks one under another, about as far apart as they were.
    fn pile<'a: 'b, 'b>(
        &self,
        blocks: impl Iterator<Item = &'b Block<'a>>,
        place: impl Fn(&Block<'a>) -> Galley<'a>,
    ) -> Pile<'a> {
        let (mut pile, mut above) = (Pile::default(), None::<&Region>);
        for block in blocks {
            let gap = above.map_or(0, |above| block.region.down().start - above.down().end);
            let gap = self.white(f64::from(gap) * self.scales.base).max(LEAST_WHITE);
            pile.push(place(block), gap);
            above = Some(&block.region);
        }
        pile
    }

    /// What is kept of a gap of so many rows.
    fn white(&self, rows: f64) -> i32 {
        if self.keeps_white { rows } else { rows.min(self.scales.capitals(WIDEST_WHITE)) }.round() as i32
    }

    /// So many capital heights, in whole dots.
    fn dots(&self, capitals: f64) -> i32 {
        self.scales.capitals(capitals).round() as i32
    }
}

#[cfg(test)]
mod tests;
