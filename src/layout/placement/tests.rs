use image::GrayImage;
use proptest::{
    prelude::RngExt,
    test_runner::{RngAlgorithm, TestRng},
};

use super::*;
use crate::{
    layout::{content::Mark, placed},
    paint::{Inks, Painter, Sheet},
    scene::{self, Cover, Page, Picture, Pixels, Scene, Tones, Unit},
    trace,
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
fn each_mark_of_any_page_is_placed_once_and_on_the_roll() {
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
        let galley = page(&content, [Span::new(0, 60), Span::new(500, 600)], &roll);

        let address = |mark: &Mark| std::ptr::from_ref(mark).addr();
        let items = content.items.iter().chain(&content.overlays);
        let mut found: Vec<_> =
            items.flat_map(|item| item.words.iter().flat_map(|word| word.marks.iter().map(address))).collect();
        let mut placed = Vec::new();
        for piece in &galley.pieces {
            placed.extend(match piece.part {
                Part::Word { cutting, .. } => cutting.marks.iter().map(address),
                Part::Turned(item) => item.words[0].marks.iter().map(address),
                Part::Rule(_) => continue,
            });
            assert!(
                Span::new(-1, roll.width + 1).holds(piece.to.x) && piece.to.y.start >= 0,
                "seed {seed}: {:?}",
                piece.to
            );
        }
        found.sort_unstable();
        placed.sort_unstable();
        assert!(found == placed, "seed {seed}: {} marks found and {} placed", found.len(), placed.len());
        let sheet = Sheet { scene: &source, placed: &placed::of_galley(&galley, content.grid), inks: Inks::Apart };
        let rows = Span::new(0, galley.extent().map_or(0, |extent| extent.y.end));
        let paper = Painter::default().picture(255, &sheet, Rect { x: Span::new(0, roll.width + 2), y: rows }).unwrap();
        assert!(found.is_empty() || paper.iter().any(|&grey| grey < 255), "seed {seed}");
    }
}
