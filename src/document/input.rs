//! Takes a job's file or pipe, and gives a file on disk. The readers need one that can be read twice and named to
//! another program, so anything else is first copied to a temporary file.

use std::{
    fs::File,
    io::{Read, Seek, SeekFrom},
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;

pub use super::temporary::spool;
use crate::{
    cancel::Cancel,
    error::{During, Result},
};

/// A job's bytes on disk. A spooled file is removed when this is dropped.
pub enum Input {
    /// An absolute path, which no program can take for an option.
    Named(PathBuf),
    Spooled(NamedTempFile),
}

impl Input {
    /// Spools anything but a plain file: `/dev/stdin` can be read only once, and is another file to another program.
    pub fn open(path: &Path, cancel: &Cancel) -> Result<Input> {
        let file = File::open(path).during(format_args!("read {}", path.display()))?;
        match path.canonicalize() {
            Ok(path) if path.is_file() => Ok(Input::Named(path)),
            _ => spool(cancel.interruptible(file)).map(Input::Spooled),
        }
    }

    /// A name by which another program can open the file, for as long as this lives.
    pub fn path(&self) -> &Path {
        match self {
            Input::Named(path) => path,
            Input::Spooled(file) => file.path(),
        }
    }

    /// Opens the file afresh, at its start.
    pub fn file(&self) -> Result<File> {
        File::open(self.path()).during("read the document")
    }

    /// The file's size in bytes.
    pub fn length(&self) -> Result<u64> {
        Ok(self.file()?.metadata().during("read the document")?.len())
    }

    /// The same bytes in a temporary file that this user owns.
    pub fn into_spooled(self) -> Result<Input> {
        match self {
            Input::Named(_) => spool(self.file()?).map(Input::Spooled),
            spooled => Ok(spooled),
        }
    }

    /// The file without its first `junk` bytes, from which a PDF's offsets would not count.
    pub fn after(self, junk: usize) -> Result<Input> {
        if junk == 0 {
            return Ok(self);
        }
        let mut file = self.file()?;
        file.seek(SeekFrom::Start(junk as u64)).during("read the document")?;
        spool(file).map(Input::Spooled)
    }

    /// The first `count` bytes, or all that there are.
    pub fn start(&self, count: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.file()?.take(count).read_to_end(&mut bytes).map(|_| bytes).during("read the document")
    }
}
