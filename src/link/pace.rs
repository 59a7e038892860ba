//! Keeps a job from overrunning a silent printer on a link without flow control, by reckoning what it has printed.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use crate::encode::Piece;

pub struct Pace {
    rows_a_second: usize,
    buffer: usize,
    /// The size of each piece in the printer, and when it will have printed.
    waiting: VecDeque<(usize, Instant)>,
}

impl Pace {
    pub fn new(rows_a_second: usize, buffer: usize) -> Pace {
        Pace { rows_a_second, buffer, waiting: VecDeque::new() }
    }

    pub fn sent(&mut self, piece: Piece) {
        let now = self.forget_printed();
        let start = self.waiting.back().map_or(now, |&(_, printed)| printed);
        let printing = Duration::from_secs_f64(piece.paper.0 as f64 / self.rows_a_second as f64);
        self.waiting.push_back((piece.bytes.len(), start + printing));
    }

    /// How long to wait before asking again, if `bytes` more would not fit.
    pub fn delay(&mut self, bytes: usize) -> Option<Duration> {
        let now = self.forget_printed();
        let held: usize = self.waiting.iter().map(|&(bytes, _)| bytes).sum();
        self.waiting.front().filter(|_| held + bytes > self.buffer).map(|&(_, printed)| printed - now)
    }

    fn forget_printed(&mut self) -> Instant {
        let now = Instant::now();
        self.waiting.retain(|&(_, printed)| printed > now);
        now
    }
}
