//! Makes the temporary files and folders that documents need, and copies a stream into one. Each failure names the
//! temporary folder, since that is what the user has to put right.

use std::{
    io::{self, Read, Write},
    path::Path,
};

use tempfile::{NamedTempFile, TempDir};

use crate::{
    error::{During, Result},
    limits,
};

const COPIED_BYTES: usize = 1 << 16;
/// Where AppArmor's profile for Ghostscript lets it read and write its user's files, whatever their names.
const OPEN_TO_RENDERERS: [&str; 2] = ["/tmp", "/var/tmp"];

/// Makes all of this program's later temporary files lie where a confined renderer may use them, if there is such a
/// place. Filters have no need of this: their renderers inherit the scheduler's profile.
pub fn keep_within_reach() {
    // AppArmor goes by where links lead.
    let chosen = tempfile::env::temp_dir().canonicalize().unwrap_or_default();
    if OPEN_TO_RENDERERS.iter().any(|open| chosen.starts_with(open)) {
        return;
    }
    for folder in OPEN_TO_RENDERERS.map(Path::new) {
        // Writing a byte shows that the folder has room.
        if tempfile::tempfile_in(folder).is_ok_and(|mut file| file.write_all(&[0]).is_ok()) {
            tempfile::env::override_temp_dir(folder).ok();
            return;
        }
    }
}

/// A folder that is removed when it is dropped.
pub fn folder() -> Result<TempDir> {
    tempfile::tempdir().during(writing())
}

/// Copies a stream to a temporary file. Fails once it passes `limits::PIPED_BYTES`.
pub fn spool(mut stream: impl Read) -> Result<NamedTempFile> {
    let mut file = NamedTempFile::new().during(writing())?;
    let (mut bytes, mut total) = (vec![0; COPIED_BYTES], 0);
    // `io::copy` would not say which side had failed.
    loop {
        let count = match stream.read(&mut bytes) {
            Ok(0) => return Ok(file),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => continue,
            count => count.during("read the document")?,
        };
        total += count as u64;
        limits::check_cost("the piped job", total, limits::PIPED_BYTES)?;
        file.as_file_mut().write_all(&bytes[..count]).during(writing())?;
    }
}

/// What was being done, for an error in writing a temporary file.
pub fn writing() -> String {
    format!("write in the temporary folder {}", tempfile::env::temp_dir().display())
}
