//! What is known about the printer. The bytes that it sends go in. Out come its state, the checkpoints that it has
//! returned, and the events that tell the link whether it can have lost the job.

use std::time::{Duration, Instant};

use super::{
    checkpoints::{Checkpoints, MOST_STRAYS},
    machine::{self, Event},
};
use crate::{
    protocol::status::{CHECKPOINT_COUNTS, Reply, ReplyParser, State},
    report::Report,
};

/// The most that a printer that never answers costs a job.
pub const FIRST_ANSWER: Duration = Duration::from_millis(250);
/// The wait for any later answer from a printer that is known to give them.
pub const LATER_ANSWER: Duration = Duration::from_secs(1);
/// A reply's bytes are never this far apart.
const GAP: Duration = Duration::from_millis(200);
/// The least that switching off and on is taken to last.
const POWER_CYCLE: Duration = Duration::from_secs(3);
/// The silence that a power cycle causes, as a second of it may pass before we ask.
pub const RESTART: Duration = Duration::from_secs(2);

/// All that the printer has told this job, and when.
pub struct Watch {
    /// Whether a checkpoint of this job has come back.
    pub has_confirmed: bool,
    /// Whether the printer has answered an earlier job, or announced itself.
    pub is_known_to_answer: bool,
    pub checkpoints: Checkpoints,
    /// The printer's own count of checkpoints, if it keeps one.
    pub count: Option<usize>,
    /// Whether a till's job may send checkpoints too, and move or zero that count.
    pub has_foreign_checkpoints: bool,
    /// How many answers that were not asked for the parser will have seen, once a till's own are all in.
    ignored_until: Option<usize>,
    /// What the printer last said of whether it has been switched on since the flag was cleared.
    pub power_flag: Option<bool>,
    parser: Box<dyn ReplyParser>,
    pub last_heard: Instant,
    /// When the printer was heard before the latest silence. Replies that were held up can be as old as that.
    heard_before: Instant,
    silence_ended: Instant,
    /// When the last request or checkpoint that is known to have reached the printer left.
    pub last_reached: Instant,
    /// The printer's state as last believed, and when that last changed.
    pub state: Option<State>,
    pub last_change: Instant,
    /// A change for the worse that one answer has told of. A stray byte can do that, so it takes two.
    pub doubted: Option<State>,
    /// Whether the printer's last report of its own was of a fault that it leaves unaided.
    has_reported_fault: bool,
    /// How many status requests have been answered, and when the last was.
    pub answers: usize,
    pub last_answer: Instant,
    pub last_request: Instant,
    pub is_answer_due: bool,
    /// When the first request since the printer last told anything should have reached it.
    awaited_since: Option<Instant>,
    /// Whether the next request should retry a failed cut.
    pub should_resume: bool,
}

impl Watch {
    /// With nothing heard yet.
    pub fn new(parser: Box<dyn ReplyParser>, now: Instant) -> Watch {
        Watch {
            has_confirmed: false,
            is_known_to_answer: false,
            checkpoints: Checkpoints::new(now),
            count: None,
            has_foreign_checkpoints: false,
            ignored_until: None,
            power_flag: None,
            parser,
            last_heard: now,
            heard_before: now,
            silence_ended: now,
            last_reached: now,
            state: None,
            last_change: now,
            doubted: None,
            has_reported_fault: false,
            answers: 0,
            last_answer: now,
            last_request: now,
            is_answer_due: false,
            awaited_since: None,
            should_resume: false,
        }
    }

    /// Notes a status request that should reach the printer by `due`.
    pub fn asked(&mut self, now: Instant, due: Instant) {
        if self.answers_to_ignore() == 0 {
            self.parser.expect_answer();
        }
        (self.last_request, self.is_answer_due, self.should_resume) = (now, true, false);
        self.awaited_since.get_or_insert(due);
    }

    /// Notes requests whose answers, of a byte each, must not be taken for parts of ours.
    pub fn ignore_answers(&mut self, count: usize) {
        if count > 0 {
            let earlier = self.answers_to_ignore();
            self.ignored_until = self.parser.unasked().map(|seen| seen + earlier + count);
        }
    }

    /// How many bytes of answers to a till's own requests are still to come.
    pub fn answers_to_ignore(&self) -> usize {
        self.ignored_until.zip(self.parser.unasked()).map_or(0, |(until, seen)| until.saturating_sub(seen))
    }

    /// Whether more answers have come than were to be ignored, so that a later request has reached the printer.
    pub fn has_passed_ignored(&self) -> bool {
        self.ignored_until.is_some() && self.parser.unasked() > self.ignored_until
    }

    /// Stops ignoring answers. Call when no more can come for a till's own requests.
    pub fn heed_answers(&mut self) {
        self.ignored_until = None;
    }

    /// Takes what one read of the port gave, which may be nothing.
    pub fn hear(&mut self, bytes: &[u8], now: Instant, report: &dyn Report, link: &mut machine::State) {
        if self.had_time_to_restart(now) {
            link.on(Event::Doubt);
        }
        if !bytes.is_empty() {
            if now - self.last_heard > GAP {
                self.heard_before = self.last_heard;
                self.silence_ended = now;
            } else if now - self.silence_ended > GAP {
                self.heard_before = self.last_heard;
            }
            self.last_heard = now;
        } else if now - self.last_heard > GAP {
            self.parser.drop_partial();
        }
        let mut has_reported = false;
        for &byte in bytes {
            let (unasked, is_ignoring) = (self.parser.unasked(), self.answers_to_ignore() > 0);
            let reply = self.parser.push(byte);
            if is_ignoring && self.parser.unasked() != unasked {
                // It tells nothing, but that the printer is there.
                (self.awaited_since, self.is_answer_due) = (None, false);
            }
            let is_idle_talk = reply.is_none_or(|reply| Some(reply) == self.state.map(Reply::Report));
            if !is_idle_talk
                && let Some(asked) = self.awaited_since.take()
                && matches!(reply, Some(Reply::Answer(_) | Reply::Counted(..)))
            {
                self.was_reached_at(asked.min(now));
            }
            match reply {
                Some(Reply::Checkpoint) => self.hear_checkpoint(now, link),
                Some(Reply::Answer(state)) => self.hear_answer(state, now, report, link),
                Some(Reply::Counted(state, count)) => {
                    // No stray byte can pass for one of these, so one is enough.
                    self.doubted = Some(state);
                    self.hear_answer(state, now, report, link);
                    self.hear_count(count, now, link);
                }
                Some(Reply::Report(state)) => {
                    has_reported = true;
                    self.hear_report(state, now, report, link);
                }
                Some(Reply::SwitchedOn) => {
                    self.is_known_to_answer = true;
                    link.on(Event::Restart);
                }
                Some(Reply::PowerFlag(is_set)) => self.power_flag = Some(is_set),
                None => {}
            }
        }
        // A printer that has stopped with its buffer full cannot hear the second request.
        if let Some(fault) = self.doubted.filter(|state| state.stops_printing() && self.silent_for(now) > LATER_ANSWER)
        {
            self.believe(fault, now, report, link);
        }
        // It is back, and tells of no fault that held the line. A later one must not pass for the cause.
        if has_reported && !self.is_stopped() {
            link.on(Event::ReportedWell);
        }
    }

    fn hear_checkpoint(&mut self, now: Instant, link: &mut machine::State) {
        // Our request went first. If it has no answer, an earlier job may have taken the printer for mute too.
        self.checkpoints.may_have_strays |= self.checkpoints.returned == 0 && self.answers == 0;
        if self.has_foreign_checkpoints {
            self.checkpoints.came_back(now);
        } else {
            self.count_checkpoint(now, link);
        }
    }

    fn count_checkpoint(&mut self, now: Instant, link: &mut machine::State) {
        if self.checkpoints.came_back(now) {
            self.has_confirmed = true;
            link.on(Event::Checkpoint);
        }
    }

    fn hear_answer(&mut self, state: State, now: Instant, report: &dyn Report, link: &mut machine::State) {
        (self.answers, self.last_answer, self.is_answer_due) = (self.answers + 1, now, false);
        link.on(Event::Answer);
        if state == State::default() || [self.state, self.doubted].contains(&Some(state)) {
            self.believe(state, now, report, link);
        } else {
            self.doubted = Some(state);
        }
    }

    /// A count that has moved further than our checkpoints can take it has started again from zero.
    fn hear_count(&mut self, count: usize, now: Instant, link: &mut machine::State) {
        let Some(before) = self.count.replace(count).filter(|_| !self.has_foreign_checkpoints) else { return };
        let mut returned = (count + CHECKPOINT_COUNTS - before) % CHECKPOINT_COUNTS;
        let most = self.checkpoints.outstanding() + if self.checkpoints.may_have_strays { MOST_STRAYS } else { 0 };
        if returned > most || count < before && before + self.checkpoints.outstanding() < CHECKPOINT_COUNTS {
            if self.has_confirmed && (!self.checkpoints.may_have_strays || link.is_in_doubt()) {
                return link.on(Event::Restart);
            }
            // The job before ended by zeroing it.
            returned = count;
        }
        for _ in 0..returned {
            self.count_checkpoint(now, link);
        }
    }

    fn hear_report(&mut self, state: State, now: Instant, report: &dyn Report, link: &mut machine::State) {
        if self.has_reported_fault && !state.stops_printing() {
            link.on(Event::FaultEnded);
        }
        self.has_reported_fault = state.ends_unaided();
        self.believe(state, now, report, link);
    }

    fn believe(&mut self, state: State, now: Instant, report: &dyn Report, link: &mut machine::State) {
        report.state(self.state, state);
        let before = self.state.unwrap_or_default();
        // Whoever closes the cover on a jam has cleared it, but the printer waits to be told.
        self.should_resume |= state.cutter_fault && (before.cover_open || before.paper_out);
        if before.needs_restart && !state.needs_restart {
            link.on(Event::Restart);
        } else if state.stops_printing() {
            link.on(Event::Doubt);
        }
        if state != before {
            self.last_change = now;
        }
        (self.state, self.doubted) = (Some(state), None);
    }

    /// Whether silence means that the printer is out of reach, and not that it is mute.
    pub fn should_answer(&self) -> bool {
        self.answers > 0 || self.is_known_to_answer
    }

    /// Whether neither an answer nor a checkpoint has come.
    pub fn is_unheard(&self) -> bool {
        self.answers == 0 && !self.has_confirmed
    }

    /// Notes that the printer has replied to something that left at `time`.
    pub fn was_reached_at(&mut self, time: Instant) {
        self.last_reached = self.last_reached.max(time);
    }

    /// Whether the printer has been unheard for long enough to have been switched off and on.
    pub fn had_time_to_restart(&self, now: Instant) -> bool {
        (now - self.last_heard).max(self.silent_for(now)) > RESTART
            || now - self.heard_before.max(self.last_reached) > POWER_CYCLE
    }

    /// Forgets the checkpoints that are out and any fault reported. Call when nothing sent so far is counted on any
    /// more.
    pub fn start_afresh(&mut self) {
        self.has_reported_fault = false;
        self.checkpoints.forget(true);
    }

    /// Whether the printer is believed to have a fault that stops it.
    pub fn is_stopped(&self) -> bool {
        self.state.is_some_and(State::stops_printing)
    }

    /// Whether a request should go without waiting its turn.
    pub fn wants_request(&self) -> bool {
        self.doubted.is_some() && !self.is_answer_due || self.should_resume
    }

    /// How long a printer that is known to answer has failed to.
    pub fn silent_for(&self, now: Instant) -> Duration {
        let since = self.awaited_since.filter(|_| self.should_answer());
        since.map_or(Duration::ZERO, |since| now.saturating_duration_since(since))
    }
}
