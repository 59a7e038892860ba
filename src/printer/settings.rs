//! Takes a printer, a queue's defaults and a job's options, and gives the job's [`Settings`]. Each value comes from the
//! job's own option first, then from another driver's word for it, then from the queue. Options that bear on each other
//! are settled here, so no later stage has to.

use std::sync::Arc;

use log::warn;

use super::{connection::Connection, options::FEED_AFTER_PAGE, *};
use crate::{bitmap::Bitmap, units::Points};

/// How a buzzer on the drawer port sounds. Other beepers have one sound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Buzz {
    /// 1 or 2.
    pub port: u8,
    pub on_milliseconds: usize,
    pub off_milliseconds: usize,
    pub count: usize,
}

/// What a job asks of its printer. Every value is one that the printer can take.
#[derive(Clone, Debug)]
pub struct Settings {
    pub connection: Connection,
    /// What the paper and the page size leave of the head.
    pub width: Dots,
    pub fit: Fit,
    pub trim: Trim,
    pub keeps_browser_headers: bool,
    pub is_upside_down: bool,
    /// A shorter receipt is lengthened to this.
    pub least_length: Rows,
    pub tracking: MediaTracking,
    /// What each page is fitted inside, below any logo, unless the paper is a plain roll.
    pub label_length: Option<Rows>,
    /// One that is stored in the printer.
    pub logo: Option<Logo>,
    /// The one that setup was given: whether the job wants it, and its dots once they have been attached.
    pub wants_queue_logo: bool,
    pub queue_logo: Option<Arc<Bitmap>>,
    pub halftone: Halftone,
    /// In percent: 100 changes nothing.
    pub brightness: usize,
    pub contrast: usize,
    pub quality: Quality,
    pub mode: GraphicsMode,
    pub line_command: LineCommand,
    /// Whether a Wincor's line graphics are compressed.
    pub pack_bits: bool,
    pub colour_byte: ColourByte,
    /// Whether a glyph may be taller than 24 rows.
    pub tall_glyphs: bool,
    /// Whether a cell may be narrower than the standard one, where the printer can be set to that.
    pub fits_glyph_width: bool,
    /// Whether white rows may be added between a document's close lines of text.
    pub spreads_lines: bool,
    /// Whether a cell may start on the white of the one before, which takes a move to the left.
    pub overlaps_glyphs: bool,
    /// For the test page: the tallest and narrowest glyphs are used even where something else is smaller.
    pub insists_on_glyphs: bool,
    pub white_rows: WhiteRows,
    pub cut_media: CutMedia,
    /// `None` without a cutter.
    pub cut_type: Option<CutType>,
    /// Extra paper before the cut.
    pub feed: Rows,
    /// In millimetres, if the paper is to be fed backwards.
    pub top_margin: Option<usize>,
    /// Whether that paper is also fed after a page that is not cut.
    pub feed_after_page: bool,
    pub drawers: [When; 2],
    pub drawer_milliseconds: usize,
    pub beep: When,
    pub buzz: Buzz,
    pub darkness: Darkness,
    pub speed: Speed,
    pub emulation_after_job: Emulation,
    pub till_commands: TillCommands,
    /// `None` leaves it to be worked out from the job.
    pub till_width: Option<Dots>,
    pub till_code_pages: TillCodePages,
    pub till_two_byte: TillTwoByte,
    /// Whether a till's beep may go to the drawer's socket.
    pub has_buzzer_on_port: bool,
    pub ask_status: bool,
    pub always_resync: bool,
}

impl Settings {
    /// The mode that `GraphicsMode=Auto` stands for.
    pub fn automatic_mode(printer: &Printer, connection: Connection) -> GraphicsMode {
        if connection.is_slow() && printer.has_automatic_glyphs() { GraphicsMode::Glyphs } else { printer.modes[0] }
    }

    /// The settings for a job. Warns of each value that it cannot use, and goes on with the default.
    pub fn resolve(printer: &Printer, defaults: &Options, job: &Options, connection: Connection) -> Settings {
        let translated = aliases::translate(printer, job);
        let sources = [job, &translated, defaults];

        let asked_mode = GRAPHICS_MODE(printer).choose(sources);
        let quality = QUALITY(printer).choose(sources);
        let saved = if printer.has_outdated_line_command() { &Options::default() } else { defaults };
        let line_command = LINE_COMMAND(printer).choose([job, &translated, saved]);
        let pack_bits = COMPRESSION(printer).choose(sources) == Compression::PackBits;
        let paper = match PAPER_WIDTH(printer).choose(sources) {
            PaperWidth::Full => printer.width,
            PaperWidth::Narrow => printer.narrow_width.unwrap_or(printer.width),
        };
        let page = media::printable_width(printer, job).or_else(|| media::printable_width(printer, defaults));
        let mode = match quality {
            Quality::Full => asked_mode.unwrap_or(Settings::automatic_mode(printer, connection)),
            _ => GraphicsMode::Columns,
        };
        let tracking = MEDIA_TRACKING(printer).choose(sources);
        let label_length = (tracking != MediaTracking::Continuous).then(|| media::length(printer, [job, defaults]));
        let logo = LOGO(printer).choose(sources);
        if logo.is_some() && label_length.is_some() {
            warn!("a stored logo is left off labels, as its height is not known");
        }
        let cut_media = CUT_MEDIA(printer).choose(sources);
        let is_sensed_by_cut = tracking.is_sensed() && printer.sensor == Sensor::Cut;
        let millimetres = |length: usize| printer.dpi.rows(Points::from_millimetres(length as f64));
        Settings {
            connection,
            width: page.map_or(paper, |page| page.min(paper)),
            fit: FIT(printer).choose(sources),
            trim: Some(TRIM(printer).choose(sources)).filter(|_| label_length.is_none()).unwrap_or(Trim::None),
            keeps_browser_headers: BROWSER_HEADERS(printer).choose(sources),
            is_upside_down: UPSIDE_DOWN(printer).choose(sources),
            least_length: millimetres(MINIMUM_LENGTH(printer).choose(sources)),
            tracking,
            label_length,
            logo: logo.filter(|_| label_length.is_none()),
            wants_queue_logo: QUEUE_LOGO(printer).choose(sources)
                && !job.get("Logo").is_some_and(|logo| logo.eq_ignore_ascii_case("None")),
            queue_logo: None,
            halftone: HALFTONE(printer).choose(sources),
            brightness: BRIGHTNESS(printer).choose(sources),
            contrast: CONTRAST(printer).choose(sources),
            quality,
            mode,
            line_command: if pack_bits { LineCommand::LineGraphics } else { line_command },
            pack_bits,
            colour_byte: COLOUR_BYTE(printer).choose(sources),
            tall_glyphs: match GLYPH_HEIGHT(printer).choose(sources) {
                // Tall glyphs rest on inference, so GraphicsMode=Auto leaves them alone.
                GlyphHeight::Auto => printer.has_tall_glyphs() && asked_mode.is_some(),
                height => height == GlyphHeight::Tall,
            },
            fits_glyph_width: GLYPH_WIDTH(printer).choose(sources) == GlyphWidth::Auto,
            spreads_lines: SPREAD_LINES(printer).choose(sources)
                && printer.has_automatic_glyphs()
                && mode == GraphicsMode::Glyphs
                && connection.is_slow()
                && label_length.is_none(),
            overlaps_glyphs: GLYPH_OVERLAP(printer).choose(sources),
            insists_on_glyphs: false,
            white_rows: WHITE_ROWS(printer).choose(sources),
            cut_media: if is_sensed_by_cut { CutMedia::EndOfPage } else { cut_media },
            cut_type: Some(CUT_TYPE(printer).choose(sources)).filter(|cut| printer.cuts.contains(cut)),
            feed: millimetres(FEED_BEFORE_CUT(printer).choose(sources)),
            top_margin: Some(TOP_MARGIN(printer).choose(sources)).filter(|&margin| margin < PLAIN_TOP_MARGIN),
            feed_after_page: translated.get(FEED_AFTER_PAGE) == Some("True") && label_length.is_none(),
            drawers: [CASH_DRAWER_1, CASH_DRAWER_2].map(|drawer| drawer(printer).choose(sources)),
            drawer_milliseconds: DRAWER_PULSE(printer).choose(sources),
            beep: BEEP(printer).choose(sources),
            buzz: Buzz {
                port: BEEP_PORT(printer).choose(sources),
                on_milliseconds: BEEP_LENGTH(printer).choose(sources),
                off_milliseconds: BEEP_PAUSE(printer).choose(sources),
                count: BEEP_COUNT(printer).choose(sources),
            },
            darkness: DARKNESS(printer).choose(sources),
            speed: PRINT_SPEED(printer).choose(sources),
            emulation_after_job: EMULATION_AFTER_JOB(printer).choose(sources),
            till_commands: TILL_COMMANDS(printer).choose(sources),
            till_width: TILL_WIDTH(printer).choose(sources),
            till_code_pages: TILL_CODE_PAGES(printer).choose(sources),
            till_two_byte: TILL_TWO_BYTE(printer).choose(sources),
            has_buzzer_on_port: TILL_BEEP(printer).choose(sources),
            ask_status: ASK_STATUS(printer).choose(sources),
            always_resync: RESYNC(printer).choose(sources) == Resync::Always,
        }
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;
    use crate::printer::catalogue::printer;

    fn parse(options: &str) -> Options {
        options.split_whitespace().filter_map(|option| option.split_once('=')).collect()
    }

    pub fn settings(printer: &Printer, options: &str) -> Settings {
        Settings::resolve(printer, &Options::default(), &parse(options), Connection::Other)
    }

    #[test]
    fn auto_picks_glyphs_only_on_slow_links_to_wincor_and_epson() {
        use GraphicsMode::*;
        for (model, uri, mode) in [
            ("wincor-th230", "serial:/dev/ttyS0?baud=19200", Glyphs),
            ("wincor-th230", "usb://Wincor/TH230", Lines),
            ("wincor-th250", "bluetooth://0011", Glyphs),
            ("epson-tm-t85", "serial:/dev/ttyS0", Glyphs),
            ("epson-tm-t85", "socket://till", Columns),
            ("epson-tm-t20", "", Graphics),
            ("transact-itherm280", "serial:/dev/ttyS0", Lines),
            ("generic-58mm", "bluetooth://0011", Raster),
        ] {
            let none = Options::default();
            let settings = Settings::resolve(&printer(model), &none, &none, Connection::from_uri(uri));
            assert_eq!((settings.mode, settings.tall_glyphs), (mode, false), "{model} {uri}");
        }
    }

    #[test]
    fn our_option_beats_an_alias_which_beats_the_queue() {
        let resolve =
            |job| Settings::resolve(&printer("epson-tm-t20"), &parse("Trim=Top"), &parse(job), Connection::Other).trim;
        assert_eq!(resolve(""), Trim::Top);
        assert_eq!(resolve("TmxPaperReduction=Bottom"), Trim::Bottom);
        assert_eq!(resolve("trim=none TmxPaperReduction=Bottom"), Trim::None);
        assert_eq!(resolve("Trim=Typo"), Trim::Top);
    }

    #[test]
    fn other_drivers_words_are_understood() {
        let epson = printer("epson-tm-t20");
        assert_eq!(settings(&epson, "TmxPaperCut=CutPerPage").cut_media, CutMedia::EndOfPage);
        assert_eq!(settings(&epson, "TmxBuzzerAndDrawer=OpenDrawer2").drawers, [When::None, When::Before]);
        assert_eq!(settings(&epson, "TmxBuzzerAndDrawer=ExternalBuzzer").beep, When::Before);
        assert_eq!(settings(&epson, "CashDrawer1Setting=1AfterPrinting").drawers, [When::After, When::None]);
        assert_eq!(settings(&epson, "BlankSpace=True").trim, Trim::None);
        assert_eq!(settings(&epson, "FeedDist=14feed45mm").feed, Rows(360));
        assert_eq!(settings(&epson, "FeedDist=14feed45mm FeedWhere=None").feed, Rows(0));
        assert_eq!(settings(&epson, "FeedDist=14feed45mm FeedBeforeCut=1").feed, Rows(8));
        let after_page = settings(&epson, "FeedWhere=AfterPage");
        assert_eq!((after_page.feed, after_page.feed_after_page), (Rows(72), true));
    }

    #[test]
    fn nothing_opens_a_drawer_by_default() {
        for model in crate::printer::catalogue::models() {
            assert_eq!(settings(&model.printer().unwrap(), "").drawers, [When::None; 2], "{}", model.id);
        }
    }
}
