//! The way from a file's content to the link, which the filters and `preview` share. Each stage hands its rows on.

use std::io::Read;

use crate::{
    document::{Content, Document, input::Input},
    error::{DocumentError, During, Result},
    job::{self, Gate, copies, spacing::Spacing},
    layout::Layout,
    link::Link,
    page::{Halftoning, PageSink, letters::Letters},
    printer::{Fit, Halftone, Printer, Settings},
    request::Request,
};

const PASSING_BYTES: usize = 1 << 16;

pub struct Printing<'a, 'link> {
    pub printer: &'a Printer,
    pub settings: &'a Settings,
    pub link: &'a mut Link<'link>,
    pub gate: &'a mut dyn Gate,
}

impl Printing<'_, '_> {
    pub fn content(&mut self, content: Content, request: &Request) -> Result<()> {
        match content {
            Content::Pages(mut document) => self.document(document.as_mut(), request),
            Content::Commands(input) => (1..=request.order.copies).try_for_each(|copy| self.commands(&input, copy)),
        }
    }

    pub fn document(&mut self, document: &mut dyn Document, request: &Request) -> Result<()> {
        self.link.hail()?;
        let settings = self.settings;
        let layout = Layout { dpi: self.printer.dpi, settings, request, report: self.link.report() };
        let printer = self.printer;
        let is_exact = settings.fit == Fit::None || request.lines_per_inch.is_some();
        let spreads_lines = settings.spreads_lines && document.may_spread_lines() && !is_exact;
        // In every mode, so that the mode never changes the paper.
        let settles_letters = document.is_raster() && settings.halftone == Halftone::Auto && printer.glyphs.is_some();
        let mut draw = |dots: &mut dyn PageSink| {
            let mut halftoning = Halftoning::new(settings, dots);
            if settles_letters {
                layout.lay_out(document, &mut Letters::new(settings.width, &mut halftoning))?;
            } else {
                layout.lay_out(document, &mut halftoning)?;
            }
            if document.has_shown_marks() && !halftoning.has_inked() {
                return Err(DocumentError::NothingPrinted.into());
            }
            Ok(())
        };
        job::run_gated(printer, settings, self.link, self.gate, |job| {
            copies::print(request.order, job, |dots| {
                if spreads_lines { draw(&mut Spacing::new(printer, settings, dots)) } else { draw(dots) }
            })
        })
    }

    fn commands(&mut self, input: &Input, copy: u64) -> Result<()> {
        self.link.report().page(copy);
        let (mut file, mut bytes) = (input.file()?, vec![0; PASSING_BYTES]);
        loop {
            match file.read(&mut bytes).during("read the commands")? {
                0 => return Ok(()),
                count => self.link.pass_through(&bytes[..count])?,
            }
        }
    }
}
