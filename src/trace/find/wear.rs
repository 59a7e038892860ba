//! Takes a page's phrases, and tells a scan or a photo of print from print that a program drew. A scan's letters are
//! too worn to be sure of its words, so layout treats them with more care.

use rustc_hash::FxHashMap;

use super::{components::Component, phrases::Phrase, script, specks::is_crumb};
use crate::scene::Direction;

/// Fewer letters than this need not repeat.
const FEWEST_LETTERS: usize = 100;
/// The share of letters that have a twin of the same size and ink. It measured under 24% in scans, over 30% in JPEG
/// copies of drawn pages, and over 45% in the pages themselves.
const TWINS_PERCENT: usize = 26;
/// Ideographs repeat far less than letters do.
const IDEOGRAPH_TWINS_PERCENT: usize = 10;
/// The share of components under half a capital each way. Chinese measured up to 39%, and faded print over 60%.
const CRUMBS_PERCENT: usize = 55;
/// The share of letters that stand on their baseline. Scans measured up to 81%, and drawn Latin over 88% even when its
/// picture has been scaled, which leaves no twins.
const LEVEL_PERCENT: usize = 85;

/// The share of a letter's rows at which its edge goes in or out for just that row.
const NOTCHES_PERCENT: usize = 3;

/// Whether the phrases look scanned. `capital` is the height of the usual text, in pixels.
pub fn is_worn(phrases: &[Phrase], capital: f64) -> bool {
    let (mut right_to_left, mut left_to_right) = (0, 0);
    for phrase in phrases {
        match script::direction(phrase) {
            Some((Direction::RightToLeft, _)) => right_to_left += phrase.components.len(),
            Some((Direction::LeftToRight, _)) => left_to_right += phrase.components.len(),
            None => {}
        }
    }
    if 2 * right_to_left > left_to_right {
        return is_ragged(phrases);
    }

    // A program draws a letter the same way each time, and a scanner never does.
    let (mut crumbs, mut letters, mut ideograph_parts) = (0, 0, 0);
    let mut shapes = FxHashMap::<_, usize>::default();
    for phrase in phrases {
        if script::is_ideographic(&phrase.components, phrase.baseline, phrase.height) {
            ideograph_parts += phrase.components.len();
        }
        for Component { rect, area, runs, .. } in &phrase.components {
            if is_crumb(*rect, capital) {
                crumbs += 1;
            } else {
                letters += 1;
                *shapes.entry((rect.width(), rect.height(), *area, runs.len())).or_default() += 1;
            }
        }
    }
    let twins: usize = shapes.into_values().filter(|&count| count > 1).sum();
    let components = crumbs + letters;
    let fewest_twins = if 2 * ideograph_parts > components { IDEOGRAPH_TWINS_PERCENT } else { TWINS_PERCENT };
    letters >= FEWEST_LETTERS
        && !is_level(phrases)
        && (100 * twins < fewest_twins * letters || 100 * crumbs > CRUMBS_PERCENT * components)
}

/// Joined letters have no twins and many dots, so only their edges can tell.
fn is_ragged(phrases: &[Phrase]) -> bool {
    let (mut rows, mut notches) = (0, 0);
    for component in phrases.iter().flat_map(|phrase| &phrase.components) {
        let edge: Vec<i32> = component.runs.chunk_by(|one, next| one.y == next.y).map(|row| row[0].x.start).collect();
        rows += edge.len();
        notches += edge.windows(3).filter(|three| three[0] == three[2] && three[0].abs_diff(three[1]) == 1).count();
    }
    100 * notches > NOTCHES_PERCENT * rows
}

/// Whether nearly all letters stand exactly on their baselines, as only drawn ones do.
fn is_level(phrases: &[Phrase]) -> bool {
    let (mut letters, mut level) = (0, 0);
    for phrase in phrases.iter().filter(|phrase| phrase.components.len() >= 6) {
        for letter in phrase.components.iter().filter(|component| 2 * component.rect.height() >= phrase.height) {
            letters += 1;
            level += usize::from((letter.rect.y.end - phrase.baseline).abs() <= phrase.height / 25);
        }
    }
    100 * level > LEVEL_PERCENT * letters
}
