//! Parts a receipt's lines into stretches of text, pictures, codes and white. Each stretch is refitted as one. Text is
//! parted further wherever layout would join lines that the till meant to keep apart.

use super::codes;
use crate::{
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
    /// A picture, or text that is turned another way, which only keeps its meaning whole.
    Picture,
    Code,
}

/// The stretches that make up `lines`, in order. `till` and `paper` are the widths that the lines were written for and
/// must fit.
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
    let inked = line.elements.iter().filter(|element| !element.is_blank());
    if inked.clone().next().is_none() {
        Sort::White
    } else if codes::is_alone(line) {
        Sort::Code
    } else if inked.clone().any(|element| matches!(element.look, Look::Picture(_))) {
        Sort::Picture
    } else if inked.clone().all(|element| element.quarter_turns == 2) {
        Sort::Inverted
    } else if inked.clone().any(|element| element.quarter_turns != 0) {
        Sort::Picture
    } else {
        Sort::Text
    }
}

/// Where a stretch of text must be parted. Layout joins a long line to the next unless a longer one shows that there
/// was room, so it is kept from that unless the till had none, and a sentence seems to go on. A table stays whole.
fn breaks(lines: &[Line], till: Dots, paper: Dots) -> Vec<usize> {
    let table = lines.iter().position(is_of_table).zip(lines.iter().rposition(is_of_table));
    let mut breaks = Vec::new();
    for index in 1..lines.len() {
        let (above, below) = (&lines[index - 1], &lines[index]);
        let is_inside_table = table.is_some_and(|(first, last)| first < index && index <= last);
        // Layout could take the words of a title for the headings of the columns under them.
        let ends_title = table.is_some_and(|(first, _)| first == index) && is_title(above, till, paper);
        if ends_title || !is_inside_table && must_not_join(above, below, till, paper) {
            breaks.push(index);
        }
    }
    breaks
}

/// Whether layout would wrap the line `above` and run it on into `below`, although the till ended it on purpose.
fn must_not_join(above: &Line, below: &Line, till: Dots, paper: Dots) -> bool {
    let (Some(upper), Some(lower)) = (above.extent(), below.extent()) else { return false };
    let would_join = upper.length() > paper.0 as i32
        && (is_prose(above) || words::has_columns(&above.elements))
        && upper.start == lower.start;
    if !would_join {
        return false;
    }
    // The till meant the break if it had room for the next word, with a blank as wide as that word's first letter.
    let word = below.elements.split(words::is_space).find(|word| !word.is_empty()).unwrap_or_default();
    let needed: i32 = word.iter().chain(word.first()).map(|element| element.rect().width()).sum();
    let had_room = upper.end + needed <= till.0 as i32;
    // It also did if that word cannot go on with a sentence.
    let first = word.first().and_then(|element| element.as_letter()?.text()).unwrap_or_default();
    let may_go_on = first.starts_with(|letter: char| letter.is_alphabetic() && !letter.is_uppercase());
    had_room || !may_go_on
}

/// Whether a line has columns, or box-drawing letters.
fn is_of_table(line: &Line) -> bool {
    words::has_columns(&line.elements)
        || line.elements.iter().filter_map(Element::as_letter).any(|letter| boxes::arms(letter).is_some())
}

/// Whether a line fits the paper, and is centred on the till's printer.
fn is_title(line: &Line, till: Dots, paper: Dots) -> bool {
    let Some(own) = line.extent() else { return false };
    own.length() <= paper.0 as i32 && (own.start + own.end - till.0 as i32).abs() <= 2 * OFF_CENTRE
}

/// Whether a line is a run of words. A row of dashes is not, and needs the lines around it to keep its place.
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
