//! Finds the name that this program was started by. One file is installed for all four programs, and that name says
//! which to run.

use std::path::PathBuf;

use super::owned_string;

/// The path that was given to `exec`, with no link followed. CUPS puts the queue's name in the first argument.
pub fn path() -> Option<PathBuf> {
    // SAFETY: the result is null, or a string that the kernel left on the stack for the life of the process.
    unsafe { owned_string(libc::getauxval(libc::AT_EXECFN) as *const _) }.map(PathBuf::from)
}
