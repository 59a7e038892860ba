//! Sets lines of words in a narrower measure, breaking them at word gaps. The first baseline is row 0.

use super::{
    block::{Block, Cutting},
    region::{self, Line},
    scales::Scales,
};
use crate::layout::account::Step;
use crate::layout::content::Item;
use crate::printer::BAND;
use crate::rect::percentile;
use crate::rect::{Rect, Span};
use crate::scene::Direction;

/// Lengths in the heights of the capitals at hand: from one baseline to the next, and the most that is kept of that.
const LEADING: f64 = 1.65;
const WIDEST_LEADING: f64 = 3.0;
/// Rows: lines that lack no more of being a band apart are given them, so that the glyph cache finds their letters.
const NEARLY_A_BAND: i32 = 5;
/// A blank, and the most that is kept of a gap between two phrases.
const BLANK: f64 = 0.5;
const WIDEST_GAP: f64 = 1.5;
/// A line of fewer words than this did not end because it was full.
const FEWEST_WORDS_IN_PROSE: usize = 4;
/// A run of this many marks with no blank is a web address or an unspaced script, and may be broken anywhere.
const LONGEST_WORD: usize = 30;
/// Rather than that, it shrinks to this share of its size.
const LONG_WORD_KEEPS: f64 = 0.86;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

/// The room for some lines.
#[derive(Clone, Copy)]
pub struct Measure {
    /// In dots.
    pub width: f64,
    pub scales: Scales,
    /// For a line that is no shorter than its neighbours, and so does not show its own.
    pub align: Align,
    /// For lines whose shapes do not tell.
    pub direction: Direction,
}

/// A word on its way to a line. Lengths are in dots.
#[derive(Clone, Copy)]
struct Token<'a> {
    cutting: Cutting<'a>,
    scale: f64,
    /// Before it, in reading order.
    gap: f64,
    /// Whether it must stay on the line of the word before.
    is_tied: bool,
}

impl Token<'_> {
    fn width(&self) -> f64 {
        f64::from(self.cutting.from.width()) * self.scale
    }

    fn size(&self) -> f64 {
        self.cutting.item.as_text().map_or(0.0, |text| text.size * self.scale)
    }
}

impl Align {
    /// How `inner` stands in `outer`, if it is shorter. `slack` is in steps.
    pub fn of(inner: Span, outer: Span, slack: i32) -> Option<Align> {
        let (left, right) = (inner.start - outer.start, outer.end - inner.end);
        if left.max(right) <= slack {
            None
        } else if (left - right).abs() <= slack && left.min(right) > slack / 2 {
            Some(Align::Centre)
        } else {
            Some(if right <= slack || 3 * right < left { Align::Right } else { Align::Left })
        }
    }

    /// How most of `lines` stand among themselves.
    pub fn among(lines: &[Span], slack: i32) -> Option<Align> {
        let outer = lines.iter().copied().reduce(Span::union)?;
        let count = |align| lines.iter().filter(|&&line| Align::of(line, outer, slack) == Some(align)).count();
        [Align::Centre, Align::Right, Align::Left]
            .into_iter()
            .filter(|&align| count(align) > 0)
            .max_by_key(|&align| count(align))
    }

    /// The share of spare room that goes on the left.
    pub fn share(self) -> f64 {
        match self {
            Align::Left => 0.0,
            Align::Centre => 0.5,
            Align::Right => 1.0,
        }
    }
}

/// The widths that `rows` take unbroken, and broken at every chance.
pub fn widths(rows: &[Line], scales: &Scales) -> (f64, f64) {
    let (mut unbroken, mut broken) = (0.0f64, 0.0f64);
    for row in rows {
        let tokens = tokens(&row.items, scales, Direction::LeftToRight);
        unbroken = unbroken.max(width(&tokens));
        for unit in tokens.chunk_by(|_, next| next.is_tied) {
            let gives_way = |token: &Token| match token.cutting.item.as_text() {
                Some(_) => token.cutting.marks.len() > LONGEST_WORD,
                None => token.cutting.item.is_figure(),
            };
            broken = broken.max(if unit.iter().any(gives_way) {
                width(unit).min(scales.capitals(6.0))
            } else {
                width(unit)
            });
        }
    }
    (unbroken, broken)
}

/// Sets a paragraph or a cell. Lines that ended only because they were full are run together first.
pub fn lines<'a>(rows: &[Line<'a>], measure: &Measure) -> Block<'a> {
    let items: Vec<_> = rows.iter().flat_map(|row| row.items.iter().copied()).collect();
    let (extent, size) = (region::extent(&items).x, region::size(&items));
    let direction = region::direction(&items, measure.direction);
    let usual = Align::among(&rows.iter().map(|row| row.rect.x).collect::<Vec<_>>(), size).unwrap_or(measure.align);
    let mut setter = Setter::new(measure.width, direction);
    let mut first = 0;
    while first < rows.len() {
        let mut line = tokens(&rows[first].items, &measure.scales, direction);
        let mut last = first;
        while width(&line) > measure.width
            && rows.get(last + 1).is_some_and(|next| runs_on(&rows[last], next, extent, direction))
        {
            last += 1;
            line.extend(tokens(&rows[last].items, &measure.scales, direction));
        }
        let distance = |above: &Line| f64::from(baseline(&rows[first]) - baseline(above)) * line[0].scale;
        let leading = first.checked_sub(1).map(|above| distance(&rows[above]));
        let own =
            Align::of(rows[first].rect.x, extent, size).filter(|&own| own != Align::Left || usual != Align::Centre);
        // An indented line of a list can look centred by chance.
        let is_flush =
            usual == Align::Left && own == Some(Align::Centre) && rows[first].rect.x.start - extent.start < 4 * size;
        setter.set(line, own.filter(|_| !is_flush && first == last).unwrap_or(usual), leading);
        first = last + 1;
    }
    setter.block
}

/// Sets items one after another, in the order given.
pub fn flow<'a>(items: &[&'a Item], measure: &Measure) -> Block<'a> {
    let (mut setter, mut line) = (Setter::new(measure.width, measure.direction), Vec::new());
    for item in items {
        let direction = region::direction(&[item], measure.direction);
        let mut phrase = tokens(&[item], &measure.scales, measure.direction);
        if width(&phrase) > measure.width && direction != measure.direction {
            // It has lines of its own, which run its own way.
            setter.set(std::mem::take(&mut line), measure.align, None);
            setter.direction = direction;
            setter.set(tokens(&[item], &measure.scales, direction), measure.align, None);
            setter.direction = measure.direction;
            continue;
        }
        let is_kept_whole = width(&phrase) <= measure.width / 2.0 || direction != measure.direction;
        phrase.iter_mut().for_each(|token| token.is_tied |= is_kept_whole);
        (phrase[0].gap, phrase[0].is_tied) = (measure.scales.capitals(WIDEST_GAP), false);
        line.extend(phrase);
    }
    setter.set(line, measure.align, None);
    setter.block
}

pub fn baseline(row: &Line) -> i32 {
    row.items.iter().max_by_key(|item| item.letters()).map_or(row.rect.y.end, |item| item.baseline)
}

/// Whether `next` goes on from `row`: its first word would not have fitted there.
fn runs_on(row: &Line, next: &Line, extent: Span, direction: Direction) -> bool {
    let ([item], [following]) = (&row.items[..], &next.items[..]) else { return false };
    let (Some(text), Some(next_text)) = (item.as_text(), following.as_text()) else { return false };
    let is_forwards = direction == Direction::LeftToRight;
    let end = if is_forwards { item.words.last() } else { item.words.first() };
    let start = if is_forwards { following.words.first() } else { following.words.last() };
    item.words.len() >= FEWEST_WORDS_IN_PROSE
        && !end.is_some_and(|word| word.figures == crate::figures::Figures::Amount)
        && text.size.max(next_text.size) <= 1.2 * text.size.min(next_text.size)
        && row.rect.width() + text.size as i32 + start.map_or(0, |word| word.rect.width()) >= extent.length()
}

/// The words of one line in reading order. `items` are from the left.
fn tokens<'a>(items: &[&'a Item], scales: &Scales, direction: Direction) -> Vec<Token<'a>> {
    let mut words: Vec<_> = items.iter().flat_map(|&item| item.words.iter().map(move |word| (item, word))).collect();
    if direction == Direction::RightToLeft {
        words.reverse();
    }
    let mut tokens: Vec<Token> = Vec::new();
    for (item, word) in words {
        let scale = scales.in_lines(item);
        let size = item.as_text().map_or(scales.capitals(1.0), |text| text.size * scale);
        let gap = match tokens.last() {
            Some(last) if std::ptr::eq(last.cutting.item, item) => {
                f64::from(-last.cutting.from.x.overlap(word.rect.x)) * scale
            }
            Some(last) => {
                (f64::from(-last.cutting.from.x.overlap(word.rect.x)) * scale).clamp(BLANK * size, WIDEST_GAP * size)
            }
            None => (own_blank(item) * scale).clamp(BLANK * size, WIDEST_GAP * size),
        };
        // An amount stays with its currency or its label, and a colon with its word.
        let is_sign = f64::from(word.rect.width()) * scale < 0.3 * size;
        let is_tied = !tokens.is_empty() && (word.figures == crate::figures::Figures::Amount || is_sign);
        tokens.push(Token { cutting: Cutting::of(item, word), scale, gap, is_tied });
    }
    tokens
}

/// In steps. A typewriter's is much wider than `BLANK`.
fn own_blank(item: &Item) -> f64 {
    let gaps = item.words.windows(2).map(|pair| pair[1].rect.x.start - pair[0].rect.x.end);
    percentile(gaps, 30).map_or(0.0, f64::from)
}

fn width(tokens: &[Token]) -> f64 {
    tokens.iter().map(|token| token.gap + token.width()).sum::<f64>() - tokens.first().map_or(0.0, |first| first.gap)
}

/// Fills lines one under another.
struct Setter<'a> {
    block: Block<'a>,
    width: f64,
    direction: Direction,
    /// The last line's baseline, and the row below its ink.
    above: Option<(i32, i32)>,
}

impl<'a> Setter<'a> {
    fn new(width: f64, direction: Direction) -> Setter<'a> {
        Setter { block: Block::default(), width, direction, above: None }
    }

    /// `leading` is the distance in dots that the page had between this line and the one above.
    fn set(&mut self, tokens: Vec<Token<'a>>, align: Align, mut leading: Option<f64>) {
        let mut line: Vec<Token> = Vec::new();
        for unit in tokens.chunk_by(|_, next| next.is_tied) {
            let apart = || unit.iter().flat_map(|&token| self.shortened(token)).map(|token| vec![token]).collect();
            let units: Vec<Vec<Token>> = if width(unit) <= self.width + 0.5 { vec![unit.to_vec()] } else { apart() };
            for unit in units {
                if !line.is_empty() && width(&line) + unit[0].gap + width(&unit) > self.width + 0.5 {
                    self.put(&std::mem::take(&mut line), align, leading.take());
                    self.block.steps.insert(Step::Wrapped);
                }
                line.extend(unit);
            }
        }
        self.put(&line, align, leading);
    }

    /// A word that is longer than the line is shrunk, unless it is too long to be a word.
    fn shortened(&self, token: Token<'a>) -> Vec<Token<'a>> {
        let Cutting { item, from, marks } = token.cutting;
        let fitting = self.width / f64::from(from.width());
        if fitting >= LONG_WORD_KEEPS * token.scale || marks.len() <= LONGEST_WORD || item.as_text().is_none() {
            return vec![Token { scale: fitting.min(token.scale), ..token }];
        }
        let room = (self.width / token.scale) as i32;
        let (mut rest, mut parts) = (marks, Vec::new());
        while let Some(first) = rest.first() {
            let mut count = rest.iter().take_while(|mark| mark.rect.x.end - first.rect.x.start <= room).count().max(1);
            if count < rest.len() {
                // The widest gap near the end is the likeliest to be between two of its parts.
                let gap = |&count: &usize| {
                    rest[count].rect.x.start
                        - rest[count.max(4) - 4..count].iter().map(|mark| mark.rect.x.end).max().unwrap_or(0)
                };
                count = (count - count / 3..=count).max_by_key(gap).unwrap_or(count);
            }
            let marks;
            (marks, rest) = rest.split_at(count);
            let from = Rect::around(marks.iter().map(|mark| mark.rect)).unwrap_or(from);
            let scale = token.scale.min(self.width / f64::from(from.width()));
            parts.push(Token { cutting: Cutting { item, from, marks }, scale, ..token });
        }
        parts
    }

    fn put(&mut self, line: &[Token<'a>], align: Align, leading: Option<f64>) {
        let (length, size) = (width(line), line.iter().map(Token::size).fold(0.0, f64::max));
        let left = ((self.width - length).max(0.0) * align.share()).floor();
        let (mut block, mut pen) = (Block::default(), -line.first().map_or(0.0, |first| first.gap));
        for token in line {
            let start = pen + token.gap;
            pen = start + token.width();
            let start = if self.direction == Direction::LeftToRight { start } else { length - pen };
            block.pieces.push(token.cutting.at(left + start, 0, token.scale));
        }
        let Some(extent) = block.extent() else { return };
        let leading = leading.map_or(LEADING * size, |leading| leading.min(WIDEST_LEADING * size)).round() as i32;
        let band = BAND.0 as i32;
        let leading = if leading >= band - NEARLY_A_BAND { leading.max(band) } else { leading };
        let baseline = self.above.map_or(0, |(baseline, bottom)| (baseline + leading).max(bottom + 2 - extent.y.start));
        self.block.add(block, 0, baseline);
        self.above = Some((baseline, baseline + extent.y.end));
    }
}
