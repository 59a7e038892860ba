//! Sets a table of typed text in fewer columns, by the rules and under the check that a drawn table has.
//!
//! Its letters become the glyphs of a scene, each as wide as its columns, and are read back from where they are put.

use kurbo::{BezPath, Point, Rect, Size, Vec2};

use super::{
    account::Account,
    content::Content,
    placed::MARGIN,
    placement::{Roll, Scales},
    proof::{self, Task},
};
use crate::{
    paint::Part,
    rect::{Axis, Span},
    scene::{self, Colour, Direction, FillRule, Form, Glyph, Ink, Item, Look, Page, Reading, Run, Scene, Shape, Unit},
};

/// Points in the scene, and dots in its placement: a column, a capital, an em and a line of a typewriter's.
const COLUMN: f64 = 12.0;
const CAPITAL: f64 = 14.0;
const EM: f64 = 20.0;
const LINE: f64 = 24.0;
/// Columns: places are rounded to the nearest, and a word that is centred between two goes to the left.
const NEARLY_HALF: f64 = 0.45;
/// These signs make the rules down a table.
const SIDES: [&str; 4] = ["|", "│", "║", "┃"];

/// A line, as each letter with its marks and the columns that it takes.
pub type Letters<'a> = Vec<(&'a str, usize)>;

/// The lines in `columns`, and whether each row had to be folded. Returns `None` if no placement passes its check.
pub fn set(lines: &[Letters], columns: usize) -> Option<(Vec<String>, bool)> {
    let scene = scene(lines);
    let content = Content::of(&scene)?;
    let (base, capital) = (1.0 / content.grid, CAPITAL * content.grid);
    let scales = Scales { own: Some(base), base, capital, legible: None };
    let roll =
        Roll { width: columns as i32 * COLUMN as i32, scales, direction: Direction::LeftToRight, keeps_white: false };
    let task = Task { scene: &scene, content: &content, margins: [Span::new(0, 0); 2], roll, height: None };
    let mut account = Account::default();
    let proof = proof::settle(&task, &mut account).1?;

    // Each letter and each rule across: its row in dots, its first column, and what it prints.
    let mut marks: Vec<(i32, usize, String, usize)> = Vec::new();
    let column = |x: f64| ((x - f64::from(MARGIN)) / COLUMN + NEARLY_HALF).max(0.0) as usize;
    for placed in &proof.placed {
        match &placed.part {
            // A letter cannot be shrunk.
            Part::Glyphs(..) if placed.at.as_coeffs()[0] < 0.999 => return None,
            Part::Glyphs(item, glyphs) => {
                let run = scene.items[*item].as_run()?;
                for &glyph in &run.glyphs[glyphs.clone()] {
                    let (to, shape) = (placed.at * run.place(glyph), scene.shape(glyph));
                    marks.push((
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
                marks.push((to.y1 as i32, first, "-".repeat(end.saturating_sub(first)), end.saturating_sub(first)));
            }
            _ => {}
        }
    }
    marks.sort_by_key(|&(row, column, ..)| (row, column));
    let line = |marks: &[(i32, usize, String, usize)]| {
        let (mut line, mut taken) = (String::new(), 0);
        for (_, column, text, width) in marks {
            line.extend(std::iter::repeat_n(' ', column.saturating_sub(taken)));
            line.push_str(text);
            taken = taken.max(*column) + width;
        }
        (taken <= columns).then_some(line)
    };
    let lines = marks.chunk_by(|one, next| one.0 == next.0).map(line).collect::<Option<Vec<String>>>()?;
    Some((lines, account.is_folded()))
}

fn scene(lines: &[Letters]) -> Scene {
    let width = lines.iter().map(|line| line.iter().map(|(_, columns)| columns).sum::<usize>()).max().unwrap_or(1);
    let size = Size::new(COLUMN * width as f64, LINE * (lines.len() + 1) as f64);
    let mut scene = Scene::new(Page { number: 1, size, unit: Unit::Points });
    let mut shapes = std::collections::HashMap::new();
    for (row, line) in (1..).zip(lines) {
        let (origin, mut glyphs, mut x) = (Point::new(0.0, LINE * f64::from(row)), Vec::new(), 0.0);
        let is_rule = line.iter().all(|(letter, _)| !letter.contains(char::is_alphanumeric))
            && line.iter().filter(|(letter, _)| ["-", "=", "_", "─", "═", "━"].contains(letter)).count() * 2 > width;
        if is_rule {
            let rect = Rect::new(0.0, origin.y - CAPITAL / 2.0, size.width, origin.y - CAPITAL / 2.0 + 1.0);
            scene.items.push(black(Form::Rule(scene::Rule { rect, axis: Axis::Across, dashes: None }), rect));
            continue;
        }
        for &(letter, columns) in line {
            let advance = COLUMN * columns as f64;
            // A side parts its cells as a gutter does.
            if SIDES.contains(&letter) {
                x += 2.0 * advance;
                continue;
            }
            let shape = *shapes.entry(letter).or_insert_with(|| {
                let (look, bounds) =
                    (Look::Outline(BezPath::new(), FillRule::NonZero), Rect::new(0.0, -CAPITAL, advance, 0.0));
                scene.add_shape(if letter == " " {
                    Shape::blank(advance)
                } else {
                    Shape { look, bounds, advance, text: letter.into() }
                })
            });
            glyphs.push(Glyph { shape, offset: [x as f32, 0.0] });
            x += advance;
        }
        let run =
            Run { origin, along: Vec2::new(1.0, 0.0), size: EM, capital: CAPITAL, glyphs, reading: Reading::Stated };
        scene.items.push(black(Form::Run(run), Rect::new(0.0, origin.y - CAPITAL, x, origin.y)));
    }
    scene
}

fn black(form: Form, bounds: Rect) -> Item {
    Item { whole: Ink::Black, apart: Ink::Black, ..Item::new(form, bounds, Colour::BLACK) }
}
