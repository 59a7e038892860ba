//! The world as the link's port, clock and report. Whenever the link waits on one of them, virtual time passes.

use std::{
    cell::RefCell,
    io::ErrorKind,
    mem,
    time::{Duration, Instant},
};

use super::World;
use crate::{
    emulator::device::Trouble,
    error::{Error, Result},
    link::{Clock, Port},
    protocol::status::{CHECKPOINT_COUNTS, Reply, State},
    report::Report,
    simulation::scenario::Mishap,
};

impl Port for &RefCell<World<'_>> {
    fn write(&mut self, bytes: &[u8], wait: Duration) -> Result<usize> {
        let mut world = self.borrow_mut();
        if world.backend.has_failed() {
            return Err(Error::Link(ErrorKind::BrokenPipe.into()));
        }
        let written = world.backend.write(bytes);
        if written == 0 {
            world.tick(wait);
        } else {
            world.tell(format_args!("> {written} {:02X?}", &bytes[..written.min(12)]));
            (world.is_moving, world.has_written) = (true, true);
        }
        Ok(written)
    }

    fn read(&mut self, wait: Duration) -> Option<Vec<u8>> {
        let mut world = self.borrow_mut();
        if world.is_asked_if_two_way && world.backend.says_one_way() {
            return None;
        }
        let end = world.now + wait;
        while world.backend.back_channel.is_empty() && !world.backend.has_failed() && world.now < end {
            let left = end - world.now;
            world.tick(left);
        }
        let bytes = mem::take(&mut world.backend.back_channel);
        if !bytes.is_empty() {
            world.tell(format_args!("< {bytes:02X?}"));
        }
        // What comes before the first write is an earlier job's.
        let has_written = world.has_written;
        for &byte in bytes.iter().filter(|_| has_written) {
            world.has_passed_checkpoint |= match world.parser.push(byte) {
                Some(Reply::Counted(_, count)) => {
                    // A count also goes to zero when it wraps round.
                    let last = world.last_count.replace(count);
                    last.is_some_and(|last| last != count && (count > 0 || last == CHECKPOINT_COUNTS - 1))
                }
                reply => reply == Some(Reply::Checkpoint),
            };
        }
        world.is_watched |= world.postpones_wait && world.has_passed_checkpoint;
        (!bytes.is_empty() || !world.backend.has_failed()).then_some(bytes)
    }

    fn ask_if_two_way(&mut self) {
        let mut world = self.borrow_mut();
        world.is_asked_if_two_way = world.scenario.has_side_channel;
    }

    fn backlog(&self) -> usize {
        let backend = &self.borrow().backend;
        if backend.has_failed() { 0 } else { backend.pipe.len() }
    }
}

impl Clock for RefCell<World<'_>> {
    fn now(&self) -> Instant {
        self.borrow().epoch + self.borrow().now
    }

    fn sleep(&self, time: Duration) {
        self.borrow_mut().pass(time)
    }
}

impl Report for RefCell<World<'_>> {
    fn page(&self, number: u64) {
        let mut world = self.borrow_mut();
        if number == 1 {
            world.is_watched = world.has_passed_checkpoint;
            if world.is_watched {
                world.roll.drop_unprinted();
            } else {
                world.has_lost_data |= world.has_started_early;
            }
        }
    }

    fn state(&self, _: Option<State>, now: State) {
        let mut world = self.borrow_mut();
        if mem::replace(&mut world.state, now) != now {
            world.tell(format_args!("{now:?}"));
            let has_jammed = world
                .happened
                .iter()
                .any(|mishap| matches!(mishap, Mishap::Printer(Trouble::CutterJam | Trouble::Fatal)));
            assert!(has_jammed || !now.cutter_fault && !now.needs_restart, "{now:?} is a false alarm");
        }
    }

    fn stall(&self, is_stalled: bool) {
        self.borrow().tell(format_args!("stalled: {is_stalled}"));
        self.borrow_mut().is_stalled = is_stalled;
    }
}
