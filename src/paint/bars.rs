//! Takes a bar code's exact bars, and gives them on whole dots. A scanner reads the ratios of its bars and spaces,
//! which rounding each edge by itself would spoil, so the code is made a little wider or narrower instead.

use kurbo::Affine;

use super::is_turned;
use crate::rect::{Axis, Rect, Span, whole};

/// Dots: no scanner is sure of a narrower module on thermal paper.
const LEAST_MODULE: f64 = 2.0;
/// Modules of white that a code keeps beside it, if it had them.
const QUIET_MODULES: f64 = 7.0;

/// Each bar's dots. `others` are the boxes of all else on the sheet, and `window` is the paper.
pub fn on_whole_dots(axis: Axis, bars: &[kurbo::Rect], at: Affine, others: &[Rect], window: Rect) -> Vec<Rect> {
    let axis = if is_turned(at) { axis.turned() } else { axis };
    let mut exact: Vec<kurbo::Rect> = bars.iter().map(|bar| axis.as_x(at.transform_rect_bbox(*bar))).collect();
    exact.sort_by(|one, other| one.x0.total_cmp(&other.x0));
    let mut rounded: Vec<Rect> = exact.iter().map(|&bar| Rect::nearest(bar)).collect();
    let edges: Vec<f64> = exact.iter().flat_map(|bar| [bar.x0, bar.x1]).collect();
    let (Some(code), Some(module)) = (Rect::around(rounded.iter().copied()), Module::of(&edges)) else {
        return Vec::new();
    };

    let others: Vec<Rect> = others.iter().map(|other| other.along(axis)).collect();
    let room = room(code, &others, window.along(axis).x, module.width);
    // Halving a code would cost more than its uneven bars do.
    let narrower = module.width.floor().max(LEAST_MODULE.min(module.width.round()));
    for dots in [module.width.round().max(LEAST_MODULE), narrower].into_iter().filter(|&dots| dots >= 1.0) {
        let lengths: Vec<i32> = module.counts(&edges).map(|count| whole(count * dots).max(1)).collect();
        let total = lengths.iter().fold(0i32, |total, &length| total.saturating_add(length));
        if total > room.length() {
            continue;
        }
        let mut edge = (code.x.middle() - total / 2).clamp(room.start, room.end - total);
        // Guard bars reach down between the figures, which have not moved with them.
        let has_moved = f64::from((total - code.width()).abs()) > 2.0 * dots;
        let is_crowded = others.iter().any(|other| other.meets(code) && !other.y.holds(code.y));
        let shared = rounded.iter().fold(code.y, |shared, bar| bar.y.within(shared));
        for (bar, lengths) in rounded.iter_mut().zip(lengths.chunks(2)) {
            bar.x = Span::new(edge, edge + lengths[0]);
            bar.y = if has_moved && is_crowded && shared.length() > 0 { shared } else { bar.y };
            edge += lengths.iter().sum::<i32>();
        }
        break;
    }
    rounded.into_iter().map(|bar| bar.along(axis)).collect()
}

/// The stretch that a code may take without coming nearer than it should to what stands beside it.
fn room(code: Rect, others: &[Rect], paper: Span, module: f64) -> Span {
    let (mut room, quiet) = (paper, whole(QUIET_MODULES * module));
    for other in others.iter().filter(|other| other.y.has(code.y.middle())) {
        if other.x.end <= code.x.start {
            room.start = room.start.max(code.x.start.min(other.x.end + quiet));
        } else if other.x.start >= code.x.end {
            room.end = room.end.min(code.x.end.max(other.x.start - quiet));
        }
    }
    // A code that the paper's edge cuts is left where it is.
    if paper.grown(1).holds(code.x) { room } else { Span::new(0, 0) }
}

/// A code's unit of width.
pub struct Module {
    pub width: f64,
    /// What its maker has taken off each bar and added to each space, to allow for ink that spreads.
    reduction: f64,
}

impl Module {
    /// Measures the module from `edges`, which are where each bar starts and ends, in order. `None` if there are under
    /// two bars, or a bar or a space has no width.
    pub fn of(edges: &[f64]) -> Option<Module> {
        /// The next width up is twice the narrowest in every symbology, but its maker may have rounded both.
        const NARROW: f64 = 1.5;
        let usual_narrow = |first: usize| {
            let widths = edges.windows(2).skip(first).step_by(2).map(|pair| pair[1] - pair[0]);
            let least = widths.clone().reduce(f64::min).filter(|&least| least > 0.0)?;
            let narrow = widths.filter(|&width| width < NARROW * least);
            Some(narrow.clone().sum::<f64>() / narrow.count() as f64)
        };
        let (bar, space) = (usual_narrow(0)?, usual_narrow(1)?);
        // A short code may have no narrowest bar, or no narrowest space.
        if bar.max(space) > 1.9 * bar.min(space) {
            return Some(Module { width: bar.min(space), reduction: 0.0 });
        }
        Some(Module { width: bar.midpoint(space), reduction: (space - bar) / 2.0 })
    }

    /// The modules in each bar and each space, in turn. Some symbologies have wide bars of two and a half.
    fn counts<'a>(&'a self, edges: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        edges.windows(2).enumerate().map(|(index, pair)| {
            let count =
                (pair[1] - pair[0] + if index % 2 == 0 { self.reduction } else { -self.reduction }) / self.width;
            if (count - count.round()).abs() < 0.2 { count.round() } else { (count * 4.0).round() / 4.0 }
        })
    }
}
