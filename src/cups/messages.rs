//! Writes `log` records and a job's reports to standard error. Under CUPS they take the form of the lines that
//! filter(7) defines, from which the scheduler sets the job's message and the queue's state. A user's text is kept from
//! forging such a line.

use std::{
    io::Write,
    sync::Mutex,
    time::{Duration, Instant},
};

use log::{Level, LevelFilter, info};

use super::history::MOST_WARNINGS;
use crate::{
    protocol::status::State,
    report::{self, Report},
};

/// The scheduler splits a longer line, and would read its second half as a message of its own.
const LONGEST: usize = 900;
/// How long a busy scheduler is given to read a last message, and the pause between looks.
const LONGEST_UNREAD: Duration = Duration::from_secs(2);
const READ_POLL: Duration = Duration::from_millis(1);

/// What this filter has warned of. The scheduler itself keeps only a job's last warning.
static WARNINGS: Mutex<Vec<String>> = Mutex::new(Vec::new());

/// `TILLROLL_LOG=debug` shows more. Libraries' own records are left out.
fn logger(level: LevelFilter) -> env_logger::Builder {
    let level = std::env::var("TILLROLL_LOG").ok().and_then(|level| level.parse().ok()).unwrap_or(level);
    let mut builder = env_logger::Builder::new();
    builder.filter_module("tillroll", level);
    builder
}

/// Sends `log` records to the scheduler from now on, and keeps the warnings for `warnings`.
pub fn log_to_scheduler() {
    let mut builder = logger(LevelFilter::Debug);
    builder.format(|out, record| {
        let prefix = match record.level() {
            Level::Error => "ERROR",
            Level::Warn => "WARNING",
            Level::Info => "INFO",
            Level::Debug | Level::Trace => "DEBUG",
        };
        let line = one_line(&record.args().to_string());
        if record.level() == Level::Warn
            && let Ok(mut warnings) = WARNINGS.lock()
            && warnings.len() < MOST_WARNINGS
            && !warnings.contains(&line)
        {
            warnings.push(line.clone());
        }
        writeln!(out, "{prefix}: {line}")
    });
    builder.try_init().ok();
}

/// The warnings that have gone to the scheduler so far, each once.
pub fn warnings() -> Vec<String> {
    WARNINGS.lock().map(|warnings| warnings.clone()).unwrap_or_default()
}

/// Shows warnings and errors from now on, as a command's own messages.
pub fn log_to_terminal() {
    let mut builder = logger(LevelFilter::Warn);
    builder.format(|out, record| {
        let level =
            if record.level() == Level::Warn { "warning".to_owned() } else { record.level().as_str().to_lowercase() };
        writeln!(out, "tillroll: {level}: {}", one_line(&record.args().to_string()))
    });
    builder.try_init().ok();
}

/// Reports to the scheduler that started this filter.
pub struct ToScheduler;

impl Report for ToScheduler {
    fn page(&self, number: u64) {
        info!("Printing page {number}");
        tell("PAGE", &format!("{number} 1"));
    }

    fn laid_out(&self, page: usize, account: &str) {
        info!("Page {page}: {account}");
    }

    fn progress(&self, percent: usize) {
        tell("ATTR", &format!("job-media-progress={percent}"));
    }

    fn state(&self, before: Option<State>, now: State) {
        for (index, holds) in report::conditions(now).into_iter().enumerate() {
            // At first every reason is set or cleared, as an earlier job may have left one standing.
            if before.is_none_or(|before| report::conditions(before)[index] != holds) {
                show(report::CONDITIONS[index], holds);
            }
        }
        if before.is_some_and(State::stops_printing) && !now.stops_printing() {
            info!("Printing again");
        }
    }

    fn stall(&self, is_stalled: bool) {
        show(report::STALLED, is_stalled);
    }

    fn quiet(&self, is_quiet: bool) {
        set_reason(report::QUIET, is_quiet);
    }

    fn absent(&self) {
        info!("{}", report::absent(&std::env::var("PRINTER").unwrap_or("QUEUE".into())));
    }

    fn lasting_message(&self, message: &str) {
        info!("{message}");
        // CUPS keeps this one attribute after the job has ended, unlike the job's own message.
        tell("ATTR", &format!("marker-message='\"{message}\"'"));
    }
}

/// Shows that the backend has failed, and that the job will be tried again. The scheduler clears this when a try ends.
pub fn unreachable() {
    tell("STATE", "+connecting-to-device");
}

/// Call before exiting with a failure. A scheduler that learns of the exit first keeps "Filter failed" as the job's
/// message, in place of the cause.
pub fn wait_until_read() {
    let deadline = Instant::now() + LONGEST_UNREAD;
    let is_unread = || rustix::io::ioctl_fionread(std::io::stderr()).is_ok_and(|bytes| bytes > 0);
    while std::env::var_os("CUPS_SERVER").is_some() && is_unread() && Instant::now() < deadline {
        std::thread::sleep(READ_POLL);
    }
}

/// Tells the other queues on a serial port, through the scheduler, whether this one is standing aside.
pub fn waiting_for_port(is_waiting: bool) {
    set_reason(report::WAITING_FOR_PORT.0, is_waiting);
}

fn set_reason(reason: &str, holds: bool) {
    tell("STATE", &format!("{}{reason}", if holds { '+' } else { '-' }));
}

fn show((reason, wording): (&str, &str), holds: bool) {
    set_reason(reason, holds);
    if holds {
        info!("{wording}");
    }
}

/// In one write, as the backend shares the pipe.
fn tell(prefix: &str, text: &str) {
    std::io::stderr().write_all(format!("{prefix}: {}\n", one_line(text)).as_bytes()).ok();
}

/// Keeps a user's text from starting a line of its own.
pub fn one_line(text: &str) -> String {
    let safe = text.char_indices().take_while(|&(offset, _)| offset < LONGEST);
    safe.map(|(_, character)| if character.is_control() { ' ' } else { character }).collect()
}
