//! Joins the stages between an opened file and the link. It takes the file's content and the job's request, and runs
//! its pages through layout, halftoning and the job. The filters and `tillroll preview` both print through here, so a
//! preview shows the same dots.

use crate::{
    codes,
    document::{Content, Document, direct, input::Input, pdf::Pdf},
    error::{DocumentError, Result},
    ink,
    job::{self, Gate, copies},
    layout::Layout,
    link::Link,
    page::{Halftoning, PageSink, letters::Letters, spacing::Spacing},
    printer::{Fit, Halftone, Printer, Settings},
    request::Request,
    scene::{Page, Scene, Unit},
    till::{
        passing,
        redraw::{self, Redrawing},
        route::Route,
    },
    trace::{self, PixelScenes},
};

/// Where a file is printed, and with what settings.
pub struct Printing<'a, 'link> {
    pub printer: &'a Printer,
    pub settings: &'a Settings,
    pub link: &'a mut Link<'link>,
    pub gate: &'a mut dyn Gate,
}

impl Printing<'_, '_> {
    /// Prints an opened file of any kind as one job. The link is left open.
    pub fn content(&mut self, content: Content, request: &Request) -> Result<()> {
        match content {
            Content::Pages(mut document) => self.document(document.as_mut(), request),
            Content::Drawings(mut pdf) => self.drawings(&mut pdf, request),
            Content::Commands(input, Route::Redrawn) => self.redraw(&input, request.order.copies),
            Content::Commands(input, route) => {
                passing::send(&input, route, request.order.copies, self.printer, self.settings, self.link, self.gate)
            }
        }
    }

    /// Prints pages of grey rows.
    pub fn document(&mut self, document: &mut dyn Document, request: &Request) -> Result<()> {
        let settings = self.settings;
        // In every mode, so that the mode never changes the paper.
        let settles_letters =
            document.is_raster() && settings.halftone == Halftone::Auto && self.printer.glyphs.is_some();
        // Whoever made a raster has turned it already.
        let request = &Request { is_turned_over: request.is_turned_over && !document.is_raster(), ..request.clone() };
        self.job(request, &[], document.may_spread_lines(), |layout, halftoning| {
            if settles_letters {
                lay_out_pixels(layout, document, &mut Letters::new(settings.width, halftoning))?;
            } else {
                lay_out_pixels(layout, document, halftoning)?;
            }
            if document.has_shown_ink() && !halftoning.has_inked() {
                return Err(DocumentError::NothingPrinted.into());
            }
            Ok(())
        })
    }

    fn drawings(&mut self, pdf: &mut Pdf, request: &Request) -> Result<()> {
        if self.settings.keeps_browser_headers {
            pdf.keep_browser_headers();
        }
        self.job(request, &pdf.outline(), true, |layout, halftoning| {
            let mut has_shown_marks = false;
            let scenes = std::iter::from_fn(|| pdf.next_page().transpose());
            let scenes = scenes.inspect(|scene| has_shown_marks |= scene.as_ref().is_ok_and(ink::shows_ink));
            layout.lay_out(&mut scenes.map(|scene| prepare(layout, scene?)), halftoning)?;
            match pdf.damage() {
                _ if halftoning.has_inked() => Ok(()),
                Some(damage) => Err(damage),
                None if has_shown_marks => Err(DocumentError::NothingPrinted.into()),
                None => Ok(()),
            }
        })
    }

    /// Prints a till's commands as pages of our own, with its cuts, drawers and beeps as the job's.
    fn redraw(&mut self, input: &Input, copies: u64) -> Result<()> {
        self.link.greet()?;
        let (printer, report, cancel) = (self.printer, self.link.report(), self.link.cancel().clone());
        let survey = redraw::survey(input, self.settings, &cancel)?;
        let (settings, request) = (&survey.settings(printer, self.settings), &Request::default());
        let layout = Layout { dpi: printer.dpi, settings, request, report, outline: &[], height: None };
        let lay_out = &|scenes: Vec<Scene>, out: &mut dyn PageSink| {
            let outline: Vec<Page> = scenes.iter().map(|scene| scene.page).collect();
            let layout = Layout { outline: &outline, ..layout };
            layout.lay_out(&mut scenes.into_iter().map(|scene| prepare(&layout, scene)), out)
        };
        let redrawing = Redrawing { input, survey: &survey, settings, dpi: printer.dpi, cancel: &cancel, lay_out };
        job::run_gated(printer, settings, self.link, self.gate, |job| redrawing.print(copies, job))
    }

    /// Runs a job whose grey rows `draw` gives.
    fn job(
        &mut self,
        request: &Request,
        outline: &[Page],
        may_spread_lines: bool,
        mut draw: impl FnMut(&Layout, &mut Halftoning) -> Result<()>,
    ) -> Result<()> {
        self.link.greet()?;
        let is_upside_down = self.settings.is_upside_down != request.is_turned_over;
        let (printer, settings) = (self.printer, &Settings { is_upside_down, ..self.settings.clone() });
        let height = settings.label_length;
        let layout = Layout { dpi: printer.dpi, settings, request, report: self.link.report(), outline, height };
        let is_exact = settings.fit == Fit::None || request.lines_per_inch.is_some();
        let spreads_lines = settings.spreads_lines && may_spread_lines && !is_exact;
        let mut draw = |dots: &mut dyn PageSink| draw(&layout, &mut Halftoning::new(settings, dots));
        job::run_gated(printer, settings, self.link, self.gate, |job| {
            copies::print(request.order, job, |dots| {
                if spreads_lines { draw(&mut Spacing::new(printer, settings, dots)) } else { draw(dots) }
            })
        })
    }
}

/// Pages that were made for the roll go straight on. From the first that was not, pages go as scenes.
fn lay_out_pixels(layout: &Layout, document: &mut dyn Document, out: &mut dyn PageSink) -> Result<()> {
    let paper = layout.settings.width;
    while let Some(page) = document.next_page()? {
        if !direct::is_made_for_roll(page, paper) {
            return layout.lay_out(&mut PixelScenes::new(document, page).map(|scene| prepare(layout, scene?)), out);
        }
        direct::print(document, page, layout.request.quarter_turns, paper, out)?;
    }
    Ok(())
}

/// Decides what is black and what white, and reads what only pixels say if layout could use that.
pub fn prepare(layout: &Layout, mut scene: Scene) -> Result<Scene> {
    let keeps_greys = layout.settings.halftone != Halftone::Auto || layout.is_made_for_roll(scene.page);
    let settings = if scene.page.unit == Unit::Points { ink::decide(&mut scene, keeps_greys) } else { Vec::new() };
    trace::clean(&mut scene, &settings, keeps_greys);
    if layout.needs_print_read(&scene) {
        trace::read(&mut scene, &settings)?;
    }
    codes::identify(&mut scene);
    layout.turn_if_sideways(&mut scene);
    Ok(scene)
}
