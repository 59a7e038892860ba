//! Takes a grey page, and gives its flat regions: connected areas of one tone, or of a tone that changes gently. They
//! are the fills and papers that print may stand on.
//!
//! The labelling in `connected` cannot serve here, as it joins all runs that touch. These runs are of every tone, and
//! two that touch are joined only if their tones are alike where they meet.

use std::ops::Range;

use image::GrayImage;

use super::Grain;
use crate::{
    rect::{Rect, Span},
    sets::Sets,
};

/// Pixels compared at once in the search for a run's end.
const STRIDE: usize = 16;
const NO_REGION: u32 = u32::MAX;

/// Part of a row, wider than the stroke of body text, with no edge in it.
#[derive(Clone, Copy)]
pub struct Run {
    start: u32,
    end: u32,
    region: u32,
}

/// A connected area with no edge in it.
pub struct Region {
    pub bounds: Rect,
    /// How many pixels it has, and in how many runs.
    pub area: u64,
    pub runs: u64,
    pub darkest: u8,
    pub lightest: u8,
    /// Its tones, each counted once for every pixel.
    tone_sum: u64,
}

/// A page's flat regions, and their runs row by row. Thin strokes and edges are in no region.
pub struct Regions {
    runs: Vec<Run>,
    /// Where each row's runs start, and where the last one's end.
    rows: Vec<usize>,
    pub all: Vec<Region>,
}

impl Run {
    /// The columns that the run covers.
    pub fn pixels(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The index of the run's region in [`Regions::all`].
    pub fn region(self) -> usize {
        self.region as usize
    }
}

impl Region {
    /// The region's average grey.
    pub fn tone(&self) -> u8 {
        ((self.tone_sum + self.area / 2) / self.area) as u8
    }

    /// The pixels in the box around the region, its own or not.
    pub fn box_area(&self) -> u64 {
        self.bounds.width() as u64 * self.bounds.height() as u64
    }
}

impl Regions {
    /// Finds the regions of `page`. `grain` says how large a step is an edge, and how thin a region may be.
    pub fn find(page: &GrayImage, grain: Grain) -> Regions {
        let (mut runs, mut rows, mut sets) = (Vec::new(), vec![0], Sets::default());
        let (mut above, mut first_above): (&[u8], usize) = (&[], 0);
        for row in page.chunks(page.width() as usize) {
            let first = runs.len();
            push_runs(row, grain, &mut runs);
            sets.grow_to(runs.len());
            let (mut upper, mut lower) = (first_above, first);
            while upper < first && lower < runs.len() {
                let (start, end) = (runs[upper].start.max(runs[lower].start), runs[upper].end.min(runs[lower].end));
                let middle = start.midpoint(end) as usize;
                if start < end && grain.joins(above[middle], row[middle]) {
                    sets.join(upper, lower);
                }
                if runs[upper].end == end { upper += 1 } else { lower += 1 }
            }
            rows.push(runs.len());
            (above, first_above) = (row, first);
        }
        let mut regions = Regions { runs, rows, all: Vec::new() };
        regions.gather(page, sets, grain.thinnest_region());
        regions
    }

    /// Makes a region of each set of runs that is at least `thinnest` rows tall.
    fn gather(&mut self, page: &GrayImage, mut sets: Sets, thinnest: usize) {
        let Regions { runs, rows, all } = self;
        // A set's leader is its first run, so any run this far down shows that the set is tall enough.
        for y in thinnest - 1..rows.len() - 1 {
            for index in rows[y]..rows[y + 1] {
                let leader = sets.leader(index);
                if leader < rows[y + 2 - thinnest] && runs[leader].region == NO_REGION {
                    runs[leader].region = all.len() as u32;
                    let bounds = Rect { x: Span::new(i32::MAX, 0), y: Span::new(i32::MAX, 0) };
                    all.push(Region { bounds, area: 0, runs: 0, darkest: u8::MAX, lightest: 0, tone_sum: 0 });
                }
            }
        }
        for (y, row) in page.chunks(page.width() as usize).enumerate() {
            for index in rows[y]..rows[y + 1] {
                runs[index].region = runs[sets.leader(index)].region;
                let Run { start, end, region } = runs[index];
                let Some(region) = all.get_mut(region as usize) else { continue };
                let tones = [start + 1, start.midpoint(end), end - 2].map(|x| row[x as usize]);
                let place = Rect { x: Span::new(start as i32, end as i32), y: Span::new(y as i32, y as i32 + 1) };
                region.bounds = region.bounds.union(place);
                region.area += u64::from(end - start);
                region.runs += 1;
                region.tone_sum += u64::from(end - start) * u64::from(tones[1]);
                region.darkest = tones.into_iter().fold(region.darkest, u8::min);
                region.lightest = tones.into_iter().fold(region.lightest, u8::max);
            }
        }
    }

    /// The runs of row `y` that are part of a region, from the left.
    pub fn row(&self, y: usize) -> impl Iterator<Item = Run> {
        self.runs[self.rows[y]..self.rows[y + 1]].iter().copied().filter(|run| run.region != NO_REGION)
    }
}

fn push_runs(row: &[u8], grain: Grain, runs: &mut Vec<Run>) {
    let (mut start, shortest) = (0, grain.thinnest_region());
    while start < row.len() {
        let mut end = start + 1;
        while end < row.len() && grain.joins(row[end - 1], row[end]) {
            let same = [row[end]; STRIDE];
            end += 1;
            while row[end..].first_chunk() == Some(&same) {
                end += STRIDE;
            }
        }
        if end - start >= shortest {
            runs.push(Run { start: start as u32, end: end as u32, region: NO_REGION });
        }
        start = end;
    }
}
