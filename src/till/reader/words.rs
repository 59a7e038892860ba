//! Finds where a line that is too long can be broken between its words.
//!
//! A printer breaks it at the last cell. That is only right on the printer that the till was set up for: anywhere
//! else it would split a word or a figure that the till's owner has never seen split.

use crate::till::line::{Element, Letter};

/// Whether elements have a gap of two cells between them, as the columns of a table do.
pub fn has_columns(elements: &[Element]) -> bool {
    let inked = elements.iter().filter(|element| !element.is_blank()).map(|element| element.rect().x);
    inked.clone().zip(inked.skip(1)).any(|(one, next)| next.start - one.end >= 2 * one.length())
}

/// Whether an element is the blank between two words, which may be underlined or reversed.
pub fn is_space(element: &Element) -> bool {
    text(element) == " "
}

/// How many of a line's elements stay in it, and how many come before the last word, which starts the next.
pub fn last_break(elements: &[Element]) -> Option<(usize, usize)> {
    let start = (0..elements.len()).rfind(|&index| ends_in_new_word(&elements[..=index]))?;
    let kept = elements[..start].iter().rposition(|element| !is_space(element))? + 1;
    Some((kept, start))
}

/// Whether the last of `elements` is the first letter of a word.
fn ends_in_new_word(elements: &[Element]) -> bool {
    match elements {
        [.., first] if is_space(first) => false,
        // A blank may group the digits of one number.
        [.., before, _, first] if is_digit(before) && is_digit(first) => false,
        [.., last, first] => is_space(last) || is_wide(last) || is_wide(first),
        _ => false,
    }
}

fn is_digit(element: &Element) -> bool {
    text(element).starts_with(|letter: char| letter.is_ascii_digit())
}

fn is_wide(element: &Element) -> bool {
    element.as_letter().is_some_and(|letter| letter.cells > 1)
}

fn text(element: &Element) -> &str {
    element.as_letter().and_then(Letter::text).unwrap_or_default()
}
