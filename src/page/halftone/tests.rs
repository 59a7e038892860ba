use super::*;
use crate::printer::Keyword;

const WIDTH: usize = 203;
const HEIGHT: usize = 150;

fn halftoned(method: Halftone, grey: impl Fn(usize, usize) -> u8) -> Bitmap {
    let mut halftoner = Halftoner::new(method, Dots(WIDTH));
    let mut dots = Bitmap::new(Dots(WIDTH));
    (0..HEIGHT).for_each(|y| halftoner.push(&(0..WIDTH).map(|x| grey(x, y)).collect::<Vec<_>>(), &mut dots));
    halftoner.finish(&mut dots);
    assert_eq!(dots.height(), HEIGHT);
    dots
}

fn assert_dots(dots: &Bitmap, expected: impl Fn(usize, usize) -> bool) {
    let mut places = (0..HEIGHT).flat_map(|y| (0..WIDTH).map(move |x| (x, y)));
    assert_eq!(places.find(|&(x, y)| dots.get(x, y) != expected(x, y)), None);
}

fn percent_black(dots: &Bitmap) -> usize {
    dots.rows().flatten().map(|byte| byte.count_ones() as usize).sum::<usize>() * 100 / (WIDTH * HEIGHT)
}

/// Upright strokes three dots wide, on part of a line.
fn is_stroke(x: usize, y: usize) -> bool {
    (30..120).contains(&x) && (60..80).contains(&y) && x % 9 < 3
}

#[test]
fn black_and_white_pass_through_every_method() {
    let pattern = |x: usize, y: usize| (x * x + 3 * y * x + y).is_multiple_of(7);
    for &method in Halftone::ALL {
        assert_dots(&halftoned(method, |x, y| if pattern(x, y) { 0 } else { WHITE }), pattern);
    }
}

#[test]
fn an_even_grey_keeps_its_tone() {
    for (grey, linear, with_dot_gain) in [(64, 74, 68), (128, 49, 40), (224, 12, 6)] {
        for (method, percent) in
            [(Halftone::Diffusion, linear), (Halftone::Ordered, linear), (Halftone::Auto, with_dot_gain)]
        {
            let black = percent_black(&halftoned(method, |_, _| grey));
            assert!(black.abs_diff(percent) <= 1, "{method:?} made {black}% of {grey}");
        }
    }
    assert_eq!([127, 128].map(|grey| percent_black(&halftoned(Halftone::Threshold, |_, _| grey))), [100, 0]);
}

#[test]
fn text_is_solid_on_any_backing() {
    let in_box = |y: usize| (45..95).contains(&y);
    for (text, backing) in [(0x99, 0xFF), (0x99, 0xEE), (0x55, 0xDD), (0x00, 0x99), (0x4C, 0xCC)] {
        let dots = halftoned(Halftone::Auto, |x, y| {
            if is_stroke(x, y) {
                text
            } else if in_box(y) {
                backing
            } else {
                WHITE
            }
        });
        assert_dots(&dots, is_stroke);
    }
    let reversed = halftoned(Halftone::Auto, |x, y| if in_box(y) && !is_stroke(x, y) { 0x55 } else { WHITE });
    assert_dots(&reversed, |x, y| in_box(y) && !is_stroke(x, y));
}

#[test]
fn smoothed_edges_are_cut_at_half_cover() {
    let grey = |x: usize, _| [WHITE, 200, 0, 0, 100, WHITE, WHITE, WHITE, WHITE, WHITE, WHITE][x % 11];
    assert_dots(&halftoned(Halftone::Auto, grey), |x, _| (2..=4).contains(&(x % 11)));
}

#[test]
fn a_pale_rule_prints_but_a_pale_tint_does_not_blacken() {
    assert_dots(&halftoned(Halftone::Auto, |_, y| if (70..72).contains(&y) { 0xCC } else { WHITE }), |_, y| {
        (70..72).contains(&y)
    });
    assert_dots(&halftoned(Halftone::Auto, |_, y| if (70..80).contains(&y) { 0xDD } else { WHITE }), |_, _| false);
}
