//! Implements `tillroll jobs`, which takes CUPS's records of the latest jobs and prints them as a list or as JSON. It
//! shows why a job did not print, which `lpstat` does not. `wait` uses the same words and fields.

use std::cmp::Reverse;

use chrono::{DateTime, Local};
use serde::Serialize;

use super::{
    arguments::Jobs,
    output::{self, printable},
    past, say,
};
use crate::{
    cups::{
        history::{self, Record, State},
        scheduler::Queue,
    },
    error::Result,
    report,
};

/// A job for programs. `docs/commands.md` promises these fields.
#[derive(Serialize)]
pub struct Described<'a> {
    job: String,
    id: i32,
    queue: &'a str,
    title: Option<&'a str>,
    user: Option<&'a str>,
    outcome: &'static str,
    state: State,
    reasons: &'a [String],
    printer_reasons: &'a [String],
    message: Option<&'a str>,
    warnings: &'a [String],
    created: i64,
    ended: Option<i64>,
    pages: i32,
    command: bool,
    files_kept: bool,
    reprint_of: Option<i32>,
}

impl<'a> From<&'a Record> for Described<'a> {
    fn from(job: &'a Record) -> Described<'a> {
        Described {
            job: job.name(),
            id: job.id,
            queue: &job.queue,
            title: job.title.as_deref(),
            user: job.user.as_deref(),
            outcome: outcome(job.state),
            state: job.state,
            reasons: &job.reasons,
            printer_reasons: &job.printer_reasons,
            message: job.message.as_deref(),
            warnings: &job.warnings,
            created: job.created,
            ended: job.ended,
            pages: job.pages,
            command: past::is_housekeeping(job),
            files_kept: job.files > 0,
            reprint_of: job.reprint_of,
        }
    }
}

/// Lists the latest jobs of one queue or of all ours, newest first.
pub fn run(arguments: Jobs) -> Result<()> {
    let queues = match arguments.queue.name() {
        Some(name) => vec![Queue::find(Some(name))?],
        None => Queue::all()?,
    };
    let (mut entries, mut jobs) = (Vec::new(), Vec::new());
    for queue in &queues {
        entries.extend(queue.history()?);
    }
    entries.sort_by_key(|entry| Reverse(entry.id));
    for entry in entries.iter().take(arguments.limit as usize) {
        jobs.extend(history::record(entry.id)?);
    }
    if arguments.json {
        return output::json(&jobs.iter().map(Described::from).collect::<Vec<_>>());
    } else if jobs.is_empty() {
        return say!("CUPS remembers no jobs.");
    }
    let name_width = jobs.iter().map(|job| job.name().chars().count()).max().unwrap_or(0);
    let user_width = jobs.iter().flat_map(|job| &job.user).map(|user| user.chars().count()).max().unwrap_or(1);
    for job in &jobs {
        let (name, time, outcome) = (job.name(), local_time(job.created), outcome(job.state));
        let (user, title) = (job.user.as_deref().unwrap_or("-"), job.title.as_deref().unwrap_or("(private)"));
        let origin = job.reprint_of.map(|id| format!(" (reprint of job {id})")).unwrap_or_default();
        let line = format!("{name:<name_width$}  {time}  {outcome:<9}  {user:<user_width$}  {title}{origin}");
        say!("{}", printable(&line))?;
        for reason in explanations(job) {
            say!("    reason: {}", printable(&reason))?;
        }
        for warning in &job.warnings {
            say!("    warning: {}", printable(warning))?;
        }
    }
    Ok(())
}

/// One word for what has become of a job.
pub fn outcome(state: State) -> &'static str {
    match state {
        State::Pending => "waiting",
        State::PendingHeld => "held",
        State::Processing => "printing",
        State::ProcessingStopped | State::Aborted => "failed",
        State::Canceled => "cancelled",
        State::Completed => "printed",
    }
}

/// Why a job has not printed: its own message, then the printer's faults, or failing those CUPS's keywords.
pub fn explanations(job: &Record) -> Vec<String> {
    if job.state == State::Completed {
        return Vec::new();
    }
    let faults = report::CONDITIONS
        .iter()
        .filter(|(reason, _)| reason.ends_with("-error") && job.printer_reasons.iter().any(|held| held == reason));
    // A cancelled job's last message is only how far it had got.
    let mut lines: Vec<_> = job.message.iter().filter(|_| job.state != State::Canceled).cloned().collect();
    for (reason, wording) in faults {
        lines.retain(|line| line != wording);
        lines.push(format!("{wording} ({reason})"));
    }
    if lines.is_empty() { job.reasons.clone() } else { lines }
}

fn local_time(seconds: i64) -> String {
    let time = DateTime::from_timestamp(seconds, 0).unwrap_or_default();
    time.with_timezone(&Local).naive_local().to_string()
}
