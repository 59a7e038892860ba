//! Takes a picture of print on an uneven ground, such as a photographed receipt, and redraws it straight and black on
//! white. The "depth" of a pixel is how much darker it is than the bare paper there would be.
//!
//! Print is told from other pictures by its letters: many `components` in rows, on one `sheet` in gentle `light`.

mod askew;
mod components;
mod islands;
mod light;
mod sheet;

use image::{GrayImage, imageops};

use crate::{codes, page::WHITE, rect::Rect, trace::find::Bearing};
use components::Components;
use sheet::{Extent, Sheet};

/// A picture is studied at about this many pixels, or fewer than four times as many.
const STUDIED_PIXELS: f64 = 700_000.0;
/// Pixels: a picture with a shorter side holds no line of print.
const SHORTEST_SIDE: u32 = 24;
/// Half the thickest stroke, as a share of the picture's shorter side and at least in pixels.
const STROKE_SHARE: f64 = 1.0 / 60.0;
const LEAST_STROKE: usize = 6;
/// Half the thickest stroke of a letter, in its heights.
const LETTER_STROKE: f64 = 0.35;
/// The depths of a shadow, as shares of the letters'. Dense print blurs to less, and a solid logo has more.
const SHADOW_DEPTHS: (f64, f64) = (0.35, 0.8);
/// Pixels around one in which to look for the depth of its stroke.
const REACH: usize = 2;
/// The least depth of ink, out of 255. Faded thermal print has about twice this.
const FAINTEST: u8 = 30;
/// The least share of letters among the components. Leaves, gravel and crowds fall into rows by chance far less often.
const LETTER_SHARE: f64 = 0.45;
/// The least share of letters that have paper above and below, where a texture has more of itself.
const PAPER_SHARE: f64 = 0.6;
/// Less will do if they plainly run in lines, as a till sets those so close that they blur together.
const CLOSE_PAPER_SHARE: f64 = 0.35;
/// The least share of a banner's ink that is in letters.
const INK_SHARE: f64 = 0.5;
/// The fewest letters on a sheet that is all the picture, as a banner is, and the share of it that counts as all.
const BANNER: (usize, f64) = (4, 0.9);
/// The fewest letters on a sheet among other things, and its least share of the picture. A shop sign has less.
const RECEIPT: (usize, f64) = (24, 0.08);
/// Such a sheet's text spans this share of it. A caption across a sky does not.
const TEXT_SHARE: f64 = 0.15;
/// Its picture is this many letters long at least. Coins or cakes in rows are larger.
const LINES: f64 = 16.0;
/// Pixels: the thin strokes of a lower letter are under a pixel wide, and blur to far less than its stems' depth.
const BLURRED_LETTER: f64 = 16.0;
/// Degrees: a smaller tilt moves the end of a line by less than its rule is thick.
const LEAST_TILT: f64 = 0.15;

/// The picture as black print on white, if print is what it shows.
pub fn as_print(picture: &GrayImage) -> Option<GrayImage> {
    let (level, askew) = study(picture);
    if let Some((bearing, factor)) = askew {
        let print = askew::as_print(picture, bearing, factor, |turned| {
            let study = study(turned).0?;
            Some(study.redraw(turned, study.sheet.tilt))
        });
        if print.is_some() {
            return print;
        }
    }
    level.map(|study| study.redraw(picture, study.sheet.tilt))
}

/// As [`as_print`], but the picture is not straightened, so everything in it stays where it is.
pub fn as_print_in_place(picture: &GrayImage) -> Option<GrayImage> {
    Some(study(picture).0?.redraw(picture, 0.0))
}

/// The print that stands in level rows. Also the way that print runs if it is far from level, and the factor that the
/// picture was reduced by to see that.
fn study(picture: &GrayImage) -> (Option<Study>, Option<(Bearing, u32)>) {
    let (shorter, mut askew) = (picture.width().min(picture.height()), None);
    if shorter < SHORTEST_SIDE {
        return (None, None);
    }
    let factor = ((picture.len() as f64 / STUDIED_PIXELS).sqrt() as u32).clamp(1, shorter / SHORTEST_SIDE);
    // Close up, the letters of a worn head fall apart into dots.
    for factor in [factor, 2 * factor].into_iter().filter(|factor| shorter / factor >= SHORTEST_SIDE) {
        let mut small = light::reduced(picture, factor);
        let dark = Study::of(&small, factor, false, |components| {
            if askew.is_none() {
                askew = askew::bearing(components).map(|bearing| (bearing, factor));
            }
        });
        imageops::invert(&mut small);
        let light = Study::of(&small, factor, true, |_| ());
        // The gaps between letters look like letters of the other kind, but fewer.
        if let Some(study) = dark.into_iter().chain(light).max_by_key(Study::weight) {
            return (Some(study), askew);
        }
    }
    (None, askew)
}

/// What has been found in a reduced copy of a picture that shows print.
struct Study {
    /// The picture's pixels along the side of one of the study's.
    factor: u32,
    is_light_on_dark: bool,
    /// The paper as it would be with no ink, and the depth of each pixel below that.
    bare: GrayImage,
    depths: GrayImage,
    /// The depth of the deepest ink near each pixel.
    deepest: GrayImage,
    /// The light on each pixel of what is too broad to be a stroke, and 0 elsewhere.
    islands: GrayImage,
    components: Components,
    /// For each component that is a crease, its depth.
    creases: Vec<Option<u8>>,
    sheet: Sheet,
}

impl Study {
    /// Studies a picture that has been reduced by `factor`, and returns `None` unless it shows print. `look` is shown
    /// the components either way.
    fn of(small: &GrayImage, factor: u32, is_light_on_dark: bool, look: impl FnOnce(&Components)) -> Option<Study> {
        let stroke = (f64::from(small.width().min(small.height())) * STROKE_SHARE) as usize;
        let bare = light::bare(small, stroke.max(LEAST_STROKE));
        let depths = light::depths(small, &bare);
        let deepest = light::spread(&depths, REACH, u8::max);
        let mut components = Components::find(&depths, &deepest, FAINTEST);
        look(&components);
        let sheet = Sheet::find(&mut components, &bare)?;
        let islands = islands::light(&sheet, &bare);
        let mut study =
            Study { factor, is_light_on_dark, bare, depths, deepest, islands, components, creases: Vec::new(), sheet };
        if !study.is_print() || is_light_on_dark && !study.has_ink_standing_out(small) {
            return None;
        }
        study.allow_for_creases(small);
        Some(study)
    }

    /// Now that the letters are known, what is thicker and paler than their strokes is a shadow.
    fn allow_for_creases(&mut self, small: &GrayImage) {
        let close = light::bare(small, (self.sheet.height * LETTER_STROKE).ceil() as usize);
        let depth = |share: f64| (f64::from(self.sheet.depth) * share) as u8;
        let (shadows, wide) = (depth(SHADOW_DEPTHS.0)..depth(SHADOW_DEPTHS.1), self.bare.clone());
        for ((wide, &close), deepest) in self.bare.iter_mut().zip(close.iter()).zip(self.deepest.iter_mut()) {
            let shadow = light::depth(close, *wide);
            if shadows.contains(&shadow) {
                (*wide, *deepest) = (close, deepest.saturating_sub(shadow).max(depth(SHADOW_DEPTHS.1)));
            }
        }
        // The letters that a crease runs through are one component with it, but are deeper. So it is their ground.
        self.creases = self.sheet.creases(&self.components, &self.depths, depth(SHADOW_DEPTHS.1));
        for (pixels, component) in &self.components.runs {
            let Some(crease) = self.creases[*component] else { continue };
            for at in pixels.clone() {
                let [ground, ink] = [crease, self.sheet.depth].map(|depth| light::grey(depth, wide.as_raw()[at]));
                ((*self.bare)[at], (*self.deepest)[at]) = (ground, light::depth(ink, ground));
            }
        }
    }

    /// Whether the letters are many and clear enough for the picture to be a banner or a receipt.
    fn is_print(&self) -> bool {
        let Study { components, sheet, bare, depths, .. } = self;
        let (letters, share, (width, height)) = (components.letters().count(), sheet.share(), sheet.text.size());
        let is_banner = letters >= BANNER.0 && share >= BANNER.1 && sheet.share_of_ink(components) >= INK_SHARE;
        let is_filled = width * height >= bare.len() as f64 * share * TEXT_SHARE;
        let is_small = sheet.height * LINES <= f64::from(bare.width().max(bare.height()));
        let is_receipt = letters >= RECEIPT.0 && share >= RECEIPT.1 && is_filled && is_small;
        let is_lettered = (is_banner || is_receipt) && sheet.share_of_letters(components) >= LETTER_SHARE;
        if !is_lettered {
            return false;
        }
        let is_in_lines = Bearing::of(components.letters().map(|letter| letter.bounds)).is_some();
        sheet.share_on_paper(components, depths) >= if is_in_lines { CLOSE_PAPER_SHARE } else { PAPER_SHARE }
    }

    /// Whether, around the letters, the ink is further from the usual tone than anything is the other way. The gaps
    /// between dark letters can pass for light ones, but not for this.
    fn has_ink_standing_out(&self, small: &GrayImage) -> bool {
        let all = Rect::of_size(small.dimensions());
        let mut standing_out = 0;
        for letter in self.components.letters() {
            let Rect { x, y } = letter.bounds.grown(letter.bounds.height()).within(all);
            let mut tones: Vec<u8> =
                y.indices().flat_map(|y| x.indices().map(move |x| small[(x as u32, y as u32)][0])).collect();
            tones.sort_unstable();
            let (darkest, usual, lightest) = (tones[0], tones[tones.len() / 2], tones[tones.len() - 1]);
            standing_out += usize::from(usual - darkest > lightest - usual);
        }
        2 * standing_out > self.components.letters().count()
    }

    /// How much print was found, to choose between dark letters and light ones.
    fn weight(&self) -> usize {
        self.components.letters().map(|component| usize::from(component.depth)).sum()
    }

    /// The print of the full `picture` as black on white, turned back by `tilt` in radians.
    fn redraw(&self, picture: &GrayImage, tilt: f64) -> GrayImage {
        // Find which of the study's pixels are print: the printed components, and the letters within creases.
        let printed = self.sheet.printed(&self.components);
        let mut inked = GrayImage::new(self.bare.width(), self.bare.height());
        for (pixels, _) in self.components.runs.iter().filter(|(_, component)| printed[*component]) {
            (*inked)[pixels.clone()].fill(1);
        }
        let width = self.bare.width() as usize;
        for (pixels, component) in &self.components.runs {
            let Some(ink) = self.creases[*component].map(|crease| crease.midpoint(self.sheet.depth)) else { continue };
            for at in pixels.clone() {
                let is_ink =
                    self.depths.as_raw()[at] > ink && self.sheet.is_around((at % width) as i32, (at / width) as i32);
                (*inked)[at] = u8::from(is_ink);
            }
        }
        // The fine bars of a code blur paler than any letter.
        for (bars, axis) in codes::stripes(picture) {
            let code = Rect::nearest(bars.exact().scale_from_origin(1.0 / f64::from(self.factor)));
            for (pixels, component) in &self.components.runs {
                let bounds = self.components.all[*component].bounds;
                if bounds.meets(code) && bounds.along(axis).height() > bounds.along(axis).width() {
                    (*inked)[pixels.clone()].fill(1);
                }
            }
        }
        // With room for the smoothed edges.
        let inked = light::spread(&inked, 1, u8::max);

        // Draw those parts from the full picture, each pixel as dark as its share of its stroke's depth.
        let place = self.straightening(&printed, tilt);
        let factor = self.factor as f32;
        let sharp = (self.sheet.height * f64::from(factor) < BLURRED_LETTER).then(|| sharpened(picture));
        let picture = sharp.as_ref().unwrap_or(picture);
        GrayImage::from_fn(picture.width(), picture.height(), |x, y| {
            let (x, y) = place(x as f32 + 0.5, y as f32 + 0.5);
            let studied = ((x / factor) as u32, (y / factor) as u32);
            let [is_inked, island] =
                [&inked, &self.islands].map(|it| it.get_pixel_checked(studied.0, studied.1).map_or(0, |it| it[0]));
            if x < 0.0 || y < 0.0 || is_inked == 0 && island == 0 {
                return [WHITE].into();
            }
            let (x, y) = (
                (x - 0.5).clamp(0.0, (picture.width() - 1) as f32),
                (y - 0.5).clamp(0.0, (picture.height() - 1) as f32),
            );
            let grey = imageops::interpolate_bilinear(picture, x, y).map_or(WHITE, |pixel| pixel[0]);
            let grey = if self.is_light_on_dark { WHITE - grey } else { grey };
            let (light, deepest) =
                if island > 0 { (island, self.sheet.depth) } else { (self.bare[studied][0], self.deepest[studied][0]) };
            let cover = f32::from(light::depth(grey, light)) / f32::from(deepest.max(FAINTEST));
            [shade(cover)].into()
        })
    }

    /// Where in the picture each pixel of the straight one comes from. It is shrunk if its corners would be cut off.
    fn straightening(&self, printed: &[bool], tilt: f64) -> impl Fn(f32, f32) -> (f32, f32) {
        let tilt = if tilt.abs() < LEAST_TILT.to_radians() { 0.0 } else { tilt };
        let ink = self
            .components
            .all
            .iter()
            .zip(printed)
            .filter(|(_, printed)| **printed)
            .map(|(component, _)| component.bounds);
        let ink = Extent::of(ink, tilt);
        let (frame, (width, height)) = (self.bare.dimensions(), ink.size());
        let frame = (f64::from(frame.0), f64::from(frame.1));
        let step = (width / frame.0).max(height / frame.1).max(1.0);
        let origin = |start: f64, length: f64, frame: f64| {
            if tilt == 0.0 { 0.0 } else { ((start + (length - frame * step) / 2.0) * f64::from(self.factor)) as f32 }
        };
        let (left, top) = (origin(ink.0[0], width, frame.0), origin(ink.0[1], height, frame.1));
        let (sine, cosine) = (tilt as f32).sin_cos();
        move |x, y| {
            let (x, y) = (left + x * step as f32, top + y * step as f32);
            (x * cosine - y * sine, x * sine + y * cosine)
        }
    }
}

/// Each pixel goes as far again from the average of those around it.
fn sharpened(picture: &GrayImage) -> GrayImage {
    let mut sharp = light::spread(picture, 1, u8::midpoint);
    for (around, &own) in sharp.iter_mut().zip(picture.iter()) {
        *around = (2 * i16::from(own) - i16::from(*around)).clamp(0, WHITE.into()) as u8;
    }
    sharp
}

/// The grey for a share of a stroke's depth. A lens blurs far more than smoothing does, so edges are steepened.
fn shade(cover: f32) -> u8 {
    /// The shares that are white and black. Their middle is under a half, as thin strokes blur paler than thick.
    const EDGE: (f32, f32) = (0.2, 0.7);
    (f32::from(WHITE) * (EDGE.1 - cover) / (EDGE.1 - EDGE.0)) as u8
}
