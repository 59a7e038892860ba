//! Follows a till's bytes as the printer will read them. It tells where the printer stands in the commands, and which
//! replies it has been asked for. The link needs both to add requests of its own safely. No picture's data is kept.

use super::effects::{self, Effect};
use crate::{
    link::{Place, Sent},
    printer::Dialect,
    till::syntax::{DLE, GS},
};

/// So many bytes settle the length of any command, or of the first entry in a list of glyphs or logos.
pub const LOOK_AHEAD: usize = 300;
/// No printer here takes a longer command: 2,303 rows of 128 bytes. It would not wait for the rest of one.
const LONGEST_COMMAND: usize = 300_000;
/// The rows that a line of text is reckoned to feed, and the bytes of a picture's row on the narrowest paper.
const LINE_ROWS: usize = 34;
const ROW_BYTES: usize = 48;

/// Tracks a printer's place in a stream of commands.
pub struct Follower {
    dialect: Dialect,
    pub place: Place,
    /// The bytes of the longest command so far.
    pub longest_command: usize,
    sent: Sent,
    /// Real-time requests are answered wherever they stand.
    recent: [u8; 2],
}

impl Follower {
    /// For a printer that stands at `place`.
    pub fn new(dialect: Dialect, place: Place) -> Follower {
        let longest_command = place.owed.min(LONGEST_COMMAND);
        Follower { dialect, place, longest_command, sent: Sent::default(), recent: [0; 2] }
    }

    /// Another follower for the same printer, which stands at `place`.
    pub fn at(&self, place: Place) -> Follower {
        Follower::new(self.dialect, place)
    }

    /// Whether `bytes` start with a whole drawer pulse.
    pub fn is_pulse(&self, bytes: &[u8]) -> bool {
        !self.place.is_inside_command() && bytes.first().is_some_and(|&first| first < b' ') && {
            let command = effects::read(self.dialect, &self.place, bytes);
            command.effect == Effect::Pulse && command.length <= bytes.len()
        }
    }

    /// Takes one command, or up to `most` bytes of a long one, and returns how many bytes that was. There are
    /// `LOOK_AHEAD` of `bytes`, or else they end the file.
    pub fn step(&mut self, bytes: &[u8], most: usize) -> usize {
        let mut taken = 0;
        if self.place.owed == 0 {
            taken = self.begin_command(&bytes[..bytes.len().min(LOOK_AHEAD)]);
        }
        let data = self.place.owed.min(bytes.len() - taken).min(most.max(LOOK_AHEAD));
        self.place.owed -= data;
        self.count(&bytes[..taken + data]);
        taken + data
    }

    /// Returns how many of `bytes` it has had to hold.
    fn begin_command(&mut self, bytes: &[u8]) -> usize {
        let mut held = std::mem::take(&mut self.place.held);
        let before = held.len();
        let start = if before == 0 {
            bytes
        } else {
            held.extend(bytes);
            &held
        };
        let command = effects::read(self.dialect, &self.place, start);
        if command.length > start.len() && start.len() < LOOK_AHEAD {
            self.place.held = start.to_vec();
            return bytes.len();
        }
        self.longest_command = self.longest_command.max(command.length.min(LONGEST_COMMAND));
        (self.place.owed, self.place.held) = (command.length.saturating_sub(before), command.rest);
        self.obey(command.effect);
        0
    }

    fn obey(&mut self, effect: Effect) {
        let (place, sent) = (&mut self.place, &mut self.sent);
        match effect {
            Effect::None | Effect::Pulse => {}
            // An Epson answers a checkpoint and leaves the line as it is.
            Effect::Ink => place.is_line_open = !matches!(self.dialect, Dialect::EscPos | Dialect::Wincor),
            Effect::EndLine { lines } => {
                place.is_line_open = false;
                sent.paper.0 += lines * LINE_ROWS;
            }
            Effect::Checkpoints(count) => {
                place.is_line_open = false;
                sent.add(Sent { checkpoints: count, ..Sent::default() });
            }
            Effect::ZeroCheckpoints => sent.checkpoints_since_zero = Some(0),
            Effect::Select(is_on) => {
                (place.is_deselected, sent.selects) = (!is_on, sent.selects || is_on);
                // An iTherm in its Epson emulation knows no inquiries either.
                place.is_deaf = if self.dialect == Dialect::Pcos { !is_on } else { place.is_deaf };
            }
            Effect::Hear(is_on) => place.is_deaf = !is_on,
            Effect::Macro => place.is_in_macro = !place.is_in_macro,
            Effect::Raster(is_on) => {
                place.is_line_open &= is_on && place.is_raster;
                place.is_raster = is_on;
            }
        }
    }

    fn count(&mut self, bytes: &[u8]) {
        self.sent.bytes += bytes.len();
        self.sent.paper.0 += bytes.len().div_ceil(ROW_BYTES);
        for &byte in bytes {
            let is_request = matches!((self.recent, byte), ([DLE | GS, 0x04], 1..=4 | 7 | 8));
            self.sent.answers += usize::from(is_request && (self.recent[0] == DLE || self.dialect == Dialect::Wincor));
            self.recent = [self.recent[1], byte];
        }
    }

    /// What the bytes since the last call make the printer do.
    pub fn take_sent(&mut self) -> Sent {
        std::mem::take(&mut self.sent)
    }

    /// How many NULs would end the command that is open.
    pub fn open_bytes(&self) -> usize {
        let (mut follower, mut count) = (self.at(self.place.clone()), 0);
        while follower.place.is_inside_command() && count < LONGEST_COMMAND {
            count += follower.step(&[0; LOOK_AHEAD], LOOK_AHEAD).max(1);
        }
        count.min(LONGEST_COMMAND)
    }
}

#[cfg(test)]
mod tests;
