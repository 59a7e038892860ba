//! Keeps a job from overrunning a silent printer on a link without flow control. From the paper that each piece moves
//! and the printer's speed, it reckons how full the buffer is and how long the next piece must wait.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use crate::{
    encode::Piece,
    printer::{Printer, connection::Connection},
};

/// An estimate of what waits in the printer's buffer.
pub struct Pace {
    /// Zero where the port has flow control, so that nothing is ever held back.
    row_time: Duration,
    buffer: usize,
    /// The size of each piece in the printer, and when it will have printed.
    waiting: VecDeque<(usize, Instant)>,
}

impl Pace {
    /// With an empty buffer. Only a network printer whose PPD gives a pace is ever held back.
    pub fn new(printer: &Printer, connection: Connection) -> Pace {
        let row_time = match (connection, printer.network_pace) {
            (Connection::Network, Some(rows_a_second)) => Duration::from_secs(1) / rows_a_second as u32,
            _ => Duration::ZERO,
        };
        Pace { row_time, buffer: printer.buffer, waiting: VecDeque::new() }
    }

    /// Notes a piece, which is taken to print as soon as those before it have.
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
