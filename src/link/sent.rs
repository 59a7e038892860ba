//! What a part of a till's job makes the printer do. `till::passing` works it out from the commands, and the link adds
//! it up to know which replies are the job's own and how long the job can take to print.

use crate::units::Rows;

/// What some of a till's bytes make the printer do.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sent {
    pub bytes: usize,
    /// Roughly.
    pub paper: Rows,
    /// The most replies that can pass for a checkpoint's, and for a byte of an answer.
    pub checkpoints: usize,
    pub answers: usize,
    /// The checkpoints since they last zeroed a Star's count, if they did.
    pub checkpoints_since_zero: Option<usize>,
    /// Whether they select the printer, which another program may have left deselected.
    pub selects: bool,
}

impl Sent {
    /// Adds what was sent later.
    pub fn add(&mut self, later: Sent) {
        self.bytes = self.bytes.saturating_add(later.bytes);
        self.paper = Rows(self.paper.0.saturating_add(later.paper.0));
        self.checkpoints += later.checkpoints;
        self.answers += later.answers;
        self.checkpoints_since_zero = later
            .checkpoints_since_zero
            .or(self.checkpoints_since_zero.map(|checkpoints| checkpoints + later.checkpoints));
        self.selects |= later.selects;
    }
}
