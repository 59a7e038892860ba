use std::collections::BTreeSet;

use super::*;
use crate::{
    rect::Axis,
    scene::{
        Clip, Colour,
        sketch::{grey, page},
    },
};

fn painted(scene: &Scene, scale: f64) -> GrayImage {
    let (at, window) = (Affine::scale(scale), Rect::nearest(scene.area().scale_from_origin(scale)));
    let sheet = Sheet { scene, placed: &Placed::all(scene, at), inks: Inks::Whole };
    Painter::default().picture(WHITE, &sheet, window).unwrap()
}

/// The lengths of the stretches of black and of white in turn, from the first black to the last.
fn stretches(greys: impl Iterator<Item = u8>) -> Vec<usize> {
    let greys: Vec<u8> = greys.collect();
    let (first, last) = (greys.iter().position(|&it| it == 0).unwrap(), greys.iter().rposition(|&it| it == 0).unwrap());
    greys[first..=last].chunk_by(|one, other| one == other).map(<[u8]>::len).collect()
}

fn row(paper: &GrayImage, y: u32) -> Vec<usize> {
    stretches((0..paper.width()).map(|x| paper[(x, y)][0]))
}

fn column(paper: &GrayImage, x: u32) -> Vec<usize> {
    stretches((0..paper.height()).map(|y| paper[(x, y)][0]))
}

#[test]
fn a_letter_has_the_same_dots_wherever_it_stands() {
    let mut seen = BTreeSet::new();
    // The later ones lie across the edge of a strip.
    for step in 0..40 {
        let mut scene = page(60.0, 300.0);
        scene.add_word((10.0 + 0.13 * f64::from(step), 240.0 + 0.71 * f64::from(step)), 11.3, 1, Colour::BLACK);
        let paper = painted(&scene, 1.0);
        let dots: Vec<_> = paper.enumerate_pixels().filter(|(.., grey)| grey[0] != WHITE).collect();
        seen.insert(dots.iter().map(|(x, y, grey)| (x - dots[0].0, y - dots[0].1, grey[0])).collect::<Vec<_>>());
    }
    assert_eq!(seen.len(), 1);
    assert!(seen.first().unwrap().iter().all(|&(.., grey)| grey == 0));
}

#[test]
fn rules_of_one_weight_are_as_many_whole_dots_thick_and_none_is_lost() {
    for (weight, dots) in [(0.05, 1), (1.4, 1), (1.6, 2), (2.7, 3)] {
        let mut scene = page(50.0, 600.0);
        for rule in 0..50 {
            let top = 5.0 + 11.37 * f64::from(rule);
            scene.add_rule(kurbo::Rect::new(5.0, top, 45.0, top + weight));
        }
        let thicknesses: Vec<usize> = column(&painted(&scene, 1.0), 25).into_iter().step_by(2).collect();
        assert_eq!(thicknesses, [dots; 50], "{weight}");
    }
}

#[test]
fn a_bar_code_keeps_its_ratios_at_any_size() {
    const MODULES: [usize; 15] = [1, 1, 3, 2, 1, 4, 2, 1, 1, 3, 4, 1, 2, 2, 1];
    for (scale, dots) in [(1.7, 2), (2.0, 2), (2.4, 2), (2.6, 3), (3.3, 3)] {
        let (mut scene, mut bars, mut left) = (page(100.0, 30.0), Vec::new(), 30.3);
        for pair in MODULES.chunks(2) {
            bars.push(kurbo::Rect::new(left, 5.0, left + pair[0] as f64, 25.0));
            left += pair.iter().sum::<usize>() as f64;
        }
        let bounds = kurbo::Rect::new(30.3, 5.0, left, 25.0);
        scene.items.push(Item::new(Form::Bars(Axis::Across, bars), bounds, Colour::BLACK));
        assert_eq!(row(&painted(&scene, scale), 20), MODULES.map(|count| count * dots), "{scale}");
    }
}

#[test]
fn a_page_of_many_strips_has_no_seams() {
    let mut scene = page(10.0, 70_000.0);
    scene.add_box(kurbo::Rect::new(2.0, 3.0, 8.0, 69_990.0), Colour::BLACK);
    assert_eq!(column(&painted(&scene, 1.0), 5), [69_987]);
}

#[test]
fn a_clip_cuts_its_own_item_and_no_other() {
    let (mut scene, bounds) = (page(50.0, 20.0), kurbo::Rect::new(10.0, 0.0, 20.0, 20.0));
    scene.clips.push(Clip { area: Area::Box(bounds), within: None, bounds });
    let clipped = scene.add_box(kurbo::Rect::new(0.0, 0.0, 50.0, 10.0), Colour::BLACK);
    scene.items[clipped].clip = Some(0);
    scene.add_box(kurbo::Rect::new(0.0, 10.0, 50.0, 20.0), Colour::BLACK);
    let paper = painted(&scene, 1.0);
    assert_eq!([row(&paper, 5), row(&paper, 15)], [[10], [50]]);
}

#[test]
fn light_ink_leaves_the_letters_on_it_and_the_white_round_them_alone() {
    let mut scene = page(200.0, 100.0);
    scene.add_word((50.0, 60.0), 15.0, 5, Colour::BLACK);
    let bare = painted(&scene, 1.0);
    let watermark = scene.add_box(scene.area(), grey(200));
    scene.items[watermark].whole = Ink::Light;
    let watermarked = painted(&scene, 1.0);
    let word = Rect::nearest(scene.items[0].bounds);
    let added: Vec<_> = watermarked.enumerate_pixels().filter(|&(x, y, grey)| *grey != bare[(x, y)]).collect();
    assert!(added.iter().all(|&(x, y, _)| !(word.x.has(x as i32) && word.y.has(y as i32))));
    assert!((4000..5000).contains(&added.len()), "{}", added.len());
}
