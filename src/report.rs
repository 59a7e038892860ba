//! What a job tells whoever runs it: its progress, the printer's faults, and delays. The stages call a [`Report`],
//! which the filters turn into messages for CUPS. Plain warnings go through `log` instead.

use std::time::Duration;

use image::RgbImage;

use crate::protocol::status::State;

/// Each condition's printer-state-reason and its wording.
pub const CONDITIONS: [(&str, &str); 7] = [
    ("media-low-warning", "The paper is low"),
    ("media-empty-error", "The paper has run out"),
    ("cover-open-error", "The cover is open"),
    ("cutter-jam-error", "The cutter is jammed: open the cover, clear it and close the cover"),
    (
        "fuser-over-temp-error",
        "The head is too hot or the voltage is wrong: if it lasts, switch the printer off and on",
    ),
    ("other-error", "The printer has an error that it cannot clear: switch it off and on"),
    STALLED,
];

/// The one condition that the printer does not tell of itself.
pub const STALLED: (&str, &str) = (
    "timed-out-error",
    "The printer is not responding: check its paper, cover, power and cable, and after a jam switch it off and on",
);

/// Shows from the first second in which a printer that should answer does not. It is no fault yet.
pub const QUIET: &str = "timed-out-report";

/// Shows while a job waits its turn.
pub const WAITING_FOR_PORT: (&str, &str) =
    ("waiting-for-port-report", "Waiting for another queue to finish with the serial port");

/// How the warning starts when a pulse is withheld.
pub const DRAWER_KEPT_SHUT: &str = "no drawer was opened and no beep sounded";

/// How the message starts when a job waits for a printer that has answered before.
pub const ABSENT: &str = "The printer has answered before, but is silent now";

/// The `ABSENT` message in full, with the command that stops the queue from waiting.
pub fn absent(queue: &str) -> String {
    format!(
        "{ABSENT}: check its power, cable, paper and cover. \
         If it was replaced by one that never answers, run: sudo lpadmin -p {queue} -o AskStatus=False"
    )
}

/// Whether each of `CONDITIONS` but the last holds.
pub fn conditions(state: State) -> [bool; 6] {
    let State { paper_low, paper_out, cover_open, cutter_fault, overheated, needs_restart } = state;
    [paper_low, paper_out, cover_open, cutter_fault, overheated, needs_restart && !cutter_fault]
}

/// Receives a job's progress and the printer's state. Each method does nothing unless it is overridden.
pub trait Report {
    /// A page has begun. Pages count from 1.
    fn page(&self, _number: u64) {}

    /// What was done to a page of the document to suit it to the roll.
    fn laid_out(&self, _page: usize, _account: &str) {}

    /// Whether to be given a drawing of each page that is laid out, which takes time.
    fn wants_structure(&self) -> bool {
        false
    }

    /// The page, or one slab of it, with the structure that was found on it.
    fn structure(&self, _page: usize, _drawing: RgbImage) {}

    /// How much of the page has been read.
    fn progress(&self, _percent: usize) {}

    /// The printer has told its state. `before` is what it last told in this job.
    fn state(&self, _before: Option<State>, _now: State) {}

    /// The job has stopped getting anywhere, for no cause that would end by itself; or that is over.
    fn stall(&self, _is_stalled: bool) {}

    /// The printer has left a request unanswered for a moment, which may become a stall; or that is over.
    fn quiet(&self, _is_quiet: bool) {}

    /// Follows `stall` if the printer has answered earlier jobs but not this one, so may have been replaced.
    fn absent(&self) {}

    /// A message that stays after the job has ended.
    fn lasting_message(&self, _message: &str) {}
}

/// A report that tells nobody.
pub struct Unreported;

impl Report for Unreported {}

/// How long a job has been getting nowhere, for no known cause.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Delay {
    #[default]
    None,
    Quiet,
    Stalled,
}

impl Delay {
    /// A printer that is well answers within this time.
    pub const QUIET: Duration = Duration::from_secs(1);
    /// No printer is so slow that it takes no bytes for this long.
    pub const STALL: Duration = Duration::from_secs(10);

    /// The delay to show when nothing has moved for `time`.
    pub fn after(time: Duration) -> Delay {
        if time > Delay::STALL {
            Delay::Stalled
        } else if time > Delay::QUIET {
            Delay::Quiet
        } else {
            Delay::None
        }
    }
}

/// The delay that shows at present.
#[derive(Default)]
pub struct ShownDelay(pub Delay);

impl ShownDelay {
    /// Makes `delay` the one that shows, and reports a stall or a silence that has begun or ended.
    pub fn show(&mut self, delay: Delay, report: &dyn Report) {
        let before = std::mem::replace(&mut self.0, delay);
        if (before == Delay::Stalled) != (delay == Delay::Stalled) {
            report.stall(delay == Delay::Stalled);
        }
        if (before == Delay::None) != (delay == Delay::None) {
            report.quiet(delay != Delay::None);
        }
    }

    /// Whether a stall shows at present.
    pub fn is_stalled(&self) -> bool {
        self.0 == Delay::Stalled
    }
}
