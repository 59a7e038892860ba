//! The first reading of pages that do not fit. It finds what is on them, and from that one plan for them all.

use std::collections::BTreeMap;

use image::GrayImage;

use super::{
    Layout,
    fit::{self, Extent, InkBox},
    rearrange::{self, Need, SHEET_PIXELS},
    whole::Placement,
};
use crate::trace::slab::Slabs;
use crate::{
    document::{Document, Page, Source},
    error::{DocumentError, Error, Result},
    limits,
    request::Scaling,
};

/// A huge drawing is drawn at a zoom that keeps it to this many pixels across.
const WIDEST_DRAWING: f64 = 4000.0;
/// A page that is rearranged is drawn this many times finer than it prints, so that each piece can have its own size.
const OVERSAMPLING: f64 = 2.0;
/// The finest resolution that a raster is believed to have.
const FINEST_DPI: usize = 4800;
/// A raster this near the head's resolution has it, rounded another way.
const SAME_RESOLUTION: f64 = 0.99;

pub enum Plan {
    /// Each page is cropped and scaled whole, by its number.
    Whole(BTreeMap<usize, Placement>),
    /// `own` is the scale of the pages' true size, and `size` the share of that which they print at.
    Rearranged { own: f64, size: f64 },
}

/// What one page holds.
struct Finding {
    extent: Extent,
    /// The height of its capitals, at a zoom of 1.
    capital: Option<f64>,
    /// The finest module of its codes, likewise.
    module: Option<f64>,
    needs: Vec<Need>,
}

/// Reads the pages from `first` on, and goes back to it.
pub fn plan(layout: &Layout, first: Page, widest: usize, document: &mut dyn Document) -> Result<Plan> {
    let is_drawing = first.source == Source::Drawing;
    let most_zoom = WIDEST_DRAWING / widest as f64;
    let zoom = if is_drawing { most_zoom.min(1.0) } else { 1.0 };
    let own = match first.source {
        Source::Raster { dpi } => {
            Some(layout.dpi.0 as f64 / dpi.clamp(layout.dpi.0, FINEST_DPI) as f64).filter(|&it| it <= SAME_RESOLUTION)
        }
        _ => None,
    }
    .unwrap_or(1.0);
    document.back_to(first, zoom)?;
    let mut findings = BTreeMap::new();
    match survey(layout, zoom, own / zoom, document, &mut findings) {
        // What arrived is printed, and the second reading stops at the same place.
        Err(Error::Document(DocumentError::CutShort { .. } | DocumentError::RasterHeader { .. })) => {}
        outcome => outcome?,
    }

    let needs = || findings.values().flat_map(|finding| &finding.needs);
    if let Some(size) = needs().map(|need| need.size).reduce(f64::min) {
        // Pages that are only moved about keep their dots.
        let keeps_dots = needs().all(|need| need.is_all_own_size);
        // A code keeps its size when the text shrinks.
        let largest = if needs().any(|need| need.has_code) { size.max(1.0) } else { size };
        let zoom = if keeps_dots || !is_drawing { zoom } else { (OVERSAMPLING * largest).min(most_zoom) };
        document.back_to(first, zoom)?;
        return Ok(Plan::Rearranged { own: own / zoom, size });
    }
    let scaling = layout.request.scaling.filter(|_| is_drawing).unwrap_or(Scaling::AtMost(own));
    let extents: Vec<_> = findings.values().map(|finding| finding.extent.clone()).collect();
    let fitting = fit::fit(&extents, layout.paper(), scaling);
    // A drawing is scaled by drawing it again.
    let (zoom, scale) = if is_drawing { (fitting.scale, 1.0) } else { (1.0, fitting.scale) };
    document.back_to(first, zoom)?;
    let placement = |((&number, finding), shift): ((&usize, &Finding), isize)| {
        let capital = finding.capital.map(|capital| capital * fitting.scale);
        let module = finding.module.map(|module| module * fitting.scale);
        (number, Placement { scale, size: Some(fitting.scale / own), capital, module, ..Placement::shifted(shift) })
    };
    Ok(Plan::Whole(findings.iter().zip(fitting.shifts.iter().copied()).map(placement).collect()))
}

fn survey(
    layout: &Layout,
    zoom: f64,
    own: f64,
    document: &mut dyn Document,
    findings: &mut BTreeMap<usize, Finding>,
) -> Result<()> {
    let mut pixels = 0;
    while let Some(page) = document.next_page()? {
        pixels += page.width as u64 * page.height as u64;
        limits::check("the job", pixels, limits::JOB_PIXELS, "pixels or more")?;
        let (mut ink, mut capital, mut module, mut needs) = (InkBox::default(), None, None, Vec::new());
        let mut look = |mut slab: GrayImage| {
            let top = ink.rows();
            let content = layout.is_automatic(page).then(|| rearrange::read(layout, &mut slab, page.source, Some(own)));
            slab.chunks(page.width).for_each(|row| ink.push(row));
            if let Some(content) = content.flatten() {
                capital = capital.or(content.sideways_capital).or(content.capital);
                module = module.into_iter().chain(content.finest_module()).reduce(f64::min);
                let margins = rearrange::margins(layout, page, top, own);
                needs.extend(
                    rearrange::need(layout, &content, margins, own).filter(|_| layout.quarter_turns(page) == 0),
                );
            }
        };
        let slab_pixels = if layout.is_automatic(page) { SHEET_PIXELS } else { 1 };
        let read = Slabs::new(document, page, slab_pixels).try_for_each(|slab| slab.map(&mut look));
        let extent = extent(ink, page, layout.quarter_turns(page), zoom);
        let [capital, module] = [capital, module].map(|pixels| pixels.map(|pixels| pixels / zoom));
        findings.insert(page.number, Finding { extent, capital, module, needs });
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
