//! A strict printer in software, written from the facts in `docs/printers/`. A job's bytes go in, and the printed paper
//! comes out. Previews and tests use it in place of a real printer.
//!
//! It shares no constants or logic with `protocol`, so that it can disagree with it. Where a manual is silent it
//! refuses, with the byte offset, anything that two readings would print differently.

pub mod device;
mod line;
mod machine;
mod paper;
mod parse;
mod profile;
mod realtime;
pub mod serve;

pub use machine::{Event, Machine};
pub use paper::{Cut, Paper, Source};
pub use profile::{Profile, Quirk};

use crate::error::{DocumentError, Error};

/// Something that the printer would not do, or that its manual does not promise.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("byte {offset}: {reason}")]
pub struct Fault {
    pub offset: usize,
    pub reason: String,
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        DocumentError::Commands(fault.to_string()).into()
    }
}

/// Prints a whole job. `keep_cells` notes how each glyph got onto the paper.
pub fn decode(profile: &Profile, bytes: &[u8], keep_cells: bool) -> Result<Machine, Fault> {
    let mut machine = Machine::new(profile.clone());
    machine.paper.cells = keep_cells.then(Vec::new);
    machine.print(bytes, |_, _| {})?;
    machine.finish()?;
    Ok(machine)
}

#[cfg(test)]
mod tests;
