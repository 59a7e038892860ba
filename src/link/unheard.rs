//! The waits for a printer that has never answered. Such a printer is sent its job first and waited for afterwards, so
//! that a mute one delays no receipt. If it answers after all, the job is confirmed before anything follows it.

use std::time::Duration;

use super::{
    Link, Reputation,
    machine::{Event, State},
    watch::FIRST_ANSWER,
};
use crate::{error::Result, protocol};

/// So soon after a printer was heard to be silent, a job's end gives it only the time for a prompt answer. A run of
/// jobs then does not queue behind the waits.
pub const FRESH_SILENCE: Duration = Duration::from_secs(5);
const PROMPT_ANSWER: Duration = Duration::from_millis(20);

impl Link<'_> {
    /// Whether printing has gone ahead of a first answer that may yet come. `wait_for_late_answer` settles that.
    pub fn is_unheard(&self) -> bool {
        self.state == State::Unheard && self.is_listening
    }

    /// Like `wait_for_late_answer`, but nothing more is to be printed. The last bytes go first, unless they zero a
    /// count of checkpoints.
    pub fn sign_off(&mut self) -> Result<()> {
        let is_fresh = matches!(self.greeting.reputation, Reputation::Mute { ago } if ago < FRESH_SILENCE);
        let wait = if is_fresh { PROMPT_ANSWER } else { FIRST_ANSWER };
        if !self.is_unheard() || !self.postpones_wait() {
            return self.end_postponed_wait(wait);
        } else if self.commands.counts_checkpoints() {
            self.end_postponed_wait(wait)?;
            return if self.is_unheard() { self.release() } else { Ok(()) };
        }
        self.release()?;
        self.wait_for_first_answer(wait)?;
        if !self.has_heard() {
            return Ok(());
        }
        self.state.on(Event::NoContact);
        self.reset(0)?;
        self.confirm()
    }

    /// Ends a wait that was postponed, and confirms all that was sent if the printer answers after all.
    pub fn wait_for_late_answer(&mut self) -> Result<()> {
        self.end_postponed_wait(FIRST_ANSWER)
    }

    fn end_postponed_wait(&mut self, wait: Duration) -> Result<()> {
        if self.is_unheard() {
            self.wait_for_first_answer(wait)?;
        }
        let has_spoken_up = self.has_heard() && self.state != State::Answering;
        if has_spoken_up || self.state == State::Restarted { self.confirm() } else { Ok(()) }
    }

    /// Whether the wait for a first answer comes only after printing.
    pub(super) fn postpones_wait(&self) -> bool {
        matches!(self.greeting.reputation, Reputation::Mute { .. })
    }

    /// Takes the link on from `Unheard`, for a printer that was taken for mute and has spoken up.
    pub(super) fn make_late_contact(&mut self) -> Result<()> {
        if self.watch.answers > 0 && !self.has_returned_first_checkpoint()? {
            // The request for a count may wait behind the receipt, in a printer that has stopped.
            self.wait_until(|link| !link.watch.is_answer_due)?;
        }
        if self.watch.answers == 0 || self.watch.has_confirmed {
            self.end_first_wait();
            return Ok(());
        }
        if self.commands.counts_checkpoints() && self.postpones_wait() {
            // The end of an earlier job may have zeroed the count, which hides a checkpoint.
            self.watch.checkpoints.forget(true);
        }
        self.write(&protocol::padding(self.longest_command))?;
        self.try_checkpoint()?;
        // If the first checkpoint is lost and not only slow, so is the start of the receipt.
        if self.is_confirming() { self.catch_up() } else { Ok(()) }
    }

    /// Treats the job as lost if more has been sent than the printer holds, with no flow control. Call when a printer
    /// is first heard after printing has begun, as it may have been stopped all the while.
    pub(super) fn check_for_overrun(&mut self) {
        if self.lacks_flow_control() && self.watch.checkpoints.unconfirmed().bytes > self.printer.buffer {
            self.state.on(Event::Restart);
        }
    }
}
