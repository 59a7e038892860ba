//! Says where each command of a till's job ends, in each language that tills write. It obeys none of them. Recognising,
//! passing and reading a job all split it here, so that a picture's dots are never taken for commands.

pub mod escpos;
pub mod pcos;
pub mod star;

/// Starts an iTherm's inquiry, and follows DLE in ESC/POS's request to recover.
pub const ENQ: u8 = 0x05;
/// A Star's drawer pulse, and a beep on other printers.
pub const BEL: u8 = 0x07;
/// Starts ESC/POS's real-time commands.
pub const DLE: u8 = 0x10;
/// A Wincor's one-byte full cut. Its partial cut, 1A, is also the end of a DOS text file.
pub const EM: u8 = 0x19;
/// Starts most commands in every language.
pub const ESC: u8 = 0x1B;
/// Starts ESC/POS's commands for logos and two-byte letters, and is a drawer pulse on a Star.
pub const FS: u8 = 0x1C;
/// Starts many ESC/POS commands, and follows ESC in many of Star's.
pub const GS: u8 = 0x1D;
/// Follows ESC in Star's settings, and ends the data of its bar codes.
pub const RS: u8 = 0x1E;
const US: u8 = 0x1F;
/// No command whose data runs to a NUL has more bytes of it.
const LONGEST_STRING: usize = 256;

/// A family of commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// With the commands that Wincor and the clones add.
    EscPos,
    /// The iTherm's native commands.
    Pcos,
    /// Line mode, raster mode and StarPRNT.
    Star,
}

impl Language {
    /// The length of the command that some bytes start with, if they start with one that is known. It is more than
    /// their own if they end inside it.
    pub fn length(self, bytes: &[u8]) -> Option<usize> {
        match self {
            Language::EscPos => Some(escpos::measure(bytes)).filter(|it| it.meaning.is_some()).map(|it| it.length),
            Language::Pcos => pcos::length(bytes),
            Language::Star => star::length(bytes),
        }
    }
}

/// A number of two bytes.
pub fn word(low: u8, high: u8) -> usize {
    u16::from_le_bytes([low, high]).into()
}

/// The first `N` of `bytes`, with NULs for those that have yet to come.
fn padded<const N: usize>(bytes: &[u8]) -> [u8; N] {
    let mut header = [0; N];
    let present = bytes.len().min(N);
    header[..present].copy_from_slice(&bytes[..present]);
    header
}

/// A command whose data runs from `start` to a NUL.
fn to_nul(bytes: &[u8], start: usize) -> Option<usize> {
    bytes.iter().skip(start).take(LONGEST_STRING).position(|&byte| byte == 0).map(|length| start + length + 1)
}

/// Three bytes, the first and last codes, and for each code a width and its columns.
fn glyphs(bytes: &[u8], column_bytes: u8) -> Option<usize> {
    let mut length = 5;
    for _ in *bytes.get(3)?..=*bytes.get(4)? {
        length += 1 + usize::from(*bytes.get(length)?) * usize::from(column_bytes);
    }
    Some(length)
}
