//! Turns the bytes of text into letters in the line. They are read by the code page or the two-byte encoding, or stand
//! for shapes that the job has defined. A sample of the text is kept, from which the survey guesses the encoding.

use std::rc::Rc;

use encoding_rs::{EUC_JP, Encoding, GB18030, SHIFT_JIS, UTF_8};
use unicode_width::UnicodeWidthChar;

use super::{Notice, Purpose, Reader, code_pages, modes::Letters, pictures, right_to_left};
use crate::till::line::{Element, Face, Font, Letter, Look};

/// Enough text to tell its encoding by.
const SAMPLE_BYTES: usize = 4096;
/// A letter keeps this many bytes of text, which is a few accents.
const LETTER_BYTES: usize = 16;
const UNKNOWN: char = '?';
const DEL: u8 = 0x7F;

/// What a job shows of the printer that it was written for.
#[derive(Default)]
pub struct Sample {
    /// The start of its text beyond ASCII, with a blank for each stretch of that: in a code page, and in two bytes.
    pub one_byte: Vec<u8>,
    pub two_byte: Vec<u8>,
    /// Whether that came with Korea's international set, which a till picks for its currency sign.
    pub is_korean: bool,
    /// The furthest right that it sets the print area to end, in dots.
    pub widest_area: i32,
}

fn add(sample: &mut Vec<u8>, bytes: &[u8]) {
    if sample.len() < SAMPLE_BYTES && (!bytes.is_ascii() || sample.last().is_some_and(|&last| last != b' ')) {
        sample.extend_from_slice(if bytes.is_ascii() { b" " } else { bytes });
    }
}

/// How many bytes the letter that some bytes start with would have.
fn length_in(encoding: &'static Encoding, bytes: &[u8]) -> usize {
    match *bytes {
        [lead, ..] if lead.is_ascii() => 1,
        [lead, ..] if encoding == UTF_8 => (lead.leading_ones() as usize).min(4),
        [0x81..=0x9F | 0xE0..=0xFC, ..] if encoding == SHIFT_JIS => 2,
        _ if encoding == SHIFT_JIS => 1,
        [0x81..=0xFE, b'0'..=b'9', ..] if encoding == GB18030 => 4,
        [0x81..=0xFE, ..] => 2,
        _ => 1,
    }
}

impl Reader {
    /// Adds the letter that some bytes start with. Returns its length and what it is, or `None` until all are there.
    pub(super) fn take_letter(&mut self, bytes: &[u8]) -> Option<(usize, char)> {
        // On a Japanese printer, FS & starts JIS, whose letters are pairs of ASCII codes.
        let is_japanese = self.modes.international_set == code_pages::JAPAN || self.setup.two_byte == SHIFT_JIS;
        let is_jis = is_japanese
            && self.sample.two_byte.is_empty()
            && self.modes.letters == Letters::TwoByte
            && (b'!'..DEL).contains(&bytes[0]);
        let encoding = match self.modes.letters {
            _ if is_jis => Some(EUC_JP),
            Letters::Utf8 => Some(UTF_8),
            Letters::CodePage => self.setup.takes_utf8.then_some(UTF_8),
            Letters::TwoByte => Some(self.setup.two_byte),
            Letters::ShiftJis => Some(SHIFT_JIS),
        };
        let length = if is_jis { 2 } else { encoding.map_or(1, |encoding| length_in(encoding, bytes)) };
        // A command in its midst ends a letter.
        let is_broken = bytes.iter().take(length).any(|&byte| byte < b' ');
        if let Some(encoding) = encoding.filter(|_| length > 1 && !is_broken) {
            let code = bytes.get(..length)?;
            let high: Vec<u8> = code.iter().map(|byte| if is_jis { byte | 0x80 } else { *byte }).collect();
            let letter =
                encoding.decode_without_bom_handling_and_without_replacement(&high).and_then(|it| it.chars().next());
            if encoding != UTF_8 {
                if self.modes.letters == Letters::TwoByte && !is_jis {
                    add(&mut self.sample.two_byte, code);
                    self.sample.is_korean = self.modes.international_set == code_pages::KOREA;
                }
                let defined = self.modes.defined.get(&(Font::A, u16::from_be_bytes([code[0], code[1]]))).cloned();
                let letter = letter.unwrap_or(UNKNOWN);
                self.put_wide(defined.map_or(Face::Text(letter.into()), Face::Defined));
                return Some((length, letter));
            } else if let Some(letter) = letter {
                self.composer.needs_reordering |= right_to_left::is_right_to_left(letter);
                self.put_text(letter);
                return Some((length, letter));
            }
        }
        Some((1, self.take_byte(bytes[0])))
    }

    fn take_byte(&mut self, byte: u8) -> char {
        add(&mut self.sample.one_byte, &[byte]);
        let letter = match self.modes.code_page {
            _ if byte == DEL => ' ',
            _ if byte < DEL => code_pages::international(self.modes.international_set, byte),
            _ if self.modes.letters == Letters::ShiftJis && (0xA1..=0xDF).contains(&byte) => {
                code_pages::KATAKANA.letter(byte).unwrap_or(' ')
            }
            Ok(table) => table.letter(byte).unwrap_or(' '),
            Err(number) => {
                self.notices.insert(Notice::CodePage(number));
                UNKNOWN
            }
        };
        let defined = self.modes.defined.get(&(self.modes.font, byte.into())).filter(|_| self.modes.uses_defined);
        if let Some(dots) = defined {
            self.put_letter(Letter { face: Face::Defined(dots.clone()), ..self.narrow_letter(letter) });
            return letter;
        }
        let is_shaped = self.modes.code_page.is_ok_and(|table| table.has_shaped_arabic());
        self.composer.needs_reordering |=
            self.setup.purpose == Purpose::Redraw && !is_shaped && right_to_left::joins(letter);
        self.put_text(letter);
        letter
    }

    fn put_text(&mut self, letter: char) {
        let last = self.composer.elements.last_mut().map(|element| &mut element.look);
        match (letter.width(), last) {
            // A soft hyphen is a sign in a code page.
            (Some(0), _) if letter == '\u{AD}' => self.put_letter(self.narrow_letter('-')),
            (Some(0), Some(Look::Letter(Letter { face: Face::Text(text), .. }))) => {
                text.extend((text.len() < LETTER_BYTES).then_some(letter));
            }
            (Some(0), _) => {}
            // The katakana table has a few ideographs, in one cell.
            (Some(2), _) if self.setup.takes_utf8 || self.modes.letters == Letters::Utf8 => {
                self.put_letter(Letter { cells: 2, ..self.narrow_letter(letter) });
            }
            (None, _) => self.put_letter(self.narrow_letter(' ')),
            _ => self.put_letter(self.narrow_letter(letter)),
        }
    }

    fn narrow_letter(&self, letter: char) -> Letter {
        Letter { face: Face::Text(letter.into()), font: self.modes.font, cells: 1, style: self.modes.style() }
    }

    fn put_wide(&mut self, face: Face) {
        self.put_letter(Letter { face, font: Font::A, cells: 2, style: self.modes.wide_style() });
    }

    fn put_letter(&mut self, letter: Letter) {
        let (ascent, descent) =
            (letter.font.ascent() * letter.style.scale.down, letter.font.cell().1 - letter.font.ascent());
        let mut element = Element::new(0, -ascent, Look::Letter(letter));
        if self.modes.is_sideways && self.composer.page.is_none() {
            element.quarter_turns = 3;
            element.y = descent - element.rect().height();
        }
        self.put_wrapping(element);
    }

    /// Keeps the shapes that ESC & defines. `glyphs` has a width and its columns for each code from `first`.
    pub(super) fn define_letters(&mut self, column_bytes: u8, first: u8, mut glyphs: &[u8]) {
        for code in first..=u8::MAX {
            let Some((&width, rest)) = glyphs.split_first() else { return };
            let Some((columns, rest)) = rest.split_at_checked(usize::from(width) * usize::from(column_bytes)) else {
                return;
            };
            let dots = pictures::from_columns(columns, width.into(), 8 * usize::from(column_bytes));
            self.modes.defined.insert((self.modes.font, code.into()), Rc::new(dots));
            glyphs = rest;
        }
    }

    /// Keeps the shape, 24 dots square, that FS 2 defines for a two-byte code.
    pub(super) fn define_wide_letter(&mut self, code: [u8; 2], columns: &[u8]) {
        self.modes
            .defined
            .insert((Font::A, u16::from_be_bytes(code)), Rc::new(pictures::from_columns(columns, 24, 24)));
    }
}
