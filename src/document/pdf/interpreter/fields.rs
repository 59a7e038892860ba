//! Takes a form field or a typed note, and draws its current value on the recorder. Many programs that fill in a form
//! store only the value and leave its appearance to the viewer, so the library alone would print the field empty.

use hayro_interpret::hayro_syntax::{
    content::UntypedIter,
    object::{Array, Dict, Name, Object, Stream, dict::keys::*},
    page::Resources,
};
use kurbo::{Affine, Rect, Size};

use super::{
    glyphs,
    recorder::Recorder,
    strings,
    system_fonts::{EM, Face, Line},
};
use crate::scene::Colour;

/// ISO 32000-1, tables 226, 228 and 230.
const MULTILINE: u32 = 1 << 12;
const PASSWORD: u32 = 1 << 13;
const PUSH_BUTTON: u32 = 1 << 16;
const COMB: u32 = 1 << 24;
/// Levels of a field's ancestry that are searched, which ends a circle of them.
const GENERATIONS: usize = 32;
/// Points between a field's edge and its text.
const PADDING: f64 = 2.0;
/// Points: the size of text that is left to the viewer, and the least that it shrinks to.
const USUAL_SIZE: f64 = 12.0;
const LEAST_SIZE: f64 = 4.0;
/// Ems from one baseline to the next, and from a line's middle down to its baseline.
const LEADING: f64 = 1.15;
const BASELINE: f64 = 0.33;

/// How a field's text is set.
struct Style {
    face: Face,
    size: f64,
    colour: Colour,
    /// The share of spare room that goes on the left.
    alignment: f64,
}

/// An entry of a field, or of the nearest field above it that has one.
fn inherited<'a>(field: &Dict<'a>, key: &[u8]) -> Option<Object<'a>> {
    let ancestry = std::iter::successors(Some(field.clone()), |field| field.get::<Dict>(PARENT));
    ancestry.take(GENERATIONS).find_map(|field| field.get::<Object>(key))
}

fn whole_number(field: &Dict, key: &[u8]) -> Option<u32> {
    Some(inherited(field, key)?.into_number()?.as_i64() as u32)
}

fn kind<'a>(field: &Dict<'a>) -> Option<Name<'a>> {
    inherited(field, FT)?.into_name()
}

/// The state that a check box or a radio button is in.
pub fn state<'a>(field: &Dict<'a>) -> Option<Name<'a>> {
    field.get::<Name>(AS).or_else(|| inherited(field, V)?.into_name())
}

/// Whether a field's stored appearance is missing, or may be of an older value.
pub fn needs_drawing(field: &Dict, form: &Dict, stored: Option<&Stream>, resources: &Resources) -> bool {
    match kind(field).as_deref() {
        Some(b"Tx" | b"Ch") => {
            let is_left_to_viewer = form.get::<bool>(NEED_APPEARANCES) == Some(true) && inherited(field, V).is_some();
            is_left_to_viewer || stored.is_none_or(|stored| !value(field).is_empty() && !shows_text(stored, resources))
        }
        _ => stored.is_none(),
    }
}

/// Programs that fill in a form often leave its empty appearance, or name a font that they do not supply.
fn shows_text(appearance: &Stream, resources: &Resources) -> bool {
    let Ok(content) = appearance.decoded_data() else { return false };
    let (mut instructions, mut has_text) = (UntypedIter::new(&content), false);
    while let Some(instruction) = instructions.next() {
        match (&instruction.operator[..], instruction.operands().next()) {
            (b"Tf", Some(Object::Name(font))) if resources.get_font(font).is_none() => return false,
            (b"Tj", Some(Object::String(text))) => has_text |= !text.as_bytes().is_empty(),
            (b"TJ" | b"'" | b"\"" | b"Do", _) => has_text = true,
            _ => {}
        }
    }
    has_text
}

/// The width of an annotation's border, in points.
pub fn border_width(annotation: &Dict) -> f64 {
    let from_style = annotation.get::<Dict>(BS).and_then(|style| style.get::<f64>(W));
    from_style.or_else(|| annotation.get::<Array>(BORDER)?.iter::<f64>().nth(2)).unwrap_or(1.0)
}

/// The operator that fills with a colour of one, three or four numbers. In capitals, it strokes.
pub fn colour_operator(colour: Option<Array>) -> Option<String> {
    match colour?.iter::<f64>().collect::<Vec<_>>()[..] {
        [grey] => Some(format!("{grey} g")),
        [red, green, blue] => Some(format!("{red} {green} {blue} rg")),
        [cyan, magenta, yellow, black] => Some(format!("{cyan} {magenta} {yellow} {black} k")),
        _ => None,
    }
}

/// The content that draws a field's backing and its border.
pub fn frame(field: &Dict, rect: Rect) -> Vec<u8> {
    let (looks, width) = (field.get::<Dict>(MK).unwrap_or_default(), border_width(field));
    let path = |rect: Rect| format!("{} {} {} {} re", rect.x0, rect.y0, rect.width(), rect.height());
    let mut content = String::new();
    if let Some(backing) = colour_operator(looks.get(BG)) {
        content += &format!("{backing} {} f ", path(rect));
    }
    if let Some(border) = colour_operator(looks.get(BC)).filter(|_| width > 0.0) {
        content += &format!("{} {width} w {} S", border.to_uppercase(), path(rect.inset(-width / 2.0)));
    }
    content.into_bytes()
}

/// What a field shows. A choice may store a code for the words that it shows.
fn value(field: &Dict) -> String {
    let flags = whole_number(field, FF).unwrap_or(0);
    if kind(field).as_deref() == Some(b"Btn") {
        let caption = field.get::<Dict>(MK).and_then(|looks| strings::text(&looks.get::<Object>(CA)?));
        // Radio buttons share a value, which names a state that only one of them has.
        let states = field.get::<Dict>(AP).and_then(|all| all.get::<Dict>(N));
        let is_ticked = state(field)
            .is_some_and(|state| *state != *b"Off" && states.is_none_or(|states| states.contains_key(&*state)));
        return if flags & PUSH_BUTTON != 0 { caption.unwrap_or_default() } else { "X".repeat(is_ticked.into()) };
    }
    let stored: Vec<String> = match inherited(field, V) {
        Some(Object::Array(chosen)) => chosen.iter::<Object>().filter_map(|it| strings::text(&it)).collect(),
        one => one.as_ref().and_then(strings::text).into_iter().collect(),
    };
    let options = inherited(field, OPT).and_then(Object::into_array);
    let text = stored.into_iter().map(|code| shown_for(code, options.as_ref())).collect::<Vec<_>>().join("\n");
    if flags & PASSWORD != 0 { "*".repeat(text.chars().count()) } else { text }
}

/// The words that a choice field's options give for a stored code, or else the code itself.
fn shown_for(stored: String, options: Option<&Array>) -> String {
    for option in options.iter().flat_map(|options| options.iter::<Object>()).filter_map(Object::into_array) {
        if let [code, words] = &option.iter::<Object>().filter_map(|it| strings::text(&it)).collect::<Vec<_>>()[..]
            && *code == stored
        {
            return words.clone();
        }
    }
    stored
}

impl Style {
    fn of(field: &Dict, form: &Dict) -> Style {
        let alignment = whole_number(field, Q).or_else(|| form.get::<u32>(Q)).unwrap_or(0).min(2);
        let mut style =
            Style { face: Face::default(), size: 0.0, colour: Colour::BLACK, alignment: f64::from(alignment) / 2.0 };
        let content = inherited(field, DA).or_else(|| form.get::<Object>(DA)).and_then(Object::into_string);
        let mut instructions = UntypedIter::new(content.as_ref().map_or(&[], |content| content.as_bytes()));
        while let Some(instruction) = instructions.next() {
            let numbers: Vec<f64> =
                instruction.operands().filter_map(|it| Some(it.clone().into_number()?.as_f64())).collect();
            let level = |share: f64| (share * 255.0).round() as u8;
            match (&instruction.operator[..], &numbers[..], instruction.operands().next()) {
                (b"Tf", &[size], Some(Object::Name(key))) => {
                    let font = form.get::<Dict>(DR).and_then(|all| all.get::<Dict>(FONT)?.get::<Dict>(key));
                    let name = font.and_then(|font| font.get::<Name>(BASE_FONT)).unwrap_or(key.clone());
                    (style.face.name, style.size) = (name.as_str().to_owned(), size.abs());
                }
                (b"g", &[grey], _) => style.colour.rgb = [level(grey); 3],
                (b"rg", &[red, green, blue], _) => style.colour.rgb = [red, green, blue].map(level),
                (b"k", &[cyan, magenta, yellow, black], _) => {
                    style.colour.rgb = [cyan, magenta, yellow].map(|ink| level((1.0 - ink) * (1.0 - black)));
                }
                _ => {}
            }
        }
        style
    }
}

/// Draws a field's value. `rect` is in the page's own space.
pub fn draw_value(field: &Dict, form: &Dict, rect: Rect, to_page: Affine, recorder: &mut Recorder) {
    let (text, mut style, flags) = (value(field), Style::of(field, form), whole_number(field, FF).unwrap_or(0));
    if kind(field).as_deref() == Some(b"Btn") {
        style.alignment = 0.5;
    }
    let degrees = field.get::<Dict>(MK).and_then(|looks| looks.get::<i32>(R)).unwrap_or(0);
    let (size, transform) = upright(rect, degrees, to_page);
    let cells =
        whole_number(field, MAX_LEN).filter(|&cells| flags & COMB != 0 && cells as usize >= text.chars().count());
    match cells {
        _ if text.trim().is_empty() => {}
        Some(cells) => {
            let cell = Size::new(size.width / f64::from(cells), size.height);
            style.alignment = 0.5;
            for (index, letter) in text.chars().enumerate() {
                let transform = transform.pre_translate((index as f64 * cell.width, 0.0).into());
                set(&letter.to_string(), &style, cell, false, transform, recorder);
            }
        }
        None => set(&text, &style, size, flags & MULTILINE != 0 || text.contains('\n'), transform, recorder),
    }
}

/// Draws a note that was typed onto the page.
pub fn draw_note(note: &Dict, rect: Rect, to_page: Affine, recorder: &mut Recorder) {
    if let Some(text) = note.get::<Object>(CONTENTS).as_ref().and_then(strings::text) {
        let (size, transform) = upright(rect, 0, to_page);
        set(&text, &Style::of(note, &Dict::empty()), size, true, transform, recorder);
    }
}

/// The size of a box whose text is turned, and the transform from its bottom left corner to the page.
fn upright(rect: Rect, degrees: i32, to_page: Affine) -> (Size, Affine) {
    let (across, down) = (rect.size(), Size::new(rect.height(), rect.width()));
    let (size, transform) = match degrees.rem_euclid(360) {
        90 => (down, [0.0, 1.0, -1.0, 0.0, rect.x1, rect.y0]),
        180 => (across, [-1.0, 0.0, 0.0, -1.0, rect.x1, rect.y1]),
        270 => (down, [0.0, -1.0, 1.0, 0.0, rect.x0, rect.y1]),
        _ => (across, [1.0, 0.0, 0.0, 1.0, rect.x0, rect.y0]),
    };
    (size, to_page * Affine::new(transform))
}

/// Sets text in a box. It shrinks to fit rather than be clipped, as part of a value would mislead.
fn set(text: &str, style: &Style, area: Size, wraps: bool, transform: Affine, recorder: &mut Recorder) {
    /// The share of its size that text keeps at each try.
    const STEP: f64 = 0.9;
    let padding = PADDING.min(area.width / 8.0);
    let (room, text) = (area.width - 2.0 * padding, text.replace("\r\n", "\n").replace('\r', "\n"));
    let mut size = if style.size > 0.0 { style.size } else { USUAL_SIZE.min(area.height / LEADING) };
    let lines: Vec<Line> = loop {
        let lines = recorder.fonts.set(&text, &style.face, wraps.then_some(room / size * EM));
        let is_too_tall = lines.len() > 1 && lines.len() as f64 * LEADING * size > area.height;
        let is_too_wide = lines.iter().any(|line| line.width / EM * size > room + 0.01);
        if !is_too_tall && !is_too_wide || size <= LEAST_SIZE {
            break lines;
        }
        size *= STEP;
    };
    let spare = area.height - lines.len() as f64 * LEADING * size;
    let top = area.height - if wraps { (spare / 2.0).min(PADDING) } else { spare / 2.0 };
    for (index, line) in lines.into_iter().enumerate() {
        let left = padding + (room - line.width / EM * size) * style.alignment;
        let baseline = top - ((index as f64 + 0.5) * LEADING + BASELINE) * size;
        glyphs::draw_line(
            recorder,
            line,
            transform.pre_translate((left, baseline).into()).pre_scale(size / EM),
            style.colour,
        );
    }
}
