//! Parses the iTherm's native commands, and unpacks its compressed rows. The commands are those in
//! `docs/printers/itherm.md`.

use super::{Family, Op, Parsed, Reader, Stop, refuse};

/// Reads the rest of the command whose first byte is the control code `first`.
pub fn parse<'a>(first: u8, reader: &mut Reader<'a>) -> Parsed<'a> {
    Ok(match first {
        0x05 => {
            reader.one_of("ENQ", &[1, 3, 4, 8, 9, 10, 11, 14, 15, 20, 21, 22, 24]).map(|_| ("ENQ", Op::RealTime))?
        }
        0x07 => ("BEL", Op::Beep),
        0x0A => ("LF", Op::LineFeed),
        0x1B => escape(reader)?,
        _ => return reader.unknown(),
    })
}

fn escape<'a>(reader: &mut Reader<'a>) -> Parsed<'a> {
    Ok(match reader.byte()? {
        b'@' => ("ESC @", Op::Initialise),
        b'y' => match reader.one_of("ESC y", &[2, 3, 4, 5, 6, 7])? {
            2 => ("ESC y 2", Op::Select(true)),
            3 => ("ESC y 3", Op::Select(false)),
            _ => ("ESC y", Op::Setting),
        },
        b'a' => reader.alignment("ESC a")?,
        // The user store's other commands write flash.
        0x1F => {
            reader.one_of("ESC US", b"r").and_then(|_| name(reader)).map(|name| ("ESC US r", Op::Logo(Some(name))))?
        }
        b'c' => exactly(reader, "ESC c", &[0], Op::Setting)?,
        // The other resolutions, and column graphics, are resampled.
        b'*' => exactly(reader, "ESC *", &[13, 0, 0], Op::ScanMode)?,
        b'h' => ("ESC h", scan_line(reader)?),
        b'J' => ("ESC J", Op::PrintAndFeed(reader.number()?)),
        b'3' => ("ESC 3", Op::LinePitch(reader.number()?)),
        b'd' => ("ESC d", Op::FeedLines(reader.number()?)),
        b'I' => reader.one_of("ESC I", &[2, 3]).map(|_| ("ESC I", Op::LetterQuality))?,
        b'[' => {
            reader.one_of("ESC [", b"P")?;
            let dots = match reader.one_of("ESC [ P", &[13, 16, 17])? {
                13 => 16,
                16 => 13,
                _ => 12,
            };
            ("ESC [ P", Op::CellWidth(dots))
        }
        b'>' => ("ESC >", Op::UserSet(reader.one_of("ESC >", &[0, 1, b'0', b'1'])? % 2 == 1)),
        b'=' => {
            reader.one_of("ESC = height", &[3])?;
            ("ESC =", reader.glyphs(Family::Itherm, 24)?)
        }
        b'$' => ("ESC $", Op::UndefineAll),
        b'v' => ("ESC v", Op::Cut { partial: false, feed: None }),
        b'x' => ("ESC x", Op::Drawer { number: reader.one_of("ESC x", &[1, 2, b'1', b'2'])? % 4, milliseconds: 150 }),
        b'q' => ("ESC q", Op::Checkpoint(reader.byte()?)),
        b'w' => ("ESC w", Op::ReportChanges(reader.byte()? != 0)),
        _ => return reader.unknown(),
    })
}

/// A command that is known with only these parameters.
fn exactly<'a>(reader: &mut Reader, name: &'static str, parameters: &[u8], op: Op<'a>) -> Parsed<'a> {
    for &expected in parameters {
        reader.one_of(name, &[expected])?;
    }
    Ok((name, op))
}

/// Up to 15 characters, and then NUL.
fn name(reader: &mut Reader) -> Result<String, Stop> {
    let mut name = String::new();
    loop {
        match reader.byte()? {
            0 if !name.is_empty() => return Ok(name),
            letter if letter.is_ascii_alphanumeric() && name.len() < 15 => name.push(letter.into()),
            _ => return reader.unknown(),
        }
    }
}

fn scan_line<'a>(reader: &mut Reader<'a>) -> Result<Op<'a>, Stop> {
    // Colour planes are additive, so with all three named, 0 is black.
    let inverted = reader.one_of("ESC h colour", &[0, 7, 16])? == 7;
    match reader.number()? {
        length @ 1..=254 => {
            let format = reader.one_of("ESC h format", &[0, 1, 8, 255])?;
            Ok(Op::ScanLine { inverted, format, data: reader.take(length - 1)? })
        }
        length => refuse(format!("ESC h cannot take a length of {length}")),
    }
}

/// The row that a self-contained format stands for.
pub fn unpack(format: u8, data: &[u8]) -> Result<Vec<bool>, String> {
    let bits = |byte: u8| (0..8).map(move |bit| byte << bit & 0x80 != 0);
    let mut dots = Vec::new();
    match format {
        1 if data.iter().all(|run| run & 0x7F != 0) => {
            data.iter().for_each(|run| dots.resize(dots.len() + usize::from(run & 0x7F), run & 0x80 != 0));
        }
        8 if data.len().is_multiple_of(2) && data.iter().step_by(2).all(|&count| count != 0) => {
            data.chunks(2).for_each(|pair| (0..pair[0]).for_each(|_| dots.extend(bits(pair[1]))));
        }
        0 => dots.extend(data.iter().flat_map(|&byte| bits(byte))),
        _ => return Err(format!("a row in format {format} has a zero count or half a pair")),
    }
    Ok(dots)
}
