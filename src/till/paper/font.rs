//! Stands in for a printer's built-in fonts. A letter goes in, and an outline from the system's fonts comes out, scaled
//! to fill the letter's cell. Its dots are drawn by the same painter as a PDF's.

use kurbo::{Affine, BezPath, Point, Shape as _, Size, Vec2};

use crate::{
    bitmap::Bitmap,
    document::text::Fonts,
    error::Result,
    page::WHITE,
    paint::{Inks, Painter, Placed, Sheet},
    rect::{Rect, Span},
    scene::{Colour, FillRule, Form, Glyph, Ink, Item, Look, Page, Reading, Run, Scene, Shape, Unit, contours},
    till::line::{Font, Letter},
    units::Dots,
};

/// The usual font's advance and the height of its capitals, in ems.
const ADVANCE: f64 = 0.602;
const CAPITAL: f64 = 0.729;
/// Ems of that font: an ideograph's size, which leaves a dot on each side of it in two cells.
const IDEOGRAPH: f64 = 1.1;

/// The fonts, which are not loaded for a job without letters.
#[derive(Default)]
pub struct Typeface {
    fonts: Option<Fonts>,
    painter: Painter,
}

/// The rows from the top of a letter's cell to where its capitals stand. The tails of the usual font need a row more
/// than a printer's own do.
pub fn baseline(letter: &Letter) -> i32 {
    (letter.font.ascent() - 1) * letter.style.scale.down
}

/// A letter's size and the height of its capitals, in rows. One that is stretched is only as legible as its lesser
/// scale.
pub fn size(letter: &Letter) -> (f64, f64) {
    let size = em(letter.font) * f64::from(letter.style.scale.down.min(letter.style.scale.across));
    (size, CAPITAL * size)
}

fn em(font: Font) -> f64 {
    f64::from(font.cell().0) / ADVANCE
}

impl Typeface {
    /// The outline of a letter that has text, in dots from the left end of its baseline.
    pub fn outline(&mut self, letter: &Letter) -> Result<BezPath> {
        let fonts = match &mut self.fonts {
            Some(fonts) => fonts,
            none => none.insert(Fonts::new()?),
        };
        let text = letter.text().unwrap_or_default();
        let (mut path, width) = fonts.outline(text);
        if text == "0" {
            path = without_dot(&path);
        }
        let is_ideograph = letter.cells == 2 && text.chars().count() == 1;
        let (em, room) = (
            em(letter.font) * if is_ideograph { IDEOGRAPH } else { 1.0 },
            f64::from(letter.cells * letter.font.cell().0),
        );
        // A letter from another font may be wider than the cell. A phrase runs from the right.
        let across = em.min(room / width.max(f64::EPSILON));
        let white = (room - across * width) * if letter.cells > 2 { 1.0 } else { 0.5 };
        let scale = letter.style.scale;
        let at = Affine::scale_non_uniform(across, em).then_translate(Vec2::new(white, 0.0));
        path.apply_affine(at.then_scale_non_uniform(scale.across.into(), scale.down.into()));
        if letter.style.is_bold {
            // A printer strikes it again a dot to the right.
            let half = f64::from(scale.across) / 2.0;
            let [left, right] = [-half, half].map(|shift| Affine::translate((shift, 0.0)) * &path);
            path = left.into_iter().chain(right).collect();
        }
        Ok(path)
    }

    /// The dots of a letter's cells, without its spacing. It fails if there is no font.
    pub fn dots(&mut self, letter: &Letter) -> Result<Bitmap> {
        let (outline, (width, height), (size, capital)) = (self.outline(letter)?, letter.body(), size(letter));
        let mut scene =
            Scene::new(Page { number: 1, size: Size::new(width.into(), height.into()), unit: Unit::Points });
        let (bounds, origin) = (outline.bounding_box(), Point::new(0.0, baseline(letter).into()));
        let (look, text) = (Look::Outline(outline, FillRule::NonZero), letter.text().unwrap_or_default().to_owned());
        let glyphs = vec![Glyph {
            shape: scene.add_shape(Shape { look, bounds, advance: width.into(), text }),
            offset: [0.0; 2],
        }];
        let run = Run { origin, along: Vec2::new(1.0, 0.0), size, capital, glyphs, reading: Reading::Stated };
        scene
            .items
            .push(Item { whole: Ink::Black, ..Item::new(Form::Run(run), bounds + origin.to_vec2(), Colour::BLACK) });

        let sheet = Sheet { scene: &scene, placed: &Placed::all(&scene, Affine::IDENTITY), inks: Inks::Whole };
        let greys = self.painter.picture(WHITE, &sheet, Rect { x: Span::new(0, width), y: Span::new(0, height) })?;
        Ok(Bitmap::from_fn(Dots(width as usize), height as usize, |x, y| greys[(x as u32, y as u32)][0] <= WHITE / 2))
    }
}

/// The usual font's zero has a dot in it, which at these sizes makes it look like an 8 or a 6.
fn without_dot(zero: &BezPath) -> BezPath {
    let mut parts: Vec<BezPath> = contours(zero).map(|contour| contour.iter().copied().collect()).collect();
    let height = zero.bounding_box().height();
    if parts.len() == 3 {
        parts.retain(|part| 3.0 * part.bounding_box().height() > height);
    }
    parts.into_iter().flatten().collect()
}
