//! Runs the real job, encoder and link against the emulator, in virtual time. It checks that faults, restarts and
//! cancels lose no receipt and open no drawer twice. `docs/testing.md` has the method.
//!
//! A seed makes a [`Scenario`]: a till, a job with its mishaps, and a plain job after it. Each `emulator` that
//! `models.toml` names gets an equal share, so a new dialect takes its place here by itself.

mod backend;
mod passed;
mod rare;
mod redrawn;
mod roll;
mod scenario;
mod world;

use std::{
    cell::RefCell,
    collections::BTreeMap,
    time::{Duration, Instant},
};

use crate::{
    bitmap::Bitmap,
    error::{Error, PrinterError, Result},
    job::{self, Gate},
    link::{Clock, Leftover, Link, Reputation, Surroundings},
    page::PageSink,
    print::Printing,
    printer::{Settings, When},
    units::Rows,
};
use scenario::{Route, Scenario};
use world::World;

/// How long CUPS lets a cancelled job's backend go on.
const KILL_DELAY: Duration = Duration::from_secs(30);
/// `docs/status.md` lets a printer that was silent so lately pass for mute again.
const FRESH_SILENCE: Duration = Duration::from_secs(5);
const RETRY_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    Completed,
    Cancelled,
    /// The printer restarted so often that the job gave up.
    Failed,
}

/// What the queue's filters remember from one run to the next.
#[derive(Default)]
struct Memory {
    is_unfinished: bool,
    leftover: Leftover,
    reputation: Reputation,
    /// When the reputation was noted.
    noted: Option<Instant>,
    has_signalled: bool,
    /// Within one try the job itself must keep to one pulse.
    had_signalled: bool,
}

impl Memory {
    fn has_heard(&self) -> bool {
        matches!(self.reputation, Reputation::Answers | Reputation::Confirms)
    }

    fn reputation(&self, now: Instant) -> Reputation {
        match (self.reputation, self.noted) {
            (Reputation::Mute { .. }, Some(noted)) => Reputation::Mute { ago: now - noted },
            (reputation, _) => reputation,
        }
    }
}

impl Gate for Memory {
    fn admits(&mut self, _: When) -> Result<bool> {
        self.has_signalled = true;
        Ok(!self.had_signalled)
    }

    fn admits_own_pulses(&mut self, _: u64) -> Result<bool> {
        self.admits(When::Before)
    }
}

/// How often each thing has happened.
type Tally = BTreeMap<&'static str, usize>;

struct Till<'a> {
    scenario: &'a Scenario,
    world: RefCell<World<'a>>,
    memory: Memory,
    /// Whether the queue had heard the printer before the last try.
    had_heard: bool,
}

impl Till<'_> {
    /// Whether the last try must have noticed any loss. A serial printer that is first heard after a receipt has
    /// gone can have held the line, restarted and taken the rest with no trace.
    fn is_accountable(&self) -> bool {
        self.had_heard || self.memory.has_heard() && !matches!(self.scenario.route, Route::Serial { .. })
    }

    fn run_filter(&mut self, settings: &Settings, receipts: &[Bitmap]) -> Result<()> {
        let (world, Scenario { printer, drawing, pause, .. }) = (&self.world, self.scenario);
        let cancel = world.borrow_mut().start_try();
        let around = Surroundings { port: &mut &*world, clock: world, report: world, cancel };
        let mut link = Link::new(printer, settings, around, self.memory.is_unfinished);
        let reputation = self.memory.reputation(world.now());
        self.had_heard = self.memory.has_heard();
        link.recall(reputation);
        link.recall_leftover(std::mem::take(&mut self.memory.leftover));
        world.borrow_mut().postpones_wait = matches!(reputation, Reputation::Mute { .. })
            && !self.memory.is_unfinished
            && !self.scenario.needs_answers();
        let greeted = link.greet();
        world.sleep(*drawing);
        self.memory.had_signalled = self.memory.has_signalled;
        let printed = if self.scenario.is_redrawn && std::ptr::eq(receipts, &self.scenario.receipts[..]) {
            let printing = Printing { printer, settings, link: &mut link, gate: &mut self.memory };
            greeted.and_then(|()| redrawn::print(receipts, printing))
        } else {
            job::run_gated(printer, settings, &mut link, &mut self.memory, |job| {
                greeted?;
                for receipt in receipts {
                    job.start_page(Rows(receipt.height()))?;
                    for (y, row) in receipt.rows().enumerate() {
                        if y + 1 == receipt.height() {
                            world.sleep(*pause);
                        }
                        job.push_row(row)?;
                    }
                    job.end_page()?;
                }
                Ok(())
            })
        };
        let closed = link.close();
        self.memory.is_unfinished = link.needs_resync();
        if let Some(news) = link.news() {
            (self.memory.reputation, self.memory.noted) = (news, Some(world.now()));
        }
        let mut world = world.borrow_mut();
        world.end_filter();
        let is_given_time =
            !world.postpones_wait || matches!(reputation, Reputation::Mute { ago } if ago >= FRESH_SILENCE);
        let is_undisturbed = world.happened.is_empty() && world.tries == 1 && !world.has_started_early;
        if self.scenario.can_answer() && is_undisturbed && is_given_time {
            assert!(world.is_watched, "a printer that answers was taken for mute");
            assert_eq!(self.memory.reputation, Reputation::Confirms);
        }
        assert!(
            reputation != Reputation::Confirms || world.is_watched || printed.is_err(),
            "a printer that had answered was not waited for"
        );
        printed.and(closed)
    }

    fn print(&mut self, settings: &Settings, receipts: &[Bitmap]) -> Ending {
        self.schedule(|till| {
            till.run_filter(settings, receipts)?;
            let world = till.world.get_mut();
            if world.is_watched && !world.has_untraced_loss {
                world.tear_off();
                world.roll.assert_holds(receipts, "when the filter ended");
                world.roll.drop_unprinted();
            }
            Ok(())
        })
    }

    /// Runs a job as the scheduler does, again whenever the backend fails.
    fn schedule(&mut self, mut run_filter: impl FnMut(&mut Self) -> Result<()>) -> Ending {
        loop {
            let outcome = run_filter(self);
            let world = self.world.get_mut();
            let has_backend_failed = !world.end_backend(KILL_DELAY);
            match outcome {
                _ if world.is_cancelled() => return Ending::Cancelled,
                Err(Error::Printer(PrinterError::KeepsRestarting(_))) => return Ending::Failed,
                Ok(()) if !has_backend_failed => return Ending::Completed,
                Ok(()) | Err(Error::Link(_)) if has_backend_failed => world.pass(RETRY_INTERVAL),
                other => panic!("the filter ended with {other:?}"),
            }
        }
    }
}

/// Why nothing could tell that a completed job had not printed.
fn unknowable(scenario: &Scenario, was_heard: bool) -> &'static str {
    if scenario.route == Route::OneWay {
        "unknowable: the link is one-way"
    } else if !scenario.can_answer() {
        "unknowable: the printer is mute"
    } else if was_heard {
        "unknowable: a break in the cable lost no mark"
    } else {
        "unknowable: the queue had never heard the printer"
    }
}

fn simulate(scenario: &Scenario, tally: &mut Tally) {
    let mut count = |what, happened: bool| *tally.entry(what).or_default() += usize::from(happened);
    let mut till = Till {
        scenario,
        world: RefCell::new(World::new(scenario)),
        memory: Memory { reputation: scenario.reputation, ..Memory::default() },
        had_heard: false,
    };
    if let Some(ready_in) = scenario.ready_in {
        till.world.get_mut().switch_off(ready_in);
    }
    let ending = till.print(&scenario.settings, &scenario.receipts);
    let was_heard = till.is_accountable();
    let world = till.world.get_mut();
    let (was_watched, was_hurried, had_loss) = (world.is_watched, world.postpones_wait, world.has_lost_data);

    world.calm_down(scenario.is_next_job_prompt && scenario.next_ready_in.is_none());
    if let Some(ready_in) = scenario.next_ready_in {
        world.switch_off(ready_in);
    }
    if let Some(reputation) = scenario.second_queue {
        till.memory = Memory { reputation, is_unfinished: till.memory.is_unfinished, ..Memory::default() };
    }
    assert_eq!(till.print(&scenario.next_settings, &scenario.next_receipts), Ending::Completed, "the next job");
    let is_next_heard = till.is_accountable();
    let world = till.world.get_mut();
    let is_next_known = (world.is_watched || is_next_heard) && !world.has_untraced_loss || !world.has_lost_data;
    world.calm_down(false);
    world.tear_off();

    let (roll, has_loss) = (&world.roll, world.has_lost_data);
    let is_known = (was_watched || was_heard) && !world.has_untraced_loss || !has_loss;
    let mut due = if ending == Ending::Completed && is_known { scenario.receipts.clone() } else { Vec::new() };
    due.extend(scenario.next_receipts.iter().filter(|_| is_next_known).cloned());
    roll.assert_holds(&due, "in the end");
    assert!(ending != Ending::Failed || had_loss, "the job gave up on a printer that never restarted");
    // To a Star that has restarted inside a picture, a single byte of it is a drawer pulse.
    let may_be_stray = scenario.profile.family.is_star() && !roll.refusals.is_empty() && has_loss;
    assert!(roll.drawer_pulses <= 1 || may_be_stray, "the drawer opened {} times", roll.drawer_pulses);
    let repeats = roll.inked_slips().saturating_sub(scenario.receipts.len() + scenario.next_receipts.len());
    if !has_loss {
        assert!(roll.refusals.is_empty() || world.has_started_early, "nothing was lost, yet {:?}", roll.refusals);
        assert!(repeats == 0 || world.may_repeat, "a receipt was printed again for no reason");
        let pulses = usize::from(scenario.settings.drawers[0] != When::None);
        assert!(ending != Ending::Completed || roll.drawer_pulses == pulses, "the drawer stayed shut");
    } else if was_watched && world.tries == 2 {
        let most = world.restarts * scenario.printer.buffer;
        assert!(roll.refusals.len() <= most.max(scenario.printer.buffer), "{} bytes of garbage", roll.refusals.len());
    }
    assert!(!world.is_stalled, "a stall still shows");

    count("jobs", true);
    count("jobs completed", ending == Ending::Completed);
    count(
        unknowable(scenario, was_heard || was_watched),
        ending == Ending::Completed && roll.first_missing(&scenario.receipts).is_some(),
    );
    count("jobs started with the printer off or booting", scenario.ready_in.is_some());
    count("jobs followed by one on a second queue", scenario.second_queue.is_some());
    count("jobs cancelled", ending == Ending::Cancelled);
    count("jobs given up", ending == Ending::Failed);
    count("jobs sent unasked and then confirmed", was_hurried && was_watched && ending == Ending::Completed);
    count("jobs tried again by the scheduler", world.tries > 2);
    count("jobs with a restart", world.restarts > 0);
    count("jobs with garbage on a stub", was_watched && !roll.refusals.is_empty());
    count("jobs printed again after a loss", has_loss && repeats > 0);
    count("jobs printed again needlessly", !has_loss && repeats > 0);
    count("next jobs unknowable", roll.first_missing(&scenario.next_receipts).is_some());
    world.happened.iter().for_each(|mishap| count(mishap.name(), true));
}

fn run(seeds: impl Iterator<Item = u64>, simulate: fn(&Scenario, &mut Tally)) -> Tally {
    let (mut tally, mut failures) = (Tally::new(), Vec::new());
    for seed in seeds {
        let scenario = Scenario::new(seed);
        if std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| simulate(&scenario, &mut tally))).is_err() {
            eprintln!("seed {seed} failed: {scenario}\n");
            failures.push(seed);
        }
    }
    assert!(failures.is_empty(), "seeds {failures:?} failed; `make simulate SEEDS=N` runs one, and tells its story");
    tally
}

#[test]
fn a_few_hundred_jobs_survive_their_mishaps() {
    let tally = run(0..400, simulate);
    assert!(tally["jobs printed again after a loss"] > 0 && tally["jobs cancelled"] > 0, "{tally:#?}");
    assert!(tally["jobs sent unasked and then confirmed"] > 0, "{tally:#?}");
}

/// `SEEDS` is one seed, or a range such as `0..1000`.
#[test]
#[ignore = "`make simulate` runs it"]
fn many_jobs_survive_their_mishaps() {
    run_chosen("documents", simulate);
}

fn run_chosen(kind: &str, simulate: fn(&Scenario, &mut Tally)) {
    let seeds = std::env::var("SEEDS").expect("SEEDS is not set");
    let number = |text: &str| text.parse::<u64>().expect("SEEDS is not a number or a range");
    match seeds.split_once("..") {
        Some((first, end)) => run(number(first)..number(end), simulate)
            .iter()
            .for_each(|(what, count)| println!("{kind}: {count:7} {what}")),
        None => simulate(&Scenario { is_told: true, ..Scenario::new(number(&seeds)) }, &mut Tally::new()),
    }
}
