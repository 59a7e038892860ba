//! Fits whole pages to the paper. It takes each page's width and the extent of its ink, and gives one scale for the job
//! and a shift for each page, so that the pages print alike. All lengths are in dots.

use std::ops::Range;

use crate::request::Scaling;

/// Dots: scaled ink can round outwards by one on each side. A page this little wider than the paper is the paper.
pub const ROUNDING: f64 = 2.0;
/// `fit-to-page` does not enlarge a small piece of ink past this.
pub const LARGEST_SCALE: f64 = 10.0;
/// A page up to this much wider than the head is a roll with its margins, and keeps its centre.
const ROLL_WITH_MARGINS: f64 = 1.25;

/// A page's width, and where across it there is ink.
#[derive(Clone, Debug)]
pub struct Extent {
    pub width: f64,
    pub ink: Option<Range<f64>>,
}

/// Where the pages go: a dot at `x` on page `n` prints at `x * scale + shifts[n]`.
#[derive(Debug, PartialEq)]
pub struct Fitting {
    pub scale: f64,
    pub shifts: Vec<isize>,
}

/// Whether a page is no wider than the paper, but for rounding.
pub fn fits(page_width: usize, paper: usize) -> bool {
    page_width as f64 <= paper as f64 + ROUNDING
}

/// Chooses the scale that `scaling` asks for, and a shift for each of `pages` in order. Ink that is still wider than
/// the paper keeps its left side.
pub fn fit(pages: &[Extent], paper: usize, scaling: Scaling) -> Fitting {
    // Pages of one width are cropped alike, so that their columns line up.
    let mut inks: std::collections::HashMap<u64, Range<f64>> = std::collections::HashMap::new();
    for (page, ink) in pages.iter().filter_map(|page| Some((page, page.ink.clone()?))) {
        let union = inks.entry(page.width as u64).or_insert(ink.clone());
        *union = union.start.min(ink.start)..union.end.max(ink.end);
    }
    let paper = paper as f64;
    let widest = inks.values().map(|ink| ink.end - ink.start).fold(0.0, f64::max);
    let filling = if widest > 0.0 { (paper - ROUNDING) / widest } else { 1.0 };
    let scale = match scaling {
        Scaling::AtMost(scale) if widest * scale <= paper => scale,
        Scaling::AtMost(_) => filling,
        Scaling::Exactly(scale) => scale,
        Scaling::Fit => filling.min(LARGEST_SCALE),
        Scaling::Fill(share) => (filling * share).min(LARGEST_SCALE),
    };
    let mut shifts = Vec::new();
    for page in pages {
        let centred = ((paper - page.width * scale) / 2.0).trunc();
        let Some(ink) = inks.get(&(page.width as u64)) else {
            shifts.push(centred as isize);
            continue;
        };
        let (left, right) = (ink.start * scale, ink.end * scale);
        let shift = if right - left > paper {
            -left
        } else if page.width * scale <= paper * ROLL_WITH_MARGINS && paper - (right - left) >= 2.0 * ROUNDING {
            // A page made for a roll keeps its centre, as far as its ink allows.
            let slack = if scale == 1.0 { 0.0 } else { 1.0 };
            centred.clamp(slack - left, paper - slack - right)
        } else {
            (paper - left - right) / 2.0
        };
        shifts.push(shift.round() as isize);
    }
    Fitting { scale, shifts }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fitted(pages: &[(f64, Range<f64>)], paper: usize) -> Fitting {
        let pages: Vec<_> = pages.iter().map(|(width, ink)| Extent { width: *width, ink: Some(ink.clone()) }).collect();
        fit(&pages, paper, Scaling::AtMost(1.0))
    }

    #[test]
    fn content_that_fits_keeps_its_size() {
        assert_eq!(fitted(&[(575.0, 8.0..570.0)], 576), Fitting { scale: 1.0, shifts: vec![0] });
        assert_eq!(fitted(&[(384.0, 0.0..100.0)], 576), Fitting { scale: 1.0, shifts: vec![96] });
        assert_eq!(fitted(&[(640.0, 10.0..500.0)], 576), Fitting { scale: 1.0, shifts: vec![-10] });
        assert_eq!(fitted(&[(1678.0, 200.0..220.0)], 576), Fitting { scale: 1.0, shifts: vec![78] });
    }

    #[test]
    fn the_widest_page_sets_the_scale_for_all() {
        let fitting = fitted(&[(1678.0, 100.0..300.0), (1678.0, 200.0..1248.0)], 576);
        assert_eq!(fitting, Fitting { scale: 0.5, shifts: vec![-49, -49] });
    }
}
