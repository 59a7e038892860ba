//! Places a page, checks the result, and places it again more cautiously wherever the check failed. It takes a page's
//! content and the room for it, and gives a placement that has passed, or none. It also draws again the codes that
//! would not scan where they were put.

use kurbo::Affine;

use super::{
    content::Content,
    placed,
    placement::{Roll, Scales},
    step::Step,
    structure::{Fallback, Retry, Structure},
    summary::{Summary, TOLERANCE},
};
use crate::{
    check::{self, Fault},
    codes::{self, FINEST_MODULE},
    paint::{Inks, Painter, Placed, Sheet},
    rect::{Rect, Span},
    scene::Scene,
    units::Rows,
};

/// Enough for a part to be tried as a table and then whole, and for the same to befall its neighbour.
const MOST_ROUNDS: usize = 4;
/// Each try at a page that is too tall makes its print this much smaller.
const SMALLER: f64 = 0.92;

/// A page to be laid out, and the room for it.
pub struct Task<'a> {
    pub scene: &'a Scene,
    pub content: &'a Content,
    /// The rows, in steps, where a header and a footer would be.
    pub margins: [Span; 2],
    pub roll: Roll,
    /// The most that the page may take of the paper's length, as on a label.
    pub height: Option<Rows>,
}

/// A placement that has passed.
pub struct Proof {
    pub placed: Vec<Placed>,
    /// The row below everything that was placed. The first row is row 0.
    pub bottom: i32,
}

/// Tries up to `MOST_ROUNDS` placements. Returns the last structure that was tried, and its placement unless that
/// failed too. The faults found, and what was done to the page, go into `summary`.
pub fn place_and_check<'a>(task: &Task<'a>, summary: &mut Summary) -> (Structure<'a>, Option<Proof>) {
    let (Task { scene, content, .. }, mut retries) = (task, Vec::new());
    for round in 1.. {
        let structure = Structure::of(content, task.margins, &retries);
        let (mut roll, tallest) = (task.roll, task.height.map_or(f64::INFINITY, |rows| rows.0 as f64));
        let mut galley = roll.page(&structure, &content.overlays);
        while f64::from(galley.bottom()) > tallest && roll.scales.base > roll.scales.floor(roll.scales.capital) {
            roll.scales = Scales {
                base: (SMALLER * roll.scales.base).max(roll.scales.floor(roll.scales.capital)),
                ..roll.scales
            };
            galley = roll.page(&structure, &content.overlays);
        }
        let mut placed = placed::of_galley(&galley, content.grid);
        let paper = roll.width + 2 * placed::MARGIN;
        let faults = check::layout(&Sheet { scene, placed: &placed, inks: Inks::Apart }, paper as usize);
        if faults.is_empty() {
            let share = share_within(tallest, galley.bottom().into()).unwrap_or(1.0);
            let shrink = Affine::scale(share).then_translate((f64::from(paper) * (1.0 - share) / 2.0, 0.0).into());
            placed.iter_mut().for_each(|placed| placed.at = shrink * placed.at);
            summary.add(&galley, &roll.scales, share);
            return (structure, Some(Proof { placed, bottom: (f64::from(galley.bottom()) * share) as i32 }));
        }
        let is_last = round == MOST_ROUNDS || !add_retries(&mut retries, &faults, content.grid);
        summary.faults.extend(faults);
        if is_last {
            return (structure, None);
        }
    }
    unreachable!("the last round returns")
}

/// The share of their size that so many `rows` must shrink to, if they are more than `tallest`.
pub fn share_within(tallest: f64, rows: f64) -> Option<f64> {
    /// Rows that putting letters, rules and codes on whole dots may add.
    const ROUNDING: f64 = 6.0;
    (rows.round() > tallest).then(|| (tallest - ROUNDING).max(1.0) / rows)
}

/// Moves the rows of each fault on to the next fallback. Returns false, and adds nothing, if some have none left.
fn add_retries(retries: &mut Vec<Retry>, faults: &[Fault], grid: f64) -> bool {
    let failed = Span::merge(faults.iter().map(|fault| Span::nearest(fault.place.y0 * grid, fault.place.y1 * grid)), 0);
    let mut more = Vec::new();
    for rows in failed {
        match retries.iter().filter(|retry| retry.rows.holds(rows)).map(|retry| retry.fallback).max() {
            None => more.push(Retry { rows, fallback: Fallback::Table }),
            Some(Fallback::Table) => more.push(Retry { rows, fallback: Fallback::Whole }),
            Some(Fallback::Whole) => return false,
        }
    }
    retries.extend(more);
    true
}

/// Returns the sheet's parts, with a new drawing added for each code that would not scan or is ragged where it has been
/// put. `summary` is told of any code that may still not scan.
pub fn mend_codes(painter: &mut Painter, sheet: Sheet, paper: Rect, summary: &mut Summary) -> Vec<Placed> {
    let (Sheet { scene, inks, .. }, width) = (sheet, paper.width() as usize);
    let mut placed = sheet.placed.to_vec();
    for (index, code) in scene.codes.iter().enumerate().filter(|(_, code)| code.symbol.is_some()) {
        let sheet = Sheet { scene, placed: &placed, inks };
        let Some(at) = codes::place_of(&sheet, code) else { continue };
        let mut module = codes::module_at(code, at);
        let mut fault = check::code(painter, &sheet, index, at, width);
        if let Some((drawn, dots)) = codes::redraw(&sheet, index, at, paper)
            && (fault.is_some() || dots >= FINEST_MODULE && codes::is_ragged(&sheet, code, at))
        {
            placed.push(drawn);
            if check::code(painter, &Sheet { scene, placed: &placed, inks }, index, at, width).is_none() {
                (fault, module) = (None, dots);
                summary.steps.insert(Step::Redrawn);
            } else {
                placed.pop();
            }
        }
        summary.has_small_code |= fault.is_some() || module < TOLERANCE * FINEST_MODULE && summary.is_shrunk();
        summary.faults.extend(fault);
    }
    placed
}
