//! What a reprint needs of a till's file: whether it prints anything, and its bytes without their drawer pulses.
//!
//! A job that is sent whole would otherwise open the drawer each time that it is printed.

use memchr::memmem;

use super::{
    effects::{self, Effect},
    follow::Follower,
};
use crate::{
    document::{input::Input, kind::SIGNATURE_BYTES, temporary},
    error::{DocumentError, Result},
    limits::{self, TILL_COMMAND_BYTES},
    link::Place,
    printer::{Dialect, Emulation, Printer, Settings},
    till::{
        route,
        syntax::{DLE, ESC, FS, GS},
    },
};

/// Bytes: the longest list of tab stops. A longer command carries a picture or a code.
const LONGEST_SETTING: usize = 36;
/// The real-time pulses, which an ESC/POS printer obeys even inside another command.
const REAL_TIME_PULSES: [&[u8]; 2] = [&[DLE, 0x14, 1, 0], &[DLE, 0x14, 1, 1]];
/// The iTherm's printable commands for its drawers. Its manual does not say that pictures are exempt.
const PRINTABLE_PULSES: [&[u8]; 2] = [b"&%D1", b"&%D2"];

/// A letter or a command.
struct Piece<'a> {
    bytes: &'a [u8],
    /// Counts a pulse that the file's end cuts short, as the next job would finish it.
    is_pulse: bool,
    /// Where the printer stands before it.
    place: Place,
}

/// Whether the file puts anything on the paper, and does not only open a drawer, cut, ask or write to a display.
pub fn has_print(input: &Input, printer: &Printer, settings: &Settings) -> Result<bool> {
    let bytes = input.start(TILL_COMMAND_BYTES)?;
    Ok(pieces(&bytes, dialects(&bytes, printer, settings)[0]).any(is_print))
}

fn is_print(piece: Piece) -> bool {
    match piece.bytes {
        _ if piece.place.is_deselected || piece.is_pulse => false,
        [b'!'..=0xFF, ..] => true,
        // Pictures, codes and macros, in ESC/POS and then in Star's commands.
        [GS, b'v' | b'Q', ..] | [ESC, b'*', 0 | 1 | 32 | 33, ..] | [ESC, b'.', ..] => true,
        [GS, b'k' | b'/' | b'^', ..] | [FS, b'p', ..] | [GS, b'(', b'k' | b'L', ..] => true,
        [ESC, b'b', ..] | [ESC, FS, b'p', ..] | [ESC, GS, b'x' | b'y', b'P', ..] => true,
        command => command.len() > LONGEST_SETTING,
    }
}

/// Whether the printer would take what follows the file for the rest of a command, a macro or a raster.
pub fn runs_on(input: &Input, printer: &Printer, settings: &Settings) -> Result<bool> {
    let bytes = read(input)?;
    let mut follower = Follower::new(dialects(&bytes, printer, settings)[0], Place::default());
    let mut rest = &bytes[..];
    while !rest.is_empty() {
        rest = &rest[follower.step(rest, rest.len())..];
    }
    Ok(follower.place.is_inside_command() || follower.place.is_in_macro || follower.place.is_raster)
}

/// The file with its pulses left out and nothing else changed. Fails if the printer could still open a drawer.
pub fn without_pulses(input: &Input, printer: &Printer, settings: &Settings) -> Result<Input> {
    let bytes = read(input)?;
    let dialects = dialects(&bytes, printer, settings);
    let is_a_tills = route::is_a_tills(start(&bytes));
    let (mut kept, mut has_macro) = (Vec::with_capacity(bytes.len()), false);
    for Piece { bytes, is_pulse, place } in pieces(&bytes, dialects[0]) {
        has_macro |= place.is_in_macro;
        if is_pulse && !is_a_tills {
            return refuse("it is in no known commands, and some of its bytes are a pulse");
        } else if is_pulse && place.is_in_macro {
            // Without its pulse, the macro would fail the till's next sale.
            return refuse("it stores a pulse in a macro");
        } else if is_escpos(dialects[0]) && bytes.starts_with(&[GS, b'^']) && !has_macro {
            return refuse("it runs a macro that an earlier job stored, which may hold a pulse");
        } else if !is_pulse {
            kept.extend(bytes);
        }
    }
    for dialect in dialects {
        check(&kept, dialect)?;
    }
    Ok(Input::Spooled(temporary::spool(&kept[..])?))
}

/// Fails if a printer that reads `bytes` in this dialect would find a pulse.
fn check(bytes: &[u8], dialect: Dialect) -> Result<()> {
    let buried: &[&[u8]] = match dialect {
        Dialect::EscPos | Dialect::Wincor => &REAL_TIME_PULSES,
        Dialect::Pcos => &PRINTABLE_PULSES,
        Dialect::StarRaster | Dialect::StarPrnt => &[],
    };
    if buried.iter().any(|pulse| memmem::find(bytes, pulse).is_some()) {
        refuse("a picture or a code in it spells a pulse, which the printer obeys even there")
    } else if pieces(bytes, dialect).any(|piece| piece.is_pulse) {
        refuse("it is in ESC/POS, and has bytes that are a pulse in the printer's own commands")
    } else {
        Ok(())
    }
}

fn refuse<T>(reason: &'static str) -> Result<T> {
    Err(DocumentError::WouldOpenDrawer(reason).into())
}

/// Those that the printer may read the file in, the file's own first. A Star or an iTherm can be switched to ESC/POS.
fn dialects(bytes: &[u8], printer: &Printer, settings: &Settings) -> Vec<Dialect> {
    let is_emulating = printer.dialect == Dialect::Pcos && settings.emulation_after_job == Emulation::Epson;
    match route::is_escpos(start(bytes), printer) {
        _ if is_escpos(printer.dialect) => vec![printer.dialect],
        true => vec![Dialect::EscPos, printer.dialect],
        false if is_emulating => vec![printer.dialect, Dialect::EscPos],
        false => vec![printer.dialect],
    }
}

fn is_escpos(dialect: Dialect) -> bool {
    matches!(dialect, Dialect::EscPos | Dialect::Wincor)
}

/// Splits a file as a printer that starts between two commands would.
fn pieces(mut rest: &[u8], dialect: Dialect) -> impl Iterator<Item = Piece<'_>> {
    let mut follower = Follower::new(dialect, Place::default());
    std::iter::from_fn(move || {
        let first = *rest.first()?;
        let place = follower.place.clone();
        let is_between = !place.is_inside_command();
        let printable =
            PRINTABLE_PULSES.iter().find(|pulse| dialect == Dialect::Pcos && is_between && rest.starts_with(pulse));
        let is_pulse = printable.is_some()
            || is_between && first < b' ' && effects::read(dialect, &place, rest).effect == Effect::Pulse;
        let bytes;
        (bytes, rest) = rest.split_at(printable.map_or_else(|| follower.step(rest, rest.len()), |pulse| pulse.len()));
        Some(Piece { bytes, is_pulse, place })
    })
}

fn start(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(SIGNATURE_BYTES as usize)]
}

/// The whole file, since a pulse can be spelt across any two parts of it.
fn read(input: &Input) -> Result<Vec<u8>> {
    limits::check("the job to reprint", input.length()?, TILL_COMMAND_BYTES, "bytes")?;
    input.start(TILL_COMMAND_BYTES)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::printer::{Options, catalogue, connection::Connection};

    fn on<T>(model: &str, bytes: &[u8], ask: fn(&Input, &Printer, &Settings) -> Result<T>) -> Result<T> {
        let printer = catalogue::printer(model);
        let settings = Settings::resolve(&printer, &Options::default(), &Options::default(), Connection::Other);
        ask(&Input::Spooled(temporary::spool(bytes).unwrap()), &printer, &settings)
    }

    #[test]
    fn pulses_go_and_all_else_stays() {
        let picture = b"\x1B@\x1Dv0\0\x05\0\x01\0\x1Bp\0\x19\xFA";
        for (model, job, kept) in [
            ("epson-tm-t20", &b"\x1B@\x1Bp\0\x19\xFATea\n\x10\x14\x01\x01\x02\x1DV\0"[..], &b"\x1B@Tea\n\x1DV\0"[..]),
            ("epson-tm-t20", b"\x1B@Tea\n\x1Bp\0", b"\x1B@Tea\n"),
            ("epson-tm-t20", picture, picture),
            ("epson-tm-t20", b"\x1B@\x1D:Tea\n\x1D:\x1D^\x01\0\0", b"\x1B@\x1D:Tea\n\x1D:\x1D^\x01\0\0"),
            ("wincor-th230", b"Tea\n\x1Bp0\x19\xFA\x19", b"Tea\n\x19"),
            ("star-tsp654ii", b"\x1B@\x1B\x1Dt\x01Tea\n\x07\x1A\x1Bd\x02", b"\x1B@\x1B\x1Dt\x01Tea\n\x1Bd\x02"),
            ("star-tsp654ii", b"\x1B@Tea\n\x1Bp\0\x19\xFA\x1DV\0", b"\x1B@Tea\n\x1DV\0"),
            ("star-tsp143", b"\x1B*rA\x1B*rD1\0b\x01\0\x07\x1B*rB", b"\x1B*rAb\x01\0\x07\x1B*rB"),
            ("transact-itherm280", b"\x1B@Tea\n\x1Bx\x01&%D2\x1Bv", b"\x1B@Tea\n\x1Bv"),
        ] {
            assert_eq!(read(&on(model, job, without_pulses).unwrap()).unwrap(), kept, "{model} {job:02X?}");
        }
    }

    #[test]
    fn a_pulse_that_cannot_be_left_out_is_refused() {
        for (model, job, reason) in [
            ("epson-tm-t20", &b"\x1B@\x1Dv0\0\x05\0\x01\0\x10\x14\x01\0\x01"[..], "spells a pulse"),
            ("epson-tm-t20", b"\x1B@Tea\n\x1D^\x01\0\0", "runs a macro"),
            ("epson-tm-t20", b"\x1B@\x1D:\x1Bp\0\x19\xFA\x1D:", "stores a pulse"),
            ("epson-tm-t20", b"\x01\0\0\0\x02\0\0\0\x1Bp\0\x19\xFA\0\0", "no known commands"),
            ("star-tsp654ii", b"\x1B@\x1C.Tea\n\x1DV\0", "own commands"),
        ] {
            let refusal = on(model, job, without_pulses).err().expect(reason).to_string();
            assert!(refusal.contains(reason), "{refusal}");
        }
    }

    #[test]
    fn a_pulse_a_cut_or_a_displays_text_is_no_print() {
        for (model, job, expected) in [
            ("epson-tm-t20", &b"\x1B@\x1Bp0\x32\xFA\n"[..], false),
            ("epson-tm-t20", b"\x1B@\x1Bd\x06\x1DVA\x30\x10\x04\x01", false),
            ("epson-tm-t20", b"\x1B=\x02TOTAL 4.50\x1B=\x01", false),
            ("epson-tm-t20", b"\x1B@Tea\n", true),
            ("epson-tm-t20", b"\x1B@\x1Cp\x01\0", true),
            ("star-tsp143", b"\x1B@\x1Bp0\x32\xFA", false),
            ("star-tsp143", b"\x1B*rA\x1B*rD1\0\x1B*rB\x07", false),
            ("star-tsp143", b"\x1B*rAb\x01\0\x07\x1B*rB", true),
        ] {
            assert_eq!(on(model, job, has_print).unwrap(), expected, "{model} {job:02X?}");
        }
    }
}
