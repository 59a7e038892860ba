//! What the queue remembers of its printer from earlier jobs. Silence from a printer that has answered before means
//! that it is off, so the job waits. A printer that has never answered is taken to be mute, and is not waited for.

use std::time::Duration;

use super::Link;

/// What earlier jobs have found out about a printer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Reputation {
    #[default]
    Unknown,
    /// The printer has answered a status request, and no job starts until it does so again.
    Answers,
    /// The printer has also returned a checkpoint, and no job starts until it does that again either.
    Confirms,
    /// The printer has never answered. The last whole wait for it was this long ago.
    Mute { ago: Duration },
}

impl Link<'_> {
    /// Tells the link what the queue remembers. Call before anything is sent.
    pub fn recall(&mut self, reputation: Reputation) {
        // Without flow control only answers keep a printer from being overrun. A serial one is silent when it is off.
        let must_wait = self.connection.is_slow()
            || self.lacks_flow_control()
            || self.watch.checkpoints.may_have_strays
            || self.greeting.has_found_replies;
        self.greeting.recalled = reputation;
        self.watch.is_known_to_answer = matches!(reputation, Reputation::Answers | Reputation::Confirms);
        if self.watch.is_known_to_answer || !must_wait {
            self.greeting.reputation = reputation;
        }
    }

    /// Whether the printer has answered earlier jobs, so that its silence is a fault.
    pub fn is_known_to_answer(&self) -> bool {
        self.is_listening && self.watch.is_known_to_answer
    }

    /// The reputation that the queue should remember from now on, or `None` if this job has found out nothing new.
    pub fn news(&self) -> Option<Reputation> {
        // Noise on a line can pass for a checkpoint, but hardly for an answer.
        let has_answered = self.watch.answers > 0;
        match self.greeting.reputation {
            Reputation::Confirms => None,
            _ if has_answered && self.watch.has_confirmed => Some(Reputation::Confirms),
            Reputation::Answers => None,
            _ if has_answered => Some(Reputation::Answers),
            _ => self.greeting.has_waited_in_full.then_some(Reputation::Mute { ago: Duration::ZERO }),
        }
    }
}
