//! Words go in, and phrases come out: words that stand on one line with no more than a blank between them.

use unicode_bidi::{BidiClass, bidi_class};
use unicode_width::UnicodeWidthStr;

use super::{Item, Kind, Mark, Rule, Text, Word, words::Spelt};
use crate::{
    figures::{self, Figures},
    neighbours::Neighbours,
    rect::{Axis, Rect, Span},
    scene::Direction,
};

/// The tallest word of a line over its shortest.
const HEIGHT_RATIO: f64 = 2.4;
/// The widest blank, which is a typewriter's, in the heights of the capitals that it parts.
const BLANK: f64 = 1.35;
/// The same in ems, from pen to pen. After a typewriter's narrow full stop, the ink is much further apart.
const TYPED_BLANK: f64 = 0.62;
/// In the heights of the usual capitals: the largest figure that can be a sign in a line, such as a bullet.
const LARGEST_SIGN: f64 = 1.8;
/// A shorter run of ideographs is a name or a label, and stays whole.
const LONGEST_UNBROKEN: usize = 4;
/// No line starts with one of these.
const CLOSING: &str = "、。，．：；！？）」』】》〉ー々";

/// Also takes from `figures` those that are signs in a line.
pub fn group(words: Vec<Spelt>, figures: &mut Vec<Item>, rules: &[Rule], capital: f64) -> Vec<Item> {
    let (traced, mut stated): (Vec<Spelt>, Vec<Spelt>) = words.into_iter().partition(|word| word.traced.is_some());
    figures.retain_mut(|figure| {
        let is_beside = |word: &&Spelt| {
            word.core().y.has(figure.rect.y.middle())
                && f64::from(-word.rect.x.overlap(figure.rect.x)) <= BLANK * word.capital
        };
        let is_small = f64::from(figure.rect.width().max(figure.rect.height())) <= LARGEST_SIGN * capital;
        let Some(line) = stated.iter().find(is_beside).filter(|_| is_small) else { return true };
        stated.push(Spelt::sign(std::mem::take(&mut figure.words[0].marks), figure.rect, line));
        false
    });

    let sides: Vec<Rect> = rules.iter().filter(|rule| rule.axis == Axis::Down).map(|rule| rule.rect).collect();
    let cores: Vec<Rect> = stated.iter().map(Spelt::core).collect();
    let follows = |a: usize, b: usize| {
        let is_one_blank =
            f64::from(-stated[a].pen.overlap(stated[b].pen)) <= TYPED_BLANK * stated[a].size.min(stated[b].size);
        let (a, b) = (cores[a], cores[b]);
        let (short, tall) = (a.height().min(b.height()), a.height().max(b.height()));
        let between = Rect { x: Span::new(a.x.end - 1, b.x.start + 1), y: a.y };
        f64::from(tall) <= HEIGHT_RATIO * f64::from(short)
            && 2 * a.y.overlap(b.y) > short
            && (is_one_blank || f64::from(b.x.start - a.x.end) <= BLANK * f64::from(tall.min(short * 3 / 2)))
            && !sides.iter().any(|side| side.meets(between))
    };
    let reach = |index: usize| (1.5 * BLANK * stated[index].capital) as i32;
    let chains = Neighbours::new(&cores, (2.0 * capital).max(LEAST_BAND) as i32).chains(reach, follows);

    let mut stated: Vec<Option<Spelt>> = stated.into_iter().map(Some).collect();
    let mut lines: Vec<Vec<Spelt>> = Vec::new();
    for chain in chains {
        let mut line: Vec<Spelt> = Vec::new();
        for word in chain.into_iter().filter_map(|index| stated[index].take()) {
            match line.last_mut().filter(|last| word.touches(last)) {
                Some(last) => last.add(word),
                None => line.push(word),
            }
        }
        lines.push(line);
    }
    for word in traced {
        match lines.last_mut().filter(|line| line[0].traced == word.traced) {
            Some(line) => line.push(word),
            None => lines.push(vec![word]),
        }
    }
    lines.into_iter().filter_map(phrase).collect()
}

/// Steps: bands of fewer would be too many for a long page.
const LEAST_BAND: f64 = 24.0;

fn phrase(line: Vec<Spelt>) -> Option<Item> {
    let rect = Rect::around(line.iter().map(|word| word.rect))?;
    let &Spelt { baseline, capital: size, traced, .. } = line.iter().max_by_key(|word| word.marks.len())?;
    let is_known = line.iter().flat_map(|word| &word.texts).all(|text| !text.is_empty());
    let (mut words, mut all) = (Vec::new(), String::new());
    for word in line {
        let mut letters: Vec<(Mark, String)> = word.marks.into_iter().zip(word.texts).collect();
        if letters.iter().all(|(_, text)| text != " ") {
            letters.sort_by_key(|(mark, _)| mark.rect.x.start);
        }
        all.extend(letters.iter().map(|(_, text)| &text[..]).chain([" "]));
        let breaks = letters.iter().filter(|(_, text)| is_ideograph(text)).count() > LONGEST_UNBROKEN;
        let is_tied = |before: &str, after: &str| {
            !breaks || CLOSING.contains(after) || !is_ideograph(before) && !is_ideograph(after)
        };
        for part in letters.chunk_by(|before, after| is_tied(&before.1, &after.1)) {
            let (marks, text): (Vec<Mark>, String) = part.iter().cloned().unzip();
            let is_amount = if is_known {
                figures::is_amount(&text)
            } else {
                figures::has_decimals(&boxes(&marks), baseline, size as i32)
            };
            words.push(Word { rect: Rect::around(boxes(&marks))?, marks, is_amount });
        }
    }
    let figures = match is_known {
        true if rect.width() > figures::LONGEST * size as i32 => Figures::None,
        true => figures::by_text(&all),
        false => figures::by_shape(
            &words.iter().flat_map(|word| boxes(&word.marks)).collect::<Vec<_>>(),
            baseline,
            size as i32,
        ),
    };
    let direction = traced.map_or_else(|| direction(&all), |(_, direction)| direction);
    Some(Item { rect, baseline, kind: Kind::Text(Text { size, direction, figures }), words })
}

fn boxes(marks: &[Mark]) -> Vec<Rect> {
    marks.iter().map(|mark| mark.rect).collect()
}

/// Whether a line may break on either side of a glyph. Korean has blanks to break at.
fn is_ideograph(text: &str) -> bool {
    text.chars().count() == 1
        && text.width() == 2
        && !('\u{AC00}'..='\u{D7A3}').contains(&text.chars().next().unwrap_or_default())
}

/// The way that most of a text's letters run. Figures are written the same way in every script.
fn direction(text: &str) -> Option<Direction> {
    let count = |classes: &[BidiClass]| text.chars().filter(|&letter| classes.contains(&bidi_class(letter))).count();
    match (count(&[BidiClass::R, BidiClass::AL]), count(&[BidiClass::L])) {
        (0, 0) => None,
        (leftwards, rightwards) if 2 * leftwards > rightwards => Some(Direction::RightToLeft),
        _ => Some(Direction::LeftToRight),
    }
}
