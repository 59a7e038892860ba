//! Sends a till's own bytes, with status requests before and after them. Nothing else is added, since a reset, padding
//! or a mode would change what the till has set up in the printer.
//!
//! [`super::broken_off`] first ends any command that was left open, and [`super::proof`] finds out whether they have
//! printed.

use std::time::{Duration, Instant};

use log::warn;

use super::{
    LAST_BYTES, Leftover, Link, Place, Reputation, Sent,
    checkpoints::{LOST_CHECKPOINT, MOST_STRAYS},
    greeting::BACKEND_POLL,
    line::HOLD,
    machine::{Event, State},
    unheard::FRESH_SILENCE,
    watch::{FIRST_ANSWER, LATER_ANSWER, RESTART},
};
use crate::{
    cancel::PATIENCE,
    encode::Piece,
    error::{Error, Result},
    protocol::status::Witness,
};

/// The longest wait for a new queue's backend to say whether its link is one-way. Some never say.
const BACKEND_WORD: Duration = Duration::from_secs(1);
/// What a printer that was found mute a moment ago is given, so that a run of jobs is hardly slowed.
const PROMPT_ANSWER: Duration = Duration::from_millis(15);

/// What is known of whether the printer returns checkpoints at present.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum CheckpointSupport {
    #[default]
    Untried,
    Works,
    Fails,
}

/// What the link keeps while it passes a job on.
#[derive(Default)]
pub struct Passing {
    /// Whether requests are added at all.
    pub is_active: bool,
    pub support: CheckpointSupport,
    /// All that has been sent since the printer last confirmed everything.
    pub sent: Sent,
    /// A Star's count of checkpoints at that time.
    pub count: Option<usize>,
    /// How many checkpoints had come back at that time.
    pub returned: usize,
    /// Whether a serial line has been held for as long as a restart takes.
    pub was_held: bool,
    /// Whether the printer has had a fault, or has been silent for that long.
    pub was_stopped: bool,
    pub was_silent: bool,
    cancelled: Option<Instant>,
}

impl Passing {
    /// Whether anything has happened in which the printer can have been switched off and on.
    pub fn is_disturbed(&self) -> bool {
        self.was_held || self.was_stopped || self.was_silent
    }
}

impl Link<'_> {
    /// Call before anything is sent, with what the queue's last job left.
    pub fn recall_leftover(&mut self, leftover: Leftover) {
        self.leftover = leftover;
    }

    /// What this job leaves for the next, so far.
    pub fn leftover(&mut self) -> &mut Leftover {
        &mut self.leftover
    }

    /// Whether bytes may have been broken off, so that `greet_for_passing` needs the length of a command.
    pub fn may_be_broken_off(&self) -> bool {
        self.needs_resync() || self.leftover.is_abandoned
    }

    /// Whether the printer has stopped or the line is held, so that what has been sent may never all arrive.
    pub fn is_held_up(&self) -> bool {
        let now = self.clock.now();
        self.watch.is_stopped() || self.watch.silent_for(now) > LATER_ANSWER || self.line.held_for(now) > HOLD
    }

    /// Starts a till's job, or starts it again after `Error::Restarted`. It returns when the printer is ready, as far
    /// as that can be known. `longest_command` is the job's own.
    pub fn greet_for_passing(&mut self, longest_command: usize) -> Result<()> {
        // A job that was killed has left no word of where the printer stands.
        if self.needs_resync() && self.leftover.place == Place::default() {
            self.leftover.open_bytes = self.leftover.open_bytes.max(longest_command).max(self.longest_command);
            self.leftover.abandon();
        }
        if !self.passing.is_active {
            self.wait_for_backends_word()?;
        }
        if !self.is_listening {
            return Ok(());
        }
        (self.passing.is_active, self.watch.has_foreign_checkpoints) = (true, true);
        loop {
            match self.greet_once() {
                Err(Error::Restarted) => {}
                outcome => return outcome,
            }
        }
    }

    /// Waits for a new queue's backend to say whether the printer can be heard at all.
    fn wait_for_backends_word(&mut self) -> Result<()> {
        if self.is_listening {
            self.port.ask_if_two_way();
        }
        let deadline = self.clock.now() + BACKEND_WORD;
        while self.is_listening
            && self.greeting.recalled == Reputation::Unknown
            && self.port.is_asking_if_two_way()
            && self.clock.now() < deadline
        {
            self.cancel.check()?;
            self.listen(PATIENCE);
        }
        Ok(())
    }

    fn greet_once(&mut self) -> Result<()> {
        self.state.on(Event::Greeting);
        self.witness = None;
        let has_confirmed = self.watch.has_confirmed || self.greeting.recalled == Reputation::Confirms;
        self.passing.support = if has_confirmed { CheckpointSupport::Works } else { CheckpointSupport::Untried };
        if self.leftover.place.takes_requests() {
            self.ask()?;
            self.greeting.note_sent(self.clock.now());
            if self.watch.should_answer() {
                self.await_answer()?;
            } else if self.greeting.recalled == Reputation::Unknown {
                self.wait_for_backend_to_start()?;
                self.wait_for_first_answer(FIRST_ANSWER)?;
            }
        }
        if self.watch.answers > 0 {
            self.settle_doubt()?;
            self.wait_out_faults()?;
        }
        if self.watch.checkpoints.may_have_strays {
            self.leftover.checkpoints = self.leftover.checkpoints.max(MOST_STRAYS);
        }
        self.begin_stretch();
        if self.watch.answers > 0 && self.leftover.place.takes_checkpoints() {
            self.try_checkpoints(has_confirmed)?;
        } else if self.is_listening && self.leftover.place.takes_requests() {
            self.fill_abandoned_command_unheard()?;
        }
        self.begin_stretch();
        self.state.on(match self.passing.support {
            CheckpointSupport::Works => Event::Contact,
            _ if self.watch.answers > 0 => Event::NoCheckpoint,
            _ => Event::NoContact,
        });
        Ok(())
    }

    /// Finds out whether checkpoints come back, unless nothing calls that in doubt, and sets a witness that is a
    /// request.
    fn try_checkpoints(&mut self, has_confirmed: bool) -> Result<()> {
        if !has_confirmed || self.leftover.checkpoints > 0 || self.leftover.is_abandoned || self.is_count_near_zero() {
            let patience = if has_confirmed { LOST_CHECKPOINT } else { LATER_ANSWER };
            let is_back = match self.leftover.is_abandoned {
                true => self.end_abandoned_command(patience, has_confirmed)?,
                false => self.prove(patience)?,
            };
            (self.leftover.is_abandoned, self.leftover.open_bytes) = (false, 0);
            self.passing.support = if is_back { CheckpointSupport::Works } else { CheckpointSupport::Fails };
        }
        if let Some(witness @ Witness::PowerFlag { clear, .. }) = &self.commands.witness(self.printer)
            && self.is_serial()
        {
            self.write(clear)?;
            self.witness = Some(witness.clone());
        }
        Ok(())
    }

    /// Starts to count what is sent and heard afresh.
    pub(super) fn begin_stretch(&mut self) {
        self.watch.checkpoints.forget(false);
        let Passing { is_active, support, .. } = self.passing;
        let (count, returned) = (self.watch.count, self.watch.checkpoints.returned);
        self.passing = Passing { is_active, support, count, returned, ..Passing::default() };
    }

    /// Sends a part of the job, which does what `sent` says. A cancel stops it only after some seconds, so that a
    /// command can be finished.
    pub fn pass(&mut self, mut bytes: &[u8], sent: Sent) -> Result<()> {
        self.watch.ignore_answers(sent.answers);
        self.passing.sent.add(sent);
        let piece = Piece { bytes, paper: sent.paper };
        while !bytes.is_empty() {
            self.check_intact()?;
            let now = self.clock.now();
            if self.cancel.is_requested() && now - *self.passing.cancelled.get_or_insert(now) > LAST_BYTES {
                self.state.on(Event::Failure);
                return Err(Error::Cancelled);
            } else if self.state == State::Restarted {
                return Err(Error::Restarted);
            } else if !self.is_line_short() {
                self.listen(PATIENCE);
            } else if let Some(delay) = self.pace.delay(piece.bytes.len(), now).filter(|_| self.watch.should_answer()) {
                self.listen(delay.min(PATIENCE));
            } else {
                bytes = &bytes[self.write_some(bytes)?..];
                self.listen(Duration::ZERO);
            }
        }
        self.pace.sent(piece, self.clock.now());
        Ok(())
    }

    /// Waits until the backend has all that was sent, and asks nothing meanwhile.
    pub fn wait_until_taken(&mut self) -> Result<()> {
        let start = self.clock.now();
        self.listen(Duration::ZERO);
        while self.line.backlog > 0 {
            self.cancel.check()?;
            self.check_intact()?;
            self.listen(((self.clock.now() - start) / 8).clamp(BACKEND_POLL, PATIENCE));
        }
        Ok(())
    }

    /// Gives a printer that has never answered its chance to, now that the job has been sent.
    pub(super) fn wait_for_mute_printer(&mut self) -> Result<()> {
        if let Reputation::Mute { ago } = self.greeting.recalled
            && self.greeting.is_sent()
        {
            self.wait_until_taken()?;
            self.wait_for_first_answer(if ago < FRESH_SILENCE { PROMPT_ANSWER } else { FIRST_ANSWER })?;
        }
        Ok(())
    }

    /// Notes a held line, a silence or a fault, and warns once of a jam. Call whenever the printer has been listened
    /// to.
    pub(super) fn note_hindrances(&mut self, now: Instant) {
        self.passing.was_held |= self.is_serial() && self.line.held_for(now) > RESTART;
        self.passing.was_silent |= self.watch.silent_for(now) > RESTART;
        self.passing.was_stopped |= self.watch.is_stopped();
        if self.passing.is_active && self.state == State::Unheard && self.watch.answers > 0 {
            self.state.on(Event::NoCheckpoint);
        }
        if self.passing.is_active && !self.has_told_of_jam && self.watch.state.is_some_and(|it| it.cutter_fault) {
            self.has_told_of_jam = true;
            warn!("the cutter is jammed: if clearing it does not end that, switch the printer off and on");
        }
    }

    /// Ends a passed job. There is nothing to undo, but the next job must know of checkpoints that are still out.
    pub(super) fn leave(&mut self) {
        let checkpoints = self.foreign_checkpoints() + self.watch.checkpoints.outstanding();
        self.leftover.checkpoints = match self.passing.support {
            CheckpointSupport::Works => checkpoints,
            // Those that never come back must not add up from job to job.
            _ => checkpoints.min(MOST_STRAYS),
        };
        let is_unsettled = self.leftover.checkpoints > 0 && self.passing.support == CheckpointSupport::Works;
        self.state.on(if is_unsettled { Event::EarlyRelease } else { Event::Release });
    }
}
