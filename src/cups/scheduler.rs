//! Requests to the CUPS scheduler that `CUPS_SERVER` names, or else to the system's. They list queues and jobs, submit
//! command files, and alter a job. The answers come back as plain data.

use std::fs::File;

use tempfile::NamedTempFile;

use super::{
    ffi,
    ipp::{Request, Response, user},
};
use crate::{
    error::{During, QueueError, Result},
    printer::Options,
};

/// What the make and model of our queues holds.
pub const DRIVER: &str = "Tillroll";
/// What ends the name of an option that the scheduler keeps for a queue, outside its PPD.
pub const DEFAULT_SUFFIX: &str = "-default";
/// The type of a CUPS command file.
pub const COMMAND_FILE: &str = "application/vnd.cups-command";

/// IPP's job state for a job that is held.
pub(super) const HELD: i32 = 4;
/// The state of a job whose filters or backend are running.
pub(super) const PROCESSING: i32 = 5;
/// The state of a job that a fault has stopped. It and the states after it are final.
pub(super) const STOPPED: i32 = 6;
/// The state of a job that a user has cancelled.
pub(super) const CANCELLED: i32 = 7;
/// The state of a job that has failed for good.
pub(super) const ABORTED: i32 = 8;
/// The one final state that is a success.
pub(super) const COMPLETED: i32 = 9;

/// A queue, by its name. Nothing checks that it exists until a request is sent.
pub struct Queue {
    pub name: String,
}

/// What the scheduler's list of queues says of one.
pub struct Listing {
    pub name: String,
    pub device: String,
    pub activity: Activity,
    pub reasons: Vec<String>,
}

/// A job, and who may alter it: CUPS's usual policy lets only its owner.
#[derive(Clone)]
pub struct Job {
    pub id: i32,
    pub owner: String,
}

/// What the scheduler says of one queue at present.
pub struct QueueState {
    pub reasons: Vec<String>,
    /// What a filter last gave to `Report::lasting_message`.
    pub lasting_message: String,
    pub activity: Activity,
    /// What the last job said.
    pub message: String,
}

/// IPP's `printer-state`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Activity {
    Idle,
    Printing,
    Paused,
}

/// What the scheduler says of one job at present.
pub struct JobState {
    pub id: i32,
    /// `None` while the job is pending, held or printing.
    pub succeeded: Option<bool>,
    pub is_running: bool,
    pub message: String,
    /// CUPS's own keyword for why it is in its state.
    pub reason: String,
    pub documents: usize,
    /// As the client asked, which is not always what a filter is told.
    pub copies: u64,
    /// Whether CUPS went by the file, since the client named no type.
    pub is_format_guessed: bool,
    /// Seconds since it ended, by the scheduler's clock.
    pub age: i32,
}

/// Every queue's name and driver.
pub fn queues() -> Result<Vec<(String, String)>> {
    let response = match Request::new(ffi::IPP_OP_CUPS_GET_PRINTERS).send() {
        Err(failure) if failure.is_not_found() => return Ok(Vec::new()),
        response => response?,
    };
    Ok(response
        .groups()
        .map(|printer| (printer.text("printer-name"), printer.text("printer-make-and-model")))
        .collect())
}

/// Every queue's device, and what it is doing.
pub fn listings() -> Result<Vec<Listing>> {
    let wanted = [c"printer-name", c"device-uri", c"printer-state", c"printer-state-reasons"];
    let response = Request::new(ffi::IPP_OP_CUPS_GET_PRINTERS).only(&wanted).send()?;
    let mut listings = Vec::new();
    for printer in response.groups() {
        listings.push(Listing {
            name: printer.text("printer-name"),
            device: printer.text("device-uri"),
            activity: Activity::of(&printer),
            reasons: printer.values("printer-state-reasons").to_vec(),
        });
    }
    Ok(listings)
}

/// The state of the job with this ID. Fails if the scheduler has none.
pub fn job(id: i32) -> Result<JobState> {
    Ok(JobState::from(&Request::on_job(ffi::IPP_OP_GET_JOB_ATTRIBUTES, id, &user()).send()?))
}

/// Cancels a job, in this user's name.
pub fn cancel(id: i32) -> Result<()> {
    Request::on_job(ffi::IPP_OP_CANCEL_JOB, id, &user()).carry_out()
}

impl Job {
    /// Ends the job as failed, with its message kept.
    pub fn abort(&self) -> Result<()> {
        let request = Request::on_job(ffi::IPP_OP_SET_JOB_ATTRIBUTES, self.id, &self.owner);
        request.integer(ffi::IPP_TAG_JOB, ffi::IPP_TAG_ENUM, c"job-state", ABORTED).carry_out()
    }

    /// Stops the job as a cancel would. It keeps its place, and starts anew once its filters and backend have ended.
    pub fn run_again(&self) -> Result<()> {
        Request::on_job(ffi::IPP_OP_HOLD_JOB, self.id, &self.owner).send()?;
        Request::on_job(ffi::IPP_OP_RELEASE_JOB, self.id, &self.owner).carry_out()
    }
}

impl From<&Response> for JobState {
    fn from(job: &Response) -> JobState {
        let state = job.number("job-state");
        JobState {
            id: job.number("job-id"),
            succeeded: (state >= STOPPED).then_some(state == COMPLETED),
            is_running: state == PROCESSING,
            message: job.text("job-printer-state-message"),
            reason: job.text("job-state-reasons"),
            documents: job.number("number-of-documents") as usize,
            copies: job.number("copies").max(1) as u64,
            is_format_guessed: !job.values("document-format-detected").is_empty(),
            age: job.number("job-printer-up-time").saturating_sub(job.number("time-at-completed")),
        }
    }
}

impl QueueState {
    /// Whether this keyword is among the queue's `printer-state-reasons`.
    pub fn has_reason(&self, reason: &str) -> bool {
        self.reasons.iter().any(|set| set == reason)
    }
}

impl Queue {
    /// Every queue that uses Tillroll. Fails if there is none.
    pub fn all() -> Result<Vec<Queue>> {
        let ours = queues()?.into_iter().filter(|(_, driver)| driver.contains(DRIVER));
        let ours: Vec<_> = ours.map(|(name, _)| Queue { name }).collect();
        if ours.is_empty() { Err(QueueError::NoQueue.into()) } else { Ok(ours) }
    }

    /// The named queue, or else the only one that uses Tillroll.
    pub fn find(name: Option<&str>) -> Result<Queue> {
        let ours: Vec<_> = Queue::all()?.into_iter().map(|queue| queue.name).collect();
        let found = match name {
            Some(name) => ours.iter().find(|queue| queue.eq_ignore_ascii_case(name)),
            None => ours.first().filter(|_| ours.len() == 1),
        };
        if let Some(queue) = found {
            return Ok(Queue { name: queue.clone() });
        }
        Err(match name {
            Some(name) => QueueError::NotOurs { name: name.to_owned(), ours },
            None => QueueError::Several(ours),
        }
        .into())
    }

    /// Asks the scheduler for the queue's state.
    pub fn state(&self) -> Result<QueueState> {
        let response = self.request(ffi::IPP_OP_GET_PRINTER_ATTRIBUTES).send()?;
        Ok(QueueState {
            reasons: response.values("printer-state-reasons").to_vec(),
            lasting_message: response.text("marker-message"),
            activity: Activity::of(&response),
            message: response.text("printer-state-message"),
        })
    }

    /// What `lpadmin -o NAME-default=VALUE` has saved, by NAME, among the scheduler's own defaults such as `copies`.
    /// The scheduler gives these to each job that does not name them.
    pub fn job_defaults(&self) -> Result<Options> {
        let Response(attributes) = self.request(ffi::IPP_OP_GET_PRINTER_ATTRIBUTES).send()?;
        let defaults =
            attributes.iter().filter_map(|(name, values)| Some((name.strip_suffix(DEFAULT_SUFFIX)?, values.join(","))));
        Ok(defaults.collect())
    }

    /// Submits a CUPS command file, and returns the job's ID.
    pub fn submit_commands(&self, title: &str, file: &File) -> Result<i32> {
        let request = self.request(ffi::IPP_OP_PRINT_JOB).string(ffi::IPP_TAG_NAME, c"job-name", title);
        let request = request.string(ffi::IPP_TAG_MIMETYPE, c"document-format", COMMAND_FILE);
        Ok(request.exchange(Some(file), None)?.number("job-id"))
    }

    /// The queue's own copy of its PPD, which holds its saved options. It is a file, as libcups reads no other kind.
    pub fn fetch_ppd(&self) -> Result<NamedTempFile> {
        let copy = NamedTempFile::new().during("make a temporary file")?;
        self.request(ffi::IPP_OP_CUPS_GET_PPD).exchange(None, Some(copy.as_file()))?;
        Ok(copy)
    }

    /// The queue's jobs of one kind. `which` is a value of IPP's which-jobs, such as "aborted".
    pub fn jobs(&self, which: &str) -> Result<Vec<JobState>> {
        let request = self.request(ffi::IPP_OP_GET_JOBS).string(ffi::IPP_TAG_KEYWORD, c"which-jobs", which);
        let response = request.string(ffi::IPP_TAG_KEYWORD, c"requested-attributes", "all").send()?;
        Ok(response.groups().map(|job| JobState::from(&job)).filter(|job| job.id > 0).collect())
    }

    /// The lowest ID among the jobs that are running or ready to.
    pub fn oldest_job(&self) -> Result<Option<i32>> {
        let response = self.request(ffi::IPP_OP_GET_JOBS).only(&[c"job-id", c"job-state"]).send()?;
        let ready = response.groups().filter(|job| ![0, HELD, STOPPED].contains(&job.number("job-state")));
        Ok(ready.map(|job| job.number("job-id")).min())
    }

    /// A request about this queue, from this user.
    pub(super) fn request(&self, operation: ffi::ipp_op_t) -> Request {
        let mut uri = "ipp://localhost/printers/".to_owned();
        for byte in self.name.bytes() {
            if byte.is_ascii_alphanumeric() {
                uri.push(byte.into());
            } else {
                uri += &format!("%{byte:02X}");
            }
        }
        Request::new(operation).on(c"printer-uri", &uri, &user())
    }
}

impl Activity {
    fn of(printer: &Response) -> Activity {
        match printer.number("printer-state") as ffi::ipp_pstate_e {
            ffi::IPP_PSTATE_STOPPED => Activity::Paused,
            ffi::IPP_PSTATE_PROCESSING => Activity::Printing,
            _ => Activity::Idle,
        }
    }
}
