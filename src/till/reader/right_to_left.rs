//! Joins the letters of a right-to-left phrase into one element, which is then shaped and drawn as a whole.
//!
//! No printer does this. It is for text that cannot have been prepared for one: Arabic in its unjoined forms, and
//! UTF-8.

use unicode_bidi::{BidiClass, bidi_class};

use crate::till::line::{Element, Face, Letter, Look};

/// Whether a letter is of Arabic, Hebrew or another script that runs that way.
pub fn is_right_to_left(letter: char) -> bool {
    matches!(bidi_class(letter), BidiClass::R | BidiClass::AL)
}

/// Whether it is an Arabic letter that has yet to be given its joined form.
pub fn joins(letter: char) -> bool {
    ('\u{621}'..='\u{6D3}').contains(&letter) && letter.is_alphabetic()
}

/// Makes one element of each right-to-left phrase, with the cells that its letters had. Two blanks part a receipt's
/// fields, as in plain text.
pub fn join(elements: Vec<Element>) -> Vec<Element> {
    let (mut joined, mut rest) = (Vec::new(), &elements[..]);
    while let Some(first) = rest.first() {
        let field = 1 + rest.windows(2).take_while(|pair| starts_phrase(first) && runs_on(&pair[0], &pair[1])).count();
        let count = rest[..field].iter().rposition(starts_phrase).unwrap_or(0) + 1;
        let mut phrase = first.clone();
        if let (Look::Letter(letter), 2..) = (&mut phrase.look, count) {
            letter.face = Face::Text(rest[..count].iter().filter_map(text).collect());
            letter.cells = rest[..count].iter().filter_map(Element::as_letter).map(|letter| letter.cells).sum();
        }
        joined.push(phrase);
        rest = &rest[count..];
    }
    joined
}

fn starts_phrase(element: &Element) -> bool {
    text(element).is_some_and(|text| text.starts_with(is_right_to_left))
}

fn text(element: &Element) -> Option<&str> {
    element.as_letter().filter(|_| element.quarter_turns == 0).and_then(Letter::text)
}

fn runs_on(element: &Element, next: &Element) -> bool {
    text(next).is_some()
        && element.font_and_style() == next.font_and_style()
        && element.rect().x.end == next.x
        && [text(element), text(next)] != [Some(" "); 2]
}
