//! Check 2: the items of one row stay in one row or record, and each stays under or beside its own heading. It takes a
//! page's text with the place of each word, and works out each number's label and heading from the page. It gives a
//! fault wherever the paper would suggest another label or heading, as a price would then be misread.

use std::ops::Range;

use kurbo::Rect;

use super::{
    Check, Fault,
    ink::{self, is_aligned, overlap_across},
    text::{Cell, Kind, Position, Text},
};
use crate::{figures::COLONS, scene::Direction};

/// A column ends at so many lines with nothing in it, or at so many ems with no line at all.
const MOST_LINES_BETWEEN: usize = 16;
const WIDEST_GAP: f64 = 5.0;
/// Ems: the first line of a heading ends no further above its last.
const HEADING_LEADING: f64 = 3.0;

/// What a number had around it on the page. Each is the index of a cell.
#[derive(Clone, Copy, Default)]
struct Context {
    /// The words on its own line that say what it is.
    label: Option<usize>,
    /// The number before it in its column.
    above: Option<usize>,
    heading: Option<usize>,
}

/// The faults of rows and headings on a page that has been taken apart. `vertical_rules` are those on the page.
pub fn faults(text: &Text, vertical_rules: &[Rect]) -> Vec<Fault> {
    let numbers =
        || text.cells.iter().enumerate().filter(|(_, cell)| cell.kind > Kind::Words && text.copies(cell) == 1);
    let mut baselines: Vec<f64> = numbers().map(|(_, cell)| text.position(cell, 0).baseline).collect();
    baselines.sort_by(f64::total_cmp);
    let on_paper = text.on_paper();
    let (mut contexts, mut faults) = (vec![Context::default(); text.cells.len()], Vec::new());
    for (index, cell) in numbers() {
        let context = Context::of(index, text, &contexts, vertical_rules);
        contexts[index] = context;
        if let Some((label, above)) = context.label.zip(context.above)
            && let Some(label_above) = contexts[above].label
        {
            let cells = [label_above, above, label, index].map(|index| &text.cells[index]);
            let [label_above, above, label, own] = cells.map(|cell| text.position(cell, 0));
            if !(above.is_above(&label) && above.is_above(&own) && label_above.is_above(&own)) {
                let place = cells.iter().fold(cell.from, |all, cell| all.union(cell.from));
                faults.push(Check::Rows.fault("part a figure from its row", place));
            }
        }
        if let Some(heading) = context.heading.map(|heading| &text.cells[heading])
            && (is_beside_another_heading(cell, heading, text, &on_paper)
                || !is_by_its_heading(cell, heading, text, &baselines)
                    && !is_explained_by_its_label(cell, heading, context, text))
        {
            faults.push(Check::Rows.fault("put a figure under the wrong heading", cell.from.union(heading.from)));
        }
    }
    faults.extend(text.lines.windows(2).filter_map(|pair| parted_pair(&pair[0], &pair[1], text, vertical_rules)));
    faults
}

/// The fault, if any, of two lines that the file paints as rows, each a name and its value. The value need not be a
/// number.
fn parted_pair(upper: &Range<usize>, lower: &Range<usize>, text: &Text, vertical_rules: &[Rect]) -> Option<Fault> {
    let ([name, value], [next_name, next_value]) = (&text.cells[upper.clone()], &text.cells[lower.clone()]) else {
        return None;
    };
    let cells = [name, value, next_name, next_value];
    let in_order = if name.is_painted_after(value) { [value, name, next_value, next_name] } else { cells };
    let are_rows = in_order.windows(2).all(|pair| pair[1].is_painted_after(pair[0]))
        && [(name, next_name), (value, next_value)].iter().all(|(one, next)| overlap_across(one.from, next.from) > 0.0)
        && cells.iter().all(|cell| text.copies(cell) == 1);
    if !are_rows {
        return None;
    }
    // A label with its value in the same cell needs nothing beside it.
    for cell in cells {
        let said: String = text.words_of(cell).iter().map(|word| &word.text[..]).collect();
        if said.trim_matches(COLONS).contains(COLONS) {
            return None;
        }
    }
    if ink::is_ruled_between(vertical_rules, name.from, value.from) {
        return None;
    }
    let place = cells.iter().fold(name.from, |all, cell| all.union(cell.from));
    let is_parted = text.position(in_order[2], 0).is_above(&text.position(in_order[1], 0));
    is_parted.then(|| Check::Rows.fault("part words from their row", place))
}

impl Context {
    /// Finds what is around the number in cell `index`. `earlier` has the same for every number on the lines above.
    fn of(index: usize, text: &Text, earlier: &[Context], vertical_rules: &[Rect]) -> Context {
        let (cell, own_line) = (&text.cells[index], text.lines[text.cells[index].line].clone());
        let is_words = |other: &usize| text.cells[*other].kind == Kind::Words && text.copies(&text.cells[*other]) == 1;
        let is_leftwards = |other: &usize| {
            text.words_of(&text.cells[*other]).iter().any(|word| word.direction() == Some(Direction::RightToLeft))
        };
        // The label comes first in reading order, so in Arabic or Hebrew it is on the right.
        let on_the_right = (index + 1..own_line.end).find(is_words).filter(is_leftwards);
        let label = on_the_right.or((own_line.start..index).rfind(is_words).filter(|it| !is_leftwards(it)));
        let mut context = Context { label, ..Context::default() };

        // Go up the column to the first number, whose heading is this one's too, or else to a line of headings.
        let (em, mut top) = (text.words_of(cell)[0].em, cell.from.y0);
        for line in text.lines[..cell.line].iter().rev().take(MOST_LINES_BETWEEN) {
            let cells = &text.cells[line.clone()];
            if top - cells[0].from.y1 > WIDEST_GAP * em {
                break;
            }
            top = cells[0].from.y0;
            let overlap = |other: &usize| overlap_across(text.cells[*other].from, cell.from);
            let in_its_box = line.clone().filter(|&it| !is_ruled_off(cell, &text.cells[it], vertical_rules));
            let over = in_its_box.max_by(|one, other| overlap(one).total_cmp(&overlap(other)));
            // Headings may be set to the other side of their columns, and then only their order tells.
            let is_full =
                line.len() == own_line.len() && line.len() > 2 && cells.iter().all(|cell| cell.kind == Kind::Words);
            let in_order = is_full.then(|| line.start + index - own_line.start);
            let over = over.filter(|over| overlap(over) > 0.0 || is_boxed(&text.cells[*over], cells, vertical_rules));
            let Some(over) = over.or(in_order) else { continue };
            if own_line.len() < 2 && !is_boxed(&text.cells[over], cells, vertical_rules) {
                break;
            } else if text.cells[over].kind > Kind::Words {
                (context.above, context.heading) =
                    (Some(over).filter(|&it| text.copies(&text.cells[it]) == 1), earlier[over].heading);
                // Below a total and a line of words, another table has begun.
                let is_after_total = cells.len() == 2 && own_line.len() > 2 && text.cells[over].line + 1 < cell.line;
                let is_in_line = is_aligned(cell.from, text.cells[over].from, em);
                context.heading = context.heading.filter(|_| !is_after_total && is_in_line);
                break;
            } else if cells.len() > 1 && cells.iter().all(|cell| cell.kind == Kind::Words) {
                let is_row = cells.len() >= own_line.len().min(3)
                    && !cells.iter().flat_map(|cell| text.words_of(cell)).any(|word| word.text.ends_with(COLONS));
                // Headings that stand as close as words cannot be told apart.
                let under =
                    own_line.clone().filter(|&it| overlap_across(text.cells[it].from, text.cells[over].from) > 0.0);
                context.heading = (is_row && under.count() < 2).then_some(over);
                break;
            } else if cell.kind == Kind::Number && cells.len() == 1 {
                // A whole number under a lone line of words may end an address.
                break;
            }
        }
        context
    }
}

/// Whether rules part a cell from every other cell of its `line`.
fn is_boxed(cell: &Cell, line: &[Cell], vertical_rules: &[Rect]) -> bool {
    line.len() > 1 && line.iter().filter(|other| is_ruled_off(other, cell, vertical_rules)).count() + 1 == line.len()
}

/// Whether a rule runs down between two cells, past both of them.
fn is_ruled_off(one: &Cell, other: &Cell, vertical_rules: &[Rect]) -> bool {
    let (left, right) = if one.from.x0 < other.from.x0 { (one.from, other.from) } else { (other.from, one.from) };
    overlap_across(left, right) <= 0.0
        && ink::is_ruled_between(vertical_rules, left, right)
        && ink::is_ruled_between(vertical_rules, left, Rect { y0: left.y0, y1: left.y1, ..right })
}

/// Whether words from above its own heading have come to stand beside a figure, as another table's heading may.
fn is_beside_another_heading(cell: &Cell, heading: &Cell, text: &Text, on_paper: &[(&Cell, Position)]) -> bool {
    let own = text.position(cell, 0);
    let level = on_paper[on_paper.partition_point(|(_, position)| position.is_above(&own))..].iter();
    let beside: Vec<&Cell> =
        level.take_while(|(_, position)| !own.is_above(position)).map(|&(other, _)| other).collect();
    let is_far_above = |other: &Cell| heading.from.y0 - other.from.y1 > text.words_of(cell)[0].em * HEADING_LEADING;
    matches!(beside[..], [one, other] if is_far_above(one) || is_far_above(other))
        && beside.iter().any(|other| text.copies(other) > 1)
}

/// Where the last copy of a heading is that does not come after `number` on the paper. Copies are placed in order.
fn last_copy(heading: &Cell, number: &Position, text: &Text) -> Option<Position> {
    let (mut low, mut high) = (0, text.copies(heading));
    while low < high {
        let middle = low.midpoint(high);
        if number.is_above(&text.position(heading, middle)) { high = middle } else { low = middle + 1 }
    }
    low.checked_sub(1).map(|copy| text.position(heading, copy))
}

/// Whether a number is beside or under its heading on the paper, and by no other. `numbers` are the baselines of all
/// the numbers on the paper, in order.
fn is_by_its_heading(cell: &Cell, heading: &Cell, text: &Text, numbers: &[f64]) -> bool {
    let own = text.position(cell, 0);
    let Some(position) = last_copy(heading, &own, text) else { return false };
    // The table's other headings. Those that are level with this one could be taken for it.
    let others = text.line_of(heading).iter().filter(|other| overlap_across(other.from, heading.from) <= 0.0);
    let others: Vec<Position> = others.filter_map(|other| last_copy(other, &own, text)).collect();
    let rivals: Vec<&Position> = others
        .iter()
        .filter(|it| it.is_level_with(&position) || (position.rect.y0..position.rect.y1).contains(&it.rect.center().y))
        .collect();
    // In a record, the number is the first since its heading, and no other heading comes later.
    let is_nearest = !others.iter().any(|other| other.rect.y0 >= position.rect.y1);
    let slack = own.em / 4.0;
    let since = numbers.partition_point(|&y| y <= own.baseline + slack)
        - numbers.partition_point(|&y| y < position.baseline - slack);
    let is_beside = rivals.is_empty() && is_nearest && since == 1;
    let overlap = overlap_across(position.rect, own.rect);
    let had = overlap_across(heading.from, cell.from) / text.words_of(cell)[0].em;
    // Headings of several lines end at different heights.
    let is_nearest_over_it = overlap > 0.0 && others.iter().all(|other| overlap_across(other.rect, own.rect) <= 0.0);
    let is_under = position.is_above(&own)
        && (overlap > 0.0 || had <= 0.0 || rivals.is_empty())
        && rivals.iter().all(|rival| overlap_across(rival.rect, own.rect) < overlap)
        && (!rivals.is_empty() || (is_nearest || is_nearest_over_it) && text.copies(heading) == 1);
    // In a ruled grid that has kept its layout, the number is as far to the side of its heading as it was.
    let is_as_it_was = position.is_above(&own)
        && had <= 0.0
        && overlap >= (had - 0.5) * own.em
        && rivals.iter().all(|it| overlap_across(it.rect, own.rect) <= 0.0);
    is_beside || is_under || is_as_it_was
}

/// A total needs no heading while its label is beside it, unless it could be taken for a figure of another column.
fn is_explained_by_its_label(cell: &Cell, heading: &Cell, context: Context, text: &Text) -> bool {
    let Some(label) = context.label.map(|label| text.position(&text.cells[label], 0)) else { return false };
    let headings = text.line_of(heading);
    let is_outermost = [&headings[0], &headings[headings.len() - 1]].into_iter().any(|it| std::ptr::eq(it, heading));
    let are_apart =
        headings.windows(2).any(|pair| !text.position(&pair[0], 0).is_level_with(&text.position(&pair[1], 0)));
    let own = text.position(cell, 0);
    let is_only_number = text.line_of(cell).iter().filter(|other| other.kind > Kind::Words).count() == 1;
    (text.line_of(cell).len() == 2 && is_outermost || is_only_number && are_apart)
        && !own.is_above(&label)
        && own.rect.y0 < label.rect.y1 + own.em
}
