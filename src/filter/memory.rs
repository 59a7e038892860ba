//! What a queue's filters remember from one run to the next. CUPS starts one for each file of a job, and for each try.

use std::{
    env,
    fs::{self, File},
    io::ErrorKind,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use log::debug;

/// Notes on so many jobs outlast any one of them, even where CUPS lets others pass a job that it will retry.
const KEPT_NOTES: usize = 200;

/// Outside CUPS, whose folders are private to its filters, nothing is remembered.
pub struct Memory {
    /// Stands while a job is being sent. If a job finds it, the last one was killed or lost its link.
    unfinished: Option<PathBuf>,
    /// A line for each note: a job's UUID, the note's name and its value.
    notes: Option<PathBuf>,
}

impl Memory {
    pub fn of_queue() -> Memory {
        let file = |folder: &str, name: &str| {
            env::var_os("CUPS_SERVERROOT")?;
            let queue: String =
                env::var_os("PRINTER")?.as_bytes().iter().take(100).map(|byte| format!("{byte:02x}")).collect();
            let folder = env::var_os(folder)
                .filter(|folder| rustix::fs::access(folder, rustix::fs::Access::WRITE_OK).is_ok())?;
            Some(Path::new(&folder).join(format!("tillroll-{name}-{queue}")))
        };
        // A restart of CUPS empties the temporary folder, and then runs the unfinished job again.
        let lasting = |name| file("CUPS_CACHEDIR", name).or_else(|| file("TMPDIR", name));
        Memory { unfinished: lasting("unfinished"), notes: lasting("jobs") }
    }

    /// Returns whether the mark was still there from an earlier job.
    pub fn mark_unfinished(&self) -> bool {
        let created = self.unfinished.as_ref().map(File::create_new);
        created.is_some_and(|created| created.is_err_and(|error| error.kind() == ErrorKind::AlreadyExists))
    }

    pub fn mark_finished(&self) {
        if let Some(path) = &self.unfinished {
            fs::remove_file(path).ok();
        }
    }

    pub fn recall(&self, job: &str, name: &str) -> Option<String> {
        let key = format!("{job} {name} ");
        self.lines().iter().find_map(|line| line.strip_prefix(&key)).map(str::to_owned)
    }

    /// A full disk must not stop a receipt, so a note that cannot be written is only logged.
    pub fn note(&self, job: &str, name: &str, value: &str) {
        let Some(path) = &self.notes else { return };
        let key = format!("{job} {name} ");
        let older = self.lines().into_iter().filter(|line| !line.starts_with(&key)).take(KEPT_NOTES);
        let lines: Vec<_> = [format!("{key}{value}")].into_iter().chain(older).collect();
        let draft = path.with_extension("new");
        if let Err(cause) = fs::write(&draft, lines.join("\n")).and_then(|()| fs::rename(&draft, path)) {
            debug!("cannot write {}: {cause}", path.display());
        }
    }

    fn lines(&self) -> Vec<String> {
        let text = self.notes.as_ref().and_then(|path| fs::read_to_string(path).ok()).unwrap_or_default();
        text.lines().map(str::to_owned).collect()
    }
}
