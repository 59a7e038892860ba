//! Prints a page that cropping alone would not make legible: `tone`, then `find`, `arrange` and `paint`.

use image::GrayImage;

use super::{
    Layout,
    account::{Account, Step},
    arrange::{self, Block, COMFORTABLE, LARGEST, LEGIBLE, Roll, Scales},
    paint, whole,
};
use crate::paint::resample::{self, Edges};
use crate::rect::Span;
use crate::trace::find::Content;
use crate::trace::slab::Slabs;
use crate::trace::tone::{self, Fills};
use crate::{
    document::{Document, Page, Source},
    error::Result,
    limits,
    page::{PageSink, WHITE},
    printer::Trim,
    units::{Points, Rows},
};

/// Pixels that are arranged together: a sheet of A4 at twice the head's resolution.
pub const SHEET_PIXELS: usize = 16_000_000;
/// A header or a footer is within this of the page's edge. Browsers put theirs about 6 mm in.
const MARGIN_MILLIMETRES: f64 = 16.0;
/// Tiny print is enlarged if there is room for this much, and up to this much.
pub const LEAST_ENLARGEMENT: f64 = 1.15;
const MOST_ENLARGEMENT: f64 = 4.0;
/// Capitals of fewer dots than this are tiny. Seven-point type measures a dot to either side of legible.
const TINY: f64 = LEGIBLE - 0.5;
/// A scan stays whole down to capitals of this many dots, as moving its words could break them. A till receipt on the
/// narrow roll keeps about 10.
const SMALLEST_WORN: f64 = 8.0;

/// What a page that must be rearranged asks of its job.
pub struct Need {
    /// The share of its own size that suits it.
    pub size: f64,
    pub is_all_own_size: bool,
    pub has_code: bool,
}

/// Cleans a page, and finds what is on it. `own` is the scale of its true size, if it has one.
pub fn read(layout: &Layout, page: &mut GrayImage, source: Source, own: Option<f64>) -> Option<Content> {
    let pictures = tone::clean(page, source, own.map(|own| layout.dpi.0 as f64 / own), Fills::Clear);
    Content::of(page, &pictures)
}

/// Where a header and a footer would be, in the rows of a slab that starts at `top`.
pub fn margins(layout: &Layout, page: Page, top: usize, own: f64) -> [Span; 2] {
    let depth = (layout.dpi.rows(Points::from_millimetres(MARGIN_MILLIMETRES)).0 as f64 / own) as i32;
    [Span::new(0, depth), Span::new(page.height as i32 - depth, page.height as i32)].map(|it| it.moved(-(top as i32)))
}

pub fn is_tiny_with_room(content: &Content, own: f64, paper: usize) -> bool {
    let has_room = |width: i32| f64::from(width) * own * LEAST_ENLARGEMENT <= paper as f64;
    content.capital.is_some_and(|capital| capital * own < TINY)
        && content.extent().is_some_and(|it| has_room(it.width()))
}

/// Whether a page is a scan that can still be read at `scale`.
pub fn is_best_whole(content: &Content, scale: f64) -> bool {
    content.is_worn && content.capital.is_some_and(|capital| capital * scale >= SMALLEST_WORN)
}

/// Returns `None` if the page is best cropped and scaled whole: it fits, or has no words or codes to move.
pub fn need(layout: &Layout, content: &Content, margins: [Span; 2], own: f64) -> Option<Need> {
    let filling = layout.paper() as f64 / f64::from(content.extent()?.width());
    if is_best_whole(content, filling.min(own)) {
        return None;
    }
    let fits = own <= filling;
    let has_parts = content.capital.is_some() || content.has_code();
    if !has_parts || content.sideways_capital.is_some() || fits && !is_tiny_with_room(content, own, layout.paper()) {
        return None;
    }
    let roll = suited(layout, content, margins, Some(own));
    let is_all_own_size = arrange::page(content, margins, &roll).pieces.iter().all(|piece| piece.scale == own);
    Some(Need { size: roll.scales.base / own, is_all_own_size, has_code: content.has_code() })
}

fn roll(layout: &Layout, content: &Content, own: Option<f64>, base: f64) -> Roll {
    let capital = content.capital.unwrap_or(COMFORTABLE / base);
    let scales = Scales { own, base, capital, legible: LEGIBLE };
    let scales = Scales { base: base.max(scales.floor(capital)), ..scales };
    Roll {
        width: layout.paper() as i32 - 2 * paint::MARGIN,
        scales,
        direction: content.direction,
        keeps_white: layout.settings.trim == Trim::None,
    }
}

/// Tries the page at the largest size that it could want. All its text then takes the size of the tightest part.
fn suited(layout: &Layout, content: &Content, margins: [Span; 2], own: Option<f64>) -> Roll {
    let comfortable = content.capital.map(|capital| COMFORTABLE / capital);
    let mut largest = own.or(comfortable).unwrap_or(1.0);
    if let Some((own, capital)) = own.zip(content.capital).filter(|(own, capital)| own * capital < TINY) {
        let width = arrange::body_width(content, margins, &roll(layout, content, Some(own), own));
        let filling = width.map_or(0.0, |width| layout.paper() as f64 / f64::from(width));
        largest = filling.clamp(COMFORTABLE / capital, LARGEST / capital).min(MOST_ENLARGEMENT * own);
    }
    let trial = roll(layout, content, own, largest);
    let Scales { capital, base, .. } = trial.scales;
    let block = arrange::body(content, margins, &trial);
    let is_usual =
        |piece: &&arrange::Piece| piece.item().and_then(|it| it.as_text()).is_some_and(|it| it.size == capital);
    let tightest = block.pieces.iter().filter(is_usual).map(|piece| piece.scale).fold(base, f64::min);
    let wraps = block.steps.contains(&Step::Wrapped);
    roll(layout, content, own, comfortable.filter(|_| wraps).map_or(tightest, |it| it.min(tightest)))
}

/// Prints a page of a drawing or a raster, at `size` times its own size or as near as is legible.
pub fn page(
    layout: &Layout,
    page: Page,
    own: f64,
    size: f64,
    document: &mut dyn Document,
    out: &mut dyn PageSink,
) -> Result<Account> {
    let rows = resample::scaled(page.height, own * size);
    limits::check("the page", rows as u64, limits::PAGE_ROWS, "rows long")?;
    out.start_page(Rows(rows))?;
    let (mut account, mut top) = (Account::default(), 0);
    for slab in Slabs::new(document, page, SHEET_PIXELS) {
        let mut slab = match slab {
            Ok(slab) => slab,
            Err(damage) => return out.end_page().and(Err(damage)),
        };
        match read(layout, &mut slab, page.source, Some(own)).filter(|content| content.sideways_capital.is_none()) {
            Some(content) => {
                let roll = roll(layout, &content, Some(own), own * size);
                let block = arrange::page(&content, margins(layout, page, top, own), &roll);
                account.add(&block, &roll.scales);
                account.is_worn |= content.is_worn;
                print(&block, &content, &slab, roll.scales.base, layout.paper(), out)?;
            }
            None => {
                let scale = (own * size).min(layout.paper() as f64 / page.width as f64);
                account.is_too_busy = true;
                whole::push_scaled(&slab, scale, Edges::Soft, layout.paper(), out)?;
            }
        }
        top += slab.height() as usize;
    }
    out.end_page().map(|()| account)
}

/// An image has no header or footer, and no size of its own.
fn arrange_picture<'a>(layout: &Layout, content: &'a Content) -> (Block<'a>, Roll) {
    let margins = [Span::new(0, 0); 2];
    let roll = suited(layout, content, margins, None);
    (arrange::page(content, margins, &roll), roll)
}

/// Whether laying an image out would do more than narrow its white.
pub fn moves_words(layout: &Layout, content: &Content) -> bool {
    let (block, _) = arrange_picture(layout, content);
    [Step::Stacked, Step::Wrapped, Step::Folded].iter().any(|step| block.steps.contains(step))
}

/// Prints an image whose content is known.
pub fn picture(layout: &Layout, picture: &GrayImage, content: &Content, out: &mut dyn PageSink) -> Result<Account> {
    let (block, roll) = arrange_picture(layout, content);
    let mut account = Account { is_worn: content.is_worn, ..Account::default() };
    account.add(&block, &roll.scales);
    out.start_page(Rows(block.extent().map_or(0, |extent| extent.y.end as usize)))?;
    print(&block, content, picture, roll.scales.base, layout.paper(), out)?;
    out.end_page().map(|()| account)
}

/// The white above and below goes too, for `Trim` to keep or drop.
fn print(
    block: &Block,
    content: &Content,
    page: &GrayImage,
    scale: f64,
    paper: usize,
    out: &mut dyn PageSink,
) -> Result<()> {
    let height = page.height() as i32;
    let inked = content.extent().map_or(Span::new(height, height), |extent| extent.y);
    let blank = vec![WHITE; paper];
    let white = |pixels: i32| std::iter::repeat_n(&blank[..], (f64::from(pixels) * scale) as usize);
    let rows = block.extent().map_or(0, |extent| extent.y.end);
    limits::check("the page", rows as u64, limits::ARRANGED_ROWS, "rows long once it is laid out")?;
    let painted = paint::paint(block, page, paper);
    white(inked.start)
        .chain(painted.chunks(paper))
        .chain(white(height - inked.end))
        .try_for_each(|row| out.push_row(row))
}
