//! Turns a seed into a scenario: a printer, the way to it, two jobs, and what goes wrong in the first. The same seed
//! always gives the same scenario, so that a failure can be run again.

use std::{collections::BTreeMap, fmt, sync::LazyLock, time::Duration};

use proptest::{
    prelude::RngExt,
    test_runner::{RngAlgorithm, TestRng},
};

use crate::{
    bitmap::Bitmap,
    emulator::{
        Profile, Quirk,
        device::{Behaviour, Flow, Manner, Trouble},
    },
    link::Reputation,
    printer::{
        Keyword, Printer, Settings, catalogue,
        connection::{Connection, FlowControl},
        tests::settings,
    },
    units::Dots,
};

/// A model's name, and how the driver and the emulator each know it.
type Model = (&'static str, Printer, Profile);

static FAMILIES: LazyLock<Vec<Vec<Model>>> = LazyLock::new(|| {
    let mut families = BTreeMap::<_, Vec<Model>>::new();
    for model in catalogue::models() {
        let entry = (model.id.as_str(), model.printer().unwrap(), Profile::of(model).unwrap());
        families.entry(&model.emulator).or_default().push(entry);
    }
    families.into_values().collect()
});

/// How the printer is connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Serial {
        baud: usize,
    },
    Socket,
    Usb,
    /// USB with no way back, which the side channel may tell.
    OneWay,
}

/// Something that goes wrong during a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mishap {
    Printer(Trouble),
    LostReplies,
    LateReplies,
    StalledLine,
    DroppedConnection,
    /// A serial cable without a handshake is pulled out and put back.
    Unplugged,
    /// A job on another queue opens the same serial port, and its backend takes replies until it has stood aside.
    SecondQueue,
    Cancel,
}

/// A mishap that starts `delay` after so many rows have printed.
#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub mishap: Mishap,
    pub row: usize,
    pub delay: Duration,
    pub lasts: Duration,
}

const MISHAPS: [(Mishap, &str); 14] = [
    (Mishap::Printer(Trouble::PaperLow), "mishaps: paper low"),
    (Mishap::Printer(Trouble::PaperOut), "mishaps: paper out"),
    (Mishap::Printer(Trouble::CoverOpen), "mishaps: cover open"),
    (Mishap::Printer(Trouble::CutterJam), "mishaps: jam"),
    (Mishap::Printer(Trouble::Overheat), "mishaps: heat"),
    (Mishap::Printer(Trouble::Fatal), "mishaps: unrecoverable error"),
    (Mishap::Printer(Trouble::PowerOff), "mishaps: power cycle"),
    (Mishap::LostReplies, "mishaps: lost replies"),
    (Mishap::LateReplies, "mishaps: late replies"),
    (Mishap::StalledLine, "mishaps: stalled line"),
    (Mishap::DroppedConnection, "mishaps: dropped connection"),
    (Mishap::Unplugged, "mishaps: unplugged cable"),
    (Mishap::SecondQueue, "mishaps: second queue"),
    (Mishap::Cancel, "mishaps: cancel"),
];

const QUIRKS: [Quirk; 5] =
    [Quirk::Deselected, Quirk::TwoColour, Quirk::EpsonEmulation, Quirk::PowerNotice, Quirk::SilentOffline];

impl Mishap {
    /// Its heading in the tally.
    pub fn name(self) -> &'static str {
        MISHAPS.iter().find(|(mishap, _)| *mishap == self).unwrap().1
    }
}

/// A printer, and the way to it.
pub struct Setup<'a> {
    pub model: &'static str,
    pub quirks: &'a [Quirk],
    pub manner: Manner,
    pub route: Route,
    pub flow: Flow,
    pub rows_a_second: usize,
}

/// All that one run of the simulation depends on.
#[derive(Clone)]
pub struct Scenario {
    pub seed: u64,
    pub model: &'static str,
    pub printer: Printer,
    pub profile: Profile,
    pub behaviour: Behaviour,
    pub route: Route,
    pub settings: Settings,
    pub receipts: Vec<Bitmap>,
    /// Whether the backend answers on the side channel.
    pub has_side_channel: bool,
    /// What the queue remembers of the printer. Any printer may have taken a mute one's place.
    pub reputation: Reputation,
    /// How long after the job's start the printer has started up, if it is off or booting then.
    pub ready_in: Option<Duration>,
    /// How long the first page takes to draw.
    pub drawing: Duration,
    /// How long the renderer leaves the job waiting in each page.
    pub pause: Duration,
    pub plans: Vec<Plan>,
    pub next_settings: Settings,
    pub next_receipts: Vec<Bitmap>,
    /// Whether the next job starts while the first one's faults last.
    pub is_next_job_prompt: bool,
    pub next_ready_in: Option<Duration>,
    /// If the next job is on another queue that shares the port, what that one remembers.
    pub second_queue: Option<Reputation>,
    /// Whether the first job is a till's ESC/POS, which is redrawn.
    pub is_redrawn: bool,
    /// Whether to print all that happens.
    pub is_told: bool,
}

struct Dice(TestRng);

impl Dice {
    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.random_range(0..choices.len())].clone()
    }

    fn one_in(&mut self, odds: u32) -> bool {
        self.0.random_ratio(1, odds)
    }

    /// Between a tenth of one of `longest`, in milliseconds, and all of it.
    fn time(&mut self, longest: &[u64]) -> Duration {
        let longest = self.pick(longest);
        Duration::from_millis(self.0.random_range(longest / 10..=longest))
    }

    /// Lines of letters, and perhaps a picture. All dots come in twos, which spell no real-time sequence, so the
    /// paper must match exactly.
    fn receipt(&mut self, width: Dots, lines: usize) -> Bitmap {
        let (mut dots, pitch) = (Bitmap::new(width), self.pick(&[24, 30]));
        dots.resize((lines - 1) * pitch + 20);
        let mut draw_square =
            |x: usize, y: usize| [(0, 0), (0, 1), (1, 0), (1, 1)].map(|(right, down)| dots.set(x + right, y + down));
        let alphabet: Vec<u64> = (0..8).map(|_| self.0.random::<u64>() | 1 | 1 << 49).collect();
        for top in (0..lines).map(|line| line * pitch) {
            let is_picture = self.one_in(8);
            for cell in 0..self.0.random_range(4..(width.0 - 8) / 12) {
                let letter = if is_picture { self.0.random::<u64>() | 1 | 1 << 49 } else { self.pick(&alphabet) };
                for bit in (0..50).filter(|bit| letter >> bit & 1 == 1) {
                    draw_square(cell * 12 + bit % 5 * 2, top + bit / 5 * 2);
                }
            }
        }
        dots
    }

    fn ready_in(&mut self) -> Option<Duration> {
        self.one_in(8).then(|| self.time(&[300, 2000, 5000, 60_000]))
    }

    fn reputation(&mut self, can_answer: bool) -> Reputation {
        let mute = Reputation::Mute { ago: self.time(&[4000, 600_000, 600_000]) };
        let heard = if can_answer { Reputation::Confirms } else { mute };
        self.pick(&[Reputation::Unknown, mute, heard, heard])
    }

    fn plan(&mut self, rows: usize) -> Plan {
        let (mishap, _) = self.pick(&MISHAPS);
        let lasts = match mishap {
            Mishap::Printer(Trouble::PowerOff) => Duration::from_secs(1) + self.time(&[1000, 30_000]),
            // `docs/status.md` lists a shorter break among what cannot be known.
            Mishap::Unplugged => Duration::from_secs(3) + self.time(&[1000, 30_000]),
            Mishap::SecondQueue => self.time(&[300]),
            Mishap::Printer(_) => self.time(&[2000, 20_000, 20_000, 200_000]),
            _ => self.time(&[500, 3000, 30_000]),
        };
        let row = if self.one_in(10) { self.pick(&[0, rows]) } else { self.0.random_range(0..=rows) };
        Plan { mishap, row, delay: self.time(&[0, 0, 300, 5000]), lasts }
    }
}

impl Scenario {
    /// Two jobs with these options, but with no receipts yet and no mishaps.
    pub fn at(setup: &Setup, options: &str, next_options: &str) -> Scenario {
        let Setup { model, quirks, manner, route, flow, rows_a_second } = *setup;
        let (_, printer, profile) = FAMILIES.iter().flatten().find(|(id, ..)| *id == model).unwrap();
        let connection = match route {
            Route::Serial { baud } => {
                let flow = match flow {
                    Flow::Dtr | Flow::Hardware => FlowControl::Handshake,
                    Flow::XonXoff => FlowControl::XonXoff,
                    Flow::None => FlowControl::None,
                };
                Connection::Serial { baud, flow }
            }
            Route::Socket => Connection::Network,
            Route::Usb | Route::OneWay => Connection::Other,
        };
        let styled = |options| Settings { connection, ..settings(printer, &format!("CutMedia=EndOfPage {options}")) };
        Scenario {
            seed: 0,
            model,
            printer: printer.clone(),
            profile: Profile { quirks: quirks.to_vec(), ..profile.clone() },
            behaviour: Behaviour {
                buffer: 4096,
                rows_a_second: Some(rows_a_second),
                flow,
                manner,
                scripts: Vec::new(),
            },
            route,
            settings: styled(options),
            receipts: Vec::new(),
            has_side_channel: false,
            reputation: Reputation::Unknown,
            drawing: Duration::ZERO,
            pause: Duration::ZERO,
            plans: Vec::new(),
            next_settings: styled(next_options),
            next_receipts: Vec::new(),
            is_next_job_prompt: false,
            ready_in: None,
            next_ready_in: None,
            second_queue: None,
            is_redrawn: false,
            is_told: false,
        }
    }

    /// The scenario that a seed stands for.
    pub fn new(seed: u64) -> Scenario {
        let key: Vec<u8> = seed.to_le_bytes().repeat(4);
        let mut dice = Dice(TestRng::from_seed(RngAlgorithm::ChaCha, &key));
        let family = &FAMILIES[dice.0.random_range(0..FAMILIES.len())];
        let (model, printer, profile) = dice.pick(family);
        let quirks: Vec<_> = QUIRKS.into_iter().filter(|_| dice.one_in(4)).collect();

        let serial = Route::Serial { baud: dice.pick(&[9600, 19_200, 38_400, 115_200]) };
        let route =
            dice.pick(&[serial, serial, serial, serial, Route::Socket, Route::Socket, Route::Usb, Route::OneWay]);
        let manner =
            dice.pick(&[Manner::Normal, Manner::Normal, Manner::Normal, Manner::Normal, Manner::Chatty, Manner::Mute]);
        let flow = match route {
            // Only checkpoints can stand in for flow control, and a Star's are not sent inside a receipt.
            Route::Serial { .. } if manner == Manner::Mute || profile.family.is_star() => {
                dice.pick(&[Flow::Dtr, Flow::XonXoff])
            }
            Route::Serial { .. } => dice.pick(&[Flow::Dtr, Flow::XonXoff, Flow::None]),
            Route::Socket if printer.network_pace.is_some() => Flow::None,
            Route::Socket | Route::Usb | Route::OneWay => Flow::Hardware,
        };
        let setup = Setup { model, quirks: &quirks, manner, route, flow, rows_a_second: dice.pick(&[500, 1200, 2400]) };

        let mut options =
            |extra: &[&str]| format!("GraphicsMode={} {}", dice.pick(&printer.modes).keyword(), dice.pick(extra));
        let plain = Scenario::at(&setup, &options(&["", "CashDrawer1=Before", "CashDrawer1=After"]), &options(&[""]));
        let (width, is_serial) = (plain.settings.width, route == serial);
        // One receipt in thirty is longer than a short window, and one in three hundred than a long one.
        let lines = if dice.one_in(300) {
            90
        } else if dice.one_in(30) {
            24
        } else {
            dice.0.random_range(1..=7)
        };
        let receipts: Vec<_> = (0..dice.pick(&[1, 1, 1, 2])).map(|_| dice.receipt(width, lines)).collect();
        let rows = receipts.iter().map(Bitmap::height).sum();
        Scenario {
            pause: dice.time(&[0, 0, 0, 0, 1000, 8000]),
            plans: (0..dice.pick(&[0, 1, 1, 1, 2, 2, 2, 3])).map(|_| dice.plan(rows)).collect(),
            next_receipts: vec![dice.receipt(width, 1)],
            is_next_job_prompt: dice.one_in(2),
            has_side_channel: dice.one_in(2),
            reputation: dice.reputation(plain.can_answer()),
            ready_in: dice.ready_in(),
            next_ready_in: dice.ready_in(),
            second_queue: (is_serial && dice.one_in(3)).then(|| dice.reputation(plain.can_answer())),
            drawing: dice.time(&[0, 0, 300, 5000]),
            receipts,
            seed,
            ..plain
        }
    }

    /// Whether the printer's replies can ever reach the filter.
    pub fn can_answer(&self) -> bool {
        self.behaviour.manner != Manner::Mute && self.route != Route::OneWay
    }

    /// Whether the link is one on which every job waits for an answer first.
    pub fn needs_answers(&self) -> bool {
        self.behaviour.flow != Flow::Hardware
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Scenario { model, route, receipts, reputation, ready_in, drawing, pause, plans, .. } = self;
        let (Behaviour { flow, manner, .. }, quirks, mode) =
            (&self.behaviour, &self.profile.quirks, self.settings.mode);
        write!(
            out,
            "{model} {quirks:?} {manner:?}, {route:?} {flow:?}, {mode:?} {receipts:?}, \
             {reputation:?}, ready in {ready_in:?}, drawing {drawing:?}, pause {pause:?}, {plans:?}"
        )
    }
}
