//! Takes a line of text, and gives it shaped in the system's fonts, or as an outline. Listing all the installed fonts
//! takes longer than printing a receipt. So only DejaVu Sans Mono is loaded at first, and the rest once a letter needs
//! them.

use cosmic_text::{
    Attrs, Buffer, CacheKeyFlags, Command, Family, FontSystem, Metrics, Shaping, SwashCache, Wrap, fontdb::Database,
};
use kurbo::{BezPath, Point};
use log::warn;

use crate::error::{During, Result};

const FONT: &str = "DejaVu Sans Mono";
/// Where Debian, Fedora, Arch, SUSE and Alpine keep it. Anywhere else it is found the slow way.
const FOLDERS: [&str; 5] = ["truetype/dejavu", "dejavu-sans-mono-fonts", "TTF", "truetype", "dejavu"];
/// The size that outlines are taken at, so that rounding to whole dots does not show.
const OUTLINE_SIZE: f32 = 1024.0;

/// The usual font, and the others once a letter has needed them.
pub struct Fonts {
    pub system: FontSystem,
    pub glyphs: SwashCache,
    has_all: bool,
    has_warned: bool,
}

impl Fonts {
    /// The usual font alone, if it is in a usual place. Fails if there is no font at all.
    pub fn new() -> Result<Fonts> {
        let mut usual = Database::new();
        let is_found = FOLDERS.iter().any(|folder| {
            usual.load_font_file(format!("/usr/share/fonts/{folder}/DejaVuSansMono.ttf")).is_ok() && !usual.is_empty()
        });
        // A locale only chooses among other fonts.
        let system = if is_found { FontSystem::new_with_locale_and_db(String::new(), usual) } else { all() };
        if system.db().is_empty() {
            return Err(std::io::ErrorKind::NotFound).during(
                "find a font to print text with (install the DejaVu fonts, such as Debian's fonts-dejavu-core)",
            );
        }
        Ok(Fonts { system, glyphs: SwashCache::new(), has_all: !is_found, has_warned: false })
    }

    /// One line of text, in whichever fonts have its letters. Warns of the first that none has.
    pub fn shape(&mut self, text: &str, size: f32) -> Buffer {
        let mut buffer = Buffer::new(&mut self.system, Metrics::new(size, size));
        buffer.set_wrap(Wrap::None);
        buffer.set_text(text, &Attrs::new().family(Family::Name(FONT)), Shaping::Advanced, None);
        buffer.shape_until_scroll(&mut self.system, false);
        let lacking = buffer.layout_runs().flat_map(|run| run.glyphs).find(|glyph| glyph.glyph_id == 0);
        let Some(letter) = lacking.map(|glyph| text.get(glyph.start..glyph.end).unwrap_or(text)) else { return buffer };
        if !std::mem::replace(&mut self.has_all, true) {
            // Each font now has a new ID.
            (self.system, self.glyphs) = (all(), SwashCache::new());
            return self.shape(text, size);
        }
        if !std::mem::replace(&mut self.has_warned, true) {
            warn!(
                "no font has {letter:?}, which prints as a box: install the Noto fonts for its script, such as \
                 Debian's fonts-noto-core or fonts-noto-cjk"
            );
        }
        buffer
    }

    /// The outline of one line of text and its width, in ems from the left end of its baseline.
    pub fn outline(&mut self, text: &str) -> (BezPath, f64) {
        let (buffer, mut path) = (self.shape(text, OUTLINE_SIZE), BezPath::new());
        let Some(run) = buffer.layout_runs().next() else { return (path, 0.0) };
        let left = run.glyphs.iter().map(|glyph| glyph.x).fold(f32::INFINITY, f32::min);
        for glyph in run.glyphs {
            let mut placed = glyph.physical((-left, 0.0), 1.0);
            placed.cache_key.flags |= CacheKeyFlags::DISABLE_HINTING;
            let in_ems = |length: f32| f64::from(length / OUTLINE_SIZE);
            let at = |x: f32, y: f32| Point::new(in_ems(placed.x as f32 + x), in_ems(placed.y as f32 - y));
            for command in
                self.glyphs.get_outline_commands_uncached(&mut self.system, placed.cache_key).iter().flatten()
            {
                match *command {
                    Command::MoveTo(to) => path.move_to(at(to.x, to.y)),
                    Command::LineTo(to) => path.line_to(at(to.x, to.y)),
                    Command::QuadTo(by, to) => path.quad_to(at(by.x, by.y), at(to.x, to.y)),
                    Command::CurveTo(by, and, to) => path.curve_to(at(by.x, by.y), at(and.x, and.y), at(to.x, to.y)),
                    Command::Close => path.close_path(),
                }
            }
        }
        (path, f64::from(run.line_w / OUTLINE_SIZE))
    }
}

fn all() -> FontSystem {
    let mut system = FontSystem::new();
    system.db_mut().set_monospace_family(FONT);
    system
}
