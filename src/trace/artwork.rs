//! Takes a drawing's scene, and adds the letters and codes that its loose shapes make. Some programs turn text into
//! outlines, or draw a 2D code as many small boxes, and layout would take those for a figure. So the shapes are
//! painted, and the pixels are traced like an image's.

use kurbo::Affine;

use super::{
    find::{Content, Kind, Order},
    pictures::FEWEST_LETTERS,
    print,
    tone::{self, Fills, Scale, Source},
};
use crate::{
    error::Result,
    page::WHITE,
    paint::{Inks, Painter, Part, Placed, Sheet},
    rect::Rect,
    scene::{Area, Form, Ink, Item, Scene, contours},
};

/// Pixels to a point: twice the head's resolution, so that each letter can have a size of its own.
const RESOLUTION: f64 = 5.64;
/// The most pixels, which is a sheet of A4 at that resolution. Under a third of it, nothing could be told.
const MOST_PIXELS: f64 = 16_000_000.0;
/// Points, and length over thickness: a rule beyond both is no letter's stem and no row of a code.
const LONGEST_STEM: f64 = 30.0;
const LONGEST_ROW: f64 = 45.0;
/// Outlines are a page's text if they make one letter for every so many that the file states. Fewer are a logo.
const STATED_LETTERS: usize = 4;

/// Adds the letters and codes that a drawing's loose shapes make. Fails if painting the shapes takes too long.
pub fn read(scene: &mut Scene) -> Result<()> {
    let loose: Vec<usize> = (0..scene.items.len()).filter(|&index| is_loose(&scene.items[index])).collect();
    let (mut bounds, mut shapes) = (None::<kurbo::Rect>, 0);
    for item in loose.iter().map(|&index| &scene.items[index]).filter(|item| item.apart != Ink::White) {
        bounds = Some(bounds.map_or(item.bounds, |all| all.union(item.bounds)));
        // One path may hold many letters.
        shapes += match &item.form {
            Form::Fill(Area::Path(path, _)) => contours(path).count().max(path.elements().len() / 16),
            _ => 1,
        };
    }
    let Some(bounds) = bounds else { return Ok(()) };
    let resolution = RESOLUTION.min((MOST_PIXELS / bounds.inset(1.0).area()).sqrt());
    if shapes < FEWEST_LETTERS || resolution < RESOLUTION / 3.0 {
        return Ok(());
    }

    // Paint the shapes by themselves, and read the pixels as if they were an image's.
    let at = Affine::scale(resolution).pre_translate(-bounds.inset(1.0).origin().to_vec2());
    let placed: Vec<Placed> = loose.iter().map(|&index| Placed { part: Part::Item(index), at }).collect();
    let sheet = Sheet { scene, placed: &placed, inks: Inks::Apart };
    let mut pixels =
        Painter::default().picture(WHITE, &sheet, Rect::nearest(at.transform_rect_bbox(bounds.inset(1.0))))?;
    let Some(mut content) = Content::of(&pixels, &[], &[]) else { return Ok(()) };

    let stated: usize = scene.items.iter().filter_map(Item::as_run).map(|run| run.glyphs.len()).sum();
    let has_lines = content.order == Order::Lines && content.capital.or(content.sideways_capital).is_some();
    if has_lines && print::letters(&content) >= FEWEST_LETTERS.max(stated / STATED_LETTERS) {
        if loose.iter().any(|&index| scene.items[index].apart != Ink::Black) {
            let scale = Scale { pixels_per_inch: Some(72.0 * resolution), page: Some(scene.page.size * resolution) };
            let photos = tone::clean(&mut pixels, Source::Drawing, scale, Fills::Clear);
            content = Content::of(&pixels, &photos, &[]).unwrap_or(content);
        }
        loose.iter().for_each(|&index| scene.items[index].apart = Ink::None);
        // Outlines stand between pixels, so no two letters are alike, but that is not a scan's wear.
        content.is_worn = false;
        print::add(scene, content, &pixels, at.inverse());
        return Ok(());
    }

    // The shapes are not the page's text, so they print as they are, and only their codes are noted.
    for item in content.items {
        if let Kind::Code(code) = item.kind {
            print::note_code(scene, item.rect, code, at.inverse());
        }
    }
    Ok(())
}

/// Whether an item could be part of a letter or a code.
fn is_loose(item: &Item) -> bool {
    let size = item.bounds.size();
    !matches!(item.apart, Ink::None | Ink::Light)
        && match item.form {
            Form::Fill(_) => true,
            Form::Rule(_) => size.max_side() <= LONGEST_STEM.max(LONGEST_ROW * size.min_side()),
            Form::Run(_) | Form::Bars(..) | Form::Picture(_) => false,
        }
}
