//! Finds out whether a till's job has printed, although the job's own requests get the same replies as ours.
//! Checkpoints carry no number, so the link sends one more than the job can have asked for. A reply beyond that many
//! must be ours, and proves that the job has printed.

use std::time::Duration;

use log::warn;

use super::{
    Link, Reputation, Sent,
    checkpoints::{LOST_CHECKPOINT, MOST_STRAYS, Stretch},
    machine::{Event, State},
    passing::CheckpointSupport,
    watch::LATER_ANSWER,
    witness::{COUNT_MARGIN, TELLING_COUNTS},
};
use crate::{
    error::{Error, Result},
    protocol::status::CHECKPOINT_COUNTS,
    units::Rows,
};

/// Replies to requests that went together are not this far apart, though CUPS reads USB four times a second.
const LAST_REPLY: Duration = Duration::from_millis(300);
/// More paper than waits in a printer that has just answered, for the time that it takes.
const MOST_WAITING: Rows = Rows(3000);
/// For a printer that can stop and still say that all is well: five minutes, in which a hot head has cooled.
const PATIENT_PROBES: usize = 60;
/// Enough checkpoints to end a command whose parameters we have miscounted.
const SPARE_CHECKPOINTS: usize = 8;

/// Values of a Star's count, a bit for each.
#[derive(Clone, Copy)]
struct Counts(u32);

impl Counts {
    /// The count `first`, and the `more` counts after it.
    fn from(first: usize, more: usize) -> Counts {
        Counts((0..=more.min(CHECKPOINT_COUNTS)).fold(0, |bits, step| bits | 1 << ((first + step) % CHECKPOINT_COUNTS)))
    }

    fn has(self, count: usize) -> bool {
        self.0 >> (count % CHECKPOINT_COUNTS) & 1 == 1
    }
}

impl Link<'_> {
    /// Waits until the printer has printed all that `pass` was given, and returns whether it has said so. A printer
    /// that has never answered is waited for only after the last copy, which `is_last` tells.
    pub fn confirm_passed(&mut self, is_last: bool) -> Result<bool> {
        if !self.passing.is_active {
            return Ok(false);
        } else if is_last && self.awaits_first_answer() && !self.watch.should_answer() {
            self.wait_for_mute_printer()?;
        }
        if !self.is_listening || !self.watch.should_answer() || !self.leftover.place.takes_requests() {
            return Ok(false);
        }
        if self.commands.counts_checkpoints() && self.watch.count.is_none() {
            self.ask_until_answered()?;
        }
        let is_known = self.greeting.recalled == Reputation::Confirms;
        let may_work = self.passing.sent.selects && self.greeting.recalled != Reputation::Answers;
        let can_confirm =
            self.leftover.place.takes_checkpoints() && (self.passing.support != CheckpointSupport::Fails || may_work);
        let is_confirmed = can_confirm && self.prove_or_fail()?;
        if !can_confirm {
            self.ask_until_answered()?;
        }
        if !is_confirmed {
            // Nothing shows whether a serial printer that was out of reach was off.
            self.restart_if(self.passing.was_held || self.is_serial() && self.passing.was_silent)?;
        }
        if !is_confirmed && is_known && self.leftover.place.takes_checkpoints() {
            warn!("the printer answers, but has not confirmed the job: see whether it has printed");
        }
        self.settle_doubt()?;
        self.wait_out_faults()?;
        // It took no requests to bring it out of a command, which may have taken the job's start.
        self.restart_if(self.leftover.is_abandoned)?;
        // Nothing has held back the bytes that a stopped printer had no room for.
        let is_large = self.passing.sent.bytes > self.printer.buffer;
        self.restart_if(is_large && self.passing.was_stopped && self.lacks_flow_control())?;
        if is_confirmed {
            self.begin_stretch();
        }
        Ok(is_confirmed)
    }

    fn ask_until_answered(&mut self) -> Result<()> {
        let answers = self.watch.answers;
        self.ask()?;
        self.wait_until(|link| link.watch.answers > answers || !link.is_listening)
    }

    /// Returns false only if checkpoints stay away with no sign that the job was lost.
    fn prove_or_fail(&mut self) -> Result<bool> {
        let Sent { bytes, paper, .. } = self.passing.sent;
        let buffer = self.printer.buffer;
        self.watch.checkpoints.forget(false);
        // On a slow line the printer has kept up with all but its last bufferful.
        let bytes = if self.is_serial() { bytes.min(buffer) } else { bytes };
        self.watch.checkpoints.since_last = Stretch { bytes, paper: paper.min(MOST_WAITING) };
        if !self.prove(LOST_CHECKPOINT)? {
            let is_due = self.passing.support == CheckpointSupport::Works;
            self.restart_if(is_due && (self.passing.is_disturbed() || self.is_serial()))?;
            return Ok(false);
        }
        if self.witness.is_some() {
            let has_stayed_on = self.check_witness()?;
            self.restart_if(!has_stayed_on)?;
        }
        // Some printers return a checkpoint once they have read it, and stop only afterwards.
        self.state()?;
        Ok(true)
    }

    /// Sends checkpoints, and returns whether one is back before the printer has been well for `patience`.
    pub(super) fn prove(&mut self, patience: Duration) -> Result<bool> {
        let is_back = match self.watch.count {
            Some(count) => self.prove_by_count(count, patience)?,
            None if self.commands.counts_checkpoints() => false,
            None => self.prove_by_replies(patience)?,
        };
        if is_back {
            self.watch.checkpoints.forget(false);
            (self.leftover.checkpoints, self.passing.sent.checkpoints, self.watch.has_confirmed) = (0, 0, true);
        } else {
            // Ours may only be late. They would come back in one run, which is heard to its end, so a few stand for all.
            let foreign = self.foreign_checkpoints();
            self.leftover.checkpoints = (foreign + self.watch.checkpoints.outstanding()).min(MOST_STRAYS).max(foreign);
            self.passing.sent.checkpoints = 0;
            self.watch.checkpoints.forget(false);
        }
        (self.passing.returned, self.passing.count) = (self.watch.checkpoints.returned, self.watch.count);
        Ok(is_back)
    }

    /// The most replies like a checkpoint's that are still to come, and are not ours.
    pub(super) fn foreign_checkpoints(&self) -> usize {
        let heard = self.watch.checkpoints.returned - self.passing.returned;
        (self.passing.sent.checkpoints + self.leftover.checkpoints).saturating_sub(heard)
    }

    fn prove_by_replies(&mut self, patience: Duration) -> Result<bool> {
        let (foreign, before) = (self.foreign_checkpoints(), self.watch.checkpoints.returned);
        let was_held =
            self.wait_for_proof(foreign + 1, patience, |link| link.watch.checkpoints.returned > before + foreign)?;
        let Some(was_held) = was_held else { return Ok(false) };
        let was_probed =
            self.watch.checkpoints.outstanding() + self.watch.checkpoints.returned > before + 2 * foreign + 1;
        // The rest would pass for the next job's.
        let may_be_more = self.leftover.checkpoints >= MOST_STRAYS;
        while may_be_more
            || self.watch.checkpoints.returned <= before + 2 * foreign
            || self.watch.checkpoints.outstanding() > 0
        {
            let returned = self.watch.checkpoints.returned;
            if !self.listen_until(LAST_REPLY, |watch| watch.checkpoints.returned > returned)? || !self.is_listening {
                break;
            }
        }
        // Only later checkpoints have come back, from a printer that was probed.
        let has_lost_checkpoints = was_probed && self.watch.checkpoints.outstanding() > 0;
        self.restart_if(was_held && self.witness.is_none() || has_lost_checkpoints && self.passing.is_disturbed())?;
        Ok(true)
    }

    /// Takes the count to a value that the job's own checkpoints cannot have given it, nor a restart.
    fn prove_by_count(&mut self, latest: usize, patience: Duration) -> Result<bool> {
        let Sent { checkpoints, checkpoints_since_zero, bytes, .. } = self.passing.sent;
        // Without a count from before the job, any number of its checkpoints may be in the one that we have.
        let (start, sure) = self.passing.count.map_or((latest, 0), |count| (count, checkpoints));
        let unsure = (checkpoints - sure + self.leftover.checkpoints).min(MOST_STRAYS);
        let end = checkpoints_since_zero.unwrap_or(start + sure);
        // The values that the count can show before any checkpoint of ours has printed.
        let mut others =
            Counts::from(start, sure + unsure).0 | checkpoints_since_zero.map_or(0, |_| Counts::from(0, checkpoints).0);
        if bytes == 0 && self.is_serial() {
            others |= Counts::from(CHECKPOINT_COUNTS - COUNT_MARGIN, 2 * COUNT_MARGIN - 1).0;
        }
        // With so many of its own that every value is passed, the last one has to do.
        let needed = (1..CHECKPOINT_COUNTS).find(|step| !Counts(others | 1).has(end + step)).unwrap_or(1);
        let others = Counts(others & !Counts::from(end + needed, 0).0);
        let on_the_way = Counts::from(end, needed);
        let was_held = self.wait_for_proof(needed, patience, |link| {
            link.watch.count.is_some_and(|count| !others.has(count) && (count > 0 || !on_the_way.has(0) || needed == 1))
        })?;
        let Some(was_held) = was_held else { return Ok(false) };
        // The first of ours has printed. Ask again until the count stands still.
        let sent = self.watch.checkpoints.outstanding();
        for _ in 1..sent + unsure {
            let count = self.watch.count;
            if self.state().map(|_| self.watch.count == count)? {
                break;
            }
        }
        // On other links a restart ends the connection.
        let count = self.watch.count.unwrap_or_default();
        let is_expected = Counts::from(end + 1, sent - 1 + unsure).has(count);
        let is_witness = checkpoints_since_zero.is_none() && self.passing.count.is_some() && count > sent;
        // A job that zeroes the count leaves it just as a restart does, so then any break may have been one.
        let is_zeroed = checkpoints_since_zero.is_some() && self.is_serial();
        let may_have_been_off = was_held || is_zeroed && (self.passing.was_held || self.passing.was_silent);
        self.restart_if(!is_expected && (self.is_serial() || count == 0) || may_have_been_off && !is_witness)?;
        Ok(true)
    }

    /// Sends `checkpoints`, and waits for `is_back`. If that comes about, returns whether a serial line was held before
    /// the printer was known to have them. Such a printer may have been off, and yet have lost none.
    fn wait_for_proof(
        &mut self,
        checkpoints: usize,
        patience: Duration,
        is_back: impl Fn(&Link) -> bool,
    ) -> Result<Option<bool>> {
        let is_due = patience >= LOST_CHECKPOINT && self.passing.support == CheckpointSupport::Works;
        let patience = patience + self.printing_time();
        (0..checkpoints).try_for_each(|_| self.send_checkpoint())?;
        let answers = self.watch.answers;
        self.ask()?;
        let is_heard = |link: &Link| is_back(link) || link.watch.answers > answers || !link.is_listening;
        self.wait_until(|link| is_heard(link) || link.watch.has_passed_ignored())?;
        if !is_heard(self) {
            // Our answer was ignored with the till's, or a stray byte has passed for it.
            self.ask()?;
            self.wait_until(is_heard)?;
        }
        let was_held = self.passing.was_held;
        let mut has_come = self.wait_for_checkpoints(patience, &is_back)?;
        let probes = match self.commands.tells_every_fault() {
            _ if !is_due => 0,
            true => usize::from(self.passing.sent.bytes > 0 && !self.passing.is_disturbed()),
            false => PATIENT_PROBES,
        };
        for _ in 0..probes {
            if has_come {
                break;
            }
            (0..checkpoints + SPARE_CHECKPOINTS).try_for_each(|_| self.send_checkpoint())?;
            has_come = self.wait_for_checkpoints(LOST_CHECKPOINT, &is_back)?;
        }
        if has_come {
            self.listen_until(LATER_ANSWER, |watch| !watch.is_answer_due)?;
            self.watch.heed_answers();
        }
        Ok(has_come.then_some(was_held && self.passing.sent.bytes > 0))
    }

    /// Whether a Star's count is too near to zero to show a restart.
    pub(super) fn is_count_near_zero(&self) -> bool {
        self.is_serial() && self.watch.count.is_some_and(|count| !TELLING_COUNTS.contains(&count))
    }

    fn restart_if(&mut self, may_be_lost: bool) -> Result<()> {
        if may_be_lost {
            self.state.on(Event::Restart);
        }
        if self.state == State::Restarted { Err(Error::Restarted) } else { Ok(()) }
    }
}
