//! Takes the glyphs that the library draws, and adds them to the scene as runs of text, with a shape for each glyph at
//! each size. Text stays outlines with their Unicode, so that layout can move it and the painter can draw it sharply at
//! any size. A glyph that the file lacks is taken from the system's fonts.

use hayro_interpret::{
    CacheKey, DrawMode, DrawProps, Paint,
    color::{AlphaColor, Color},
    font::{Glyph as Drawn, GlyphId, GlyphRun, OutlineGlyph, Type3Glyph},
    hayro_cmap::{BfString, WritingMode},
};
use kurbo::{Affine, BezPath, Diagonal2, Join, Point, Rect, Shape as _, Vec2};

use super::{
    faults::Fault,
    grid, or_stop, paths,
    recorder::{Recorder, colour_of},
    shape_cache::{Filled, Identity, Key, Pen},
    system_fonts::{EM, Line, for_columns},
};
use crate::scene::{Area, Colour, FillRule, Form, Glyph, Item, Look, Pixels, Reading, Run, Shape, overlaps, wire};

/// Ems: the height of capitals in most fonts, and what is as easy to read as an ideograph.
const USUAL_CAPITAL: f64 = 0.7;
/// Points by which two baselines, or two sizes, may differ and be one.
const ROUNDING: f64 = 0.01;

/// Adds the glyphs of one text operator, unless they are invisible.
pub fn draw<'a>(recorder: &mut Recorder, run: &GlyphRun<'_, 'a>, props: &DrawProps<'a>, mode: &DrawMode) {
    let Some(first) = run.glyphs().first() else { return };
    // Text prints black, whatever it is painted with.
    let (start, colour) = (props.transform * first.transform(), colour_of(&props.paint).unwrap_or(Colour::BLACK));
    let filled = recorder.glyphs.filled.take().filter(|filled| filled.start == start && filled.colour == colour);
    let pen = match (mode, filled) {
        // An OCR layer is drawn so.
        (DrawMode::Invisible, _) => return,
        (DrawMode::Fill(_), _) => {
            let glyphs = recorder.scene.items.last().and_then(Item::as_run).map_or(0, |last| last.glyphs.len());
            recorder.glyphs.filled = Some(Filled { start, colour, items: recorder.scene.items.len(), glyphs });
            Pen::Fill
        }
        (DrawMode::Stroke(stroke), None) => Pen::Stroke(stroke.line_width.to_bits()),
        (DrawMode::Stroke(stroke) | DrawMode::FillAndStroke(_, stroke), filled) => {
            if let Some(Filled { items, glyphs, .. }) = filled {
                recorder.scene.items.truncate(items);
                if let Some(Form::Run(last)) = recorder.scene.items.last_mut().map(|item| &mut item.form) {
                    last.glyphs.truncate(glyphs);
                }
            }
            Pen::Bold(stroke.line_width.to_bits())
        }
    };
    let is_column = run.writing_mode() == WritingMode::Vertical;
    let shown = |glyph: &Drawn| if is_column { for_columns(&text(glyph)) } else { text(glyph) };
    let mut placed = Vec::with_capacity(run.glyphs().len());
    for glyph in run.glyphs() {
        let transform = props.transform * glyph.transform();
        let linear = transform.with_translation(Vec2::ZERO);
        let identity = match &**glyph {
            Drawn::Outline(it) => {
                Identity::Outline(it.identifier(), recorder.fonts.has_stood_in().then(|| shown(glyph)))
            }
            Drawn::Type3(it) => Identity::Program(it.cache_key()),
        };
        let [a, b, c, d, ..] = linear.as_coeffs().map(|it| (it as f32).to_bits());
        let key = Key { glyph: identity, code: glyph.char_code(), transform: [a, b, c, d], pen };
        let shape = recorder.glyphs.shapes.get(&key).copied().unwrap_or_else(|| {
            let shape = match &**glyph {
                Drawn::Outline(it) => {
                    let (outline, advance) = outline(recorder, it, &shown(glyph));
                    let penned = with_pen(recorder, linear * outline, mode, pen, props.transform);
                    outlined(penned, FillRule::NonZero, length(linear, advance), text(glyph))
                }
                Drawn::Type3(it) => type3_shape(recorder, it, linear, text(glyph)),
            };
            let index = add_shape(recorder, shape);
            *recorder.glyphs.shapes.entry(key).or_insert(index)
        });
        placed.push((shape, transform * Point::ZERO));
    }
    let along = if is_column { Vec2::new(0.0, -1.0) } else { Vec2::new(1.0, 0.0) };
    add_run(recorder, &placed, start, along, colour);
}

/// Adds a line that was set in the system's fonts. `transform` is from its own units to the page.
pub fn draw_line(recorder: &mut Recorder, line: Line, transform: Affine, colour: Colour) {
    let linear = transform.with_translation(Vec2::ZERO);
    let mut placed = Vec::new();
    recorder.count(line.letters.len());
    for letter in line.letters {
        let outline = letter.outline.unwrap_or_else(|| {
            recorder.faults.add(Fault::MissingLetter(letter.text.clone()));
            missing(letter.advance)
        });
        let shape = outlined(linear * outline, FillRule::NonZero, length(linear, letter.advance), letter.text);
        placed.push((add_shape(recorder, shape), transform * letter.origin));
    }
    add_run(recorder, &placed, transform, Vec2::new(1.0, 0.0), colour);
}

fn text(glyph: &Drawn) -> String {
    match glyph.as_unicode() {
        Some(BfString::Char(letter)) if letter != '\0' && letter != char::REPLACEMENT_CHARACTER => letter.into(),
        Some(BfString::String(text)) => text,
        _ => String::new(),
    }
}

/// The length on the page of an advance.
fn length(linear: Affine, advance: f64) -> f64 {
    (linear * Point::new(advance, 0.0)).to_vec2().length()
}

fn add_shape(recorder: &mut Recorder, shape: Shape) -> u32 {
    recorder.count(if let Look::Outline(path, _) = &shape.look { path.elements().len() } else { 1 });
    let is_sound = wire::is_box(shape.bounds) && shape.advance <= wire::FURTHEST;
    recorder.scene.add_shape(if is_sound { shape } else { Shape::blank(0.0) })
}

fn outlined(outline: BezPath, rule: FillRule, advance: f64, text: String) -> Shape {
    if outline.is_empty() || !wire::is_path(&outline) {
        return Shape { look: Look::Blank, bounds: Rect::ZERO, advance, text };
    }
    Shape { bounds: outline.bounding_box(), look: Look::Outline(outline, rule), advance, text }
}

/// A glyph's outline and advance. One that its font lacks is taken from the system's, or else is a box.
fn outline(recorder: &mut Recorder, glyph: &OutlineGlyph, text: &str) -> (BezPath, f64) {
    let (own, advance) = (glyph.outline(), f64::from(glyph.advance_width().unwrap_or(0.0)));
    let missing_face = recorder.fonts.missing_face(glyph);
    let is_missing = glyph.glyph_id() == GlyphId::NOTDEF;
    if text.chars().all(is_blank) && (!text.is_empty() || is_missing && glyph.char_code() <= u32::from(b' ')) {
        // Some files map a letter to the wrong character, so what the font draws is believed.
        return (if is_missing || missing_face.is_some() { BezPath::new() } else { own }, advance);
    } else if !is_missing && missing_face.is_none() {
        if own.is_empty() && advance > 0.0 && text.chars().any(char::is_alphanumeric) {
            recorder.faults.add(Fault::MissingGlyph);
        }
        return (own, advance);
    } else if text.is_empty() {
        recorder.faults.add(Fault::MissingGlyph);
        return (missing(advance), advance);
    }
    let line = recorder.fonts.set(text, &missing_face.unwrap_or_default(), None).into_iter().next();
    let (mut found, width) = (BezPath::new(), line.as_ref().map_or(0.0, |line| line.width));
    for letter in line.into_iter().flat_map(|line| line.letters) {
        let Some(outline) = letter.outline else {
            // The library's own fonts have ASCII.
            if text.is_ascii() && !is_missing {
                return (own, advance);
            }
            recorder.faults.add(Fault::MissingLetter(text.to_owned()));
            return (missing(advance), advance);
        };
        found.extend(Affine::translate(letter.origin.to_vec2()) * outline);
    }
    // It is narrowed to the room that the file leaves for it, or centred in that.
    let room = if advance > 0.0 { advance } else { width };
    let fitted = Affine::scale_non_uniform((room / width).min(1.0), 1.0)
        .then_translate(((room - width).max(0.0) / 2.0, 0.0).into());
    (fitted * found, advance)
}

/// Whether a character shows nothing: a blank, or a control for joining or for direction.
fn is_blank(letter: char) -> bool {
    use unicode_bidi::BidiClass::*;
    letter.is_whitespace()
        || letter.is_control()
        || matches!(letter, '\u{200E}' | '\u{200F}' | '\u{FE00}'..='\u{FE0F}')
        || matches!(unicode_bidi::bidi_class(letter), BN | LRE | RLE | LRO | RLO | PDF | LRI | RLI | FSI | PDI)
}

/// The hollow box that stands for a letter which cannot be drawn.
fn missing(advance: f64) -> BezPath {
    let outer = Rect::new(0.1, 0.0, 0.9, USUAL_CAPITAL);
    let mut frame = outer.to_path(0.0);
    frame.extend(outer.inflate(-0.1, -0.05).to_path(0.0).reverse_subpaths());
    Affine::scale_non_uniform(advance, EM) * frame
}

/// An outline on the page, as the pen leaves it. The pen's width is in the space that `transform` leads from.
fn with_pen(recorder: &mut Recorder, outline: BezPath, mode: &DrawMode, pen: Pen, transform: Affine) -> BezPath {
    let scale = transform.determinant().abs().sqrt();
    match (pen, mode) {
        _ if !wire::is_path(&outline) || !scale.is_normal() => outline,
        (Pen::Stroke(_), DrawMode::Stroke(stroke)) => {
            paths::stroked(recorder, &(Affine::scale(1.0 / scale) * outline), stroke, Affine::scale(scale))
        }
        (Pen::Bold(width), _) => {
            let half = f64::from(f32::from_bits(width)).abs() * scale / 2.0;
            kurbo::expand_path(&outline, Diagonal2::new(half, half), Join::Miter, 2.0, ROUNDING)
        }
        _ => outline,
    }
}

/// The shape of a Type 3 glyph, which is whatever its program draws.
fn type3_shape(recorder: &mut Recorder, glyph: &Type3Glyph, linear: Affine, text: String) -> Shape {
    let advance = length(linear, glyph.advance_width().unwrap_or(0.0).into());
    let (far, filled) = (wire::FURTHEST / 2.0, recorder.glyphs.filled.take());
    let area = Rect::new(-far, -far, far, far);
    // One shape serves every colour that the glyph is shown in.
    let black = Paint::Color(Color::from_rgba(AlphaColor::BLACK));
    let items = recorder.draw_offscreen(area, |recorder| glyph.interpret(recorder, linear, Affine::IDENTITY, &black));
    recorder.glyphs.filled = filled;
    if let Some((outline, rule)) = as_one_outline(&items) {
        return outlined(outline, rule, advance, text);
    }
    let bounds = items.iter().fold(items[0].bounds, |bounds, item| bounds.union(item.bounds));
    let pixels = or_stop(grid::as_pixels(&mut recorder.scene, items, bounds));
    Shape { look: Look::Pixels(Pixels(pixels)), bounds, advance, text }
}

/// The outline that a glyph's items make together, if all are unclipped fills of one colour.
fn as_one_outline(items: &[Item]) -> Option<(BezPath, FillRule)> {
    let (mut outline, mut rule) = (BezPath::new(), FillRule::NonZero);
    for item in items {
        if item.clip.is_some() || item.colour != items[0].colour {
            return None;
        }
        let part = match &item.form {
            // Only a glyph of one part can keep the even-odd rule.
            Form::Fill(Area::Path(path, own_rule)) if *own_rule == FillRule::NonZero || items.len() == 1 => {
                rule = *own_rule;
                path.clone()
            }
            Form::Fill(Area::Box(_)) | Form::Rule(_) => item.bounds.to_path(0.0),
            _ => return None,
        };
        // Parts that wind alike cut no holes in each other.
        outline.extend(if part.area() < 0.0 { part.reverse_subpaths() } else { part });
    }
    Some((outline, rule))
}

/// Adds the glyphs that show, to the last run if they go on from it. `transform` is the first one's.
fn add_run(recorder: &mut Recorder, placed: &[(u32, Point)], transform: Affine, along: Vec2, colour: Colour) {
    let linear = transform.with_translation(Vec2::ZERO);
    let (across, up) = ((linear * Point::new(1.0, 0.0)).to_vec2(), (linear * Point::new(0.0, EM)).to_vec2());
    let (along, size) = ((linear * along.to_point()).to_vec2().normalize(), across.normalize().cross(up).abs());

    // A glyph is kept if its ink is visible, and a blank if its origin is.
    let visible = recorder.visible_area();
    let (mut shown, mut all_ink) = (Vec::new(), None::<Rect>);
    for &(index, origin) in placed {
        let shape = &recorder.scene.shapes[index as usize];
        let ink = (!shape.is_blank()).then(|| shape.bounds + origin.to_vec2());
        let is_shown = ink.map_or(visible.contains(origin), |ink| overlaps(ink, visible));
        if !is_shown || !wire::is_box(Rect::from_points(origin, origin).scale_from_origin(2.0)) {
            continue;
        }
        shown.push((index, origin));
        if let Some(ink) = ink {
            all_ink = Some(all_ink.map_or(ink, |all| all.union(ink)));
        }
    }
    let (Some(&(_, origin)), true) = (shown.first(), along.is_finite() && size <= wire::FURTHEST) else { return };
    let run = Run { origin, along, size, capital: USUAL_CAPITAL * size, glyphs: Vec::new(), reading: Reading::Stated };
    let item = match all_ink {
        Some(bounds) => match recorder.clipped(Item::new(Form::Run(run), bounds, colour)) {
            None => return,
            item => item,
        },
        None => None,
    };

    // The glyphs join the last run if they look the same and lie on its baseline. Blanks alone start no run.
    let first = recorder.first_in_group();
    let items = &mut recorder.scene.items;
    let goes_on = items[first..].last().is_some_and(|last| {
        let is_alike =
            item.as_ref().is_none_or(|it| (it.colour, it.clip, it.tag) == (last.colour, last.clip, last.tag));
        last.as_run().is_some_and(|last| {
            let is_in_line = last.along == along && last.along.cross(origin - last.origin).abs() < ROUNDING;
            is_alike && is_in_line && (last.size - size).abs() < ROUNDING
        })
    });
    match (item, items.last_mut()) {
        (Some(item), Some(last)) if goes_on => last.bounds = last.bounds.union(item.bounds),
        (Some(item), _) => items.push(item),
        (None, _) if goes_on => {}
        (None, _) => return,
    }
    if let Some(Form::Run(run)) = items.last_mut().map(|item| &mut item.form) {
        run.glyphs.reserve(shown.len());
        for (shape, at) in shown {
            run.glyphs.push(Glyph { shape, offset: [(at.x - run.origin.x) as f32, (at.y - run.origin.y) as f32] });
        }
    }
}
