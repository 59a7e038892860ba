use image::imageops;

use super::*;

fn page() -> GrayImage {
    GrayImage::from_pixel(900, 700, [u8::MAX].into())
}

fn fill(page: &mut GrayImage, (x, y): (u32, u32), (width, height): (u32, u32), grey: u8) {
    imageops::replace(page, &GrayImage::from_pixel(width, height, [grey].into()), x.into(), y.into());
}

/// A hollow box that stands on `baseline`.
fn letter(page: &mut GrayImage, x: u32, baseline: u32, (width, height): (u32, u32)) {
    fill(page, (x, baseline - height), (width, height), 0);
    fill(page, (x + 2, baseline - height + 2), (width - 4, height - 4), u8::MAX);
}

/// Eight close lines of a typewriter's tall and small letters.
fn typed() -> GrayImage {
    let mut page = page();
    for (line, place) in (0..8).flat_map(|line| (0..20).map(move |place| (line, place))) {
        let height = if (7 * place + line) % 5 == 0 { 14 } else { 20 };
        letter(&mut page, 20 + 13 * place, 40 + 23 * line, (10, height));
    }
    page
}

fn content(page: &GrayImage) -> Content {
    Content::of(page, &[], &[]).unwrap()
}

fn figures(content: &Content) -> Vec<Rect> {
    content.items.iter().filter(|item| matches!(item.kind, Kind::Figure)).map(|item| item.rect).collect()
}

#[test]
fn close_typed_lines_are_seen_to_run_sideways_and_which_way() {
    assert_eq!(content(&typed()).sideways_capital, None);
    for (page, reads_downwards) in [(imageops::rotate90(&typed()), true), (imageops::rotate270(&typed()), false)] {
        let content = content(&page);
        assert_eq!((content.sideways_capital, content.reads_downwards), (Some(20.0), reads_downwards));
    }
}

#[test]
fn a_close_column_of_letters_is_no_word_on_its_side() {
    let mut page = typed();
    (0..8).for_each(|line| letter(&mut page, 400, 40 + 23 * line, (10, 20)));
    assert!(figures(&content(&page)).is_empty());
}

#[test]
fn a_few_words_among_many_crumbs_are_not_to_be_moved() {
    let mut page = typed();
    assert_eq!(content(&page).order, Order::Lines);
    (0..400).for_each(|at| fill(&mut page, (20 + at % 25 * 34, 260 + at / 25 * 26 + at % 3 * 5), (7, 2), 0));
    assert_eq!(content(&page).order, Order::Scattered);
}

#[test]
fn a_ring_is_one_piece_with_what_is_in_it() {
    let mut page = typed();
    for (x, y, grey) in page.enumerate_pixels_mut() {
        if (97.0..100.0).contains(&(f64::from(x) - 600.0).hypot(f64::from(y) - 400.0)) {
            grey[0] = 0;
        }
    }
    (0..48).for_each(|at| letter(&mut page, 525 + at % 12 * 13, 370 + at / 12 * 26, (10, 20)));
    let content = content(&page);
    assert!(content.overlays.is_empty());
    assert_eq!((figures(&content).len(), content.items.len()), (1, 9));
}

#[test]
fn rules_that_a_solid_joins_are_still_rules() {
    let mut page = page();
    imageops::replace(&mut page, &typed(), 0, 100);
    for (corner, size) in [((0, 80), (900, 12)), ((0, 330), (900, 4)), ((820, 92), (80, 140)), ((897, 232), (3, 98))] {
        fill(&mut page, corner, size, 0);
    }
    let content = content(&page);
    assert!(content.overlays.is_empty());
    assert_eq!(content.rules.iter().filter(|rule| rule.axis == Axis::Across).count(), 2);
}

#[test]
fn text_is_only_as_large_as_its_figures() {
    let mut page = page();
    for baseline in (0..6).map(|line| 60 + 50 * line) {
        (0..10).for_each(|at| letter(&mut page, 20 + 28 * at, baseline, (24, 25)));
        [600, 615, 638, 653].into_iter().for_each(|x| letter(&mut page, x, baseline, (12, 20)));
        fill(&mut page, (631, baseline - 3), (3, 3), 0);
    }
    let content = content(&page);
    assert!(content.items.iter().all(|item| matches!(item.kind, Kind::Text(Text { size: 20.0, .. }))));
}

#[test]
fn a_speck_between_two_lines_goes_but_a_point_on_a_line_or_away_from_all_stays() {
    let mut page = page();
    for (line, place) in (0..8).flat_map(|line| (0..20).map(move |place| (line, place))) {
        letter(&mut page, 20 + 13 * place, 60 + 50 * line, (10, 20));
    }
    let dots = [(400, 72), (500, 103), (600, 600)];
    dots.into_iter().for_each(|dot| fill(&mut page, dot, (6, 6), 0));
    let items = content(&page).items;
    assert_eq!(dots.map(|(x, _)| items.iter().any(|item| item.rect.x.has(x as i32))), [false, true, true]);
}
