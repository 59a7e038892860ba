//! Takes a photographed sheet, and estimates the light that falls on each part of it. It gives each pixel's depth: how
//! far below that light it is. Ink has about the same depth in a shadow as in the sun, which its grey has not.

use image::GrayImage;

/// Levels added to the light before dividing by it, so that noise in the dark is not taken for ink.
const DIMMEST: f32 = 24.0;

/// A smaller picture, in which each pixel is the average of a square of `factor` pixels a side.
pub fn reduced(picture: &GrayImage, factor: u32) -> GrayImage {
    if factor == 1 {
        return picture.clone();
    }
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

/// The sheet as it would be with no ink thinner than twice `reach`. The edges of shadows stay where they are.
pub fn bare(picture: &GrayImage, reach: usize) -> GrayImage {
    // Without smoothing, the brightest grain would be taken for the paper.
    let smooth = spread(picture, 1, u8::midpoint);
    spread(&spread(&smooth, reach, u8::max), reach, u8::min)
}

/// How far `grey` is below `light`: from 0 for bare paper to 255 for no light at all.
pub fn depth(grey: u8, light: u8) -> u8 {
    /// Added to a small `f32`, this leaves the nearest whole number in its lowest bits.
    const WHOLE: f32 = (3 << 22) as f32;
    // Unlike an integer division or a cast, this is done for many pixels at once. The half keeps it clear of ties.
    let fall = f32::from(light.saturating_sub(grey)) * (255.0 + DIMMEST) + 0.5;
    (fall / (f32::from(light) + DIMMEST) - 0.5 + WHOLE).to_bits() as u8
}

/// The grey that has this depth under this light.
pub fn grey(depth: u8, light: u8) -> u8 {
    (f32::from(light) - f32::from(depth) * (f32::from(light) + DIMMEST) / (255.0 + DIMMEST)) as u8
}

/// The depth of each pixel of `picture` below the light that `bare` has there.
pub fn depths(picture: &GrayImage, bare: &GrayImage) -> GrayImage {
    let mut depths = picture.clone();
    depths.iter_mut().zip(bare.iter()).for_each(|(pixel, &light)| *pixel = depth(*pixel, light));
    depths
}

/// Each pixel becomes what `pick` makes of those within `reach` of it, in steps that double.
pub fn spread(picture: &GrayImage, reach: usize, pick: impl Fn(u8, u8) -> u8) -> GrayImage {
    let both_ways = |pixels: &mut [u8], before: &[u8], shift: usize| {
        let (end, after) = (before.len().saturating_sub(shift), before.get(shift..).unwrap_or_default());
        pixels.iter_mut().zip(before.iter().zip(after)).for_each(|(pixel, (&own, &other))| *pixel = pick(own, other));
        pixels[end..].copy_from_slice(&before[end..]);
        pixels[before.len() - end..].iter_mut().zip(before).for_each(|(pixel, &other)| *pixel = pick(*pixel, other));
    };
    let (mut spread, mut across, width) = (picture.clone(), vec![0; picture.len()], picture.width() as usize);
    let mut reached = 0;
    while reached < reach {
        let shift = (reached + 1).min(reach - reached);
        across.chunks_mut(width).zip(spread.chunks(width)).for_each(|(row, before)| both_ways(row, before, shift));
        both_ways(&mut spread, &across, shift * width);
        reached += shift;
    }
    spread
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn depth_is_rounded_down() {
        for (grey, light) in (0..=255u8).flat_map(|grey| (0..=255u8).map(move |light| (grey, light))) {
            let exact = u32::from(light.saturating_sub(grey)) * 279 / (u32::from(light) + 24);
            assert_eq!(u32::from(depth(grey, light)), exact, "{grey} under {light}");
        }
    }
}
