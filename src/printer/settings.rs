//! A job's settings: its own options first, then other drivers' words for them, then the queue's defaults.

use log::warn;

use super::{
    aliases,
    choices::{self, Offer},
    connection::Connection,
    *,
};
use crate::units::Points;

keywords! {
    Halftone { Auto, Threshold, Diffusion, Ordered }
    Trim { Both, Top, Bottom, None }
    Fit { Auto, None }
    CutMedia { EndOfJob, EndOfPage, None }
    When { None, Before, After }
    Darkness { Default, Lightest, Light, Dark, Darkest }
    Speed { Default, Slow, Medium, Fast }
}

/// The three readings of the iTherm manual on how to say black.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourByte {
    Current,
    AllPlanes,
    BlackAndWhite,
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub connection: Connection,
    /// What the paper and the page size leave of the head.
    pub width: Dots,
    pub fit: Fit,
    pub trim: Trim,
    pub halftone: Halftone,
    /// In percent: 100 changes nothing.
    pub brightness: usize,
    pub contrast: usize,
    pub quality: Quality,
    pub mode: GraphicsMode,
    pub line_command: LineCommand,
    pub pack_bits: bool,
    pub colour_byte: ColourByte,
    pub tall_glyphs: bool,
    /// For the test page: the tallest glyphs are used even where something else is smaller.
    pub insists_on_glyphs: bool,
    pub white_rows: WhiteRows,
    pub cut_media: CutMedia,
    /// `None` without a cutter.
    pub cut_type: Option<CutType>,
    pub feed: Rows,
    pub feed_after_page: bool,
    pub drawers: [When; 2],
    pub drawer_milliseconds: usize,
    pub beep: When,
    pub darkness: Darkness,
    pub speed: Speed,
    pub ask_status: bool,
    pub always_resync: bool,
}

impl Settings {
    pub fn automatic_mode(printer: &Printer, connection: Connection) -> GraphicsMode {
        let glyphs_pay = connection.is_slow() && printer.glyphs.as_ref().is_some_and(|store| store.automatic);
        if glyphs_pay { GraphicsMode::Glyphs } else { printer.modes[0] }
    }

    /// Warns of each value that it cannot use, and goes on with the default.
    pub fn resolve(printer: &Printer, defaults: &Options, job: &Options, connection: Connection) -> Settings {
        let translated = aliases::translate(job);
        let chosen = choose(&choices::offers(printer), [job, &translated, defaults]);
        let is = |name, value| chosen.get(name) == Some(value);
        let number = |name| chosen.get(name).and_then(|value| value.parse::<usize>().ok());

        let asked_mode = keyword(&chosen, "GraphicsMode");

        let quality = keyword(&chosen, "Quality").unwrap_or(Quality::Full);
        let pack_bits = is("Compression", "PackBits");
        let paper = printer.narrow_width.filter(|_| is("PaperWidth", "Narrow")).unwrap_or(printer.width);
        let page = media::printable_width(printer, job).or_else(|| media::printable_width(printer, defaults));
        let feed = Points::from_millimetres(number("FeedBeforeCut").unwrap_or(0) as f64);
        Settings {
            connection,
            width: page.map_or(paper, |page| page.min(paper)),
            fit: keyword(&chosen, "Fit").unwrap_or(Fit::Auto),
            trim: keyword(&chosen, "Trim").unwrap_or(Trim::Both),
            halftone: keyword(&chosen, "Halftone").unwrap_or(Halftone::Auto),
            brightness: number("Brightness").unwrap_or(100),
            contrast: number("Contrast").unwrap_or(100),
            quality,
            mode: match asked_mode {
                _ if quality != Quality::Full => GraphicsMode::Columns,
                Some(mode) => mode,
                None => Settings::automatic_mode(printer, connection),
            },
            line_command: match keyword(&chosen, "LineCommand") {
                _ if pack_bits => LineCommand::LineGraphics,
                command => command.unwrap_or(printer.line_commands[0]),
            },
            pack_bits,
            colour_byte: match chosen.get("ColourByte") {
                Some("7") => ColourByte::AllPlanes,
                Some("16") => ColourByte::BlackAndWhite,
                _ => ColourByte::Current,
            },
            // Tall glyphs rest on inference, so GraphicsMode=Auto leaves them alone.
            tall_glyphs: is("GlyphHeight", "Tall") || is("GlyphHeight", "Auto") && asked_mode.is_some(),
            insists_on_glyphs: false,
            white_rows: keyword(&chosen, "WhiteRows").unwrap_or(printer.white_rows),
            cut_media: keyword(&chosen, "CutMedia").unwrap_or(CutMedia::EndOfJob),
            cut_type: keyword(&chosen, "CutType"),
            feed: printer.dpi.rows(feed),
            feed_after_page: translated.get(aliases::FEED_AFTER_PAGE) == Some("True"),
            drawers: ["CashDrawer1", "CashDrawer2"].map(|name| keyword(&chosen, name).unwrap_or(When::None)),
            drawer_milliseconds: number("DrawerPulse").unwrap_or(100),
            beep: keyword(&chosen, "Beep").unwrap_or(When::None),
            darkness: keyword(&chosen, "Darkness").unwrap_or(Darkness::Default),
            speed: keyword(&chosen, "PrintSpeed").unwrap_or(Speed::Default),
            ask_status: is("AskStatus", "True"),
            always_resync: is("Resync", "Always"),
        }
    }
}

fn keyword<K: Keyword>(chosen: &Options, name: &str) -> Option<K> {
    K::from_keyword(chosen.get(name)?)
}

/// One accepted value for each offer, from the first source that has one.
fn choose(offers: &[Offer], sources: [&Options; 3]) -> Options {
    let [job, translated, _] = sources;
    for name in choices::NAMES.iter().filter(|name| offers.iter().all(|offer| offer.name != **name)) {
        let idle =
            |value: &str| ["None", "Default", "Full", "Auto"].iter().any(|word| word.eq_ignore_ascii_case(value));
        if job.get(name).or(translated.get(name)).is_some_and(|value| !idle(value)) {
            warn!("this printer has no {name} option, so it is ignored");
        }
    }
    let value = |offer: &Offer| {
        let accepted = sources.iter().filter_map(|source| source.get(offer.name)).find_map(|value| {
            let accepted = offer.accept(value);
            if accepted.is_none() {
                warn!("{}={value:?} is not a choice; the choices are {}", offer.name, offer.describe_choices());
            }
            accepted
        });
        accepted.or_else(|| offer.accept(&offer.default))
    };
    offers.iter().filter_map(|offer| Some((offer.name, value(offer)?))).collect()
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
