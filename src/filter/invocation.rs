//! A filter's arguments and environment, as filter(7) defines them.

use std::{
    env,
    ffi::OsString,
    fs::{self, File},
    os::{fd::AsFd, unix::ffi::OsStrExt},
    path::{Path, PathBuf},
};

use crate::{
    cancel::Cancel,
    cups::{self, ppd::Ppd},
    document::input::{self, Input},
    error::{During, OptionsError, PrinterError, Result},
    limits,
    printer::{Options, Printer, Settings, connection::Connection},
};

pub struct Invocation {
    pub printer: Printer,
    pub settings: Settings,
    pub options: Options,
    pub copies: u64,
    pub file: Option<PathBuf>,
}

/// A file that stands while a job is being sent. If a job finds it, the last one was killed or lost its link.
pub struct Marker {
    path: Option<PathBuf>,
    pub was_set: bool,
}

impl Invocation {
    pub fn read(arguments: &[OsString]) -> Result<Invocation> {
        let (copies, options, file) = match arguments {
            [_, _, _, _, copies, options] => (copies, options, None),
            [_, _, _, _, copies, options, file] => (copies, options, Some(PathBuf::from(file))),
            _ => return Err(OptionsError::FilterUsage.into()),
        };
        let copies = copies.to_str().and_then(|copies| copies.parse::<u64>().ok());
        let copies = copies.ok_or(OptionsError::Copies)?.max(1);
        limits::check("the job", copies, limits::COPIES, "copies")?;
        let path = env::var_os("PPD").ok_or(PrinterError::NoPpd)?;
        let ppd = Ppd::open(Path::new(&path))?;
        let printer = ppd.printer()?;
        let options = cups::options::parse(options.as_bytes());
        let connection = Connection::from_uri(&env::var("DEVICE_URI").unwrap_or_default());
        let settings = Settings::resolve(&printer, &ppd.defaults(), &options, connection);
        Ok(Invocation { printer, settings, options, copies, file })
    }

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

    /// Under CUPS only, whose temporary folder is private to its filters.
    pub fn mark_unfinished(&self) -> Marker {
        let place =
            env::var_os("PRINTER").zip(env::var_os("TMPDIR")).filter(|_| env::var_os("CUPS_SERVERROOT").is_some());
        let path = place.map(|(queue, folder)| {
            let queue: String = queue.as_bytes().iter().take(100).map(|byte| format!("{byte:02x}")).collect();
            Path::new(&folder).join(format!("tillroll-unfinished-{queue}"))
        });
        let created = path.as_ref().map(File::create_new);
        Marker {
            was_set: created
                .is_some_and(|created| created.is_err_and(|error| error.kind() == std::io::ErrorKind::AlreadyExists)),
            path,
        }
    }
}

impl Marker {
    pub fn clear(self) {
        if let Some(path) = self.path {
            fs::remove_file(path).ok();
        }
    }
}
