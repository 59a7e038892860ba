//! Takes a page that a browser has printed, and removes the lines that the browser itself added above and below it.
//!
//! A page's own text can stand in the margins too, such as an order's number. So a line goes only if the file names its
//! browser, and the line is painted last, where that browser puts it, at its size, and with its kind of words.

use serde::{Deserialize, Serialize};

use crate::scene::{Item, Scene};

/// Points: Chromium's template sets its lines in 8 pt type, this far from each side, and this near the edge.
const CHROMIUM_TYPE: f64 = 8.0;
const CHROMIUM_SIDE: f64 = 24.0;
const CHROMIUM_DEPTH: f64 = 30.0;
/// Points: Firefox sets its lines in 10 pt type, inside margins that are the user's to set and seldom pass an inch.
const FIREFOX_TYPE: f64 = 10.0;
const FIREFOX_DEPTH: f64 = 72.0;
/// Points by which a place or a size may differ, as browsers round to their pixels.
const ROUNDING: f64 = 0.75;
/// A date and a time have a day, a month, a year, an hour and a minute, in any language.
const NUMBERS_IN_A_DATE: usize = 5;

/// A browser whose header and footer are known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Browser {
    /// Chrome, Edge and Electron too.
    Chromium,
    Firefox,
}

/// Runs of one size on one baseline, that are painted one after another.
struct Line {
    /// An index into the scene's items.
    first: usize,
    size: f64,
    baseline: f64,
    /// Where the pen starts and ends.
    left: f64,
    right: f64,
    /// With a blank wherever the pen skips.
    text: String,
}

impl Browser {
    /// The browser that a PDF's `Creator` and `Producer` name, if it is a known one.
    pub fn of(creator: &[u8], producer: &[u8]) -> Option<Browser> {
        if creator.starts_with(b"Mozilla Firefox") {
            Some(Browser::Firefox)
        } else {
            producer.starts_with(b"Skia/PDF").then_some(Browser::Chromium)
        }
    }

    /// Removes this browser's own lines from the page, and returns whether there were any.
    pub fn remove_header_and_footer(self, scene: &mut Scene) -> bool {
        let count = scene.items.len();
        match self {
            // Either is missing if the page has its own there, or no margin.
            Browser::Chromium => {
                for is_own in [is_chromiums_footer, is_chromiums_header] {
                    if let Some(line) = Line::last(scene, &scene.items).filter(|line| is_own(line, scene)) {
                        scene.items.truncate(line.first);
                    }
                }
            }
            Browser::Firefox => {
                if let Some(footer) = Line::last(scene, &scene.items)
                    && let Some(header) = Line::last(scene, &scene.items[..footer.first])
                    && are_firefoxs(&header, &footer, scene)
                {
                    scene.items.truncate(header.first);
                }
            }
        }
        scene.items.len() < count
    }
}

/// The date, then the title.
fn is_chromiums_header(line: &Line, _: &Scene) -> bool {
    is_near(line.size, CHROMIUM_TYPE)
        && is_near(line.left, CHROMIUM_SIDE)
        && line.baseline < CHROMIUM_DEPTH
        && line.numbers() >= NUMBERS_IN_A_DATE
}

/// The address, then a count such as 1/3.
fn is_chromiums_footer(line: &Line, scene: &Scene) -> bool {
    let is_number = |text: &str| !text.is_empty() && text.chars().all(char::is_numeric);
    let count = line.text.split_whitespace().next_back().and_then(|word| word.split_once('/'));
    is_near(line.size, CHROMIUM_TYPE)
        && (is_near(line.left, CHROMIUM_SIDE) || line.text.split_whitespace().count() == 1)
        && is_near(line.right, scene.page.size.width - CHROMIUM_SIDE)
        && line.baseline > scene.page.size.height - CHROMIUM_DEPTH
        && count.is_some_and(|(page, pages)| is_number(page) && is_number(pages))
}

/// The title and the address above; a count such as "1 of 3" and the date below.
fn are_firefoxs(header: &Line, footer: &Line, scene: &Scene) -> bool {
    let has_address = header.text.split_whitespace().any(|word| word.contains(":/") || word.starts_with("about:"));
    [header, footer].iter().all(|line| is_near(line.size, FIREFOX_TYPE))
        && header.baseline < FIREFOX_DEPTH
        && footer.baseline > scene.page.size.height - FIREFOX_DEPTH
        && is_near(header.right, footer.right)
        && has_address
        && footer.text.starts_with(char::is_numeric)
        && footer.numbers() >= 2 + NUMBERS_IN_A_DATE
}

fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() <= ROUNDING
}

impl Line {
    /// The one that `items` end with, if they end with level text.
    fn last(scene: &Scene, items: &[Item]) -> Option<Line> {
        let last = items.last()?.as_run().filter(|run| run.is_level())?;
        let (size, baseline) = (last.size, last.origin.y);
        let runs = items.iter().rev().map_while(Item::as_run);
        let first =
            items.len() - runs.take_while(|run| is_near(run.size, size) && is_near(run.origin.y, baseline)).count();
        let mut line = Line { first, size, baseline, left: f64::INFINITY, right: 0.0, text: String::new() };
        for run in items[first..].iter().filter_map(Item::as_run) {
            for &glyph in &run.glyphs {
                let (shape, x) = (scene.shape(glyph), run.origin.x + f64::from(glyph.offset[0]));
                if !line.text.is_empty() && x > line.right + size / 2.0 {
                    line.text.push(' ');
                }
                line.text.push_str(&shape.text);
                (line.left, line.right) = (line.left.min(x), line.right.max(x + shape.advance));
            }
        }
        Some(line)
    }

    /// How many runs of digits it has.
    fn numbers(&self) -> usize {
        self.text.split(|letter: char| !letter.is_numeric()).filter(|digits| !digits.is_empty()).count()
    }
}
