//! Takes a page's content, and gives a tree of blocks in reading order: paragraphs, tables and pieces. The tree tells
//! placement what may be moved apart, and what must stay together.
//!
//! Nothing here knows the paper's width. Whatever stands side by side is a table, unless there is evidence that it is
//! not.

mod align;
pub mod breaks;
mod frames;
mod grids;
pub mod region;
mod sections;
mod sides;
pub mod table;

pub use align::Align;
pub use sections::OTHER_SIZE;

use crate::{
    layout::content::{Content, Rule},
    rect::{Axis, Rect, Span},
    scene::Direction,
};
use region::{Line, Region};
use table::Table;

/// Regions are parted no deeper than this, which bounds the time and the stack. Real pages need five or six.
const DEEPEST: usize = 40;
/// Capital heights: a line in the margin that is further than this from the body is a header or a footer.
const APART_FROM_BODY: f64 = 2.5;
/// So many rules alike with nothing between them are empty rows. Two are a double rule, or one row left for a purpose.
const FEWEST_EMPTY_RULES: usize = 3;

/// What a page is made of. Each part that it has is a block.
#[derive(Default)]
pub struct Structure<'a> {
    pub header: Option<Block<'a>>,
    pub body: Option<Block<'a>>,
    pub footer: Option<Block<'a>>,
}

/// A part of a page, and what it is.
pub struct Block<'a> {
    pub region: Region<'a>,
    pub form: Form<'a>,
}

/// What a block is.
pub enum Form<'a> {
    /// Lines of text, one under another.
    Paragraph,
    /// Something that is never taken apart: a picture, a code, or whatever is in too much doubt.
    Piece,
    /// Also a list of labels with their values.
    Table(Table<'a>),
    /// Blocks one under another.
    Stack(Vec<Block<'a>>),
    /// Blocks that only stand side by side, in reading order.
    Sides(Vec<Block<'a>>),
    /// A block with a box around it, and one side of the box.
    Framed(Box<Block<'a>>, &'a Rule),
}

/// How some rows of a page are read once their placement has failed its check. The later is the more cautious.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fallback {
    /// They are one table.
    Table,
    /// They are one piece.
    Whole,
}

/// Rows of a page, in steps, whose placement has failed its check, and how to read them this time.
#[derive(Clone, Copy, Debug)]
pub struct Retry {
    pub rows: Span,
    pub fallback: Fallback,
}

/// What holds for all of a page.
#[derive(Clone, Copy)]
struct Reader<'retries> {
    direction: Direction,
    retries: &'retries [Retry],
}

impl<'a> Structure<'a> {
    /// Finds the blocks of a page. `margins` are the rows at its top and its bottom where a header and a footer would
    /// be. Rows in `retries` are not taken apart as freely as the rest.
    pub fn of(content: &'a Content, margins: [Span; 2], retries: &[Retry]) -> Structure<'a> {
        let rules = content.rules.iter().map(|rule| (rule, rule.rect)).collect();
        let mut page = Region { items: content.items.iter().collect(), rules };
        let lines = page.lines();
        if lines.is_empty() {
            return Structure::default();
        }
        close_empty_rows(&mut page, &lines);
        let body = body_lines(&page, &lines, margins);
        let groups = [&lines[..body.start], &lines[body.clone()], &lines[body.end..]];
        let present: Vec<&[Line]> = groups.into_iter().filter(|lines| !lines.is_empty()).collect();
        let reader = Reader { direction: content.direction, retries };
        let mut blocks = page.part_down(&present).into_iter().map(|part| reader.block(part, 0));
        let [header, body, footer] = groups.map(|lines| if lines.is_empty() { None } else { blocks.next() });
        Structure { header, body, footer }
    }

    /// The header, the body and the footer, as far as the page has them.
    pub fn parts(&self) -> impl Iterator<Item = &Block<'a>> {
        [&self.header, &self.body, &self.footer].into_iter().flatten()
    }
}

impl<'a> Block<'a> {
    /// The blocks that it is made of.
    pub fn children(&self) -> &[Block<'a>] {
        match &self.form {
            Form::Stack(blocks) | Form::Sides(blocks) => blocks,
            Form::Framed(inner, _) => std::slice::from_ref(inner),
            Form::Paragraph | Form::Piece | Form::Table(_) => &[],
        }
    }

    /// The blocks in it that are made of no others, in reading order.
    pub fn leaves(&self) -> Vec<&Block<'a>> {
        if self.children().is_empty() { vec![self] } else { self.children().iter().flat_map(Block::leaves).collect() }
    }
}

/// Which lines are neither header nor footer. There is at least one.
fn body_lines(page: &Region, lines: &[Line], [top, bottom]: [Span; 2]) -> std::ops::Range<usize> {
    let (last, size) = (lines.len() - 1, page.size());
    let first = usize::from(last > 0 && top.holds(lines[0].rect.y));
    let end = lines.len() - usize::from(last > first && bottom.holds(lines[last].rect.y));
    let body = lines[first..end].iter().fold(lines[first].rect, |all, line| all.union(line.rect));
    // A page with no margins has its own first and last lines there, and they may be a table's.
    let is_apart = |line: &Line| {
        let reach = Span::new(line.core().middle(), line.core().middle()).union(body.y.within(line.rect.y.grown(size)));
        !line.has_amount()
            && page.rules_through(line.rect.x, reach).is_empty()
            && (!body.x.grown(size).holds(line.rect.x) && line.cells.len() <= 2
                || f64::from(-body.y.overlap(line.rect.y)) > APART_FROM_BODY * f64::from(size))
    };
    (if is_apart(&lines[0]) { first } else { 0 })..(if is_apart(&lines[last]) { end } else { lines.len() })
}

/// Of the rules between a table's empty rows, keeps only the first.
fn close_empty_rows(page: &mut Region, lines: &[Line]) {
    let size = page.size();
    // Each rule across, with the index of the line below it.
    let mut across: Vec<(usize, Rect)> = Vec::new();
    for (_, rect) in page.rules(Axis::Across) {
        across.push((lines.partition_point(|line| line.rect.y.middle() < rect.y.middle()), rect));
    }
    across.sort_by_key(|(gap, rect)| (*gap, rect.x.start / size, rect.y.start));
    // Rules of one length with no line between them.
    let runs = across.chunk_by(|(gap, above), (next_gap, below)| {
        let is_beside_a_line = lines.get(*gap).is_some_and(|line| line.rect.y.start < below.y.start);
        gap == next_gap && !is_beside_a_line && above.x.grown(size).holds(below.x) && below.x.grown(size).holds(above.x)
    });
    let mut empty: Vec<Rect> = Vec::new();
    for run in runs.filter(|run| run.len() >= FEWEST_EMPTY_RULES) {
        empty.extend(run[1..].iter().map(|&(_, rect)| rect));
    }
    page.rules.retain(|(_, rect)| !empty.contains(rect));
}

impl Reader<'_> {
    fn block<'a>(&self, region: Region<'a>, depth: usize) -> Block<'a> {
        let form = if depth < DEEPEST { self.form(&region, depth + 1) } else { Form::Piece };
        Block { region, form }
    }

    fn blocks<'a>(&self, regions: Vec<Region<'a>>, depth: usize) -> Vec<Block<'a>> {
        regions.into_iter().map(|region| self.block(region, depth)).collect()
    }

    /// Two regions, given from the left, as blocks side by side in reading order.
    fn side_by_side<'a>(&self, mut sides: [Region<'a>; 2], depth: usize) -> Form<'a> {
        if self.direction == Direction::RightToLeft {
            sides.reverse();
        }
        let mut sides = self.blocks(sides.into(), depth);
        // A picture that stands beside several blocks would come between the last of them and what goes on from it.
        if matches!((&sides[0].form, &sides[1].form), (Form::Stack(_), Form::Piece)) {
            sides.reverse();
        }
        Form::Sides(sides)
    }

    /// Decides what a region is, and finds the blocks in it.
    fn form<'a>(&self, region: &Region<'a>, depth: usize) -> Form<'a> {
        let (lines, frames) = (region.lines(), frames::find(region));
        let retries = self.retries.iter().filter(|retry| retry.rows.overlap(region.extent().y) > 0);
        let fallback = retries.clone().map(|retry| retry.fallback).max();
        // A frame or a divider says most about what belongs together.
        if fallback.is_none() {
            if let Some((inner, side)) = frames::inside(region, &frames) {
                return Form::Framed(Box::new(self.block(inner, depth)), side);
            } else if let Some(sides) = sides::at_divider(region) {
                return self.side_by_side(sides, depth);
            }
        }
        // Next, the region may be sections one under another.
        let tied: Vec<Span> = retries.map(|retry| retry.rows).chain(frames::tied_rows(region, &frames)).collect();
        let sections = sections::part(region, &lines, &tied);
        let sections = if fallback.is_none() { sides::join(sections, &frames) } else { sections };
        if sections.len() > 1 {
            return Form::Stack(self.blocks(sections, depth));
        }
        // It is one section: a piece, a paragraph, two sides, or else a table.
        let has_text = region.items.iter().any(|item| item.as_text().is_some());
        if fallback == Some(Fallback::Whole) || !has_text && region.columns().len() == 1 {
            return Form::Piece;
        } else if sections::is_paragraph(region, &lines) {
            return Form::Paragraph;
        } else if let Some(sides) = sides::part(region, &frames).filter(|_| fallback.is_none()) {
            return self.side_by_side(sides, depth);
        }
        match (Table::of(region), sections::untangle(region).filter(|_| fallback.is_none())) {
            (Some(table), _) => Form::Table(table),
            (None, Some(parts)) => Form::Stack(self.blocks(parts, depth)),
            (None, None) => Form::Piece,
        }
    }
}

#[cfg(test)]
mod tests;
