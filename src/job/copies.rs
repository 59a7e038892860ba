//! Prints a document's copies, and its pages in reverse. The document is drawn only once, in its own order. The dots
//! that are needed later wait in a temporary file.

use std::{
    fs::File,
    io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write},
};

use super::Job;
use crate::{
    bitmap,
    error::{During, Error, Result},
    limits,
    page::PageSink,
    request::Order,
    units::Rows,
};

/// Keeps pages in a file. Each row is stored as a length and its bytes up to the last dot.
struct Spool<'a> {
    file: BufWriter<File>,
    /// Each page's place in the file, and its height.
    pages: Vec<(u64, Rows)>,
    rows: u64,
    /// The job, if the first copy can print as it is read.
    passing: Option<&'a mut dyn PageSink>,
}

/// Prints the pages that `draw` gives as `order` says. Of a damaged document, one copy of what could be read prints.
pub fn print(order: Order, job: &mut Job, draw: impl FnOnce(&mut dyn PageSink) -> Result<()>) -> Result<()> {
    if order.copies == 1 && !order.reversed {
        return draw(job);
    }
    let is_first_streamed = order.collated && !order.reversed;
    let file = BufWriter::new(tempfile::tempfile().during("make a temporary file")?);
    let passing = is_first_streamed.then_some(&mut *job as &mut dyn PageSink);
    let mut spool = Spool { file, pages: Vec::new(), rows: 0, passing };
    let drawn = draw(&mut spool);
    let Spool { file, mut pages, .. } = spool;
    let copies = match drawn {
        Ok(()) => order.copies,
        Err(Error::Document(_)) => 1,
        Err(_) => return drawn,
    };
    let file = file.into_inner().map_err(io::IntoInnerError::into_error).during("spool the pages")?;
    if order.reversed {
        pages.reverse();
    }
    // Uncollated copies are cut one by one, or they could not be handed out.
    for receipt in pages.chunks(if order.collated { pages.len().max(1) } else { 1 }) {
        for _ in u64::from(is_first_streamed)..copies {
            job.end_receipt()?;
            receipt.iter().try_for_each(|&(offset, height)| replay(&file, offset, height, job))?;
        }
    }
    drawn
}

fn replay(file: &File, offset: u64, height: Rows, job: &mut Job) -> Result<()> {
    let mut file = BufReader::new(file);
    file.seek(SeekFrom::Start(offset)).during("read the spooled pages")?;
    job.start_page(height)?;
    let mut row = Vec::new();
    for _ in 0..height.0 {
        let mut length = [0];
        file.read_exact(&mut length).during("read the spooled pages")?;
        row.resize(length[0].into(), 0);
        file.read_exact(&mut row).during("read the spooled pages")?;
        job.push_row(&row)?;
    }
    job.end_page()
}

impl PageSink for Spool<'_> {
    fn start_page(&mut self, height: Rows) -> Result<()> {
        self.rows += height.0 as u64;
        limits::check("the job", self.rows, limits::JOB_ROWS, "rows or more")?;
        self.pages.push((self.file.stream_position().during("spool the pages")?, Rows(0)));
        self.passing.as_mut().map_or(Ok(()), |job| job.start_page(height))
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        let inked = bitmap::without_white_tail(row);
        self.file
            .write_all(&[inked.len() as u8])
            .and_then(|()| self.file.write_all(inked))
            .during("spool the pages")?;
        if let Some((_, height)) = self.pages.last_mut() {
            *height += Rows(1);
        }
        self.passing.as_mut().map_or(Ok(()), |job| job.push_row(row))
    }

    fn end_page(&mut self) -> Result<()> {
        self.passing.as_mut().map_or(Ok(()), |job| job.end_page())
    }
}
