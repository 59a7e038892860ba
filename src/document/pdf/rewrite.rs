//! Takes a PDF that our library cannot read, and gives a copy that Poppler has written afresh. Poppler forgives more
//! kinds of damage, and its copy is always well formed.

use std::{io::ErrorKind, process::Command};

use crate::{
    cancel::Cancel,
    document::{
        input::{Input, spool},
        subprocess::Subprocess,
    },
    error::{DocumentError, Error, Result},
};

/// Poppler's copy of a file.
pub struct Rewritten {
    pub copy: Input,
    /// The first thing that Poppler found wrong. Its copy is well formed, and shows no sign of what was lost.
    pub complaint: Option<String>,
}

/// Poppler's copy of the file. If Poppler cannot make one either, the library's `failure` is returned, unless Poppler
/// shows a better cause.
pub fn by_poppler(input: &Input, failure: Error, cancel: &Cancel) -> Result<Rewritten> {
    let mut command = Command::new("pdftocairo");
    command.args(["-pdf", "-origpagesizes"]);
    let mut poppler = match Subprocess::start(command, input, &["-"], "poppler-utils", cancel) {
        Err(Error::System { action, cause }) if cause.kind() == ErrorKind::NotFound => {
            return Err(DocumentError::Reported(format!(
                "{failure}. Poppler might read it, but Tillroll cannot {action}"
            ))
            .into());
        }
        poppler => poppler?,
    };
    let copy = Input::Spooled(spool(&mut poppler)?);
    let ending = poppler.finish()?;
    if ending.status.success() && copy.length()? > 0 {
        let complaint = ending.messages.lines().find(|line| line.contains("Error"));
        Ok(Rewritten { copy, complaint: complaint.map(|line| format!("Poppler says {line}")) })
    } else if ending.messages.contains("Incorrect password") {
        Err(DocumentError::Encrypted.into())
    } else if ending.messages.contains("Couldn't open file") {
        Err(ending.kept_from_file())
    } else {
        Err(ending.cause().unwrap_or(failure))
    }
}
