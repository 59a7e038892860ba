//! Tells a till program's own printer commands from text and from other files, and one language of them from another.
//!
//! The bytes are split into commands by each language's syntax, so that the dots inside a picture count for nothing.
//! Text has no commands, and other binary files have far more stray control bytes than commands and lines.

use std::ops::Range;

use super::syntax::{BEL, DLE, EM, ESC, FS, GS, Language, RS, escpos};

/// A start of this many commands with no stray byte is proof. Random bytes have it once in 100,000.
const PROVING_COMMANDS: usize = 3;
/// This many stray bytes before the first command are some other format's header.
const HEADER_STRAYS: usize = 4;
/// A till may turn a style on and off in every line, and end it with a code of its own.
const CODES_A_LINE: usize = 3;
/// Few commands have more parameters, unless they carry data.
const UNLISTED_PARAMETERS: usize = 4;
const ACK: u8 = 0x06;

/// What the control bytes in a file amount to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finding {
    NoCommands,
    /// Text with a drawer pulse in its midst and no other command, as a pasted name or note could have.
    BuriedPulse,
    Commands,
}

/// What one language makes of some bytes.
#[derive(Default)]
struct Tally {
    commands: usize,
    /// One-byte codes, and commands that are not listed, as any till may send.
    codes: usize,
    /// NULs, and a terminal's escapes.
    strays: usize,
    lines: usize,
    has_letters: bool,
    last_command: Range<usize>,
    /// Where the first command starts that the language lacks.
    first_unlisted: Option<usize>,
}

/// Whether `bytes` hold a till's commands. Any language counts, whatever the queue's: what the printer does not speak
/// may be redrawn.
pub fn find_commands(bytes: &[u8]) -> Finding {
    // NULs are how a job is opened on a TH230.
    let bytes = &bytes[bytes.iter().take_while(|&&byte| byte == 0).count()..];
    let is_lone_byte_command = matches!(bytes.trim_ascii(), [BEL | FS] | [.., b'\n' | b'\r', EM] | [EM]);
    let is_opened = matches!(bytes, [ESC, b'@', ..] | [ESC, b'*', b'r', b'A' | b'R', ..]);
    if is_opened || is_lone_byte_command && Tally::of(bytes, Language::EscPos, Tally::is_decided).is_like_a_till() {
        return Finding::Commands;
    }
    let mut finding = Finding::NoCommands;
    for language in [Language::EscPos, Language::Pcos, Language::Star] {
        finding = finding.max(Tally::of(bytes, language, Tally::is_decided).finding(bytes));
    }
    finding
}

/// Whether a job is in ESC/POS or in `other`. Returns `None` if it reads as well in both, as plain text does.
pub fn tell_apart(bytes: &[u8], other: Language) -> Option<Language> {
    let [usual, others] = [Language::EscPos, other].map(|language| Tally::of(bytes, language, |_| false));
    // Star's syntax need not know a command for it to be Star's.
    let unlisted = usual.first_unlisted.map(|offset| &bytes[offset..]);
    if other == Language::Star && matches!(unlisted, Some([ESC, GS | RS | FS | ACK, ..] | [ESC, b'*', b'r', ..])) {
        return Some(other);
    }
    match usual.misfits().cmp(&others.misfits()) {
        std::cmp::Ordering::Less => Some(Language::EscPos),
        // Star's code pages and codes of one byte are also seen in ESC/POS, but then with commands that are only that.
        std::cmp::Ordering::Equal if other == Language::Star && has_stars_codes(bytes) => Some(other),
        std::cmp::Ordering::Equal => None,
        std::cmp::Ordering::Greater => Some(other),
    }
}

/// Its code page command, the drawer's codes, or the feed that its libraries send before a cut.
fn has_stars_codes(bytes: &[u8]) -> bool {
    const VT: u8 = 0x0B;
    [&[ESC, GS, b't'][..], &[BEL], &[VT]].into_iter().any(|code| has_command(bytes, code))
}

/// Whether a job has text outside its commands.
pub fn has_letters(bytes: &[u8], language: Language) -> bool {
    Tally::of(bytes, language, |tally| tally.has_letters).has_letters
}

/// Whether an ESC/POS job has a command that starts with these bytes.
pub fn has_command(mut bytes: &[u8], prefix: &[u8]) -> bool {
    while !bytes.is_empty() && !bytes.starts_with(prefix) {
        bytes = bytes.get(escpos::measure(bytes).length..).unwrap_or_default();
    }
    !bytes.is_empty()
}

impl Tally {
    fn of(bytes: &[u8], language: Language, is_enough: fn(&Tally) -> bool) -> Tally {
        let (mut tally, mut offset) = (Tally::default(), 0);
        while offset < bytes.len() && !is_enough(&tally) {
            offset += tally.take(bytes, offset, language);
        }
        tally
    }

    /// Counts what stands at `offset`, and returns its length.
    fn take(&mut self, bytes: &[u8], offset: usize, language: Language) -> usize {
        let rest = &bytes[offset..];
        if rest[0] >= b' ' || rest[0].is_ascii_whitespace() {
            self.lines += usize::from(rest[0] == b'\n' || rest[0] == b'\r' && rest.get(1) != Some(&b'\n'));
            self.has_letters |= rest[0] > b' ';
            return 1;
        }
        if let Some(length) = language.length(rest) {
            // Programs often leave out the feed that this cut takes, and the printer waits for it.
            let length = if let [GS, b'V', _] = rest { rest.len() } else { length };
            if length <= rest.len() {
                (self.commands, self.last_command) = (self.commands + 1, offset..offset + length);
                return length;
            } else if self.commands > 0 {
                // The job, or the part of it that is looked at, ends inside this one.
                return rest.len();
            }
        }
        match rest {
            // Programs written in C often send a string's end along.
            [0, ..] if self.commands > 0 && offset == self.last_command.end => self.last_command.end += 1,
            [0, ..] | [ESC, b'[' | b']' | b'(' | b')', ..] => self.strays += 1,
            [ESC | GS | FS, _, parameters @ ..] => {
                self.codes += 1;
                self.first_unlisted.get_or_insert(offset);
                let is_parameter = |byte: &&u8| **byte < b' ' && ![b'\n', ESC, GS, FS].contains(byte);
                return 2 + parameters.iter().take(UNLISTED_PARAMETERS).take_while(is_parameter).count();
            }
            _ => self.codes += 1,
        }
        1
    }

    fn misfits(&self) -> usize {
        self.codes + self.strays
    }

    fn is_proven(&self) -> bool {
        self.commands >= PROVING_COMMANDS && self.misfits() == 0
    }

    fn is_decided(&self) -> bool {
        let excess = self.strays + self.codes.saturating_sub(CODES_A_LINE * self.lines);
        self.is_proven() || self.commands == 0 && excess >= HEADER_STRAYS
    }

    fn is_like_a_till(&self) -> bool {
        self.strays + self.codes.saturating_sub(CODES_A_LINE * self.lines) <= self.commands.max(1)
            && self.strays <= self.commands
    }

    fn finding(&self, bytes: &[u8]) -> Finding {
        let last = self.last_command.clone();
        let is_buried = last.start > 0 && !bytes[last.end..].trim_ascii().is_empty();
        let is_pulse = matches!(bytes[last], [ESC, b'p' | b'x', ..] | [DLE, 0x14, 1, ..] | [ESC, BEL, _, _, BEL]);
        match self.commands {
            _ if self.commands == 0 || !self.is_like_a_till() => Finding::NoCommands,
            1 if is_buried && is_pulse => Finding::BuriedPulse,
            _ => Finding::Commands,
        }
    }
}
