//! Looks at all the pages that are left of a job that does not fit, and makes one plan for them, so that they print at
//! one size. It takes the scenes, keeps them on disk meanwhile, and gives them back with the plan.

use std::collections::BTreeMap;

use super::{
    Layout, Scenes,
    content::Content,
    fit::{self, Extent},
    rearrange::{self, Need},
    structure::OTHER_SIZE,
    whole::Placement,
};
use crate::{
    document::scene_spool::SceneSpool,
    error::{DocumentError, Error, Result},
    paint::{Inks, inked},
    request::Scaling,
    scene::{Page, Scene, Unit},
};

/// What is done to all the pages.
pub enum Plan {
    /// Each page is cropped and scaled whole, by its number.
    Whole(BTreeMap<usize, Placement>),
    /// The pages print at this share of their true size.
    Rearranged { size: f64 },
}

/// What one page holds. Lengths are in its own unit.
struct Finding {
    page: Page,
    ink: Option<kurbo::Rect>,
    /// The height of its capitals, and the finest module of its codes.
    capital: Option<f64>,
    module: Option<f64>,
    need: Option<Need>,
}

/// Reads the rest of the scenes. Returns the plan, and all the scenes again. If the document was cut short, that error
/// follows the scenes that arrived. Any other error is returned at once.
pub fn plan(
    layout: &Layout,
    first: Scene,
    rest: &mut Scenes,
) -> Result<(Plan, impl Iterator<Item = Result<Scene>> + use<>)> {
    let (own, is_drawing) = (layout.own_scale(first.page), first.page.unit == Unit::Points);
    let (mut spool, mut findings, mut ending) = (SceneSpool::default(), BTreeMap::new(), None);
    for scene in std::iter::once(Ok(first)).chain(rest) {
        match scene {
            Ok(scene) => {
                let page = scene.page;
                let finding = findings.entry(page.number).or_insert(Finding {
                    page,
                    ink: None,
                    capital: None,
                    module: None,
                    need: None,
                });
                finding.add(layout, &scene);
                spool.push(scene)?;
            }
            // What arrived is printed.
            Err(damage @ Error::Document(DocumentError::CutShort { .. } | DocumentError::RasterHeader { .. })) => {
                ending = Some(damage);
                break;
            }
            Err(error) => return Err(error),
        }
    }
    let scenes = spool.into_scenes(ending)?;
    let needs = || findings.values().filter_map(|finding| finding.need);
    if let Some(size) = needs().map(|need| need.size).reduce(f64::min) {
        // The same print measures a little differently on each page, and all must have one scale.
        let size = needs().map(|need| need.least).filter(|&least| least <= OTHER_SIZE * size).fold(size, f64::max);
        return Ok((Plan::Rearranged { size }, scenes));
    }

    // A raster's pixels are fitted as they are, and a drawing at its true size.
    let (base, scaling) = if is_drawing {
        (own, layout.request.scaling.unwrap_or(Scaling::AtMost(1.0)))
    } else {
        (1.0, Scaling::AtMost(own))
    };
    let extents: Vec<Extent> = findings.values().map(|finding| finding.extent(layout, base)).collect();
    let fitting = fit::fit(&extents, layout.paper(), scaling);
    let scale = base * fitting.scale;
    let mut placements = BTreeMap::new();
    for ((&number, finding), shift) in findings.iter().zip(fitting.shifts) {
        let [capital, module] = [finding.capital, finding.module].map(|length| length.map(|length| length * scale));
        placements.insert(number, Placement { scale, shift, size: Some(scale / own), capital, module });
    }
    Ok((Plan::Whole(placements), scenes))
}

impl Finding {
    /// Takes note of a page, or of one more slab of it.
    fn add(&mut self, layout: &Layout, scene: &Scene) {
        let (content, is_automatic) = (Content::of(scene), layout.is_automatic(self.page));
        // A bar behind text may be cropped, as the text is not.
        let ink = inked(scene, if content.is_some() && is_automatic { Inks::Apart } else { Inks::Whole });
        self.ink = self.ink.into_iter().chain(ink).reduce(|all, next| all.union(next));
        let Some(content) = content else {
            return self.capital = self.capital.or(scene.rough_capital());
        };
        let in_units = |steps: f64| steps / content.grid;
        self.capital = self.capital.or(content.any_capital().map(in_units)).or(scene.rough_capital());
        self.module = self.module.into_iter().chain(content.finest_module().map(in_units)).reduce(f64::min);
        let need = (is_automatic && layout.quarter_turns(self.page) == 0)
            .then(|| rearrange::need(layout, scene, &content))
            .flatten();
        self.need = self.need.into_iter().chain(need).min_by(|one, other| one.size.total_cmp(&other.size));
    }

    /// The page's extent across the paper once it is turned, in whole dots at `scale`.
    fn extent(&self, layout: &Layout, scale: f64) -> Extent {
        let (quarter_turns, width) = (layout.quarter_turns(self.page), layout.turned(self.page).0);
        let span = self.ink.map(|ink| if quarter_turns % 2 == 1 { (ink.y0, ink.y1) } else { (ink.x0, ink.x1) });
        let span =
            span.map(|(start, end)| if quarter_turns >= 2 { (width - end, width - start) } else { (start, end) });
        let dots = |length: f64| (length * scale).round();
        Extent { width: dots(width), ink: span.map(|(start, end)| dots(start)..dots(end).max(dots(start) + 1.0)) }
    }
}
