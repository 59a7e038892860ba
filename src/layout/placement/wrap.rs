//! Takes lines of words and a width, and gives a galley of the words set in that width, broken at the gaps between
//! them. Paragraphs, table cells and records are all wrapped here. A galley's first baseline is row 0.

use super::{
    super::structure::region::{self, Line},
    galley::{Fragment, Galley},
    scales::Scales,
};
use crate::figures::Figures;
use crate::layout::step::Step;
use crate::layout::{
    content::{Colon, Item},
    structure::{Align, OTHER_SIZE},
};
use crate::printer::BAND;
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
/// Dots by which a line may pass its measure, as places are rounded.
const ROUNDING: f64 = 0.5;
/// A narrower word is a sign, such as a colon.
const NARROWEST_WORD: f64 = 0.3;
/// The deepest indent of a list, and the least that a figure or a web address is squeezed to in a column.
const INDENT: i32 = 4;
const NARROWEST_SQUEEZED: f64 = 6.0;
/// A line of fewer words than this did not end because it was full.
const FEWEST_WORDS_IN_PROSE: usize = 4;
/// A run of more glyphs than this with no blank is a web address or an unspaced script, and may be broken anywhere.
const LONGEST_WORD: usize = 30;
/// The most pieces of ink that stand over each other: a letter, a vowel, a tone and an underline.
const MOST_STACKED: usize = 4;
/// Rather than be broken, a long word shrinks to this share of its size.
const LONG_WORD_KEEPS: f64 = 0.86;

/// The room for some lines.
#[derive(Clone, Copy)]
pub struct Measure {
    /// In dots.
    pub width: f64,
    pub scales: Scales,
    /// The alignment of a line that is no shorter than its neighbours, and so does not show its own.
    pub align: Align,
    /// The direction of lines whose letters do not tell.
    pub direction: Direction,
}

/// A word on its way to a line. Lengths are in dots.
#[derive(Clone, Copy)]
struct Token<'a> {
    fragment: Fragment<'a>,
    scale: f64,
    /// Before it, in reading order.
    gap: f64,
    /// Whether it must stay on the line of the word before.
    is_tied: bool,
    /// Whether it is one of several words that run against their line, as a Latin name does in Arabic.
    is_against: bool,
}

impl Token<'_> {
    fn width(&self) -> f64 {
        f64::from(self.fragment.from.width()) * self.scale
    }

    fn size(&self) -> f64 {
        self.fragment.item.as_text().map_or(0.0, |text| text.size * self.scale)
    }
}

/// The widths in dots that `rows` take unbroken, and broken at every chance.
pub fn widths(rows: &[Line], scales: &Scales) -> (f64, f64) {
    let (mut unbroken, mut broken) = (0.0f64, 0.0f64);
    for row in rows {
        let tokens = tokens(&row.items, scales, Direction::LeftToRight);
        unbroken = unbroken.max(width(&tokens));
        for unit in tokens.chunk_by(|_, next| next.is_tied) {
            // A web address can be broken, and a picture shrunk.
            let gives_way = unit.iter().any(|token| match token.fragment.item.as_text() {
                Some(_) => token.fragment.ink.len() > LONGEST_WORD,
                None => token.fragment.item.is_figure(),
            });
            let least = if gives_way { width(unit).min(scales.capitals(NARROWEST_SQUEEZED)) } else { width(unit) };
            broken = broken.max(least);
        }
    }
    (unbroken, broken)
}

/// Sets a paragraph. Each line keeps the side that it stood to.
pub fn lines<'a>(rows: &[Line<'a>], measure: &Measure) -> Galley<'a> {
    let items: Vec<_> = rows.iter().flat_map(|row| row.items.iter().copied()).collect();
    let (extent, size) = (region::extent(&items).x, region::size(&items));
    let usual = Align::among(&rows.iter().map(|row| row.rect.x).collect::<Vec<_>>(), size).unwrap_or(measure.align);
    set(rows, measure, |lines| match (lines, Align::of(lines[0].rect.x, extent, size)) {
        // An indented line of a list can look centred by chance.
        ([line], Some(Align::Centre)) if usual == Align::Left && line.rect.x.start - extent.start < INDENT * size => {
            usual
        }
        ([_], Some(own)) if own != Align::Left || usual != Align::Centre => own,
        _ => usual,
    })
}

/// Sets a cell, with every line to the side that its column keeps.
pub fn cell<'a>(rows: &[Line<'a>], measure: &Measure) -> Galley<'a> {
    set(rows, measure, |_| measure.align)
}

/// Sets lines as if they were one, such as those of a heading that had a narrow column.
pub fn run_together<'a>(rows: &[Line<'a>], measure: &Measure) -> Galley<'a> {
    let direction = direction(rows, measure);
    let mut setter = Setter::new(measure.width, direction);
    setter.set(
        rows.iter().flat_map(|row| tokens(&row.items, &measure.scales, direction)).collect(),
        measure.align,
        None,
    );
    setter.galley
}

fn direction(rows: &[Line], measure: &Measure) -> Direction {
    region::direction(&rows.iter().flat_map(|row| row.items.iter().copied()).collect::<Vec<_>>(), measure.direction)
}

/// Sets lines one under another. Those that ended only because they were full are run together first. `align` is given
/// each group of lines that is set as one.
fn set<'a>(rows: &[Line<'a>], measure: &Measure, align: impl Fn(&[Line]) -> Align) -> Galley<'a> {
    let Some(extent) = rows.iter().map(|row| row.rect.x).reduce(Span::union) else { return Galley::default() };
    let direction = direction(rows, measure);
    let (mut setter, mut first) = (Setter::new(measure.width, direction), 0);
    while first < rows.len() {
        let (mut line, mut last) = (tokens(&rows[first].items, &measure.scales, direction), first);
        let is_too_long = width(&line) > measure.width + ROUNDING;
        while is_too_long && rows.get(last + 1).is_some_and(|next| runs_on(&rows[last], next, extent, direction)) {
            last += 1;
            line.extend(tokens(&rows[last].items, &measure.scales, direction));
        }
        let leading = first
            .checked_sub(1)
            .map(|above| f64::from(rows[first].baseline() - rows[above].baseline()) * line[0].scale);
        setter.set(line, align(&rows[first..=last]), leading);
        first = last + 1;
    }
    setter.galley
}

/// Sets items one after another, in the order given.
pub fn flow<'a>(items: &[&'a Item], measure: &Measure) -> Galley<'a> {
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
    setter.galley
}

/// Whether `next` goes on from `row`: its first word would not have fitted there.
fn runs_on(row: &Line, next: &Line, extent: Span, direction: Direction) -> bool {
    let ([item], [following]) = (&row.items[..], &next.items[..]) else { return false };
    let (Some(text), Some(next_text)) = (item.as_text(), following.as_text()) else { return false };
    let is_forwards = direction == Direction::LeftToRight;
    let end = &item.words[if is_forwards { item.words.len() - 1 } else { 0 }];
    let start = &following.words[if is_forwards { 0 } else { following.words.len() - 1 }];
    // Two numbers with a blank between them would read as one.
    let are_numbers = end.figures >= Figures::Number && start.figures >= Figures::Number;
    item.words.len() >= FEWEST_WORDS_IN_PROSE
        && end.figures != Figures::Amount
        && !are_numbers
        && !item.is_label()
        && (text.colon == Colon::None || next_text.colon == Colon::None)
        && text.size.max(next_text.size) <= OTHER_SIZE * text.size.min(next_text.size)
        && row.rect.width() + text.size as i32 + start.rect.width() >= extent.length()
}

/// The words of one line in reading order. `items` are from the left.
fn tokens<'a>(items: &[&'a Item], scales: &Scales, direction: Direction) -> Vec<Token<'a>> {
    let mut words: Vec<_> = items.iter().flat_map(|&item| item.words.iter().map(move |word| (item, word))).collect();
    if direction == Direction::RightToLeft {
        words.reverse();
    }
    let mut tokens: Vec<Token> = Vec::new();
    for (index, &(item, word)) in words.iter().enumerate() {
        let scale = scales.in_lines(item);
        let size = item.as_text().map_or(scales.capitals(1.0), |text| text.size * scale);
        let blank = item.as_text().map_or(0.0, |text| text.blank * scale).clamp(BLANK * size, WIDEST_GAP * size);
        let last = index.checked_sub(1).map(|last| words[last]);
        let gap = last.map_or(blank, |(last_item, last_word)| {
            let gap = f64::from(-last_word.rect.x.overlap(word.rect.x)) * scale;
            if std::ptr::eq(last_item, item) {
                gap
            } else {
                gap.clamp(BLANK * size, (WIDEST_GAP * size).max(2.0 * blank))
            }
        });
        // An amount stays with its currency or its label, a colon with its word, and a number's groups together.
        let is_sign = f64::from(word.rect.width()) * scale < NARROWEST_WORD * size;
        let is_group =
            last.is_some_and(|(_, last)| last.figures.min(word.figures) >= Figures::Number) && item.is_value();
        let is_tied = last.is_some() && (word.figures == Figures::Amount || is_sign || is_group);
        // A code takes its quiet zone with it.
        let from = if item.as_text().is_some() { word.rect } else { region::with_quiet_zone(item) };
        tokens.push(Token {
            fragment: Fragment { from, ..Fragment::of(item, word) },
            scale,
            gap,
            is_tied,
            is_against: false,
        });
    }
    // Words that run the other way are read from their far end.
    let strong: Vec<usize> = (0..words.len()).filter(|&index| words[index].1.direction.is_some()).collect();
    let is_against = |&index: &usize| words[index].1.direction != Some(direction);
    for run in
        strong.chunk_by(|one, next| is_against(one) && is_against(next) && std::ptr::eq(words[*one].0, words[*next].0))
    {
        if let [first, .., last] = *run {
            let gap = tokens[first..=last].iter().map(|token| token.gap).fold(0.0, f64::max);
            tokens[first..=last].reverse();
            tokens[first..=last].iter_mut().for_each(|it| (it.gap, it.is_tied, it.is_against) = (gap, false, true));
        }
    }
    tokens
}

fn width(tokens: &[Token]) -> f64 {
    tokens.iter().map(|token| token.gap + token.width()).sum::<f64>() - tokens.first().map_or(0.0, |first| first.gap)
}

/// Fills lines one under another.
struct Setter<'a> {
    galley: Galley<'a>,
    width: f64,
    direction: Direction,
    /// The last line's baseline, and the row below its ink.
    above: Option<(i32, i32)>,
}

impl<'a> Setter<'a> {
    fn new(width: f64, direction: Direction) -> Setter<'a> {
        Setter { galley: Galley::default(), width, direction, above: None }
    }

    /// `leading` is the distance in dots that the page had between this line and the one above.
    fn set(&mut self, tokens: Vec<Token<'a>>, align: Align, mut leading: Option<f64>) {
        let mut line: Vec<Token> = Vec::new();
        for unit in tokens.chunk_by(|_, next| next.is_tied) {
            let units: Vec<Vec<Token>> = if width(unit) <= self.width + ROUNDING {
                vec![unit.to_vec()]
            } else {
                // Words that should stay together, but cannot, go one by one.
                unit.iter().flat_map(|&token| self.shortened(token)).map(|token| vec![token]).collect()
            };
            for unit in units {
                if !line.is_empty() && width(&line) + unit[0].gap + width(&unit) > self.width + ROUNDING {
                    self.put(&std::mem::take(&mut line), align, leading.take());
                    self.galley.steps.insert(Step::Wrapped);
                }
                line.extend(unit);
            }
        }
        self.put(&line, align, leading);
    }

    /// A word that is longer than the line is shrunk, unless it is too long to be a word.
    fn shortened(&self, token: Token<'a>) -> Vec<Token<'a>> {
        let Fragment { item, from, ink } = token.fragment;
        let fitting = self.width / f64::from(from.width());
        if fitting >= LONG_WORD_KEEPS * token.scale || ink.len() <= LONGEST_WORD || item.as_text().is_none() {
            return vec![Token { scale: fitting.min(token.scale), ..token }];
        }
        let room = (self.width / token.scale) as i32;
        let (mut rest, mut parts) = (ink, Vec::new());
        while let Some(first) = rest.first() {
            let mut count =
                rest.iter().take_while(|piece| piece.rect.x.end - first.rect.x.start <= room).count().max(1);
            if count < rest.len() {
                // The widest gap near the end is the likeliest to be between two of its parts.
                let widest = (count - count / 3..=count).max_by_key(|&cut| {
                    let before = &rest[cut.saturating_sub(MOST_STACKED)..cut];
                    rest[cut].rect.x.start - before.iter().map(|piece| piece.rect.x.end).max().unwrap_or(0)
                });
                count = widest.unwrap_or(count);
            }
            let ink;
            (ink, rest) = rest.split_at(count);
            let from = Rect::around(ink.iter().map(|piece| piece.rect)).unwrap_or(from);
            let scale = token.scale.min(self.width / f64::from(from.width()));
            parts.push(Token { fragment: Fragment { item, from, ink }, scale, ..token });
        }
        parts
    }

    /// Adds one line that fits, below the last.
    fn put(&mut self, line: &[Token<'a>], align: Align, leading: Option<f64>) {
        let (length, size) = (width(line), line.iter().map(Token::size).fold(0.0, f64::max));
        let left = ((self.width - length).max(0.0) * align.share()).floor();
        let (mut galley, mut pen) = (Galley::default(), -line.first().map_or(0.0, |first| first.gap));
        let mut line = line.to_vec();
        // Words that run against the line are put back in their own order, now that it is known which are on it.
        for run in line.chunk_by_mut(|one, next| {
            one.is_against && next.is_against && std::ptr::eq(one.fragment.item, next.fragment.item)
        }) {
            run.reverse();
        }
        for token in line {
            let start = pen + token.gap;
            pen = start + token.width();
            let start = if self.direction == Direction::LeftToRight { start } else { length - pen };
            galley.pieces.push(token.fragment.at(left + start, 0, token.scale));
        }
        let Some(extent) = galley.extent() else { return };
        let leading = leading.map_or(LEADING * size, |leading| leading.min(WIDEST_LEADING * size)).round() as i32;
        let band = BAND.0 as i32;
        let leading = if leading >= band - NEARLY_A_BAND { leading.max(band) } else { leading };
        let baseline = self.above.map_or(0, |(baseline, bottom)| (baseline + leading).max(bottom + 2 - extent.y.start));
        self.galley.add(galley, 0, baseline);
        self.above = Some((baseline, baseline + extent.y.end));
    }
}
