//! Carries out the command that prints a stored logo. Only the real printer has the picture, so a box with the logo's
//! name stands in for it.

use super::{Machine, Outcome};
use crate::{document::text::Typesetter, units::Dots};

const WIDTH: usize = 256;
const HEIGHT: usize = 64;
const BORDER: usize = 2;
/// Pale greys count as ink, or the thin letters would break up.
const INK_BELOW: u8 = 176;
const CELL: usize = 12;
const PITCH: usize = 24;

impl Machine {
    /// Prints the box, and forgets all glyphs. Fails unless the line is empty.
    pub(super) fn print_logo(&mut self, name: &str) -> Outcome {
        self.at_line_start()?;
        let (top, width) = (self.paper.dots.height(), WIDTH.min(self.area()));
        let left = self.modes.left_margin + if self.modes.is_centred { (self.area() - width) / 2 } else { 0 };
        self.feed(HEIGHT)?;
        if width < CELL {
            return Err("the print area has no room for it".into());
        }
        let label = format!("Logo {name}");
        let columns = width / CELL;
        let typesetter = Typesetter::new(Dots(width), CELL as f64, PITCH as f64, columns);
        let letters = typesetter.map_err(|error| error.to_string())?.set(&format!("{label:^columns$}"));
        for (x, y) in (0..HEIGHT).flat_map(|y| (0..width).map(move |x| (x, y))) {
            let is_border = x.min(width - 1 - x).min(y).min(HEIGHT - 1 - y) < BORDER;
            let grey = y.checked_sub((HEIGHT - PITCH) / 2).and_then(|row| letters.get(row * width + x));
            if is_border || grey.is_some_and(|&grey| grey < INK_BELOW) {
                self.paper.dots.set(left + x, top + y);
            }
        }
        // No manual promises that glyphs outlast a logo.
        self.modes.glyphs.clear();
        Ok(())
    }
}
