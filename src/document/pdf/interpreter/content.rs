//! Takes the content streams of a page or a form, and gives their bytes, inflated within the limits. It also inspects
//! them, with the forms, fonts and patterns that they use, and notes each fault. The library would pass over such
//! damage in silence, and a receipt would print with parts missing.

use std::borrow::Cow;

use flate2::{Decompress, FlushDecompress, Status};
use hayro_interpret::hayro_syntax::{
    Filter,
    content::{TypedIter, ops::TypedInstruction},
    object::{Array, Dict, Name, Object, ObjectIdentifier, Stream, dict::keys::*},
    page::Resources,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    cut::keep_whole_lines,
    faults::{Fault, Faults},
};
use crate::{error::Result, limits};

/// No operator, and put after a stream's last. It is reached with no operands only if the stream ends well.
const END: &[u8] = b"\nTillrollEnd\n";
/// Letters in the longest operator.
const LONGEST_OPERATOR: usize = 3;
/// Bytes that are inflated at a time.
const INFLATED_BYTES: usize = 1 << 16;

/// A page's streams, one after another.
pub fn of_page(page: &Dict, faults: &Faults) -> Result<Vec<u8>> {
    let (streams, stated): (Vec<Stream>, _) = match page.get::<Object>(CONTENTS) {
        Some(Object::Stream(stream)) => (vec![stream], 1),
        Some(Object::Array(list)) => {
            (list.iter::<Object>().filter_map(Object::into_stream).collect(), references(&list))
        }
        _ => (Vec::new(), usize::from(page.get_ref(CONTENTS).is_some())),
    };
    if streams.len() < stated {
        faults.add(Fault::MissingPart);
    }
    let mut content = Vec::new();
    for stream in streams {
        let part = of_stream(&stream, faults)?;
        if content.is_empty() {
            content = part
        } else {
            content.extend(part)
        }
        content.push(b'\n');
        limits::check_cost("a page's content", content.len() as u64, limits::CONTENT_BYTES)?;
    }
    Ok(content)
}

fn references(list: &Array) -> usize {
    list.raw_iter().filter(|entry| entry.as_obj_ref().is_some()).count()
}

/// One stream's content. If it is cut short, that is as much as makes whole lines of text.
pub fn of_stream(stream: &Stream, faults: &Faults) -> Result<Vec<u8>> {
    let mut content = Vec::new();
    let is_whole = inflate(stream, |bytes| {
        content.extend_from_slice(bytes);
        limits::check_cost("a page's content", content.len() as u64, limits::CONTENT_BYTES)
    })?;
    if is_whole == Some(false) {
        faults.add(Fault::CutShort);
        keep_whole_lines(&mut content);
    } else if is_whole.is_none() || has_predictor(stream.dict()) {
        content = stream.decoded_data().map(Cow::into_owned).unwrap_or_else(|_| {
            faults.add(Fault::Garbled);
            Vec::new()
        });
    }
    Ok(content)
}

fn has_predictor(dict: &Dict) -> bool {
    let predicts = |parameters: Object| parameters.into_dict().is_some_and(|it| it.contains_key(PREDICTOR));
    match dict.get::<Object>(DECODE_PARMS) {
        Some(Object::Array(each)) => each.iter::<Object>().any(predicts),
        one => one.is_some_and(predicts),
    }
}

/// Gives `take` what a deflated stream holds, and says whether it has its end. Returns `None` for other streams.
fn inflate(stream: &Stream, mut take: impl FnMut(&[u8]) -> Result<()>) -> Result<Option<bool>> {
    let bytes = match stream.filters()[..] {
        [Filter::FlateDecode] => stream.raw_data(),
        [Filter::Ascii85Decode, Filter::FlateDecode] => Cow::Owned(from_base_85(&stream.raw_data())),
        _ => return Ok(None),
    };
    // Many programs write a wrong checksum or none, and viewers do not mind.
    let has_header =
        matches!(bytes[..], [first, second, ..] if first & 15 == 8 && u16::from_be_bytes([first, second]) % 31 == 0);
    let deflated = &bytes[if has_header { 2 } else { 0 }..];
    let (mut inflater, mut inflated) = (Decompress::new(false), Vec::with_capacity(INFLATED_BYTES));
    loop {
        let before = inflater.total_in();
        inflated.clear();
        let status = inflater.decompress_vec(&deflated[before as usize..], &mut inflated, FlushDecompress::None);
        take(&inflated)?;
        match status {
            Ok(Status::StreamEnd) => return Ok(Some(true)),
            Ok(_) if !inflated.is_empty() || inflater.total_in() > before => {}
            // A writer that flushes and never finishes leaves these bytes, with nothing lost.
            Ok(_) => return Ok(Some(deflated.is_empty() || deflated.ends_with(&[0, 0, 0xFF, 0xFF]))),
            Err(_) => return Ok(Some(false)),
        }
    }
}

fn from_base_85(text: &[u8]) -> Vec<u8> {
    let mut digits = Vec::new();
    for &letter in text.iter().take_while(|&&letter| letter != b'~') {
        match letter {
            b'z' => digits.extend([0; 5]),
            b'!'..=b'u' => digits.push(letter - b'!'),
            _ => {}
        }
    }
    // Five digits make four bytes. A short last group is padded with the highest digit, and makes fewer.
    let mut bytes = Vec::new();
    for group in digits.chunks(5) {
        let padded = group.iter().copied().chain(std::iter::repeat(84)).take(5);
        let value = padded.fold(0u32, |value, digit| value.wrapping_mul(85).wrapping_add(digit.into()));
        bytes.extend_from_slice(&value.to_be_bytes()[..group.len() - 1]);
    }
    bytes
}

/// Notes what is wrong with a stream and with the forms that it draws. Fails if they are nested too deeply.
pub fn inspect(content: &mut Vec<u8>, resources: &Resources, faults: &Faults) -> Result<()> {
    Inspector { faults, depths: FxHashMap::default(), fonts: FxHashSet::default() }
        .inspect(content, resources, 0)
        .map(drop)
}

struct Inspector<'a> {
    faults: &'a Faults,
    /// How many forms deep each form that has been inspected goes.
    depths: FxHashMap<ObjectIdentifier, u64>,
    /// The fonts' programs that have been inspected.
    fonts: FxHashSet<ObjectIdentifier>,
}

impl Inspector<'_> {
    /// Returns how many forms deep the content goes. `depth` is how many it is within.
    fn inspect(&mut self, content: &mut Vec<u8>, resources: &Resources, depth: u64) -> Result<u64> {
        let length = content.len();
        content.extend_from_slice(END);
        let (mut instructions, mut deepest) = (TypedIter::new(content), 0);
        let (mut has_end, mut is_in_text, mut is_lenient, mut last_font) = (false, false, false, None);
        while let Some(instruction) = instructions.next() {
            match instruction {
                TypedInstruction::BeginText(_) => is_in_text = true,
                // Some programs forget to end their last text, but close what is around it.
                TypedInstruction::EndText(_) | TypedInstruction::RestoreState(_) => is_in_text = false,
                TypedInstruction::BeginCompatibility(_) => is_lenient = true,
                TypedInstruction::EndCompatibility(_) => is_lenient = false,
                TypedInstruction::TextFont(font) if last_font.as_ref() != Some(font.0) => {
                    self.font(resources.get_font(font.0))?;
                    last_font = Some(font.0.clone());
                }
                TypedInstruction::SetGraphicsState(name) => {
                    let mask = resources.get_ext_g_state(name.0).and_then(|state| state.get::<Dict>(SMASK));
                    self.expect(mask.is_none_or(|mask| is_usable_mask(&mask)), Fault::BrokenMask);
                }
                TypedInstruction::Shading(name) => {
                    self.expect(resources.get_shading(name.0).is_some_and(has_its_colours), Fault::MissingPart)
                }
                TypedInstruction::NonStrokeColorNamed(colour) => self.pattern(colour.1, resources, depth)?,
                TypedInstruction::StrokeColorNamed(colour) => self.pattern(colour.1, resources, depth)?,
                TypedInstruction::XObject(name) => deepest = deepest.max(self.object(name.0, resources, depth)?),
                TypedInstruction::Fallback(operator) if **operator == *END.trim_ascii() => has_end = true,
                // Real files have odd operators, but not such words, and none that would have drawn something.
                TypedInstruction::Fallback(operator) if !is_lenient => {
                    let is_word = operator.len() <= LONGEST_OPERATOR && operator.is_ascii();
                    self.expect(is_word && !matches!(&operator[..], b"Tj" | b"TJ" | b"Do"), Fault::Garbled);
                }
                _ => {}
            }
        }
        content.truncate(length);
        self.expect(has_end && !is_in_text, Fault::CutShort);
        if !has_end || is_in_text {
            keep_whole_lines(content);
        }
        Ok(deepest)
    }

    fn expect(&self, is_sound: bool, fault: Fault) {
        if !is_sound {
            self.faults.add(fault);
        }
    }

    /// The library puts another font in place of a simple one whose program is cut, and its codes may mean nothing
    /// there.
    fn font(&mut self, font: Option<Dict>) -> Result<()> {
        self.expect(font.is_some(), Fault::BrokenFont);
        let Some(descriptor) = font.and_then(|font| font.get::<Dict>(FONT_DESC)) else { return Ok(()) };
        let program = [FONT_FILE, FONT_FILE2, FONT_FILE3].iter().find_map(|key| descriptor.get::<Stream>(key));
        if let Some(program) = program.filter(|program| self.fonts.insert(program.obj_id())) {
            self.expect(inflate(&program, |_| Ok(()))? != Some(false), Fault::BrokenFont);
        }
        Ok(())
    }

    /// Inspects the pattern that a colour names, if it names one.
    fn pattern(&mut self, name: Option<&Name>, resources: &Resources, depth: u64) -> Result<()> {
        match name.map(|name| resources.get_pattern(name)) {
            Some(None) => self.faults.add(Fault::MissingPart),
            Some(Some(Object::Dict(pattern))) => {
                self.expect(pattern.get::<Object>(SHADING).is_some_and(has_its_colours), Fault::MissingPart);
            }
            Some(Some(Object::Stream(tile))) => return self.form(&tile, resources, depth).map(drop),
            _ => {}
        }
        Ok(())
    }

    /// Inspects a form or an image that is drawn, and returns how many forms deep it goes.
    fn object(&mut self, name: &Name, resources: &Resources, depth: u64) -> Result<u64> {
        let Some(stream) = resources.get_x_object(name) else {
            self.faults.add(Fault::MissingPart);
            return Ok(0);
        };
        let dict = stream.dict();
        if dict.get::<Name>(SUBTYPE).as_deref() != Some(FORM) {
            let has_size = [WIDTH, HEIGHT].iter().all(|key| dict.get::<u32>(key).is_some_and(|length| length > 0));
            self.expect(has_size && dict.get::<Name>(SUBTYPE).as_deref() == Some(IMAGE), Fault::BrokenPicture);
            return Ok(0);
        }
        self.form(&stream, resources, depth)
    }

    /// Inspects a form or a pattern's tile, and returns how many forms deep it goes.
    fn form(&mut self, stream: &Stream, resources: &Resources, depth: u64) -> Result<u64> {
        let dict = stream.dict();
        let known = self.depths.get(&stream.obj_id()).copied();
        limits::check("the nesting of a page's forms", depth + known.unwrap_or(1), limits::FORM_NESTING, "deep")?;
        if let Some(known) = known {
            return Ok(known);
        }
        self.expect(dict.get::<[f32; 4]>(BBOX).is_some(), Fault::Garbled);
        let own = dict.get::<Dict>(RESOURCES).map(Resources::new);
        let mut content = of_stream(stream, self.faults)?;
        let levels = 1 + self.inspect(&mut content, own.as_ref().unwrap_or(resources), depth + 1)?;
        self.depths.insert(stream.obj_id(), levels);
        Ok(levels)
    }
}

/// Whether a shading has its colour space, and its function unless it is a mesh, which is a stream.
fn has_its_colours(shading: Object) -> bool {
    let has = |dict: &Dict, key: &[u8]| !matches!(dict.get::<Object>(key), None | Some(Object::Null(_)));
    match shading {
        Object::Dict(shading) => has(&shading, COLORSPACE) && has(&shading, FUNCTION),
        Object::Stream(mesh) => has(mesh.dict(), COLORSPACE),
        _ => false,
    }
}

/// The library ignores a soft mask that has no form, or that goes by lightness and names no colour space.
fn is_usable_mask(mask: &Dict) -> bool {
    let Some(form) = mask.get::<Stream>(G) else { return false };
    let has_colour_space = form.dict().get::<Dict>(GROUP).is_some_and(|group| group.contains_key(CS));
    has_colour_space || mask.get::<Name>(S).as_deref() != Some(LUMINOSITY)
}
