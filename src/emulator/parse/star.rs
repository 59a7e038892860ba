//! Parses Star's line mode, raster mode and StarPRNT. The commands are those in `docs/printers/star.md`.

use std::fmt;

use super::{Family, Op, Parsed, Reader, Stop, refuse};

const MOST_DIGITS: usize = 255;

/// What only a Star does.
#[derive(Clone, Copy, Debug)]
pub enum StarOp<'a> {
    ResetRaster,
    EnterRaster,
    LeaveRaster,
    DiscardRows,
    /// A setting of raster mode that changes nothing on the paper.
    RasterSetting,
    ContinuousPaper,
    SetPageEnd(EndMode),
    SetDocumentEnd(EndMode),
    EndPage,
    EndDocument,
    Row(&'a [u8]),
    Skip(usize),
    /// Bit 0 for drawer 1, and bit 1 for drawer 2.
    RasterDrawers(usize),
    RasterBuzz,
    Drawer(u8),
    Pulse {
        milliseconds: usize,
    },
    BuzzerTimes,
    Buzz,
    /// A setting that raster mode is not known to take.
    LineSetting,
    Area(u8),
    Checkpoint,
    ZeroCheckpoints,
}

/// What follows the printing of the rows that wait.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum EndMode {
    #[default]
    Usual,
    Nothing,
    FeedToCutter,
    FeedToTearBar,
    Cut {
        partial: bool,
        feeds: bool,
    },
}

/// Reads the rest of the command whose first byte is `first`.
pub fn parse<'a>(family: Family, first: u8, reader: &mut Reader<'a>) -> Parsed<'a> {
    Ok(match first {
        b'b' if family != Family::StarPrnt => match reader.word()? {
            length @ 1..=255 => star("b", StarOp::Row(reader.take(length)?)),
            length => return refuse(format!("b cannot take {length} bytes")),
        },
        0x07 => star("BEL", StarOp::Drawer(1)),
        0x1C => star("FS", StarOp::Drawer(1)),
        0x1A => star("SUB", StarOp::Drawer(2)),
        0x19 => star("EM", StarOp::Drawer(2)),
        0x17 => star("ETB", StarOp::Checkpoint),
        0x12 if family != Family::Tsp100 => star("DC2", StarOp::LineSetting),
        0x0A if family != Family::Tsp100 => ("LF", Op::LineFeed),
        0x1B => escape(family, reader)?,
        0x20.. if family != Family::Tsp100 => ("character", Op::Character(first)),
        _ => return reader.unknown(),
    })
}

fn star<'a>(name: &'static str, op: StarOp<'a>) -> (&'static str, Op<'a>) {
    (name, Op::Star(op))
}

fn escape<'a>(family: Family, reader: &mut Reader<'a>) -> Parsed<'a> {
    let (has_raster, has_text) = (family != Family::StarPrnt, family != Family::Tsp100);
    Ok(match reader.byte()? {
        b'@' => ("ESC @", Op::Initialise),
        0x06 => reader.one_of("ESC ACK", &[1]).map(|_| ("ESC ACK SOH", Op::RealTime))?,
        0x07 => match reader.take(2)? {
            [on @ 1..=127, 1..=127] => star("ESC BEL", StarOp::Pulse { milliseconds: 10 * usize::from(*on) }),
            _ => return reader.unknown(),
        },
        0x1D => group(family, reader)?,
        0x1E => match (reader.byte()?, reader.byte()?) {
            (b'A', code) => star("ESC RS A", StarOp::Area(code)),
            (b'd', 0..=6 | b'0'..=b'6') => star("ESC RS d", StarOp::LineSetting),
            (b'r', 0..=2 | b'0'..=b'2') => star("ESC RS r", StarOp::LineSetting),
            (b'T', 2..=11) if !has_raster => star("ESC RS T", StarOp::LineSetting),
            (b'F', 0) if has_text => star("ESC RS F", StarOp::LineSetting),
            (b'E', 0) => star("ESC RS E", StarOp::ZeroCheckpoints),
            // 2 and 3 would flood a USB port.
            (b'a', kind @ (0 | 1 | 0x10 | b'0' | b'1')) => ("ESC RS a", Op::ReportChanges(kind & 1 == 1)),
            _ => return reader.unknown(),
        },
        b'*' if has_raster => {
            reader.one_of("ESC *", b"r")?;
            raster(family, reader).map(|(name, op)| star(name, op))?
        }
        0x0C if has_raster => match reader.one_of("ESC FF", &[0, 4])? {
            0 => star("ESC FF NUL", StarOp::EndPage),
            _ => star("ESC FF EOT", StarOp::EndDocument),
        },
        _ if !has_text => return reader.unknown(),
        0x1C => reader.one_of("ESC FS", b"p").and_then(|_| reader.numbered_logo("ESC FS p"))?,
        b'I' => ("ESC I", Op::FeedRows(reader.number()?)),
        b'J' => ("ESC J", Op::FeedRows(2 * reader.number()?)),
        b'd' => {
            let kind = reader.one_of("ESC d", b"\x00\x01\x02\x030123")?;
            ("ESC d", Op::Cut { partial: kind & 1 == 1, feed: (kind & 2 != 0).then_some(0) })
        }
        // The margins count 12-dot letters.
        b'l' => ("ESC l", Op::LeftMargin(12 * usize::from(reader.one_of("ESC l", &[0])?))),
        b'Q' => ("ESC Q", Op::AreaWidth(12 * reader.number()?)),
        // Text styles, which other programs put back before a picture.
        b'0' | b'F' | b'5' => star("text style", StarOp::LineSetting),
        b' ' | b'-' | b'z' => reader.take(1).map(|_| star("text style", StarOp::LineSetting))?,
        b's' | b'i' => reader.take(2).map(|_| star("text style", StarOp::LineSetting))?,
        _ => return reader.unknown(),
    })
}

fn group<'a>(family: Family, reader: &mut Reader<'a>) -> Parsed<'a> {
    Ok(match reader.byte()? {
        0x19 => match reader.take(4)? {
            [0x11, 1 | 2 | b'1' | b'2', _, _] => ("ESC GS EM DC1", Op::Star(StarOp::BuzzerTimes)),
            [0x12, 1 | 2 | b'1' | b'2', 1..=20, 0] => ("ESC GS EM DC2", Op::Star(StarOp::Buzz)),
            _ => return reader.unknown(),
        },
        // The brackets around a document, and the end counter.
        0x03 => match reader.take(3)? {
            [1 | 3 | 4, 0, 0] => ("ESC GS ETX", Op::Setting),
            _ => return reader.unknown(),
        },
        b'a' if family != Family::Tsp100 => reader.alignment("ESC GS a")?,
        b'S' if family != Family::Tsp100 => {
            reader.one_of("ESC GS S", &[1])?;
            let (stride, rows) = (reader.word()?, reader.word()?);
            reader.one_of("ESC GS S", &[0])?;
            if !(1..=128).contains(&stride) || rows == 0 {
                return refuse(format!("ESC GS S cannot take {rows} rows of {stride} bytes"));
            }
            ("ESC GS S", Op::Raster { stride, data: reader.take(stride * rows)? })
        }
        _ => return reader.unknown(),
    })
}

fn raster<'a>(family: Family, reader: &mut Reader<'a>) -> Result<(&'static str, StarOp<'a>), Stop> {
    Ok(match reader.byte()? {
        b'R' => ("ESC * r R", StarOp::ResetRaster),
        b'A' => ("ESC * r A", StarOp::EnterRaster),
        b'B' => ("ESC * r B", StarOp::LeaveRaster),
        b'C' => ("ESC * r C", StarOp::DiscardRows),
        b'Y' => ("ESC * r Y", StarOp::Skip(decimal(reader, 64_000)?)),
        // Fixed pages are not emulated.
        b'P' => decimal(reader, 0).map(|_| ("ESC * r P", StarOp::ContinuousPaper))?,
        b'Q' => decimal(reader, 2).map(|_| ("ESC * r Q", StarOp::RasterSetting))?,
        b'T' if family == Family::StarLine => decimal(reader, 2).map(|_| ("ESC * r T", StarOp::RasterSetting))?,
        b'D' => ("ESC * r D", StarOp::RasterDrawers(decimal(reader, 3)?)),
        b'F' => ("ESC * r F", StarOp::SetPageEnd(end_mode(reader)?)),
        b'E' => ("ESC * r E", StarOp::SetDocumentEnd(end_mode(reader)?)),
        b'V' if family == Family::StarLine => {
            reader.one_of("ESC * r V", b"12")?;
            decimal(reader, 20).map(|_| ("ESC * r V", StarOp::RasterBuzz))?
        }
        _ => return reader.unknown(),
    })
}

fn end_mode(reader: &mut Reader) -> Result<EndMode, Stop> {
    Ok(match decimal(reader, 13)? {
        0 => EndMode::Usual,
        1 => EndMode::Nothing,
        2 => EndMode::FeedToCutter,
        3 => EndMode::FeedToTearBar,
        mode @ (8 | 9 | 12 | 13) => EndMode::Cut { partial: mode >= 12, feeds: mode % 2 == 1 },
        _ => return reader.unknown(),
    })
}

/// Digits, and then NUL.
fn decimal(reader: &mut Reader, largest: usize) -> Result<usize, Stop> {
    let mut number = 0;
    for digits in 0..=MOST_DIGITS {
        match reader.byte()? {
            0 if digits > 0 => return Ok(number),
            digit @ b'0'..=b'9' => number = 10 * number + usize::from(digit - b'0'),
            _ => break,
        }
        if number > largest {
            break;
        }
    }
    reader.unknown()
}

impl fmt::Display for StarOp<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            StarOp::SetPageEnd(mode) | StarOp::SetDocumentEnd(mode) => out.write_str(match mode {
                EndMode::Usual => "as usual",
                EndMode::Nothing => "print only",
                EndMode::FeedToCutter => "feed to the cutter",
                EndMode::FeedToTearBar => "feed to the tear bar",
                EndMode::Cut { partial: true, .. } => "partial cut",
                EndMode::Cut { partial: false, .. } => "full cut",
            }),
            StarOp::Row(row) => write!(out, "{} bytes", row.len()),
            StarOp::Skip(rows) => write!(out, "{rows}"),
            StarOp::Area(code) => write!(out, "{code}"),
            StarOp::RasterDrawers(3) => out.write_str("drawers 1 and 2"),
            StarOp::RasterDrawers(number @ 1..) => write!(out, "drawer {number}"),
            StarOp::Drawer(number) => write!(out, "drawer {number}"),
            StarOp::Pulse { milliseconds } => write!(out, "{milliseconds} ms"),
            StarOp::Buzz | StarOp::RasterBuzz => out.write_str("beep"),
            _ => Ok(()),
        }
    }
}
