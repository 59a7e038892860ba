//! Prints a page with its layout as it is: turned if the job asks, moved across, and perhaps scaled. It takes the
//! page's scenes and one placement for all their parts, and paints the rows. Pages that fit go this way, and so do
//! those that cannot be rearranged.

use kurbo::{Affine, Vec2};

use super::{
    Layout, Output, Scenes,
    content::Content,
    fit,
    placement::LEGIBLE_IN_A_TABLE,
    proof,
    step::Step,
    summary::{Summary, TOLERANCE},
};
use crate::{
    check,
    codes::FINEST_MODULE,
    error::Result,
    limits,
    paint::{Inks, Part, Placed, Sheet, inked, watermark, watermark_in},
    printer::Fit,
    rect::{Rect, Span, whole},
    scene::{Ink, Page, Scene, Unit},
    units::Rows,
};

/// Where a page goes: what is at `x` in its own unit prints at `x * scale + shift`.
#[derive(Clone, Copy)]
pub struct Placement {
    pub scale: f64,
    pub shift: isize,
    /// The share of its true size that the page prints at, if it has a true size.
    pub size: Option<f64>,
    /// The height of the page's capitals on the paper, in dots, if they were measured.
    pub capital: Option<f64>,
    /// The width of the finest module of its codes on the paper, in dots.
    pub module: Option<f64>,
}

impl Placement {
    /// A placement for a page whose print and codes have not been measured.
    pub fn at(scale: f64, shift: isize) -> Placement {
        Placement { scale, shift, size: None, capital: None, module: None }
    }

    /// A placement that knows how large the capitals and modules of `content` come out at `scale`.
    pub fn measured(content: Option<&Content>, scale: f64, shift: isize) -> Placement {
        let in_dots = |length: fn(&Content) -> Option<f64>| content.and_then(|it| Some(length(it)? / it.grid * scale));
        let (capital, module) = (in_dots(Content::any_capital), in_dots(Content::finest_module));
        Placement { scale, shift, size: None, capital, module }
    }

    /// The same placement at a `share` of its size, shrunk towards the middle of the paper.
    pub fn shrunk(self, share: f64, paper: usize) -> Placement {
        let shift = (self.shift as f64 * share + paper as f64 * (1.0 - share) / 2.0) as isize;
        let [size, capital, module] = [self.size, self.capital, self.module].map(|it| it.map(|it| it * share));
        Placement { scale: self.scale * share, shift, size, capital, module }
    }
}

/// Starts a page of about so many rows, gives each of its slabs to `push`, and ends it. The page is ended even if a
/// slab is damaged. Fails if the page is over the limit on length.
pub fn each_slab(
    rows: f64,
    slabs: &mut Scenes,
    out: &mut Output,
    push: impl Fn(Scene, &mut Summary, &mut Output) -> Result<()>,
) -> Result<Summary> {
    let (rows, mut summary) = (rows.round().max(1.0), Summary::default());
    limits::check("the page", rows as u64, limits::PAGE_ROWS, "rows long")?;
    out.rows.start_page(Rows(rows as usize))?;
    for slab in slabs {
        match slab {
            Ok(slab) => push(slab, &mut summary, out)?,
            Err(damage) => return out.rows.end_page().and(Err(damage)),
        }
    }
    out.rows.end_page().map(|()| summary)
}

/// Prints all the slabs of a page.
pub fn page(layout: &Layout, page: Page, at: Placement, slabs: &mut Scenes, out: &mut Output) -> Result<Summary> {
    let (width, height) = layout.turned(page);
    let mut summary = each_slab(height * at.scale, slabs, out, |mut slab, summary, out| {
        (0..layout.quarter_turns(page)).for_each(|_| slab.turn());
        push(layout, &slab, at, summary, out)
    })?;
    if at.shift < -1 || at.size.is_some() && width * at.scale > layout.paper() as f64 + fit::ROUNDING {
        summary.steps.insert(Step::Cropped);
    }
    Ok(summary)
}

/// Paints one slab into a page that has been started, shrunk if it is longer than the label. `summary` is told of print
/// that is too small or cut off.
pub fn push(
    layout: &Layout,
    slab: &Scene,
    mut placement: Placement,
    summary: &mut Summary,
    out: &mut Output,
) -> Result<()> {
    let paper = layout.paper();
    if let Some(share) = layout.share_of_height(slab, placement.scale) {
        if placement.capital.is_none() {
            placement.capital = Placement::measured(Content::of(slab).as_ref(), placement.scale, 0).capital;
        }
        placement = placement.shrunk(share, paper);
    }
    let Placement { scale, shift, size, capital, module } = placement;
    // A drawing with no plan is at its own size.
    summary.size = size.or((slab.page.unit != Unit::Pixels).then_some(scale / layout.own_scale(slab.page)));
    if summary.is_shrunk() {
        summary.small_print =
            capital.filter(|&capital| capital < TOLERANCE * LEGIBLE_IN_A_TABLE).or(summary.small_print);
        summary.has_small_code |= module.is_some_and(|module| module < TOLERANCE * FINEST_MODULE);
    }
    let at = Affine::scale(scale).then_translate(Vec2::new(shift as f64, slab.slab.start * scale));
    let rows = Span::new(whole(slab.slab.start * scale), whole(slab.slab.end * scale).max(1));
    let window = Rect { x: Span::new(0, paper as i32), y: rows };
    let mut placed = Placed::all(slab, at);
    let cut = check::layout(&Sheet { scene: slab, placed: &placed, inks: Inks::Whole }, paper);
    // `Fit=None` asks for the page to be cut off, so that needs no warning.
    summary.is_cut |= !cut.is_empty() && layout.settings.fit != Fit::None;
    // A watermark is wider than the text that the page was cropped to.
    let in_dots = |bounds: kurbo::Rect| Rect::nearest(at.transform_rect_bbox(bounds));
    if let Some((light, ink)) = watermark(slab, Inks::Whole).map(in_dots).zip(inked(slab, Inks::Whole).map(in_dots))
        && !window.x.grown(1).holds(light.x)
    {
        placed.retain(|it| !matches!(it.part, Part::Item(index) if slab.items[index].whole == Ink::Light));
        placed.extend(watermark_in(slab, Inks::Whole, Rect { x: window.x, y: ink.y }, scale));
    }
    if layout.settings.fit != Fit::None {
        placed =
            proof::mend_codes(out.painter, Sheet { scene: slab, placed: &placed, inks: Inks::Whole }, window, summary);
    }
    let sheet = Sheet { scene: slab, placed: &placed, inks: Inks::Whole };
    out.painter.paint(&sheet, window, &mut |row| out.rows.push_row(row))
}
