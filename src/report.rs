//! What the scheduler is told about a job, as `log` records whose targets `cups::messages` knows.

use log::info;

use crate::protocol::status::State;

pub const PAGE: &str = "tillroll::report::PAGE";
pub const STATE: &str = "tillroll::report::STATE";
pub const ATTR: &str = "tillroll::report::ATTR";

/// Each condition's printer-state-reason and its wording.
pub const CONDITIONS: [(&str, &str); 4] = [
    ("media-low-warning", "The paper is low"),
    ("media-empty-error", "The paper has run out"),
    ("cover-open-error", "The cover is open"),
    ("cutter-jam-error", "The cutter is jammed"),
];

pub fn page(number: u64) {
    info!("Printing page {number}");
    info!(target: PAGE, "{number} 1");
}

/// CUPS keeps this one message after the job has ended, unlike the job's own.
pub fn lasting_message(message: &str) {
    info!("{message}");
    info!(target: ATTR, "marker-message='\"{message}\"'");
}

pub fn progress(percent: usize) {
    info!(target: ATTR, "job-media-progress={percent}");
}

/// With nothing known before, every reason is set or cleared, as an earlier job may have left one standing.
pub fn state(before: Option<State>, now: State) {
    let flags = |state: State| [state.paper_low, state.paper_out, state.cover_open, state.cutter_fault];
    for (index, (reason, wording)) in CONDITIONS.into_iter().enumerate() {
        let holds = flags(now)[index];
        if before.is_none_or(|before| flags(before)[index] != holds) {
            info!(target: STATE, "{}{reason}", if holds { '+' } else { '-' });
            if holds {
                info!("{wording}");
            }
        }
    }
    if before.is_some_and(State::stops_printing) && !now.stops_printing() {
        info!("Printing again");
    }
}
