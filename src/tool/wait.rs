//! Implements `tillroll wait`, which takes a job's name, and says by its exit status whether the job printed. A till
//! needs this because `lp` itself says only that a job was queued.

use std::{
    process::ExitCode,
    time::{Duration, Instant},
};

use log::{error, warn};

use super::{
    arguments::Wait,
    jobs::{self, Described},
    output::{self, printable},
    queue::POLL,
    say,
};
use crate::{
    cups::{
        history::{self, Record, State},
        scheduler::{Activity, Queue},
    },
    error::{Error, QueueError, Result},
};

/// Exit statuses. Every command has 1 for an error and 2 for wrong arguments.
const NOT_PRINTED: u8 = 3;
const NOT_ENDED: u8 = 4;

/// Waits for the job to end, or for the timeout. The status is success only for a job that CUPS has completed.
pub fn run(arguments: Wait) -> Result<ExitCode> {
    let (start, timeout) = (Instant::now(), Duration::from_secs(arguments.timeout.into()));
    let mut job = arguments.job.find()?;
    // A held job is waited for too: CUPS holds one while its files arrive, and between two tries.
    while !job.state.has_ended() && start.elapsed() < timeout {
        std::thread::sleep(POLL);
        match history::record(job.id) {
            Ok(latest) => job = latest.ok_or(QueueError::NoJob(job.id))?,
            // A job outlives a restart of the scheduler.
            Err(Error::Queue(QueueError::NoAnswer(_))) if start.elapsed() < timeout => {}
            Err(cause) => return Err(cause),
        }
    }
    if arguments.json {
        output::json(&Described::from(&job))?;
    } else {
        tell(&job)?;
    }
    Ok(match job.state {
        State::Completed => ExitCode::SUCCESS,
        state if state.has_ended() => NOT_PRINTED.into(),
        _ => NOT_ENDED.into(),
    })
}

fn tell(job: &Record) -> Result<()> {
    for warning in &job.warnings {
        warn!("{}", printable(warning));
    }
    let (name, outcome) = (printable(&job.name()), jobs::outcome(job.state));
    if job.state == State::Completed {
        return say!("{name}: {outcome}");
    }
    let mut causes = jobs::explanations(job);
    let queue = Queue { name: job.queue.clone() };
    if !job.state.has_ended() && queue.state().is_ok_and(|state| state.activity == Activity::Paused) {
        causes.push(QueueError::Paused(queue.name).to_string());
    }
    let causes = if causes.is_empty() { String::new() } else { printable(&format!(": {}", causes.join("; "))) };
    if job.state.has_ended() {
        error!("{name} was not printed ({outcome}){causes}");
    } else {
        error!("{name} is still {outcome}, and stays in the queue{causes}");
    }
    Ok(())
}
