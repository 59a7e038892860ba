//! A queue's settings go in, and one of two test pages goes to its printer.
//!
//! They are drawn here, and not sent as files, so that they show the printer's own dots with no layout between.

mod full;
mod short;

use crate::{
    error::Result,
    job,
    link::Link,
    page::Halftoning,
    printer::{Printer, Settings},
};

/// The dots across a letter, and the rows of a line.
const CELL: usize = 12;
const PITCH: usize = 27;

/// Which of the two pages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestPage {
    /// For an owner: the width and the cut, in plain words.
    Short,
    /// For an installer: every way of sending graphics that the printer might take.
    Full,
}

impl TestPage {
    /// `name` is the queue's, for the commands that the page advises.
    pub fn print(self, printer: &Printer, queue: &Settings, name: &str, link: &mut Link) -> Result<()> {
        match self {
            TestPage::Short => short::print(printer, queue, name, link),
            TestPage::Full => full::print(printer, queue, link),
        }
    }
}

/// Prints grey rows as a job of their own.
fn send(printer: &Printer, settings: &Settings, link: &mut Link, rows: &[u8]) -> Result<()> {
    job::run(printer, settings, link, |job| Halftoning::new(settings, job).push_page(rows))
}
