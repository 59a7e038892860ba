//! Takes a job's scenes one by one, and gives them back in order. Layout must see every page before it plans any, and a
//! long job would not fit in memory. So the first scene is kept as it is, and the rest are compressed into a temporary
//! file.

use std::io::{self, BufReader, BufWriter, Seek, Write};

use flate2::{Compression, read::DeflateDecoder, write::DeflateEncoder};
use tempfile::SpooledTempFile;

use super::temporary;
use crate::{
    error::{During, Error, Result},
    limits,
    scene::{Scene, wire},
};

/// Bytes that wait in memory, so that a job of a few pages needs no disk.
const IN_MEMORY: usize = 1 << 17;

/// Scenes that wait, in order.
#[derive(Default)]
pub struct SceneSpool {
    first: Option<Scene>,
    rest: Option<BufWriter<DeflateEncoder<SpooledTempFile>>>,
}

impl SceneSpool {
    /// Adds a scene at the end. Fails if the disk or the job's share of it is full.
    pub fn push(&mut self, scene: Scene) -> Result<()> {
        if self.first.is_none() {
            self.first = Some(scene);
            return Ok(());
        }
        let rest = self.rest.get_or_insert_with(|| {
            BufWriter::new(DeflateEncoder::new(SpooledTempFile::new(IN_MEMORY), Compression::fast()))
        });
        wire::write(&scene, rest).during(temporary::writing())?;
        limits::check_cost("keeping the job's pages", rest.get_ref().total_out(), limits::PIPED_BYTES)
    }

    /// The scenes again, in order, and then the error that ended them, if one did.
    pub fn into_scenes(self, ending: Option<Error>) -> Result<impl Iterator<Item = Result<Scene>>> {
        let mut rest = self.rest.map(rewound).transpose().during(temporary::writing())?;
        let next = move || wire::read::<Scene>(rest.as_mut()?).during("read the job's pages again").transpose();
        Ok(self.first.map(Ok).into_iter().chain(std::iter::from_fn(next)).chain(ending.map(Err)))
    }
}

/// Finishes the compressed file, and opens it for reading from its start.
fn rewound(
    mut writer: BufWriter<DeflateEncoder<SpooledTempFile>>,
) -> io::Result<BufReader<DeflateDecoder<SpooledTempFile>>> {
    writer.flush()?;
    let mut file = writer.into_inner()?.finish()?;
    file.rewind()?;
    Ok(BufReader::new(DeflateDecoder::new(file)))
}
