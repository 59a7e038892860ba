//! Lengths on the paper and in documents, each as a type of its own so that they cannot be mixed up. Dots run across
//! the paper and rows along it. A head's `Dpi` converts between those and a document's points.

use std::ops::{Add, AddAssign};

const MILLIMETRES_PER_INCH: f64 = 25.4;
const POINTS_PER_INCH: f64 = 72.0;

/// A distance across the paper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Dots(pub usize);

/// A distance along the paper.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rows(pub usize);

/// A feed as a command counts it, which is not always in rows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MotionUnits(pub u8);

/// A length in a document: 1/72 inch.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Points(pub f64);

/// The head's resolution, the same both ways on every printer here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dpi(pub usize);

impl Dots {
    /// The bytes that hold a packed row of this width.
    pub fn bytes(self) -> usize {
        self.0.div_ceil(8)
    }
}

impl Add for Rows {
    type Output = Rows;

    fn add(self, other: Rows) -> Rows {
        Rows(self.0 + other.0)
    }
}

impl AddAssign for Rows {
    fn add_assign(&mut self, other: Rows) {
        self.0 += other.0;
    }
}

impl Points {
    /// A length that is given in millimetres.
    pub const fn from_millimetres(millimetres: f64) -> Points {
        Points(millimetres / MILLIMETRES_PER_INCH * POINTS_PER_INCH)
    }

    /// A length that is given in inches.
    pub fn from_inches(inches: f64) -> Points {
        Points(inches * POINTS_PER_INCH)
    }

    /// The same length in millimetres, not rounded.
    pub fn millimetres(self) -> f64 {
        self.0 / POINTS_PER_INCH * MILLIMETRES_PER_INCH
    }
}

impl Dpi {
    /// The true dots to an inch. A head of "203" dpi has 8 dots to a millimetre, which matters where lengths add up.
    pub fn exact(self) -> f64 {
        if self.0 == 203 { 8.0 * 25.4 } else { self.0 as f64 }
    }

    /// The scale from a document to the paper, by the nominal resolution and not the [`exact`](Dpi::exact) one.
    pub fn dots_per_point(self) -> f64 {
        self.0 as f64 / POINTS_PER_INCH
    }

    /// The nearest whole number of dots to `length`, or 0 if that is negative.
    pub fn dots(self, length: Points) -> Dots {
        Dots((length.0 * self.dots_per_point()).round() as usize)
    }

    /// The nearest whole number of rows to `length`, or 0 if that is negative.
    pub fn rows(self, length: Points) -> Rows {
        Rows(self.dots(length).0)
    }

    /// How wide so many dots are, at the nominal resolution.
    pub fn width(self, dots: Dots) -> Points {
        Points(dots.0 as f64 / self.dots_per_point())
    }

    /// How long so many rows are, at the nominal resolution.
    pub fn length(self, rows: Rows) -> Points {
        self.width(Dots(rows.0))
    }
}
