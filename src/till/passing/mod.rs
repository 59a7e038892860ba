//! Sends a till's job on to a printer that speaks its language. The file's bytes go to the link unchanged, but for
//! drawer pulses that an earlier try has sent. Where the printer answers, each copy is confirmed, and is sent again
//! after a restart.

mod effects;
mod follow;
mod parts;
pub mod reprint;

use log::warn;

use super::{route::Route, syntax::ESC};
use crate::{
    document::input::Input,
    error::{Error, PrinterError, Result},
    job::{Gate, MOST_STUBS},
    link::{Link, Place},
    printer::{Dialect, Emulation, Printer, Settings},
};
use follow::Follower;
use parts::Parts;

/// Sends the file once for each copy. On the routes `Passed` and `Raw` it also waits until the printer has printed
/// each, if the printer can tell.
pub fn send(
    input: &Input,
    route: Route,
    copies: u64,
    printer: &Printer,
    settings: &Settings,
    link: &mut Link,
    gate: &mut dyn Gate,
) -> Result<()> {
    let is_gated = match route {
        Route::Passed => true,
        Route::Raw => link.is_known_to_answer(),
        Route::Untouched | Route::Redrawn => false,
    };
    // In its Epson emulation an iTherm knows none of our requests.
    let knows_requests = printer.dialect != Dialect::Pcos || settings.emulation_after_job != Emulation::Epson;
    let leftover = link.leftover();
    if leftover.place.is_inside_command() && input.start(2)? == [ESC, b'@'] {
        // That is how a job starts, and not how the rest of a picture does.
        leftover.abandon();
    }
    let follower = Follower::new(printer.dialect, leftover.place.clone());
    let mut job = PassedJob { input, link, gate, follower, has_pulses: None };
    let outcome = if is_gated { job.send_gated(copies, knows_requests) } else { job.send_untouched(copies) };
    // After a cancel between two commands, the backend still sends all that it has been given, if it can.
    if outcome.is_err() && (job.link.needs_resync() || job.link.is_held_up() || job.follower.place.is_inside_command())
    {
        job.abandon();
    }
    outcome
}

struct PassedJob<'a, 'link> {
    input: &'a Input,
    link: &'a mut Link<'link>,
    gate: &'a mut dyn Gate,
    follower: Follower,
    /// Whether the drawer pulses are left in, once the first has been reached.
    has_pulses: Option<bool>,
}

impl PassedJob<'_, '_> {
    fn send_untouched(&mut self, copies: u64) -> Result<()> {
        // Those of earlier jobs will have come by the end of this one.
        self.link.leftover().checkpoints = 0;
        for copy in 1..=copies {
            self.link.report().page(copy);
            let mut parts = Parts::new(self.input)?;
            while let Some(part) = parts.next(&mut self.follower)? {
                self.link.pass_through(part.bytes)?;
                self.link.leftover().checkpoints += part.sent.checkpoints;
            }
            self.note_place();
        }
        Ok(())
    }

    /// Leaves out the copies that an earlier try has had confirmed, and sends again those that a restart has lost.
    fn send_gated(&mut self, copies: u64, knows_requests: bool) -> Result<()> {
        let (mut confirmed, mut stubs) = (self.gate.printed_pages(), 0);
        while confirmed < copies {
            if knows_requests {
                let longest = if self.link.may_be_broken_off() { self.longest_command()? } else { 0 };
                self.link.greet_for_passing(longest)?;
                self.follower.place = self.link.leftover().place.clone();
            }
            let outcome = (confirmed + 1..=copies).try_for_each(|copy| {
                self.link.report().page(copy);
                self.send_copy()?;
                if self.link.confirm_passed(copy == copies)? {
                    (confirmed, stubs) = (copy, 0);
                    self.gate.note_printed(copy);
                }
                Ok(())
            });
            match outcome {
                Err(Error::Restarted) if stubs + 1 < MOST_STUBS => stubs += 1,
                Err(Error::Restarted) => return Err(PrinterError::KeepsRestarting(MOST_STUBS).into()),
                outcome => return outcome,
            }
            warn!("the printer has restarted, or may have; printing the receipt again");
            self.abandon();
            self.has_pulses = self.has_pulses.and(Some(false));
        }
        Ok(())
    }

    fn send_copy(&mut self) -> Result<()> {
        let mut parts = Parts::new(self.input)?;
        loop {
            if !self.follower.place.is_inside_command() {
                self.link.cancel().check().inspect_err(|_| self.note_place())?;
            }
            let Some(part) = parts.next(&mut self.follower)? else { break };
            if !part.is_pulse || self.admits_pulse()? {
                self.link.pass(part.bytes, part.sent)?;
            }
        }
        self.note_place();
        Ok(())
    }

    fn admits_pulse(&mut self) -> Result<bool> {
        if self.has_pulses.is_none() {
            // The gate would wait for this too, but with no ear for the printer.
            self.link.wait_until_taken()?;
            self.has_pulses = Some(self.gate.admits_own_pulses(self.input.length()?)?);
        }
        Ok(self.has_pulses == Some(true))
    }

    /// What an earlier try of this job can have left the printer waiting for.
    fn longest_command(&self) -> Result<usize> {
        let (mut parts, mut follower) = (Parts::new(self.input)?, self.follower.at(Place::default()));
        while parts.next(&mut follower)?.is_some() {}
        Ok(follower.longest_command)
    }

    fn note_place(&mut self) {
        let leftover = self.link.leftover();
        let abandoned = if leftover.is_abandoned { leftover.open_bytes } else { 0 };
        leftover.open_bytes = self.follower.open_bytes().max(abandoned);
        leftover.place = self.follower.place.clone();
    }

    /// Call when it is not known how much the printer has had.
    fn abandon(&mut self) {
        let leftover = self.link.leftover();
        leftover.open_bytes = leftover.open_bytes.max(self.follower.longest_command);
        leftover.abandon();
    }
}
