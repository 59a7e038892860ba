//! The three CUPS filters. They share their arguments, their PPD and their way of ending.

pub mod commands;
mod invocation;

mod test_page;

use std::{ffi::OsString, process::ExitCode};

use log::{error, info};

use crate::{
    cancel::Cancel,
    cups::{channel::Backend, messages},
    document::{self, raster::Raster},
    error::{Error, Result},
    link::{Link, Surroundings, SystemClock},
    print,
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
    let request = Request::new(options, *copies);
    let marker = invocation.mark_unfinished();
    let around =
        Surroundings { port: backend, clock: &SystemClock, report: &messages::ToScheduler, cancel: cancel.clone() };
    let mut link = Link::new(printer, settings, around, marker.was_set);
    let printed = match input {
        Input::Raster => Raster::open(cancel.interruptible(invocation.input()?), request.selection.clone())
            .and_then(|mut raster| print::document(&mut raster, &request, printer, settings, &mut link)),
        Input::Document => {
            let claimed_type = std::env::var("CONTENT_TYPE").unwrap_or_default();
            document::open(invocation.whole_input(cancel)?, &claimed_type, &request, printer, settings, cancel)
                .and_then(|mut document| print::document(document.as_mut(), &request, printer, settings, &mut link))
        }
        Input::Commands => commands::obey(invocation.input()?, printer, settings, &mut link),
    };

    let closed = link.close();
    if !link.needs_resync() {
        marker.clear();
    }
    printed.and(closed)
}
