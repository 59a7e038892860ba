//! The printer around the [`Machine`]: a finite buffer, paper that takes time, sensors, and replies. Bytes and troubles
//! go in, and replies and news of what has printed come out. It has no clock of its own, so that a simulation can give
//! it one.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use super::{
    Event, Fault, Machine, Profile, Quirk,
    profile::Family,
    realtime::{RealTime, Scanner, Sensors},
};
use crate::bitmap::Bitmap;

const XON: u8 = 0x11;
const XOFF: u8 = 0x13;
/// Room kept for what is already on the wire when the printer says stop.
const HEADROOM: usize = 64;
/// From switching on, or a reset, until the printer takes data.
pub const BOOT: Duration = Duration::from_secs(2);
const CHATTER_INTERVAL: Duration = Duration::from_millis(40);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Flow {
    /// Stops taking bytes when full, as USB and TCP do
    Hardware,
    /// Also stops taking them during a fault and while it is off, as DTR/DSR does
    Dtr,
    /// Sends XOFF when full and during a fault, and XON afterwards
    XonXoff,
    /// Takes every byte, and loses those it has no room for
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Manner {
    /// Answers what it is asked
    Normal,
    /// Never sends a byte
    Mute,
    /// Also sends flow control, names and status that nobody asked for
    Chatty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Trouble {
    PaperLow,
    PaperOut,
    CoverOpen,
    CutterJam,
    Overheat,
    /// Only switching off and on ends it, on a real printer.
    Fatal,
    PowerOff,
}

/// Trouble that starts when so many rows have been fed, and may end by itself.
#[derive(Clone, Copy, Debug)]
pub struct Script {
    pub trouble: Trouble,
    pub row: usize,
    pub lasts: Option<Duration>,
}

/// How a device takes its bytes and answers, and what will go wrong with it.
#[derive(Clone, Debug)]
pub struct Behaviour {
    /// The size of the receive buffer, in bytes.
    pub buffer: usize,
    /// `None` if printing takes no time.
    pub rows_a_second: Option<usize>,
    pub flow: Flow,
    pub manner: Manner,
    pub scripts: Vec<Script>,
}

/// What someone standing beside the printer would notice.
pub enum News {
    /// Paper that has come off, with the number of bytes obeyed since the last receipt.
    Receipt(Bitmap, usize),
    Drawer {
        number: u8,
        milliseconds: usize,
    },
    Beep,
    /// A trouble has begun, or has ended.
    Trouble(Trouble, bool),
    /// Bytes were refused or lost. The offset counts all that the device has received.
    Error(Fault),
}

/// Stands before the machine, to give it only some of the bytes and print the others in its place.
pub trait Interpreter {
    /// Takes the next byte of the buffer. An error says why it was refused.
    fn print(&mut self, byte: u8, machine: &mut Machine, replies: &mut Vec<u8>) -> Result<(), String>;

    /// Forgets what a power cycle loses.
    fn restart(&mut self);
}

/// A whole emulated printer, as its port sees it.
pub struct Device {
    /// Without one, the machine gets every byte.
    pub interpreter: Option<Box<dyn Interpreter>>,
    profile: Profile,
    behaviour: Behaviour,
    machine: Machine,
    scanner: Scanner,
    buffer: VecDeque<u8>,
    sensors: Sensors,
    /// What its replies say. An iTherm's stand still in a serious error (guide p.178).
    told: Sensors,
    power: Power,
    now: Instant,
    endings: Vec<(Instant, Trouble)>,
    busy_until: Instant,
    reports_changes: bool,
    /// A Star's count of ETBs.
    checkpoints: u8,
    /// An iTherm's flag, which stays set from power-on until ENQ 11 asks for it.
    is_power_cycled: bool,
    has_sent_xoff: bool,
    is_losing_bytes: bool,
    next_chatter: (Instant, usize),
    replies: Vec<u8>,
    bytes_obeyed: usize,
    /// Every byte that has arrived, kept or not.
    pub bytes_received: usize,
    pub news: Vec<News>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Power {
    Off,
    BootingUntil(Instant),
    On,
}

impl Device {
    /// A printer that is on, well and empty.
    pub fn new(profile: &Profile, behaviour: Behaviour, now: Instant) -> Device {
        Device {
            interpreter: None,
            profile: profile.clone(),
            behaviour,
            machine: Machine::new(profile.clone()),
            scanner: Scanner::new(profile.family),
            buffer: VecDeque::new(),
            sensors: Sensors::default(),
            told: Sensors::default(),
            power: Power::On,
            now,
            endings: Vec::new(),
            busy_until: now,
            reports_changes: false,
            checkpoints: 0,
            is_power_cycled: true,
            has_sent_xoff: false,
            is_losing_bytes: false,
            next_chatter: (now, 0),
            replies: Vec::new(),
            bytes_obeyed: 0,
            bytes_received: 0,
            news: Vec::new(),
        }
    }

    /// How many bytes the link may deliver now.
    pub fn room(&self) -> usize {
        match self.behaviour.flow {
            Flow::None => usize::MAX,
            Flow::Dtr if self.power != Power::On || self.sensors.offline() => 0,
            _ => self.behaviour.buffer - self.buffer.len(),
        }
    }

    /// Whether the power is off. A printer that is starting up is not off.
    pub fn is_switched_off(&self) -> bool {
        self.power == Power::Off
    }

    /// Whether the printer is on and well, with nothing left to print.
    pub fn is_idle(&self) -> bool {
        self.power == Power::On && self.buffer.is_empty() && !self.sensors.offline()
    }

    /// Whether it waits for the rest of a command.
    #[cfg(test)]
    pub fn is_inside_command(&self) -> bool {
        self.machine.is_inside_command()
    }

    /// Takes bytes from the port. Real-time commands are obeyed at once, and bytes that do not fit the buffer are lost.
    pub fn receive(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            // In its Epson emulation an iTherm knows no inquiries.
            let is_listening = self.machine.is_heeding || self.profile.family != Family::Itherm;
            if let Some((command, _)) = self.scanner.push(byte).filter(|_| self.power == Power::On && is_listening) {
                self.obey_at_once(command);
            }
            if self.buffer.len() == self.behaviour.buffer || !is_listening {
                self.work(self.now);
            }
            let is_full = self.buffer.len() == self.behaviour.buffer;
            if is_full && !self.is_losing_bytes {
                let reason = "the receive buffer overflowed, and bytes were lost".into();
                self.news.push(News::Error(Fault { offset: self.bytes_received, reason }));
            } else if !is_full && self.power == Power::On {
                self.buffer.push_back(byte);
            }
            self.is_losing_bytes = is_full;
            self.bytes_received += 1;
        }
    }

    fn obey_at_once(&mut self, command: RealTime) {
        match command {
            RealTime::Recover(kind) if self.sensors.cutter_jam => {
                self.buffer.retain(|_| kind == 1);
                self.set(Trouble::CutterJam, false);
            }
            // The iTherm's one way out of a jam, and "all data will be lost" (guide p.178).
            RealTime::Inquiry(10) => {
                self.set(Trouble::PowerOff, true);
                self.set(Trouble::PowerOff, false);
            }
            _ if self.sensors.offline() && self.profile.is(Quirk::SilentOffline) => {}
            RealTime::Inquiry(id @ 11) => {
                self.replies.extend([if std::mem::take(&mut self.is_power_cycled) { 0x06 } else { 0x15 }, id])
            }
            RealTime::Inquiry(20) => self.replies.extend(self.told.full_status(self.is_power_cycled)),
            RealTime::Frame => self.replies.extend(self.told.frame(self.checkpoints, self.profile.family)),
            _ => self.replies.extend(self.told.answer(command, self.profile.family)),
        }
    }

    /// Prints as much as time and the sensors allow.
    pub fn work(&mut self, now: Instant) {
        self.now = now;
        for (_, trouble) in self.endings.extract_if(.., |(end, _)| *end <= now).collect::<Vec<_>>() {
            self.set(trouble, false);
        }
        if matches!(self.power, Power::BootingUntil(end) if end <= now) {
            self.power = Power::On;
            if self.profile.is(Quirk::PowerNotice)
                && self.profile.family != Family::Itherm
                && !self.profile.family.is_star()
            {
                self.replies.extend([0x3B, 0x31, 0x00]);
            }
        }
        self.start_scripts();
        while !self.sensors.offline()
            && self.busy_until <= now
            && let Some(byte) = self.buffer.pop_front()
        {
            let fed = self.machine.rows_fed;
            self.bytes_obeyed += 1;
            let printed = match &mut self.interpreter {
                Some(interpreter) => interpreter.print(byte, &mut self.machine, &mut self.replies),
                None => self.machine.print(&[byte], |_, _| {}).map_err(|fault| fault.reason),
            };
            if let Err(reason) = printed {
                let offset = self.bytes_received - self.buffer.len() - 1;
                self.news.push(News::Error(Fault { offset, reason }));
            }
            self.gather_events();
            if self.machine.rows_fed > fed {
                if let Some(speed) = self.behaviour.rows_a_second {
                    // A late start is forgiven, as this is called only every few milliseconds.
                    let start = self.busy_until.max(now - Duration::from_millis(10));
                    self.busy_until =
                        start + Duration::from_secs_f64((self.machine.rows_fed - fed) as f64 / speed as f64);
                }
                self.start_scripts();
            }
        }
    }

    fn start_scripts(&mut self) {
        let fed = self.machine.rows_fed;
        for script in self.behaviour.scripts.extract_if(.., |script| script.row <= fed).collect::<Vec<_>>() {
            self.endings.extend(script.lasts.map(|lasts| (self.now + lasts, script.trouble)));
            self.set(script.trouble, true);
        }
    }

    /// Starts or ends a trouble, and sends any report that the printer would.
    pub fn set(&mut self, trouble: Trouble, holds: bool) {
        let sensor = match trouble {
            Trouble::PaperLow => &mut self.sensors.paper_low,
            Trouble::PaperOut => &mut self.sensors.paper_out,
            Trouble::CoverOpen => &mut self.sensors.cover_open,
            Trouble::CutterJam => &mut self.sensors.cutter_jam,
            Trouble::Overheat => &mut self.sensors.overheated,
            Trouble::Fatal => &mut self.sensors.fatal,
            Trouble::PowerOff => return self.switch(holds),
        };
        if std::mem::replace(sensor, holds) == holds {
            return;
        }
        self.news.push(News::Trouble(trouble, holds));
        let is_serious = |sensors: Sensors| sensors.cutter_jam || sensors.fatal;
        if self.profile.family != Family::Itherm || !is_serious(self.told) || !is_serious(self.sensors) {
            let before = std::mem::replace(&mut self.told, self.sensors);
            if self.reports_changes {
                self.report(before);
            }
        }
    }

    fn report(&mut self, before: Sensors) {
        let family = self.profile.family;
        let report =
            if family.is_star() { self.told.frame(self.checkpoints, family) } else { self.told.report(before, family) };
        self.replies.extend(report);
    }

    fn switch(&mut self, off: bool) {
        if off == self.is_switched_off() {
            return;
        }
        self.news.push(News::Trouble(Trouble::PowerOff, off));
        self.power = if off { Power::Off } else { Power::BootingUntil(self.now + BOOT) };
        (self.reports_changes, self.checkpoints, self.is_power_cycled) = (false, 0, true);
        self.buffer.clear();
        self.replies.clear();
        self.machine.restart();
        self.interpreter.iter_mut().for_each(|interpreter| interpreter.restart());
        self.set(Trouble::CutterJam, false);
        self.set(Trouble::Fatal, false);
    }

    /// Tears off whatever has been printed since the last cut.
    pub fn tear_off(&mut self) {
        let paper = self.machine.paper.dots.take_top(usize::MAX);
        self.news.extend((!paper.is_blank()).then(|| News::Receipt(paper, std::mem::take(&mut self.bytes_obeyed))));
    }

    /// The bytes that the printer has sent since the last call, flow control included.
    pub fn take_replies(&mut self) -> Vec<u8> {
        if self.power != Power::On {
            return Vec::new();
        }
        let is_full = self.room() < HEADROOM || self.has_sent_xoff && self.buffer.len() > self.behaviour.buffer / 2;
        let wants_stop = is_full || self.sensors.offline();
        if self.behaviour.flow == Flow::XonXoff && std::mem::replace(&mut self.has_sent_xoff, wants_stop) != wants_stop
        {
            self.replies.push(if wants_stop { XOFF } else { XON });
        }
        let is_silent = !self.machine.is_heeding || self.sensors.offline() && self.profile.is(Quirk::SilentOffline);
        match self.behaviour.manner {
            Manner::Mute => self.replies.retain(|&byte| byte == XON || byte == XOFF),
            Manner::Chatty if !is_silent && self.now >= self.next_chatter.0 => self.chatter(),
            _ => {}
        }
        std::mem::take(&mut self.replies)
    }

    fn chatter(&mut self) {
        let turn = self.next_chatter.1;
        self.next_chatter = (self.now + CHATTER_INTERVAL, turn + 1);
        self.replies.extend(match (turn % 5, self.profile.family) {
            (0, _) if !self.has_sent_xoff => vec![XOFF, XON],
            (_, family) if family.is_star() => self.told.frame(self.checkpoints, family),
            (1, Family::Itherm) => vec![0x15, 0x01],
            (_, Family::Itherm) => vec![0x06, 0x0F, 42, 0x42, 0x40],
            (1, _) => b"\x37\x220001\0".to_vec(),
            (2, family) if self.reports_changes => self.told.report(self.told, family),
            // With the drawer's pin high, this looks like "cover open" to someone who asked a different question.
            (3, _) => vec![0x16],
            _ => b"_TILL\0".to_vec(),
        });
    }

    fn gather_events(&mut self) {
        let family = self.profile.family;
        while let Some(receipt) = self.machine.paper.take_receipt() {
            self.news.push(News::Receipt(receipt, std::mem::take(&mut self.bytes_obeyed)));
        }
        for event in std::mem::take(&mut self.machine.events) {
            match event {
                Event::Drawer { number, milliseconds } => self.news.push(News::Drawer { number, milliseconds }),
                Event::Beep => self.news.push(News::Beep),
                Event::Checkpoint(id) if family == Family::Itherm => self.replies.extend([0x01, id]),
                Event::Checkpoint(_) if family.is_star() => {
                    self.checkpoints = (self.checkpoints + 1) % 32;
                    if self.reports_changes {
                        self.report(self.told);
                    }
                }
                Event::ZeroCheckpoints => self.checkpoints = 0,
                Event::Checkpoint(_) => self.replies.push(self.sensors.queued_answer(family)),
                Event::ReportChanges(on) => {
                    self.reports_changes = on;
                    // The TH250 and the Stars send no first report.
                    if on && family != Family::Th250 && !family.is_star() {
                        self.report(self.told);
                    }
                }
            }
        }
    }
}

/// What the simulation looks at.
#[cfg(test)]
impl Device {
    /// How many rows have passed the head.
    pub fn rows_fed(&self) -> usize {
        self.machine.rows_fed
    }

    /// Whether the printer has finished starting up.
    pub fn is_on(&self) -> bool {
        self.power == Power::On
    }

    /// Whether bytes wait, and no fault stops them.
    pub fn is_printing(&self) -> bool {
        !self.buffer.is_empty() && !self.sensors.offline()
    }
}
