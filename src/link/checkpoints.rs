//! The count of checkpoints: how much of the job the printer has yet to confirm.
//!
//! Checkpoints carry no number. They come back in order, so a lost one shows only as a count that stays short.

use std::{
    collections::VecDeque,
    mem,
    time::{Duration, Instant},
};

use crate::{encode::Piece, units::Rows};

/// More checkpoints than a cancelled job leaves in the printer.
pub const MOST_STRAYS: usize = 12;
/// How long after its printing time a printer that is well may keep a checkpoint, before that counts as lost. The time
/// is only reckoned from the job's bytes, so this is generous.
pub const LOST_CHECKPOINT: Duration = Duration::from_secs(5);

/// A part of the job between two checkpoints.
#[derive(Clone, Copy, Default)]
pub struct Stretch {
    pub bytes: usize,
    pub paper: Rows,
}

pub struct Checkpoints {
    /// What was sent before each checkpoint that has not come back, and since the last.
    pending: VecDeque<Stretch>,
    pub since_last: Stretch,
    /// How many have come back, an earlier job's included.
    pub returned: usize,
    /// When one last came back, or was sent with none ahead of it.
    pub last_progress: Instant,
    /// Whether the printer may hold checkpoints that are not counted here.
    pub may_have_strays: bool,
}

impl Checkpoints {
    pub fn new(now: Instant) -> Checkpoints {
        let (pending, since_last) = Default::default();
        Checkpoints { pending, since_last, returned: 0, last_progress: now, may_have_strays: false }
    }

    pub fn add_piece(&mut self, piece: Piece) {
        self.since_last.bytes += piece.bytes.len();
        self.since_last.paper += piece.paper;
    }

    pub fn note_sent(&mut self, now: Instant) {
        if self.pending.is_empty() {
            self.last_progress = now;
        }
        self.pending.push_back(mem::take(&mut self.since_last));
    }

    /// Returns whether the checkpoint was expected.
    pub fn came_back(&mut self, now: Instant) -> bool {
        (self.returned, self.last_progress) = (self.returned + 1, now);
        let was_expected = self.pending.pop_front().is_some();
        self.may_have_strays |= !was_expected;
        was_expected
    }

    /// Stops counting on those that are out. `may_return` unless they are known to be lost.
    pub fn forget(&mut self, may_return: bool) {
        self.pending.clear();
        self.may_have_strays = may_return;
    }

    pub fn outstanding(&self) -> usize {
        self.pending.len()
    }

    pub fn unconfirmed(&self) -> Stretch {
        let mut sum = self.since_last;
        for stretch in &self.pending {
            sum.bytes += stretch.bytes;
            sum.paper += stretch.paper;
        }
        sum
    }
}
