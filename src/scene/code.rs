//! A bar code or a 2D code in a scene: where it stands, what it says, and how to draw it again. This is plain data,
//! which `ink`, `trace` and `codes` fill in, and which layout and the painter use to keep the code readable.

use kurbo::{Affine, Rect};
use serde::{Deserialize, Serialize};

use crate::rect::Axis;

/// Where a bar code or a 2D code stands. It is made of the items there.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Code {
    /// Around its bars or cells and any figures that touch them, without its quiet zone.
    pub bounds: Rect,
    /// The part of `bounds` that has only bars, as shares of its height, or of its width if it is read downwards.
    pub bars: std::ops::Range<f64>,
    /// The way that a bar code is read. A 2D code has none.
    pub axis: Option<Axis>,
    /// The width of the narrowest bar or cell, in the page's unit.
    pub module: f64,
    /// What it scanned as in the source, if it did.
    pub symbol: Option<Symbol>,
}

/// What a code says.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Symbol {
    pub symbology: Symbology,
    /// Its content, as the decoder gives it.
    pub bytes: Vec<u8>,
    /// A drawing that has been read back as the same bytes in the same symbology.
    pub modules: Option<Modules>,
}

/// The kinds of code that are read. UPC-A is an EAN-13 that starts with 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Symbology {
    Codabar,
    Code39,
    Code93,
    Code128,
    Ean8,
    Ean13,
    Itf,
    UpcE,
    Aztec,
    DataMatrix,
    Pdf417,
    /// With its micro and rectangular kinds.
    Qr,
}

/// A code's cells as they lie on the page, without its quiet zone.
///
/// A bar code is one module long the way that it is not read. A 2D code's modules are square, so each row of a PDF417
/// is several of them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Modules {
    pub across: usize,
    pub down: usize,
    /// Row by row.
    dark: Vec<bool>,
}

impl Modules {
    /// `is_dark` takes a module's column and row.
    pub fn from_fn(across: usize, down: usize, is_dark: impl Fn(usize, usize) -> bool) -> Modules {
        Modules { across, down, dark: (0..across * down).map(|at| is_dark(at % across, at / across)).collect() }
    }

    /// Whether the module in this column and row prints.
    pub fn is_dark(&self, x: usize, y: usize) -> bool {
        self.dark[y * self.across + x]
    }

    /// The modules turned a quarter anticlockwise.
    pub fn turned(&self) -> Modules {
        Modules::from_fn(self.down, self.across, |x, y| self.is_dark(self.across - 1 - y, x))
    }

    /// The modules as they lie under a transform that may turn by quarters.
    pub fn under(&self, at: Affine) -> Modules {
        let [a, b, ..] = at.as_coeffs();
        let turns = (-b.atan2(a) / std::f64::consts::FRAC_PI_2).round().rem_euclid(4.0) as usize;
        (0..turns).fold(self.clone(), |modules, _| modules.turned())
    }

    /// Whether it has as many modules as its sides say, and at least one.
    pub(super) fn is_whole(&self) -> bool {
        !self.dark.is_empty() && self.across.checked_mul(self.down) == Some(self.dark.len())
    }
}

impl Code {
    /// A code that is all bars or cells, and has not been read.
    pub fn new(bounds: Rect, axis: Option<Axis>, module: f64) -> Code {
        Code { bounds, bars: 0.0..1.0, axis, module, symbol: None }
    }

    /// The part of the code's bounds that its modules stand for, without any figures.
    pub fn drawn(&self) -> Rect {
        let (Rect { x0, y0, x1, y1 }, shares) = (self.bounds, [self.bars.start, self.bars.end]);
        if self.axis == Some(Axis::Down) {
            let [left, right] = shares.map(|share| x0 + share * (x1 - x0));
            Rect::new(left, y0, right, y1)
        } else {
            let [top, bottom] = shares.map(|share| y0 + share * (y1 - y0));
            Rect::new(x0, top, x1, bottom)
        }
    }

    /// Its drawing, if it has one that is known to scan.
    pub fn modules(&self) -> Option<&Modules> {
        self.symbol.as_ref()?.modules.as_ref()
    }
}
