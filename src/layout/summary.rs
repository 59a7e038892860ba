//! Collects what layout did to a page, and how small its print and codes came out. When the page is done, that becomes
//! a line for the job's log and a warning for whatever may be too small to read or to scan.

use std::collections::BTreeSet;

use log::warn;

use super::{
    content::Kind,
    placement::{Galley, LEGIBLE, LEGIBLE_IN_A_TABLE, Part, Scales},
    step::{Step, Steps},
};
use crate::{check::Fault, codes::FINEST_MODULE, units::Dpi};

/// Fewer letters than this that are too small are a footnote's sign or specks, and no cause for a warning.
const FEWEST_LETTERS: usize = 6;
/// The share that measuring and rounding may take off a size.
pub const TOLERANCE: f64 = 0.96;
const ADVICE: &str = "give the document a narrower page or a simpler layout";

/// What became of one page.
#[derive(Default)]
pub struct Summary {
    pub steps: Steps,
    /// The size that the page prints at, as a share of its true size. An image has no true size.
    pub size: Option<f64>,
    /// The height in dots of the smallest capitals, if they are too small.
    pub small_print: Option<f64>,
    /// Whether a code may be too fine to scan.
    pub has_small_code: bool,
    /// Whether part of the page could only be shrunk whole, with no knowing how small its print became.
    pub is_too_busy: bool,
    /// Whether the paper's edge cuts its text, as it may at a size that the job has asked for.
    pub is_cut: bool,
    /// Whether the words that were moved are a scan's.
    pub is_worn: bool,
    /// What the check found in the placements that were given up.
    pub faults: Vec<Fault>,
}

impl Summary {
    /// Takes note of an arranged page, or of one more slab of it, which prints at this `share` of the galley's size.
    pub fn add(&mut self, galley: &Galley, scales: &Scales, share: f64) {
        self.steps.extend(galley.steps.iter().chain([&Step::Cropped]));
        self.size = scales.own.map(|own| share * scales.base / own);
        let (mut letters, mut smallest) = (0, f64::INFINITY);
        for piece in &galley.pieces {
            let (own, scale) = (scales.own.unwrap_or(f64::INFINITY), piece.scale * share);
            match (piece.part, piece.item().map(|item| item.kind)) {
                (Part::Word { fragment, .. }, Some(Kind::Text(text))) => {
                    let least = LEGIBLE_IN_A_TABLE.min(text.size * own * LEGIBLE_IN_A_TABLE / LEGIBLE);
                    if text.size * scale < TOLERANCE * least {
                        (letters, smallest) = (letters + fragment.ink.len(), smallest.min(text.size * scale));
                    }
                }
                (_, Some(Kind::Code(code))) if !code.has_scanned => {
                    self.has_small_code |= code.module * scale < TOLERANCE * FINEST_MODULE.min(code.module * own);
                }
                _ => {}
            }
        }
        if letters >= FEWEST_LETTERS {
            self.small_print = Some(self.small_print.map_or(smallest, |known| known.min(smallest)));
        }
    }

    /// Whether the page prints smaller than it was made. An image counts as shrunk, as it has no size of its own.
    pub fn is_shrunk(&self) -> bool {
        self.size.is_none_or(|size| size < 1.0)
    }

    /// Whether a table's rows each run over several lines, with no headings to tell their figures by.
    pub fn is_folded(&self) -> bool {
        self.steps.contains(&Step::Folded)
    }

    /// Logs the warnings for the page of this number, and returns in words what was done to it.
    pub fn finish(&self, page: usize, dpi: Dpi) -> String {
        if let Some(dots) = self.small_print {
            let millimetres = dots * 25.4 / dpi.0 as f64;
            warn!("page {page} has print only {millimetres:.1} mm tall, which is hard to read: {ADVICE}");
        }
        if self.is_folded() {
            warn!("page {page} has a table too wide for the roll, so each row runs over several lines: {ADVICE}");
        }
        if self.steps.contains(&Step::Lifted) {
            warn!(
                "page {page} has a stamp or a drawing over its text, which prints at the end with the letters that it touches"
            );
        }
        if self.is_worn && self.steps.iter().any(|step| step.moves_words()) {
            warn!("page {page} is a scan too wide for the roll, and some words may be out of place: check the print");
        }
        if self.is_too_busy {
            warn!("page {page} could not be laid out, and is shrunk whole: {ADVICE}");
        }
        if self.is_cut {
            warn!("page {page} is wider than the paper at the size that was asked for, so some of its text is cut off");
        }
        if self.has_small_code {
            warn!("page {page} has a code that may be too fine to scan: make it larger, or put less in it");
        }
        let percent = self.size.map(|size| (size * 100.0).round()).filter(|&percent| percent != 100.0);
        let size =
            percent.map(|percent| format!("{} to {percent}%", if percent > 100.0 { "enlarged" } else { "shrunk" }));
        let words: Vec<_> = self.steps.iter().map(|step| step.wording().to_owned()).chain(size).collect();
        let done = if words.is_empty() { "printed as it is".to_owned() } else { words.join(", ") };
        let faults: BTreeSet<_> = self.faults.iter().map(|fault| (fault.check, fault.what)).collect();
        faults
            .into_iter()
            .fold(done, |all, (check, what)| format!("{all}; {} failed a placement that would {what}", check.name()))
    }
}
