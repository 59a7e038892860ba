//! What a job asks of its queue before it does something that must happen only once. CUPS runs a job again whenever
//! its backend fails, so only the queue knows which drawers have opened and which pages have printed.

use crate::{error::Result, printer::When};

/// Keeps a job from doing anything twice, as one job in the queue can be run many times.
pub trait Gate {
    /// Whether the drawers and the beep may be sent. It is asked just before they would be.
    fn admits(&mut self, when: When) -> Result<bool>;

    /// Whether a till's file of so many bytes may keep its drawer pulses. It is asked just before the first.
    fn admits_own_pulses(&mut self, _length: u64) -> Result<bool> {
        Ok(true)
    }

    /// How many pages an earlier try has had confirmed, every copy counted. They are left out.
    fn printed_pages(&self) -> u64 {
        0
    }

    /// The printer has confirmed the receipts that hold so many pages.
    fn note_printed(&mut self, _pages: u64) {}
}

/// The gate of a job that runs only once, which admits everything.
pub struct Ungated;

impl Gate for Ungated {
    fn admits(&mut self, _: When) -> Result<bool> {
        Ok(true)
    }
}
