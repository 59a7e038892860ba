//! Prints an image, which unlike a drawing has no size of its own. It takes the image's scene, and makes what is on it
//! as wide as the paper. If its print or codes would then be too small, the image is rearranged like any other page.

use std::ops::Range;

use super::{
    Layout, Output,
    content::{Content, Item, Kind},
    fit::{LARGEST_SCALE, ROUNDING},
    placement::{self, LARGEST, LEGIBLE, LEGIBLE_IN_A_TABLE},
    rearrange,
    structure::region,
    summary::Summary,
    whole::{self, Placement},
};
use crate::{
    error::Result,
    figures::Figures,
    printer::Fit,
    request::Scaling,
    scene::{Form, Scene, Tones},
    trace,
    units::Points,
};

/// An image this close to the paper's width was made for it. If it is black and white, scaling would only blur it.
const MADE_FOR_THE_PAPER: f64 = 0.85;
/// Margins that take less than this share of the width are part of the picture.
const SLIGHT_MARGINS: f64 = 0.1;

/// Millimetres: the length of a sheet of A4. And pixels: a narrower image is a line, with nothing in it to enlarge.
const LONGEST_ENLARGED: f64 = 297.0;
const NARROWEST_PICTURE: f64 = 8.0;

/// An image with fewer letters than this is a logo, whose parts belong together.
const FEWEST_LETTERS: usize = 30;
/// Print in an image stays whole down to this many dots, as its lines are less sure than a drawing's.
const SMALLEST_WHOLE: f64 = LEGIBLE - 0.5;
/// Capitals of fewer pixels than this run together, so that words cannot be told apart for sure.
const COARSE: f64 = 16.0;
/// Such print shrinks to this many dots, or to a dot for each pixel, before any word is moved.
const SMALLEST_COARSE: f64 = 10.5;
/// With so many amounts an image is a receipt, and stays whole while legible. A receipt's codes can be drawn again from
/// so many dots to a module.
const FEWEST_PRICES: usize = 4;
const FINEST_ON_A_RECEIPT: f64 = 1.5;

/// Whether the job leaves an image's size and layout to us, and it is no photo and not made for the head.
fn is_free(layout: &Layout, scene: &Scene) -> bool {
    let is_left_to_us = layout.is_automatic(scene.page) && layout.request.pixels_per_inch.is_none();
    is_left_to_us && layout.quarter_turns(scene.page) == 0 && !stays_as_it_is(layout, scene)
}

/// Whether an image is a photo, or was made for the head.
pub fn stays_as_it_is(layout: &Layout, scene: &Scene) -> bool {
    tones(scene) == Tones::Photo || tones(scene) == Tones::TwoLevel && across_the_paper(layout, scene).scale == 1.0
}

/// An image's scene starts with its picture.
fn tones(scene: &Scene) -> Tones {
    scene.items[0].as_picture().map_or(Tones::Mixed, |picture| picture.tones)
}

/// Prints an image, whole unless its print would then be too small.
pub fn page(layout: &Layout, mut scene: Scene, out: &mut Output) -> Result<Summary> {
    let (page, mut placement) = (scene.page, across_the_paper(layout, &scene));
    let content = if layout.needs_print_read(&scene) { Content::of(&scene) } else { None };
    placement = Placement::measured(content.as_ref(), placement.scale, placement.shift);
    placement.capital = placement.capital.or(scene.print.busy_capital.map(|capital| capital * placement.scale));
    if is_free(layout, &scene) && !scene.print.is_too_busy {
        placement = without_margins(layout, &scene, content.as_ref(), placement);
        if let Some(content) = content {
            if is_too_small(layout, &scene, &content, placement.scale) {
                return layout.closing_gaps(page, out, |out| rearrange::picture(layout, &scene, &content, out));
            }
            if let (Form::Picture(picture), true) = (&mut scene.items[0].form, content.is_worn) {
                let phrases = content.items.iter().filter(|item| item.as_text().is_some()).map(|item| item.rect);
                trace::thicken(&mut picture.greys, phrases, placement.scale);
            }
        }
    }
    if layout.request.pixels_per_inch.is_none() && matches!(layout.request.scaling, None | Some(Scaling::Fit)) {
        placement = not_too_long(layout, &scene, placement);
    }
    let (keeps_gaps, slabs) = (stays_as_it_is(layout, &scene), &mut std::iter::once(Ok(scene)));
    if keeps_gaps {
        return whole::page(layout, page, placement, slabs, out);
    }
    layout.closing_gaps(page, out, |out| whole::page(layout, page, placement, slabs, out))
}

/// A narrow image is not enlarged to more than a sheet's length, unless its print needs that to be read.
fn not_too_long(layout: &Layout, scene: &Scene, placement: Placement) -> Placement {
    let (width, height) = layout.turned(scene.page);
    let share = layout.dpi.rows(Points::from_millimetres(LONGEST_ENLARGED)).0 as f64 / (height * placement.scale);
    let share = match placement.capital {
        _ if share >= 1.0 || placement.scale <= 1.0 => return placement,
        Some(capital) => share.max(LARGEST / capital),
        None if width < NARROWEST_PICTURE => 0.0,
        None => share,
    };
    placement.shrunk(share.clamp(1.0 / placement.scale, 1.0), layout.paper())
}

fn is_made_for(paper: usize, pixels: usize) -> bool {
    (paper as f64 * MADE_FOR_THE_PAPER..=paper as f64).contains(&(pixels as f64))
}

/// The placement of the whole image: as wide as the paper, unless the job asks for a size.
fn across_the_paper(layout: &Layout, scene: &Scene) -> Placement {
    let Layout { settings, request, .. } = layout;
    let (width, paper) = (layout.turned(scene.page).0, layout.paper() as f64);
    let natural = request.pixels_per_inch.map_or(1.0, |pixels| layout.dpi.0 as f64 / pixels);
    let scale = match request.scaling {
        Some(Scaling::Exactly(scale)) => natural * scale,
        Some(Scaling::Fill(share)) => paper / width * share,
        Some(Scaling::Fit) => paper / width,
        _ if settings.fit == Fit::None => natural,
        _ if request.pixels_per_inch.is_some() => natural.min(paper / width),
        _ if tones(scene) == Tones::TwoLevel && is_made_for(layout.paper(), width as usize) => 1.0,
        _ => paper / width,
    };
    let spare = layout.paper().saturating_sub((width * scale).round() as usize);
    let shift = if settings.fit == Fit::None { 0 } else { spare as isize / 2 };
    Placement::at(scale, shift)
}

/// Makes the ink as wide as the paper, in place of the whole image.
fn without_margins(layout: &Layout, scene: &Scene, content: Option<&Content>, plain: Placement) -> Placement {
    let (width, paper) = (scene.page.size.width as usize, layout.paper() as f64);
    let capital = content.and_then(Content::any_capital);
    let is_as_meant = is_made_for(layout.paper(), width) && capital.is_none_or(|capital| capital >= LEGIBLE);
    let Some(ink) =
        inked(scene, content).filter(|ink| ink.len() as f64 <= (1.0 - SLIGHT_MARGINS) * width as f64 && !is_as_meant)
    else {
        return plain;
    };
    let largest = capital.map_or(LARGEST_SCALE, |capital| LARGEST / capital);
    let scale = ((paper - ROUNDING) / ink.len() as f64).min(largest);
    if scale <= plain.scale {
        return plain;
    }
    Placement::measured(content, scale, ((paper - (ink.start + ink.end) as f64 * scale) / 2.0).round() as isize)
}

/// The columns that hold ink, or the white that a code needs.
fn inked(scene: &Scene, content: Option<&Content>) -> Option<Range<usize>> {
    let ink = Some(scene.items[0].bounds).filter(|ink| ink.area() > 0.0).map(|ink| ink.x0 as usize..ink.x1 as usize);
    let quiet = content.iter().flat_map(|content| &content.items).map(|item| region::with_quiet_zone(item).x);
    Some(quiet.fold(ink?, |ink, it| ink.start.min(it.start.max(0) as usize)..ink.end.max(it.end as usize)))
}

/// Whether an image's print or codes are too small at `scale`, and rearranging it is the better choice.
fn is_too_small(layout: &Layout, scene: &Scene, content: &Content, scale: f64) -> bool {
    let (capital, dots) = content.capital.map_or((COARSE, f64::INFINITY), |capital| (capital, capital * scale));
    let amounts = content.items.iter().filter(|item| item.figures() == Figures::Amount);
    let is_receipt = dots >= LEGIBLE_IN_A_TABLE && amounts.count() >= FEWEST_PRICES;
    let has_small_code = content.items.iter().any(|item| {
        let Kind::Code(code) = item.kind else { return false };
        let least = if is_receipt { FINEST_ON_A_RECEIPT } else { placement::least_module(code) };
        code.module * scale < least.min(code.module)
    });
    let letters: usize = content.items.iter().map(Item::letters).sum();
    let has_small_print = letters >= FEWEST_LETTERS && dots < SMALLEST_WHOLE && !is_receipt;
    let is_safer_whole = is_receipt || capital < COARSE && dots >= SMALLEST_COARSE.min(capital) && !has_small_code;
    (has_small_print || has_small_code)
        && content.sideways_capital.is_none()
        && !scene.print.is_disorderly
        && !rearrange::is_best_whole(layout, scene, content, scale)
        && !(is_safer_whole && rearrange::moves_words(layout, scene, content))
}
