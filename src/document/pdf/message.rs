//! Defines the messages that the PDF interpreter's process sends to the filter, and reads them from the pipe. The first
//! says that the file is open, and then comes one for each page, unless the interpreter has to refuse. That process
//! reads an untrusted file, so each scene is checked as it arrives.

use std::io::{self, Read};

use kurbo::Size;
use serde::{Deserialize, Serialize};

use super::browser::Browser;
use crate::{
    error::Error,
    limits,
    scene::{Scene, Unit, wire},
    units::Points,
};

/// One thing that the interpreter says.
#[derive(Serialize, Deserialize)]
pub enum Message {
    /// Every page's size in points, how many pages the file says that it has, and any browser that made it.
    Opened {
        sizes: Vec<Size>,
        stated: Option<usize>,
        browser: Option<Browser>,
    },
    /// Each fault is in words that follow "page 2".
    Page {
        scene: Box<Scene>,
        faults: Vec<String>,
    },
    Refused(Refusal),
}

/// Why the interpreter will read no further.
#[derive(Serialize, Deserialize)]
pub enum Refusal {
    /// The file needs a password.
    Locked,
    /// The library cannot find its pages, though another reader might.
    Unreadable,
    /// An error that is the document's fault, in words.
    Document(String),
    /// What this computer could not do, and why.
    System { action: String, cause: String },
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        match error {
            Error::System { action, cause } => Refusal::System { action, cause: cause.to_string() },
            other => Refusal::Document(other.to_string()),
        }
    }
}

/// The next message, or `None` at the end of the input. A scene that is returned is safe to lay out and paint.
pub fn read(input: &mut dyn Read) -> io::Result<Option<Message>> {
    let message = wire::read(input)?;
    if let Some(Message::Page { scene, .. }) = &message {
        let size = scene.page.size;
        let is_page =
            scene.page.unit == Unit::Points && limits::check_page(Points(size.width), Points(size.height)).is_ok();
        if !is_page || !wire::check(scene) {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "it sent a page that makes no sense"));
        }
    }
    Ok(message)
}
