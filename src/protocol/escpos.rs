//! Epson's ESC/POS, as the TM series and the clones speak it. This module writes its commands and parses its replies.
//! The Wincor dialect borrows most of both.

use super::{Seek, blocks::Blocks, status::*, *};
use crate::printer::{BAND, BandEnd, Beeper, StatusRequest, WhiteRows};

const LF: u8 = 0x0A;
/// After DLE, asks for status.
pub const EOT: u8 = 0x04;
/// After DLE, asks the printer to recover from an error.
pub const ENQ: u8 = 0x05;
/// The bytes of GS v 0 before its rows.
const BLOCK_HEADER: usize = 8;
/// Text replies end in NUL. One that runs on for more bytes than this was noise.
const LONGEST_TEXT: usize = 80;
/// Set in the answer to DLE EOT 2 whenever a cutter error is (TM-T85 manual p.63, TH230 guide p.27).
const HAS_ERROR: u8 = 0x40;
/// The error bits, which DLE EOT 3 and an automatic report share.
const CUTTER_ERROR: u8 = 0x08;
/// The error bit for a fault that only a restart ends.
pub const UNRECOVERABLE: u8 = 0x20;
const SELF_CLEARING: u8 = 0x40;

/// ESC as the start of the sequences that `escape_length` finds.
pub(super) const ESC_LEAD: Lead = Lead { byte: ESC, defused: 0x3B, largest_second: b'p' };

const REALTIME: Realtime = Realtime {
    leads: &[Lead { byte: DLE, defused: 0x30, largest_second: 0x14 }, ESC_LEAD],
    length_at: |bytes| match bytes {
        [DLE, EOT, 1..=4, ..] | [DLE, ENQ, 1..=2, ..] => Some(3),
        // Drawer pulse, power-off, buzzer, status and buffer clear.
        [DLE, 0x14, 1..=3 | 7 | 8, ..] => Some(3),
        _ => escape_length(bytes),
    },
};

/// The length of an ESC = or a drawer pulse that `bytes` start with. A customer display in the line obeys ESC =
/// wherever it stands, and takes what follows for itself.
pub(super) fn escape_length(bytes: &[u8]) -> Option<usize> {
    match bytes {
        [ESC, b'=', ..] => Some(2),
        [ESC, b'p', 0 | 1 | b'0' | b'1', ..] => Some(3),
        _ => None,
    }
}

/// The ESC/POS dialect.
pub struct EscPos;

impl CommandSet for EscPos {
    fn initialise(&self, printer: &Printer) -> Vec<u8> {
        // A till may have deselected the printer to write to its customer display. It then ignores even ESC @.
        let mut out = vec![ESC, b'=', 1, ESC, b'@'];
        if printer.sets_units {
            // The default vertical unit is half a dot, and the TM-T85's manual gives a 384-dot default area.
            let dpi = printer.dpi.0 as u8;
            out.extend([GS, b'P', dpi, dpi, GS, b'L', 0, 0, GS, b'W']);
            out.extend(low_high(printer.width.0));
        }
        if printer.band_end == BandEnd::LineFeed {
            out.extend([ESC, b'3', (BAND.0 * printer.pitch_units) as u8]);
        }
        out
    }

    fn release(&self, _: &Settings) -> Vec<u8> {
        vec![ESC, b'@']
    }

    fn command(&self, printer: &Printer, command: Command) -> Option<Vec<u8>> {
        Some(match command {
            Command::Darkness(darkness) => {
                let steps_of_five_percent: i8 = match darkness {
                    Darkness::Default => 0,
                    Darkness::Lightest => -6,
                    Darkness::Light => -3,
                    Darkness::Dark => 3,
                    Darkness::Darkest => 6,
                };
                vec![GS, b'(', b'K', 2, 0, b'1', steps_of_five_percent as u8]
            }
            Command::Speed(speed) => {
                // Nine is the top level on the model with the fewest.
                let level = match speed {
                    Speed::Default => 0,
                    Speed::Slow => 1,
                    Speed::Medium => 5,
                    Speed::Fast => 9,
                };
                vec![GS, b'(', b'K', 2, 0, b'2', level]
            }

            Command::Cut(CutType::Full) => vec![GS, b'V', 65, 0],
            Command::Cut(CutType::Partial) => vec![GS, b'V', 66, 0],
            Command::OpenDrawer { drawer, milliseconds } => {
                // The pause lets the solenoid cool before a second pulse.
                let on = (milliseconds / 2).min(255) as u8;
                vec![ESC, b'p', drawer, on, on.saturating_mul(4).max(100)]
            }
            // The function that always goes on would waste a label when a job is tried again.
            Command::Seek(Seek::ThisLabel) => vec![FS, b'(', b'L', 2, 0, 0x43, b'2'],
            Command::Seek(Seek::NextLabel) => vec![FS, b'(', b'L', 2, 0, 0x43, b'0'],
            Command::Seek(Seek::Mark) => vec![GS, 0x0C],
            Command::CutLabel(kind) => {
                vec![FS, b'(', b'L', 2, 0, 0x42, b'0', GS, b'V', (kind == CutType::Partial).into()]
            }
            Command::FeedToTearBar => return None,
            Command::Beep(_) => match printer.beeper {
                Beeper::Buzzer => vec![ESC, b'(', b'A', 3, 0, 97, 1, 1],
                Beeper::Pulses => vec![ESC, b'B', 2, 2],
                Beeper::None | Beeper::Bell | Beeper::Melody | Beeper::Port | Beeper::RasterPort => return None,
            },
        })
    }

    fn logo(&self, printer: &Printer, settings: &Settings, logo: &Logo) -> Option<Vec<u8>> {
        let print = match *logo {
            Logo::Number(number) => vec![FS, b'p', number, 0],
            Logo::Key([first, second]) => vec![GS, b'(', b'L', 6, 0, b'0', 69, first, second, 1, 1],
            Logo::Name(_) => return None,
        };
        Some([centring(printer, settings), print].concat())
    }

    fn longest_command(&self, printer: &Printer, settings: &Settings) -> usize {
        (3 * printer.width.0).max(tallest_block(printer, settings).0 * printer.width.bytes()) + 2 * BLOCK_HEADER
    }

    fn realtime(&self) -> Realtime {
        REALTIME
    }

    fn feed(&self, rows: Rows, out: &mut Vec<u8>) {
        out.extend(in_steps(rows.0, 255).flat_map(|rows| [ESC, b'J', rows]));
    }

    fn print_line(&self, printer: &Printer, rows: Rows, out: &mut Vec<u8>) {
        match printer.band_end {
            BandEnd::LineFeed => out.push(LF),
            BandEnd::Feed => self.feed(rows, out),
        }
    }

    fn rows(&self, printer: &Printer, settings: &Settings, mode: GraphicsMode) -> Option<Box<dyn RowCommands>> {
        let (is_buffered, width) = (mode == GraphicsMode::Graphics, printer.width);
        if !is_buffered && !printer.has(GraphicsMode::Raster) {
            return None;
        }
        Some(Box::new(Blocks {
            command: move |stride, rows: &[u8]| {
                if is_buffered { graphics(width, stride, rows) } else { raster(stride, rows) }
            },
            header_bytes: BLOCK_HEADER,
            tallest: tallest_block(printer, settings),
            skips_white: settings.white_rows == WhiteRows::Feed,
            realtime: REALTIME,
        }))
    }

    fn bands(&self) -> Option<&dyn BandCommands> {
        Some(self)
    }

    fn glyphs(&self) -> Option<&dyn GlyphCommands> {
        Some(self)
    }

    fn ask_status(&self, printer: &Printer) -> Vec<u8> {
        let lead = if printer.status_request == StatusRequest::Gs { GS } else { DLE };
        // Why it is offline, its errors, and its paper.
        vec![lead, EOT, 2, lead, EOT, 3, lead, EOT, 4]
    }

    fn checkpoint(&self) -> Vec<u8> {
        vec![GS, b'r', 1]
    }

    fn witness(&self, printer: &Printer) -> Option<Witness> {
        // A macro runs as it is defined, outlasts ESC @, and is gone after a restart (TH230 guide p.145, 159).
        printer.has_macro.then(|| Witness::KeptCheckpoint {
            keep: [&[GS, b':'], &self.checkpoint()[..], &[GS, b':']].concat(),
            repeat: |times| vec![GS, b'^', times, 0, 0],
        })
    }

    fn report_changes(&self, on: bool) -> Vec<u8> {
        vec![GS, b'a', if on { 0x0E } else { 0 }]
    }

    fn recovery(&self) -> Option<Recovery> {
        Some(Recovery::Resume(vec![DLE, ENQ, 1]))
    }

    fn reply_parser(&self, _: &Printer) -> Box<dyn ReplyParser> {
        Box::new(Parser::new(UNRECOVERABLE))
    }
}

/// Centres what follows on the width that the job prints on.
pub(super) fn centring(printer: &Printer, settings: &Settings) -> Vec<u8> {
    let mut out = vec![ESC, b'a', 1];
    if settings.width < printer.width {
        out.extend([[GS, b'W'], low_high(settings.width.0)].as_flattened());
    }
    out
}

/// A slow link keeps to the printer's buffer, and two blocks should fit: one on the wire while the other prints.
fn tallest_block(printer: &Printer, settings: &Settings) -> Rows {
    let fitting = (printer.buffer / printer.width.bytes()).max(2);
    if settings.connection.is_slow() && printer.block_rows.0 > fitting { Rows(fitting / 2) } else { printer.block_rows }
}

fn raster(stride: usize, rows: &[u8]) -> Vec<u8> {
    [&[GS, b'v', b'0', 0][..], &low_high(stride), &low_high(rows.len() / stride), rows].concat()
}

/// Stores the rows in the print buffer, and prints that.
fn graphics(head: Dots, stride: usize, rows: &[u8]) -> Vec<u8> {
    let mut out = vec![GS, b'(', b'L'];
    out.extend(low_high(10 + rows.len()));
    out.extend([b'0', 112, b'0', 1, 1, b'1']);
    out.extend([low_high((stride * 8).min(head.0)), low_high(rows.len() / stride)].as_flattened());
    out.extend(rows);
    out.extend([GS, b'(', b'L', 2, 0, b'0', 50]);
    out
}

impl BandCommands for EscPos {
    fn costs(&self) -> BandCosts {
        BandCosts { image: 5, move_to: 4, set_spacing: 3 }
    }

    fn image(&self, quality: Quality, columns: &[u8], out: &mut Vec<u8>) {
        let (mode, column_bytes) = match quality {
            Quality::Full => (33, 3),
            Quality::Draft2x1 => (32, 3),
            Quality::Draft1x3 => (1, 1),
            Quality::Draft2x3 => (0, 1),
        };
        out.extend([ESC, b'*', mode]);
        out.extend(low_high(columns.len() / column_bytes));
        out.extend(columns);
    }

    fn move_to(&self, x: Dots, out: &mut Vec<u8>) {
        out.extend([[ESC, b'$'], low_high(x.0)].as_flattened());
    }

    fn set_spacing(&self, spacing: Dots, out: &mut Vec<u8>) {
        out.extend([ESC, b' ', spacing.0 as u8]);
    }

    fn set_margin(&self, margin: Dots, out: &mut Vec<u8>) {
        out.extend([[GS, b'L'], low_high(margin.0)].as_flattened());
    }

    fn set_pitch(&self, printer: &Printer, pitch: Rows, out: &mut Vec<u8>) {
        out.extend([ESC, b'3', (pitch.0 * printer.pitch_units) as u8]);
    }

    fn feed_line(&self, out: &mut Vec<u8>) {
        out.push(LF);
    }
}

impl GlyphCommands for EscPos {
    fn use_glyphs(&self, _: Dots, out: &mut Vec<u8>) {
        out.extend([ESC, b'!', 0, ESC, b'%', 1]);
    }

    fn define(&self, _: &GlyphStore, first_code: u8, height: Rows, glyphs: &[&[Column]], out: &mut Vec<u8>) {
        out.extend([ESC, b'&', 3]);
        write_glyphs(first_code, height, glyphs, out);
    }
}

/// Reads ESC/POS replies: answers, checkpoints, automatic reports and power notices.
pub struct Parser {
    /// The error bit for what only a restart ends, or 0 if the printer has none.
    unrecoverable: u8,
    /// A reply of several bytes, so far.
    partial: Vec<u8>,
    /// The answer to the open status request, so far.
    answer: Option<Vec<u8>>,
    unasked: usize,
    /// Whether the last answer told of a jam in one byte, and of no error in another.
    was_at_odds: bool,
}

impl Parser {
    /// `unrecoverable` is the error bit for a fault that only a restart ends, or 0 if the printer has none.
    pub fn new(unrecoverable: u8) -> Parser {
        Parser { unrecoverable, partial: Vec::new(), answer: None, unasked: 0, was_at_odds: false }
    }

    /// Adds `errors` to what the sensors say. With the cover open or the paper out, a TM-T20III sets the cutter's bit
    /// and a TH230 the self-clearing one.
    fn with_errors(&self, sensed: State, errors: u8) -> State {
        let has_cause = sensed.cover_open || sensed.paper_out;
        let cutter_fault = errors & CUTTER_ERROR != 0 && !has_cause;
        let overheated = errors & SELF_CLEARING != 0 && !has_cause && !cutter_fault;
        State { cutter_fault, overheated, needs_restart: errors & self.unrecoverable != 0 && !has_cause, ..sensed }
    }
}

/// Whether a byte has the fixed bits of the first in an automatic report.
fn starts_report(byte: u8) -> bool {
    byte & 0x93 == 0x10
}

impl ReplyParser for Parser {
    fn expect_answer(&mut self) {
        self.answer = Some(Vec::new());
    }

    fn unasked(&self) -> Option<usize> {
        Some(self.unasked)
    }

    fn drop_partial(&mut self) {
        self.partial.clear();
    }

    fn push(&mut self, byte: u8) -> Option<Reply> {
        if FLOW_CONTROL.contains(&byte) {
            return None;
        }
        let is_plain = byte & 0x90 == 0;
        match self.partial[..] {
            [first, second, paper] if starts_report(first) && is_plain => {
                self.partial.clear();
                let sensed = State {
                    paper_low: paper & 0x03 != 0,
                    paper_out: paper & 0x0C != 0,
                    cover_open: first & 0x20 != 0,
                    ..State::default()
                };
                return Some(Reply::Report(self.with_errors(sensed, second)));
            }
            [0x3B, 0x31] if byte == 0 => {
                self.partial.clear();
                return Some(Reply::SwitchedOn);
            }
            [first, ..] if starts_report(first) && !is_plain => self.partial.clear(),
            [first, ..] => {
                self.partial.push(byte);
                if !starts_report(first) && (byte == 0 || self.partial.len() > LONGEST_TEXT) {
                    self.partial.clear();
                }
                return None;
            }
            [] => {}
        }
        if is_plain {
            return Some(Reply::Checkpoint);
        }
        // 37, 3B and 5F open process IDs, power notices and names.
        if starts_report(byte) || [0x37, 0x3B, 0x5F].contains(&byte) {
            self.partial.push(byte);
        } else if byte & 0x93 == 0x12 {
            self.unasked += usize::from(self.answer.is_none());
            let answer = self.answer.as_mut()?;
            answer.push(byte);
            if let [offline, error, paper] = answer[..] {
                self.answer = None;
                let cover_open = offline & 0x04 != 0;
                let sensed = State {
                    paper_low: paper & 0x0C != 0,
                    // The paper sensor is unreliable while the cover is open (TH230 guide p.28).
                    paper_out: offline & 0x20 != 0 || paper & 0x60 != 0 && !cover_open,
                    cover_open,
                    ..State::default()
                };
                let state = self.with_errors(sensed, error);
                // The cover opened between two bytes, or they belong to two answers. A clone may mean it, and repeat it.
                let is_at_odds = state.cutter_fault && offline & HAS_ERROR == 0;
                let was_at_odds = std::mem::replace(&mut self.was_at_odds, is_at_odds);
                return (!is_at_odds || was_at_odds).then_some(Reply::Answer(state));
            }
        }
        None
    }
}
