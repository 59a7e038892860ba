//! Lists devices, and reads, makes and shares queues, for setup. Changes go through CUPS's own programs (`lpinfo`,
//! `lpadmin` and `cupsctl`), which know how to ask for a password. Their complaints come back as errors that say what
//! to do.

use std::{
    ffi::OsStr,
    io::ErrorKind,
    path::Path,
    process::{Command, Stdio},
};

use crate::{
    cups::{
        ppd::Ppd,
        scheduler::{self, Queue},
    },
    error::{During, QueueError, Result},
    printer::{Options, Printer},
};

/// `lpinfo`'s long listing of USB and serial devices. Only these schemes are asked for, so that no network is scanned.
pub fn list_devices() -> Result<String> {
    run("lpinfo", &["-l", "--include-schemes", "usb,serial", "--timeout", "10", "-v"].map(OsStr::new))
}

/// A Tillroll queue that is there already.
pub struct Existing {
    /// Its model's full name.
    pub model: String,
    /// `None` if its PPD is damaged, or from a later version.
    pub printer: Option<Printer>,
    /// Its PPD's defaults.
    pub defaults: Options,
    /// What the scheduler adds to its jobs, which goes before those.
    pub job_defaults: Options,
    /// How many of its jobs have not ended.
    pub waiting: usize,
}

/// The queue of this name, if there is one. Fails if it is another driver's, which is never taken over.
pub fn existing(name: &str) -> Result<Option<Existing>> {
    let queues = scheduler::queues()?;
    let Some((_, driver)) = queues.iter().find(|(queue, _)| queue.eq_ignore_ascii_case(name)) else { return Ok(None) };
    if !driver.contains(scheduler::DRIVER) {
        return Err(QueueError::OtherDriver { name: name.to_owned(), driver: driver.clone() }.into());
    }
    let queue = Queue { name: name.to_owned() };
    let ppd = Ppd::open(queue.fetch_ppd()?.path())?;
    Ok(Some(Existing {
        model: ppd.model_name(),
        printer: ppd.printer().ok(),
        defaults: ppd.defaults(),
        job_defaults: queue.job_defaults()?,
        waiting: queue.jobs("not-completed")?.len(),
    }))
}

/// Makes or changes a queue, and enables it. Each of `options` is NAME=VALUE, as `lpadmin -o` takes it.
pub fn create(name: &str, uri: &str, ppd: &Path, description: &str, options: &[String]) -> Result<()> {
    let mut arguments = ["-p", name, "-E", "-v", uri, "-D", description, "-P"].map(OsStr::new).to_vec();
    arguments.push(ppd.as_os_str());
    // CUPS's default is to pause the queue when the printer is off, and a till cannot wait for someone to resume it.
    let fixed = ["printer-error-policy=retry-current-job"];
    arguments.extend(
        fixed.into_iter().chain(options.iter().map(String::as_str)).flat_map(|option| ["-o", option].map(OsStr::new)),
    );
    run("lpadmin", &arguments).map(drop)
}

/// Stops the scheduler from adding `option` to a queue's jobs.
pub fn forget(name: &str, option: &str) -> Result<()> {
    let default = format!("{option}{}", scheduler::DEFAULT_SUFFIX);
    run("lpadmin", &["-p", name, "-R", &default].map(OsStr::new)).map(drop)
}

/// Makes CUPS answer the local network. Returns false for a server that `CUPS_SERVER` names, which is its owner's to
/// open.
pub fn open_to_network() -> Result<bool> {
    if std::env::var_os("CUPS_SERVER").is_some() {
        return Ok(false);
    }
    // A change restarts CUPS, so none is made if none is needed.
    if !run("cupsctl", &[])?.lines().any(|line| line == "_share_printers=1") {
        run("cupsctl", &[OsStr::new("--share-printers")])?;
    }
    Ok(true)
}

fn run(program: &'static str, arguments: &[&OsStr]) -> Result<String> {
    let start = |path: &Path| Command::new(path).args(arguments).env("LC_ALL", "C").stdin(Stdio::null()).output();
    // An ordinary user's PATH lacks sbin.
    let output = match start(Path::new(program)) {
        Err(error) if error.kind() == ErrorKind::NotFound => start(&Path::new("/usr/sbin").join(program)),
        output => output,
    };
    let output = output.during(format_args!("run {program} (are CUPS's client programs installed?)"))?;
    let messages = String::from_utf8_lossy(&output.stderr);
    let complaint = messages.lines().rfind(|line| !line.contains("deprecated")).unwrap_or_default();
    if output.status.success() || complaint.ends_with("Success") {
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    } else if ["Forbidden", "Unauthorized", "authorized"].iter().any(|word| complaint.contains(word)) {
        Err(QueueError::Forbidden(complaint.to_owned()).into())
    } else if let Some((_, scheme)) = complaint.split_once("Bad device-uri scheme") {
        let scheme = scheme.trim_matches([' ', '"', '.']).to_owned();
        let remedy = match scheme.as_str() {
            "serial" | "parallel" => "install the cups-filters package",
            "bluetooth" => "install the bluez-cups package, or run `sudo rfcomm bind 0 ADDRESS` and give /dev/rfcomm0",
            "usb" | "socket" => "install the cups package",
            _ => "give a port such as /dev/ttyUSB0, a network printer's host, or a URI that `lpinfo -v` lists",
        };
        Err(QueueError::NoBackend { scheme, remedy }.into())
    } else {
        Err(QueueError::Admin { program, complaint: complaint.to_owned() }.into())
    }
}
