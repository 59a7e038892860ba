//! Takes a PDF's images, and adds them to the scene as grey pictures. They keep all their pixels, since their final
//! size is not known until layout. An image that is cut short is padded with white and noted as a fault.

use hayro_interpret::{
    BlendMode, Image, ImageData, LumaData, Paint,
    hayro_syntax::{
        Filter,
        object::{Dict, Object, Stream, dict::keys::*},
    },
};
use image::GrayImage;
use kurbo::{Affine, Rect};

use super::{
    effects::Effect,
    faults::Fault,
    grid,
    mask::Mask,
    paths, patterns,
    recorder::{Recorder, colour_of},
};
use crate::{
    document::{colour::Greys, picture::jpeg_is_whole},
    error::Result,
    page::{WHITE, luma},
    scene::{Area, Colour, Cover, Form, Item, Scene, Tones, is_upright, overlaps, wire},
};

/// Points: pictures this close are strips of one.
const TOUCHING: f64 = 0.1;

/// Decodes an image and adds it, if it shows. `transform` is from the image's pixels to the page.
pub fn draw(recorder: &mut Recorder, image: Image, transform: Affine) {
    let bounds = transform.transform_rect_bbox(Rect::new(0.0, 0.0, image.width().into(), image.height().into()));
    if !overlaps(bounds, recorder.visible_area()) || !wire::is_box(bounds) || bounds.area() == 0.0 {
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
    let Some((mut greys, mut mask, (across, down), opacity)) = decoded.filter(|(greys, ..)| !greys.is_empty()) else {
        return recorder.faults.add(Fault::BrokenPicture);
    };
    let is_stencil = matches!(image, Image::Stencil(_));
    let pixels = mask.as_ref().filter(|_| is_stencil).unwrap_or(&greys);
    if stream.filters()[..] == [Filter::DctDecode] && !jpeg_is_whole(&stream.raw_data()) {
        recorder.faults.add(Fault::BrokenPicture);
    } else if let Some(rows) = rows_if_cut_short(stream, pixels, image.height()) {
        recorder.faults.add(Fault::BrokenPicture);
        greys = padded(greys, rows, image.height(), WHITE);
        mask = mask.map(|mask| if is_stencil { padded(mask, rows, image.height(), 0) } else { mask });
    }
    let transform = transform.pre_scale_non_uniform(across.into(), down.into());
    let Some(pattern) = pattern else { return add(recorder, greys, mask, transform, opacity) };
    let stencil =
        recorder.draw_offscreen(recorder.visible_area(), |recorder| add(recorder, greys, mask, transform, opacity));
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

/// How many whole rows a picture has, if that is less than its stated height.
fn rows_if_cut_short(stream: &Stream, pixels: &GrayImage, stated: u32) -> Option<u32> {
    // These state a size of their own, which is believed.
    let has_own_size = stream
        .filters()
        .iter()
        .any(|filter| matches!(filter, Filter::DctDecode | Filter::JpxDecode | Filter::Jbig2Decode));
    // The library drops the missing rows or pads them, so only a short picture or a plain last row needs a second look.
    let last_row = &pixels.as_raw()[pixels.len() - pixels.width() as usize..];
    if has_own_size || pixels.height() >= stated && !is_plain(last_row) {
        return None;
    }
    let mut rows = u64::from(pixels.height());
    if !stream.filters().contains(&Filter::CcittFaxDecode) {
        let row_bytes = (u64::from(pixels.width()) * least_pixel_bits(stream.dict())).div_ceil(8);
        rows = rows.min(stream.decoded_data().ok()?.len() as u64 / row_bytes.max(1));
    }
    (rows < u64::from(stated)).then_some(rows as u32)
}

/// The bits in each of an image's pixels, or fewer if its colours are of a rare kind. Inline images have short keys.
fn least_pixel_bits(image: &Dict) -> u64 {
    if image.get(IMAGE_MASK).or_else(|| image.get(IM)) == Some(true) {
        return 1;
    }
    let bits = image.get::<u8>(BITS_PER_COMPONENT).or_else(|| image.get(BPC)).unwrap_or(1);
    let channels = match image.get::<Object>(COLORSPACE).or_else(|| image.get(CS)) {
        Some(Object::Name(name)) if matches!(&*name, b"DeviceRGB" | b"RGB") => 3,
        Some(Object::Name(name)) if matches!(&*name, b"DeviceCMYK" | b"CMYK") => 4,
        Some(Object::Array(space)) => {
            let profile = space.iter::<Object>().nth(1).and_then(Object::into_stream);
            profile.and_then(|profile| profile.dict().get::<u8>(N)).unwrap_or(1)
        }
        _ => 1,
    };
    u64::from(bits) * u64::from(channels)
}

/// A picture's first `rows`, and then `filler` down to `height`. The library's own filler is black.
fn padded(pixels: GrayImage, rows: u32, height: u32, filler: u8) -> GrayImage {
    let (width, mut bytes) = (pixels.width(), pixels.into_raw());
    bytes.truncate(width as usize * rows as usize);
    bytes.resize(width as usize * height as usize, filler);
    GrayImage::from_raw(width, height, bytes).expect("it has every row")
}

fn is_plain(pixels: &[u8]) -> bool {
    pixels.iter().all(|&pixel| pixel == pixels[0])
}

/// Adds a picture, or the box that it is if it is all one grey.
pub fn add(recorder: &mut Recorder, greys: GrayImage, mask: Option<GrayImage>, transform: Affine, opacity: u8) {
    let picture = grid::picture(greys, mask, transform, Tones::Mixed);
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
