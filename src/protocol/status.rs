//! What a printer sends back, as states.

use crate::printer::Dialect;

pub(super) const PCOS_ERROR_INQUIRY: u8 = 0x16;
pub(super) const PCOS_MARK: u8 = b'T';

const SOH: u8 = 0x01;
const ACK: u8 = 0x06;
const XON: u8 = 0x11;
const XOFF: u8 = 0x13;
const NAK: u8 = 0x15;
/// Text replies end in NUL. One that runs on longer than this was noise.
const LONGEST_BLOCK: usize = 80;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub paper_low: bool,
    pub paper_out: bool,
    pub cover_open: bool,
    pub cutter_fault: bool,
}

impl State {
    pub fn stops_printing(self) -> bool {
        self.paper_out || self.cover_open || self.cutter_fault
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    /// The answer to `AskStatus`. In ESC/POS a stray byte can pass for part of one.
    Answer(State),
    /// A change that the printer reported by itself.
    Report(State),
    /// The answer to `Mark`.
    Mark,
}

pub struct Parser {
    dialect: Dialect,
    /// A reply of several bytes, so far.
    partial: Vec<u8>,
    /// The answer to the open `AskStatus`, so far.
    answer: Option<Vec<u8>>,
    /// PcOS reports one condition at a time.
    known: State,
}

impl Parser {
    pub fn new(dialect: Dialect) -> Parser {
        Parser { dialect, partial: Vec::new(), answer: None, known: State::default() }
    }

    /// Call when `AskStatus` is sent: its bytes tell what they mean only by their order.
    pub fn expect_answer(&mut self) {
        self.answer = Some(Vec::new());
    }

    /// Call after a silence: a reply arrives in one go, so the start of one that stopped short was noise.
    pub fn drop_partial(&mut self) {
        self.partial.clear();
    }

    pub fn push(&mut self, byte: u8) -> Option<Reply> {
        match self.dialect {
            // Flow control can fall in the middle of any reply.
            _ if byte == XON || byte == XOFF => None,
            Dialect::Pcos => self.push_pcos(byte),
            Dialect::EscPos | Dialect::Wincor => self.push_escpos(byte),
        }
    }

    fn push_escpos(&mut self, byte: u8) -> Option<Reply> {
        let starts_report = |byte: u8| byte & 0x93 == 0x10;
        let is_plain = byte & 0x90 == 0;
        match self.partial[..] {
            [first, second, paper] if starts_report(first) && is_plain => {
                self.partial.clear();
                return Some(Reply::Report(State {
                    paper_low: paper & 0x03 != 0,
                    paper_out: paper & 0x0C != 0,
                    cover_open: first & 0x20 != 0,
                    cutter_fault: second & 0x08 != 0,
                }));
            }
            [first, ..] if starts_report(first) && !is_plain => self.partial.clear(),
            [first, ..] => {
                self.partial.push(byte);
                if !starts_report(first) && (byte == 0 || self.partial.len() > LONGEST_BLOCK) {
                    self.partial.clear();
                }
                return None;
            }
            [] => {}
        }
        if is_plain {
            return Some(Reply::Mark);
        }
        // 37, 3B and 5F open process IDs, power notices and names.
        if starts_report(byte) || [0x37, 0x3B, 0x5F].contains(&byte) {
            self.partial.push(byte);
        } else if byte & 0x93 == 0x12 {
            let answer = self.answer.as_mut()?;
            answer.push(byte);
            if let [offline, error, paper] = answer[..] {
                self.answer = None;
                let cover_open = offline & 0x04 != 0;
                return Some(Reply::Answer(State {
                    paper_low: paper & 0x0C != 0,
                    // The paper sensor is unreliable while the cover is open (TH230 guide p.28).
                    paper_out: offline & 0x20 != 0 || paper & 0x60 != 0 && !cover_open,
                    cover_open,
                    cutter_fault: error & 0x08 != 0,
                }));
            }
        }
        None
    }

    fn push_pcos(&mut self, byte: u8) -> Option<Reply> {
        self.partial.push(byte);
        let reply = match self.partial[..] {
            [SOH | ACK | NAK] => return None,
            [SOH, PCOS_MARK] => Some(Reply::Mark),
            [verdict @ (ACK | NAK), subject @ (0x03 | 0x04 | 0x08 | 0x0E)] => {
                *match subject {
                    0x03 => &mut self.known.paper_low,
                    0x04 => &mut self.known.paper_out,
                    0x08 => &mut self.known.cover_open,
                    _ => &mut self.known.cutter_fault,
                } = verdict == NAK;
                Some(Reply::Report(self.known))
            }
            [ACK, 0x0F | 0x14 | 0x15 | PCOS_ERROR_INQUIRY | 0x18] => return None,
            [ACK, subject, length, ref body @ ..] => {
                // Lengths have 40 added, except the device ID's.
                let length = if subject == 0x15 { length } else { length.saturating_sub(40) };
                // Our own inquiry has a one-byte answer, whether the guide means 40 or 40 hex.
                if body.len() < usize::from(if subject == PCOS_ERROR_INQUIRY { 1 } else { length }) {
                    return None;
                }
                body.first().filter(|_| subject == PCOS_ERROR_INQUIRY).map(|bits| {
                    self.known = State {
                        paper_low: bits & 0x02 != 0,
                        paper_out: bits & 0x04 != 0,
                        cover_open: bits & 0x01 != 0,
                        cutter_fault: bits & 0x20 != 0,
                    };
                    Reply::Answer(self.known)
                })
            }
            _ => None,
        };
        self.partial.clear();
        reply
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn replies(dialect: Dialect, bytes: &[u8]) -> Vec<Reply> {
        let mut parser = Parser::new(dialect);
        parser.expect_answer();
        bytes.iter().filter_map(|&byte| parser.push(byte)).collect()
    }

    const FINE: State = State { paper_low: false, paper_out: false, cover_open: false, cutter_fault: false };

    #[test]
    fn three_real_time_bytes_make_an_answer() {
        for (bytes, state) in [
            ([0x12, 0x12, 0x12], FINE),
            ([0x12, 0x12, 0x1E], State { paper_low: true, ..FINE }),
            ([0x32, 0x12, 0x72], State { paper_out: true, ..FINE }),
            ([0x16, 0x12, 0x72], State { cover_open: true, ..FINE }),
            ([0x52, 0x1A, 0x12], State { cutter_fault: true, ..FINE }),
        ] {
            assert_eq!(replies(Dialect::EscPos, &bytes), [Reply::Answer(state)]);
        }
    }

    #[test]
    fn the_tail_of_a_report_or_a_notice_is_not_a_mark() {
        let bytes = [0x3B, 0x31, 0x00, 0x18, XOFF, 0x00, 0x0C, XON, 0x00, 0x5F, b'T', b'H', 0x00, 0x00];
        assert_eq!(replies(Dialect::Wincor, &bytes), [Reply::Report(State { paper_out: true, ..FINE }), Reply::Mark]);
    }

    #[test]
    fn a_real_time_byte_that_nobody_asked_for_is_dropped() {
        assert_eq!(replies(Dialect::EscPos, &[0x12, 0x12, 0x12, 0x72, 0x72, 0x72]), [Reply::Answer(FINE)]);
    }

    #[test]
    fn pcos_replies_are_told_apart() {
        let bytes = [0x06, 0x16, 41, 0x42, 0x06, 0x14, 42, 0x01, b'T', 0x15, 0x04, 0x06, 0x01, 0x01, b'T'];
        let low = State { paper_low: true, ..FINE };
        assert_eq!(
            replies(Dialect::Pcos, &bytes),
            [Reply::Answer(low), Reply::Report(State { paper_out: true, ..low }), Reply::Mark]
        );
    }
}
