//! The dialect of the Wincor Nixdorf TH230 and TH250. It is ESC/POS with row commands, feeds and real-time sequences of
//! its own, and the rest comes from [`super::escpos`].

use super::{
    escpos::{ENQ, EOT, ESC_LEAD, EscPos, Parser, UNRECOVERABLE, centring, escape_length},
    *,
};
use crate::printer::{BAND, Beeper, FONT_B_CELL, LineCommand, StatusRequest};

const ETX: u8 = 0x03;
const BEL: u8 = 0x07;
const NAK: u8 = 0x15;
const US: u8 = 0x1F;
/// The bytes of ESC * '1' and of ESC . before the row.
const LINE_HEADER: usize = 5;
const REPEAT_HEADER: usize = 6;
/// Keeps the high byte of ESC .'s count at zero, where it cannot start a real-time sequence.
const LONGEST_REPEAT: usize = 255;
/// A control byte of 80 hex is a no-op in TIFF but 129 copies here (TH230 guide p.47), so no run is that long.
const LONGEST_RUN: usize = 128;

const REALTIME: Realtime = Realtime {
    leads: &[
        Lead { byte: DLE, defused: 0x30, largest_second: 0x0E },
        Lead { byte: GS, defused: 0x1F, largest_second: ENQ },
        ESC_LEAD,
    ],
    length_at: |bytes| match bytes {
        [DLE | GS, EOT, 1..=4, ..] | [DLE, ENQ, 1..=2, ..] | [GS, ETX, 1..=2, ..] => Some(3),
        [GS, ENQ, ..] => Some(2),
        [DLE, 0x0E, 2, 1, 8, ..] => Some(5),
        _ => escape_length(bytes),
    },
};

/// The Wincor dialect.
pub struct Wincor;

impl CommandSet for Wincor {
    fn initialise(&self, printer: &Printer) -> Vec<u8> {
        let mut out = EscPos.initialise(printer);
        // ESC @ is not known to reset the colour, the speed cap or the TH230's 6 dots/mm mode.
        out.extend([ESC, b'r', 0]);
        out.extend(speed_cap(Speed::Default));
        if is_th230(printer) {
            out.extend([US, 4, 0]);
        }
        out
    }

    fn opening_padding(&self, printer: &Printer, settings: &Settings) -> usize {
        // The guide asks for them before line graphics (p.47). Without those, they would be 2% of a glyph job.
        let is_thrifty = settings.mode == GraphicsMode::Glyphs && settings.line_command != LineCommand::LineGraphics;
        if is_thrifty { 0 } else { printer.opening_padding }
    }

    fn release(&self, settings: &Settings) -> Vec<u8> {
        EscPos.release(settings)
    }

    fn opening(&self, _: &Printer, settings: &Settings) -> Vec<u8> {
        // ESC @ is not known to turn compression off.
        if settings.line_command == LineCommand::LineGraphics { compression(settings.pack_bits) } else { Vec::new() }
    }

    fn closing(&self, _: &Printer, settings: &Settings) -> Vec<u8> {
        if settings.pack_bits { compression(false) } else { Vec::new() }
    }

    fn command(&self, printer: &Printer, command: Command) -> Option<Vec<u8>> {
        match command {
            Command::Darkness(_) | Command::FeedToTearBar | Command::Seek(_) | Command::CutLabel(_) => None,
            Command::Speed(speed) => Some(speed_cap(speed)),
            Command::Beep(_) if printer.beeper == Beeper::Melody => Some(vec![ESC, b'w', b'n', b'8', 1, 0]),
            // ESC B would start a logo download.
            Command::Beep(_) => Some(vec![ESC, BEL]),
            Command::Cut(_) | Command::OpenDrawer { .. } => EscPos.command(printer, command),
        }
    }

    fn logo(&self, printer: &Printer, settings: &Settings, logo: &Logo) -> Option<Vec<u8>> {
        let Logo::Number(number) = *logo else { return EscPos.logo(printer, settings, logo) };
        // The choice holds until the next, and a logo is fetched from flash when it changes (TH230 guide p.90).
        Some([centring(printer, settings), vec![GS, b'#', number, GS, b'/', 0, GS, b'#', 0]].concat())
    }

    fn longest_command(&self, printer: &Printer, _: &Settings) -> usize {
        3 * printer.width.0 + BandCommands::costs(&EscPos).image
    }

    fn realtime(&self) -> Realtime {
        REALTIME
    }

    fn feed(&self, rows: Rows, out: &mut Vec<u8>) {
        // NAK is the one feed whose unit is beyond doubt, and it has no least height.
        out.extend(in_steps(rows.0, 255).flat_map(|rows| [NAK, rows]));
    }

    fn print_line(&self, printer: &Printer, rows: Rows, out: &mut Vec<u8>) {
        // What does not fit one command is fed on the empty line.
        let first = rows.min(Rows(255));
        EscPos.print_line(printer, first, out);
        self.feed(Rows(rows.0 - first.0), out);
    }

    fn rows(&self, _: &Printer, settings: &Settings, mode: GraphicsMode) -> Option<Box<dyn RowCommands>> {
        let Settings { line_command, pack_bits, .. } = *settings;
        Some(Box::new(Lines { line_command, pack_bits, is_thrifty: mode == GraphicsMode::Glyphs }))
    }

    fn least_row_bytes(&self, row: &[u8], repeats: bool) -> usize {
        if repeats { 0 } else { bitmap::byte_runs(bitmap::without_white_tail(row)) }
    }

    fn bands(&self) -> Option<&dyn BandCommands> {
        Some(&EscPos)
    }

    fn glyphs(&self) -> Option<&dyn GlyphCommands> {
        Some(self)
    }

    fn ask_status(&self, printer: &Printer) -> Vec<u8> {
        EscPos.ask_status(printer)
    }

    fn checkpoint(&self) -> Vec<u8> {
        EscPos.checkpoint()
    }

    fn witness(&self, printer: &Printer) -> Option<Witness> {
        EscPos.witness(printer)
    }

    fn report_changes(&self, on: bool) -> Vec<u8> {
        EscPos.report_changes(on)
    }

    fn recovery(&self) -> Option<Recovery> {
        Some(Recovery::Resume(vec![GS, ETX, 1]))
    }

    fn reply_parser(&self, printer: &Printer) -> Box<dyn ReplyParser> {
        // The TH230 leaves that bit undefined (guide p.27).
        Box::new(Parser::new(if is_th230(printer) { 0 } else { UNRECOVERABLE }))
    }
}

/// Of the two, only the TH230 can be asked with DLE, and every PPD says which lead to use.
fn is_th230(printer: &Printer) -> bool {
    printer.status_request == StatusRequest::Dle
}

fn speed_cap(speed: Speed) -> Vec<u8> {
    let millimetres_a_second = match speed {
        Speed::Default => 0,
        Speed::Slow => 60,
        Speed::Medium => 100,
        Speed::Fast => 160,
    };
    vec![GS, 0xA0, millimetres_a_second, 0]
}

fn compression(pack_bits: bool) -> Vec<u8> {
    vec![ESC, b'*', b'b', b'm', if pack_bits { 2 } else { 0 }]
}

impl GlyphCommands for Wincor {
    fn use_glyphs(&self, cell: Dots, out: &mut Vec<u8>) {
        // An earlier program may have pointed definitions at flash.
        out.extend([GS, b'"', b'2']);
        out.extend([ESC, b'!', u8::from(cell == FONT_B_CELL), ESC, b'%', 1]);
    }

    fn define(&self, store: &GlyphStore, first_code: u8, height: Rows, glyphs: &[&[Column]], out: &mut Vec<u8>) {
        out.extend(if store.tallest > BAND { [US, b'&', height.0 as u8] } else { [ESC, b'&', 3] });
        write_glyphs(first_code, height, glyphs, out);
    }
}

/// Rows as line graphics (ESC * '1') or as repeated rows (ESC .).
struct Lines {
    line_command: LineCommand,
    pack_bits: bool,
    /// Whether a lone row may go by whichever command is shorter, not by the one that the job names.
    is_thrifty: bool,
}

impl Lines {
    /// The command for `times` equal rows, and its bytes.
    fn choose(&self, inked: &[u8], times: usize) -> (LineCommand, usize) {
        let as_repeat = REPEAT_HEADER + inked.iter().skip_while(|&&byte| byte == 0).count();
        if self.line_command == LineCommand::LineGraphics {
            let as_lines = times * (LINE_HEADER + if self.pack_bits { pack_bits(inked).len() } else { inked.len() });
            if as_lines <= as_repeat || times == 1 && !self.is_thrifty {
                return (LineCommand::LineGraphics, as_lines);
            }
        }
        (LineCommand::RepeatRow, as_repeat)
    }
}

impl RowCommands for Lines {
    fn skips_white(&self) -> bool {
        true
    }

    fn cost(&self, row: &[u8], above: Option<&[u8]>) -> usize {
        if above == Some(row) { 0 } else { self.choose(bitmap::without_white_tail(row), 1).1 }
    }

    fn changes_dots(&self, row: &[u8]) -> bool {
        REALTIME.find(row).is_some()
    }

    fn write(&self, rows: &[&[u8]], _: Option<&[u8]>, out: &mut Vec<u8>) -> Written {
        let times = rows.iter().take(LONGEST_REPEAT).take_while(|&&row| row == rows[0]).count();
        let mut row = bitmap::without_white_tail(rows[0]).to_vec();
        if self.choose(&row, times).0 == LineCommand::LineGraphics {
            let data = if self.pack_bits { &pack_bits(&row) } else { &row };
            if REALTIME.append_if_clean(&[&[ESC, b'*', b'1'][..], &low_high(data.len()), data].concat(), out) {
                return Written { rows: 1, changed_dots: 0 };
            }
        }
        let added = REALTIME.defuse(&mut row);
        // The header can spell a sequence too. A wider row or a shorter count changes it.
        let white = row.iter().take_while(|&&byte| byte == 0).count();
        for (skip, times) in [(white, times), (white.saturating_sub(1), times), (0, 1)] {
            let header = [ESC, b'.', skip as u8, (row.len() - skip) as u8, times as u8, 0];
            if REALTIME.append_if_clean(&[&header, &row[skip..]].concat(), out) {
                return Written { rows: times, changed_dots: added * times };
            }
        }
        unreachable!("a header of 0, the length, 1 and 0 spells no sequence")
    }
}

/// A row in TIFF's PackBits.
pub fn pack_bits(row: &[u8]) -> Vec<u8> {
    let mut packed = Vec::with_capacity(row.len() + 1);
    let mut literal_header = None;
    for run in row.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(LONGEST_RUN)) {
        // A pair costs the same either way, but breaking a literal for it costs a header.
        if run.len() > 2 || run.len() == 2 && literal_header.is_none() {
            packed.extend([(257 - run.len()) as u8, run[0]]);
            literal_header = None;
            continue;
        }
        for &byte in run {
            match literal_header {
                Some(header) if packed.len() - header <= LONGEST_RUN => packed[header] += 1,
                _ => {
                    literal_header = Some(packed.len());
                    packed.push(0);
                }
            }
            packed.push(byte);
        }
    }
    packed
}
