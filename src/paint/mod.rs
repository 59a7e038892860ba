//! Takes a scene and a place for each of its parts, and gives grey rows. Each part is drawn once, at its final size, so
//! nothing is blurred by being scaled twice. Where the parts go is decided by `layout`.

pub mod bars;
mod canvas;
mod extents;
mod outline;
mod pictures;
mod resample;
mod rules;
mod symbols;
mod text;

use std::{ops::Range, time::Instant};

use image::GrayImage;
use kurbo::Affine;
use rustc_hash::FxHashMap;

use crate::{
    error::Result,
    limits,
    page::{WHITE, luma},
    rect::{Rect, Span},
    scene::{Area, Form, Ink, Item, Rule, Scene},
};
use canvas::{Brush, Canvas};
pub use extents::{inked, watermark, watermark_in};
use outline::{GlyphDrawer, Polygon};
use text::Glyphs;

/// Rows that are painted together, so that memory does not grow with a page's length.
const STRIP: i32 = 256;
/// Dots by which putting a part on the grid can take it past its exact box.
const OVERHANG: i32 = 3;

/// A part of a scene, and where it goes.
#[derive(Clone)]
pub struct Placed {
    pub part: Part,
    /// From the page to dots. It scales evenly, and may turn by a quarter.
    pub at: Affine,
}

/// What is placed.
#[derive(Clone)]
pub enum Part {
    /// A whole item, by its index in the scene.
    Item(usize),
    /// Some of a run's glyphs: the index of the run's item, and theirs in the run.
    Glyphs(usize, Range<usize>),
    /// A black rule that is not the scene's, or no longer of its length.
    Rule(Rule),
    /// One of the scene's codes, drawn from its modules to fill `to`, which is in dots. It hides the code's own parts,
    /// which come before it under the same transform.
    Symbol { code: usize, to: Rect },
}

/// Which of an item's inks it is painted in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inks {
    /// The ink for a page that keeps its layout.
    Whole,
    /// The ink for a page that is taken apart.
    Apart,
}

/// What is to be painted, in order.
#[derive(Clone, Copy)]
pub struct Sheet<'a> {
    pub scene: &'a Scene,
    pub placed: &'a [Placed],
    pub inks: Inks,
}

/// Paints the pages of one job, so that a letter has the same dots on all of them.
#[derive(Default)]
pub struct Painter {
    drawer: GlyphDrawer,
}

/// One sheet that is being painted, and what is kept from strip to strip.
struct Painting<'a> {
    sheet: &'a Sheet<'a>,
    window: Rect,
    has_light_ink: bool,
    /// Each part's box in dots.
    boxes: Vec<Rect>,
    glyphs: Glyphs<'a>,
    /// By the index of their part, until its last strip.
    polygons: FxHashMap<usize, Polygon>,
}

impl Placed {
    /// All of a scene under one transform.
    pub fn all(scene: &Scene, at: Affine) -> Vec<Placed> {
        (0..scene.items.len()).map(|index| Placed { part: Part::Item(index), at }).collect()
    }
}

impl Inks {
    /// The item's ink of this kind.
    pub fn of(self, item: &Item) -> Ink {
        if self == Inks::Whole { item.whole } else { item.apart }
    }
}

impl Painter {
    /// Gives `emit` each row of `window`, which is in dots, from the top. Fails if `emit` does, or if a strip takes too
    /// long to paint.
    pub fn paint(&mut self, sheet: &Sheet, window: Rect, emit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.paint_on(WHITE, sheet, window, emit)
    }

    /// All of `window` as one image, on paper of this grey. Fails if a strip takes too long to paint.
    pub fn picture(&mut self, paper: u8, sheet: &Sheet, window: Rect) -> Result<GrayImage> {
        let mut greys = Vec::with_capacity(window.area() as usize);
        self.paint_on(paper, sheet, window, &mut |row| {
            greys.extend_from_slice(row);
            Ok(())
        })?;
        Ok(GrayImage::from_raw(window.width() as u32, window.height() as u32, greys).expect("every row was painted"))
    }

    fn paint_on(
        &mut self,
        paper: u8,
        sheet: &Sheet,
        window: Rect,
        emit: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let boxes: Vec<Rect> = sheet.placed.iter().map(|placed| sheet.bounds(placed)).collect();
        let has_light_ink = sheet.placed.iter().any(|placed| sheet.ink(placed) == Ink::Light);
        let margin = if has_light_ink { canvas::CLEARANCE } else { 0 };
        let reach = |index: usize| boxes[index].y.grown(OVERHANG + margin);
        let mut waiting: Vec<usize> =
            (0..boxes.len()).filter(|&it| sheet.ink(&sheet.placed[it]) != Ink::None).collect();
        waiting.sort_by_key(|&index| -reach(index).start);

        let glyphs = Glyphs::new(sheet.scene, &mut self.drawer);
        let mut painting =
            Painting { sheet, window, has_light_ink, boxes: boxes.clone(), glyphs, polygons: FxHashMap::default() };
        let (mut canvas, mut current) = (Canvas::default(), Vec::new());
        for top in (window.y.start..window.y.end).step_by(STRIP as usize) {
            let rows = Span::new(top, window.y.end.min(top + STRIP));
            // Keep the parts that reach into this strip, in the order that they are painted.
            while let Some(index) = waiting.pop_if(|index| reach(*index).start < rows.end) {
                current.push(index);
            }
            current.retain(|&index| reach(index).end > rows.start);
            current.sort_unstable();
            painting.polygons.retain(|&index, _| reach(index).end > rows.start);

            canvas.start(Rect { x: window.x, y: rows.grown(margin) }, paper);
            let started = Instant::now();
            for (count, &index) in current.iter().enumerate() {
                // Reading the clock takes as long as painting a letter.
                if count % 64 == 63 {
                    limits::check_time("painting a page", started.elapsed(), limits::PAGE_TIME)?;
                }
                painting.paint(index, &mut canvas);
            }
            canvas.finish(rows).try_for_each(&mut *emit)?;
        }
        Ok(())
    }
}

impl Sheet<'_> {
    fn item(&self, placed: &Placed) -> Option<&Item> {
        match placed.part {
            Part::Item(index) | Part::Glyphs(index, _) => Some(&self.scene.items[index]),
            Part::Rule(_) | Part::Symbol { .. } => None,
        }
    }

    fn ink(&self, placed: &Placed) -> Ink {
        self.item(placed).map_or(Ink::Black, |item| self.inks.of(item))
    }

    /// Whether a part leaves ink that a reader or a scanner would heed.
    pub fn is_inked(&self, placed: &Placed) -> bool {
        !matches!(self.ink(placed), Ink::None | Ink::Light | Ink::White)
    }

    /// A part's box in dots.
    pub fn bounds(&self, placed: &Placed) -> Rect {
        let on_page = match &placed.part {
            Part::Item(index) => match &self.scene.items[*index] {
                Item { form: Form::Picture(picture), .. } if self.inks == Inks::Whole => picture.bounds(),
                item => item.bounds,
            },
            Part::Rule(rule) => rule.rect,
            Part::Symbol { code, to } => return symbols::hidden(&self.scene.codes[*code], placed.at).union(*to),
            Part::Glyphs(index, range) => {
                let run = self.scene.items[*index].as_run().expect("only a run has glyphs");
                let glyphs = run.glyphs[range.clone()].iter().map(|&glyph| self.scene.glyph_bounds(run, glyph));
                glyphs.reduce(|all, next| all.union(next)).unwrap_or_default()
            }
        };
        Rect::nearest(placed.at.transform_rect_bbox(on_page))
    }
}

impl Painting<'_> {
    fn paint(&mut self, index: usize, canvas: &mut Canvas) {
        let (sheet, Placed { part, at }) = (self.sheet, &self.sheet.placed[index]);
        let item = match part {
            Part::Item(item) | Part::Glyphs(item, _) => &sheet.scene.items[*item],
            Part::Rule(rule) => {
                canvas.clip(sheet.scene, None, *at);
                return rules::paint(rule, *at, Brush::BLACK, &mut self.glyphs, canvas);
            }
            Part::Symbol { code, to } => {
                canvas.clip(sheet.scene, None, *at);
                return symbols::paint(&sheet.scene.codes[*code], *at, *to, canvas);
            }
        };
        let (ink, [red, green, blue]) = (sheet.inks.of(item), item.colour.rgb);
        let brush = match ink {
            Ink::Own | Ink::None => Brush::Grey { grey: luma(red, green, blue), opacity: item.colour.opacity },
            Ink::Negative => Brush::Grey { grey: WHITE - luma(red, green, blue), opacity: item.colour.opacity },
            Ink::Black => Brush::BLACK,
            Ink::White => Brush::WHITE,
            Ink::Light => Brush::Light,
        };
        canvas.clip(sheet.scene, item.clip, *at);
        match &item.form {
            Form::Run(run) => {
                let range = if let Part::Glyphs(_, range) = part { range.clone() } else { 0..run.glyphs.len() };
                if self.has_light_ink && ink != Ink::Light && run.is_level() && !is_turned(*at) {
                    for &glyph in run.glyphs[range.clone()].iter().filter(|&&it| !sheet.scene.shape(it).is_blank()) {
                        let letter = Rect::nearest(at.transform_rect_bbox(sheet.scene.glyph_bounds(run, glyph)));
                        canvas.note_text(Rect { x: letter.x, y: self.boxes[index].y });
                    }
                }
                self.glyphs.paint_run(run, range, *at, brush, canvas);
            }
            Form::Rule(rule) => rules::paint(rule, *at, brush, &mut self.glyphs, canvas),
            Form::Fill(Area::Box(rect)) => canvas.fill_box(Rect::nearest(at.transform_rect_bbox(*rect)), brush),
            Form::Fill(Area::Path(path, rule)) => {
                let polygon = self
                    .polygons
                    .entry(index)
                    .or_insert_with(|| Polygon::new(&outline::on_whole_dots(&(*at * path), *rule), *rule));
                let window = self.boxes[index].grown(OVERHANG).within(canvas.open());
                polygon.fill(window, &mut |y, x| canvas.fill(y, x, brush));
            }
            Form::Bars(axis, exact) => {
                let mut others = Vec::new();
                for (other, placed) in sheet.placed.iter().enumerate() {
                    if other != index && !matches!(sheet.ink(placed), Ink::None | Ink::Light) {
                        others.push(self.boxes[other]);
                    }
                }
                for bar in bars::on_whole_dots(*axis, exact, *at, &others, self.window) {
                    canvas.fill_box(bar, brush);
                }
            }
            Form::Picture(picture) => {
                pictures::paint(picture, *at, self.boxes[index].grown(1), ink, item.colour.opacity, canvas);
            }
        }
    }
}

/// The factor by which a transform that scales evenly does so.
fn scale_of(at: Affine) -> f64 {
    at.determinant().abs().sqrt()
}

/// Whether a transform turns the page by a quarter.
fn is_turned(at: Affine) -> bool {
    at.as_coeffs()[0] == 0.0
}

#[cfg(test)]
mod tests;
