//! Takes the items of a group that has a soft mask or a blend mode, and replaces them with items that have the effect
//! worked in. A scene cannot express either effect, so most such items become pictures.
//!
//! The library's own renderer draws only whole pages, and would put the text over a gradient into the picture. So the
//! parts are put together here, and text stays text.

use hayro_interpret::{BlendMode, CacheKey, MaskType, SoftMask};

use super::{
    grid::{Grid, MADE_PIXELS, finest},
    mask::Mask,
    or_stop,
    recorder::Recorder,
};
use crate::{
    document::colour::grey,
    error::Result,
    page::WHITE,
    scene::{Colour, Form, Item, Tones, mix, overlaps},
};

/// How a group is painted on what is beneath it.
pub struct Effect {
    pub mask: Option<Mask>,
    pub blend: BlendMode,
}

/// Draws a mask, unless the last effect had it too: the library gives it again with each word and each line.
pub fn draw_mask(recorder: &mut Recorder, mask: &SoftMask) -> Mask {
    let source = Some((mask.cache_key(), recorder.visible_area()));
    if let Some(last) = recorder.last_mask.take().filter(|last| last.source == source) {
        return last;
    }
    let items = recorder.draw_offscreen(recorder.visible_area(), |recorder| mask.interpret(recorder));
    let [red, green, blue, _] = mask.background_color().to_rgba().to_rgba8();
    let backdrop = (mask.mask_type() == MaskType::Luminosity).then(|| crate::page::luma(red, green, blue));
    Mask { source, items, backdrop, transfer: mask.transfer_function().cloned() }
}

impl Effect {
    /// Works the effect into the recorder's items from `first` on.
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
        recorder.last_mask = self.mask;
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
                Some(grid.layer(scene, &mut under)?)
            }
        };
        if !needs_picture {
            let colour = &mut items[0].colour;
            colour.opacity =
                mix(0, colour.opacity, open.and_then(|open| open.iter().copied().max()).unwrap_or(u8::MAX));
            if let Some(beneath) = beneath {
                let middle = (beneath.greys.width() / 2, beneath.greys.height() / 2);
                let (under, cover) = (beneath.greys[middle][0], beneath.cover[middle][0]);
                colour.rgb = [blend_where_covered(self.blend, under, cover, grey(colour.rgb)); 3];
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
            let (under, covered) =
                beneath.as_ref().map_or((WHITE, 0), |it| (it.greys.as_raw()[index], it.cover.as_raw()[index]));
            if is_darkening || beneath.is_some() {
                let result = u32::from(blend_where_covered(self.blend, under, covered, *grey));
                let under = u32::from(mix(WHITE, under, covered));
                let (paint, room) = if result < under { (0, under) } else { (WHITE, 255 - under) };
                (*grey, *cover) = (paint, mix(0, *cover, (result.abs_diff(under) * 255 / room.max(1)) as u8));
            }
        }
        let tones = if is_one_shading { Tones::Shading } else { Tones::Mixed };
        Ok(grid.item(layer, tones, bounds).map(|item| Item { tag, ..item }))
    }
}

/// ISO 32000-1, 11.4.7: paper takes no part in a blend, so where nothing is painted yet a grey stays as it is.
fn blend_where_covered(mode: BlendMode, under: u8, cover: u8, over: u8) -> u8 {
    mix(over, blend(mode, under, over), cover)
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
