//! The count of marks: how much of the job the printer has yet to confirm.
//!
//! Marks carry no number. They come back in order, so a lost one shows only as a count that stays short.

use std::{collections::VecDeque, mem, time::Instant};

use crate::{encode::Piece, units::Rows};

/// A part of the job between two marks.
#[derive(Clone, Copy, Default)]
pub struct Stretch {
    pub bytes: usize,
    pub paper: Rows,
}

pub struct Marks {
    /// What was sent before each mark that has not come back, and since the last.
    marked: VecDeque<Stretch>,
    pub unmarked: Stretch,
    /// How many have come back, an earlier job's included.
    pub returned: usize,
    /// When one last came back, or was sent with none ahead of it.
    pub last_progress: Instant,
    /// Whether the printer may hold marks that are not counted here.
    pub may_have_strays: bool,
}

impl Marks {
    pub fn new(now: Instant) -> Marks {
        let (marked, unmarked) = Default::default();
        Marks { marked, unmarked, returned: 0, last_progress: now, may_have_strays: false }
    }

    pub fn sent(&mut self, piece: Piece) {
        self.unmarked.bytes += piece.bytes.len();
        self.unmarked.paper += piece.paper;
    }

    pub fn marked(&mut self, now: Instant) {
        if self.marked.is_empty() {
            self.last_progress = now;
        }
        self.marked.push_back(mem::take(&mut self.unmarked));
    }

    /// Returns whether the mark was expected.
    pub fn came_back(&mut self, now: Instant) -> bool {
        (self.returned, self.last_progress) = (self.returned + 1, now);
        let was_expected = self.marked.pop_front().is_some();
        self.may_have_strays |= !was_expected;
        was_expected
    }

    /// Stops counting on those that are out. `may_return` unless they are known to be lost.
    pub fn forget(&mut self, may_return: bool) {
        self.marked.clear();
        self.may_have_strays = may_return;
    }

    pub fn outstanding(&self) -> usize {
        self.marked.len()
    }

    pub fn unconfirmed(&self) -> Stretch {
        let add =
            |sum: Stretch, more: &Stretch| Stretch { bytes: sum.bytes + more.bytes, paper: sum.paper + more.paper };
        self.marked.iter().fold(self.unmarked, add)
    }
}
