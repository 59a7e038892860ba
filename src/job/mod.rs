//! Puts a job's parts in order. Pages of dots go in, and go on to the encoder and the link with the cuts, drawer pulses
//! and beeps around them. The printer is left tidy however the job ends.

pub mod copies;
mod gate;
mod journal;
mod label;
mod logo;
mod reprint;
mod shaping;
mod trim;
mod turning;

pub use gate::{Gate, Ungated};
pub use reprint::MOST_STUBS;

use log::info;

use crate::{
    encode::{Encoder, Pieces},
    error::{Error, Result},
    limits,
    link::Link,
    page::PageSink,
    printer::{CutMedia, CutType, Darkness, Printer, Settings, Speed, When},
    protocol::Command,
    units::{Points, Rows},
};
use journal::{Journal, Step};
use label::Label;
use trim::Trimmer;
use turning::Turning;

const PROGRESS_STEP: Rows = Rows(512);
/// A gap that is sent in one go is held in memory.
const LONGEST_WHOLE_GAP: Rows = Rows(9999);
/// The least white above a cut. With none the knife falls on the last inked row, give or take its play.
const CUT_MARGIN_MILLIMETRES: f64 = 3.0;

/// A job that is being printed. It takes pages of dots as a [`PageSink`].
pub struct Job<'a, 'link> {
    printer: &'a Printer,
    settings: &'a Settings,
    link: &'a mut Link<'link>,
    gate: &'a mut dyn Gate,
    state: State,
    trimmer: Trimmer,
    /// The page, if it must fit a label, and the receipt, if it is to be turned over.
    label: Option<Label>,
    turning: Option<Turning>,
    /// This receipt's length so far, and the white that it ends in.
    receipt_rows: Rows,
    white_below: Rows,
    encoder: Encoder<'a>,
    journal: Journal,
    /// How often this receipt has been broken off by a restart. Each time leaves a stub of paper.
    stubs: usize,
    /// Whether this receipt has been given its logo.
    has_logo: bool,
    /// Whether and how this receipt is cut. A till may ask otherwise than the settings do.
    is_cut: bool,
    cut_type: Option<CutType>,
    pages: u64,
    /// How many pages an earlier try has printed, and how many the receipts that have been cut hold.
    printed_before: u64,
    pages_cut: u64,
    /// The current page's height, and its rows so far.
    progress: (Rows, Rows),
    changed_dots: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    /// Nothing but a greeting is sent until a page has proved readable.
    Untouched,
    /// The printer is ready. Drawers wait until there is something to print, so a job that fails at once opens none.
    Opened,
    /// Nothing has been sent since the last cut.
    BetweenReceipts,
    /// There is paper to cut.
    InReceipt,
    /// The cut has been sent, but the printer has yet to confirm the receipt.
    Cut,
}

/// Runs `print` as a job that has no earlier tries, as `run_gated` does.
pub fn run(
    printer: &Printer,
    settings: &Settings,
    link: &mut Link,
    print: impl FnOnce(&mut Job) -> Result<()>,
) -> Result<()> {
    run_gated(printer, settings, link, &mut Ungated, print)
}

/// Gives `print` a job to send pages to, and then cuts, signals and waits for the printer to confirm. After an error
/// the paper so far is cut off, and no further drawer opens. `gate` says what earlier tries have done.
pub fn run_gated(
    printer: &Printer,
    settings: &Settings,
    link: &mut Link,
    gate: &mut dyn Gate,
    print: impl FnOnce(&mut Job) -> Result<()>,
) -> Result<()> {
    let mut job = Job {
        printer,
        settings,
        link,
        printed_before: gate.printed_pages(),
        gate,
        state: State::Untouched,
        trimmer: Trimmer::new(settings.trim),
        label: None,
        turning: None,
        receipt_rows: Rows(0),
        white_below: Rows(0),
        encoder: Encoder::new(printer, settings),
        journal: Journal::default(),
        stubs: 0,
        has_logo: false,
        is_cut: settings.cut_media != CutMedia::None,
        cut_type: settings.cut_type,
        pages: 0,
        pages_cut: 0,
        progress: Default::default(),
        changed_dots: 0,
    };
    let outcome = print(&mut job).and_then(|()| job.finish());
    if let Err(cause) = &outcome {
        // The first error is the one to report; this fails too if the link is gone.
        job.break_off(cause).ok();
    }
    outcome
}

impl PageSink for Job<'_, '_> {
    fn start_page(&mut self, height: Rows) -> Result<()> {
        self.pages += 1;
        limits::check("the job", self.pages, limits::PAGES, "pages")?;
        if self.is_printed() {
            return Ok(());
        }
        self.open()?;
        self.settle_receipt()?;
        self.link.report().page(self.pages);
        self.progress = (height, Rows(0));
        self.label = self.settings.label_length.map(|length| Label::new(self.settings.width, length));
        Ok(())
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        self.link.cancel().check()?;
        if self.is_printed() {
            return Ok(());
        }
        let (height, rows) = &mut self.progress;
        *rows += Rows(1);
        if rows.0.is_multiple_of(PROGRESS_STEP.0) {
            self.link.report().progress((rows.0 * 100 / height.0.max(1)).min(100));
        }
        if let Some(label) = &mut self.label {
            return label.push(row);
        }
        let Some(white) = self.trimmer.push(row) else { return Ok(()) };
        self.shape_rows(white, Some(row))
    }

    fn end_page(&mut self) -> Result<()> {
        if self.is_printed() {
            return Ok(());
        }
        self.trimmer.end_page();
        if let Some(label) = self.label.take() {
            self.print_label(label)?;
        }
        self.link.report().progress(100);
        match self.settings.cut_media {
            CutMedia::EndOfPage => self.end_receipt(),
            _ if self.settings.feed_after_page => self.feed_after_page(),
            _ => Ok(()),
        }
    }
}

impl Job<'_, '_> {
    /// Makes the job feed and cut although it prints nothing, if `check` passes once the printer is ready.
    pub fn force_receipt(&mut self, check: impl FnOnce() -> Result<()>) -> Result<()> {
        self.open()?;
        check()?;
        self.state = State::InReceipt;
        Ok(())
    }

    /// Ends a receipt with a till's own cut: of that kind if the printer has it.
    pub fn cut_as_asked(&mut self, kind: CutType) -> Result<()> {
        (self.is_cut, self.cut_type) =
            (true, self.printer.cuts.contains(&kind).then_some(kind).or(self.settings.cut_type));
        self.end_receipt()
    }

    /// Leaves in the printer what a till prints after its last cut, such as the head of its next receipt.
    pub fn leave_uncut(&mut self) {
        self.is_cut &= self.state == State::Cut;
    }

    /// Whether an earlier try has printed the current page.
    fn is_printed(&self) -> bool {
        self.pages <= self.printed_before
    }

    fn open(&mut self) -> Result<()> {
        if self.state == State::Untouched {
            self.state = State::Opened;
            match self.set_up() {
                Err(Error::Restarted) => self.start_over()?,
                outcome => outcome?,
            }
        }
        Ok(())
    }

    fn set_up(&mut self) -> Result<()> {
        self.link.initialise()?;
        self.adjust(self.settings.darkness, self.settings.speed)?;
        self.link.set_modes(&self.encoder.opening())
    }

    fn begin_printing(&mut self) -> Result<()> {
        if self.state == State::Opened {
            self.state = State::BetweenReceipts;
            self.signal(When::Before)?;
        }
        Ok(())
    }

    fn put_rows(&mut self, mut white: Rows, inked: Option<&[u8]>) -> Result<()> {
        if inked.is_some() || white > Rows(0) {
            white += self.put_logo_first()?;
        }
        // A window that ends inside a gap makes two feeds of it. With no use for a window, each ends at a gap instead.
        if inked.is_some() && (1..=LONGEST_WHOLE_GAP.0).contains(&white.0) && !self.encoder.looks_ahead() {
            self.take(Step::Flush(std::mem::take(&mut white)))?;
        }
        std::iter::repeat_n(&[][..], white.0).chain(inked).try_for_each(|row| self.take(Step::Row(row)))
    }

    fn encode(&mut self, step: Step) -> Result<()> {
        let will_send = matches!(step, Step::Flush(_) | Step::Logo) || self.encoder.is_one_row_short();
        if will_send && !self.link.has_kept_modes()? {
            self.encoder.forget_glyphs();
            self.set_up()?;
        }
        match step {
            Step::Row(row) => {
                let Some(pieces) = self.encoder.push(row) else { return Ok(()) };
                self.send(&pieces)?;
                self.link.rest()
            }
            Step::Logo => self.print_logo(),
            Step::Seek(place) => self.link.command(&[Command::Seek(place)]),
            Step::Cut => self.cut().map(|()| self.state = State::BetweenReceipts),
            Step::Flush(feed) => {
                let pieces = self.encoder.flush(feed);
                self.send(&pieces)
            }
        }
    }

    fn send(&mut self, pieces: &Pieces) -> Result<()> {
        self.begin_printing()?;
        self.changed_dots += pieces.changed_dots;
        for piece in pieces.iter() {
            self.link.send(piece)?;
            self.state = State::InReceipt;
        }
        Ok(())
    }

    /// Blank pages that were trimmed away get no feed.
    fn feed_after_page(&mut self) -> Result<()> {
        let Some(white) = self.trimmer.end_strip() else { return Ok(()) };
        if self.settings.is_upside_down {
            return self.shape_rows(white + self.settings.feed, None);
        }
        self.shape_rows(white, None)?;
        self.receipt_rows += self.settings.feed;
        self.take(Step::Flush(self.settings.feed))?;
        self.retry_on_restart(|job| job.link.rest())
    }

    /// Ends a copy. Only a printer that has confirmed everything is known not to have restarted, so this waits.
    pub fn end_receipt(&mut self) -> Result<()> {
        let white = self.trimmer.end_strip();
        let has_rows = white.is_some() || self.receipt_rows > Rows(0) || self.state == State::InReceipt;
        self.white_below = white.unwrap_or_default();
        if has_rows {
            self.shape_rows(self.white_below, None)?;
            self.end_shape()?;
            self.take(Step::Flush(self.last_feed()))?;
        }
        self.has_logo = false;
        if self.state == State::InReceipt {
            self.pages_cut = self.pages;
            self.retry_on_restart(|job| job.cut().and_then(|()| job.link.confirm()))?;
            if !self.link.is_unheard() {
                self.settle_receipt()?;
            }
        }
        Ok(())
    }

    /// Lets go of a receipt that has been cut, unless the printer is still unheard. One that has never answered is
    /// waited for only here, before whatever follows.
    fn settle_receipt(&mut self) -> Result<()> {
        if self.state == State::Cut {
            self.retry_on_restart(|job| match job.state {
                State::Cut => job.link.wait_for_late_answer(),
                _ => job.cut().and_then(|()| job.link.confirm()),
            })?;
            (self.state, self.stubs) = (State::BetweenReceipts, 0);
            if self.link.is_unheard() {
                self.journal.record(Step::Cut);
            } else {
                self.journal = Journal::default();
            }
            if self.link.is_confirming() {
                self.gate.note_printed(self.pages_cut);
            }
        }
        Ok(())
    }

    fn last_feed(&self) -> Rows {
        let Settings { feed, feed_after_page, cut_media, .. } = *self.settings;
        let feed = if feed_after_page && cut_media != CutMedia::EndOfPage { Rows(0) } else { feed };
        if self.settings.label_length.is_some() {
            // A margin, or a feed to the tear bar, would put every later label out of place.
            return if self.is_cut && self.cut_type.is_some() { feed + self.printer.cutter_distance } else { Rows(0) };
        }
        let margin = Rows(self.cut_margin().0.saturating_sub(self.white_below.0));
        if self.is_cut { margin + feed + self.printer.cutter_distance } else { feed }
    }

    fn cut_margin(&self) -> Rows {
        self.printer.dpi.rows(Points::from_millimetres(CUT_MARGIN_MILLIMETRES))
    }

    fn cut(&mut self) -> Result<()> {
        if self.state != State::InReceipt {
            return Ok(());
        }
        self.state = State::Cut;
        let cut = self.cut_type.map(Command::Cut).or(self.printer.has_tear_feed.then_some(Command::FeedToTearBar));
        self.link.command(self.label_ending().or(cut.filter(|_| self.is_cut)).as_slice())
    }

    /// Opens the drawers and sounds the beep that are set for this time, if the gate admits them.
    fn signal(&mut self, when: When) -> Result<()> {
        self.link.cancel().check()?;
        let milliseconds = self.settings.drawer_milliseconds;
        let drawers = (0..).zip(self.settings.drawers).filter(|&(_, wanted)| wanted == when);
        let drawers = drawers.map(|(drawer, _)| Command::OpenDrawer { drawer, milliseconds });
        let commands: Vec<_> =
            drawers.chain((self.settings.beep == when).then_some(Command::Beep(self.settings.buzz))).collect();
        if commands.is_empty() {
            return Ok(());
        }
        self.settle_receipt()?;
        if self.gate.admits(when)? {
            self.link.command(&commands)?;
        }
        Ok(())
    }

    /// Sets those of darkness and speed that the job changes.
    fn adjust(&mut self, darkness: Darkness, speed: Speed) -> Result<()> {
        let darkness = (self.settings.darkness != Darkness::Default).then_some(Command::Darkness(darkness));
        let speed = (self.settings.speed != Speed::Default).then_some(Command::Speed(speed));
        self.link.command(&darkness.into_iter().chain(speed).collect::<Vec<_>>())
    }

    fn restore_modes(&mut self) -> Result<()> {
        self.link.set_modes(&self.encoder.closing())?;
        self.adjust(Darkness::Default, Speed::Default)
    }

    fn finish(&mut self) -> Result<()> {
        self.open()?;
        self.end_receipt()?;
        self.begin_printing()?;
        // The receipt is confirmed, so a job cancelled while it waits for paper has no pulse queued in the printer.
        self.signal(When::After)?;
        if self.changed_dots > 0 {
            info!("Changed {} dots so that pictures do not act as commands", self.changed_dots);
        }
        self.retry_on_restart(|job| {
            // A receipt that was not settled may have been printed again.
            job.cut()?;
            job.restore_modes()?;
            job.link.confirm()?;
            job.link.sign_off()
        })
    }

    /// After bad input, what was read is still printed. After a cancel the rest is dropped. No drawer opens.
    fn break_off(&mut self, cause: &Error) -> Result<()> {
        match self.state {
            State::Untouched => return Ok(()),
            State::Opened => self.state = State::BetweenReceipts,
            State::BetweenReceipts | State::InReceipt | State::Cut => {}
        }
        let can_go_on = !self.link.cancel().is_requested() && !matches!(cause, Error::Printer(_));
        let is_drained = can_go_on && self.end_receipt().is_ok();
        if !is_drained && self.state == State::InReceipt {
            self.encoder.discard();
            self.white_below = Rows(0);
            // Nothing waits for the printer any more.
            self.encoder.flush(self.last_feed()).iter().try_for_each(|piece| self.link.force(piece))?;
            self.cut()?;
        }
        self.restore_modes()
    }
}
