//! Uses checkpoints to find out what has printed. A job learns here whether the printer's buffer has room for more, and
//! whether a receipt is out. When checkpoints stay away, more are sent to tell a slow printer from one that has
//! restarted.

use std::time::Duration;

use super::{
    Link,
    checkpoints::MOST_STRAYS,
    machine::{Event, State},
    watch::{FIRST_ANSWER, LATER_ANSWER, RESTART},
};
use crate::{
    error::{Error, Result},
    printer::connection::Connection,
    protocol,
};

/// How many checkpoints go with a buffer's worth of bytes, so that room is confirmed before the printer runs dry.
const CHECKPOINTS_A_BUFFER: usize = 3;
/// How far ahead of a serial line bytes are written. Any more would only go to a printer that has restarted.
const SERIAL_LEAD: Duration = Duration::from_millis(200);

/// The first and the longest wait for a checkpoint before more are sent after it.
pub const FIRST_PROBE: Duration = Duration::from_secs(2);
const SLOWEST_PROBE: Duration = Duration::from_secs(60);
/// More padding than this would only fill a printer that has stopped without saying so.
const PADDED_PROBES: usize = 2;
/// Finishes a status request that a full buffer cut short.
const REQUEST_PADDING: usize = 2;

/// What is sent to a printer that returns no checkpoints, as the rest of a picture, read as commands, can leave one
/// open.
#[derive(Clone, Copy)]
enum Remedy {
    Padding,
    /// Padding and then a reset, which also ends an open line, where no checkpoint is answered. It is used only when
    /// the job counts on no modes or glyphs.
    Reset,
}

impl Link<'_> {
    /// Waits until the printer has printed everything, or if it cannot tell us, until the backend has it all.
    pub fn confirm(&mut self) -> Result<()> {
        self.listen(Duration::ZERO);
        self.wait_until(|link| link.is_confirming() || link.line.backlog == 0)?;
        if self.state == State::Unheard && self.has_heard() {
            self.make_late_contact()?;
        }
        if self.is_confirming() {
            if self.watch.checkpoints.unconfirmed().bytes == 0 {
                return Ok(());
            }
            self.catch_up()?;
            self.keep_count_from_zero()?;
        }
        if self.state == State::Answering {
            // Without checkpoints, an answer is the only sign that the printer is still there.
            self.ask()?;
            self.wait_until(|link| !link.watch.is_answer_due)?;
            self.settle_doubt()?;
            return self.wait_out_faults();
        }
        // Some printers return a checkpoint once they have read it, and stop only afterwards.
        if self.is_confirming() && self.watch.answers > 0 && self.state()?.is_some_and(|state| state.stops_printing()) {
            return self.catch_up();
        }
        Ok(())
    }

    /// Call before the link is left alone, as nothing would then notice a serial printer's restart among the bytes.
    pub fn rest(&mut self) -> Result<()> {
        if self.is_checked_in_pauses() { self.catch_up() } else { Ok(()) }
    }

    /// Call after the link was left alone. If that was long enough for a restart, modes and glyphs may be gone.
    pub fn has_kept_modes(&mut self) -> Result<bool> {
        let last_heard = self.watch.last_heard;
        let pause = self.clock.now() - last_heard;
        if self.is_checked_in_pauses() && pause >= FIRST_ANSWER {
            self.catch_up()?;
            return Ok(self.clock.now() - last_heard < RESTART);
        } else if self.is_confirming() && self.connection.can_spill() && pause >= LATER_ANSWER {
            // The paper has stopped anyway, and rows must not go down a cable that was pulled meanwhile.
            self.catch_up()?;
        }
        Ok(true)
    }

    /// Resets a printer that may be inside a command, or have lost all that it was sent.
    pub(super) fn start_afresh(&mut self) -> Result<()> {
        self.watch.start_afresh();
        self.state.on(Event::Greeting);
        self.witness = None;
        self.wait_out_faults()?;
        self.reset(self.longest_command)?;
        self.try_checkpoint()?;
        if self.is_confirming() {
            self.catch_up_with(Remedy::Reset)?;
        }
        self.make_ready()
    }

    /// Waits until checkpoints show that the printer's buffer has room for `bytes` more. Fails with `Error::Restarted`
    /// if they show a restart instead.
    pub(super) fn wait_for_confirmed_room(&mut self, bytes: usize) -> Result<()> {
        // Room is only ever confirmed up to a checkpoint, so one goes ahead of any wait, and a few to each bufferful.
        let since_last = self.watch.checkpoints.since_last.bytes;
        if since_last > 0
            && (!self.fits_buffer(bytes) || since_last + bytes > self.printer.buffer / CHECKPOINTS_A_BUFFER)
        {
            self.send_checkpoint()?;
        }
        let patience = FIRST_PROBE + self.printing_time();
        let is_in_time = self.wait_for_checkpoints(patience, |link| {
            link.fits_buffer(bytes) && link.is_line_short() || link.is_unsure()
        })?;
        if !is_in_time || self.is_unsure() {
            self.catch_up()?;
        }
        Ok(())
    }

    /// Whether the printer's buffer holds `bytes` besides all that is unconfirmed.
    fn fits_buffer(&self, bytes: usize) -> bool {
        self.watch.checkpoints.unconfirmed().bytes <= self.printer.buffer.saturating_sub(bytes)
    }

    /// Whether so little waits for a serial line that more may be written. It is always true on other links.
    pub(super) fn is_line_short(&self) -> bool {
        self.line.time_for(self.line.backlog) <= SERIAL_LEAD
    }

    /// Waits until all that was sent has printed, or fails with `Error::Restarted` if it has not and never will.
    pub(super) fn catch_up(&mut self) -> Result<()> {
        self.catch_up_with(Remedy::Padding)
    }

    fn catch_up_with(&mut self, remedy: Remedy) -> Result<()> {
        if self.state.is_in_doubt() {
            self.write(&protocol::padding(REQUEST_PADDING))?;
        }
        let sent = self.line.clear_at.max(self.clock.now());
        // It also waits in a printer that has a fault, so that a restart cannot go unnoticed.
        self.send_checkpoint()?;
        let patience = FIRST_PROBE + if self.is_unsure() { Duration::ZERO } else { self.printing_time() };
        let is_settled = self.wait_for_checkpoints(patience, |link| {
            link.watch.checkpoints.outstanding() == 0 || link.watch.checkpoints.may_have_strays
        })?;
        if !is_settled || self.watch.checkpoints.may_have_strays {
            self.probe(remedy)?;
        }
        self.wait_out_faults()?;
        self.decide_if_restarted()?;
        self.watch.was_reached_at(sent.min(self.clock.now()));
        if self.state == State::Restarted {
            return Err(Error::Restarted);
        }
        self.watch.checkpoints.forget(false);
        Ok(())
    }

    /// Returns when every checkpoint that will ever come back has. Time cannot tell a lost checkpoint from a slow one,
    /// but a count can: once more have returned than were out, the printer has reached those that are sent here.
    fn probe(&mut self, remedy: Remedy) -> Result<()> {
        let checkpoints = &self.watch.checkpoints;
        let burst = checkpoints.outstanding() + if checkpoints.may_have_strays { MOST_STRAYS } else { 0 } + 1;
        let (enough, mut patience) = (checkpoints.returned + burst, FIRST_PROBE);
        for round in 0.. {
            (0..burst).try_for_each(|_| self.send_checkpoint())?;
            if self.wait_for_checkpoints(patience, |link| link.watch.checkpoints.returned >= enough)? {
                break;
            }
            patience = (2 * patience).min(SLOWEST_PROBE);
            if round < PADDED_PROBES && self.is_unsure() {
                match remedy {
                    Remedy::Padding => self.write(&protocol::padding(self.longest_command))?,
                    Remedy::Reset => self.reset(self.longest_command)?,
                }
            } else if self.may_be_garbled() && !self.commands.counts_checkpoints() {
                // Bytes that were lost can leave a line open, which only a reset ends.
                self.state.on(Event::Restart);
            }
        }
        // The last few may still be on their way.
        self.wait_for_checkpoints(FIRST_ANSWER, |link| {
            link.watch.checkpoints.outstanding() == 0 && !link.watch.checkpoints.may_have_strays
        })?;
        Ok(())
    }

    /// Sends a checkpoint and counts it as out, without waiting for its reply.
    pub(super) fn send_checkpoint(&mut self) -> Result<()> {
        self.watch.checkpoints.note_sent(self.clock.now());
        self.write(&self.commands.checkpoint())
    }

    /// Whether a pause in the job calls for a checkpoint. A printer that counts them shows a restart without one.
    fn is_checked_in_pauses(&self) -> bool {
        self.is_serial() && self.is_confirming() && !self.commands.counts_checkpoints()
    }

    fn may_be_garbled(&self) -> bool {
        self.line.may_have_spilled() && self.state.is_in_doubt()
    }

    /// Whether nothing more should be sent until all is confirmed.
    fn is_unsure(&self) -> bool {
        self.state.is_in_doubt() || self.watch.checkpoints.may_have_strays
    }

    /// Whether `confirm` returns only once all has printed.
    pub fn is_confirming(&self) -> bool {
        self.state.is_confirming()
    }

    /// Whether the printer is on a serial port, where a restart does not end the connection.
    pub(super) fn is_serial(&self) -> bool {
        matches!(self.connection, Connection::Serial { .. })
    }
}
