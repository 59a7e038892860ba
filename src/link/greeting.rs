//! The first contact with the printer. The greeting is a reset, a status request and a checkpoint, which go early so
//! that the printer can answer while the first page is drawn. The answers say how closely the rest of the job can be
//! watched.
//!
//! A printer that has answered before is waited for until it does again, since silence then means that it is off.

use std::time::{Duration, Instant};

use log::debug;

use super::{
    Leftover, Link, Reputation,
    machine::{Event, State},
    watch::{FIRST_ANSWER, LATER_ANSWER, RESTART},
};
use crate::{
    error::{Error, Result},
    printer::connection::{Connection, FlowControl},
};

/// The longest wait for the backend to take the first bytes.
const BACKEND_START: Duration = Duration::from_secs(3);
/// How often the link looks whether the backend has taken its bytes.
pub const BACKEND_POLL: Duration = Duration::from_millis(2);
/// The part of `BACKEND_START` that is spent before a page is drawn, where the printer's first answer would be waited
/// for anyway.
const EARLY_BACKEND_START: Duration = Duration::from_millis(50);
/// An older greeting is repeated, as the printer may have been switched on or run out of paper since.
const FRESH_GREETING: Duration = Duration::from_secs(1);
/// How far the greeting has got, and what was known of the printer before it.
#[derive(Default)]
pub struct Greeting {
    sent: Option<Instant>,
    /// The reputation that a document goes by. It is `Unknown` for a mute printer that must be waited for anyway.
    pub reputation: Reputation,
    /// The reputation as the queue remembers it, which a till's job goes by.
    pub recalled: Reputation,
    /// When the backend was first seen to have taken the greeting. Time before that is not the printer's silence.
    taken: Option<Instant>,
    /// Whether the printer has let all of `FIRST_ANSWER` pass in silence, and so counts as mute.
    pub has_waited_in_full: bool,
    /// Whether a printer that stays silent has been sent the padding that ends any open command.
    is_padded: bool,
    /// Whether replies to an earlier job were waiting.
    pub has_found_replies: bool,
}

impl Greeting {
    /// Before anything is sent.
    pub fn new(has_found_replies: bool) -> Greeting {
        Greeting { has_found_replies, ..Greeting::default() }
    }

    /// Notes that a greeting has been written, which the backend has yet to take.
    pub fn note_sent(&mut self, now: Instant) {
        (self.sent, self.taken) = (Some(now), None);
    }

    /// Whether a greeting has been written.
    pub fn is_sent(&self) -> bool {
        self.sent.is_some()
    }

    /// Call when the backend has nothing left to take. The first such time after a greeting is kept.
    pub fn note_taken(&mut self, now: Instant) {
        if self.sent.is_some() {
            self.taken.get_or_insert(now);
        }
    }
}

impl Link<'_> {
    /// Greets the printer ahead of `initialise`, so that it can answer while the first page is drawn.
    pub fn greet(&mut self) -> Result<()> {
        if self.state != State::Closed || self.leftover.open_bytes > 0 || !self.awaits_first_answer() {
            return Ok(());
        }
        self.open(self.opening_padding)?;
        // Nothing watches the backend meanwhile, and a silence counts only from when it is seen to have the bytes.
        if self.greeting.reputation == Reputation::Unknown {
            self.wait_for_backend(EARLY_BACKEND_START)
        } else {
            Ok(())
        }
    }

    /// Whether all that has been sent is a greeting, which can be lost.
    pub fn has_only_greeted(&self) -> bool {
        self.state == State::Greeted
    }

    /// Resets the printer, asks for its state, and sends a first checkpoint.
    pub(super) fn open(&mut self, padding: usize) -> Result<()> {
        self.state.on(Event::Greeting);
        self.witness = None;
        (self.greeting.sent, self.greeting.taken) = (None, None);
        self.reset(padding)?;
        self.leftover = Leftover::default();
        if self.is_listening {
            self.port.ask_if_two_way();
            self.ask()?;
            self.send_checkpoint()?;
        }
        self.greeting.sent = Some(self.clock.now());
        Ok(())
    }

    /// Takes the link on from `Greeted`, as far as the printer allows.
    pub(super) fn make_contact(&mut self) -> Result<()> {
        self.listen(Duration::ZERO);
        let start = self.clock.now();
        if self.state == State::Greeted && self.greeting.sent.is_some_and(|sent| start - sent > FRESH_GREETING) {
            self.watch
                .checkpoints
                .forget(self.watch.checkpoints.may_have_strays || self.watch.checkpoints.outstanding() > 0);
            self.open(0)?;
        }
        if self.postpones_wait() && self.awaits_first_answer() {
            debug!("the printer has never answered, so it is waited for only after printing");
            self.state.on(Event::NoContact);
        } else {
            if !self.watch.should_answer() {
                self.wait_for_backend_to_start()?;
            }
            self.wait_for_first_answer(FIRST_ANSWER)?;
        }
        if self.state == State::Restarted {
            return self.start_afresh();
        } else if self.state == State::Unheard {
            return Ok(());
        } else if self.watch.should_answer() && self.is_listening {
            self.await_answer()?;
            // A printer that has kept us waiting may have restarted since its reset.
            if self.is_listening && (!self.has_returned_first_checkpoint()? || self.time_since_greeting() > RESTART) {
                return self.start_afresh();
            }
        }
        self.end_first_wait();
        self.make_ready()
    }

    /// Waits for the answer to the last request, however long it takes.
    pub(super) fn await_answer(&mut self) -> Result<()> {
        if self.watch.is_answer_due {
            self.state.on(Event::Silence);
            self.wait_until(|link| !link.watch.is_answer_due || !link.is_listening)?;
            // No answer can come if the backend calls the link one-way.
            self.state.on(Event::Answer);
        }
        Ok(())
    }

    /// Resets a printer that is still awaited, in case it is inside a command or has started in another language.
    pub(super) fn reset_if_silent(&mut self) -> Result<()> {
        if self.time_since_greeting() <= RESTART {
            return Ok(());
        }
        let is_padded = std::mem::replace(&mut self.greeting.is_padded, true);
        self.reset(if is_padded { 0 } else { self.longest_command })
    }

    fn time_since_greeting(&self) -> Duration {
        self.greeting.taken.map_or(Duration::ZERO, |taken| self.clock.now() - taken)
    }

    /// The last step before printing, once the first wait is over.
    pub(super) fn make_ready(&mut self) -> Result<()> {
        if !self.is_confirming() {
            return Ok(());
        }
        self.set_witness()?;
        // A serial printer that has only just started up may have answered the end of a greeting and missed the reset.
        if self.is_serial() { self.reset(0) } else { Ok(()) }
    }

    /// Sends a checkpoint after padding, and ends the first wait by whether it comes back.
    pub(super) fn try_checkpoint(&mut self) -> Result<()> {
        self.send_checkpoint()?;
        if !self.watch.has_confirmed {
            self.ask()?;
        }
        let on_line = self.line.clear_at.saturating_duration_since(self.clock.now());
        let wait = LATER_ANSWER + on_line + self.printing_time();
        let has_confirmed = self.listen_until(wait, |watch| watch.has_confirmed)?;
        let has_fault = self.watch.is_stopped() || self.watch.doubted.is_some();
        let is_hindered = has_fault || self.watch.silent_for(self.clock.now()) > FIRST_ANSWER;
        if !has_confirmed && is_hindered {
            // That does not show that the printer returns no checkpoints.
            self.await_answer()?;
            self.wait_out_faults()?;
            if !self.listen_until(wait, |watch| watch.has_confirmed)? {
                self.state.on(Event::Restart);
                return Err(Error::Restarted);
            }
        }
        self.end_first_wait();
        Ok(())
    }

    /// Moves the link on by what has been heard so far: checkpoints, only answers, or nothing.
    pub(super) fn end_first_wait(&mut self) {
        // Without flow control, only checkpoints keep a printer that stops without a word from being overrun.
        let needs_checkpoints =
            self.watch.answers > 0 && self.lacks_flow_control() && !self.commands.tells_every_fault();
        let is_known_to_confirm = self.greeting.reputation == Reputation::Confirms && self.is_listening;
        self.state.on(if self.watch.has_confirmed || is_known_to_confirm || needs_checkpoints {
            Event::Contact
        } else if self.watch.answers > 0 {
            Event::NoCheckpoint
        } else {
            Event::NoContact
        });
    }

    /// Reads the answers to the greeting of a job that has failed, which would otherwise pass for the next job's.
    pub(super) fn wait_for_unused_answers(&mut self) -> Result<()> {
        if !matches!(self.state, State::Greeted | State::Unheard) || self.cancel.is_requested() {
            return Ok(());
        }
        self.listen(Duration::ZERO);
        if self.line.backlog == 0 { self.wait_for_first_answer(FIRST_ANSWER) } else { Ok(()) }
    }

    /// Waits out any fault, and returns whether the checkpoints that are out then come back within `FIRST_ANSWER`.
    pub(super) fn has_returned_first_checkpoint(&mut self) -> Result<bool> {
        self.settle_doubt()?;
        self.wait_out_faults()?;
        let has_returned = self.listen_until(FIRST_ANSWER, |watch| watch.checkpoints.outstanding() == 0)?;
        if !has_returned {
            // Real-time requests are answered even inside a command, but a checkpoint is swallowed as its data.
            debug!("the printer answers but confirms nothing; finishing any command left open");
        }
        Ok(has_returned)
    }

    /// Whether nothing but the link's own care keeps the printer's buffer from overflowing.
    pub(super) fn lacks_flow_control(&self) -> bool {
        match self.connection {
            Connection::Serial { flow, .. } => flow == FlowControl::None,
            Connection::Network => self.printer.network_pace.is_some(),
            Connection::Bluetooth | Connection::Other => false,
        }
    }

    /// Waits until the backend has taken the greeting or the printer has answered, for `BACKEND_START` at most.
    pub(super) fn wait_for_backend_to_start(&mut self) -> Result<()> {
        self.wait_for_backend(BACKEND_START)
    }

    fn wait_for_backend(&mut self, longest: Duration) -> Result<()> {
        let deadline = self.clock.now() + longest;
        while self.awaits_first_answer() && self.greeting.taken.is_none() && self.clock.now() < deadline {
            self.cancel.check()?;
            self.listen(if self.port.backlog() > 0 { BACKEND_POLL } else { Duration::ZERO });
        }
        Ok(())
    }

    /// Waits for an answer or a checkpoint, until `wait` after the backend took the greeting. Silence is no error.
    pub(super) fn wait_for_first_answer(&mut self, wait: Duration) -> Result<()> {
        self.listen(Duration::ZERO);
        let waited = self.greeting.taken.map(|taken| self.clock.now() - taken);
        let left = wait.saturating_sub(waited.unwrap_or_default());
        let is_silent = !self.listen_until(left, |watch| !watch.is_unheard())?;
        self.greeting.has_waited_in_full |= is_silent && waited.is_some_and(|waited| waited + left >= FIRST_ANSWER);
        Ok(())
    }

    /// Whether the printer has sent this job an answer, a checkpoint or a report.
    pub(super) fn has_heard(&self) -> bool {
        !self.watch.is_unheard() || self.watch.state.is_some()
    }

    /// Whether replies are read, and neither an answer nor a checkpoint has come yet.
    pub(super) fn awaits_first_answer(&self) -> bool {
        self.is_listening && self.watch.is_unheard()
    }
}
