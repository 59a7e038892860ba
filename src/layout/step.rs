//! Names the things that layout can do to a page. Placement notes each step as it takes it, and the page's `summary`
//! puts the steps into words for the job's log.

use std::collections::BTreeSet;

/// Something that was done to a page.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// The margins were left off.
    Cropped,
    /// White was taken out from between columns.
    Narrowed,
    /// Blocks that stood side by side were put one under another.
    Stacked,
    /// Lines were broken between their words.
    Wrapped,
    /// A table's rows became records, with each value beside its heading.
    Recorded,
    /// A table's rows each run over several lines, with no headings to tell the figures by.
    Folded,
    /// A bar code was turned to lie along the roll.
    Turned,
    /// A code was drawn again on whole dots.
    Redrawn,
    /// A table got its headings from the page before.
    Headed,
    /// A stamp or a drawing that lay over the text was moved to the end.
    Lifted,
    /// Long runs of white rows were shortened.
    Closed,
}

/// The steps that were taken, each once, in the order that the log gives them.
pub type Steps = BTreeSet<Step>;

impl Step {
    /// Whether it changes which words stand beside which.
    pub fn moves_words(self) -> bool {
        matches!(self, Step::Stacked | Step::Wrapped | Step::Recorded | Step::Folded)
    }

    /// The step in the words of the job's log.
    pub fn wording(self) -> &'static str {
        match self {
            Step::Cropped => "margins cropped",
            Step::Narrowed => "columns narrowed",
            Step::Stacked => "blocks stacked",
            Step::Wrapped => "lines wrapped",
            Step::Recorded => "a table's rows set as records",
            Step::Folded => "a table's rows folded",
            Step::Turned => "a bar code turned",
            Step::Redrawn => "a code drawn again",
            Step::Headed => "a table's headings repeated",
            Step::Lifted => "a stamp moved to the end",
            Step::Closed => "long gaps closed",
        }
    }
}
