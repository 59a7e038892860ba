//! `tillroll drawer`, `cut`, `status` and `testpage`: command files sent through a queue, in turn with its jobs.

use std::{
    io::{Seek, Write},
    time::{Duration, Instant},
};

use log::warn;

use super::say;
use crate::{
    cancel::Cancel,
    cups::scheduler::{self, Activity, Queue, QueueState},
    error::{During, QueueError, Result},
    filter::commands,
    printer::ppd_text::ANY_TYPE,
    report,
};

/// A drawer that opened long after it was asked to would be worse than one that did not.
const PATIENCE: Duration = Duration::from_secs(20);
/// A backend that will fail to connect has said so by then.
const GRACE: Duration = Duration::from_secs(1);
/// A backend that is still connecting after this long has no printer to connect to.
const CONNECTING: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(50);
/// A refused job is mentioned for this many seconds.
const RECENT: i32 = 3600;

pub fn command(name: Option<&str>, title: &str, line: &str) -> Result<()> {
    run(&Queue::find(name)?, title, line)
}

pub fn print_test_page(name: Option<&str>) -> Result<()> {
    let queue = Queue::find(name)?;
    let id = submit(&queue, "Tillroll test page", commands::SELF_TEST)?;
    say!("The test page is job {}-{id}.", queue.name)
}

pub fn status(name: Option<&str>) -> Result<()> {
    let queue = Queue::find(name)?;
    if let Some(job) = queue.jobs("aborted")?.iter().filter(|job| job.age < RECENT).max_by_key(|job| job.id) {
        warn!("{}-{} was not printed: {}", queue.name, job.id, job.message);
    }
    if has_older_ppd(&queue) {
        warn!(
            "{0} has an older PPD, so CUPS sends it files of unknown types unchecked: \
             run `tillroll setup --name {0}` with its --model, and the --device that `lpstat -v {0}` shows",
            queue.name
        );
    }
    // A job in progress is asking the printer already.
    let mut contact = Contact::default();
    while contact.is_in_doubt(&queue)? {
        std::thread::sleep(POLL);
    }
    let is_free = queue.state()?.activity == Activity::Idle;
    if is_free {
        run(&queue, "Status", commands::STATUS)?;
    }
    let state = queue.state()?;
    if is_free && state.lasting_message.contains(commands::SILENT) {
        return say!("{}: {}", queue.name, commands::SILENT);
    }
    let conditions: Vec<_> =
        report::CONDITIONS.iter().filter(|(reason, _)| state.reasons.iter().any(|set| set == reason)).collect();
    for (reason, wording) in &conditions {
        say!("{}: {wording} ({reason})", queue.name)?;
    }
    if state.activity == Activity::Paused {
        Err(QueueError::Paused(queue.name).into())
    } else if conditions.iter().any(|(reason, _)| reason.ends_with("-error")) {
        Err(QueueError::CannotPrint(queue.name).into())
    } else if is_free {
        say!("{}: Ready", queue.name)
    } else {
        let waiting = queue.jobs("not-completed")?.iter().filter(|job| job.succeeded.is_none()).count();
        say!("{}: Printing; {waiting} jobs in the queue", queue.name)
    }
}

fn has_older_ppd(queue: &Queue) -> bool {
    let Ok(file) = tempfile::NamedTempFile::new() else { return false };
    let ppd = queue.fetch_ppd(file.as_file()).ok().and_then(|()| std::fs::read(file.path()).ok());
    ppd.is_some_and(|ppd| !String::from_utf8_lossy(&ppd).contains(&format!("\"{ANY_TYPE} ")))
}

/// Watches whether the queue's backend reaches its printer.
#[derive(Default)]
struct Contact {
    first_look: Option<Instant>,
    connecting_since: Option<Instant>,
}

impl Contact {
    /// Fails once the backend has been connecting for too long.
    fn check(&mut self, queue: &Queue) -> Result<QueueState> {
        let state = queue.state()?;
        let is_connecting = state.activity == Activity::Printing
            && state.reasons.iter().any(|reason| reason == "connecting-to-device" || reason == "offline-report");
        self.connecting_since = is_connecting.then(|| self.connecting_since.unwrap_or_else(Instant::now));
        if self.connecting_since.is_some_and(|since| since.elapsed() > CONNECTING) {
            return Err(QueueError::Unreachable { queue: queue.name.clone(), message: state.message }.into());
        }
        Ok(state)
    }

    /// Whether it is too soon to say of a busy queue that it prints: a job that keeps failing is busy too.
    fn is_in_doubt(&mut self, queue: &Queue) -> Result<bool> {
        let is_busy = self.check(queue)?.activity == Activity::Printing;
        let is_new = self.first_look.get_or_insert_with(Instant::now).elapsed() < GRACE;
        Ok(is_busy && (is_new || self.connecting_since.is_some()))
    }
}

fn submit(queue: &Queue, title: &str, line: &str) -> Result<i32> {
    let mut file = tempfile::tempfile().during("make a temporary file")?;
    writeln!(file, "{}\n{line}", commands::HEADER).and_then(|()| file.rewind()).during("write a temporary file")?;
    queue.submit_commands(title, &file)
}

/// Waits for a command to be carried out. The deadline goes with the job, as this program may be stopped before it.
fn run(queue: &Queue, title: &str, line: &str) -> Result<()> {
    let id = submit(queue, title, &format!("{} {}\n{line}", commands::WITHIN, PATIENCE.as_secs()))?;
    let outcome = wait_for(id, queue, line == commands::STATUS);
    if outcome.is_err() {
        scheduler::cancel(id).ok();
    }
    outcome
}

fn wait_for(id: i32, queue: &Queue, needs_contact_now: bool) -> Result<()> {
    let (deadline, mut contact) = (Instant::now() + PATIENCE, Contact::default());
    let cancel = Cancel::on_signals()?;
    loop {
        let job = scheduler::job(id)?;
        if job.succeeded == Some(true) {
            return Ok(());
        } else if job.succeeded.is_some() || Instant::now() > deadline {
            let cause = if job.message.is_empty() { "the queue is busy or paused".into() } else { job.message };
            return Err(QueueError::NotCarriedOut { queue: queue.name.clone(), cause }.into());
        } else if needs_contact_now {
            contact.check(queue)?;
        }
        cancel.check()?;
        std::thread::sleep(POLL);
    }
}
