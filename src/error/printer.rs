//! The errors for which the printer is at fault, or the PPD or catalogue entry that describes it. Another document
//! would fail in the same way.

use std::path::PathBuf;

/// Why a printer cannot be used.
#[derive(Debug, thiserror::Error)]
pub enum PrinterError {
    #[error("there is no PPD: the PPD variable is not set")]
    NoPpd,
    #[error("{} is not a valid PPD: {cause} (line {line})", path.display())]
    InvalidPpd { path: PathBuf, cause: String, line: i32 },
    #[error("the PPD is not a Tillroll PPD (it has no *TillrollDialect): run `tillroll setup`")]
    ForeignPpd,
    #[error("the PPD has format {found} but this driver reads format {known}: upgrade Tillroll")]
    LaterPpd { found: usize, known: usize },
    #[error("the PPD's *{name} is {value:?}, but must be {expected}")]
    Attribute { name: String, value: String, expected: String },
    #[error("models.toml: {0}")]
    Catalogue(toml::de::Error),
    #[error("models.toml: the model {model}: {cause}")]
    Model { model: String, cause: String },
    #[error("the printer restarted {0} times in one receipt: check its power supply and cable, and print again")]
    KeepsRestarting(usize),
    #[error("there is no emulator called {0:?}")]
    NoEmulator(String),
}
