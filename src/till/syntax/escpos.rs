//! Where ESC/POS commands end, and what each is for. Bad ones end where they do on a printer (TM-T88II
//! specification p.77).

use super::{BEL, DLE, ENQ, ESC, FS, GS, LONGEST_STRING, US, glyphs, padded, to_nul, word};

/// The bytes that settle any command's kind and declared size.
pub const HEADER: usize = 10;
/// The most tab stops that ESC D sets.
const MOST_TABS: usize = 32;

/// What some bytes start with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Command {
    /// If this is more than there are, they end inside the command, and it may turn out longer still.
    pub length: usize,
    /// `None` for a letter, a control code of one byte, or a command that is not known.
    pub meaning: Option<&'static str>,
}

/// Measures the first command of `bytes`, which are not empty.
pub fn measure(bytes: &[u8]) -> Command {
    // With NULs for what has yet to come, a command is never measured as shorter than its header.
    let header: [u8; HEADER] = padded(bytes);
    let known = match header[0] {
        ESC => after_esc(header, bytes),
        GS => after_gs(header, bytes),
        FS => after_fs(header, bytes),
        DLE | US => real_time_or_wincor(header, bytes),
        _ => None,
    };
    let unknown = match header {
        // Either may yet be a command, and a printer waits to see.
        [DLE | US, ..] if bytes.len() < 3 && matches!(header[1], 0 | 0x04 | ENQ | 0x14 | b'&' | b'z') => {
            if bytes.get(1) == Some(&0) { 1 } else { bytes.len() + 1 }
        }
        [ESC, b'*' | b'&' | b'w', ..] | [GS, b'V' | b'k' | b'v' | b'8' | b'Q' | b'g' | b'z', ..] | [FS, b'g', ..] => 3,
        [ESC | GS | FS, ..] => 2,
        _ => 1,
    };
    known.map_or(Command { length: unknown, meaning: None }, |(length, meaning)| Command {
        length,
        meaning: Some(meaning),
    })
}

type Known = Option<(usize, &'static str)>;

fn after_esc(header: [u8; HEADER], bytes: &[u8]) -> Known {
    Some(match header[1..] {
        [b'@', ..] => (2, "reset"),
        [b'2', ..] => (2, "usual line pitch"),
        [b'<', ..] => (2, "return home"),
        [b'L', ..] => (2, "page mode"),
        [b'S', ..] => (2, "standard mode"),
        [b'i' | b'm', ..] => (2, "cut"),
        [b'v', ..] => (2, "ask for the paper's status"),
        [0x0C, ..] => (2, "print the page"),
        [BEL, ..] => (2, "beep"),
        [b' ', ..] => (3, "letter spacing"),
        [b'!', ..] => (3, "font, bold, size and underline"),
        [b'%', ..] => (3, "use defined characters"),
        [b'-', ..] => (3, "underline"),
        [b'3' | b'A' | b'+', ..] => (3, "line pitch"),
        [b'=', ..] => (3, "select the printer or the display"),
        [b'?', ..] => (3, "drop a defined character"),
        [b'{', ..] => (3, "upside down"),
        [0x16, ..] => (3, "character pitch"),
        [b'E' | b'G', ..] => (3, "bold"),
        [b'J', ..] => (3, "print and feed"),
        [b'M', ..] => (3, "font"),
        [b'R', ..] => (3, "international set"),
        [b'T', ..] => (3, "direction of the page"),
        [b'U', ..] => (3, "print in one direction"),
        [b'V', ..] => (3, "turn letters"),
        [b'a', ..] => (3, "alignment"),
        [b'd', ..] => (3, "print and feed lines"),
        [b'e' | b'K', ..] => (3, "print and feed backwards"),
        [b'r', ..] => (3, "colour"),
        [b't', ..] => (3, "code page"),
        [b'u', ..] => (3, "ask for the drawer's status"),
        [b'$', ..] => (4, "move to"),
        [b'\\', ..] => (4, "move by"),
        [b'c', ..] => (4, "paper sensors and buttons"),
        [b'B', ..] => (4, "beep"),
        // escpos-php sends Star's command among ESC/POS for a Star's profile.
        [GS, b't', ..] => (4, "code page, by Star's numbers"),
        [GS, ..] if bytes.len() == 2 => (3, "code page, by Star's numbers"),
        [b'p', ..] => (5, "open a drawer"),
        [b':', ..] => (5, "copy the font"),
        [b'w', b'n', ..] => (5, "Wincor's settings"),
        [b'*', b'b', ..] => (5, "compression of rows"),
        [b'W', ..] => (10, "area of the page"),
        [b'D', ..] => (tabs(bytes), "tab stops"),
        [b'*', 0 | 1 | b'1', low, high, ..] => (5 + word(low, high), "picture, in a band"),
        [b'*', 32 | 33, low, high, ..] => (5 + 3 * word(low, high), "picture, in a band"),
        [b'.', _, length, ..] => (6 + usize::from(length), "picture, in a repeated row"),
        [b'&', column_bytes @ 1..=3, ..] => (defined(bytes, column_bytes), "define characters"),
        [b'(', b'A', low, high, ..] => (5 + word(low, high), "beep"),
        [b'(', b'A'..=b'z' | 0, low, high, ..] => (5 + word(low, high), "a further function"),
        _ => return None,
    })
}

fn after_gs(header: [u8; HEADER], bytes: &[u8]) -> Known {
    Some(match header[1..] {
        [b':', ..] => (2, "start or end a macro"),
        [0x0C, ..] => (2, "feed to the next label"),
        [ENQ, ..] => (2, "ask for status"),
        [b'!', ..] => (3, "letter size"),
        [b'"' | b'#', ..] => (3, "choose a stored picture"),
        [b'/', ..] => (3, "print the defined picture"),
        [b'B', ..] => (3, "white on black"),
        [b'H', ..] => (3, "place of a bar code's figures"),
        [b'I', ..] => (3, "ask for the printer's ID"),
        [b'T', ..] => (3, "return to the line's start"),
        [0x03, ..] => (3, "recover from an error"),
        [0x04 | b'r', ..] => (3, "ask for status"),
        [b'a' | b'j', ..] => (3, "automatic status"),
        [b'b', ..] => (3, "smoothing"),
        [b'f', ..] => (3, "font of a bar code's figures"),
        [b'h', ..] => (3, "bar code height"),
        [b'w', ..] => (3, "bar code width"),
        [b'|' | b'E', ..] => (3, "density"),
        [b'V', 0 | 1 | b'0' | b'1', ..] => (3, "cut"),
        [b'V', 65..=67 | 97 | 98 | 103 | 104, ..] => (4, "feed and cut"),
        [b'$', ..] => (4, "move down to"),
        [b'\\', ..] => (4, "move down by"),
        [b'L', ..] => (4, "left margin"),
        [b'P', ..] => (4, "motion units"),
        [b'W', ..] => (4, "width of the print area"),
        [0x81 | 0xA0, ..] => (4, "Wincor's settings"),
        [b'^', ..] => (5, "run the macro"),
        [b'z', b'0', ..] => (5, "wait after recovery"),
        [b'g', b'0' | b'2', ..] => (6, "maintenance counter"),
        [b'*', across, down, ..] => (4 + 8 * usize::from(across) * usize::from(down), "define a picture"),
        [b'8', b'L', a, b, c, d, ..] => ((u32::from_le_bytes([a, b, c, d]) as usize).saturating_add(7), "graphics"),
        [b'k', kind @ 0..=6, ..] => (bar_code(bytes, kind), "bar code"),
        [b'k', 65..=79, length, ..] => (4 + usize::from(length), "bar code"),
        [b'v', b'0', _, a, b, c, d, ..] => ((word(a, b) * word(c, d)).saturating_add(8), "picture, in rows"),
        [b'Q', b'0', _, a, b, c, d, ..] => ((word(a, b) * word(c, d)).saturating_add(8), "picture, in columns"),
        [0x82, ..] => (2 + 72, "picture, in one row"),
        [0x83, ..] => (2 + 144, "picture, in one row of two colours"),
        [b'(', b'L', low, high, ..] => (5 + word(low, high), "graphics"),
        [b'(', b'k', low, high, ..] => (5 + word(low, high), "two-dimensional code"),
        [b'(', b'A'..=b'z' | 0, low, high, ..] => (5 + word(low, high), "a further function"),
        _ => return None,
    })
}

fn after_fs(header: [u8; HEADER], bytes: &[u8]) -> Known {
    Some(match header[1..] {
        [b'&', ..] => (2, "two-byte letters on"),
        [b'.', ..] => (2, "two-byte letters off"),
        [b'!' | b'W', ..] => (3, "size of two-byte letters"),
        [b'-', ..] => (3, "underline of two-byte letters"),
        [b'C', ..] => (3, "encoding of two-byte letters"),
        [b'p', ..] => (4, "print a stored logo"),
        [b'S', ..] => (4, "spacing of two-byte letters"),
        [b'?', ..] => (4, "drop a defined two-byte letter"),
        [b'2', ..] => (4 + 72, "define a two-byte letter"),
        [b'q', count, ..] => (logos(bytes, count), "store logos"),
        [b'g', b'1', .., low, high] => (10 + word(low, high), "write user memory"),
        [b'g', b'2', ..] => (10, "read user memory"),
        [b'(', b'A'..=b'z' | 0, low, high, ..] => (5 + word(low, high), "a further function"),
        _ => return None,
    })
}

fn real_time_or_wincor(header: [u8; HEADER], bytes: &[u8]) -> Known {
    Some(match header {
        [DLE, 0x04, 1..=4, ..] => (3, "ask for status"),
        [DLE, 0x04, 7 | 8 | 18, ..] => (4, "ask for status"),
        [DLE, ENQ, 0..=2, ..] => (3, "recover from an error"),
        [DLE, 0x14, 1, ..] => (5, "open a drawer"),
        [DLE, 0x14, 2, ..] => (5, "switch off"),
        [DLE, 0x14, 3, ..] => (8, "beep"),
        [DLE, 0x14, 7, ..] => (4, "ask for status"),
        [DLE, 0x14, 8, ..] => (10, "clear the buffers"),
        [US, 0x04 | b'z', 0 | 1, ..] => (3, "Wincor's settings"),
        [US, b'&', rows @ 8..=64, ..] => (defined(bytes, rows / 8), "define tall characters"),
        _ => return None,
    })
}

fn defined(bytes: &[u8], column_bytes: u8) -> usize {
    glyphs(bytes, column_bytes).unwrap_or(bytes.len() + 1)
}

/// A value that does not rise ends the list, and is data unless it is the NUL.
fn tabs(bytes: &[u8]) -> usize {
    let mut last = 0;
    for (count, &column) in bytes[2..].iter().enumerate() {
        if column <= last || count == MOST_TABS {
            return 2 + count + usize::from(column == 0);
        }
        last = column;
    }
    bytes.len() + 1
}

/// UPC and EAN end at their full length, and do not wait for the NUL (TM-T88III specification p.148).
fn bar_code(bytes: &[u8], kind: u8) -> usize {
    let longest = 3 + [12, 12, 13, 8].get(usize::from(kind)).unwrap_or(&LONGEST_STRING);
    match to_nul(bytes, 3) {
        Some(length) if length <= longest + 1 => length,
        _ => longest.min(bytes.len() + 1),
    }
}

/// Each logo has its size in bytes across and down, and then its dots.
fn logos(bytes: &[u8], count: u8) -> usize {
    let mut length: usize = 3;
    for _ in 0..count {
        let Some(&[a, b, c, d, ..]) = bytes.get(length..) else { return length.saturating_add(4) };
        length = length.saturating_add(word(a, b).saturating_mul(8 * word(c, d))).saturating_add(4);
    }
    length
}
