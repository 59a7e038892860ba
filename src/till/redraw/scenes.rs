//! Turns a till's lines into a scene, as if the till had written a PDF. Letters become runs of glyphs, and underlines
//! and box-drawing letters become rules. Layout can then fit the scene to a narrower roll.

use std::collections::HashMap;

use image::GrayImage;
use kurbo::{Affine, Point, Shape as _, Size, Vec2};

use super::as_greys;
use crate::{
    bitmap::Bitmap,
    error::Result,
    rect::{Axis, Rect, Span},
    scene::{
        Area, Colour, Cover, FillRule, Form, Glyph, Item, Look, Page, Picture, Pixels, Reading, Rule, Run, Scene,
        Shape, Tones, Unit,
    },
    till::{
        line::{Element, Font, Letter, Line, Style},
        paper::{LinePainter, boxes, font, rows_with_gaps},
        reader::words,
    },
    units::{Dots, Dpi},
};

/// Dots: a phrase of white on black that is no longer stays on one ground. It leaves a 58 mm roll room for a price.
const LONGEST_UNBROKEN: i32 = 264;

/// Makes one scene.
pub struct SceneBuilder {
    scene: Scene,
    /// From dots to points.
    scale: f64,
    shapes: HashMap<(String, Font, i32, Style), u32>,
}

/// The rules that underlines and box-drawing letters make: for each row or column that has any, its pieces.
#[derive(Default)]
struct Rules {
    across: Vec<(Span, Span)>,
    down: Vec<(Span, Span)>,
}

fn greys(dots: &Bitmap) -> Pixels {
    let all = dots.rows().flat_map(|row| as_greys(row, dots.width().0)).collect();
    Pixels(GrayImage::from_raw(dots.width().0 as u32, dots.height() as u32, all).unwrap_or_default())
}

/// Whether `next` stands right after `one`, at the same height and in the same font and style.
fn continues_run(one: &Element, next: &Element) -> bool {
    one.y == next.y && one.font_and_style() == next.font_and_style() && one.rect().x.end == next.x
}

/// Whether an element of a run is a blank at which layout must be free to break it: one of several, or any in a long
/// run.
fn parts_words(run: &[Element], index: usize) -> bool {
    if !words::is_space(&run[index]) {
        return false;
    }
    if run.get(index + 1).is_some_and(words::is_space) || index > 0 && words::is_space(&run[index - 1]) {
        return true;
    }
    let first = run.iter().find(|element| !words::is_space(element));
    let last = run.iter().rfind(|element| !words::is_space(element));
    first.zip(last).is_some_and(|(first, last)| last.rect().x.end - first.x > LONGEST_UNBROKEN)
}

impl SceneBuilder {
    /// For the page of this number.
    pub fn new(number: usize, dpi: Dpi) -> SceneBuilder {
        let scene = Scene::new(Page { number, size: Size::ZERO, unit: Unit::Points });
        SceneBuilder { scene, scale: 1.0 / dpi.dots_per_point(), shapes: HashMap::new() }
    }

    /// A page that is one picture.
    pub fn picture(mut self, dots: &Bitmap) -> Scene {
        let transform = Affine::scale(self.scale);
        self.scene.items.push(Item::picture(Picture {
            greys: greys(dots),
            cover: Cover::All,
            transform,
            tones: Tones::TwoLevel,
        }));
        self.sized(dots.width().0 as i32, dots.height() as i32)
    }

    /// A page of upright letters.
    pub fn text(mut self, lines: &[Line], width: Dots, painter: &mut LinePainter) -> Result<Scene> {
        let (mut top, mut right, mut rules) = (0, width.0 as i32, Rules::default());
        for line in lines {
            for elements in line.elements.chunk_by(continues_run) {
                self.add_run(elements, top, painter)?;
                elements.iter().for_each(|element| rules.add(element, line, top));
            }
            (top, right) = (top + line.rows.0 as i32, right.max(line.extent().map_or(0, |extent| extent.end)));
        }
        for (axis, rect) in rules.joined() {
            let rect = self.in_points(rect);
            self.scene.items.push(Item::new(Form::Rule(Rule { rect, axis, dashes: None }), rect, Colour::BLACK));
        }
        Ok(self.sized(right, top))
    }

    fn sized(mut self, width: i32, height: i32) -> Scene {
        self.scene.page.size = Size::new(width.into(), height.into()) * self.scale;
        Scene { slab: 0.0..self.scene.page.size.height, ..self.scene }
    }

    fn in_points(&self, rect: Rect) -> kurbo::Rect {
        rect.exact().scale_from_origin(self.scale)
    }

    /// `elements` stand side by side in one style.
    fn add_run(&mut self, elements: &[Element], top: i32, painter: &mut LinePainter) -> Result<()> {
        let (Some(first), Some(all)) = (elements[0].as_letter(), Rect::around(elements.iter().map(Element::rect)))
        else {
            return Ok(());
        };
        if first.style.is_reversed && elements.iter().all(words::is_space) {
            let ground = self.in_points(Rect { y: all.y.moved(top), ..all });
            self.scene.items.push(Item::new(Form::Fill(Area::Box(ground)), ground, Colour::BLACK));
            return Ok(());
        }
        let origin = Point::new(all.x.start.into(), (top + all.y.start + font::baseline(first)).into());
        let (origin, mut glyphs, mut bounds) = ((origin.to_vec2() * self.scale).to_point(), Vec::new(), None);
        for (index, element) in elements.iter().enumerate() {
            let Some(letter) = element.as_letter() else { continue };
            let is_reversed = letter.style.is_reversed && !parts_words(elements, index);
            let letter = &Letter { style: Style { is_reversed, ..letter.style }, ..letter.clone() };
            let offset = Vec2::new(f64::from(element.x - all.x.start + letter.style.spacing[0]) * self.scale, 0.0);
            let glyph = Glyph { shape: self.shape(letter, painter)?, offset: [offset.x as f32, 0.0] };
            if !self.scene.shape(glyph).is_blank() {
                let own = self.scene.shape(glyph).bounds + origin.to_vec2() + offset;
                bounds = Some(bounds.map_or(own, |all| own.union(all)));
            }
            glyphs.push(glyph);
        }
        let ((size, capital), along) = (font::size(first), Vec2::new(1.0, 0.0));
        let run = Run {
            origin,
            along,
            size: size * self.scale,
            capital: capital * self.scale,
            glyphs,
            reading: Reading::Stated,
        };
        self.scene.items.extend(bounds.map(|bounds| Item::new(Form::Run(run), bounds, Colour::BLACK)));
        Ok(())
    }

    fn shape(&mut self, letter: &Letter, painter: &mut LinePainter) -> Result<u32> {
        let key = letter.text().map(|text| (text.to_owned(), letter.font, letter.cells, letter.style));
        if let Some(&shape) = key.as_ref().and_then(|key| self.shapes.get(key)) {
            return Ok(shape);
        }
        let (width, height) = letter.body();
        let advance = f64::from(width + letter.style.spacing.iter().sum::<i32>()) * self.scale;
        let text = letter.text().unwrap_or_default().to_owned();
        let shape = if letter.style.is_reversed {
            // Layout would drop a ground of its own, and with it what marks a refund or an allergy.
            let before = letter.style.spacing[0];
            let x = Span::new(-before, width + letter.style.spacing[1]);
            let bounds = self.in_points(Rect { x, y: Span::new(0, height).moved(-font::baseline(letter)) });
            Shape { look: Look::Pixels(greys(&*painter.letter(letter)?)), bounds, advance, text }
        } else if text.trim().is_empty() && key.is_some() || boxes::arms(letter).is_some() {
            Shape::blank(advance)
        } else if key.is_none() || boxes::dots(letter).is_some() {
            let style = Style { spacing: [0; 2], underline: 0, ..letter.style };
            let look = Look::Pixels(greys(&*painter.letter(&Letter { style, ..letter.clone() })?));
            let bounds =
                self.in_points(Rect { x: Span::new(0, width), y: Span::new(0, height).moved(-font::baseline(letter)) });
            Shape { look, bounds, advance, text }
        } else {
            let outline = Affine::scale(self.scale) * painter.typeface.outline(letter)?;
            Shape { bounds: outline.bounding_box(), look: Look::Outline(outline, FillRule::NonZero), advance, text }
        };
        let index = self.scene.add_shape(shape);
        self.shapes.extend(key.map(|key| (key, index)));
        Ok(index)
    }
}

impl Rules {
    /// A double line becomes a single one. `top` is that of the element's line.
    fn add(&mut self, element: &Element, line: &Line, top: i32) {
        let Some(letter) = element.as_letter().filter(|letter| !letter.style.is_reversed) else { return };
        let own = Rect { y: element.rect().y.moved(top), ..element.rect() };
        let rows = rows_with_gaps(element, line).moved(top);
        if letter.style.underline > 0 {
            self.across.push((Span::new(own.y.end - letter.style.underline, own.y.end), own.x));
        }
        let Some([up, down, left, right]) = boxes::arms(letter).map(|arms| arms.map(|lines| lines > 0)) else { return };
        let middles = boxes::middles(letter);
        let (x, y) = (middles.x.moved(own.x.start), middles.y.moved(own.y.start));
        let reach = |middle: Span, all: Span, before: bool, after: bool| {
            Span::new(if before { all.start } else { middle.start }, if after { all.end } else { middle.end })
        };
        self.across.extend((left || right).then(|| (y, reach(x, own.x, left, right))));
        self.down.extend((up || down).then(|| (x, reach(y, rows, up, down))));
    }

    /// Pieces that meet end to end make one rule.
    fn joined(self) -> Vec<(Axis, Rect)> {
        let mut rules = Vec::new();
        for (axis, mut pieces) in [(Axis::Across, self.across), (Axis::Down, self.down)] {
            pieces.sort_by_key(|(place, _)| (place.start, place.end));
            for in_line in pieces.chunk_by(|one, next| one.0 == next.0) {
                let lengths = Span::merge(in_line.iter().map(|(_, length)| *length), 0);
                rules.extend(lengths.into_iter().map(|x| (axis, Rect { x, y: in_line[0].0 }.along(axis))));
            }
        }
        rules
    }
}
