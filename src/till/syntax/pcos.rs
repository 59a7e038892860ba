//! Says where the iTherm's native commands end. `length` knows only the listed commands, which suits recognising a job,
//! and `measure` takes any bytes, as the printer must.

use super::{ENQ, ESC, glyphs, padded, word};

/// The bytes that settle a command's kind and declared size.
const HEADER: usize = 6;

/// The length of whatever `bytes` start with, known or not. It is more than their own if they end inside it.
pub fn measure(bytes: &[u8]) -> usize {
    let header: [u8; HEADER] = padded(bytes);
    match header {
        [ESC, b'=', ..] => length(bytes).unwrap_or(HEADER),
        [ESC, b'[', ..] => length(&header).unwrap_or(3),
        [ESC | ENQ, ..] => length(&header).unwrap_or(2),
        _ => 1,
    }
}

/// The length of the command that some bytes start with, if they do.
pub fn length(bytes: &[u8]) -> Option<usize> {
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
