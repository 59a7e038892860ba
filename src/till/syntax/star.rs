//! Where the commands of Star's line mode, raster mode and StarPRNT end.

use super::{BEL, EM, ESC, FS, GS, RS, to_nul, word};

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
