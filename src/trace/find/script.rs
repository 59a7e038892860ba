//! Takes a phrase, and tells from its shapes alone how large its type is, where its words end and which way it is read.
//! Traced print has no Unicode, and layout needs these facts to wrap and align it.
//!
//! Lengths are in heights of the phrase's tall letters.

use std::ops::Range;

use super::{Word, components::Component, phrases::Phrase};
use crate::{
    figures::{self, Figures, has_decimals, is_tall},
    rect::{Rect, Span, percentile},
    scene::Direction,
};

/// The narrowest blank, which is Times's. To miss a blank is harmless, and to invent one could split a word.
const NARROWEST_BLANK: f64 = 0.33;
/// Figures all take the same room, so there is this much white between two ones, or a one and a point.
const BETWEEN_NARROW_FIGURES: f64 = 0.56;
/// From the middle of one figure to the next, at most.
const FIGURE_PITCH: f64 = 0.98;
/// Strokes that a line down through the ink crosses, on average: 2 for Korean and 2.8 for Chinese. Latin has about 1.7.
const IDEOGRAPH_STROKES: f64 = 1.95;
/// Some Latin words and numbers cross as many. But more than this share of their components stands on the baseline.
const IDEOGRAPH_ALIGNED_PERCENT: usize = 55;
/// A shorter run of ideographs is a name or a label, and stays whole.
const LONGEST_UNBROKEN: i32 = 4;
/// An ideograph needs more dots than a capital. This is the height of a capital that is as easy to read.
const IDEOGRAPH_AS_CAPITAL: f64 = 0.78;
/// The fullest row of Arabic, along its baseline, over the fullest above it. Latin has a second along the top of its
/// small letters, and stays below this range. Within it the script is in doubt.
const CURSIVE_PEAK: Range<f64> = 1.6..2.0;
/// Most Hebrew letters are a stroke along the top and down the right, and few are closed. The lean is the share of ink
/// top right, less that bottom left, less a part of the share of closed letters. In six fonts, Latin and Cyrillic
/// measured under 0.03 and Hebrew over 0.1.
const HEBREW_LEAN: Range<f64> = 0.03..0.07;
const CLOSED_WEIGHT: f64 = 0.25;
/// The usual width of Hebrew letters, as a share of their height.
const HEBREW_WIDTH_PERCENT: i32 = 68;
/// Fewer letters than this say nothing of the script.
const FEWEST_LETTERS: usize = 6;

fn share(phrase: &Phrase, share: f64) -> i32 {
    (share * f64::from(phrase.height)).round() as i32
}

fn letters(phrase: &Phrase) -> impl Iterator<Item = &Component> {
    phrase.components.iter().filter(|component| component.rect.height() >= share(phrase, 0.45))
}

/// The height in pixels of the phrase's capitals, or of capitals that are as easy to read as its ideographs.
pub fn size(phrase: &Phrase) -> f64 {
    f64::from(phrase.height)
        * if is_ideographic(&phrase.components, phrase.baseline, phrase.height) { IDEOGRAPH_AS_CAPITAL } else { 1.0 }
}

/// Whether `components` look like Chinese, Japanese or Korean. `baseline` and `height` are those of their phrase.
pub fn is_ideographic(components: &[Component], baseline: i32, height: i32) -> bool {
    crosses_strokes(components, baseline, height, IDEOGRAPH_STROKES, IDEOGRAPH_ALIGNED_PERCENT)
}

/// The height of the figures that go with a page's `usual` text, if that text is mostly ideographs which were taken for
/// letters.
pub fn size_beside_ideographs(phrases: &[Phrase], usual: f64) -> Option<f64> {
    /// Latin and Thai cross up to 2.2 strokes. Numbers cross more, but then all their components stand on the baseline.
    const STROKES: f64 = 2.3;
    const ALIGNED_PERCENT: usize = 80;
    let (mut all, mut dense) = (0, 0);
    for phrase in phrases {
        all += phrase.components.len();
        if size(phrase) >= usual
            && crosses_strokes(&phrase.components, phrase.baseline, phrase.height, STROKES, ALIGNED_PERCENT)
        {
            dense += phrase.components.len();
        }
    }
    (2 * dense > all).then_some(IDEOGRAPH_AS_CAPITAL * usual)
}

/// Whether a line down through the ink crosses so many `strokes` on average, and under `aligned_percent` of the
/// components stand on the baseline.
fn crosses_strokes(components: &[Component], baseline: i32, height: i32, strokes: f64, aligned_percent: usize) -> bool {
    let columns: i32 =
        Span::merge(components.iter().map(|component| component.rect.x), 0).iter().map(|part| part.length()).sum();
    let parts = components.iter().filter(|component| 4 * component.rect.height().max(component.rect.width()) >= height);
    let aligned =
        parts.clone().filter(|component| (component.rect.y.end - baseline).abs() <= (height / 25).max(1)).count();
    columns >= 3 * height / 2
        && 100 * aligned < aligned_percent * parts.count()
        && components.iter().map(top_edge).sum::<i64>() as f64 >= strokes * f64::from(columns)
}

/// The pixels of a component that have white above them.
fn top_edge(component: &Component) -> i64 {
    let (mut covered, mut above) = (0, &component.runs[..0]);
    for row in component.runs.chunk_by(|a, b| a.y == b.y) {
        // A photograph's rows are not worth comparing run by run.
        covered += row.iter().flat_map(|run| above.iter().take(64).map(|it| it.x.overlap(run.x).max(0))).sum::<i32>();
        above = row;
    }
    component.area - i64::from(covered)
}

/// Which way the phrase is read, and about how many letters say so. `None` if it is too short, or in doubt.
pub fn direction(phrase: &Phrase) -> Option<(Direction, usize)> {
    let count = (phrase.rect.width() * 3 / (2 * phrase.height)) as usize;
    if count < FEWEST_LETTERS || phrase.components.len() < 3 {
        return None;
    }
    let is_ideographic = is_ideographic(&phrase.components, phrase.baseline, phrase.height);
    let (peak, lean) = (cursive_peak(phrase), if is_ideographic { 0.0 } else { hebrew_lean(phrase) });
    if peak >= CURSIVE_PEAK.end || lean >= HEBREW_LEAN.end {
        return Some((Direction::RightToLeft, count));
    }
    // Figures are written the same way in every script.
    let is_sure = peak < CURSIVE_PEAK.start && lean < HEBREW_LEAN.start && figures(phrase) == Figures::None;
    is_sure.then_some((Direction::LeftToRight, count))
}

/// The measure that [`CURSIVE_PEAK`] describes, or 0 if the letters are not joined.
fn cursive_peak(phrase: &Phrase) -> f64 {
    let mut rows = vec![0; phrase.rect.height() as usize];
    for run in phrase.components.iter().flat_map(|component| &component.runs) {
        rows[(run.y - phrase.rect.y.start) as usize] += run.x.length();
    }
    // The upper rows are those well above the stroke that joins the letters.
    let parting = (phrase.baseline - share(phrase, 0.4) - phrase.rect.y.start).clamp(0, rows.len() as i32);
    let (upper, lower) = rows.split_at(parting as usize);
    let fullest = |rows: &[i32]| f64::from(rows.iter().copied().max().unwrap_or(0).max(1));
    // An underline or a row of serifs is full too, but the letters on it are apart.
    let joined = letters(phrase)
        .filter(|component| component.rect.width() >= component.rect.height())
        .map(|component| component.rect.width());
    if 3 * joined.sum::<i32>() >= phrase.rect.width() { fullest(lower) / fullest(upper) } else { 0.0 }
}

/// The measure that [`HEBREW_LEAN`] describes.
fn hebrew_lean(phrase: &Phrase) -> f64 {
    let (mut count, mut closed, mut lean) = (0, 0, 0.0);
    for component in letters(phrase) {
        let (left, right) =
            (Span::new(i32::MIN / 2, component.rect.x.middle()), Span::new(component.rect.x.middle(), i32::MAX / 2));
        let mut top_right_less_bottom_left = 0;
        for run in &component.runs {
            if run.y < component.rect.y.middle() {
                top_right_less_bottom_left += run.x.overlap(right).max(0);
            } else {
                top_right_less_bottom_left -= run.x.overlap(left).max(0);
            }
        }
        lean += f64::from(top_right_less_bottom_left) / component.area as f64;
        (count, closed) = (count + 1, closed + usize::from(component.holes > 0));
    }
    // Ones, twos and slashes lean the same way, but are narrower.
    let width = percentile(letters(phrase).map(|component| 100 * component.rect.width() / component.rect.height()), 60);
    let lean = (lean - CLOSED_WEIGHT * closed as f64) / count.max(1) as f64;
    if width >= Some(HEBREW_WIDTH_PERCENT) && count >= FEWEST_LETTERS { lean } else { lean.min(HEBREW_LEAN.start) }
}

/// How surely the phrase is a number, going by its shapes.
pub fn figures(phrase: &Phrase) -> Figures {
    figures::by_shape(&boxes(&phrase.components), phrase.baseline, phrase.height)
}

fn boxes(components: &[Component]) -> Vec<Rect> {
    components.iter().map(|component| component.rect).collect()
}

/// Whether all the phrase's letters reach its full height. Points and other small signs do not count.
pub fn is_of_one_height(phrase: &Phrase) -> bool {
    letters(phrase).all(|component| is_tall(component.rect, phrase.baseline, phrase.height))
}

/// The phrase's words from the left. Each ideograph is one, as a line may break after any.
pub fn words(phrase: Phrase) -> Vec<Word> {
    let letters = Span::merge(phrase.components.iter().map(|component| component.rect.x), 0);
    let ends = word_ends(&letters, &phrase);
    let (baseline, height, mut words) = (phrase.baseline, phrase.height, Vec::new());
    for components in split(phrase.components, &ends) {
        let length = Rect::around(components.iter().map(|component| component.rect)).map_or(0, Rect::width);
        if length > LONGEST_UNBROKEN * height && is_ideographic(&components, baseline, height) {
            let ends = ideograph_ends(&components, height);
            words.extend(split(components, &ends).into_iter().filter_map(Word::new));
        } else {
            words.extend(Word::new(components));
        }
    }
    words
}

fn split(components: Vec<Component>, ends: &[i32]) -> Vec<Vec<Component>> {
    let mut parts: Vec<Vec<Component>> = (0..=ends.len()).map(|_| Vec::new()).collect();
    for component in components {
        parts[ends.partition_point(|&end| end <= component.rect.x.start)].push(component);
    }
    parts
}

/// The column after each word but the last. `letters` are the stretches of columns that the phrase inks.
fn word_ends(letters: &[Span], phrase: &Phrase) -> Vec<i32> {
    let gaps = letters.windows(2).map(|pair| pair[1].start - pair[0].end);
    let steps = letters.windows(2).map(|pair| pair[1].middle() - pair[0].middle());

    // A typewriter's letters nearly all stand a whole number of pitches apart.
    let pitch = percentile(steps.clone(), 40).unwrap_or(1).max(1);
    let on_pitch = steps.clone().filter(|step| 7 * ((step + pitch / 2) % pitch - pitch / 2).abs() <= pitch);
    let is_typewriter = letters.len() >= 5 && 10 * on_pitch.count() >= 9 * (letters.len() - 1);

    // In other type a blank is much wider than the usual gap, but in joined-up writing most gaps are blanks.
    let is_joined = percentile(letters.iter().map(|letter| letter.length()), 70) > Some(share(phrase, 1.2));
    let usual_gap = if is_joined { 0 } else { percentile(gaps.clone(), 40).unwrap_or(0) };
    let least = share(phrase, NARROWEST_BLANK).max(2 * usual_gap).max(2);
    let usual_blank = percentile(gaps.clone().filter(|&gap| gap >= least), 50).unwrap_or(least);
    let narrowest_blank = least.max(usual_blank * 7 / 10).min(share(phrase, 0.9));

    let Phrase { ref components, baseline, height, .. } = *phrase;
    let first_of = |letter: Span| components.partition_point(|component| component.rect.x.start < letter.start);
    let mut ends = Vec::new();
    for (index, (gap, step)) in gaps.zip(steps).enumerate() {
        let pair = [letters[index], letters[index + 1]];
        let is_blank = if is_typewriter {
            2 * step > 3 * pitch && gap >= share(phrase, NARROWEST_BLANK)
        } else if gap < narrowest_blank {
            false
        } else {
            // Figures and narrow signs have more white around them than letters do.
            let are_narrow = pair.iter().all(|letter| letter.length() <= share(phrase, 0.42));
            let are_figures = step <= share(phrase, FIGURE_PITCH)
                && pair.iter().all(|&letter| is_tall(components[first_of(letter)].rect, baseline, height));
            !are_narrow && !are_figures || gap >= share(phrase, BETWEEN_NARROW_FIGURES)
        };
        if !is_blank {
            continue;
        }
        // In some fonts a decimal point has as much white after it as a blank.
        let after = letters.get(index + 3).map_or(components.len(), |&letter| first_of(letter));
        let follows_point =
            index > 0 && has_decimals(&boxes(&components[first_of(letters[index - 1])..after]), baseline, height);
        if !follows_point {
            ends.push(pair[0].end);
        }
    }
    ends
}

/// An ideograph can be in several parts, which together are about square.
fn ideograph_ends(components: &[Component], height: i32) -> Vec<i32> {
    let parts = Span::merge(components.iter().map(|component| component.rect.x), 0);
    let (mut ends, mut start) = (Vec::new(), parts[0].start);
    for pair in parts.windows(2) {
        let is_whole = |part: Span| 5 * part.length() >= 4 * height;
        // Figures and Latin letters among ideographs stay together.
        if 5 * (pair[1].end - start) > 6 * height && (is_whole(pair[0]) || is_whole(pair[1])) {
            ends.push(pair[0].end);
            start = pair[1].start;
        }
    }
    ends
}
