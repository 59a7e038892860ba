//! Watches the pipe from the filter to the backend. A backend takes nothing from the pipe until it has reached the
//! printer. So an empty pipe tells a filter that a drawer pulse will not wait there for hours.

use std::{
    io::ErrorKind,
    time::{Duration, Instant, SystemTime},
};

use rustix::{event::PollFlags, fs::FileType, stdio::stdout};

use super::messages::ToScheduler;
use crate::{
    cancel::{self, Cancel, PATIENCE},
    error::{DocumentError, Error, Result},
    report::{Delay, ShownDelay},
};

/// The first pause between looks. Each is longer, as a printer that is off may stay so for hours.
const FIRST_PAUSE: Duration = Duration::from_micros(500);

/// Whether the backend has read all that was written. It is true if standard output is no pipe.
pub fn is_taken() -> bool {
    backlog() == 0
}

fn backlog() -> u64 {
    let is_pipe = rustix::fs::fstat(stdout()).is_ok_and(|file| FileType::from_raw_mode(file.st_mode) == FileType::Fifo);
    if is_pipe { rustix::io::ioctl_fionread(stdout()).unwrap_or(0) } else { 0 }
}

/// Waits until the backend has read all that was written, and shows it if that stops. Fails if the backend has ended
/// instead, or at the deadline.
pub fn wait_until_taken(cancel: &Cancel, deadline: Option<SystemTime>) -> Result<()> {
    let mut shown_delay = ShownDelay::default();
    let taken = wait(cancel, deadline, &mut shown_delay);
    shown_delay.show(Delay::None, &ToScheduler);
    taken
}

fn wait(cancel: &Cancel, deadline: Option<SystemTime>, shown_delay: &mut ShownDelay) -> Result<()> {
    let (mut pause, mut waiting, mut last_moved) = (FIRST_PAUSE, backlog(), Instant::now());
    loop {
        if deadline.is_some_and(|deadline| SystemTime::now() > deadline) {
            return Err(DocumentError::Expired.into());
        } else if waiting == 0 {
            return Ok(());
        }
        cancel.check()?;
        // With no event asked for, only a closed pipe ends the wait.
        if cancel::is_ready(stdout(), PollFlags::empty(), pause) && !is_taken() {
            return Err(Error::Link(ErrorKind::BrokenPipe.into()));
        }
        pause = (pause + pause / 4).min(PATIENCE);
        if std::mem::replace(&mut waiting, backlog()) != waiting {
            last_moved = Instant::now();
        }
        shown_delay.show(Delay::after(last_moved.elapsed()), &ToScheduler);
    }
}
