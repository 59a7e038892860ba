//! Takes a job's options, and gives a [`Request`]: CUPS's standard options for pages, copies and geometry, as typed
//! values. CUPS's stock filters would obey these, but our PPDs route every job past them.

use std::{cell::RefCell, ops::RangeInclusive};

use log::warn;

use crate::{
    charset::Charset,
    error::{OptionsError, Result},
    printer::Options,
};

/// What a job asks for in CUPS's own options. `None` means that it did not ask.
#[derive(Clone, Debug, Default)]
pub struct Request {
    pub selection: Selection,
    pub order: Order,
    /// Anticlockwise, of each page: none, one or three.
    pub quarter_turns: usize,
    /// Whether the whole paper is to be turned over.
    pub is_turned_over: bool,
    pub scaling: Option<Scaling>,
    pub pixels_per_inch: Option<f64>,
    pub characters_per_inch: Option<f64>,
    pub lines_per_inch: Option<f64>,
    pub text_encoding: Option<Charset>,
}

/// Which pages to print. The default is all.
#[derive(Clone, Debug, Default)]
pub struct Selection {
    ranges: Vec<RangeInclusive<usize>>,
    /// The remainder that a wanted page's number leaves when halved.
    parity: Option<usize>,
}

/// How many copies are printed, and in what order their pages come.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    pub copies: u64,
    /// Whether each copy is finished before the next, instead of each page being repeated.
    pub collated: bool,
    /// Whether the last page comes first.
    pub reversed: bool,
}

/// The size that a job asks its pages to be printed at.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scaling {
    /// At this multiple of its own size, or smaller if the content would not fit.
    AtMost(f64),
    /// At this multiple of its own size, even if that clips it.
    Exactly(f64),
    /// Until the content takes this share of the paper's width.
    Fill(f64),
    /// Until it takes all the width. Scripts and dialogs ask for this by habit, so an illegible page is still laid out.
    Fit,
}

impl Request {
    /// Reads the options. Warns of each value that it cannot use, and goes on without it.
    pub fn new(options: &Options, copies: u64) -> Request {
        let reader = Reader { options, refused: RefCell::default() };
        let request = Request::read(&reader, copies);
        for (name, expected) in reader.refused.take() {
            warn!("{name}={:?} is not a choice; the choices are {expected}", options.get(name).unwrap_or_default());
        }
        request
    }

    /// `None` if the option takes this value, and otherwise words for what it does take.
    pub fn refusal(name: &str, value: &str) -> Option<String> {
        let reader = Reader { options: &[(name, value)].into_iter().collect(), refused: RefCell::default() };
        Request::read(&reader, 1);
        reader.refused.take().pop().map(|(_, expected)| expected)
    }

    fn read(reader: &Reader, copies: u64) -> Request {
        let orientations =
            ["3", "4", "6", "5", "portrait", "landscape", "reverse-portrait", "reverse-landscape", "7", "none"];
        let turns =
            reader.choice("orientation-requested", &orientations).filter(|&index| index < 8).map(|index| index % 4);
        let turns = if reader.is_on("landscape") { Some(1) } else { turns };
        let print_scaling = reader.choice("print-scaling", &["auto", "auto-fit", "fit", "fill", "none"]);
        let fills = reader.is_on("fit-to-page") || reader.is_on("fitplot") || matches!(print_scaling, Some(2 | 3));
        let exact = reader.number("natural-scaling", 1.0..=1000.0).map(|percent| Scaling::Exactly(percent / 100.0));
        let share = reader.number("scaling", 1.0..=800.0).map(|percent| Scaling::Fill(percent / 100.0));
        Request {
            selection: Selection {
                ranges: reader.checked("page-ranges", "ranges such as 1-3,5", parse_ranges).unwrap_or_default(),
                parity: reader.choice("page-set", &["even", "odd", "all"]).filter(|&index| index < 2),
            },
            order: Order {
                copies,
                collated: !reader.is_any("collate", &["false", "no", "off"])
                    && !reader.is_any("multiple-document-handling", &["separate-documents-uncollated-copies"]),
                reversed: reader.choice("outputorder", &["normal", "reverse"]) == Some(1),
            },
            quarter_turns: turns.filter(|&turns| turns != 2).unwrap_or(0),
            is_turned_over: turns == Some(2),
            // Browsers send print-scaling=none to mean "I have done it", so that alone never clips a page.
            scaling: exact.or(share).or(fills.then_some(Scaling::Fit)),
            pixels_per_inch: reader.number("ppi", 10.0..=10_000.0),
            characters_per_inch: reader.number("cpi", 2.0..=40.0),
            lines_per_inch: reader.number("lpi", 1.0..=20.0),
            text_encoding: reader.checked("TextEncoding", "names such as windows-1251, cp858 or gbk", Charset::named),
        }
    }

    /// Whether pages are turned a quarter, so that their lines run along the roll.
    pub fn is_sideways(&self) -> bool {
        self.quarter_turns % 2 == 1
    }
}

impl Selection {
    /// Just the pages in this range, which count from 1.
    pub fn range(numbers: RangeInclusive<usize>) -> Selection {
        Selection { ranges: vec![numbers], parity: None }
    }

    /// Just these pages, of which there must be at least one.
    pub fn pages(numbers: impl Iterator<Item = usize>) -> Selection {
        Selection { ranges: numbers.map(|number| number..=number).collect(), parity: None }
    }

    /// Whether the page is wanted. Pages count from 1.
    pub fn has(&self, number: usize) -> bool {
        (self.ranges.is_empty() || self.ranges.iter().any(|range| range.contains(&number)))
            && self.parity.is_none_or(|parity| number % 2 == parity)
    }

    /// The wanted numbers in a document of so many pages. To want none is an error.
    pub fn among(&self, pages: usize) -> Result<Vec<usize>> {
        let numbers: Vec<_> = (1..=pages).filter(|&number| self.has(number)).collect();
        if numbers.is_empty() { Err(OptionsError::NoPageSelected(pages).into()) } else { Ok(numbers) }
    }
}

impl Default for Order {
    fn default() -> Order {
        Order { copies: 1, collated: true, reversed: false }
    }
}

/// Reads options, and notes what each would have taken that it cannot use.
struct Reader<'a> {
    options: &'a Options,
    refused: RefCell<Vec<(&'static str, String)>>,
}

impl Reader<'_> {
    /// The option's value, if it is a number in `range`.
    fn number(&self, name: &'static str, range: RangeInclusive<f64>) -> Option<f64> {
        let expected = format!("a number from {} to {}", range.start(), range.end());
        self.checked(name, &expected, |value| value.parse().ok().filter(|number| range.contains(number)))
    }

    /// The index of the option's value among `choices`.
    fn choice(&self, name: &'static str, choices: &[&str]) -> Option<usize> {
        self.checked(name, &choices.join(", "), |value| {
            choices.iter().position(|choice| choice.eq_ignore_ascii_case(value))
        })
    }

    /// Whether the option has one of these values. No other value is refused.
    fn is_any(&self, name: &str, values: &[&str]) -> bool {
        self.options.get(name).is_some_and(|given| values.iter().any(|value| value.eq_ignore_ascii_case(given)))
    }

    fn is_on(&self, name: &str) -> bool {
        self.is_any(name, &["true", "yes", "on"])
    }

    /// The option's value as `parse` reads it. A value that it cannot read is noted, with what was `expected`.
    fn checked<T>(&self, name: &'static str, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Option<T> {
        let parsed = parse(self.options.get(name)?);
        if parsed.is_none() {
            self.refused.borrow_mut().push((name, expected.to_owned()));
        }
        parsed
    }
}

/// Reads a list such as `-2,4,6-`. `None` if any part of it is not a range.
fn parse_ranges(text: &str) -> Option<Vec<RangeInclusive<usize>>> {
    let mut ranges = Vec::new();
    for range in text.split(',') {
        if range.is_empty() {
            return None;
        }
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        let first = if first.is_empty() { 1 } else { page_number(first)? };
        let last = if last.is_empty() { usize::MAX } else { page_number(last)? };
        ranges.push(first..=last);
    }
    Some(ranges)
}

fn page_number(text: &str) -> Option<usize> {
    text.trim().parse::<u64>().ok().map(|page| page.try_into().unwrap_or(usize::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pages_are_selected_as_cups_would() {
        let select = |option: (&str, &str)| Request::new(&[option].into_iter().collect(), 1).selection.among(6).ok();
        assert_eq!(select(("page-ranges", "-2,5-")), Some(vec![1, 2, 5, 6]));
        assert_eq!(select(("page-set", "even")), Some(vec![2, 4, 6]));
        assert_eq!(select(("page-ranges", "two")), Some(vec![1, 2, 3, 4, 5, 6]));
        assert_eq!(select(("page-ranges", "7-9")), None);
    }
}
