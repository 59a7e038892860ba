//! The errors that come from CUPS: its queues, its scheduler, or how Tillroll is installed in it. Most are met by the
//! `tillroll` command, and their messages name the remedy.

use std::path::PathBuf;

/// Why something could not be done with a queue or one of its jobs.
#[derive(Debug, thiserror::Error)]
pub enum QueueError {
    #[error("CUPS did not answer: {0} (is CUPS running? `lpstat -r` tells)")]
    NoAnswer(String),
    #[error("CUPS refused: {0}")]
    Refused(String),
    #[error(
        "CUPS does not let you manage printers ({0}): run this with sudo, or join the group with \
         `sudo adduser $USER lpadmin` and log in again"
    )]
    Forbidden(String),
    #[error("{program} failed: {complaint}")]
    Admin { program: &'static str, complaint: String },
    #[error("CUPS has no {scheme} backend: {remedy}")]
    NoBackend { scheme: String, remedy: &'static str },
    #[error("no queue uses Tillroll: run `tillroll setup`")]
    NoQueue,
    #[error("{name:?} is not a Tillroll queue; those are: {}", ours.join(", "))]
    NotOurs { name: String, ours: Vec<String> },
    #[error("name one of these queues: {}", .0.join(", "))]
    Several(Vec<String>),
    #[error(
        "the queue {name} uses another driver ({driver}): choose another --name, or remove it with `lpadmin -x {name}`"
    )]
    OtherDriver { name: String, driver: String },
    #[error("{0} is paused: `cupsenable {0}` resumes it")]
    Paused(String),
    #[error("{queue} cannot reach its printer: is it plugged in and switched on? CUPS says: {message}")]
    Unreachable { queue: String, message: String },
    #[error(
        "another queue was using the serial port, and CUPS would not run this job again ({0}): \
         `lp -i JOB -H restart` prints it"
    )]
    NoTurn(String),
    #[error("{0} cannot print")]
    CannotPrint(String),
    #[error("{queue} did not carry out the command: {cause}")]
    NotCarriedOut { queue: String, cause: String },
    #[error("CUPS has no job {0}: it never had, or has forgotten it; `tillroll jobs` lists the rest")]
    NoJob(i32),
    #[error("job {id} is on the queue {actual}, not on {named}")]
    OtherQueue { id: i32, named: String, actual: String },
    #[error("CUPS does not let you read {job} ({cause}): run this as the user who printed it, or with sudo")]
    NotYours { job: String, cause: String },
    #[error(
        "the file of {0} is gone: CUPS keeps a job's files for as long as PreserveJobFiles says, which is usually a day"
    )]
    FileGone(String),
    #[error("only a part of {0} came from CUPS: is the temporary folder full?")]
    FileCutShort(String),
    #[error("{0} has not ended, so it may still print: `tillroll jobs` shows what it waits for")]
    NotEnded(String),
    #[error("{0} is no receipt, but a test page or a command for the drawer, the cutter or the status")]
    NoReceipt(String),
    #[error("CUPS remembers no receipt that {0} has printed")]
    NoLastReceipt(String),
    #[error("the queue's PPD is for {0:?}, which `tillroll models` does not list: name a --model instead")]
    UnknownModel(String),
    #[error("{} is missing: install the package, or run `make install`", .0.display())]
    NoFilter(PathBuf),
    #[error("only root may install {}: run `sudo {} setup`", filter.display(), tool.display())]
    NeedsRoot { filter: PathBuf, tool: PathBuf },
}
