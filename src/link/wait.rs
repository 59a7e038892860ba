//! The loops in which the link waits. They read the printer's replies, ask for its status at growing intervals, and
//! send what it needs to get out of a jam. When nothing moves for long, they tell the job's owner.

use std::time::{Duration, Instant};

use super::{
    Link,
    line::HOLD,
    machine::{self, Event},
    watch::{LATER_ANSWER, RESTART, Watch},
};
use crate::{
    cancel::PATIENCE,
    error::{Error, Result},
    printer::Sensor,
    protocol::status::{Recovery, State},
    report::Delay,
};

/// Lets earlier answers arrive before one is checked, as their bytes would be taken for the start of the next.
pub const ANSWER_TAIL: Duration = Duration::from_millis(50);
/// Slower than any printer here, in rows a second.
const SLOWEST_PAPER: f64 = 100.0;
/// Requests take room in a stopped printer's buffer, so the interval between them is the wait so far divided by this.
pub const REQUEST_SHARE: u32 = 8;
/// The shortest and the longest interval between requests.
pub const QUICKEST_REQUESTS: Duration = Duration::from_millis(500);
const SLOWEST_REQUESTS: Duration = Duration::from_secs(10);
/// Often enough to see the cover open while someone clears a jam.
const JAM_REQUESTS: Duration = Duration::from_secs(2);
/// Between resets of a printer that knows no other way out of an error.
const RESET_INTERVAL: Duration = Duration::from_secs(10);
/// How long a printer may be silent before it is taken to have restarted in another language, if it has a fault or
/// does not seem to have been off.
const LONGEST_SILENCE: Duration = Duration::from_secs(60);
/// So many requests at once take under a second on the slowest line, and fit any buffer.
const MOST_REPEATS: usize = 64;
const FIRST_POLL: Duration = Duration::from_micros(250);

impl Link<'_> {
    /// Asks for the printer's state without printing or waiting for a fault to clear.
    pub fn state(&mut self) -> Result<Option<State>> {
        let answers = self.watch.answers;
        self.ask()?;
        if self.listen_until(LATER_ANSWER, |watch| watch.answers > answers)? {
            self.settle_doubt()?;
        }
        Ok(self.watch.state)
    }

    /// Sends a status request, unless no replies are read. Outside a till's job, any command that the printer needs to
    /// recover goes first.
    pub(super) fn ask(&mut self) -> Result<()> {
        if !self.is_listening {
            return Ok(());
        }
        if !self.passing.is_active {
            self.send_recovery()?;
        }
        let now = self.clock.now();
        self.watch.asked(now, self.line.clear_at.max(now));
        // A printer need not answer all of a till's own requests. Ours make up for those, three at a time.
        let times = 1 + (self.watch.answers_to_ignore() / 3).min(MOST_REPEATS);
        self.write(&self.commands.ask_status(self.printer).repeat(times))
    }

    /// Sends what the printer needs to get out of an error or a silence, if anything.
    fn send_recovery(&mut self) -> Result<()> {
        if self.state == machine::State::Awaited {
            return self.reset_if_silent();
        }
        let (now, state) = (self.clock.now(), self.watch.state.unwrap_or_default());
        let unchanged_for = now - self.watch.last_change;
        let longest_silence =
            if self.line.may_have_been_down() && !state.ends_unaided() { RESET_INTERVAL } else { LONGEST_SILENCE };
        // A request that waited on a held line has not been ignored.
        if self.watch.silent_for(now).min(unchanged_for).min(now - self.line.last_held) > longest_silence
            && let Some(command) = self.commands.wake()
        {
            self.watch.last_change = now;
            self.state.on(Event::Restart);
            return self.write(&command);
        }
        let is_stuck = state.needs_restart && !self.watch.is_answer_due && unchanged_for > RESET_INTERVAL;
        match self.commands.recovery() {
            // On a label printer it can rewrite the stored layout (ESC/POS guide, GS ( E 3).
            _ if self.printer.sensor == Sensor::Labels => Ok(()),
            Some(Recovery::Resume(command)) if self.watch.should_resume => self.write(&command),
            Some(Recovery::Reset(command)) if is_stuck => {
                self.watch.last_change = now;
                self.write(&command)
            }
            _ => Ok(()),
        }
    }

    /// Asks again if the last answer needs a second to be believed.
    pub(super) fn settle_doubt(&mut self) -> Result<()> {
        if self.watch.doubted.is_some() {
            self.listen_until(ANSWER_TAIL, |_| false)?;
            self.ask()?;
            self.listen_until(LATER_ANSWER, |watch| watch.doubted.is_none())?;
        }
        Ok(())
    }

    /// Waits, however long it takes, until the printer has no fault that stops it.
    pub(super) fn wait_out_faults(&mut self) -> Result<()> {
        self.wait_until(|link| !link.watch.is_stopped() && !link.watch.wants_request())
    }

    /// Waits for `done`, or returns false when the printer has said that all is well, yet returned no checkpoint, for
    /// `patience` after everything could have reached it.
    pub(super) fn wait_for_checkpoints(&mut self, patience: Duration, done: impl Fn(&Link) -> bool) -> Result<bool> {
        let mut since = self.line.clear_at.max(self.clock.now());
        self.wait_until(|link| {
            let (watch, now) = (&link.watch, link.clock.now());
            let is_hindered = watch.is_stopped() || link.line.held_for(now) > HOLD;
            if is_hindered || watch.silent_for(now) > LATER_ANSWER {
                since = link.line.clear_at.max(now);
            }
            let last_well = if watch.answers > 0 { watch.last_answer } else { now };
            done(link) || last_well > since.max(watch.checkpoints.last_progress) + patience
        })?;
        Ok(done(self))
    }

    /// Waits for `done` however long it takes, and asks after the printer meanwhile.
    pub(super) fn wait_until(&mut self, mut done: impl FnMut(&Link) -> bool) -> Result<()> {
        let start = self.clock.now();
        loop {
            self.check_intact()?;
            if self.state == machine::State::Restarted {
                return Err(Error::Restarted);
            } else if done(self) {
                return Ok(());
            }
            self.cancel.check()?;
            let now = self.clock.now();
            if self.is_request_due(start, now) {
                self.ask()?;
            }
            self.ask_for_count()?;
            self.listen((now - start).clamp(FIRST_POLL, PATIENCE));
        }
    }

    fn is_request_due(&self, start: Instant, now: Instant) -> bool {
        let watch = &self.watch;
        let is_queued = watch.is_answer_due && self.line.backlog > 0;
        let interval = match watch.state {
            _ if watch.wants_request() => return now >= self.line.clear_at.max(watch.last_answer) + ANSWER_TAIL,
            _ if watch.is_unheard() && !watch.should_answer() && !watch.is_stopped() || is_queued => return false,
            _ if watch.is_answer_due && watch.should_answer() => watch.silent_for(now) / REQUEST_SHARE,
            Some(state) if state.cutter_fault => ((now - watch.last_change) / REQUEST_SHARE).min(JAM_REQUESTS),
            _ => (now - start.max(watch.last_change).max(watch.checkpoints.last_progress)) / REQUEST_SHARE,
        };
        let last_sign = if watch.is_stopped() {
            watch.last_request
        } else {
            watch.last_request.max(watch.checkpoints.last_progress)
        };
        now - last_sign >= interval.clamp(QUICKEST_REQUESTS, SLOWEST_REQUESTS)
    }

    /// Reads replies until `done`. Returns false if `wait` runs out first, and true at once on a link that reads none.
    pub(super) fn listen_until(&mut self, wait: Duration, done: impl Fn(&Watch) -> bool) -> Result<bool> {
        let deadline = self.clock.now() + wait;
        while self.is_listening && !done(&self.watch) {
            self.cancel.check()?;
            self.check_intact()?;
            let left = deadline.saturating_duration_since(self.clock.now());
            if left.is_zero() {
                return Ok(false);
            }
            self.ask_for_count()?;
            self.listen(left.min(PATIENCE));
        }
        Ok(true)
    }

    /// Reads the port once, waiting up to `wait`, and updates all that is known of the printer and the line.
    pub(super) fn listen(&mut self, wait: Duration) {
        if !self.is_listening {
            self.clock.sleep(wait);
        } else {
            match self.port.read(wait) {
                Some(bytes) => {
                    if self.watch.had_time_to_restart(self.clock.now()) {
                        self.line.note_silence(self.watch.last_reached);
                    }
                    let was_unheard = self.state == machine::State::Unheard && !self.has_heard();
                    self.watch.hear(&bytes, self.clock.now(), self.report, &mut self.state);
                    if was_unheard && self.has_heard() && !self.passing.is_active {
                        self.check_for_overrun();
                    }
                }
                None if !self.has_heard() => self.is_listening = false,
                // The backend has ended, and with it the chance to learn what has printed.
                None => self.state.on(Event::Failure),
            }
        }
        self.look_for_stall();
    }

    /// Looks at the backend's backlog and the printer's silence, and reports a delay that has begun or ended.
    pub(super) fn look_for_stall(&mut self) {
        let now = self.clock.now();
        self.line.observe(self.port.backlog(), now);
        if self.line.backlog == 0 {
            self.greeting.note_taken(now);
        }
        self.note_hindrances(now);
        let stuck_for = self.line.held_for(now).max(self.watch.silent_for(now));
        if self.is_serial() && self.has_heard() && stuck_for.min(now - self.watch.last_heard) > RESTART {
            self.state.on(Event::OutOfReach);
        }
        let (watch, checkpoints) = (&self.watch, &self.watch.checkpoints);
        let is_checkpoint_overdue = (self.is_confirming() || self.passing.is_active)
            && checkpoints.outstanding() > 0
            && !watch.is_stopped()
            && now - checkpoints.last_progress.max(watch.last_change)
                > Delay::STALL + self.printing_time() + self.line.time_for(checkpoints.unconfirmed().bytes);
        let delay = match Delay::after(stuck_for) {
            _ if watch.state.is_some_and(State::ends_unaided) => Delay::None,
            _ if is_checkpoint_overdue => Delay::Stalled,
            Delay::Quiet if self.state == machine::State::Awaited => Delay::Stalled,
            delay => delay,
        };
        let is_absent = watch.is_known_to_answer && !watch.has_confirmed;
        let was_stalled = self.shown_delay.is_stalled();
        self.shown_delay.show(delay, self.report);
        if is_absent && self.shown_delay.is_stalled() && !was_stalled {
            self.report.absent();
        }
    }

    /// The longest that the unconfirmed part can take to print.
    pub(super) fn printing_time(&self) -> Duration {
        Duration::from_secs_f64(self.watch.checkpoints.unconfirmed().paper.0 as f64 / SLOWEST_PAPER)
    }
}
