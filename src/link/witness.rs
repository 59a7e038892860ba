//! Tells a restart from a mere silence. The printer is given a witness: something that it keeps until it restarts, and
//! can be asked for. A witness can only show that there was no restart. If it says nothing, the printer is taken to
//! have restarted, as if there were none.

use std::ops::Range;

use super::{
    Link,
    confirm::FIRST_PROBE,
    machine::{Event, State},
    watch::{LATER_ANSWER, RESTART},
};
use crate::{
    error::Result,
    protocol::status::{CHECKPOINT_COUNTS, Witness},
};

/// How far from zero a count of checkpoints is kept. A picture that is read as commands after a restart adds a few
/// checkpoints of its own, which must not make up the difference.
pub const COUNT_MARGIN: usize = 8;
/// The counts that are that far from zero, so that a restart shows in them.
pub const TELLING_COUNTS: Range<usize> = COUNT_MARGIN..CHECKPOINT_COUNTS - COUNT_MARGIN;

impl Link<'_> {
    /// Has the printer keep a witness from now on. Call when nothing is unconfirmed.
    pub(super) fn set_witness(&mut self) -> Result<()> {
        let witness = self.commands.witness(self.printer);
        match &witness {
            Some(Witness::KeptCheckpoint { keep, .. }) => {
                self.watch.checkpoints.note_sent(self.clock.now());
                self.write(keep)?;
            }
            Some(Witness::PowerFlag { clear, .. }) => self.write(clear)?,
            Some(Witness::Count) => self.keep_count_from_zero()?,
            None => {}
        }
        self.witness = witness;
        Ok(())
    }

    /// Sends checkpoints until a serial printer's count is well away from zero, so that a restart, which zeroes it,
    /// will show. On other links a restart ends the connection.
    pub(super) fn keep_count_from_zero(&mut self) -> Result<()> {
        if self.is_serial() && self.watch.count.is_some() && self.watch.checkpoints.may_have_strays {
            // The checkpoints that flush them out move the count too.
            self.catch_up()?;
        }
        let Some(count) = self.watch.count.filter(|_| self.is_serial()) else { return Ok(()) };
        if TELLING_COUNTS.contains(&count) {
            return Ok(());
        }
        // `catch_up` adds the last one.
        for _ in 1..(CHECKPOINT_COUNTS + COUNT_MARGIN - count) % CHECKPOINT_COUNTS {
            self.send_checkpoint()?;
        }
        self.catch_up()
    }

    /// Settles the state once every checkpoint that will come back has.
    pub(super) fn decide_if_restarted(&mut self) -> Result<()> {
        let has_lost_checkpoints = self.watch.checkpoints.outstanding() > 0;
        self.state.on(if has_lost_checkpoints { Event::CheckpointsLost } else { Event::CheckpointsBack });
        let is_cleared = match (self.state, &self.witness) {
            (State::Unexplained, None) => false,
            (State::Unexplained, Some(Witness::Count)) => !has_lost_checkpoints,
            // A cable that is out loses bytes with no restart.
            (State::Unexplained, _) if has_lost_checkpoints && self.line.may_have_spilled() => false,
            (State::Unexplained, _) => self.check_witness()?,
            // A restart that was too quick to raise a doubt shows only here.
            (State::Watched, Some(_)) if has_lost_checkpoints => self.check_witness()?,
            _ => true,
        };
        self.state.on(if is_cleared { Event::Cleared } else { Event::Restart });
        self.line.settle();
        Ok(())
    }

    /// Whether the printer shows that it has not restarted since the witness was set.
    pub(super) fn check_witness(&mut self) -> Result<bool> {
        loop {
            let asked = self.clock.now();
            let is_alive = match self.witness.clone() {
                Some(Witness::KeptCheckpoint { repeat, .. }) => {
                    // One more than are missing, as those may be only late.
                    let Ok(times) = u8::try_from(self.watch.checkpoints.outstanding() + 1) else { return Ok(false) };
                    let enough = self.watch.checkpoints.returned + usize::from(times);
                    (0..times).for_each(|_| self.watch.checkpoints.note_sent(asked));
                    self.write(&repeat(times))?;
                    self.wait_for_checkpoints(FIRST_PROBE, |link| link.watch.checkpoints.returned >= enough)?
                }
                Some(Witness::PowerFlag { ask, .. }) => {
                    self.watch.power_flag = None;
                    self.write(&ask)?;
                    self.wait_for_checkpoints(LATER_ANSWER, |link| link.watch.power_flag.is_some())?;
                    self.watch.power_flag == Some(false)
                }
                Some(Witness::Count) | None => true,
            };
            // A slow reply leaves time for a restart after it was sent.
            if !is_alive || self.clock.now() - asked < RESTART {
                return Ok(is_alive);
            }
        }
    }
}
