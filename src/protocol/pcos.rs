//! TransAct's PcOS, the iTherm 280's native language. This module writes its commands and parses its replies. Each row
//! is a command of its own, in whichever of three formats is shortest and spells no inquiry.

use super::{status::*, *};
use crate::{
    printer::{ColourByte, Emulation},
    units::MotionUnits,
};

const SOH: u8 = 0x01;
const ENQ: u8 = 0x05;
const ACK: u8 = 0x06;
const BEL: u8 = 0x07;
const NAK: u8 = 0x15;
const RESET: u8 = 0x0A;
const POWER_INQUIRY: u8 = 0x0B;
const FULL_INQUIRY: u8 = 0x14;
const ERROR_INQUIRY: u8 = 0x16;
const CHECKPOINT: u8 = b'T';

// ESC h's formats. Format 254 is never used: the guide does not say where its index starts.
const RAW: u8 = 0;
const BIT_RUNS: u8 = 1;
const BYTE_RUNS: u8 = 8;
const SAME_AGAIN: u8 = 255;
/// The bytes of ESC h before its data, and the most data that it takes.
const LINE_HEADER: usize = 5;
const LONGEST_DATA: usize = 253;

/// Feeds count 1/216 inch, and 17 of those are 16 rows almost exactly.
const FEED_STEP: (MotionUnits, Rows) = (MotionUnits(17), Rows(16));
/// What ESC [ P divides among the cells.
const PITCH_DOTS_AN_INCH: usize = 208;
/// No pitch is exactly 24 rows. This one never overlaps.
const BAND_PITCH: MotionUnits = MotionUnits(26);

const REALTIME: Realtime = Realtime {
    leads: &[
        Lead { byte: ENQ, defused: 0x07, largest_second: 0x18 },
        Lead { byte: ESC, defused: 0x3B, largest_second: b'x' },
    ],
    length_at: |bytes| match bytes {
        // Every inquiry in the guide; 0A resets the printer.
        [ENQ, 0x01 | 0x03 | 0x04 | 0x08..=0x0B | 0x0E | 0x0F | 0x11 | 0x14..=0x18, ..] => Some(2),
        [ESC, b'x', 1 | 2 | b'1' | b'2', ..] => Some(3),
        _ => None,
    },
};

/// The PcOS dialect.
pub struct Pcos;

impl CommandSet for Pcos {
    fn initialise(&self, _: &Printer) -> Vec<u8> {
        // Native mode first, as it reinitialises. Then IPCL off, or "&%" in the data could act as a command.
        vec![ESC, b'y', 2, ESC, b'@', ESC, b'y', 4, ESC, b'a', 0, ESC, b'c', 0, ESC, b'*', 13, 0, 0]
    }

    fn release(&self, settings: &Settings) -> Vec<u8> {
        let mut out = vec![ESC, b'@', ESC, b'y', 5];
        if settings.emulation_after_job == Emulation::Epson {
            out.extend([ESC, b'y', 3]);
        }
        out
    }

    fn command(&self, _: &Printer, command: Command) -> Option<Vec<u8>> {
        match command {
            Command::Darkness(_)
            | Command::Speed(_)
            | Command::FeedToTearBar
            | Command::Seek(_)
            | Command::CutLabel(_) => None,
            Command::Cut(_) => Some(vec![ESC, b'v']),
            Command::OpenDrawer { drawer, .. } => Some(vec![ESC, b'x', drawer + 1]),
            Command::Beep(_) => Some(vec![BEL]),
        }
    }

    fn logo(&self, _: &Printer, _: &Settings, logo: &Logo) -> Option<Vec<u8>> {
        let Logo::Name(name) = logo else { return None };
        // A stored picture is a macro (guide p.134, 252). The feed prints what it leaves waiting.
        let mut out = [&[ESC, b'a', 1, ESC, 0x1F, b'r'], name.as_bytes(), &[0]].concat();
        self.feed(Rows(0), &mut out);
        Some(out)
    }

    fn longest_command(&self, _: &Printer, _: &Settings) -> usize {
        256
    }

    fn realtime(&self) -> Realtime {
        REALTIME
    }

    fn feed(&self, rows: Rows, out: &mut Vec<u8>) {
        let (MotionUnits(step), Rows(step_rows)) = FEED_STEP;
        // Even a feed of nothing is sent, as the last rows wait for a line terminator.
        let steps = rows.0.div_ceil(step_rows).max(1);
        out.extend(in_steps(steps, 255 / step as usize).flat_map(|steps| [ESC, b'J', steps * step]));
    }

    fn feeds_exactly(&self) -> bool {
        false
    }

    fn print_line(&self, _: &Printer, _: Rows, out: &mut Vec<u8>) {
        // Unlike LF and CR, this prints, feeds and returns however the printer is set up.
        out.extend([ESC, b'd', 1]);
    }

    fn rows(&self, printer: &Printer, settings: &Settings, _: GraphicsMode) -> Option<Box<dyn RowCommands>> {
        Some(Box::new(ScanLines { head: printer.width, colour: settings.colour_byte }))
    }

    fn least_row_bytes(&self, row: &[u8], repeats: bool) -> usize {
        LINE_HEADER + if repeats { 0 } else { least_sizes(row)[0].0 }
    }

    fn bands(&self) -> Option<&dyn BandCommands> {
        None
    }

    fn glyphs(&self) -> Option<&dyn GlyphCommands> {
        Some(self)
    }

    fn ask_status(&self, _: &Printer) -> Vec<u8> {
        vec![ENQ, ERROR_INQUIRY]
    }

    fn tells_every_fault(&self) -> bool {
        // The guide gives heat no bit.
        false
    }

    fn checkpoint(&self) -> Vec<u8> {
        vec![ESC, b'q', CHECKPOINT]
    }

    fn witness(&self, _: &Printer) -> Option<Witness> {
        // The first clears the flag. The second leaves it, so a lost reply loses nothing (guide p.176).
        Some(Witness::PowerFlag { clear: vec![ENQ, POWER_INQUIRY], ask: vec![ENQ, FULL_INQUIRY] })
    }

    fn report_changes(&self, on: bool) -> Vec<u8> {
        // Paper low, paper out, mechanism and cover.
        vec![ESC, b'w', if on { 0xCC } else { 0 }]
    }

    fn recovery(&self) -> Option<Recovery> {
        // The one way out of a jam, and it loses all data (guide p.178).
        Some(Recovery::Reset(vec![ENQ, RESET]))
    }

    fn wake(&self) -> Option<Vec<u8>> {
        Some(vec![ESC, b'y', 2])
    }

    fn reply_parser(&self, _: &Printer) -> Box<dyn ReplyParser> {
        Box::<Parser>::default()
    }
}

impl GlyphCommands for Pcos {
    fn use_glyphs(&self, cell: Dots, out: &mut Vec<u8>) {
        // ESC @ is not known to empty the store, which holds only 32.
        out.extend([ESC, b'$']);
        // The NLQ font, at a pitch that holds however wide its glyphs may be (guide p.279-280).
        let cells_an_inch = (PITCH_DOTS_AN_INCH / cell.0) as u8;
        out.extend([ESC, b'I', 2, ESC, b'[', b'P', cells_an_inch, ESC, b'3', BAND_PITCH.0, ESC, b'>', 1]);
    }

    fn drop_glyphs(&self, out: &mut Vec<u8>) {
        out.extend([ESC, b'>', 0, ESC, b'$']);
    }

    fn define(&self, _: &GlyphStore, first_code: u8, height: Rows, glyphs: &[&[Column]], out: &mut Vec<u8>) {
        out.extend([ESC, b'=', 3]);
        write_glyphs(first_code, height, glyphs, out);
    }
}

/// Rows as ESC h, one to a command.
struct ScanLines {
    head: Dots,
    colour: ColourByte,
}

impl ScanLines {
    /// A row at the head's whole width, as the guide does not say what a short one does.
    fn plane(&self, row: &[u8]) -> Vec<u8> {
        let mut plane = row.to_vec();
        plane.resize(self.head.bytes(), 0);
        if self.colour == ColourByte::AllPlanes {
            plane.iter_mut().for_each(|byte| *byte = !*byte);
        }
        plane
    }
}

impl RowCommands for ScanLines {
    fn skips_white(&self) -> bool {
        false
    }

    fn cost(&self, row: &[u8], above: Option<&[u8]>) -> usize {
        LINE_HEADER + if above == Some(row) { 0 } else { 2 * bitmap::byte_runs(row).min(row.len() / 2) }
    }

    fn changes_dots(&self, row: &[u8]) -> bool {
        let plane = self.plane(row);
        REALTIME.find(&plane).is_some() && shortest_scan_line(&plane).is_none()
    }

    fn write(&self, rows: &[&[u8]], above: Option<&[u8]>, out: &mut Vec<u8>) -> Written {
        let (mut plane, mut changed_dots) = (self.plane(rows[0]), 0);
        let line = if above == Some(rows[0]) && !self.changes_dots(rows[0]) {
            scan_line(SAME_AGAIN, &[])
        } else if let Some(line) = shortest_scan_line(&plane) {
            line
        } else {
            changed_dots = REALTIME.defuse(&mut plane);
            scan_line(RAW, &plane)
        };
        let colour = match self.colour {
            ColourByte::Current => 0,
            ColourByte::AllPlanes => 7,
            ColourByte::BlackAndWhite => 16,
        };
        out.extend([ESC, b'h', colour]);
        out.extend(line);
        Written { rows: 1, changed_dots }
    }
}

/// ESC h from its length on, which is where an inquiry could hide.
fn scan_line(format: u8, data: &[u8]) -> Vec<u8> {
    [&[data.len() as u8 + 1, format], data].concat()
}

/// The shortest self-contained `scan_line` for a whole row that spells no inquiry, if there is one.
pub fn shortest_scan_line(row: &[u8]) -> Option<Vec<u8>> {
    let (mut best, mut to_beat) = (None, LONGEST_DATA + 1);
    for (least, format) in least_sizes(row) {
        if least < to_beat {
            let data = packed(row, format);
            if data.len() < to_beat && REALTIME.find(&scan_line(format, &data)).is_none() {
                (best, to_beat) = (Some(scan_line(format, &data)), data.len());
            }
        }
    }
    best
}

/// Each format with the least that it can take, smallest first.
fn least_sizes(row: &[u8]) -> [(usize, u8); 3] {
    let least_byte_runs = 2 * bitmap::byte_runs(row);
    let least_bit_runs = row.iter().zip(&row[1..]).map(|(a, b)| (a ^ (a << 1 | b >> 7)).count_ones() as usize).sum();
    let mut formats = [(row.len(), RAW), (least_byte_runs, BYTE_RUNS), (least_bit_runs, BIT_RUNS)];
    formats.sort_unstable();
    formats
}

fn packed(row: &[u8], format: u8) -> Vec<u8> {
    match format {
        BYTE_RUNS => {
            let runs = row.chunk_by(|a, b| a == b).map(|run| (run[0], run.len()));
            split_runs(runs, 255, 2, |_| true).into_iter().flat_map(|(byte, count)| [count, byte]).collect()
        }
        BIT_RUNS => {
            let runs = split_runs(bit_runs(row).into_iter(), 127, 1, |bit| bit == 0);
            runs.into_iter().map(|(bit, count)| bit << 7 | count).collect()
        }
        _ => row.to_vec(),
    }
}

fn bit_runs(row: &[u8]) -> Vec<(u8, usize)> {
    let mut runs = Vec::with_capacity(row.len());
    let (mut start, end) = (0, row.len() * 8);
    while start < end {
        let ink = bitmap::dot(row, start);
        let mut x = start;
        while x < end {
            let byte = if ink { !row[x / 8] } else { row[x / 8] } << (x % 8);
            let same = (byte.leading_zeros() as usize).min(8 - x % 8);
            x += same;
            if byte != 0 {
                break;
            }
        }
        runs.push((u8::from(ink), x - start));
        start = x;
    }
    runs
}

/// Cuts runs to counts that fit, and so that neither a count nor the command's length is the ENQ byte.
fn split_runs(
    runs: impl Iterator<Item = (u8, usize)>,
    longest: usize,
    bytes_a_run: usize,
    count_stands_alone: impl Fn(u8) -> bool,
) -> Vec<(u8, u8)> {
    let mut split = Vec::with_capacity(LONGEST_DATA);
    for (value, count) in runs.flat_map(|(value, length)| in_steps(length, longest).map(move |count| (value, count))) {
        if count == ENQ && count_stands_alone(value) {
            split.extend([(value, 2), (value, 3)]);
        } else {
            split.push((value, count));
        }
    }
    if split.len() * bytes_a_run + 1 == usize::from(ENQ)
        && let Some(long) = split.iter().position(|&(_, count)| count > ENQ + 1)
    {
        split[long].1 -= 1;
        split.insert(long, (split[long].0, 1));
    }
    split
}

#[derive(Default)]
struct Parser {
    /// A reply of several bytes, so far.
    partial: Vec<u8>,
    /// Reports tell of one condition at a time.
    known: State,
}

impl ReplyParser for Parser {
    fn drop_partial(&mut self) {
        self.partial.clear();
    }

    fn push(&mut self, byte: u8) -> Option<Reply> {
        if FLOW_CONTROL.contains(&byte) {
            return None;
        }
        self.partial.push(byte);
        let reply = match self.partial[..] {
            [SOH | ACK | NAK] => return None,
            [SOH, CHECKPOINT] => Some(Reply::Checkpoint),
            [verdict @ (ACK | NAK), subject @ (0x03 | 0x04 | 0x08 | 0x0E)] => {
                *match subject {
                    0x03 => &mut self.known.paper_low,
                    0x04 => &mut self.known.paper_out,
                    0x08 => &mut self.known.cover_open,
                    _ => &mut self.known.cutter_fault,
                } = verdict == NAK;
                Some(Reply::Report(self.known))
            }
            [ACK, 0x0F | FULL_INQUIRY | 0x15 | ERROR_INQUIRY | 0x18] => return None,
            [ACK, subject, length, ref body @ ..] => {
                // Lengths have 40 added, except the device ID's.
                let length = if subject == 0x15 { length } else { length.saturating_sub(40) };
                // Our own inquiry has a one-byte answer, whether the guide means 40 or 40 hex.
                if body.len() < usize::from(if subject == ERROR_INQUIRY { 1 } else { length }) {
                    return None;
                }
                match (subject, body) {
                    (FULL_INQUIRY, [_, bits, ..]) => Some(Reply::PowerFlag(bits & 0x08 != 0)),
                    (ERROR_INQUIRY, [bits]) => {
                        self.known = State {
                            paper_low: bits & 0x02 != 0,
                            paper_out: bits & 0x04 != 0,
                            cover_open: bits & 0x01 != 0,
                            cutter_fault: bits & 0x20 != 0,
                            overheated: false,
                            needs_restart: bits & 0xA0 != 0,
                        };
                        Some(Reply::Answer(self.known))
                    }
                    _ => None,
                }
            }
            _ => None,
        };
        self.partial.clear();
        reply
    }
}
