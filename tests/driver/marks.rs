//! Whatever is done to a page, every connected mark on it reaches the paper once.

use image::GrayImage;
use proptest::{
    prelude::RngExt,
    test_runner::{RngAlgorithm, TestRng},
};

use crate::support::*;

/// Letters of one piece, by the number of holes in them, which no scaling changes.
const LETTERS: [&str; 3] = ["CHLNTUVZchnuvz", "DOPbdopq", "B"];
/// Dots: no letter is this long, and no rule is shorter.
const SHORTEST_RULE: u32 = 44;

/// A page of A4 as it is written, and how many letters with each number of holes are on it.
struct Page {
    random: TestRng,
    drawing: String,
    counts: [usize; 3],
    /// In points from the bottom.
    top: f64,
}

impl Page {
    /// Writes words from `x` on, in no more than `width` points.
    fn line(&mut self, x: f64, y: f64, size: f64, width: f64) {
        let mut text = String::new();
        for place in 0..((width / (0.8 * size)) as usize).max(2) {
            let holes = [0, 0, 0, 1, 1, 2][self.random.random_range(0..6)];
            self.counts[holes] += 1;
            text.push(LETTERS[holes].as_bytes()[self.random.random_range(0..LETTERS[holes].len())].into());
            text.extend((place % 3 == 2 && self.random.random_bool(0.6)).then_some(' '));
        }
        let spacing = size / 14.0;
        self.drawing +=
            &format!("/Helvetica-Bold findfont {size} scalefont setfont {x} {y} moveto {spacing} 0 ({text}) ashow\n");
    }

    /// Columns of lines: a paragraph, blocks side by side, or a table that may be ruled.
    fn section(&mut self) {
        let (columns, size) = (self.random.random_range(1..=4), self.random.random_range(9.0..13.0));
        let (lines, pitch) = (self.random.random_range(1..=4), size * self.random.random_range(1.5..2.2));
        let (is_ruled, width) = (self.random.random_bool(0.3), 520.0 / f64::from(columns));
        for column in 0..columns {
            let (x, fullest) = (40.0 + width * f64::from(column), self.random.random_range(0.3..0.85));
            let offset = if is_ruled || self.random.random_bool(0.6) { 0.0 } else { size / 2.0 };
            for line in 1..=lines {
                let (y, share) = (self.top - offset - pitch * f64::from(line), self.random.random_range(0.6..1.0));
                self.line(x, y, size, width * fullest * share);
                if is_ruled && column == 0 {
                    self.drawing += &format!("40 {} 520 0.6 rectfill\n", y - 0.5 * size);
                }
            }
        }
        self.top -= pitch * f64::from(lines) + self.random.random_range(14.0..50.0);
    }
}

/// The boxes of the connected areas of black, or of white.
fn areas(paper: &GrayImage, is_black: bool) -> Vec<[u32; 4]> {
    let (mut seen, mut boxes) = (vec![false; paper.len()], Vec::new());
    for (x, y, _) in paper.enumerate_pixels() {
        let (mut open, mut around) = (vec![(x, y)], None::<[u32; 4]>);
        while let Some((x, y)) = open.pop() {
            let is_wanted = paper.get_pixel_checked(x, y).is_some_and(|pixel| (pixel[0] < 128) == is_black);
            if is_wanted && !std::mem::replace(&mut seen[(y * paper.width() + x) as usize], true) {
                let [left, top, right, bottom] = around.unwrap_or([x, y, x, y]);
                around = Some([left.min(x), top.min(y), right.max(x), bottom.max(y)]);
                // Black joins at corners too, and so white does not.
                let steps = (0..9).filter(|step| is_black || step % 2 == 1);
                open.extend(steps.map(|step| ((x + step % 3).wrapping_sub(1), (y + step / 3).wrapping_sub(1))));
            }
        }
        boxes.extend(around);
    }
    boxes
}

#[test]
fn every_letter_of_a_random_page_is_printed_once() {
    let desk = Desk::new();
    for seed in 0..10 {
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let mut page = Page { random, drawing: String::new(), counts: [0; 3], top: 800.0 };
        if seed % 3 == 0 {
            page.drawing += "0.93 setgray 0 0 595 842 rectfill 0 setgray 15 15 565 812 rectstroke\n";
        }
        while page.top > 300.0 {
            page.section();
        }
        let model = ["epson-tm-t20", "generic-58mm"][usize::from(seed % 2)];
        let paper = preview(model, &desk.write("page.ps", postscript(&[(595.0, 842.0, &page.drawing)])), "");
        let (holes, mut counts) = (areas(&paper, false), [0; 3]);
        for [left, top, right, bottom] in areas(&paper, true).into_iter().filter(|it| it[2] - it[0] < SHORTEST_RULE) {
            let is_inside = |hole: &&[u32; 4]| hole[0] > left && hole[1] > top && hole[2] < right && hole[3] < bottom;
            counts[holes.iter().filter(is_inside).count().min(2)] += 1;
        }
        assert_eq!(counts, page.counts, "seed {seed}");
    }
}
