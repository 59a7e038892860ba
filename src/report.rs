//! What whoever runs a job is told of it, besides plain warnings, which go through `log`.

use crate::protocol::status::State;

/// Each condition's printer-state-reason and its wording.
pub const CONDITIONS: [(&str, &str); 4] = [
    ("media-low-warning", "The paper is low"),
    ("media-empty-error", "The paper has run out"),
    ("cover-open-error", "The cover is open"),
    ("cutter-jam-error", "The cutter is jammed"),
];

/// Whether each of `CONDITIONS` holds.
pub fn conditions(state: State) -> [bool; 4] {
    [state.paper_low, state.paper_out, state.cover_open, state.cutter_fault]
}

/// Each method does nothing unless it is overridden.
pub trait Report {
    /// A page has begun. Pages count from 1.
    fn page(&self, _number: u64) {}

    /// How much of the page has been read.
    fn progress(&self, _percent: usize) {}

    /// The printer has told its state. `before` is what it last told in this job.
    fn state(&self, _before: Option<State>, _now: State) {}

    /// A message that stays after the job has ended.
    fn lasting_message(&self, _message: &str) {}
}

pub struct Unreported;

impl Report for Unreported {}
