//! Takes a page's phrases, and removes the specks between its lines. Dust leaves those in a scan, and so do the
//! crossings of a grid that is too faint to keep. Left in, a speck joins the two rows that it lies between.

use super::phrases::Phrase;
use crate::rect::Rect;

/// Capital heights: how far an accent can stand from its word.
const ACCENT_REACH: f64 = 0.5;
/// Capital heights: with print this near both above and below, a dot is no part of a drawing.
const LINE_REACH: f64 = 1.5;

/// `capital` is the height of the page's usual text, in pixels.
pub fn remove(phrases: &mut Vec<Phrase>, capital: f64) {
    let print: Vec<Rect> = phrases.iter().map(|phrase| phrase.rect).filter(|&rect| !is_crumb(rect, capital)).collect();
    phrases.retain(|phrase| !is_crumb(phrase.rect, capital) || !is_between_lines(phrase.rect, &print, capital));
}

/// Whether some ink is under half a capital each way, and so is no letter.
pub fn is_crumb(ink: Rect, capital: f64) -> bool {
    2.0 * f64::from(ink.width().max(ink.height())) < capital
}

/// A point or a dash is on a line of print, and an accent is close over or under a word. A speck is neither.
fn is_between_lines(crumb: Rect, print: &[Rect], capital: f64) -> bool {
    let as_accent = Rect { x: crumb.x, y: crumb.y.grown((ACCENT_REACH * capital) as i32) };
    let (row, near) = (crumb.y.middle(), crumb.y.grown((LINE_REACH * capital) as i32));
    let (mut has_line_above, mut has_line_below) = (false, false);
    for phrase in print.iter().filter(|phrase| phrase.y.overlap(near) > 0) {
        if phrase.y.has(row) || phrase.meets(as_accent) {
            return false;
        }
        has_line_above |= phrase.y.start < row;
        has_line_below |= phrase.y.start > row;
    }
    has_line_above && has_line_below
}
