//! Tells lines of print from components that have only been taken for them, and would be torn up if they were moved.

use super::{bearing::Bearing, phrases::Phrase};

/// Pixels: lower capitals have no room for three strokes and the white between them, so their letters run together.
const LOWEST_CAPITAL: f64 = 6.5;
/// Degrees: at more of a tilt, a line of thirty letters ends several lines from where it began.
const STEEPEST: f64 = 8.0;
/// Fewer components than this are a logo's, and say nothing either way.
const FEWEST_COMPONENTS: usize = 60;
/// The share of components that are in lines. Clean print measured over 85%, legible scans over 60%, and crumbs under 45%.
const IN_LINES_PERCENT: usize = 50;

/// What a page's phrases are worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// They can be moved, or are too few to matter.
    Lines,
    /// Their letters have too few pixels to be told apart.
    Blurred,
    /// They are crumbs, or lie at a tilt.
    Scattered,
}

impl Order {
    /// `capital` is in pixels.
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
