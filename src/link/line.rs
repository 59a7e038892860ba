//! Tracks how the bytes that were written are getting on towards the printer. From the backend's backlog and the baud
//! rate it tells when they will have arrived, and whether the line is held. That decides whether a silence can have
//! lost data.

use std::time::{Duration, Instant};

use crate::printer::connection::{Connection, seconds_on_wire};

/// A serial backend takes bytes ten times a second while nothing holds the line.
pub const HOLD: Duration = Duration::from_millis(500);

/// The progress of the bytes between the filter and the printer.
pub struct Line {
    connection: Connection,
    /// Bytes that the backend had not taken when last seen, and those written since.
    pub backlog: usize,
    /// When the backend last took any, or had none to take.
    last_moved: Instant,
    /// When a serial line that nothing holds will have carried them all.
    pub clear_at: Instant,
    /// When bytes had last waited for longer than `HOLD`.
    pub last_held: Instant,
    /// When the last bytes that were more than a request will have left.
    data_clear_at: Instant,
    /// Since all was last confirmed: whether bytes have waited that long, and whether data has gone into a silence.
    has_been_held: bool,
    has_fed_silence: bool,
}

impl Line {
    /// With nothing written.
    pub fn new(connection: Connection, now: Instant) -> Line {
        Line {
            connection,
            backlog: 0,
            last_moved: now,
            clear_at: now,
            last_held: now,
            data_clear_at: now,
            has_been_held: false,
            has_fed_silence: false,
        }
    }

    /// Notes that so many bytes have been given to the backend.
    pub fn wrote(&mut self, bytes: usize, now: Instant) {
        if self.backlog == 0 {
            self.last_moved = now;
        }
        self.backlog += bytes;
        self.clear_at = self.clear_at.max(now) + self.time_for(bytes);
    }

    /// Notes how many bytes the backend has yet to take, and so whether it has moved.
    pub fn observe(&mut self, backlog: usize, now: Instant) {
        if backlog < self.backlog || backlog == 0 {
            self.last_moved = now;
        }
        self.backlog = backlog;
        if backlog > 0 {
            self.clear_at = self.clear_at.max(now + self.time_for(backlog));
        }
        if self.held_for(now) > HOLD {
            (self.has_been_held, self.last_held) = (true, now);
        }
    }

    /// Call after writing bytes that the paper depends on.
    pub fn wrote_data(&mut self) {
        self.data_clear_at = self.clear_at;
    }

    /// Call in a long silence. The printer is known to have had all that left before `last_reached`.
    pub fn note_silence(&mut self, last_reached: Instant) {
        self.has_fed_silence |= self.data_clear_at > last_reached;
    }

    /// Call when all that was sent is accounted for.
    pub fn settle(&mut self) {
        (self.has_been_held, self.has_fed_silence) = (false, false);
    }

    /// Whether a silence can be a serial printer that is off or unplugged. With a handshake, that holds the line.
    pub fn may_have_been_down(&self) -> bool {
        self.connection.can_spill() || matches!(self.connection, Connection::Serial { .. }) && self.has_been_held
    }

    /// Whether data can have been lost on the way.
    pub fn may_have_spilled(&self) -> bool {
        self.has_fed_silence && self.may_have_been_down()
    }

    /// How long the backend has left bytes waiting, as it does while the printer says stop.
    pub fn held_for(&self, now: Instant) -> Duration {
        if self.backlog == 0 { Duration::ZERO } else { now - self.last_moved }
    }

    /// How long so many bytes take on a serial line. It is zero on any other.
    pub fn time_for(&self, bytes: usize) -> Duration {
        match self.connection {
            Connection::Serial { baud, .. } => Duration::from_secs_f64(seconds_on_wire(bytes, baud)),
            _ => Duration::ZERO,
        }
    }
}
