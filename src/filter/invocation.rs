//! Reads a filter's arguments and environment, as filter(7) defines them. With the queue's PPD, they give the printer,
//! the job's settings and its file.

use std::{
    env,
    ffi::OsString,
    fs::File,
    os::{fd::AsFd, unix::ffi::OsStrExt},
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use log::warn;

use crate::{
    cancel::Cancel,
    cups::{self, ppd::Ppd, scheduler},
    document::{
        input::{self, Input},
        kind,
    },
    error::{During, OptionsError, PrinterError, Result},
    printer::{Options, Printer, Settings, connection::Connection, dialog},
    queue_logo::{self, Store},
};

/// The rasters that driverless clients send.
const CLIENT_RASTERS: [&str; 2] = ["image/pwg-raster", "image/urf"];

/// All that a filter is told of its job.
pub struct Invocation {
    pub job_id: String,
    pub user: String,
    pub title: String,
    pub copies: u64,
    /// Whether CUPS has kept the number of copies from the filter, taking them to be in the file already.
    pub are_copies_hidden: bool,
    pub options: Options,
    /// `None` if the job comes on standard input.
    pub file: Option<PathBuf>,
    /// What CUPS took the file for when the job came. Empty outside CUPS.
    pub content_type: String,
    pub printer: Printer,
    pub settings: Settings,
    /// The queue's own `AskStatus`. A dialog sends the one that it saw, even after the queue's has changed.
    pub queue_asks_status: bool,
}

impl Invocation {
    /// Parses the arguments and opens the PPD, and may ask the scheduler for the queue's defaults and the job's copies.
    /// Fails if the arguments or the PPD are bad.
    pub fn read(arguments: &[OsString]) -> Result<Invocation> {
        let [_, job_id, user, title, copies, options, file @ ..] = arguments else {
            return Err(OptionsError::FilterUsage.into());
        };
        if file.len() > 1 {
            return Err(OptionsError::FilterUsage.into());
        }
        let [job_id, user, title] = [job_id, user, title].map(|text| text.to_string_lossy().into_owned());
        let copies = copies.to_str().and_then(|copies| copies.parse::<u64>().ok()).ok_or(OptionsError::Copies)?.max(1);
        let ppd = Ppd::open(Path::new(&env::var_os("PPD").ok_or(PrinterError::NoPpd)?))?;
        let printer = ppd.printer()?;
        let (defaults, mut options) = (ppd.defaults(), cups::options::parse(options.as_bytes()));
        if dialog::has_sent(&options, &defaults) {
            let saved = if is_queued(&options) { job_defaults() } else { Options::default() };
            dialog::keep_choices(&mut options, &defaults, &saved);
        }
        let connection = Connection::from_uri(&env::var("DEVICE_URI").unwrap_or_default());
        let mut settings = Settings::resolve(&printer, &defaults, &options, connection);
        if let Some(store) = Store::of_this_queue() {
            queue_logo::attach(&mut settings, &store);
        }
        let queue_asks_status = defaults.get("AskStatus") != Some("False");
        let (file, content_type) = (file.first().map(PathBuf::from), env::var("CONTENT_TYPE").unwrap_or_default());
        let mut invocation = Invocation {
            job_id,
            user,
            title,
            copies,
            are_copies_hidden: false,
            options,
            file,
            content_type,
            printer,
            settings,
            queue_asks_status,
        };
        if copies == 1 && invocation.is_client_raster() && is_queued(&invocation.options) {
            invocation.copies = asked_copies(&invocation.job_id);
            invocation.are_copies_hidden = invocation.copies > 1;
        }
        Ok(invocation)
    }

    /// The job's options, without those that the queue adds to every job and that suit only some kinds of file.
    pub fn own_options(&self) -> Options {
        let is_worth_asking = is_queued(&self.options) && kind::has_options_for_one_kind(&self.options);
        let saved = if is_worth_asking { job_defaults() } else { Options::default() };
        self.options.iter().filter(|(name, value)| saved.get(name) != Some(value)).cloned().collect()
    }

    /// Whether the job came as a PWG or Apple raster.
    fn is_client_raster(&self) -> bool {
        CLIENT_RASTERS.contains(&self.content_type.as_str())
    }

    /// When the job was submitted, by the scheduler's clock, which is this program's. Outside CUPS that is now.
    pub fn created(&self) -> SystemTime {
        let seconds = self.options.get("time-at-creation").and_then(|seconds| seconds.parse::<u32>().ok());
        seconds.map_or_else(SystemTime::now, |seconds| SystemTime::UNIX_EPOCH + Duration::from_secs(seconds.into()))
    }

    /// The job as a stream.
    pub fn input(&self) -> Result<File> {
        match &self.file {
            Some(path) => File::open(path).during(format_args!("read {}", path.display())),
            None => std::io::stdin().as_fd().try_clone_to_owned().map(File::from).during("read standard input"),
        }
    }

    /// The job as a file, which renderers need.
    pub fn whole_input(&self, cancel: &Cancel) -> Result<Input> {
        match &self.file {
            Some(path) => Input::open(path, cancel),
            None => input::spool(cancel.interruptible(self.input()?)).map(Input::Spooled),
        }
    }
}

/// Whether a scheduler started this filter, as only it gives a job a UUID.
pub fn is_queued(options: &Options) -> bool {
    env::var_os("CUPS_SERVER").is_some() && options.get("job-uuid").is_some()
}

/// What the scheduler would have added to a job that named no option.
fn job_defaults() -> Options {
    let queue = scheduler::Queue { name: env::var("PRINTER").unwrap_or_default() };
    queue.job_defaults().unwrap_or_else(|cause| {
        warn!("the queue's NAME-default options are not known, so its PPD's stand: {cause}");
        Options::default()
    })
}

/// From 2.4.12, CUPS tells a filter to make one copy of a client's raster. The job still holds the true number.
fn asked_copies(job_id: &str) -> u64 {
    let Ok(id) = job_id.parse() else { return 1 };
    match scheduler::job(id) {
        Ok(job) => job.copies,
        Err(cause) => {
            warn!("the number of copies is not known, so one is printed: {cause}");
            1
        }
    }
}
