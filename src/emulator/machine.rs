//! Carries out a printer's commands, one at a time. Bytes go in, and dots on the paper and events such as drawer pulses
//! come out. Time, buffers and replies are left to [`super::device`].

mod glyphs;
mod logo;
mod macros;
mod star;

use std::{collections::HashMap, mem};

use super::{
    Fault,
    line::{self, Line},
    paper::{Cell, Cut, Paper},
    parse::{self, Command, Op, Stop},
    profile::{Family, Profile, Quirk},
    realtime::Scanner,
};
use crate::{bitmap, limits, units::Dots};
use glyphs::Glyph;

type Outcome = Result<(), String>;

/// Something that a command did besides printing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Drawer { number: u8, milliseconds: usize },
    Beep,
    Checkpoint(u8),
    ZeroCheckpoints,
    ReportChanges(bool),
}

/// What ESC @ resets.
#[derive(PartialEq)]
struct Modes {
    /// Motion units in an inch, down the paper.
    units: usize,
    pitch_rows: usize,
    left_margin: usize,
    area_width: usize,
    is_centred: bool,
    spacing: usize,
    user_set: bool,
    glyphs: HashMap<u8, Glyph>,
    /// Those of the font that is not selected.
    other_glyphs: HashMap<u8, Glyph>,
    stored_graphics: Option<(usize, Vec<u8>)>,
    scan_mode: bool,
    letter_quality: bool,
    cell_width: Option<usize>,
}

/// How often a job has done what no manual forbids and none confirms.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Liberties {
    pub moves_left: usize,
    /// Cells beyond the number of columns in a line.
    pub surplus_cells: usize,
    pub redefinitions: usize,
}

/// A printer's modes, its line and its paper.
pub struct Machine {
    profile: Profile,
    pub paper: Paper,
    pub events: Vec<Event>,
    pub liberties: Liberties,
    /// Rows that have passed the head, including receipts taken away.
    pub rows_fed: usize,
    modes: Modes,
    line: Line,
    star: star::Star,
    stored: macros::Macro,
    /// Not known to be reset by ESC @.
    compression: bool,
    chosen_logo: u8,
    /// False while it is deselected, or an iTherm is in its Epson emulation.
    pub is_heeding: bool,
    /// With two-colour paper, the row of line graphics that waits for its black plane.
    colour_plane: Option<Vec<u8>>,
    /// The iTherm's last scan line, while nothing has come between.
    previous_row: Option<Vec<u8>>,
    scanner: Scanner,
    /// The start of a command that is not all here yet.
    pending: Vec<u8>,
    /// The least that it will take.
    needed: usize,
    offset: usize,
}

impl Modes {
    fn new(profile: &Profile) -> Modes {
        let (units, pitch_rows) = match profile.family {
            Family::Th230 | Family::Th250 => (profile.dpi, 27),
            Family::Clone => (profile.dpi, 30),
            Family::Itherm => (216, 25),
            _ => (2 * profile.dpi, profile.dpi / 6),
        };
        Modes {
            units,
            pitch_rows,
            left_margin: 0,
            area_width: profile.width,
            is_centred: false,
            spacing: 0,
            user_set: false,
            glyphs: HashMap::new(),
            other_glyphs: HashMap::new(),
            stored_graphics: None,
            scan_mode: false,
            letter_quality: false,
            cell_width: None,
        }
    }
}

impl Machine {
    /// A printer as it is after switching on, with blank paper.
    pub fn new(profile: Profile) -> Machine {
        Machine {
            paper: Paper::new(Dots(profile.width)),
            events: Vec::new(),
            liberties: Liberties::default(),
            rows_fed: 0,
            modes: Modes::new(&profile),
            line: Line::new(),
            star: star::Star::default(),
            stored: macros::Macro::default(),
            compression: false,
            chosen_logo: 0,
            is_heeding: match profile.family {
                Family::Itherm => !profile.is(Quirk::EpsonEmulation),
                family => family.is_star() || !profile.is(Quirk::Deselected),
            },
            colour_plane: None,
            previous_row: None,
            scanner: Scanner::new(profile.family),
            pending: Vec::new(),
            needed: 0,
            offset: 0,
            profile,
        }
    }

    /// Carries out every command that `bytes` complete, showing each to `observe` with its offset.
    /// After a fault the rest of `bytes` is dropped, and printing can go on with the next call.
    pub fn print(&mut self, bytes: &[u8], mut observe: impl FnMut(usize, &Command)) -> Result<(), Fault> {
        self.pending.extend_from_slice(bytes);
        if self.pending.len() < self.needed {
            return Ok(());
        }
        self.needed = 0;
        let mut input = mem::take(&mut self.pending);
        let mut rest = &input[..];
        while !rest.is_empty() {
            let next = if self.is_heeding { parse::next } else { parse::next_unheeding };
            let outcome = match next(self.profile.family, self.profile.width, rest) {
                Err(Stop::Incomplete(needed)) => {
                    self.needed = needed;
                    break;
                }
                Err(Stop::Refused(reason)) => Err(Fault { offset: self.offset, reason }),
                Ok(command) => {
                    observe(self.offset, &command);
                    self.carry_out(command, rest)
                }
            };
            let length = outcome.inspect_err(|_| self.offset += rest.len())?;
            self.offset += length;
            rest = &rest[length..];
        }
        let done = input.len() - rest.len();
        input.drain(..done);
        self.pending = input;
        Ok(())
    }

    /// Forgets all but the paper, as at power-on.
    pub fn restart(&mut self) {
        let mut profile = self.profile.clone();
        profile.quirks.retain(|&quirk| quirk != Quirk::Deselected);
        let before = mem::replace(self, Machine::new(profile));
        (self.paper, self.rows_fed, self.offset) = (before.paper, before.rows_fed, before.offset);
    }

    /// Whether it has had the start of a command, and not yet its end.
    #[cfg(test)]
    pub fn is_inside_command(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Checks that a job has left nothing half done.
    pub fn finish(&self) -> Result<(), Fault> {
        let reason = if !self.pending.is_empty() {
            "the job ends in the middle of a command"
        } else if self.line.begun
            || self.previous_row.is_some()
            || self.modes.stored_graphics.is_some()
            || self.star.has_unprinted_rows()
        {
            "the job ends with dots that were never printed"
        } else {
            return Ok(());
        };
        Err(Fault { offset: self.offset, reason: reason.into() })
    }

    /// Whether the next program finds the modes as it would after switching on.
    #[cfg(test)]
    pub fn has_first_modes(&self) -> bool {
        self.modes == Modes::new(&self.profile)
            && !self.compression
            && self.chosen_logo == 0
            && self.star.is_as_switched_on()
    }

    /// Returns the command's length.
    fn carry_out(&mut self, command: Command, bytes: &[u8]) -> Result<usize, Fault> {
        let Command { name, op, length } = command;
        // Star's own driver lets rows spell its status request.
        let is_watched = self.is_heeding && !self.profile.family.is_star();
        for (index, &byte) in bytes[..length].iter().enumerate().filter(|_| is_watched) {
            let is_meant = matches!(op, Op::Select(_)) || matches!(op, Op::RealTime) && index + 1 == length;
            if let Some((_, span)) = self.scanner.push(byte).filter(|_| !is_meant) {
                let reason = format!("the bytes of {name} spell a real-time command");
                return Err(Fault { offset: self.offset + index + 1 - span, reason });
            }
        }
        self.stored.record(&op, &bytes[..length]);
        self.apply(op).map_err(|reason| Fault { offset: self.offset, reason: format!("{name}: {reason}") })?;
        Ok(length)
    }

    fn apply(&mut self, op: Op) -> Outcome {
        let family = self.profile.family;
        self.star.check_mode(&op, family)?;
        match op {
            Op::Setting | Op::RealTime => {}
            Op::Character(_) | Op::Image { .. } | Op::Raster { .. } | Op::ScanLine { .. } if self.modes.is_centred => {
                return Err("only a logo is centred here".into());
            }
            Op::Centre(on) => self.at_line_start().map(|()| self.modes.is_centred = on)?,
            Op::ChooseLogo(number) => self.chosen_logo = number,
            Op::Logo(name) => self.print_logo(&name.unwrap_or(self.chosen_logo.to_string()))?,
            Op::Star(op) => self.apply_star(op)?,
            Op::Initialise => self.initialise(),
            Op::Select(on) => {
                self.is_heeding = on;
                if family == Family::Itherm {
                    self.initialise();
                }
            }
            Op::Character(code) => self.put_character(code)?,
            Op::LineFeed | Op::PrintAndFeed(_) if family == Family::Itherm && self.line.begun => {
                return Err("it may leave the carriage where it is".into());
            }
            Op::LineFeed => self.print_line(self.modes.pitch_rows)?,
            Op::FeedLines(lines) => self.print_line(lines * self.modes.pitch_rows)?,

            Op::PrintAndFeed(units) => self.print_line(self.rows_in(units))?,
            Op::FeedRows(rows) => self.at_line_start().and_then(|()| self.feed(rows))?,
            Op::LinePitch(units) => {
                self.modes.pitch_rows = if family.is_wincor() { units / 2 } else { self.rows_in(units) }
            }
            Op::MotionUnits { across, .. } if across != 0 && across != self.profile.dpi => {
                return Err("horizontal units other than dots are not emulated".into());
            }
            Op::MotionUnits { down, .. } => {
                self.modes.units = if down == 0 { Modes::new(&self.profile).units } else { down }
            }
            Op::LeftMargin(dots) => {
                self.at_line_start().map(|()| self.modes.left_margin = dots.min(self.profile.width))?
            }
            Op::AreaWidth(dots) => self.at_line_start().map(|()| self.modes.area_width = dots)?,
            Op::MoveTo(_) | Op::MoveBy(..0) if family == Family::Clone && self.line.begun => {
                return Err("some clones ignore it once the line holds data".into());
            }
            Op::MoveTo(x) => self.move_to(Some(x))?,
            Op::MoveBy(dots) => self.move_to(self.line.position.and_then(|x| x.checked_add_signed(dots)))?,
            Op::SixthOfAnInch => self.modes.pitch_rows = (self.profile.dpi + 3) / 6,
            Op::Undefine(code) => self.modes.glyphs.retain(|&defined, _| defined != code),
            Op::UndefineAll => self.modes.glyphs.clear(),
            Op::Spacing(dots) => self.modes.spacing = dots,
            Op::UserSet(_) if family == Family::Th250 && self.line.begun => {
                return Err("a line has one character set".into());
            }
            Op::UserSet(on) => self.modes.user_set = on,
            Op::Define { height, first, glyphs } => self.define(height, first, &glyphs)?,
            Op::Image { dot_width, dot_height, data } => {
                let columns = line::columns(data, 3 / dot_height)
                    .map(|dots| if dot_height == 3 { line::tripled(dots) } else { dots });
                let columns: Vec<_> = columns.flat_map(|dots| [dots].repeat(dot_width)).collect();
                self.line.place(&columns, columns.len(), 24, self.area())?;
            }
            Op::Compression(on) => self.compression = on,
            Op::LineGraphics(data) if self.compression => self.put_line_graphics(parse::unpack_bits(data)?)?,
            Op::LineGraphics(data) => self.put_line_graphics(data.to_vec())?,
            Op::Row { skip, times, data } => self.put_rows(&[&vec![0; skip], data].concat(), times)?,
            Op::Raster { stride, data } => data.chunks(stride).try_for_each(|row| self.put_rows(row, 1))?,
            Op::StoreGraphics { stride, data } => self.modes.stored_graphics = Some((stride, data.to_vec())),
            Op::PrintGraphics => {
                let (stride, data) = self.modes.stored_graphics.take().ok_or("nothing is stored")?;
                self.apply(Op::Raster { stride, data: &data })?;
            }
            Op::ScanMode => self.modes.scan_mode = true,
            Op::ScanLine { inverted, format, data } => self.put_scan_line(inverted, format, data)?,
            Op::LetterQuality => self.modes.letter_quality = true,
            Op::CellWidth(dots) => self.at_line_start().map(|()| self.modes.cell_width = Some(dots))?,
            Op::FontB(on) => self.select_font(on.then_some(10))?,
            Op::Cut { partial, feed } => self.cut(partial, feed)?,
            Op::Drawer { number, milliseconds } => self.events.push(Event::Drawer { number, milliseconds }),
            Op::Beep => self.events.push(Event::Beep),
            Op::Checkpoint(id) => {
                // A printer replies all the same.
                self.events.push(Event::Checkpoint(id));
                if self.line.begun {
                    return Err("status is asked for in the middle of a line".into());
                }
            }
            Op::ReportChanges(on) => self.events.push(Event::ReportChanges(on)),
            Op::DefineMacro => self.stored.start_or_end(),
            Op::RunMacro(times) => self.run_macro(times)?,
        }
        Ok(())
    }

    fn initialise(&mut self) {
        let before = mem::replace(&mut self.modes, Modes::new(&self.profile));
        (self.line, self.previous_row, self.colour_plane) = (Line::new(), None, None);
        // The iTherm's guide does not say that ESC @ touches its glyphs.
        if self.profile.family == Family::Itherm {
            (self.modes.glyphs, self.modes.user_set) = (before.glyphs, before.user_set);
        } else if !self.profile.family.is_wincor() && !self.profile.family.is_star() {
            self.events.push(Event::ReportChanges(false));
        }
    }

    fn rows_in(&self, units: usize) -> usize {
        // The iTherm's 17 units are 15.99 rows.
        if self.profile.family == Family::Itherm {
            units * 16 / 17
        } else {
            units * self.profile.dpi / self.modes.units
        }
    }

    fn area(&self) -> usize {
        self.modes.area_width.min(self.profile.width - self.modes.left_margin)
    }

    fn at_line_start(&self) -> Outcome {
        if self.line.begun { Err("it works only at the start of a line".into()) } else { Ok(()) }
    }

    fn move_to(&mut self, x: Option<usize>) -> Outcome {
        let area = self.area();
        self.liberties.moves_left += usize::from(x < Some(self.line.columns.len()));
        self.line.position = Some(x.filter(|&x| x < area).ok_or("the position is outside the print area")?);
        self.line.begun = true;
        Ok(())
    }

    fn feed(&mut self, rows: usize) -> Outcome {
        let height = self.paper.dots.height() + rows;
        limits::check("the paper", height as u64, limits::JOB_ROWS, "rows").map_err(|error| error.to_string())?;
        self.paper.dots.resize(height);
        self.rows_fed += rows;
        Ok(())
    }

    fn print_line(&mut self, rows: usize) -> Outcome {
        let line = mem::replace(&mut self.line, Line::new());
        let (top, height, margin) = (self.paper.dots.height(), line.height.unwrap_or(0), self.modes.left_margin);
        if rows < height {
            return Err(format!("a line {height} rows tall is fed only {rows}"));
        }
        self.previous_row = None;
        self.feed(rows)?;
        for (x, &dots) in line.columns.iter().enumerate().filter(|(_, dots)| **dots != 0) {
            (0..height).filter(|y| dots << y >> 63 == 1).for_each(|y| self.paper.dots.set(margin + x, top + y));
        }
        if let Some(cells) = &mut self.paper.cells {
            cells.extend(line.cells.into_iter().map(|(span, source)| Cell {
                columns: margin + span.start..margin + span.end,
                rows: top..top + height,
                source,
            }));
        }
        Ok(())
    }

    fn put_rows(&mut self, row: &[u8], times: usize) -> Outcome {
        self.at_line_start()?;
        let (area, margin, top) = (self.area(), self.modes.left_margin, self.paper.dots.height());
        if row.len() > area.div_ceil(8) || (area..row.len() * 8).any(|x| bitmap::dot(row, x)) {
            return Err(format!("a row of {} bytes passes the right edge at {area}", row.len()));
        }
        let mut placed = vec![0; self.paper.dots.stride()];
        if margin == 0 {
            placed[..row.len()].copy_from_slice(row);
        } else {
            (0..row.len() * 8).filter(|&x| bitmap::dot(row, x)).for_each(|x| bitmap::set_dot(&mut placed, margin + x));
        }
        self.feed(times)?;
        self.paper.dots.resize(top);
        (0..times).for_each(|_| self.paper.dots.push(&placed));
        Ok(())
    }

    /// With two-colour paper, two commands make one row (TH230 guide p.47).
    fn put_line_graphics(&mut self, mut row: Vec<u8>) -> Outcome {
        if self.profile.is(Quirk::TwoColour) && self.profile.family == Family::Th230 {
            let Some(colour) = self.colour_plane.take() else {
                self.colour_plane = Some(row);
                return Ok(());
            };
            row.resize(row.len().max(colour.len()), 0);
            row.iter_mut().zip(colour).for_each(|(black, colour)| *black |= colour);
        }
        self.put_rows(&row, 1)
    }

    fn put_scan_line(&mut self, inverted: bool, format: u8, data: &[u8]) -> Outcome {
        if !self.modes.scan_mode {
            return Err("ESC * 13 has not set the resolution".into());
        }
        let row = if format == 255 {
            self.previous_row.take().filter(|_| data.is_empty()).ok_or("there is no previous row after a feed")?
        } else {
            let dots = parse::unpack(format, data)?;
            if dots.len() != self.profile.width {
                return Err(format!("a row of {} dots is not the head's width", dots.len()));
            }
            dots.chunks(8).map(|dots| dots.iter().fold(0, |byte, &dot| byte << 1 | u8::from(dot != inverted))).collect()
        };
        self.put_rows(&row, 1)?;
        self.previous_row = Some(row);
        Ok(())
    }

    /// The paper is drawn from the last cut on, without the blank lead that the knife's distance leaves.
    fn cut(&mut self, partial: bool, feed: Option<usize>) -> Outcome {
        self.at_line_start()?;
        if self.previous_row.is_some() {
            return Err("the last rows wait for a line terminator".into());
        }
        if !self.profile.has_cutter {
            return Err("this printer has no cutter".into());
        }
        self.feed(self.rows_in(feed.unwrap_or(0)))?;
        let last_cut = self.paper.cuts.last().map_or(0, |cut| cut.row);
        let behind = if feed.is_some() { 0 } else { self.profile.family.knife_distance() };
        let row = self.paper.dots.height().saturating_sub(behind).max(last_cut);
        if self.paper.dots.rows().skip(row).all(bitmap::is_white) {
            self.paper.dots.resize(row);
        }
        self.paper.cuts.push(Cut { row, partial });
        Ok(())
    }
}
