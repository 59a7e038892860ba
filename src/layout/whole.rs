//! Prints a page with its layout as it is: moved across, and perhaps scaled. It streams through.

use image::GrayImage;

use super::{
    Layout,
    account::{Account, FINEST_MODULE, Step, TOLERANCE},
    arrange::LEGIBLE_IN_A_TABLE,
    fit,
};
use crate::paint::resample::{self, Edges, Resampler};
use crate::{
    document::{Page, Source},
    error::Result,
    limits,
    page::PageSink,
    units::Rows,
};

/// Where a page goes: a pixel at `x` prints at `x * scale + shift`.
#[derive(Clone, Copy)]
pub struct Placement {
    pub scale: f64,
    pub shift: isize,
    pub edges: Edges,
    /// The share of its own size that this makes it, if it has one.
    pub size: Option<f64>,
    /// The height that this gives its capitals, in dots, if they were measured.
    pub capital: Option<f64>,
    /// And the width that it gives the finest module of its codes.
    pub module: Option<f64>,
}

/// Scales rows, and moves them across.
struct Placer {
    resampler: Option<Resampler>,
    shift: isize,
    placed: Vec<u8>,
}

impl Placement {
    pub fn shifted(shift: isize) -> Placement {
        Placement { scale: 1.0, shift, edges: Edges::Hard, size: None, capital: None, module: None }
    }
}

impl Placer {
    fn new(width: usize, height: usize, Placement { scale, shift, edges, .. }: Placement, paper: usize) -> Placer {
        let cropped = shift.min(0).unsigned_abs();
        let resampler = (scale != 1.0).then(|| Resampler::new(width, height, scale, cropped..cropped + paper, edges));
        // The resampler crops as it scales.
        Placer { shift: if resampler.is_some() { shift.max(0) } else { shift }, resampler, placed: vec![0; paper] }
    }

    fn push(&mut self, slab: &GrayImage, out: &mut dyn PageSink) -> Result<()> {
        let mut emit = |row: &[u8]| {
            fit::place(row, self.shift, &mut self.placed);
            out.push_row(&self.placed)
        };
        slab.chunks(slab.width() as usize).try_for_each(|row| match &mut self.resampler {
            Some(resampler) => resampler.push(row, &mut emit),
            None => emit(row),
        })
    }
}

/// `slabs` are the page's rows once it is turned.
pub fn page(
    layout: &Layout,
    page: Page,
    placement: Placement,
    slabs: impl Iterator<Item = Result<GrayImage>>,
    out: &mut dyn PageSink,
) -> Result<Account> {
    let (width, height) = layout.turned(page);
    let rows = if placement.scale == 1.0 { height } else { resample::scaled(height, placement.scale) };
    // Text is one page however long, and has its own limit.
    if page.source != Source::Text {
        limits::check("the page", rows as u64, limits::PAGE_ROWS, "rows long")?;
    }
    let mut placer = Placer::new(width, height, placement, layout.paper());
    out.start_page(Rows(rows))?;
    for slab in slabs {
        match slab {
            Ok(slab) => placer.push(&slab, out)?,
            Err(damage) => return out.end_page().and(Err(damage)),
        }
    }
    let is_shrunk = placement.size.is_none_or(|size| size < 1.0);
    let small_print = placement.capital.filter(|&capital| is_shrunk && capital < LEGIBLE_IN_A_TABLE);
    let has_small_code = placement.module.is_some_and(|module| is_shrunk && module < TOLERANCE * FINEST_MODULE);
    let steps = (placement.shift < -1
        || placement.size.is_some_and(|size| width as f64 * size > layout.paper() as f64 + 2.0))
    .then_some(Step::Cropped)
    .into_iter()
    .collect();
    out.end_page().map(|()| Account { steps, size: placement.size, small_print, has_small_code, ..Account::default() })
}

/// Adds a slab to a page that has been started.
pub fn push_scaled(slab: &GrayImage, scale: f64, edges: Edges, paper: usize, out: &mut dyn PageSink) -> Result<()> {
    let placement = Placement { scale, edges, ..Placement::shifted(0) };
    Placer::new(slab.width() as usize, slab.height() as usize, placement, paper).push(slab, out)
}
