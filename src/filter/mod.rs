//! The three CUPS filters. They share their arguments, their PPD and their way of ending.

pub mod commands;
mod invocation;
mod raster;
mod test_page;

use std::{ffi::OsString, fs::File, path::Path, process::ExitCode};

use log::{error, info};

use crate::{
    cancel::Cancel,
    cups::{self, channel::Backend, messages},
    document,
    error::{During, Error, Result},
    job::{self, Job},
    link::{Link, Surroundings, SystemClock},
    printer::Options,
    request::Request,
};
use invocation::Invocation;

pub use test_page::print as print_test_page;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Input {
    Raster,
    Document,
    Commands,
}

pub fn main(input: Input, arguments: Vec<OsString>) -> ExitCode {
    let mut backend = Backend::connect();
    messages::log_to_scheduler();
    let outcome = Cancel::on_signals().and_then(|cancel| {
        // A cancel also kills the programs around us, which shows up as other errors.
        run(input, &arguments, &mut backend, &cancel).map_err(|error| cancel.check().err().unwrap_or(error))
    });
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        // Any other status would make CUPS report a cancelled job as a failed filter.
        Err(Error::Cancelled) => {
            info!("Cancelled");
            ExitCode::SUCCESS
        }
        Err(cause) => {
            error!("{cause}");
            ExitCode::FAILURE
        }
    }
}

fn run(input: Input, arguments: &[OsString], backend: &mut Backend, cancel: &Cancel) -> Result<()> {
    let invocation = Invocation::read(arguments)?;
    let Invocation { printer, settings, options, copies, .. } = &invocation;
    let marker = invocation.mark_unfinished();
    let around =
        Surroundings { port: backend, clock: &SystemClock, report: &messages::ToScheduler, cancel: cancel.clone() };
    let mut link = Link::new(printer, settings, around, marker.was_set);
    let printed = match input {
        Input::Raster => job::run(printer, settings, &mut link, |job| {
            raster::print(invocation.input()?, invocation.file.is_some(), *copies, job)
        }),
        Input::Document => job::run(printer, settings, &mut link, |job| {
            let claimed_type = std::env::var("CONTENT_TYPE").unwrap_or_default();
            invocation.with_file(cancel, |path| print_file(path, &claimed_type, options, *copies, job))
        }),
        Input::Commands => commands::obey(invocation.input()?, printer, settings, &mut link),
    };

    let closed = link.close();
    if !link.needs_resync() {
        marker.clear();
    }
    printed.and(closed)
}

/// Prints any file that `lp` could be given.
pub fn print_file(path: &Path, claimed_type: &str, options: &Options, copies: u64, job: &mut Job) -> Result<()> {
    if cups::raster::version(&document::signature(path)?).is_some() {
        return raster::print(File::open(path).during("read the raster")?, true, copies, job);
    }
    let mut document = document::open(path, claimed_type, Request::new(options), job)?;
    (0..copies).try_for_each(|_| document.print(job).and_then(|()| job.end_receipt()))
}

/// Copies a stream into `file`, to be read more than once.
fn spool(input: File, file: &mut File, cancel: &Cancel) -> Result<()> {
    std::io::copy(&mut cancel.interruptible(input), file).map(drop).during("spool the job")
}
