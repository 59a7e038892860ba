//! Tells a number from a word: by its characters where they are known, and otherwise by the boxes of its marks.

use crate::rect::Rect;

/// Capital heights in the longest number, which is about "USD 1,234,567.00".
pub const LONGEST: i32 = 14;

/// How much of a phrase is a number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Figures {
    None,
    /// A short phrase with no small letters: a number, a date, or a word in capitals.
    Perhaps,
    /// It has a point or a comma, and two or three figures after it.
    Amount,
}

/// What a phrase is, if it is short enough to be a number.
pub fn by_text(text: &str) -> Figures {
    let small_letters = text.chars().filter(|letter| letter.is_alphabetic() && !letter.is_uppercase()).count();
    if is_amount(text) {
        Figures::Amount
    } else if small_letters <= 2 && text.chars().any(|letter| letter.is_numeric() || letter.is_uppercase()) {
        Figures::Perhaps
    } else {
        Figures::None
    }
}

/// Whether a text has a number with two or three decimals.
pub fn is_amount(text: &str) -> bool {
    let sign = |letter: char| match letter {
        _ if letter.is_numeric() => b'0',
        '.' | ',' | '\u{66B}' => b'.',
        _ => b' ',
    };
    ends_in_decimals(&text.chars().map(sign).collect::<Vec<_>>())
}

fn ends_in_decimals(signs: &[u8]) -> bool {
    let has_decimals = |number: &[u8]| number.ends_with(b"0.00") || number.ends_with(b"0.000");
    signs.split(|&sign| sign == b' ').any(has_decimals)
}

/// What a phrase is, from its marks, which are in order from the left. `height` is that of its tall letters.
pub fn by_shape(marks: &[Rect], baseline: i32, height: i32) -> Figures {
    let letters = || marks.iter().filter(|mark| 20 * mark.height() >= 9 * height);
    let small_letters = letters().filter(|&&mark| !is_tall(mark, baseline, height)).count();
    if Rect::around(marks.iter().copied()).is_none_or(|all| all.width() > LONGEST * height) {
        Figures::None
    } else if has_decimals(marks, baseline, height) {
        Figures::Amount
    } else if small_letters > 2 || small_letters == letters().count() {
        Figures::None
    } else {
        Figures::Perhaps
    }
}

/// Whether a letter is as tall as the capitals, which are `height` tall.
pub fn is_tall(letter: Rect, baseline: i32, height: i32) -> bool {
    6 * (baseline - letter.y.start) >= 5 * height
}

/// Whether there is a figure, a point and two or three figures, and then no other figure or point close by.
pub fn has_decimals(marks: &[Rect], baseline: i32, height: i32) -> bool {
    let sign = |mark: &Rect| match *mark {
        rect if is_tall(rect, baseline, height) && 2 * rect.height() > height => b'0',
        rect if 3 * (baseline - rect.y.start) <= height && 2 * rect.width() <= height => b'.',
        _ => b' ',
    };
    let mut signs = Vec::new();
    for (index, mark) in marks.iter().enumerate() {
        let is_apart = index > 0 && 3 * (mark.x.start - marks[index - 1].x.end) > height;
        signs.extend((is_apart && signs.ends_with(b".00")).then_some(b' '));
        signs.push(sign(mark));
    }
    ends_in_decimals(&signs)
}
