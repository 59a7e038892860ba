//! The same tills and mishaps, with a first job that is a till's own commands and is passed on.
//!
//! Its bytes are those that Tillroll makes of the first receipt, since the strict emulator takes them on every model.

use std::{cell::RefCell, mem, slice};

use super::{
    Ending, Memory, Tally, Till, run, run_chosen,
    scenario::{Mishap, Route, Scenario},
    world::World,
};
use crate::{
    bitmap::Bitmap,
    document::input::{Input, spool},
    emulator::{
        Quirk,
        device::{Flow, Trouble},
    },
    error::Result,
    job,
    link::{Clock, Link, Reputation, Surroundings},
    page::PageSink,
    printer::{Dialect, Settings, When},
    protocol,
    till::{passing, route},
    units::Rows,
};

/// Zeroes a Star's count of checkpoints, which a till seldom does.
const ZERO_CHECKPOINTS: &[u8] = b"\x1B\x1EE\0";

/// A receipt as a till would send it. The seed says whether it has requests of its own.
fn commands(scenario: &Scenario, settings: &Settings, receipt: &Bitmap) -> Input {
    let (printer, mut bytes) = (&scenario.printer, Vec::new());
    let mut link = Link::new(printer, settings, Surroundings::capturing(&mut bytes), false);
    let printed = job::run(printer, settings, &mut link, |job| {
        job.start_page(Rows(receipt.height()))?;
        receipt.rows().try_for_each(|row| job.push_row(row))?;
        job.end_page()
    });
    printed.and(link.close()).unwrap();
    if let Some(at) = bytes.windows(ZERO_CHECKPOINTS.len()).rposition(|command| command == ZERO_CHECKPOINTS)
        && scenario.profile.family.is_star()
        && !scenario.seed.is_multiple_of(5)
    {
        bytes.drain(at..at + ZERO_CHECKPOINTS.len());
    }
    let dialect = protocol::command_set(printer.dialect);
    let own = [dialect.checkpoint(), dialect.ask_status(printer)[..3.min(dialect.ask_status(printer).len())].to_vec()]
        .concat();
    let own = own.repeat([0, 0, 1, 3][scenario.seed as usize % 4]);
    spool(&[&own[..], &bytes, &own].concat()[..]).map(Input::Spooled).unwrap()
}

impl Till<'_> {
    fn run_passing_filter(&mut self, settings: &Settings, input: &Input, copies: usize) -> Result<()> {
        let (world, printer) = (&self.world, &self.scenario.printer);
        let cancel = world.borrow_mut().start_try();
        let around = Surroundings { port: &mut &*world, clock: world, report: world, cancel };
        let mut link = Link::new(printer, settings, around, self.memory.is_unfinished);
        self.had_heard = self.memory.has_heard();
        link.recall(self.memory.reputation(world.now()));
        link.recall_leftover(mem::take(&mut self.memory.leftover));
        self.memory.had_signalled = self.memory.has_signalled;
        let printed =
            passing::send(input, route::Route::Passed, copies as u64, printer, settings, &mut link, &mut self.memory);
        let closed = link.close();
        (self.memory.is_unfinished, self.memory.leftover) = (link.needs_resync(), link.leftover().clone());
        if let Some(news) = link.news() {
            (self.memory.reputation, self.memory.noted) = (news, Some(world.now()));
        }
        world.borrow_mut().end_filter();
        printed.and(closed)
    }

    /// Also returns whether the receipts were there when the job ended.
    fn pass(&mut self, settings: &Settings, receipt: &Bitmap, copies: usize) -> (Ending, bool) {
        let scenario = self.scenario;
        let (input, mut is_there) = (commands(scenario, settings, receipt), false);
        let ending = self.schedule(|till| {
            till.run_passing_filter(settings, &input, copies)?;
            let world = till.world.get_mut();
            if scenario.can_answer() && till.had_heard {
                world.tear_off();
            }
            is_there = world.roll.first_missing(&vec![receipt.clone(); copies]).is_none();
            Ok(())
        });
        (ending, is_there)
    }
}

/// Nothing is asked inside a job, so a serial line with no handshake hides a break in it.
fn may_hide_loss(scenario: &Scenario, world: &World) -> bool {
    let has_break = world.restarts > 0 || world.happened.contains(&Mishap::Unplugged);
    scenario.settings.connection.can_spill() && has_break
}

fn simulate(scenario: &Scenario, tally: &mut Tally) {
    let mut scenario = scenario.clone();
    // No request brings an iTherm back from its Epson emulation, and the till's own bytes do not suit two colours.
    scenario.profile.quirks.retain(|quirk| ![Quirk::EpsonEmulation, Quirk::TwoColour].contains(quirk));
    let (scenario, receipt, copies) = (&scenario, &scenario.receipts[0], scenario.receipts.len());
    let mut count = |what, happened: bool| *tally.entry(what).or_default() += usize::from(happened);
    let memory = Memory { reputation: scenario.reputation, ..Memory::default() };
    let mut till = Till { scenario, world: RefCell::new(World::new(scenario)), memory, had_heard: false };
    let world = till.world.get_mut();
    // No stub is cut off, and nothing but flow control holds the bytes back.
    (world.roll.is_left_uncut, world.is_unpaced) = (true, true);
    if let Some(ready_in) = scenario.ready_in {
        world.switch_off(ready_in);
    }

    let (ending, was_there) = till.pass(&scenario.settings, receipt, copies);
    // A job goes to a printer that is taken for mute with no checkpoint ahead of it, wherever an earlier try stopped.
    let was_heard = till.is_accountable() && (till.had_heard || till.world.get_mut().tries == 1);
    let world = till.world.get_mut();
    let is_overrun = world.roll.refusals.iter().any(|reason| reason.contains("overflowed"));
    let is_known = was_heard && !may_hide_loss(scenario, world) && !is_overrun;
    if ending == Ending::Completed && is_known && scenario.reputation == Reputation::Confirms {
        assert!(was_there, "the job completed before its receipts had printed");
    }
    world.calm_down(scenario.is_next_job_prompt);

    let (next, is_next_passed) = (&scenario.next_receipts[0], scenario.seed.is_multiple_of(3));
    let next_ending = match is_next_passed {
        true => till.pass(&scenario.next_settings, next, 1).0,
        false => till.print(&scenario.next_settings, slice::from_ref(next)),
    };
    assert_eq!(next_ending, Ending::Completed, "the next job");
    let is_next_heard = till.is_accountable();
    let world = till.world.get_mut();
    world.calm_down(false);
    world.tear_off();

    let is_overrun = world.roll.refusals.iter().any(|reason| reason.contains("overflowed"));
    let (roll, has_loss) = (&world.roll, world.has_lost_data || world.has_started_early && !was_heard);
    let is_due = ending == Ending::Completed && (is_known && !is_overrun || !has_loss);
    // A printer that is left inside a garbled command passes for one that returns no checkpoints.
    let is_garbled = till.memory.reputation != Reputation::Confirms && world.is_inside_command();
    if is_garbled {
        assert!(has_loss, "the printer is inside a command, though nothing was lost");
        return count("jobs not judged: the printer was left inside a command before any was confirmed", true);
    }
    let is_next_known = is_next_heard && !world.has_untraced_loss;
    let is_next_due = !has_loss || is_next_known && !(is_next_passed && (is_overrun || !is_known));
    let mut due = vec![receipt.clone(); if is_due { copies } else { 0 }];
    due.extend(is_next_due.then(|| next.clone()));
    roll.assert_holds(&due, "in the end");
    assert!(ending != Ending::Failed || has_loss, "the job gave up on a printer that never restarted");
    let pulses = copies * usize::from(scenario.settings.drawers[0] != When::None);
    let may_be_stray = scenario.profile.family.is_star() && !roll.refusals.is_empty() && has_loss;
    assert!(roll.drawer_pulses <= pulses || may_be_stray, "the drawer opened {} times", roll.drawer_pulses);
    let repeats = roll.inked_slips().saturating_sub(copies + 1);
    if !has_loss {
        let is_clean = roll.refusals.is_empty() || world.has_started_early || ending == Ending::Cancelled;
        assert!(is_clean, "nothing was lost, yet {:?}", roll.refusals);
        assert!(repeats == 0 || may_repeat(scenario, world), "a receipt was printed again for no reason");
        // A repeat leaves the pulses out, and without a cutter it cannot be counted in slips.
        let may_have_repeated = repeats > 0 || scenario.printer.cuts.is_empty() && may_repeat(scenario, world);
        let has_opened = roll.drawer_pulses == pulses || may_have_repeated;
        assert!(ending != Ending::Completed || has_opened, "the drawer stayed shut");
    }
    assert!(!world.is_stalled, "a stall still shows");

    let is_missing = ending == Ending::Completed && roll.first_missing(&vec![receipt.clone(); copies]).is_some();
    count("jobs", true);
    count("jobs completed", ending == Ending::Completed);
    count("jobs cancelled", ending == Ending::Cancelled);
    count("jobs given up", ending == Ending::Failed);
    count("jobs unknowable: the printer was not heard", is_missing && !was_heard);
    count("jobs unknowable: a line with no handshake was broken or overrun", is_missing && was_heard);
    count("jobs printed again after a loss", has_loss && repeats > 0);
    count("jobs printed again needlessly", !has_loss && repeats > 0);
}

/// The cases that `docs/till-commands.md` and `docs/status.md` list for a passed job.
fn may_repeat(scenario: &Scenario, world: &World) -> bool {
    let is_held = matches!(scenario.route, Route::Serial { .. }) && scenario.behaviour.flow != Flow::None;
    let has_witness = scenario.printer.dialect == Dialect::Pcos;
    world.happened.iter().any(|mishap| match mishap {
        Mishap::LostReplies | Mishap::Unplugged | Mishap::SecondQueue => true,
        Mishap::Printer(Trouble::PaperLow) | Mishap::DroppedConnection | Mishap::Cancel => false,
        Mishap::Printer(_) if scenario.behaviour.flow == Flow::None => true,
        Mishap::StalledLine => matches!(scenario.route, Route::Serial { .. }),
        Mishap::Printer(_) | Mishap::LateReplies => {
            is_held && !(has_witness && scenario.reputation == Reputation::Confirms)
        }
    })
}

#[test]
fn a_hundred_passed_jobs_survive_their_mishaps() {
    let tally = run(0..100, simulate);
    assert!(tally["jobs printed again after a loss"] > 0 && tally["jobs cancelled"] > 0, "{tally:#?}");
}

/// In each of these the job zeroes a serial Star's count, and the printer restarts before it has printed.
#[test]
fn a_restart_is_not_hidden_by_a_job_that_zeroes_a_stars_count() {
    for seed in [10_735, 19_825, 20_355] {
        assert!(Scenario::new(seed).profile.family.is_star(), "seed {seed} now gives another printer: find a new one");
        assert_eq!(run(seed..seed + 1, simulate)["jobs completed"], 1, "{seed}");
    }
}

/// A dropped link or a cancel stops each of these inside a command, and most of them inside its header.
#[test]
fn no_job_is_taken_for_the_rest_of_a_command_that_was_broken_off() {
    let seeds = [37_697, 42_869, 43_797, 49_844, 50_922, 58_011, 97_224];
    assert_eq!(run(seeds.into_iter(), simulate)["jobs"], seeds.len());
}

/// A pulled cable swallows the checkpoints of each, and in the last it garbles a header too.
#[test]
fn a_passed_job_recovers_from_a_pulled_cable_with_a_reason_showing() {
    let seeds = [13_731, 18_087, 23_656, 26_152, 30_300, 36_926];
    assert!(seeds.iter().all(|&seed| Scenario::new(seed).plans.iter().any(|plan| plan.mishap == Mishap::Unplugged)));
    assert_eq!(run(seeds.into_iter(), simulate)["jobs given up"], 0);
}

#[test]
#[ignore = "`make simulate` runs it"]
fn many_passed_jobs_survive_their_mishaps() {
    run_chosen("passed jobs", simulate);
}
