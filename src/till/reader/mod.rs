//! Reads ESC/POS as a forgiving printer would. Bytes go in, in pieces of any size, and lines and events come out.
//!
//! It places letters but draws none, and holds one command and one line at most. It shares nothing with the strict
//! `emulator`, whose aim is the opposite.

mod code_pages;
mod codes;
mod commands;
mod composer;
mod letters;
mod modes;
mod notice;
mod page_mode;
mod pictures;
mod right_to_left;
pub mod words;

use std::collections::BTreeSet;

use encoding_rs::Encoding;

pub use letters::Sample;
pub use notice::Notice;

use super::{
    line::{Event, Line},
    syntax::{DLE, ESC, GS, escpos},
};
use crate::{
    error::Result,
    limits,
    printer::{Dialect, Printer, Settings, TillCodePages, TillTwoByte},
    units::{Dots, Dpi},
};
use composer::Composer;
use modes::Modes;

/// The bytes that a printer's macro holds.
const MACRO_BYTES: usize = 2048;
/// Letters and pictures that a job may print, or have searched to clear a page: the longest job, full, three times
/// over.
const MOST_ELEMENTS: u64 = 10_000_000;
/// Bytes that it may have encoded as 2D codes, which takes time even if they never print.
const MOST_CODE_BYTES: u64 = 4 << 20;

/// The printer that a till believes it has.
#[derive(Clone, Copy)]
pub struct Setup {
    pub purpose: Purpose,
    pub width: Dots,
    /// The width of the paper that it will really print on.
    pub paper: Dots,
    pub dpi: Dpi,
    /// Vertical motion units in a row, until the job sets them.
    pub units_a_row: usize,
    pub code_pages: TillCodePages,
    /// The encoding of two-byte letters, and whether they are on after a reset.
    pub two_byte: &'static Encoding,
    pub starts_two_byte: bool,
    /// Whether text that is valid UTF-8 is read as that, whatever the code page.
    pub takes_utf8: bool,
    /// Whether Wincor's commands of one byte are obeyed. Other printers drop those bytes.
    pub is_wincor: bool,
    /// Whether a line of prose that is too long is broken between words, which no printer does.
    pub wraps_words: bool,
}

/// Why a job is read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// To show what a printer makes of it.
    Imitate,
    /// To print what the till meant: a code that is too wide is kept, and Arabic is joined.
    Redraw,
}

/// What the reader gives, in order.
pub enum Output<'a> {
    /// A command or a control code, just before it is obeyed. One that is too large to hold has only its start.
    Command {
        offset: u64,
        bytes: &'a [u8],
        meaning: &'static str,
    },
    /// A letter, as it is read.
    Letter {
        offset: u64,
        letter: char,
    },
    Line(Line),
    Event(Event),
}

/// Takes the reader's output. An error ends the reading.
pub type Sink<'a> = dyn FnMut(Output) -> Result<()> + 'a;

/// A printer's state, between the pieces of a job.
pub struct Reader {
    setup: Setup,
    /// The start of a command, where it stands in the job, and how long it is known to be.
    waiting: Vec<u8>,
    offset: u64,
    wanted: usize,
    /// What is left of a command that is too large to hold.
    skipping: usize,
    /// False while what comes is for a customer display.
    is_selected: bool,
    recorded: Vec<u8>,
    is_recording: bool,
    modes: Modes,
    composer: Composer,
    pictures: pictures::Store,
    codes: codes::Store,
    /// What the last command has given.
    given: Vec<Given>,
    spent: Spent,
    notices: BTreeSet<Notice>,
    sample: Sample,
}

enum Given {
    Line(Line),
    Event(Event),
}

/// What a job has taken of its limits.
#[derive(Default)]
struct Spent {
    rows: u64,
    /// Since the last ink or cut.
    white_rows: usize,
    dots: u64,
    macro_bytes: u64,
    elements: u64,
    code_bytes: u64,
}

impl Setup {
    /// The setup for showing what this printer makes of a job.
    pub fn imitating(printer: &Printer, settings: &Settings) -> Setup {
        Setup {
            purpose: Purpose::Imitate,
            dpi: printer.dpi,
            units_a_row: if printer.sets_units { 2 } else { printer.pitch_units.max(1) },
            is_wincor: printer.dialect == Dialect::Wincor,
            ..Setup::redrawing(
                settings,
                printer.narrow_width.filter(|&it| settings.width <= it).unwrap_or(printer.width),
            )
        }
    }

    /// The setup of an Epson of this width, which is what tills are written for.
    pub fn redrawing(settings: &Settings, width: Dots) -> Setup {
        Setup {
            purpose: Purpose::Redraw,
            width,
            paper: settings.width,
            dpi: Dpi(203),
            units_a_row: 2,
            code_pages: settings.till_code_pages,
            two_byte: match settings.till_two_byte {
                TillTwoByte::Auto | TillTwoByte::GB18030 => encoding_rs::GB18030,
                TillTwoByte::Big5 => encoding_rs::BIG5,
                TillTwoByte::ShiftJIS => encoding_rs::SHIFT_JIS,
                TillTwoByte::Korean => encoding_rs::EUC_KR,
            },
            // Chinese printers start with them on, so their tills need not ask.
            starts_two_byte: settings.till_two_byte != TillTwoByte::Auto,
            takes_utf8: false,
            is_wincor: settings.till_code_pages == TillCodePages::Wincor,
            wraps_words: false,
        }
    }
}

impl Reader {
    /// A printer that has just been switched on.
    pub fn new(setup: Setup) -> Reader {
        Reader {
            setup,
            waiting: Vec::new(),
            offset: 0,
            wanted: 0,
            skipping: 0,
            is_selected: true,
            recorded: Vec::new(),
            is_recording: false,
            modes: Modes::new(&setup),
            composer: Composer::default(),
            pictures: pictures::Store::default(),
            codes: codes::Store::default(),
            given: Vec::new(),
            spent: Spent::default(),
            notices: BTreeSet::new(),
            sample: Sample::default(),
        }
    }

    /// Reads more of a job. It fails only if `sink` does, or at a [limit](limits).
    pub fn push(&mut self, bytes: &[u8], sink: &mut Sink) -> Result<()> {
        self.waiting.extend_from_slice(bytes);
        if self.waiting.len() < self.wanted {
            return Ok(());
        }
        let (mut waiting, mut start) = (std::mem::take(&mut self.waiting), 0);
        self.wanted = 0;
        while start < waiting.len() {
            let Some(length) = self.step(&waiting[start..], sink)? else { break };
            (start, self.offset) = (start + length, self.offset + length as u64);
        }
        waiting.drain(..start);
        self.waiting = waiting;
        Ok(())
    }

    /// Ends a job: prints what has come of a picture that was cut off, and any line or page that still waits.
    pub fn finish(&mut self, sink: &mut Sink) -> Result<()> {
        let rest = std::mem::take(&mut self.waiting);
        self.offset += rest.len() as u64;
        match rest[..] {
            // Programs often leave out the feed that this cut takes.
            [GS, b'V', kind] => self.obey(&[GS, b'V', kind, 0]),
            [] if self.skipping == 0 => {}
            _ => {
                self.notices.insert(Notice::CutShort);
                self.print_part_of_picture(&rest);
            }
        }
        (self.wanted, self.skipping) = (0, 0);
        if self.composer.has_ink() && self.setup.purpose == Purpose::Imitate {
            self.notices.insert(Notice::LineWaits);
        }
        if self.composer.has_ink() {
            self.end_page();
            self.start_line();
        }
        self.give(sink)
    }

    /// What the job's owner should be told of it so far.
    pub fn notices(&self) -> &BTreeSet<Notice> {
        &self.notices
    }

    /// What the job has shown of its encoding and its width.
    pub fn sample(&self) -> &Sample {
        &self.sample
    }

    /// Takes one letter or command. Returns its length, or `None` until all of it is there.
    fn step(&mut self, bytes: &[u8], sink: &mut Sink) -> Result<Option<usize>> {
        let offset = self.offset;
        if self.skipping > 0 {
            let length = self.skipping.min(bytes.len());
            self.skipping -= length;
            return Ok(Some(length));
        }
        if !self.is_selected && !matches!(bytes, [ESC] | [ESC, b'=', ..] | [DLE, ..]) {
            return Ok(Some(1));
        }
        let length = if bytes[0] >= b' ' {
            let Some((length, letter)) = self.take_letter(bytes) else { return Ok(None) };
            sink(Output::Letter { offset, letter })?;
            length
        } else {
            let escpos::Command { length, meaning } = escpos::measure(bytes);
            let (length, meaning) = match meaning {
                None if length == 1 => commands::control_code(bytes[0], self.setup.is_wincor),
                meaning => (length, meaning.unwrap_or("not known, and dropped")),
            };
            if length as u64 > limits::TILL_COMMAND_BYTES && bytes.len() >= escpos::HEADER {
                self.notices.insert(Notice::TooLarge);
                sink(Output::Command { offset, bytes: &bytes[..escpos::HEADER], meaning })?;
                self.skipping = length;
                return Ok(Some(0));
            }
            let Some(command) = bytes.get(..length) else {
                self.wanted = if bytes.len() < escpos::HEADER { 0 } else { length };
                return Ok(None);
            };
            sink(Output::Command { offset, bytes: command, meaning })?;
            match *command {
                [GS, b':'] => self.toggle_recording(),
                [GS, b'^', times, ..] => self.run_macro(times, sink)?,
                _ => self.obey(command),
            }
            length
        };
        if self.is_recording && !bytes.starts_with(&[GS, b':']) && self.recorded.len() + length <= MACRO_BYTES {
            self.recorded.extend_from_slice(&bytes[..length]);
        }
        self.give(sink).map(|()| Some(length))
    }

    fn toggle_recording(&mut self) {
        self.is_recording = !self.is_recording;
        if self.is_recording {
            self.recorded.clear();
        }
    }

    /// A macro cannot hold this command, which ends its definition and clears it.
    fn run_macro(&mut self, times: u8, sink: &mut Sink) -> Result<()> {
        if std::mem::take(&mut self.is_recording) {
            self.recorded.clear();
        }
        // Read in other modes, its bytes could make this command, which then finds no macro.
        let recorded = std::mem::take(&mut self.recorded);
        self.spent.macro_bytes += u64::from(times) * recorded.len() as u64;
        limits::check_count("the job", self.spent.macro_bytes, limits::TILL_COMMAND_BYTES, "bytes run from macros")?;
        for _ in 0..times {
            let mut rest = &recorded[..];
            while let Some(length) = if rest.is_empty() { None } else { self.step(rest, sink)? } {
                rest = &rest[length..];
            }
        }
        (self.recorded, self.is_recording, self.wanted, self.skipping) = (recorded, false, 0, 0);
        Ok(())
    }

    /// Hands on what the last command has given, within the limits.
    fn give(&mut self, sink: &mut Sink) -> Result<()> {
        for given in std::mem::take(&mut self.given) {
            match given {
                Given::Event(event) => sink(Output::Event(event))?,
                Given::Line(mut line) => {
                    self.spend(&mut line)?;
                    if line.rows.0 > 0 {
                        sink(Output::Line(line))?;
                    }
                }
            }
        }
        limits::check_count("the job", self.spent.elements, MOST_ELEMENTS, "letters and pictures")?;
        limits::check_count("the job", self.spent.code_bytes, MOST_CODE_BYTES, "bytes in 2D codes")
    }

    fn spend(&mut self, line: &mut Line) -> Result<()> {
        self.spent.elements += line.elements.len() as u64;
        let lowest = line
            .elements
            .iter()
            .filter(|element| !element.is_blank())
            .map(|element| element.rect().y.end as usize)
            .max();
        let white_before = if lowest.is_some() { 0 } else { self.spent.white_rows };
        let white = line.rows.0.saturating_sub(lowest.unwrap_or(0));
        let kept = white.min(limits::TILL_FEED.0 - white_before);
        if kept < white {
            self.notices.insert(Notice::LongFeed);
            line.rows.0 -= white - kept;
            line.elements.retain(|element| !element.is_blank());
        }
        self.spent.white_rows = white_before + kept;
        self.spent.rows += line.rows.0 as u64;
        self.spent.dots += line.elements.iter().map(|element| element.rect().area() as u64).sum::<u64>();
        limits::check_count("the job", self.spent.rows, limits::TILL_ROWS, "rows")?;
        limits::check_count("the job", self.spent.dots, limits::TILL_DOTS, "dots to draw")
    }

    /// Starts the limits afresh, for a reader that outlives one job.
    pub fn renew_limits(&mut self) {
        self.spent = Spent::default();
    }
}

#[cfg(test)]
mod tests;
