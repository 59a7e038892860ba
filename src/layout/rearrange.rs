//! Prints a page that cropping alone would not make legible: its `content` is given new places by `placement`.

use super::{
    Layout, Output, Scenes,
    account::{Account, Step},
    content::{self, Content},
    placed,
    placement::{self, Block, COMFORTABLE, LARGEST, LEGIBLE, Roll, Scales},
    whole::{self, Placement},
};
use crate::{
    error::Result,
    limits,
    paint::{Inks, Sheet},
    printer::Trim,
    rect::{Rect, Span},
    scene::{Page, Scene},
    units::{Points, Rows},
};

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
#[derive(Clone, Copy)]
pub struct Need {
    /// The share of its own size that suits it.
    pub size: f64,
}

/// Dots to a step of a page's content, at its true size.
fn own_scale(layout: &Layout, page: Page) -> f64 {
    layout.own_scale(page) / content::grid(page.unit)
}

/// The rows of a scene's content where a header and a footer would be.
fn margins(layout: &Layout, scene: &Scene) -> [Span; 2] {
    let steps = |length: f64| (length * content::grid(scene.page.unit)) as i32;
    let depth =
        (layout.dpi.rows(Points::from_millimetres(MARGIN_MILLIMETRES)).0 as f64 / own_scale(layout, scene.page)) as i32;
    let height = steps(scene.page.size.height);
    [Span::new(0, depth), Span::new(height - depth, height)].map(|rows| rows.moved(-steps(scene.slab.start)))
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
pub fn need(layout: &Layout, scene: &Scene, content: &Content) -> Option<Need> {
    let own = own_scale(layout, scene.page);
    let filling = layout.paper() as f64 / f64::from(content.extent()?.width());
    if is_best_whole(content, filling.min(own)) {
        return None;
    }
    let fits = own <= filling;
    let has_parts = content.capital.is_some() || content.has_code();
    if !has_parts || content.sideways_capital.is_some() || fits && !is_tiny_with_room(content, own, layout.paper()) {
        return None;
    }
    let roll = suited(layout, content, margins(layout, scene), Some(own));
    Some(Need { size: roll.scales.base / own })
}

fn roll(layout: &Layout, content: &Content, own: Option<f64>, base: f64) -> Roll {
    let capital = content.capital.unwrap_or(COMFORTABLE / base);
    let scales = Scales { own, base, capital, legible: LEGIBLE };
    let scales = Scales { base: base.max(scales.floor(capital)), ..scales };
    Roll {
        width: layout.paper() as i32 - 2 * placed::MARGIN,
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
        let width = placement::body_width(content, margins, &roll(layout, content, Some(own), own));
        let filling = width.map_or(0.0, |width| layout.paper() as f64 / f64::from(width));
        largest = filling.clamp(COMFORTABLE / capital, LARGEST / capital).min(MOST_ENLARGEMENT * own);
    }
    let trial = roll(layout, content, own, largest);
    let Scales { capital, base, .. } = trial.scales;
    let block = placement::body(content, margins, &trial);
    let is_usual =
        |piece: &&placement::Piece| piece.item().and_then(|it| it.as_text()).is_some_and(|it| it.size == capital);
    let tightest = block.pieces.iter().filter(is_usual).map(|piece| piece.scale).fold(base, f64::min);
    let wraps = block.steps.contains(&Step::Wrapped);
    roll(layout, content, own, comfortable.filter(|_| wraps).map_or(tightest, |it| it.min(tightest)))
}

/// Prints a page of a drawing or a raster, at `size` times its own size or as near as is legible.
pub fn page(layout: &Layout, page: Page, size: f64, slabs: &mut Scenes, out: &mut Output) -> Result<Account> {
    let (own, scale) = (own_scale(layout, page), layout.own_scale(page) * size);
    whole::start_page(page.size.height, scale, out)?;
    let mut account = Account::default();
    for slab in slabs {
        let slab = match slab {
            Ok(slab) => slab,
            Err(damage) => return out.rows.end_page().and(Err(damage)),
        };
        match Content::of(&slab).filter(|content| content.sideways_capital.is_none()) {
            Some(content) => {
                let roll = roll(layout, &content, Some(own), own * size);
                let block = placement::page(&content, margins(layout, &slab), &roll);
                account.add(&block, &roll.scales);
                account.is_worn |= content.is_worn;
                print(&block, &content, &slab, roll.scales.base, layout.paper(), out)?;
            }
            None => {
                account.is_too_busy = true;
                let placement = Placement::at(scale.min(layout.paper() as f64 / page.size.width), 0);
                whole::push(&slab, placement, layout.paper(), out)?;
            }
        }
    }
    out.rows.end_page().map(|()| account)
}

/// An image has no header or footer, and no size of its own.
fn arrange_picture<'a>(layout: &Layout, content: &'a Content) -> (Block<'a>, Roll) {
    let margins = [Span::new(0, 0); 2];
    let roll = suited(layout, content, margins, None);
    (placement::page(content, margins, &roll), roll)
}

/// Whether laying an image out would do more than narrow its white.
pub fn moves_words(layout: &Layout, content: &Content) -> bool {
    let (block, _) = arrange_picture(layout, content);
    [Step::Stacked, Step::Wrapped, Step::Folded].iter().any(|step| block.steps.contains(step))
}

/// Prints an image whose content is known.
pub fn picture(layout: &Layout, scene: &Scene, content: &Content, out: &mut Output) -> Result<Account> {
    let (block, roll) = arrange_picture(layout, content);
    let mut account = Account { is_worn: content.is_worn, ..Account::default() };
    account.add(&block, &roll.scales);
    out.rows.start_page(Rows(block.extent().map_or(0, |extent| extent.y.end as usize)))?;
    print(&block, content, scene, roll.scales.base, layout.paper(), out)?;
    out.rows.end_page().map(|()| account)
}

/// The white above and below goes too, for `Trim` to keep or drop.
fn print(block: &Block, content: &Content, scene: &Scene, scale: f64, paper: usize, out: &mut Output) -> Result<()> {
    let height = (scene.area().height() * content.grid) as i32;
    let inked = content.extent().map_or(Span::new(height, height), |extent| extent.y);
    let white = |steps: i32| (f64::from(steps.max(0)) * scale) as i32;
    let rows = Span::new(0, block.extent().map_or(0, |extent| extent.y.end));
    limits::check("the page", rows.end as u64, limits::PAGE_ROWS, "rows long once it is laid out")?;
    let (across, mut placed) = (Span::new(0, paper as i32), placed::of_block(block, content.grid));
    let window = Rect { x: across, y: Span::new(-white(inked.start), rows.end + white(height - inked.end)) };
    let room = Rect { x: across, y: if rows.length() > 0 { rows } else { window.y } };
    placed.extend(placed::of_watermark(scene, Inks::Apart, room, scale * content.grid));
    out.painter.paint(&Sheet { scene, placed: &placed, inks: Inks::Apart }, window, &mut |row| out.rows.push_row(row))
}
