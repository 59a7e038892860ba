//! Implements `tillroll status`, which takes a queue and says, in words or as JSON, whether its printer can print. An
//! idle printer is asked with a command job, and a busy one is judged by the job that is printing. Jobs that failed
//! lately are named too.

use std::{
    process::ExitCode,
    time::{Duration, Instant},
};

use log::{error, warn};
use serde::Serialize;

use super::{
    arguments::Status,
    output,
    queue::{self, ConnectionWatch, POLL},
    say,
    target::Target,
};
use crate::{
    cups::{
        history,
        scheduler::{self, Activity, Queue, QueueState},
    },
    error::{Error, QueueError, Result},
    filter::commands,
    report,
};

/// By then a backend that will fail to connect has said so, and so has a filter whose printer has gone quiet.
const GRACE: Duration = Duration::from_secs(2);
/// A printer that stays quiet for this long shows as stalled, unless it is only slow.
const LONGEST_DOUBT: Duration = Duration::from_secs(12);
/// A failed job is mentioned for this many seconds.
const RECENT: i32 = 3600;

/// How a queue's printer is, when it can be reached.
pub struct Health {
    /// A line for each condition that holds.
    pub conditions: Vec<String>,
    pub verdict: Verdict,
}

/// Whether a printer can print, in a word.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Ready,
    /// It has never answered, so nothing is known.
    Mute,
    /// It is busy with a job, and shows no fault.
    Printing,
    /// CUPS has stopped the queue.
    Paused,
    /// It has a fault, or has stopped answering.
    CannotPrint,
}

/// A queue for programs. `docs/commands.md` promises these fields.
#[derive(Serialize)]
struct Described {
    queue: String,
    state: &'static str,
    ok: bool,
    reasons: Vec<String>,
    messages: Vec<String>,
    queued_jobs: usize,
}

/// Reports on each queue that is asked, and gives a failure if any cannot print.
pub fn run(arguments: Status) -> Result<ExitCode> {
    let queues = if arguments.all { Queue::all()? } else { vec![Queue::find(arguments.queue.name())?] };
    if !arguments.json {
        queues.iter().try_for_each(warn_of_the_past)?;
    }
    // Side by side, as each printer that is off takes some seconds to give up on.
    let healths: Vec<_> = std::thread::scope(|scope| {
        let threads: Vec<_> = queues.iter().map(|queue| scope.spawn(|| examine(queue))).collect();
        threads
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    let (mut described, mut are_all_well) = (Vec::new(), true);
    for (queue, health) in queues.iter().zip(healths) {
        if matches!(health, Err(Error::Cancelled)) {
            return Err(Error::Cancelled);
        } else if arguments.json {
            let queue = describe(queue, health)?;
            are_all_well &= queue.ok;
            described.push(queue);
            continue;
        }
        match tell(queue, health) {
            Err(Error::Queue(cause)) if arguments.all => {
                let (cause, name) = (cause.to_string(), &queue.name);
                if cause.starts_with(&format!("{name} ")) {
                    error!("{cause}")
                } else {
                    error!("{name}: {cause}")
                }
                are_all_well = false;
            }
            told => told?,
        }
    }
    match &described[..] {
        [] => {}
        [queue] if !arguments.all => output::json(queue)?,
        queues => output::json(&queues)?,
    }
    Ok(if are_all_well { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn describe(queue: &Queue, health: Result<Health>) -> Result<Described> {
    let (state, ok, messages) = match health {
        Ok(Health { conditions, verdict }) => {
            let (state, ok) = match verdict {
                Verdict::Ready => ("ready", true),
                Verdict::Mute => ("mute", true),
                Verdict::Printing => ("printing", true),
                Verdict::Paused => ("paused", false),
                Verdict::CannotPrint if conditions.iter().any(|line| line.starts_with(report::ABSENT)) => {
                    ("unreachable", false)
                }
                Verdict::CannotPrint => ("fault", false),
            };
            (state, ok, conditions)
        }
        Err(cause @ Error::Queue(QueueError::Unreachable { .. })) => ("unreachable", false, vec![cause.to_string()]),
        Err(cause) => ("error", false, vec![cause.to_string()]),
    };
    let reasons = history::without_none(&queue.state()?.reasons);
    Ok(Described { queue: queue.name.clone(), state, ok, reasons, messages, queued_jobs: queued_jobs(queue)? })
}

fn queued_jobs(queue: &Queue) -> Result<usize> {
    Ok(queue.jobs("not-completed")?.iter().filter(|job| job.succeeded.is_none()).count())
}

fn warn_of_the_past(queue: &Queue) -> Result<()> {
    tell_of_failed_jobs(queue)?;
    if Target::of_queue(queue).is_ok_and(|target| target.has_older_ppd) {
        warn!(
            "{0} has an older PPD, so CUPS sends it files of unknown types unchecked: \
             run `tillroll setup --name {0}` with its --model, and the --device that `lpstat -v {0}` shows",
            queue.name
        );
    }
    Ok(())
}

fn tell(queue: &Queue, health: Result<Health>) -> Result<()> {
    let Health { conditions, verdict } = health?;
    for condition in conditions {
        say!("{}: {condition}", queue.name)?;
    }
    match verdict {
        Verdict::Ready => say!("{}: Ready", queue.name),
        Verdict::Mute => say!("{}: {}", queue.name, commands::SILENT),
        Verdict::Printing => say!("{}: Printing; {} jobs in the queue", queue.name, queued_jobs(queue)?),
        Verdict::Paused => Err(QueueError::Paused(queue.name.clone()).into()),
        Verdict::CannotPrint => Err(QueueError::CannotPrint(queue.name.clone()).into()),
    }
}

/// Asks the printer, or watches the job that is asking it already. Fails if it cannot be reached.
pub fn examine(queue: &Queue) -> Result<Health> {
    let is_free = settled_state(queue)?.activity == Activity::Idle;
    if is_free {
        queue::run(queue, "Status", commands::STATUS)?;
    }
    let state = queue.state()?;
    if is_free && state.lasting_message.contains(commands::SILENT) {
        return Ok(Health { conditions: Vec::new(), verdict: Verdict::Mute });
    } else if is_free && state.lasting_message.contains(report::ABSENT) {
        return Ok(Health { conditions: vec![report::absent(&queue.name)], verdict: Verdict::CannotPrint });
    }
    let verdict = if state.activity == Activity::Paused {
        Verdict::Paused
    } else if !queue::faults(&state).is_empty() {
        Verdict::CannotPrint
    } else if is_free {
        Verdict::Ready
    } else {
        Verdict::Printing
    };
    let holding = report::CONDITIONS.iter().filter(|(reason, _)| state.has_reason(reason));
    let conditions = holding.map(|condition| format!("{} ({})", queue::wording(&state, condition), condition.0));
    Ok(Health { conditions: conditions.collect(), verdict })
}

/// Waits until it can be said of a busy queue whether it prints: a job that gets nowhere is busy too.
fn settled_state(queue: &Queue) -> Result<QueueState> {
    let (start, mut watch) = (Instant::now(), ConnectionWatch::default());
    loop {
        let state = watch.check(queue)?;
        let is_quiet = state.has_reason(report::QUIET) && start.elapsed() < LONGEST_DOUBT;
        let is_in_doubt =
            watch.is_connecting() || queue::faults(&state).is_empty() && (is_quiet || start.elapsed() < GRACE);
        if state.activity != Activity::Printing || !is_in_doubt {
            return Ok(state);
        }
        std::thread::sleep(POLL);
    }
}

fn tell_of_failed_jobs(queue: &Queue) -> Result<()> {
    let aborted = queue.jobs("aborted")?.into_iter().filter(|job| job.age < RECENT).max_by_key(|job| job.id);
    let stopped = queue.jobs("not-completed")?.into_iter().filter(|job| job.succeeded == Some(false));
    for listed in aborted.into_iter().chain(stopped) {
        // A list leaves out the message of a job that the scheduler has put away.
        let job = scheduler::job(listed.id).unwrap_or(listed);
        let cause = if job.message.is_empty() { format!("CUPS says only {:?}", job.reason) } else { job.message };
        warn!("{}-{} was not printed: {cause}", queue.name, job.id);
    }
    Ok(())
}
