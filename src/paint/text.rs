//! Takes runs of glyphs and their places, and paints them on the canvas. Each shape is drawn once for each size, and
//! stands on whole dots, so that a letter has the same dots wherever it is and the glyph cache finds it again.

use std::{ops::Range, rc::Rc};

use kurbo::{Affine, Point};
use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthChar;

use super::{
    canvas::{Brush, Canvas},
    is_turned,
    outline::{GlyphDots, GlyphDrawer, Polygon, Spacing},
    pictures, scale_of,
};
use crate::{
    rect::{Rect, Span, whole},
    scene::{Look, Run, Scene, Shape},
};

/// Dots along a glyph's longer side. A larger one is too rare to keep, and too thick to need fitting to the dots.
const LARGEST_KEPT: f64 = 400.0;
/// Glyphs that are at least this many dots apart keep a white column between them.
const LEAST_GAP: f64 = 0.3;
/// A traced decimal point is at least this share of a capital's height each way, as an amount is wrong without it.
const POINT_SIDE: f64 = 0.14;

/// The glyphs of one scene.
pub struct Glyphs<'a> {
    scene: &'a Scene,
    drawer: &'a mut GlyphDrawer,
    /// By shape, and by the bits of the scale and the turn.
    drawn: FxHashMap<(u32, [u64; 2]), Rc<Drawn>>,
}

struct Drawn {
    dots: GlyphDots,
    /// The columns that it inks, from its origin.
    across: Option<Span>,
    spacing: Spacing,
}

impl<'a> Glyphs<'a> {
    /// Starts with no shapes drawn. `drawer` is the job's, so that every page has the same letters.
    pub fn new(scene: &'a Scene, drawer: &'a mut GlyphDrawer) -> Glyphs<'a> {
        Glyphs { scene, drawer, drawn: FxHashMap::default() }
    }

    /// Paints some of a run's glyphs, with a white column between those that had a gap.
    pub fn paint_run(&mut self, run: &Run, range: Range<usize>, at: Affine, brush: Brush, canvas: &mut Canvas) {
        // Where the last glyph ended: exactly, and in dots.
        let mut last_end: Option<(f64, i32)> = None;
        for &glyph in &run.glyphs[range] {
            let (shape, origin) = (self.scene.shape(glyph), at * run.place(glyph));
            let exact = at.transform_rect_bbox(self.scene.glyph_bounds(run, glyph));
            let Some(drawn) = self.drawn(glyph.shape, at, run.size) else {
                if !paint_traced_point(shape, run, origin, at, brush, canvas) {
                    paint_afresh(shape, origin, at, brush, canvas);
                }
                continue;
            };
            let mut x = whole(origin.x);
            if let Some(across) = drawn.across {
                if drawn.spacing == Spacing::Apart && run.is_level() && !is_turned(at) {
                    // Fitting has moved its sides, so the gaps are most even with its middle where that was.
                    x = whole(exact.center().x - f64::from(across.start + across.end) / 2.0);
                }
                if run.is_level()
                    && let Some((exact_end, dots_end)) = last_end
                {
                    let would_touch = exact.x0 - exact_end >= LEAST_GAP && x + across.start <= dots_end;
                    x += i32::from(would_touch);
                }
                last_end = Some((exact.x1, x + across.end));
            }
            drawn.stamp(x, whole(origin.y), brush, canvas);
        }
    }

    /// Paints a shape with the corner of its box at `corner`.
    pub fn paint_shape(&mut self, shape: u32, corner: (i32, i32), at: Affine, brush: Brush, canvas: &mut Canvas) {
        let bounds =
            at.with_translation(kurbo::Vec2::ZERO).transform_rect_bbox(self.scene.shapes[shape as usize].bounds);
        let origin = Point::new(f64::from(corner.0) - bounds.x0, f64::from(corner.1) - bounds.y0);
        // Its font's size is not known here. With none, it is aligned with no letter's height.
        match self.drawn(shape, at, 0.0) {
            Some(drawn) => drawn.stamp(whole(origin.x), whole(origin.y), brush, canvas),
            None => paint_afresh(&self.scene.shapes[shape as usize], origin, at, brush, canvas),
        }
    }

    /// The dots of an outline that is small enough to keep.
    fn drawn(&mut self, index: u32, at: Affine, size: f64) -> Option<Rc<Drawn>> {
        let (shape, scale) = (&self.scene.shapes[index as usize], scale_of(at));
        let Look::Outline(path, rule) = &shape.look else { return None };
        let [cosine, sine, ..] = at.as_coeffs();
        let key = (index, [cosine.to_bits(), sine.to_bits()]);
        if let Some(drawn) = self.drawn.get(&key) {
            return Some(Rc::clone(drawn));
        } else if path.control_box().size().max_side() * scale > LARGEST_KEPT {
            return None;
        }
        let (em, spacing) = (size * scale, spacing(shape, size));
        let evened = if spacing == Spacing::Apart { evening(em) } else { 1.0 };
        let to_dots = at.with_translation(kurbo::Vec2::ZERO).then_scale(evened);
        let dots = self.drawer.draw(&(to_dots * path), *rule, em * evened, spacing);
        let across = dots.runs.iter().map(|&(_, x)| x).reduce(Span::union);
        Some(Rc::clone(self.drawn.entry(key).or_insert(Rc::new(Drawn { dots, across, spacing }))))
    }
}

impl Drawn {
    fn stamp(&self, x: i32, y: i32, brush: Brush, canvas: &mut Canvas) {
        for &(row, span) in &self.dots.runs {
            canvas.fill(y + row, span.moved(x), brush);
        }
    }
}

/// A glyph is taken to join its neighbours unless its script is known not to, and it keeps within its own place.
fn spacing(shape: &Shape, size: f64) -> Spacing {
    /// Ems by which a joining stroke runs into its neighbours' places, at the least.
    const OVERLAP: f64 = 0.005;
    let stands_apart = |letter: char| {
        let is_european_or_hebrew = letter < '\u{600}' || ('\u{1E00}'..='\u{1FFF}').contains(&letter);
        let is_quote_or_currency = matches!(letter, '\u{2018}'..='\u{2026}' | '\u{20A0}'..='\u{20CF}');
        let is_ligature = ('\u{FB00}'..='\u{FB06}').contains(&letter);
        letter != '_' && (is_european_or_hebrew || is_quote_or_currency || is_ligature || letter.width() == Some(2))
    };
    let reaches_both = shape.bounds.x0 < -OVERLAP * size && shape.bounds.x1 > shape.advance + OVERLAP * size;
    let is_apart = !shape.text.is_empty() && shape.text.chars().all(stands_apart) && !reaches_both;
    if is_apart { Spacing::Apart } else { Spacing::Joined }
}

/// The factor that gives type a whole number of dots to the em, so that sizes which are nearly alike share their
/// letters. It rounds down, as letters that grew would crowd each other.
fn evening(em: f64) -> f64 {
    /// Dots to the em. In smaller type, a dot is too large a change.
    const SMALLEST: f64 = 14.0;
    /// Dots: a size this little short of a whole number is meant to be that.
    const SLACK: f64 = 0.1;
    if em >= SMALLEST { (em + SLACK).floor() / em } else { 1.0 }
}

/// Paints a shape that is not kept: a very large one, or one of pixels.
fn paint_afresh(shape: &Shape, origin: Point, at: Affine, brush: Brush, canvas: &mut Canvas) {
    let to_dots = at.with_translation(origin.round().to_vec2());
    match &shape.look {
        Look::Blank => {}
        Look::Outline(path, rule) => {
            let window = Rect::nearest(to_dots.transform_rect_bbox(shape.bounds)).grown(1).within(canvas.open());
            Polygon::new(&(to_dots * path), *rule).fill(window, &mut |y, x| canvas.fill(y, x, brush));
        }
        Look::Pixels(pixels) => pictures::paint_ink(pixels, shape.bounds, to_dots, brush, canvas),
        Look::Traced(pixels) => {
            let pixel = |length: f64, pixels: u32| length / f64::from(pixels.max(3) - 2);
            let (width, height) = (shape.bounds.width(), shape.bounds.height());
            let smoothed = shape.bounds.inflate(pixel(width, pixels.width()), pixel(height, pixels.height()));
            pictures::paint_ink(pixels, smoothed, to_dots, brush, canvas);
        }
    }
}

/// If a traced glyph is a point on the baseline that would be too small to see, paints a square for it.
fn paint_traced_point(shape: &Shape, run: &Run, origin: Point, at: Affine, brush: Brush, canvas: &mut Canvas) -> bool {
    /// The least share of its box that a point covers, where a comma or a speck has less.
    const SOLID: f64 = 0.6;
    let Look::Traced(pixels) = &shape.look else { return false };
    let (scale, box_pixels) = (scale_of(at), (pixels.width().max(3) - 2) * (pixels.height().max(3) - 2));
    let side = (POINT_SIDE * run.capital * scale).ceil();
    let is_resized = (shape.bounds.width() * scale - f64::from(pixels.width().max(3) - 2)).abs() > 1e-6;
    let is_point = shape.bounds.y1.abs() <= run.capital / 16.0
        && shape.bounds.size().max_side() * scale < side
        && pixels.iter().filter(|&&grey| grey < 128).count() as f64 > SOLID * f64::from(box_pixels);
    if is_point && is_resized {
        let (left, baseline) = (whole(origin.x + shape.bounds.center().x * scale - side / 2.0), whole(origin.y));
        let side = whole(side);
        canvas.fill_box(Rect { x: Span::new(left, left + side), y: Span::new(baseline - side, baseline) }, brush);
    }
    is_point && is_resized
}
