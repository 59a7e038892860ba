//! Takes the components of a photograph, and finds the sheet that its letters are on: where it lies, how it is tilted,
//! and which other components are printed on it. So the table, shadows and creases can be left out.

use image::GrayImage;

use super::{
    components::{Component, Components, LOWEST_LETTER},
    light,
};
use crate::rect::{Rect, Span, percentile};

/// Pixels along the side of the cells in which the sheet is followed.
pub const CELL: u32 = 3;
/// In percent: the most that the light changes from cell to cell on a sheet, and the least of its usual light.
const LIGHT_STEP: u32 = 5;
const DEEPEST_SHADOW: u32 = 40;
/// Degrees: the steepest tilt that is looked for, and in what steps.
const STEEPEST: f64 = 20.0;
const TILT_STEP: f64 = 0.2;
/// Fewer letters say too little about the tilt.
const LETTERS_TO_TILT: usize = 20;
/// Shares of the letters' depth: that of ink, and that of a faded letter or a point beside others.
const INK_DEPTH: f64 = 0.62;
const FADED_DEPTH: f64 = 0.3;
/// The greatest depth of the paper's own grain, as a share of a letter's.
const PAPER_DEPTH: f64 = 0.15;
/// In letter heights: how far from a word a component is still beside it, across and down.
const BESIDE: (f64, f64) = (3.0, 0.4);
/// In letter heights: less is dirt, and more may be a module of a code.
const SPECK: f64 = 0.18;
/// A component this many letters long that covers less of its box, or is this many times as long as wide, is a line.
const LINE_LENGTH: f64 = 3.0;
const LINE_COVER: f64 = 0.2;
const LINE_SHAPE: i32 = 8;
/// So many percent of a crease's pixels are its own, and the rest may be letters.
const CREASE_PERCENT: usize = 70;

/// A sheet of paper in a photograph. Lengths are in the pixels of the reduced picture that is studied.
pub struct Sheet {
    /// Radians by which its lines fall from left to right.
    pub tilt: f64,
    /// The height and the depth of its usual letter.
    pub height: f64,
    pub depth: u8,
    /// The box round its letters once it is straight.
    pub text: Extent,
    /// A pixel for each cell, which is not 0 on the sheet.
    pub cells: GrayImage,
}

/// A box with fractions, as its left, top, right and bottom.
#[derive(Clone, Copy)]
pub struct Extent(pub [f64; 4]);

impl Extent {
    /// The box around `boxes` once they are turned back by `tilt`, in radians.
    pub fn of(boxes: impl Iterator<Item = Rect>, tilt: f64) -> Extent {
        let (sine, cosine) = tilt.sin_cos();
        let corners =
            boxes.flat_map(|Rect { x, y }| [(x.start, y.start), (x.end, y.start), (x.start, y.end), (x.end, y.end)]);
        Extent(corners.fold([f64::MAX, f64::MAX, f64::MIN, f64::MIN], |[left, top, right, bottom], (x, y)| {
            let (x, y) = (f64::from(x), f64::from(y));
            let (x, y) = (x * cosine + y * sine, y * cosine - x * sine);
            [left.min(x), top.min(y), right.max(x), bottom.max(y)]
        }))
    }

    /// The width and the height.
    pub fn size(self) -> (f64, f64) {
        (self.0[2] - self.0[0], self.0[3] - self.0[1])
    }

    fn holds(self, Extent(inner): Extent, margin: f64) -> bool {
        (0..2).all(|axis| inner[axis] >= self.0[axis] - margin && inner[axis + 2] <= self.0[axis + 2] + margin)
    }
}

fn median<T: Ord + Copy>(values: impl Iterator<Item = T>) -> Option<T> {
    let mut values: Vec<T> = values.collect();
    values.sort_unstable();
    values.get(values.len() / 2).copied()
}

fn middle(component: &Component) -> (u32, u32) {
    (component.bounds.x.middle() as u32, component.bounds.y.middle() as u32)
}

impl Sheet {
    /// Finds the sheet, or returns `None` if there are no letters. Also clears `is_letter` on the components that only
    /// look like letters, in the grain of a table or a sleeve.
    pub fn find(components: &mut Components, bare: &GrayImage) -> Option<Sheet> {
        // Grain makes many shallow letters, so the deeper half speak for the print.
        let middling = median(components.letters().map(|component| component.depth))?;
        let deep = || components.letters().filter(|component| component.depth >= middling);
        let (depth, height) = (
            median(deep().map(|component| component.depth))?,
            median(deep().map(|component| component.bounds.height()))?,
        );
        let dimmest =
            (u32::from(median(deep().map(|component| bare[middle(component)][0]))?) * DEEPEST_SHADOW / 100) as u8;
        for component in &mut components.all {
            component.is_letter &=
                f64::from(component.depth) >= f64::from(depth) * FADED_DEPTH && bare[middle(component)][0] >= dimmest;
        }
        let tilt = tilt(components, f64::from(height));
        let inked =
            || components.letters().filter(|component| f64::from(component.depth) >= f64::from(depth) * INK_DEPTH);
        let text = Extent::of(inked().map(|component| component.bounds), tilt);
        let cells = follow(&light::reduced(bare, CELL), inked().map(middle).collect(), dimmest);
        Some(Sheet { tilt, height: height.into(), depth, text, cells })
    }

    /// The share of the picture that the sheet covers.
    pub fn share(&self) -> f64 {
        self.cells.iter().filter(|&&cell| cell != 0).count() as f64 / self.cells.len() as f64
    }

    /// The share of the components among its text that are letters, specks aside.
    pub fn share_of_letters(&self, components: &Components) -> f64 {
        let (mut letters, mut all) = (0usize, 0usize);
        for component in &components.all {
            if component.bounds.height() >= LOWEST_LETTER
                && self.is_deep(component, FADED_DEPTH)
                && self.is_among_text(component)
            {
                all += 1;
                letters += usize::from(component.is_letter);
            }
        }
        letters as f64 / all.max(1) as f64
    }

    /// The share of the ink in all the picture that is in letters.
    pub fn share_of_ink(&self, components: &Components) -> f64 {
        let (mut in_letters, mut all) = (0usize, 0usize);
        for component in components.all.iter().filter(|component| self.is_deep(component, FADED_DEPTH)) {
            all += component.area;
            if component.is_letter {
                in_letters += component.area;
            }
        }
        in_letters as f64 / all.max(1) as f64
    }

    /// The share of its letters that have bare paper just above and below them.
    pub fn share_on_paper(&self, components: &Components, depths: &GrayImage) -> f64 {
        let (mut on_paper, mut letters) = (0usize, 0usize);
        for letter in components.letters() {
            let Rect { x, y } = letter.bounds;
            let around = y.grown(1 + y.length() / 10);
            let most_depth = f64::from(letter.depth) * f64::from(x.length()) * PAPER_DEPTH;
            let is_on_paper = [around.start - 1, around.end].into_iter().all(|y| {
                let row = (x.start..x.end).filter_map(|x| depths.get_pixel_checked(x as u32, y as u32));
                row.map(|depth| f64::from(depth[0])).sum::<f64>() <= most_depth
            });
            letters += 1;
            on_paper += usize::from(is_on_paper);
        }
        on_paper as f64 / letters.max(1) as f64
    }

    /// For each component, whether it is printed on the sheet.
    pub fn printed(&self, components: &Components) -> Vec<bool> {
        let mut beside_words = GrayImage::new(self.cells.width() + 1, self.cells.height() + 1);
        for Component { bounds, .. } in components.all.iter().filter(|component| self.is_in_word(component)) {
            let (x, y) =
                (bounds.x.grown((self.height * BESIDE.0) as i32), bounds.y.grown((self.height * BESIDE.1) as i32));
            for y in y.start.max(0) as u32 / CELL..(y.end as u32 / CELL + 1).min(beside_words.height()) {
                for x in x.start.max(0) as u32 / CELL..(x.end as u32 / CELL + 1).min(beside_words.width()) {
                    beside_words[(x, y)][0] = 1;
                }
            }
        }
        components.all.iter().map(|component| self.is_printed(component, &beside_words)).collect()
    }

    /// Whether one component is printed on the sheet. `beside_words` has a pixel for each cell, which is not 0 near a
    /// word.
    fn is_printed(&self, component: &Component, beside_words: &GrayImage) -> bool {
        if self.is_in_word(component) {
            return true;
        }
        let (width, height) = (component.bounds.width(), component.bounds.height());
        let length = f64::from(width.max(height)) / self.height;
        let is_line = length > LINE_LENGTH
            && (component.cover() < LINE_COVER || width.max(height) > LINE_SHAPE * width.min(height));
        let (x, y) = middle(component);
        let is_beside_word = beside_words[(x / CELL, y / CELL)][0] != 0;
        if self.is_among_text(component) {
            let is_faded_letter = (is_beside_word || self.is_clear_of_edge(component))
                && length <= LINE_LENGTH
                && self.is_deep(component, FADED_DEPTH);
            let is_ink = self.is_deep(component, INK_DEPTH)
                && (self.is_clear_of_edge(component) || is_beside_word || !is_line && length > 1.0);
            return is_faded_letter || is_ink;
        }
        // Away from the text, a line is more likely a crease or a shadow, unless it is short and solid like a bar.
        let is_bar = is_line && component.cover() >= LINE_COVER && length < LINE_LENGTH * LINE_LENGTH;
        let is_more_than_dirt = is_beside_word || length > SPECK;
        self.is_deep(component, INK_DEPTH)
            && is_more_than_dirt
            && (!is_line || is_bar)
            && self.is_clear_of_edge(component)
    }

    fn is_in_word(&self, component: &Component) -> bool {
        component.is_letter && (self.is_among_text(component) || self.is_clear_of_edge(component))
    }

    /// For each component, the depth of its crease if it is one. A crease is long and mostly shallow, and yet is as
    /// deep as `ink` where it runs through letters.
    pub fn creases(&self, components: &Components, depths: &GrayImage, ink: u8) -> Vec<Option<u8>> {
        // Gather the depths of the pixels of each long component that has ink in it, but is not print.
        let (mut gathered, printed) = (vec![Vec::new(); components.all.len()], self.printed(components));
        for (pixels, index) in &components.runs {
            let component = &components.all[*index];
            let length = f64::from(component.bounds.width().max(component.bounds.height()));
            if !component.is_letter && length > LINE_LENGTH * self.height && component.depth >= ink && !printed[*index]
            {
                gathered[*index].extend_from_slice(&depths.as_raw()[pixels.clone()]);
            }
        }
        let mut creases = Vec::with_capacity(gathered.len());
        for depths in gathered {
            let usual = percentile(depths.into_iter().map(i32::from), CREASE_PERCENT).map(|depth| depth as u8);
            creases.push(usual.filter(|&usual| f64::from(usual) < INK_DEPTH * f64::from(self.depth)));
        }
        creases
    }

    /// Whether the sheet lies on every side of a pixel, a line or two away.
    pub fn is_around(&self, x: i32, y: i32) -> bool {
        let line = self.height as i32;
        let ways = [(line, 0), (-line, 0), (0, line), (0, -line)];
        ways.into_iter().all(|(right, down)| self.has(x + right, y + down) || self.has(x + 2 * right, y + 2 * down))
    }

    fn has(&self, x: i32, y: i32) -> bool {
        self.cells.get_pixel_checked(x as u32 / CELL, y as u32 / CELL).is_some_and(|cell| cell[0] != 0)
    }

    fn is_deep(&self, component: &Component, share: f64) -> bool {
        f64::from(component.depth) >= f64::from(self.depth) * share
    }

    fn is_among_text(&self, component: &Component) -> bool {
        self.text.holds(Extent::of([component.bounds].into_iter(), self.tilt), self.height)
    }

    /// Whether the sheet goes all round a component. What lies along its edge is a shadow, or the table.
    fn is_clear_of_edge(&self, component: &Component) -> bool {
        let margin = (self.height / 2.0) as i32 + CELL as i32;
        // Where the picture ends first, the sheet has no edge to see.
        let seen = |cells: u32| Span::new(0, (cells * CELL) as i32 - 1);
        let x = component.bounds.x.grown(margin).within(seen(self.cells.width()));
        let y = component.bounds.y.grown(margin).within(seen(self.cells.height()));
        [x.start, x.middle(), x.end].into_iter().all(|x| self.has(x, y.start) && self.has(x, y.end))
            && self.has(x.start, y.middle())
            && self.has(x.end, y.middle())
    }
}

/// The tilt at which the letters' feet fall into the fewest lines.
fn tilt(components: &Components, height: f64) -> f64 {
    let feet: Vec<_> = components
        .letters()
        .map(|component| (f64::from(component.bounds.x.middle()), f64::from(component.bounds.y.end)))
        .collect();
    if feet.len() < LETTERS_TO_TILT {
        return 0.0;
    }
    let farthest = feet.iter().map(|(x, y)| x + y).fold(0.0, f64::max);
    let sharpness = |tilt: f64| {
        let ((sine, cosine), line) = (tilt.sin_cos(), height / 4.0);
        let mut lines = vec![0.0; (2.0 * farthest / line) as usize + 2];
        for (x, y) in &feet {
            let place = (y * cosine - x * sine + farthest) / line;
            let whole = place as u32;
            lines[whole as usize] += 1.0 - (place - f64::from(whole));
            lines[whole as usize + 1] += place - f64::from(whole);
        }
        lines.windows(2).map(|pair| (pair[0] + pair[1]).powi(2)).sum::<f64>()
    };
    let steps = (STEEPEST / TILT_STEP) as i32;
    let tilts = (-steps..=steps).map(|step| (f64::from(step) * TILT_STEP).to_radians());
    tilts.map(|tilt| (sharpness(tilt), tilt)).max_by(|one, other| one.0.total_cmp(&other.0)).map_or(0.0, |best| best.1)
}

/// Spreads from the pixels in `frontier` for as long as the light changes gently.
fn follow(light: &GrayImage, mut frontier: Vec<(u32, u32)>, dimmest: u8) -> GrayImage {
    let mut cells = GrayImage::new(light.width(), light.height());
    frontier
        .iter_mut()
        .for_each(|(x, y)| (*x, *y) = ((*x / CELL).min(light.width() - 1), (*y / CELL).min(light.height() - 1)));
    while let Some((x, y)) = frontier.pop() {
        let here = light[(x, y)][0];
        for (x, y) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
            if let Some(&image::Luma([there])) = light.get_pixel_checked(x, y)
                && cells[(x, y)][0] == 0
                && there >= dimmest
                && u32::from(here.abs_diff(there)) * 100 <= u32::from(here) * LIGHT_STEP
            {
                cells[(x, y)][0] = 1;
                frontier.push((x, y));
            }
        }
    }
    cells
}
