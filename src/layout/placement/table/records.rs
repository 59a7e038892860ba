//! Takes a table that is too wide for a grid, and sets each row as a record: a small block of its own, with every value
//! beside a copy of its heading. Records are long, but leave no doubt what a figure means.

use crate::{
    figures::Figures,
    layout::{
        content::Item,
        placement::{
            Galley, Roll,
            galley::Pile,
            kept,
            wrap::{self, Measure},
        },
        step::Step,
        structure::{
            Align,
            table::{Cell, Row, Table},
        },
    },
    scene::Direction,
};

/// Capital heights: the white between two fields, and on each side of the rule between two records.
const BETWEEN_FIELDS: f64 = 0.4;
/// The most of the roll's width that a value or a heading claims. If both do not fit, the value goes underneath.
const WIDEST_SHARE: f64 = 0.65;

/// Sets a table as records, with a rule between each two. The table must have headings.
pub fn set<'a>(table: &Table<'a>, roll: &Roll) -> Galley<'a> {
    let (headings, body) = table.rows.split_at(table.headings);
    let first_total = body.iter().rposition(|row| pair(row).is_none()).map_or(body.len(), |last| last + 1);
    // The label and the value of each row that is a total. The other rows are items.
    let (mut totals, mut items) = (Vec::new(), Vec::<&Row>::new());
    for (index, row) in body.iter().enumerate() {
        let total = pair(row).filter(|(label, _)| index >= first_total || is_label(label, &body[0]));
        if total.is_none() {
            items.push(row);
        }
        totals.push(total);
    }
    let (mut pile, gap) = (Pile::default(), roll.dots(BETWEEN_FIELDS));

    // A heading with nothing under it is still on the page.
    let used: Vec<&Cell> =
        items.iter().flat_map(|row| row.cells.iter().flat_map(|cell| headings_of(table, row, cell))).collect();
    let unused =
        headings.iter().flat_map(|row| &row.cells).filter(|&cell| !used.iter().any(|&it| std::ptr::eq(it, cell)));
    let unused: Vec<&Item> = unused.flat_map(Cell::items).collect();
    pile.push(wrap::flow(&roll.in_reading_order(&unused), &roll.measure(roll.width)), 0);

    let mut follows_item = true;
    for (row, total) in body.iter().zip(totals) {
        if !row.is_continuation && row.cells.len() > 1 && (follows_item || total.is_none()) {
            pile.rule_off(gap, roll.width);
        }
        follows_item = total.is_none();
        if let Some((label, value)) = total {
            pile.push_lines(field(&[label], value, roll), gap);
            continue;
        }
        for cell in roll.in_reading_order(&row.cells.iter().collect::<Vec<_>>()) {
            pile.push_lines(field(&headings_of(table, row, cell), cell, roll), gap);
        }
    }
    let has_unnamed_amount = items.iter().any(|row| {
        row.cells.iter().any(|cell| cell.figures() == Figures::Amount && headings_of(table, row, cell).is_empty())
    });
    pile.galley.with_step(if has_unnamed_amount { Step::Folded } else { Step::Recorded })
}

/// Whether words among the items are a label and no item's name: they have a colon, or stand in a column where the
/// `first` row has no words.
fn is_label(words: &Cell, first: &Row) -> bool {
    words.items().any(Item::is_label)
        || !first.cells.iter().any(|name| name.columns.start == words.columns.start && name.figures() < Figures::Number)
}

/// The headings to print beside a cell. The only words of a row get none if they are a note, a group's name or a
/// total's label, and not an item's name.
fn headings_of<'a, 'table>(table: &'table Table<'a>, row: &Row, cell: &Cell) -> Vec<&'table Cell<'a>> {
    let is_words = |cell: &Cell| cell.figures() < Figures::Number;
    let is_only_words = is_words(cell) && row.cells.iter().filter(|cell| is_words(cell)).count() == 1;
    let is_out_of_place =
        table.columns[cell.columns.start].figures == Figures::Amount || 2 * row.cells.len() <= table.columns.len();
    if is_only_words && is_out_of_place { Vec::new() } else { table.headings_of(cell) }
}

/// The label and the value of a row that has only those, which then say all that there is to say.
fn pair<'a, 'row>(row: &'row Row<'a>) -> Option<(&'row Cell<'a>, &'row Cell<'a>)> {
    let [one, other] = &row.cells[..] else { return None };
    match [one, other].map(|cell| cell.figures() >= Figures::Number) {
        [false, true] => Some((one, other)),
        [true, false] => Some((other, one)),
        _ => None,
    }
}

/// Headings at the start of the line, and a value at its end.
fn field<'a>(headings: &[&Cell<'a>], value: &Cell<'a>, roll: &Roll) -> Galley<'a> {
    let whole = roll.measure(roll.width);
    let lines: Vec<_> = headings.iter().flat_map(|cell| cell.lines.iter().cloned()).collect();
    let gutter = roll.scales.capitals(2.0 * kept::GUTTER) as i32;
    let (unbroken, broken) = wrap::widths(&value.lines, &roll.scales);
    let (label, label_word) = wrap::widths(&lines, &roll.scales);
    let least_label = label.min(WIDEST_SHARE * f64::from(roll.width)).max(label_word).ceil() as i32;
    let room = unbroken.ceil() as i32;
    let is_short = unbroken <= WIDEST_SHARE * f64::from(roll.width) || unbroken == broken;
    if lines.is_empty() {
        return wrap::cell(&value.lines, &whole);
    } else if !is_short || least_label + gutter + room > roll.width {
        let (mut pile, indent) = (Pile::default(), roll.dots(kept::GUTTER));
        pile.push_lines(wrap::run_together(&lines, &whole), 0);
        let mut under = Galley::default();
        let left = if roll.direction == Direction::LeftToRight { indent } else { 0 };
        under.add(wrap::cell(&value.lines, &roll.measure(roll.width - indent)), left, 0);
        pile.push_lines(under, roll.dots(BETWEEN_FIELDS));
        return pile.galley;
    }
    let (label_left, value_left, align) = match roll.direction {
        Direction::LeftToRight => (0, roll.width - room, Align::Right),
        Direction::RightToLeft => (room + gutter, 0, Align::Left),
    };
    let mut galley = Galley::default();
    galley.add(wrap::run_together(&lines, &roll.measure(roll.width - room - gutter)), label_left, 0);
    galley.add(wrap::cell(&value.lines, &Measure { align, ..roll.measure(room) }), value_left, 0);
    galley
}
