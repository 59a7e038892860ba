//! Drives the link through its states, with a scripted TH230 and a clock that moves only when the link waits.

use std::{
    cell::{Cell, OnceCell, RefCell},
    time::Instant,
};

use super::*;
use crate::{
    printer::{catalogue::printer, connection::FlowControl, tests::settings},
    protocol::status::State as Status,
};

const ASK: &[u8] = b"\x10\x04\x02\x10\x04\x03\x10\x04\x04";
const CHECKPOINT: &[u8] = b"\x1Dr\x01";
const KEPT_CHECKPOINT: &[u8] = b"\x1D:\x1Dr\x01\x1D:";
const RECOVER: &[u8] = b"\x1D\x03\x01";
const FINE: [u8; 3] = [0x12, 0x12, 0x12];
const PAPER_OUT: [u8; 3] = [0x32, 0x12, 0x72];
const MINUTE: Duration = Duration::from_secs(60);
const SERIAL: Connection = Connection::Serial { baud: 19_200, flow: FlowControl::None };
const PIECE: Piece = Piece { bytes: &[0xFF; 1000], paper: Rows(480) };

/// The port, the clock and the report in one.
#[derive(Default)]
struct Bench {
    start: OnceCell<Instant>,
    elapsed: Cell<Duration>,
    /// The answers to the coming status requests. The last one stays.
    answers: RefCell<Vec<[u8; 3]>>,
    confirms: Cell<bool>,
    has_macro: Cell<bool>,
    /// How many more bytes the port takes before it stalls, and whether it then fails instead.
    room: Cell<Option<usize>>,
    fails: bool,
    cancel_after: Option<Duration>,
    cancel: Cancel,
    written: RefCell<Vec<u8>>,
    last_write: Cell<Duration>,
    /// No reply arrives before this.
    heard_from: Duration,
    replies: RefCell<Vec<u8>>,
    states: RefCell<Vec<Status>>,
    stalls: RefCell<Vec<bool>>,
}

impl Bench {
    fn answering(answers: &[[u8; 3]]) -> Bench {
        Bench { answers: answers.to_vec().into(), confirms: true.into(), ..Bench::default() }
    }

    fn run(&self, connection: Connection, options: &str, test: impl FnOnce(&mut Link)) {
        let printer = printer("wincor-th230");
        let settings = Settings { connection, ..settings(&printer, options) };
        let around = Surroundings { port: &mut &*self, clock: self, report: self, cancel: self.cancel.clone() };
        test(&mut Link::new(&printer, &settings, around, false))
    }

    fn count(&self, command: &[u8]) -> usize {
        self.written.borrow().windows(command.len()).filter(|bytes| *bytes == command).count()
    }

    fn seconds(&self) -> f64 {
        self.elapsed.get().as_secs_f64()
    }
}

impl Port for &Bench {
    fn write(&mut self, bytes: &[u8], wait: Duration) -> Result<usize> {
        let bytes = &bytes[..bytes.len().min(self.room.get().unwrap_or(usize::MAX))];
        self.room.set(self.room.get().map(|room| room - bytes.len()));
        self.written.borrow_mut().extend(bytes);
        self.last_write.set(self.elapsed.get());
        let mut answers = self.answers.borrow_mut();
        if bytes.is_empty() && self.fails {
            return Err(Error::Link(io::ErrorKind::ConnectionReset.into()));
        } else if bytes.is_empty() {
            self.sleep(wait);
        } else if bytes == CHECKPOINT && self.confirms.get() {
            self.replies.borrow_mut().push(0);
        } else if bytes == KEPT_CHECKPOINT && self.confirms.get() {
            self.has_macro.set(true);
            self.replies.borrow_mut().push(0);
        } else if let ([0x1D, b'^', times, 0, 0], true) = (bytes, self.has_macro.get()) {
            self.replies.borrow_mut().extend(vec![0; usize::from(*times)]);
        } else if bytes.ends_with(ASK) && !answers.is_empty() {
            self.replies.borrow_mut().extend(if answers.len() > 1 { answers.remove(0) } else { answers[0] });
        }
        Ok(bytes.len())
    }

    fn read(&mut self, wait: Duration) -> Option<Vec<u8>> {
        if self.replies.borrow().is_empty() || self.elapsed.get() < self.heard_from {
            self.sleep(wait);
            return Some(Vec::new());
        }
        Some(self.replies.take())
    }
}

impl Clock for Bench {
    fn now(&self) -> Instant {
        *self.start.get_or_init(|| SystemClock.now()) + self.elapsed.get()
    }

    fn sleep(&self, time: Duration) {
        self.elapsed.set(self.elapsed.get() + time);
        if self.cancel_after.is_some_and(|after| self.elapsed.get() >= after) {
            self.cancel.request();
        }
    }
}

impl Report for Bench {
    fn state(&self, before: Option<Status>, now: Status) {
        self.states.borrow_mut().extend((before != Some(now)).then_some(now));
    }

    fn stall(&self, is_stalled: bool) {
        self.stalls.borrow_mut().push(is_stalled);
    }
}

fn print(link: &mut Link, pieces: usize) -> Result<()> {
    link.initialise()?;
    (0..pieces).try_for_each(|_| link.send(PIECE))?;
    link.confirm()
}

#[test]
fn a_mute_printer_costs_one_short_wait_and_none_if_it_is_not_asked() {
    for (options, is_listening, seconds, requests) in [("", true, 0.25, 1), ("AskStatus=False", false, 0.0, 0)] {
        let bench = Bench::default();
        bench.run(SERIAL, options, |link| {
            print(link, 9).unwrap();
            assert_eq!((link.state, link.is_listening()), (State::Unheard, is_listening));
        });
        assert_eq!((bench.seconds(), bench.count(ASK), bench.count(CHECKPOINT)), (seconds, requests, requests));
    }
}

#[test]
fn the_wait_passes_while_the_page_is_drawn_unless_that_takes_long() {
    for (drawing, seconds, requests) in [(0.125, 0.25, 1), (0.5, 0.5, 1), (2.0, 2.25, 2)] {
        let bench = Bench::default();
        bench.run(SERIAL, "", |link| {
            link.greet().unwrap();
            bench.sleep(Duration::from_secs_f64(drawing));
            print(link, 1).unwrap();
        });
        assert_eq!((bench.seconds(), bench.count(ASK)), (seconds, requests));
    }
}

#[test]
fn paper_that_runs_out_while_a_slow_page_is_drawn_is_seen_before_it_is_sent() {
    let bench = Bench { cancel_after: Some(MINUTE), ..Bench::answering(&[FINE, PAPER_OUT]) };
    bench.run(Connection::Other, "", |link| {
        link.greet().unwrap();
        bench.sleep(Duration::from_secs(2));
        assert!(matches!(print(link, 1), Err(Error::Cancelled)));
    });
    assert_eq!(bench.count(&[0xFF]), 0);
}

#[test]
fn a_printer_known_to_be_mute_is_waited_for_only_after_the_last_byte() {
    let mute_now = Some(Reputation::Mute { ago: Duration::ZERO });
    for (connection, reputation, last_byte, end, news) in [
        (Connection::Other, Reputation::Unknown, 0.25, 0.25, mute_now),
        (Connection::Other, Reputation::Mute { ago: MINUTE }, 0.0, 0.25, mute_now),
        (Connection::Other, Reputation::Mute { ago: MINUTE / 60 }, 0.0, 0.02, None),
        // These have no flow control to count on.
        (SERIAL, Reputation::Mute { ago: MINUTE }, 0.25, 0.25, mute_now),
        (Connection::Network, Reputation::Mute { ago: MINUTE }, 0.25, 0.25, mute_now),
    ] {
        let bench = Bench::default();
        bench.run(connection, "", |link| {
            link.recall(reputation);
            print(link, 1).and_then(|()| link.sign_off()).and_then(|()| link.close()).unwrap();
            assert_eq!(link.news(), news);
        });
        assert_eq!((bench.last_write.get().as_secs_f64(), bench.seconds()), (last_byte, end), "{reputation:?}");
    }
}

#[test]
fn a_printer_that_was_mute_and_answers_after_the_last_byte_holds_the_job_until_it_has_printed() {
    let answers = [vec![PAPER_OUT; 60], vec![FINE]].concat();
    let bench = Bench { heard_from: Duration::from_millis(200), ..Bench::answering(&answers) };
    bench.run(Connection::Other, "", |link| {
        link.recall(Reputation::Mute { ago: MINUTE });
        print(link, 1).unwrap();
        assert_eq!(bench.seconds(), 0.0);
        link.sign_off().and_then(|()| link.close()).unwrap();
        assert_eq!((link.state, link.news()), (State::Closed, Some(Reputation::Confirms)));
    });
    assert_eq!(bench.states.take(), [Status { paper_out: true, ..Status::default() }, Status::default()]);
}

#[test]
fn a_printer_that_was_mute_and_has_swallowed_the_first_checkpoint_gets_the_receipt_again() {
    let bench = Bench { heard_from: Duration::from_millis(200), confirms: false.into(), ..Bench::answering(&[FINE]) };
    bench.run(Connection::Other, "", |link| {
        link.recall(Reputation::Mute { ago: MINUTE });
        print(link, 1).unwrap();
        bench.confirms.set(true);
        assert!(matches!(link.sign_off(), Err(Error::Restarted)));
    });
}

#[test]
fn a_printer_that_confirms_reports_changes_until_the_link_closes() {
    let bench = Bench::answering(&[FINE]);
    bench.run(SERIAL, "", |link| {
        print(link, 9).unwrap();
        assert!(link.is_reporting && link.is_confirming());
        link.close().unwrap();
        assert_eq!(link.state, State::Closed);
    });
    assert_eq!((bench.seconds(), bench.count(b"\x1Da\x0E")), (0.0, 1));
    assert!(bench.written.borrow().ends_with(b"\x1Da\0\x1B@"));
}

#[test]
fn a_swallowed_checkpoint_is_followed_by_padding() {
    let bench = Bench { confirms: false.into(), ..Bench::answering(&[FINE]) };
    bench.run(SERIAL, "", |link| {
        link.initialise().unwrap();
        assert!(link.has_heard() && !link.is_confirming());
    });
    assert_eq!((bench.count(&[0; 3 * 576 + 5]), bench.count(CHECKPOINT)), (1, 2));
}

#[test]
fn when_checkpoints_stop_a_buffer_at_most_is_sent_and_the_job_waits_with_a_reason() {
    let bench = Bench { cancel_after: Some(10 * MINUTE), ..Bench::answering(&[FINE]) };
    bench.run(SERIAL, "", |link| {
        link.initialise().unwrap();
        bench.confirms.set(false);
        assert!(matches!(print(link, 9), Err(Error::Cancelled)));
        link.close().unwrap();
        assert!(link.needs_resync());
    });
    assert_eq!((bench.count(&[0xFF]), bench.stalls.take()), (3 * PIECE.bytes.len(), vec![true, false]));
}

#[test]
fn lost_checkpoints_mean_a_restart_unless_the_macro_is_there_and_no_bytes_can_have_been_lost() {
    let (none, long) = (Duration::ZERO, Duration::from_secs(3));
    for (connection, silence, has_macro, has_restarted) in [
        (Connection::Network, none, true, false),
        (Connection::Network, none, false, true),
        (Connection::Network, long, true, false),
        (Connection::Network, long, false, true),
        (SERIAL, none, true, false),
        (SERIAL, long, true, true),
    ] {
        let bench = Bench::answering(&[FINE]);
        bench.run(connection, "", |link| {
            link.initialise().unwrap();
            bench.confirms.set(false);
            (0..2).try_for_each(|_| link.send(PIECE)).unwrap();
            bench.sleep(silence);
            bench.confirms.set(true);
            bench.has_macro.set(has_macro);
            let outcome = link.confirm().map_err(|error| matches!(error, Error::Restarted));
            assert_eq!(outcome.err(), has_restarted.then_some(true), "{connection:?} {silence:?} {has_macro}");
            print(link, 9).unwrap();
        });
    }
}

#[test]
fn a_printer_that_has_answered_before_is_sent_no_dots_until_it_does_again() {
    for reputation in [Reputation::Answers, Reputation::Confirms] {
        let bench = Bench { cancel_after: Some(10 * MINUTE), ..Bench::default() };
        bench.run(SERIAL, "", |link| {
            link.recall(reputation);
            assert!(matches!(print(link, 1), Err(Error::Cancelled)));
            assert_eq!((link.state, link.news()), (State::Awaited, None));
        });
        assert_eq!((bench.count(&[0xFF]), bench.stalls.take()), (0, vec![true]));

        let bench = Bench { heard_from: MINUTE, ..Bench::answering(&[FINE]) };
        bench.run(SERIAL, "", |link| {
            link.recall(reputation);
            print(link, 1).unwrap();
        });
        assert_eq!((bench.count(&[0xFF]), bench.stalls.take()), (PIECE.bytes.len(), vec![true, false]));
    }
}

#[test]
fn a_fault_is_believed_on_the_second_answer_and_waited_out_however_long() {
    let (fine, out) = (Status::default(), Status { paper_out: true, ..Status::default() });
    for (bad_answers, states, least_seconds) in [(1, vec![fine], 0.0), (600, vec![out, fine], 590.0)] {
        let bench = Bench::answering(&[vec![PAPER_OUT; bad_answers], vec![FINE]].concat());
        bench.run(SERIAL, "", |link| {
            print(link, 1).unwrap();
            assert!(link.is_confirming());
        });
        assert_eq!(bench.states.take(), states);
        assert!(bench.seconds() >= least_seconds);
    }
}

#[test]
fn a_fault_is_believed_on_one_answer_if_silence_follows() {
    let bench = Bench { cancel_after: Some(MINUTE), confirms: false.into(), ..Bench::answering(&[PAPER_OUT]) };
    bench.run(Connection::Other, "", |link| {
        link.greet().unwrap();
        bench.answers.take();
        assert!(matches!(print(link, 1), Err(Error::Cancelled)));
    });
    assert_eq!(bench.states.take(), [Status { paper_out: true, ..Status::default() }]);
}

#[test]
fn a_jammed_cut_is_retried_once_the_cover_has_closed() {
    let (jammed, open) = ([0x52, 0x1A, 0x12], [0x56, 0x1A, 0x12]);
    for (middle, retries) in [(jammed, 0), (open, 1)] {
        let bench = Bench::answering(&[jammed, jammed, middle, middle, jammed, jammed, FINE]);
        bench.run(SERIAL, "", |link| print(link, 1).unwrap());
        assert_eq!(bench.count(RECOVER), retries);
    }
}

#[test]
fn a_silent_network_port_is_paced_by_the_clock() {
    // A piece is a second of paper, and the buffer holds three.
    for (connection, seconds) in [(Connection::Network, 7.0), (Connection::Other, 0.0)] {
        let bench = Bench::default();
        bench.run(connection, "AskStatus=False", |link| print(link, 10).unwrap());
        assert!((bench.seconds() - seconds).abs() < 0.01, "{} s", bench.seconds());
    }
}

#[test]
fn nothing_follows_a_failed_write() {
    let bench = Bench { room: Some(500).into(), fails: true, ..Bench::default() };
    bench.run(SERIAL, "", |link| {
        assert!(matches!(print(link, 1), Err(Error::Link(_))));
        bench.room.set(None);
        assert!(link.initialise().is_err() && link.close().is_ok() && link.needs_resync());
    });
    assert_eq!(bench.written.borrow().len(), 500);
}

#[test]
fn a_tills_own_bytes_go_alone_and_stop_at_a_cancel() {
    let bytes = [b"\x1B@Tea\n", ASK].concat();
    for (room, cancelled) in [(bytes.len(), false), (4, true)] {
        let bench = Bench { room: Some(room).into(), cancel_after: Some(MINUTE), ..Bench::answering(&[PAPER_OUT]) };
        bench.run(SERIAL, "", |link| {
            assert_eq!(matches!(link.pass_through(&bytes), Err(Error::Cancelled)), cancelled);
            link.close().unwrap();
            assert_eq!(link.needs_resync(), cancelled);
        });
        assert_eq!((&bench.written.take()[..], bench.states.take()), (&bytes[..room], vec![]));
    }
}
