//! Implements `tillroll drawer`, `cut` and `testpage`. Each takes a queue, and sends it a CUPS command file, which
//! takes its turn with the queue's jobs. It then waits for a drawer, cut or status command, and says what held one up.

use std::{
    io::{Seek, Write},
    time::{Duration, Instant},
};

use super::say;
use crate::{
    cancel::Cancel,
    cups::{
        history,
        scheduler::{self, Activity, JobState, Queue, QueueState},
    },
    error::{DocumentError, During, QueueError, Result},
    filter::{TestPage, commands},
    report,
};

/// A drawer that opened long after it was asked to would be worse than one that did not.
const PATIENCE: Duration = Duration::from_secs(20);
/// A backend that is still connecting after this long has no printer to connect to.
const CONNECTING: Duration = Duration::from_secs(3);
/// Asking a printer for its state takes half of this at most. The socket backend shows no reason while it connects.
const LONGEST_STATUS: Duration = Duration::from_secs(6);
/// Between two looks at the scheduler.
pub const POLL: Duration = Duration::from_millis(50);

/// Finds the named queue, or the only one, and has one command `line` carried out there. See [`run`].
pub fn command(name: Option<&str>, title: &str, line: &str) -> Result<()> {
    run(&Queue::find(name)?, title, line)
}

/// Submits a test page, and does not wait for it.
pub fn print_test_page(page: TestPage, name: Option<&str>) -> Result<()> {
    let queue = Queue::find(name)?;
    let size = if page == TestPage::Short { commands::SHORT } else { "" };
    let id = submit(&queue, "Tillroll test page", &format!("{} {size}", commands::SELF_TEST))?;
    say!("The test page is job {}-{id}.", queue.name)
}

/// The wording of each condition that keeps the printer from printing.
pub fn faults(state: &QueueState) -> Vec<&str> {
    let holding =
        report::CONDITIONS.iter().filter(|(reason, _)| reason.ends_with("-error") && state.has_reason(reason));
    holding.map(|condition| wording(state, condition)).collect()
}

/// The words for a condition. For a stalled job whose printer used to answer, the queue's own message says more.
pub fn wording<'a>(state: &'a QueueState, condition: &(&str, &'a str)) -> &'a str {
    if *condition == report::STALLED && state.message.starts_with(report::ABSENT) {
        &state.message
    } else {
        condition.1
    }
}

/// Watches whether the queue's backend reaches its printer.
#[derive(Default)]
pub struct ConnectionWatch {
    connecting_since: Option<Instant>,
}

impl ConnectionWatch {
    /// The queue's state. Fails once the backend has been connecting for too long.
    pub fn check(&mut self, queue: &Queue) -> Result<QueueState> {
        let state = queue.state()?;
        let is_connecting = state.activity == Activity::Printing
            && (state.has_reason("connecting-to-device") || state.has_reason("offline-report"));
        self.connecting_since = is_connecting.then(|| self.connecting_since.unwrap_or_else(Instant::now));
        if self.connecting_since.is_some_and(|since| since.elapsed() > CONNECTING) {
            return Err(QueueError::Unreachable { queue: queue.name.clone(), message: state.message }.into());
        }
        Ok(state)
    }

    /// Whether it was still connecting at the last check.
    pub fn is_connecting(&self) -> bool {
        self.connecting_since.is_some()
    }
}

fn submit(queue: &Queue, title: &str, line: &str) -> Result<i32> {
    let mut file = tempfile::tempfile().during("make a temporary file")?;
    writeln!(file, "{}\n{line}", commands::HEADER).and_then(|()| file.rewind()).during("write a temporary file")?;
    queue.submit_commands(title, &file)
}

/// Submits a command, and waits for it to be carried out. If that fails, the job is cancelled. The deadline also goes
/// with the job, as this program may be stopped before it.
pub fn run(queue: &Queue, title: &str, line: &str) -> Result<()> {
    let id = submit(queue, title, &format!("{} {}\n{line}", commands::WITHIN, PATIENCE.as_secs()))?;
    let outcome = wait_for(id, queue, line == commands::STATUS);
    if outcome.is_err() {
        scheduler::cancel(id).ok();
    } else if line == commands::STATUS {
        // CUPS remembers 500 jobs, so a program that polls the status would soon push every receipt out.
        history::forget(id).ok();
    }
    outcome
}

fn wait_for(id: i32, queue: &Queue, needs_printer_now: bool) -> Result<()> {
    let (deadline, mut watch) = (Instant::now() + PATIENCE, ConnectionWatch::default());
    let (cancel, mut last_waiting) = (Cancel::on_signals()?, Instant::now());
    loop {
        let job = scheduler::job(id)?;
        if job.succeeded == Some(true) && !job.message.starts_with(report::DRAWER_KEPT_SHUT) {
            return Ok(());
        } else if job.succeeded.is_some() || Instant::now() > deadline {
            return Err(QueueError::NotCarriedOut { queue: queue.name.clone(), cause: hindrance(queue, job)? }.into());
        } else if needs_printer_now {
            let state = watch.check(queue)?;
            if !job.is_running || state.has_reason(report::WAITING_FOR_PORT.0) {
                last_waiting = Instant::now();
            } else if last_waiting.elapsed() > LONGEST_STATUS {
                return Err(QueueError::Unreachable { queue: queue.name.clone(), message: job.message }.into());
            }
        }
        cancel.check()?;
        std::thread::sleep(POLL);
    }
}

/// Why a command was not carried out. Its own job knows nothing while it waits behind another.
fn hindrance(queue: &Queue, job: JobState) -> Result<String> {
    let state = queue.state()?;
    let (faults, has_ended) = (faults(&state), job.succeeded.is_some());
    Ok(if has_ended && !job.message.is_empty() && !job.message.contains(&DocumentError::Expired.to_string()) {
        job.message
    } else if state.activity == Activity::Paused {
        QueueError::Paused(queue.name.clone()).to_string()
    } else if !faults.is_empty() {
        faults.join("; ")
    } else if state.has_reason(report::WAITING_FOR_PORT.0) {
        report::WAITING_FOR_PORT.1.into()
    } else if !job.message.is_empty() {
        job.message
    } else if state.message.is_empty() {
        "an earlier job has not ended".into()
    } else {
        format!("an earlier job has not ended, and says: {}", state.message)
    })
}
