//! `tillroll drawer`, `cut`, `status` and `testpage`: command files sent through a queue, in turn with its jobs.

use std::{
    io::{Seek, Write},
    time::{Duration, Instant},
};

use super::say;
use crate::{
    cups::scheduler::Queue,
    error::{During, QueueError, Result},
    filter::commands,
    report,
};

/// A drawer that opened long after it was asked to would be worse than one that did not.
const PATIENCE: Duration = Duration::from_secs(20);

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
    let before = queue.state()?;
    // A job in progress is asking the printer already.
    let is_free = before.waiting_jobs == 0 && !before.is_paused;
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
    if state.is_paused {
        return Err(QueueError::Paused(queue.name).into());
    } else if conditions.iter().any(|(reason, _)| reason.ends_with("-error")) {
        return Err(QueueError::CannotPrint(queue.name).into());
    }
    if is_free {
        say!("{}: Ready", queue.name)
    } else {
        say!("{}: Printing; {} jobs in the queue", queue.name, before.waiting_jobs)
    }
}

fn submit(queue: &Queue, title: &str, line: &str) -> Result<i32> {
    let mut file = tempfile::tempfile().during("make a temporary file")?;
    writeln!(file, "{}\n{line}", commands::HEADER).and_then(|()| file.rewind()).during("write a temporary file")?;
    queue.submit_commands(title, &file)
}

/// Waits for a command to be carried out.
fn run(queue: &Queue, title: &str, line: &str) -> Result<()> {
    let id = submit(queue, title, line)?;
    let deadline = Instant::now() + PATIENCE;
    loop {
        let job = queue.job(id)?;
        if job.succeeded == Some(true) {
            return Ok(());
        } else if job.succeeded.is_some() || Instant::now() > deadline {
            queue.cancel(id).ok();
            let cause = if job.message.is_empty() { "the queue is busy or paused" } else { &job.message };
            return Err(QueueError::NotCarriedOut { queue: queue.name.clone(), cause: cause.to_owned() }.into());
        }
        std::thread::sleep(Duration::from_millis(50));
    }
}
