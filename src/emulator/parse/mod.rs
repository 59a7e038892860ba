//! Splits a byte stream into commands, and gives each its meaning as an [`Op`]. It knows only what the model's manual
//! documents, and refuses any other command or parameter with a reason.

mod escpos;
mod pcos;
mod star;

pub use escpos::unpack_bits;
pub use pcos::unpack;
pub use star::{EndMode, StarOp};

use std::fmt;

use super::profile::Family;

/// A command's meaning.
#[derive(Debug)]
pub enum Op<'a> {
    /// A command that changes nothing on the paper.
    Setting,
    /// A real-time command, which the receiver has already obeyed.
    RealTime,
    Initialise,
    /// Whether the printer heeds what follows: ESC =, or the iTherm's choice of native mode.
    Select(bool),
    Character(u8),
    LineFeed,
    /// Prints, and feeds in motion units.
    PrintAndFeed(usize),
    FeedLines(usize),
    /// Feeds rows without printing.
    FeedRows(usize),
    LinePitch(usize),
    SixthOfAnInch,
    Undefine(u8),
    UndefineAll,
    MotionUnits {
        across: usize,
        down: usize,
    },
    LeftMargin(usize),
    AreaWidth(usize),
    MoveTo(usize),
    MoveBy(isize),
    Spacing(usize),
    UserSet(bool),
    Define {
        height: usize,
        first: u8,
        glyphs: Vec<&'a [u8]>,
    },
    Image {
        dot_width: usize,
        dot_height: usize,
        data: &'a [u8],
    },
    Compression(bool),
    LineGraphics(&'a [u8]),
    Row {
        skip: usize,
        times: usize,
        data: &'a [u8],
    },
    Raster {
        stride: usize,
        data: &'a [u8],
    },
    StoreGraphics {
        stride: usize,
        data: &'a [u8],
    },
    PrintGraphics,
    ScanMode,
    ScanLine {
        inverted: bool,
        format: u8,
        data: &'a [u8],
    },
    /// The iTherm's NLQ font, and its pitch in dots.
    LetterQuality,
    CellWidth(usize),
    /// The TH230's second font, or its first.
    FontB(bool),
    /// `feed` is `None` for a cut where the paper stands.
    Cut {
        partial: bool,
        feed: Option<usize>,
    },
    Drawer {
        number: u8,
        milliseconds: usize,
    },
    Beep,
    /// A request that is answered when the printer reaches it.
    Checkpoint(u8),
    ReportChanges(bool),
    /// Starts a macro's definition, or ends it.
    DefineMacro,
    /// Runs the macro so many times.
    RunMacro(usize),
    Centre(bool),
    ChooseLogo(u8),
    /// Prints a stored logo: the one named, or else the one chosen.
    Logo(Option<String>),
    Star(StarOp<'a>),
}

/// One command: its name in the manual, its meaning, and its length in bytes.
pub struct Command<'a> {
    pub name: &'static str,
    pub op: Op<'a>,
    pub length: usize,
}

/// Why no command could be read.
pub enum Stop {
    /// The command is not all here yet, and takes at least so many bytes.
    Incomplete(usize),
    Refused(String),
}

type Parsed<'a> = Result<(&'static str, Op<'a>), Stop>;

/// The command that `bytes` start with, on a printer of this family whose head is `width` dots.
pub fn next(family: Family, width: usize, bytes: &[u8]) -> Result<Command<'_>, Stop> {
    let mut reader = Reader { bytes, position: 0 };
    let (name, op) = match reader.byte()? {
        0x00 => {
            reader.position = bytes.iter().take_while(|&&byte| byte == 0).count();
            ("NUL", Op::Setting)
        }
        first if family.is_star() => star::parse(family, first, &mut reader)?,
        code @ 0x20.. => ("character", Op::Character(code)),
        first if family == Family::Itherm => pcos::parse(first, &mut reader)?,
        first => escpos::parse(family, width, first, &mut reader)?,
    };
    Ok(Command { name, op, length: reader.position })
}

/// As `next`, for a printer that is deselected or in another emulation. It heeds only the command that ends that.
pub fn next_unheeding(family: Family, width: usize, bytes: &[u8]) -> Result<Command<'_>, Stop> {
    let lead = [0x1B, if family == Family::Itherm { b'y' } else { b'=' }];
    if lead.starts_with(bytes) || bytes.starts_with(&lead) {
        return next(family, width, bytes);
    }
    Ok(Command { name: "ignored", op: Op::Setting, length: 1 })
}

struct Reader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self, count: usize) -> Result<&'a [u8], Stop> {
        let end = self.position + count;
        let taken = self.bytes.get(self.position..end).ok_or(Stop::Incomplete(end))?;
        self.position = end;
        Ok(taken)
    }

    fn byte(&mut self) -> Result<u8, Stop> {
        Ok(self.take(1)?[0])
    }

    fn number(&mut self) -> Result<usize, Stop> {
        self.byte().map(usize::from)
    }

    fn word(&mut self) -> Result<usize, Stop> {
        Ok(self.number()? + 256 * self.number()?)
    }

    /// A parameter that must be one of `allowed`.
    fn one_of(&mut self, name: &str, allowed: &[u8]) -> Result<u8, Stop> {
        let value = self.byte()?;
        if allowed.contains(&value) {
            Ok(value)
        } else {
            refuse(format!("{name} {value} is undocumented, or not for a job to send"))
        }
    }

    fn alignment(&mut self, name: &'static str) -> Parsed<'a> {
        Ok((name, Op::Centre(self.one_of(name, &[0, 1, b'0', b'1'])? & 1 == 1)))
    }

    /// A logo's number, and its size.
    fn numbered_logo(&mut self, name: &'static str) -> Parsed<'a> {
        match *self.take(2)? {
            [number @ 1..=255, 0 | b'0'] => Ok((name, Op::Logo(Some(number.to_string())))),
            _ => self.unknown(),
        }
    }

    fn unknown<T>(&self) -> Result<T, Stop> {
        let hex: Vec<_> = self.bytes[..self.position].iter().map(|byte| format!("{byte:02X}")).collect();
        refuse(format!("unknown command {} for this printer", hex.join(" ")))
    }

    /// From the first code of a definition to its end.
    fn glyphs(&mut self, family: Family, height: usize) -> Result<Op<'a>, Stop> {
        let (first, last) = (self.byte()?, self.byte()?);
        let lowest = if family == Family::Th250 { 0x21 } else { 0x20 };
        if first < lowest || first > last || last > family.last_code() {
            return refuse(format!("codes {first:02X} to {last:02X} cannot be defined"));
        }
        let mut glyphs = Vec::new();
        for _ in first..=last {
            let width = self.number()?;
            if width > family.cell_width() {
                return refuse(format!("a glyph of {width} columns is wider than its cell"));
            } else if width == 0 && family == Family::Th250 {
                return refuse("a glyph needs at least one column".into());
            }
            glyphs.push(self.take(width * height / 8)?);
        }
        Ok(Op::Define { height, first, glyphs })
    }
}

fn refuse<T>(reason: String) -> Result<T, Stop> {
    Err(Stop::Refused(reason))
}

impl fmt::Display for Command<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let detail = match &self.op {
            Op::Character(code) => format!("{code:02X}"),
            Op::PrintAndFeed(n) | Op::FeedLines(n) | Op::FeedRows(n) | Op::LinePitch(n) => n.to_string(),
            Op::LeftMargin(n) | Op::AreaWidth(n) | Op::MoveTo(n) | Op::Spacing(n) => n.to_string(),
            Op::MoveBy(n) => n.to_string(),
            Op::MotionUnits { across, down } => format!("{across} {down}"),
            Op::Select(on) | Op::Centre(on) | Op::UserSet(on) | Op::Compression(on) | Op::ReportChanges(on) => {
                (if *on { "on" } else { "off" }).into()
            }
            Op::Define { height, first, glyphs } => {
                format!("{} glyphs of {height} rows from code {first:02X}", glyphs.len())
            }
            Op::Image { dot_height, data, .. } => format!("{} columns", data.len() * dot_height / 3),
            Op::LineGraphics(data) => format!("{} bytes", data.len()),
            Op::Row { skip, times, data } => format!("{} bytes from byte {skip}, {times} times", data.len()),
            Op::Raster { stride, data } | Op::StoreGraphics { stride, data } => {
                format!("{} rows of {stride} bytes", data.len() / stride)
            }
            Op::ScanLine { format, data, .. } => format!("format {format}, {} bytes", data.len()),
            Op::Cut { partial, .. } => (if *partial { "partial cut" } else { "full cut" }).into(),
            Op::Drawer { number, milliseconds } => format!("drawer {number} for {milliseconds} ms"),
            Op::Beep => "beep".into(),
            Op::ChooseLogo(number) => number.to_string(),
            Op::Logo(name) => format!("logo {}", name.as_deref().unwrap_or("as chosen")),
            Op::Star(op) if !op.to_string().is_empty() => op.to_string(),
            _ if self.name == "NUL" => format!("{} times", self.length),
            _ => return write!(out, "{}", self.name),
        };
        write!(out, "{:<10} {detail}", self.name)
    }
}
