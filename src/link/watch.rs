//! What is known about the printer from its replies: its state, and how much of the job it has yet to confirm.

use std::{
    collections::VecDeque,
    time::{Duration, Instant},
};

use crate::{
    encode::Piece,
    protocol::status::{Reply, ReplyParser, State},
    report::Report,
    units::Rows,
};

/// A reply's bytes are never this far apart.
const GAP: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, Default)]
struct Stretch {
    bytes: usize,
    paper: Rows,
}

pub struct Watch {
    parser: Box<dyn ReplyParser>,
    last_heard: Instant,
    pub state: Option<State>,
    /// A change for the worse that one answer has told of. A stray byte can do that, so it takes two.
    doubted: Option<State>,
    answer_due: bool,
    pub answers: usize,
    /// Whether marks come back.
    pub confirms: bool,
    pub last_mark: Instant,
    /// What was sent before each mark that has not come back, and since the last.
    marked: VecDeque<Stretch>,
    unmarked: Stretch,
    recover: bool,
}

impl Watch {
    pub fn new(parser: Box<dyn ReplyParser>, now: Instant) -> Watch {
        Watch {
            parser,
            last_heard: now,
            state: None,
            doubted: None,
            answer_due: false,
            answers: 0,
            confirms: false,
            last_mark: now,
            marked: VecDeque::new(),
            unmarked: Stretch::default(),
            recover: false,
        }
    }

    pub fn sent(&mut self, piece: Piece) {
        self.unmarked.bytes += piece.bytes.len();
        self.unmarked.paper += piece.paper;
    }

    /// Notes a mark, and returns whether it is worth sending.
    pub fn marked(&mut self) -> bool {
        let stretch = std::mem::take(&mut self.unmarked);
        self.marked.extend((stretch.bytes > 0).then_some(stretch));
        stretch.bytes > 0
    }

    pub fn forget_marks(&mut self) {
        self.marked.clear();
    }

    /// Notes a status request, and returns whether a failed cut should be retried with it.
    pub fn asked(&mut self) -> bool {
        self.parser.expect_answer();
        self.answer_due = true;
        std::mem::take(&mut self.recover)
    }

    pub fn hear(&mut self, bytes: &[u8], now: Instant, report: &dyn Report) {
        if bytes.is_empty() {
            if now - self.last_heard > GAP {
                self.parser.drop_partial();
            }
            return;
        }
        self.last_heard = now;
        for &byte in bytes {
            match self.parser.push(byte) {
                Some(Reply::Mark) if self.marked.pop_front().is_some() => (self.confirms, self.last_mark) = (true, now),
                Some(Reply::Answer(state)) => {
                    (self.answers, self.answer_due) = (self.answers + 1, false);
                    if state == State::default() || [self.state, self.doubted].contains(&Some(state)) {
                        self.believe(state, report);
                    } else {
                        self.doubted = Some(state);
                    }
                }
                Some(Reply::Report(state)) => self.believe(state, report),
                Some(Reply::Mark) | None => {}
            }
        }
    }

    fn believe(&mut self, state: State, report: &dyn Report) {
        report.state(self.state, state);
        // Whoever closes the cover on a jam has cleared it, but the printer waits to be told.
        self.recover |= state.cutter_fault && !state.cover_open && self.state.is_some_and(|before| before.cover_open);
        (self.state, self.doubted) = (Some(state), None);
    }

    pub fn is_stopped(&self) -> bool {
        self.state.is_some_and(State::stops_printing)
    }

    pub fn doubts(&self) -> bool {
        self.doubted.is_some()
    }

    pub fn wants_repeat(&self) -> bool {
        self.doubts() && !self.answer_due
    }

    pub fn is_answer_due(&self) -> bool {
        self.answer_due
    }

    pub fn awaits_marks(&self) -> bool {
        self.confirms && !self.marked.is_empty() && !self.is_stopped()
    }

    pub fn unmarked(&self) -> usize {
        self.unmarked.bytes
    }

    pub fn unconfirmed(&self) -> usize {
        self.marked.iter().map(|stretch| stretch.bytes).sum::<usize>() + self.unmarked.bytes
    }

    pub fn unconfirmed_paper(&self) -> Rows {
        self.marked.iter().fold(self.unmarked.paper, |paper, stretch| paper + stretch.paper)
    }
}
