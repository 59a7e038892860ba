//! Brings the printer out of a command that a broken job may have left open, before a till's job is passed to it. A
//! printer that waits for the rest of a picture would take that job for it.
//!
//! NULs are white in a picture, and mean nothing outside one. A printer that can be heard gets them only until it
//! returns a checkpoint, as a whole command's worth can take minutes on a slow line.

use std::time::Duration;

use log::{debug, warn};

use super::{Link, Sent, checkpoints::LOST_CHECKPOINT, watch::LATER_ANSWER};
use crate::{error::Result, protocol::padding};

/// The most bytes that can be missing from the part of a command that gives its length: ESC GS S has nine in all.
const LONGEST_HEADER: usize = 8;
/// The NULs between two checkpoints: two seconds at 9600 baud.
const FILLING_BYTES: usize = 2048;

impl Link<'_> {
    /// Call before any request. Read as the end of a header, a request's bytes would announce metres of picture.
    pub(super) fn end_abandoned_header(&mut self) -> Result<()> {
        if self.leftover.is_abandoned { self.write(&padding(LONGEST_HEADER)) } else { Ok(()) }
    }

    /// Sends as many NULs as the command can lack, to a printer that cannot say when it has had enough.
    pub(super) fn fill_abandoned_command_unheard(&mut self) -> Result<()> {
        if self.leftover.is_abandoned {
            self.pass(&padding(self.leftover.open_bytes), Sent::default())?;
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
            self.reset_and_wait()?;
        }
        Ok(true)
    }

    fn fill_until_heard(&mut self) -> Result<()> {
        debug!("the printer answers but confirms nothing; filling any command that was left open");
        let before = self.checkpoints_heard();
        for _ in 0..self.leftover.open_bytes.div_ceil(FILLING_BYTES) {
            self.cancel.check()?;
            if self.checkpoints_heard() != before {
                break;
            }
            self.pass(&padding(FILLING_BYTES), Sent::default())?;
            self.send_checkpoint()?;
            self.leftover.checkpoints += 1;
        }
        self.begin_stretch();
        Ok(())
    }

    /// The break has left the printer deselected, or has garbled a header so that the command's length is anyone's
    /// guess. Only switching off ends that, so the till's modes are lost either way.
    fn reset_and_wait(&mut self) -> Result<()> {
        let before = self.checkpoints_heard();
        let is_heard = |link: &Link| link.checkpoints_heard() != before;
        self.write(&[self.commands.initialise(self.printer), self.release.clone()].concat())?;
        for tries in 1.. {
            self.send_checkpoint()?;
            if self.wait_for_checkpoints(LOST_CHECKPOINT, is_heard)? {
                break;
            } else if tries == 1 {
                warn!("the printer is still inside a command that was broken off: switch it off and on");
            }
        }
        self.begin_stretch();
        Ok(())
    }

    /// Changes whenever the printer returns a checkpoint, whether it replies to each or counts them.
    fn checkpoints_heard(&self) -> (usize, Option<usize>) {
        (self.watch.checkpoints.returned, self.watch.count)
    }
}
