//! Takes strips of grey rows, and gives a [`Region`] for each tile, which tells photos from text and drawings. Regions
//! are flood-filled over a few strips as those stream by, so the labelling in `connected`, which needs a whole picture,
//! is of no use here.
//!
//! A photo has somewhere a patch of nothing but mid-tones, wider than any letter's stroke, and spreads from there.
//! A backing is a perfectly even fill with text on it: a photo's flat parts never meet an edge so cleanly.
//!
//! Greys and contrasts are in levels, from 0 for black to 255 for white.

use std::{collections::VecDeque, ops::RangeInclusive};

use crate::page::WHITE;

/// A tile's side in dots: about a millimetre, so that the edge of a photo is found closely.
pub const TILE: usize = 8;

/// The greys that a photo can start on. Darker ones may be black ink. On paler ones compression hides that a tint is
/// a backing, and they would get few dots anyway.
const MID_TONES: RangeInclusive<u8> = 24..=225;
/// A smooth tile's least share of mid-tones, in percent. The rest allows for grain and highlights.
const SMOOTH_PERCENT: usize = 90;
/// Half the grey scale within one tile is the edge of a letter or a drawing, not shading.
const EDGE_CONTRAST: u8 = 128;
/// The patches of smooth tiles, across by down, that start a photo. At 4 by 2 mm they are thicker than a stroke.
const PHOTO_PATCHES: [(usize, usize); 2] = [(4, 2), (2, 4)];

/// All but black and white, which compression leaves a level or two off.
const TONES: RangeInclusive<u8> = 3..=252;
/// The least share of tones, in percent, in a tile that a photo spreads to. Smoothed text has tones only at its edges.
const TONED_PERCENT: usize = 60;

/// Two-tone print reaches past both ends of this range, even when resampled or compressed.
const TWO_TONE_SPAN: RangeInclusive<u8> = 28..=228;
/// The greys that blur leaves along the edges of two-tone print.
const BLUR_TONES: RangeInclusive<u8> = 32..=224;
/// Their greatest share of a two-tone tile, in percent: a little over two of its eight columns.
const BLUR_PERCENT: usize = 30;

/// The least contrast between text and its backing. Less may be noise or a watermark.
const TEXT_CONTRAST: u8 = 48;
/// The least run of tiles that can be a backing: one at each end, one of text and one of bare fill.
const BACKING_TILES: usize = 4;

/// What a tile is part of, which decides how its greys become dots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    /// Text, line art or bare paper.
    Drawing,
    Photo,
    /// Dark text on a fill of this grey.
    LightBacking(u8),
    /// Light text on a fill of this grey.
    DarkBacking(u8),
}

#[derive(Clone, Copy)]
struct Tile {
    darkest: u8,
    lightest: u8,
    /// Nearly all mid-tones, with no hard edge.
    smooth: bool,
    /// Mostly neither black nor white.
    toned: bool,
    /// A hard edge between dark and light, as in a bar code or a caption.
    two_tone: bool,
    region: Region,
}

/// Up to [`TILE`] grey rows, and what is known of their tiles.
pub struct Strip {
    pub grey: Vec<u8>,
    /// Empty if the rows are pure black and white.
    tiles: Vec<Tile>,
}

/// A tile's column, and its strip.
type Place = (usize, usize);

impl Region {
    /// The grey of a backing.
    fn fill(self) -> Option<u8> {
        match self {
            Region::LightBacking(grey) | Region::DarkBacking(grey) => Some(grey),
            Region::Drawing | Region::Photo => None,
        }
    }
}

impl Tile {
    fn of(pixels: &[u8]) -> Tile {
        let (darkest, lightest) =
            pixels.iter().fold((WHITE, 0), |(low, high), &pixel| (low.min(pixel), high.max(pixel)));
        let percent = |greys: RangeInclusive<u8>| {
            let within = pixels.iter().fold(0u8, |count, pixel| count + u8::from(greys.contains(pixel)));
            usize::from(within) * 100 / pixels.len()
        };
        let spans_two_tones = darkest < *TWO_TONE_SPAN.start() && lightest > *TWO_TONE_SPAN.end();
        Tile {
            darkest,
            lightest,
            smooth: lightest - darkest < EDGE_CONTRAST && percent(MID_TONES) >= SMOOTH_PERCENT,
            toned: percent(TONES) >= TONED_PERCENT,
            two_tone: spans_two_tones && percent(BLUR_TONES) <= BLUR_PERCENT,
            region: Region::Drawing,
        }
    }

    fn has_text(&self) -> bool {
        self.lightest - self.darkest >= TEXT_CONTRAST
    }

    fn is_bare(&self) -> bool {
        self.darkest == self.lightest
    }

    fn is_backing(&self) -> bool {
        self.region.fill().is_some()
    }

    fn shows(&self, grey: u8) -> bool {
        self.darkest == grey || self.lightest == grey
    }
}

impl Strip {
    /// Measures the tiles, and labels the backings that this strip shows by itself.
    pub fn new(grey: Vec<u8>, width: usize) -> Strip {
        let mut tiles = Vec::new();
        if !super::is_black_and_white(&grey) {
            let mut pixels = Vec::with_capacity(TILE * TILE);
            for left in (0..width).step_by(TILE) {
                pixels.clear();
                grey.chunks(width).for_each(|row| pixels.extend_from_slice(&row[left..width.min(left + TILE)]));
                tiles.push(Tile::of(&pixels));
            }
            label_backings(&mut tiles, |tile| tile.lightest, Region::LightBacking);
            label_backings(&mut tiles, |tile| tile.darkest, Region::DarkBacking);
        }
        Strip { grey, tiles }
    }

    /// Whether the strip has no greys, and so needs no halftoning.
    pub fn is_black_and_white(&self) -> bool {
        self.tiles.is_empty()
    }
}

/// Labels as backings the runs of tiles that share a fill, and have both bare fill and, away from their ends, text.
fn label_backings(tiles: &mut [Tile], fill: fn(&Tile) -> u8, region: fn(u8) -> Region) {
    for run in tiles.chunk_by_mut(|a, b| fill(a) == fill(b)).filter(|run| run.len() >= BACKING_TILES) {
        let grey = fill(&run[0]);
        let has_text = run[1..run.len() - 1].iter().any(Tile::has_text);
        if grey != 0 && grey != WHITE && has_text && run.iter().any(Tile::is_bare) {
            run.iter_mut().filter(|tile| !tile.is_backing()).for_each(|tile| tile.region = region(grey));
        }
    }
}

/// Brings the regions of all `strips` up to date with the newest. Backings go first, as they overrule photos.
pub fn classify(strips: &mut VecDeque<Strip>) {
    if strips.back().is_none_or(Strip::is_black_and_white) {
        return;
    }
    grow(strips, Tile::is_backing, |from, tile| !tile.is_backing() && from.fill().is_some_and(|fill| tile.shows(fill)));
    start_photos(strips);
    grow(strips, |tile| tile.region == Region::Photo, |_, tile| tile.region == Region::Drawing && tile.toned);
}

/// Labels as a photo one tile of each smooth patch that ends in the newest strip.
fn start_photos(strips: &mut VecDeque<Strip>) {
    let newest = strips.len() - 1;
    for (across, down) in PHOTO_PATCHES.into_iter().filter(|&(_, down)| down <= newest + 1) {
        for left in 0..(strips[newest].tiles.len() + 1).saturating_sub(across) {
            let is_smooth = strips.iter().rev().take(down).all(|strip| {
                let patch = strip.tiles.get(left..left + across);
                patch.is_some_and(|tiles| tiles.iter().all(|tile| tile.smooth && !tile.is_backing()))
            });
            if is_smooth {
                strips[newest].tiles[left].region = Region::Photo;
            }
        }
    }
}

/// Flood-fills the region of each seed over the tiles that `joins` lets in.
fn grow(strips: &mut VecDeque<Strip>, is_seed: impl Fn(&Tile) -> bool, joins: impl Fn(Region, &Tile) -> bool) {
    // Growth can only start in the newest strip or come down into it.
    let last_two = strips.len().saturating_sub(2)..strips.len();
    let places = last_two.flat_map(|y| (0..strips[y].tiles.len()).map(move |x| (x, y)));
    let mut frontier: Vec<Place> = places.filter(|&(x, y)| is_seed(&strips[y].tiles[x])).collect();
    while let Some((x, y)) = frontier.pop() {
        let region = strips[y].tiles[x].region;
        for (x, y) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
            if let Some(tile) = strips.get_mut(y).and_then(|strip| strip.tiles.get_mut(x))
                && joins(region, tile)
            {
                tile.region = region;
                frontier.push((x, y));
            }
        }
    }
}

/// The regions to print strip `y` by. Photos are widened over the tiles that their edges only partly fill, and give
/// up their two-tone tiles.
pub fn for_printing(strips: &VecDeque<Strip>, y: usize) -> Vec<Region> {
    // With a spare place at each end.
    let mut near_photo = vec![false; strips[y].tiles.len() + 2];
    for strip in strips.range(y.saturating_sub(1)..strips.len().min(y + 2)) {
        for (x, _) in strip.tiles.iter().enumerate().filter(|(_, tile)| tile.region == Region::Photo) {
            near_photo[x..=x + 2].fill(true);
        }
    }
    let mut regions = Vec::with_capacity(strips[y].tiles.len());
    for (tile, &near_photo) in strips[y].tiles.iter().zip(&near_photo[1..]) {
        regions.push(match tile.region {
            Region::Drawing | Region::Photo if tile.two_tone => Region::Drawing,
            Region::Drawing if near_photo => Region::Photo,
            region => region,
        });
    }
    regions
}
