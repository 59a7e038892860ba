//! The geometry of a scene: it says where the parts are, and moves or turns them. It is kept apart so that the scene's
//! types read as plain data.

use image::{GrayImage, imageops};
use kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape as _, Size, Vec2};

use super::{Area, Cover, FillRule, Form, Glyph, Item, Look, Picture, Run, Scene, Symbol};
use crate::rect::Axis;

/// Places this close, in the page's unit, are the same but for rounding.
const ROUNDING: f64 = 0.002;

/// Whether two boxes share more than an edge.
pub fn overlaps(one: Rect, other: Rect) -> bool {
    one.x0 < other.x1 && other.x0 < one.x1 && one.y0 < other.y1 && other.y0 < one.y1
}

/// Whether a transform only scales and moves, so that rows stay rows and run the same way.
pub fn is_upright(transform: Affine) -> bool {
    let [a, b, c, d, ..] = transform.as_coeffs();
    a > 0.0 && d > 0.0 && b == 0.0 && c == 0.0
}

/// The parts of a path between which the pen is lifted.
pub fn contours(path: &BezPath) -> impl Iterator<Item = &[PathEl]> {
    path.elements().chunk_by(|_, next| !matches!(next, PathEl::MoveTo(_))).filter(|contour| contour.len() > 1)
}

/// The upright box that a contour is, if it is one.
pub fn box_of(contour: &[PathEl]) -> Option<Rect> {
    let mut corners: Vec<Point> = Vec::with_capacity(6);
    for element in contour.iter().take(8) {
        match *element {
            PathEl::MoveTo(point) | PathEl::LineTo(point) => corners.push(point),
            PathEl::ClosePath => {}
            PathEl::QuadTo(..) | PathEl::CurveTo(..) => return None,
        }
    }
    corners.dedup_by(|one, other| one.distance(*other) < ROUNDING);
    if corners.len() == 5 && corners[0].distance(corners[4]) < ROUNDING {
        corners.pop();
    }
    let (&[a, b, c, d], true) = (&corners[..], contour.len() <= 8) else { return None };
    let is_level = |one: Point, other: Point| (one.y - other.y).abs() < ROUNDING;
    let is_plumb = |one: Point, other: Point| (one.x - other.x).abs() < ROUNDING;
    let is_box = is_level(a, b) && is_plumb(b, c) && is_level(c, d) && is_plumb(d, a)
        || is_plumb(a, b) && is_level(b, c) && is_plumb(c, d) && is_level(d, a);
    is_box.then(|| Rect::from_points(a, c))
}

impl Area {
    /// A path as an area: a box if it is just one.
    pub fn of(path: BezPath, rule: FillRule) -> Area {
        let only = match contours(&path).take(2).collect::<Vec<_>>()[..] {
            [only] => box_of(only),
            _ => None,
        };
        only.map_or(Area::Path(path, rule), Area::Box)
    }

    /// The box around the area.
    pub fn bounds(&self) -> Rect {
        match self {
            Area::Box(rect) => *rect,
            Area::Path(path, _) => path.bounding_box(),
        }
    }

    /// Whether a place is painted, by its fill rule.
    pub fn contains(&self, point: Point) -> bool {
        match self {
            Area::Box(rect) => rect.contains(point),
            Area::Path(path, FillRule::NonZero) => path.winding(point) != 0,
            Area::Path(path, FillRule::EvenOdd) => path.winding(point) % 2 != 0,
        }
    }

    fn transform(&mut self, by: Affine) {
        match self {
            Area::Box(rect) => *rect = by.transform_rect_bbox(*rect),
            Area::Path(path, _) => path.apply_affine(by),
        }
    }
}

impl Run {
    /// Where a glyph's origin is on the page.
    pub fn place(&self, glyph: Glyph) -> Point {
        self.origin + Vec2::new(glyph.offset[0].into(), glyph.offset[1].into())
    }

    /// Whether the run goes straight across the page, the right way up.
    pub fn is_level(&self) -> bool {
        /// About half a degree, as a scanner's software may leave.
        const SLOPE: f64 = 0.01;
        self.along.x > 0.0 && self.along.y.abs() < SLOPE
    }
}

impl Picture {
    /// The box around all its pixels, on the page.
    pub fn bounds(&self) -> Rect {
        let (width, height) = self.greys.dimensions();
        self.transform.transform_rect_bbox(Rect::new(0.0, 0.0, width.into(), height.into()))
    }

    /// The lengths on the page of a pixel's two sides.
    pub fn pixel_size(&self) -> Size {
        let [a, b, c, d, ..] = self.transform.as_coeffs();
        Size::new(a.hypot(b), c.hypot(d))
    }

    /// If the picture lies square on the page, reorders its pixels so that its transform [`is_upright`]. No grey
    /// changes.
    pub fn set_upright(&mut self) {
        /// A share of a pixel: no turn this slight is meant.
        const SKEW: f64 = 1e-6;
        let (bounds, [mut a, b, c, mut d, ..]) = (self.bounds(), self.transform.as_coeffs());
        let is_sideways = a.abs() < SKEW * b.abs() && d.abs() < SKEW * c.abs();
        if !is_sideways && (b.abs() > SKEW * a.abs() || c.abs() > SKEW * d.abs()) {
            return;
        } else if is_sideways {
            // A clockwise turn makes the last row the first column.
            (a, d) = (-c, b);
        }
        let mask = if let Cover::Mask(mask) = &mut self.cover { Some(mask) } else { None };
        for pixels in mask.into_iter().chain([&mut self.greys]) {
            if is_sideways {
                pixels.0 = imageops::rotate90(&pixels.0);
            }
            if a < 0.0 {
                imageops::flip_horizontal_in_place(&mut pixels.0);
            }
            if d < 0.0 {
                imageops::flip_vertical_in_place(&mut pixels.0);
            }
        }
        self.transform = Picture::filling(&self.greys, bounds);
    }

    /// The transform that stretches `pixels` over `bounds`.
    pub fn filling(pixels: &GrayImage, bounds: Rect) -> Affine {
        let (across, down) = (bounds.width() / f64::from(pixels.width()), bounds.height() / f64::from(pixels.height()));
        Affine::new([across, 0.0, 0.0, down, bounds.x0, bounds.y0])
    }
}

impl Item {
    /// Moves the item, but not its clip.
    pub fn shift(&mut self, by: Vec2) {
        self.bounds = self.bounds + by;
        match &mut self.form {
            Form::Run(run) => run.origin += by,
            Form::Rule(rule) => rule.rect = rule.rect + by,
            Form::Fill(area) => area.transform(Affine::translate(by)),
            Form::Bars(_, bars) => bars.iter_mut().for_each(|bar| *bar = *bar + by),
            Form::Picture(picture) => picture.transform = picture.transform.then_translate(by),
        }
    }
}

impl Scene {
    /// Makes the scene longer by `height`, and moves down all that has its middle below `top`.
    pub fn make_room(&mut self, top: f64, height: f64) {
        let (down, clips) = (Vec2::new(0.0, height), self.clips.len());
        self.clips.extend_from_within(..);
        for clip in &mut self.clips[clips..] {
            clip.area.transform(Affine::translate(down));
            (clip.bounds, clip.within) = (clip.bounds + down, clip.within.map(|within| within + clips));
        }
        for item in self.items.iter_mut().filter(|item| item.bounds.y0.midpoint(item.bounds.y1) >= top) {
            item.shift(down);
            item.clip = item.clip.map(|clip| clip + clips);
        }
        for code in self.codes.iter_mut().filter(|code| code.bounds.center().y >= top) {
            code.bounds = code.bounds + down;
        }
        self.page.size.height += height;
        self.slab.end += height;
    }

    /// The box around a glyph's ink, before any clip.
    pub fn glyph_bounds(&self, run: &Run, glyph: Glyph) -> Rect {
        self.shape(glyph).bounds + run.place(glyph).to_vec2()
    }

    /// Turns a whole page a quarter anticlockwise, which is CUPS's landscape.
    pub fn turn(&mut self) {
        let Size { width, height } = self.page.size;
        let about_origin = Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, 0.0]);
        let turn = about_origin.then_translate(Vec2::new(0.0, width));
        (self.page.size, self.slab) = (Size::new(height, width), 0.0..width);
        for item in &mut self.items {
            item.bounds = turn.transform_rect_bbox(item.bounds);
            match &mut item.form {
                Form::Run(run) => {
                    (run.origin, run.along) = (turn * run.origin, Vec2::new(run.along.y, -run.along.x));
                    run.glyphs.iter_mut().for_each(|glyph| glyph.offset = [glyph.offset[1], -glyph.offset[0]]);
                }
                Form::Rule(rule) => (rule.rect, rule.axis) = (turn.transform_rect_bbox(rule.rect), rule.axis.turned()),
                Form::Fill(area) => area.transform(turn),
                Form::Bars(axis, bars) => {
                    bars.iter_mut().for_each(|bar| *bar = turn.transform_rect_bbox(*bar));
                    *axis = axis.turned();
                    if *axis == Axis::Down {
                        bars.reverse();
                    }
                }
                Form::Picture(picture) => {
                    picture.transform = turn * picture.transform;
                    picture.set_upright();
                }
            }
        }
        for shape in &mut self.shapes {
            shape.bounds = about_origin.transform_rect_bbox(shape.bounds);
            match &mut shape.look {
                Look::Blank => {}
                Look::Outline(path, _) => path.apply_affine(about_origin),
                Look::Pixels(pixels) | Look::Traced(pixels) => pixels.0 = imageops::rotate270(&pixels.0),
            }
        }
        for clip in &mut self.clips {
            clip.area.transform(turn);
            clip.bounds = turn.transform_rect_bbox(clip.bounds);
        }
        for code in &mut self.codes {
            if code.axis == Some(Axis::Down) {
                code.bars = 1.0 - code.bars.end..1.0 - code.bars.start;
            }
            (code.bounds, code.axis) = (turn.transform_rect_bbox(code.bounds), code.axis.map(Axis::turned));
            if let Some(Symbol { modules: Some(modules), .. }) = &mut code.symbol {
                *modules = modules.turned();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Pixels, Tones};

    #[test]
    fn a_picture_that_lies_square_keeps_every_pixel_in_its_place() {
        let greys = GrayImage::from_fn(3, 2, |x, y| [(10 * y + x) as u8].into());
        for (turns, mirror) in (0..4).flat_map(|turns| [(turns, 1.0), (turns, -1.0)]) {
            let transform = Affine::rotate(f64::from(turns) * std::f64::consts::FRAC_PI_2)
                * Affine::scale_non_uniform(2.0 * mirror, 5.0);
            let mut picture =
                Picture { greys: Pixels(greys.clone()), cover: Cover::All, transform, tones: Tones::Mixed };
            picture.set_upright();
            assert!(is_upright(picture.transform));
            for (x, y, grey) in greys.enumerate_pixels() {
                let now = picture.transform.inverse() * transform * Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5);
                assert_eq!(picture.greys[(now.x as u32, now.y as u32)], *grey, "{turns} turns, mirror {mirror}");
            }
        }
    }
}
