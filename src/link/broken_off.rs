//! Brings the printer out of a command that a broken job may have left open, before a till's job is passed to it. A
//! printer that waits for the rest of a picture would take that job for it.
//!
//! Nothing but status requests is added to a till's job, so those are what the command is filled with.

use std::time::Duration;

use log::{debug, warn};

use super::{Link, Sent, checkpoints::LOST_CHECKPOINT, wait::ANSWER_TAIL, watch::LATER_ANSWER};
use crate::error::Result;

/// The bytes of requests between two checkpoints: two seconds at 9600 baud.
const FILLING_BYTES: usize = 2048;

impl Link<'_> {
    /// Sends as much as the command can lack, to a printer that does not say when it has had enough.
    pub(super) fn fill_abandoned_command_unheard(&mut self) -> Result<()> {
        if self.leftover.is_abandoned {
            self.fill(self.leftover.open_bytes)?;
            (self.leftover.is_abandoned, self.leftover.open_bytes) = (false, 0);
        }
        Ok(())
    }

    /// Returns whether a checkpoint has come back, which shows that no command is open. A printer that `has_confirmed`
    /// before is waited for until one does.
    pub(super) fn end_abandoned_command(&mut self, patience: Duration, has_confirmed: bool) -> Result<bool> {
        if self.prove(LATER_ANSWER)? {
            return Ok(true);
        }
        self.fill_until_heard()?;
        while !self.prove(patience)? {
            if !has_confirmed {
                return Ok(false);
            }
            self.wait_to_be_restarted()?;
        }
        // Answers to requests that are still on the line would pass for those that show the job to have arrived.
        let on_line = self.line.clear_at.saturating_duration_since(self.clock.now());
        self.listen_until(on_line + ANSWER_TAIL, |_| false)?;
        Ok(true)
    }

    /// Stops at the first checkpoint that returns, as a whole command's worth can take minutes on a slow line.
    fn fill_until_heard(&mut self) -> Result<()> {
        debug!("the printer answers but confirms nothing; asking until any command left open has ended");
        let before = self.checkpoints_heard();
        for _ in 0..self.leftover.open_bytes.div_ceil(FILLING_BYTES) {
            self.cancel.check()?;
            if self.checkpoints_heard() != before {
                break;
            }
            self.fill(FILLING_BYTES)?;
            self.send_checkpoint()?;
            self.leftover.checkpoints += 1;
        }
        self.begin_stretch();
        Ok(())
    }

    /// Sends at least so many bytes of requests, whose answers are ignored.
    fn fill(&mut self, bytes: usize) -> Result<()> {
        let request = self.commands.ask_status(self.printer);
        let filling = request.repeat(bytes.div_ceil(request.len()));
        // Each request of an Epson's three has a byte of its own for an answer.
        self.pass(&filling, Sent { answers: filling.len() / 3, ..Sent::default() })
    }

    /// The break has garbled a header, so that the command can be of any length, or has left the printer deselected.
    fn wait_to_be_restarted(&mut self) -> Result<()> {
        warn!("the printer is still inside a job that was broken off: switch it off and on");
        let before = self.checkpoints_heard();
        loop {
            self.send_checkpoint()?;
            if self.wait_for_checkpoints(LOST_CHECKPOINT, |link| link.checkpoints_heard() != before)? {
                self.begin_stretch();
                return Ok(());
            }
        }
    }

    /// Changes whenever the printer returns a checkpoint, whether it replies to each or counts them.
    fn checkpoints_heard(&self) -> (usize, Option<usize>) {
        (self.watch.checkpoints.returned, self.watch.count)
    }
}
