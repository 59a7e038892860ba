//! What is known about the printer. In go its replies and notes of what was sent; out come its state, and how much
//! of the job it has yet to confirm.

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

/// How much the printer tells us. A link moves down this list, and never back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contact {
    /// Nothing has come back yet, and with a mute printer nothing will.
    Unheard,
    /// Status requests are answered, but no mark has come back.
    Answering,
    /// Marks come back, so it is known what has printed.
    Confirming,
    /// Nothing is asked or heard: the link is one-way, the job says not to ask, or the marks have stopped.
    Deaf,
}

/// A part of the job between two marks.
#[derive(Clone, Copy, Default)]
pub struct Stretch {
    pub bytes: usize,
    pub paper: Rows,
}

pub struct Watch {
    pub contact: Contact,
    parser: Box<dyn ReplyParser>,
    last_heard: Instant,
    /// As last believed.
    pub state: Option<State>,
    /// A change for the worse that one answer has told of. A stray byte can do that, so it takes two.
    pub doubted: Option<State>,
    /// How many status requests have been answered, and whether the latest is still open.
    pub answers: usize,
    pub is_answer_due: bool,
    /// Whether the next request should retry a failed cut.
    should_recover: bool,
    pub last_mark: Instant,
    /// What was sent before each mark that has not come back, and since the last.
    marked: VecDeque<Stretch>,
    pub unmarked: Stretch,
}

impl Watch {
    pub fn new(contact: Contact, parser: Box<dyn ReplyParser>, now: Instant) -> Watch {
        Watch {
            contact,
            parser,
            last_heard: now,
            state: None,
            doubted: None,
            answers: 0,
            is_answer_due: false,
            should_recover: false,
            last_mark: now,
            marked: VecDeque::new(),
            unmarked: Stretch::default(),
        }
    }

    /// What was heard before can no longer be relied on.
    pub fn go_deaf(&mut self) {
        (self.contact, self.state, self.doubted, self.answers) = (Contact::Deaf, None, None, 0);
    }

    pub fn sent(&mut self, piece: Piece) {
        self.unmarked.bytes += piece.bytes.len();
        self.unmarked.paper += piece.paper;
    }

    pub fn marked(&mut self) {
        self.marked.push_back(std::mem::take(&mut self.unmarked));
    }

    pub fn forget_marks(&mut self) {
        self.marked.clear();
    }

    /// Notes a status request, and returns whether a failed cut should be retried with it.
    pub fn asked(&mut self) -> bool {
        self.parser.expect_answer();
        self.is_answer_due = true;
        std::mem::take(&mut self.should_recover)
    }

    /// Takes what one read of the port gave, which may be nothing.
    pub fn hear(&mut self, bytes: &[u8], now: Instant, report: &dyn Report) {
        if !bytes.is_empty() {
            self.last_heard = now;
        } else if now - self.last_heard > GAP {
            self.parser.drop_partial();
        }
        for &byte in bytes {
            match self.parser.push(byte) {
                Some(Reply::Mark) if self.marked.pop_front().is_some() => {
                    (self.contact, self.last_mark) = (Contact::Confirming, now)
                }
                Some(Reply::Answer(state)) => self.hear_answer(state, report),
                Some(Reply::Report(state)) => self.believe(state, report),
                Some(Reply::Mark) | None => {}
            }
        }
    }

    fn hear_answer(&mut self, state: State, report: &dyn Report) {
        if self.contact == Contact::Unheard {
            self.contact = Contact::Answering;
        }
        (self.answers, self.is_answer_due) = (self.answers + 1, false);
        if state == State::default() || [self.state, self.doubted].contains(&Some(state)) {
            self.believe(state, report);
        } else {
            self.doubted = Some(state);
        }
    }

    fn believe(&mut self, state: State, report: &dyn Report) {
        report.state(self.state, state);
        // Whoever closes the cover on a jam has cleared it, but the printer waits to be told.
        let cover_closed = !state.cover_open && self.state.is_some_and(|before| before.cover_open);
        self.should_recover |= state.cutter_fault && cover_closed;
        (self.state, self.doubted) = (Some(state), None);
    }

    pub fn is_stopped(&self) -> bool {
        self.state.is_some_and(State::stops_printing)
    }

    /// Whether a doubted answer has yet to be asked for again.
    pub fn wants_repeat(&self) -> bool {
        self.doubted.is_some() && !self.is_answer_due
    }

    pub fn awaits_marks(&self) -> bool {
        self.contact == Contact::Confirming && !self.marked.is_empty() && !self.is_stopped()
    }

    pub fn unconfirmed(&self) -> Stretch {
        let add =
            |sum: Stretch, more: &Stretch| Stretch { bytes: sum.bytes + more.bytes, paper: sum.paper + more.paper };
        self.marked.iter().fold(self.unmarked, add)
    }
}
