//! Takes a picture of dull ink on dull, even paper, such as a scanned code or drawing, and makes it black on white. It
//! goes by the histogram alone, so it serves pictures in which `scan` finds no letters.

use image::GrayImage;

use crate::page::WHITE;

/// How far grain and compression scatter one tone.
const SPREAD: usize = 22;
const LEAST_CONTRAST: usize = 80;
/// A photograph has far less than this share of its pixels at two tones.
const TWO_TONE_PERCENT: usize = 80;
/// Print crosses between its tones at least this often in a row, on average. Two plain areas do not.
const CROSSINGS_A_ROW: usize = 4;

/// The picture with its two tones stretched to black and white, if it has just two.
pub fn as_print(picture: &GrayImage) -> Option<GrayImage> {
    let (pixels, width) = (picture.as_raw(), picture.width() as usize);
    let mut counts = [0usize; 256];
    pixels.iter().for_each(|&grey| counts[usize::from(grey)] += 1);
    let near = |tone: usize, spread: usize| {
        counts[tone.saturating_sub(spread)..=(tone + spread).min(255)].iter().sum::<usize>()
    };
    let commonness = |&tone: &usize| (near(tone, 2), counts[tone]);
    let first = (0..256).max_by_key(commonness).unwrap_or(0);
    let second =
        (0..256usize).filter(|tone| tone.abs_diff(first) >= LEAST_CONTRAST).max_by_key(commonness).unwrap_or(0);
    let (ink, paper) = (first.min(second), first.max(second));
    let has_two_tones =
        (near(ink, SPREAD) + near(paper, SPREAD)) as u64 * 100 >= pixels.len() as u64 * TWO_TONE_PERCENT as u64;
    // On white paper the halftoner copes by itself, and keeps any picture among the print.
    let is_dull = paper < usize::from(WHITE) - SPREAD / 2;
    if !has_two_tones || !is_dull {
        return None;
    }
    let middle = ink.midpoint(paper);
    let crossings = pixels.windows(2).filter(|pair| (usize::from(pair[0]) > middle) != (usize::from(pair[1]) > middle));
    if crossings.count() < CROSSINGS_A_ROW * (pixels.len() / width) {
        return None;
    }
    let (black, white, mut print) = (ink + SPREAD / 2, paper - SPREAD, picture.clone());
    print
        .iter_mut()
        .for_each(|grey| *grey = ((usize::from(*grey).clamp(black, white) - black) * 255 / (white - black)) as u8);
    Some(print)
}
