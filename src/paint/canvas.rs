//! The strip of rows that is being painted, and the clip that is in force on it. It takes stretches of dots with a
//! brush, and gives the finished grey rows. A watermark's light ink is added last, so that it can keep clear of all
//! other ink.

use kurbo::Affine;

use super::outline::Polygon;
use crate::{
    page::WHITE,
    rect::{Rect, Span},
    scene::{Area, Scene, mix},
};

/// Dots that light ink keeps clear of all other, so that it changes no letter's shape.
pub const CLEARANCE: i32 = 2;

/// What is painted with: a grey, or the screen of a watermark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Brush {
    Grey { grey: u8, opacity: u8 },
    Light,
}

/// One strip's greys.
#[derive(Default)]
pub struct Canvas {
    window: Option<Rect>,
    greys: Vec<u8>,
    /// Where light ink goes. Empty until there is some.
    light: Vec<bool>,
    /// Parts of lines of text, where there is no light ink.
    lines: Vec<Rect>,
    /// The clip, by its index and where it was placed.
    clip: Option<(usize, Affine)>,
    /// The box that it leaves open, and for each dot of the window whether it is open, if that is not all of the box.
    open: Option<Rect>,
    stencil: Option<Vec<bool>>,
}

impl Brush {
    /// Solid ink.
    pub const BLACK: Brush = Brush::Grey { grey: 0, opacity: u8::MAX };
    /// Bare paper, over whatever was there.
    pub const WHITE: Brush = Brush::Grey { grey: WHITE, opacity: u8::MAX };
}

impl Canvas {
    /// Begins another strip, of bare paper.
    pub fn start(&mut self, window: Rect, paper: u8) {
        (self.window, self.open, self.clip, self.stencil) = (Some(window), None, None, None);
        self.light.clear();
        self.lines.clear();
        self.greys.clear();
        self.greys.resize(window.area() as usize, paper);
    }

    fn window(&self) -> Rect {
        self.window.expect("a strip has been started")
    }

    /// The box outside which nothing is painted.
    pub fn open(&self) -> Rect {
        self.open.unwrap_or_else(|| self.window())
    }

    /// Puts one of the scene's clips in force, or none.
    pub fn clip(&mut self, scene: &Scene, clip: Option<usize>, at: Affine) {
        if self.clip == clip.map(|index| (index, at)) {
            return;
        }
        let mut open = self.window();
        let mut stencil: Option<Vec<bool>> = None;
        for clip in scene.clips_of(clip) {
            open = Rect::nearest(at.transform_rect_bbox(clip.bounds)).within(open);
            if let Area::Path(path, rule) = &clip.area {
                let mut inside = vec![false; self.greys.len()];
                Polygon::new(&(at * path), *rule).fill(open, &mut |y, x| {
                    let dots = self.indices(y, x);
                    match &stencil {
                        Some(outer) => inside[dots.clone()].copy_from_slice(&outer[dots]),
                        None => inside[dots].fill(true),
                    }
                });
                stencil = Some(inside);
            }
        }
        (self.clip, self.open, self.stencil) = (clip.map(|index| (index, at)), Some(open), stencil);
    }

    /// Where dots of the window are kept.
    fn indices(&self, y: i32, x: Span) -> std::ops::Range<usize> {
        let window = self.window();
        let row = (y - window.y.start) as usize * window.width() as usize;
        row + (x.start - window.x.start) as usize..row + (x.end - window.x.start) as usize
    }

    /// Paints every open dot of a box.
    pub fn fill_box(&mut self, rect: Rect, brush: Brush) {
        let Rect { x, y } = rect.within(self.open());
        (y.start..y.end).for_each(|y| self.fill(y, x, brush));
    }

    /// Paints a stretch of one row.
    pub fn fill(&mut self, y: i32, x: Span, brush: Brush) {
        let open = self.open();
        match brush {
            _ if !open.y.has(y) => {}
            Brush::Grey { grey, opacity: u8::MAX } if self.stencil.is_none() => {
                let dots = self.indices(y, x.within(open.x));
                self.greys[dots].fill(grey);
            }
            _ => self.cover(y, x, brush, |_| u8::MAX),
        }
    }

    /// Paints a stretch of one row, each dot by the share of it that is covered. `cover` counts from its start.
    pub fn cover(&mut self, y: i32, x: Span, brush: Brush, cover: impl Fn(usize) -> u8) {
        match brush {
            // Two strokes that each cover part of a dot add up.
            Brush::BLACK => self.change(y, x, |at, under| under.saturating_sub(cover(at))),
            Brush::Grey { grey, opacity } => {
                self.change(y, x, |at, under| mix(under, grey, mix(0, opacity, cover(at))))
            }
            Brush::Light => {
                self.light.resize(self.greys.len(), false);
                for (at, dot) in self.open_dots(y, x) {
                    self.light[dot] |= cover(at) > u8::MAX / 2 && self.stencil.as_ref().is_none_or(|open| open[dot]);
                }
            }
        }
    }

    /// Each open dot of a stretch becomes what `new` makes of its place in the stretch and its grey.
    pub fn change(&mut self, y: i32, x: Span, new: impl Fn(usize, u8) -> u8) {
        let dots = self.open_dots(y, x);
        match &self.stencil {
            None => dots.for_each(|(at, dot)| self.greys[dot] = new(at, self.greys[dot])),
            Some(open) => {
                dots.filter(|&(_, dot)| open[dot]).for_each(|(at, dot)| self.greys[dot] = new(at, self.greys[dot]))
            }
        }
    }

    /// The dots of a stretch that are in the open box: each one's place in the stretch, and where it is kept.
    fn open_dots(&self, y: i32, x: Span) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (open, shown) = (self.open(), x.within(self.open().x));
        let dots = if open.y.has(y) { self.indices(y, shown) } else { 0..0 };
        ((shown.start - x.start).max(0) as usize..).zip(dots)
    }

    /// Keeps light ink out of a letter's box and the blanks beside it, where a dot would pass for punctuation.
    pub fn note_text(&mut self, Rect { x, y }: Rect) {
        self.lines.push(Rect { x: x.grown(y.length() / 3), y }.within(self.window()));
    }

    /// Whether there is only white within [`CLEARANCE`] of a dot.
    fn is_clear(&self, x: i32, y: i32) -> bool {
        let near = Rect::pixel(x, y).grown(CLEARANCE).within(self.window());
        (near.y.start..near.y.end).all(|y| self.greys[self.indices(y, near.x)].iter().all(|&grey| grey == WHITE))
    }

    /// Adds the light ink, and gives the greys of `rows`, which must be in the strip.
    pub fn finish(&mut self, rows: Span) -> impl Iterator<Item = &[u8]> {
        let window = self.window();
        if !self.light.is_empty() {
            for line in std::mem::take(&mut self.lines) {
                for y in line.y.start..line.y.end {
                    let dots = self.indices(y, line.x);
                    self.light[dots].fill(false);
                }
            }
            // The dots are chosen before any is inked, or each would keep its neighbours away.
            let mut dots = Vec::new();
            for y in rows.start..rows.end {
                for (x, dot) in (window.x.start..).zip(self.indices(y, window.x)) {
                    if self.light[dot] && is_in_screen(x, y) && self.is_clear(x, y) {
                        dots.push(dot);
                    }
                }
            }
            dots.into_iter().for_each(|dot| self.greys[dot] = 0);
        }
        (rows.start..rows.end).map(|y| &self.greys[self.indices(y, self.window().x)])
    }
}

/// One dot in four, none touching another.
fn is_in_screen(x: i32, y: i32) -> bool {
    y % 2 == 0 && x % 2 == 0
}
