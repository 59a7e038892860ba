//! Draft qualities: the page is halftoned at the coarse size and blown up again, so it keeps its size and tones.

use super::{WHITE, halftone::Halftoner};
use crate::{
    bitmap::{self, Bitmap},
    printer::Quality,
    units::{Dots, Rows},
};

pub struct Draft {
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
    /// Returns `None` for full quality.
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

    pub fn width(&self) -> Dots {
        self.coarse.width()
    }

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
