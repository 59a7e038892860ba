//! Takes a model's attributes, from `models.toml` or from the `*Tillroll...` lines of a PPD, checks them, and gives a
//! [`Printer`]. A queue keeps its copy of the PPD across upgrades, so every attribute but the dialect has a cautious
//! default.

use std::ops::RangeInclusive;

use serde::Deserialize;

use super::*;
use crate::error::{Error, PrinterError, Result};

/// What each of our attributes starts with in a PPD, as in `*TillrollWidth`.
pub const ATTRIBUTE_PREFIX: &str = "Tillroll";
/// Rises only when an attribute changes its meaning. A new attribute takes a default instead.
pub const FORMAT_VERSION: usize = 1;

/// ESC * counts at most 1023 columns.
const WIDTHS: RangeInclusive<usize> = 96..=1016;
/// ESC . starts at most 72 bytes in.
const WINCOR_WIDTH: usize = 576;
const CODE_RANGE: &str = "a range such as 32-126";

/// Gives the text of a PPD's attribute, which is named without its prefix.
type Find<'a> = &'a dyn Fn(&str) -> Option<String>;

/// Declares each attribute's key, field and type, and a number's range.
macro_rules! attributes {
    ($($key:literal $field:ident: $value:ty $(= $range:expr)?,)+) => {
        /// The attributes that were given, with no defaults.
        #[derive(Debug, Default, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct Attributes { $(#[serde(rename = $key)] $field: Option<$value>),+ }

        impl Attributes {
            fn from_ppd(find: Find) -> Result<Attributes> {
                Ok(Attributes { $($field: read(find, $key)?),+ })
            }

            fn check_ranges(&self) -> Result<()> {
                $($(within($key, self.$field, $range)?;)?)+
                Ok(())
            }
        }
    };
}

// docs/adding-a-printer.md explains each. A number with no range here has one that depends on the printer.
attributes! {
    "Area" area: usize = 0..=6,
    "BandEnd" band_end: BandEnd,
    "Beeper" beeper: Beeper,
    "BlockRows" block_rows: usize = 1..=255,
    "Buffer" buffer: usize = 256..=1 << 20,
    "Cuts" cuts: Vec<CutType>,
    "CutterDistance" cutter_distance: usize = 0..=1000,
    "Darkness" darkness: bool,
    "Darknesses" darknesses: Vec<Darkness>,
    "Dialect" dialect: Dialect,
    "Dpi" dpi: usize = 100..=255,
    "Drafts" drafts: Vec<Quality>,
    "Drawers" drawers: usize = 0..=2,
    "GlyphCell" glyph_cell: usize = 8..=16,
    "GlyphCodes" glyph_codes: RangeInclusive<u8>,
    "GlyphFixedBlank" glyph_fixed_blank: bool,
    "GlyphHeight" glyph_height: usize,
    "GlyphMargin" glyph_margin: usize = 0..=32,
    "GlyphNarrowAdvance" glyph_narrow_advance: NarrowAdvance,
    "GlyphPlacement" glyph_placement: Placement,
    "GlyphSpacing" glyph_spacing: usize = 0..=255,
    "GlyphsAutomatic" glyphs_automatic: bool,
    "LineCommands" line_commands: Vec<LineCommand>,
    "Logos" logos: Vec<LogoKind>,
    "Macro" has_macro: bool,
    "Modes" modes: Vec<GraphicsMode>,
    "NarrowArea" narrow_area: usize = 0..=6,
    "NarrowWidth" narrow_width: usize,
    "NetworkPace" network_pace: usize = 1..=10_000,
    "OpeningPadding" opening_padding: usize = 0..=4096,
    "PitchUnits" pitch_units: usize = 1..=2,
    "ReportsChanges" reports_changes: bool,
    "Sensor" sensor: Sensor,
    "SetsUnits" sets_units: bool,
    "Speed" speed: bool,
    "Speeds" speeds: Vec<Speed>,
    "StatusRequest" status_request: StatusRequest,
    "TopMargin" top_margin: bool,
    "WhiteRows" white_rows: WhiteRows,
    "Width" width: usize,
}

impl Printer {
    /// The printer that a PPD describes. Fails if the PPD is not ours, is from a later version, or has a wrong value.
    pub fn from_attributes(find: Find) -> Result<Printer> {
        match within("FormatVersion", read(find, "FormatVersion")?, 1..=usize::MAX)? {
            Some(found) if found > FORMAT_VERSION => Err(PrinterError::LaterPpd { found, known: FORMAT_VERSION })?,
            _ => Attributes::from_ppd(find)?.printer(),
        }
    }
}

impl Attributes {
    /// Checks the attributes against each other, and fills in the defaults.
    pub fn printer(&self) -> Result<Printer> {
        let dialect = self.dialect.ok_or(PrinterError::ForeignPpd)?;
        self.check_ranges()?;
        let (wincor, pcos) = (dialect == Dialect::Wincor, dialect == Dialect::Pcos);
        let dpi = self.dpi.unwrap_or(203);
        let widths = if wincor { *WIDTHS.start()..=WINCOR_WIDTH } else { WIDTHS };
        let width = within("Width", self.width, widths)?.unwrap_or(if dpi == 180 { 512 } else { 576 });
        let modes = self.modes(dialect)?;
        let line_commands = self.line_commands.clone().filter(|commands| !commands.is_empty());
        let cuts = self.cuts.clone().unwrap_or(vec![CutType::Partial]);
        let has_tear_feed = dialect == Dialect::StarRaster && cuts.is_empty();
        let needs_feed = pcos || cuts.is_empty() && !has_tear_feed;
        Ok(Printer {
            dialect,
            dpi: Dpi(dpi),
            width: Dots(width),
            narrow_width: within("NarrowWidth", self.narrow_width, *WIDTHS.start()..=width)?.map(Dots),
            area_codes: [self.area, self.narrow_area].map(|code| code.map(|code| code as u8)),
            line_commands: line_commands.unwrap_or(vec![LineCommand::RepeatRow]),
            drafts: self.drafts.clone().filter(|_| modes.contains(&GraphicsMode::Columns)).unwrap_or_default(),
            glyphs: modes.contains(&GraphicsMode::Glyphs).then(|| self.glyph_store(dialect)).transpose()?,
            logos: self.logos(dialect, &modes)?,
            modes,
            white_rows: self.white_rows.unwrap_or(WhiteRows::Feed),
            band_end: self.band_end.unwrap_or(BandEnd::LineFeed),
            pitch_units: self.pitch_units.unwrap_or(if wincor { 2 } else { 1 }),
            sets_units: self.sets_units.unwrap_or(dialect == Dialect::EscPos),
            block_rows: Rows(self.block_rows.unwrap_or(24)),
            opening_padding: self.opening_padding.unwrap_or(0),
            cutter_distance: Rows(self.cutter_distance.unwrap_or(if needs_feed { 200 } else { 0 })),
            cuts,
            has_tear_feed,
            has_top_margin: self.top_margin.unwrap_or(false),
            sensor: self.sensor.unwrap_or_else(|| self.likely_sensor(dialect)),
            drawers: self.drawers.unwrap_or(2),
            beeper: self.beeper.unwrap_or(Beeper::None),
            has_darkness: self.darkness.unwrap_or(false),
            has_speed: self.speed.unwrap_or(false),
            darknesses: levels(Darkness::Default, &self.darknesses),
            speeds: levels(Speed::Default, &self.speeds),
            status_request: self.status_request.unwrap_or(if wincor { StatusRequest::Gs } else { StatusRequest::Dle }),
            reports_changes: self.reports_changes.unwrap_or(false),
            // Of the ESC/POS printers, Epson's own are those that are asked for reports.
            has_macro: self.has_macro.unwrap_or(wincor || self.reports_changes == Some(true)),
            buffer: self.buffer.unwrap_or(3072),
            network_pace: self.network_pace,
        })
    }

    /// For a PPD from before there were labels: what sets the clones, the TH250 and the TSP700II apart in theirs.
    fn likely_sensor(&self, dialect: Dialect) -> Sensor {
        match dialect {
            Dialect::EscPos if self.sets_units == Some(false) && self.has_macro.is_none() => Sensor::FormFeed,
            Dialect::Wincor if self.status_request == Some(StatusRequest::Gs) => Sensor::Cut,
            Dialect::StarRaster if self.narrow_area == Some(3) => Sensor::Cut,
            _ => Sensor::None,
        }
    }

    fn modes(&self, dialect: Dialect) -> Result<Vec<GraphicsMode>> {
        use GraphicsMode::*;
        let possible: &[GraphicsMode] = match dialect {
            Dialect::EscPos => &[Columns, Raster, Graphics, Glyphs],
            Dialect::Wincor => &[Lines, Columns, Glyphs],
            Dialect::Pcos => &[Lines, Glyphs],
            Dialect::StarRaster => &[Lines],
            Dialect::StarPrnt => &[Raster],
        };
        let modes = self.modes.clone().unwrap_or(vec![possible[0]]);
        if modes.first().is_none_or(|&first| first == Glyphs) || modes.iter().any(|mode| !possible.contains(mode)) {
            let expected = format!("any of {}, and not start with Glyphs", joined(possible, ", "));
            return Err(fault("Modes", joined(&modes, " "), expected));
        }
        Ok(modes)
    }

    /// In ESC/POS, FS p came with GS v 0 and keys with GS ( L, so the modes tell for a PPD that does not say.
    fn logos(&self, dialect: Dialect, modes: &[GraphicsMode]) -> Result<Vec<LogoKind>> {
        use LogoKind::*;
        let (possible, usual): (&[LogoKind], usize) = match dialect {
            Dialect::EscPos if modes.contains(&GraphicsMode::Graphics) => (&[Number, Key], 2),
            Dialect::EscPos => (&[Number, Key], modes.contains(&GraphicsMode::Raster).into()),
            Dialect::Wincor => (&[Number, Key], 1),
            Dialect::Pcos => (&[Name], 1),
            Dialect::StarRaster => (&[Number], 0),
            Dialect::StarPrnt => (&[Number], 1),
        };
        let logos = self.logos.clone().unwrap_or(possible[..usual].to_vec());
        if logos.iter().any(|kind| !possible.contains(kind)) {
            return Err(fault("Logos", joined(&logos, " "), format!("any of {}", joined(possible, ", "))));
        }
        Ok(logos)
    }

    fn glyph_store(&self, dialect: Dialect) -> Result<GlyphStore> {
        let (cell, codes, tallest) = match dialect {
            Dialect::EscPos => (12, 0x20..=0x7E, 24),
            Dialect::Wincor => (13, 0x20..=0xFF, 64),
            Dialect::Pcos => (16, 0x27..=0x46, 24),
            Dialect::StarRaster | Dialect::StarPrnt => return Err(fault("Modes", "Glyphs", "without Glyphs")),
        };
        let (first, last) = self.glyph_codes.clone().unwrap_or(codes).into_inner();
        if first < 0x20 || last <= first {
            return Err(fault("GlyphCodes", format!("{first}-{last}"), CODE_RANGE));
        }
        Ok(GlyphStore {
            cell: Dots(self.glyph_cell.unwrap_or(cell)),
            codes: (first..=last).collect(),
            tallest: Rows(within("GlyphHeight", self.glyph_height, 24..=tallest)?.unwrap_or(24) / 8 * 8),
            right_margin: Dots(self.glyph_margin.unwrap_or(4)),
            placement: self.glyph_placement.filter(|_| dialect != Dialect::Pcos).unwrap_or(Placement::Grid),
            narrow_advance: self.glyph_narrow_advance.unwrap_or(NarrowAdvance::Unknown),
            widest_spacing: Dots(self.glyph_spacing.unwrap_or(0)),
            fixed_blank: self.glyph_fixed_blank.unwrap_or(dialect == Dialect::Wincor),
            automatic: self.glyphs_automatic.unwrap_or(false),
        })
    }
}

/// `default`, and then the levels that are listed, or else all.
fn levels<K: Keyword + PartialEq>(default: K, listed: &Option<Vec<K>>) -> Vec<K> {
    let is_offered = |level: &K| *level == default || listed.as_ref().is_none_or(|listed| listed.contains(level));
    K::ALL.iter().copied().filter(is_offered).collect()
}

/// A type that a PPD's text can give. The error says what the text must be.
trait FromPpd: Sized {
    fn from_ppd(text: &str) -> std::result::Result<Self, String>;
}

impl FromPpd for usize {
    fn from_ppd(text: &str) -> std::result::Result<Self, String> {
        text.parse().map_err(|_| "a number".into())
    }
}

impl FromPpd for bool {
    fn from_ppd(text: &str) -> std::result::Result<Self, String> {
        text.to_ascii_lowercase().parse().map_err(|_| "True or False".into())
    }
}

impl FromPpd for RangeInclusive<u8> {
    fn from_ppd(text: &str) -> std::result::Result<Self, String> {
        let ends = text.split_once('-').and_then(|(first, last)| Some(first.parse().ok()?..=last.parse().ok()?));
        ends.ok_or_else(|| CODE_RANGE.into())
    }
}

impl<K: Keyword> FromPpd for K {
    fn from_ppd(text: &str) -> std::result::Result<Self, String> {
        K::from_keyword(text).ok_or_else(|| format!("one of {}", joined(K::ALL, ", ")))
    }
}

impl<K: Keyword> FromPpd for Vec<K> {
    fn from_ppd(text: &str) -> std::result::Result<Self, String> {
        let keywords: Option<_> = text.split_whitespace().map(K::from_keyword).collect();
        keywords.ok_or_else(|| format!("any of {}", joined(K::ALL, ", ")))
    }
}

fn read<T: FromPpd>(find: Find, key: &str) -> Result<Option<T>> {
    find(key).map(|text| T::from_ppd(text.trim()).map_err(|expected| fault(key, text, expected))).transpose()
}

fn within(key: &str, number: Option<usize>, range: RangeInclusive<usize>) -> Result<Option<usize>> {
    if let Some(number) = number.filter(|number| !range.contains(number)) {
        return Err(fault(key, number, format!("a number from {} to {}", range.start(), range.end())));
    }
    Ok(number)
}

fn fault(key: &str, value: impl ToString, expected: impl Into<String>) -> Error {
    let name = format!("{ATTRIBUTE_PREFIX}{key}");
    PrinterError::Attribute { name, value: value.to_string(), expected: expected.into() }.into()
}

fn joined<K: Keyword>(keywords: &[K], separator: &str) -> String {
    keywords.iter().map(|keyword| keyword.keyword()).collect::<Vec<_>>().join(separator)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(attributes: &[(&str, &str)]) -> Result<Printer> {
        Printer::from_attributes(&|name| {
            attributes.iter().find(|(key, _)| *key == name).map(|(_, value)| value.to_string())
        })
    }

    #[test]
    fn a_dialect_alone_gives_a_plain_printer() {
        let printer = read(&[("Dialect", "Wincor")]).unwrap();
        assert_eq!((printer.width, printer.modes), (Dots(576), vec![GraphicsMode::Lines]));
    }

    #[test]
    fn impossible_attributes_are_named() {
        for (name, value) in [("Width", "0"), ("Width", "9999999999999999999999"), ("Modes", "Raster"), ("Modes", "")] {
            let error = read(&[("Dialect", "Wincor"), (name, value)]).unwrap_err().to_string();
            assert!(error.contains(&format!("*Tillroll{name}")), "{error}");
        }
    }

    #[test]
    fn a_later_format_is_refused() {
        let error = read(&[("Dialect", "Wincor"), ("FormatVersion", "2")]).unwrap_err().to_string();
        assert!(error.contains("upgrade"), "{error}");
    }
}
