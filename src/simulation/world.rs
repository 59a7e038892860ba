//! All that is around the filter in a simulation: the clock, the backend, the printer, and someone who mends its
//! faults. It plays out a scenario's mishaps, and keeps the facts that the checks need.

mod surroundings;

use std::{
    mem,
    time::{Duration, Instant},
};

use super::{
    backend::{Backend, LineFaults},
    roll::Roll,
    scenario::{Mishap, Plan, Scenario},
};
use crate::{
    cancel::Cancel,
    emulator::device::{BOOT, Device, Flow, Manner, News, Trouble},
    link::Reputation,
    printer::Dialect,
    protocol::{
        self,
        status::{ReplyParser, State},
    },
};

/// The clock's step while bytes or paper move, and otherwise.
const BUSY_TICK: Duration = Duration::from_millis(10);
const IDLE_TICK: Duration = Duration::from_millis(50);
/// The longest that a filter may wait, with no paper moving, before a reason shows.
const LONGEST_UNEXPLAINED: Duration = Duration::from_secs(45);
/// Every mishap is long over by then.
const FOR_EVER: Duration = Duration::from_secs(1800);
/// How long it takes to clear a jam, and to switch off and on.
const HANDLING: Duration = Duration::from_secs(4);
/// How long after that a printer that is still stuck gets switched off.
const GIVING_UP: Duration = Duration::from_secs(30);
/// How long after a break someone looks whether a job is stalled, and looks again.
const LONG_STALL: Duration = Duration::from_secs(120);

#[derive(Clone, Copy, Debug)]
enum Event {
    Start(Plan),
    Set(Mishap, bool),
    RestartIfStuck,
    /// A break can garble a passed job's header, and the next try then asks for the printer to be switched off.
    RestartIfStalled,
}

/// One scenario as it plays out.
pub struct World<'a> {
    scenario: &'a Scenario,
    epoch: Instant,
    now: Duration,
    device: Device,
    backend: Backend,
    faults: LineFaults,
    is_moving: bool,
    /// Mishaps that wait for their row, and events that wait for their time.
    plans: Vec<Plan>,
    events: Vec<(Duration, Event)>,
    troubles: Vec<Trouble>,
    cancel: Cancel,
    /// While a filter runs: when paper last moved or a reason last showed, and the rows fed by then.
    last_sign: Option<(Duration, usize)>,
    state: State,
    parser: Box<dyn ReplyParser>,
    has_written: bool,
    is_asked_if_two_way: bool,
    has_passed_checkpoint: bool,
    /// The last count of checkpoints that this try has heard.
    last_count: Option<usize>,

    pub roll: Roll,
    pub happened: Vec<Mishap>,
    pub tries: usize,
    pub restarts: usize,
    pub is_stalled: bool,
    /// Whether the printer had confirmed a checkpoint when this try began to print. If not, it might as well be mute.
    pub is_watched: bool,
    /// Whether this try takes the printer for mute. It is then watched from whenever it confirms a checkpoint.
    pub postpones_wait: bool,
    /// Whether bytes have been lost on their way or in the printer.
    pub has_lost_data: bool,
    /// Whether a break in the cable has lost bytes, but no checkpoint. Like noise on the line, that leaves no trace.
    pub has_untraced_loss: bool,
    /// Whether a job has started while the printer was off or booting, so that it may have got half a command.
    pub has_started_early: bool,
    /// Whether something has happened that a link cannot tell from a restart.
    pub may_repeat: bool,
    /// Whether the job is passed on, so that no checkpoints stand in for flow control.
    pub is_unpaced: bool,
}

impl<'a> World<'a> {
    /// At time zero, with the printer on and no filter running.
    pub fn new(scenario: &'a Scenario) -> World<'a> {
        // The device looks a little way back.
        let epoch = Instant::now() + Duration::from_secs(1);
        let world = World {
            scenario,
            epoch,
            now: Duration::ZERO,
            device: Device::new(&scenario.profile, scenario.behaviour.clone(), epoch),
            backend: Backend::new(scenario.route, scenario.behaviour.flow),
            faults: LineFaults::default(),
            is_moving: false,
            plans: scenario.plans.clone(),
            events: Vec::new(),
            troubles: Vec::new(),
            cancel: Cancel::default(),
            last_sign: None,
            state: State::default(),
            parser: protocol::command_set(scenario.printer.dialect).reply_parser(&scenario.printer),
            has_written: false,
            is_asked_if_two_way: false,
            has_passed_checkpoint: false,
            last_count: None,
            roll: Roll::new(scenario.profile.has_cutter),
            happened: Vec::new(),
            tries: 0,
            restarts: 0,
            is_stalled: false,
            is_watched: false,
            postpones_wait: false,
            has_lost_data: false,
            has_untraced_loss: false,
            has_started_early: false,
            may_repeat: false,
            is_unpaced: false,
        };
        world.tell(format_args!("{scenario}"));
        world
    }

    fn tell(&self, what: std::fmt::Arguments) {
        if self.scenario.is_told {
            println!("{:8.3} {what}", self.now.as_secs_f64());
        }
    }

    /// Switches the printer off between jobs, and on again so that it takes data after `ready_in`.
    pub fn switch_off(&mut self, ready_in: Duration) {
        let power = Mishap::Printer(Trouble::PowerOff);
        let before = (self.restarts, self.has_lost_data, self.roll.is_left_uncut);
        self.tell(format_args!("off between jobs, and ready in {ready_in:?}"));
        self.set(power, true);
        self.gather_news();
        (self.restarts, self.has_lost_data, self.roll.is_left_uncut) = before;
        self.has_started_early = true;
        self.later(ready_in.saturating_sub(BOOT), Event::Set(power, false));
        self.tick(Duration::ZERO);
        self.pass(BOOT.saturating_sub(ready_in));
    }

    /// Starts the backend for one run of the filter, and returns that run's cancel flag.
    pub fn start_try(&mut self) -> Cancel {
        self.tell(format_args!("the filter starts"));
        (self.tries, self.is_watched, self.has_passed_checkpoint) = (self.tries + 1, false, false);
        (self.last_sign, self.has_written, self.last_count) = (Some((self.now, 0)), false, None);
        self.is_asked_if_two_way = false;
        self.backend.start();
        self.tick(Duration::ZERO);
        self.cancel.clone()
    }

    /// Notes that the filter has ended, so that a wait no longer needs a reason.
    pub fn end_filter(&mut self) {
        self.tell(format_args!("the filter ends"));
        self.last_sign = None;
    }

    /// Lets the backend finish, and returns whether it did so without failing.
    pub fn end_backend(&mut self, kill_delay: Duration) -> bool {
        let mut deadline = None;
        while !self.backend.is_empty() && !self.backend.has_failed() && deadline.is_none_or(|end| self.now < end) {
            deadline = deadline.or(self.is_cancelled().then_some(self.now + kill_delay));
            self.tick(IDLE_TICK);
        }
        let has_finished = self.backend.is_empty();
        self.has_lost_data |= !has_finished || self.has_broken_off();
        self.roll.is_left_uncut |= self.has_lost_data && (!self.is_watched || !has_finished || self.is_cancelled());
        self.backend.stop();
        has_finished
    }

    /// Whether a cancel came while the line was held, so that the filter may have stopped inside a command.
    fn has_broken_off(&self) -> bool {
        self.is_cancelled() && self.backend.has_been_full
    }

    /// Whether the printer waits for the rest of a command.
    pub fn is_inside_command(&self) -> bool {
        self.device.is_inside_command()
    }

    /// Whether the job has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.cancel.is_requested()
    }

    /// Drops the mishaps that have not begun, and waits for the end of all others, or only of those that need
    /// someone to restart the printer.
    pub fn calm_down(&mut self, is_prompt: bool) {
        self.plans.clear();
        self.events.retain(|(_, event)| !matches!(event, Event::Start(_)));
        self.cancel = Cancel::default();
        loop {
            let is_over =
                self.events.iter().all(|(_, it)| matches!(it, Event::RestartIfStuck | Event::RestartIfStalled));
            let is_calm = self.device.is_idle() && is_over;
            if !self.is_stuck() && (is_prompt || is_calm) {
                return;
            }
            self.tick(IDLE_TICK);
        }
    }

    /// Adds what has been printed to the roll, tearing it off if the printer has no cutter.
    pub fn tear_off(&mut self) {
        if !self.roll.has_cutter {
            self.device.tear_off();
        }
        self.gather_news();
    }

    /// Lets so much virtual time go by.
    pub fn pass(&mut self, time: Duration) {
        let end = self.now + time;
        while self.now < end {
            self.tick(end - self.now);
        }
    }

    fn tick(&mut self, longest: Duration) {
        let time = longest.min(if self.is_moving { BUSY_TICK } else { IDLE_TICK });
        self.now += time;
        assert!(self.now < FOR_EVER, "the job waits for ever");
        let (now, fed) = (self.now, self.device.rows_fed());
        let begun = self.plans.extract_if(.., |plan| plan.row <= fed);
        self.events.extend(begun.map(|plan| (now + plan.delay, Event::Start(plan))));
        while let Some(index) = self.events.iter().position(|&(time, _)| time <= now) {
            let (_, event) = self.events.remove(index);
            self.happen(event);
        }
        let has_sent = self.backend.work(&mut self.device, self.faults, time, now);
        self.has_lost_data |= !self.backend.spilled.is_empty();
        self.device.work(self.epoch + now);
        self.is_moving = has_sent || self.device.is_printing();
        self.gather_news();

        if let Some((since, rows)) = &mut self.last_sign {
            // Nothing is asked inside a passed job, and with no handshake or no cable nothing holds it up either.
            let is_unheld = has_sent && self.scenario.behaviour.flow == Flow::None
                || self.faults.is_unplugged && !self.backend.is_empty();
            let is_sending_blind = self.is_unpaced && is_unheld;
            if mem::replace(rows, fed) != fed || is_sending_blind || self.is_stalled || self.state.stops_printing() {
                *since = now;
            }
            assert!(now - *since < LONGEST_UNEXPLAINED, "the job waits with no reason showing");
        }
    }

    fn gather_news(&mut self) {
        for news in mem::take(&mut self.device.news) {
            match &news {
                News::Trouble(trouble, holds) => {
                    self.troubles.retain(|other| other != trouble);
                    self.troubles.extend(holds.then_some(*trouble));
                    if (*trouble, *holds) == (Trouble::PowerOff, true) {
                        (self.restarts, self.has_lost_data) = (self.restarts + 1, true);
                        self.roll.is_left_uncut |= self.last_sign.is_none() || !self.is_watched;
                    }
                }
                News::Error(fault) => {
                    self.tell(format_args!("refused: {fault}"));
                    // Without flow control, only the printer's replies keep its buffer from overflowing. One that is
                    // taken to have restarted is sent more, and then the receipt again.
                    let may_overflow = !self.is_watched || self.may_repeat || self.is_unpaced;
                    self.has_lost_data |= fault.reason.contains("overflowed") && may_overflow;
                }
                News::Receipt(dots, _) => self.tell(format_args!("cut: {dots:?}")),
                News::Drawer { .. } | News::Beep => {}
            }
            self.roll.note(news);
        }
    }

    fn is_stuck(&self) -> bool {
        self.troubles.contains(&Trouble::CutterJam) || self.troubles.contains(&Trouble::Fatal)
    }

    fn later(&mut self, delay: Duration, event: Event) {
        self.events.push((self.now + delay, event));
    }

    fn happen(&mut self, event: Event) {
        self.tell(format_args!("{event:?}"));
        let cover = Mishap::Printer(Trouble::CoverOpen);
        match event {
            Event::Start(Plan { mishap, lasts, .. }) => {
                self.happened.push(mishap);
                self.may_repeat |= self.passes_for_restart(mishap, lasts);
                self.set(mishap, true);
                if self.is_unpaced && [Mishap::Unplugged, Mishap::DroppedConnection, Mishap::Cancel].contains(&mishap) {
                    self.later(lasts + LONG_STALL, Event::RestartIfStalled);
                }
                if mishap == Mishap::Printer(Trouble::CutterJam) {
                    self.later(lasts, Event::Set(cover, true));
                    self.later(lasts + HANDLING, Event::Set(cover, false));
                }
                match mishap {
                    Mishap::Printer(Trouble::CutterJam | Trouble::Fatal) => {
                        self.later(lasts + GIVING_UP, Event::RestartIfStuck)
                    }
                    _ => self.later(lasts, Event::Set(mishap, false)),
                }
            }
            Event::Set(mishap, holds) => self.set(mishap, holds),
            Event::RestartIfStuck if self.is_stuck() => self.restart(),
            Event::RestartIfStuck => {}
            Event::RestartIfStalled if self.is_stalled && self.troubles.is_empty() => self.restart(),
            Event::RestartIfStalled => self.later(LONG_STALL, event),
        }
    }

    fn restart(&mut self) {
        let power = Mishap::Printer(Trouble::PowerOff);
        self.set(power, true);
        self.later(HANDLING, Event::Set(power, false));
    }

    fn set(&mut self, mishap: Mishap, holds: bool) {
        match mishap {
            Mishap::Printer(trouble) => {
                self.device.set(trouble, holds);
                if trouble == Trouble::PowerOff && holds && !self.backend.is_serial() {
                    self.backend.drop_connection();
                }
            }
            Mishap::LostReplies => self.faults.loses_replies = holds,
            Mishap::LateReplies => self.faults.delays_replies = holds,
            Mishap::StalledLine => self.faults.is_stalled = holds,
            Mishap::Unplugged if !self.scenario.settings.connection.can_spill() => {}
            Mishap::Unplugged => {
                self.faults.is_unplugged = holds;
                let (spilled, checkpoint) = (
                    mem::take(&mut self.backend.spilled),
                    protocol::command_set(self.scenario.printer.dialect).checkpoint(),
                );
                self.has_untraced_loss |=
                    !spilled.is_empty() && !spilled.windows(checkpoint.len()).any(|bytes| bytes == checkpoint);
            }
            Mishap::SecondQueue => self.faults.is_shared = holds,
            Mishap::DroppedConnection if holds => {
                self.has_lost_data = true;
                self.backend.drop_connection();
            }
            Mishap::Cancel if holds => self.cancel.request(),
            Mishap::DroppedConnection | Mishap::Cancel => {}
        }
    }

    /// The cases that `docs/status.md` lists under needless reprints.
    fn passes_for_restart(&self, mishap: Mishap, lasts: Duration) -> bool {
        let Scenario { printer, behaviour, reputation, .. } = self.scenario;
        // A witness is set only once a first checkpoint is back, and only a printer that is known is sure to be
        // waited for.
        let has_witness = protocol::command_set(printer.dialect).witness(printer).is_some();
        match mishap {
            Mishap::LostReplies => true,
            // An iTherm that stays silent is reset, in case it has started up in its Epson emulation.
            _ if printer.dialect == Dialect::Pcos && lasts > Duration::from_secs(10) => true,
            _ if !self.backend.is_serial() || behaviour.manner == Manner::Mute => false,
            Mishap::Unplugged | Mishap::SecondQueue => true,
            Mishap::Printer(Trouble::PaperLow) | Mishap::DroppedConnection | Mishap::Cancel => false,
            Mishap::LateReplies | Mishap::StalledLine | Mishap::Printer(_) => {
                !has_witness || *reputation != Reputation::Confirms
            }
        }
    }
}
