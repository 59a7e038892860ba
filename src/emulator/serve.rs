//! Connects an emulated device to a loopback port or a pty, so that CUPS's real backends can print to it. Bytes can be
//! held to a baud rate, as on a serial line.

use std::{
    fs::File,
    io::{ErrorKind, Read, Write},
    net::{Ipv4Addr, TcpListener},
    os::{fd::OwnedFd, unix::fs::PermissionsExt},
    time::{Duration, Instant},
};

use rustix::{
    event::PollFlags,
    fs::{Mode, OFlags},
    pty::{self, OpenptFlags},
    termios,
};

use super::device::Device;
use crate::{
    cancel,
    error::{During, Result},
};

const TICK: Duration = Duration::from_millis(3);

/// The device's end of a connection.
pub struct Wire {
    listener: Option<TcpListener>,
    stream: Option<File>,
    /// Held open, or the pty would hang up between jobs.
    _terminal: Option<OwnedFd>,
    baud: Option<usize>,
    /// When the last byte taken will have finished arriving.
    arrived: Instant,
    /// The device URI that a queue reaches the device by.
    pub uri: String,
    pub last_byte: Instant,
}

impl Wire {
    /// Listens on a TCP port of this computer only. Port 0 takes any free one.
    pub fn loopback(port: u16, baud: Option<usize>) -> Result<Wire> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port)).during(format_args!("listen on port {port}"))?;
        let address = listener.local_addr().during("listen")?;
        Ok(Wire::new(format!("socket://{address}"), baud, Some(listener), None, None))
    }

    /// Opens a pty that any user may write to, as a serial port. `soft_flow` puts XON/XOFF in its URI.
    pub fn pty(baud: Option<usize>, soft_flow: bool) -> Result<Wire> {
        let (controller, terminal, path) = open_pty().during("open a pty")?;
        let flow = if soft_flow { "soft" } else { "none" };
        let uri = format!("serial:{path}?baud={}+bits=8+parity=none+flow={flow}", baud.unwrap_or(115_200));
        Ok(Wire::new(uri, baud, None, Some(controller.into()), Some(terminal)))
    }

    fn new(
        uri: String,
        baud: Option<usize>,
        listener: Option<TcpListener>,
        stream: Option<File>,
        terminal: Option<OwnedFd>,
    ) -> Wire {
        Wire { listener, stream, _terminal: terminal, baud, arrived: Instant::now(), uri, last_byte: Instant::now() }
    }

    /// Moves bytes both ways for a moment.
    pub fn exchange(&mut self, device: &mut Device) -> Result<()> {
        device.work(Instant::now());
        if self.listener.is_some() && device.is_switched_off() {
            // A network printer takes its connection with it.
            self.stream = None;
            std::thread::sleep(TICK);
            return Ok(());
        }
        let replies = device.take_replies();
        let allowed = self.allowance().min(device.room());
        let Some(stream) = &mut self.stream else { return self.accept() };
        // Replies that nobody reads are lost, as on a real line.
        stream.write_all(&replies).ok();
        if allowed == 0 {
            std::thread::sleep(TICK);
        } else if cancel::is_ready(&*stream, PollFlags::IN, TICK) {
            let mut bytes = vec![0; allowed];
            match stream.read(&mut bytes) {
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted) => {}
                Ok(0) | Err(_) => self.stream = None,
                Ok(count) => {
                    self.last_byte = Instant::now();
                    self.arrived += self
                        .baud
                        .map_or(Duration::ZERO, |baud| Duration::from_secs_f64(count as f64 * 10.0 / baud as f64));
                    device.receive(&bytes[..count]);
                }
            }
        }
        Ok(())
    }

    /// The bytes that the line could have carried since the last.
    fn allowance(&mut self) -> usize {
        let Some(baud) = self.baud else { return 4096 };
        let byte_time = Duration::from_secs_f64(10.0 / baud as f64);
        self.arrived = self.arrived.max(Instant::now() - 3 * TICK - byte_time);
        (self.arrived.elapsed().div_duration_f64(byte_time) as usize).min(4096)
    }

    fn accept(&mut self) -> Result<()> {
        match &self.listener {
            Some(listener) if cancel::is_ready(listener, PollFlags::IN, TICK) => {
                let (stream, _) = listener.accept().during("accept a connection")?;
                stream.set_nonblocking(true).and_then(|()| stream.set_nodelay(true)).during("accept a connection")?;
                self.stream = Some(OwnedFd::from(stream).into());
            }
            Some(_) => {}
            None => return Err(std::io::Error::from(ErrorKind::BrokenPipe)).during("read the pty"),
        }
        Ok(())
    }
}

/// Opens a raw pty, and returns its controlling end, its terminal and the terminal's path.
fn open_pty() -> std::io::Result<(OwnedFd, OwnedFd, String)> {
    let controller = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY)?;
    pty::unlockpt(&controller)?;
    let path = pty::ptsname(&controller, Vec::new())?.to_string_lossy().into_owned();
    let terminal = rustix::fs::open(&path, OFlags::RDWR | OFlags::NOCTTY, Mode::empty())?;
    let mut modes = termios::tcgetattr(&terminal)?;
    modes.make_raw();
    termios::tcsetattr(&terminal, termios::OptionalActions::Now, &modes)?;
    // A backend may run as another user.
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o666))?;
    rustix::fs::fcntl_setfl(&controller, OFlags::NONBLOCK)?;
    Ok((controller, terminal, path))
}
