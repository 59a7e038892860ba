//! The light that falls on a photographed sheet, and how far below it each pixel is.

use image::GrayImage;

/// Levels added to the light before dividing by it, so that noise in the dark is not taken for ink.
const DIMMEST: u32 = 24;

/// Averages each square of `factor` pixels a side.
pub fn reduced(picture: &GrayImage, factor: u32) -> GrayImage {
    let (width, side) = (picture.width() as usize, factor as usize);
    let mut small = GrayImage::new(picture.width() / factor, picture.height() / factor);
    for (out, rows) in small.chunks_mut(width / side).zip(picture.chunks(width * side)) {
        let mut sums = vec![0u32; width];
        rows.chunks(width).for_each(|row| sums.iter_mut().zip(row).for_each(|(sum, &grey)| *sum += u32::from(grey)));
        for (pixel, sums) in out.iter_mut().zip(sums.chunks(side)) {
            *pixel = (sums.iter().sum::<u32>() / (factor * factor)) as u8;
        }
    }
    small
}

/// The sheet as it would be with no mark thinner than twice `reach`. The edges of shadows stay where they are.
pub fn bare(picture: &GrayImage, reach: usize) -> GrayImage {
    // Without smoothing, the brightest grain would be taken for the paper.
    let smooth = spread(picture, 1, u8::midpoint);
    spread(&spread(&smooth, reach, u8::max), reach, u8::min)
}

/// From 0 for bare paper to 255 for no light at all.
pub fn depth(grey: u8, light: u8) -> u8 {
    (u32::from(light.saturating_sub(grey)) * (255 + DIMMEST) / (u32::from(light) + DIMMEST)) as u8
}

/// Each pixel becomes what `pick` makes of those within `reach` of it, in steps that double.
pub fn spread(picture: &GrayImage, reach: usize, pick: impl Fn(u8, u8) -> u8) -> GrayImage {
    let both_ways = |pixels: &mut [u8], before: &mut Vec<u8>, shift: usize| {
        if shift < pixels.len() {
            pixels.clone_into(before);
            pixels.iter_mut().zip(&before[shift..]).for_each(|(pixel, &other)| *pixel = pick(*pixel, other));
            pixels[shift..].iter_mut().zip(&*before).for_each(|(pixel, &other)| *pixel = pick(*pixel, other));
        }
    };
    let (mut spread, mut before, width) = (picture.clone(), Vec::new(), picture.width() as usize);
    let mut reached = 0;
    while reached < reach {
        let shift = (reached + 1).min(reach - reached);
        spread.chunks_mut(width).for_each(|row| both_ways(row, &mut before, shift));
        both_ways(&mut spread, &mut before, shift * width);
        reached += shift;
    }
    spread
}
