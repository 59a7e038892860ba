use image::GrayImage;
use proptest::{
    prelude::RngExt,
    test_runner::{RngAlgorithm, TestRng},
};

use super::*;
use crate::{
    layout::{
        content::{Content, InkPiece},
        placed,
        proof::{self, Task},
        sketch::{self, INVOICE, NO_MARGINS},
        summary::Summary,
    },
    paint::{Inks, Painter, Sheet},
    rect::Rect,
    scene::{self, Cover, Page, Picture, Pixels, Scene, Tones, Unit},
    trace,
    units::Rows,
};

fn traced(greys: GrayImage) -> Scene {
    let size = kurbo::Size::new(greys.width().into(), greys.height().into());
    let mut scene = Scene::new(Page { number: 1, size, unit: Unit::Pixels });
    let transform = kurbo::Affine::IDENTITY;
    scene.items.push(scene::Item::picture(Picture {
        greys: Pixels(greys),
        cover: Cover::All,
        transform,
        tones: Tones::TwoLevel,
    }));
    trace::read(&mut scene, &[]).unwrap();
    scene
}

/// Lines of hollow boxes, solid shapes, rules and bars, thrown down with no regard for each other.
fn jumble(random: &mut TestRng) -> GrayImage {
    let (width, height) = (random.random_range(1..1200), random.random_range(1..600));
    let mut page = GrayImage::from_pixel(width, height, [255].into());
    for _ in 0..random.random_range(0..40) {
        let (left, top, size) =
            (random.random_range(0..width), random.random_range(0..height), random.random_range(3..30));
        let (across, down, count) = match random.random_range(0..10) {
            0 => (size * 30, 2, 1),
            1 => (2, size * 12, 1),
            2 => (size * 5, size * 4, 1),
            3 => (2, size * 2, 30),
            4 => (2, 2, 20),
            _ => (size * 2 / 3, size, random.random_range(1..30)),
        };
        let (mut left, stroke) = (left, random.random_range(1..4));
        for _ in 0..count {
            for (x, y) in (0..across).flat_map(|x| (0..down).map(move |y| (x, y))) {
                let is_ink = x.min(across - 1 - x).min(y).min(down - 1 - y) < stroke;
                page.get_pixel_mut_checked(left + x, top + y)
                    .filter(|_| is_ink)
                    .into_iter()
                    .for_each(|pixel| pixel[0] = 0);
            }
            left += across + if random.random_bool(0.2) { size * 2 / 3 } else { 2 };
        }
    }
    page
}

#[test]
fn all_the_ink_of_any_page_is_placed_once_and_on_the_roll() {
    for seed in 0..=255 {
        let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]);
        let source = traced(jumble(&mut random));
        let content = Content::of(&source).unwrap();
        let scales = Scales {
            own: Some(1.0),
            base: 1.0,
            capital: content.capital.unwrap_or(COMFORTABLE),
            legible: Some(LEGIBLE),
        };
        let direction = if seed % 4 == 0 { Direction::RightToLeft } else { content.direction };
        let roll = Roll { width: random.random_range(100..640), scales, direction, keeps_white: seed % 5 == 0 };
        let page = Structure::of(&content, [Span::new(0, 60), Span::new(500, 600)], &[]);
        let galley = roll.page(&page, &content.overlays);

        let address = |piece: &InkPiece| std::ptr::from_ref(piece).addr();
        let items = content.items.iter().chain(&content.overlays);
        let mut found: Vec<_> =
            items.flat_map(|item| item.words.iter().flat_map(|word| word.ink.iter().map(address))).collect();
        let mut placed = Vec::new();
        for piece in &galley.pieces {
            placed.extend(match piece.part {
                Part::Word { fragment, .. } => fragment.ink.iter().map(address),
                Part::Turned(item) => item.words[0].ink.iter().map(address),
                Part::Rule(_) | Part::White => continue,
            });
            assert!(
                Span::new(-1, roll.width + 1).holds(piece.to.x) && piece.to.y.start >= 0,
                "seed {seed}: {:?}",
                piece.to
            );
        }
        found.sort_unstable();
        placed.sort_unstable();
        // Records repeat their headings.
        if galley.steps.contains(&Step::Recorded) || galley.steps.contains(&Step::Folded) {
            placed.dedup();
        }
        assert!(found == placed, "seed {seed}: {} pieces of ink found and {} placed", found.len(), placed.len());
        let sheet = Sheet { scene: &source, placed: &placed::of_galley(&galley, content.grid), inks: Inks::Apart };
        let rows = Span::new(0, galley.extent().map_or(0, |extent| extent.y.end));
        let paper = Painter::default().picture(255, &sheet, Rect { x: Span::new(0, roll.width + 2), y: rows }).unwrap();
        assert!(found.is_empty() || paper.iter().any(|&grey| grey < 255), "seed {seed}");
    }
}

fn lines(typed: &str, width: i32) -> Vec<String> {
    let scene = sketch::page(typed);
    sketch::lines(&scene, &sketch::place(&scene, width))
}

#[test]
fn a_table_wraps_its_names_and_keeps_its_figures_in_line() {
    let lines = lines(INVOICE, 576);
    let table = &lines[lines.iter().position(|line| line.starts_with("Description")).unwrap()..];
    assert_eq!(table[0], "Description | Count | Price | Amount");
    assert_eq!(table[1..3], ["Smoked almonds from the | 12 | 14.50 | 174.00", "orchard by the weir"]);
    assert!(table.contains(&"Total | 1,045.00".to_owned()), "{table:?}");
}

#[test]
fn a_table_too_wide_to_wrap_becomes_records() {
    let lines = lines(INVOICE, 260);
    let last = &lines[lines.iter().position(|line| line.ends_with("Rye loaf")).unwrap()..];
    assert_eq!(
        last[..5],
        ["Description | Rye loaf", "Count | 40", "Price | 3.40", "Amount | 136.00", "Total | 1,045.00"]
    );
}

#[test]
fn a_wide_table_with_no_headings_has_the_same_tiers_in_every_row() {
    let typed =
        "1001.10    1002.20    1003.30    1004.40    1005.50\n   2.10       2.20       2.30       2.40       2.50";
    let tiers = ["1001.10 | 1002.20 | 1003.30", "1004.40 | 1005.50", "2.10 | 2.20 | 2.30", "2.40 | 2.50"];
    assert_eq!(lines(typed, 280), tiers);
}

#[test]
fn a_latin_name_in_hebrew_wraps_from_its_first_word() {
    // From the left, as a page has its glyphs.
    let typed = "זזזזזז וווווו North Quay Stores הההההה דדדדדד גגגגגג";
    assert_eq!(lines(typed, 300), ["North הההההה דדדדדד גגגגגג", "זזזזזז וווווו Quay Stores"]);
}

#[test]
fn a_page_is_made_smaller_to_keep_within_a_height() {
    let scene = sketch::page(INVOICE);
    let content = Content::of(&scene).unwrap();
    let settled = |height: Option<Rows>| {
        let mut roll = sketch::roll(&content, 576);
        roll.scales.base *= 1.3;
        let (task, mut summary) =
            (Task { scene: &scene, content: &content, margins: NO_MARGINS, roll, height }, Summary::default());
        (proof::place_and_check(&task, &mut summary).1.unwrap().bottom as usize, summary.small_print.is_some())
    };
    let (free, _) = settled(None);
    let (lower, is_small) = settled(Some(Rows(free * 9 / 10)));
    assert!(lower <= free * 9 / 10 && !is_small, "{lower} of {free}");
    let (lowest, is_small) = settled(Some(Rows(free / 3)));
    assert!(lowest <= free / 3 && is_small, "{lowest} of {free}");
}

#[test]
fn a_total_among_records_has_its_own_label_and_no_heading() {
    let typed = "
Description          Count      Price       Amount
Smoked almonds          12      14.50       174.00
                             10% VAT:        17.40
Rye loaf                40       3.40       136.00";
    assert_eq!(lines(typed, 240)[4..7], ["Amount | 174.00", "10% VAT: | 17.40", "Description | Rye loaf"]);
}

#[test]
fn a_labelled_line_does_not_run_on_into_the_next_label() {
    let typed = "Name of the customer: Northern Lantern Theatre\nAccount: 4471";
    assert_eq!(lines(typed, 400).last().unwrap(), "Account: 4471");
}
