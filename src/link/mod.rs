//! The conversation with the printer. In go pieces and commands; out go bytes, no faster than the printer takes
//! them, and reports of its state.
//!
//! A link has two states at a time: its [`Phase`], which follows from what we have sent, and its [`Contact`], which
//! follows from what has come back. A mark is a request that the printer answers when all before it has printed.

mod pace;
mod surroundings;
mod watch;

pub use surroundings::{Clock, Port, Surroundings, SystemClock};

use std::{io, time::Duration};

use log::{debug, warn};

use crate::{
    cancel::{Cancel, PATIENCE},
    encode::Piece,
    error::{Error, Result},
    printer::{
        Printer, Settings,
        connection::{Connection, seconds_on_wire},
    },
    protocol::{self, Command, CommandSet, status::State},
    report::Report,
    units::Rows,
};
use pace::Pace;
use watch::{Contact, Watch};

/// All that a printer that never answers costs a job.
const FIRST_ANSWER: Duration = Duration::from_millis(250);
/// The longest wait for the backend to take the first bytes, and how often that is looked for.
const BACKEND_START: Duration = Duration::from_secs(3);
const BACKEND_POLL: Duration = Duration::from_millis(2);
/// The wait for any later answer from a printer that is known to give them.
const LATER_ANSWER: Duration = Duration::from_secs(1);
/// A printer that reports no fault and confirms nothing for this long is no longer waited for.
const LOST_MARK: Duration = Duration::from_secs(10);
/// Slower than any printer here, in rows a second.
const SLOWEST_PAPER: f64 = 100.0;
/// Marks to a buffer's worth of bytes, so that room is confirmed before the printer runs dry.
const MARKS_A_BUFFER: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    /// Before `initialise`, and after `close`.
    Closed,
    /// Closed, but an earlier job may have left the printer inside a command.
    Unsynced,
    Open,
    /// Open, and the printer has been told to report changes by itself.
    Reporting,
    /// Bytes were broken off, perhaps inside a command. Nothing more is sent, and the next job must resync.
    Broken,
}

pub struct Link<'a> {
    printer: &'a Printer,
    commands: &'static dyn CommandSet,
    connection: Connection,
    release: Vec<u8>,
    port: &'a mut dyn Port,
    clock: &'a dyn Clock,
    report: &'a dyn Report,
    cancel: Cancel,
    phase: Phase,
    watch: Watch,
    pace: Pace,
}

impl<'a> Link<'a> {
    pub fn new(
        printer: &'a Printer,
        settings: &Settings,
        around: Surroundings<'a>,
        after_broken_job: bool,
    ) -> Link<'a> {
        let Surroundings { port, clock, report, cancel } = around;
        let (commands, connection) = (protocol::command_set(printer.dialect), settings.connection);
        // Whatever is waiting already was meant for an earlier job.
        let is_two_way = port.read(Duration::ZERO).is_some();
        let contact = if is_two_way && settings.ask_status { Contact::Unheard } else { Contact::Deaf };
        let phase = if after_broken_job || settings.always_resync { Phase::Unsynced } else { Phase::Closed };
        let (watch, pace) = (Watch::new(contact, commands.reply_parser(), clock.now()), Pace::new(printer, connection));
        let release = commands.release(settings);
        Link { printer, commands, connection, release, port, clock, report, cancel, phase, watch, pace }
    }

    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    pub fn report(&self) -> &'a dyn Report {
        self.report
    }

    /// Whether the printer may be inside a command, so that the next job must finish it first.
    pub fn needs_resync(&self) -> bool {
        matches!(self.phase, Phase::Unsynced | Phase::Broken)
    }

    /// Puts the printer in a known state. The first time, also finds out whether it answers.
    pub fn initialise(&mut self) -> Result<()> {
        let padding = match self.phase {
            Phase::Closed => self.printer.opening_padding,
            Phase::Unsynced => self.commands.longest_command(self.printer),
            Phase::Open | Phase::Reporting | Phase::Broken => return self.reset(0),
        };
        self.phase = Phase::Open;
        self.reset(padding)?;
        self.make_contact()
    }

    /// Sends a piece when the printer has room for it. Once cancelled, it sends nothing.
    pub fn send(&mut self, piece: Piece) -> Result<()> {
        self.listen(Duration::ZERO);
        match (self.watch.contact, self.connection) {
            // USB has flow control of its own, and CUPS's backend reads from it too seldom to keep up with marks.
            (Contact::Unheard | Contact::Answering | Contact::Deaf, _) | (_, Connection::Other) => {
                self.wait_for_reckoned_room(piece.bytes.len())?
            }
            (Contact::Confirming, _) => self.wait_for_confirmed_room(piece.bytes.len())?,
        }
        self.cancel.check()?;
        if self.phase == Phase::Open && self.watch.contact == Contact::Confirming && self.printer.reports_changes {
            self.phase = Phase::Reporting;
            self.set_modes(&self.commands.report_changes(true))?;
        }
        self.force(piece)
    }

    /// Sends a piece without waiting for anything but the port.
    pub fn force(&mut self, piece: Piece) -> Result<()> {
        self.pace.sent(piece, self.clock.now());
        self.watch.sent(piece);
        self.write(piece.bytes)
    }

    /// Forces whole commands that move no paper.
    pub fn set_modes(&mut self, bytes: &[u8]) -> Result<()> {
        self.force(Piece { bytes, paper: Rows(0) })
    }

    /// A command that the dialect lacks, which only an edited PPD can offer, costs a warning but not the receipt.
    pub fn command(&mut self, commands: &[Command]) -> Result<()> {
        for &command in commands {
            match self.commands.command(self.printer, command) {
                Some(bytes) => self.set_modes(&bytes)?,
                None => warn!("this printer has no command for {command:?}, though its PPD offers it; it is left out"),
            }
        }
        Ok(())
    }

    /// Sends a till program's own bytes as they are, with nothing before or after them.
    /// Where its commands end is unknown, so a cancel leaves the next job to resync.
    pub fn pass_through(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            self.cancel.check().inspect_err(|_| self.phase = Phase::Broken)?;
            bytes = &bytes[self.write_some(bytes)?..];
            // Replies are to the till's own requests. Left unread, they would hold up the backend.
            self.port.read(Duration::ZERO);
        }
        Ok(())
    }

    /// Waits until a printer that answers has printed everything.
    pub fn confirm(&mut self) -> Result<()> {
        self.listen(Duration::ZERO);
        if self.watch.contact == Contact::Confirming {
            self.mark()?;
            self.wait_until(|watch| watch.unconfirmed().bytes == 0)?;
        }
        if self.watch.answers > 0 {
            self.state()?;
            self.wait_out_faults()?;
        }
        Ok(())
    }

    /// Asks for the printer's state without printing or waiting for a fault to clear.
    pub fn state(&mut self) -> Result<Option<State>> {
        let answers = self.watch.answers;
        self.ask()?;
        if self.listen_until(LATER_ANSWER, |watch| watch.answers > answers)? {
            self.settle_doubt()?;
        }
        Ok(self.watch.state)
    }

    /// Undoes what `initialise` and `send` have set in the printer.
    pub fn close(&mut self) -> Result<()> {
        match self.phase {
            Phase::Closed | Phase::Unsynced | Phase::Broken => return Ok(()),
            Phase::Reporting => self.set_modes(&self.commands.report_changes(false))?,
            Phase::Open => {}
        }
        self.set_modes(&self.release.clone())?;
        self.phase = Phase::Closed;
        // Marks that a cancelled job leaves unread would pass for the next job's.
        let deadline = self.clock.now() + 2 * LATER_ANSWER;
        while self.clock.now() < deadline && self.watch.awaits_marks() {
            self.listen(PATIENCE);
        }
        Ok(())
    }

    fn reset(&mut self, padding: usize) -> Result<()> {
        self.set_modes(&[protocol::padding(padding), self.commands.initialise(self.printer)].concat())
    }

    /// Takes the link from `Unheard` as far as the printer allows.
    fn make_contact(&mut self) -> Result<()> {
        self.ask()?;
        self.mark()?;
        // The time that the backend takes to reach the printer is not the printer's silence.
        let deadline = self.clock.now() + BACKEND_START;
        while self.watch.contact != Contact::Deaf && !self.port.is_drained() && self.clock.now() < deadline {
            self.cancel.check()?;
            self.listen(BACKEND_POLL);
        }
        self.listen_until(FIRST_ANSWER, |watch| watch.contact != Contact::Unheard)?;
        if self.watch.answers == 0 {
            return Ok(());
        }
        self.settle_doubt()?;
        self.wait_out_faults()?;
        let confirms = |watch: &Watch| watch.contact == Contact::Confirming;
        if self.listen_until(FIRST_ANSWER, confirms)? {
            return Ok(());
        }
        // Real-time requests are answered even inside a command, but a mark is swallowed as its data.
        debug!("the printer answers but confirms nothing; finishing any command left open");
        let longest = self.commands.longest_command(self.printer);
        self.reset(longest)?;
        self.watch.forget_marks();
        self.mark()?;
        if self.listen_until(LATER_ANSWER + self.time_on_wire(longest), confirms)? {
            // If the first mark was only late, its twin follows.
            self.listen_until(FIRST_ANSWER, |_| false)?;
        }
        Ok(())
    }

    fn wait_for_confirmed_room(&mut self, bytes: usize) -> Result<()> {
        let has_room = |watch: &Watch| watch.unconfirmed().bytes <= self.printer.buffer.saturating_sub(bytes);
        if !has_room(&self.watch) || self.watch.unmarked.bytes > self.printer.buffer / MARKS_A_BUFFER {
            self.mark()?;
        }
        self.wait_until(has_room)
    }

    fn wait_for_reckoned_room(&mut self, bytes: usize) -> Result<()> {
        self.wait_out_faults()?;
        while let Some(delay) = self.pace.delay(bytes, self.clock.now()) {
            self.cancel.check()?;
            self.listen(Duration::ZERO);
            self.clock.sleep(delay.min(PATIENCE));
        }
        Ok(())
    }

    fn ask(&mut self) -> Result<()> {
        if self.watch.contact == Contact::Deaf {
            return Ok(());
        }
        let recover = if self.watch.asked() { self.commands.recover() } else { None };
        self.write(&[recover.unwrap_or_default(), self.commands.ask_status(self.printer)].concat())
    }

    fn mark(&mut self) -> Result<()> {
        if self.watch.contact == Contact::Deaf || self.watch.unmarked.bytes == 0 {
            return Ok(());
        }
        self.watch.marked();
        self.write(&self.commands.mark())
    }

    /// Asks again if the last answer needs a second to be believed.
    fn settle_doubt(&mut self) -> Result<()> {
        if self.watch.doubted.is_some() {
            self.ask()?;
            self.listen_until(LATER_ANSWER, |watch| watch.doubted.is_none())?;
        }
        Ok(())
    }

    fn wait_out_faults(&mut self) -> Result<()> {
        self.wait_until(|_| true)
    }

    /// Waits for `done`, and for as long as the printer reports a fault, asking after it meanwhile.
    fn wait_until(&mut self, done: impl Fn(&Watch) -> bool) -> Result<()> {
        let mut progress = self.clock.now();
        let (mut interval, mut next_ask) = (FIRST_ANSWER, progress + FIRST_ANSWER);
        while self.watch.contact != Contact::Deaf
            && (self.watch.is_stopped() || self.watch.wants_repeat() || !done(&self.watch))
        {
            self.cancel.check()?;
            let (now, unconfirmed) = (self.clock.now(), self.watch.unconfirmed());
            progress = if self.watch.is_stopped() { now } else { progress.max(self.watch.last_mark) };
            let printing = Duration::from_secs_f64(unconfirmed.paper.0 as f64 / SLOWEST_PAPER);
            if now - progress > LOST_MARK + printing + self.time_on_wire(unconfirmed.bytes) {
                warn!("the printer has stopped confirming what it prints; going on without it");
                self.watch.go_deaf();
            } else if now >= next_ask || self.watch.wants_repeat() {
                // Requests that queue up behind a full buffer must not overfill it.
                interval = (interval * 2).min(if self.watch.is_answer_due { LOST_MARK } else { LATER_ANSWER });
                next_ask = now + interval;
                self.ask()?;
            }
            self.listen(PATIENCE);
        }
        Ok(())
    }

    /// Returns false if `wait` runs out while `done` could still come about.
    fn listen_until(&mut self, wait: Duration, done: impl Fn(&Watch) -> bool) -> Result<bool> {
        let deadline = self.clock.now() + wait;
        while self.watch.contact != Contact::Deaf && !done(&self.watch) {
            self.cancel.check()?;
            let left = deadline.saturating_duration_since(self.clock.now());
            if left.is_zero() {
                return Ok(false);
            }
            self.listen(left.min(PATIENCE));
        }
        Ok(true)
    }

    fn listen(&mut self, wait: Duration) {
        if self.watch.contact != Contact::Deaf {
            match self.port.read(wait) {
                Some(bytes) => self.watch.hear(&bytes, self.clock.now(), self.report),
                None => self.watch.go_deaf(),
            }
        }
    }

    /// Never stops part way, cancelled or not: that would leave the printer inside a command.
    fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            match self.write_some(bytes)? {
                0 => self.listen(Duration::ZERO),
                written => bytes = &bytes[written..],
            }
        }
        Ok(())
    }

    fn write_some(&mut self, bytes: &[u8]) -> Result<usize> {
        if self.phase == Phase::Broken {
            return Err(Error::Link(io::ErrorKind::BrokenPipe.into()));
        }
        self.port.write(bytes, PATIENCE).inspect_err(|_| self.phase = Phase::Broken)
    }

    fn time_on_wire(&self, bytes: usize) -> Duration {
        match self.connection {
            Connection::Serial { baud } => Duration::from_secs_f64(seconds_on_wire(bytes, baud)),
            _ => Duration::ZERO,
        }
    }
}

#[cfg(test)]
mod tests;
