//! Records what the encoder was given since the printer last confirmed a receipt. If the printer restarts, the job
//! replays these steps to print the receipt again without drawing it again.

use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};

use tempfile::SpooledTempFile;

use crate::{
    bitmap,
    error::{During, Result},
    protocol::Seek as Place,
    units::Rows,
};

/// An ordinary receipt fits, and never touches the disk.
const MEMORY_BYTES: usize = 1 << 18;
/// These stand in place of a row's length, which is at most 127 bytes.
const FLUSH: u8 = 0xFF;
const LOGO: u8 = 0xFE;
const CUT: u8 = 0xFD;
const SEEK: u8 = 0xFC;
const ACTION: &str = "keep the receipt to print it again";

/// One thing that a job gives the encoder or the link.
#[derive(Clone, Copy)]
pub enum Step<'a> {
    Row(&'a [u8]),
    /// Sends every row so far, and then feeds.
    Flush(Rows),
    Logo,
    Seek(Place),
    /// Ends a receipt that the printer has not confirmed, but may yet turn out to have lost.
    Cut,
}

/// The steps so far, in memory or, for a long receipt, on disk.
pub struct Journal {
    /// A full disk must not stop a receipt, so its error waits until the journal is needed.
    file: io::Result<BufWriter<SpooledTempFile>>,
    steps: usize,
    /// Whether it holds whole receipts, whose cuts the printer may have lost too.
    pub has_cuts: bool,
}

impl Default for Journal {
    fn default() -> Journal {
        Journal { file: Ok(BufWriter::new(SpooledTempFile::new(MEMORY_BYTES))), steps: 0, has_cuts: false }
    }
}

impl Journal {
    /// Adds a step. A failure to store it shows only in `replay`.
    pub fn record(&mut self, step: Step) {
        self.has_cuts |= matches!(step, Step::Cut);
        let Ok(file) = &mut self.file else { return };
        let (kind, bytes) = match step {
            Step::Row(row) => {
                let inked = bitmap::without_white_tail(row);
                (inked.len() as u8, inked)
            }
            Step::Flush(feed) => (FLUSH, &feed.0.to_ne_bytes()[..]),
            Step::Logo => (LOGO, &[][..]),
            Step::Seek(place) => (SEEK, &[place as u8][..]),
            Step::Cut => (CUT, &[][..]),
        };
        match file.write_all(&[kind]).and_then(|()| file.write_all(bytes)) {
            Ok(()) => self.steps += 1,
            Err(cause) => self.file = Err(cause),
        }
    }

    /// Gives `take` every step in order, and keeps them. Fails if `take` does, or if a step could not be stored.
    pub fn replay(&mut self, mut take: impl FnMut(Step) -> Result<()>) -> Result<()> {
        let file = self.file.as_mut().map_err(|cause| io::Error::from(cause.kind())).during(ACTION)?;
        file.rewind().during(ACTION)?;
        let (mut reader, mut bytes) = (BufReader::new(file.get_mut()), Vec::new());
        let replayed = (0..self.steps).try_for_each(|_| take(read_step(&mut reader, &mut bytes).during(ACTION)?));
        file.seek(SeekFrom::End(0)).during(ACTION)?;
        replayed
    }
}

fn read_step<'a>(reader: &mut impl Read, row: &'a mut Vec<u8>) -> io::Result<Step<'a>> {
    let mut kind = [0];
    reader.read_exact(&mut kind)?;
    if kind == [LOGO] {
        return Ok(Step::Logo);
    } else if kind == [CUT] {
        return Ok(Step::Cut);
    } else if kind == [SEEK] {
        reader.read_exact(&mut kind)?;
        return Ok(Step::Seek([Place::ThisLabel, Place::NextLabel, Place::Mark][usize::from(kind[0])]));
    } else if kind == [FLUSH] {
        let mut feed = [0; size_of::<usize>()];
        reader.read_exact(&mut feed)?;
        return Ok(Step::Flush(Rows(usize::from_ne_bytes(feed))));
    }
    row.resize(kind[0].into(), 0);
    reader.read_exact(row)?;
    Ok(Step::Row(row))
}
