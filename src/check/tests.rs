use kurbo::Vec2;
use proptest::{
    prelude::RngExt,
    test_runner::{RngAlgorithm, TestRng},
};

use super::*;
use crate::{
    layout::sketch::{self, INVOICE},
    paint::{Inks, Part, Placed},
    scene::Scene,
};

/// Dots: rolls on which the invoice's table is a grid, a wrapped grid, and records.
const ROLLS: [i32; 3] = [832, 576, 260];
const FIGURES: [[&str; 3]; 3] = [["12", "14.50", "174.00"], ["3", "245.00", "735.00"], ["40", "3.40", "136.00"]];

/// A good placement, to be spoilt.
struct Trial {
    scene: Scene,
    placed: Vec<Placed>,
    paper: usize,
    random: TestRng,
}

impl Trial {
    fn new(seed: u8) -> Trial {
        let (scene, width) = (sketch::page(INVOICE), ROLLS[usize::from(seed) % ROLLS.len()]);
        let random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        Trial { placed: sketch::place(&scene, width), scene, paper: width as usize, random }
    }

    fn sheet(&self) -> Sheet<'_> {
        Sheet { scene: &self.scene, placed: &self.placed, inks: Inks::Apart }
    }

    fn failed(&self) -> Vec<Check> {
        layout(&self.sheet(), self.paper).iter().map(|fault| fault.check).collect()
    }

    fn any_word(&mut self) -> usize {
        let words: Vec<usize> =
            (0..self.placed.len()).filter(|&it| matches!(self.placed[it].part, Part::Glyphs(..))).collect();
        words[self.random.random_range(0..words.len())]
    }

    fn find(&self, word: &str) -> usize {
        self.placed.iter().position(|placed| sketch::letters(&self.scene, &placed.part) == word).unwrap()
    }

    /// Two different numbers below three.
    fn two(&mut self) -> (usize, usize) {
        let first = self.random.random_range(0..3);
        (first, (first + self.random.random_range(1..3)) % 3)
    }

    fn bounds(&self, index: usize) -> Rect {
        self.sheet().bounds(&self.placed[index]).exact()
    }

    fn shift(&mut self, index: usize, by: Vec2) {
        self.placed[index].at = self.placed[index].at.then_translate(by);
    }

    /// Each ends where the other did.
    fn swap(&mut self, one: usize, other: usize) {
        let end = |rect: Rect| Vec2::new(rect.x1, rect.y1);
        let by = end(self.bounds(other)) - end(self.bounds(one));
        self.shift(one, by);
        self.shift(other, -by);
    }
}

#[track_caller]
fn assert_caught(check: Check, spoil: impl Fn(&mut Trial)) {
    for seed in 0..30 {
        let mut trial = Trial::new(seed);
        spoil(&mut trial);
        assert!(trial.failed().contains(&check), "seed {seed}: {:?}", sketch::lines(&trial.scene, &trial.placed));
    }
}

#[test]
fn good_placements_pass() {
    (0..3).for_each(|seed| assert_eq!(Trial::new(seed).failed(), []));
}

#[test]
fn a_lost_word_is_caught() {
    assert_caught(Check::Presence, |trial| {
        let (row, column) = trial.two();
        let lost =
            if trial.random.random_bool(0.5) { trial.find(FIGURES[row][column]) } else { trial.find("Chandlers") };
        trial.placed.remove(lost);
    });
}

#[test]
fn a_figure_that_prints_twice_is_caught() {
    assert_caught(Check::Presence, |trial| {
        let (row, column) = trial.two();
        trial.placed.push(trial.placed[trial.find(FIGURES[row][column])].clone());
        trial.shift(trial.placed.len() - 1, Vec2::new(0.0, 5000.0));
    });
}

#[test]
fn a_word_off_the_paper_or_on_another_is_caught() {
    assert_caught(Check::Presence, |trial| {
        let word = trial.any_word();
        let beyond = trial.paper as f64 + 4.0 - trial.bounds(word).x1;
        trial.shift(word, Vec2::new(beyond, 0.0));
    });
    assert_caught(Check::Presence, |trial| {
        let (word, under) = (trial.any_word(), trial.find("Passage"));
        let word = if word == under { trial.find("Rye") } else { word };
        trial.shift(word, trial.bounds(under).origin() - trial.bounds(word).origin());
    });
}

#[test]
fn a_split_figure_is_caught() {
    assert_caught(Check::Presence, |trial| {
        let index = trial.find(FIGURES[trial.random.clone().random_range(0..3)][2]);
        let Part::Glyphs(run, all) = trial.placed[index].part.clone() else { panic!("a figure is glyphs") };
        let cut = trial.random.random_range(all.start + 1..all.end);
        trial.placed[index].part = Part::Glyphs(run, all.start..cut);
        trial.placed.push(Placed { part: Part::Glyphs(run, cut..all.end), at: trial.placed[index].at });
        trial.shift(trial.placed.len() - 1, Vec2::new(0.0, 5000.0));
    });
}

#[test]
fn a_figure_in_another_row_or_under_another_heading_is_caught() {
    assert_caught(Check::Rows, |trial| {
        let ((one, other), (column, _)) = (trial.two(), trial.two());
        trial.swap(trial.find(FIGURES[one][column]), trial.find(FIGURES[other][column]));
    });
    assert_caught(Check::Rows, |trial| {
        let ((one, other), (row, _)) = (trial.two(), trial.two());
        trial.swap(trial.find(FIGURES[row][one]), trial.find(FIGURES[row][other]));
    });
}

#[test]
fn prices_that_are_stacked_below_their_items_are_caught() {
    assert_caught(Check::Rows, |trial| {
        let (column, _) = trial.two();
        FIGURES.iter().for_each(|row| trial.shift(trial.find(row[column]), Vec2::new(0.0, 5000.0)));
    });
}

#[test]
fn words_and_lines_out_of_order_are_caught() {
    assert_caught(Check::Order, |trial| {
        let pairs = [("remain", "our"), ("Fourteen", "Chandlers"), ("own", "packing.")];
        let (one, other) = pairs[trial.random.random_range(0..pairs.len())];
        trial.swap(trial.find(one), trial.find(other));
    });
    assert_caught(Check::Order, |trial| {
        for word in ["Fourteen", "Chandlers", "Passage"] {
            trial.shift(trial.find(word), Vec2::new(0.0, 5000.0));
        }
    });
}

#[test]
fn a_count_that_has_run_into_its_price_is_caught() {
    assert_caught(Check::Order, |trial| {
        let (row, _) = trial.two();
        let (count, price) = (trial.find(FIGURES[row][0]), trial.find(FIGURES[row][1]));
        let (from, to, blank) = (trial.bounds(count), trial.bounds(price), trial.random.random_range(2.0..7.0));
        trial.shift(count, Vec2::new(to.x0 - blank - from.x1, to.y1 - from.y1));
    });
}

/// The faults of a typed page once some of its words have been moved far down the paper, in their order.
fn failed_after_moving(typed: &str, words: &[&str]) -> Vec<Check> {
    let scene = sketch::page(typed);
    let mut trial = Trial { placed: sketch::place(&scene, 1400), scene, paper: 1400, ..Trial::new(0) };
    assert_eq!(trial.failed(), []);
    words.iter().for_each(|word| trial.shift(trial.find(word), Vec2::new(0.0, 5000.0)));
    trial.failed()
}

#[test]
fn words_that_are_stacked_below_their_labels_are_caught() {
    let typed = "Colour          Green\nFinish          Gloss";
    assert_eq!(failed_after_moving(typed, &["Green", "Gloss"]), [Check::Rows]);
}

#[test]
fn a_title_that_another_block_parts_from_its_text_is_caught() {
    let typed = "Ordered     ~Billing\nMonday      ~Eastmere\nMorning\n\n            Signed";
    assert!(failed_after_moving(typed, &["Eastmere"]).contains(&Check::Order));
}

#[test]
fn a_figure_beside_the_heading_of_an_earlier_table_is_caught() {
    let scene = sketch::page(
        "Seller     Carrier     Terms\n\n\n\n\nCount      Price       Total\n   12      14.50      174.00",
    );
    let mut trial = Trial { placed: sketch::place(&scene, 1400), scene, paper: 1400, ..Trial::new(0) };
    let (terms, total) = (trial.find("Terms"), trial.find("174.00"));
    trial.shift(total, Vec2::new(0.0, 5000.0));
    trial.placed.push(trial.placed[terms].clone());
    let down = trial.bounds(total).y1 - trial.bounds(terms).y1;
    trial.shift(trial.placed.len() - 1, Vec2::new(-200.0, down));
    assert!(trial.failed().contains(&Check::Rows));
}
