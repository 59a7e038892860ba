//! All that a link touches outside itself: the port, the clock, the report and the cancel flag. The filters pass in the
//! real ones, and tests replace them to run in virtual time.

use std::time::{Duration, Instant};

use crate::{
    cancel::Cancel,
    error::Result,
    report::{Report, Unreported},
};

/// What a link is given to work with.
pub struct Surroundings<'a> {
    pub port: &'a mut dyn Port,
    pub clock: &'a dyn Clock,
    pub report: &'a dyn Report,
    pub cancel: Cancel,
}

impl Surroundings<'_> {
    /// Collects the bytes, with no printer to answer and nobody to tell or to cancel.
    pub fn capturing(bytes: &mut Vec<u8>) -> Surroundings<'_> {
        Surroundings { port: bytes, clock: &SystemClock, report: &Unreported, cancel: Cancel::default() }
    }
}

/// The way to the printer, and perhaps back. Time that it spends waiting must show on the link's clock.
pub trait Port {
    /// Writes some of `bytes`, or none if there is no room within `wait`.
    fn write(&mut self, bytes: &[u8], wait: Duration) -> Result<usize>;

    /// What the printer sends within `wait`, or `None` if the link is one-way.
    fn read(&mut self, wait: Duration) -> Option<Vec<u8>>;

    /// Has the far end say whether it can hear the printer at all. If not, `read` gives `None` from then on.
    fn ask_if_two_way(&mut self) {}

    /// Whether it has been asked that, and has yet to say.
    fn is_asking_if_two_way(&self) -> bool {
        false
    }

    /// How many of the bytes written the far end has yet to take, if it is still there and that can be known.
    fn backlog(&self) -> usize {
        0
    }
}

impl Port for Vec<u8> {
    fn write(&mut self, bytes: &[u8], _: Duration) -> Result<usize> {
        self.extend_from_slice(bytes);
        Ok(bytes.len())
    }

    fn read(&mut self, _: Duration) -> Option<Vec<u8>> {
        None
    }
}

/// The link's only source of time.
pub trait Clock {
    fn now(&self) -> Instant;

    fn sleep(&self, time: Duration);
}

/// Real time.
pub struct SystemClock;

impl Clock for SystemClock {
    fn now(&self) -> Instant {
        Instant::now()
    }

    fn sleep(&self, time: Duration) {
        std::thread::sleep(time)
    }
}
