//! What can stop a job or a command, sorted by who is at fault. Each error's text is the message that the user sees.
//! The kind decides what a filter does next: a job whose document or options are at fault is aborted, and one whose
//! link failed is tried again.

mod document;
mod options;
mod printer;
mod queue;

use std::{fmt::Display, io};

pub use document::DocumentError;
pub use options::OptionsError;
pub use printer::PrinterError;
pub use queue::QueueError;

/// The result of anything in this crate that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a job or a command has ended early.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Document(#[from] DocumentError),
    #[error(transparent)]
    Options(#[from] OptionsError),
    #[error(transparent)]
    Printer(#[from] PrinterError),
    /// The way to the printer has closed.
    #[error("cannot write to the printer: {0}")]
    Link(io::Error),
    #[error(transparent)]
    Queue(#[from] QueueError),
    /// This computer lacks a file, a program or room.
    #[error("cannot {action}: {cause}")]
    System { action: String, cause: io::Error },
    /// The printer has lost all that it had not confirmed. The job catches this, and prints the receipt again.
    #[error("the printer has restarted")]
    Restarted,
    #[error("the job was cancelled")]
    Cancelled,
}

/// Names the action that an I/O error interrupted.
pub trait During<T> {
    fn during(self, action: impl Display) -> Result<T>;
}

impl<T, E: Into<io::Error>> During<T> for std::result::Result<T, E> {
    fn during(self, action: impl Display) -> Result<T> {
        // One of our own errors may have travelled through `Read` or `Write`.
        self.map_err(|cause| {
            cause.into().downcast().unwrap_or_else(|cause| Error::System { action: action.to_string(), cause })
        })
    }
}
