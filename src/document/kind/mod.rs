//! Takes the start of a file, and says what kind of file it is, or why it is refused. The content decides, as CUPS
//! sends files of every type to one filter. Many signatures are also ordinary letters, so a text that happens to start
//! with one must stay text.

mod ignored;

pub use ignored::{has_options_for_one_kind, warn_of_ignored, warn_of_ignored_by_commands};

use std::path::Path;

use image::ImageFormat;
use memchr::memmem;

use super::{
    banner,
    input::Input,
    raster,
    refusal::{OFFICE_ADVICE, unsupported},
    text,
};
use crate::{
    error::{DocumentError, Error, Result},
    limits,
    till::recognise::{self, Finding},
};

/// A signature stands within this many bytes, even after a web server's headers or a printer language's preamble.
pub const SIGNATURE_BYTES: u64 = 1 << 16;
/// Enough to decide about anything else, since text has all of it read.
const DECIDING_BYTES: u64 = limits::TEXT_BYTES;
/// Opens a job for an office printer, whose lines then name the language.
const UNIVERSAL_EXIT: &[u8] = b"\x1B%-12345X";
/// A signature that is not made of letters shows it within this many bytes.
const LETTERS_A_SIGNATURE: usize = 4;
/// A text of more numbers than this after a PNM header is a picture that was cut short.
const MOST_NUMBERS_IN_TEXT: u64 = 256;

/// What a file holds, which decides its reader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// With the number of stray bytes before its header.
    Pdf(usize),
    /// With the number of stray bytes before the program.
    PostScript(usize),
    Picture(ImageFormat),
    Raster,
    /// What CUPS sends for its test page and for job sheets.
    Banner,
    Text,
    /// A till program's own printer commands.
    Commands,
}

/// What the file's name or CUPS takes it for. It settles only what the content leaves open.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hint {
    Text,
    None,
    /// The last job ended inside a command, so bytes of no known format are the rest of it.
    Rest,
    /// `-o raw`, which is not a hint but an order.
    Raw,
}

impl Hint {
    /// `Text` for a name that ends in `.txt`, and otherwise no hint.
    pub fn from_name(path: &Path) -> Hint {
        if path.extension().is_some_and(|extension| extension == "txt") { Hint::Text } else { Hint::None }
    }
}

/// The file's kind, or the reason for refusing it. Reads no more of the file than it must.
pub fn of_file(input: &Input, hint: Hint) -> Result<Kind> {
    if hint == Hint::Raw {
        return Ok(Kind::Commands);
    }
    by_signature(&input.start(SIGNATURE_BYTES)?).map_or_else(|| of(&input.start(DECIDING_BYTES)?, hint), Ok)
}

/// The kind of a file that says what it is within its first `SIGNATURE_BYTES`.
fn by_signature(start: &[u8]) -> Option<Kind> {
    let lead = start.len() - start.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(start).trim_ascii_start().len();
    if raster::has_signature(start) && (start.len() == 4 || memmem::find(start, &[0, 0]).is_some()) {
        Some(Kind::Raster)
    } else if start[lead..].starts_with(b"%PDF-") && start.get(lead + 5).is_some_and(u8::is_ascii_digit) {
        Some(Kind::Pdf(lead))
    } else if let Some(offset) = postscript_offset(start, lead) {
        Some(Kind::PostScript(offset))
    } else if start.starts_with(b"II+\0\x08\0\0\0") || start.starts_with(b"MM\0+\0\x08\0\0") {
        // BigTIFF.
        Some(Kind::Picture(ImageFormat::Tiff))
    } else if banner::has_signature(start) {
        Some(Kind::Banner)
    } else {
        // These three formats start with plain letters, so more than the signature must fit.
        let format = image::guess_format(start).ok()?;
        let is_picture = match format {
            ImageFormat::Pnm => is_pnm(start),
            ImageFormat::Bmp => start.get(6..10) == Some(&[0; 4]),
            ImageFormat::Gif => !text::is_plain(start) && recognise::find_commands(start) == Finding::NoCommands,
            format => format.reading_enabled(),
        };
        is_picture.then_some(Kind::Picture(format))
    }
}

/// The kind of any file, from its first `DECIDING_BYTES`, or the reason for refusing it.
pub fn of(bytes: &[u8], hint: Hint) -> Result<Kind> {
    let start = &bytes[..bytes.len().min(SIGNATURE_BYTES as usize)];
    if bytes.is_empty() {
        return Err(DocumentError::Empty.into());
    } else if let Some(kind) = by_signature(start) {
        return Ok(kind);
    }
    // Dots can pass for letters, but hardly for lines of them.
    if hint == Hint::Rest && !bytes.contains(&b'\n') {
        return Ok(Kind::Commands);
    }
    let (pdf, is_plain) = (pdf_after_junk(start).map(Kind::Pdf), text::is_plain(bytes));
    if is_plain || text::has_byte_order_mark(bytes) || pdf.is_some() && start.starts_with(UNIVERSAL_EXIT) {
        return Ok(pdf.unwrap_or(Kind::Text));
    }
    if pdf.is_none() && is_pcl(start) {
        return Err(unsupported(
            "PCL, for an office printer",
            "choose the Tillroll driver in the program that made it",
        ));
    }
    match (pdf, recognise::find_commands(bytes), hint) {
        (None, Finding::Commands, _) | (None, Finding::BuriedPulse, Hint::None | Hint::Rest) => {
            return Ok(Kind::Commands);
        }
        (None, Finding::BuriedPulse, Hint::Text) => return Ok(Kind::Text),
        _ => {}
    }
    let is_text = text::is_nearly_plain(bytes);
    // An archive can hold a PDF as it is, and a text can start with a program's two letters.
    let starts_as_text = is_text && bytes.iter().take(LETTERS_A_SIGNATURE).all(|byte| (b' '..=b'~').contains(byte));
    match infer::get(bytes) {
        Some(format)
            if !starts_as_text && format.matcher_type() != infer::MatcherType::Text && format.extension() != "pdf" =>
        {
            Err(refusal(format))
        }
        _ if hint == Hint::Rest && pdf.is_none() && !is_text => Ok(Kind::Commands),
        _ if is_text || pdf.is_some() => Ok(pdf.unwrap_or(Kind::Text)),
        _ => Err(unsupported(
            "binary data of an unknown format",
            "send a PDF, an image or text, or use `lp -o raw` if it is for this printer",
        )),
    }
}

/// A header counts only if objects follow, as a text may speak of one.
fn pdf_after_junk(start: &[u8]) -> Option<usize> {
    let header = memmem::find(start, b"%PDF-")?;
    [&b" obj"[..], b"<<"].iter().all(|word| memmem::find(&start[header..], word).is_some()).then_some(header)
}

fn postscript_offset(start: &[u8], lead: usize) -> Option<usize> {
    let offset = match start {
        // EPS with a preview, whose header Ghostscript reads by itself.
        [0xC5, 0xD0, 0xD3, 0xC6, ..] => return Some(0),
        [0x04, ..] => 1,
        _ if start.starts_with(UNIVERSAL_EXIT) => memmem::find(start, b"%!")?,
        _ => lead,
    };
    let program = start[offset..].strip_prefix(b"%!")?;
    // "%!" is all that the language asks for, but it could also start a notice of a sale.
    let words: [&[u8]; 6] = [b"showpage", b"\n%%", b" def", b"moveto", b"setpagedevice", b"}"];
    let is_program = program.starts_with(b"PS") || words.iter().any(|word| memmem::find(program, word).is_some());
    is_program.then_some(offset)
}

/// "P1" to "P6", then the size, and after it what the size calls for.
fn is_pnm(start: &[u8]) -> bool {
    let (variant, mut rest) = (start[1], &start[2..]);
    if variant == b'7' {
        return memmem::find(start, b"\nENDHDR\n").is_some();
    }
    let mut pixels = 1u64;
    // The width, the height, and but for bitmaps the largest value.
    for field in 0..if matches!(variant, b'1' | b'4') { 2 } else { 3 } {
        if !rest.first().is_some_and(|byte| byte.is_ascii_whitespace() || *byte == b'#') {
            return false;
        }
        while let [b'#', comment @ ..] = rest.trim_ascii_start() {
            rest = &comment[comment.iter().position(|&byte| byte == b'\n').unwrap_or(comment.len())..];
        }
        rest = rest.trim_ascii_start();
        let digits;
        (digits, rest) = rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let Some(number) = str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()) else { return false };
        pixels = pixels.saturating_mul(if field < 2 { number } else { 1 });
    }
    let body = rest.get(1..).unwrap_or_default();
    if variant <= b'3' {
        let digits = body.iter().filter(|byte| byte.is_ascii_digit()).count() as u64;
        let is_numbers = body.iter().all(|byte| byte.is_ascii_digit() || byte.is_ascii_whitespace());
        return is_numbers && digits >= pixels.clamp(1, MOST_NUMBERS_IN_TEXT);
    }
    let least_bytes = if variant == b'4' { pixels / 8 } else { pixels };
    let is_words = text::is_plain(body) || recognise::find_commands(body) == Finding::Commands;
    !is_words || body.len() as u64 >= least_bytes.min(SIGNATURE_BYTES / 2)
}

/// PCL's reset is ESC E alone. In ESC/POS a number follows, not another command.
fn is_pcl(start: &[u8]) -> bool {
    start.starts_with(UNIVERSAL_EXIT) || matches!(start, [0x1B, b'E', 0x1B, b'%' | b'&' | b'(' | b')' | b'*', ..])
}

fn refusal(format: infer::Type) -> Error {
    let name = match format.extension() {
        "heif" => "HEIC".to_owned(),
        // Older office files share their container with Windows installers.
        "msi" => return unsupported("a Microsoft Office or other OLE file", OFFICE_ADVICE),
        extension => extension.to_ascii_uppercase(),
    };
    let (kind, advice) = match format.matcher_type() {
        infer::MatcherType::Image => ("an image", "save it as JPEG or PNG"),
        infer::MatcherType::Doc => ("an office document", OFFICE_ADVICE),
        infer::MatcherType::Archive => ("an archive", "unpack it, and print the files inside"),
        _ => ("not a document", "send a PDF, an image or text"),
    };
    unsupported(&format!("{kind} ({name})"), advice)
}

#[cfg(test)]
mod tests;
