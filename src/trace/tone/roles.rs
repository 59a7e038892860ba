//! Takes a page's flat regions, and decides what each is: a ground that other things stand on, ink, or a shape that
//! stays grey. It does for pixels what `ink::fills` does for a drawing's fills.
//!
//! A region is judged against the ground that it lies on, so the largest go first. Contrasts are in grey levels.

use std::{cmp::Reverse, collections::BTreeSet, ops::Range};

use image::GrayImage;
use kurbo::Size;

use super::{
    Fills, Grain,
    outline::{self, INK_CONTRAST, Outline},
    regions::{Region, Regions},
};
use crate::{page::WHITE, rect::Rect};

/// A box or a very large letter of less contrast is a tint or a watermark.
const TINT_CONTRAST: u8 = 72;
/// Millimetres: the tallest pale letter that is a heading rather than a watermark.
const TALLEST_PALE_LETTER: f64 = 12.0;
/// Millimetres: a box that is thicker both ways is no letter's stem, and one that is longer is no dash.
const THICKEST_STEM: f64 = 3.0;
const LONGEST_DASH: f64 = 15.0;
/// Millimetres: a long box that is no thicker is a rule.
const THICKEST_RULE: f64 = 1.2;
/// Millimetres: an empty box that is thicker both ways keeps its grey.
const THICKEST_SOLID_BOX: f64 = 6.0;
/// Millimetres: a fill this long both ways is a panel or a backdrop.
const PANEL: f64 = 30.0;
/// A small dark shape with light lines in it is an emblem or a heavy letter, and no fill, if it is about square or has
/// no room for a word. In millimetres, and its length over its thickness.
const LONGEST_EMBLEM: f64 = 15.0;
const EMBLEM_SHAPE: f64 = 1.5;
/// The share of its bounds that a box fills, with room for rounded corners.
const BOX_SHARE: f64 = 0.93;
/// The greatest share of a fill that its text covers. A code or a grid is half gaps or more.
const TEXT_SHARE: f64 = 0.4;
/// A row through a word crosses this many strokes, and a row through one bold letter fewer gaps.
const WORD_STROKES: u64 = 4;
/// The widest that the strokes of a word, and of a lone letter, are on average, as shares of their fill's height.
const WORD_STROKE_WIDTH: f64 = 0.25;
const LETTER_STROKE_WIDTH: f64 = 0.16;
/// A panel's runs are this many times as long as its text's strokes. A code's are as long as its gaps.
const PANEL_RUNS: u64 = 5;
/// A dark fill is the page's own colour if it covers this share of it, or of its width for a panel's length.
const DARK_PAGE_AREA: f64 = 0.5;
const DARK_PAGE_WIDTH: f64 = 0.7;
/// No lighter fill is printed black behind its text.
const PALEST_BAR: u8 = 150;
/// A darker region is black ink, whatever its shape.
const BLACK: u8 = 48;
/// The smallest QR code has about this many separate parts or more, which fill this share of it.
const FEWEST_CODE_PARTS: usize = 10;
const CODE_SHARE: Range<f64> = 0.25..0.65;

/// What becomes of a flat region.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Becomes black.
    Ink,
    /// Becomes white, and what stands on it black.
    Ground,
    /// A ground that becomes black, and what stands on it white.
    Bar,
    /// Keeps its tones.
    Shape,
}

/// What was decided of each region, by its index in [`Regions::all`].
pub struct Roles {
    pub of: Vec<Role>,
    /// The ground that each region lies on, unless that is the paper itself.
    pub parents: Vec<Option<usize>>,
}

impl Role {
    /// Whether other things stand on such a region.
    pub fn is_ground(self) -> bool {
        matches!(self, Role::Ground | Role::Bar)
    }
}

/// A region whose role is being decided.
struct Judged<'a> {
    region: &'a Region,
    outline: &'a Outline,
    /// The tone of the ground that it lies on.
    around: u8,
    grain: Grain,
}

/// Gives every region its role. `sheet` is the size in pixels of the whole page, of which `page` may be a part.
pub fn decide(page: &GrayImage, sheet: Size, regions: &Regions, grain: Grain, fills: Fills) -> Roles {
    // The paper is most of the work and needs no measuring, unless something as large could lie under it.
    let is_white = |region: &Region| WHITE - region.tone() < grain.faintest;
    let largest_tinted = regions.all.iter().filter(|region| !is_white(region)).map(Region::box_area).max().unwrap_or(0);
    let outlines = outline::measure(page, regions, grain, |index| {
        !is_white(&regions.all[index]) || regions.all[index].box_area() < largest_tinted
    });

    let mut order: Vec<usize> = (0..regions.all.len()).collect();
    order.sort_by_key(|&index| Reverse(regions.all[index].box_area()));
    let mut roles = Roles { of: vec![Role::Ink; order.len()], parents: vec![None; order.len()] };
    for &index in &order {
        let (region, parent) = (&regions.all[index], roles.ground_under(index, regions));
        let around = parent.map_or(WHITE, |parent| regions.all[parent].tone());
        let judged = Judged { region, outline: &outlines[index], around, grain };
        roles.parents[index] = parent;
        roles.of[index] = match judged.role(page) {
            Role::Ground if region.tone().abs_diff(around) < grain.faintest => {
                parent.map_or(Role::Ground, |parent| roles.of[parent])
            }
            Role::Ground if fills == Fills::Keep && judged.is_bar(sheet) => Role::Bar,
            role => role,
        };
    }
    for index in order {
        if !roles.of[index].is_ground() && is_box(&regions.all[index], &outlines[index]) {
            roles.follow_cell_beside(index, regions, grain);
        }
    }
    roles.gather_watermarks(regions, &outlines, grain);
    roles.keep_pale_codes(regions, &outlines, grain);
    roles
}

impl Roles {
    /// The smallest ground that goes round a region.
    fn ground_under(&self, index: usize, regions: &Regions) -> Option<usize> {
        let inner = regions.all[index].bounds;
        let in_row = regions.row(inner.y.middle() as usize).map(|run| run.region());
        let grounds = in_row.filter(|&other| self.of[other].is_ground() && regions.all[other].bounds.holds(inner));
        grounds.min_by_key(|&other| regions.all[other].box_area())
    }

    /// The text over a watermark cuts small pieces off it, which go the way of the large ones.
    fn gather_watermarks(&mut self, regions: &Regions, outlines: &[Outline], grain: Grain) {
        let mut pale = Vec::new();
        for (index, region) in regions.all.iter().enumerate() {
            let around = self.parents[index].map_or(WHITE, |parent| regions.all[parent].tone());
            if (grain.faintest..TINT_CONTRAST).contains(&region.tone().abs_diff(around)) {
                pale.push(index);
            }
        }
        // For each tone, the box around the pale grounds that are not boxes.
        let mut watermarks: [Option<Rect>; 256] = [None; 256];
        for &index in pale.iter().filter(|&&index| self.of[index] == Role::Ground) {
            let (region, known) = (&regions.all[index], &mut watermarks[usize::from(regions.all[index].tone())]);
            if (outlines[index].hull as f64) < region.box_area() as f64 * BOX_SHARE {
                *known = Some(known.map_or(region.bounds, |known| known.union(region.bounds)));
            }
        }
        let reach = (PANEL * grain.per_millimetre) as i32;
        for index in pale {
            let piece = regions.all[index].bounds;
            let Some(watermark) = watermarks[usize::from(regions.all[index].tone())] else { continue };
            if watermark.x.overlap(piece.x) > -reach && watermark.y.overlap(piece.y) > -reach {
                self.of[index] = Role::Ground;
            }
        }
    }

    /// The large parts of a pale 2D code look like tints. But with the small ones they make a square that is half full.
    fn keep_pale_codes(&mut self, regions: &Regions, outlines: &[Outline], grain: Grain) {
        let pale_tones = grain.faintest..TINT_CONTRAST;
        let pale: Vec<usize> =
            (0..self.of.len()).filter(|&index| pale_tones.contains(&(WHITE - regions.all[index].tone()))).collect();
        let tints = pale.iter().filter(|&&index| self.of[index] == Role::Ground);
        let tones: BTreeSet<u8> = tints.map(|&index| regions.all[index].tone()).collect();
        for tone in tones {
            let parts: Vec<usize> =
                pale.iter().copied().filter(|&index| regions.all[index].tone().abs_diff(tone) <= grain.step).collect();
            let Some(square) = Rect::around(parts.iter().map(|&index| regions.all[index].bounds)) else { continue };
            let ink: u64 = parts.iter().map(|&index| regions.all[index].area).sum();
            let is_code = parts.len() >= FEWEST_CODE_PARTS
                && 10 * (square.width() - square.height()).abs() <= square.width()
                && CODE_SHARE.contains(&(ink as f64 / square.area() as f64))
                && parts.iter().all(|&index| outlines[index].darker_touches == 0);
            if is_code {
                parts.into_iter().for_each(|index| self.of[index] = Role::Ink);
            }
        }
    }

    /// An empty cell in a table's header goes the way of the cells that have text.
    fn follow_cell_beside(&mut self, index: usize, regions: &Regions, grain: Grain) {
        let cell = &regions.all[index];
        for run in regions.row(cell.bounds.y.middle() as usize) {
            let (other, role) = (&regions.all[run.region()], self.of[run.region()]);
            if role.is_ground() && other.bounds.y == cell.bounds.y && other.tone().abs_diff(cell.tone()) <= grain.step {
                self.of[index] = role;
                return;
            }
        }
    }
}

fn is_box(region: &Region, outline: &Outline) -> bool {
    outline.is_closed() && outline.hull as f64 >= region.box_area() as f64 * BOX_SHARE
}

impl Judged<'_> {
    fn role(&self, page: &GrayImage) -> Role {
        let Judged { region, outline, around, grain } = *self;
        let contrast = region.tone().abs_diff(around);
        let is_emblem = !is_box(region, outline) && outline.most_strokes < WORD_STROKES && contrast >= TINT_CONTRAST;
        if is_emblem && self.has_ink_of_a_third_tone() {
            // A shape with another in it is a logo. As a ground it would vanish.
            return Role::Bar;
        } else if contrast < grain.faintest
            || self.has_ink_of_a_third_tone()
            || self.has_text()
            || self.is_backdrop(page)
        {
            return Role::Ground;
        }
        let (thickness, length) = self.millimetres();
        let is_solid_box = is_box(region, outline) && outline.strokes == 0;
        if contrast < TINT_CONTRAST {
            let is_tint = is_solid_box && (thickness > THICKEST_STEM || length > LONGEST_DASH);
            let is_large = f64::from(region.bounds.height()) / grain.per_millimetre > TALLEST_PALE_LETTER;
            return if thickness > THICKEST_RULE && (is_tint || is_large) { Role::Ground } else { Role::Ink };
        }
        // The stem of a very large letter is a box too, but a tall one.
        let is_block = is_solid_box && region.bounds.width() * 2 > region.bounds.height() && region.tone() > BLACK;
        let is_shaded = region.lightest - region.darkest >= TINT_CONTRAST;
        if thickness > THICKEST_SOLID_BOX && (is_block || is_shaded) { Role::Shape } else { Role::Ink }
    }

    /// The region's shorter side and its longer one.
    fn millimetres(&self) -> (f64, f64) {
        let [width, height] = [self.region.bounds.width(), self.region.bounds.height()].map(f64::from);
        (width.min(height) / self.grain.per_millimetre, width.max(height) / self.grain.per_millimetre)
    }

    /// Whether something stands on the region that is not just the ground showing through, and that ink would swallow.
    fn has_ink_of_a_third_tone(&self) -> bool {
        let Outline { darker_touches, lighter_touches, .. } = *self.outline;
        let touches = if self.region.tone() < self.around { darker_touches } else { lighter_touches };
        // Compression rings at a letter's own edges.
        let is_ringing = self.grain.is_noisy && !self.outline.is_closed() && self.outline.most_strokes < WORD_STROKES;
        touches >= 3 * self.grain.thinnest_region() as u64 && !is_ringing
    }

    fn has_text(&self) -> bool {
        let Judged { region, outline, .. } = *self;
        let (width, height) = (region.bounds.width() as u64, region.bounds.height() as u64);
        if outline.strokes == 0 {
            return false;
        }
        let has_words = outline.most_strokes >= WORD_STROKES;
        // A convex outline goes out and back once on each side.
        let is_plain = outline.is_closed() && outline.wander <= 2 * width && outline.hull * 3 >= region.box_area() * 2;
        let (thickness, length) = self.millimetres();
        if region.tone() < self.around && length <= LONGEST_EMBLEM && (!has_words || length < EMBLEM_SHAPE * thickness)
        {
            return false;
        }
        let is_letter_shaped = width < height && outline.most_strokes < 2 * WORD_STROKES;
        if region.tone() > self.around && is_plain && has_words && !is_letter_shaped {
            // A light card on a dark page, which may hold a code.
            return true;
        }
        let stroke = outline.stroke_area as f64 / outline.strokes as f64;
        let is_sparse = (outline.stroke_area as f64) < outline.hull as f64 * TEXT_SHARE;
        let is_thin = if has_words {
            stroke <= height as f64 * WORD_STROKE_WIDTH
        } else {
            width >= height && stroke <= height as f64 * LETTER_STROKE_WIDTH
        };
        let is_lettering = outline.changing_rows as f64 >= (2.0 * stroke).min(self.grain.per_millimetre).max(4.0);
        let is_roomy = region.area / region.runs >= PANEL_RUNS * stroke.ceil() as u64;
        let is_panel = outline.most_strokes >= 2 * WORD_STROKES && is_roomy;
        is_sparse && is_lettering && (is_plain && is_thin || is_panel)
    }

    /// Whether the region is a broad surround to cards that hold the text, or an empty fill over much of a sheet.
    fn is_backdrop(&self, page: &GrayImage) -> bool {
        let Judged { region, outline, grain, .. } = *self;
        let is_broad = (region.area / region.runs) as f64 > THICKEST_SOLID_BOX * grain.per_millimetre;
        let is_boxed = outline.hull as f64 >= region.box_area() as f64 * BOX_SHARE;
        let is_surround = outline.most_strokes >= 2 * WORD_STROKES && outline.changing_rows > outline.most_strokes;
        let is_all = region.box_area() == page.len() as u64;
        let is_wash = outline.strokes == 0 && region.tone() > BLACK && !is_all && self.millimetres().0 > 3.0 * PANEL;
        self.millimetres().0 > PANEL && is_broad && is_boxed && (is_surround || is_wash)
    }

    /// Whether the region is a dark fill with light text, on a page that is not dark itself.
    fn is_bar(&self, sheet: Size) -> bool {
        let Judged { region, outline, around, grain } = *self;
        let is_page = region.box_area() as f64 >= sheet.area() * DARK_PAGE_AREA
            || f64::from(region.bounds.width()) >= sheet.width * DARK_PAGE_WIDTH
                && f64::from(region.bounds.height()) > PANEL * grain.per_millimetre;
        let is_dark = region.tone() <= PALEST_BAR && around.saturating_sub(region.tone()) >= INK_CONTRAST;
        is_dark && around > PALEST_BAR && outline.darker_touches < outline.lighter_touches && !is_page
    }
}
