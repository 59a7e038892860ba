//! Takes the chains of words that stand on each line, and cuts them into phrases at the gutters between cells. It tells
//! a gutter from a blank between two words by what the lines above and below have in that place.
//!
//! Width alone cannot: a count may stand nearer to its price than the words of a justified line do. Lengths are in ems.

use super::words::{self, RawWord};
use crate::{
    figures::{Figures, LONGEST_UNIT},
    rect::{Span, percentile},
};

/// The widest single blank, which is a typewriter's.
const TYPED_BLANK: f64 = 0.62;
/// A gap this wide is a gutter unless the lines beside it run across it.
const PLAIN_GUTTER: f64 = 0.95;
/// Traced words have only their ink to go by. A gap is wide there if it is so many times the page's usual one.
const WIDE_AMONG_TRACED: f64 = 1.8;
/// Edges or middles this near each other are aligned, and baselines this near are one.
const ALIGNED: f64 = 0.25;
/// A short heading and its figure end this near each other, as one may be bold and the other have a sign.
const MATCHED: f64 = 0.75;
/// The furthest from one baseline to the next in a paragraph, double spaced, and in a table.
const PARAGRAPH_LEADING: f64 = 2.5;
const TABLE_LEADING: f64 = 5.0;
/// The print of one table differs in size by no more than this factor.
const LIKE_SIZE: f64 = 1.35;
/// A file states its blanks if so many percent of its narrow gaps have one.
const STATED_PERCENT: usize = 75;
/// Lines that are asked each way, which bounds the time.
const MOST_LINES_ASKED: usize = 12;
/// An item's name may run across the gutters between two rows of figures.
const MOST_CROSSED: usize = 1;
/// After more lines than this that say nothing of a gap, the next is in another part of the page.
const MOST_SILENT: i32 = 1;

/// Words of one line with only narrow gaps between them.
struct Stretch {
    x: Span,
    /// The pen's way over each word.
    words: Vec<Span>,
    em: f64,
}

/// All the stretches on one baseline, from the left.
struct Level {
    baseline: i32,
    stretches: Vec<Stretch>,
}

/// A gap in a line, with the stretch on each side of it.
struct Gap {
    left: Span,
    right: Span,
    /// The first word on the right.
    next: Span,
    em: f64,
}

/// What the other lines have at a gap.
#[derive(Default)]
struct Evidence {
    /// The lines with a wide gap there, and a stretch by each of its sides.
    parted: usize,
    /// Those of them that line up with the gap's right side.
    aligned: usize,
    /// The lines with such a gap that are just as wide on its left, as a figure is under a short heading.
    matched: usize,
    /// Of the line just above and the one just below, those whose prose runs across the gap.
    crossing: usize,
    /// The lines that start where the gap ends, as the next lines of a block do.
    flush: usize,
}

/// Splits chains of words into phrases. Each chain has at least one word, and runs from the left. The phrases come in
/// no particular order.
pub fn split(chains: Vec<Vec<RawWord>>) -> Vec<Vec<RawWord>> {
    let traced = chains.iter().filter(|chain| chain[0].traced.is_some());
    let blanks = traced.flat_map(|chain| chain.windows(2).map(|pair| (100.0 * ems_between(&pair[0], &pair[1])) as i32));
    let traced_blank = percentile(blanks, 50).map_or(0.0, |blank| f64::from(blank) / 100.0);
    let is_narrow = |left: &RawWord, right: &RawWord| is_narrow_gap(left, right, traced_blank);
    let (mut narrow_gaps, mut stated_blanks) = (0, 0);
    for pair in chains.iter().flat_map(|chain| chain.windows(2)) {
        if is_narrow(&pair[0], &pair[1]) {
            narrow_gaps += 1;
            stated_blanks += usize::from(pair[0].is_ended);
        }
    }
    let states_blanks = 100 * stated_blanks > STATED_PERCENT * narrow_gaps;
    let levels = levels(chains.iter().flat_map(|chain| chain.chunk_by(is_narrow)).collect());

    let mut phrases = Vec::new();
    for mut chain in chains {
        let stretches: Vec<&[RawWord]> = chain.chunk_by(is_narrow).collect();
        let (mut cuts, mut first) = (Vec::new(), 0);
        for (index, stretch) in stretches.iter().enumerate() {
            let is_last = index + 1 == stretches.len();
            if index > 0 && is_wide_gutter(stretches[index - 1], stretch, is_last, &levels) {
                cuts.push(first);
            }
            for at in 1..stretch.len() {
                if is_narrow_gutter(&stretch[..at], &stretch[at..], states_blanks, &levels) {
                    cuts.push(first + at);
                }
            }
            first += stretch.len();
        }
        phrases.extend(cuts.into_iter().rev().map(|cut| chain.split_off(cut)));
        phrases.push(chain);
    }
    phrases
}

/// Whether two words are no more than one blank apart. `traced_blank` is the usual gap between traced words.
fn is_narrow_gap(left: &RawWord, right: &RawWord, traced_blank: f64) -> bool {
    let widest = if left.traced.is_some() { WIDE_AMONG_TRACED * traced_blank } else { TYPED_BLANK };
    // No number goes on from decimals, however near it stands.
    ems_between(left, right) <= widest
        && !(left.texts.last().is_some_and(|text| text.starts_with(char::is_numeric))
            && right.texts[0].starts_with(char::is_numeric)
            && words::figures(std::slice::from_ref(left)) == Figures::Amount)
}

fn ems_between(left: &RawWord, right: &RawWord) -> f64 {
    f64::from(right.pen.start - left.pen.end) / left.size.min(right.size).max(1.0)
}

fn extent(words: &[RawWord]) -> Span {
    words[0].pen.union(words[words.len() - 1].pen)
}

fn levels(mut stretches: Vec<&[RawWord]>) -> Vec<Level> {
    stretches.sort_by_key(|words| words[0].baseline);
    let mut levels: Vec<Level> = Vec::new();
    for words in stretches {
        let stretch =
            Stretch { x: extent(words), words: words.iter().map(|word| word.pen).collect(), em: words[0].size };
        match levels.last_mut() {
            Some(level) if f64::from(words[0].baseline - level.baseline) <= ALIGNED * words[0].size => {
                level.stretches.push(stretch);
            }
            _ => levels.push(Level { baseline: words[0].baseline, stretches: vec![stretch] }),
        }
    }
    levels.iter_mut().for_each(|level| level.stretches.sort_by_key(|stretch| stretch.x.start));
    levels
}

/// Whether the wide gap between two stretches is a gutter. `is_last` says that `right` ends its chain.
fn is_wide_gutter(left: &[RawWord], right: &[RawWord], is_last: bool, levels: &[Level]) -> bool {
    let (before, after) = (&left[left.len() - 1], &right[0]);
    if before.is_in_another_cell(after) {
        return true;
    }
    let evidence = Evidence::of(left, right, levels);
    let [is_left_value, is_right_value] = [left, right].map(|words| words::figures(words) >= Figures::Number);
    // A number in the middle of a justified paragraph has lines across it on both sides.
    (is_left_value || is_right_value) && evidence.crossing < 2
        || is_right_value && (is_last || is_left_value)
        || evidence.parted > evidence.crossing
        || evidence.crossing <= evidence.aligned.max(evidence.flush) && ems_between(before, after) > PLAIN_GUTTER
}

/// Whether a narrow gap within a stretch is a gutter. `states_blanks` says that the file has a blank between the words
/// of a phrase, so that a gap with none is telling.
fn is_narrow_gutter(left: &[RawWord], right: &[RawWord], states_blanks: bool, levels: &[Level]) -> bool {
    /// Words: more are no value, and to ask at each blank of a long line would take time.
    const LONGEST_VALUE: usize = 4;
    let before = &left[left.len() - 1];
    if before.is_in_another_cell(&right[0]) {
        return true;
    } else if before.tagged.is_some() && right[0].tagged.is_some() && before.is_ended {
        return false;
    }
    let evidence = Evidence::of(left, right, levels);
    let is_parted = evidence.parted > 0 && evidence.parted >= evidence.crossing;
    // A currency's sign or code stays with its amount.
    let is_one_value = left.len() == 1 && words::figures(left) == Figures::None && before.ink.len() <= LONGEST_UNIT;
    let is_value = words::figures(&right[..1]) != Figures::None
        && (right.len() == 1 || right.len() <= LONGEST_VALUE && words::figures(right) >= Figures::Number)
        && !is_one_value;
    // After a blank it takes more: a postcode may end an address, and a long number be set in groups.
    let is_group = left.len() > 1
        && words::figures(&left[left.len() - 1..]) == Figures::Number
        && words::figures(right) != Figures::Amount;
    let is_column = is_parted && is_value && evidence.aligned > 0 && !is_group;
    match (before.traced, before.is_ended) {
        _ if evidence.matched > 1 + evidence.crossing && left.len() == 1 => true,
        (Some(_), _) => is_column || left.len() <= LONGEST_VALUE && evidence.aligned > evidence.crossing + 2,
        (None, true) => is_column,
        (None, false) => {
            is_parted && (is_value || states_blanks && !is_one_value) || evidence.aligned > evidence.crossing + 1
        }
    }
}

impl Gap {
    fn is_like(&self, other: &Stretch) -> bool {
        other.em.max(self.em) <= LIKE_SIZE * other.em.min(self.em)
    }
}

impl Evidence {
    fn of(left: &[RawWord], right: &[RawWord], levels: &[Level]) -> Evidence {
        let (gap, baseline) = (
            Gap { left: extent(left), right: extent(right), next: right[0].pen, em: right[0].size },
            right[0].baseline,
        );
        let slack = (2.0 * ALIGNED * gap.em) as i32;
        let above = &levels[..levels.partition_point(|level| level.baseline < baseline - slack)];
        let below = &levels[levels.partition_point(|level| level.baseline <= baseline + slack)..];
        let mut evidence = Evidence::default();
        evidence.ask(above.iter().rev(), baseline, &gap);
        evidence.ask(below.iter(), baseline, &gap);
        evidence
    }

    /// Goes from line to line until too many have had a word across the gap.
    fn ask<'a>(&mut self, levels: impl Iterator<Item = &'a Level>, own: i32, gap: &Gap) {
        let (white, mut last) = (Span::new(gap.left.end, gap.right.start), own);
        let (slack, mut crossed, mut silent) = ((ALIGNED * gap.em) as i32, 0, 0);
        for level in levels.take(MOST_LINES_ASKED) {
            let leading = f64::from((level.baseline - last).abs()) / gap.em;
            if leading > TABLE_LEADING || silent > MOST_SILENT {
                return;
            }
            let next = level.stretches.partition_point(|stretch| stretch.x.start < white.middle());
            let (before, after) = (next.checked_sub(1).map(|it| &level.stretches[it]), level.stretches.get(next));
            self.flush += usize::from(after.is_some_and(|it| it.x.start.abs_diff(white.end) as i32 <= slack));
            if let Some(stretch) = before.filter(|stretch| stretch.x.end > white.middle()) {
                // That line's own blank may be this same gutter, just as tight.
                let is_open = stretch.words.iter().all(|word| !word.has(white.middle()))
                    && stretch.words.iter().any(|word| word.start.abs_diff(white.end) as i32 <= slack);
                if !is_open {
                    let is_prose = stretch.words.len() > 2 && stretch.x.holds(white) && gap.is_like(stretch);
                    self.crossing += usize::from(is_prose && last == own && leading <= PARAGRAPH_LEADING);
                    crossed += 1;
                    if crossed > MOST_CROSSED {
                        return;
                    }
                }
            } else if let Some((before, after)) = before.zip(after)
                && before.x.overlap(gap.left) > 0
                && after.x.overlap(gap.right) > 0
                && gap.is_like(after)
            {
                let is_flush = offsets(after.x, gap.right).iter().any(|offset| offset.abs() <= slack);
                let word_length =
                    if gap.next == gap.right { gap.next.length().min(after.x.length()) } else { gap.next.length() };
                let is_aligned = is_flush && 2 * after.x.overlap(gap.next) > word_length;
                let is_near = |offset: &i32| f64::from(offset.abs()) <= MATCHED * gap.em;
                silent = -1;
                self.parted += usize::from(crossed == 0 || is_aligned);
                self.aligned += usize::from(is_aligned);
                self.matched += usize::from(
                    is_near(&(after.x.end - gap.right.end)) && offsets(before.x, gap.left).iter().all(is_near),
                );
            }
            if before.into_iter().chain(after).any(|stretch| stretch.x.overlap(gap.left.union(gap.right)) > 0) {
                (last, silent) = (level.baseline, silent + 1);
            }
        }
    }
}

/// How far apart the starts, the ends and the middles of two spans are.
fn offsets(one: Span, other: Span) -> [i32; 3] {
    [one.start - other.start, one.end - other.end, one.middle() - other.middle()]
}
