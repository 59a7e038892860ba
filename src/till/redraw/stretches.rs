//! Parts a receipt's lines into the stretches that are each refitted as one.

use super::codes;
use crate::{
    rect::Span,
    till::{
        line::{Element, Line, Look},
        paper::boxes,
        reader::words,
    },
    units::Dots,
};

/// Dots by which a line that is centred with blanks may miss the middle: one cell.
const OFF_CENTRE: i32 = 12;

/// Layout joins no line of fewer words to the next.
const FEWEST_WORDS: usize = 4;

/// What a line holds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    White,
    Text,
    /// Text that is all upside down, for a printer on a wall.
    Inverted,
    /// Or text that is turned another way, which only keeps its meaning whole.
    Picture,
    Code,
}

/// All of the lines, in order. `till` and `paper` are the widths that they were written for and must fit.
pub fn of(lines: &[Line], till: Dots, paper: Dots) -> Vec<(Sort, &[Line])> {
    let (sorts, mut stretches, mut start) = (lines.iter().map(sort).collect::<Vec<_>>(), Vec::new(), 0);
    while start < lines.len() {
        let (sort, alike) = (sorts[start], &lines[start..start + stretch(&sorts[start..])]);
        let breaks = if sort == Sort::Text { breaks(alike, till, paper) } else { Vec::new() };
        let edges = [&[0], &breaks[..], &[alike.len()]].concat();
        stretches.extend(edges.windows(2).map(|pair| (sort, &alike[pair[0]..pair[1]])));
        start += alike.len();
    }
    stretches
}

fn sort(line: &Line) -> Sort {
    let inked = || line.elements.iter().filter(|element| !element.is_blank());
    let pictures =
        || inked().filter_map(|element| if let Look::Picture(picture) = &element.look { Some(picture) } else { None });
    if inked().next().is_none() {
        Sort::White
    } else if codes::is_alone(line) {
        Sort::Code
    } else if pictures().next().is_none() && inked().all(|element| element.quarter_turns == 2) {
        Sort::Inverted
    } else if pictures().next().is_some() || inked().any(|element| element.quarter_turns != 0) {
        Sort::Picture
    } else {
        Sort::Text
    }
}

/// Where a stretch of text must be parted. Layout joins a long line to the next unless a longer one shows that there
/// was room, so it is kept from that unless the till had none, and a sentence seems to go on. A table stays whole.
fn breaks(lines: &[Line], till: Dots, paper: Dots) -> Vec<usize> {
    let is_boxed =
        |line: &Line| line.elements.iter().filter_map(Element::as_letter).any(|it| boxes::arms(it).is_some());
    let is_of_table = |line: &Line| words::has_columns(&line.elements) || is_boxed(line);
    let table = lines.iter().position(is_of_table).zip(lines.iter().rposition(is_of_table));
    let is_break = |&index: &usize| {
        let (Some(above), Some(below)) = (lines[index - 1].extent(), lines[index].extent()) else { return false };
        let word = lines[index].elements.split(words::is_space).find(|word| !word.is_empty()).unwrap_or_default();
        // With a blank before it, as wide as its first letter.
        let needed: i32 = word.iter().chain(word.first()).map(|element| element.rect().width()).sum();
        let first = word.first().and_then(|element| element.as_letter()?.text()).unwrap_or_default();
        let may_go_on = first.starts_with(|letter: char| letter.is_alphabetic() && !letter.is_uppercase());
        above.length() > paper.0 as i32
            && (is_prose(&lines[index - 1]) || words::has_columns(&lines[index - 1].elements))
            && above.start == below.start
            && (above.end + needed <= till.0 as i32 || !may_go_on)
            && table.is_none_or(|(first, last)| index <= first || index > last)
    };
    // Layout could take the words of a title for the headings of the columns under them.
    let is_title = |line: &Line| {
        let is_centred = |own: Span| (own.start + own.end - till.0 as i32).abs() <= 2 * OFF_CENTRE;
        line.extent().is_some_and(|own| own.length() <= paper.0 as i32 && is_centred(own))
    };
    let ends_title = |&index: &usize| table.is_some_and(|(first, _)| first == index) && is_title(&lines[index - 1]);
    (1..lines.len()).filter(|index| is_break(index) || ends_title(index)).collect()
}

/// A row of dashes is not, and needs the lines around it to keep its place.
fn is_prose(line: &Line) -> bool {
    let mut texts = line.elements.iter().filter_map(|element| element.as_letter()?.text());
    line.elements.split(words::is_space).filter(|word| !word.is_empty()).count() >= FEWEST_WORDS
        && texts.any(|text| text.starts_with(char::is_alphanumeric))
}

/// How many lines from the first are of its sort, with any white between them.
fn stretch(sorts: &[Sort]) -> usize {
    let alike = sorts.iter().take_while(|&&sort| sort == sorts[0] || sort == Sort::White).count();
    match sorts[0] {
        Sort::Code => 1,
        first => sorts[..alike].iter().rposition(|&sort| sort == first).unwrap_or(0) + 1,
    }
}
