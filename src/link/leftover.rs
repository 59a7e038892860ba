//! What a till's job has left in the printer: an open command, modes, or replies that are still to come. No reset
//! follows such a job, so the queue keeps this record on disk and hands it to the next job.

use serde::{Deserialize, Serialize};

/// Where the printer stands in a till's stream of commands. The default is as after switching on.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    /// The bytes of data that a command still waits for.
    pub owed: usize,
    /// The start of the command that goes on after those, if its length is not settled.
    pub held: Vec<u8>,
    /// The printer heeds only real-time requests, and a customer display gets the rest.
    pub is_deselected: bool,
    /// The printer has been told to ignore real-time requests.
    pub is_deaf: bool,
    /// All that the printer is sent goes into a macro.
    pub is_in_macro: bool,
    /// A Star in raster mode, where some letters are commands.
    pub is_raster: bool,
    /// Letters or rows wait that a checkpoint would print before their time, as it does on a Star and an iTherm.
    pub is_line_open: bool,
}

impl Place {
    /// Whether the next byte is part of a command that has begun.
    pub fn is_inside_command(&self) -> bool {
        self.owed > 0 || !self.held.is_empty()
    }

    /// Whether a status request can go here, and change nothing.
    pub fn takes_requests(&self) -> bool {
        !self.is_inside_command() && !self.is_in_macro && !self.is_deaf
    }

    /// Whether a checkpoint can go here, and change nothing.
    pub fn takes_checkpoints(&self) -> bool {
        self.takes_requests() && !self.is_deselected && !self.is_line_open
    }
}

/// All that one job hands on to the next.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Leftover {
    pub place: Place,
    /// The most bytes that the printer may take for the rest of a command.
    pub open_bytes: usize,
    /// Whether no job will finish that command, as its own was broken off.
    pub is_abandoned: bool,
    /// The most replies like a checkpoint's that the printer may yet send for earlier jobs.
    pub checkpoints: usize,
}

impl Leftover {
    /// Gives up on a command or a macro that was left open, and on knowing the printer's modes.
    pub fn abandon(&mut self) {
        self.is_abandoned = self.open_bytes > 0;
        self.place = Place { is_deaf: self.place.is_deaf, ..Place::default() };
    }
}
