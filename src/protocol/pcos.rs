//! TransAct's PcOS, the iTherm 280's native language.

use super::*;
use crate::{bitmap, units::MotionUnits};

pub const ENQ: u8 = 0x05;
const BEL: u8 = 0x07;

const RAW: u8 = 0;
const BIT_RUNS: u8 = 1;
const BYTE_RUNS: u8 = 8;
const SAME_AGAIN: u8 = 255;
const LONGEST_DATA: usize = 253;

/// Feeds count 1/216 inch, and 17 of those are 16 rows almost exactly.
const FEED_STEP: (MotionUnits, Rows) = (MotionUnits(17), Rows(16));
/// No pitch is exactly 24 rows. This one never overlaps.
const BAND_PITCH: MotionUnits = MotionUnits(26);

/// One row in one of ESC h's formats. Format 254 is never used: the guide does not say where its index starts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScanLine {
    format: u8,
    data: Vec<u8>,
}

impl ScanLine {
    pub const PREVIOUS: ScanLine = ScanLine { format: SAME_AGAIN, data: Vec::new() };

    pub fn raw(row: &[u8]) -> ScanLine {
        ScanLine { format: RAW, data: row.to_vec() }
    }

    /// Its bytes from the length on, which is where an inquiry could hide.
    pub(super) fn tail(&self) -> Vec<u8> {
        [&[self.data.len() as u8 + 1, self.format], &self.data[..]].concat()
    }
}

pub fn write(command: Command, out: &mut Vec<u8>) {
    match command {
        Command::Initialise => {
            // Native mode first, as it reinitialises. Then IPCL off, or "&%" in the data could act as a command.
            out.extend([ESC, b'y', 2, ESC, b'@', ESC, b'y', 4]);
            out.extend([ESC, b'a', 0, ESC, b'c', 0, ESC, b'*', 13, 0, 0]);
        }
        Command::Release => out.extend([ESC, b'y', 5]),
        Command::Feed(rows) => {
            let (MotionUnits(step), Rows(step_rows)) = FEED_STEP;
            // Even a feed of nothing is sent, as the last rows wait for a line terminator.
            let steps = rows.0.div_ceil(step_rows).max(1);
            out.extend(in_steps(steps, 255 / step as usize).flat_map(|steps| [ESC, b'J', steps * step]));
        }
        // Unlike LF and CR, this prints, feeds and returns however the printer is set up.
        Command::PrintBand(_) => out.extend([ESC, b'd', 1]),
        Command::ScanLine(colour, line) => {
            let colour = match colour {
                ColourByte::Current => 0,
                ColourByte::AllPlanes => 7,
                ColourByte::BlackAndWhite => 16,
            };
            out.extend([ESC, b'h', colour]);
            out.extend(line.tail());
        }
        Command::UseGlyphs(true) => {
            // The NLQ font at 13 to the inch, which is 16 dots a cell.
            out.extend([ESC, b'I', 2, ESC, b'[', b'P', 13, ESC, b'3', BAND_PITCH.0, ESC, b'>', 1]);
        }
        Command::UseGlyphs(false) => out.extend([ESC, b'>', 0]),
        Command::Define { first_code, height, glyphs } => {
            out.extend([ESC, b'=', 3]);
            write_glyphs(first_code, height, glyphs, out);
        }
        Command::Cut(_) => out.extend([ESC, b'v']),
        Command::OpenDrawer { drawer, .. } => out.extend([ESC, b'x', drawer + 1]),
        Command::Beep => out.push(BEL),
        Command::AskStatus => out.extend([ENQ, status::PCOS_ERROR_INQUIRY]),
        Command::Mark => out.extend([ESC, b'q', status::PCOS_MARK]),
        // Paper low, paper out, mechanism and cover.
        Command::ReportChanges(on) => out.extend([ESC, b'w', if on { 0xCC } else { 0 }]),
        Command::Recover | Command::Darkness(_) | Command::Speed(_) | Command::PackBits(_) => {}
        other => debug_assert!(false, "{other:?} is not PcOS"),
    }
}

/// The shortest self-contained form of a whole row that spells no inquiry, if there is one.
pub fn shortest_scan_line(row: &[u8]) -> Option<ScanLine> {
    let mut best: Option<ScanLine> = None;
    for (least, format) in least_sizes(row) {
        let to_beat = best.as_ref().map_or(LONGEST_DATA + 1, |line| line.data.len());
        if least < to_beat {
            let line = ScanLine { format, data: packed(row, format) };
            if line.data.len() < to_beat && realtime::find(Dialect::Pcos, &line.tail()).is_none() {
                best = Some(line);
            }
        }
    }
    best
}

/// No form of the row has fewer data bytes than this.
pub fn least_scan_line(row: &[u8]) -> usize {
    least_sizes(row)[0].0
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
