//! Turns scenes into bytes and back. They cross a pipe from the PDF interpreter that way, and wait on disk during a
//! survey.
//!
//! The interpreter has read an untrusted file, so what comes from it is [`check`]ed before anything indexes by it.

use std::io::{self, Read, Write};

use kurbo::{BezPath, Rect};
use serde::{Serialize, de::DeserializeOwned};

use super::{Area, Cover, Form, Item, Look, Modules, Scene};
use crate::limits;

/// No place is further than this from a page's corner, in the page's unit: 14 times the longest page.
pub const FURTHEST: f64 = 1e7;

/// Writes a value, after its length.
pub fn write(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    let bytes = postcard::to_stdvec(value).map_err(io::Error::other)?;
    out.write_all(&(bytes.len() as u64).to_le_bytes())?;
    out.write_all(&bytes)
}

/// Reads what [`write`] wrote. Returns `None` if the input ends first.
pub fn read<T: DeserializeOwned>(input: &mut dyn Read) -> io::Result<Option<T>> {
    let invalid = |detail: String| io::Error::new(io::ErrorKind::InvalidData, detail);
    let (mut length, mut bytes) = ([0; 8], Vec::new());
    match input.read_exact(&mut length) {
        Err(cause) if cause.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
        outcome => outcome?,
    }
    let length = u64::from_le_bytes(length);
    if length > limits::RENDERER_BYTES {
        return Err(invalid(format!("a message of {length} bytes is too long")));
    }
    if (input.take(length).read_to_end(&mut bytes)? as u64) < length {
        return Ok(None);
    }
    postcard::from_bytes(&bytes).map(Some).map_err(|cause| invalid(cause.to_string()))
}

/// Whether every index in a scene leads somewhere, and every number is one that a page could have.
pub fn check(scene: &Scene) -> bool {
    let size = scene.page.size;
    is_length(size.width)
        && is_length(size.height)
        && size.min_side() > 0.0
        && scene.slab == (0.0..size.height)
        && scene.print.sideways_capital.or(scene.print.busy_capital).is_none()
        && scene.items.iter().all(|item| is_sound(item, scene))
        && scene.shapes.iter().all(|shape| {
            let is_drawable = if let Look::Outline(path, _) = &shape.look { is_path(path) } else { true };
            is_drawable && is_box(shape.bounds) && is_place(shape.advance)
        })
        && scene.clips.iter().all(|clip| is_area(&clip.area) && is_box(clip.bounds))
        && scene.codes.iter().all(|code| {
            let is_drawable = code.modules().is_none_or(Modules::is_whole);
            is_drawable && is_box(code.bounds) && is_box(code.drawn()) && is_length(code.module) && code.module > 0.0
        })
        && is_nested_well(scene.clips.iter().map(|clip| clip.within))
        && is_nested_well(scene.tags.iter().map(|tag| tag.within))
}

/// Whether each clip or tag is `within` none or an earlier one, and none is nested too deeply.
fn is_nested_well(within: impl Iterator<Item = Option<usize>>) -> bool {
    let mut depths: Vec<u64> = Vec::new();
    for outer in within {
        match outer.map_or(Some(&0), |outer| depths.get(outer)) {
            Some(&depth) if depth < limits::NESTING => depths.push(depth + 1),
            _ => return false,
        }
    }
    true
}

fn is_sound(item: &Item, scene: &Scene) -> bool {
    let is_shape = |shape: u32| (shape as usize) < scene.shapes.len();
    let is_drawable = match &item.form {
        Form::Run(run) => {
            [run.origin.x, run.origin.y, run.along.x, run.along.y].into_iter().all(is_place)
                && is_length(run.size)
                && is_length(run.capital)
                && run.glyphs.iter().all(|it| is_shape(it.shape) && it.offset.into_iter().map(f64::from).all(is_place))
        }
        Form::Rule(rule) => {
            is_box(rule.rect)
                && rule
                    .dashes
                    .is_none_or(|it| is_length(it.length) && is_length(it.pitch) && it.shape.is_none_or(is_shape))
        }
        Form::Fill(area) => is_area(area),
        Form::Bars(_, bars) => bars.iter().copied().all(is_box),
        Form::Picture(picture) => {
            let is_masked_well = match &picture.cover {
                Cover::Mask(mask) => mask.dimensions() == picture.greys.dimensions(),
                Cover::All | Cover::Ink => true,
            };
            is_masked_well && picture.transform.is_finite() && is_box(picture.bounds())
        }
    };
    is_drawable
        && is_box(item.bounds)
        && scene.area().contains_rect(item.bounds)
        && item.clip.is_none_or(|clip| clip < scene.clips.len())
        && item.tag.is_none_or(|tag| tag < scene.tags.len())
}

/// No comparison holds for NaN, so this refuses it too.
fn is_place(place: f64) -> bool {
    place.abs() <= FURTHEST
}

fn is_length(length: f64) -> bool {
    (0.0..=FURTHEST).contains(&length)
}

/// Whether a box is the right way round, and near enough to the page to be worked with.
pub fn is_box(rect: Rect) -> bool {
    [rect.x0, rect.y0, rect.x1, rect.y1].into_iter().all(is_place) && rect.x0 <= rect.x1 && rect.y0 <= rect.y1
}

/// Whether a path starts as one must, and stays near enough to the page to be worked with.
pub fn is_path(path: &BezPath) -> bool {
    matches!(path.elements().first(), Some(kurbo::PathEl::MoveTo(_))) && path.is_finite() && is_box(path.control_box())
}

fn is_area(area: &Area) -> bool {
    match area {
        Area::Box(rect) => is_box(*rect),
        Area::Path(path, _) => is_path(path),
    }
}
