//! Takes a page's annotations and form fields, and draws on the recorder those that are meant to print. The library
//! would draw the ones that are meant for the screen. An annotation that has no stored appearance is drawn from its own
//! entries.

use hayro_interpret::{
    BlendMode, Device, RectExt,
    hayro_syntax::{
        object::{self, Array, Dict, Name, Object, Stream, dict::keys::*},
        page::{Page, Resources},
    },
};
use kurbo::{Affine, Rect, Shape};

use super::{content, faults::Fault, fields, reader::Reader, recorder::Recorder};
use crate::{
    error::Result,
    scene::{Area, FillRule},
};

/// ISO 32000-1, table 165.
const HIDDEN: u32 = 1 << 1;
const PRINTS: u32 = 1 << 2;

/// Draws a page's annotations and fields over its content.
pub fn draw<'a>(reader: &Reader<'a>, page: &Page<'a>, to_page: Affine, recorder: &mut Recorder) -> Result<()> {
    let list = page.raw().get::<Array>(ANNOTS);
    let form = reader.catalog.get::<Dict>(ACRO_FORM).unwrap_or_default();
    for annotation in list.iter().flat_map(|list| list.iter::<Object>()).filter_map(Object::into_dict) {
        let is_printed = annotation.get::<u32>(F).is_some_and(|flags| flags & (HIDDEN | PRINTS) == PRINTS);
        let Some(rect) =
            annotation.get::<object::Rect>(RECT).filter(|_| is_printed && reader.layers.prints(&annotation))
        else {
            continue;
        };
        let (rect, kind) = (rect.to_kurbo().abs(), annotation.get::<Name>(SUBTYPE));
        let stored = appearance(&annotation);
        let own = stored.as_ref().and_then(|stored| stored.dict().get::<Dict>(RESOURCES));
        let resources = own.or_else(|| form.get::<Dict>(DR)).map(Resources::new);
        let resources = resources.as_ref().unwrap_or(page.resources());
        match (kind.as_deref().unwrap_or_default(), stored) {
            (b"Popup", _) => {}
            (b"Widget", stored) if fields::needs_drawing(&annotation, &form, stored.as_ref(), resources) => {
                reader.draw(fields::frame(&annotation, rect), page.resources(), to_page, recorder)?;
                fields::draw_value(&annotation, &form, rect, to_page, recorder);
            }
            // Some programs store a solid box, and count on the viewer to let the text show through.
            (b"Highlight", Some(stored)) => {
                recorder.push_transparency_group(1.0, None, BlendMode::Multiply);
                draw_stored(reader, &stored, resources, rect, to_page, recorder)?;
                recorder.pop_transparency_group();
            }
            (_, Some(stored)) => draw_stored(reader, &stored, resources, rect, to_page, recorder)?,
            (b"FreeText", None) => fields::draw_note(&annotation, rect, to_page, recorder),
            (kind, None) => {
                if annotation
                    .get::<Dict>(AP)
                    .is_some_and(|all| all.get_ref(N).is_some() && all.get::<Object>(N).is_none())
                {
                    reader.faults.add(Fault::MissingPart);
                }
                recorder.push_transparency_group(annotation.get(CA).unwrap_or(1.0), None, BlendMode::Normal);
                reader.draw(lines(kind, &annotation, rect).into_bytes(), page.resources(), to_page, recorder)?;
                recorder.pop_transparency_group();
            }
        }
    }
    Ok(())
}

/// The stream that shows an annotation in its present state.
fn appearance<'a>(annotation: &Dict<'a>) -> Option<Stream<'a>> {
    match annotation.get::<Dict>(AP)?.get::<Object>(N)? {
        Object::Stream(stream) => Some(stream),
        Object::Dict(states) => states.get::<Stream>(fields::state(annotation)?),
        _ => None,
    }
}

/// ISO 32000-1, 12.5.5: its box, under its own matrix, is stretched over the annotation's.
fn draw_stored<'a>(
    reader: &Reader<'a>,
    stream: &Stream<'a>,
    resources: &Resources<'a>,
    rect: Rect,
    to_page: Affine,
    recorder: &mut Recorder,
) -> Result<()> {
    let own = stream.dict().get::<object::Rect>(BBOX).map_or(rect.with_origin((0.0, 0.0)), |own| own.to_kurbo());
    let matrix = stream.dict().get::<[f64; 6]>(MATRIX).map_or(Affine::IDENTITY, Affine::new);
    let turned = matrix.transform_rect_bbox(own);
    let stretch = Affine::scale_non_uniform(rect.width() / turned.width(), rect.height() / turned.height())
        .pre_translate(-turned.origin().to_vec2())
        .then_translate(rect.origin().to_vec2());
    let transform = to_page * stretch * matrix;
    if transform.is_finite() && rect.area() > 0.0 {
        recorder.clip_to(Area::of(transform * own.to_path(0.0), FillRule::NonZero));
        reader.draw(content::of_stream(stream, &reader.faults)?, resources, transform, recorder)?;
        recorder.end_clip();
    }
    Ok(())
}

/// The content that draws an annotation of lines which has no appearance of its own.
fn lines(kind: &[u8], annotation: &Dict, rect: Rect) -> String {
    let (width, inner) = (fields::border_width(annotation), rect.inset(-fields::border_width(annotation) / 2.0));
    let path = match kind {
        b"Line" => through(&numbers(annotation.get(L))),
        b"PolyLine" => through(&numbers(annotation.get(VERTICES))),
        b"Polygon" => through(&numbers(annotation.get(VERTICES))) + "h ",
        b"Square" => format!("{} {} {} {} re ", inner.x0, inner.y0, inner.width(), inner.height()),
        b"Circle" => {
            let points = kurbo::Ellipse::from_rect(inner).to_path(0.01);
            let mut corners = Vec::new();
            kurbo::flatten(points, 0.05, |element| {
                corners.extend(element.end_point().into_iter().flat_map(|it| [it.x, it.y]))
            });
            through(&corners) + "h "
        }
        b"Ink" => annotation
            .get::<Array>(INKLIST)
            .iter()
            .flat_map(|it| it.iter::<Array>())
            .map(|it| through(&numbers(Some(it))))
            .collect(),
        b"StrikeOut" => across_text(annotation, 0.45),
        b"Underline" | b"Squiggly" => across_text(annotation, 0.07),
        _ => String::new(),
    };
    if path.is_empty() {
        return path;
    }
    let stroke = fields::colour_operator(annotation.get(C)).unwrap_or("0 g".into()).to_uppercase();
    let fill =
        fields::colour_operator(annotation.get(IC)).filter(|_| matches!(kind, b"Square" | b"Circle" | b"Polygon"));
    format!(
        "{width} w {stroke} {} {path}{}",
        fill.as_deref().unwrap_or_default(),
        if fill.is_some() { "B" } else { "S" }
    )
}

/// The numbers in an array, if there is one.
fn numbers(list: Option<Array>) -> Vec<f64> {
    list.map_or_else(Vec::new, |list| list.iter::<f64>().collect())
}

/// The operators of a line through points, which are given as x and y in turn.
fn through(points: &[f64]) -> String {
    let mut path = String::new();
    for (index, [x, y]) in points.as_chunks::<2>().0.iter().enumerate() {
        path += &format!("{x} {y} {} ", if index == 0 { 'm' } else { 'l' });
    }
    path
}

/// The operators of a line along each stretch of text that an annotation covers, at this share of the text's height.
fn across_text(annotation: &Dict, height: f64) -> String {
    let mut path = String::new();
    // Each stretch is given by its top corners, then its bottom ones.
    for corners in numbers(annotation.get(QUADPOINTS)).as_chunks::<8>().0 {
        let (top, bottom) = corners.split_at(4);
        path += &through(&[0, 1, 2, 3].map(|at| bottom[at] + height * (top[at] - bottom[at])));
    }
    path
}
