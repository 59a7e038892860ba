//! Reads a printer's abilities from the `*Tillroll...` attributes of its PPD.
//!
//! A queue keeps its copy of the PPD across upgrades, so every attribute but the dialect has a cautious default.

use std::ops::RangeInclusive;

use super::*;
use crate::error::{PrinterError, Result};

pub const ATTRIBUTE_PREFIX: &str = "Tillroll";
/// Rises only when an attribute changes its meaning. A new attribute takes a default instead.
pub const FORMAT_VERSION: usize = 1;

/// ESC * counts at most 1023 columns.
const WIDTHS: RangeInclusive<usize> = 96..=1016;
/// ESC . starts at most 72 bytes in.
const WINCOR_WIDTHS: RangeInclusive<usize> = 96..=576;

struct Attributes<'a>(&'a dyn Fn(&str) -> Option<String>);

impl Printer {
    /// `find` returns the value of an attribute named without its prefix.
    pub fn from_attributes(find: &dyn Fn(&str) -> Option<String>) -> Result<Printer> {
        let attributes = Attributes(find);
        let version = attributes.number("FormatVersion", 1..=usize::MAX)?.unwrap_or(FORMAT_VERSION);
        if version > FORMAT_VERSION {
            return Err(PrinterError::LaterPpd { found: version, known: FORMAT_VERSION }.into());
        }
        let dialect = attributes.keyword("Dialect")?.ok_or(PrinterError::ForeignPpd)?;
        let (wincor, pcos) = (dialect == Dialect::Wincor, dialect == Dialect::Pcos);
        let dpi = Dpi(attributes.number("Dpi", 100..=255)?.unwrap_or(203));
        let widths = if wincor { WINCOR_WIDTHS } else { WIDTHS };
        let width = Dots(attributes.number("Width", widths)?.unwrap_or(if dpi.0 == 180 { 512 } else { 576 }));
        let modes = attributes.modes(dialect)?;
        let glyphs = modes.contains(&GraphicsMode::Glyphs).then(|| attributes.glyph_store(dialect)).transpose()?;
        let cuts = attributes.keywords("Cuts")?.unwrap_or(vec![CutType::Partial]);
        let unfed_distance = if pcos || cuts.is_empty() { 200 } else { 0 };
        Ok(Printer {
            dialect,
            dpi,
            width,
            narrow_width: attributes.number("NarrowWidth", *WIDTHS.start()..=width.0)?.map(Dots),
            line_commands: attributes
                .keywords("LineCommands")?
                .filter(|commands| !commands.is_empty())
                .unwrap_or(vec![LineCommand::RepeatRow]),
            drafts: attributes
                .keywords("Drafts")?
                .filter(|_| modes.contains(&GraphicsMode::Columns))
                .unwrap_or_default(),
            modes,
            white_rows: attributes.keyword("WhiteRows")?.unwrap_or(WhiteRows::Feed),
            band_end: attributes.keyword("BandEnd")?.unwrap_or(BandEnd::LineFeed),
            pitch_units: attributes.number("PitchUnits", 1..=2)?.unwrap_or(if wincor { 2 } else { 1 }),
            sets_units: attributes.flag("SetsUnits")?.unwrap_or(dialect == Dialect::EscPos),
            block_rows: Rows(attributes.number("BlockRows", 1..=255)?.unwrap_or(24)),
            opening_padding: attributes.number("OpeningPadding", 0..=4096)?.unwrap_or(0),
            glyphs,
            cuts,
            cutter_distance: Rows(attributes.number("CutterDistance", 0..=1000)?.unwrap_or(unfed_distance)),
            drawers: attributes.number("Drawers", 0..=2)?.unwrap_or(2),
            beeper: attributes.keyword("Beeper")?.unwrap_or(Beeper::None),
            has_darkness: attributes.flag("Darkness")?.unwrap_or(false),
            has_speed: attributes.flag("Speed")?.unwrap_or(false),
            status_request: attributes.keyword("StatusRequest")?.unwrap_or(if wincor {
                StatusRequest::Gs
            } else {
                StatusRequest::Dle
            }),
            reports_changes: attributes.flag("ReportsChanges")?.unwrap_or(false),
            buffer: attributes.number("Buffer", 256..=1 << 20)?.unwrap_or(3072),
            network_pace: attributes.number("NetworkPace", 1..=10_000)?,
        })
    }
}

impl Attributes<'_> {
    fn parse<T>(&self, name: &str, expected: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let Some(value) = (self.0)(name) else { return Ok(None) };
        parse(value.trim()).map(Some).ok_or_else(|| {
            PrinterError::Attribute { name: format!("{ATTRIBUTE_PREFIX}{name}"), value, expected: expected.to_owned() }
                .into()
        })
    }

    fn number(&self, name: &str, range: RangeInclusive<usize>) -> Result<Option<usize>> {
        let expected = format!("a number from {} to {}", range.start(), range.end());
        self.parse(name, &expected, |text| text.parse().ok().filter(|number| range.contains(number)))
    }

    fn flag(&self, name: &str) -> Result<Option<bool>> {
        self.parse(name, "True or False", |text| text.to_ascii_lowercase().parse().ok())
    }

    fn keyword<K: Keyword>(&self, name: &str) -> Result<Option<K>> {
        self.parse(name, &format!("one of {}", listed(K::ALL)), K::from_keyword)
    }

    fn keywords<K: Keyword>(&self, name: &str) -> Result<Option<Vec<K>>> {
        let expected = format!("any of {}", listed(K::ALL));
        self.parse(name, &expected, |text| text.split_whitespace().map(K::from_keyword).collect())
    }

    fn modes(&self, dialect: Dialect) -> Result<Vec<GraphicsMode>> {
        use GraphicsMode::*;
        let possible: &[GraphicsMode] = match dialect {
            Dialect::EscPos => &[Columns, Raster, Graphics, Glyphs],
            Dialect::Wincor => &[Lines, Columns, Glyphs],
            Dialect::Pcos => &[Lines, Glyphs],
        };
        let expected = format!("any of {}, and not start with Glyphs", listed(possible));
        let modes = self.parse("Modes", &expected, |text| {
            let modes: Vec<_> = text.split_whitespace().map(GraphicsMode::from_keyword).collect::<Option<_>>()?;
            (*modes.first()? != Glyphs && modes.iter().all(|mode| possible.contains(mode))).then_some(modes)
        })?;
        Ok(modes.unwrap_or(vec![possible[0]]))
    }

    fn glyph_store(&self, dialect: Dialect) -> Result<GlyphStore> {
        let (cell, codes, tallest) = match dialect {
            Dialect::EscPos => (12, 0x20..=0x7E, 24),
            Dialect::Wincor => (13, 0x20..=0xFF, 64),
            Dialect::Pcos => (16, 0x27..=0x46, 24),
        };
        let code_range = |text: &str| {
            let (first, last) = text.split_once('-')?;
            let (first, last): (u8, u8) = (first.parse().ok()?, last.parse().ok()?);
            (first >= 0x20 && last > first).then_some(first..=last)
        };
        let placement = self.keyword("GlyphPlacement")?.filter(|_| dialect != Dialect::Pcos);
        Ok(GlyphStore {
            cell: Dots(self.number("GlyphCell", 8..=16)?.unwrap_or(cell)),
            codes: self.parse("GlyphCodes", "a range such as 32-126", code_range)?.unwrap_or(codes).collect(),
            tallest: Rows(self.number("GlyphHeight", 24..=tallest)?.unwrap_or(24) / 8 * 8),
            right_margin: Dots(self.number("GlyphMargin", 0..=32)?.unwrap_or(4)),
            placement: placement.unwrap_or(Placement::Grid),
            narrow_advance: self.keyword("GlyphNarrowAdvance")?.unwrap_or(NarrowAdvance::Unknown),
            widest_spacing: Dots(self.number("GlyphSpacing", 0..=255)?.unwrap_or(0)),
            fixed_blank: self.flag("GlyphFixedBlank")?.unwrap_or(dialect == Dialect::Wincor),
            automatic: self.flag("GlyphsAutomatic")?.unwrap_or(false),
        })
    }
}

fn listed<K: Keyword>(keywords: &[K]) -> String {
    keywords.iter().map(|keyword| keyword.keyword()).collect::<Vec<_>>().join(", ")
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
