//! Starts the child processes that read untrusted files, and collects them. Each child has limits on its memory and
//! files, and dies with its parent. The kernel enforces these, so they hold even if the filter is killed.

use std::{
    fs::File,
    io::{self, PipeWriter, Write},
    os::{
        fd::FromRawFd,
        unix::process::{CommandExt, ExitStatusExt},
    },
    panic::{self, AssertUnwindSafe},
    process::{Command, ExitStatus},
};

use rustix::process::{self, Pid, Resource, Rlimit, Signal};

/// The exit code of a forked child that has panicked, which is also that of a Rust program.
pub const PANICKED: i32 = 101;
/// The exit code of a child that could not be confined, which is also a shell's for a program that it cannot run.
pub const NOT_STARTED: i32 = 126;
/// On a kernel that cannot close a range of files, those up to this number are closed one by one.
const MOST_FILES: libc::c_int = 1024;

/// Makes the program die with this thread, and keeps its memory and each file that it writes under `bytes`. It
/// inherits no file but the standard three, so it cannot reach the backend's channels.
pub fn confine(command: &mut Command, bytes: u64) {
    let parent = process::getpid();
    // SAFETY: between fork and exec the closure only makes system calls. It neither allocates nor locks.
    unsafe {
        command.pre_exec(move || {
            // They cannot be closed yet: one of them reports a failure to start.
            if libc::syscall(libc::SYS_close_range, 3, libc::c_uint::MAX, libc::CLOSE_RANGE_CLOEXEC) != 0 {
                (3..MOST_FILES).for_each(|file| _ = libc::fcntl(file, libc::F_SETFD, libc::FD_CLOEXEC));
            }
            confine_self(parent, bytes)
        })
    };
}

/// Only soft limits are lowered, which the kernel enforces just the same. Fedora's SELinux policy denies a filter any
/// change to a hard limit. The child sets its own, since even a soft limit of another process needs that permission.
fn confine_self(parent: Pid, bytes: u64) -> io::Result<()> {
    process::set_parent_process_death_signal(Some(Signal::KILL))?;
    if process::getppid() != Some(parent) {
        return Err(rustix::io::Errno::SRCH.into());
    }
    // Rust aborts when memory runs out, and the core would be as large as the limit.
    for (resource, bytes) in [(Resource::As, bytes), (Resource::Fsize, bytes), (Resource::Core, 0)] {
        let current = Some(allowance(resource, bytes));
        process::setrlimit(resource, Rlimit { current, ..process::getrlimit(resource) })?;
    }
    Ok(())
}

/// Runs `work` in a copy of this process, confined as a program is. The copy keeps no open file but the two pipes, so
/// it can reach neither the printer nor the scheduler. It is given `output`, and `errors` is its standard error.
///
/// Starting the program again would cost a fifth of a receipt's time. This is for programs of one thread, as the
/// filters and `preview` are: a lock that another thread held would stay locked in the copy.
pub fn fork(
    bytes: u64,
    output: PipeWriter,
    errors: PipeWriter,
    work: impl FnOnce(&mut File) -> io::Result<()>,
) -> io::Result<Pid> {
    let parent = process::getpid();
    // SAFETY: the copy never returns from here, so nothing that the two processes share is dropped twice.
    match unsafe { libc::fork() } {
        -1 => return Err(io::Error::last_os_error()),
        0 => {}
        child => return Ok(Pid::from_raw(child).expect("a child's ID is not zero")),
    }
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
        rustix::stdio::dup2_stderr(&errors)?;
        rustix::stdio::dup2_stdout(&output)?;
        rustix::stdio::dup2_stdin(&output)?;
        // SAFETY: the files' owners are the parent's, and are never used or dropped here. Number 1 is open, and from
        // now on nothing else uses it.
        let mut output = unsafe {
            libc::signal(libc::SIGTERM, libc::SIG_DFL);
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            if libc::syscall(libc::SYS_close_range, 3, libc::c_uint::MAX, 0) != 0 {
                (3..MOST_FILES).for_each(|file| _ = libc::close(file));
            }
            File::from_raw_fd(libc::STDOUT_FILENO)
        };
        confine_self(parent, bytes).map(|()| work(&mut output))
    }));
    let code = match outcome {
        Ok(Ok(Ok(()))) => 0,
        Ok(Ok(Err(_))) => 1,
        Ok(Err(cause)) => {
            writeln!(io::stderr(), "{cause}").ok();
            NOT_STARTED
        }
        Err(_) => PANICKED,
    };
    // SAFETY: it ends the process, and runs none of the parent's handlers.
    unsafe { libc::_exit(code) }
}

/// What a program that is confined to `bytes` really gets, as this one may itself have less.
pub fn allowance(resource: Resource, bytes: u64) -> u64 {
    process::getrlimit(resource).current.map_or(bytes, |current| current.min(bytes))
}

/// If the child has ended, its status and the most bytes of memory that it held. Its ID may then be another's.
pub fn reap(child: Pid) -> io::Result<Option<(ExitStatus, u64)>> {
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, and both pointers outlive the call.
    let (ended, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child.as_raw_pid(), &mut status, libc::WNOHANG, &mut usage), usage)
    };
    match ended {
        -1 => Err(io::Error::last_os_error()),
        0 => Ok(None),
        _ => Ok(Some((ExitStatus::from_raw(status), (usage.ru_maxrss as u64) << 10))),
    }
}
