//! Documents to grey pages: PDF, PostScript, images and text, at the size that suits a roll.

mod ghostscript;
mod paged;
mod pdf;
mod picture;

pub mod text;

use std::{fs::File, io::Read, path::Path};

use crate::{
    error::{DocumentError, During, Result},
    job::Job,
    request::Request,
};

/// Enough to hold any type's signature, and the junk that some programs put before a PDF's.
const SIGNATURE_BYTES: u64 = 1024;

/// A document, measured and ready to print any number of times.
pub trait Document {
    fn print(&mut self, job: &mut Job) -> Result<()>;
}

pub fn signature(path: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(SIGNATURE_BYTES).read_to_end(&mut start));
    read.map(|_| start).during(format_args!("read {}", path.display()))
}

/// Opens a file by what it holds. `claimed_type` is the MIME type that CUPS gave it, perhaps from its name alone.
pub fn open(path: &Path, claimed_type: &str, request: Request, job: &Job) -> Result<Box<dyn Document>> {
    let start = signature(path)?;
    let has_line = |mark: &[u8]| start.split(|&byte| byte == b'\n' || byte == b'\r').any(|line| line.starts_with(mark));
    let claims = |kind: &str| claimed_type.contains(kind);
    Ok(if start.is_empty() {
        return Err(DocumentError::Empty.into());
    } else if start.starts_with(b"%PDF-") || claims("pdf") {
        Box::new(paged::Paged::pdf(path, request, job)?)
    } else if start.starts_with(b"%!")
        || start.starts_with(b"\x04%!")
        || claims("postscript")
        || start.starts_with(b"\x1B%-12345X") && has_line(b"%!")
    {
        Box::new(paged::Paged::postscript(path, request, job)?)
    } else if picture::is_picture(&start) || claimed_type.starts_with("image/") {
        Box::new(picture::Picture::open(path, &request, job)?)
    } else {
        Box::new(text::Text::open(path, request, job)?)
    })
}
