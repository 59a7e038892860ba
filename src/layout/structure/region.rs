//! A region is some of a page's items, with the rules among them. This module gives the lines and columns that a
//! region's white gaps make, and cuts a region into smaller ones. The rest of `structure` decides where to cut. Lengths
//! are in steps.

use crate::figures::Figures;
use crate::layout::content::{Item, Kind, Rule};
use crate::rect::percentile;
use crate::rect::{Axis, Rect, Span};
use crate::scene::Direction;

/// The white that a scanner needs on each side of a bar code, and all round a 2D code, in modules.
const QUIET_BARS: f64 = 10.0;
const QUIET_CELLS: f64 = 4.0;

/// Capital heights: a rule this near to a block's lines is its own.
const NEAR_RULE: i32 = 3;
/// Capital heights: a small logo, by which a region with no text is measured.
const PICTURE_CAPITALS: i32 = 4;
/// So many capital heights of text, about 15 letters, are believed against the rest of the page.
const TELLING_LENGTH: i32 = 10;

/// Some of a page's items, and the rules among them.
#[derive(Clone)]
pub struct Region<'a> {
    /// At least one.
    pub items: Vec<&'a Item>,
    /// Each with the part of it that lies here.
    pub rules: Vec<(&'a Rule, Rect)>,
}

/// Items with white all across the region above and below them.
#[derive(Clone)]
pub struct Line<'a> {
    /// From the left.
    pub items: Vec<&'a Item>,
    pub rect: Rect,
    /// The stretches across that they cover.
    pub cells: Vec<Span>,
}

impl<'a> Region<'a> {
    /// The box around the items.
    pub fn extent(&self) -> Rect {
        extent(&self.items)
    }

    /// The rows that the items and the rules across take.
    pub fn down(&self) -> Span {
        self.rules(Axis::Across).fold(self.extent().y, |rows, (_, rect)| rows.union(rect.y))
    }

    /// The rules that run along `axis`, each with the part of it that lies in the region.
    pub fn rules(&self, axis: Axis) -> impl Iterator<Item = (&'a Rule, Rect)> {
        self.rules.iter().copied().filter(move |(rule, _)| rule.axis == axis)
    }

    /// The vertical rules that are worth their room: those among the items, and the sides of a box that is all here.
    /// Each is cut to the region's rows.
    pub fn vertical_rules(&self) -> Vec<(&'a Rule, Rect)> {
        let (extent, down) = (self.extent(), self.down());
        let beside =
            self.rules(Axis::Down).filter(|(_, rect)| 2 * rect.y.overlap(extent.y) > rect.height().min(self.size()));
        let beside: Vec<_> = beside.collect();
        let is_grid = beside.iter().any(|(_, rect)| extent.x.holds(rect.x));
        let kept = beside.into_iter().filter(|(rule, _)| is_grid || down.grown(self.size()).holds(rule.rect.y));
        kept.map(|(rule, rect)| (rule, Rect { x: rect.x, y: rect.y.within(down) })).collect()
    }

    /// Where rules run down through all of `rows`, within a stretch `across`. From the left.
    pub fn rules_through(&self, across: Span, rows: Span) -> Vec<Span> {
        let through = self.rules(Axis::Down).filter(|(_, rect)| across.holds(rect.x) && rect.y.holds(rows));
        Span::merge(through.map(|(_, rect)| rect.x), 0)
    }

    /// Whether rules part its first line into three cells or more, and so say where its columns are.
    pub fn is_grid(&self) -> bool {
        let Rect { x, y } = self.extent();
        self.rules_through(x, Span::new(0, 0).moved(y.start + self.size())).len() > 1
    }

    /// The height of its usual capitals in steps, or of whatever it has instead.
    pub fn size(&self) -> i32 {
        size(&self.items)
    }

    /// The region's lines, from the top.
    pub fn lines(&self) -> Vec<Line<'a>> {
        lines(&self.items)
    }

    /// The stretches across that have ink, from the left.
    pub fn columns(&self) -> Vec<Span> {
        Span::merge(self.items.iter().map(|item| item.rect.x), 0)
    }

    /// The parts to the left and to the right of `cut`, each of which must have an item. A rule across is shared
    /// between them.
    pub fn part_across(&self, cut: i32) -> [Region<'a>; 2] {
        [Span::new(i32::MIN / 2, cut), Span::new(cut, i32::MAX / 2)].map(|side| {
            let items: Vec<_> = self.items.iter().copied().filter(|item| side.has(item.rect.x.middle())).collect();
            let Rect { x, y } = extent(&items);
            let (near, other) = (y.grown(NEAR_RULE * size(&items)), self.extent().y);
            // Each side has the rules that are near its own lines, and that reach them.
            let mut rules = Vec::new();
            for &(rule, rect) in &self.rules {
                let is_here = match rule.axis {
                    Axis::Across => rect.x.overlap(x) > 0 && (near.has(rect.y.start) || !other.has(rect.y.start)),
                    Axis::Down => x.holds(rect.x),
                };
                if is_here {
                    rules.push((rule, Rect { x: rect.x.within(side), y: rect.y }));
                }
            }
            Region { items, rules }
        })
    }

    /// A region for each group of lines, from the top. No group may be empty. A rule between two groups goes with the
    /// nearer.
    pub fn part_down(&self, groups: &[&[Line<'a>]]) -> Vec<Region<'a>> {
        let groups: Vec<Vec<&Item>> =
            groups.iter().map(|lines| lines.iter().flat_map(|line| line.items.iter().copied()).collect()).collect();
        // Each cut goes through the widest white between two groups and the rules that part them.
        let mut cuts = vec![i32::MIN / 2];
        for pair in groups.windows(2) {
            let between = Span::new(extent(&pair[0]).y.end, extent(&pair[1]).y.start);
            let rules = self.rules(Axis::Across).map(|(_, rect)| rect.y.middle()).filter(|&y| between.has(y));
            let mut stops: Vec<_> = rules.chain([between.start, between.end]).collect();
            stops.sort_unstable();
            let widest = stops.windows(2).max_by_key(|stops| stops[1] - stops[0]);
            cuts.push(widest.map_or(between.end, |stops| stops[0].midpoint(stops[1])));
        }
        cuts.push(i32::MAX / 2);
        let mut regions = Vec::new();
        for (items, cuts) in groups.into_iter().zip(cuts.windows(2)) {
            let band = Span::new(cuts[0], cuts[1]);
            let rules = self.rules.iter().filter(|(rule, rect)| match rule.axis {
                Axis::Across => band.has(rect.y.middle()),
                Axis::Down => band.overlap(rect.y) > 0,
            });
            regions.push(Region { items, rules: rules.copied().collect() });
        }
        regions
    }

    /// Whether a rule runs between two rows, over the place `x`.
    pub fn is_ruled_between(&self, above: &Line, below: &Line, x: i32) -> bool {
        let between = Span::new(above.rect.y.middle(), below.rect.y.middle());
        self.rules(Axis::Across).any(|(_, rect)| between.has(rect.y.start) && rect.x.has(x))
    }
}

impl<'a> Line<'a> {
    /// A line of these items, sorted from the left. There must be at least one.
    pub fn new(mut items: Vec<&'a Item>) -> Line<'a> {
        items.sort_by_key(|item| item.rect.x.start);
        Line { rect: extent(&items), cells: Span::merge(items.iter().map(|item| item.rect.x), 0), items }
    }

    /// The baseline of the line's longest phrase.
    pub fn baseline(&self) -> i32 {
        self.items.iter().max_by_key(|item| item.letters()).map_or(self.rect.y.end, |item| item.baseline)
    }

    /// The white between this line and the one `above`, not counting tails and accents.
    pub fn gap_below(&self, above: &Line) -> i32 {
        self.core().start - above.core().end
    }

    /// Its rows, without tails and accents.
    pub fn core(&self) -> Span {
        self.items.iter().map(|item| item.core()).reduce(Span::union).unwrap_or(self.rect.y)
    }

    /// Whether the file paints other lines between two of its phrases, which it does not in prose or in a row.
    pub fn is_painted_apart(&self) -> bool {
        let paint_orders = || self.items.iter().filter_map(|item| item.paint_order());
        paint_orders().min().zip(paint_orders().max()).is_some_and(|(first, last)| last - first >= self.items.len())
    }

    /// Whether one of its phrases is a number with decimals.
    pub fn has_amount(&self) -> bool {
        self.items.iter().any(|item| item.figures() == Figures::Amount)
    }
}

/// The box around some items, of which there is at least one.
pub fn extent(items: &[&Item]) -> Rect {
    Rect::around(items.iter().map(|item| item.rect)).expect("a region, a row and a cell each have an item")
}

/// The height of the usual capitals among some items, in steps, and at least 1. With no text, it is guessed from the
/// smallest picture.
pub fn size(items: &[&Item]) -> i32 {
    let text = percentile(items.iter().filter_map(|item| item.as_text()).map(|text| text.size as i32), 50);
    text.or_else(|| items.iter().map(|item| item.rect.height() / PICTURE_CAPITALS).min()).unwrap_or(1).max(1)
}

/// The lines that some items make, from the top.
pub fn lines<'a>(items: &[&'a Item]) -> Vec<Line<'a>> {
    let bands = Span::merge(items.iter().map(|item| item.core()), -1);
    let mut rows = vec![Vec::new(); bands.len()];
    for &item in items {
        rows[bands.partition_point(|band| band.start <= item.core().start) - 1].push(item);
    }
    let rows = join_staggered(rows);
    rows.into_iter().map(Line::new).collect()
}

/// Joins lines that are staggered. A cell that is centred beside two lines stands between them, closer to each than
/// lines ever are.
fn join_staggered(lines: Vec<Vec<&Item>>) -> Vec<Vec<&Item>> {
    let (mut rows, mut last): (Vec<Vec<&Item>>, _) = (Vec::new(), 0);
    for line in lines.into_iter().filter(|line| !line.is_empty()) {
        let above = rows.last().map_or(&[][..], |row| &row[last..]);
        let top = line.iter().map(|item| item.core().start).min();
        let gap = top.zip(above.iter().map(|item| item.core().end).max()).map(|(top, bottom)| top - bottom);
        let is_staggered = gap.is_some_and(|gap| 2 * gap <= size(&line).min(size(above)))
            && above.iter().all(|above| line.iter().all(|item| item.rect.x.overlap(above.rect.x) <= 0));
        match rows.last_mut().filter(|_| is_staggered) {
            Some(row) => {
                last = row.len();
                row.extend(line);
            }
            None => {
                last = 0;
                rows.push(line);
            }
        }
    }
    rows
}

/// The way that the text of some items runs: as its characters say, or else the `usual` way, unless enough shapes say
/// otherwise.
pub fn direction(items: &[&Item], usual: Direction) -> Direction {
    let width = |direction| -> i32 {
        let running = items.iter().filter(|item| item.as_text().is_some_and(|text| text.direction == Some(direction)));
        running.map(|item| item.rect.width()).sum()
    };
    let known = |direction| -> i32 {
        let words = items.iter().flat_map(|item| &item.words);
        words.filter(|word| word.direction == Some(direction)).map(|word| word.rect.width()).sum()
    };
    match (known(Direction::RightToLeft), known(Direction::LeftToRight)) {
        (0, 0) => {}
        // Arabic and Hebrew have Latin names among them, and seldom the other way round.
        (leftwards, rightwards) if 2 * leftwards > rightwards => return Direction::RightToLeft,
        (0, _) => return Direction::LeftToRight,
        _ => return usual,
    }
    let other = if usual == Direction::LeftToRight { Direction::RightToLeft } else { Direction::LeftToRight };
    if width(other) > width(usual).max(TELLING_LENGTH * size(items)) { other } else { usual }
}

/// An item's box with the white that belongs to it.
pub fn with_quiet_zone(item: &Item) -> Rect {
    let Kind::Code(code) = item.kind else { return item.rect };
    let Some(axis) = code.axis else { return item.rect.grown((QUIET_CELLS * code.module) as i32) };
    let Rect { x, y } = item.rect.along(axis);
    Rect { x: x.grown((QUIET_BARS * code.module) as i32), y }.along(axis)
}
