//! Takes the lines of a table in a text file, and sets them in fewer columns, by the rules and under the check that a
//! drawn table has. The letters become the glyphs of a scene, at a point to the dot, and are read back as lines of text
//! from where they are put.
//!
//! Its letters become the glyphs of a scene, at a point to the dot, and are read back from where they are put.

use super::{
    content::Content,
    placed::MARGIN,
    placement::{Roll, Scales},
    proof::{self, Task},
    summary::Summary,
};
use crate::{
    paint::Part,
    rect::{Axis, Span},
    scene::{
        Direction,
        typed::{self, CAPITAL, COLUMN, Letters},
    },
};

/// Columns: places are rounded to the nearest, and a word that is centred between two goes to the left.
const NEARLY_HALF: f64 = 0.45;
/// The scale of a letter that has kept its size, less what rounding takes.
const FULL_SIZE: f64 = 0.999;

/// Returns the lines set within `columns`, and whether each row had to be folded. Returns `None` if no placement passes
/// its check with every letter at full size.
pub fn set(lines: &[Letters], columns: usize) -> Option<(Vec<String>, bool)> {
    let scene = typed::scene(lines);
    let content = Content::of(&scene)?;
    let (base, capital) = (1.0 / content.grid, CAPITAL * content.grid);
    let scales = Scales { own: Some(base), base, capital, legible: None };
    let roll =
        Roll { width: columns as i32 * COLUMN as i32, scales, direction: Direction::LeftToRight, keeps_white: false };
    let task = Task { scene: &scene, content: &content, margins: [Span::new(0, 0); 2], roll, height: None };
    let mut summary = Summary::default();
    let proof = proof::place_and_check(&task, &mut summary).1?;

    // Each letter and each rule across: its row in dots, its first column, what it prints, and its columns.
    let mut letters: Vec<(i32, usize, String, usize)> = Vec::new();
    let column = |x: f64| ((x - f64::from(MARGIN)) / COLUMN + NEARLY_HALF).max(0.0) as usize;
    for placed in &proof.placed {
        match &placed.part {
            // A letter cannot be shrunk.
            Part::Glyphs(..) if placed.at.as_coeffs()[0] < FULL_SIZE => return None,
            Part::Glyphs(item, glyphs) => {
                let run = scene.items[*item].as_run()?;
                for &glyph in &run.glyphs[glyphs.clone()] {
                    let (to, shape) = (placed.at * run.place(glyph), scene.shape(glyph));
                    letters.push((
                        to.y.round() as i32,
                        column(to.x),
                        shape.text.clone(),
                        (shape.advance / COLUMN) as usize,
                    ));
                }
            }
            Part::Rule(rule) if rule.axis == Axis::Across => {
                let to = placed.at.transform_rect_bbox(rule.rect);
                let (first, end) = (column(to.x0), column(to.x1).min(columns));
                letters.push((to.y1 as i32, first, "-".repeat(end.saturating_sub(first)), end.saturating_sub(first)));
            }
            _ => {}
        }
    }
    letters.sort_by_key(|&(row, column, ..)| (row, column));
    let mut lines = Vec::new();
    for row in letters.chunk_by(|one, next| one.0 == next.0) {
        let (mut line, mut taken) = (String::new(), 0);
        for (_, column, text, width) in row {
            line.extend(std::iter::repeat_n(' ', column.saturating_sub(taken)));
            line.push_str(text);
            taken = taken.max(*column) + width;
        }
        if taken > columns {
            return None;
        }
        lines.push(line);
    }
    Some((lines, summary.is_folded()))
}
