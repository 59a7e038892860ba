//! Takes a grey page, and finds the areas that have neither flat tones nor hard edges: photos, shaded logos, scans and
//! dithering. Cleaning would ruin those, so they are set aside first.

use image::GrayImage;

use crate::{
    page::{WHITE, halftone::is_black_and_white},
    rect::{Rect, Span},
};

/// Millimetres along the side of the cells that a page is searched in.
const CELL: f64 = 1.5;
/// Pixels looked at along each side of a cell.
const SAMPLES: usize = 6;
/// The greys of a shaded cell. Paler ones are shadows and tints, and darker ones may be ink.
const MID_TONES: std::ops::RangeInclusive<u8> = 12..=228;
/// The levels between a shaded cell's darkest and lightest: more than rounding, less than a letter's edge.
const SHADING: std::ops::Range<u8> = 5..110;
/// The least share of a shaded cell that is mid-tones, and the greatest that is at its two extremes, in percent.
const MID_TONE_PERCENT: usize = 85;
const EXTREME_PERCENT: usize = 60;
/// The least share of a dithered cell that is dots or holes with no like neighbour across or down, in percent.
const LONE_DOT_PERCENT: usize = 12;
/// Cells that an area must have with shading on all four sides, which makes it thicker than any stroke.
const INNER_CELLS: usize = 2;
/// A line across a picture's edge is clear of it if this share of it is one tone, in percent. Rules may cross it.
const CLEAR_PERCENT: usize = 94;
/// An area with this share at one tone is a fill with print on it, in percent.
const FILL_PERCENT: usize = 55;
/// A photo has less than this share at exactly the tone of its surroundings, in percent.
const LEVEL_PERCENT: usize = 22;
/// Levels by which compression scatters one tone.
const SCATTER: usize = 5;

/// The boxes of the shaded areas, which do not overlap. `per_millimetre` is the page's resolution in pixels.
pub fn find(page: &GrayImage, per_millimetre: f64) -> Vec<Rect> {
    let cell = ((CELL * per_millimetre) as usize).max(SAMPLES);
    let (across, down) = (page.width() as usize / cell, page.height() as usize / cell);
    let shaded: Vec<bool> =
        (0..across * down).map(|at| is_shaded(page, at % across * cell, at / across * cell, cell)).collect();
    let (mut areas, mut seen) = (Vec::<Rect>::new(), vec![false; shaded.len()]);
    for first in 0..shaded.len() {
        if !shaded[first] || std::mem::replace(&mut seen[first], true) {
            continue;
        }
        let bounds_of = |at: usize| {
            let span = |index: usize| Span::new((index * cell) as i32, ((index + 1) * cell) as i32);
            Rect { x: span(at % across), y: span(at / across) }
        };
        let (mut frontier, mut bounds, mut inner) = (vec![first], bounds_of(first), 0);
        while let Some(at) = frontier.pop() {
            bounds = bounds.union(bounds_of(at));
            let (x, y) = (at % across, at / across);
            let sides = [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)];
            let mut neighbours = 0;
            for next in sides.into_iter().filter(|&(x, y)| x < across && y < down).map(|(x, y)| y * across + x) {
                neighbours += usize::from(shaded[next]);
                if shaded[next] && !std::mem::replace(&mut seen[next], true) {
                    frontier.push(next);
                }
            }
            inner += usize::from(neighbours == sides.len());
        }
        if inner >= INNER_CELLS && !areas.iter().any(|area| area.union(bounds) == *area) && !is_fill(page, bounds) {
            add_merging(&mut areas, grown(page, bounds));
        }
    }
    areas
}

/// Adds `area`, merged with those that it overlaps.
pub fn add_merging(areas: &mut Vec<Rect>, mut area: Rect) {
    while let Some(index) = areas.iter().position(|other| other.meets(area)) {
        area = area.union(areas.swap_remove(index));
    }
    areas.push(area);
}

fn is_shaded(page: &GrayImage, left: usize, top: usize, cell: usize) -> bool {
    let (width, pixels) = (page.width() as usize, page.as_raw());
    let row = |y: usize| &pixels[(top + y) * width + left..][..cell];
    let middle = row(cell / 2);
    if is_black_and_white(middle) {
        // Only dithering is shaded here. It changes colour often, and has many dots and holes that stand alone.
        let changes = middle.iter().zip(&middle[1..]).filter(|(one, next)| one != next).count();
        if changes * 4 <= cell {
            return false;
        }
        let mut lone = 0;
        for y in 1..cell - 1 {
            let (above, row, below) = (row(y - 1), row(y), row(y + 1));
            lone += (1..cell - 1).filter(|&x| [row[x - 1], row[x + 1], above[x], below[x]] == [!row[x]; 4]).count();
        }
        return lone * 100 >= (cell - 2).pow(2) * LONE_DOT_PERCENT;
    }
    let places: [usize; SAMPLES] = std::array::from_fn(|index| index * (cell - 1) / (SAMPLES - 1));
    let samples = places.map(|y| places.map(|x| row(y)[x]));
    let samples = samples.as_flattened();
    let (darkest, lightest) = samples.iter().fold((u8::MAX, 0), |(low, high), &grey| (low.min(grey), high.max(grey)));
    if !SHADING.contains(&(lightest - darkest)) {
        return false;
    }
    let mid_tones = samples.iter().filter(|grey| MID_TONES.contains(grey)).count();
    let extremes = samples.iter().filter(|&&grey| grey == darkest || grey == lightest).count();
    mid_tones * 100 / samples.len() >= MID_TONE_PERCENT && extremes * 100 / samples.len() <= EXTREME_PERCENT
}

/// The commonest tone of some pixels, and the percentage of them that are near it.
fn commonest(pixels: impl Iterator<Item = u8>) -> (u8, usize) {
    let mut counts = [0usize; 256];
    pixels.for_each(|grey| counts[usize::from(grey)] += 1);
    let tone = (0..256).max_by_key(|&tone| counts[tone]).unwrap_or(0);
    let near: usize = counts[tone.saturating_sub(SCATTER)..=(tone + SCATTER).min(255)].iter().sum();
    (tone as u8, near * 100 / counts.iter().sum::<usize>().max(1))
}

fn pixels(page: &GrayImage, area: Rect, step: usize) -> impl Iterator<Item = u8> {
    let row = move |y: i32| (area.x.start..area.x.end).step_by(step).map(move |x| page[(x as u32, y as u32)][0]);
    (area.y.start..area.y.end).step_by(step).flat_map(row)
}

fn is_fill(page: &GrayImage, area: Rect) -> bool {
    let is_dithered = pixels(page, area, 3).all(|grey| is_black_and_white(&[grey]));
    !is_dithered && commonest(pixels(page, area, 3)).1 >= FILL_PERCENT
}

/// Whether a camera or a scanner made all of an image. What a program draws has wide areas of exactly one tone.
pub fn is_all_shaded(image: &GrayImage) -> bool {
    /// Pixels between those compared, which spans the flat blocks of a JPEG, and between the places looked at.
    const APART: u32 = 9;
    const STEP: usize = 5;
    let (mut places, mut level) = (0usize, 0);
    for y in (APART..image.height()).step_by(STEP) {
        for x in (APART..image.width()).step_by(STEP) {
            let [here, left, above] = [(x, y), (x - APART, y), (x, y - APART)].map(|place| image[place][0]);
            let is_ink_or_paper = here == 0 || here == WHITE;
            (places, level) = (places + 1, level + usize::from(is_ink_or_paper || here == left && here == above));
        }
    }
    level * 100 < places * LEVEL_PERCENT
}

/// Whether an area takes in bare white paper, as a picture does that has grown over the text beside it.
pub fn has_paper(area: &GrayImage) -> bool {
    area.iter().filter(|&&grey| grey == WHITE).count() * 100 >= area.len() * LEVEL_PERCENT
}

/// Moves each side of `area` out until it meets a clear line.
fn grown(page: &GrayImage, mut area: Rect) -> Rect {
    let (width, height) = (page.width() as i32, page.height() as i32);
    loop {
        let before = area;
        for side in 0..4 {
            loop {
                let Rect { x, y } = area;
                let line = match side {
                    0 => Rect { x: Span::new(x.start - 1, x.start), y },
                    1 => Rect { x: Span::new(x.end, x.end + 1), y },
                    2 => Rect { x, y: Span::new(y.start - 1, y.start) },
                    _ => Rect { x, y: Span::new(y.end, y.end + 1) },
                };
                let is_on_page = line.x.start >= 0 && line.y.start >= 0 && line.x.end <= width && line.y.end <= height;
                if !is_on_page || commonest(pixels(page, line, 1)).1 >= CLEAR_PERCENT {
                    break;
                }
                area = area.union(line);
            }
        }
        if area == before {
            return area;
        }
    }
}

/// The commonest tone just outside `area`, which is that of its ground. `None` if the area is all of the page.
pub fn tone_around(page: &GrayImage, area: Rect) -> Option<u8> {
    let (x, y) = (area.x.grown(1), area.y.grown(1));
    let rows = [y.start, y.end - 1].into_iter().flat_map(|y| (x.start..x.end).map(move |x| (x, y)));
    let columns = [x.start, x.end - 1].into_iter().flat_map(|x| (y.start..y.end).map(move |y| (x, y)));
    let around = rows.chain(columns).filter_map(|(x, y)| Some(page.get_pixel_checked(x as u32, y as u32)?[0]));
    Some(commonest(around)).filter(|&(_, percent)| percent > 0).map(|(tone, _)| tone)
}
