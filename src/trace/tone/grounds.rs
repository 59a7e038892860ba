//! Takes a page and the roles of its flat regions, and takes the grounds away. Each pixel becomes as dark as it differs
//! from the ground that it stands on, so text on any fill, light or dark, ends up dark on white.

use std::{collections::VecDeque, ops::Range};

use image::GrayImage;

use super::{
    Grain,
    regions::{Regions, Run},
    roles::{Role, Roles},
};
use crate::page::WHITE;

/// Pixels to each side of the line between two grounds in which their tones may be blended.
const BLEND: usize = 2;

/// What has been found of one page, from which the ground under each pixel follows.
pub struct Grounds<'a> {
    pub regions: &'a Regions,
    pub roles: &'a Roles,
    pub grain: Grain,
}

/// The tone of the ground under each pixel of a row, or `None` for white all along.
type Tones = Option<Vec<u8>>;

impl Grounds<'_> {
    /// Makes every ground white. Returns the stretches of the page's pixels that lie on bars, for the caller to invert.
    pub fn remove(&self, page: &mut GrayImage) -> Vec<Range<usize>> {
        let (width, height) = (page.width() as usize, page.height() as usize);
        let (mut bars, mut window) = (Vec::new(), VecDeque::<Tones>::new());
        let pixels: &mut [u8] = page;
        for ahead in 0..height + BLEND {
            if ahead < height {
                window.push_back(self.tones(ahead, &pixels[ahead * width..][..width], &mut bars));
            }
            let Some(y) = ahead.checked_sub(BLEND) else { continue };
            if y > BLEND {
                window.pop_front();
            }
            if window.iter().any(Option::is_some) {
                subtract(&mut pixels[y * width..][..width], &window, y.min(BLEND), self.grain);
            }
        }
        bars
    }

    /// The grounds' tones along row `y`. Adds the row's stretches that lie on bars to `bars`.
    fn tones(&self, y: usize, row: &[u8], bars: &mut Vec<Range<usize>>) -> Tones {
        let runs = || self.regions.row(y).filter(|run| self.roles.of[run.region()].is_ground());
        if runs().all(|run| self.ancestry(Some(run.region())).all(|region| self.regions.all[region].darkest == WHITE)) {
            return None;
        }
        let mut tones = row.to_vec();
        let mut note_bar = |pixels: Range<usize>, ground: Option<usize>| {
            if !pixels.is_empty() && ground.is_some_and(|ground| self.roles.of[ground] == Role::Bar) {
                bars.push(y * row.len() + pixels.start..y * row.len() + pixels.end);
            }
        };
        let mut left: Option<Run> = None;
        for right in runs().map(Some).chain([None]) {
            for (pixels, ground, tone) in self.share_gap(row, left, right) {
                tones[pixels.clone()].fill(tone);
                note_bar(pixels, ground);
            }
            if let Some(run) = right {
                note_bar(run.pixels(), Some(run.region()));
            }
            left = right;
        }
        Some(tones)
    }

    /// A ground, the one that it lies on, and so on.
    fn ancestry(&self, ground: Option<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(ground, |&ground| self.roles.parents[ground])
    }

    /// Shares the pixels between two runs among the left one's ground, the one under both, and the right one's.
    fn share_gap(&self, row: &[u8], left: Option<Run>, right: Option<Run>) -> [(Range<usize>, Option<usize>, u8); 3] {
        let gap = left.map_or(0, |run| run.pixels().end)..right.map_or(row.len(), |run| run.pixels().start);
        let (left_ground, right_ground) = (left.map(Run::region), right.map(Run::region));
        let under = self.ancestry(left_ground).find(|&one| self.ancestry(right_ground).any(|other| one == other));
        // A run's last pixel may be the start of a smoothed edge.
        let left_tone = left.map_or(WHITE, |run| self.tone_near(run, row[gap.start - 2]));
        let right_tone = right.map_or(WHITE, |run| self.tone_near(run, row[gap.end + 1]));
        let under_tone = match under {
            None => WHITE,
            Some(_) if under == left_ground => left_tone,
            Some(_) if under == right_ground => right_tone,
            Some(under) => self.regions.all[under].tone(),
        };
        // Text can come so near a fill's edge that what is left of the fill is too short for a run.
        let shows = |x: usize, tone: u8| row[x].abs_diff(tone) <= self.grain.step;
        let (mut start, mut end) = (gap.start, gap.end);
        if let Some(ground) = left_ground.filter(|_| left_ground != under) {
            let reach = start..end.min(self.regions.all[ground].bounds.x.end as usize + self.grain.thinnest_region());
            start = reach.rev().find(|&x| shows(x, left_tone)).map_or(start, |x| x + 1);
        }
        if let Some(ground) = right_ground.filter(|_| right_ground != under) {
            let first = (self.regions.all[ground].bounds.x.start as usize).saturating_sub(self.grain.thinnest_region());
            end = (start.max(first)..end).find(|&x| shows(x, right_tone)).unwrap_or(end);
        }
        [
            (gap.start..start, left_ground, left_tone),
            (start..end, under, under_tone),
            (end..gap.end, right_ground, right_tone),
        ]
    }

    /// A ground's tone where it has this pixel, which in a noisy image says less than its average does.
    fn tone_near(&self, run: Run, pixel: u8) -> u8 {
        let average = self.regions.all[run.region()].tone();
        if self.grain.is_noisy && average.abs_diff(pixel) < self.grain.faintest { average } else { pixel }
    }
}

/// Takes the grounds away from `row`, whose tones are at `own` in `window`. A pixel between the tones of the grounds
/// around it is only their edge, and no ink.
fn subtract(row: &mut [u8], window: &VecDeque<Tones>, own: usize, grain: Grain) {
    let white = vec![WHITE; row.len()];
    let (mut darkest, mut lightest) = (white.clone(), vec![0; row.len()]);
    for tones in window {
        for ((darkest, lightest), &tone) in darkest.iter_mut().zip(&mut lightest).zip(tones.as_ref().unwrap_or(&white))
        {
            (*darkest, *lightest) = (tone.min(*darkest), tone.max(*lightest));
        }
    }
    let (darkest, lightest) = (spread(&darkest, BLEND, u8::min), spread(&lightest, BLEND, u8::max));
    let own = window[own].as_ref().unwrap_or(&white);
    for (((pixel, darkest), lightest), &own) in row.iter_mut().zip(darkest).zip(lightest).zip(own) {
        // Light text can come right up to a dark fill's edge. `&` does not branch, so many pixels are done at once.
        let is_reversed = !grain.is_noisy
            & (own < WHITE / 2)
            & (lightest > WHITE / 2)
            & (*pixel >= lightest.saturating_sub(grain.faintest));
        let lightest = if is_reversed { own } else { lightest };
        *pixel = WHITE - darkest.saturating_sub(*pixel).max(pixel.saturating_sub(lightest));
    }
}

/// Each pixel becomes what `pick` chooses among those within `reach` of it.
pub fn spread(row: &[u8], reach: usize, pick: impl Fn(u8, u8) -> u8) -> Vec<u8> {
    let mut picked = row.to_vec();
    for shift in (1..=reach).take_while(|&shift| shift < row.len()) {
        picked.iter_mut().zip(&row[shift..]).for_each(|(picked, &other)| *picked = pick(*picked, other));
        picked[shift..].iter_mut().zip(row).for_each(|(picked, &other)| *picked = pick(*picked, other));
    }
    picked
}
