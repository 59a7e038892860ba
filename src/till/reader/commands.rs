//! Obeys one whole ESC/POS command. Those for styles, positions, feeds, cuts and drawers are here, and the rest are
//! handed to the modules for pictures, codes and page mode. A parameter that is out of range leaves its setting as it
//! was.

use super::{
    Given, Notice, Reader, code_pages,
    modes::{Alignment, Letters, Modes, USUAL_PITCH},
};
use crate::{
    printer::{CutType, TillCodePages, USUAL_WIDEST, WIDEST_TILL},
    rect::Axis,
    till::{
        line::{Event, Font, Scale},
        syntax::{BEL, DLE, EM, ESC, FS, GS, escpos, word},
    },
};

const HT: u8 = 0x09;
const LF: u8 = 0x0A;
const FF: u8 = 0x0C;
const CAN: u8 = 0x18;
/// Wincor's commands of one byte (TH250 manual; A799II guide p.37-44).
const DC1: u8 = 0x11;
const DC2: u8 = 0x12;
const DC3: u8 = 0x13;
const DC4: u8 = 0x14;
const NAK: u8 = 0x15;
const SYN: u8 = 0x16;
const ETB: u8 = 0x17;
const SUB: u8 = 0x1A;
/// The resolutions of receipt printers. A till that sets a motion unit among them means a dot.
const HEAD_DPI: std::ops::RangeInclusive<u8> = 180..=204;

/// The length and the meaning of a command that starts with no prefix.
pub fn control_code(code: u8, is_wincor: bool) -> (usize, &'static str) {
    match (code, is_wincor) {
        (LF, _) | (ETB, true) => (1, "print and feed a line"),
        (HT, _) => (1, "tab"),
        (FF, _) => (1, "print the page and end page mode"),
        (CAN, _) => (1, "clear the page"),
        (DC1, true) => (1 + 72, "picture, in one row"),
        (DC2 | DC3, true) => (1, "letter width"),
        (DC4 | NAK, true) => (2, "feed"),
        (SYN, true) => (2, "line pitch"),
        (EM | SUB, true) => (1, "cut"),
        _ => (1, "ignored"),
    }
}

/// The value of a parameter that may be a number or its ASCII digit.
pub fn digit(parameter: u8) -> u8 {
    if parameter.is_ascii_digit() { parameter - b'0' } else { parameter }
}

/// The scale that two flags ask for.
pub fn doubled(is_wide: bool, is_tall: bool) -> Scale {
    Scale { across: 1 + i32::from(is_wide), down: 1 + i32::from(is_tall) }
}

impl Reader {
    /// Obeys a whole command, or adds a notice if it is not known. Any lines and events are left in `given`.
    pub(super) fn obey(&mut self, command: &[u8]) {
        let is_obeyed = self.set_style(command)
            || self.set_letters(command)
            || self.set_layout(command)
            || self.move_on(command)
            || self.obey_page_mode(command)
            || self.obey_picture(command)
            || self.obey_code(command)
            || self.signal(command);
        // The rest that are known ask for status, or set what does not show on paper.
        if !is_obeyed && matches!(command, [ESC | GS | FS, ..]) && escpos::measure(command).meaning.is_none() {
            self.notices.insert(Notice::UnknownCommand);
        }
    }

    fn reset(&mut self) {
        if self.composer.has_ink() {
            self.notices.insert(Notice::LineDropped);
        }
        (self.modes, self.composer, self.codes) = (Modes::new(&self.setup), Default::default(), Default::default());
        self.pictures.reset();
    }

    fn set_style(&mut self, command: &[u8]) -> bool {
        match *command {
            [ESC, b' ', units] => self.modes.spacing = self.along(Axis::Across, units.into()),
            [FS, b'S', left, right] => {
                self.modes.wide_spacing = [left, right].map(|units| self.along(Axis::Across, units.into()))
            }
            [ESC, b'@'] => self.reset(),
            [ESC, b'=', devices] => self.is_selected = devices & 1 != 0,
            [ESC, b'!', bits] => {
                self.modes.font = if bits & 0x01 != 0 { Font::B } else { Font::A };
                self.modes.is_bold = bits & 0x08 != 0;
                self.modes.scale = doubled(bits & 0x20 != 0, bits & 0x10 != 0);
                self.modes.is_underlined = bits & 0x80 != 0;
            }
            [GS, b'!', bits] if bits & 0x88 == 0 => {
                self.modes.scale = Scale { across: i32::from(bits >> 4) + 1, down: i32::from(bits & 7) + 1 };
                self.modes.wide_scale = self.modes.scale;
            }
            [FS, b'!', bits] => {
                self.modes.wide_scale = doubled(bits & 0x04 != 0, bits & 0x08 != 0);
                self.modes.wide_underline = i32::from(bits >> 7);
            }
            [FS, b'W', bits] => self.modes.wide_scale = doubled(bits & 1 != 0, bits & 1 != 0),
            [FS, b'-', rows] if digit(rows) <= 2 => self.modes.wide_underline = digit(rows).into(),
            // A third font, where there is one, is as small as the second.
            [ESC, b'M' | SYN, font] if digit(font) <= 2 => {
                self.modes.font = if digit(font) == 0 { Font::A } else { Font::B }
            }
            [ESC, b'E', bits] => self.modes.is_bold = bits & 1 != 0,
            [ESC, b'G', bits] => self.modes.is_double_struck = bits & 1 != 0,
            [ESC, b'-', rows] if digit(rows) == 0 => self.modes.is_underlined = false,
            [ESC, b'-', rows] if digit(rows) <= 2 => {
                (self.modes.is_underlined, self.modes.underline) = (true, digit(rows).into())
            }
            [GS, b'B', bits] => self.modes.is_reversed = bits & 1 != 0,
            [ESC, b'V', turn] if digit(turn) <= 2 => self.modes.is_sideways = digit(turn) != 0,
            [code @ (DC2 | DC3)] if self.setup.is_wincor => self.modes.scale.across = if code == DC2 { 2 } else { 1 },
            _ => return false,
        }
        true
    }

    fn set_letters(&mut self, command: &[u8]) -> bool {
        let modes = &mut self.modes;
        match *command {
            [ESC, b't', number] => modes.code_page = code_pages::numbered(self.setup.code_pages, number).ok_or(number),
            [ESC, GS, b't', number] => {
                modes.code_page = code_pages::numbered(TillCodePages::Star, number).ok_or(number)
            }
            [ESC, b'R', set] if code_pages::is_international_set(set) => modes.international_set = set,
            // Shift JIS needs no switching on or off.
            [FS, b'&'] if modes.letters == Letters::CodePage => modes.letters = Letters::TwoByte,
            [FS, b'.'] if modes.letters == Letters::TwoByte => modes.letters = Letters::CodePage,
            [FS, b'C', system] if digit(system) == 0 && modes.letters == Letters::ShiftJis => {
                modes.letters = Letters::CodePage
            }
            [FS, b'C', system] if matches!(digit(system), 1 | 2) => modes.letters = Letters::ShiftJis,
            [FS, b'(', b'C', _, _, 48, encoding] if digit(encoding) == 1 => modes.letters = Letters::CodePage,
            [FS, b'(', b'C', _, _, 48, encoding] if digit(encoding) == 2 => modes.letters = Letters::Utf8,
            [ESC, b'%', bits] => modes.uses_defined = bits & 1 != 0,
            [ESC, b'?', code] => drop(modes.defined.remove(&(modes.font, code.into()))),
            [FS, b'?', high, low] => drop(modes.defined.remove(&(Font::A, u16::from_be_bytes([high, low])))),
            [ESC, b'&', column_bytes, first, _, ref glyphs @ ..] => self.define_letters(column_bytes, first, glyphs),
            [FS, b'2', high, low, ref columns @ ..] => self.define_wide_letter([high, low], columns),
            _ => return false,
        }
        true
    }

    fn set_layout(&mut self, command: &[u8]) -> bool {
        let (is_at_start, dpi) = (self.composer.is_at_start(), self.setup.dpi.0 as i32);
        match *command {
            [ESC, b'a', side] if is_at_start && digit(side) <= 2 => {
                self.modes.alignment = [Alignment::Left, Alignment::Centre, Alignment::Right][usize::from(digit(side))];
            }
            [ESC, b'{', bits] if is_at_start => self.modes.is_upside_down = bits & 1 != 0,
            [GS, b'L', low, high] if is_at_start => {
                self.modes.margin = self.along(Axis::Across, word(low, high) as i32)
            }
            [GS, b'W', low, high] if is_at_start => {
                self.modes.area = self.along(Axis::Across, word(low, high) as i32);
                // A till may ask for the whole width whatever its margin, or for more than any printer has.
                let (area, end) = (self.modes.area, self.modes.margin + self.modes.area);
                let shown =
                    [(end, USUAL_WIDEST), (area, WIDEST_TILL)].into_iter().find(|(dots, most)| *dots <= most.0 as i32);
                self.sample.widest_area = self.sample.widest_area.max(shown.map_or(0, |(dots, _)| dots));
            }
            [ESC, b'2'] => self.modes.pitch = USUAL_PITCH,
            [ESC, b'3', units] => self.modes.pitch = self.along(Axis::Down, units.into()),
            // python-escpos has these, in sixtieths and in 360ths of an inch.
            [ESC, b'A', units] => self.modes.pitch = i32::from(units) * dpi / 60,
            [ESC, b'+', units] => self.modes.pitch = i32::from(units) * dpi / 360,
            [SYN, rows] => self.modes.pitch = Font::A.cell().1 + i32::from(rows),
            [GS, b'P', across, down] => {
                let usual = Modes::new(&self.setup).units;
                self.modes.units = [(across, usual[0]), (down, usual[1])].map(|(to_an_inch, usual)| match to_an_inch {
                    0 => usual,
                    _ if HEAD_DPI.contains(&to_an_inch) => 1.0,
                    _ => f64::from(dpi) / f64::from(to_an_inch),
                });
            }
            [ESC, b'D', ref columns @ ..] => {
                let cell = (self.modes.font.cell().0 + self.modes.spacing) * self.modes.scale.across;
                self.modes.tabs = columns.iter().filter(|&&it| it > 0).map(|&it| i32::from(it) * cell).collect();
            }
            _ => return false,
        }
        true
    }

    fn move_on(&mut self, command: &[u8]) -> bool {
        match *command {
            [LF] => self.print_line(self.modes.pitch),
            [ETB] if self.setup.is_wincor => self.print_line(self.modes.pitch),
            [ESC, b'd', lines] | [DC4, lines] => self.print_lines(lines.into()),
            [ESC, b'J', units] => self.print_line(self.along(Axis::Down, units.into())),
            [NAK, rows] => self.print_line(rows.into()),
            // A thermal printer cannot feed backwards, and has no label to feed to.
            [ESC, b'e' | b'K', _] | [GS, FF] => self.start_line(),
            [GS, b'T', keeps] if digit(keeps) == 1 => self.start_line(),
            [GS, b'T', keeps] if digit(keeps) == 0 => self.composer.clear_line(),
            [HT] => self.tab(),
            [ESC, b'$', low, high] => self.move_to(self.along(Axis::Across, word(low, high) as i32)),
            [ESC, b'\\', low, high] => {
                self.move_to(self.composer.x + self.along(Axis::Across, i16::from_le_bytes([low, high]).into()));
            }
            _ => return false,
        }
        true
    }

    fn signal(&mut self, command: &[u8]) -> bool {
        let pulse = |pin: u8, milliseconds| Event::Drawer { drawer: digit(pin), milliseconds };
        let event = match *command {
            [GS, b'V', 0 | b'0'] | [GS, b'V', 65 | 97 | 103, _] => Event::Cut(CutType::Full),
            [GS, b'V', 1 | b'1'] | [GS, b'V', _, _] | [ESC, b'm'] => Event::Cut(CutType::Partial),
            [ESC, b'i'] => Event::Cut(if self.setup.is_wincor { CutType::Full } else { CutType::Partial }),
            [EM] if self.setup.is_wincor => Event::Cut(CutType::Full),
            [SUB] if self.setup.is_wincor => Event::Cut(CutType::Partial),
            [ESC, b'p', pin, on, _] if digit(pin) <= 1 => pulse(pin, 2 * usize::from(on)),
            [DLE, 0x14, 1, pin @ (0 | 1), on] => pulse(pin, 100 * usize::from(on)),
            [ESC, b'B', count @ 1..=255, _] => Event::Beep { count: count.into() },
            [ESC, b'(', b'A', _, _, _, _, count, ..] => Event::Beep { count: usize::from(count).max(1) },
            [DLE, 0x14, 3, 1..=255, ..] | [ESC, BEL] => Event::Beep { count: 1 },
            _ => return false,
        };
        if let Event::Cut(_) = event {
            // A printer would not cut in the middle of a line, but then the till's next receipt would hang on this one.
            self.end_page();
            self.start_line();
            if let [GS, b'V', _, units] = *command {
                self.print_line(self.along(Axis::Down, units.into()));
            }
        }
        self.given.push(Given::Event(event));
        true
    }

    /// The dots in so many motion units, across or down the line. A turned page takes each from the other.
    pub(super) fn along(&self, axis: Axis, units: i32) -> i32 {
        let is_turned = self.composer.page.as_ref().is_some_and(|page| page.is_turned());
        (f64::from(units) * self.modes.units[usize::from((axis == Axis::Down) != is_turned)]) as i32
    }
}
