//! Says what was done to a page, and warns of whatever came out too small to read or to scan.

use std::collections::BTreeSet;

use log::warn;

use super::placement::{self, Block, LEGIBLE_IN_A_TABLE, Part, Scales};
use crate::layout::content::Kind;
use crate::units::Dpi;

/// Fewer letters than this that are too small are a footnote's sign or specks, and no cause for a warning.
const FEWEST_LETTERS: usize = 6;
/// The share that measuring and rounding may take off a size.
pub const TOLERANCE: f64 = 0.96;
/// No scanner is sure of a module of fewer dots than this.
pub const FINEST_MODULE: f64 = 2.0;
const ADVICE: &str = "give the document a narrower page or a simpler layout";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    Cropped,
    Narrowed,
    Stacked,
    Wrapped,
    Folded,
    Turned,
    Lifted,
    Closed,
}

pub type Steps = BTreeSet<Step>;

#[derive(Default)]
pub struct Account {
    pub steps: Steps,
    /// The size that it prints at, as a share of its own, if it has one.
    pub size: Option<f64>,
    /// The height in dots of the smallest capitals, if they are too small.
    pub small_print: Option<f64>,
    pub has_small_code: bool,
    /// Whether part of it could only be shrunk, with no knowing to what.
    pub is_too_busy: bool,
    /// Whether the words that were moved are a scan's.
    pub is_worn: bool,
}

impl Step {
    fn wording(self) -> &'static str {
        match self {
            Step::Cropped => "margins cropped",
            Step::Narrowed => "columns narrowed",
            Step::Stacked => "blocks stacked",
            Step::Wrapped => "lines wrapped",
            Step::Folded => "a table's rows folded",
            Step::Turned => "a bar code turned",
            Step::Lifted => "a stamp moved to the end",
            Step::Closed => "long gaps closed",
        }
    }
}

impl Account {
    /// Takes note of an arranged page, or of one more slab of it.
    pub fn add(&mut self, block: &Block, scales: &Scales) {
        self.steps.extend(block.steps.iter().chain([&Step::Cropped]));
        self.size = scales.own.map(|own| scales.base / own);
        let (mut letters, mut smallest) = (0, f64::INFINITY);
        for piece in &block.pieces {
            let own = scales.own.unwrap_or(f64::INFINITY);
            match (piece.part, piece.item().map(|item| item.kind)) {
                (Part::Word { cutting, .. }, Some(Kind::Text(text))) => {
                    let least = LEGIBLE_IN_A_TABLE.min(text.size * own * LEGIBLE_IN_A_TABLE / placement::LEGIBLE);
                    if text.size * piece.scale < TOLERANCE * least {
                        (letters, smallest) = (letters + cutting.marks.len(), smallest.min(text.size * piece.scale));
                    }
                }
                (_, Some(Kind::Code(code))) => {
                    self.has_small_code |= code.module * piece.scale < TOLERANCE * FINEST_MODULE.min(code.module * own);
                }
                _ => {}
            }
        }
        if letters >= FEWEST_LETTERS {
            self.small_print = Some(self.small_print.map_or(smallest, |known| known.min(smallest)));
        }
    }

    /// Gives the warnings, and returns the rest in words.
    pub fn close(&self, page: usize, dpi: Dpi) -> String {
        if let Some(dots) = self.small_print {
            let millimetres = dots * 25.4 / dpi.0 as f64;
            warn!("page {page} has print only {millimetres:.1} mm tall, which is hard to read: {ADVICE}");
        }
        if self.steps.contains(&Step::Folded) {
            warn!("page {page} has a table too wide for the roll, so each row runs over several lines: {ADVICE}");
        }
        if self.steps.contains(&Step::Lifted) {
            warn!(
                "page {page} has a stamp or a drawing over its text, which prints at the end with the letters that it touches"
            );
        }
        if self.is_worn && (self.steps.contains(&Step::Wrapped) || self.steps.contains(&Step::Stacked)) {
            warn!("page {page} is a scan too wide for the roll, and some words may be out of place: check the print");
        }
        if self.is_too_busy {
            warn!("page {page} could not be laid out, and is shrunk whole: {ADVICE}");
        }
        if self.has_small_code {
            warn!("page {page} has a code that may be too fine to scan: make it larger, or put less in it");
        }
        let percent = self.size.map(|size| (size * 100.0).round()).filter(|&percent| percent != 100.0);
        let size =
            percent.map(|percent| format!("{} to {percent}%", if percent > 100.0 { "enlarged" } else { "shrunk" }));
        let words: Vec<_> = self.steps.iter().map(|step| step.wording().to_owned()).chain(size).collect();
        if words.is_empty() { "printed as it is".to_owned() } else { words.join(", ") }
    }
}
