//! A PDF's images go in, and grey pictures come out, with all their pixels.

use hayro_interpret::{
    BlendMode, Image, ImageData, LumaData, Paint,
    hayro_syntax::{Filter, object::Stream},
};
use image::{GrayImage, imageops};
use kurbo::{Affine, Rect};

use super::{
    content,
    effects::{Effect, Mask},
    faults::Fault,
    grid, or_stop, paths, patterns,
    recorder::{Recorder, colour_of},
};
use crate::{
    document::{colour::Greys, picture::jpeg_is_whole},
    error::Result,
    page::luma,
    scene::{Area, Colour, Cover, Form, Item, Picture, Pixels, Scene, Tones, is_upright, overlaps, wire},
};

/// Points: pictures this close are strips of one.
const TOUCHING: f64 = 0.1;

/// `transform` is from the image's pixels to the page.
pub fn draw(recorder: &mut Recorder, image: Image, transform: Affine) {
    let bounds = transform.transform_rect_bbox(Rect::new(0.0, 0.0, image.width().into(), image.height().into()));
    if !overlaps(bounds, recorder.open()) || !wire::is_box(bounds) || bounds.area() == 0.0 {
        return;
    }
    recorder.count_pixels(image.width(), image.height());
    let (mut decoded, mut pattern) = (None, None);
    let stream = match &image {
        Image::Stencil(stencil) => {
            let paint = |mask: LumaData, paint: &_| {
                pattern = colour_of(paint).is_none().then(|| Paint::clone(paint));
                let (Colour { rgb: [red, green, blue], opacity }, scale) =
                    (colour_of(paint).unwrap_or(Colour::BLACK), mask.scale_factors);
                let greys = GrayImage::from_pixel(mask.width, mask.height, [luma(red, green, blue)].into());
                decoded = Some((greys, GrayImage::from_raw(mask.width, mask.height, mask.data), scale, opacity));
            };
            stencil.with_stencil(paint, None);
            stencil.stream()
        }
        Image::Raster(raster) => {
            let keep = |colours: ImageData, mask: Option<LumaData>| {
                let (scale, mask) = (colours.scale_factors(), mask.and_then(pixels));
                decoded = greys(colours).map(|greys| (greys, mask, scale, u8::MAX));
            };
            raster.with_rgba(keep, None);
            raster.stream()
        }
    };
    let Some((greys, mask, (across, down), opacity)) = decoded.filter(|(greys, ..)| !greys.is_empty()) else {
        return recorder.faults.add(Fault::BrokenPicture);
    };
    let is_stencil = matches!(image, Image::Stencil(_));
    if is_cut_short(stream, mask.as_ref().filter(|_| is_stencil).unwrap_or(&greys)) {
        recorder.faults.add(Fault::BrokenPicture);
    }
    let transform = transform.pre_scale_non_uniform(across.into(), down.into());
    let Some(pattern) = pattern else { return add(recorder, greys, mask, transform, opacity) };
    let stencil = recorder.aside(recorder.open(), |recorder| add(recorder, greys, mask, transform, opacity));
    let first = recorder.scene.items.len();
    patterns::fill(recorder, Area::Box(bounds), &pattern, false);
    Effect { mask: Some(Mask::covered_by(stencil)), blend: BlendMode::Normal }.apply(recorder, first);
}

fn pixels(data: LumaData) -> Option<GrayImage> {
    GrayImage::from_raw(data.width, data.height, data.data).filter(|pixels| !pixels.is_empty())
}

fn greys(data: ImageData) -> Option<GrayImage> {
    let colours = match data {
        ImageData::Luma(data) => return pixels(data),
        ImageData::Rgb(colours) => colours,
    };
    let (mut picture, mut greys, width) =
        (GrayImage::new(colours.width, colours.height), Greys::default(), colours.width);
    for (row, colours) in
        picture.chunks_mut(width.max(1) as usize).zip(colours.data.chunks_exact(3 * width.max(1) as usize))
    {
        greys.convert(colours, row);
    }
    Some(picture)
}

/// The library pads a picture that ends early, so only one whose last row is plain needs a second look.
fn is_cut_short(stream: &Stream, pixels: &GrayImage) -> bool {
    if stream.filters()[..] == [Filter::DctDecode] {
        return !jpeg_is_whole(&stream.raw_data());
    }
    is_plain(&pixels.as_raw()[pixels.len() - pixels.width() as usize..])
        && or_stop(content::inflate(stream, |_| Ok(()))) == Some(false)
}

fn is_plain(pixels: &[u8]) -> bool {
    pixels.iter().all(|&pixel| pixel == pixels[0])
}

/// Adds a picture, or the box that it is if it is all one grey.
pub fn add(recorder: &mut Recorder, greys: GrayImage, mask: Option<GrayImage>, transform: Affine, opacity: u8) {
    let picture = picture(greys, mask, transform, Tones::Mixed);
    if is_plain(&picture.greys) && matches!(picture.cover, Cover::All) && is_upright(picture.transform) {
        let colour = Colour { rgb: [picture.greys[(0, 0)][0]; 3], opacity };
        return paths::add_box(recorder, picture.bounds(), colour);
    }
    let mut item = Item::picture(picture);
    item.colour.opacity = opacity;
    if wire::is_box(item.bounds) {
        recorder.add(item);
    }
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

/// Makes one picture of those that follow each other and touch, at the finest one's resolution. Printer drivers cut a
/// picture into strips, and scanners part a page into a backdrop and stencils.
pub fn join_touching(scene: &mut Scene) -> Result<()> {
    let is_part = |item: &Item| matches!(&item.form, Form::Picture(picture) if picture.tones != Tones::Shading);
    let mut groups: Vec<(Rect, Vec<Item>)> = Vec::new();
    let mut items = Vec::with_capacity(scene.items.len());
    let mut all = std::mem::take(&mut scene.items).into_iter().peekable();
    while let Some(item) = all.next() {
        if !is_part(&item) {
            items.push(item);
            continue;
        }
        match groups.last_mut().filter(|(bounds, _)| overlaps(bounds.inset(TOUCHING), item.bounds)) {
            Some((bounds, parts)) => {
                *bounds = bounds.union(item.bounds);
                parts.push(item);
            }
            None => groups.push((item.bounds, vec![item])),
        }
        if all.peek().is_some_and(is_part) {
            continue;
        }
        for (bounds, mut parts) in groups.drain(..) {
            if parts.len() > 1 && grid::fits_one_picture(&parts, bounds) {
                let tag = parts[0].tag;
                parts = grid::flatten(scene, parts, bounds)?.map(|item| Item { tag, ..item }).into_iter().collect();
            }
            items.extend(parts);
        }
    }
    scene.items = items;
    Ok(())
}
