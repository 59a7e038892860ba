//! One print job: takes grey pages, and sends the printer their dots with the cuts, drawers and beeps around them.

use log::info;

use crate::{
    bitmap::Bitmap,
    cancel::Cancel,
    encode::{Encoder, Pieces},
    error::{Error, Result},
    limits,
    link::Link,
    page::{Page, trim::Trimmer},
    printer::{CutMedia, Darkness, Printer, Settings, Speed, When},
    protocol::Command,
    units::Rows,
};

const PROGRESS_STEP: Rows = Rows(512);

pub struct Job<'a, 'link> {
    pub printer: &'a Printer,
    pub settings: &'a Settings,
    link: &'a mut Link<'link>,
    page: Option<Page>,
    page_height: Rows,
    page_rows: Rows,
    pages: u64,
    dots: Bitmap,
    trimmer: Trimmer,
    encoder: Encoder<'a>,
    stage: Stage,
    /// Whether paper has been encoded, and whether any has been sent, since the last cut.
    has_paper: bool,
    has_sent_paper: bool,
    has_ink: bool,
    changed_dots: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// Nothing is sent until a page has proved readable.
    Untouched,
    Initialised,
    /// The drawers and beeps that come before printing are done.
    Printing,
    /// Ending early: nothing waits for the printer any more, and no drawer opens.
    Breaking,
}

/// Runs `print` as a job, and leaves the printer tidy however that ends.
pub fn run(
    printer: &Printer,
    settings: &Settings,
    link: &mut Link,
    print: impl FnOnce(&mut Job) -> Result<()>,
) -> Result<()> {
    let mut job = Job {
        printer,
        settings,
        link,
        page: None,
        page_height: Rows(0),
        page_rows: Rows(0),
        pages: 0,
        dots: Bitmap::new(settings.width),
        trimmer: Trimmer::new(settings.trim),
        encoder: Encoder::new(printer, settings),
        stage: Stage::Untouched,
        has_paper: false,
        has_sent_paper: false,
        has_ink: false,
        changed_dots: 0,
    };
    let outcome = print(&mut job).and_then(|()| job.finish());
    // A cancel also kills the programs that feed us, which shows up as other errors.
    let outcome = outcome.map_err(|error| if job.cancel().is_requested() { Error::Cancelled } else { error });
    if outcome.is_err() {
        // The first error is the one to report; this fails too if the link is gone.
        job.break_off().ok();
    }
    outcome
}

impl Job<'_, '_> {
    /// `height` is only for reporting progress.
    pub fn start_page(&mut self, height: Rows) -> Result<()> {
        limits::check("the page", height.0 as u64, limits::PAGE_ROWS, "rows long")?;
        self.pages += 1;
        limits::check("the job", self.pages, limits::PAGES, "pages")?;
        self.initialise()?;
        self.link.report().page(self.pages);
        (self.page, self.page_height, self.page_rows) = (Some(Page::new(self.settings)), height, Rows(0));
        Ok(())
    }

    pub fn push_row(&mut self, grey: &[u8]) -> Result<()> {
        self.cancel().check()?;
        self.page_rows += Rows(1);
        if self.page_rows.0.is_multiple_of(PROGRESS_STEP.0) {
            self.link.report().progress((self.page_rows.0 * 100 / self.page_height.0.max(1)).min(100));
        }
        self.page.iter_mut().for_each(|page| page.push(grey, &mut self.dots));
        self.encode_dots()
    }

    pub fn end_page(&mut self) -> Result<()> {
        self.drain_page()?;
        self.link.report().progress(100);
        match self.settings.cut_media {
            CutMedia::EndOfPage => self.end_receipt(),
            _ if self.settings.feed_after_page => self.end_strip(self.settings.feed),
            _ => Ok(()),
        }
    }

    /// Ends a copy.
    pub fn end_receipt(&mut self) -> Result<()> {
        let cuts = self.settings.cut_media != CutMedia::None;
        let already_fed = self.settings.feed_after_page && self.settings.cut_media != CutMedia::EndOfPage;
        let feed = if already_fed { Rows(0) } else { self.settings.feed };
        self.end_strip(feed + if cuts { self.printer.cutter_distance } else { Rows(0) })?;
        self.has_sent_paper = false;
        let has_paper = std::mem::take(&mut self.has_paper);
        self.link.command(self.settings.cut_type.filter(|_| cuts && has_paper).map(Command::Cut).as_slice())
    }

    /// Makes the next `end_receipt` feed and cut although nothing was printed.
    pub fn force_receipt(&mut self) -> Result<()> {
        self.has_paper = true;
        self.initialise()
    }

    pub fn cancel(&self) -> &Cancel {
        self.link.cancel()
    }

    pub fn has_ink(&self) -> bool {
        self.has_ink
    }

    fn initialise(&mut self) -> Result<()> {
        if self.stage == Stage::Untouched {
            self.stage = Stage::Initialised;
            self.link.initialise()?;
            self.link.set_modes(&self.encoder.opening())?;
            self.link.command(&self.adjustments(self.settings.darkness, self.settings.speed))?;
        }
        Ok(())
    }

    /// The commands for those of darkness and speed that the job changes.
    fn adjustments(&self, darkness: Darkness, speed: Speed) -> Vec<Command> {
        let darkness = (self.settings.darkness != Darkness::Default).then_some(Command::Darkness(darkness));
        let speed = (self.settings.speed != Speed::Default).then_some(Command::Speed(speed));
        darkness.into_iter().chain(speed).collect()
    }

    fn drain_page(&mut self) -> Result<()> {
        self.page.take().into_iter().for_each(|page| page.finish(&mut self.dots));
        self.encode_dots()?;
        self.trimmer.end_page();
        Ok(())
    }

    fn encode_dots(&mut self) -> Result<()> {
        if self.dots.height() > 0 {
            for row in self.dots.take_top(usize::MAX).rows() {
                if let Some(white) = self.trimmer.push(row) {
                    self.has_ink = true;
                    self.encode_white(white)?;
                    self.encode_row(row)?;
                }
            }
        }
        Ok(())
    }

    fn encode_white(&mut self, white: Rows) -> Result<()> {
        (0..white.0).try_for_each(|_| self.encode_row(&[]))
    }

    fn encode_row(&mut self, row: &[u8]) -> Result<()> {
        self.has_paper = true;
        self.encoder.push(row).map_or(Ok(()), |pieces| self.send(&pieces))
    }

    /// Sends every row so far, and then `feed`. Blank pages that were trimmed away get no feed.
    fn end_strip(&mut self, feed: Rows) -> Result<()> {
        let white = self.trimmer.end_strip();
        self.encode_white(white)?;
        if !self.has_paper {
            return Ok(());
        }
        let pieces = self.encoder.flush(feed);
        self.send(&pieces)
    }

    fn send(&mut self, pieces: &Pieces) -> Result<()> {
        self.begin_printing()?;
        self.changed_dots += pieces.changed_dots;
        for piece in pieces.iter() {
            if self.stage == Stage::Breaking {
                self.link.force(piece)?
            } else {
                self.link.send(piece)?
            }
            self.has_sent_paper = true;
        }
        Ok(())
    }

    /// Put off until there is something to print, so that a job that fails at once opens no drawer.
    fn begin_printing(&mut self) -> Result<()> {
        if self.stage < Stage::Printing {
            self.cancel().check()?;
            self.stage = Stage::Printing;
            self.signal(When::Before)?;
        }
        Ok(())
    }

    fn signal(&mut self, when: When) -> Result<()> {
        let milliseconds = self.settings.drawer_milliseconds;
        let drawers = (0..).zip(self.settings.drawers).filter(|&(_, wanted)| wanted == when);
        let drawers = drawers.map(|(drawer, _)| Command::OpenDrawer { drawer, milliseconds });
        self.link.command(&drawers.chain((self.settings.beep == when).then_some(Command::Beep)).collect::<Vec<_>>())
    }

    fn restore_modes(&mut self) -> Result<()> {
        self.link.set_modes(&self.encoder.closing())?;
        self.link.command(&self.adjustments(Darkness::Default, Speed::Default))
    }

    fn finish(&mut self) -> Result<()> {
        self.initialise()?;
        self.end_receipt()?;
        self.begin_printing()?;
        self.restore_modes()?;
        if self.settings.drawers.contains(&When::After) {
            // A job cancelled while it waits for paper must not have its drawer pulse queued in the printer.
            self.link.confirm()?;
        }
        self.cancel().check()?;
        self.signal(When::After)?;
        if self.changed_dots > 0 {
            info!("Changed {} dots so that pictures do not act as commands", self.changed_dots);
        }
        self.link.confirm()
    }

    /// After a cancel the rest is dropped. After bad input, what was read is still printed.
    fn break_off(&mut self) -> Result<()> {
        if self.stage == Stage::Untouched {
            return Ok(());
        }
        self.stage = self.stage.max(Stage::Printing);
        let drained = if self.cancel().is_requested() {
            Err(Error::Cancelled)
        } else {
            self.drain_page().and_then(|()| self.end_receipt())
        };
        self.stage = Stage::Breaking;
        if drained.is_err() {
            self.encoder.discard();
            (self.trimmer, self.has_paper) = (Trimmer::new(self.settings.trim), self.has_sent_paper);
            self.end_receipt()?;
        }
        self.restore_modes()
    }
}
