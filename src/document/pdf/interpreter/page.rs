//! Reads one page: its size, then its content, then its annotations.

use std::sync::Arc;

use hayro_interpret::{
    Context, InterpreterCache, InterpreterSettings, InterpreterWarning, RectExt,
    hayro_syntax::{
        content::TypedIter,
        object::{Dict, dict::keys::*},
        page::{self, Resources, Rotation},
    },
    interpret,
};
use kurbo::{Affine, Rect, Size};

use super::{
    annotations, content,
    faults::{Fault, Faults},
    images,
    layers::Layers,
    recorder::Recorder,
    system_fonts::SystemFonts,
    tags::Tags,
};
use crate::{
    error::Result,
    limits,
    scene::{Page, Scene, Unit},
    units::Points,
};

/// After this many pages the library's fonts are loaded afresh, as a merged file may have new ones on every page.
const PAGES_OF_FONTS: usize = 25;

/// What the pages of one document share.
pub struct Reader<'a> {
    pub catalog: Dict<'a>,
    pub layers: &'a Layers,
    pub faults: Faults,
    fonts: SystemFonts,
    settings: InterpreterSettings,
    cache: InterpreterCache<'a>,
    pages_read: usize,
}

/// A page's size in points as it is shown, and the transform to that from its own space.
pub fn frame(page: &page::Page) -> (Size, Affine) {
    let is_page = |rect: &Rect| rect.width() >= 1.0 && rect.height() >= 1.0;
    let media = Some(page.media_box().to_kurbo().abs()).filter(is_page).unwrap_or(page::A4.to_kurbo());
    // Viewers take an empty crop box for none.
    let shown = Some(page.crop_box().to_kurbo().abs().intersect(media)).filter(is_page).unwrap_or(media);
    let unit = page.raw().get::<f64>(USER_UNIT).filter(|&unit| unit > 0.0).unwrap_or(1.0);
    let Size { width, height } = shown.size() * unit;
    let upright = Affine::new([unit, 0.0, 0.0, -unit, -unit * shown.x0, unit * shown.y1]);
    let (size, turn) = match page.rotation() {
        Rotation::None => (Size::new(width, height), Affine::IDENTITY),
        Rotation::Horizontal => (Size::new(height, width), Affine::new([0.0, 1.0, -1.0, 0.0, height, 0.0])),
        Rotation::Flipped => (Size::new(width, height), Affine::new([-1.0, 0.0, 0.0, -1.0, width, height])),
        Rotation::FlippedHorizontal => (Size::new(height, width), Affine::new([0.0, -1.0, 1.0, 0.0, 0.0, width])),
    };
    (size, turn * upright)
}

impl<'a> Reader<'a> {
    /// A reader for the document that has this catalog.
    pub fn new(catalog: Dict<'a>, layers: &'a Layers) -> Reader<'a> {
        let (faults, fonts) = (Faults::default(), SystemFonts::default());
        let reported = faults.clone();
        let warning_sink = Arc::new(move |warning| match warning {
            InterpreterWarning::UnsupportedFont => reported.add(Fault::BrokenFont),
            InterpreterWarning::ImageDecodeFailure => reported.add(Fault::BrokenPicture),
            _ => reported.add(Fault::Garbled),
        });
        let settings = InterpreterSettings { warning_sink, font_resolver: fonts.resolver(), ..Default::default() };
        Reader { catalog, layers, faults, fonts, settings, cache: InterpreterCache::new(), pages_read: 0 }
    }

    /// The page's scene, and what is wrong with it.
    pub fn read(&mut self, page: &page::Page<'a>, number: usize) -> Result<(Scene, Vec<String>)> {
        let (size, to_page) = frame(page);
        limits::check_page(Points(size.width), Points(size.height))?;
        self.pages_read += 1;
        if self.pages_read.is_multiple_of(PAGES_OF_FONTS) {
            self.cache = InterpreterCache::new();
        }
        let scene = Scene::new(Page { number, size, unit: Unit::Points });
        let mut recorder = Recorder::new(scene, Tags::of(&self.catalog, page.raw()), &self.fonts, self.faults.clone());
        self.draw(content::of_page(page.raw(), &self.faults)?, page.resources(), to_page, &mut recorder)?;
        annotations::draw(self, page, to_page, &mut recorder)?;
        let mut scene = recorder.finish();
        images::join_touching(&mut scene)?;
        Ok((scene, self.faults.take()))
    }

    /// Interprets a content stream.
    pub fn draw(
        &self,
        mut content: Vec<u8>,
        resources: &Resources<'a>,
        to_page: Affine,
        recorder: &mut Recorder,
    ) -> Result<()> {
        content::inspect(&mut content, resources, &self.faults)?;
        let mut context =
            Context::new(to_page, recorder.open(), &self.cache, self.layers.xref(), self.settings.clone());
        interpret(TypedIter::new(&content), resources, &mut context, recorder);
        Ok(())
    }
}
