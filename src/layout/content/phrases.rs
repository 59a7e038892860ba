//! Takes a page's words, and gives its phrases: words that stand on one line with no more than a blank between them. A
//! phrase is what a cell or a line of a paragraph holds. Its words are cut wherever a line may break, in scripts
//! without blanks too.

use unicode_bidi::{BidiClass, bidi_class};
use unicode_width::UnicodeWidthStr;

use super::{
    Colon, InkPiece, Item, Kind, Rule, Text, Word, gutters,
    words::{self, RawWord},
};
use crate::{
    figures::{self, Figures},
    neighbours::Neighbours,
    rect::{Axis, Rect, Span, percentile},
    scene::Direction,
};

/// The tallest word of a line over its shortest.
const HEIGHT_RATIO: f64 = 2.4;
/// The widest blank, which is a typewriter's, in the heights of the capitals that it parts.
const BLANK: f64 = 1.35;
/// Ems, from pen to pen: the widest gap that may be no gutter, as in justified lines or after a typed sentence.
const LOOSE_BLANK: f64 = 2.0;
/// Capital heights: the white between two words in most fonts.
const USUAL_BLANK: f64 = 0.5;
/// In the heights of the usual capitals: the largest figure that can be a sign in a line, such as a bullet.
const LARGEST_SIGN: f64 = 1.8;
/// A shorter run of ideographs is a name or a label, and stays whole.
const LONGEST_UNBROKEN: usize = 4;
/// No line starts with one of these.
const CLOSING: &str = "、。，．：；！？）」』】》〉ー々";
/// Thai has no blanks between its words. A syllable surely starts at one of these vowels, and ends at one of those.
const THAI_LEADING: &str = "เแโใไ";
const THAI_CLOSING: &str = "ะำ";

/// Groups words into phrases, none of which crosses a vertical rule. Small `figures` that are signs in a line, such as
/// bullets, are removed and become words. `capital` is the usual height in steps.
pub fn group(words: Vec<RawWord>, figures: &mut Vec<Item>, rules: &[Rule], capital: f64) -> Vec<Item> {
    let (traced, mut stated): (Vec<RawWord>, Vec<RawWord>) = words.into_iter().partition(|word| word.traced.is_some());
    figures.retain_mut(|figure| {
        let is_small = f64::from(figure.rect.width().max(figure.rect.height())) <= LARGEST_SIGN * capital;
        let beside = stated.iter().find(|word| {
            word.core().y.has(figure.rect.y.middle())
                && f64::from(-word.rect.x.overlap(figure.rect.x)) <= BLANK * word.capital
        });
        let Some(line) = beside.filter(|_| is_small) else { return true };
        stated.push(RawWord::sign(std::mem::take(&mut figure.words[0].ink), figure.rect, line));
        false
    });

    // Chain each word to the next on its line.
    let vertical_rules: Vec<Rect> = rules.iter().filter(|rule| rule.axis == Axis::Down).map(|rule| rule.rect).collect();
    let cores: Vec<Rect> = stated.iter().map(RawWord::core).collect();
    let follows = |a: usize, b: usize| {
        let is_near =
            f64::from(-stated[a].pen.overlap(stated[b].pen)) <= LOOSE_BLANK * stated[a].size.min(stated[b].size);
        let (a, b) = (cores[a], cores[b]);
        let (short, tall) = (a.height().min(b.height()), a.height().max(b.height()));
        let between = Rect { x: Span::new(a.x.end - 1, b.x.start + 1), y: a.y };
        f64::from(tall) <= HEIGHT_RATIO * f64::from(short)
            && 2 * a.y.overlap(b.y) > short
            && is_near
            && !vertical_rules.iter().any(|side| side.meets(between))
    };
    let reach = |index: usize| ((LOOSE_BLANK + 0.5) * stated[index].size) as i32;
    let chains = Neighbours::new(&cores, (2.0 * capital).max(LEAST_BAND) as i32).chains(reach, follows);

    // Words of a chain that touch are one word. Traced words are in their lines already.
    let mut stated: Vec<Option<RawWord>> = stated.into_iter().map(Some).collect();
    let mut lines: Vec<Vec<RawWord>> = Vec::new();
    for chain in chains {
        let mut line: Vec<RawWord> = Vec::new();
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
    gutters::split(lines).into_iter().filter_map(phrase).collect()
}

/// Gives to their words the dots and accents that were traced as phrases of their own.
pub fn take_strays(phrases: &mut Vec<Item>, capital: f64) {
    /// Capital heights: the tallest dot or accent, and the furthest that it stands from its word's ink.
    const TALLEST: f64 = 0.45;
    const FURTHEST: f64 = 0.4;
    let strays = phrases.extract_if(.., |it| {
        it.as_text().is_some_and(|text| text.is_traced)
            && f64::from(it.rect.height().max(it.rect.width() / 2)) <= TALLEST * capital
    });
    let strays: Vec<Item> = strays.collect();
    let mut alone = Vec::new();
    for stray in strays {
        let middle = stray.rect.x.middle();
        let near = phrases
            .iter_mut()
            .filter(|it| it.rect.x.has(middle) && f64::from(-it.rect.y.overlap(stray.rect.y)) <= FURTHEST * capital);
        if let Some(owner) = near.max_by_key(|it| it.rect.y.overlap(stray.rect.y))
            && let Some(word) = owner.words.iter_mut().find(|word| word.rect.x.has(middle))
        {
            (owner.rect, word.rect) = (owner.rect.union(stray.rect), word.rect.union(stray.rect));
            word.ink.extend(stray.words.into_iter().flat_map(|word| word.ink));
            word.ink.sort_by_key(|piece| piece.rect.x.start);
        } else {
            alone.push(stray);
        }
    }
    phrases.extend(alone);
}

/// Steps: the least height of the bands in which neighbours are sought. Lower ones would be too many for a long page.
const LEAST_BAND: f64 = 24.0;

fn phrase(line: Vec<RawWord>) -> Option<Item> {
    let rect = Rect::around(line.iter().map(|word| word.rect))?;
    let &RawWord { baseline, capital: size, traced, tagged, .. } = line.iter().max_by_key(|word| word.ink.len())?;
    let figures = words::figures(&line);
    let gaps = line.windows(2).map(|pair| pair[1].rect.x.start - pair[0].rect.x.end);
    let blank = percentile(gaps, words::NARROW_PERCENTILE).map_or(USUAL_BLANK * size, f64::from);
    let (mut words, mut all) = (Vec::new(), String::new());
    for word in line {
        let whole = words::figures(std::slice::from_ref(&word));
        let letters = letters(word);
        all.extend(letters.iter().map(|(_, text)| &text[..]));
        let has_ideographs = letters.iter().filter(|(_, text)| is_ideograph(text)).count() > LONGEST_UNBROKEN;
        for part in letters.chunk_by(|before, after| stay_together(&before.1, &after.1, has_ideographs)) {
            let ink: Vec<InkPiece> = part.iter().flat_map(|(ink, _)| ink).cloned().collect();
            let text: String = part.iter().map(|(_, text)| &text[..]).collect();
            let figures = if part.len() == letters.len() { whole } else { figures::by_text(&text) };
            let rect = Rect::around(ink.iter().map(|piece| piece.rect))?;
            words.push(Word {
                rect,
                ink,
                figures,
                has_digit: text.contains(char::is_numeric),
                direction: direction(&text),
            });
        }
    }
    let direction = traced.map_or_else(|| direction(&all), |(_, direction)| direction);
    let end = if direction == Some(Direction::RightToLeft) { all.chars().next() } else { all.chars().last() };
    let colon = match end.is_some_and(|sign| figures::COLONS.contains(&sign)) {
        true => Colon::AtEnd,
        false if figures == Figures::None && all.contains(figures::COLONS) => Colon::Within,
        false => Colon::None,
    };
    Some(Item {
        rect,
        baseline,
        kind: Kind::Text(Text {
            size,
            direction,
            figures,
            blank,
            colon,
            tagged,
            is_traced: traced.is_some(),
            paint_order: None,
        }),
        words,
    })
}

/// Whether no line may break between two letters of a word. `has_ideographs` says that the word is a long run of those.
fn stay_together(before: &str, after: &str, has_ideographs: bool) -> bool {
    let is_by_ideograph = has_ideographs && (is_ideograph(before) || is_ideograph(after));
    let starts_syllable = after.starts_with(|it| THAI_LEADING.contains(it)) && before != after
        || before.ends_with(|it| THAI_CLOSING.contains(it));
    CLOSING.contains(after) || !is_by_ideograph && !starts_syllable
}

/// A word's letters from the left, each with the combining marks that stand over or under it, and its text.
fn letters(word: RawWord) -> Vec<(Vec<InkPiece>, String)> {
    let mut glyphs: Vec<(InkPiece, String)> = word.ink.into_iter().zip(word.texts).collect();
    // The parts of a sign keep the order that they are painted in.
    if glyphs.iter().all(|(_, text)| text != " ") {
        glyphs.sort_by_key(|(piece, _)| piece.rect.x.start);
    }
    let mut letters: Vec<(Vec<InkPiece>, String)> = Vec::new();
    for (piece, text) in glyphs {
        if let Some((ink, all)) = letters.last_mut()
            && let Some(last) = ink.last()
            && 2 * last.rect.x.overlap(piece.rect.x) > last.rect.width().min(piece.rect.width())
        {
            ink.push(piece);
            all.push_str(&text);
        } else {
            letters.push((vec![piece], text));
        }
    }
    letters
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
