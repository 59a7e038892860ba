//! Says where the commands of Star's line mode, raster mode and StarPRNT end. `length` knows only the listed commands,
//! which suits recognising a job, and `measure` takes any bytes, as the printer must.

use super::{BEL, EM, ESC, FS, GS, LONGEST_STRING, RS, padded, to_nul, word};

/// The bytes that settle a command's kind and declared size.
const HEADER: usize = 13;

/// The length of whatever `bytes` start with, known or not, as the printer takes it: a row or a pulse is a command
/// by itself. It is more than their own if they end inside it.
pub fn measure(bytes: &[u8], is_raster: bool) -> usize {
    let header: [u8; HEADER] = padded(bytes);
    // Data that runs to a certain byte may have more to come.
    let open = |start: usize| (bytes.len() + 1).clamp(start, start + LONGEST_STRING);
    match header {
        [b'b' | b'k', low, high, ..] if is_raster => 3 + word(low, high),
        [ESC, b'*', b'r', b'D'..=b'Q' | b'S'..=b'z', ..] => to_nul(bytes, 4).unwrap_or(open(4)),
        [ESC, b'*', b'r', ..] | [ESC, BEL, ..] => 4,
        [ESC, 0x0C | 0x06 | b'*' | b'/' | b'%' | b'_' | b'C' | b'N', ..] => 3,
        [ESC, b'B' | b'D', ..] => to_nul(bytes, 2).unwrap_or(open(2)),
        [ESC, b'K' | b'L', low, high, ..] => 4 + word(low, high),
        [ESC, b'b', ..] => length(bytes).unwrap_or(open(6)),
        [ESC, GS, b'x', b'D', low, high, ..] => 6 + word(low, high),
        [ESC, GS, b'x', b'S', b'0', ..] => 8,
        [ESC, GS, b'x', b'S', ..] => 6,
        [ESC, GS, b'X', 1, _, _, _, _, a, b, c, d, _] => (u32::from_le_bytes([a, b, c, d]) as usize).saturating_add(13),
        [ESC, GS, b'y', b'D', ..] => length(&header).unwrap_or(5),
        [ESC, GS, b'S' | b'X' | b'x' | b'y' | EM, ..] | [ESC, RS, ..] => length(&header).unwrap_or(4),
        [ESC, FS, b'q', ..] => 8,
        [ESC, GS | FS, ..] => length(&header).unwrap_or(3),
        [ESC, ..] => length(&header).unwrap_or(2),
        _ => 1,
    }
}

/// The length of the command that some bytes start with, if they do.
pub fn length(bytes: &[u8]) -> Option<usize> {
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
