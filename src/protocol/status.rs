//! What a printer's replies mean, in terms that are the same for every dialect. Each dialect has a [`ReplyParser`] that
//! turns its bytes into these types, so the link never looks at a byte.

/// XON and XOFF, which can fall in the middle of any reply.
pub(super) const FLOW_CONTROL: [u8; 2] = [0x11, 0x13];

/// How many values a Star's count of checkpoints has before it wraps to zero.
pub const CHECKPOINT_COUNTS: usize = 32;

/// The conditions that a printer tells of. The default is all well.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub paper_low: bool,
    pub paper_out: bool,
    pub cover_open: bool,
    pub cutter_fault: bool,
    /// The head is too hot, or on some printers the voltage is wrong. Printing resumes by itself.
    pub overheated: bool,
    /// An error that only a restart ends.
    pub needs_restart: bool,
}

impl State {
    /// Whether there is any fault but low paper.
    pub fn stops_printing(self) -> bool {
        self.ends_unaided() || self.cutter_fault || self.needs_restart
    }

    /// Whether there is a fault after which the printer goes on with no word from us.
    pub fn ends_unaided(self) -> bool {
        self.paper_out || self.cover_open || self.overheated
    }
}

/// A dialect's command for getting out of an error.
pub enum Recovery {
    /// Retries a failed cut, and loses nothing.
    Resume(Vec<u8>),
    /// Restarts the printer.
    Reset(Vec<u8>),
}

/// Something that a printer keeps until it restarts, and can be asked for.
#[derive(Clone)]
pub enum Witness {
    /// `keep` is a checkpoint that the printer also stores. `repeat` has it return that checkpoint so many times more.
    KeptCheckpoint { keep: Vec<u8>, repeat: fn(u8) -> Vec<u8> },
    /// A flag that is set at power-on. `ask` gets a `Reply::PowerFlag`.
    PowerFlag { clear: Vec<u8>, ask: Vec<u8> },
    /// The count in `Reply::Counted`, which starts from zero.
    Count,
}

/// One whole message from a printer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reply {
    /// The answer to `ask_status`. In ESC/POS a stray byte can pass for part of one.
    Answer(State),
    /// A change that the printer reported by itself.
    Report(State),
    /// The answer to `checkpoint`.
    Checkpoint,
    /// A state, asked for or not, with the printer's count of checkpoints, which wraps at `CHECKPOINT_COUNTS`.
    Counted(State, usize),
    /// The notice that some printers are set to send at power-on.
    SwitchedOn,
    /// Whether the printer has restarted since its `Witness::PowerFlag` was cleared.
    PowerFlag(bool),
}

/// Turns the bytes from a printer into replies.
pub trait ReplyParser {
    /// Call when `ask_status` is sent, as an answer's bytes may tell what they mean only by their order.
    fn expect_answer(&mut self) {}

    /// How many bytes of answers have come that `expect_answer` did not announce. `None` where an answer says what
    /// it means by itself.
    fn unasked(&self) -> Option<usize> {
        None
    }

    /// Call after a silence: a reply arrives in one go, so the start of one that stopped short was noise.
    fn drop_partial(&mut self);

    /// Returns the reply that `byte` completes.
    fn push(&mut self, byte: u8) -> Option<Reply>;
}
