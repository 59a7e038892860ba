//! Turns SIGTERM, which is how CUPS cancels a job, into a flag that the stages look at. The signal does nothing else,
//! so a job can stop at the end of a command and leave the printer in order. A reader that gives up once the flag is
//! set is here too.

use std::{
    io::{self, Read},
    os::fd::AsFd,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::Duration,
};

use rustix::event::{PollFd, PollFlags, Timespec};

use crate::error::{During, Error, Result};

/// The longest that a wait goes without looking at the flag.
pub const PATIENCE: Duration = Duration::from_millis(50);

/// Whether the job has been cancelled. Clones share one flag; the default is never set by a signal.
#[derive(Clone, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// A flag that SIGTERM and SIGINT set. Only a program's entry point makes one.
    pub fn on_signals() -> Result<Cancel> {
        let cancel = Cancel::default();
        for signal in [signal_hook::consts::SIGTERM, signal_hook::consts::SIGINT] {
            signal_hook::flag::register(signal, Arc::clone(&cancel.0)).during("listen for signals")?;
        }
        Ok(cancel)
    }

    /// Sets the flag, as a signal would.
    #[cfg(test)]
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether the flag is set. It is never cleared.
    pub fn is_requested(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Fails with [`Error::Cancelled`] once the flag is set.
    pub fn check(&self) -> Result<()> {
        if self.is_requested() { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Wraps a reader so that a read fails within [`PATIENCE`] of a cancel, even if no bytes come.
    pub fn interruptible<R>(&self, source: R) -> Interruptible<R> {
        Interruptible { source, cancel: self.clone() }
    }
}

/// Waits until `file` is ready or has failed. Returns false if time ran out or a signal came.
pub fn is_ready(file: impl AsFd, readiness: PollFlags, wait: Duration) -> bool {
    let wait = Timespec::try_from(wait).ok();
    rustix::event::poll(&mut [PollFd::new(&file, readiness)], wait.as_ref()).is_ok_and(|ready| ready > 0)
}

/// A reader that fails once the job is cancelled, even if its source has stalled.
pub struct Interruptible<R> {
    source: R,
    cancel: Cancel,
}

impl<R: Read + AsFd> Read for Interruptible<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.cancel.is_requested() {
            if is_ready(&self.source, PollFlags::IN, PATIENCE) {
                return self.source.read(buffer);
            }
        }
        Err(io::Error::other(Error::Cancelled))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stalled_read_ends_as_a_cancel() {
        let (cancel, (reader, _writer)) = (Cancel::default(), io::pipe().unwrap());
        let mut reader = cancel.interruptible(reader);
        cancel.request();
        assert!(matches!(reader.read(&mut [0]).during("read"), Err(Error::Cancelled)));
    }
}
