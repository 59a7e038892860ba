//! A CUPS driver for thermal receipt printers.
//!
//! ```text
//! file -> pages -> scenes -> their places -> grey rows -> dots -> in order -> commands -> bytes -> CUPS backend
//!    document/  ink/ trace/  layout/ check/  paint/       page/   job/        encode/     protocol/ link/
//! ```
//!
//! The library exists for its four programs, whose entry points are all that it makes public.

mod bitmap;
mod cancel;
mod charset;
mod check;
mod codes;
mod connected;
mod cups;
mod document;
mod emulator;
mod encode;
mod error;
mod figures;
mod filter;
#[cfg(any(fuzzing, test))]
pub mod fuzzing;
mod ink;
mod job;
mod layout;
mod limits;
mod link;
mod neighbours;
mod page;
mod paint;
mod print;
mod printer;
mod protocol;
mod queue_logo;
mod rect;
mod report;
mod request;
mod scene;
mod sets;
#[cfg(test)]
mod simulation;
mod till;
mod tool;
mod trace;
mod units;

use std::{env::args_os, process::ExitCode};

use filter::Filter;

/// Runs `rastertotill`, the filter for CUPS and PWG raster.
pub fn run_raster_filter() -> ExitCode {
    filter::main(Filter::Raster, args_os().collect())
}

/// Runs `documenttotill`, the filter for any file: it goes by what the file holds.
pub fn run_document_filter() -> ExitCode {
    filter::main(Filter::Document, args_os().collect())
}

/// Runs `commandtotill`, the filter for CUPS command files.
pub fn run_command_filter() -> ExitCode {
    filter::main(Filter::Commands, args_os().collect())
}

/// Runs the `tillroll` command.
pub fn run_tool() -> ExitCode {
    tool::main()
}

/// Runs the filter that this program was started as, or else the command. So one file can be installed for all four.
pub fn run_by_name() -> ExitCode {
    match cups::program::path().as_deref().and_then(|path| path.file_name()?.to_str()) {
        Some("rastertotill") => run_raster_filter(),
        Some("documenttotill") => run_document_filter(),
        Some("commandtotill") => run_command_filter(),
        _ => run_tool(),
    }
}
