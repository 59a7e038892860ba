//! Prints a page with its layout as it is: turned if the job asks, moved across, and perhaps scaled.

use kurbo::{Affine, Vec2};

use super::{
    Layout, Output, Scenes,
    account::{Account, FINEST_MODULE, Step, TOLERANCE},
    inked, placed,
    placement::LEGIBLE_IN_A_TABLE,
};
use crate::{
    error::Result,
    limits,
    paint::{Inks, Part, Placed, Sheet},
    rect::{Rect, Span, whole},
    scene::{Ink, Page, Scene},
    units::Rows,
};

/// Where a page goes: what is at `x` in its own unit prints at `x * scale + shift`.
#[derive(Clone, Copy)]
pub struct Placement {
    pub scale: f64,
    pub shift: isize,
    /// The share of its own size that this makes it, if it has one.
    pub size: Option<f64>,
    /// The height that this gives its capitals, in dots, if they were measured.
    pub capital: Option<f64>,
    /// And the width that it gives the finest module of its codes.
    pub module: Option<f64>,
}

impl Placement {
    /// For a page of which nothing has been measured.
    pub fn at(scale: f64, shift: isize) -> Placement {
        Placement { scale, shift, size: None, capital: None, module: None }
    }
}

/// Starts a page that is `length` long at `scale`.
pub fn start_page(length: f64, scale: f64, out: &mut Output) -> Result<()> {
    let rows = (length * scale).round().max(1.0);
    limits::check("the page", rows as u64, limits::PAGE_ROWS, "rows long")?;
    out.rows.start_page(Rows(rows as usize))
}

pub fn page(
    layout: &Layout,
    page: Page,
    placement: Placement,
    slabs: &mut Scenes,
    out: &mut Output,
) -> Result<Account> {
    let (width, height) = layout.turned(page);
    start_page(height, placement.scale, out)?;
    for slab in slabs {
        let mut slab = match slab {
            Ok(slab) => slab,
            Err(damage) => return out.rows.end_page().and(Err(damage)),
        };
        (0..layout.quarter_turns(page)).for_each(|_| slab.turn());
        push(&slab, placement, layout.paper(), out)?;
    }
    let is_shrunk = placement.size.is_none_or(|size| size < 1.0);
    let small_print = placement.capital.filter(|&capital| is_shrunk && capital < LEGIBLE_IN_A_TABLE);
    let has_small_code = placement.module.is_some_and(|module| is_shrunk && module < TOLERANCE * FINEST_MODULE);
    let is_cropped =
        placement.shift < -1 || placement.size.is_some() && width * placement.scale > layout.paper() as f64 + 2.0;
    let steps = is_cropped.then_some(Step::Cropped).into_iter().collect();
    out.rows.end_page().map(|()| Account {
        steps,
        size: placement.size,
        small_print,
        has_small_code,
        ..Account::default()
    })
}

/// Adds a slab to a page that has been started.
pub fn push(slab: &Scene, Placement { scale, shift, .. }: Placement, paper: usize, out: &mut Output) -> Result<()> {
    let at = Affine::scale(scale).then_translate(Vec2::new(shift as f64, slab.slab.start * scale));
    let rows = Span::new(whole(slab.slab.start * scale), whole(slab.slab.end * scale).max(1));
    let window = Rect { x: Span::new(0, paper as i32), y: rows };
    let mut placed = Placed::all(slab, at);
    // A watermark is wider than the text that the page was cropped to.
    let in_dots = |bounds: kurbo::Rect| Rect::nearest(at.transform_rect_bbox(bounds));
    if let Some((mark, ink)) =
        placed::watermark(slab, Inks::Whole).map(in_dots).zip(inked(slab, Inks::Whole).map(in_dots))
        && !window.x.grown(1).holds(mark.x)
    {
        placed.retain(|it| !matches!(it.part, Part::Item(index) if slab.items[index].whole == Ink::Light));
        placed.extend(placed::of_watermark(slab, Inks::Whole, Rect { x: window.x, y: ink.y }, scale));
    }
    let sheet = Sheet { scene: slab, placed: &placed, inks: Inks::Whole };
    out.painter.paint(&sheet, window, &mut |row| out.rows.push_row(row))
}
