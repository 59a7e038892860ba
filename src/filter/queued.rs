//! A job as the scheduler runs it: file by file, and again whenever the backend fails. Each of those runs is a new
//! filter, and this module makes them behave as one job.
//!
//! This keeps such a job to one drawer pulse, one of each confirmed receipt and one try in five seconds, and takes a
//! refused one out of the queue. It leaves a job's warnings in its record, and gives a reprint no pulse at all.

use std::{
    env, fs,
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use log::{debug, error, info, warn};

use super::{
    invocation::{Invocation, is_queued},
    memory::{Memory, now},
};
use crate::{
    cancel::{Cancel, PATIENCE},
    cups::{backend_pipe, history, messages, scheduler},
    document::{input::Input, kind},
    error::{Error, Result},
    job::Gate,
    printer::{Keyword, When},
    report,
};

/// CUPS starts a job again the moment that it ends, so only the filter can make it wait.
const RETRY_INTERVAL: Duration = Duration::from_secs(5);

/// The job that this filter is one run of. It is the job's [`Gate`].
pub struct QueuedJob<'a> {
    id: i32,
    uuid: String,
    owner: String,
    /// Tells this printing of the job from one that ended before a user restarted it, or had other settings.
    run: String,
    /// The file's place among the job's, from 1. Unknown on standard input, as after CUPS has unzipped it.
    place: Option<(PathBuf, usize)>,
    is_job_sheet: bool,
    is_reprint: bool,
    /// Whether the printer was only greeted. A refused job then need not wait for one that is off.
    pub has_only_greeted: bool,
    started: Instant,
    memory: &'a Memory,
    cancel: &'a Cancel,
}

impl<'a> QueuedJob<'a> {
    /// The job that `invocation` belongs to, or `None` unless a scheduler started this filter.
    pub fn of(invocation: &Invocation, memory: &'a Memory, cancel: &'a Cancel) -> Option<QueuedJob<'a>> {
        if !is_queued(&invocation.options) {
            return None;
        }
        let uuid = invocation.options.get("job-uuid")?.replace(|letter: char| !letter.is_ascii_alphanumeric(), "");
        let id = invocation.job_id.parse().ok()?;
        let place = invocation.file.as_ref().and_then(|path| {
            let number = path.file_name()?.to_str()?.strip_prefix(&format!("d{id:05}-"))?.parse().ok()?;
            Some((path.clone(), number))
        });
        let is_job_sheet = env::var("CUPS_FILETYPE").is_ok_and(|kind| kind == "job-sheet");
        let uuid = format!("{id}-{uuid}");
        Some(QueuedJob {
            id,
            uuid,
            owner: invocation.user.clone(),
            run: run_of(invocation),
            place,
            is_job_sheet,
            is_reprint: invocation.options.get(history::REPRINT_OF).is_some(),
            has_only_greeted: false,
            started: Instant::now(),
            memory,
            cancel,
        })
    }

    /// Holds back a try that comes too soon after one whose backend failed only when the filter had ended.
    pub fn begin(&mut self) -> Result<()> {
        if self.place.as_ref().is_some_and(|&(_, number)| number == 1) {
            let last = self.memory.recall(&self.uuid, "tried").and_then(|millis| millis.parse().ok());
            if let Some(last) = last.map(Duration::from_millis) {
                self.sleep(RETRY_INTERVAL.saturating_sub(now().saturating_sub(last)))?;
            }
            self.memory.note(&self.uuid, "tried", &now().as_millis().to_string());
            self.started = Instant::now();
        }
        Ok(())
    }

    /// Whether the job was sent with `-o raw`. CUPS also guesses that type, from two bytes.
    pub fn is_sent_raw(&self) -> bool {
        scheduler::job(self.id).ok().is_none_or(|job| !job.is_format_guessed)
    }

    /// The file as it was given, if a stock filter now stands between it and us, as on a queue with an older PPD.
    /// CUPS does not say which of several files is running, so only a job of one is found.
    pub fn original(&self) -> Option<PathBuf> {
        const GZIP: [u8; 2] = [0x1F, 0x8B];
        if self.place.is_some() || scheduler::job(self.id).ok()?.documents != 1 {
            return None;
        }
        let path = Path::new(&env::var_os("CUPS_REQUESTROOT")?).join(format!("d{:05}-001", self.id));
        let start = Input::open(&path, self.cancel).and_then(|input| input.start(2)).ok()?;
        (start != GZIP).then_some(path)
    }

    /// Keeps the job's warnings, waits for the backend, and aborts a job that was refused. Call last, once `outcome`
    /// has been logged. A refused job that only stopped would stay in the queue, and a client that shares the queue
    /// would wait on it for ever.
    pub fn end(&self, outcome: &Result<()>) {
        let warnings = messages::warnings();
        // A cancelled job can no longer be altered, and its scheduler may be stopping.
        if !warnings.is_empty() && !self.cancel.is_requested() {
            self.handle().note_warnings(&warnings).unwrap_or_else(|cause| debug!("only one warning is kept: {cause}"));
        }
        if let Err(refusal @ (Error::Document(_) | Error::Options(_))) = outcome {
            self.memory.note(&self.uuid, "refused", &messages::one_line(&refusal.to_string()));
        }
        let taken = if self.has_only_greeted { Ok(()) } else { backend_pipe::wait_until_taken(self.cancel, None) };
        if matches!((outcome, &taken), (Err(Error::Link(_)), _) | (_, Err(Error::Link(_)))) {
            messages::unreachable();
            self.sleep(RETRY_INTERVAL.saturating_sub(self.started.elapsed())).ok();
        } else if let Some(refusal) = self.memory.recall(&self.uuid, "refused")
            && taken.is_ok()
            && self.is_last_file()
        {
            // A later file's messages have taken its place.
            if outcome.is_ok() {
                error!("{refusal}");
            }
            self.handle().abort().unwrap_or_else(|cause| debug!("the job stays in the queue: {cause}"));
        }
    }

    /// What the scheduler needs to alter the job.
    pub fn handle(&self) -> scheduler::Job {
        scheduler::Job { id: self.id, owner: self.owner.clone() }
    }

    /// Has the scheduler start the job anew, unless an earlier file's filter has.
    pub fn run_again(&self) -> Result<()> {
        if self.will_run_again()? { Ok(()) } else { self.handle().run_again() }
    }

    /// Whether the job has been stopped, so that what is left of this try counts for nothing.
    pub fn will_run_again(&self) -> Result<bool> {
        Ok(!scheduler::job(self.id)?.is_running)
    }

    /// Whether the job is known to have a file after this one.
    pub fn has_later_files(&self) -> bool {
        self.place.as_ref().is_some_and(|(path, number)| self.file(path, number + 1).exists())
    }

    fn file(&self, beside: &Path, number: usize) -> PathBuf {
        beside.with_file_name(format!("d{:05}-{number:03}", self.id))
    }

    /// The name of the note that says how much of this file has printed, if the file can be told from the others.
    fn progress_note(&self) -> Option<String> {
        let number = match self.place {
            Some((_, number)) => number,
            None => scheduler::job(self.id).ok().filter(|job| job.documents == 1)?.documents,
        };
        Some(format!("printed-{number}-{}", self.run))
    }

    fn is_last_file(&self) -> bool {
        let number = self.place.as_ref().map_or(1, |&(_, number)| number);
        scheduler::job(self.id).is_ok_and(|job| job.documents == number)
    }

    /// Whether a later file of the job has pages of its own, after which the drawer can open instead.
    fn has_later_pages(&self) -> bool {
        let Some((path, number)) = &self.place else { return false };
        let later = (number + 1..).map(|number| self.file(path, number));
        for path in later.take_while(|path| path.exists()) {
            if let Ok(input) = Input::open(&path, self.cancel)
                && let Ok(kind) = kind::of_file(&input, kind::Hint::None)
                && !matches!(kind, kind::Kind::Banner | kind::Kind::Commands)
            {
                return true;
            }
        }
        false
    }

    /// Returns true only once for each `name`, however often the job is tried, and never for a reprint.
    fn take_turn(&self, name: &str) -> Result<bool> {
        if self.is_reprint {
            info!("A reprint opens no drawer and sounds no beep");
            return Ok(false);
        } else if self.memory.recall(&self.uuid, name).is_some() {
            info!("The drawer and the beeper have had their turn in this job");
            return Ok(false);
        }
        // A try that never reached the printer must not use the turn up.
        backend_pipe::wait_until_taken(self.cancel, None)?;
        let noted = self.memory.note_for_good(&self.uuid, name, "sent");
        if let Err(cause) = &noted {
            warn!(
                "{}, since a retry could do so again: CUPS's cache folder takes no note of it: {cause}",
                report::DRAWER_KEPT_SHUT
            );
        }
        Ok(noted.is_ok())
    }

    fn sleep(&self, time: Duration) -> Result<()> {
        let end = Instant::now() + time;
        while let Some(left) = end.checked_duration_since(Instant::now()) {
            self.cancel.check()?;
            std::thread::sleep(left.min(PATIENCE));
        }
        Ok(())
    }
}

/// A job that is restarted keeps the time when it last ended. A change to the PPD can change its pages.
fn run_of(invocation: &Invocation) -> String {
    let ended = invocation.options.get("time-at-completed").and_then(|seconds| seconds.parse::<u64>().ok());
    let changed = env::var_os("PPD").and_then(|path| fs::metadata(path).ok()).map(|ppd| ppd.mtime());
    format!("{}-{}", ended.unwrap_or(0), changed.unwrap_or(0))
}

impl Gate for QueuedJob<'_> {
    fn admits(&mut self, when: When) -> Result<bool> {
        if self.is_job_sheet || when == When::After && self.has_later_pages() {
            return Ok(false);
        }
        self.take_turn(when.keyword())
    }

    fn admits_own_pulses(&mut self, length: u64) -> Result<bool> {
        // Each file has its own. The length tells apart most of those whose place is unknown.
        self.take_turn(&format!("pulses-{}-{length}", self.place.as_ref().map_or(0, |&(_, number)| number)))
    }

    fn printed_pages(&self) -> u64 {
        let pages = self.progress_note().and_then(|name| self.memory.recall(&self.uuid, &name)?.parse().ok());
        pages.inspect(|pages| info!("An earlier try has printed {pages} pages")).unwrap_or(0)
    }

    fn note_printed(&mut self, pages: u64) {
        if let Some(name) = self.progress_note() {
            self.memory.note(&self.uuid, &name, &pages.to_string());
        }
    }
}
