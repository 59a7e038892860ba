//! Epson's ESC/POS, as the TM series and the clones speak it.

use super::*;
use crate::{
    printer::{BAND, BandEnd, Beeper, StatusRequest},
    units::MotionUnits,
};

const LF: u8 = 0x0A;
const EOT: u8 = 0x04;
const ENQ: u8 = 0x05;

pub fn write(command: Command, printer: &Printer, out: &mut Vec<u8>) {
    match command {
        Command::Initialise => {
            out.extend([ESC, b'@']);
            if printer.sets_units {
                // The default vertical unit is half a dot, and the TM-T85's manual gives a 384-dot default area.
                let dpi = printer.dpi.0 as u8;
                out.extend([GS, b'P', dpi, dpi, GS, b'L', 0, 0, GS, b'W']);
                out.extend(low_high(printer.width.0));
            }
            if printer.band_end == BandEnd::LineFeed {
                out.extend([ESC, b'3', band_pitch(printer).0]);
            }
        }
        Command::Darkness(darkness) => {
            let steps_of_five_percent: i8 = match darkness {
                Darkness::Default => 0,
                Darkness::Lightest => -6,
                Darkness::Light => -3,
                Darkness::Dark => 3,
                Darkness::Darkest => 6,
            };
            out.extend([GS, b'(', b'K', 2, 0, b'1', steps_of_five_percent as u8]);
        }
        Command::Speed(speed) => {
            // Nine is the top level on the model with the fewest.
            let level = match speed {
                Speed::Default => 0,
                Speed::Slow => 1,
                Speed::Medium => 5,
                Speed::Fast => 9,
            };
            out.extend([GS, b'(', b'K', 2, 0, b'2', level]);
        }
        Command::PrintBand(_) if printer.band_end == BandEnd::LineFeed => out.push(LF),
        Command::PrintBand(rows) | Command::Feed(rows) => {
            out.extend(in_steps(rows.0, 255).flat_map(|rows| [ESC, b'J', rows]))
        }
        Command::MoveTo(Dots(x)) => out.extend([[ESC, b'$'], low_high(x)].as_flattened()),
        Command::Spacing(Dots(dots)) => out.extend([ESC, b' ', dots as u8]),
        Command::Image(quality, columns) => {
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
        Command::Raster { stride, rows } => {
            out.extend([[GS, b'v'], [b'0', 0], low_high(stride), low_high(rows.len() / stride)].as_flattened());
            out.extend(rows);
        }
        Command::Graphics { stride, rows } => {
            out.extend([GS, b'(', b'L']);
            out.extend(low_high(10 + rows.len()));
            out.extend([b'0', 112, b'0', 1, 1, b'1']);
            out.extend([low_high((stride * 8).min(printer.width.0)), low_high(rows.len() / stride)].as_flattened());
            out.extend(rows);
            out.extend([GS, b'(', b'L', 2, 0, b'0', 50]);
        }
        Command::UseGlyphs(true) => out.extend([ESC, b'!', 0, ESC, b'%', 1]),
        Command::UseGlyphs(false) => out.extend([ESC, b'%', 0]),
        Command::Define { first_code, height, glyphs } => {
            out.extend([ESC, b'&', 3]);
            write_glyphs(first_code, height, glyphs, out);
        }
        Command::Cut(CutType::Full) => out.extend([GS, b'V', 65, 0]),
        Command::Cut(CutType::Partial) => out.extend([GS, b'V', 66, 0]),
        Command::OpenDrawer { drawer, milliseconds } => {
            // The pause lets the solenoid cool before a second pulse.
            let on = (milliseconds / 2).min(255) as u8;
            out.extend([ESC, b'p', drawer, on, on.saturating_mul(4).max(100)]);
        }
        Command::Beep => match printer.beeper {
            Beeper::Buzzer => out.extend([ESC, b'(', b'A', 3, 0, 97, 1, 1]),
            Beeper::Pulses => out.extend([ESC, b'B', 2, 2]),
            Beeper::None | Beeper::Bell | Beeper::Melody => {}
        },
        Command::AskStatus => {
            let lead = if printer.status_request == StatusRequest::Gs { GS } else { DLE };
            out.extend([2, 3, 4].into_iter().flat_map(|subject| [lead, EOT, subject]));
        }
        Command::Mark => out.extend([GS, b'r', 1]),
        Command::ReportChanges(on) => out.extend([GS, b'a', if on { 0x0E } else { 0 }]),
        Command::Recover => out.extend([DLE, ENQ, 1]),
        Command::Release => {}
        other => debug_assert!(false, "{other:?} is not ESC/POS"),
    }
}

fn band_pitch(printer: &Printer) -> MotionUnits {
    MotionUnits((BAND.0 * printer.pitch_units) as u8)
}
