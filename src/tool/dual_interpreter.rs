//! Takes the bytes that reach an emulated ESC/POS printer, and passes each to one of two interpreters, so that the
//! printer takes a till's job as well as our own.
//!
//! Our job goes to the strict machine, from its opening to the reset that ends it. All else goes to the forgiving
//! reader, whose lines are drawn on the same paper.

use std::collections::BTreeSet;

use log::warn;

use super::imitation;
use crate::{
    emulator::{Event, Machine, Profile, Quirk, device::Interpreter},
    error::Result,
    printer::{Dialect, Options, Printer, Settings, connection::Connection},
    protocol,
    rect::Span,
    till::{
        line,
        paper::LinePainter,
        reader::{Notice, Output, Reader, Setup},
        syntax::{ESC, GS},
    },
};

/// What GS I gives for a name, and for the IDs of the model, of its type (with a cutter) and of its firmware.
const NAME: &[u8] = b"_Tillroll emulator\0";
const IDS: [u8; 3] = [0x20, 0x02, 0x01];

/// Chooses between the strict machine and the forgiving reader, a byte at a time.
pub struct DualInterpreter {
    printer: Printer,
    setup: Setup,
    reader: Reader,
    painter: LinePainter,
    /// How our jobs open, and as much of that as the last commands have been.
    opening: Vec<u8>,
    matched: usize,
    is_strict: bool,
    /// Whether the strict machine's last command was the ESC = that comes before each of our resets but the last.
    has_selected: bool,
    told: BTreeSet<Notice>,
}

impl DualInterpreter {
    /// `None` for a printer that does not speak ESC/POS.
    pub fn of(printer: Printer, profile: &Profile) -> Result<Option<DualInterpreter>> {
        if !matches!(printer.dialect, Dialect::EscPos | Dialect::Wincor) {
            return Ok(None);
        }
        let settings = Settings::resolve(&printer, &Options::default(), &Options::default(), Connection::Other);
        let setup = Setup::imitating(&printer, &settings);
        let mut reader = Reader::new(setup);
        if profile.is(Quirk::Deselected) {
            reader.push(&[ESC, b'=', 2], &mut |_| Ok(()))?;
        }
        Ok(Some(DualInterpreter {
            opening: protocol::command_set(printer.dialect).initialise(&printer),
            printer,
            setup,
            reader,
            painter: LinePainter::default(),
            matched: 0,
            is_strict: false,
            has_selected: false,
            told: BTreeSet::new(),
        }))
    }

    fn print_strictly(&mut self, bytes: &[u8], machine: &mut Machine) -> std::result::Result<(), String> {
        let printed = machine.print(bytes, |_, command| {
            self.is_strict = command.name != "ESC @" || self.has_selected;
            self.has_selected = command.name == "ESC =";
        });
        printed.map_err(|fault| fault.reason)
    }

    fn read(&mut self, byte: u8, machine: &mut Machine, replies: &mut Vec<u8>) -> Result<()> {
        if machine.paper.dots.height() == 0 {
            self.reader.renew_limits();
        }
        let DualInterpreter { printer, reader, painter, opening, matched, .. } = self;
        reader.push(&[byte], &mut |output| {
            match output {
                Output::Command { bytes, .. } => {
                    // The command goes on with our opening, or starts it again, or is no part of it.
                    *matched = if opening[*matched..].starts_with(bytes) {
                        *matched + bytes.len()
                    } else if opening.starts_with(bytes) {
                        bytes.len()
                    } else {
                        0
                    };
                    answer(bytes, printer, machine, replies);
                }
                Output::Letter { .. } => *matched = 0,
                Output::Line(line) => {
                    let dots = painter.paint(&line, Span::new(0, machine.paper.dots.width().0 as i32))?;
                    dots.rows().for_each(|row| machine.paper.dots.push(row));
                    machine.rows_fed += dots.height();
                }
                Output::Event(event) => act(event, printer, machine),
            }
            Ok(())
        })?;
        if self.reader.notices().len() > self.told.len() {
            self.reader.notices().difference(&self.told).for_each(|notice| warn!("{notice}"));
            self.told = self.reader.notices().clone();
        }
        Ok(())
    }
}

impl Interpreter for DualInterpreter {
    fn print(&mut self, byte: u8, machine: &mut Machine, replies: &mut Vec<u8>) -> std::result::Result<(), String> {
        if self.is_strict {
            return self.print_strictly(&[byte], machine);
        }
        self.read(byte, machine, replies).inspect_err(|_| self.restart()).map_err(|error| error.to_string())?;
        if self.matched < self.opening.len() {
            return Ok(());
        }
        // The next till finds the modes that our last reset leaves.
        self.matched = 0;
        self.reader.push(&[ESC, b'@'], &mut |_| Ok(())).map_err(|error| error.to_string())?;
        self.print_strictly(&self.opening.clone(), machine)
    }

    fn restart(&mut self) {
        (self.reader, self.matched, self.told) = (Reader::new(self.setup), 0, BTreeSet::new());
    }
}

/// Answers a request that waits its turn. The device has answered the real-time ones as they came.
fn answer(command: &[u8], printer: &Printer, machine: &mut Machine, replies: &mut Vec<u8>) {
    match *command {
        [GS, b'r', 1 | b'1'] | [ESC, b'v'] => machine.events.push(Event::Checkpoint(1)),
        // The drawer's pin is low.
        [GS, b'r', 2 | b'2'] | [ESC, b'u', _] => replies.push(0),
        [GS, b'I', id @ (1..=3 | b'1'..=b'3')] => replies.push(IDS[usize::from(id % 16) - 1]),
        [GS, b'I', 65..=69] => replies.extend(NAME),
        [GS, b'(', b'H', 6, 0, b'0', b'0', ref id @ ..] => replies.extend([b"\x37\x22", id, b"\0"].concat()),
        [GS, b'a', kinds] => machine.events.push(Event::ReportChanges(kinds != 0)),
        [ESC, b'@'] if printer.dialect != Dialect::Wincor => machine.events.push(Event::ReportChanges(false)),
        _ => {}
    }
}

fn act(event: line::Event, printer: &Printer, machine: &mut Machine) {
    match event {
        line::Event::Cut(kind) => imitation::cut(&mut machine.paper, printer, kind),
        line::Event::Drawer { drawer, milliseconds } => {
            machine.events.push(Event::Drawer { number: drawer + 1, milliseconds })
        }
        line::Event::Beep { .. } => machine.events.push(Event::Beep),
    }
}
