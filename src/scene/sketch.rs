//! Makes scenes for tests, from boxes and square letters. They need no file and no font, so every place in them is
//! known exactly.

use kurbo::{BezPath, Point, Rect, Shape as _, Size, Vec2};

use super::{Area, Colour, FillRule, Form, Glyph, Ink, Item, Look, Page, Reading, Rule, Run, Scene, Shape, Unit};
use crate::rect::Axis;

/// A page with nothing on it, in points.
pub fn page(width: f64, height: f64) -> Scene {
    Scene::new(Page { number: 1, size: Size::new(width, height), unit: Unit::Points })
}

/// An opaque grey.
pub fn grey(level: u8) -> Colour {
    Colour { rgb: [level; 3], opacity: u8::MAX }
}

impl Scene {
    /// Adds a box, and returns its index.
    pub fn add_box(&mut self, rect: Rect, colour: Colour) -> usize {
        self.add(Item::new(Form::Fill(Area::Box(rect)), rect, colour))
    }

    /// Adds a black rule along the box's longer side.
    pub fn add_rule(&mut self, rect: Rect) -> usize {
        let axis = if rect.width() > rect.height() { Axis::Across } else { Axis::Down };
        self.add(Item::new(Form::Rule(Rule { rect, axis, dashes: None }), rect, Colour::BLACK))
    }

    /// Adds a word of square Os, which are `capital` tall and as far from one to the next.
    pub fn add_word(&mut self, origin: (f64, f64), capital: f64, letters: usize, colour: Colour) -> usize {
        let bounds = Rect::new(0.0, -capital, 0.7 * capital, 0.0);
        let outline: BezPath =
            [bounds, bounds.inset(-0.1 * capital)].iter().flat_map(|it| it.path_elements(0.1)).collect();
        let look = Look::Outline(outline, FillRule::EvenOdd);
        let shape = self.add_shape(Shape { look, bounds, advance: capital, text: "O".into() });
        let glyphs = (0..letters).map(|index| Glyph { shape, offset: [index as f32 * capital as f32, 0.0] }).collect();
        let (origin, along) = (Point::from(origin), Vec2::new(1.0, 0.0));
        let run = Run { origin, along, size: capital / 0.7, capital, glyphs, reading: Reading::Stated };
        let all = Rect { x1: bounds.x1 + (letters - 1) as f64 * capital, ..bounds } + origin.to_vec2();
        self.add(Item::new(Form::Run(run), all, colour))
    }

    /// Adds black text of solid letters, each half an em wide, with capitals 7 points tall.
    pub fn add_text(&mut self, origin: (f64, f64), text: &str) -> usize {
        let (bounds, mut glyphs) = (Rect::new(0.5, -7.0, 4.5, 0.0), Vec::new());
        for (index, letter) in text.chars().enumerate() {
            let look = Look::Outline(bounds.to_path(0.1), FillRule::NonZero);
            let shape = if letter == ' ' {
                Shape::blank(5.0)
            } else {
                Shape { look, bounds, advance: 5.0, text: letter.into() }
            };
            glyphs.push(Glyph { shape: self.add_shape(shape), offset: [5.0 * index as f32, 0.0] });
        }
        let all = Rect { x1: 5.0 * glyphs.len() as f64 - 0.5, ..bounds } + Vec2::from(origin);
        let run = Run {
            origin: origin.into(),
            along: Vec2::new(1.0, 0.0),
            size: 10.0,
            capital: 7.0,
            glyphs,
            reading: Reading::Stated,
        };
        self.add(Item { whole: Ink::Black, apart: Ink::Black, ..Item::new(Form::Run(run), all, Colour::BLACK) })
    }

    fn add(&mut self, item: Item) -> usize {
        self.items.push(item);
        self.items.len() - 1
    }
}
