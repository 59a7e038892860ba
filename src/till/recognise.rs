//! Tells a till program's own printer commands from text and from other files.
//!
//! The bytes are split into commands by each dialect's syntax, so that the dots inside a picture count for nothing.
//! Text has no commands, and other binary files have far more stray control bytes than commands.

use super::syntax::{BEL, DLE, EM, ESC, FS, GS, Language};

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

/// Any dialect counts, whatever the queue's: an iTherm may be set to take Epson's.
pub fn find_commands(bytes: &[u8]) -> Finding {
    // NULs are how a job is opened on a TH230.
    let bytes = &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..];
    let is_lone_byte_command = matches!(bytes.trim_ascii(), [BEL | FS] | [.., b'\n' | b'\r', EM] | [EM]);
    let is_opened = matches!(bytes, [ESC, b'@', ..] | [ESC, b'*', b'r', b'A' | b'R', ..]);
    if is_opened || is_lone_byte_command && read(bytes, Language::EscPos).1 <= 1 {
        return Finding::Commands;
    }
    read(bytes, Language::EscPos).0.max(read(bytes, Language::Pcos).0).max(read(bytes, Language::Star).0)
}

/// Returns what one dialect makes of the bytes, and how many stray ones it saw.
fn read(bytes: &[u8], language: Language) -> (Finding, usize) {
    let (mut commands, mut strays, mut offset) = (0, 0, 0);
    let mut last_command = 0..0;
    while let Some(&byte) = bytes.get(offset) {
        if byte >= b' ' || byte.is_ascii_whitespace() {
            offset += 1;
        } else if let Some(length) = whole_command(&bytes[offset..], language) {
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

/// The length of the command that some bytes start with, if all of it is there.
fn whole_command(bytes: &[u8], language: Language) -> Option<usize> {
    let length = language.length(bytes)?;
    match bytes {
        // Programs often leave out the feed that these cuts take, and the printer waits for it.
        [GS, b'V', _] => Some(bytes.len()),
        _ => (length <= bytes.len()).then_some(length),
    }
}
