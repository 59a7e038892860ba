//! Floyd-Steinberg error diffusion. It takes grey rows and makes them black and white, with dots as dense as the grey
//! was dark. Rows are worked in alternate directions, so that the dots show no slant.

use crate::{page::WHITE, units::Dots};

/// A thermal dot spreads past its square, so mid-tones need fewer dots: 50% grey gets 41%.
const DOT_GAIN: f64 = 1.3;

/// Turns grey rows black and white in place, top to bottom, carrying each pixel's error to its neighbours.
pub struct Diffuser {
    curve: [u8; 256],
    /// Sixteenths of a grey level owed to this row and the next, with a spare pixel at each end.
    errors: Vec<i32>,
    errors_below: Vec<i32>,
    leftwards: bool,
    has_errors: bool,
}

impl Diffuser {
    /// Gives each grey its own share of dots: half of them for 50% grey.
    pub fn linear(width: Dots) -> Diffuser {
        let errors = vec![0; width.0 + 2];
        Diffuser {
            curve: std::array::from_fn(|grey| grey as u8),
            errors_below: errors.clone(),
            errors,
            leftwards: false,
            has_errors: false,
        }
    }

    /// Gives mid-tones fewer dots, so that they look right once the dots have spread.
    pub fn allowing_for_dot_gain(width: Dots) -> Diffuser {
        let curve =
            std::array::from_fn(|grey| WHITE - (255.0 * (1.0 - grey as f64 / 255.0).powf(DOT_GAIN)).round() as u8);
        Diffuser { curve, ..Diffuser::linear(width) }
    }

    /// Turns black or white the pixels of the next row whose columns are `chosen`.
    pub fn diffuse(&mut self, row: &mut [u8], chosen: impl Fn(usize) -> bool) {
        let width = row.len();
        for step in 0..width {
            let x = if self.leftwards { width - 1 - step } else { step };
            // Pure pixels swallow the error, or it would fray the text beside a picture.
            if row[x] == 0 || row[x] == WHITE || !chosen(x) {
                continue;
            }
            let wanted = i32::from(self.curve[usize::from(row[x])]) + self.errors[x + 1] / 16;
            row[x] = if wanted < 128 { 0 } else { WHITE };
            let error = wanted - i32::from(row[x]);
            let (ahead, behind) = if self.leftwards { (x, x + 2) } else { (x + 2, x) };
            self.errors[ahead] += 7 * error;
            self.errors_below[behind] += 3 * error;
            self.errors_below[x + 1] += 5 * error;
            self.errors_below[ahead] += error;
        }
        std::mem::swap(&mut self.errors, &mut self.errors_below);
        self.errors_below.fill(0);
        (self.leftwards, self.has_errors) = (!self.leftwards, true);
    }

    /// Drops the errors, which must not cross a row that is not diffused.
    pub fn skip_row(&mut self) {
        if std::mem::take(&mut self.has_errors) {
            self.errors.fill(0);
        }
    }
}
