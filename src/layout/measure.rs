//! The first reading of pages that do not fit: finds their ink, and from it their placements.

use std::collections::BTreeMap;

use super::{
    Layout, Placement,
    fit::{self, Extent, InkBox},
};
use crate::{
    document::{Document, Page, Source},
    error::{DocumentError, Error, Result},
    limits,
    request::Scaling,
};

/// A huge drawing is measured at a zoom that keeps it to this many pixels across.
const MEASURING_WIDTH: f64 = 4000.0;
/// The finest resolution that a raster is believed to have.
const FINEST_DPI: usize = 4800;
/// A raster this near the head's resolution has it, rounded another way.
const SAME_RESOLUTION: f64 = 0.99;

/// Reads the pages from `first` on, goes back to it, and returns each one's placement by its number.
pub fn placements(
    layout: &Layout,
    first: Page,
    widest: usize,
    document: &mut dyn Document,
) -> Result<BTreeMap<usize, Placement>> {
    let is_drawing = first.source == Source::Drawing;
    let zoom = if is_drawing { (MEASURING_WIDTH / widest as f64).min(1.0) } else { 1.0 };
    document.back_to(first, zoom)?;
    let mut extents = BTreeMap::new();
    match measure(layout, zoom, document, &mut extents) {
        // What arrived is printed, and the second reading stops at the same place.
        Err(Error::Document(DocumentError::CutShort { .. } | DocumentError::RasterHeader { .. })) => {}
        outcome => outcome?,
    }
    let scaling = match first.source {
        Source::Raster { dpi } => {
            let true_size = layout.dpi.0 as f64 / dpi.clamp(layout.dpi.0, FINEST_DPI) as f64;
            Scaling::AtMost(if true_size > SAME_RESOLUTION { 1.0 } else { true_size })
        }
        _ => layout.request.scaling.unwrap_or(Scaling::AtMost(1.0)),
    };
    let (numbers, extents): (Vec<_>, Vec<_>) = extents.into_iter().unzip();
    let fitting = fit::fit(&extents, layout.paper(), scaling);
    // A drawing is scaled by drawing it again.
    let (zoom, scale) = if is_drawing { (fitting.scale, 1.0) } else { (1.0, fitting.scale) };
    document.back_to(first, zoom)?;
    let placements = fitting.shifts.into_iter().map(|shift| Placement { scale, ..Placement::shifted(shift) });
    Ok(numbers.into_iter().zip(placements).collect())
}

fn measure(
    layout: &Layout,
    zoom: f64,
    document: &mut dyn Document,
    extents: &mut BTreeMap<usize, Extent>,
) -> Result<()> {
    let (mut row, mut pixels) = (Vec::new(), 0);
    while let Some(page) = document.next_page()? {
        pixels += page.width as u64 * page.height as u64;
        limits::check("the job", pixels, limits::JOB_PIXELS, "pixels or more")?;
        let mut ink = InkBox::default();
        let read = (0..page.height).try_for_each(|_| document.read_row(&mut row).map(|()| ink.push(&row)));
        extents.insert(page.number, extent(ink, page, layout.quarter_turns(page), zoom));
        read?;
    }
    Ok(())
}

/// The page's extent across the paper once it is turned, at a zoom of 1.
fn extent(ink: InkBox, page: Page, quarter_turns: usize, zoom: f64) -> Extent {
    let (length, span) = if quarter_turns % 2 == 1 { (page.height, ink.down) } else { (page.width, ink.across) };
    let span = span.map(|span| if quarter_turns >= 2 { length - span.end..length - span.start } else { span });
    Extent { width: length as f64 / zoom, ink: span.map(|span| span.start as f64 / zoom..span.end as f64 / zoom) }
}
