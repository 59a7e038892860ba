//! Makes a code that is too wide fit the roll. It is drawn again with finer modules, and failing that along the paper.
//! Modules stay on whole dots, so that the code still scans.

use std::rc::Rc;

use log::warn;

use crate::{
    bitmap::Bitmap,
    codes::FINEST_MODULE,
    till::{
        line::{Code, Element, Line, Look, Picture, Scale},
        paper::runs,
    },
    units::{Dots, Rows},
};

/// Modules of white before and after a code that lies along the paper.
const QUIET_ZONE: i32 = 10;

fn code_of(element: &Element) -> Option<(&Picture, Code)> {
    if let Look::Picture(picture) = &element.look { Some((picture, picture.code?)) } else { None }
}

/// Whether a line is one code and its figures, as any but a page's is.
pub fn is_alone(line: &Line) -> bool {
    let Some((first, figures)) = line.elements.split_first() else { return false };
    code_of(first).is_some()
        && first.quarter_turns == 0
        && figures.iter().all(|figure| figure.as_letter().is_some() && figure.rect().y.overlap(first.rect().y) <= 0)
        && line.rows.0 as i32
            <= first.rect().height() + 2 * figures.first().map_or(0, |element| element.rect().height())
}

/// A line for which `is_alone` holds, made no wider than the paper. Its figures go below the code, in as many rows as
/// they need.
pub fn fitted(line: &Line, paper: Dots) -> Line {
    let paper = paper.0 as i32;
    let is_too_wide = line.extent().is_some_and(|extent| extent.length() > paper);
    let Some((picture, code)) = code_of(&line.elements[0]).filter(|_| is_too_wide) else { return line.clone() };
    let (module, quarter_turns) = best_fit(picture, code, paper);
    let mut drawn = redrawn(picture, code, module, quarter_turns);
    let quiet = if quarter_turns == 0 { 0 } else { QUIET_ZONE * module };
    (drawn.x, drawn.y) = ((paper - drawn.rect().width()) / 2, quiet);
    let (mut bottom, mut elements) = (drawn.rect().y.end + quiet, vec![drawn]);

    // A till may print the figures both above and below the code. One set is enough.
    let figures = line.elements[1..].chunk_by(|one, next| one.y == next.y).next().unwrap_or_default();
    let (cell, height) = figures.first().map_or((1, 0), |element| element.look.size());
    for row in figures.chunks((paper / cell).max(1) as usize) {
        let places = ((paper - cell * row.len() as i32) / 2..).step_by(cell as usize);
        elements.extend(row.iter().zip(places).map(|(element, x)| Element::new(x, bottom, element.look.clone())));
        bottom += height;
    }
    Line { elements, rows: Rows(bottom as usize), length: Dots(paper as usize) }
}

/// The widest module that fits `paper` dots, and the quarter turns that it needs. Upright comes before turned.
fn best_fit(picture: &Picture, code: Code, paper: i32) -> (i32, u8) {
    let finest = (FINEST_MODULE as i32).min(code.module);
    for quarter_turns in [0, 3] {
        for module in (finest..=code.module).rev() {
            if redrawn(picture, code, module, quarter_turns).rect().width() <= paper {
                return (module, quarter_turns);
            }
        }
    }
    warn!("a code is too large for the roll, and may be too fine to scan: put less in it");
    (1, if redrawn(picture, code, 1, 0).rect().width() <= paper { 0 } else { 3 })
}

fn redrawn(picture: &Picture, code: Code, module: i32, quarter_turns: u8) -> Element {
    Element { quarter_turns, ..Element::new(0, 0, Look::Picture(with_module(picture, code, module))) }
}

fn with_module(picture: &Picture, code: Code, module: i32) -> Picture {
    let resized = |length: i32| (2 * length * module + code.module) / (2 * code.module);
    let (Picture { dots, scale, .. }, code) = (picture, Some(Code { module, ..code }));
    if picture.code.is_some_and(|code| code.axis.is_none()) {
        return Picture { dots: dots.clone(), scale: Scale { across: module, down: resized(scale.down) }, code };
    }
    // A bar code's one row is in dots already, as a wide bar need not be a whole number of modules.
    let (mut row, mut last) = (Vec::new(), 0);
    for bar in runs(dots.row(0), dots.width().0) {
        row.extend(std::iter::repeat_n(false, resized(bar.start - last) as usize));
        row.extend(std::iter::repeat_n(true, resized(bar.length()) as usize));
        last = bar.end;
    }
    Picture {
        dots: Rc::new(Bitmap::from_fn(Dots(row.len().max(1)), 1, |x, _| row.get(x) == Some(&true))),
        scale: *scale,
        code,
    }
}
