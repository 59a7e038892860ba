//! CUPS and PWG raster, read through libcups as grey rows.
//!
//! libcups allocates from a header before it checks it, and gives one answer for a damaged header and for the end
//! of the stream. So each header is looked at here first, and libcups is never let to read ahead.

use std::{
    collections::VecDeque,
    ffi::c_void,
    io::{self, BufReader, Read},
    mem::offset_of,
};

use super::ffi::{self, cups_page_header2_t as Header};
use crate::{
    error::{DocumentError, During, Error, Result},
    limits,
    page::{WHITE, luma},
};

/// The size of libcups's read-ahead buffer, or twice a row if that is more. Its other reads are smaller.
const READ_AHEAD: usize = 65536;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Colour {
    /// Higher is lighter.
    Light,
    /// Higher is darker.
    Ink,
    Rgb,
}

#[derive(Clone, Copy, Debug)]
pub struct PageFormat {
    pub width: usize,
    pub height: usize,
    pub dpi: usize,
    colour: Colour,
    bits: usize,
    row_bytes: usize,
}

struct Source<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    peeked: VecDeque<u8>,
    /// The least request that is a read-ahead, in a compressed stream.
    read_ahead: usize,
    failure: Option<io::Error>,
}

pub struct Raster<'a> {
    handle: *mut ffi::cups_raster_t,
    /// Owned, and shared with libcups's callback.
    source: *mut Source<'a>,
    big_endian: bool,
    compressed: bool,
    header_bytes: usize,
    pages: u64,
    format: Option<PageFormat>,
    rows_read: usize,
    raw: Vec<u8>,
}

/// The format's version and whether it is big-endian, if `start` is the start of a raster.
pub fn version(start: &[u8]) -> Option<(u8, bool)> {
    match *start.first_chunk()? {
        [b'R', b'a', b'S', version @ (b't' | b'2' | b'3')] => Some((version, true)),
        [version @ (b't' | b'2' | b'3'), b'S', b'a', b'R'] => Some((version, false)),
        _ => None,
    }
}

fn cut_short(place: String) -> Error {
    DocumentError::CutShort { format: "raster", place }.into()
}

impl Source<'_> {
    /// The next `count` bytes, or all that are left. libcups still gets them.
    fn peek(&mut self, count: usize) -> Result<&[u8]> {
        let mut bytes = Vec::new();
        self.input.by_ref().take(count as u64).read_to_end(&mut bytes).during("read the raster")?;
        self.peeked = bytes.into();
        Ok(self.peeked.make_contiguous())
    }
}

unsafe extern "C" fn read_source(source: *mut c_void, buffer: *mut u8, length: usize) -> isize {
    // SAFETY: `source` is the `Raster`'s, which no one else touches during a libcups call; the buffer is libcups's.
    let (source, buffer) = unsafe { (&mut *source.cast::<Source>(), std::slice::from_raw_parts_mut(buffer, length)) };
    let buffer = if length >= source.read_ahead { &mut buffer[..1] } else { buffer };
    let read = if source.peeked.is_empty() { source.input.read(buffer) } else { source.peeked.read(buffer) };
    read.map(|count| count as isize).unwrap_or_else(|failure| {
        source.failure = Some(failure);
        -1
    })
}

impl<'a> Raster<'a> {
    pub fn open(input: impl Read + 'a) -> Result<Raster<'a>> {
        let input = BufReader::with_capacity(READ_AHEAD, Box::new(input) as Box<dyn Read>);
        let mut source = Box::new(Source { input, peeked: VecDeque::new(), read_ahead: usize::MAX, failure: None });
        let (version, big_endian) = match source.peek(4)? {
            [] => return Err(DocumentError::Empty.into()),
            start => version(start).ok_or(DocumentError::Not("a CUPS or PWG raster"))?,
        };
        let source = Box::into_raw(source);
        let raster = Raster {
            // SAFETY: `source` lives until `drop`, which closes the handle first.
            handle: unsafe { ffi::cupsRasterOpenIO(Some(read_source), source.cast(), ffi::CUPS_RASTER_READ) },
            source,
            big_endian,
            compressed: version == b'2',
            // Version 1 headers stop where version 2's additions start.
            header_bytes: if version == b't' { offset_of!(Header, cupsNumColors) } else { size_of::<Header>() },
            pages: 0,
            format: None,
            rows_read: 0,
            raw: Vec::new(),
        };
        if raster.handle.is_null() { Err(DocumentError::Not("a CUPS or PWG raster").into()) } else { Ok(raster) }
    }

    fn source(&mut self) -> &mut Source<'a> {
        // SAFETY: no libcups call is in progress while `self` is borrowed.
        unsafe { &mut *self.source }
    }

    /// Starts the next page, once all of the last one's rows are read.
    pub fn next_page(&mut self) -> Result<Option<PageFormat>> {
        let (header_bytes, big_endian, page) = (self.header_bytes, self.big_endian, self.pages + 1);
        let format = match self.source().peek(header_bytes)? {
            [] if page == 1 => return Err(DocumentError::NoPages("raster").into()),
            [] => return Ok(None),
            header if header.len() < header_bytes => {
                return Err(cut_short(format!(" in the header of page {page}")));
            }
            header => PageFormat::read(header, big_endian, page)?,
        };
        limits::check("the job", page, limits::PAGES, "pages")?;
        self.source().read_ahead = if self.compressed { READ_AHEAD.max(2 * format.row_bytes) } else { usize::MAX };
        // SAFETY: the handle is open and the header is a valid place to write one.
        if unsafe { ffi::cupsRasterReadHeader2(self.handle, &mut Header::default()) } == 0 {
            return Err(DocumentError::RasterHeader { page, fault: "is rejected by libcups".into() }.into());
        }
        (self.pages, self.format, self.rows_read) = (page, Some(format), 0);
        self.raw.resize(format.row_bytes, 0);
        Ok(self.format)
    }

    pub fn read_row(&mut self, grey: &mut Vec<u8>) -> Result<()> {
        let length = self.raw.len() as u32;
        // SAFETY: the handle is open and `raw` is `length` long.
        let read = unsafe { ffi::cupsRasterReadPixels(self.handle, self.raw.as_mut_ptr(), length) };
        if let Some(failure) = self.source().failure.take() {
            return Err(failure).during("read the raster");
        }
        let format = self.format.filter(|_| read == length).ok_or_else(|| {
            let height = self.format.map_or(0, |format| format.height);
            cut_short(format!(": page {} ends after {} of {height} rows", self.pages, self.rows_read))
        })?;
        self.rows_read += 1;
        format.to_grey(&self.raw, grey);
        Ok(())
    }
}

impl Drop for Raster<'_> {
    fn drop(&mut self) {
        // SAFETY: both were made by `open` and are released only here. libcups accepts a null handle.
        unsafe {
            ffi::cupsRasterClose(self.handle);
            drop(Box::from_raw(self.source));
        }
    }
}

impl PageFormat {
    fn read(header: &[u8], big_endian: bool, page: u64) -> Result<PageFormat> {
        let field = |offset: usize| {
            let bytes = std::array::from_fn(|index| header[offset + index]);
            u64::from(if big_endian { u32::from_be_bytes(bytes) } else { u32::from_le_bytes(bytes) })
        };
        let (width, height) = (field(offset_of!(Header, cupsWidth)), field(offset_of!(Header, cupsHeight)));
        let (bits, pixel_bits) =
            (field(offset_of!(Header, cupsBitsPerColor)), field(offset_of!(Header, cupsBitsPerPixel)));
        let (space, row_bytes) =
            (field(offset_of!(Header, cupsColorSpace)), field(offset_of!(Header, cupsBytesPerLine)));
        let refuse = |fault: String| Err(DocumentError::RasterHeader { page, fault }.into());
        limits::check(&format!("the width of page {page}"), width, limits::PAGE_WIDTH, "pixels")?;
        limits::check(&format!("the length of page {page}"), height, limits::PAGE_ROWS, "rows")?;
        let (colour, channels, depths): (_, _, &[u64]) = match space as ffi::cups_cspace_t {
            ffi::CUPS_CSPACE_W | ffi::CUPS_CSPACE_SW => (Colour::Light, 1, &[1, 2, 4, 8, 16]),
            ffi::CUPS_CSPACE_K => (Colour::Ink, 1, &[1, 2, 4, 8, 16]),
            ffi::CUPS_CSPACE_RGB | ffi::CUPS_CSPACE_SRGB | ffi::CUPS_CSPACE_ADOBERGB => (Colour::Rgb, 3, &[8, 16]),
            _ => return refuse(format!("has unsupported colour space {space}: use grey, black or RGB")),
        };
        if width == 0 || height == 0 {
            return refuse(format!("gives an empty size of {width} by {height}"));
        }
        if !depths.contains(&bits) {
            return refuse(format!("has an unsupported depth of {bits} bits a colour"));
        }
        if channels > 1 && field(offset_of!(Header, cupsColorOrder)) != u64::from(ffi::CUPS_ORDER_CHUNKED) {
            return refuse("has an unsupported colour order: colours must be chunked, not banded or planar".into());
        }
        if pixel_bits != bits * channels || row_bytes != (width * pixel_bits).div_ceil(8) {
            return refuse(format!(
                "contradicts itself: {width} pixels of {channels} x {bits} bits, but {pixel_bits} bits a pixel and {row_bytes} bytes a line"
            ));
        }
        let dpi = field(offset_of!(Header, HWResolution)) as usize;
        Ok(PageFormat {
            width: width as usize,
            height: height as usize,
            dpi,
            colour,
            bits: bits as usize,
            row_bytes: row_bytes as usize,
        })
    }

    fn to_grey(self, raw: &[u8], grey: &mut Vec<u8>) {
        grey.clear();
        match self.bits {
            8 => grey.extend_from_slice(raw),
            // libcups has put the samples in this machine's byte order.
            16 => grey.extend(raw.as_chunks().0.iter().map(|&sample| (u16::from_ne_bytes(sample) >> 8) as u8)),
            1 => raw.iter().for_each(|byte| grey.extend((0..8).map(|bit| ((byte << bit) as i8 >> 7) as u8))),
            bits => {
                let step = WHITE / ((1 << bits) - 1);
                grey.extend(
                    raw.iter()
                        .flat_map(|byte| (0..8).step_by(bits).map(move |shift| (byte << shift >> (8 - bits)) * step)),
                );
            }
        }
        match self.colour {
            Colour::Light => {}
            Colour::Ink => grey.iter_mut().for_each(|pixel| *pixel = !*pixel),
            Colour::Rgb => (0..self.width).for_each(|x| grey[x] = luma(grey[3 * x], grey[3 * x + 1], grey[3 * x + 2])),
        }
        grey.truncate(self.width);
    }
}
