use super::*;
use crate::rect::Span;

const DRAWN: Scale = Scale { pixels_per_inch: Some(203.0), page: None };

fn drawn(grey: impl Fn(u32, u32) -> u8) -> GrayImage {
    GrayImage::from_fn(600, 400, |x, y| [grey(x, y)].into())
}

/// A line of strokes that slant and swell as letters do.
fn is_text(x: u32, y: u32) -> bool {
    (60..300).contains(&x) && (110..130).contains(&y) && (x + (y - 110) * (x / 60) / 8) % 12 < 2 + y / 2 % 2
}

fn on_fill(fill: impl Fn(u32) -> u8, text: u8) -> GrayImage {
    drawn(|x, y| match (x, y) {
        _ if is_text(x, y) => text,
        (40..560, 100..140) => fill(x),
        _ => WHITE,
    })
}

fn cleaned(mut page: GrayImage, fills: Fills) -> (GrayImage, Vec<Rect>) {
    let pictures = clean(&mut page, Source::Drawing, DRAWN, fills);
    (page, pictures)
}

#[test]
fn every_fill_with_text_is_cleared() {
    let plain = (on_fill(|_| WHITE, 0), Vec::new());
    for (fill, text) in [(0, 255), (50, 140), (120, 255), (90, 0), (200, 255), (230, 100), (255, 230)] {
        assert!(cleaned(on_fill(|_| fill, text), Fills::Clear) == plain, "{text} on {fill}");
    }
    assert!(cleaned(on_fill(|x| (x / 4) as u8, WHITE), Fills::Clear) == plain, "a gradient");
}

#[test]
fn a_dark_bar_that_is_kept_becomes_white_on_black() {
    for (fill, text) in [(0, 255), (50, 140)] {
        assert!(cleaned(on_fill(|_| fill, text), Fills::Keep).0 == on_fill(|_| 0, WHITE), "{text} on {fill}");
    }
}

#[test]
fn a_heavy_letter_is_no_fill() {
    // A "B" whose two holes are slits.
    let page = drawn(|x, y| match (x, y) {
        (122..126, 108..118 | 126..136) => WHITE,
        (100..150, 100..144) => 0,
        _ => WHITE,
    });
    assert!(cleaned(page.clone(), Fills::Clear) == (page, Vec::new()));
}

#[test]
fn codes_are_neither_fills_nor_pictures() {
    let is_set = |seed: u32| (seed.wrapping_mul(2_654_435_761) >> 9).wrapping_mul(seed | 1) >> 13 & 1 == 0;
    for module in [2, 3, 5, 8, 13] {
        let squares = drawn(|x, y| if x < 400 && is_set(x / module * 977 + y / module) { 0 } else { WHITE });
        let bars = drawn(|x, y| match (x, y) {
            (50..550, 90..100 | 200..210) => 0,
            (50..550, 100..200) if is_set(x / module) => 0,
            _ => WHITE,
        });
        for code in [squares, bars] {
            assert!(cleaned(code.clone(), Fills::Clear) == (code, Vec::new()), "modules of {module}");
        }
    }
}

#[test]
fn a_picture_is_found_and_left_as_it_is() {
    let page = drawn(|x, y| match (x, y) {
        (203..411, 170..333) => (40 + (x - 203) / 2 + (y - 170) / 3 + (x * 7 + y * 13) * (x + 3) % 11) as u8,
        _ if is_text(x, y) => 0,
        _ => WHITE,
    });
    let picture = Rect { x: Span::new(203, 411), y: Span::new(170, 333) };
    assert!(cleaned(page.clone(), Fills::Clear) == (page, vec![picture]));
}

#[test]
fn a_stroke_thinner_than_a_pixel_still_prints() {
    // An "H" whose bar covers a third of its row.
    let mut page = drawn(|x, y| match (x, y) {
        (100 | 106, 100..109) => 0,
        (101..106, 104) => 170,
        _ => WHITE,
    });
    clean(&mut page, Source::Picture, Scale::default(), Fills::Clear);
    assert!((101..106).all(|x| page[(x, 104)][0] < 128 && page[(x, 103)][0] == WHITE));
}

#[test]
fn no_size_is_too_small() {
    for (width, height) in [(1, 1), (1, 90), (90, 1), (2, 3), (5, 5), (24, 24), (25, 900), (900, 25)] {
        for source in [Source::Picture, Source::Drawing, Source::Raster] {
            for stride in [1, 7, 40] {
                let mut page =
                    GrayImage::from_fn(width, height, |x, y| [((x / stride * 53) ^ (y / stride * 91)) as u8].into());
                clean(
                    &mut page,
                    source,
                    if source == Source::Picture { Scale::default() } else { DRAWN },
                    Fills::Clear,
                );
                assert_eq!(page.dimensions(), (width, height));
            }
        }
    }
}

#[test]
fn a_thin_stroke_that_lies_across_two_rows_stays_ink() {
    // An "L" whose foot covers under half of each.
    let mut page = drawn(|x, y| match (x, y) {
        (100, 100..110) => 0,
        (101..106, 108 | 109) => 150,
        _ => WHITE,
    });
    clean(&mut page, Source::Picture, Scale::default(), Fills::Keep);
    assert!((101..106).all(|x| page[(x, 108)][0].min(page[(x, 109)][0]) < WHITE / 2));
}
