//! Says which printer is being emulated. A model from the catalogue goes in, and its family of commands, its head and
//! its cutter come out.

use crate::{
    error::{PrinterError, Result},
    printer::catalogue::Model,
};

/// A command set, as `docs/printers/` describes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Th230,
    Th250,
    TmT85,
    /// Has GS v 0 but not GS ( L.
    TmT88iii,
    TmModern,
    /// Behaves as the measured NT-5890K does: ESC J and moves within a line cannot be trusted.
    Clone,
    Itherm,
    /// Has raster mode, and no fonts or logos.
    Tsp100,
    /// Star's line mode, with raster mode within it.
    StarLine,
    StarPrnt,
}

/// How a printer was set up or left, which no job can see.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Quirk {
    /// A till has left it deselected, to write to a customer display
    Deselected,
    /// A TH230 is set for two-colour paper
    TwoColour,
    /// An iTherm starts in its Epson emulation
    EpsonEmulation,
    /// It announces that it has been switched on, which an iTherm cannot
    PowerNotice,
    /// It answers no request while it has a fault
    SilentOffline,
}

/// One printer's commands and mechanism. Its width is in dots.
#[derive(Clone, Debug)]
pub struct Profile {
    pub family: Family,
    pub width: usize,
    pub dpi: usize,
    pub has_cutter: bool,
    pub quirks: Vec<Quirk>,
}

impl Profile {
    /// The profile of a model, with no quirks. Only the mechanism comes from the catalogue, and the commands are the
    /// emulator's own knowledge.
    pub fn of(model: &Model) -> Result<Profile> {
        let family = match model.emulator.as_str() {
            "th230" => Family::Th230,
            "th250" => Family::Th250,
            "tm-t85" => Family::TmT85,
            "tm-t88iii" => Family::TmT88iii,
            "tm-modern" => Family::TmModern,
            "clone" => Family::Clone,
            "itherm280" => Family::Itherm,
            "tsp100" => Family::Tsp100,
            "star-line" => Family::StarLine,
            "starprnt" => Family::StarPrnt,
            other => return Err(PrinterError::NoEmulator(other.to_owned()).into()),
        };
        let printer = model.printer()?;
        let has_cutter = !printer.cuts.is_empty();
        Ok(Profile { family, width: printer.width.0, dpi: printer.dpi.0, has_cutter, quirks: Vec::new() })
    }

    /// Whether the printer was set up or left in this way.
    pub fn is(&self, quirk: Quirk) -> bool {
        self.quirks.contains(&quirk)
    }
}

impl Family {
    /// Whether the family has Wincor's additions to ESC/POS.
    pub fn is_wincor(self) -> bool {
        matches!(self, Family::Th230 | Family::Th250)
    }

    /// Whether the family speaks one of Star's languages.
    pub fn is_star(self) -> bool {
        matches!(self, Family::Tsp100 | Family::StarLine | Family::StarPrnt)
    }

    /// The dots across a letter of the usual font, which no defined glyph may exceed.
    pub fn cell_width(self) -> usize {
        match self {
            Family::Th230 | Family::Th250 => 13,
            Family::Itherm => 16,
            _ => 12,
        }
    }

    /// The highest code that a glyph can be defined for.
    pub fn last_code(self) -> u8 {
        if self.is_wincor() { 0xFF } else { 0x7E }
    }

    /// Rows between the head and the knife. No manual has the iTherm's, so it gets the longest of the others'.
    pub fn knife_distance(self) -> usize {
        match self {
            Family::Th230 => 136,
            Family::Th250 => 144,
            Family::Itherm => 152,
            Family::Tsp100 | Family::StarLine | Family::StarPrnt => 88,
            _ => 106,
        }
    }
}
