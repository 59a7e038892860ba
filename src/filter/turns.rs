//! Queues that share a serial port take turns at it, job by job, oldest first.
//!
//! CUPS starts every job's backend at once. A serial one then reads the port, so it takes another job's replies, and
//! when it ends it puts back the speed that it found. So a job that finds the port in use ends its backend unused,
//! waits, and has the scheduler run it again. Who is waiting is known from the scheduler, where a killed job leaves
//! nothing behind.

use std::{
    env,
    fs::{self, File, TryLockError},
    path::{Path, PathBuf},
    time::{Duration, Instant, SystemTime},
};

use log::{debug, info};

use super::{memory::Memory, queued::QueuedJob};
use crate::{
    cancel::{Cancel, PATIENCE},
    cups::{
        channel::Backend,
        messages,
        scheduler::{self, Activity, Queue},
    },
    error::{QueueError, Result},
    link::Port,
    printer::{Printer, connection},
    protocol, report,
};

/// The longest wait for a backend to open the port.
const BACKEND_START: Duration = Duration::from_secs(3);
/// A backend ends this soon after its input does, unless CUPS keeps that open for the job's next file.
const BACKEND_END: Duration = Duration::from_millis(500);
/// How long before this filter began to run its backend may have opened the port.
const HEAD_START: Duration = Duration::from_millis(100);
/// A backend that has neither read nor written for this long, since a reply was taken from it, is waiting for that.
const STUCK: Duration = Duration::from_secs(5);
/// Between requests that are sent to give it one.
const PROD_INTERVAL: Duration = Duration::from_secs(2);

/// Locked by the job whose turn it is.
const TURN: &str = "turn";
/// A file whose time is when a job last stood aside.
const ASIDE: &str = "aside";
/// A file whose time is when a job that stood aside last found that its backend had taken a reply.
const THEFT: &str = "theft";
/// Stands from when a job gives up on a backend that waits for such a reply, until the port is free again.
const STUCK_BACKEND: &str = "stuck";

/// A job's claim on its serial port.
pub struct Turn {
    /// Kept for its lock, which ends with this process.
    lock: Option<File>,
    was_locked: bool,
    started: SystemTime,
    aside_file: Option<PathBuf>,
    theft_file: Option<PathBuf>,
    stuck_file: Option<PathBuf>,
}

impl Turn {
    /// Takes the port's lock if it is free. Call first of all: if another job holds the port, this ends the backend's
    /// input before it can read much.
    pub fn claim(memory: &Memory, backend: &mut Backend) -> Turn {
        let turn_file = memory.port_file(TURN).filter(|_| env::var_os("CUPS_SERVER").is_some());
        let lock = open(&turn_file);
        let was_locked = is_locked(&lock);
        if was_locked {
            backend.hang_up();
        }
        Turn {
            lock,
            was_locked,
            started: SystemTime::now(),
            aside_file: memory.port_file(ASIDE),
            theft_file: memory.port_file(THEFT),
            stuck_file: memory.port_file(STUCK_BACKEND),
        }
    }

    /// Returns whether the job may print now. If not, it has waited for its turn and will be run again.
    pub fn take(
        &self,
        job: Option<&QueuedJob>,
        printer: &Printer,
        backend: &mut Backend,
        cancel: &Cancel,
    ) -> Result<bool> {
        let Some(job) = job else {
            return if self.was_locked { Err(QueueError::NoTurn("it is not queued".into()).into()) } else { Ok(true) };
        };
        let Some(port) = connection::serial_port(&env::var("DEVICE_URI").unwrap_or_default()) else { return Ok(true) };
        let own = Queue { name: env::var("PRINTER").unwrap_or_default() };
        messages::waiting_for_port(false);
        let is_shared = others_on(&port, &own).is_ok_and(|others| !others.is_empty());
        if !self.was_locked && (!is_shared || self.finds_port_free(job, &port, &own, backend)?) {
            self.stuck_file.iter().for_each(|path| drop(fs::remove_file(path)));
            return Ok(true);
        } else if !self.was_locked && modified(&self.stuck_file).is_some() {
            info!("Asking the printer for a reply, to free another queue's backend");
            backend.write(&protocol::command_set(printer.dialect).ask_status(printer), PATIENCE).ok();
        }
        self.unlock();
        backend.hang_up();
        let end = backend.wait_until_ended(if job.has_later_files() { Duration::ZERO } else { BACKEND_END });
        touch(&self.aside_file);
        if end.has_taken_replies {
            touch(&self.theft_file);
        }
        // Until its last file has run, a job keeps its backend, and so must not hold up the others.
        if end.has_ended {
            info!("{}", report::WAITING_FOR_PORT.1);
            messages::waiting_for_port(true);
            let waited = self.wait_until_first(&port, &own, cancel);
            messages::waiting_for_port(false);
            waited?;
        }
        job.run_again().map_err(|cause| QueueError::NoTurn(cause.to_string()))?;
        Ok(false)
    }

    /// Whether this job's backend has the port to itself, at the speed that it set.
    fn finds_port_free(&self, job: &QueuedJob, port: &Path, own: &Queue, backend: &mut Backend) -> Result<bool> {
        // A backend that starts after this finds our speed, and so puts that back.
        backend.wait_until_started(BACKEND_START);
        // An earlier file of the job may have stood aside.
        Ok(!job.will_run_again()? && is_first(port, own)? && self.has_been_quiet_since(self.started))
    }

    fn wait_until_first(&self, port: &Path, own: &Queue, cancel: &Cancel) -> Result<()> {
        let start = Instant::now();
        loop {
            cancel.check()?;
            let is_turn = is_first(port, own)? && self.has_been_quiet_since(SystemTime::now());
            let must_prod = modified(&self.stuck_file).is_some() && start.elapsed() > PROD_INTERVAL;
            if (is_turn || must_prod) && self.is_unlocked() {
                return cancel.check();
            }
            std::thread::sleep(PATIENCE);
        }
    }

    /// A filter can outlive a scheduler that was killed.
    fn is_unlocked(&self) -> bool {
        let is_unlocked = !is_locked(&self.lock);
        self.unlock();
        is_unlocked
    }

    fn unlock(&self) {
        if let Some(file) = &self.lock {
            file.unlock().ok();
        }
    }

    /// Whether no other backend can have ended after one that started at `time`.
    fn has_been_quiet_since(&self, time: SystemTime) -> bool {
        // A time that is still to come is from before the clock was set back.
        modified(&self.aside_file).is_none_or(|aside| aside + HEAD_START < time || aside > SystemTime::now())
    }

    /// The backend, with a remedy for the one way in which a job that stood aside can have hurt it.
    pub fn guard<'a>(&'a self, backend: &'a mut Backend, job: Option<scheduler::Job>) -> Guarded<'a> {
        Guarded { backend, turn: self, job, last_heard: SystemTime::now() }
    }
}

/// The other queues on the port.
fn others_on(port: &Path, own: &Queue) -> Result<Vec<scheduler::Listing>> {
    let mut queues = scheduler::listings()?;
    queues.retain(|queue| queue.name != own.name && connection::serial_port(&queue.device).as_deref() == Some(port));
    Ok(queues)
}

/// Whether every other queue that has a job running is waiting, with a later job than ours.
fn is_first(port: &Path, own: &Queue) -> Result<bool> {
    for other in others_on(port, own)?.into_iter().filter(|other| other.activity == Activity::Printing) {
        let is_waiting = other.reasons.iter().any(|reason| reason == report::WAITING_FOR_PORT.0);
        if !is_waiting || place_in_line(&Queue { name: other.name })? < place_in_line(own)? {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Queues take their turns in this order: by their oldest job, and then by name.
fn place_in_line(queue: &Queue) -> Result<(i32, String)> {
    Ok((queue.oldest_job()?.unwrap_or(i32::MAX), queue.name.clone()))
}

/// Takes the lock unless another process has it.
fn is_locked(file: &Option<File>) -> bool {
    file.as_ref().is_some_and(|file| matches!(file.try_lock(), Err(TryLockError::WouldBlock)))
}

/// Makes the file if need be.
fn open(path: &Option<PathBuf>) -> Option<File> {
    File::options().append(true).create(true).open(path.as_ref()?).ok()
}

fn touch(path: &Option<PathBuf>) {
    if let Some(Err(cause)) = open(path).map(|file| file.set_modified(SystemTime::now())) {
        debug!("cannot note the time for the port: {cause}");
    }
}

fn modified(path: &Option<PathBuf>) -> Option<SystemTime> {
    fs::metadata(path.as_ref()?).and_then(|file| file.modified()).ok()
}

/// When two backends see a reply at once, the slower one waits in `read` for another, and sends nothing meanwhile.
/// If none is coming, its job gives up, so that a waiting one can ask for a reply. CUPS would take minutes to kill it.
pub struct Guarded<'a> {
    backend: &'a mut Backend,
    turn: &'a Turn,
    job: Option<scheduler::Job>,
    last_heard: SystemTime,
}

impl Port for Guarded<'_> {
    fn write(&mut self, bytes: &[u8], wait: Duration) -> Result<usize> {
        self.backend.write(bytes, wait)
    }

    fn read(&mut self, wait: Duration) -> Option<Vec<u8>> {
        let bytes = self.backend.read(wait)?;
        let is_long_ago = |time: SystemTime| time.elapsed().is_ok_and(|since| since > STUCK);
        if !bytes.is_empty() {
            self.last_heard = SystemTime::now();
        } else if is_long_ago(self.last_heard)
            && self.backlog() > 0
            && modified(&self.turn.theft_file).is_some_and(|theft| theft > self.last_heard && is_long_ago(theft))
            && let Some(job) = self.job.take()
        {
            info!("Another queue's job has taken the printer's reply; starting again");
            touch(&self.turn.stuck_file);
            job.run_again().unwrap_or_else(|cause| debug!("the job cannot be run again: {cause}"));
        }
        Some(bytes)
    }

    fn ask_if_two_way(&mut self) {
        self.backend.ask_if_two_way()
    }

    fn is_asking_if_two_way(&self) -> bool {
        self.backend.is_asking_if_two_way()
    }

    fn backlog(&self) -> usize {
        self.backend.backlog()
    }
}
