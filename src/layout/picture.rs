//! Images, which have no size of their own and so are made as wide as the paper.

use image::GrayImage;

use super::{
    Layout, Placement,
    resample::{self, Edges},
};
use crate::{page::WHITE, printer::Fit, request::Scaling};

/// A black and white image this close to the paper's width was made for it, and would only be blurred by scaling.
const MADE_FOR_THE_PAPER: f64 = 0.85;

pub fn place(layout: &Layout, picture: &GrayImage) -> Placement {
    let (Layout { settings, request, .. }, pixels) = (layout, picture.width() as usize);

    let (width, paper) = (pixels as f64, layout.paper() as f64);
    let two_level = picture.iter().all(|&pixel| pixel == 0 || pixel == WHITE);
    let natural = request.pixels_per_inch.map_or(1.0, |pixels| layout.dpi.0 as f64 / pixels);
    let scale = match request.scaling {
        Some(Scaling::Exactly(scale)) => natural * scale,
        Some(Scaling::Fill(share)) => paper / width * share,
        _ if settings.fit == Fit::None => natural,
        _ if request.pixels_per_inch.is_some() => natural.min(paper / width),
        _ if two_level && (paper * MADE_FOR_THE_PAPER..=paper).contains(&width) => 1.0,
        _ => paper / width,
    };
    let spare = layout.paper().saturating_sub(resample::scaled(pixels, scale));
    let shift = if settings.fit == Fit::None { 0 } else { spare as isize / 2 };
    Placement { scale, shift, edges: if two_level { Edges::Hard } else { Edges::Soft } }
}
