//! The waits for a printer that does not answer checkpoints but only counts them, as a Star does. The link asks for the
//! printer's status until the count in the answer has moved. Such a checkpoint stops the paper, so these printers are
//! not paced by checkpoints.

use super::{
    Link,
    machine::Event,
    wait::{QUICKEST_REQUESTS, REQUEST_SHARE},
    watch::LATER_ANSWER,
};
use crate::error::Result;

impl Link<'_> {
    /// Asks for the count if checkpoints are out, the less often the longer they take.
    pub(super) fn ask_for_count(&mut self) -> Result<()> {
        let (watch, now) = (&self.watch, self.clock.now());
        let is_awaited = self.commands.counts_checkpoints() && watch.checkpoints.outstanding() > 0 && watch.answers > 0;
        let interval = ((now - watch.checkpoints.last_progress) / REQUEST_SHARE).min(QUICKEST_REQUESTS);
        if is_awaited && !watch.is_answer_due && !watch.is_stopped() && now - watch.last_request >= interval {
            self.ask()?;
        }
        Ok(())
    }

    /// Waits until the printer is well and the line has room. The port's flow control sets the pace, and requests
    /// between the pieces show a fault or a restart.
    pub(super) fn wait_for_asked_room(&mut self) -> Result<()> {
        if self.watch.checkpoints.may_have_strays {
            // Among an earlier job's checkpoints, a count that starts again would not show a restart.
            self.catch_up()?;
        }
        if !self.watch.is_answer_due && self.clock.now() - self.watch.last_request >= QUICKEST_REQUESTS {
            self.ask()?;
        }
        self.wait_until(|link| link.can_take_rows() || link.is_silent_on_serial())?;
        if self.is_silent_on_serial() && self.connection.can_spill() {
            // If the cable is out, this checkpoint is lost with the rows before it, and the count stays short.
            self.state.on(Event::Doubt);
            self.catch_up()?;
        }
        self.wait_until(|link| link.can_take_rows() && !link.is_silent_on_serial())
    }

    fn can_take_rows(&self) -> bool {
        !self.watch.is_stopped() && self.is_line_short()
    }

    fn is_silent_on_serial(&self) -> bool {
        self.is_serial() && self.watch.silent_for(self.clock.now()) > LATER_ANSWER
    }
}
