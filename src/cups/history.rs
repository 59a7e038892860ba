//! The scheduler's own record of jobs. A job's ID goes in; what became of the job, its options and its kept files come
//! out, as far as the scheduler's policy lets this user have them. Tillroll keeps no history of its own.

use std::{ffi::CStr, fs::File};

use serde::Serialize;

use super::{
    ffi,
    ipp::{Request, Response, user},
    scheduler::{self, Job, Queue},
};
use crate::{
    error::{QueueError, Result},
    printer::Options,
};

/// The job option that labels a reprint. Its value is the original's ID.
pub const REPRINT_OF: &str = "tillroll-reprint-of";
/// The type of a file that CUPS is to type by itself, or could not.
pub const UNTYPED: &str = "application/octet-stream";
/// The job attribute that holds its warnings. CUPS hands no filter an unknown one that starts with `job-`.
const WARNINGS: &CStr = c"job-tillroll-warnings";
/// Warnings kept for one job. Nobody reads more, and a long document can give one a page.
pub const MOST_WARNINGS: usize = 20;
/// How the names start of the attributes that describe a job, and say nothing of how it is to print.
const DESCRIPTIONS: [&str; 11] = [
    "attributes-",
    "compression",
    "date-time-at-",
    "document-",
    "ipp-",
    "job-",
    "notify-",
    "number-of-",
    "printer-uri",
    "time-at-",
    REPRINT_OF,
];

/// IPP's `job-state`, with its keywords.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum State {
    Pending,
    PendingHeld,
    Processing,
    ProcessingStopped,
    Canceled,
    Aborted,
    Completed,
}

/// What the scheduler can say of a job without reading its file of attributes.
pub struct Entry {
    pub id: i32,
    pub state: State,
    /// Seconds since 1970.
    pub ended: Option<i64>,
}

/// All that the scheduler tells this user of a job.
pub struct Record {
    pub id: i32,
    pub queue: String,
    /// `None`, like `user`, where the policy hides it.
    pub title: Option<String>,
    pub user: Option<String>,
    pub state: State,
    /// Its `job-state-reasons`.
    pub reasons: Vec<String>,
    /// The queue's `printer-state-reasons` when the job last ran.
    pub printer_reasons: Vec<String>,
    /// Why it failed, or what it is doing.
    pub message: Option<String>,
    pub warnings: Vec<String>,
    /// Seconds since 1970.
    pub created: i64,
    pub ended: Option<i64>,
    pub pages: i32,
    /// How many files are kept, job sheets included.
    pub files: i32,
    /// Their sizes, each rounded up.
    pub kilobytes: u64,
    /// The types that its files were given or found to have. They outlast the files.
    pub formats: Vec<String>,
    /// Whether CUPS went by the file, since the client named no type.
    pub is_format_guessed: bool,
    pub reprint_of: Option<i32>,
    /// With those that the queue added.
    pub options: Options,
}

impl State {
    fn of(job: &Response) -> State {
        match job.number("job-state") {
            scheduler::HELD => State::PendingHeld,
            scheduler::PROCESSING => State::Processing,
            scheduler::STOPPED => State::ProcessingStopped,
            scheduler::CANCELLED => State::Canceled,
            scheduler::ABORTED => State::Aborted,
            scheduler::COMPLETED => State::Completed,
            _ => State::Pending,
        }
    }

    /// Whether the job will do no more by itself.
    pub fn has_ended(self) -> bool {
        !matches!(self, State::Pending | State::PendingHeld | State::Processing)
    }
}

/// `None` if the scheduler has no such job, or has forgotten it.
pub fn record(id: i32) -> Result<Option<Record>> {
    match Request::on_job(ffi::IPP_OP_GET_JOB_ATTRIBUTES, id, &user()).send() {
        Ok(job) => Ok(Some(Record::of(id, &job))),
        Err(failure) if failure.is_not_found() => Ok(None),
        Err(failure) if failure.is_forbidden() => {
            Err(QueueError::NotYours { job: format!("job {id}"), cause: failure.cause }.into())
        }
        Err(failure) => Err(failure.into()),
    }
}

/// Takes a job that has ended out of the history.
pub fn forget(id: i32) -> Result<()> {
    Request::on_job(ffi::IPP_OP_CANCEL_JOB, id, &user()).boolean(c"purge-job", true).carry_out()
}

impl Record {
    fn of(id: i32, job: &Response) -> Record {
        let state = State::of(job);
        let text = |name| job.values(name).first().filter(|text| !text.is_empty()).cloned();
        let (mut message, mut warnings) = (text("job-printer-state-message"), noted_warnings(job));
        // CUPS keeps one message: a job's first error, or else its last warning.
        if let Some(warning) = message.take_if(|message| state == State::Completed || warnings.contains(message))
            && !warnings.contains(&warning)
        {
            warnings.push(warning);
        }
        let (mut formats, mut options) = (Vec::new(), Options::default());
        for (name, values) in &job.0 {
            if name.starts_with("document-format") {
                formats.extend(values.iter().filter(|format| *format != UNTYPED).cloned());
            } else if !values.is_empty() && !DESCRIPTIONS.iter().any(|start| name.starts_with(start)) {
                options.set(name, &values.join(","));
            }
        }
        Record {
            id,
            queue: queue_in(&job.text("job-printer-uri")),
            title: text("job-name"),
            user: text("job-originating-user-name"),
            state,
            reasons: reasons(job, state),
            printer_reasons: without_none(job.values("job-printer-state-reasons")),
            message,
            warnings,
            created: job.text("time-at-creation").parse().unwrap_or(0),
            // A job that is restarted keeps the time when it last ended.
            ended: job.text("time-at-completed").parse().ok().filter(|_| state.has_ended()),
            pages: job.number("job-impressions-completed"),
            files: job.number("number-of-documents"),
            kilobytes: job.text("job-k-octets").parse().unwrap_or(0),
            formats,
            is_format_guessed: !job.values("document-format-detected").is_empty(),
            reprint_of: job.text(REPRINT_OF).parse().ok(),
            options,
        }
    }

    /// As `lp` names it, such as `till-12`.
    pub fn name(&self) -> String {
        format!("{}-{}", self.queue, self.id)
    }

    /// Writes one of its files, counted from 1, as the scheduler keeps it. Returns the file's type.
    pub fn fetch_file(&self, number: i32, file: &File) -> Result<String> {
        let request = Request::on_job(ffi::IPP_OP_CUPS_GET_DOCUMENT, self.id, &user());
        let request = request.integer(ffi::IPP_TAG_OPERATION, ffi::IPP_TAG_INTEGER, c"document-number", number);
        match request.exchange(None, Some(file)) {
            Ok(response) => Ok(response.text("document-format")),
            Err(failure) if failure.is_not_found() => Err(QueueError::FileGone(self.name()).into()),
            Err(failure) if failure.is_forbidden() => {
                Err(QueueError::NotYours { job: self.name(), cause: failure.cause }.into())
            }
            Err(failure) => Err(failure.into()),
        }
    }
}

/// CUPS 2.4 leaves an ended job "processing-to-stop-point", and gives these only once it has put the job away.
fn reasons(job: &Response, state: State) -> Vec<String> {
    let mut reasons = without_none(job.values("job-state-reasons"));
    let ending = match state {
        State::Completed => "job-completed-successfully",
        State::Aborted => "job-aborted-by-system",
        State::Canceled => "job-canceled-by-user",
        _ => return reasons,
    };
    reasons.retain(|reason| reason != "processing-to-stop-point");
    if reasons.is_empty() { vec![ending.to_owned()] } else { reasons }
}

/// A list of IPP's reasons, without the keyword that stands for an empty one.
pub fn without_none(reasons: &[String]) -> Vec<String> {
    reasons.iter().filter(|reason| *reason != "none").cloned().collect()
}

fn noted_warnings(job: &Response) -> Vec<String> {
    job.values(&WARNINGS.to_string_lossy()).to_vec()
}

/// The name that ends a queue's URI, with its escapes undone.
fn queue_in(uri: &str) -> String {
    let mut pieces = uri.rsplit('/').next().unwrap_or_default().split('%');
    let mut name = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2).unwrap_or(("", piece));
        name.extend(u8::from_str_radix(digits, 16));
        name.extend(rest.bytes());
    }
    String::from_utf8_lossy(&name).into_owned()
}

impl Job {
    /// Adds to the warnings that the job's earlier files and tries have given. It must not have ended.
    pub fn note_warnings(&self, new: &[String]) -> Result<()> {
        let request = |operation| Request::on_job(operation, self.id, &self.owner);
        let mut warnings = noted_warnings(&request(ffi::IPP_OP_GET_JOB_ATTRIBUTES).only(&[WARNINGS]).send()?);
        for warning in new {
            if !warnings.contains(warning) && warnings.len() < MOST_WARNINGS {
                warnings.push(warning.clone());
            }
        }
        request(ffi::IPP_OP_SET_JOB_ATTRIBUTES)
            .strings(ffi::IPP_TAG_JOB, ffi::IPP_TAG_TEXT, WARNINGS, &warnings)
            .carry_out()
    }
}

impl Queue {
    /// Every job of this queue that the scheduler remembers. Asked for more than this, it stops at the oldest 500.
    pub fn history(&self) -> Result<Vec<Entry>> {
        let request = self.request(ffi::IPP_OP_GET_JOBS).string(ffi::IPP_TAG_KEYWORD, c"which-jobs", "all");
        let response = request.only(&[c"job-id", c"job-state", c"time-at-completed"]).send()?;
        let mut entries = Vec::new();
        for job in response.groups() {
            let id = job.number("job-id");
            if id > 0 {
                entries.push(Entry { id, state: State::of(&job), ended: job.text("time-at-completed").parse().ok() });
            }
        }
        Ok(entries)
    }

    /// Submits one job of these files, each with its type, and returns its ID.
    pub fn submit(&self, title: &str, options: &Options, files: &[(File, &str)]) -> Result<i32> {
        let request = self.request(ffi::IPP_OP_CREATE_JOB).string(ffi::IPP_TAG_NAME, c"job-name", title);
        let id = request.job_options(options).send()?.number("job-id");
        for (index, (file, format)) in files.iter().enumerate() {
            let request = Request::on_job(ffi::IPP_OP_SEND_DOCUMENT, id, &user())
                .string(ffi::IPP_TAG_MIMETYPE, c"document-format", format)
                .boolean(c"last-document", index + 1 == files.len());
            if let Err(failure) = request.exchange(Some(file), None) {
                // Left open, the job would print its first files some minutes later.
                scheduler::cancel(id).ok();
                return Err(failure.into());
            }
        }
        Ok(id)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_queues_name_is_read_from_its_uri() {
        assert_eq!(queue_in("ipp://localhost:631/printers/till-2"), "till-2");
        assert_eq!(queue_in("ipp://localhost/classes/Caf%C3%A9%25s"), "Café%s");
        assert_eq!(queue_in("ipp://localhost/printers/a%é%"), "a");
    }
}
