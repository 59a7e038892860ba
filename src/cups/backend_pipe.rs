//! The pipe to the backend, which takes nothing from it until it has reached the printer.

use std::{
    io::ErrorKind,
    time::{Duration, SystemTime},
};

use rustix::{event::PollFlags, fs::FileType, stdio::stdout};

use crate::{
    cancel::{self, Cancel, PATIENCE},
    error::{DocumentError, Error, Result},
};

/// The first pause between looks. Each is longer, as a printer that is off may stay so for hours.
const FIRST_PAUSE: Duration = Duration::from_micros(500);

pub fn is_taken() -> bool {
    let is_pipe = rustix::fs::fstat(stdout()).is_ok_and(|file| FileType::from_raw_mode(file.st_mode) == FileType::Fifo);
    !is_pipe || rustix::io::ioctl_fionread(stdout()).ok().is_none_or(|waiting| waiting == 0)
}

/// Waits until the backend has read all that was written. Fails if it has ended instead, or at the deadline.
pub fn wait_until_taken(cancel: &Cancel, deadline: Option<SystemTime>) -> Result<()> {
    let mut pause = FIRST_PAUSE;
    loop {
        if deadline.is_some_and(|deadline| SystemTime::now() > deadline) {
            return Err(DocumentError::Expired.into());
        } else if is_taken() {
            return Ok(());
        }
        cancel.check()?;
        // With no event asked for, only a closed pipe ends the wait.
        if cancel::is_ready(stdout(), PollFlags::empty(), pause) {
            return Err(Error::Link(ErrorKind::BrokenPipe.into()));
        }
        pause = (pause + pause / 4).min(PATIENCE);
    }
}
