//! Tells a number from a word. It takes a phrase's characters where they are known, and otherwise the boxes of its
//! glyphs, and says how surely the phrase is a number. Tracing and layout need that to find the columns of a table, and
//! to keep an amount with its item.

use crate::rect::Rect;

/// Capital heights in the longest number, which is about "USD 1,234,567.00".
pub const LONGEST: i32 = 14;
/// Letters in a currency's code or a unit, such as "USD" or "pcs".
pub const LONGEST_UNIT: usize = 3;
/// What ends a label, in Latin and in ideographic text.
pub const COLONS: [char; 2] = [':', '：'];

/// How much of a phrase is a number.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Figures {
    None,
    /// Its characters are not known, and its shapes are those of a number, a date, or a word in capitals.
    Perhaps,
    /// A count, a date or a price, perhaps with a unit or a currency.
    Number,
    /// It has a point or a comma, and two or three figures after it.
    Amount,
}

/// Says from its characters how much of a number a phrase is. A name with a number in it, or a label with its value, is
/// no number.
pub fn by_text(text: &str) -> Figures {
    let Some(first) = text.find(char::is_numeric) else { return Figures::None };
    let count = |text: &str, is_counted: fn(char) -> bool| text.chars().filter(|&letter| is_counted(letter)).count();
    let (before, rest) = text.split_at(first);
    let words = text.split(' ').filter(|word| count(word, char::is_alphabetic) > 1 && !word.contains(char::is_numeric));
    let words = words.count();
    if count(before, char::is_alphabetic) > LONGEST_UNIT || before.contains(COLONS) || text.ends_with(COLONS) {
        Figures::None
    } else if rest.split(char::is_alphabetic).next().is_some_and(is_amount) {
        Figures::Amount
    } else if words < 2 && count(text, char::is_alphabetic) <= count(text, char::is_numeric) + LONGEST_UNIT {
        Figures::Number
    } else {
        Figures::None
    }
}

/// Whether a text has a number with two or three decimals.
fn is_amount(text: &str) -> bool {
    let mut signs = Vec::new();
    for letter in text.chars() {
        signs.push(match letter {
            _ if letter.is_numeric() => b'0',
            '.' | ',' | '\u{66B}' => b'.',
            _ => b' ',
        });
    }
    ends_in_decimals(&signs)
}

/// Whether any number in `signs` ends in two or three decimals. A digit is `0`, a point is `.`, and all else is a
/// blank.
fn ends_in_decimals(signs: &[u8]) -> bool {
    signs.split(|&sign| sign == b' ').any(|number| number.ends_with(b"0.00") || number.ends_with(b"0.000"))
}

/// Says how much of a number a phrase is from the boxes of its glyphs, in order from the left. `height` is that of its
/// tall letters. The answer is never `Number`, as shapes cannot tell digits from capitals.
pub fn by_shape(glyphs: &[Rect], baseline: i32, height: i32) -> Figures {
    let letters = || glyphs.iter().filter(|glyph| 20 * glyph.height() >= 9 * height);
    let small_letters = letters().filter(|&&glyph| !is_tall(glyph, baseline, height)).count();
    if Rect::around(glyphs.iter().copied()).is_none_or(|all| all.width() > LONGEST * height) {
        return Figures::None;
    }
    if has_decimals(glyphs, baseline, height) {
        return Figures::Amount;
    }
    if small_letters > 2 || small_letters == letters().count() {
        return Figures::None;
    }
    // No digit has a combining mark over it or under it, and most words of Thai do.
    for pair in glyphs.windows(2) {
        let (one, next) = (pair[0], pair[1]);
        let is_stacked = one.y.overlap(next.y) <= 0 && 2 * one.x.overlap(next.x) > one.width().min(next.width());
        if is_stacked && 2 * one.height().max(next.height()) > height {
            return Figures::None;
        }
    }
    Figures::Perhaps
}

/// Whether a letter is as tall as the capitals, which are `height` tall.
pub fn is_tall(letter: Rect, baseline: i32, height: i32) -> bool {
    6 * (baseline - letter.y.start) >= 5 * height
}

/// Whether the boxes of some glyphs, from the left, show a digit, a point and two or three digits, with no other digit
/// or point close after them. `height` is that of the capitals.
pub fn has_decimals(glyphs: &[Rect], baseline: i32, height: i32) -> bool {
    let mut signs = Vec::new();
    for (index, glyph) in glyphs.iter().enumerate() {
        let is_apart = index > 0 && 3 * (glyph.x.start - glyphs[index - 1].x.end) > height;
        signs.extend((is_apart && signs.ends_with(b".00")).then_some(b' '));
        signs.push(match *glyph {
            rect if is_tall(rect, baseline, height) && 2 * rect.height() > height => b'0',
            // What starts below the line is a vowel of Thai.
            rect if (1..=height / 3).contains(&(baseline - rect.y.start)) && 2 * rect.width() <= height => b'.',
            _ => b' ',
        });
    }
    ends_in_decimals(&signs)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn letters_of_one_height_are_no_figures_if_one_has_a_mark_over_it() {
        let glyph = |x: i32, top: i32, bottom: i32| {
            Rect::nearest(kurbo::Rect::new(0.0, top.into(), 12.0, bottom.into()) + kurbo::Vec2::new(x.into(), 0.0))
        };
        let mut glyphs = vec![glyph(0, 10, 30), glyph(15, 10, 30), glyph(30, 10, 30)];
        assert!(by_shape(&glyphs, 30, 20) == Figures::Perhaps);
        glyphs.push(glyph(31, 2, 8));
        assert!(by_shape(&glyphs, 30, 20) == Figures::None);
    }

    #[test]
    fn values_are_told_from_names_and_labels() {
        for amount in ["3.40", "USD 1,204.50", "1 245,00 €", "12.50 each", "-0.99", "٣٫٥٠"] {
            assert!(by_text(amount) == Figures::Amount, "{amount}");
        }
        for number in ["8", "20%", "3 pcs", "2026-03-14", "¥1200", "14 Mar 2026"] {
            assert!(by_text(number) == Figures::Number, "{number}");
        }
        for words in [
            "TOTAL",
            "Rye loaf 800",
            "No: 4471",
            "12 Chandlers Passage",
            "Paid 24.00",
            "10% VAT:",
            "Tax 15% on 112.90",
            "123 Mill St,",
        ] {
            assert!(by_text(words) == Figures::None, "{words}");
        }
    }
}
