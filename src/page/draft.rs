//! Takes grey rows, and gives dots for the draft qualities, in which one bit prints several dots. The page is halftoned
//! at the coarse size and blown up again, so it keeps its size and its tones.

use super::{WHITE, halftone::Halftoner};
use crate::{
    bitmap::{self, Bitmap},
    printer::Quality,
    units::{Dots, Rows},
};

/// Reduces one page's rows for the halftoner, and enlarges the dots that come back.
pub struct Draft {
    /// The dots and the rows that one coarse pixel covers.
    across: usize,
    down: usize,
    /// The ink under each coarse pixel so far.
    ink: Vec<Ink>,
    rows: usize,
    coarse: Bitmap,
}

#[derive(Clone, Copy)]
struct Ink {
    total: usize,
    most: u8,
    least: u8,
}

impl Ink {
    const NONE: Ink = Ink { total: 0, most: 0, least: u8::MAX };

    fn add(&mut self, ink: u8) {
        *self = Ink { total: self.total + usize::from(ink), most: self.most.max(ink), least: self.least.min(ink) };
    }

    /// An average would lose thin strokes, so an edge that is a third ink counts as all ink.
    fn coarse(self, area: usize) -> u8 {
        let is_stroke = self.most - self.least >= 128 && 3 * self.total >= area * usize::from(self.most);
        if is_stroke { self.most } else { self.total.div_ceil(area) as u8 }
    }
}

impl Draft {
    /// For paper that is `width` dots wide. Returns `None` for full quality, which needs no reducing.
    pub fn new(quality: Quality, width: Dots) -> Option<Draft> {
        let (Dots(across), Rows(down)) = quality.bit_size();
        let coarse = Bitmap::new(Dots(width.0 / across));
        (quality != Quality::Full).then(|| Draft {
            across,
            down,
            ink: vec![Ink::NONE; coarse.width().0],
            rows: 0,
            coarse,
        })
    }

    /// The coarse pixels in a row, which is the width that the halftoner must be made for.
    pub fn width(&self) -> Dots {
        self.coarse.width()
    }

    /// Takes a grey row of the full width, and adds to `dots` any rows that are now decided.
    pub fn push(&mut self, grey: &[u8], halftoner: &mut Halftoner, dots: &mut Bitmap) {
        for (ink, pixels) in self.ink.iter_mut().zip(grey.chunks_exact(self.across)) {
            pixels.iter().for_each(|&pixel| ink.add(WHITE - pixel));
        }
        self.rows += 1;
        if self.rows == self.down {
            self.end_coarse_row(halftoner);
            self.blow_up(dots);
        }
    }

    /// Ends the page, and adds the rest of its rows to `dots`. The last coarse row is padded with white.
    pub fn finish(mut self, halftoner: &mut Halftoner, dots: &mut Bitmap) {
        if self.rows > 0 {
            self.end_coarse_row(halftoner);
        }
        halftoner.finish(&mut self.coarse);
        self.blow_up(dots);
    }

    fn end_coarse_row(&mut self, halftoner: &mut Halftoner) {
        let area = self.across * self.down;
        let row: Vec<u8> =
            self.ink.iter_mut().map(|ink| WHITE - std::mem::replace(ink, Ink::NONE).coarse(area)).collect();
        halftoner.push(&row, &mut self.coarse);
        self.rows = 0;
    }

    fn blow_up(&mut self, dots: &mut Bitmap) {
        for coarse in self.coarse.take_top(usize::MAX).rows() {
            let mut row = vec![0; dots.stride()];
            for x in (0..self.width().0).filter(|&x| bitmap::dot(coarse, x)) {
                (0..self.across).for_each(|part| bitmap::set_dot(&mut row, x * self.across + part));
            }
            (0..self.down).for_each(|_| dots.push(&row));
        }
    }
}
