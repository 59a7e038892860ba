//! Keeps a job from overrunning a silent printer on a link without flow control, by reckoning what it has printed.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use crate::{
    encode::Piece,
    printer::{Printer, connection::Connection},
};

pub struct Pace {
    /// Zero where the port has flow control, so that nothing is ever held back.
    row_time: Duration,
    buffer: usize,
    /// The size of each piece in the printer, and when it will have printed.
    waiting: VecDeque<(usize, Instant)>,
}

impl Pace {
    pub fn new(printer: &Printer, connection: Connection) -> Pace {
        let row_time = match (connection, printer.network_pace) {
            (Connection::Network, Some(rows_a_second)) => Duration::from_secs(1) / rows_a_second as u32,
            _ => Duration::ZERO,
        };
        Pace { row_time, buffer: printer.buffer, waiting: VecDeque::new() }
    }

    pub fn sent(&mut self, piece: Piece, now: Instant) {
        self.waiting.retain(|&(_, printed)| printed > now);
        let start = self.waiting.back().map_or(now, |&(_, printed)| printed);
        self.waiting.push_back((piece.bytes.len(), start + self.row_time * piece.paper.0 as u32));
    }

    /// How long to wait before asking again, if `bytes` more would not fit.
    pub fn delay(&mut self, bytes: usize, now: Instant) -> Option<Duration> {
        self.waiting.retain(|&(_, printed)| printed > now);
        let held: usize = self.waiting.iter().map(|&(bytes, _)| bytes).sum();
        let &(_, first_printed) = self.waiting.front()?;
        (held + bytes > self.buffer).then(|| first_printed - now)
    }
}
