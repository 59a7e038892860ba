//! Where the Wincor Nixdorf TH230 and TH250 differ from ESC/POS.

use super::*;
use crate::printer::{BAND, Beeper, LineCommand};

const ETX: u8 = 0x03;
const BEL: u8 = 0x07;
const NAK: u8 = 0x15;
const US: u8 = 0x1F;
/// A control byte of 80 hex is a no-op in TIFF but 129 copies here (TH230 guide p.47), so no run is that long.
const LONGEST_RUN: usize = 128;

pub fn write(command: Command, printer: &Printer, out: &mut Vec<u8>) {
    let line_graphics_first = printer.line_commands[0] == LineCommand::LineGraphics;
    match command {
        Command::Initialise => {
            escpos::write(command, printer, out);
            // ESC @ is not known to reset the colour, the speed cap or the TH230's 6 dots/mm mode.
            out.extend([ESC, b'r', 0]);
            write(Command::Speed(Speed::Default), printer, out);
            if line_graphics_first {
                out.extend([US, 4, 0]);
            }
        }
        Command::PackBits(on) => out.extend([ESC, b'*', b'b', b'm', if on { 2 } else { 0 }]),
        Command::Speed(speed) => {
            let millimetres_a_second = match speed {
                Speed::Default => 0,
                Speed::Slow => 60,
                Speed::Medium => 100,
                Speed::Fast => 160,
            };
            out.extend([GS, 0xA0, millimetres_a_second, 0]);
        }
        // NAK is the one feed whose unit is beyond doubt, and it has no least height.
        Command::Feed(rows) => out.extend(in_steps(rows.0, 255).flat_map(|rows| [NAK, rows])),
        Command::PrintBand(rows) => {
            // What does not fit one command is fed on the empty line.
            let first = Rows(rows.0.min(255));
            escpos::write(Command::PrintBand(first), printer, out);
            write(Command::Feed(Rows(rows.0 - first.0)), printer, out);
        }
        Command::LineGraphics(row) => {
            out.extend([ESC, b'*', b'1']);
            out.extend(low_high(row.len()));
            out.extend(row);
        }
        Command::RepeatRow { skip_bytes, row, times } => {
            out.extend([ESC, b'.', skip_bytes, row.len() as u8, times, 0]);
            out.extend(row);
        }
        Command::UseGlyphs(true) => {
            // An earlier program may have pointed definitions at flash.
            out.extend([GS, b'"', b'2']);
            escpos::write(command, printer, out);
        }
        Command::Define { first_code, height, glyphs }
            if printer.glyphs.as_ref().is_some_and(|store| store.tallest > BAND) =>
        {
            out.extend([US, b'&', height.0 as u8]);
            write_glyphs(first_code, height, glyphs, out);
        }
        Command::Beep if printer.beeper == Beeper::Melody => out.extend([ESC, b'w', b'n', b'8', 1, 0]),
        // ESC B would start a logo download.
        Command::Beep => out.extend([ESC, BEL]),
        Command::Recover => out.extend([GS, ETX, 1]),
        Command::Darkness(_) => {}
        _ => escpos::write(command, printer, out),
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
