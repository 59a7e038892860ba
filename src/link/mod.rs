//! The conversation with the printer: sends pieces no faster than it can take them, and listens between them.

mod pace;
mod surroundings;
mod watch;

pub use surroundings::{Clock, Port, Surroundings, SystemClock};

use std::time::Duration;

use log::{debug, warn};

use crate::{
    cancel::{self, Cancel},
    encode::Piece,
    error::Result,
    printer::{
        Printer, Settings,
        connection::{Connection, seconds_on_wire},
    },
    protocol::{self, Command, CommandSet, status::State},
    report::Report,
    units::Rows,
};
use pace::Pace;
use watch::Watch;

/// All that a printer that never answers costs a job.
const FIRST_ANSWER: Duration = Duration::from_millis(250);
const BACKEND_START: Duration = Duration::from_secs(3);
/// The wait for any later answer from a printer that is known to give them.
const LATER_ANSWER: Duration = Duration::from_secs(1);
/// A printer that reports no fault and confirms nothing for this long is no longer waited for.
const LOST_MARK: Duration = Duration::from_secs(10);
/// Slower than any printer here, in rows a second.
const SLOWEST_PAPER: f64 = 100.0;

pub struct Link<'a> {
    printer: &'a Printer,
    commands: &'static dyn CommandSet,
    connection: Connection,
    port: &'a mut dyn Port,
    clock: &'a dyn Clock,
    report: &'a dyn Report,
    cancel: Cancel,
    /// `None` when nothing is asked, or nothing more can be heard.
    watch: Option<Watch>,
    pace: Pace,
    /// Whether the printer may be in the middle of a command that was broken off.
    needs_resync: bool,
    is_open: bool,
    reports_changes: bool,
}

impl<'a> Link<'a> {
    pub fn new(
        printer: &'a Printer,
        settings: &Settings,
        around: Surroundings<'a>,
        after_broken_job: bool,
    ) -> Link<'a> {
        let Surroundings { port, clock, report, cancel } = around;
        let connection = settings.connection;
        let commands = protocol::command_set(printer.dialect);
        Link {
            printer,
            commands,
            connection,
            // Whatever is waiting already was meant for an earlier job.
            watch: port
                .read(Duration::ZERO)
                .filter(|_| settings.ask_status)
                .map(|_| Watch::new(commands.reply_parser(), clock.now())),
            port,
            clock,
            report,
            cancel,
            pace: Pace::new(printer, connection),
            needs_resync: after_broken_job || settings.always_resync,
            is_open: false,
            reports_changes: false,
        }
    }

    /// Puts the printer in a known state. The first time, also finds out whether it answers.
    pub fn initialise(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.is_open, true) {
            return self.set_modes(&self.commands.initialise(self.printer));
        }
        let longest = self.commands.longest_command(self.printer);
        let padding = if std::mem::take(&mut self.needs_resync) { longest } else { self.printer.opening_padding };
        self.reset(padding)?;
        self.ask()?;
        self.mark()?;
        // The time that the backend takes to reach the printer is not the printer's silence.
        let deadline = self.clock.now() + BACKEND_START;
        while self.watch.is_some() && !self.port.is_drained() && self.clock.now() < deadline {
            self.cancel.check()?;
            self.listen(Duration::from_millis(2));
        }
        self.listen_until(FIRST_ANSWER, |watch| watch.confirms || watch.answers > 0)?;
        if self.watch.as_ref().is_some_and(|watch| watch.answers > 0) {
            self.hear_state(0)?;
            self.wait_until(|_| true)?;
            // Real-time requests are answered even inside a command, but a mark is swallowed as its data.
            if !self.listen_until(FIRST_ANSWER, |watch| watch.confirms)? {
                debug!("the printer answers but confirms nothing; finishing any command left open");
                self.reset(longest)?;
                self.watch.iter_mut().for_each(Watch::forget_marks);
                self.mark()?;
                self.listen_until(LATER_ANSWER + self.time_on_wire(longest), |watch| watch.confirms)?;
                // If the first mark was only late, its twin follows.
                self.listen_until(FIRST_ANSWER, |watch| !watch.confirms)?;
            }
        }
        Ok(())
    }

    /// Sends a piece when the printer has room for it. Once cancelled, it sends nothing.
    pub fn send(&mut self, piece: Piece) -> Result<()> {
        self.listen(Duration::ZERO);
        let room = self.printer.buffer.saturating_sub(piece.bytes.len());
        // USB has flow control of its own, and CUPS's backend reads from it too seldom to keep up with marks.
        let counts = self.connection != Connection::Other && self.confirms();
        if counts
            && self
                .watch
                .as_ref()
                .is_some_and(|watch| watch.unconfirmed() > room || watch.unmarked() > self.printer.buffer / 3)
        {
            self.mark()?;
        }
        self.wait_until(|watch| !counts || watch.unconfirmed() <= room)?;
        while let Some(delay) = self.pace.delay(piece.bytes.len(), self.clock.now()).filter(|_| !counts) {
            self.cancel.check()?;
            self.listen(Duration::ZERO);
            self.clock.sleep(delay.min(cancel::PATIENCE));
        }
        self.cancel.check()?;
        if self.printer.reports_changes && self.confirms() && !std::mem::replace(&mut self.reports_changes, true) {
            self.set_modes(&self.commands.report_changes(true))?;
        }
        self.force(piece)
    }

    /// Sends a piece without waiting for anything but the port.
    pub fn force(&mut self, piece: Piece) -> Result<()> {
        self.pace.sent(piece, self.clock.now());
        self.watch.iter_mut().for_each(|watch| watch.sent(piece));
        self.write(piece.bytes)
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

    /// Sends whole commands that move no paper, without waiting for anything but the port.
    pub fn set_modes(&mut self, bytes: &[u8]) -> Result<()> {
        self.force(Piece { bytes, paper: Rows(0) })
    }

    fn reset(&mut self, padding: usize) -> Result<()> {
        self.set_modes(&[protocol::padding(padding), self.commands.initialise(self.printer)].concat())
    }

    /// Waits until a printer that answers has printed everything.
    pub fn confirm(&mut self) -> Result<()> {
        self.listen(Duration::ZERO);
        if self.confirms() {
            self.mark()?;
            self.wait_until(|watch| watch.unconfirmed() == 0)?;
        }
        if let Some(answers) = self.watch.as_ref().map(|watch| watch.answers).filter(|&answers| answers > 0) {
            self.ask()?;
            self.hear_state(answers)?;
            self.wait_until(|_| true)?;
        }
        Ok(())
    }

    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    pub fn report(&self) -> &'a dyn Report {
        self.report
    }

    pub fn needs_resync(&self) -> bool {
        self.needs_resync
    }

    pub fn close(&mut self) -> Result<()> {
        if !std::mem::take(&mut self.is_open) {
            return Ok(());
        }
        if std::mem::take(&mut self.reports_changes) {
            self.set_modes(&self.commands.report_changes(false))?;
        }
        self.set_modes(&self.commands.release())?;
        // Marks that a cancelled job leaves unread would pass for the next job's.
        let deadline = self.clock.now() + 2 * LATER_ANSWER;
        while self.clock.now() < deadline && self.watch.as_ref().is_some_and(Watch::awaits_marks) {
            self.listen(cancel::PATIENCE);
        }
        Ok(())
    }

    /// Asks for the printer's state without printing or waiting for a fault to clear.
    pub fn state(&mut self) -> Result<Option<State>> {
        self.ask()?;
        self.hear_state(0)?;
        Ok(self.watch.as_ref().and_then(|watch| watch.state))
    }

    fn confirms(&self) -> bool {
        self.watch.as_ref().is_some_and(|watch| watch.confirms)
    }

    fn ask(&mut self) -> Result<()> {
        let Some(watch) = &mut self.watch else { return Ok(()) };
        if watch.asked()
            && let Some(recover) = self.commands.recover()
        {
            self.write(&recover)?;
        }
        self.write(&self.commands.ask_status(self.printer))
    }

    fn mark(&mut self) -> Result<()> {
        if !self.watch.as_mut().is_some_and(Watch::marked) {
            return Ok(());
        }
        self.write(&self.commands.mark())
    }

    /// Waits for an answer after the first `answers`, and asks again if it needs confirming.
    fn hear_state(&mut self, answers: usize) -> Result<()> {
        if self.listen_until(LATER_ANSWER, |watch| watch.answers > answers)?
            && self.watch.as_ref().is_some_and(Watch::doubts)
        {
            self.ask()?;
            self.listen_until(LATER_ANSWER, |watch| !watch.doubts())?;
        }
        Ok(())
    }

    /// Waits for `done`, and for as long as the printer reports a fault, asking after it meanwhile.
    fn wait_until(&mut self, done: impl Fn(&Watch) -> bool) -> Result<()> {
        let mut interval = FIRST_ANSWER;
        let mut next_ask = self.clock.now() + interval;
        let mut progress = self.clock.now();
        while let Some(watch) =
            self.watch.as_ref().filter(|watch| watch.is_stopped() || watch.wants_repeat() || !done(watch))
        {
            self.cancel.check()?;
            progress = if watch.is_stopped() { self.clock.now() } else { progress.max(watch.last_mark) };
            let printing = Duration::from_secs_f64(watch.unconfirmed_paper().0 as f64 / SLOWEST_PAPER);
            if self.clock.now() - progress > LOST_MARK + printing + self.time_on_wire(watch.unconfirmed()) {
                warn!("the printer has stopped confirming what it prints; going on without it");
                self.watch = None;
            } else if self.clock.now() >= next_ask || watch.wants_repeat() {
                // Requests that queue up behind a full buffer must not overfill it.
                interval = (interval * 2).min(if watch.is_answer_due() { LOST_MARK } else { LATER_ANSWER });
                next_ask = self.clock.now() + interval;
                self.ask()?;
            }
            self.listen(cancel::PATIENCE);
        }
        Ok(())
    }

    /// Returns whether `done` came about within `wait`.
    fn listen_until(&mut self, wait: Duration, done: impl Fn(&Watch) -> bool) -> Result<bool> {
        let deadline = self.clock.now() + wait;
        while self.watch.as_ref().is_some_and(|watch| !done(watch)) {
            self.cancel.check()?;
            let Some(left) = deadline.checked_duration_since(self.clock.now()) else { return Ok(false) };
            self.listen(left.min(cancel::PATIENCE));
        }
        Ok(true)
    }

    fn listen(&mut self, wait: Duration) {
        if let Some(watch) = &mut self.watch {
            match self.port.read(wait) {
                Some(bytes) => watch.hear(&bytes, self.clock.now(), self.report),
                None => self.watch = None,
            }
        }
    }

    /// Never stops part way, cancelled or not: that would leave the printer inside a command.
    fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let written = self.port.write(bytes, cancel::PATIENCE).inspect_err(|_| self.needs_resync = true)?;
            if written == 0 {
                self.listen(Duration::ZERO);
            }
            bytes = &bytes[written..];
        }
        Ok(())
    }

    fn time_on_wire(&self, bytes: usize) -> Duration {
        match self.connection {
            Connection::Serial { baud } => Duration::from_secs_f64(seconds_on_wire(bytes, baud)),
            _ => Duration::ZERO,
        }
    }
}
