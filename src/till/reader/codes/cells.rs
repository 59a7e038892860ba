//! Draws 2D codes. The settings and the data of GS ( k go in, and a code's dots come out. The symbologies themselves
//! are the `anyd` crate's.

use std::{collections::HashMap, rc::Rc};

use anyd::{
    Segment, Symbol,
    codes::{
        aztec::AztecEncoder,
        databar::DataBarEncoder,
        datamatrix::DataMatrixEncoder,
        pdf417::{self, Pdf417Encoder},
        qr::{self, QrEncoder},
    },
    output::{BitMatrix, Encoding},
    traits::Encode,
};

use super::bars::gs1_fields;
use crate::{
    bitmap::Bitmap,
    till::{
        line::{Code, Picture, Scale},
        reader::{Notice, Purpose, commands::digit},
    },
    units::Dots,
};

/// The kinds, by the command's numbers.
const PDF417: u8 = 48;
const QR: u8 = 49;
const DATABAR: u8 = 51;
const AZTEC: u8 = 53;
const DATA_MATRIX: u8 = 54;
/// A PDF417's modules: in a column, and in its start, its stop and the two columns beside them.
const COLUMN: usize = 17;
const FRAME: usize = 69;
/// What the truncated kind leaves off its right side. One bar stays.
const TRUNCATED: usize = 34;
/// The crate draws each of its rows this many times.
const REPEATS: usize = 3;

/// What has been set and stored. Sizes are in dots.
pub struct Store {
    data: HashMap<u8, Vec<u8>>,
    modules: HashMap<u8, u8>,
    qr_level: qr::EcLevel,
    /// Of a PDF417: 0 leaves them to the printer, and its rows are so many modules tall.
    columns: usize,
    row_height: u8,
    correction: Correction,
    is_truncated: bool,
    /// The last code, since a job may print it again and again.
    drawn: Option<(u8, i32, Drawn)>,
}

#[derive(Clone, Copy)]
enum Correction {
    Level(u8),
    /// In tenths of the data.
    Ratio(u8),
}

/// A code's name and dots.
type Drawn = Result<(&'static str, Picture), Notice>;

impl Default for Store {
    fn default() -> Store {
        Store {
            data: HashMap::new(),
            modules: HashMap::new(),
            qr_level: qr::EcLevel::L,
            columns: 0,
            row_height: 3,
            correction: Correction::Ratio(1),
            is_truncated: false,
            drawn: None,
        }
    }
}

impl Store {
    /// Takes any function but the one that prints. A QR code of model 1 or micro is drawn as model 2, which all read.
    pub fn set(&mut self, kind: u8, function: u8, parameters: &[u8]) {
        self.drawn = None;
        match (kind, function, parameters) {
            (PDF417..=DATA_MATRIX, 80, [_, data @ ..]) => drop(self.data.insert(kind, data.to_vec())),
            (PDF417..=DATA_MATRIX, 67, &[dots @ 1..=16]) => drop(self.modules.insert(kind, dots)),
            (QR, 69, &[level @ 48..=51]) => {
                self.qr_level =
                    [qr::EcLevel::L, qr::EcLevel::M, qr::EcLevel::Q, qr::EcLevel::H][usize::from(level - 48)];
            }
            (PDF417, 65, &[columns @ 0..=30]) => self.columns = columns.into(),
            (PDF417, 68, &[modules @ 2..=8]) => self.row_height = modules,
            (PDF417, 69, &[48, level @ 48..=56]) => self.correction = Correction::Level(level - 48),
            (PDF417, 69, &[49, tenths @ 1..=40]) => self.correction = Correction::Ratio(tenths),
            (PDF417, 70, &[option]) => self.is_truncated = digit(option) == 1,
            _ => {}
        }
    }

    /// How much data is stored for a kind.
    pub fn stored_bytes(&self, kind: u8) -> usize {
        self.data.get(&kind).map_or(0, Vec::len)
    }

    /// The stored code of a kind. A PDF417 whose columns are left open takes no more than `room` dots if it can.
    /// So does one with too many, if it is to be redrawn.
    pub fn draw(&mut self, kind: u8, room: i32, purpose: Purpose) -> Drawn {
        if let Some((_, _, drawn)) = self.drawn.as_ref().filter(|&&(last, width, _)| (last, width) == (kind, room)) {
            return drawn.clone();
        }
        let drawn = self.encode(kind, room, purpose);
        self.drawn = Some((kind, room, drawn.clone()));
        drawn
    }

    fn encode(&self, kind: u8, room: i32, purpose: Purpose) -> Drawn {
        let data = self.data.get(&kind).filter(|data| !data.is_empty()).ok_or(Notice::EmptyCode)?;
        let module = i32::from(*self.modules.get(&kind).unwrap_or(if kind == DATABAR { &2 } else { &3 }));
        let (name, dots) = match kind {
            PDF417 => ("PDF417", self.pdf417(data, (room / module).max(0) as usize, purpose)),
            QR => ("QR", self.qr(data)),
            DATABAR => ("GS1 DataBar", stacked_databar(data)),
            AZTEC => {
                ("Aztec", square(&AztecEncoder::new(), AztecEncoder::new().build(vec![Segment::byte(&data[..])]).ok()))
            }
            DATA_MATRIX => {
                ("Data Matrix", square(&DataMatrixEncoder::new(), DataMatrixEncoder::new().build(data).ok()))
            }
            _ => return Err(Notice::UnknownCode),
        };
        let scale = Scale { across: module, down: module * if kind == PDF417 { self.row_height.into() } else { 1 } };
        let dots = Rc::new(dots.ok_or(Notice::BadCode(name))?);
        Ok((name, Picture { dots, scale, code: Some(Code { axis: None, module }) }))
    }

    /// The bytes go in as they are, with no mark of their encoding, as a printer's do.
    fn qr(&self, data: &[u8]) -> Option<Bitmap> {
        let encoder = QrEncoder::new();
        let symbol = match str::from_utf8(data) {
            Ok(text) if text.is_ascii() => encoder.build_text(text, self.qr_level),
            _ => encoder.build(vec![Segment::byte(data)], self.qr_level),
        };
        square(&encoder, symbol.ok())
    }

    /// With one row of dots for each of the code's. `room` is in modules.
    fn pdf417(&self, data: &[u8], room: usize, purpose: Purpose) -> Option<Bitmap> {
        let segment = if data.iter().all(|byte| byte.is_ascii_digit()) {
            Segment::numeric(data)
        } else if data.iter().all(|byte| (b' '..=b'~').contains(byte)) {
            Segment::alphanumeric(data)
        } else {
            Segment::byte(data)
        };
        let level = match self.correction {
            Correction::Level(level) => level,
            // Level n has 2 to the power n + 1 words, and a word holds about two letters.
            Correction::Ratio(tenths) => {
                (data.len() * usize::from(tenths) / 20).max(4).next_power_of_two().ilog2().min(9) as u8 - 1
            }
        };
        let (encoder, level) = (Pdf417Encoder::new(), pdf417::EcLevel::new(level)?);
        let left_off = if self.is_truncated { TRUNCATED } else { 0 };
        let build = |columns| matrix(&encoder, encoder.build_sized(vec![segment.clone()], level, columns).ok());
        let keeps_columns =
            self.columns > 0 && (purpose == Purpose::Imitate || FRAME + COLUMN * self.columns - left_off <= room);
        let matrix = if keeps_columns {
            build(Some(self.columns))?
        } else {
            // The crate's own choice of columns stands if it fits. Otherwise as many are used as do.
            let fitting = ((room + left_off).saturating_sub(FRAME) / COLUMN).clamp(1, 30);
            let usual = build(None)?;
            if usual.width() - left_off <= room { usual } else { build(Some(fitting)).unwrap_or(usual) }
        };
        let width = matrix.width() - left_off;
        Some(Bitmap::from_fn(Dots(width), matrix.height() / REPEATS, |x, y| {
            matrix.get(x, y * REPEATS) || self.is_truncated && x + 1 == width
        }))
    }
}

fn stacked_databar(data: &[u8]) -> Option<Bitmap> {
    /// Pairs of segments in a row of the expanded kind, which is what fits a 58 mm roll.
    const PAIRS: usize = 2;
    let encoder = DataBarEncoder::new();
    // The heights in modules of the rows with data, in turn (ISO/IEC 24724). The rows between them are one.
    let (symbol, heights, between) = match data {
        [72, digits @ ..] => (encoder.build_stacked(digits), [5, 7], 1),
        [73, digits @ ..] => (encoder.build_stacked_omni(digits), [33, 33], 3),
        [76, fields @ ..] => (encoder.build_expanded_stacked(&gs1_fields(fields).0, PAIRS), [34, 34], 3),
        _ => return None,
    };
    let rows = square(&encoder, symbol.ok())?;
    let mut dots = Bitmap::new(rows.width());
    for (index, row) in rows.rows().enumerate() {
        let height = if index % (between + 1) == 0 { heights[usize::from(index > 0)] } else { 1 };
        (0..height).for_each(|_| dots.push(row));
    }
    Some(dots)
}

fn matrix(encoder: &dyn Encode, symbol: Option<Symbol>) -> Option<BitMatrix> {
    if let Encoding::Matrix(matrix) = encoder.encode(&symbol?).ok()? { Some(matrix) } else { None }
}

/// A dot for each module.
fn square(encoder: &dyn Encode, symbol: Option<Symbol>) -> Option<Bitmap> {
    matrix(encoder, symbol)
        .map(|matrix| Bitmap::from_fn(Dots(matrix.width()), matrix.height(), |x, y| matrix.get(x, y)))
}
