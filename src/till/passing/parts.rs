//! Reads a till's file in small parts, between which a job can be cancelled or a drawer pulse left out. Each part ends
//! where a command does, unless the command is a long one.

use std::{fs::File, io::Read};

use super::follow::{Follower, LOOK_AHEAD};
use crate::{
    document::input::Input,
    error::{During, Result},
    link::Sent,
};

const READ_BYTES: usize = 1 << 16;
/// A cancel waits for the end of a part, and this is half a second at 9600 baud.
const PART_BYTES: usize = 512;

/// Bytes that are sent in one go.
pub struct Part<'a> {
    pub bytes: &'a [u8],
    pub sent: Sent,
    /// A drawer pulse is a part by itself.
    pub is_pulse: bool,
}

/// One reading of the file.
pub struct Parts {
    file: File,
    buffer: Vec<u8>,
    taken: usize,
}

impl Parts {
    /// From the file's start.
    pub fn new(input: &Input) -> Result<Parts> {
        Ok(Parts { file: input.file()?, buffer: Vec::new(), taken: 0 })
    }

    /// The next part, which `follower` is taken through.
    pub fn next(&mut self, follower: &mut Follower) -> Result<Option<Part<'_>>> {
        if self.buffer.len() - self.taken < PART_BYTES + LOOK_AHEAD {
            self.buffer.drain(..std::mem::take(&mut self.taken));
            (&mut self.file).take(READ_BYTES as u64).read_to_end(&mut self.buffer).during("read the commands")?;
        }
        let (start, mut is_pulse) = (self.taken, false);
        while self.taken < self.buffer.len().min(start + PART_BYTES) && !is_pulse {
            let rest = &self.buffer[self.taken..];
            is_pulse = follower.is_pulse(rest);
            if is_pulse && self.taken > start {
                is_pulse = false;
                break;
            }
            let was_inside = follower.place.is_inside_command();
            self.taken += follower.step(rest, PART_BYTES);
            if was_inside && !follower.place.is_inside_command() && self.taken > start {
                // A cancel that waited for this command can stop here.
                break;
            }
        }
        let bytes = &self.buffer[start..self.taken];
        Ok((!bytes.is_empty()).then(|| Part { bytes, sent: follower.take_sent(), is_pulse }))
    }
}
