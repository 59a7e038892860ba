//! Takes a page's greys, and makes them black ink on white paper, but for its pictures. Thermal paper has no greys, so
//! tints and coloured text would otherwise print as a mesh of dots that is hard to read.
//!
//! Pictures are found by their `shading` and set aside, and one that is a `scan` of print is redrawn. The rest is cut
//! into flat `regions`, whose `roles` say which are `grounds`. Those are taken away, and what stood on them is `ink`.

mod grounds;
mod ink;
mod levels;
mod outline;
mod regions;
mod roles;
mod scan;
mod shading;

use image::{GrayImage, imageops};
use kurbo::Size;

use crate::{
    page::{WHITE, halftone::is_black_and_white},
    rect::Rect,
};
use grounds::Grounds;
use regions::Regions;
use roles::Role;

const MILLIMETRES_PER_INCH: f64 = 25.4;
/// An image's shorter side is taken for a sheet's width in millimetres, within these pixels to the millimetre.
const SHEET_WIDTH: f64 = 200.0;
const IMAGE_RESOLUTIONS: (f64, f64) = (5.0, 12.0);
/// Millimetres: thicker than a rule or a stroke of body text, thinner than the margin that a fill leaves its text.
const THINNEST_REGION: f64 = 0.6;
/// An image whose pictures cover this share of it is one picture.
const WHOLE_PICTURE: f64 = 0.7;
/// A page with less than this share of black is not a dark page.
const LEAST_DARK_PAGE: f64 = 0.6;

/// What made a page's pixels.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    /// Tillroll's own painter, from outlines.
    Drawing,
    /// Anything from a camera to a logo's designer.
    Picture,
    /// Another program, for a printer.
    Raster,
}

/// What becomes of a fill that has text on it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fills {
    /// The page keeps its layout, so light text may stay on a black bar.
    Keep,
    /// Words will be moved, so every one of them must be black on white.
    Clear,
}

/// What a file says of its pixels' size.
#[derive(Clone, Copy, Default)]
pub struct Scale {
    pub pixels_per_inch: Option<f64>,
    /// If they are a picture on a page, that page's size in pixels.
    pub page: Option<Size>,
}

/// How fine a page's detail is, in size and in tone.
#[derive(Clone, Copy)]
struct Grain {
    /// Pixels to a millimetre.
    per_millimetre: f64,
    /// Whether Tillroll's own painter made the page.
    is_drawn: bool,
    /// Whether compression or a scanner has put ripples in the page.
    is_noisy: bool,
    /// The most levels between neighbouring pixels of one region.
    step: u8,
    /// The fewest levels between ink and its ground.
    faintest: u8,
}

/// Cleans a page, or a slab of a long one. Returns where its pictures are, which keep their tones.
pub fn clean(page: &mut GrayImage, source: Source, scale: Scale, fills: Fills) -> Vec<Rect> {
    if page.is_empty() || fills == Fills::Keep && needs_nothing(page, source) {
        return Vec::new();
    }
    let assumed =
        (f64::from(page.width().min(page.height())) / SHEET_WIDTH).clamp(IMAGE_RESOLUTIONS.0, IMAGE_RESOLUTIONS.1);
    let per_millimetre = scale.pixels_per_inch.map_or(assumed, |pixels| pixels / MILLIMETRES_PER_INCH);

    // Look for photos. An image that is nearly all photo stays as it is, unless it is a photo of print.
    let is_photo = source == Source::Picture && shading::is_all_shaded(page);
    let mut pictures = if is_photo { Vec::new() } else { shading::find(page, per_millimetre) };
    let covered: f64 = pictures.iter().map(|area| f64::from(area.width()) * f64::from(area.height())).sum();
    if is_photo || source == Source::Picture && covered >= page.len() as f64 * WHOLE_PICTURE {
        let Some(print) = as_print(page, fills) else {
            return vec![Rect::of_size(page.dimensions())];
        };
        *page = print;
        return Vec::new();
    }
    // A blurred code is all shading, but for the margin that shows it to have two tones.
    if source == Source::Picture
        && covered >= page.len() as f64 * WHOLE_PICTURE / 2.0
        && let Some(print) = levels::as_print(page)
    {
        *page = print;
        return Vec::new();
    }

    // Set the shaded areas aside, redrawn if they are scans, so that the cleaning does not touch them.
    let mut set_aside = Vec::new();
    pictures.retain(|&area| {
        let picture = take_out(page, area);
        let print = if shading::has_paper(&picture) { None } else { as_print(&picture, fills) };
        let is_picture = print.is_none();
        set_aside.push((area, print.unwrap_or(picture)));
        is_picture
    });

    if source == Source::Raster && fills == Fills::Clear {
        ink::drop_lone_dots(page);
    }
    // Take away the grounds, and blacken what stood on them. On a bar, black and white then change places.
    let grain = Grain::of(page, source, per_millimetre);
    let regions = Regions::find(page, grain);
    let sheet = scale.page.unwrap_or(Size::new(page.width().into(), page.height().into()));
    let roles = roles::decide(page, sheet, &regions, grain, fills);
    let mut shapes = Vec::new();
    for (region, _) in regions.all.iter().zip(&roles.of).filter(|(_, role)| **role == Role::Shape) {
        shading::add_merging(&mut shapes, region.bounds);
    }
    set_aside.splice(..0, shapes.iter().map(|&area| (area, copy(page, area))));
    let bars = Grounds { regions: &regions, roles: &roles, grain }.remove(page);
    ink::blacken(page, grain);
    let pixels: &mut [u8] = page;
    bars.into_iter().for_each(|bar| pixels[bar].iter_mut().for_each(|pixel| *pixel = WHITE - *pixel));

    for (area, picture) in set_aside {
        imageops::replace(page, &picture, area.x.start.into(), area.y.start.into());
    }
    shapes.into_iter().for_each(|area| shading::add_merging(&mut pictures, area));
    pictures
}

/// A shaded area as black on white, unless it is a picture. Dithering has two tones, but only up close.
fn as_print(area: &GrayImage, fills: Fills) -> Option<GrayImage> {
    // A page is cleared only after its codes have been found, and they must stay where they are.
    let as_print = if fills == Fills::Keep { scan::as_print } else { scan::as_print_in_place };
    if is_black_and_white(area) { None } else { as_print(area).or_else(|| levels::as_print(area)) }
}

/// Whether a page is black and white already, and either an image or too light to be a dark page.
fn needs_nothing(page: &GrayImage, source: Source) -> bool {
    let width = page.width() as usize;
    let is_dark = |row: &[u8]| {
        let white = row.iter().map(|&pixel| u32::from(pixel & 1)).sum::<u32>();
        f64::from(white) < width as f64 * (1.0 - LEAST_DARK_PAGE)
    };
    page.chunks(width).all(is_black_and_white)
        && (source == Source::Picture || !page.chunks(width).step_by(16).any(is_dark))
}

/// A new image of the pixels in `area`.
pub fn copy(page: &GrayImage, area: Rect) -> GrayImage {
    imageops::crop_imm(page, area.x.start as u32, area.y.start as u32, area.width() as u32, area.height() as u32)
        .to_image()
}

/// Returns an area's pixels, and leaves the ground around it in their place.
fn take_out(page: &mut GrayImage, area: Rect) -> GrayImage {
    let (picture, ground) = (copy(page, area), shading::tone_around(page, area).unwrap_or(WHITE));
    let width = page.width() as usize;
    for row in page.chunks_mut(width).take(area.y.end as usize).skip(area.y.start as usize) {
        row[area.x.start as usize..area.x.end as usize].fill(ground);
    }
    picture
}

impl Grain {
    fn of(page: &GrayImage, source: Source, per_millimetre: f64) -> Grain {
        /// Every so many rows are looked at. It shares no factor with the side of a JPEG's blocks.
        const ROW_STEP: usize = 7;
        /// Levels: a smaller peak or dip is a ripple, and a larger step is an edge.
        const RIPPLE: u8 = 12;
        /// A noisy page has a ripple for every so many edges.
        const EDGES_A_RIPPLE: u32 = 4;
        let (mut ripples, mut edges, mut row) = (0u64, 0u64, Vec::new());
        for pixels in page.chunks(page.width() as usize).step_by(ROW_STEP) {
            // A picture on a page is drawn with each of its pixels repeated.
            pixels.clone_into(&mut row);
            row.dedup();
            if row.len() <= 2 {
                continue;
            }
            let (mut row_ripples, mut row_edges) = (0u32, 0u32);
            for ((&left, &pixel), &right) in row.iter().zip(&row[1..]).zip(&row[2..]) {
                let stands_out = (pixel > left.max(right)) | (pixel < left.min(right));
                row_ripples += u32::from(stands_out & (pixel.abs_diff(left).max(pixel.abs_diff(right)) <= RIPPLE));
                row_edges += u32::from(pixel.abs_diff(left) > RIPPLE);
            }
            (ripples, edges) = (ripples + u64::from(row_ripples), edges + u64::from(row_edges));
        }
        let is_noisy = ripples * u64::from(EDGES_A_RIPPLE) > edges;
        // Rules in #eee are 17 levels off white. The ripples of a JPEG at quality 60 reach about 35.
        let (step, faintest) = if is_noisy { (8, 36) } else { (3, 16) };
        Grain { per_millimetre, is_drawn: source == Source::Drawing, is_noisy, step, faintest }
    }

    /// Whether neighbouring pixels are of one region. Among pale tones that takes in the steep side of a shadow.
    fn joins(self, one: u8, other: u8) -> bool {
        const PALE: u8 = 176;
        const SHADOW_STEP: u8 = 12;
        one.abs_diff(other) <= if one.min(other) >= PALE { SHADOW_STEP } else { self.step }
    }

    /// The least width and height of a flat region, in pixels.
    fn thinnest_region(self) -> usize {
        ((THINNEST_REGION * self.per_millimetre).round() as usize).max(3)
    }
}

#[cfg(test)]
mod tests;
