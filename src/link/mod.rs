//! The conversation with the printer. The link takes encoded pieces and commands from a job, and writes them to the
//! port no faster than the printer takes them. It reads the printer's replies, reports its faults, and finds out what
//! has printed. [`machine`] has the link's states and the events that move it between them.
//!
//! A checkpoint is a status request that the printer answers only when all before it has printed.
//!
//! Whatever waits for the printer can fail with `Error::Restarted`. All since the last `confirm` is then lost, and
//! `initialise` must come next.

mod broken_off;
mod checkpoints;
mod confirm;
mod counted;
mod greeting;
mod leftover;
mod line;
mod machine;
mod pace;
mod passing;
mod proof;
mod reputation;
mod sent;
mod surroundings;
mod unheard;
mod wait;
mod watch;
mod witness;

pub use leftover::{Leftover, Place};
pub use reputation::Reputation;
pub use sent::Sent;
pub use surroundings::{Clock, Port, Surroundings, SystemClock};

use std::{io, time::Duration};

use log::warn;

use crate::{
    cancel::{Cancel, PATIENCE},
    encode::Piece,
    error::{Error, Result},
    printer::{Printer, Settings, connection::Connection},
    protocol::{self, Command, CommandSet, status::Witness},
    report::{Delay, Report, ShownDelay},
    units::Rows,
};
use greeting::Greeting;
use line::Line;
use machine::{Event, State};
use pace::Pace;
use passing::Passing;
use watch::Watch;

/// How long a cancelled job waits for its checkpoints.
const LAST_CHECKPOINTS: Duration = Duration::from_secs(2);
/// How long a cancelled job waits to finish a command on a line that does not move.
const LAST_BYTES: Duration = Duration::from_secs(5);

/// One filter's connection to its printer. A job calls `initialise`, then `send` and `confirm` for each receipt, and
/// the filter calls `close` at the end.
pub struct Link<'a> {
    printer: &'a Printer,
    commands: &'static dyn CommandSet,
    connection: Connection,
    /// The bytes that put the printer's modes back when the link closes.
    release: Vec<u8>,
    /// How many NULs open any job, and how many finish the longest command that a broken job can have left open.
    opening_padding: usize,
    longest_command: usize,
    port: &'a mut dyn Port,
    clock: &'a dyn Clock,
    report: &'a dyn Report,
    cancel: Cancel,
    state: State,
    /// False if the link is one-way, or the job says not to ask.
    is_listening: bool,
    /// Whether the printer has been told to report changes by itself.
    is_reporting: bool,
    greeting: Greeting,
    watch: Watch,
    /// What the printer has been given to keep, so that it can show that it has not restarted.
    witness: Option<Witness>,
    line: Line,
    pace: Pace,
    shown_delay: ShownDelay,
    leftover: Leftover,
    passing: Passing,
    has_told_of_jam: bool,
}

impl<'a> Link<'a> {
    /// A link that has sent nothing yet. It discards any replies that are waiting. `after_broken_job` says that the
    /// last job may have left the printer inside a command.
    pub fn new(
        printer: &'a Printer,
        settings: &Settings,
        around: Surroundings<'a>,
        after_broken_job: bool,
    ) -> Link<'a> {
        let Surroundings { port, clock, report, cancel } = around;
        let (commands, connection) = (protocol::command_set(printer.dialect), settings.connection);
        // Whatever is waiting already was meant for an earlier job.
        let waiting = port.read(Duration::ZERO);
        let state = if after_broken_job || settings.always_resync { State::Unsynced } else { State::Closed };
        let mut watch = Watch::new(commands.reply_parser(printer), clock.now());
        watch.checkpoints.may_have_strays = after_broken_job;
        Link {
            printer,
            commands,
            connection,
            release: commands.release(settings),
            opening_padding: commands.opening_padding(printer, settings),
            longest_command: commands.longest_command(printer, settings),
            port,
            clock,
            report,
            cancel,
            state,
            is_listening: waiting.is_some() && settings.ask_status,
            is_reporting: false,
            greeting: Greeting::new(waiting.is_some_and(|bytes| !bytes.is_empty())),
            watch,
            witness: None,
            line: Line::new(connection, clock.now()),
            pace: Pace::new(printer, connection),
            // A job that was killed cannot have cleared it.
            shown_delay: ShownDelay(if after_broken_job { Delay::Stalled } else { Delay::None }),
            leftover: Leftover::default(),
            passing: Passing::default(),
            has_told_of_jam: false,
        }
    }

    /// The flag that says whether the job has been cancelled.
    pub fn cancel(&self) -> &Cancel {
        &self.cancel
    }

    /// Where the job's progress and the printer's state are told.
    pub fn report(&self) -> &'a dyn Report {
        self.report
    }

    /// Whether the printer may be inside a command, so that the next job must finish it first.
    pub fn needs_resync(&self) -> bool {
        matches!(self.state, State::Unsynced | State::Broken)
    }

    /// Whether replies are read, without which a restart could never be noticed.
    pub fn is_listening(&self) -> bool {
        self.is_listening
    }

    /// Puts the printer in a known state. The first time, also finds out whether it answers.
    pub fn initialise(&mut self) -> Result<()> {
        match self.state {
            State::Closed if self.leftover.open_bytes == 0 => self.open(self.opening_padding)?,
            State::Closed | State::Unsynced => self.open(self.longest_command.max(self.leftover.open_bytes))?,
            State::Greeted => {}
            State::Restarted => return self.start_afresh(),
            _ => return self.reset(0),
        }
        self.make_contact()
    }

    /// Sends a piece when the printer has room for it. Once cancelled, it sends nothing.
    pub fn send(&mut self, piece: Piece) -> Result<()> {
        self.listen(Duration::ZERO);
        if self.is_confirming() && self.commands.counts_checkpoints() {
            self.wait_for_asked_room()?;
        } else if self.is_confirming() && self.connection != Connection::Other {
            // USB has flow control of its own, and CUPS's backend reads from it too seldom to keep up with checkpoints.
            self.wait_for_confirmed_room(piece.bytes.len())?;
        } else {
            self.wait_for_reckoned_room(piece.bytes.len())?;
        }
        self.cancel.check()?;
        if !self.is_reporting && self.is_confirming() && self.printer.reports_changes {
            self.is_reporting = true;
            self.set_modes(&self.commands.report_changes(true))?;
        }
        self.force(piece)
    }

    /// Sends a piece without waiting for anything but the port.
    pub fn force(&mut self, piece: Piece) -> Result<()> {
        self.pace.sent(piece, self.clock.now());
        self.watch.checkpoints.add_piece(piece);
        self.write(piece.bytes)?;
        self.line.wrote_data();
        Ok(())
    }

    /// Sends whole commands that move no paper, without waiting for room in the printer.
    pub fn set_modes(&mut self, bytes: &[u8]) -> Result<()> {
        self.force(Piece { bytes, paper: Rows(0) })
    }

    /// Sends each command in the printer's dialect. One that the dialect lacks, which only an edited PPD can offer, is
    /// left out with a warning.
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
            self.cancel.check().inspect_err(|_| self.state.on(Event::Failure))?;
            bytes = &bytes[self.write_some(bytes)?..];
            // Replies are to the till's own requests. Left unread, they would hold up the backend.
            self.port.read(Duration::ZERO);
            self.look_for_stall();
        }
        Ok(())
    }

    /// Undoes what `initialise` and `send` have set in the printer.
    pub fn close(&mut self) -> Result<()> {
        let closed = match self.state {
            State::Closed | State::Unsynced | State::Broken => Ok(()),
            _ if self.passing.is_active => {
                self.leave();
                Ok(())
            }
            _ => self.wait_for_unused_answers().and(self.release()),
        };
        self.shown_delay.show(Delay::None, self.report);
        closed
    }

    fn release(&mut self) -> Result<()> {
        if std::mem::take(&mut self.is_reporting) {
            self.set_modes(&self.commands.report_changes(false))?;
        }
        self.set_modes(&self.release.clone())?;
        // Checkpoints that a cancelled job leaves unread would pass for the next job's.
        let deadline = self.clock.now() + LAST_CHECKPOINTS;
        while self.expects_checkpoints()
            && !self.commands.counts_checkpoints()
            && !self.watch.is_stopped()
            && self.state != State::Broken
            && self.clock.now() < deadline
        {
            self.listen(PATIENCE);
        }
        let has_strays = self.watch.has_confirmed && self.watch.checkpoints.may_have_strays;
        self.state.on(if self.expects_checkpoints() || has_strays { Event::EarlyRelease } else { Event::Release });
        Ok(())
    }

    fn expects_checkpoints(&self) -> bool {
        let is_hindered = self.watch.is_stopped() || self.shown_delay.is_stalled();
        self.watch.checkpoints.outstanding() > 0 && (self.watch.has_confirmed || is_hindered)
    }

    fn reset(&mut self, padding: usize) -> Result<()> {
        let reports = if self.is_reporting { self.commands.report_changes(true) } else { Vec::new() };
        self.set_modes(&[protocol::padding(padding), self.commands.initialise(self.printer), reports].concat())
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

    /// Writes all of `bytes`. A cancel stops the write part way only if the line is held, as that leaves the printer
    /// inside a command.
    fn write(&mut self, mut bytes: &[u8]) -> Result<()> {
        let mut cancelled = None;
        while !bytes.is_empty() {
            let written = self.write_some(bytes)?;
            bytes = &bytes[written..];
            if written == 0 {
                let backlog = self.line.backlog;
                self.listen(Duration::ZERO);
                let now = self.clock.now();
                if !self.cancel.is_requested() || self.line.backlog < backlog {
                    cancelled = None;
                } else if now - *cancelled.get_or_insert(now) > LAST_BYTES {
                    self.state.on(Event::Failure);
                    return Err(Error::Cancelled);
                }
            }
        }
        Ok(())
    }

    fn write_some(&mut self, bytes: &[u8]) -> Result<usize> {
        self.check_intact()?;
        let written = self.port.write(bytes, PATIENCE).inspect_err(|_| self.state.on(Event::Failure))?;
        self.line.wrote(written, self.clock.now());
        Ok(written)
    }

    fn check_intact(&self) -> Result<()> {
        if self.state == State::Broken { Err(Error::Link(io::ErrorKind::BrokenPipe.into())) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests;
