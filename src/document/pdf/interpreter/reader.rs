//! Holds what all the pages of one PDF share: its catalog, its layers, the fonts and the library's cache. It takes a
//! content stream, from a page or from an annotation, and has the library draw that on a recorder.

use std::sync::Arc;

use hayro_interpret::{
    Context, InterpreterCache, InterpreterSettings, InterpreterWarning,
    hayro_syntax::{content::TypedIter, object::Dict, page::Resources},
    interpret,
};
use kurbo::Affine;

use super::{
    content,
    faults::{Fault, Faults},
    layers::Layers,
    recorder::Recorder,
    system_fonts::SystemFonts,
};
use crate::error::Result;

/// After this many pages the library's fonts are loaded afresh, as a merged file may have new ones on every page.
const PAGES_OF_FONTS: usize = 25;

/// What the pages of one document share.
pub struct Reader<'a> {
    pub catalog: Dict<'a>,
    pub layers: &'a Layers,
    pub faults: Faults,
    pub fonts: SystemFonts,
    settings: InterpreterSettings,
    cache: InterpreterCache<'a>,
    pages_read: usize,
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

    /// Counts a page, and empties the library's cache every `PAGES_OF_FONTS` pages.
    pub fn begin_page(&mut self) {
        self.pages_read += 1;
        if self.pages_read.is_multiple_of(PAGES_OF_FONTS) {
            self.cache = InterpreterCache::new();
        }
    }

    /// Notes a content stream's faults, and draws it on the recorder. Fails if its forms pass a limit.
    pub fn draw(
        &self,
        mut content: Vec<u8>,
        resources: &Resources<'a>,
        to_page: Affine,
        recorder: &mut Recorder,
    ) -> Result<()> {
        content::inspect(&mut content, resources, &self.faults)?;
        let mut context =
            Context::new(to_page, recorder.visible_area(), &self.cache, self.layers.xref(), self.settings.clone());
        interpret(TypedIter::new(&content), resources, &mut context, recorder);
        Ok(())
    }
}
