//! Takes the heights and stem widths of one size of type as they come, and gives each a whole number of dots. Those
//! that are nearly the same get the same number, or a line of text would look uneven.

use super::round;

/// Measures are told apart to this part of a dot, which bounds how many there are to remember.
const GRAIN: f64 = 32.0;
/// How far, in dots, a measure may be moved to match its neighbours.
const FARTHEST: f64 = 0.75;

/// How each measure so far was rounded. An answer is never taken back, so a glyph always comes out the same.
#[derive(Default)]
pub struct Zones {
    /// Each measure in grains, in order, with its dots.
    known: Vec<(i32, i32)>,
}

impl Zones {
    /// The dots for `measure`: those of the nearest known measure within `near` dots, or else its own.
    pub fn dots(&mut self, measure: f64, near: f64) -> i32 {
        let grains = round(measure * GRAIN);
        let place = match self.known.binary_search_by_key(&grains, |known| known.0) {
            Ok(found) => return self.known[found].1,
            Err(place) => place,
        };
        let neighbours = &self.known[place.saturating_sub(1)..self.known.len().min(place + 1)];
        let dots = match neighbours.iter().min_by_key(|known| known.0.abs_diff(grains)) {
            Some(&(other, dots))
                if f64::from(other.abs_diff(grains)) <= near * GRAIN
                    && (f64::from(dots) - measure).abs() <= FARTHEST =>
            {
                dots
            }
            _ => round(measure),
        };
        self.known.insert(place, (grains, dots));
        dots
    }
}
