//! Builds the error for a file in a format that cannot be printed. It takes the format's name and advice for the user.
//! Kinds, images and markup all refuse files this way, so it stands apart from each of them.

use crate::error::{DocumentError, Error};

/// The advice that goes with the refusal of any office document.
pub const OFFICE_ADVICE: &str = "print it from its own program, or export it as PDF";

/// The error for a file of this `format`, such as "an image (SVG)". `advice` says what to do instead.
pub fn unsupported(format: &str, advice: &'static str) -> Error {
    DocumentError::Unsupported { format: format.to_owned(), advice }.into()
}
