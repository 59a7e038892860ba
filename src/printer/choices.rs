//! Declares every option once. Each declaration takes a printer, and gives the option's choices, wording and default on
//! that printer. PPDs are written from this table and jobs' settings are read through it, so the two cannot disagree.

use super::{declaration::*, *};

keywords! {
    /// When the paper is cut.
    CutMedia { EndOfJob = "After each receipt", EndOfPage = "After each page", None = "Never" }
    /// Where blank paper is left out.
    Trim { Both = "Above and below", Top = "Above only", Bottom = "Below only", None = "Keep it all" }
    /// What is done to a page that is wider than the roll.
    Fit { Auto = "Automatically", Shrink = "Only shrink the page", None = "No, print as it is" }
    /// The kind of paper, which says where a page ends.
    MediaTracking {
        Continuous = "Plain roll",
        Fixed = "Tickets of the page's length",
        Mark = "Black marks, unconfirmed",
        Gap = "Labels with gaps, unconfirmed",
    }
    PaperWidth { Full, Narrow }
    /// When a drawer opens or a beep sounds.
    When { None = "Never", Before = "Before printing", After = "After printing" }
    Halftone { Auto = "Automatic", Threshold = "Black or white", Diffusion = "Scattered dots", Ordered = "Dot pattern" }
    Darkness { Default = "As set in the printer", Lightest, Light, Dark, Darkest }
    Speed { Default = "As set in the printer", Slow, Medium, Fast }
    Compression { None = "No", PackBits = "PackBits, unconfirmed" }
    GlyphHeight { Auto = "Automatic", Short = "24 rows only", Tall = "Up to 64 rows, unconfirmed" }
    GlyphWidth { Auto = "To suit the text, unconfirmed", Standard = "Standard only" }
    /// The mode that an iTherm is left in after a job.
    Emulation { Native = "Native mode", Epson = "Epson emulation" }
    /// Whether a till's own commands are passed to the printer or redrawn.
    TillCommands { Auto = "Automatic", Redraw = "Always draw them here", Untouched = "Send as they are, unconfirmed" }
    /// Whose numbers ESC t picks a code page by.
    TillCodePages {
        Epson,
        Star,
        Citizen,
        Pos5890 = "POS-5890 and Zjiang",
        Rongta,
        Wincor,
    }
    /// The encoding of two-byte letters.
    TillTwoByte {
        Auto = "Automatic",
        GB18030 = "Simplified Chinese",
        Big5 = "Traditional Chinese",
        ShiftJIS = "Japanese",
        Korean,
    }
    /// When a job first clears any command that an earlier one left half sent.
    Resync { Auto = "When needed", Always = "Before every job" }
}

impl MediaTracking {
    /// Whether the printer's sensor finds where a page ends.
    pub fn is_sensed(self) -> bool {
        matches!(self, MediaTracking::Mark | MediaTracking::Gap)
    }
}

/// Millimetres of blank paper between a Star's knife and its head, which take no reverse feed.
pub const PLAIN_TOP_MARGIN: usize = 11;

/// The head of an 80 mm printer, which most tills are written for.
pub const USUAL_WIDEST: Dots = Dots(576);
/// The widest head that any till is believed to write for.
pub const WIDEST_TILL: Dots = Dots(832);

/// The three readings of the iTherm manual on how to say black.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourByte {
    Current,
    AllPlanes,
    BlackAndWhite,
}

/// Makes a constant of each option, which declares it for a given printer, and lists them in the PPD's order.
macro_rules! options {
    ($($group:literal { $($name:ident: $value:ty = $declare:expr;)+ })+) => {
        $($(pub(super) const $name: fn(&Printer) -> Declaration<$value> = $declare;)+)+

        /// Each group's PPD keyword and wording, with the options that this printer's PPD lists in it.
        pub fn groups(printer: &Printer) -> Vec<(&'static str, Vec<PpdOption>)> {
            vec![$(($group, [$($name(printer).listed()),+].into_iter().flatten().collect())),+]
        }

        /// What a printer makes of an option's value. `None` if no printer has an option of that name.
        pub(super) fn read(printer: &Printer, name: &str, value: &str) -> Option<Reading> {
            None$($(.or_else(|| $name(printer).read(name, value)))+)+
        }
    };
}

options! {
    // What a shop's owner decides, in a shop's words. A dialog shows these first, so they are kept few.
    "Receipt/Receipt" {
        PAPER_WIDTH: PaperWidth = paper_width;
        // Without a cutter the option still says when to feed to the tear bar.
        CUT_MEDIA: CutMedia = |printer| pick_one("CutMedia", "Cut the paper").listed_if(!printer.cuts.is_empty());
        FEED_BEFORE_CUT: usize = |printer| {
            let text =
                if printer.cuts.is_empty() { "Extra paper before tearing off" } else { "Extra paper before the cut" };
            number("FeedBeforeCut", text, 0, (0..=100, "mm"), &[0, 3, 6, 10, 15, 20, 30, 40, 50, 75, 100])
        };
        CASH_DRAWER_1: When = |printer| pick_one("CashDrawer1", "Open the cash drawer").only_if(printer.drawers >= 1);
        BEEP: When = |printer| {
            // A beep there can damage a drawer.
            let text =
                if printer.has_port_buzzer() { "Beep (only with a buzzer in the drawer's socket)" } else { "Beep" };
            pick_one("Beep", text).only_if(printer.beeper != Beeper::None)
        };
        DARKNESS: Darkness = |printer| {
            pick_from("Darkness", "Print darkness", &printer.darknesses).only_if(printer.has_darkness)
        };
        QUEUE_LOGO: bool = |_| boolean("QueueLogo", "Print the shop's logo");
    }
    "Advanced/Advanced" {
        // Paper and cutting.
        CUT_TYPE: CutType = |printer| {
            pick_from("CutType", "Kind of cut", &printer.cuts).listed_if(printer.cuts.len() > 1)
        };
        TOP_MARGIN: usize = |printer| {
            let steps = [2, 3, 4, 5, 6, 7, 8, 9, 10, PLAIN_TOP_MARGIN];
            number("TopMargin", "Paper above the print", PLAIN_TOP_MARGIN, (2..=PLAIN_TOP_MARGIN, "mm"), &steps)
                .only_if(printer.has_top_margin)
        };
        TRIM: Trim = |_| pick_one("Trim", "Leave out blank paper");
        FIT: Fit = |_| pick_one("Fit", "Fit to the roll");
        BROWSER_HEADERS: bool = |_| boolean("BrowserHeaders", "Print a browser's date and address").off_at_first();
        UPSIDE_DOWN: bool = |_| boolean("UpsideDown", "Upside down, for a wall mount").off_at_first();
        MINIMUM_LENGTH: usize = |_| {
            number("MinimumLength", "Shortest receipt", 0, (0..=500, "mm"), &[0, 40, 60, 80, 100, 125, 150, 200])
        };
        MEDIA_TRACKING: MediaTracking = |printer| {
            let offered = match printer.sensor {
                Sensor::None => 2,
                Sensor::Cut => 3,
                Sensor::FormFeed | Sensor::Labels => 4,
            };
            pick_from("MediaTracking", "Kind of paper", &MediaTracking::ALL[..offered])
        };

        // The drawer and the beeper.
        CASH_DRAWER_2: When = |printer| {
            pick_one("CashDrawer2", "Open a second cash drawer").only_if(printer.drawers >= 2)
        };
        // PcOS takes the pulse time from the printer's menu.
        DRAWER_PULSE: usize = |printer| {
            let longest = if matches!(printer.dialect, Dialect::StarRaster | Dialect::StarPrnt) { 1270 } else { 510 };
            let steps = [50, 100, 150, 200, 250, 500];
            number("DrawerPulse", "Length of the drawer's pulse", 100, (10..=longest, "ms"), &steps)
                .only_if(printer.drawers > 0 && printer.dialect != Dialect::Pcos)
        };
        BEEP_PORT: u8 = |printer| {
            let ports = [(1, "1", "In place of drawer 1"), (2, "2", "In place of drawer 2")];
            pick_spelt("BeepPort", "Buzzer's socket", &ports).only_if(printer.has_port_buzzer())
        };
        BEEP_LENGTH: usize = |printer| beep_time("BeepLength", "Length of a beep").only_if(printer.has_port_buzzer());
        BEEP_PAUSE: usize = |printer| beep_time("BeepPause", "Pause after a beep").only_if(printer.has_port_buzzer());
        BEEP_COUNT: usize = |printer| {
            number("BeepCount", "Number of beeps", 1, (1..=20, "x"), &[1, 2, 3, 5, 10, 15, 20])
                .only_if(printer.has_port_buzzer())
        };

        // A till's own commands.
        TILL_COMMANDS: TillCommands = |_| pick_one("TillCommands", "A till program's own commands");
        TILL_WIDTH: Option<Dots> = |_| till_width();
        TILL_CODE_PAGES: TillCodePages = |_| pick_one("TillCodePages", "Maker of the till's code pages");
        TILL_TWO_BYTE: TillTwoByte = |_| pick_one("TillTwoByte", "The till's Asian letters");
        TILL_BEEP: bool = |printer| {
            boolean("TillBeep", "Send the till's beeps to the drawer's socket")
                .off_at_first()
                .only_if(printer.has_port_buzzer())
        };

        // The picture.
        LOGO: Option<Logo> = logo::declare;
        HALFTONE: Halftone = |_| pick_one("Halftone", "Greys and colours");
        BRIGHTNESS: usize = |_| percentage("Brightness");
        CONTRAST: usize = |_| percentage("Contrast");
        PRINT_SPEED: Speed = |printer| {
            pick_from("PrintSpeed", "Print speed", &printer.speeds).only_if(printer.has_speed)
        };
        QUALITY: Quality = |printer| {
            let qualities = [&[Quality::Full], &printer.drafts[..]].concat();
            pick_from("Quality", "Quality", &qualities).only_if(qualities.len() > 1)
        };

        // The connection.
        GRAPHICS_MODE: Option<GraphicsMode> = |printer| {
            let mut modes = vec![(None, "Auto", "Automatic")];
            for &mode in &printer.modes {
                let is_proven = mode == GraphicsMode::Glyphs && printer.has_automatic_glyphs();
                let text = if is_proven { "Reusing letters, fastest" } else { mode.text() };
                modes.push((Some(mode), mode.keyword(), text));
            }
            pick_spelt("GraphicsMode", "Send pictures", &modes)
        };
        LINE_COMMAND: LineCommand = |printer| {
            pick_one("LineCommand", "Row command")
                .only_if(printer.dialect == Dialect::Wincor && printer.line_commands.len() > 1)
        };
        COMPRESSION: Compression = |printer| {
            let has_line_graphics = printer.line_commands.contains(&LineCommand::LineGraphics);
            pick_one("Compression", "Compress rows").only_if(printer.dialect == Dialect::Wincor && has_line_graphics)
        };
        COLOUR_BYTE: ColourByte = |printer| {
            let colours = [
                (ColourByte::Current, "0", "0, current colour"),
                (ColourByte::AllPlanes, "7", "7, inverted, unconfirmed"),
                (ColourByte::BlackAndWhite, "16", "16, unconfirmed"),
            ];
            pick_spelt("ColourByte", "Code for black", &colours).only_if(printer.dialect == Dialect::Pcos)
        };
        GLYPH_HEIGHT: GlyphHeight = |printer| {
            pick_one("GlyphHeight", "Height of reused letters").only_if(printer.has_tall_glyphs())
        };
        GLYPH_WIDTH: GlyphWidth = |printer| {
            pick_one("GlyphWidth", "Width of reused letters").only_if(!printer.narrow_cells().is_empty())
        };
        SPREAD_LINES: bool = |printer| {
            boolean("SpreadLines", "Spread close lines on a slow link").only_if(printer.has_automatic_glyphs())
        };
        GLYPH_OVERLAP: bool = |printer| {
            let is_free = printer.glyphs.as_ref().is_some_and(|store| store.placement == Placement::Free);
            boolean("GlyphOverlap", "Overlap reused letters, unconfirmed").only_if(is_free)
        };
        // A feed can stand in for white rows only where its unit is a row.
        WHITE_ROWS: WhiteRows = |printer| {
            let may_feed = printer.dialect == Dialect::EscPos && printer.pitch_units == 1;
            pick_from("WhiteRows", "Gaps between lines", &[printer.white_rows, WhiteRows::Feed])
                .only_if(may_feed && printer.white_rows == WhiteRows::Blank)
        };
        // No inquiry tells which one the printer was in.
        EMULATION_AFTER_JOB: Emulation = |printer| {
            pick_one("EmulationAfterJob", "Leave the printer in").only_if(printer.dialect == Dialect::Pcos)
        };
        ASK_STATUS: bool = |_| boolean("AskStatus", "Watch paper and cover");
        RESYNC: Resync = |_| pick_one("Resync", "Clear half-sent commands");
    }
}

/// Owners know a roll by its paper, not by what the head prints of it.
fn paper_width(printer: &Printer) -> Declaration<PaperWidth> {
    let narrow = if printer.takes_58_mm_roll() { "Narrow (58 mm)" } else { "Narrow" };
    let rolls = [(PaperWidth::Full, "Full", "Full width (80 mm)"), (PaperWidth::Narrow, "Narrow", narrow)];
    pick_spelt("PaperWidth", "Paper roll", &rolls).only_if(printer.narrow_width.is_some())
}

fn beep_time(name: &'static str, text: &'static str) -> Declaration<usize> {
    number(name, text, 200, (20..=5000, "ms"), &[20, 40, 100, 200, 500, 1000, 2000, 5000])
}

/// A roll's width, or any number of dots.
fn till_width() -> Declaration<Option<Dots>> {
    const ROLLS: [(&str, usize); 3] = [("58mm", 384), ("80mm", USUAL_WIDEST.0), ("112mm", WIDEST_TILL.0)];
    const NARROWEST: usize = 96;
    let choices = [
        ("Auto", "As the job shows"),
        ("384", "58 mm, 32 columns"),
        ("420", "58 mm, 35 columns"),
        ("512", "80 mm, 42 columns"),
        ("576", "80 mm, 48 columns"),
        ("832", "112 mm, 69 columns"),
    ];
    let expected = format!("Auto, 58mm, 80mm, 112mm, or {NARROWEST} to {} dots", WIDEST_TILL.0);
    open_ended("TillWidth", "Printer that the till expects", &choices, expected, |word| {
        let word = word.to_ascii_lowercase();
        if word == "auto" {
            return Some(None);
        }
        let roll =
            ROLLS.iter().find(|(name, _)| *name == word || name.strip_suffix("mm") == Some(&word) && word.len() == 2);
        let dots = roll.map(|&(_, dots)| dots).or(word.strip_suffix("dots").unwrap_or(&word).parse().ok())?;
        (NARROWEST..=WIDEST_TILL.0).contains(&dots).then_some(Some(Dots(dots)))
    })
}

fn percentage(name: &'static str) -> Declaration<usize> {
    number(name, name, 100, (0..=200, ""), &[50, 70, 85, 100, 115, 130, 150])
}

/// The options that this printer's PPD lists.
pub fn listed(printer: &Printer) -> Vec<PpdOption> {
    groups(printer).into_iter().flat_map(|(_, options)| options).collect()
}
