//! Prints a receipt again from its start when the printer has restarted in it. The stub is cut off, and the journal is
//! replayed. No drawer opens a second time.

use log::warn;

use super::{Job, State, journal::Step};
use crate::{
    encode::Encoder,
    error::{Error, PrinterError, Result},
};

/// The restarts in one receipt at which a job gives up. A weak power supply can fail at the same dark picture every
/// time, which must not use up the roll.
pub const MOST_STUBS: usize = 4;

impl Job<'_, '_> {
    /// Does `action`, and after each restart sends the receipt so far and does it again.
    pub(super) fn retry_on_restart(&mut self, action: impl Fn(&mut Self) -> Result<()>) -> Result<()> {
        loop {
            match action(self) {
                Err(Error::Restarted) => self.start_over()?,
                outcome => return outcome,
            }
        }
    }

    /// Records a step in the journal and carries it out, so that a restart will not undo it.
    pub(super) fn take(&mut self, step: Step) -> Result<()> {
        if self.link.is_listening() {
            self.journal.record(step);
        }
        match self.encode(step) {
            Err(Error::Restarted) => self.start_over(),
            outcome => outcome,
        }
    }

    /// Brings the printer back to where the job is.
    pub(super) fn start_over(&mut self) -> Result<()> {
        let mut journal = std::mem::take(&mut self.journal);
        if journal.has_cuts {
            self.state = State::InReceipt;
        }
        let outcome = loop {
            match self.cut_off_stub().and_then(|()| journal.replay(|step| self.encode(step))) {
                Err(Error::Restarted) => {}
                outcome => break outcome,
            }
        };
        self.journal = journal;
        outcome
    }

    fn cut_off_stub(&mut self) -> Result<()> {
        self.encoder = Encoder::new(self.printer, self.settings);
        self.set_up()?;
        if !matches!(self.state, State::InReceipt | State::Cut) {
            return Ok(());
        }
        self.stubs += 1;
        self.encode(Step::Flush(self.cut_margin() + self.printer.cutter_distance))?;
        self.cut()?;
        self.link.confirm()?;
        self.state = State::BetweenReceipts;
        if self.stubs >= MOST_STUBS {
            return Err(PrinterError::KeepsRestarting(self.stubs).into());
        }
        warn!("the printer has restarted, or may have; printing the receipt again");
        Ok(())
    }
}
