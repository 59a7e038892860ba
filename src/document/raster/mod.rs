//! Takes a stream of CUPS, PWG or Apple raster, and gives its pages as rows of grey while it is still arriving.
//!
//! libcups's reader is not used. It allocates from a header before checking it, gives one answer for a damaged header
//! and for the end of the stream, and reads ahead by an amount that it does not publish.

mod header;

use std::io::{self, BufRead, BufReader, Read};

use super::{Document, Page, Source, shows_ink};
use crate::{
    error::{DocumentError, During, Error, Result},
    limits,
    request::Selection,
};
use header::{Format, Stream};

const READ_BYTES: usize = 1 << 16;
/// In a compressed row, this count leaves the rest white. Lower ones repeat a pixel, and higher ones copy pixels.
const REST_IS_WHITE: u8 = 128;

/// A raster stream as a [`Document`], which holds only one row at a time.
pub struct Raster {
    input: BufReader<Box<dyn Read>>,
    stream: Stream,
    selection: Selection,
    /// The current page's number, format and rows still to be read.
    number: usize,
    format: Option<Format>,
    rows_left: usize,
    /// The last row as it was sent, and how many more times it stands.
    raw: Vec<u8>,
    repeats: u8,
    has_ink: bool,
}

/// Whether `start` has a raster's first four bytes, which are also letters.
pub fn has_signature(start: &[u8]) -> bool {
    Stream::of(start).is_some()
}

impl Raster {
    /// Reads the stream's signature, and nothing of its pages. Fails if it is empty or is no raster.
    pub fn open(input: impl Read + 'static, selection: Selection) -> Result<Raster> {
        let mut input = BufReader::with_capacity(READ_BYTES, Box::new(input) as Box<dyn Read>);
        let stream = match &read_up_to(&mut input, 4)?[..] {
            [] => return Err(DocumentError::Empty.into()),
            start => Stream::of(start).ok_or(DocumentError::Not("a CUPS or PWG raster"))?,
        };
        read_up_to(&mut input, stream.preamble_bytes())?;
        Ok(Raster {
            input,
            stream,
            selection,
            number: 0,
            format: None,
            rows_left: 0,
            raw: Vec::new(),
            repeats: 0,
            has_ink: false,
        })
    }

    /// Leaves the next row in `raw`.
    fn advance(&mut self) -> Result<Format> {
        let format = self.format.expect("rows are read only once their page has begun");
        match self.read_raw(format) {
            Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => {
                let (page, read) = (self.number, format.height - self.rows_left);
                return Err(cut_short(format!(": page {page} ends after {read} of {} rows", format.height)));
            }
            outcome => outcome.during("read the raster")?,
        }
        self.rows_left -= 1;
        Ok(format)
    }

    fn read_raw(&mut self, format: Format) -> io::Result<()> {
        if !self.stream.is_compressed() {
            return self.input.read_exact(&mut self.raw);
        } else if self.repeats > 0 {
            self.repeats -= 1;
            return Ok(());
        }
        self.repeats = read_byte(&mut self.input)?;
        let (pixel, mut rest) = (format.pixel_bytes(), &mut self.raw[..]);
        while !rest.is_empty() {
            let count = read_byte(&mut self.input)?;
            if count == REST_IS_WHITE {
                rest.fill(format.white_byte());
                break;
            }
            let pixels = if count < REST_IS_WHITE { usize::from(count) + 1 } else { 257 - usize::from(count) };
            let run;
            (run, rest) = rest.split_at_mut(rest.len().min(pixels * pixel));
            if count > REST_IS_WHITE {
                self.input.read_exact(run)?;
            } else if pixel == 1 {
                run.fill(read_byte(&mut self.input)?);
            } else {
                self.input.read_exact(&mut run[..pixel])?;
                (pixel..run.len()).for_each(|index| run[index] = run[index - pixel]);
            }
        }
        Ok(())
    }
}

impl Document for Raster {
    fn is_raster(&self) -> bool {
        true
    }

    fn next_page(&mut self) -> Result<Option<Page>> {
        loop {
            while self.rows_left > 0 {
                self.advance()?;
            }
            let header = read_up_to(&mut self.input, self.stream.header_bytes())?;
            if header.is_empty() && self.number == 0 {
                return Err(DocumentError::NoPages("raster").into());
            } else if header.is_empty() {
                return self.selection.among(self.number).map(|_| None);
            }
            self.number += 1;
            if header.len() < self.stream.header_bytes() {
                return Err(cut_short(format!(" in the header of page {}", self.number)));
            }
            limits::check("the job", self.number as u64, limits::PAGES, "pages")?;
            let format = self.stream.format(&header, self.number)?;
            (self.format, self.rows_left, self.repeats) = (Some(format), format.height, 0);
            self.raw.resize(format.row_bytes(), 0);
            if self.selection.has(self.number) {
                let Format { width, height, dpi, .. } = format;
                return Ok(Some(Page { number: self.number, width, height, source: Source::Raster { dpi } }));
            }
        }
    }

    fn read_row(&mut self, grey: &mut Vec<u8>) -> Result<()> {
        self.advance()?.to_grey(&self.raw, grey);
        self.has_ink = self.has_ink || shows_ink(grey);
        Ok(())
    }

    fn has_shown_ink(&self) -> bool {
        self.has_ink
    }
}

fn read_up_to(input: &mut impl BufRead, count: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(count as u64).read_to_end(&mut bytes).map(|_| bytes).during("read the raster")
}

fn read_byte(input: &mut impl Read) -> io::Result<u8> {
    let mut byte = [0];
    input.read_exact(&mut byte).map(|()| byte[0])
}

fn cut_short(place: String) -> Error {
    DocumentError::CutShort { format: "raster", place }.into()
}
