//! Check 1: every visible item appears once, whole, inside the paper, and on top of nothing that it was not on before.
//! It takes a page's ink and text with their places, and gives a fault for whatever is lost, split, repeated, cut off
//! or overprinted.

use kurbo::{Affine, ParamCurve, PathSeg, Rect};
use rustc_hash::FxHashMap;

use super::{
    Check, Fault,
    ink::{self, InkPiece, PageInk},
    text::{Cell, Kind, Text},
};
use crate::{
    paint::Sheet,
    scene::{Area, Form, Ink, overlaps},
};

/// Dots by which rounding may take a piece of ink past the paper's edge, or into its neighbour.
const ROUNDING: f64 = 2.0;
/// Length over thickness of a rule or a bar, which may be drawn again at another length.
const SLENDERNESS: f64 = 8.0;
/// So many of one sign in a run are a typed rule.
const FEWEST_SIGNS: usize = 6;
/// A longer run of letters is a web address, and may be broken.
const LONGEST_WORD: usize = 30;
/// Two pieces collide if they share this much of the smaller's box. A tail may reach a little into the next line.
const COLLISION: f64 = 0.3;
/// Dots: the side of the squares that the paper is cut into, and the most pieces in one that are compared.
const SQUARE: f64 = 24.0;
const MOST_IN_A_SQUARE: usize = 64;
/// Lines: the headings of one table are no further apart than this.
const HEADING_LINES: usize = 4;

/// The faults of a page that is all under one transform. Only text that the paper's edge cuts can be wrong there.
pub fn of_whole(sheet: &Sheet, paper: usize) -> Vec<Fault> {
    let items = sheet.scene.items.iter().zip(sheet.placed);
    let text = items.filter(|(item, _)| item.as_run().is_some() && sheet.inks.of(item) == Ink::Black);
    text.filter_map(|(item, placed)| off_the_paper(item.bounds, placed.at, paper)).collect()
}

/// The faults of presence on a page that has been taken apart, for paper that is `paper` dots wide.
pub fn faults(ink: &PageInk, text: &Text, paper: usize) -> Vec<Fault> {
    let mut faults = Vec::new();
    let mut ems: Vec<f64> = text.words.iter().map(|word| word.em).collect();
    ems.sort_by(f64::total_cmp);
    let em = ems.get(ems.len() / 2).copied().unwrap_or(f64::INFINITY);
    for piece in &ink.all {
        if piece.places.is_empty() && piece.item.apart != Ink::White && !is_line_work(piece, ink, em) {
            faults.push(Check::Presence.fault("lose a mark", piece.from));
        }
        // A picture or a fill may be much larger than what its clip lets through, but `from` is only that.
        let seen = piece.from.intersect(piece.item.bounds);
        faults.extend(
            piece
                .places
                .iter()
                .find_map(|&at| off_the_paper(seen, at, paper).filter(|_| piece.item.apart != Ink::White)),
        );
    }
    for pair in ink.all.windows(2).filter(|pair| is_torn_off(&pair[0], &pair[1])) {
        faults.push(Check::Presence.fault("part a letter from its mark", pair[0].from.union(pair[1].from)));
    }
    for word in text.words.chunk_by(|_, next| next.is_broken_off) {
        let is_split = word.windows(2).any(|pair| is_break_in_a_word(&pair[0].text, &pair[1].text));
        if is_split && word.iter().map(|part| part.glyphs.len()).sum::<usize>() <= LONGEST_WORD {
            faults.push(Check::Presence.fault("split a word", word[0].from));
        }
    }
    faults.extend(repeats(text));
    faults.extend(collisions(ink));
    faults
}

/// Whether a break between two texts, which had no blank between them, falls inside a word or a number.
fn is_break_in_a_word(before: &str, after: &str) -> bool {
    let (Some(last), Some(first)) = (before.chars().last(), after.chars().next()) else { return false };
    let are_tied = [last, first].iter().all(|&sign| sign.is_ascii_alphanumeric() || sign == '.' || sign == ',');
    // A count may stand hard against its item's name.
    are_tied && !(last.is_alphabetic() && first.is_numeric())
}

fn off_the_paper(from: Rect, at: Affine, paper: usize) -> Option<Fault> {
    let to = at.transform_rect_bbox(from);
    (to.x0 < -ROUNDING || to.x1 > paper as f64 + ROUNDING).then(|| Check::Presence.fault("run off the paper", from))
}

/// Whether a piece of ink is a rule, a dash of one, or a frame. Those say nothing, and are drawn again to fit.
fn is_line_work(piece: &InkPiece, ink: &PageInk, em: f64) -> bool {
    let size = piece.from.size();
    match (&piece.item.form, piece.glyph) {
        (_, Some(letter)) => {
            let alike = letter.run.glyphs.iter().filter(|glyph| glyph.shape == letter.glyph.shape);
            !ink.scene.shape(letter.glyph).text.chars().any(char::is_alphanumeric)
                && alike.take(FEWEST_SIGNS).count() == FEWEST_SIGNS
        }
        (Form::Rule(_), _) => true,
        _ if size.max_side() >= SLENDERNESS * size.min_side() || size.min_side() <= em / 2.0 => true,
        (Form::Fill(Area::Path(path, _)), _) => {
            // At least half of a frame's outline runs straight across or down.
            let (mut square, mut all) = (0.0, 0.0);
            for part in path.segments() {
                let (way, length) = (part.end() - part.start(), part.start().distance(part.end()));
                if matches!(part, PathSeg::Line(_)) && SLENDERNESS * way.x.abs().min(way.y.abs()) <= way.length() {
                    square += length;
                }
                all += length;
            }
            2.0 * square >= all
        }
        _ => false,
    }
}

/// Whether two glyphs of a run stood one over the other, as a letter and its accent do, and no longer do.
fn is_torn_off(one: &InkPiece, next: &InkPiece) -> bool {
    let (Some(letter), Some(&at), Some(&next_at)) = (one.glyph, one.places.first(), next.places.first()) else {
        return false;
    };
    let moved = (at * next.from.center()).distance(next_at * next.from.center()) / at.determinant().abs().sqrt();
    std::ptr::eq(one.item, next.item)
        && (one.from.center().y - next.from.center().y).abs() < letter.run.size
        && ink::overlap_across(one.from, next.from) > one.from.width().min(next.from.width()) / 2.0
        && moved > letter.run.size / 2.0
}

/// A fault for each wrong repeat. Only a table's headings may print more than once, and there are several of those.
fn repeats(text: &Text) -> Vec<Fault> {
    let repeated: Vec<&Cell> =
        text.cells.iter().filter(|cell| text.words_of(cell).iter().any(|word| word.places.len() > 1)).collect();
    let mut faults = Vec::new();
    for cells in repeated.chunk_by(|one, next| next.line - one.line <= HEADING_LINES) {
        let mut on_their_lines = cells.iter().flat_map(|cell| text.line_of(cell));
        if cells.len() < 2 || on_their_lines.any(|cell| cell.kind == Kind::Amount) {
            faults.push(Check::Presence.fault("print something twice", cells[0].from));
        }
    }
    faults
}

/// A fault for each piece of ink that lands on another that it did not touch on the page.
fn collisions(ink: &PageInk) -> Vec<Fault> {
    let (mut squares, mut faults) = (FxHashMap::<(i32, i32), Vec<(&InkPiece, Affine, Rect)>>::default(), Vec::new());
    for piece in ink.all.iter().filter(|piece| piece.item.apart != Ink::White) {
        for &at in &piece.places {
            let to = at.transform_rect_bbox(piece.from.intersect(piece.item.bounds));
            // Only pieces that share a square of the paper are compared.
            let along = |start: f64, end: f64| (start / SQUARE).floor() as i32..=(end / SQUARE).floor() as i32;
            let mut hit = None;
            for square in along(to.y0, to.y1).flat_map(|y| along(to.x0, to.x1).map(move |x| (x, y))) {
                let others = squares.entry(square).or_default();
                for &(other, other_at, other_to) in others.iter() {
                    let shared = to.intersect(other_to);
                    if other_at != at
                        && shared.size().min_side() > ROUNDING
                        && shared.area() > COLLISION * to.area().min(other_to.area())
                        && !overlaps(piece.from, other.from)
                    {
                        hit = hit.or(Some(other.from));
                        break;
                    }
                }
                if others.len() < MOST_IN_A_SQUARE {
                    others.push((piece, at, to));
                }
            }
            faults
                .extend(hit.map(|other| Check::Presence.fault("print one thing on another", piece.from.union(other))));
        }
    }
    faults
}
