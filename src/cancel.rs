//! SIGTERM, which is how CUPS cancels a job. It only sets a flag, so the job can stop at a command's end.

use std::{
    io::{self, Read},
    os::fd::AsFd,
    sync::{
        Arc, LazyLock,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use rustix::event::{PollFd, PollFlags, Timespec};

use crate::error::{During, Error, Result};

/// The longest that a wait goes without looking at the flag.
pub const PATIENCE: Duration = Duration::from_millis(50);

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub fn listen() -> Result<()> {
    for signal in [signal_hook::consts::SIGTERM, signal_hook::consts::SIGINT] {
        signal_hook::flag::register(signal, Arc::clone(&REQUESTED)).during("listen for signals")?;
    }
    Ok(())
}

pub fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

pub fn check() -> Result<()> {
    if requested() { Err(Error::Cancelled) } else { Ok(()) }
}

/// Waits until `file` is ready or has failed. Returns false if time ran out or a signal came.
pub fn is_ready(file: impl AsFd, readiness: PollFlags, wait: Duration) -> bool {
    let wait = Timespec::try_from(wait).ok();
    rustix::event::poll(&mut [PollFd::new(&file, readiness)], wait.as_ref()).is_ok_and(|ready| ready > 0)
}

/// A reader that fails once the job is cancelled, even if its source has stalled.
pub struct Interruptible<R>(pub R);

impl<R: Read + AsFd> Read for Interruptible<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !requested() {
            if is_ready(&self.0, PollFlags::IN, PATIENCE) {
                return self.0.read(buffer);
            }
        }
        Err(io::Error::other(Error::Cancelled))
    }
}
