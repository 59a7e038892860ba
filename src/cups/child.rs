//! Bounds on a program that a filter starts, which only the kernel can keep once the filter is gone.

use std::{os::unix::process::CommandExt, process::Command};

use rustix::process::{self, Resource, Rlimit, Signal};

/// Makes the program die with this thread, and keeps its memory and each file that it writes under `bytes`.
pub fn confine(command: &mut Command, bytes: u64) {
    let parent = process::getpid();
    let limit_child = move || {
        process::set_parent_process_death_signal(Some(Signal::KILL))?;
        if process::getppid() != Some(parent) {
            return Err(rustix::io::Errno::SRCH.into());
        }
        for resource in [Resource::As, Resource::Fsize] {
            let limit = Some(process::getrlimit(resource).current.map_or(bytes, |current| current.min(bytes)));
            process::setrlimit(resource, Rlimit { current: limit, maximum: limit })?;
        }
        Ok(())
    };
    // SAFETY: between fork and exec the closure only makes system calls. It neither allocates nor locks.
    unsafe { command.pre_exec(limit_child) };
}
