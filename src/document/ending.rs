//! Takes a renderer's exit status, messages and peak memory, and gives the error that explains a failure. A renderer is
//! Ghostscript, Poppler or our own PDF reader. Each fails in much the same way for a full disk, a memory limit or a
//! crash as for a damaged file, and the user must be told the true cause.

use std::{io, os::unix::process::ExitStatusExt, process::ExitStatus};

use rustix::process::Resource;
use signal_hook::{consts::signal::*, low_level::signal_name};

use crate::{
    cups::child::{NOT_STARTED, PANICKED, allowance},
    error::{DocumentError, Error},
    limits::{self, RENDERER_BYTES},
};

/// Address space that a program takes without holding it in memory: its libraries, stack and untouched heap.
/// Ghostscript has about 30 MiB of it when it starts.
const UNHELD_BYTES: u64 = 128 << 20;
/// How the C library, its loader, GNU programs, Poppler, C++ and Rust say that memory has run out.
const NO_MEMORY: [&str; 6] = [
    "memory exhausted",
    "Cannot allocate memory",
    "failed to map segment",
    "Out of memory",
    "bad_alloc",
    "memory allocation of",
];
/// The C library's words for failures that no document causes.
const SYSTEM_FAILURES: [&str; 4] =
    ["No space left on device", "Disk quota exceeded", "Input/output error", "Too many open files"];
/// The exit codes of a loader or a shell that could not run the program.
const NOT_RUN: [i32; 2] = [NOT_STARTED, 127];

/// What is known of a program that has ended.
pub struct Ending {
    pub program: String,
    pub status: ExitStatus,
    /// The start of its standard error, in the C locale.
    pub messages: String,
    /// The most memory that it held.
    pub peak_bytes: u64,
}

impl Ending {
    /// Why a program failed or complained, if a limit, the system or a crash is the cause. Ask before blaming damage.
    pub fn cause(&self) -> Option<Error> {
        let says = |words: &&str| self.messages.contains(words);
        let signal = self.status.signal();
        let name = signal.and_then(signal_name).unwrap_or("a signal");
        let has_crashed = matches!(signal, Some(SIGSEGV | SIGBUS | SIGABRT | SIGILL | SIGFPE | SIGTRAP));
        // Short of memory, a program may crash or say anything at all, so what it held is the better witness.
        let was_full = self.peak_bytes + UNHELD_BYTES >= allowance(Resource::As, RENDERER_BYTES);
        if signal == Some(SIGKILL) {
            Some(self.system_failure("was killed, as happens when the computer runs out of memory"))
        } else if signal == Some(SIGXCPU) {
            Some(self.system_failure("ran out of the processor time that this system allows it"))
        } else if signal == Some(SIGXFSZ) || says(&"File too large") {
            Some(self.out_of(Resource::Fsize, "room for a file", "a file that is written to draw the document"))
        } else if signal.is_some() && !has_crashed {
            Some(self.system_failure(&format!("was stopped by {name}")))
        } else if was_full || NO_MEMORY.iter().any(says) {
            Some(self.out_of_memory())
        } else if let Some(failure) = SYSTEM_FAILURES.into_iter().find(says) {
            Some(self.system_failure(&format!("failed: {failure}")))
        } else if self.status.code().is_some_and(|code| NOT_RUN.contains(&code)) {
            Some(self.not_started())
        } else if self.status.code() == Some(PANICKED) {
            Some(DocumentError::Crashed { program: self.program.clone(), signal: "a panic" }.into())
        } else {
            has_crashed.then(|| DocumentError::Crashed { program: self.program.clone(), signal: name }.into())
        }
    }

    /// The error for a program that has said, in words of its own, that it ran out of memory.
    pub fn out_of_memory(&self) -> Error {
        self.out_of(Resource::As, "memory", "drawing the document")
    }

    /// The error for a program that failed before it came to the document. It quotes the first message.
    pub fn not_started(&self) -> Error {
        let first = self.messages.lines().map(|line| line.trim_matches([' ', '*'])).find(|line| !line.is_empty());
        self.system_failure(&format!("could not start: {}", first.unwrap_or(&self.status.to_string())))
    }

    /// The error for a program that could not open a file which Tillroll itself can read.
    pub fn kept_from_file(&self) -> Error {
        self.system_failure("could not open the file: look for a denial by AppArmor or SELinux in the system's log")
    }

    /// The document is at fault only if it had all that Tillroll allows.
    fn out_of(&self, resource: Resource, lacking: &str, costly: &'static str) -> Error {
        match allowance(resource, RENDERER_BYTES) {
            RENDERER_BYTES => limits::too_costly(costly, RENDERER_BYTES),
            less => {
                self.system_failure(&format!("ran out of {lacking}, which this system limits to {} MiB", less >> 20))
            }
        }
    }

    fn system_failure(&self, what: &str) -> Error {
        let cause = io::Error::other(format!("{} {what}", self.program));
        Error::System { action: "draw the document".into(), cause }
    }
}
