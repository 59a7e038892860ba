//! Lengths on the paper. Dots run across it and rows along it.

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

    pub fn from_inches(inches: f64) -> Points {
        Points(inches * POINTS_PER_INCH)
    }

    pub fn millimetres(self) -> f64 {
        self.0 / POINTS_PER_INCH * MILLIMETRES_PER_INCH
    }
}

impl Dpi {
    /// A head of "203" dpi has 8 dots to a millimetre, which matters where lengths add up.
    pub fn exact(self) -> f64 {
        if self.0 == 203 { 8.0 * 25.4 } else { self.0 as f64 }
    }

    pub fn dots_per_point(self) -> f64 {
        self.0 as f64 / POINTS_PER_INCH
    }

    pub fn dots(self, length: Points) -> Dots {
        Dots((length.0 * self.dots_per_point()).round() as usize)
    }

    pub fn rows(self, length: Points) -> Rows {
        Rows(self.dots(length).0)
    }

    pub fn width(self, dots: Dots) -> Points {
        Points(dots.0 as f64 / self.dots_per_point())
    }

    pub fn length(self, rows: Rows) -> Points {
        self.width(Dots(rows.0))
    }
}
