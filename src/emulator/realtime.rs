//! Finds the real-time commands in a stream, which a printer obeys as they arrive, even inside a picture. It also turns
//! the sensors' state into the bytes of every status reply.

use super::profile::Family;

/// A command that is obeyed on arrival.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RealTime {
    /// DLE EOT or GS EOT, 1 to 4.
    Status(u8),
    /// GS ENQ.
    Summary,
    /// DLE ENQ or GS ETX: 1 resumes, 2 discards.
    Recover(u8),
    /// A PcOS inquiry.
    Inquiry(u8),
    /// A Star's ESC ACK SOH.
    Frame,
    /// Drawer pulse, buzzer, buffer clear or power-off.
    Action,
    /// ESC =, which a customer display in the line obeys wherever it stands.
    Select,
}

/// The troubles that a printer can sense. The default is all well.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sensors {
    pub paper_low: bool,
    pub paper_out: bool,
    pub cover_open: bool,
    pub cutter_jam: bool,
    pub overheated: bool,
    /// An error that only a restart ends.
    pub fatal: bool,
}

/// Watches a stream as the printer's receiver does, with no idea where commands begin.
pub struct Scanner {
    family: Family,
    recent: [u8; 5],
}

impl Scanner {
    /// With no bytes seen yet.
    pub fn new(family: Family) -> Scanner {
        Scanner { family, recent: [0; 5] }
    }

    /// The command that this byte completes, and its length.
    pub fn push(&mut self, byte: u8) -> Option<(RealTime, usize)> {
        let [_, a, b, c, d] = self.recent;
        self.recent = [a, b, c, d, byte];
        let wincor = self.family.is_wincor();
        match self.recent {
            [.., 0x05, id] if self.family == Family::Itherm => [1, 3, 4, 8, 9, 10, 11, 14, 15, 17, 20, 21, 22, 23, 24]
                .contains(&id)
                .then_some((RealTime::Inquiry(id), 2)),
            [.., 0x1B, 0x06, 0x01] if self.family.is_star() => Some((RealTime::Frame, 3)),
            _ if self.family == Family::Itherm || self.family.is_star() => None,
            [.., 0x1B, 0x3D] => Some((RealTime::Select, 2)),
            [.., 0x10, 0x04, n @ 1..=4] => Some((RealTime::Status(n), 3)),
            [.., 0x10, 0x05, n @ 1..=2] => Some((RealTime::Recover(n), 3)),
            [.., 0x1D, 0x04, n @ 1..=4] if wincor => Some((RealTime::Status(n), 3)),
            [.., 0x1D, 0x03, n @ 1..=2] if wincor => Some((RealTime::Recover(n), 3)),
            [.., 0x1D, 0x05] if wincor => Some((RealTime::Summary, 2)),
            [0x10, 0x0E, 0x02, 0x01, 0x08] if wincor => Some((RealTime::Action, 5)),
            [.., 0x10, 0x14, 1 | 2 | 3 | 7 | 8] if !wincor => Some((RealTime::Action, 3)),
            _ => None,
        }
    }
}

fn bits(flags: &[(bool, u8)]) -> u8 {
    flags.iter().filter(|(set, _)| *set).fold(0, |bits, (_, mask)| bits | mask)
}

impl Sensors {
    /// Whether any trouble stops the printer, as all but low paper do.
    pub fn offline(self) -> bool {
        self.paper_out || self.cover_open || self.cutter_jam || self.overheated || self.fatal
    }

    /// The error bits, which DLE EOT 3 and an automatic report share.
    fn errors(self, family: Family) -> u8 {
        let Sensors { paper_out, cover_open, cutter_jam, overheated, fatal, .. } = self;
        match family {
            Family::Th230 => bits(&[(cutter_jam, 0x08), (overheated || fatal, 0x40)]),
            // As an owner measured on a TM-T20III.
            Family::TmModern if paper_out || cover_open => 0x08 | bits(&[(fatal, 0x20), (overheated, 0x40)]),
            _ => bits(&[(cutter_jam, 0x08), (fatal, 0x20), (overheated, 0x40)]),
        }
    }

    /// The reply to a real-time command. It is empty for one that has none, and for a Star's, which `frame` makes.
    pub fn answer(self, command: RealTime, family: Family) -> Vec<u8> {
        let Sensors { paper_low, paper_out, cover_open, cutter_jam, overheated, fatal } = self;
        let has_error = cutter_jam || overheated || fatal;
        let verdict = |trouble: bool, id: u8| vec![if trouble { 0x15 } else { 0x06 }, id];
        match command {
            RealTime::Status(1) => vec![0x12 | bits(&[(self.offline(), 0x08)])],
            RealTime::Status(2) => vec![0x12 | bits(&[(cover_open, 0x04), (paper_out, 0x20), (has_error, 0x40)])],
            // The TH230 leaves two bits undefined, so they are set.
            RealTime::Status(3) => vec![0x12 | self.errors(family) | bits(&[(family == Family::Th230, 0x24)])],
            RealTime::Status(_) => vec![0x12 | bits(&[(paper_low, 0x0C), (paper_out, 0x60)])],
            RealTime::Summary => vec![0x80 | bits(&[(paper_low, 0x03), (cover_open, 0x04), (self.offline(), 0x48)])],
            RealTime::Inquiry(id @ 3) => verdict(paper_low, id),
            RealTime::Inquiry(id @ 4) => verdict(paper_out, id),
            RealTime::Inquiry(id @ 8) => verdict(cover_open, id),
            RealTime::Inquiry(id @ 14) => verdict(cutter_jam || fatal, id),
            // The guide gives heat no bit.
            RealTime::Inquiry(id @ 22) => {
                let paper = bits(&[(cover_open, 0x01), (paper_low, 0x02), (paper_out, 0x04)]);
                vec![0x06, id, 41, 0x40 | paper | bits(&[(cutter_jam, 0xA0), (fatal, 0x80)])]
            }
            RealTime::Inquiry(id) => verdict(false, id),
            RealTime::Recover(_) | RealTime::Action | RealTime::Select | RealTime::Frame => Vec::new(),
        }
    }

    /// An iTherm's answer to ENQ 20 (guide p.176).
    pub fn full_status(self, is_power_cycled: bool) -> Vec<u8> {
        let paper = bits(&[(self.paper_out, 0x04), (self.paper_low || self.paper_out, 0x10)]);
        let printer = bits(&[(!self.cover_open, 0x02), (is_power_cycled, 0x08), (self.cutter_jam || self.fatal, 0x10)]);
        let blocked = bits(&[(self.cover_open || self.paper_out, 0x20)]);
        vec![0x06, 20, 47, 0x40 | paper, 0x41 | printer, 0x41 | blocked, 0x59, 140, 140, 8]
    }

    /// A Star's status, with its count of ETBs. The StarPRNT one is in its network form.
    pub fn frame(self, count: u8, family: Family) -> Vec<u8> {
        let state = [
            bits(&[(self.offline(), 0x08), (self.cover_open, 0x20)]),
            bits(&[(self.cutter_jam, 0x08), (self.fatal, 0x20), (self.overheated, 0x40)]),
            0,
            bits(&[(self.paper_out, 0x08), (self.paper_low && family != Family::Tsp100, 0x04)]),
            0,
            count % 8 * 2 + count / 8 * 32,
        ];
        match family {
            Family::StarPrnt => [&[0x29, 0x8A][..], &state, &[0, 0, 0, 0x06, 0, 0]].concat(),
            _ => [&[0x23, 0x06][..], &state, &[0]].concat(),
        }
    }

    /// The answer to GS r 1, which only comes while the printer is printing.
    pub fn queued_answer(self, family: Family) -> u8 {
        match family {
            Family::Th230 => bits(&[(self.paper_low, 0x01)]),
            Family::Th250 => 0,
            _ => bits(&[(self.paper_low, 0x03)]),
        }
    }

    /// What the printer sends unasked when its state changes from `before`.
    pub fn report(self, before: Sensors, family: Family) -> Vec<u8> {
        if family == Family::Itherm {
            let answers = |sensors: Sensors| [3, 4, 8, 14].map(|id| sensors.answer(RealTime::Inquiry(id), family));
            let changed = answers(self).into_iter().zip(answers(before)).filter(|(now, before)| now != before);
            return changed.flat_map(|(now, _)| now).collect();
        }
        vec![
            0x10 | bits(&[(self.offline(), 0x08), (self.cover_open, 0x20)]),
            // The TH230 sets 40 for any fault (guide p.161).
            self.errors(family) | bits(&[(family == Family::Th230 && self.offline(), 0x40)]),
            bits(&[(self.paper_low, 0x03), (self.paper_out, 0x0C)]),
            0,
        ]
    }
}
