//! Tells photos from text and drawings, tile by tile.
//!
//! A photo has somewhere a patch of nothing but mid-tones, wider than any letter's stroke, and spreads from there.
//! A backing is a perfectly even fill with text on it: a photo's flat parts never meet an edge so cleanly.

use std::collections::VecDeque;

use crate::page::WHITE;

pub const TILE: usize = 8;
/// The least difference in grey between text and its backing.
const TEXT_CONTRAST: u8 = 48;
/// A photo never starts on a paler tint: compression hides that it is a backing, and it would get few dots anyway.
const PALEST_PHOTO: u8 = 225;
/// The least run of tiles that can be a backing.
const BACKING_TILES: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Region {
    Drawing,
    Photo,
    /// Dark text on a fill of this grey.
    LightBacking(u8),
    /// Light text on a fill of this grey.
    DarkBacking(u8),
}

#[derive(Clone, Copy)]
pub struct Tile {
    darkest: u8,
    lightest: u8,
    /// Nearly all mid-tones, with no hard edge.
    smooth: bool,
    /// Mostly neither black nor white.
    toned: bool,
    /// A hard edge between dark and light, as in a bar code or a caption.
    pub two_tone: bool,
    pub region: Region,
}

/// A row of tiles. A strip of pure black and white has none.
pub struct Strip {
    pub grey: Vec<u8>,
    pub tiles: Vec<Tile>,
}

impl Tile {
    fn of(pixels: &[u8]) -> Tile {
        let (darkest, lightest) =
            pixels.iter().fold((WHITE, 0), |(low, high), &pixel| (low.min(pixel), high.max(pixel)));
        let percent = |low: u8, high: u8| {
            let within = pixels.iter().fold(0u8, |count, pixel| count + u8::from((low..=high).contains(pixel)));
            usize::from(within) * 100 / pixels.len()
        };
        let range = lightest - darkest;
        Tile {
            darkest,
            lightest,
            smooth: range < 128 && percent(24, PALEST_PHOTO) >= 90,
            toned: percent(3, 252) >= 60,
            two_tone: darkest < 28 && lightest > 228 && percent(32, 224) <= 30,
            region: Region::Drawing,
        }
    }

    fn has_text(&self) -> bool {
        self.lightest - self.darkest >= TEXT_CONTRAST
    }

    fn shows(&self, grey: u8) -> bool {
        self.darkest == grey || self.lightest == grey
    }
}

impl Strip {
    pub fn new(grey: Vec<u8>, width: usize) -> Strip {
        let mut tiles = Vec::new();
        if !super::is_black_and_white(&grey) {
            let mut pixels = Vec::with_capacity(TILE * TILE);
            for left in (0..width).step_by(TILE) {
                pixels.clear();
                grey.chunks(width).for_each(|row| pixels.extend_from_slice(&row[left..width.min(left + TILE)]));
                tiles.push(Tile::of(&pixels));
            }
            mark_backings(&mut tiles, |tile| tile.lightest, Region::LightBacking);
            mark_backings(&mut tiles, |tile| tile.darkest, Region::DarkBacking);
        }
        Strip { grey, tiles }
    }
}

/// Marks runs of tiles that share a fill, and have both bare fill and, away from their ends, text.
fn mark_backings(tiles: &mut [Tile], fill: fn(&Tile) -> u8, region: fn(u8) -> Region) {
    for run in tiles.chunk_by_mut(|a, b| fill(a) == fill(b)).filter(|run| run.len() >= BACKING_TILES) {
        let grey = fill(&run[0]);
        let bare = |tile: &Tile| tile.darkest == tile.lightest;
        if grey != 0 && grey != WHITE && run.iter().any(bare) && run[1..run.len() - 1].iter().any(Tile::has_text) {
            run.iter_mut().filter(|tile| tile.region == Region::Drawing).for_each(|tile| tile.region = region(grey));
        }
    }
}

/// Brings the regions of all `strips` up to date with the newest.
pub fn classify(strips: &mut VecDeque<Strip>) {
    let newest = strips.len() - 1;
    if strips[newest].tiles.is_empty() {
        return;
    }
    // Growth can only start in the newest strip or come down into it.
    let seeds = |strips: &VecDeque<Strip>, wanted: fn(Region) -> bool| -> Vec<(usize, usize)> {
        let places = (newest.saturating_sub(1)..=newest).flat_map(|y| (0..strips[y].tiles.len()).map(move |x| (x, y)));
        places.filter(|&(x, y)| wanted(strips[y].tiles[x].region)).collect()
    };
    let backings = seeds(strips, |region| !matches!(region, Region::Drawing | Region::Photo));
    grow(strips, backings, |region, tile| match region {
        Region::LightBacking(grey) | Region::DarkBacking(grey) => {
            matches!(tile.region, Region::Drawing | Region::Photo) && tile.shows(grey)
        }
        Region::Drawing | Region::Photo => false,
    });
    for (across, down) in [(4, 2), (2, 4)].into_iter().filter(|&(_, down)| down <= newest + 1) {
        for left in 0..(strips[newest].tiles.len() + 1).saturating_sub(across) {
            let open = |tile: &Tile| tile.smooth && matches!(tile.region, Region::Drawing | Region::Photo);
            let smooth =
                |strip: &Strip| strip.tiles.get(left..left + across).is_some_and(|tiles| tiles.iter().all(open));
            if strips.iter().rev().take(down).all(smooth) {
                strips[newest].tiles[left].region = Region::Photo;
            }
        }
    }
    let photos = seeds(strips, |region| region == Region::Photo);
    grow(strips, photos, |_, tile| tile.region == Region::Drawing && tile.toned);
}

fn grow(strips: &mut VecDeque<Strip>, mut frontier: Vec<(usize, usize)>, joins: impl Fn(Region, &Tile) -> bool) {
    while let Some((x, y)) = frontier.pop() {
        let region = strips[y].tiles[x].region;
        for (x, y) in [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)] {
            if let Some(tile) =
                strips.get_mut(y).and_then(|strip| strip.tiles.get_mut(x)).filter(|tile| joins(region, tile))
            {
                tile.region = region;
                frontier.push((x, y));
            }
        }
    }
}

/// The regions of strip `y`, with photos widened over the tiles that their edges only partly fill.
pub fn settled(strips: &VecDeque<Strip>, y: usize) -> Vec<Region> {
    let around = strips.range(y.saturating_sub(1)..strips.len().min(y + 2));
    let mut near_photo = vec![false; strips[y].tiles.len() + 2];
    for (x, _) in
        around.flat_map(|strip| strip.tiles.iter().enumerate()).filter(|(_, tile)| tile.region == Region::Photo)
    {
        near_photo[x..x + 3].fill(true);
    }
    let region = |(tile, &near_photo): (&Tile, &bool)| match tile.region {
        Region::Drawing | Region::Photo if tile.two_tone => Region::Drawing,
        Region::Drawing if near_photo => Region::Photo,
        region => region,
    };
    strips[y].tiles.iter().zip(&near_photo[1..]).map(region).collect()
}
