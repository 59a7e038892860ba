//! A filter's arguments and environment, as filter(7) defines them.

use std::{
    env,
    ffi::OsString,
    fs::File,
    os::{fd::AsFd, unix::ffi::OsStrExt},
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use crate::{
    cancel::Cancel,
    cups::{self, ppd::Ppd},
    document::input::{self, Input},
    error::{During, OptionsError, PrinterError, Result},
    printer::{Options, Printer, Settings, connection::Connection},
};

pub struct Invocation {
    pub job_id: String,
    pub user: String,
    pub title: String,
    pub copies: u64,
    pub options: Options,
    pub file: Option<PathBuf>,
    /// What CUPS took the file for when the job came. Empty outside CUPS.
    pub content_type: String,
    pub printer: Printer,
    pub settings: Settings,
}

impl Invocation {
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
        let options = cups::options::parse(options.as_bytes());
        let connection = Connection::from_uri(&env::var("DEVICE_URI").unwrap_or_default());
        let settings = Settings::resolve(&printer, &ppd.defaults(), &options, connection);
        let (file, content_type) = (file.first().map(PathBuf::from), env::var("CONTENT_TYPE").unwrap_or_default());
        Ok(Invocation { job_id, user, title, copies, options, file, content_type, printer, settings })
    }

    /// By the scheduler's clock, which is this program's. Outside CUPS a job is made as it is run.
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
