//! A model of CUPS's serial, socket and USB backends, taken from their source. It moves bytes from the filter's pipe to
//! the emulated printer, and replies back, with each backend's buffers and delays.

use std::{collections::VecDeque, time::Duration};

use super::scenario::Route;
use crate::emulator::device::{Device, Flow};

/// As `cups::channel` sets it.
const PIPE_BYTES: usize = 8192;
const USB_TRANSFER: usize = 8192;
/// What TCP takes without the printer having read any of it.
const SOCKET_BYTES: usize = 65_536;
/// The USB backend sleeps this long after a read that found nothing.
const USB_READ_PAUSE: Duration = Duration::from_millis(250);
const XON: u8 = 0x11;
const XOFF: u8 = 0x13;

/// What is wrong with the connection at present.
#[derive(Clone, Copy, Default)]
pub struct LineFaults {
    pub loses_replies: bool,
    pub delays_replies: bool,
    pub is_stalled: bool,
    /// On a serial line without a handshake, where the bytes go on leaving.
    pub is_unplugged: bool,
    /// Another queue's backend reads the serial port.
    pub is_shared: bool,
}

/// A backend, with the bytes that are on their way through it.
pub struct Backend {
    route: Route,
    flow: Flow,
    pub pipe: VecDeque<u8>,
    /// Taken from the pipe, and not yet at the printer.
    sending: VecDeque<u8>,
    /// Whether a serial write has begun. DSR is looked at only before each.
    is_writing: bool,
    /// The part of a byte that a serial line has carried.
    carried: f64,
    has_xoff: bool,
    /// Replies that the backend has not read, and those that the filter has not.
    unread: Vec<u8>,
    pub back_channel: Vec<u8>,
    next_read: Duration,
    life: Life,
    pub has_been_full: bool,
    /// What has gone down a cable that was out.
    pub spilled: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Life {
    Stopped,
    /// The USB and socket backends wait for the printer to be on.
    Connecting,
    Connected,
    /// The connection is gone, which the backend finds out when it next writes.
    Dropped,
    Failed,
}

impl Backend {
    /// A backend that has not been started.
    pub fn new(route: Route, flow: Flow) -> Backend {
        let (pipe, sending, unread, back_channel) = Default::default();
        let (next_read, life) = (Duration::ZERO, Life::Stopped);
        Backend {
            route,
            flow,
            pipe,
            sending,
            is_writing: false,
            carried: 0.0,
            has_xoff: false,
            unread,
            back_channel,
            next_read,
            life,
            has_been_full: false,
            spilled: Vec::new(),
        }
    }

    /// Starts it for a try. Only a serial one is connected at once.
    pub fn start(&mut self) {
        self.life = if self.is_serial() { Life::Connected } else { Life::Connecting };
    }

    /// Ends it, and loses all that it held. An XOFF stays in force.
    pub fn stop(&mut self) {
        *self = Backend { has_xoff: self.has_xoff, ..Backend::new(self.route, self.flow) };
    }

    /// Breaks the connection, and loses what was on its way.
    pub fn drop_connection(&mut self) {
        if self.life == Life::Connected {
            self.life = Life::Dropped;
            self.sending.clear();
            self.unread.clear();
        }
    }

    /// Whether it drives a serial line.
    pub fn is_serial(&self) -> bool {
        matches!(self.route, Route::Serial { .. })
    }

    /// The USB backend serves the side channel once it has found the printer.
    pub fn says_one_way(&self) -> bool {
        self.route == Route::OneWay && self.life == Life::Connected
    }

    /// Whether it has tried to write after its connection was dropped.
    pub fn has_failed(&self) -> bool {
        self.life == Life::Failed
    }

    /// Whether all that the filter wrote has left it.
    pub fn is_empty(&self) -> bool {
        self.pipe.is_empty() && self.sending.is_empty()
    }

    /// Puts as many of `bytes` in the pipe as fit, and returns how many.
    pub fn write(&mut self, bytes: &[u8]) -> usize {
        let count = bytes.len().min(PIPE_BYTES - self.pipe.len());
        self.pipe.extend(&bytes[..count]);
        self.has_been_full |= count == 0;
        count
    }

    /// Moves bytes both ways for `time`, which ends `now`. Returns whether any went to the printer.
    pub fn work(&mut self, device: &mut Device, faults: LineFaults, time: Duration, now: Duration) -> bool {
        match self.life {
            Life::Connecting if device.is_on() => self.life = Life::Connected,
            Life::Dropped if !self.pipe.is_empty() => self.life = Life::Failed,
            _ => {}
        }
        let received = device.bytes_received;
        match self.route {
            _ if self.life != Life::Connected || faults.is_stalled => {}
            Route::Serial { baud } => self.send_serial(device, baud, time, faults.is_unplugged),
            Route::Socket => self.send_freely(device, SOCKET_BYTES),
            Route::Usb | Route::OneWay => self.send_freely(device, USB_TRANSFER),
        }
        self.read(device, faults, now);
        device.bytes_received > received
    }

    fn take(&mut self, bytes: usize) {
        self.sending.extend(self.pipe.drain(..bytes.min(self.pipe.len())));
    }

    fn deliver(&mut self, device: &mut Device, bytes: usize) -> usize {
        let bytes: Vec<_> = self.sending.drain(..bytes.min(self.sending.len())).collect();
        device.receive(&bytes);
        bytes.len()
    }

    /// A tenth of a second's bytes at a time, each drained before anything else is done.
    fn send_serial(&mut self, device: &mut Device, baud: usize, time: Duration, is_unplugged: bool) {
        self.carried = self.carried.fract() + time.as_secs_f64() * baud as f64 / 10.0;
        while self.carried >= 1.0 && !self.is_empty() {
            if self.sending.is_empty() {
                self.take(baud / 100);
                self.is_writing = false;
            }
            self.is_writing |= self.flow != Flow::Dtr || device.room() >= self.sending.len();
            let room = if self.flow == Flow::XonXoff { device.room() } else { usize::MAX };
            if !self.is_writing || self.has_xoff || room == 0 {
                break;
            } else if is_unplugged {
                self.carried -= 1.0;
                self.spilled.extend(self.sending.pop_front());
                continue;
            }
            self.carried -= self.deliver(device, room.min(self.carried as usize)) as f64;
        }
    }

    fn send_freely(&mut self, device: &mut Device, held: usize) {
        if self.sending.is_empty() || self.route == Route::Socket {
            self.take(held - self.sending.len());
        }
        self.deliver(device, device.room());
    }

    fn read(&mut self, device: &mut Device, faults: LineFaults, now: Duration) {
        // Over USB, replies wait in the printer until someone reads them, even the next job.
        if self.route == Route::Usb && (self.life != Life::Connected || now < self.next_read) {
            return;
        }
        let mut replies = device.take_replies();
        if self.flow == Flow::XonXoff {
            let had_xoff = self.has_xoff;
            self.has_xoff =
                replies.iter().rfind(|byte| [XON, XOFF].contains(byte)).map_or(self.has_xoff, |&last| last == XOFF);
            // An XOFF is lost with the cable. An XON is not, or nothing would ever go on.
            self.has_xoff &= had_xoff || !faults.is_unplugged;
            replies.retain(|byte| ![XON, XOFF].contains(byte));
        }
        if replies.is_empty() {
            self.next_read = now + USB_READ_PAUSE;
        }
        let are_lost = faults.loses_replies || faults.is_unplugged || self.is_serial() && faults.is_shared;
        if self.life == Life::Connected && self.route != Route::OneWay && !are_lost {
            self.unread.extend(replies);
        }
        let is_held = self.is_serial() && !self.sending.is_empty() && (self.has_xoff || !self.is_writing);
        if !is_held && !faults.delays_replies && !faults.is_stalled {
            self.back_channel.append(&mut self.unread);
        }
    }
}
