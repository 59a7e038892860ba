//! Parses ESC/POS, with what each family of printers adds or lacks. The commands are those in `wincor.md`, `epson.md`
//! and `clones.md`, under `docs/printers/`.

use super::{Family, Family::*, Op, Parsed, Reader, refuse};

const NO_MODE: &[u8] = &[0, b'0'];

/// Reads the rest of the command whose first byte is the control code `first`.
pub fn parse<'a>(family: Family, width: usize, first: u8, reader: &mut Reader<'a>) -> Parsed<'a> {
    let wincor = family.is_wincor();
    Ok(match first {
        0x0A => ("LF", Op::LineFeed),

        0x10 => match reader.byte()? {
            0x04 => reader.one_of("DLE EOT", &[1, 2, 3, 4]).map(|_| ("DLE EOT", Op::RealTime))?,
            0x05 => reader.one_of("DLE ENQ", &[1, 2]).map(|_| ("DLE ENQ", Op::RealTime))?,
            _ => return reader.unknown(),
        },
        0x11 if wincor => ("DC1", Op::Row { skip: 0, times: 1, data: reader.take(width / 8)? }),
        0x15 if wincor => ("NAK", Op::FeedRows(reader.number()?)),
        0x17 if family == Th230 => ("ETB", Op::LineFeed),
        0x19 | 0x1A if wincor => ("legacy cut", Op::Cut { partial: first == 0x1A, feed: None }),
        0x16 if wincor => ("SYN", Op::LinePitch(2 * (24 + reader.number()?))),
        0x1B => escape(family, reader)?,
        0x1C if matches!(family, TmT88iii | TmModern | Clone) => {
            match reader.one_of("FS", if family == TmModern { b"p(" } else { b"p" })? {
                b'p' => reader.numbered_logo("FS p")?,
                // The paper has no labels on it, so only the way to the knife shows.
                _ => match reader.take(5)? {
                    [b'L', 2, 0, 0x42, b'0'] => ("FS ( L to the cutting place", Op::FeedRows(family.knife_distance())),
                    [b'L', 2, 0, 0x43, b'0'] => ("FS ( L to the next label", Op::FeedRows(0)),
                    [b'L', 2, 0, 0x43, b'2'] => ("FS ( L to this label", Op::FeedRows(0)),
                    _ => return reader.unknown(),
                },
            }
        }
        0x1D => group(family, width, reader)?,
        0x1F if wincor => match reader.byte()? {
            0x04 if family == Th230 => reader.one_of("US EOT", &[0]).map(|_| ("US EOT", Op::Setting))?,
            b'&' if family == Th250 => {
                let height = reader.one_of("US & height", &[24, 32, 40, 48, 56, 64])?;
                ("US &", reader.glyphs(family, height.into())?)
            }
            _ => return reader.unknown(),
        },
        _ => return reader.unknown(),
    })
}

fn escape<'a>(family: Family, reader: &mut Reader<'a>) -> Parsed<'a> {
    let wincor = family.is_wincor();
    let setting = |reader: &mut Reader, name, allowed| reader.one_of(name, allowed).map(|_| (name, Op::Setting));
    Ok(match reader.byte()? {
        b'@' => ("ESC @", Op::Initialise),
        b' ' => match reader.number()? {
            33.. if family == Th250 => return refuse("ESC SP takes at most 32".into()),
            dots => ("ESC SP", Op::Spacing(dots)),
        },
        b'!' if family == Th230 => ("ESC !", Op::FontB(reader.one_of("ESC !", &[0, 1])? == 1)),
        // Font B and the text styles would act on glyphs.
        b'!' => setting(reader, "ESC !", &[0])?,
        0x16 if wincor => setting(reader, "ESC SYN", &[0])?,
        b'M' if !wincor && family != TmT85 => setting(reader, "ESC M", NO_MODE)?,
        b'a' => reader.alignment("ESC a")?,
        b't' => reader.byte().map(|_| ("ESC t", Op::Setting))?,
        b'=' => ("ESC =", Op::Select(reader.one_of("ESC =", &[1, 2, 3])? & 1 == 1)),
        b'c' if !wincor => reader.take(2).map(|_| ("ESC c", Op::Setting))?,
        b'?' => ("ESC ?", Op::Undefine(reader.byte()?)),
        b'2' => ("ESC 2", Op::SixthOfAnInch),
        b'r' if wincor => setting(reader, "ESC r", &[0, 1])?,
        b'$' => ("ESC $", Op::MoveTo(reader.word()?)),
        b'\\' => ("ESC \\", Op::MoveBy((reader.word()? as u16 as i16).into())),
        b'%' => ("ESC %", Op::UserSet(reader.one_of("ESC %", &[0, 1])? == 1)),
        b'&' => {
            reader.one_of("ESC & height", &[3])?;
            ("ESC &", reader.glyphs(family, 24)?)
        }
        b'*' => image(family, reader)?,
        b'.' if wincor => {
            let (skip, length, times) = (reader.number()?, reader.number()?, reader.word()?);
            if length == 0 || times == 0 || skip + length > 72 {
                return refuse(format!("ESC . with m {skip}, n {length} and r {times} is undocumented"));
            }
            ("ESC .", Op::Row { skip, times, data: reader.take(length)? })
        }
        b'3' => ("ESC 3", Op::LinePitch(reader.number()?)),
        b'J' => ("ESC J", Op::PrintAndFeed(reader.number()?)),
        b'd' => ("ESC d", Op::FeedLines(reader.number()?.max(usize::from(wincor)))),
        b'i' if wincor || family == TmT85 => ("ESC i", Op::Cut { partial: !wincor, feed: None }),
        b'm' if wincor => ("ESC m", Op::Cut { partial: true, feed: None }),
        b'p' => {
            let pin = reader.one_of("ESC p", &[0, 1, b'0', b'1'])?;
            let (on, _off) = (reader.number()?, reader.number()?);
            ("ESC p", Op::Drawer { number: pin % 2 + 1, milliseconds: 2 * on })
        }
        0x07 if family == Th250 => ("ESC BEL", Op::Beep),
        b'w' if family == Th230 => match reader.take(4)? {
            [b'n', b'8', 1..=255, 0 | 1] => ("ESC w n 8", Op::Beep),
            _ => return reader.unknown(),
        },
        b'B' if family == Clone => match reader.take(2)? {
            [1..=9, 1..=9] => ("ESC B", Op::Beep),
            _ => return reader.unknown(),
        },
        // A count of 0 would sound for ever.
        b'(' if family == TmModern => match reader.take(6)? {
            [b'A', 3, 0, 0x61, 1..=7, 1..=255] => ("ESC ( A", Op::Beep),
            _ => return reader.unknown(),
        },
        b'L' => return refuse("page mode is not used".into()),
        _ => return reader.unknown(),
    })
}

fn image<'a>(family: Family, reader: &mut Reader<'a>) -> Parsed<'a> {
    let (name, dot_width, dot_height) = match reader.byte()? {
        b'1' if family.is_wincor() => {
            let length = reader.word()?;
            return Ok(("ESC * '1'", Op::LineGraphics(reader.take(length)?)));
        }
        b'b' if family.is_wincor() => {
            reader.one_of("ESC * b", b"m")?;
            return Ok(("ESC * b m", Op::Compression(reader.one_of("ESC * b m", &[0, 2, b'0', b'2'])? & 2 != 0)));
        }
        0 | 1 if family == Clone => {
            return refuse("ESC * 0 and 1 are 8 rows tall on some clones and 24 on others".into());
        }
        0 => ("ESC * 0", 2, 3),
        1 => ("ESC * 1", 1, 3),
        32 => ("ESC * 32", 2, 1),
        33 => ("ESC * 33", 1, 1),
        _ => return reader.unknown(),
    };
    match reader.word()? {
        columns @ 1..=1023 => {
            Ok((name, Op::Image { dot_width, dot_height, data: reader.take(columns * 3 / dot_height)? }))
        }
        columns => refuse(format!("{name} cannot take {columns} columns")),
    }
}

fn group<'a>(family: Family, width: usize, reader: &mut Reader<'a>) -> Parsed<'a> {
    let wincor = family.is_wincor();
    Ok(match reader.byte()? {
        0x03 if wincor => reader.one_of("GS ETX", &[1, 2]).map(|_| ("GS ETX", Op::RealTime))?,
        0x04 if wincor => reader.one_of("GS EOT", &[1, 2, 3, 4]).map(|_| ("GS EOT", Op::RealTime))?,
        0x05 if wincor => ("GS ENQ", Op::RealTime),
        // 31 and 33 would point downloads at flash.
        b'"' if wincor => reader.one_of("GS \"", b"02").map(|_| ("GS \"", Op::Setting))?,
        b'#' if wincor => ("GS #", Op::ChooseLogo(reader.byte()?)),
        b'/' if wincor => reader.one_of("GS /", NO_MODE).map(|_| ("GS /", Op::Logo(None)))?,
        b'(' if family == Th230 => match reader.take(3)? {
            [b'L', 6, 0] => function(b'L', width, reader.take(6)?)?,
            _ => return reader.unknown(),
        },
        0x82 if wincor => ("GS 82", Op::Row { skip: 0, times: 1, data: reader.take(width / 8)? }),
        0xA0 if wincor => match reader.word()? {
            0 | 21..=180 => ("GS A0", Op::Setting),
            181..=220 if family == Th230 => ("GS A0", Op::Setting),
            speed => return refuse(format!("GS A0 cannot take {speed}")),
        },
        0x0C if family == Clone => ("GS FF", Op::FeedRows(0)),
        b'L' => ("GS L", Op::LeftMargin(reader.word()?)),
        b'W' => ("GS W", Op::AreaWidth(reader.word()?)),
        b'P' if family != Clone => ("GS P", Op::MotionUnits { across: reader.number()?, down: reader.number()? }),
        b'V' => {
            let mode = reader.one_of("GS V", &[0, 1, b'0', b'1', 65, 66])?;
            let feed = if mode >= 65 { Some(reader.number()?) } else { None };
            ("GS V", Op::Cut { partial: [1, b'1', 66].contains(&mode), feed })
        }
        b'a' => ("GS a", Op::ReportChanges(reader.byte()? != 0)),
        b'r' => ("GS r", Op::Checkpoint(reader.one_of("GS r", &[1, b'1'])?)),
        b':' if family != Clone => ("GS :", Op::DefineMacro),
        b'^' if family != Clone => {
            let times = reader.number()?;
            reader.one_of("GS ^ wait", &[0])?;
            reader.one_of("GS ^ mode", &[0])?;
            ("GS ^", Op::RunMacro(times))
        }
        b'v' if matches!(family, TmT88iii | TmModern | Clone) => {
            reader.one_of("GS v", b"0")?;
            reader.one_of("GS v 0 scale", NO_MODE)?;
            let (stride, rows) = (reader.word()?, reader.word()?);
            if !(1..=width.div_ceil(8)).contains(&stride) || !(1..=2303).contains(&rows) {
                return refuse(format!("GS v 0 cannot take {rows} rows of {stride} bytes"));
            }
            if family == Clone && rows % 48 == 0 {
                return refuse("some clones garble what follows a block of a multiple of 48 rows".into());
            }
            ("GS v 0", Op::Raster { stride, data: reader.take(stride * rows)? })
        }
        b'8' if family == TmModern => {
            reader.one_of("GS 8", b"L")?;
            match (reader.word()?, reader.word()?) {
                (length, 0) => function(b'L', width, reader.take(length)?)?,
                _ => return refuse("GS 8 L is longer than the graphics buffer".into()),
            }
        }
        b'(' if family == TmModern => {
            let (letter, length) = (reader.one_of("GS (", b"KL")?, reader.word()?);
            function(letter, width, reader.take(length)?)?
        }
        _ => return reader.unknown(),
    })
}

fn function(letter: u8, width: usize, body: &[u8]) -> Parsed<'_> {
    Ok(match (letter, body) {
        (b'K', [b'1', 0..=8 | 250..=255] | [b'2', 0..=9]) => ("GS ( K", Op::Setting),
        (b'L', &[b'0', 69, first @ 0x20..=0x7E, second @ 0x20..=0x7E, 1, 1]) => {
            ("GS ( L 69", Op::Logo(Some(format!("\"{}{}\"", char::from(first), char::from(second)))))
        }
        (b'L', [b'0', 2 | 50]) => ("GS ( L 50", Op::PrintGraphics),
        (b'L', [b'0', 112, b'0', 1, 1, b'1', x_low, x_high, y_low, y_high, data @ ..]) => {
            let dots = usize::from(u16::from_le_bytes([*x_low, *x_high]));
            let rows = usize::from(u16::from_le_bytes([*y_low, *y_high]));
            let stride = dots.div_ceil(8);
            if !(1..=width).contains(&dots) || !(1..=831).contains(&rows) || data.len() != stride * rows {
                return refuse(format!("GS ( L cannot take {dots} by {rows} dots in {} bytes", data.len()));
            }
            ("GS ( L 112", Op::StoreGraphics { stride, data })
        }
        _ => return refuse(format!("unknown function of GS ( {}", char::from(letter))),
    })
}

/// The row that a Wincor's compressed line graphics stand for.
pub fn unpack_bits(mut data: &[u8]) -> Result<Vec<u8>, String> {
    let mut row = Vec::new();
    while let [control, rest @ ..] = data {
        let taken = if *control < 0x80 { usize::from(*control) + 1 } else { 1 };
        let bytes =
            rest.get(..taken).filter(|_| *control != 0x80).ok_or("the PackBits data is cut short or holds 80")?;
        row.extend(bytes.repeat(if *control < 0x80 { 1 } else { 257 - usize::from(*control) }));
        data = &rest[taken..];
    }
    Ok(row)
}
