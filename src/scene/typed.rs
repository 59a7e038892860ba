//! Takes typed lines, and gives a scene in which each letter is a glyph as wide as its columns. So a text file's wide
//! tables can go through layout as a PDF's do. The glyphs have boxes and text, but nothing to paint.

use kurbo::{BezPath, Point, Rect, Size, Vec2};

use super::{Colour, FillRule, Form, Glyph, Ink, Item, Look, Page, Reading, Rule, Run, Scene, Shape, Unit};
use crate::rect::Axis;

/// The width of a typewriter's column, in points.
pub const COLUMN: f64 = 12.0;
/// The height of its capitals, in points.
pub const CAPITAL: f64 = 14.0;
/// Its font's size, and the pitch of its lines, in points.
const EM: f64 = 20.0;
const LINE: f64 = 24.0;
/// These signs make the rules down a table.
const SIDES: [&str; 4] = ["|", "│", "║", "┃"];

/// A line, as each letter with its combining marks and the columns that it takes.
pub type Letters<'a> = Vec<(&'a str, usize)>;

/// One page that holds all of `lines`. Lines of dashes become rules, and the signs for a table's sides become white.
pub fn scene(lines: &[Letters]) -> Scene {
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
            scene.items.push(black(Form::Rule(Rule { rect, axis: Axis::Across, dashes: None }), rect));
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
