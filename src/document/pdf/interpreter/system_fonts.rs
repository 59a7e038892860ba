//! Takes text and the kind of font that is wanted, and gives lines of outlines from this computer's fonts. They stand
//! in for a font that a PDF does not carry, and draw the text that it leaves to the viewer.

use std::{
    cell::RefCell,
    sync::{Arc, Mutex},
};

use cosmic_text::{
    Attrs, Buffer, CacheKeyFlags, Command, Family, FontSystem, LayoutGlyph, Metrics, Shaping, SwashCache, Weight, Wrap,
};
use hayro_interpret::{
    FontResolverFn,
    font::{FontQuery, OutlineGlyph},
    hayro_cmap::CidFamily,
};
use kurbo::{BezPath, Point};

/// The size that text is set at, which is the em of the library's outlines.
pub const EM: f64 = 1000.0;

/// What kind of font is wanted.
#[derive(Clone, Default)]
pub struct Face {
    /// Such as `Times-Bold`.
    pub name: String,
    /// The ending of the Noto font that has the forms of its country: `JP`, `KR`, `SC` or `TC`.
    pub country: Option<&'static str>,
}

/// A line of text that has been set. Lengths are in thousandths of an em, with y up.
pub struct Line {
    pub width: f64,
    pub letters: Vec<Letter>,
}

/// One glyph of a [`Line`].
pub struct Letter {
    pub origin: Point,
    pub advance: f64,
    /// `None` if no font has it.
    pub outline: Option<BezPath>,
    pub text: String,
}

/// The installed fonts. Listing them takes longer than a receipt, so that waits until one is needed.
#[derive(Default)]
pub struct SystemFonts {
    loaded: RefCell<Option<(FontSystem, SwashCache)>>,
    stand_ins: Arc<Mutex<StandIns>>,
}

/// What the library has asked for in place of fonts that are not in the file.
#[derive(Default)]
struct StandIns {
    /// The address of each of its own fonts that it was given.
    addresses: Vec<usize>,
    /// The fonts of many glyphs among those that it lacked.
    faces: Vec<Face>,
}

impl SystemFonts {
    /// Gives the library the nearest of its own Latin fonts, and takes note.
    pub fn resolver(&self) -> FontResolverFn {
        let stand_ins = Arc::clone(&self.stand_ins);
        Arc::new(move |query| {
            let mut stand_ins = stand_ins.lock().expect("no thread shares it");
            let (font, index) = match query {
                FontQuery::Standard(font) => font.get_font_data(),
                FontQuery::Fallback(wanted) => {
                    if let Some(collection) = &wanted.character_collection {
                        let name = wanted.post_script_name.clone().unwrap_or_default();
                        stand_ins.faces.push(Face { name, country: country(&collection.family) });
                    }
                    wanted.pick_standard_font().get_font_data()
                }
            };
            stand_ins.addresses.push((*font).as_ref().as_ptr().addr());
            Some((font, index))
        })
    }

    /// Whether any font of many glyphs was missing, so that a glyph's number may not say which letter it is.
    pub fn has_stood_in(&self) -> bool {
        !self.stand_ins.lock().expect("no thread shares it").faces.is_empty()
    }

    /// If a glyph belongs to a font of many glyphs that is not in the file, that font.
    pub fn missing_face(&self, glyph: &OutlineGlyph) -> Option<Face> {
        let (font, stand_ins) = (glyph.font_data()?, self.stand_ins.lock().expect("no thread shares it"));
        let name = font.postscript_name.unwrap_or_default();
        let known = stand_ins.faces.iter().find(|face| face.name == name).cloned();
        let is_missing = stand_ins.addresses.contains(&(*font.data).as_ref().as_ptr().addr());
        is_missing.then(|| known.unwrap_or(Face { name, country: None }))
    }

    /// Sets text in lines, which wrap if a width is given.
    pub fn set(&self, text: &str, face: &Face, width: Option<f64>) -> Vec<Line> {
        let mut loaded = self.loaded.borrow_mut();
        let (system, cache) = loaded.get_or_insert_with(|| (FontSystem::new(), SwashCache::new()));
        if system.db().is_empty() {
            let letter = Letter { origin: Point::ZERO, advance: EM / 2.0, outline: None, text: text.to_owned() };
            return vec![Line { width: letter.advance, letters: vec![letter] }];
        }
        let family = face.families().into_iter().find(|family| is_installed(system, family)).unwrap_or_default();
        let is_bold = ["Bold", "HeBo", "TiBo", "CoBo"].iter().any(|word| face.name.contains(word));
        let attributes =
            Attrs::new().family(Family::Name(&family)).weight(if is_bold { Weight::BOLD } else { Weight::NORMAL });
        let mut buffer = Buffer::new(system, Metrics::new(EM as f32, EM as f32));
        buffer.set_wrap(if width.is_some() { Wrap::WordOrGlyph } else { Wrap::None });
        buffer.set_size(width.map(|width| width as f32), None);
        buffer.set_text(text, &attributes, Shaping::Advanced, None);
        buffer.shape_until_scroll(system, false);
        let mut lines = Vec::new();
        for run in buffer.layout_runs() {
            let left = run.glyphs.iter().map(|glyph| glyph.x).fold(f32::INFINITY, f32::min);
            let mut letters = Vec::new();
            for glyph in run.glyphs {
                let x = glyph.x - left + glyph.x_offset * glyph.font_size;
                let y = glyph.y_offset * glyph.font_size - glyph.y;
                letters.push(Letter {
                    origin: Point::new(x.into(), y.into()),
                    advance: glyph.w.into(),
                    outline: (glyph.glyph_id != 0).then(|| outline(glyph, system, cache)),
                    text: run.text.get(glyph.start..glyph.end).unwrap_or_default().to_owned(),
                });
            }
            lines.push(Line { width: run.line_w.into(), letters });
        }
        lines
    }
}

impl Face {
    /// The families that would suit, best first. A name may be one of a form's four-letter ones, such as `Cour`.
    fn families(&self) -> Vec<String> {
        let has = |words: &[&str]| words.iter().any(|word| self.name.contains(word));
        let latin = if has(&["Cour", "CoBo", "Mono"]) {
            ["Liberation Mono", "Nimbus Mono PS", "DejaVu Sans Mono"]
        } else if has(&["Times", "TiRo", "TiBo"]) {
            ["Liberation Serif", "Nimbus Roman", "DejaVu Serif"]
        } else {
            ["Liberation Sans", "Nimbus Sans", "DejaVu Sans"]
        };
        let noto = self.country.map(|country| format!("Noto Sans CJK {country}"));
        noto.into_iter().chain(latin.map(String::from)).collect()
    }
}

/// Text with its punctuation in the forms for columns. A PDF has those only as glyphs of the font that is missing.
pub fn for_columns(text: &str) -> String {
    const IN_ROWS: &str = "，、。：；！？…‥—ー（）｛｝〔〕【】《》〈〉「」『』［］";
    const IN_COLUMNS: &str = "︐︑︒︓︔︕︖︙︰︱︱︵︶︷︸︹︺︻︼︽︾︿﹀﹁﹂﹃﹄﹇﹈";
    let mut turned = String::new();
    for letter in text.chars() {
        let forms = IN_ROWS.chars().zip(IN_COLUMNS.chars()).find(|&(in_rows, _)| in_rows == letter);
        turned.push(forms.map_or(letter, |(_, in_columns)| in_columns));
    }
    turned
}

fn is_installed(system: &FontSystem, family: &str) -> bool {
    system.db().faces().any(|face| face.families.iter().any(|(name, _)| name == family))
}

fn country(family: &CidFamily) -> Option<&'static str> {
    match family {
        CidFamily::AdobeJapan1 => Some("JP"),
        CidFamily::AdobeKorea1 => Some("KR"),
        CidFamily::AdobeGB1 => Some("SC"),
        CidFamily::AdobeCNS1 => Some("TC"),
        CidFamily::AdobeIdentity | CidFamily::Custom { .. } => None,
    }
}

fn outline(glyph: &LayoutGlyph, system: &mut FontSystem, cache: &mut SwashCache) -> BezPath {
    let mut key = glyph.physical((0.0, 0.0), 1.0).cache_key;
    key.flags |= CacheKeyFlags::DISABLE_HINTING;
    let mut path = BezPath::new();
    for command in cache.get_outline_commands(system, key).unwrap_or_default() {
        let point = |x: f32, y: f32| Point::new(x.into(), y.into());
        match *command {
            Command::MoveTo(a) => path.move_to(point(a.x, a.y)),
            Command::LineTo(a) => path.line_to(point(a.x, a.y)),
            Command::QuadTo(a, b) => path.quad_to(point(a.x, a.y), point(b.x, b.y)),
            Command::CurveTo(a, b, c) => path.curve_to(point(a.x, a.y), point(b.x, b.y), point(c.x, c.y)),
            Command::Close => path.close_path(),
        }
    }
    path
}
