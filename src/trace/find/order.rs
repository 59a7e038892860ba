//! Takes a page's phrases, and says whether they are true lines of print. Blurred, tilted or crumbled ink is grouped
//! into phrases too, but would be torn up if layout moved those.

use super::{bearing::Bearing, phrases::Phrase};

/// Pixels: lower capitals have no room for three strokes and the white between them, so their letters run together.
const LOWEST_CAPITAL: f64 = 6.5;
/// Degrees: at more of a tilt, a line of thirty letters ends several lines from where it began.
const STEEPEST: f64 = 8.0;
/// Fewer components than this are a logo's, and say nothing either way.
const FEWEST_COMPONENTS: usize = 60;
/// The share of components that are in lines. Clean print measured over 85%, legible scans over 60%, and crumbs under
/// 45%.
const IN_LINES_PERCENT: usize = 50;

/// How far a page's phrases can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// The phrases can be moved, or are too few to matter.
    Lines,
    /// Their letters have too few pixels to be told apart.
    Blurred,
    /// The phrases are crumbs of ink, or lie at a tilt.
    Scattered,
}

impl Order {
    /// Judges a page's phrases. `capital` is the height of its usual text in pixels, and `bearing` the way that it
    /// runs.
    pub(super) fn of(phrases: &[Phrase], capital: f64, bearing: Option<Bearing>) -> Order {
        let (mut components, mut in_lines) = (0, 0);
        for phrase in phrases {
            components += phrase.components.len();
            // A row of crumbs is lower than a line, and lines that have run together are taller than their letters.
            if phrase.components.len() >= 3
                && 2.0 * f64::from(phrase.height) > capital
                && phrase.rect.height() <= 2 * phrase.height
                && 2 * phrase.rect.width() >= 3 * phrase.height
            {
                in_lines += phrase.components.len();
            }
        }
        // Letters that have run together are counted by their length.
        let letters = phrases.iter().map(|phrase| f64::from(phrase.rect.width())).sum::<f64>() / capital;
        let is_tilted = bearing.is_some_and(|bearing| bearing.degrees.abs() > STEEPEST);
        if capital < LOWEST_CAPITAL && letters >= FEWEST_COMPONENTS as f64 {
            Order::Blurred
        } else if components >= FEWEST_COMPONENTS && (is_tilted || 100 * in_lines < IN_LINES_PERCENT * components) {
            Order::Scattered
        } else {
            Order::Lines
        }
    }
}
