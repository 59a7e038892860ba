//! Takes a scene, and works on each of its pictures in two steps. `clean` makes the picture black on white and finds
//! its codes, which serves a page that keeps its layout. `read` adds the print in the picture to the scene, for a page
//! that must be taken apart.

use image::{GrayImage, imageops};
use kurbo::Affine;
use log::warn;

use super::{
    find::{self, Content, Kind, Order},
    print,
    tone::{self, Fills, Scale, Source},
};
use crate::{
    codes::{self, Found},
    ink::Setting,
    page::{WHITE, halftone::is_black_and_white},
    rect::{Axis, Rect, Span},
    scene::{Code, Cover, Form, Ink, Item, Page, Picture, Scene, Tones, Unit, is_upright, mix},
    units::Points,
};

/// Paler than this is not content: a tinted margin must not keep a picture from being cropped.
const PALEST_INK: u8 = 235;
/// A picture is one photo if photos cover this share of it.
const PHOTO_SHARE: f64 = 0.9;
/// A picture with fewer letters than this is a logo, whose parts belong together.
pub const FEWEST_LETTERS: usize = 30;
/// A picture is also a logo if its ink is no longer than this, as even the narrow roll takes it at three quarters of
/// its size. That does not hold for one that has more than this share of its page.
const LONGEST_EMBLEM: Points = Points::from_millimetres(64.0);
const EMBLEM_SHARE: f64 = 0.25;
/// Points: a coarser pixel of a black and white picture is repeated, as a code may have only one to a module.
const COARSEST_PIXEL: f64 = 0.36;
/// The most pixels that repeating may make.
const REPEATED_PIXELS: f64 = 16_000_000.0;
/// Pixels: a narrower image is enlarged even on the narrow roll, so that its print looks legible whether it is or not.
const WIDEST_THUMBNAIL: u32 = 384;
/// Points of white around text that stands on a picture.
const HALO: f64 = 1.0;
/// The sine of the steepest angle at which a picture is read as if it lay square: three degrees.
const SKEW: f64 = 0.05;

/// Only so many of a page's pictures are searched for codes, which bounds the time.
const MOST_SEARCHED: usize = 24;
/// Points: a page break is moved down by no more than this to get it out of a line of print.
const TALLEST_LINE: f64 = 24.0;

/// Makes each picture black on white but for its photos, unless `keeps_greys` is set. Also shrinks each picture's
/// bounds to its ink, and adds the codes that read to the scene.
///
/// `settings` are what `ink::decide` gave for a drawing. Any other scene is one picture.
pub fn clean(scene: &mut Scene, settings: &[Setting], keeps_greys: bool) {
    let page = scene.page;
    for (count, (index, setting)) in each_picture(scene, settings).into_iter().enumerate() {
        let item = &mut scene.items[index];
        if count < MOST_SEARCHED && !matches!(page.unit, Unit::Dots { .. }) {
            scene.codes.extend(clean_keeping_codes(item, page, setting, keeps_greys));
        } else if !keeps_greys {
            clean_one(item, page, setting);
        }
        let Form::Picture(picture) = &item.form else { continue };
        match ink_box(picture).map(|ink| picture.transform.transform_rect_bbox(ink.exact()).intersect(item.bounds)) {
            Some(bounds) if bounds.area() > 0.0 => item.bounds = bounds,
            _ => (item.apart, item.bounds) = (Ink::None, item.bounds.with_size(kurbo::Size::ZERO)),
        }
    }
}

/// Cleans a picture and returns its codes. If cleaning would leave a code unreadable, the picture keeps its greys.
fn clean_keeping_codes(item: &mut Item, page: Page, setting: Option<&Setting>, keeps_greys: bool) -> Vec<Code> {
    let search = |item: &Item| item.as_picture().map_or(Vec::new(), |picture| codes::search(&picture.greys));
    let is_masked = item.as_picture().is_some_and(|picture| matches!(picture.cover, Cover::Mask(_)));
    let mut found = if is_masked { Vec::new() } else { search(item) };
    if !keeps_greys {
        let original = (!found.is_empty()).then(|| item.clone());
        clean_one(item, page, setting);
        let after = if is_masked || original.is_some() { search(item) } else { Vec::new() };
        match original.filter(|_| found.iter().any(|code| after.iter().all(|kept| kept.symbol != code.symbol))) {
            Some(original) => *item = original,
            None => found = after,
        }
    }
    let Some(picture) = item.as_picture() else { return Vec::new() };
    let mut codes = Vec::new();
    for Found { rect, axis, symbol } in found {
        // A bar code in a picture that lies turned is only known to be there.
        if axis.is_some() && !is_upright(picture.transform) {
            continue;
        }
        let pixel = if axis == Some(Axis::Down) { picture.pixel_size().height } else { picture.pixel_size().width };
        let module = find::measure_code(&picture.greys, rect, axis).module * pixel;
        let bounds = picture.transform.transform_rect_bbox(rect.exact());
        if item.bounds.inset(module).contains_rect(bounds) {
            codes.push(Code { symbol: Some(symbol), ..Code::new(bounds, axis, module) });
        }
    }
    codes
}

/// The index of each picture that is not a shading, with its setting if the page is a drawing.
fn each_picture<'a>(scene: &Scene, settings: &'a [Setting]) -> Vec<(usize, Option<&'a Setting>)> {
    if scene.page.unit != Unit::Points {
        return vec![(0, None)];
    }
    let mut pictures = Vec::new();
    for setting in settings {
        if scene.items[setting.picture].as_picture().is_some_and(|picture| picture.tones != Tones::Shading) {
            pictures.push((setting.picture, Some(setting)));
        }
    }
    pictures
}

/// Cleans a picture's pixels, and says in its `tones` what they have turned out to be.
fn clean_one(item: &mut Item, page: Page, setting: Option<&Setting>) {
    let Form::Picture(picture) = &mut item.form else { return };
    let Some(setting) = setting else {
        if is_photo(&apply_tone(picture, page, Fills::Keep), &picture.greys) && page.unit == Unit::Pixels {
            picture.tones = Tones::Photo;
        }
        return;
    };
    let is_dark_ground = setting.ground < WHITE / 2;
    let original = (is_dark_ground && matches!(picture.cover, Cover::Mask(_))).then(|| picture.clone());
    let opacity = if item.whole == Ink::Light { u8::MAX } else { item.colour.opacity };
    if matches!(picture.cover, Cover::Mask(_)) || opacity < u8::MAX {
        make_ink(picture, if is_dark_ground { setting.ground } else { WHITE }, opacity);
        item.colour.opacity = u8::MAX;
    }
    let has_cells = make_square(picture);
    let gradient = (setting.text.is_empty() && is_pale_gradient(&picture.greys)).then(|| picture.greys.clone());
    let mut is_photo = is_photo(&apply_tone(picture, page, Fills::Keep), &picture.greys);
    // Cleaning has taken the whole gradient for a backdrop, but nothing stands on it.
    if let Some(gradient) = gradient.filter(|_| ink_box(picture).is_none()) {
        (picture.greys, is_photo) = (gradient, true);
    }
    if is_photo {
        if let Some(original) = original {
            (*picture, item.colour.opacity) = (original, opacity);
        }
        picture.tones = Tones::Photo;
        if setting.bears_most_text && item.whole != Ink::Light {
            // The photo is the page's backdrop.
            return (item.whole, item.apart) = (Ink::None, Ink::None);
        }
    } else if is_black_and_white(&picture.greys) {
        picture.tones = if has_cells { Tones::Cells } else { Tones::TwoLevel };
    }
    if setting.is_on_black && matches!(picture.cover, Cover::Ink) && item.whole != Ink::Light {
        item.whole = Ink::White;
    }
    let (to_pixels, all) = (picture.transform.inverse(), Rect::of_size(picture.greys.dimensions()));
    for text in setting.text.iter().filter(|_| item.whole != Ink::Light) {
        fill(&mut picture.greys, Rect::nearest(to_pixels.transform_rect_bbox(text.inset(HALO))).within(all));
    }
}

/// Whether a picture has nothing dark in it, and yet is more than one tint.
fn is_pale_gradient(pixels: &GrayImage) -> bool {
    /// Levels: more than the ripples of a JPEG.
    const LEAST_RANGE: u8 = 36;
    let (darkest, lightest) = range(pixels);
    darkest > WHITE / 2 && lightest.saturating_sub(darkest) >= LEAST_RANGE
}

/// The darkest grey and the lightest.
fn range(pixels: &GrayImage) -> (u8, u8) {
    pixels.iter().fold((WHITE, 0), |(darkest, lightest), &grey| (darkest.min(grey), lightest.max(grey)))
}

/// Makes a box white.
fn fill(pixels: &mut GrayImage, rect: Rect) {
    let width = pixels.width() as usize;
    pixels
        .chunks_mut(width)
        .take(rect.y.end as usize)
        .skip(rect.y.start as usize)
        .for_each(|row| row[rect.x.indices()].fill(WHITE));
}

/// Cleans a picture's pixels at the scale that its page gives them. Returns where the picture's photos are.
fn apply_tone(picture: &mut Picture, page: Page, fills: Fills) -> Vec<Rect> {
    let (source, pixels_per_inch) = match page.unit {
        Unit::Points => (Source::Picture, Some(72.0 / picture.pixel_size().min_side())),
        Unit::Pixels => (Source::Picture, None),
        Unit::Dots { dpi } => (Source::Raster, Some(dpi as f64)),
    };
    /// No file's word is taken for a finer or a coarser pixel, as the cleaning works in lengths of its own.
    const PIXELS_PER_INCH: (f64, f64) = (30.0, 4800.0);
    let scale = Scale {
        pixels_per_inch: pixels_per_inch.map(|it| it.clamp(PIXELS_PER_INCH.0, PIXELS_PER_INCH.1)),
        page: (page.unit == Unit::Points).then(|| page.size / picture.pixel_size().min_side()),
    };
    tone::clean(&mut picture.greys, source, scale, fills)
}

fn is_photo(photos: &[Rect], picture: &GrayImage) -> bool {
    photos.iter().any(|photo| photo.area() as f64 >= PHOTO_SHARE * picture.len() as f64)
}

/// Turns a picture that its ground shows through into ink: each pixel is as dark as it differs from that ground.
fn make_ink(picture: &mut Picture, ground: u8, opacity: u8) {
    let mask = std::mem::replace(&mut picture.cover, Cover::Ink);
    let span = u32::from(ground.max(WHITE - ground));
    for (index, grey) in picture.greys.iter_mut().enumerate() {
        let cover = if let Cover::Mask(mask) = &mask { mix(0, mask.as_raw()[index], opacity) } else { opacity };
        *grey = WHITE - (u32::from(mix(ground, *grey, cover).abs_diff(ground)) * 255 / span) as u8;
    }
}

/// Repeats pixels until they are about square, and if they are black and white until they are fine. Nothing is lost.
/// Returns whether they were repeated both ways.
fn make_square(picture: &mut Picture) -> bool {
    let (pixel, (width, height)) = (picture.pixel_size(), picture.greys.dimensions());
    let (darkest, lightest) = range(&picture.greys);
    let is_coarse =
        pixel.min_side() > COARSEST_PIXEL && picture.greys.iter().all(|&grey| grey == darkest || grey == lightest);
    let side = if is_coarse { pixel.min_side() / (pixel.min_side() / COARSEST_PIXEL).ceil() } else { pixel.min_side() };
    let [across, down] = [pixel.width, pixel.height].map(|length| (length / side).round().max(1.0));
    let repeats = across * down > 1.0 && across * down * picture.greys.len() as f64 <= REPEATED_PIXELS;
    if repeats {
        let (across, down, greys) = (across as u32, down as u32, &picture.greys);
        picture.greys.0 = GrayImage::from_fn(width * across, height * down, |x, y| greys[(x / across, y / down)]);
        picture.transform = picture.transform.pre_scale_non_uniform(1.0 / f64::from(across), 1.0 / f64::from(down));
    }
    repeats && across.min(down) > 1.0
}

/// The box around a picture's ink, in its pixels.
fn ink_box(picture: &Picture) -> Option<Rect> {
    if matches!(picture.cover, Cover::Mask(_)) {
        return Some(Rect::of_size(picture.greys.dimensions()));
    }
    let mut found: Option<Rect> = None;
    for (y, row) in (0..).zip(picture.greys.chunks(picture.greys.width() as usize)) {
        if row.iter().fold(WHITE, |darkest, &pixel| darkest.min(pixel)) <= PALEST_INK {
            let left = row.iter().position(|&pixel| pixel <= PALEST_INK).unwrap_or(0);
            let right = row.iter().rposition(|&pixel| pixel <= PALEST_INK).unwrap_or(0) + 1;
            let ink = Rect { x: Span::new(left as i32, right as i32), y: Span::new(y, y + 1) };
            found = Some(found.map_or(ink, |found| found.union(ink)));
        }
    }
    found
}

/// Adds the print that is in each picture, unless it is a photo or a logo.
pub fn read(scene: &mut Scene, settings: &[Setting]) {
    let page = scene.page;
    for (index, setting) in each_picture(scene, settings) {
        let (item, is_page) = (&scene.items[index], setting.is_none());
        let Some(picture) = item.as_picture().filter(|_| item.apart == Ink::Own) else { continue };
        let [a, b, c, d, ..] = picture.transform.as_coeffs();
        if picture.tones == Tones::Photo || b.abs() > SKEW * a || c.abs() > SKEW * d {
            continue;
        }

        // Work on an upright copy of just what shows, as the picture itself prints if the page keeps its layout.
        let (mut cleared, all, shown) = (picture.clone(), picture.bounds(), item.bounds);
        if !is_upright(cleared.transform) {
            cleared.transform = Picture::filling(&cleared.greys, cleared.bounds());
        }
        if matches!(cleared.cover, Cover::Mask(_)) {
            make_ink(&mut cleared, WHITE, u8::MAX);
        }
        if item.clip.is_some() || !scene.area().contains_rect(cleared.bounds()) {
            let bounds = between_lines(&cleared, item.bounds, page);
            crop(&mut cleared, bounds);
        }

        // Take away its fills, but leave the pixels of the codes that have been read as they are.
        let mut known = Vec::new();
        for code in scene.codes.iter().filter(|code| code.symbol.is_some()) {
            let in_pixels = Rect::nearest(cleared.transform.inverse().transform_rect_bbox(code.bounds));
            if Rect::of_size(cleared.greys.dimensions()).holds(in_pixels) {
                known.push((in_pixels, code.axis));
            }
        }
        let kept: Vec<GrayImage> = known.iter().map(|&(code, _)| tone::copy(&cleared.greys, code)).collect();
        let mut photos = apply_tone(&mut cleared, page, Fills::Clear);
        for ((code, _), pixels) in known.iter().zip(kept) {
            imageops::replace(&mut cleared.greys.0, &pixels, code.x.start.into(), code.y.start.into());
            photos.retain(|photo| !code.grown(code.width() / 4).holds(*photo));
        }

        let Some(content) = Content::of(&cleared.greys, &photos, &known) else {
            scene.print.is_too_busy |= is_page;
            scene.print.busy_capital = capital_near_top(&cleared).or(scene.print.busy_capital);
            continue;
        };
        if page.unit == Unit::Pixels {
            scene.print.is_disorderly = content.order != Order::Lines;
            let is_smooth_thumbnail = cleared.greys.width() < WIDEST_THUMBNAIL && cleared.tones != Tones::TwoLevel;
            if content.order == Order::Blurred && content.capital.is_some() && is_smooth_thumbnail {
                warn!("page {} has print of too few pixels to be read for sure: use a larger image", page.number);
            }
        } else if content.order != Order::Lines {
            // The picture stays one piece. If it is the page, it is shrunk whole and its print measured for a warning.
            if is_page || shown.area() > EMBLEM_SHARE * page.size.area() && print::is_main(scene, &content) {
                scene.print.is_too_busy = true;
                scene.print.busy_capital = content.capital.map(|capital| capital * cleared.pixel_size().height);
            }
            continue;
        }

        // A picture that is none of these is a logo, whose parts belong together.
        let has_code = content.items.iter().any(|item| matches!(item.kind, Kind::Code(_)));
        let bears_text = setting.is_some_and(|setting| !setting.text.is_empty());
        let is_sequel = page.number > 1 && all.y0 < 0.0 && content.capital.is_some();
        let is_print = print::letters(&content) >= FEWEST_LETTERS && !is_emblem(shown, page);
        if is_page || is_sequel || has_code || bears_text || is_print {
            scene.items[index].apart = Ink::None;
            print::add(scene, content, &cleared.greys, cleared.transform);
        }
    }
}

/// Whether a picture on a drawing is a logo or a stamp by its size, whatever is written on it.
fn is_emblem(ink: kurbo::Rect, page: Page) -> bool {
    ink.size().max_side() <= LONGEST_EMBLEM.0 && ink.area() <= EMBLEM_SHARE * page.size.area()
}

/// The height of the capitals in the top square of an upright picture, on the page.
fn capital_near_top(picture: &Picture) -> Option<f64> {
    let (width, height) = picture.greys.dimensions();
    let top = imageops::crop_imm(&picture.greys.0, 0, 0, width, width.min(height / 4).max(1)).to_image();
    let content = Content::of(&top, &[], &[]).filter(|content| print::letters(content) >= FEWEST_LETTERS)?;
    Some(content.capital? * picture.pixel_size().height)
}

/// What shows of an upright picture, with its top and bottom moved down to the emptiest row near them.
///
/// Some programs make pages by showing each a window on one tall picture, with no regard for its lines. Both pages move
/// their common edge alike, so the line that it cut is whole on the first.
fn between_lines(picture: &Picture, shown: kurbo::Rect, page: Page) -> kurbo::Rect {
    let (all, pixel) = (picture.bounds(), picture.pixel_size().height);
    let moved = |y: f64| {
        let rows = picture.greys.chunks(picture.greys.width() as usize).skip(((y - all.y0) / pixel).round() as usize);
        let ink =
            rows.take((TALLEST_LINE / pixel) as usize).map(|row| row.iter().filter(|&&grey| grey < WHITE / 2).count());
        y + pixel * ink.enumerate().min_by_key(|&(_, ink)| ink).map_or(0.0, |(row, _)| row as f64)
    };
    if page.unit != Unit::Points || shown.height() < page.size.height / 2.0 && page.number == 1 {
        return shown;
    }
    let is_cut_above = page.number > 1 && all.y0 < 0.0 && shown.y0 < page.size.height / 4.0;
    let y0 = if is_cut_above { moved(shown.y0) } else { shown.y0 };
    kurbo::Rect { y0, y1: if all.y1 > page.size.height { moved(shown.y1) } else { shown.y1 }, ..shown }
}

/// Keeps the pixels of an upright picture that lie in `bounds`.
fn crop(picture: &mut Picture, bounds: kurbo::Rect) {
    let all = Rect::of_size(picture.greys.dimensions());
    let kept = Rect::nearest(picture.transform.inverse().transform_rect_bbox(bounds)).within(all);
    if kept.width() > 0 && kept.height() > 0 {
        picture.greys.0 = tone::copy(&picture.greys, kept);
        picture.transform *= Affine::translate((f64::from(kept.x.start), f64::from(kept.y.start)));
    }
}

/// Spreads the ink in the boxes of a scan's `phrases` right and down, before the scan is drawn at `scale` dots to a
/// pixel.
pub fn thicken(picture: &mut GrayImage, phrases: impl Iterator<Item = Rect>, scale: f64) {
    /// The dots that its strokes gain. Worn ones would fall under half cover, and break up.
    const STROKE_GAIN: f64 = 0.3;
    let width = picture.width() as usize;
    let greys: &mut [u8] = picture;
    for rect in phrases {
        for _ in 0..(STROKE_GAIN / scale).round() as usize {
            for y in rect.y.indices().skip(1).rev() {
                for at in rect.x.indices().skip(1).rev().map(|x| y * width + x) {
                    greys[at] = greys[at].min(greys[at - 1]).min(greys[at - width]);
                }
            }
        }
    }
}
