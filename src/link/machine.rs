//! The link's states, the events that move it, and the one table between them. The rest of the link only reports
//! events, so every change of state can be read here. `docs/link.md` has the same table, and a test compares the two.

/// Where the conversation stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    /// Nothing has been sent, or all has been undone.
    Closed,
    /// Closed, but a job may have left the printer inside a command, or with checkpoints to return.
    Unsynced,
    /// A reset, a status request and a checkpoint have gone, and nothing that could not be sent again.
    Greeted,
    /// The printer has answered earlier jobs, but not this one yet. It is waited for, however long.
    Awaited,
    /// Printing has begun with nothing heard. If the printer speaks up after all, it must account for all of that.
    Unheard,
    /// Status requests are answered, but checkpoints are not, so it is not known what has printed.
    Answering,
    /// Checkpoints come back, and nothing hints at a restart.
    Watched,
    /// There was time for a restart. There has been one if checkpoints are lost.
    Doubted,
    /// A serial printer was out of reach. It holds the line while it is off, so a restart need not lose a checkpoint.
    Suspected,
    /// The printer is back, and no fault accounts for its absence or for lost checkpoints. Only a witness can show that
    /// it has not restarted.
    Unexplained,
    /// All that was not confirmed is lost.
    Restarted,
    /// Bytes were broken off, perhaps inside a command. Nothing more is sent, and the next job must resync.
    Broken,
}

/// What was done, or heard.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The printer is reset and greeted, and nothing from before is counted on.
    Greeting,
    /// A printer that is known to answer has let the time for that pass.
    Silence,
    /// A status request has been answered.
    Answer,
    /// Printing goes ahead with nothing heard.
    NoContact,
    /// The printer has answered, but has let the time for its first checkpoint pass.
    NoCheckpoint,
    /// The printer is known to return checkpoints.
    Contact,
    /// A checkpoint has come back.
    Checkpoint,
    /// The printer has a fault, or was not heard for as long as a restart takes.
    Doubt,
    /// A serial printer neither took bytes nor answered for as long as a restart takes.
    OutOfReach,
    /// The printer has reported the end of a fault by itself, which it would not after a restart.
    FaultEnded,
    /// The printer has reported that all is well, but no fault's end.
    ReportedWell,
    /// Every checkpoint that will come back has, and some are missing.
    CheckpointsLost,
    /// Every checkpoint has come back.
    CheckpointsBack,
    /// A witness has shown that there was no restart.
    Cleared,
    /// The printer has shown a restart, was made to restart, or cannot be cleared of one.
    Restart,
    /// The printer's modes have been put back.
    Release,
    /// The printer's modes have been put back, but checkpoints have yet to come back.
    EarlyRelease,
    /// The port has failed, or a cancel has stopped a command part way.
    Failure,
}

impl State {
    /// The state after `event`. An event that has no row leaves the state as it is.
    pub fn after(self, event: Event) -> State {
        use {Event::*, State::*};
        match (self, event) {
            (Broken, _) | (_, Failure) => Broken,

            (_, Greeting) | (Awaited, Answer) => Greeted,
            (Greeted, Silence) => Awaited,
            (Greeted | Closed | Unsynced, NoContact) => Unheard,
            (Greeted | Unheard, NoCheckpoint) => Answering,
            (Greeted, Contact) => Watched,
            (Unheard, Contact) | (Unheard | Answering, Checkpoint) => Doubted,

            (Watched, Doubt) => Doubted,
            (Watched | Doubted, OutOfReach) => Suspected,
            (Suspected, FaultEnded) => Doubted,
            (Suspected, ReportedWell | CheckpointsBack) | (Doubted | Suspected, CheckpointsLost) => Unexplained,
            (Doubted, CheckpointsBack) | (Unexplained, Cleared) => Watched,
            (Unheard, OutOfReach) => Restarted,
            (Greeted | Awaited | Unheard | Answering | Watched | Doubted | Suspected | Unexplained, Restart) => {
                Restarted
            }

            (Greeted | Unheard | Answering | Watched | Doubted, Release) => Closed,
            (Awaited | Suspected | Unexplained | Restarted, Release) | (_, EarlyRelease) => Unsynced,

            _ => self,
        }
    }

    /// Moves on to the state after `event`.
    pub fn on(&mut self, event: Event) {
        *self = self.after(event);
    }

    /// Whether checkpoints say what has printed.
    pub fn is_confirming(self) -> bool {
        self == State::Watched || self.is_in_doubt()
    }

    /// Whether the printer may have restarted since it last confirmed everything.
    pub fn is_in_doubt(self) -> bool {
        matches!(self, State::Doubted | State::Suspected | State::Unexplained)
    }
}

#[cfg(test)]
mod tests {
    use super::{Event::*, State::*, *};

    const STATES: [State; 12] = [
        Closed,
        Unsynced,
        Greeted,
        Awaited,
        Unheard,
        Answering,
        Watched,
        Doubted,
        Suspected,
        Unexplained,
        Restarted,
        Broken,
    ];
    const EVENTS: [Event; 18] = [
        Greeting,
        Silence,
        Answer,
        NoContact,
        NoCheckpoint,
        Contact,
        Checkpoint,
        Doubt,
        OutOfReach,
        FaultEnded,
        ReportedWell,
        CheckpointsLost,
        CheckpointsBack,
        Cleared,
        Restart,
        Release,
        EarlyRelease,
        Failure,
    ];

    #[test]
    fn the_manual_has_the_same_table() {
        let manual = include_str!("../../docs/link.md");
        let rows: Vec<Vec<_>> = manual.lines().map(|line| line.split('|').map(str::trim).collect()).collect();
        for state in STATES {
            for event in EVENTS {
                let (from, name) = (format!("`{state:?}`"), format!("`{event:?}`"));
                let written = rows.iter().find_map(|row| match row[..] {
                    [_, event, _, sources, to, _] if event == name => {
                        (sources.contains(&from) || sources == "Any" && state != Broken).then_some(to)
                    }
                    _ => None,
                });
                assert_eq!(written.unwrap_or(&from), format!("`{:?}`", state.after(event)), "{from} after {name}");
            }
        }
    }
}
