//! Sends rows as rows: one at a time, or in raster blocks.

use std::ops::Range;

use super::Pieces;
use crate::{
    bitmap::{self, Bitmap},
    printer::{ColourByte, Dialect, GraphicsMode, LineCommand, Printer, Settings, WhiteRows},
    protocol::{self, Command, ScanLine, cost, realtime},
    units::Rows,
};

/// Keeps the high byte of ESC .'s count at zero, where it cannot start a real-time sequence.
const LONGEST_REPEAT: usize = 255;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Style {
    /// The printer has no row command: only white can be sent.
    White,
    Wincor,
    Raster,
    Graphics,
    ScanLines,
}

#[derive(Clone, Copy)]
pub struct RowCoder<'a> {
    printer: &'a Printer,
    settings: &'a Settings,
    style: Style,
    /// Whether a lone Wincor row may go by whichever command is shorter, not by the one that the job names.
    thrifty: bool,
}

impl<'a> RowCoder<'a> {
    /// The row commands of `mode`, or for a mode made of bands, those that the printer has.
    pub fn new(printer: &'a Printer, settings: &'a Settings, mode: GraphicsMode) -> RowCoder<'a> {
        let style = match printer.dialect {
            Dialect::Wincor => Style::Wincor,
            Dialect::Pcos => Style::ScanLines,
            Dialect::EscPos if mode == GraphicsMode::Graphics => Style::Graphics,
            Dialect::EscPos if printer.has(GraphicsMode::Raster) => Style::Raster,
            Dialect::EscPos => Style::White,
        };
        RowCoder { printer, settings, style, thrifty: mode == GraphicsMode::Glyphs }
    }

    pub fn sends_ink(&self) -> bool {
        self.style != Style::White
    }

    /// Whether white rows are skipped by a feed command.
    pub fn feeds(&self) -> bool {
        match self.style {
            Style::White | Style::Wincor => true,
            Style::Raster | Style::Graphics => self.settings.white_rows == WhiteRows::Feed,
            Style::ScanLines => false,
        }
    }

    /// Whether the row holds a real-time sequence that only a changed dot can break.
    pub fn is_live(&self, row: &[u8]) -> bool {
        match self.style {
            Style::ScanLines => {
                let plane = self.plane(row);
                realtime::find(self.printer.dialect, &plane).is_some() && protocol::shortest_scan_line(&plane).is_none()
            }
            _ => realtime::find(self.printer.dialect, row).is_some(),
        }
    }

    /// Roughly the bytes that `row` takes after `previous`.
    pub fn cost(&self, row: &[u8], previous: Option<&[u8]>) -> usize {
        let inked = bitmap::without_white_tail(row);
        let repeats = previous == Some(row);
        match self.style {
            _ if inked.is_empty() && self.feeds() => 0,
            Style::White => usize::MAX,
            Style::Wincor if repeats => 0,
            Style::Wincor => self.wincor_cost(inked, 1).1,
            Style::Raster | Style::Graphics if previous.is_none_or(bitmap::is_white) => {
                inked.len() + cost::BLOCK_HEADER
            }
            Style::Raster | Style::Graphics => inked.len() + 1,
            Style::ScanLines if repeats => cost::LINE_HEADER,
            Style::ScanLines => cost::LINE_HEADER + 2 * bitmap::byte_runs(row).min(row.len() / 2),
        }
    }

    pub fn put(&self, rows: &Bitmap, range: Range<usize>, out: &mut Pieces) {
        let mut y = range.start;
        while y < range.end {
            let row = rows.row(y);
            let count_while = |test: &dyn Fn(&[u8]) -> bool| (y..range.end).take_while(|&y| test(rows.row(y))).count();
            let white = bitmap::is_white(row);
            let count = match self.style {
                _ if white && self.feeds() => {
                    let count = count_while(&bitmap::is_white);
                    out.put(Command::Feed(Rows(count)), self.printer);
                    count
                }
                Style::White => unreachable!("ink is planned as bands where there is no row command"),
                Style::Wincor => self.put_wincor(row, count_while(&|other| other == row).min(LONGEST_REPEAT), out),
                Style::Raster | Style::Graphics => {
                    let block = (y..range.end).take(self.printer.block_rows.0).map(|y| rows.row(y));
                    self.put_block(block.take_while(|row| bitmap::is_white(row) == white).collect(), out)
                }
                Style::ScanLines => {
                    self.put_scan_line(row, y > range.start && rows.row(y - 1) == row, out);
                    1
                }
            };
            out.end_line(Rows(count));
            y += count;
        }
    }

    /// The command for `times` equal rows, and its size.
    fn wincor_cost(&self, inked: &[u8], times: usize) -> (LineCommand, usize) {
        let repeat =
            (LineCommand::RepeatRow, cost::REPEAT_HEADER + inked.iter().skip_while(|&&byte| byte == 0).count());
        if self.settings.line_command == LineCommand::RepeatRow {
            return repeat;
        }
        let data = if self.settings.pack_bits { protocol::pack_bits(inked).len() } else { inked.len() };
        let lines = (LineCommand::LineGraphics, times * (cost::LINE_HEADER + data));
        if lines.1 <= repeat.1 || times == 1 && !self.thrifty { lines } else { repeat }
    }

    /// Sends at most `times` copies of a row, and returns how many.
    fn put_wincor(&self, row: &[u8], times: usize, out: &mut Pieces) -> usize {
        let mut row = bitmap::without_white_tail(row).to_vec();
        let packed = self.settings.pack_bits.then(|| protocol::pack_bits(&row));
        let wants_line = self.wincor_cost(&row, times).0 == LineCommand::LineGraphics;
        if wants_line && self.put_if_clean(Command::LineGraphics(packed.as_ref().unwrap_or(&row)), out) {
            return 1;
        }
        let added = realtime::defuse(self.printer.dialect, &mut row);
        // The header can spell a sequence too. A wider row or a shorter count changes it.
        let white = row.iter().take_while(|&&byte| byte == 0).count();
        let sent = [(white, times), (white.saturating_sub(1), times), (0, 1)].into_iter().find(|&(skip, times)| {
            self.put_if_clean(Command::RepeatRow { skip_bytes: skip as u8, row: &row[skip..], times: times as u8 }, out)
        });
        let (_, times) = sent.expect("a header of 0, the length, 1 and 0 spells no sequence");
        out.changed_dots += added * times;
        times
    }

    /// Sends as many of `rows` as go into one block, and returns how many.
    fn put_block(&self, mut rows: Vec<&[u8]>, out: &mut Pieces) -> usize {
        loop {
            let stride = rows.iter().map(|row| bitmap::without_white_tail(row).len()).max().unwrap_or(0).max(1);
            let mut data: Vec<u8> = rows.iter().flat_map(|row| &row[..stride]).copied().collect();
            let added: usize = data.chunks_mut(stride).map(|row| realtime::defuse(self.printer.dialect, row)).sum();
            // What is left runs from one row into the next, and a new block breaks it.
            if let Some(sequence) = realtime::find(self.printer.dialect, &data) {
                rows.truncate(sequence.start / stride + 1);
                continue;
            }
            let command = match self.style {
                Style::Graphics => Command::Graphics { stride, rows: &data },
                _ => Command::Raster { stride, rows: &data },
            };
            if self.put_if_clean(command, out) {
                out.changed_dots += added;
                return rows.len();
            }
            rows.pop();
        }
    }

    fn put_scan_line(&self, row: &[u8], repeats: bool, out: &mut Pieces) {
        let mut plane = self.plane(row);
        let clean =
            if repeats && !self.is_live(row) { Some(ScanLine::PREVIOUS) } else { protocol::shortest_scan_line(&plane) };
        let line = clean.unwrap_or_else(|| {
            out.changed_dots += realtime::defuse(self.printer.dialect, &mut plane);
            ScanLine::raw(&plane)
        });
        out.put(Command::ScanLine(self.settings.colour_byte, &line), self.printer);
    }

    /// A row at the head's whole width, as the guide does not say what a short one does.
    fn plane(&self, row: &[u8]) -> Vec<u8> {
        let mut plane = row.to_vec();
        plane.resize(self.printer.width.bytes(), 0);
        if self.settings.colour_byte == ColourByte::AllPlanes {
            plane.iter_mut().for_each(|byte| *byte = !*byte);
        }
        plane
    }

    fn put_if_clean(&self, command: Command, out: &mut Pieces) -> bool {
        let bytes = protocol::to_bytes(&[command], self.printer);
        let clean = realtime::find(self.printer.dialect, &bytes).is_none();
        if clean {
            out.put_bytes(&bytes);
        }
        clean
    }
}
