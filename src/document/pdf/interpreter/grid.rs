//! Takes some of a page's items, paints them on a grid of pixels, and gives the result as a picture. This serves
//! whatever a scene cannot express in any other way: masks, blends, patterns, and pictures that come in strips.

use image::{GrayImage, imageops};
use kurbo::{Affine, Rect};

use crate::{
    error::Result,
    page::WHITE,
    paint::{Inks, Painter, Placed, Sheet},
    rect,
    scene::{Cover, Form, Item, Picture, Pixels, Scene, Tones},
};

/// Pixels to a point: a little over the head's resolution.
pub const RESOLUTION: f64 = 3.0;
/// The most pixels in a picture that is made here: A4 at 600 dpi fits.
pub const MADE_PIXELS: f64 = 40_000_000.0;

/// Pixels that lie over part of the page.
#[derive(Clone, Copy)]
pub struct Grid {
    pub to_pixels: Affine,
    window: rect::Rect,
}

/// Greys, and how much each covers.
pub struct Layer {
    pub greys: GrayImage,
    pub cover: GrayImage,
}

impl Grid {
    /// A grid over `bounds` at `resolution` pixels to a point, or fewer if that would make more than `most_pixels`.
    pub fn over(bounds: Rect, resolution: f64, most_pixels: f64) -> Grid {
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

    /// Pixels across and down.
    pub fn size(self) -> (u32, u32) {
        (self.window.width() as u32, self.window.height() as u32)
    }

    /// `items` on paper of one grey. They are lent to the scene for the purpose.
    pub fn paint(self, scene: &mut Scene, items: &mut Vec<Item>, paper: u8) -> Result<GrayImage> {
        std::mem::swap(&mut scene.items, items);
        let sheet = Sheet { scene, placed: &Placed::all(scene, self.to_pixels), inks: Inks::Whole };
        let picture = Painter::default().picture(paper, &sheet, self.window);
        std::mem::swap(&mut scene.items, items);
        picture
    }

    /// Paints `items` as greys with their cover. A pixel that looks the same on black paper as on white is fully
    /// covered.
    pub fn layer(self, scene: &mut Scene, items: &mut Vec<Item>) -> Result<Layer> {
        let (mut greys, mut cover) = (self.paint(scene, items, 0)?, self.paint(scene, items, WHITE)?);
        for (grey, cover) in greys.iter_mut().zip(cover.iter_mut()) {
            *cover = u8::MAX - cover.saturating_sub(*grey);
            *grey = (u32::from(*grey) * 255).checked_div((*cover).into()).map_or(WHITE, |it| it.min(255) as u8);
        }
        Ok(Layer { greys, cover })
    }

    /// The picture that a layer makes on the page, unless it covers nothing.
    pub fn item(self, Layer { greys, cover }: Layer, tones: Tones, bounds: Rect) -> Option<Item> {
        let is_shown = cover.iter().any(|&cover| cover > 0);
        let picture = picture(greys, Some(cover), self.to_pixels.inverse(), tones);
        is_shown.then(|| Item { bounds, ..Item::picture(picture) })
    }
}

/// The pixels to a point that lose nothing of any picture among `items`.
pub fn finest(items: &[Item]) -> f64 {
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

/// What a glyph that is drawn by a program of its own looks like on white, as pixels that fill `bounds`.
pub fn as_pixels(scene: &mut Scene, mut items: Vec<Item>, bounds: Rect) -> Result<GrayImage> {
    /// Pixels along its longer side, which is more than a letter has dots.
    const SIDE: f64 = 96.0;
    if let [Item { form: Form::Picture(picture), clip: None, .. }] = &items[..]
        && let (Cover::Mask(stencil), true) = (&picture.cover, crate::scene::is_upright(picture.transform))
        && picture.greys.iter().all(|&grey| grey == picture.greys[(0, 0)][0])
    {
        let mut ink = stencil.0.clone();
        imageops::invert(&mut ink);
        return Ok(ink);
    }
    Grid::over(bounds, SIDE / bounds.size().max_side(), MADE_PIXELS).paint(scene, &mut items, WHITE)
}

/// A picture whose greys and mask are of one size, which is the finer one's. `transform` is from the greys' pixels.
pub fn picture(mut greys: GrayImage, mask: Option<GrayImage>, mut transform: Affine, tones: Tones) -> Picture {
    let mut mask = mask.filter(|mask| mask.iter().any(|&cover| cover != u8::MAX));
    if let Some(mask) = mask.as_mut().filter(|mask| mask.dimensions() != greys.dimensions()) {
        if mask.len() > greys.len() {
            let share = |own: u32, masks: u32| f64::from(own) / f64::from(masks);
            transform = transform
                .pre_scale_non_uniform(share(greys.width(), mask.width()), share(greys.height(), mask.height()));
            greys = imageops::resize(&greys, mask.width(), mask.height(), imageops::Nearest);
        } else {
            *mask = imageops::resize(mask, greys.width(), greys.height(), imageops::Nearest);
        }
    }
    let cover = mask.map_or(Cover::All, |mask| Cover::Mask(Pixels(mask)));
    let mut picture = Picture { greys: Pixels(greys), cover, transform, tones };
    picture.set_upright();
    picture
}
