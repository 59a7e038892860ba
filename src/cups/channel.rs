//! The link's real port. Bytes go to the backend on standard output, and the printer's replies come in on CUPS's back
//! channel. The side channel says whether the backend can hear the printer at all.

use std::{
    fs::File,
    mem::MaybeUninit,
    os::fd::BorrowedFd,
    ptr,
    time::{Duration, Instant},
};

use rustix::{
    event::{PollFd, PollFlags, Timespec},
    io::Errno,
    stdio::stdout,
};

use super::ffi;
use crate::{
    cancel,
    error::{Error, Result},
    link::Port,
};

const BACK_CHANNEL: libc::c_int = 3;
const SIDE_CHANNEL: libc::c_int = 4;
/// A pipe that polls as writable takes this much without blocking.
const PIPE_BYTES: usize = 4096;

/// The filter's end of its channels to the backend.
pub struct Backend {
    is_under_cups: bool,
    has_back_channel: bool,
    side: Side,
}

/// How far the side channel has got with the question of whether the link is two-way.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Side {
    Unasked,
    /// Nothing waits for the answer, as a backend gives none until it has found the printer, and some never do.
    Asked,
    /// It has answered, the printer has, or there is no such channel.
    Done,
}

/// How a backend has ended that was given nothing to send.
pub struct Ending {
    pub has_ended: bool,
    pub has_taken_replies: bool,
}

impl Backend {
    /// Finds which channels are open. Call before opening any file: outside CUPS, the first file opened would take the
    /// back channel's number.
    pub fn connect() -> Backend {
        let has_back_channel = matches!(file_type(BACK_CHANNEL), Some(libc::S_IFIFO | libc::S_IFSOCK));
        let side = if has_back_channel && file_type(SIDE_CHANNEL) == Some(libc::S_IFSOCK) {
            Side::Unasked
        } else {
            Side::Done
        };
        if has_back_channel {
            // What waits in the pipe cannot be cancelled, and the default holds half a minute of serial data.
            rustix::pipe::fcntl_setpipe_size(stdout(), 2 * PIPE_BYTES).ok();
        }
        Backend { is_under_cups: has_back_channel, has_back_channel, side }
    }

    /// Waits for the backend's first word, which it gives only once it has opened the printer's port.
    pub fn wait_until_started(&mut self, longest: Duration) {
        let deadline = Instant::now() + longest;
        self.ask_if_two_way();
        while self.side == Side::Asked && Instant::now() < deadline {
            self.poll(cancel::PATIENCE);
        }
    }

    /// Ends this filter's output, and with it the backend if this is the job's last file.
    pub fn hang_up(&mut self) {
        if let Ok(nowhere) = File::options().write(true).open("/dev/null") {
            rustix::stdio::dup2_stdout(nowhere).ok();
        }
    }

    /// Waits up to `longest` for the backend to end, and drops any replies that it passes on. Call after `hang_up`.
    pub fn wait_until_ended(&mut self, longest: Duration) -> Ending {
        let (deadline, mut has_taken_replies) = (Instant::now() + longest, false);
        // From here on only the back channel's end counts.
        (self.side, self.has_back_channel) = (Side::Done, self.is_under_cups);
        loop {
            let left = deadline.saturating_duration_since(Instant::now());
            let Some(bytes) = self.read(left) else { return Ending { has_ended: true, has_taken_replies } };
            has_taken_replies |= !bytes.is_empty();
            if left.is_zero() {
                return Ending { has_ended: false, has_taken_replies };
            }
        }
    }

    /// Waits for either channel, and returns whether the back channel is ready.
    fn poll(&mut self, wait: Duration) -> bool {
        let open = if self.side == Side::Asked { &[BACK_CHANNEL, SIDE_CHANNEL][..] } else { &[BACK_CHANNEL] };
        // SAFETY: `connect` found them open, and nothing closes them.
        let borrow = |&channel| PollFd::from_borrowed_fd(unsafe { BorrowedFd::borrow_raw(channel) }, PollFlags::IN);
        let mut channels: Vec<_> = open.iter().map(borrow).collect();
        // An interrupted wait is simply a short one.
        rustix::event::poll(&mut channels, Timespec::try_from(wait).ok().as_ref()).ok();
        let [has_reply, has_word] = [0, 1].map(|index| channels.get(index).is_some_and(|it| !it.revents().is_empty()));
        if has_reply || has_word {
            self.side = Side::Done;
            self.has_back_channel = has_reply || !says_one_way();
        }
        has_reply
    }
}

fn file_type(descriptor: libc::c_int) -> Option<libc::mode_t> {
    let mut status = MaybeUninit::<libc::stat>::uninit();
    // SAFETY: fstat accepts any number, and fills in `status` when it succeeds.
    unsafe { (libc::fstat(descriptor, status.as_mut_ptr()) == 0).then(|| status.assume_init().st_mode & libc::S_IFMT) }
}

/// Reads the side channel's next message.
fn says_one_way() -> bool {
    let (mut command, mut status, mut is_two_way, mut length) = (0, 0, 1, 1);
    // SAFETY: libcups writes at most `length` bytes of data.
    let outcome = unsafe { ffi::cupsSideChannelRead(&mut command, &mut status, &mut is_two_way, &mut length, 0.0) };
    (outcome, command, status, length, is_two_way) == (0, ffi::CUPS_SC_CMD_GET_BIDI, ffi::CUPS_SC_STATUS_OK, 1, 0)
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

    fn ask_if_two_way(&mut self) {
        if self.side == Side::Unasked {
            // SAFETY: the message has no data.
            let outcome = unsafe {
                ffi::cupsSideChannelWrite(ffi::CUPS_SC_CMD_GET_BIDI, ffi::CUPS_SC_STATUS_NONE, ptr::null(), 0, 0.0)
            };
            self.side = if outcome == 0 { Side::Asked } else { Side::Done };
        }
    }

    fn is_asking_if_two_way(&self) -> bool {
        self.side == Side::Asked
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
        if !self.poll(wait) {
            return self.has_back_channel.then(Vec::new);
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
