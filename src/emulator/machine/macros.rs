//! The one macro of an Epson or a Wincor, which outlasts ESC @ but not a restart. The link keeps a checkpoint in it, to
//! tell whether the printer has restarted.

use super::{Machine, Outcome};
use crate::emulator::parse::{self, Op};

/// What a definition holds beyond this many bytes is not stored (TH230 guide p.145).
const LONGEST: usize = 2048;

/// The stored commands, and whether more are being added.
#[derive(Default)]
pub struct Macro {
    commands: Vec<u8>,
    is_being_defined: bool,
}

impl Macro {
    /// Starts a definition, which drops the old one, or ends it.
    pub fn start_or_end(&mut self) {
        if !self.is_being_defined {
            self.commands.clear();
        }
        self.is_being_defined = !self.is_being_defined;
    }

    /// Call for each command, which is carried out whether or not it is stored.
    pub fn record(&mut self, op: &Op, bytes: &[u8]) {
        let is_storable = !matches!(op, Op::DefineMacro | Op::RunMacro(_));
        if self.is_being_defined && is_storable && self.commands.len() + bytes.len() <= LONGEST {
            self.commands.extend(bytes);
        }
    }
}

impl Machine {
    /// Carries out the stored commands so many times. Inside a definition, it clears the macro instead.
    pub(super) fn run_macro(&mut self, times: usize) -> Outcome {
        if self.stored.is_being_defined {
            self.stored = Macro::default();
        }
        let commands = self.stored.commands.repeat(times);
        let mut rest = &commands[..];
        while let Ok(command) = parse::next(self.profile.family, self.profile.width, rest) {
            rest = &rest[command.length..];
            self.apply(command.op)?;
        }
        Ok(())
    }
}
