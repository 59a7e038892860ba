//! What can stop a job, sorted by who can mend it.

use std::{fmt::Display, io};

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The document or the byte stream is damaged, unsupported or too large.
    #[error("{0}")]
    Input(String),
    /// The queue, the PPD, the command line or the installation is wrong.
    #[error("{0}")]
    Setup(String),
    #[error("cannot {action}: {cause}")]
    Io { action: String, cause: io::Error },
    #[error("the job was cancelled")]
    Cancelled,
}

/// Names the action that an I/O error interrupted.
pub trait During<T> {
    fn during(self, action: impl Display) -> Result<T>;
}

impl<T, E: Into<io::Error>> During<T> for std::result::Result<T, E> {
    fn during(self, action: impl Display) -> Result<T> {
        self.map_err(|cause| Error::Io { action: action.to_string(), cause: cause.into() })
    }
}
