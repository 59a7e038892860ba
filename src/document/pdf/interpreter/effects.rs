//! What a scene cannot express becomes a picture: shadings, patterns, and what has a soft mask or a blend mode.
//!
//! The library computes each shading, and interprets each tile and mask. Its own renderer draws only whole pages, and
//! would put the text over a gradient into the picture. So the parts are put together here, and text stays text.

use hayro_interpret::{
    BlendMode, MaskType, Paint, SoftMask, TransferFunction,
    pattern::{Pattern, ShadingPattern, TilingPattern},
};
use image::GrayImage;
use kurbo::{Affine, Point, Rect, Vec2};

use super::{
    images, or_stop,
    recorder::{Recorder, fill_rule},
};
use crate::{
    document::colour::grey,
    error::Result,
    page::WHITE,
    paint::{Inks, Painter, Placed, Sheet},
    rect,
    scene::{Area, Colour, Cover, Form, Item, Scene, Tones, mix, overlaps},
};

/// Pixels to a point: a little over the head's resolution.
const RESOLUTION: f64 = 3.0;
/// The most pixels in a shading, which is smooth and slow to compute, and in any other picture that is made here.
const SHADING_PIXELS: f64 = 200_000.0;
const MADE_PIXELS: f64 = 40_000_000.0;
/// A pattern with no more tiles in its area than this is how some programs place one picture, and is kept as it is.
const FEW_TILES: f64 = 4.0;

/// How a group is painted on what is beneath it.
pub struct Effect {
    pub mask: Option<Mask>,
    pub blend: BlendMode,
}

/// A soft mask, as the items that are drawn to make it.
pub struct Mask {
    items: Vec<Item>,
    /// The grey behind them if their lightness is the mask, and none if their cover is.
    backdrop: Option<u8>,
    transfer: Option<TransferFunction>,
}

/// Pixels that lie over part of the page.
#[derive(Clone, Copy)]
struct Grid {
    to_pixels: Affine,
    window: rect::Rect,
}

/// Greys, and how much each covers.
struct Layer {
    greys: GrayImage,
    cover: GrayImage,
}

impl Grid {
    fn over(bounds: Rect, resolution: f64, most_pixels: f64) -> Grid {
        let resolution = resolution.min((most_pixels / bounds.area()).sqrt());
        let [width, height] =
            [bounds.width(), bounds.height()].map(|it| (it * resolution).round().clamp(1.0, most_pixels));
        let scale = Affine::scale_non_uniform(width / bounds.width(), height / bounds.height());
        Grid {
            to_pixels: scale.pre_translate(-bounds.origin().to_vec2()),
            window: rect::Rect::nearest(Rect::new(0.0, 0.0, width, height)),
        }
    }

    /// Fine enough for all of `items`.
    fn fitting(items: &[Item], bounds: Rect) -> Grid {
        Grid::over(bounds, finest(items), MADE_PIXELS)
    }

    fn size(self) -> (u32, u32) {
        (self.window.width() as u32, self.window.height() as u32)
    }

    /// `items` on paper of one grey. They are lent to the scene for the purpose.
    fn paint(self, scene: &mut Scene, items: &mut Vec<Item>, paper: u8) -> Result<GrayImage> {
        std::mem::swap(&mut scene.items, items);
        let sheet = Sheet { scene, placed: &Placed::all(scene, self.to_pixels), inks: Inks::Whole };
        let picture = Painter::default().picture(paper, &sheet, self.window);
        std::mem::swap(&mut scene.items, items);
        picture
    }

    /// What looks the same on black paper as on white covers it.
    fn layer(self, scene: &mut Scene, items: &mut Vec<Item>) -> Result<Layer> {
        let (mut greys, mut cover) = (self.paint(scene, items, 0)?, self.paint(scene, items, WHITE)?);
        for (grey, cover) in greys.iter_mut().zip(cover.iter_mut()) {
            *cover = u8::MAX - cover.saturating_sub(*grey);
            *grey = (u32::from(*grey) * 255).checked_div((*cover).into()).map_or(WHITE, |it| it.min(255) as u8);
        }
        Ok(Layer { greys, cover })
    }

    fn item(self, Layer { greys, cover }: Layer, tones: Tones, bounds: Rect) -> Option<Item> {
        let is_shown = cover.iter().any(|&cover| cover > 0);
        let picture = images::picture(greys, Some(cover), self.to_pixels.inverse(), tones);
        is_shown.then(|| Item { bounds, ..Item::picture(picture) })
    }
}

/// The pixels to a point that lose nothing of any picture among `items`.
fn finest(items: &[Item]) -> f64 {
    let resolution =
        |item: &Item| item.as_picture().map_or(RESOLUTION, |picture| 1.0 / picture.pixel_size().min_side());
    items.iter().map(resolution).fold(0.0, f64::max)
}

/// Whether [`flatten`] would lose no pixels.
pub fn fits_one_picture(items: &[Item], bounds: Rect) -> bool {
    bounds.area() * finest(items).powi(2) <= MADE_PIXELS
}

/// One picture in place of `items`, which lie within `bounds`. Returns `None` if it would show nothing.
pub fn flatten(scene: &mut Scene, mut items: Vec<Item>, bounds: Rect) -> Result<Option<Item>> {
    let grid = Grid::fitting(&items, bounds);
    Ok(grid.item(grid.layer(scene, &mut items)?, Tones::Mixed, bounds))
}

/// Paints an area with a shading or with tiles.
pub fn fill_with_pattern(recorder: &mut Recorder, area: Area, paint: &Paint, is_stroke: bool) {
    let Paint::Pattern(pattern) = paint else { return };
    recorder.clip_to(area);
    if recorder.open().area() > 0.0 {
        match &**pattern {
            Pattern::Shading(shading) => shade(recorder, shading),
            Pattern::Tiling(tiling) => tile(recorder, tiling, is_stroke),
        }
    }
    recorder.end_clip();
}

fn shade(recorder: &mut Recorder, pattern: &ShadingPattern) {
    let own_clip = pattern.shading.clip_path.clone();
    let has_own_clip = own_clip.is_some();
    if let Some(path) = own_clip {
        recorder.clip_to(Area::of(path, fill_rule(hayro_interpret::FillRule::NonZero)));
    }
    let (bounds, shading) = (recorder.open(), pattern.encode());
    if bounds.area() > 0.0 {
        let grid = Grid::over(bounds, RESOLUTION, SHADING_PIXELS);
        let to_shading = shading.base_transform * grid.to_pixels.inverse();
        add_sampled(recorder, grid, bounds, |pixel| {
            let [red, green, blue, cover] = shading.sample(to_shading * pixel).map(|it| (it * 255.0).round() as u8);
            (grey([red, green, blue]), cover)
        });
    }
    if has_own_clip {
        recorder.end_clip();
    }
}

/// Adds a picture that has at the middle of each pixel the grey and the cover that `sample` gives.
fn add_sampled(recorder: &mut Recorder, grid: Grid, bounds: Rect, sample: impl Fn(Point) -> (u8, u8)) {
    let (width, height) = grid.size();
    recorder.count_pixels(width, height);
    let mut layer = Layer { greys: GrayImage::new(width, height), cover: GrayImage::new(width, height) };
    for ((x, y, grey), cover) in layer.greys.enumerate_pixels_mut().zip(layer.cover.iter_mut()) {
        (grey[0], *cover) = sample(Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5));
    }
    if let Some(item) = grid.item(layer, Tones::Shading, bounds) {
        recorder.add(item);
    }
}

fn tile(recorder: &mut Recorder, pattern: &TilingPattern, is_stroke: bool) {
    let (bounds, cell) = (recorder.open(), pattern.bbox.abs());
    let step = Vec2::new(pattern.x_step.abs().into(), pattern.y_step.abs().into());
    // The first and last copy each way that reach into an area of the pattern's own space.
    let copies = |area: Rect| {
        let along = |start: f64, end: f64, step: f64| ((start / step).floor() + 1.0, (end / step).ceil() - 1.0);
        (along(area.x0 - cell.x1, area.x1 - cell.x0, step.x), along(area.y0 - cell.y1, area.y1 - cell.y0, step.y))
    };
    let draw = |recorder: &mut Recorder, area: Rect, transform: Affine| {
        let (across, down) = copies(area);
        for row in down.0 as i64..=down.1 as i64 {
            for column in across.0 as i64..=across.1 as i64 {
                let corner = Vec2::new(column as f64 * step.x, row as f64 * step.y);
                pattern.interpret(recorder, transform.pre_translate(corner), is_stroke);
            }
        }
    };
    let opacity = (pattern.opacity * 255.0).round() as u8;
    let area = pattern.matrix.inverse().transform_rect_bbox(bounds);
    let (across, down) = copies(area);
    if !area.is_finite() {
        return;
    } else if (across.1 - across.0 + 1.0) * (down.1 - down.0 + 1.0) <= FEW_TILES {
        let first = recorder.scene.items.len();
        recorder.nested(|recorder| draw(recorder, area, pattern.matrix));
        for item in &mut recorder.scene.items[first..] {
            item.colour.opacity = mix(0, item.colour.opacity, opacity);
        }
        return;
    }

    // One period of the pattern, upright but at its size on the page.
    let [a, b, c, d, ..] = pattern.matrix.as_coeffs();
    let (period, to_size) =
        (Rect::from_origin_size(cell.origin(), step.to_size()), Affine::scale_non_uniform(a.hypot(b), c.hypot(d)));
    let sized = to_size.transform_rect_bbox(period);
    let mut items = recorder.aside(sized, |recorder| draw(recorder, period, to_size));
    let own = Grid::over(sized, RESOLUTION, MADE_PIXELS);
    let layer = or_stop(own.layer(&mut recorder.scene, &mut items));
    let grid = Grid::over(bounds, RESOLUTION, MADE_PIXELS / 4.0);
    let to_tile = own.to_pixels * to_size * pattern.matrix.inverse() * grid.to_pixels.inverse();
    add_sampled(recorder, grid, bounds, |pixel| {
        let (place, (width, height)) = (to_tile * pixel, own.size());
        let wrapped = |place: f64, length: u32| (place.floor() as i64).rem_euclid(length.into()) as u32;
        let pixel = (wrapped(place.x, width), wrapped(place.y, height));
        (layer.greys[pixel][0], mix(0, layer.cover[pixel][0], opacity))
    });
}

impl Mask {
    pub fn new(recorder: &mut Recorder, mask: &SoftMask) -> Mask {
        let items = recorder.aside(recorder.open(), |recorder| mask.interpret(recorder));
        let [red, green, blue, _] = mask.background_color().to_rgba().to_rgba8();
        let backdrop = (mask.mask_type() == MaskType::Luminosity).then(|| crate::page::luma(red, green, blue));
        Mask { items, backdrop, transfer: mask.transfer_function().cloned() }
    }

    /// How much it lets through at each pixel.
    fn on(&mut self, grid: Grid, scene: &mut Scene) -> Result<GrayImage> {
        let mut open = match self.backdrop {
            Some(backdrop) => grid.paint(scene, &mut self.items, backdrop)?,
            None => grid.layer(scene, &mut self.items)?.cover,
        };
        if let Some(transfer) = &self.transfer {
            transfer.apply_to(&mut open);
        }
        Ok(open)
    }
}

impl Effect {
    /// Works it into the items from `first` on.
    pub fn apply(mut self, recorder: &mut Recorder, first: usize) {
        if self.mask.is_none() && self.blend == BlendMode::Normal {
            return;
        }
        let mut group = recorder.scene.items.split_off(first).into_iter().peekable();
        while let Some(item) = group.next() {
            let mut items = vec![item];
            while let Some(next) = group.next_if(|next| self.needs_picture(next) && self.needs_picture(&items[0])) {
                items.push(next);
            }
            let done = or_stop(self.apply_to(recorder, items));
            recorder.scene.items.extend(done);
        }
    }

    /// Text stays text, and multiplying by a flat colour is to paint black over, thinly.
    fn needs_picture(&self, item: &Item) -> bool {
        match item.form {
            Form::Run(_) => false,
            Form::Picture(_) => true,
            _ => self.mask.is_some() || !matches!(self.blend, BlendMode::Multiply | BlendMode::Darken),
        }
    }

    /// `items` are one that needs no picture, or any number that do.
    fn apply_to(&mut self, recorder: &mut Recorder, mut items: Vec<Item>) -> Result<Option<Item>> {
        let bounds = items.iter().fold(items[0].bounds, |bounds, item| bounds.union(item.bounds));
        let (needs_picture, tag) = (self.needs_picture(&items[0]), items[0].tag);
        let is_darkening = matches!(self.blend, BlendMode::Multiply | BlendMode::Darken);
        if bounds.area() == 0.0 {
            return Ok(None);
        } else if !needs_picture && items[0].as_run().is_none() {
            let Colour { rgb, opacity } = items[0].colour;
            items[0].colour = Colour { opacity: mix(0, opacity, WHITE - grey(rgb)), ..Colour::BLACK };
            return Ok(items.pop());
        }
        let masks = self.mask.as_ref().map_or(0.0, |mask| finest(&mask.items));
        let resolution = if needs_picture { finest(&items).max(masks) } else { 1.0 };
        let grid = Grid::over(bounds, resolution, MADE_PIXELS / 4.0);
        recorder.count_pixels(grid.size().0, grid.size().1);
        let scene = &mut recorder.scene;
        let open = self.mask.as_mut().map(|mask| mask.on(grid, scene)).transpose()?;
        let beneath = match self.blend {
            BlendMode::Normal | BlendMode::Multiply | BlendMode::Darken => None,
            _ => {
                let mut under: Vec<Item> =
                    scene.items.iter().filter(|it| overlaps(it.bounds, bounds)).cloned().collect();
                Some(grid.paint(scene, &mut under, WHITE)?)
            }
        };
        if !needs_picture {
            let colour = &mut items[0].colour;
            colour.opacity =
                mix(0, colour.opacity, open.and_then(|open| open.iter().copied().max()).unwrap_or(u8::MAX));
            if let Some(beneath) = beneath {
                let under = beneath[(beneath.width() / 2, beneath.height() / 2)][0];
                colour.rgb = [blend(self.blend, under, grey(colour.rgb)); 3];
            }
            return Ok(items.pop());
        }

        let is_shading = |item: &Item| item.as_picture().is_none_or(|picture| picture.tones == Tones::Shading);
        let is_one_shading =
            items.len() == 1 && is_shading(&items[0]) && self.mask.iter().flat_map(|it| &it.items).all(is_shading);
        let mut layer = grid.layer(scene, &mut items)?;
        for (index, (grey, cover)) in layer.greys.iter_mut().zip(layer.cover.iter_mut()).enumerate() {
            *cover = open.as_ref().map_or(*cover, |open| mix(0, *cover, open.as_raw()[index]));
            // The change is made with black or white, so that the letters beneath still show through.
            let under = beneath.as_ref().map_or(WHITE, |beneath| beneath.as_raw()[index]);
            if is_darkening || beneath.is_some() {
                let (under, result) = (u32::from(under), u32::from(blend(self.blend, under, *grey)));
                let (paint, room) = if result < under { (0, under) } else { (WHITE, 255 - under) };
                (*grey, *cover) = (paint, mix(0, *cover, (result.abs_diff(under) * 255 / room.max(1)) as u8));
            }
        }
        let tones = if is_one_shading { Tones::Shading } else { Tones::Mixed };
        Ok(grid.item(layer, tones, bounds).map(|item| Item { tag, ..item }))
    }
}

/// ISO 32000-1, 11.3.5, for greys.
fn blend(mode: BlendMode, under: u8, over: u8) -> u8 {
    let [under, over] = [under, over].map(|grey| f32::from(grey) / 255.0);
    let screen = |one: f32, other: f32| one + other - one * other;
    let hard_light =
        |under: f32, over: f32| if over <= 0.5 { 2.0 * under * over } else { screen(under, 2.0 * over - 1.0) };
    let result = match mode {
        BlendMode::Normal | BlendMode::Luminosity => over,
        BlendMode::Hue | BlendMode::Saturation | BlendMode::Color => under,
        BlendMode::Multiply => under * over,
        BlendMode::Screen => screen(under, over),
        BlendMode::Darken => under.min(over),
        BlendMode::Lighten => under.max(over),
        BlendMode::Overlay => hard_light(over, under),
        BlendMode::HardLight => hard_light(under, over),
        BlendMode::SoftLight if over <= 0.5 => under - (1.0 - 2.0 * over) * under * (1.0 - under),
        BlendMode::SoftLight => under + (2.0 * over - 1.0) * (under.sqrt() - under),
        BlendMode::ColorDodge => under / (1.0 - over).max(f32::EPSILON),
        BlendMode::ColorBurn => 1.0 - (1.0 - under) / over.max(f32::EPSILON),
        BlendMode::Difference => (under - over).abs(),
        BlendMode::Exclusion => under + over - 2.0 * under * over,
    };
    (result * 255.0).round() as u8
}

/// What a glyph that is drawn by a program of its own looks like on white, as pixels that fill `bounds`.
pub fn as_pixels(scene: &mut Scene, mut items: Vec<Item>, bounds: Rect) -> Result<GrayImage> {
    /// Pixels along its longer side, which is more than a letter has dots.
    const SIDE: f64 = 96.0;
    if let [Item { form: Form::Picture(picture), clip: None, .. }] = &items[..]
        && let (Cover::Mask(stencil), true) = (&picture.cover, crate::scene::is_upright(picture.transform))
        && picture.greys.iter().all(|&grey| grey == picture.greys[(0, 0)][0])
    {
        let mut ink = stencil.0.clone();
        image::imageops::invert(&mut ink);
        return Ok(ink);
    }
    Grid::over(bounds, SIDE / bounds.size().max_side(), MADE_PIXELS).paint(scene, &mut items, WHITE)
}
