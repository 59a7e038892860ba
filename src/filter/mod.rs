//! The three CUPS filters. Each takes a job's file and options from the scheduler, and writes the printer's bytes to
//! the backend. This module has what they share: reading the arguments, opening the link, and ending with the right
//! status.

pub mod commands;
mod documents;
mod invocation;
mod memory;
mod queued;
mod test_page;
mod turns;

use std::{ffi::OsString, process::ExitCode};

use log::{error, info};

use crate::{
    cancel::Cancel,
    cups::{channel::Backend, messages},
    error::{Error, Result},
    job::{Gate, Ungated},
    link::{Link, Port, Reputation, Surroundings, SystemClock},
    print::Printing,
};
use invocation::Invocation;
use memory::Memory;
use queued::QueuedJob;
use turns::Turn;

pub use test_page::TestPage;

/// Which filter this process runs as.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Filter {
    Raster,
    Document,
    Commands,
}

/// Runs a filter with CUPS's arguments, the program's name first. Errors are logged, and a cancelled job ends with
/// success.
pub fn main(filter: Filter, arguments: Vec<OsString>) -> ExitCode {
    let mut backend = Backend::connect();
    messages::log_to_scheduler();
    let memory = Memory::of_queue();
    let turn = Turn::claim(&memory, &mut backend);
    let (cancel, invocation) = match Cancel::on_signals().and_then(|cancel| Ok((cancel, Invocation::read(&arguments)?)))
    {
        Ok(started) => started,
        Err(cause) => return log_end(&Err(cause)),
    };
    let mut job = QueuedJob::of(&invocation, &memory, &cancel);
    let outcome = match turn.take(job.as_ref(), &invocation.printer, &mut backend, &cancel) {
        Ok(true) => {
            let mut port = turn.guard(&mut backend, job.as_ref().map(QueuedJob::handle));
            run(filter, &invocation, job.as_mut(), &memory, &mut port, &cancel)
        }
        Ok(false) => return ExitCode::SUCCESS,
        Err(cause) => return log_end(&Err(cause)),
    };
    // A cancel also kills the programs around us, which shows up as other errors.
    let outcome = outcome.map_err(|error| cancel.check().err().unwrap_or(error));
    let status = log_end(&outcome);
    if let Some(job) = job {
        job.end(&outcome);
    }
    status
}

fn run(
    filter: Filter,
    invocation: &Invocation,
    mut job: Option<&mut QueuedJob>,
    memory: &Memory,
    port: &mut dyn Port,
    cancel: &Cancel,
) -> Result<()> {
    if let Some(job) = &mut job {
        job.begin()?;
    }
    let Invocation { printer, settings, content_type, .. } = invocation;
    let is_raw = content_type == documents::RAW && job.as_ref().is_none_or(|job| job.is_sent_raw());
    let original = job.as_ref().filter(|_| filter == Filter::Document).and_then(|job| job.original());
    let around = Surroundings { port, clock: &SystemClock, report: &messages::ToScheduler, cancel: cancel.clone() };
    let mut link = Link::new(printer, settings, around, memory.note_unfinished());
    link.recall_leftover(memory.take_leftover());
    if invocation.queue_asks_status {
        link.recall(memory.reputation());
    } else if memory.reputation() != Reputation::Unknown {
        // The way out for whoever has put a mute printer in the place of one that answered.
        memory.note_reputation(Reputation::Unknown);
    }
    let gate: &mut dyn Gate = match &mut job {
        Some(job) => *job,
        None => &mut Ungated,
    };
    let mut printing = Printing { printer, settings, link: &mut link, gate };
    let printed = match filter {
        Filter::Raster => documents::print_raster(invocation, &mut printing),
        Filter::Document => match original {
            Some(path) => documents::print_original(invocation, &path, &mut printing),
            None => documents::print_any(invocation, is_raw, &mut printing),
        },
        Filter::Commands => commands::obey(invocation, &mut printing),
    };
    if let Some(job) = job {
        job.has_only_greeted = link.has_only_greeted();
    }
    let closed = link.close();
    memory.note_leftover(link.leftover());
    if let Some(reputation) = link.news() {
        memory.note_reputation(reputation);
    }
    if !link.needs_resync() {
        memory.note_finished();
    }
    printed.and(closed)
}

fn log_end(outcome: &Result<()>) -> ExitCode {
    match outcome {
        Ok(()) => {}
        // Any other status would make CUPS report a cancelled job as a failed filter.
        Err(Error::Cancelled) => info!("Cancelled"),
        Err(cause) => {
            error!("{cause}");
            messages::wait_until_read();
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
