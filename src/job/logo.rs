//! Prints the logo that is stored in the printer, once on each receipt. The command can change the printer's modes and
//! take its glyphs, so the job sets it up again afterwards.

use super::{Job, State, journal::Step};
use crate::{encode::Piece, error::Result, protocol, queue_logo::GAP, units::Rows};

/// A logo's height cannot be asked for. The link waits for paper as long as the tallest that a Wincor stores.
const ASSUMED_HEIGHT: Rows = Rows(512);

impl Job<'_, '_> {
    /// Prints the logo unless this receipt has had it. Call before each row. Returns the white to add above the row.
    pub(super) fn put_logo_first(&mut self) -> Result<Rows> {
        if self.settings.logo.is_none() || std::mem::replace(&mut self.has_logo, true) {
            return Ok(Rows(0));
        }
        self.take(Step::Logo).map(|()| GAP)
    }

    /// Prints the logo after a receipt that is upside down. It cannot be turned, so must have been stored that way.
    pub(super) fn put_logo_last(&mut self) -> Result<()> {
        if self.settings.logo.is_some() {
            self.white_below = Rows(0);
            self.take(Step::Flush(GAP))?;
            self.take(Step::Logo)?;
        }
        Ok(())
    }

    /// Sends the logo's command. No row waits at the top of a receipt, so the printer's line is empty.
    pub(super) fn print_logo(&mut self) -> Result<()> {
        let commands = protocol::command_set(self.printer.dialect);
        let logo = self.settings.logo.as_ref().and_then(|logo| commands.logo(self.printer, self.settings, logo));
        let Some(logo) = logo else { return Ok(()) };
        self.begin_printing()?;
        self.link.send(Piece { bytes: &[self.encoder.closing(), logo].concat(), paper: ASSUMED_HEIGHT })?;
        self.state = State::InReceipt;
        // On some printers a logo takes the glyphs' memory, and an iTherm's can set any mode.
        self.encoder.forget_glyphs();
        self.set_up()
    }
}
