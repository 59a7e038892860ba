//! Gives a receipt its shape on the way to the encoder. Trimmed rows go in. As the settings ask, they get the queue's
//! logo, are padded to a least length, are printed as labels, or are turned over.

use super::{Job, State, journal::Step, label::Label, turning::Turning};
use crate::{
    bitmap::Bitmap,
    error::Result,
    printer::Sensor,
    protocol::{Command, Seek},
    units::Rows,
};

impl Job<'_, '_> {
    /// Takes a row that has been trimmed, with the white before it. The queue's logo goes above a receipt's first.
    pub(super) fn shape_rows(&mut self, white: Rows, inked: Option<&[u8]>) -> Result<()> {
        let rows = white + Rows(inked.is_some().into());
        if let Some(logo) = self.settings.queue_logo.as_ref().filter(|_| self.receipt_rows == Rows(0) && rows > Rows(0))
        {
            logo.rows().try_for_each(|row| self.pass_rows(Rows(0), Some(row)))?;
            self.receipt_rows += Rows(logo.height());
        }
        self.receipt_rows += rows;
        self.pass_rows(white, inked)
    }

    fn pass_rows(&mut self, white: Rows, inked: Option<&[u8]>) -> Result<()> {
        if !self.settings.is_upside_down {
            return self.put_rows(white, inked);
        }
        self.turning.get_or_insert_with(|| Turning::new(self.settings.width)).push(white, inked)
    }

    /// Adds the white that makes a receipt long enough, and sends on one that was kept to be turned over.
    pub(super) fn end_shape(&mut self) -> Result<()> {
        let rows = std::mem::take(&mut self.receipt_rows);
        if rows > Rows(0) && rows < self.settings.least_length {
            let missing = Rows(self.settings.least_length.0 - rows.0);
            self.pass_rows(missing, None)?;
            self.white_below += missing;
        }
        let Some(turning) = self.turning.take() else { return Ok(()) };
        // A stored logo belongs at the top, which is now the end.
        self.has_logo = true;
        self.white_below = turning.give(|white, inked| self.put_rows(white, inked))?;
        self.put_rows(self.white_below, None)?;
        self.put_logo_last()
    }

    /// Prints a page as one label. A sensor finds the next, or else its length is counted out.
    pub(super) fn print_label(&mut self, label: Label) -> Result<()> {
        let mut dots = self.settings.queue_logo.as_deref().cloned().unwrap_or(Bitmap::new(self.settings.width));
        label.fitted(self.pages).rows().for_each(|row| dots.push(row));
        let is_sensed = self.settings.tracking.is_sensed();
        if is_sensed && self.printer.sensor == Sensor::Labels {
            // The last label may have been left at the knife. One that follows it here is left at the start of print.
            self.take(Step::Seek(if self.state == State::InReceipt { Seek::NextLabel } else { Seek::ThisLabel }))?;
        }
        let white = if self.settings.is_upside_down {
            let mut turning = Turning::new(self.settings.width);
            dots.rows().try_for_each(|row| turning.push(Rows(0), Some(row)))?;
            turning.give(|white, inked| self.put_rows(white, inked))?
        } else {
            let last = dots.ink_runs().last().map_or(0, |run| run.end);
            dots.rows().take(last).try_for_each(|row| self.take(Step::Row(row)))?;
            Rows(dots.height() - last)
        };
        // A blank label must still move the paper off its start.
        let white = if is_sensed { Rows((white.0 == dots.height()).into()) } else { white };
        self.put_rows(white, None)?;
        self.take(Step::Flush(Rows(0)))?;
        if is_sensed && self.printer.sensor == Sensor::FormFeed {
            self.take(Step::Seek(Seek::Mark))?;
        }
        Ok(())
    }

    /// What ends a receipt of labels, if that is not the usual cut.
    pub(super) fn label_ending(&self) -> Option<Command> {
        let is_sensed = self.printer.sensor == Sensor::Labels && self.settings.tracking.is_sensed();
        is_sensed
            .then(|| self.cut_type.filter(|_| self.is_cut).map_or(Command::Seek(Seek::NextLabel), Command::CutLabel))
    }
}
