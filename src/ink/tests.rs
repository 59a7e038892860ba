use kurbo::Rect;

use super::*;
use crate::scene::sketch::{grey, page};

const BAR: Rect = Rect::new(10.0, 20.0, 190.0, 40.0);
const ON_BAR: (f64, f64) = (20.0, 34.0);

/// Each item's inks: on a page that is whole, and on one that is taken apart.
fn inks(mut scene: Scene) -> Vec<(Ink, Ink)> {
    decide(&mut scene, false);
    scene.items.iter().map(|item| (item.whole, item.apart)).collect()
}

fn word_on_bar(bar: u8, word: u8) -> Vec<(Ink, Ink)> {
    let mut scene = page(200.0, 300.0);
    scene.add_box(BAR, grey(bar));
    scene.add_word(ON_BAR, 7.0, 5, grey(word));
    inks(scene)
}

#[test]
fn text_of_any_colour_that_shows_is_black() {
    for rgb in [[0, 0, 0], [200, 200, 200], [255, 255, 0], [255, 0, 0]] {
        let mut scene = page(200.0, 300.0);
        scene.add_word(ON_BAR, 7.0, 5, Colour { rgb, opacity: u8::MAX });
        assert_eq!(inks(scene), [(Ink::Black, Ink::Black)], "{rgb:?}");
    }
}

#[test]
fn a_dark_bar_keeps_its_light_text_until_the_page_is_taken_apart() {
    assert_eq!(word_on_bar(70, 255), [(Ink::Black, Ink::None), (Ink::White, Ink::Black)]);
}

#[test]
fn a_bar_under_darker_text_or_too_pale_for_black_is_left_off() {
    for (bar, word) in [(230, 0), (120, 0), (190, 255)] {
        assert_eq!(word_on_bar(bar, word), [(Ink::White, Ink::None), (Ink::Black, Ink::Black)], "{word} on {bar}");
    }
}

#[test]
fn a_dark_page_prints_as_a_white_one() {
    let mut scene = page(200.0, 300.0);
    scene.add_box(scene.area(), grey(20));
    scene.add_word(ON_BAR, 7.0, 5, grey(240));
    assert_eq!(inks(scene), [(Ink::White, Ink::None), (Ink::Black, Ink::Black)]);
}

#[test]
fn text_in_its_grounds_colour_stays_unseen() {
    assert_eq!(word_on_bar(0, 0)[1], (Ink::None, Ink::None));
    assert_eq!(word_on_bar(255, 255)[1], (Ink::None, Ink::None));
}

#[test]
fn text_that_a_box_covers_stays_unseen() {
    for cover in [0, 255] {
        let mut scene = page(200.0, 300.0);
        scene.add_word(ON_BAR, 7.0, 5, grey(0));
        scene.add_box(BAR, grey(cover));
        decide(&mut scene, false);
        assert!(scene.items.iter().all(|item| item.as_run().is_none() || item.apart == Ink::None), "{cover}");
    }
}

#[test]
fn a_word_changes_its_ink_at_the_end_of_a_bar() {
    let mut scene = page(200.0, 300.0);
    scene.add_box(Rect { x1: 47.5, ..BAR }, grey(0));
    scene.add_word(ON_BAR, 7.0, 6, grey(140));
    decide(&mut scene, false);
    let parts: Vec<_> = scene.items.iter().filter_map(|item| Some((item.as_run()?.glyphs.len(), item.whole))).collect();
    assert_eq!(parts, [(4, Ink::White), (2, Ink::Black)]);
}

#[test]
fn large_text_is_a_watermark_only_across_other_text() {
    for (baseline, ink) in [(125.0, Ink::Light), (250.0, Ink::Black)] {
        let mut scene = page(200.0, 300.0);
        scene.add_word((20.0, baseline), 30.0, 4, grey(100));
        for line in [105.0, 115.0, 125.0] {
            scene.add_word((20.0, line), 7.0, 20, grey(0));
        }
        let black = (Ink::Black, Ink::Black);
        assert_eq!(inks(scene), [(ink, ink), black, black, black]);
    }
}

#[test]
fn a_page_that_keeps_its_greys_is_painted_as_it_looks() {
    let mut scene = page(200.0, 300.0);
    scene.add_box(BAR, grey(230));
    scene.add_word(ON_BAR, 7.0, 5, grey(100));
    decide(&mut scene, true);
    assert!(scene.items.iter().all(|item| item.whole == Ink::Own));
}

#[test]
fn a_row_of_bars_is_one_code_and_a_tables_rules_are_not() {
    let codes = |pitch: f64| {
        let mut scene = page(600.0, 300.0);
        for bar in 0..15 {
            let left = 10.0 + pitch * f64::from(bar);
            scene.add_rule(Rect::new(left, 20.0, left + [0.7, 2.1, 1.4][bar as usize % 3], 60.0));
        }
        decide(&mut scene, false);
        (scene.codes.len(), scene.items.len())
    };
    assert_eq!([codes(2.8), codes(30.0)], [(1, 1), (0, 15)]);
}

#[test]
fn boxes_of_one_colour_that_overlap_go_the_way_of_the_one_with_text() {
    let mut scene = page(200.0, 300.0);
    scene.add_box(Rect::new(170.0, 20.0, 190.0, 70.0), grey(170));
    scene.add_box(BAR, grey(170));
    scene.add_word(ON_BAR, 7.0, 5, grey(0));
    assert_eq!(inks(scene), [(Ink::White, Ink::None), (Ink::White, Ink::None), (Ink::Black, Ink::Black)]);
}

#[test]
fn a_wide_shadow_round_a_card_is_left_off() {
    use crate::scene::{Cover, Picture, Pixels, Tones};
    let (mut scene, flat) = (page(200.0, 300.0), |grey: u8| image::GrayImage::from_pixel(8, 8, [grey].into()));
    let (transform, cover) = (Picture::filling(&flat(0), scene.area()), Cover::Mask(Pixels(flat(40))));
    scene.items.push(Item::picture(Picture { greys: Pixels(flat(0)), cover, transform, tones: Tones::Mixed }));
    scene.add_box(Rect::new(50.0, 60.0, 150.0, 240.0), grey(255));
    scene.add_word((60.0, 100.0), 7.0, 5, grey(0));
    assert_eq!(inks(scene)[0], (Ink::None, Ink::None));
}
