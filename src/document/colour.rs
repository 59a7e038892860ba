//! Takes rows of colour pixels, and gives rows of grey in which colours that look different stay different. Lightness
//! alone would lose yellow on white, and red text on a green that is as dark.

use crate::page::{WHITE, luma};

type Colour = [u8; 3];

/// Pixels compared at once in the search for a run's end.
const STRIDE: usize = 16;
/// A colour is at least this percentage of its saturation below white, which puts yellow at #a6a6a6.
const SATURATION_PERCENT: u32 = 35;
/// Pixels of one colour in a row that make a fill. A photo has no such stretch with a stroke beside it.
const FILL_RUN: usize = 12;
/// Pixels that a smoothed edge puts between a fill and a stroke.
const EDGE: usize = 2;
/// Levels: colours this far apart in one channel are plainly different, and greys nearer than this are not.
const DIFFERENT_COLOURS: u8 = 80;
const DIFFERENT_GREYS: u8 = 40;
/// Levels between a fill and the grey that is given to text on it.
const TEXT_CONTRAST: i32 = 96;
/// A page with more such pairs in one row is a picture.
const MOST_CLASHES: usize = 8;

/// Text whose grey would be that of its fill, and how far its grey is moved.
struct Clash {
    fill: Colour,
    text: Colour,
    shift: i32,
    is_in_row: bool,
}

/// Converts one page's rows, from the top.
#[derive(Default)]
pub struct Greys {
    clashes: Vec<Clash>,
}

impl Greys {
    /// Fills `greys` with the next row, from `colours`, which has three bytes for each pixel.
    pub fn convert(&mut self, colours: &[u8], greys: &mut [u8]) {
        let (colours, _) = colours.as_chunks();
        // The last fill's colour, and where it ended.
        let mut fill: Option<(Colour, usize)> = None;
        let mut start = 0;
        while let Some(&colour) = colours.get(start) {
            let end = run_end(colours, start);
            // One pixel is no stroke. A photo is made of these.
            if end == start + 1 {
                (greys[start], start) = (grey(colour), end);
                continue;
            }
            greys[start..end].fill(grey(colour));
            if let Some((fill, _)) = fill.filter(|&(_, fill_end)| start - fill_end <= EDGE) {
                self.note(fill, colour);
            }
            if end - start >= FILL_RUN {
                fill = Some((colour, end));
                self.clashes.iter_mut().for_each(|clash| clash.is_in_row |= clash.fill == colour);
            }
            start = end;
        }
        self.clashes.retain_mut(|clash| std::mem::take(&mut clash.is_in_row));
        self.clashes.iter().for_each(|clash| clash.separate(colours, greys));
    }

    /// Remembers the pair if text of this colour would vanish on this fill.
    fn note(&mut self, fill: Colour, text: Colour) {
        let is_clash = distance(fill, text) >= DIFFERENT_COLOURS && grey(fill).abs_diff(grey(text)) < DIFFERENT_GREYS;
        // A letter's broad stroke must not be taken for a fill with text on it.
        if is_clash
            && self.clashes.len() < MOST_CLASHES
            && !self.clashes.iter().any(|known| known.text == text || known.text == fill)
        {
            let contrast = if grey(fill) > WHITE / 2 { -TEXT_CONTRAST } else { TEXT_CONTRAST };
            let shift = i32::from(grey(fill)) + contrast - i32::from(grey(text));
            self.clashes.push(Clash { fill, text, shift, is_in_row: true });
        }
    }
}

impl Clash {
    /// Moves the text's grey, and that of its smoothed edges by their share.
    fn separate(&self, colours: &[Colour], greys: &mut [u8]) {
        let apart = i32::from(distance(self.fill, self.text));
        for (&colour, grey) in colours.iter().zip(greys).filter(|(colour, _)| **colour != self.fill) {
            let [to_text, to_fill] = [self.text, self.fill].map(|other| i32::from(distance(colour, other)));
            if to_text + to_fill <= apart + 1 {
                *grey = (i32::from(*grey) + self.shift * to_fill / apart).clamp(0, WHITE.into()) as u8;
            }
        }
    }
}

fn run_end(colours: &[Colour], start: usize) -> usize {
    let mut end = start + 1;
    if colours.get(end) == Some(&colours[start]) {
        while colours[end..].first_chunk::<STRIDE>().is_some_and(|next| Some(next) == colours[end - 1..].first_chunk())
        {
            end += STRIDE;
        }
        end += colours[end..].iter().take_while(|&&colour| colour == colours[start]).count();
    }
    end
}

/// A colour's grey, which for a bright one is darker than it looks.
pub fn grey([red, green, blue]: Colour) -> u8 {
    let saturation = red.max(green).max(blue) - red.min(green).min(blue);
    luma(red, green, blue).min(WHITE - (u32::from(saturation) * SATURATION_PERCENT / 100) as u8)
}

/// The most levels by which two colours differ in one channel.
pub fn distance(one: Colour, other: Colour) -> u8 {
    one[0].abs_diff(other[0]).max(one[1].abs_diff(other[1])).max(one[2].abs_diff(other[2]))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn converted(runs: &[(Colour, usize)]) -> Vec<u8> {
        let colours: Vec<u8> = runs.iter().flat_map(|&(colour, length)| colour.repeat(length)).collect();
        let mut greys = vec![0; colours.len() / 3];
        Greys::default().convert(&colours, &mut greys);
        greys.dedup();
        greys
    }

    #[test]
    fn greys_are_kept_and_yellow_is_darkened() {
        assert_eq!(converted(&[([255; 3], 40), ([0; 3], 1), ([99; 3], 17), ([255, 255, 0], 3)]), [255, 0, 99, 166]);
    }

    #[test]
    fn text_is_parted_from_a_fill_that_is_as_dark() {
        let (red, green) = ([255, 0, 0], [0, 128, 0]);
        assert_eq!(converted(&[(green, 20), (red, 30), (green, 20), ([255; 3], 5)]), [75, 171, 75, 255]);
        assert_eq!(converted(&[(green, 3), (red, 3)]), [75, 77]);
    }
}
