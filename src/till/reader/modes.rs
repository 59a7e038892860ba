//! The printer's modes, which commands set and a reset puts back. They give each letter its style, and each line its
//! alignment and pitch.

use std::{collections::HashMap, rc::Rc};

use super::{
    Setup,
    code_pages::{self, CodePage},
};
use crate::{
    bitmap::Bitmap,
    till::line::{Font, Scale, Style},
};

/// Rows from one line to the next, at first.
pub const USUAL_PITCH: i32 = 30;
/// Dots between the tab stops, at first: eight cells of font A.
const USUAL_TAB: i32 = 96;

/// How a line stands in the print area.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alignment {
    Left,
    Centre,
    Right,
}

/// How bytes from 80 hex are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Letters {
    CodePage,
    TwoByte,
    /// Chosen by the job itself.
    ShiftJis,
    Utf8,
}

/// The modes at present. Lengths are in dots and rows.
pub struct Modes {
    pub font: Font,
    pub scale: Scale,
    pub is_bold: bool,
    pub is_double_struck: bool,
    pub is_underlined: bool,
    pub underline: i32,
    pub is_reversed: bool,
    pub is_sideways: bool,
    pub spacing: i32,
    /// What FS commands set for two-byte letters.
    pub wide_scale: Scale,
    pub wide_underline: i32,
    pub wide_spacing: [i32; 2],
    pub letters: Letters,
    /// The number that the job gave, if it stands for no known table.
    pub code_page: Result<CodePage, u8>,
    pub international_set: u8,
    pub uses_defined: bool,
    /// By their font and code. A two-byte letter has font A.
    pub defined: HashMap<(Font, u16), Rc<Bitmap>>,
    pub alignment: Alignment,
    pub is_upside_down: bool,
    pub margin: i32,
    pub area: i32,
    pub tabs: Vec<i32>,
    pub pitch: i32,
    /// Dots to a motion unit, across and down.
    pub units: [f64; 2],
}

impl Modes {
    /// As after a reset.
    pub fn new(setup: &Setup) -> Modes {
        let two_byte = if setup.two_byte == encoding_rs::SHIFT_JIS { Letters::ShiftJis } else { Letters::TwoByte };
        Modes {
            font: Font::A,
            scale: Scale::ONE,
            is_bold: false,
            is_double_struck: false,
            is_underlined: false,
            underline: 1,
            is_reversed: false,
            is_sideways: false,
            spacing: 0,
            wide_scale: Scale::ONE,
            wide_underline: 0,
            wide_spacing: [0; 2],
            letters: if setup.starts_two_byte { two_byte } else { Letters::CodePage },
            code_page: Ok(code_pages::USUAL),
            international_set: 0,
            uses_defined: false,
            defined: HashMap::new(),
            alignment: Alignment::Left,
            is_upside_down: false,
            margin: 0,
            area: setup.width.0 as i32,
            tabs: (1..=32).map(|stop| stop * USUAL_TAB).collect(),
            pitch: USUAL_PITCH,
            units: [1.0, 1.0 / setup.units_a_row as f64],
        }
    }

    /// The style of a one-byte letter.
    pub fn style(&self) -> Style {
        // A reversed or turned letter has no underline (TM-T88III specification p.133).
        let has_underline = self.is_underlined && !self.is_reversed && !self.is_sideways;
        Style {
            scale: self.scale,
            is_bold: self.is_bold || self.is_double_struck,
            underline: if has_underline { self.underline } else { 0 },
            is_reversed: self.is_reversed,
            spacing: [0, self.spacing * self.scale.across],
        }
    }

    /// The style of a two-byte letter.
    pub fn wide_style(&self) -> Style {
        Style {
            scale: self.wide_scale,
            underline: if self.is_reversed || self.is_sideways { 0 } else { self.wide_underline },
            spacing: self.wide_spacing.map(|dots| dots * self.wide_scale.across),
            ..self.style()
        }
    }
}
