//! Reads one command of a till's job, in any of the printers' languages. It gives the command's length and what it does
//! that matters when the job is passed on, such as opening a drawer or asking for a reply.

use crate::{
    link::Place,
    printer::Dialect,
    till::syntax::{BEL, DLE, EM, ESC, FS, GS, RS, escpos, pcos, star, word},
};

const LF: u8 = 0x0A;
const FF: u8 = 0x0C;
const CR: u8 = 0x0D;
const ETB: u8 = 0x17;
const SUB: u8 = 0x1A;
const US: u8 = 0x1F;
/// The bytes of a reply that has no frame that we know, each of which can pass for a checkpoint's.
const UNFRAMED_REPLY: usize = 16;
/// The lines that a code or a stored picture is reckoned to be tall.
const FIGURE_LINES: usize = 8;
/// The bytes in a row of a Wincor's DC1.
const WINCOR_ROW: usize = 72;

/// What a command does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    None,
    /// Opens a drawer, or sounds a buzzer on a drawer's port.
    Pulse,
    /// Puts letters or dots where they wait to be printed.
    Ink,
    /// Prints or drops those, and feeds.
    EndLine {
        lines: usize,
    },
    /// Gets up to so many replies that look like a checkpoint's.
    Checkpoints(usize),
    /// Zeroes a Star's count of checkpoints.
    ZeroCheckpoints,
    /// Selects the printer, or deselects it.
    Select(bool),
    /// Turns real-time requests on or off.
    Hear(bool),
    /// Starts a macro's definition, or ends it.
    Macro,
    /// Enters a Star's raster mode, or leaves it.
    Raster(bool),
}

/// The first command of some bytes. Of a list of glyphs or logos, only the first entry.
pub struct Command {
    /// If this is more than there are, they end inside it.
    pub length: usize,
    pub effect: Effect,
    /// The header that the rest of a list would have, as a command of its own.
    pub rest: Vec<u8>,
}

/// The first command of `bytes`, which are not empty, for a printer that stands at `place`.
pub fn read(dialect: Dialect, place: &Place, bytes: &[u8]) -> Command {
    let (length, effect) = match dialect {
        Dialect::EscPos | Dialect::Wincor if place.is_deselected => deselected(bytes),
        Dialect::Pcos if place.is_deselected => match *bytes {
            [ESC, b'y', 2, ..] => (3, Effect::Select(true)),
            [ESC] | [ESC, b'y'] => (3, Effect::None),
            _ => (1, Effect::None),
        },
        _ => match first_entry(dialect, bytes) {
            Some(entry) => return entry,
            None => in_language(dialect, place, bytes),
        },
    };
    Command { length, effect, rest: Vec::new() }
}

fn in_language(dialect: Dialect, place: &Place, bytes: &[u8]) -> (usize, Effect) {
    match (dialect, bytes) {
        (Dialect::Wincor, [0x11, ..]) => (1 + WINCOR_ROW, Effect::None),
        (Dialect::Wincor, [0x14..=0x16, ..]) => (2, Effect::EndLine { lines: 1 }),
        (Dialect::Wincor, &[ESC, b'K' | b'Y', low, high, ..]) => (4 + word(low, high), Effect::Ink),
        (Dialect::Wincor, [US, b'z', on @ (0 | 1), ..]) => (3, Effect::Hear(*on == 0)),
        (Dialect::EscPos | Dialect::Wincor, _) => (escpos::measure(bytes).length, in_escpos(bytes)),
        (Dialect::Pcos, _) => (pcos::measure(bytes), in_pcos(bytes)),
        (Dialect::StarRaster | Dialect::StarPrnt, _) => (star::measure(bytes, place.is_raster), in_star(bytes)),
    }
}

/// Lists have no bound that memory could be taken for, so they are followed an entry at a time.
fn first_entry(dialect: Dialect, bytes: &[u8]) -> Option<Command> {
    let (length, rest) = match (dialect, bytes) {
        (Dialect::EscPos | Dialect::Wincor, &[ESC, b'&', column_bytes @ 1..=3, ..])
        | (Dialect::Pcos, &[ESC, b'=', column_bytes @ 2..=3, ..]) => first_glyph(bytes, column_bytes)?,
        (Dialect::EscPos | Dialect::Wincor, &[US, b'&', rows @ 8..=64, ..]) => first_glyph(bytes, rows / 8)?,
        (Dialect::EscPos | Dialect::Wincor, &[FS, b'q', count @ 1..=255, a, b, c, d, ..]) => {
            let rest = if count > 1 { vec![FS, b'q', count - 1] } else { Vec::new() };
            (word(a, b).saturating_mul(8 * word(c, d)).saturating_add(7), rest)
        }
        (Dialect::StarRaster | Dialect::StarPrnt, &[ESC, FS, b'q', count @ 1..=255, a, b, c, d, ..]) => {
            let rest = if count > 1 { vec![ESC, FS, b'q', count - 1] } else { Vec::new() };
            (word(a, b).saturating_mul(8 * word(c, d)).saturating_add(8), rest)
        }
        _ => return None,
    };
    Some(Command { length, effect: Effect::None, rest })
}

/// The length of a definition up to the end of its first glyph, and the header that its other glyphs would have.
fn first_glyph(bytes: &[u8], column_bytes: u8) -> Option<(usize, Vec<u8>)> {
    match *bytes {
        [lead, name, height, first, last, width, ..] if first <= last => {
            let rest = if first < last { vec![lead, name, height, first + 1, last] } else { Vec::new() };
            Some((6 + usize::from(width) * usize::from(column_bytes), rest))
        }
        _ => None,
    }
}

/// The printer heeds only ESC = and real-time commands. A display may have a drawer of its own.
fn deselected(bytes: &[u8]) -> (usize, Effect) {
    match bytes {
        [ESC] | [ESC, b'=' | b'p', ..] | [DLE, 0x14, 1, ..] => (escpos::measure(bytes).length, in_escpos(bytes)),
        _ => (1, Effect::None),
    }
}

fn in_escpos(bytes: &[u8]) -> Effect {
    match *bytes {
        [ESC, b'p', ..] | [DLE, 0x14, 1, ..] => Effect::Pulse,
        [ESC, b'=', devices, ..] => Effect::Select(devices & 1 == 1),
        [GS, b':', ..] => Effect::Macro,
        // A macro that a document has left holds one checkpoint.
        [GS, b'^', times, ..] => Effect::Checkpoints(times.into()),
        [GS, b'r', ..] | [ESC, b'u' | b'v', ..] | [GS, b'I', 1..=4 | b'1'..=b'4', ..] => Effect::Checkpoints(1),
        [GS, b'I', ..=b'@', ..] => Effect::Checkpoints(UNFRAMED_REPLY),
        [ESC, b'd', lines, ..] => Effect::EndLine { lines: lines.into() },
        [LF | FF, ..] | [ESC, b'J', ..] => Effect::EndLine { lines: 1 },
        [GS, b'k' | b'/' | b'V', ..] | [FS, b'p', ..] | [GS, b'(', b'k' | b'L', _, _, _, 69 | 81, ..] => {
            Effect::EndLine { lines: FIGURE_LINES }
        }
        _ => Effect::None,
    }
}

fn in_pcos(bytes: &[u8]) -> Effect {
    match *bytes {
        [ESC, b'x', ..] => Effect::Pulse,
        [ESC, b'q', ..] => Effect::Checkpoints(1),
        [ESC, b'y', 2, ..] => Effect::Select(true),
        [ESC, b'y', 3, ..] => Effect::Select(false),
        [ESC, b'y', switch @ (6 | 7), ..] => Effect::Hear(switch == 7),
        [ESC, b'd', lines, ..] => Effect::EndLine { lines: lines.into() },
        [LF | FF | CR, ..] | [ESC, b'J' | b'@' | b'v', ..] => Effect::EndLine { lines: 1 },
        [b' '..=0xFF, ..] | [ESC, b'K' | b'L' | b'Y' | b'Z' | b'h', ..] => Effect::Ink,
        _ => Effect::None,
    }
}

fn in_star(bytes: &[u8]) -> Effect {
    match *bytes {
        [ESC, b'*', b'r', b'D', b'0', ..] => Effect::None,
        [BEL | FS | SUB | EM, ..] | [ESC, b'*', b'r', b'D' | b'V', ..] | [ESC, GS, BEL, ..] => Effect::Pulse,
        [ESC, GS, EM, 0x12, ..] => Effect::Pulse,
        [ETB, ..] => Effect::Checkpoints(1),
        [ESC, RS, b'E', ..] => Effect::ZeroCheckpoints,
        [ESC, b'*', b'r', mode @ (b'A' | b'B'), ..] => Effect::Raster(mode == b'A'),
        [ESC, b'a', lines, ..] => Effect::EndLine { lines: lines.into() },
        [LF | FF, ..] | [ESC, b'J' | b'I' | b'@', ..] | [ESC, b'*', b'r', b'R' | b'C', ..] => {
            Effect::EndLine { lines: 1 }
        }
        [ESC, FF | b'd' | b'b', ..] | [ESC, FS, b'p', ..] | [ESC, GS, b'x' | b'y', b'P', ..] => {
            Effect::EndLine { lines: FIGURE_LINES }
        }
        [b' '..=0xFF, ..] | [ESC, b'K' | b'L' | b'X' | b'k', ..] => Effect::Ink,
        _ => Effect::None,
    }
}
