//! A filter's way to the backend and back: standard output, and CUPS's back channel.

use std::{mem::MaybeUninit, os::fd::BorrowedFd, time::Duration};

use rustix::{event::PollFlags, io::Errno, stdio::stdout};

use super::ffi;
use crate::{
    cancel,
    error::{Error, Result},
    link::Port,
};

const BACK_CHANNEL: libc::c_int = 3;
/// A pipe that polls as writable takes this much without blocking.
const PIPE_BYTES: usize = 4096;

pub struct Backend {
    is_under_cups: bool,
    has_back_channel: bool,
}

impl Backend {
    /// Call before opening any file: outside CUPS, the first file opened would take the back channel's number.
    pub fn connect() -> Backend {
        let mut status = MaybeUninit::<libc::stat>::uninit();
        // SAFETY: fstat accepts any number, and fills in `status` when it succeeds.
        let kind = unsafe {
            (libc::fstat(BACK_CHANNEL, status.as_mut_ptr()) == 0).then(|| status.assume_init().st_mode & libc::S_IFMT)
        };
        let has_back_channel = matches!(kind, Some(libc::S_IFIFO | libc::S_IFSOCK));
        if has_back_channel {
            // What waits in the pipe cannot be cancelled, and the default holds half a minute of serial data.
            rustix::pipe::fcntl_setpipe_size(stdout(), 2 * PIPE_BYTES).ok();
        }
        Backend { is_under_cups: has_back_channel, has_back_channel }
    }
}

impl Port for Backend {
    fn write(&mut self, bytes: &[u8], wait: Duration) -> Result<usize> {
        if !cancel::is_ready(stdout(), PollFlags::OUT, wait) {
            return Ok(0);
        }
        match rustix::io::write(stdout(), &bytes[..bytes.len().min(PIPE_BYTES)]) {
            Err(Errno::INTR | Errno::AGAIN) => Ok(0),
            written => written.map_err(|cause| Error::Link(cause.into())),
        }
    }

    fn backlog(&self) -> usize {
        let waiting = if self.is_under_cups { rustix::io::ioctl_fionread(stdout()).unwrap_or(0) } else { 0 };
        // With no event asked for, only a closed pipe is ready.
        if waiting == 0 || cancel::is_ready(stdout(), PollFlags::empty(), Duration::ZERO) {
            0
        } else {
            waiting as usize
        }
    }

    fn read(&mut self, wait: Duration) -> Option<Vec<u8>> {
        if !self.has_back_channel {
            return None;
        }
        // libcups reads even when its wait has run out, which hangs on a channel that blocks.
        // SAFETY: `connect` found it open, and nothing closes it.
        if !cancel::is_ready(unsafe { BorrowedFd::borrow_raw(BACK_CHANNEL) }, PollFlags::IN, wait) {
            return Some(Vec::new());
        }
        let mut bytes = vec![0u8; 1024];
        // SAFETY: libcups writes at most `len` bytes.
        let count = unsafe { ffi::cupsBackChannelRead(bytes.as_mut_ptr().cast(), bytes.len(), 0.0) };
        // Finding nothing is -1, and 0 means that the backend has closed the channel.
        self.has_back_channel = count != 0;
        bytes.truncate(count.try_into().unwrap_or(0));
        self.has_back_channel.then_some(bytes)
    }
}
