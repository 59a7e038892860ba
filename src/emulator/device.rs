//! The printer around the machine: a finite buffer, paper that takes time, sensors, and replies.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use super::{
    Event, Machine, Profile,
    profile::Family,
    realtime::{RealTime, Scanner, Sensors},
};
use crate::bitmap::Bitmap;

const XON: u8 = 0x11;
const XOFF: u8 = 0x13;
/// Room kept for what is already on the wire when the printer says stop.
const HEADROOM: usize = 64;
const CHATTER_INTERVAL: Duration = Duration::from_millis(40);

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Flow {
    /// Stops taking bytes when full, as USB, TCP and DTR/DSR do
    Hardware,
    /// Does the same, and sends XOFF and XON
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
    /// Also sends flow control, notices and status that nobody asked for
    Chatty,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Trouble {
    PaperLow,
    PaperOut,
    CoverOpen,
    CutterJam,
}

/// Trouble that starts when so many rows have been fed, and may end by itself.
#[derive(Clone, Copy, Debug)]
pub struct Script {
    pub trouble: Trouble,
    pub row: usize,
    pub lasts: Option<Duration>,
}

#[derive(Clone, Debug)]
pub struct Behaviour {
    pub buffer: usize,
    pub rows_a_second: Option<usize>,
    pub flow: Flow,
    pub manner: Manner,
    pub scripts: Vec<Script>,
}

/// What someone standing beside the printer would notice.
pub enum News {
    /// With the bytes that have been obeyed since the last.
    Receipt(Bitmap, usize),
    Drawer {
        number: u8,
        milliseconds: usize,
    },
    Beep,
    Trouble(Trouble, bool),
    Error(String),
}

pub struct Device {
    family: Family,
    behaviour: Behaviour,
    machine: Machine,
    scanner: Scanner,
    buffer: VecDeque<u8>,
    sensors: Sensors,
    endings: Vec<(Instant, Trouble)>,
    busy_until: Instant,
    reports_changes: bool,
    has_sent_xoff: bool,
    is_losing_bytes: bool,
    next_chatter: (Instant, usize),
    replies: Vec<u8>,
    bytes_obeyed: usize,
    pub news: Vec<News>,
}

impl Device {
    pub fn new(profile: &Profile, behaviour: Behaviour) -> Device {
        Device {
            family: profile.family,
            behaviour,
            machine: Machine::new(profile.clone()),
            scanner: Scanner::new(profile.family),
            buffer: VecDeque::new(),
            sensors: Sensors::default(),
            endings: Vec::new(),
            busy_until: Instant::now(),
            reports_changes: false,
            has_sent_xoff: false,
            is_losing_bytes: false,
            next_chatter: (Instant::now(), 0),
            replies: Vec::new(),
            bytes_obeyed: 0,
            news: Vec::new(),
        }
    }

    /// How many bytes the link may deliver now.
    pub fn room(&self) -> usize {
        if self.behaviour.flow == Flow::None { usize::MAX } else { self.behaviour.buffer - self.buffer.len() }
    }

    pub fn is_idle(&self) -> bool {
        self.buffer.is_empty() && !self.sensors.offline()
    }

    pub fn receive(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            match self.scanner.push(byte) {
                Some((RealTime::Recover(kind), _)) if self.sensors.cutter_jam => {
                    self.buffer.retain(|_| kind == 1);
                    self.set(Trouble::CutterJam, false);
                }
                Some((command, _)) => self.replies.extend(self.sensors.answer(command)),
                None => {}
            }
            if self.buffer.len() == self.behaviour.buffer {
                self.work();
            }
            let is_full = self.buffer.len() == self.behaviour.buffer;
            if !is_full {
                self.buffer.push_back(byte);
            } else if !self.is_losing_bytes {
                self.news.push(News::Error("the receive buffer overflowed, and bytes were lost".into()));
            }
            self.is_losing_bytes = is_full;
        }
    }

    /// Prints as much as time and the sensors allow.
    pub fn work(&mut self) {
        let now = Instant::now();
        for (_, trouble) in self.endings.extract_if(.., |(end, _)| *end <= now).collect::<Vec<_>>() {
            self.set(trouble, false);
        }
        loop {
            let fed = self.machine.rows_fed;
            for script in self.behaviour.scripts.extract_if(.., |script| script.row <= fed).collect::<Vec<_>>() {
                self.endings.extend(script.lasts.map(|lasts| (now + lasts, script.trouble)));
                self.set(script.trouble, true);
            }
            let can_print = !self.sensors.offline() && self.busy_until <= now;
            let Some(byte) = can_print.then(|| self.buffer.pop_front()).flatten() else { break };
            self.bytes_obeyed += 1;
            if let Err(fault) = self.machine.print(&[byte], |_, _| {}) {
                self.news.push(News::Error(fault.to_string()));
            }
            if let Some(speed) = self.behaviour.rows_a_second.filter(|_| self.machine.rows_fed > fed) {
                // A late start is forgiven, as this is called only every few milliseconds.
                let start = self.busy_until.max(now - Duration::from_millis(10));
                self.busy_until = start + Duration::from_secs_f64((self.machine.rows_fed - fed) as f64 / speed as f64);
            }
            self.gather_events();
        }
    }

    pub fn set(&mut self, trouble: Trouble, holds: bool) {
        let before = self.sensors;
        *match trouble {
            Trouble::PaperLow => &mut self.sensors.paper_low,
            Trouble::PaperOut => &mut self.sensors.paper_out,
            Trouble::CoverOpen => &mut self.sensors.cover_open,
            Trouble::CutterJam => &mut self.sensors.cutter_jam,
        } = holds;
        if self.sensors != before {
            self.news.push(News::Trouble(trouble, holds));
            self.replies
                .extend(self.reports_changes.then(|| self.sensors.report(before, self.family)).into_iter().flatten());
        }
    }

    /// Tears off whatever has been printed since the last cut.
    pub fn tear_off(&mut self) {
        let paper = self.machine.paper.dots.take_top(usize::MAX);
        self.news.extend((!paper.is_blank()).then(|| News::Receipt(paper, std::mem::take(&mut self.bytes_obeyed))));
    }

    pub fn take_replies(&mut self) -> Vec<u8> {
        let wants_stop = self.room() < HEADROOM || self.has_sent_xoff && self.buffer.len() > self.behaviour.buffer / 2;
        if self.behaviour.flow == Flow::XonXoff && std::mem::replace(&mut self.has_sent_xoff, wants_stop) != wants_stop
        {
            self.replies.push(if wants_stop { XOFF } else { XON });
        }
        match self.behaviour.manner {
            Manner::Mute => self.replies.retain(|&byte| byte == XON || byte == XOFF),
            Manner::Chatty if Instant::now() >= self.next_chatter.0 => self.chatter(),
            _ => {}
        }
        std::mem::take(&mut self.replies)
    }

    fn chatter(&mut self) {
        let turn = self.next_chatter.1;
        self.next_chatter = (Instant::now() + CHATTER_INTERVAL, turn + 1);
        self.replies.extend(match (turn % 5, self.family) {
            (0, _) if !self.has_sent_xoff => vec![XOFF, XON],
            (1, Family::Itherm) => vec![0x15, 0x01],
            (_, Family::Itherm) => vec![0x06, 0x0F, 42, 0x42, 0x40],
            (1, _) => vec![0x3B, 0x31, 0x00],
            (2, _) => self.sensors.report(self.sensors, self.family),
            // With the drawer's pin high, this looks like "cover open" to someone who asked a different question.
            (3, _) => vec![0x16],
            _ => b"_TILL\0".to_vec(),
        });
    }

    fn gather_events(&mut self) {
        while let Some(receipt) = self.machine.paper.take_receipt() {
            self.news.push(News::Receipt(receipt, std::mem::take(&mut self.bytes_obeyed)));
        }
        for event in std::mem::take(&mut self.machine.events) {
            match event {
                Event::Drawer { number, milliseconds } => self.news.push(News::Drawer { number, milliseconds }),
                Event::Beep => self.news.push(News::Beep),
                Event::Mark(id) if self.family == Family::Itherm => self.replies.extend([0x01, id]),
                Event::Mark(_) => self.replies.push(self.sensors.queued_answer(self.family)),
                Event::ReportChanges(on) => {
                    self.reports_changes = on;
                    // The TH250 alone sends no first report.
                    if on && self.family != Family::Th250 {
                        self.replies.extend(self.sensors.report(self.sensors, self.family));
                    }
                }
            }
        }
    }
}
