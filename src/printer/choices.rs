//! The options that a printer offers. PPDs are written from this table and jobs are checked against it.

use std::ops::RangeInclusive;

use super::*;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Paper,
    Till,
    Picture,
    Connection,
    /// Accepted in a job but left out of the PPD.
    Hidden,
}

pub struct Offer {
    pub name: &'static str,
    pub text: &'static str,
    pub group: Group,
    /// Keywords and their wording.
    pub choices: Vec<(String, String)>,
    pub default: String,
    /// Any number in the range is accepted as well, with or without the unit.
    pub numbers: Option<(RangeInclusive<usize>, &'static str)>,
}

/// Every option that some printer offers.
pub const NAMES: &[&str] = &[
    "CutMedia",
    "CutType",
    "FeedBeforeCut",
    "Trim",
    "Fit",
    "PaperWidth",
    "CashDrawer1",
    "CashDrawer2",
    "DrawerPulse",
    "Beep",
    "Halftone",
    "Brightness",
    "Contrast",
    "Darkness",
    "PrintSpeed",
    "Quality",
    "GraphicsMode",
    "LineCommand",
    "Compression",
    "ColourByte",
    "GlyphHeight",
    "WhiteRows",
    "AskStatus",
    "Resync",
];

impl Offer {
    /// The first choice is the default.
    fn of(group: Group, name: &'static str, text: &'static str, choices: &[(&str, &str)]) -> Offer {
        let choices: Vec<_> = choices.iter().map(|&(keyword, text)| (keyword.to_owned(), text.to_owned())).collect();
        let default = choices.first().map(|(keyword, _)| keyword.clone()).unwrap_or_default();
        Offer { name, text, group, choices, default, numbers: None }
    }

    fn numbers(mut self, steps: &[usize], default: usize, range: RangeInclusive<usize>, unit: &'static str) -> Offer {
        let shown = if unit.is_empty() { "percent" } else { unit };
        self.choices = steps.iter().map(|step| (format!("{step}{unit}"), format!("{step} {shown}"))).collect();
        self.default = format!("{default}{unit}");
        self.numbers = Some((range, unit));
        self
    }

    /// The keyword, or the bare number, that `value` stands for.
    pub fn accept(&self, value: &str) -> Option<String> {
        if let Some((range, unit)) = &self.numbers {
            let value = value.to_ascii_lowercase();
            let number: usize = value.strip_suffix(unit).unwrap_or(&value).parse().ok()?;
            return range.contains(&number).then(|| number.to_string());
        }
        let value = match value.to_ascii_lowercase().as_str() {
            "yes" | "on" if self.is_switch() => "True",
            "no" | "off" if self.is_switch() => "False",
            _ => value,
        };
        self.choices.iter().map(|(keyword, _)| keyword).find(|keyword| keyword.eq_ignore_ascii_case(value)).cloned()
    }

    pub fn is_switch(&self) -> bool {
        self.choices.iter().any(|(keyword, _)| keyword == "True")
    }

    pub fn describe_choices(&self) -> String {
        match &self.numbers {
            Some((range, unit)) => format!("{}{unit} to {}{unit}", range.start(), range.end()),
            None => self.choices.iter().map(|(keyword, _)| keyword.as_str()).collect::<Vec<_>>().join(", "),
        }
    }
}

pub fn offers(printer: &Printer) -> Vec<Offer> {
    [paper(printer), till(printer), picture(printer), connection(printer)].into_iter().flatten().collect()
}

fn paper(printer: &Printer) -> Vec<Offer> {
    let offer = |name, text, choices: &[_]| Offer::of(Group::Paper, name, text, choices);
    let has_cutter = !printer.cuts.is_empty();
    let when = [("EndOfJob", "After each receipt"), ("EndOfPage", "After each page"), ("None", "Never")];
    // Without a cutter the option still says when to feed to the tear bar.
    let mut offers =
        vec![Offer::of(if has_cutter { Group::Paper } else { Group::Hidden }, "CutMedia", "Cut the paper", &when)];
    if has_cutter {
        let cuts = worded(&printer.cuts, |cut| match cut {
            CutType::Partial => "Partial, left hanging",
            CutType::Full => "Full, right through",
        });
        offers.push(Offer::of(
            if cuts.len() > 1 { Group::Paper } else { Group::Hidden },
            "CutType",
            "Kind of cut",
            &cuts,
        ));
    }
    let feed_text = if has_cutter { "Extra paper before the cut" } else { "Extra paper before tearing off" };
    let feeds = [0, 3, 6, 10, 15, 20, 30, 40, 50, 75, 100];
    offers.push(offer("FeedBeforeCut", feed_text, &[]).numbers(&feeds, 0, 0..=100, "mm"));
    let sides = [("Both", "Above and below"), ("Top", "Above only"), ("Bottom", "Below only"), ("None", "Keep it all")];
    offers.push(offer("Trim", "Leave out blank paper", &sides));
    offers.push(offer("Fit", "Fit to the roll", &[("Auto", "Automatically"), ("None", "No, print as it is")]));
    if printer.narrow_width.is_some() {
        offers.push(offer("PaperWidth", "Roll in the printer", &[("Full", "Full width"), ("Narrow", "Narrow")]));
    }
    offers
}

fn till(printer: &Printer) -> Vec<Offer> {
    let offer = |name, text, choices: &[_]| Offer::of(Group::Till, name, text, choices);
    let when = [("None", "Never"), ("Before", "Before printing"), ("After", "After printing")];
    let drawers = [("CashDrawer1", "Open cash drawer 1"), ("CashDrawer2", "Open cash drawer 2")];
    let mut offers: Vec<_> = drawers[..printer.drawers].iter().map(|&(name, text)| offer(name, text, &when)).collect();
    // PcOS takes the pulse time from the printer's menu.
    if printer.drawers > 0 && printer.dialect != Dialect::Pcos {
        let pulses = [50, 100, 150, 200, 250, 500];
        offers.push(offer("DrawerPulse", "Drawer pulse", &[]).numbers(&pulses, 100, 10..=510, "ms"));
    }
    if printer.beeper != Beeper::None {
        offers.push(offer("Beep", "Beep", &when));
    }
    offers
}

fn picture(printer: &Printer) -> Vec<Offer> {
    let offer = |name, text, choices: &[_]| Offer::of(Group::Picture, name, text, choices);
    let halftones = [
        ("Auto", "Automatic"),
        ("Threshold", "Black or white"),
        ("Diffusion", "Scattered dots"),
        ("Ordered", "Dot pattern"),
    ];
    let percents = [50, 70, 85, 100, 115, 130, 150];
    let mut offers = vec![
        offer("Halftone", "Greys and colours", &halftones),
        offer("Brightness", "Brightness", &[]).numbers(&percents, 100, 0..=200, ""),
        offer("Contrast", "Contrast", &[]).numbers(&percents, 100, 0..=200, ""),
    ];
    let as_set = ("Default", "As set in the printer");
    if printer.has_darkness {
        let steps = [as_set, ("Lightest", "Lightest"), ("Light", "Light"), ("Dark", "Dark"), ("Darkest", "Darkest")];
        offers.push(offer("Darkness", "Darkness", &steps));
    }
    if printer.has_speed {
        offers.push(offer("PrintSpeed", "Speed", &[as_set, ("Slow", "Slow"), ("Medium", "Medium"), ("Fast", "Fast")]));
    }
    if !printer.drafts.is_empty() {
        let qualities = worded(&[&[Quality::Full], &printer.drafts[..]].concat(), |quality| match quality {
            Quality::Full => "Full detail",
            Quality::Draft2x1 => "Draft, half the detail",
            Quality::Draft1x3 => "Draft, a third of the detail",
            Quality::Draft2x3 => "Draft, a sixth of the detail",
        });
        offers.push(offer("Quality", "Quality", &qualities));
    }
    offers
}

fn connection(printer: &Printer) -> Vec<Offer> {
    let offer = |name, text, choices: &[_]| Offer::of(Group::Connection, name, text, choices);
    let proven_glyphs = printer.glyphs.as_ref().is_some_and(|store| store.automatic);
    let mut modes = vec![("Auto", "Automatic")];
    modes.extend(worded(&printer.modes, |mode| match mode {
        GraphicsMode::Lines => "Row by row",
        GraphicsMode::Columns => "In bands",
        GraphicsMode::Raster => "In blocks",
        GraphicsMode::Graphics => "In buffered blocks",
        GraphicsMode::Glyphs if proven_glyphs => "Reusing letters, fastest",
        GraphicsMode::Glyphs => "Reusing letters, experimental",
    }));
    let mut offers = vec![offer("GraphicsMode", "Send pictures", &modes)];
    if printer.dialect == Dialect::Wincor && printer.line_commands.len() > 1 {
        let commands = worded(&printer.line_commands, |command| match command {
            LineCommand::LineGraphics => "Line graphics",
            LineCommand::RepeatRow => "Repeated rows",
        });
        offers.push(offer("LineCommand", "Row command", &commands));
    }
    if printer.dialect == Dialect::Wincor && printer.line_commands.contains(&LineCommand::LineGraphics) {
        offers.push(offer("Compression", "Compress rows", &[("None", "No"), ("PackBits", "PackBits, unconfirmed")]));
    }
    if printer.dialect == Dialect::Pcos {
        let colours = [("0", "0, current colour"), ("7", "7, inverted, unconfirmed"), ("16", "16, unconfirmed")];
        offers.push(offer("ColourByte", "Code for black", &colours));
    }
    if printer.glyphs.as_ref().is_some_and(|store| store.tallest > BAND) {
        let heights = [("Auto", "Automatic"), ("Short", "24 rows only"), ("Tall", "Up to 64 rows, unconfirmed")];
        offers.push(offer("GlyphHeight", "Height of reused letters", &heights));
    }
    // A feed can stand in for white rows only where its unit is a row.
    if printer.dialect == Dialect::EscPos && printer.white_rows == WhiteRows::Blank && printer.pitch_units == 1 {
        offers.push(offer(
            "WhiteRows",
            "Gaps between lines",
            &[("Blank", "Send as blank rows"), ("Feed", "Feed, unconfirmed")],
        ));
    }
    offers.push(offer("AskStatus", "Watch paper and cover", &[("True", "Yes"), ("False", "No")]));
    offers.push(offer(
        "Resync",
        "Clear half-sent commands",
        &[("Auto", "When needed"), ("Always", "Before every job")],
    ));
    offers
}

fn worded<K: Keyword>(keywords: &[K], text: impl Fn(K) -> &'static str) -> Vec<(&'static str, &'static str)> {
    keywords.iter().map(|&keyword| (keyword.keyword(), text(keyword))).collect()
}
