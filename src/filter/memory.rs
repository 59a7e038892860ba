//! What a queue's filters remember from one run to the next. CUPS starts a new filter for each file of a job, and for
//! each try. So what has printed, which drawers have opened and what is known of the printer are kept in small files in
//! CUPS's cache folder.

use std::{
    cell::Cell,
    env,
    fs::{self, File},
    hash::{DefaultHasher, Hash, Hasher},
    io::{self, ErrorKind},
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
    time::{Duration, SystemTime},
};

use log::warn;

use crate::{
    link::{Leftover, Place, Reputation},
    printer::connection,
};

/// Notes on so many jobs outlast any one of them, even where CUPS lets others pass a job that it will retry.
const KEPT_NOTES: usize = 200;

/// Stands while a job is being sent. If a job finds it, the last one was killed or lost its link.
const UNFINISHED: &str = "unfinished";
/// A line for each note: a job's UUID, the note's name and its value.
const NOTES: &str = "jobs";
/// One line: the device, and `answers`, `confirms`, or `mute` and the time in milliseconds.
const REPUTATION: &str = "printer";
/// What a till's job has left in the printer, and since when.
const LEFTOVER: &str = "leftover";
/// A till sends the rest of a command at once. After this long the printer may well have been switched off and on.
const LEFTOVER_LIFE: Duration = Duration::from_secs(600);

/// One queue's notes. Outside CUPS, whose folders are private to its filters, nothing is remembered.
pub struct Memory {
    /// The first is the one that lasts. The other stands in if that fails, but a restart of CUPS empties it.
    folders: Vec<PathBuf>,
    queue: String,
    /// Stands for a serial port, which several queues can share.
    port: Option<String>,
    has_warned: Cell<bool>,
    /// The place that `take_leftover` found, and since when the printer has stood there.
    taken: Cell<Option<(Place, Duration)>>,
}

impl Memory {
    /// The notes of the queue that the environment names. No file is touched yet.
    pub fn of_queue() -> Memory {
        let queue = env::var_os("PRINTER").filter(|_| env::var_os("CUPS_SERVERROOT").is_some());
        let folders = ["CUPS_CACHEDIR", "TMPDIR"].into_iter().filter_map(env::var_os).filter(|_| queue.is_some());
        Memory {
            folders: folders.map(PathBuf::from).collect(),
            queue: queue.unwrap_or_default().as_bytes().iter().take(100).map(|byte| format!("{byte:02x}")).collect(),
            port: connection::serial_port(&env::var("DEVICE_URI").unwrap_or_default()).map(digest),
            has_warned: Cell::new(false),
            taken: Cell::new(None),
        }
    }

    /// A file that all queues on this serial port share.
    pub fn port_file(&self, name: &str) -> Option<PathBuf> {
        Some(self.folders.first()?.join(format!("tillroll-{name}-port-{}", self.port.as_ref()?)))
    }

    /// Notes that a job is being sent. Returns true if an earlier job's note was still there, or if that cannot be
    /// known.
    pub fn note_unfinished(&self) -> bool {
        let Some(path) = self.unfinished() else { return false };
        let Err(cause) = File::create_new(path) else { return false };
        if cause.kind() != ErrorKind::AlreadyExists {
            self.warn(&cause);
        }
        true
    }

    /// Removes that note, so that the next job need not resync.
    pub fn note_finished(&self) {
        if let Some(path) = self.unfinished() {
            fs::remove_file(path).ok();
        }
    }

    fn unfinished(&self) -> Option<PathBuf> {
        self.port_file(UNFINISHED).or_else(|| self.paths(UNFINISHED).next())
    }

    /// What the last job left in the printer. The note is removed, as it would not hold after a job that is killed.
    pub fn take_leftover(&self) -> Leftover {
        let Some(path) = self.leftover() else { return Leftover::default() };
        let bytes = fs::read(&path).unwrap_or_default();
        let Ok((mut leftover, since)) = postcard::from_bytes::<(Leftover, Duration)>(&bytes) else {
            return Leftover::default();
        };
        fs::remove_file(path).ok();
        if now().abs_diff(since) > LEFTOVER_LIFE {
            leftover.abandon();
        } else {
            self.taken.set(Some((leftover.place.clone(), since)));
        }
        leftover
    }

    /// Keeps what this job has left in the printer, for the next job on this queue or on its serial port.
    pub fn note_leftover(&self, leftover: &Leftover) {
        let since = self.taken.take().filter(|(place, _)| *place == leftover.place).map_or_else(now, |(_, time)| time);
        if let Some(path) = self.leftover().filter(|_| *leftover != Leftover::default())
            && let Ok(bytes) = postcard::to_stdvec(&(leftover, since))
        {
            replace(&path, bytes).unwrap_or_else(|cause| self.warn(&cause));
        }
    }

    fn leftover(&self) -> Option<PathBuf> {
        self.port_file(LEFTOVER).or_else(|| self.paths(&format!("{LEFTOVER}-{}", device())).next())
    }

    /// What earlier jobs have found out about the printer. A queue that has been pointed at another device starts anew.
    pub fn reputation(&self) -> Reputation {
        let line = self.read(REPUTATION);
        match line.strip_prefix(&device()).unwrap_or_default().split_whitespace().collect::<Vec<_>>()[..] {
            ["answers"] => Reputation::Answers,
            ["confirms"] => Reputation::Confirms,
            ["mute", millis] => millis.parse().map_or(Reputation::Unknown, |millis| {
                // A clock that has been set back says nothing of how long ago it was.
                Reputation::Mute { ago: now().checked_sub(Duration::from_millis(millis)).unwrap_or(Duration::MAX) }
            }),
            _ => Reputation::Unknown,
        }
    }

    /// Keeps the printer's reputation for later jobs. A failure costs only a warning.
    pub fn note_reputation(&self, reputation: Reputation) {
        let words = match reputation {
            Reputation::Unknown => "unknown".to_owned(),
            Reputation::Answers => "answers".to_owned(),
            Reputation::Confirms => "confirms".to_owned(),
            Reputation::Mute { ago } => format!("mute {}", now().saturating_sub(ago).as_millis()),
        };
        self.write(REPUTATION, &format!("{} {words}\n", device())).ok();
    }

    /// The value of a job's note, if it has one of this name.
    pub fn recall(&self, job: &str, name: &str) -> Option<String> {
        let key = format!("{job} {name} ");
        self.read(NOTES).lines().find_map(|line| line.strip_prefix(&key)).map(str::to_owned)
    }

    /// Notes something that the job can do without. A full disk must not stop a receipt.
    pub fn note(&self, job: &str, name: &str, value: &str) {
        self.write(NOTES, &self.notes_with(job, name, value)).ok();
    }

    /// Notes something that must be found by every later try, or says why it cannot.
    pub fn note_for_good(&self, job: &str, name: &str, value: &str) -> io::Result<()> {
        // Notes that cannot be read may hold this one already.
        match self.paths(NOTES).next().map(fs::read_to_string) {
            None => Err(io::Error::other("CUPS names no cache folder")),
            Some(Err(cause)) if cause.kind() != ErrorKind::NotFound => Err(cause),
            Some(_) => self.write(NOTES, &self.notes_with(job, name, value)),
        }
    }

    fn notes_with(&self, job: &str, name: &str, value: &str) -> String {
        let (key, notes) = (format!("{job} {name} "), self.read(NOTES));
        let newest = format!("{key}{value}");
        let older = notes.lines().filter(|line| !line.starts_with(&key)).take(KEPT_NOTES);
        [newest.as_str()].into_iter().chain(older).collect::<Vec<_>>().join("\n")
    }

    fn paths(&self, name: &str) -> impl Iterator<Item = PathBuf> {
        self.folders.iter().map(move |folder| folder.join(format!("tillroll-{name}-{}", self.queue)))
    }

    /// A stand-in is there only while it is the newer.
    fn read(&self, name: &str) -> String {
        self.paths(name).filter_map(|path| fs::read_to_string(path).ok()).last().unwrap_or_default()
    }

    /// Fails unless the text went where it lasts.
    fn write(&self, name: &str, text: &str) -> io::Result<()> {
        let mut paths = self.paths(name);
        let Some(lasting) = paths.next() else { return Ok(()) };
        let written = replace(&lasting, text).inspect_err(|cause| self.warn(cause));
        if let Some(stand_in) = paths.next() {
            if written.is_ok() { fs::remove_file(stand_in) } else { replace(&stand_in, text) }.ok();
        }
        written
    }

    fn warn(&self, cause: &io::Error) {
        if let Some(folder) = self.folders.first()
            && !self.has_warned.replace(true)
        {
            warn!(
                "cannot keep notes in {}: {cause}; until that is mended no drawer opens, and copies may be repeated",
                folder.display()
            );
        }
    }
}

/// Stands for the queue's device URI, which can hold a password.
fn device() -> String {
    digest(env::var_os("DEVICE_URI"))
}

fn digest(value: impl Hash) -> String {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    format!("{:016x}", hasher.finish())
}

/// The time since 1970.
pub fn now() -> Duration {
    SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default()
}

/// Replaces a file in one step, so that a filter that is killed leaves either the old text or the new.
fn replace(path: &Path, text: impl AsRef<[u8]>) -> io::Result<()> {
    let draft = path.with_extension("new");
    fs::write(&draft, text).and_then(|()| fs::rename(&draft, path))
}
