//! Tells a till program's own printer commands from text and from other files.
//!
//! The bytes are split into commands by each dialect's syntax, so that the dots inside a picture count for nothing.
//! Text has no commands, and other binary files have far more stray control bytes than commands.

const ESC: u8 = 0x1B;
const FS: u8 = 0x1C;
const GS: u8 = 0x1D;
const DLE: u8 = 0x10;

const RS: u8 = 0x1E;
const US: u8 = 0x1F;
const ENQ: u8 = 0x05;
const BEL: u8 = 0x07;
/// A Wincor's one-byte full cut. Its partial cut, 1A, is also the end of a DOS text file.
const EM: u8 = 0x19;
/// A start of this many commands with no stray byte is proof. Random bytes have it once in 100,000.
const PROVING_COMMANDS: usize = 3;
/// This many stray bytes before the first command are some other format's header.
const HEADER_STRAYS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finding {
    NoCommands,
    /// Text with a drawer pulse in its midst and no other command, as a pasted name or note could have.
    BuriedPulse,
    Commands,
}

/// The length of the command that some bytes start with, if they do.
type Syntax = fn(&[u8]) -> Option<usize>;

/// Any dialect counts, whatever the queue's: an iTherm may be set to take Epson's.
pub fn find_commands(bytes: &[u8]) -> Finding {
    // NULs are how a job is opened on a TH230.
    let bytes = &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..];
    let is_lone_byte_command = matches!(bytes.trim_ascii(), [BEL | FS] | [.., b'\n' | b'\r', EM] | [EM]);
    let is_opened = matches!(bytes, [ESC, b'@', ..] | [ESC, b'*', b'r', b'A' | b'R', ..]);
    if is_opened || is_lone_byte_command && read(bytes, escpos).1 <= 1 {
        return Finding::Commands;
    }
    read(bytes, escpos).0.max(read(bytes, pcos).0).max(read(bytes, star).0)
}

/// Returns what one dialect makes of the bytes, and how many stray ones it saw.
fn read(bytes: &[u8], syntax: Syntax) -> (Finding, usize) {
    let (mut commands, mut strays, mut offset) = (0, 0, 0);
    let mut last_command = 0..0;
    while let Some(&byte) = bytes.get(offset) {
        if byte >= b' ' || byte.is_ascii_whitespace() {
            offset += 1;
        } else if let Some(length) = syntax(&bytes[offset..]).filter(|&length| length <= bytes.len() - offset) {
            (commands, last_command) = (commands + 1, offset..offset + length);
            offset += length;
        } else if byte == 0 && commands > 0 && offset == last_command.end {
            // Programs written in C often send a string's end along.
            (offset, last_command.end) = (offset + 1, offset + 1);
        } else {
            (strays, offset) = (strays + 1, offset + 1);
        }
        if commands == PROVING_COMMANDS && strays == 0 {
            return (Finding::Commands, strays);
        } else if commands == 0 && strays == HEADER_STRAYS {
            return (Finding::NoCommands, strays);
        }
    }
    let is_buried = last_command.start > 0 && !bytes[last_command.end..].trim_ascii().is_empty();
    let is_pulse = matches!(bytes[last_command], [ESC, b'p' | b'x', ..] | [DLE, 0x14, 1, ..] | [ESC, BEL, _, _, BEL]);
    let finding = match commands {
        _ if commands == 0 || strays > commands => Finding::NoCommands,
        1 if is_buried && is_pulse => Finding::BuriedPulse,
        _ => Finding::Commands,
    };
    (finding, strays)
}

/// ESC/POS, with the commands that Wincor and the clones add.
fn escpos(bytes: &[u8]) -> Option<usize> {
    Some(match *bytes {
        [ESC, b'@' | b'2' | b'<' | b'L' | b'S' | b'i' | b'm' | b'v' | 0x0C | BEL, ..] => 2,
        [ESC, b' ' | b'!' | b'%' | b'-' | b'3' | b'=' | b'?' | b'{' | 0x16, ..] => 3,
        [ESC, b'E' | b'G' | b'J' | b'M' | b'R' | b'T' | b'U' | b'V' | b'a' | b'd' | b'e' | b'r' | b't' | b'u', ..] => 3,
        [ESC, b'$' | b'\\' | b'c' | b'B', ..] => 4,
        [ESC, b'p' | b':', ..] | [ESC, b'w', b'n', ..] | [ESC, b'*', b'b', ..] => 5,
        [ESC, b'W', ..] => 10,
        [ESC, b'D', ..] => to_nul(bytes, 2)?,
        [ESC, b'*', 0 | 1 | b'1', low, high, ..] => 5 + word(low, high),
        [ESC, b'*', 32 | 33, low, high, ..] => 5 + 3 * word(low, high),
        [ESC, b'.', _, length, ..] => 6 + usize::from(length),
        [ESC, b'&', column_bytes @ 1..=3, ..] => glyphs(bytes, column_bytes)?,
        [ESC | GS | FS, b'(', b'A'..=b'z', low, high, ..] => 5 + word(low, high),

        [GS, b':' | ENQ, ..] => 2,
        [GS, b'!' | b'"' | b'#' | b'/' | b'B' | b'H' | b'I' | b'T' | 0x03 | 0x04, ..] => 3,
        [GS, b'a' | b'b' | b'f' | b'h' | b'r' | b'w', ..] | [GS, b'V', 0 | 1 | b'0' | b'1', ..] => 3,
        // Programs often leave out the feed that these cuts take, and the printer waits for it.
        [GS, b'V', 65..=67 | 97 | 98 | 103 | 104, ..] => bytes.len().min(4),
        [GS, b'$' | b'L' | b'P' | b'W' | b'\\' | 0x81 | 0xA0, ..] => 4,
        [GS, b'^', ..] => 5,
        [GS, b'*', across, down, ..] => 4 + 8 * usize::from(across) * usize::from(down),
        [GS, b'8', b'L', a, b, c, d, ..] => (u32::from_le_bytes([a, b, c, d]) as usize).saturating_add(7),
        [GS, b'k', 0..=6, ..] => to_nul(bytes, 3)?,
        [GS, b'k', 65..=79, length, ..] => 4 + usize::from(length),
        [GS, b'v', b'0', _, a, b, c, d, ..] => 8 + word(a, b) * word(c, d),
        [GS, 0x82, ..] => 2 + 72,
        [GS, 0x83, ..] => 2 + 144,

        [FS, b'&' | b'.', ..] => 2,
        [FS, b'!' | b'-' | b'C' | b'W', ..] => 3,
        [FS, b'p' | b'S', ..] => 4,
        [DLE, 0x04, 1..=4, ..] | [DLE, ENQ, 1 | 2, ..] | [US, 0x04 | b'z', 0 | 1, ..] => 3,
        [DLE, 0x14, 1 | 2, ..] => 5,
        [DLE, 0x14, 3, ..] => 8,
        [DLE, 0x14, 8, ..] => 10,
        [US, b'&', rows @ 8..=64, ..] => glyphs(bytes, rows / 8)?,
        _ => return None,
    })
}

/// The iTherm's native commands.
fn pcos(bytes: &[u8]) -> Option<usize> {
    Some(match *bytes {
        [ESC, b'@' | b'v' | b'$' | b':' | b'0'..=b'2' | b'E'..=b'H' | 0x0F, ..] => 2,
        [ENQ, 0x01 | 0x03 | 0x04 | 0x08 | 0x0B | 0x0E | 0x0F | 0x14..=0x18, ..] => 2,
        [ESC, b'3' | b'>' | b'-' | b'A' | b'I' | b'J' | b'V' | b'W', ..] => 3,
        [ESC, b'a' | b'c' | b'd' | b'e' | b'q' | b'w' | b'x' | b'y', ..] => 3,
        [ESC, b'n' | b'X', ..] | [ESC, b'[', b'P', ..] => 4,
        [ESC, b'K' | b'L' | b'Y' | b'Z', low, high, ..] => 4 + word(low, high),
        [ESC, b'*', 0..=16, low, high, ..] | [ESC, b'[', b'@', low, high, ..] => 5 + word(low, high),
        [ESC, b'h', _, length, ..] => 4 + usize::from(length),
        [ESC, b'=', column_bytes @ 2..=3, ..] => glyphs(bytes, column_bytes)?,
        _ => return None,
    })
}

/// Star's line mode, raster mode and StarPRNT.
fn star(bytes: &[u8]) -> Option<usize> {
    Some(match *bytes {
        [ESC, b'*', b'r', b'A'..=b'C' | b'R', ..] => with_rows(bytes, 4),
        [ESC, b'*', b'r', b'D'..=b'm', ..] => with_rows(bytes, to_nul(bytes, 4)?),
        [ESC, 0x0C, 0 | 4, ..] => with_rows(bytes, 3),
        [ESC, b'@' | b'0' | b'4' | b'5' | b'E' | b'F', ..] => 2,
        [ESC, 0x06, 0x01, ..] => 3,
        [ESC, b' ' | b'-' | b'I' | b'J' | b'Q' | b'R' | b'W' | b'a' | b'd' | b'h' | b'l' | b'z', ..] => 3,
        [ESC, BEL, 1..=127, 1..=127, BEL, ..] => 5,
        [ESC, BEL | b'i' | b's', ..] | [ESC, RS, b'A'..=b'z', ..] | [ESC, GS, b'a' | b't', ..] => 4,
        [ESC, GS, b'A' | b'R', ..] | [ESC, FS, b'p', ..] => 5,
        [ESC, GS, 0x03 | BEL, ..] | [ESC, GS, b'y', b'S', ..] => 6,
        [ESC, GS, EM, 0x11 | 0x12, ..] => 7,
        [ESC, GS, b'y', b'P', ..] => 4,
        [ESC, GS, b'y', b'D', b'1', _, low, high, ..] => 8 + word(low, high),
        [ESC, GS, b'S', 1, a, b, c, d, ..] => 9 + word(a, b) * word(c, d),
        [ESC, b'X', low, high, ..] => 4 + 3 * word(low, high),
        [ESC, b'k', length, 0, ..] => 4 + 24 * usize::from(length),
        [ESC, b'b', _, _, _, _, ref code @ ..] => 7 + code.iter().take(256).position(|&byte| byte == RS)?,
        _ => return None,
    })
}

/// A raster command of `length` bytes, and the rows after it. Those start with a letter, so are known only here.
fn with_rows(bytes: &[u8], mut length: usize) -> usize {
    while let Some(&[b'b' | b'k', row, 0]) = bytes.get(length..length + 3) {
        length += 3 + usize::from(row);
    }
    // Only the start of a file is looked at.
    length.min(bytes.len())
}

fn word(low: u8, high: u8) -> usize {
    u16::from_le_bytes([low, high]).into()
}

/// A command whose data runs from `start` to a NUL. None has more than 255 bytes.
fn to_nul(bytes: &[u8], start: usize) -> Option<usize> {
    bytes.iter().skip(start).take(256).position(|&byte| byte == 0).map(|length| start + length + 1)
}

/// Three bytes, the first and last codes, and for each code a width and its columns.
fn glyphs(bytes: &[u8], column_bytes: u8) -> Option<usize> {
    let mut length = 5;
    for _ in *bytes.get(3)?..=*bytes.get(4)? {
        length += 1 + usize::from(*bytes.get(length)?) * usize::from(column_bytes);
    }
    Some(length)
}
