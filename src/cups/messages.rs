//! Writes `log` records as the lines that filter(7) defines.

use std::io::Write;

use log::{Level, LevelFilter};

use crate::report;

/// The scheduler splits a longer line, and would read its second half as a message of its own.
const LONGEST: usize = 900;

/// `TILLROLL_LOG=debug` shows more. Libraries' own records are left out.
fn logger(level: LevelFilter) -> env_logger::Builder {
    let level = std::env::var("TILLROLL_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(level);
    let mut builder = env_logger::Builder::new();
    builder.filter_module("tillroll", level);
    builder
}

pub fn log_to_scheduler() {
    let mut builder = logger(LevelFilter::Debug);
    builder.format(|out, record| {
        let prefix = match (record.target(), record.level()) {
            (report::PAGE, _) => "PAGE",
            (report::STATE, _) => "STATE",
            (report::ATTR, _) => "ATTR",
            (_, Level::Error) => "ERROR",
            (_, Level::Warn) => "WARNING",
            (_, Level::Info) => "INFO",
            (_, Level::Debug | Level::Trace) => "DEBUG",
        };
        writeln!(out, "{prefix}: {}", one_line(&record.args().to_string()))
    });
    builder.try_init().ok();
}

pub fn log_to_terminal() {
    let mut builder = logger(LevelFilter::Warn);
    builder.format(|out, record| {
        let level =
            if record.level() == Level::Warn { "warning".to_owned() } else { record.level().as_str().to_lowercase() };
        writeln!(out, "tillroll: {level}: {}", one_line(&record.args().to_string()))
    });
    builder.try_init().ok();
}

/// Keeps a user's text from starting a line of its own.
pub fn one_line(text: &str) -> String {
    let safe = text.char_indices().take_while(|&(offset, _)| offset < LONGEST);
    safe.map(|(_, character)| if character.is_control() { ' ' } else { character }).collect()
}
