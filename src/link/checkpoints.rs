//! Keeps count of the checkpoints that have been sent and have come back, and so of how much of the job the printer has
//! yet to confirm. Checkpoints carry no number. They come back in order, so a lost one shows only as a count that stays
//! short.

use std::{
    collections::VecDeque,
    mem,
    time::{Duration, Instant},
};

use crate::{encode::Piece, units::Rows};

/// More checkpoints than a cancelled job leaves in the printer. Their replies are strays to the next job.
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

/// The checkpoints that are out, and the part of the job that each will confirm.
pub struct Checkpoints {
    /// What was sent before each checkpoint that has not come back, oldest first.
    pending: VecDeque<Stretch>,
    /// What has been sent since the last checkpoint.
    pub since_last: Stretch,
    /// How many have come back, an earlier job's included.
    pub returned: usize,
    /// When one last came back, or was sent with none ahead of it.
    pub last_progress: Instant,
    /// Whether the printer may hold checkpoints that are not counted here.
    pub may_have_strays: bool,
}

impl Checkpoints {
    /// With none sent.
    pub fn new(now: Instant) -> Checkpoints {
        let (pending, since_last) = Default::default();
        Checkpoints { pending, since_last, returned: 0, last_progress: now, may_have_strays: false }
    }

    /// Counts a piece that has been sent, which the next checkpoint will confirm.
    pub fn add_piece(&mut self, piece: Piece) {
        self.since_last.bytes += piece.bytes.len();
        self.since_last.paper += piece.paper;
    }

    /// Notes that a checkpoint has been sent, after all the pieces so far.
    pub fn note_sent(&mut self, now: Instant) {
        if self.pending.is_empty() {
            self.last_progress = now;
        }
        self.pending.push_back(mem::take(&mut self.since_last));
    }

    /// Notes a reply, which confirms the oldest stretch. Returns false if no checkpoint was out.
    pub fn came_back(&mut self, now: Instant) -> bool {
        (self.returned, self.last_progress) = (self.returned + 1, now);
        let was_expected = self.pending.pop_front().is_some();
        self.may_have_strays |= !was_expected;
        was_expected
    }

    /// Stops counting on the checkpoints that are out. `may_return` is true unless they are known to be lost.
    pub fn forget(&mut self, may_return: bool) {
        self.pending.clear();
        self.may_have_strays = may_return;
    }

    /// How many checkpoints have been sent and have not come back.
    pub fn outstanding(&self) -> usize {
        self.pending.len()
    }

    /// All that has been sent and is not known to have printed.
    pub fn unconfirmed(&self) -> Stretch {
        let mut sum = self.since_last;
        for stretch in &self.pending {
            sum.bytes += stretch.bytes;
            sum.paper += stretch.paper;
        }
        sum
    }
}
