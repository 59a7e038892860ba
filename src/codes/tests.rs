use kurbo::Size;

use super::*;
use crate::scene::{Cover, Item, Modules, Page, Picture, Pixels, Scene, Symbology, Tones, Unit};

const TEXT: &str = "TR4471009266";
const PAPER: Rect = Rect { x: Span { start: 0, end: 576 }, y: Span { start: -100, end: 900 } };

/// At 5 pixels to a module, with 40 pixels of white all round.
fn picture(modules: &Modules) -> GrayImage {
    let down = if modules.down == 1 { 60 } else { 5 };
    let (width, height) = (5 * modules.across as u32, down * modules.down as u32);
    GrayImage::from_fn(width + 80, height + 80, |x, y| {
        let (x, y) = (x.wrapping_sub(40), y.wrapping_sub(40));
        [if x < width && y < height && modules.is_dark(x as usize / 5, (y / down) as usize) { 0 } else { WHITE }].into()
    })
}

/// A scene that is just one code, which has been identified.
fn scene(symbology: Symbology) -> Scene {
    let greys = picture(&decode::encode(TEXT, symbology).unwrap());
    let (width, height) = (greys.width() - 80, greys.height() - 80);
    let bounds = kurbo::Rect::new(0.0, 0.0, width.into(), height.into()) + kurbo::Vec2::new(40.0, 40.0);
    let mut scene = Scene::new(Page { number: 1, size: Size::new(2000.0, 2000.0), unit: Unit::Pixels });
    let greys = imageops::crop_imm(&greys, 40, 40, width, height).to_image();
    let transform = Picture::filling(&greys, bounds);
    scene.items.push(Item::picture(Picture {
        greys: Pixels(greys),
        cover: Cover::All,
        transform,
        tones: Tones::TwoLevel,
    }));
    let axis = decode::BARS.contains(&symbology).then_some(Axis::Across);
    scene.codes.push(Code::new(bounds, axis, 5.0));
    identify(&mut scene);
    scene
}

#[test]
fn a_code_that_is_shrunk_too_far_fails_and_is_drawn_again_to_scan() {
    for symbology in [
        Symbology::Code128,
        Symbology::Code39,
        Symbology::Qr,
        Symbology::DataMatrix,
        Symbology::Aztec,
        Symbology::Pdf417,
    ] {
        let (scene, mut painter) = (scene(symbology), Painter::default());
        assert!(scene.codes[0].symbol.as_ref().is_some_and(|it| it.bytes.ends_with(TEXT.as_bytes())), "{symbology:?}");
        let mut scans = |placed: &[Placed]| {
            still_scans(&mut painter, &Sheet { scene: &scene, placed, inks: Inks::Apart }, 0, placed[0].at, 576)
        };
        assert!(scans(&Placed::all(&scene, Affine::scale(0.4))), "{symbology:?}");

        let at = Affine::scale(0.11).then_translate((200.0, 100.0).into());
        let mut placed = Placed::all(&scene, at);
        assert!(!scans(&placed), "{symbology:?}");
        let (drawn, dots) = redraw(&Sheet { scene: &scene, placed: &placed, inks: Inks::Apart }, 0, at, PAPER).unwrap();
        placed.push(drawn);
        assert!(dots == FINEST_MODULE && scans(&placed), "{symbology:?}");
    }
}

#[test]
fn a_code_that_scans_as_other_bytes_fails() {
    let mut scene = scene(Symbology::Qr);
    scene.codes[0].symbol.as_mut().unwrap().bytes.pop();
    let placed = Placed::all(&scene, Affine::IDENTITY);
    assert!(!still_scans(
        &mut Painter::default(),
        &Sheet { scene: &scene, placed: &placed, inks: Inks::Apart },
        0,
        Affine::IDENTITY,
        576
    ));
}

#[test]
fn every_code_of_a_picture_is_found_to_the_pixel_whichever_way_it_lies() {
    let mut sheet = GrayImage::from_pixel(1400, 1000, [WHITE].into());
    let mut put = |text: &str, symbology: Symbology, is_turned: bool, x: i32, y: i32| {
        let code = picture(&decode::encode(text, symbology).unwrap());
        let code = if is_turned { imageops::rotate90(&code) } else { code };
        imageops::replace(&mut sheet, &code, x.into(), y.into());
        Rect { x: Span::new(0, code.width() as i32).moved(x), y: Span::new(0, code.height() as i32).moved(y) }
            .grown(-40)
    };
    let mut expected = vec![
        put("first", Symbology::Qr, false, 10, 10),
        put("second", Symbology::Qr, false, 400, 30),
        put(TEXT, Symbology::Code128, false, 20, 500),
        put(TEXT, Symbology::Code128, true, 1100, 100),
    ];
    let mut found: Vec<Rect> = search(&sheet).iter().map(|code| code.rect).collect();
    for rects in [&mut expected, &mut found] {
        rects.sort_by_key(|rect| rect.x.start);
    }
    assert_eq!(found, expected);
}

#[test]
fn figures_that_touch_a_bar_code_are_not_painted_over() {
    let mut scene = scene(Symbology::Code128);
    let Form::Picture(picture) = &mut scene.items[0].form else { panic!("a code is a picture") };
    picture
        .greys
        .enumerate_pixels_mut()
        .filter(|(_, y, _)| *y >= 45)
        .for_each(|(x, _, grey)| grey[0] = if x % 40 < 8 { 0 } else { WHITE });
    identify(&mut scene);
    let (at, placed) = (Affine::scale(0.4), Placed::all(&scene, Affine::scale(0.4)));
    let (drawn, _) = redraw(&Sheet { scene: &scene, placed: &placed, inks: Inks::Apart }, 0, at, PAPER).unwrap();
    assert!(matches!(drawn.part, Part::Symbol { to, .. } if to.y == Span::new(16, 34)));
}

#[test]
fn a_stacked_code_is_found_where_it_lies_whichever_way_round() {
    let mut greys = GrayImage::from_pixel(1100, 500, [WHITE].into());
    imageops::replace(&mut greys, &picture(&decode::encode(TEXT, Symbology::Pdf417).unwrap()), 30, 10);
    for turns in 0..4 {
        let dot = |x: u32, y: u32| Rect::pixel(x as i32, y as i32);
        let ink = Rect::around(greys.enumerate_pixels().filter(|it| it.2[0] == 0).map(|(x, y, _)| dot(x, y))).unwrap();
        let found = search(&greys)[0].rect;
        assert!(ink.holds(found) && found.grown(10).holds(ink), "{turns} turns");
        greys = imageops::rotate90(&greys);
    }
}

#[test]
fn all_the_rows_of_leaning_bars_are_drawn_again() {
    let mut scene = scene(Symbology::Code128);
    let Form::Picture(picture) = &mut scene.items[0].form else { unreachable!() };
    let (width, height) = picture.greys.dimensions();
    let leaning = |x: u32, y: u32| picture.greys[(x.saturating_sub(y.saturating_sub(30) / 6), y)];
    picture.greys.0 = GrayImage::from_fn(width, height, leaning);
    identify(&mut scene);
    assert_eq!(scene.codes[0].bars, 0.0..1.0);
}

#[test]
fn a_code_whose_module_is_taken_for_half_its_size_is_drawn_on_its_own_grid() {
    let modules = decode::encode(TEXT, Symbology::Qr).unwrap();
    let reading = decode::read(&picture(&modules), &[Symbology::Qr]).unwrap();
    let side = 8 * modules.across as u32;
    let grey = |x: u32, y: u32| [if modules.is_dark(x as usize / 8, y as usize / 8) { 0 } else { WHITE }].into();
    assert_eq!(drawing::find(&GrayImage::from_fn(side, side, grey), 4.0, &reading), Some(modules));
}
