//! Check 3: reading order holds, and items that were apart have not run together. It takes a page's text with the place
//! of each word, and gives a fault for each pair of words or lines that would be misread. Lengths are in ems.

use super::{
    Check, Fault,
    ink::{self, PageInk},
    text::{Cell, Kind, Position, Text, Word},
};
use crate::scene::Direction;

/// The least white between two words, and between two figures that must not read as one.
const LEAST_BLANK: f64 = 0.12;
const LEAST_GUTTER: f64 = 0.55;
/// Words that were nearer than that on the page may keep this share of the gap that they had.
const KEPT_SHARE: f64 = 0.6;
/// Cells whose edges or middles are this near are in one column, and follow each other if their lines are this near.
const ALIGNED: f64 = 0.3;
const WIDEST_LEADING: f64 = 3.0;

/// The faults of order on a page that has been taken apart.
pub fn faults(ink: &PageInk, text: &Text) -> Vec<Fault> {
    let mut faults = Vec::new();
    for pair in text.words.windows(2) {
        let (left, right) = (&pair[0], &pair[1]);
        if text.cells[left.cell].line == text.cells[right.cell].line && is_out_of_turn(left, right) {
            faults.push(Check::Order.fault("change the order of words", left.from.union(right.from)));
        }
    }
    let on_paper = text.on_paper();
    for cell in text.cells.iter().filter(|cell| text.copies(cell) == 1) {
        let Some(above) = cell_above(cell, text) else { continue };
        if text.position(cell, 0).is_above(&text.position(above, 0)) {
            faults.push(Check::Order.fault("change the order of lines", cell.from.union(above.from)));
        } else if cell.is_painted_after(above) && has_intruder(above, cell, text, &on_paper) {
            faults.push(Check::Order.fault("put another block between two lines", cell.from.union(above.from)));
        }
    }
    faults.extend(run_together(ink, text));
    faults
}

/// Whether two words that were side by side on the page would be read in the wrong order on the paper.
fn is_out_of_turn(left: &Word, right: &Word) -> bool {
    let (one, other) = (left.position(0), right.position(0));
    if left.places.len() != right.places.len() {
        return false;
    } else if one.is_level_with(&other) {
        let is_mixed = left.direction() != right.direction() && left.cell == right.cell;
        return !is_mixed && other.rect.x1 < one.rect.x0;
    }
    match left.direction().filter(|_| left.cell == right.cell && left.direction() == right.direction()) {
        Some(Direction::LeftToRight) => other.is_above(&one),
        Some(Direction::RightToLeft) => one.is_above(&other),
        None => false,
    }
}

/// Whether something from further down the page has come between two lines of one block.
fn has_intruder(above: &Cell, below: &Cell, text: &Text, on_paper: &[(&Cell, Position)]) -> bool {
    let (top, bottom) = (text.position(above, 0), text.position(below, 0));
    let after = &on_paper[on_paper.partition_point(|(_, position)| !top.is_above(position))..];
    after
        .iter()
        .take_while(|(_, position)| position.is_above(&bottom))
        .any(|(other, position)| other.from.y0 > below.from.y1 && ink::overlap_across(position.rect, bottom.rect) > 0.0)
}

/// The cell above `cell` in its column. A table's headings are left out, as each may move to its own figure.
fn cell_above<'a>(cell: &Cell, text: &'a Text) -> Option<&'a Cell> {
    let Word { em, baseline, .. } = text.words_of(cell)[0];
    for line in text.lines[..cell.line].iter().rev() {
        let cells = &text.cells[line.clone()];
        let is_near = baseline - text.words_of(&cells[0])[0].baseline <= WIDEST_LEADING * em;
        if !is_near {
            break;
        }
        if let Some(above) = cells.iter().find(|other| ink::is_aligned(cell.from, other.from, ALIGNED * em)) {
            let is_heading = cells.len() > 2 && cells.iter().all(|cell| cell.kind == Kind::Words);
            return (text.copies(above) == 1 && !is_heading).then_some(above);
        }
    }
    None
}

/// A fault for each two words that stand so close on the paper that they would be read as one.
fn run_together(ink: &PageInk, text: &Text) -> Vec<Fault> {
    let mut placed: Vec<(&Word, Position)> = Vec::new();
    for word in &text.words {
        placed.extend((0..word.places.len()).map(|copy| (word, word.position(copy))));
    }
    placed.sort_by(|one, other| one.1.baseline.total_cmp(&other.1.baseline));
    let mut faults = Vec::new();
    for line in placed.chunk_by_mut(|one, next| next.1.baseline - one.1.baseline < 1.0) {
        line.sort_by(|one, other| one.1.rect.x0.total_cmp(&other.1.rect.x0));
        for pair in line.windows(2) {
            let ((left, one), (right, other)) = (pair[0], pair[1]);
            let cells = [left, right].map(|word| &text.cells[word.cell]);
            let is_one_line = cells[0].line == cells[1].line;
            let are_figures = left.text.ends_with(char::is_numeric) && right.text.starts_with(char::is_numeric);
            let needs_gutter = left.cell != right.cell && (are_figures || is_one_line && cells[1].kind > Kind::Words);
            let had = -ink::overlap_across(left.from, right.from) / left.em;
            let least = if needs_gutter { LEAST_GUTTER } else { LEAST_BLANK };
            let least =
                if is_one_line || left.places[0] == right.places[0] { least.min(KEPT_SHARE * had) } else { least };
            // Words are put on whole dots.
            let is_too_near = other.rect.x0 - one.rect.x1 + 1.0 < least * one.em.min(other.em) && had > 0.0
                || !is_one_line && are_figures && other.rect.x0 - one.rect.x1 < least * one.em;
            if is_too_near && !ink::is_ruled_between(&ink.placed_vertical_rules, one.rect, other.rect) {
                faults.push(Check::Order.fault("run two things together", left.from.union(right.from)));
            }
        }
    }
    faults
}
