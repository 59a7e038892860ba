//! Describes what a printer can do and what a job asks of it, as plain typed values. A model's attributes give a
//! [`Printer`], which with the queue's and the job's [`Options`] gives [`Settings`]. The later stages read only these
//! values, and never a model's name or an option's text.

mod aliases;
mod attributes;
pub mod catalogue;
pub mod change;
pub mod choices;
pub mod connection;
mod declaration;
pub mod dialog;
mod logo;
pub mod media;
mod options;
pub mod ppd_text;
mod settings;
mod star_words;

pub use attributes::ATTRIBUTE_PREFIX;
pub use choices::*;
pub use logo::{Logo, LogoKind};
pub use options::Options;
pub use settings::*;

use crate::units::{Dots, Dpi, Rows};

/// Declares an enum whose variants are spelt the same in PPDs and job options. `= "text"` words a variant for dialogs.
macro_rules! keywords {
    ($($(#[$doc:meta])* $name:ident { $($variant:ident $(= $text:literal)?),+ $(,)? })+) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
        pub enum $name { $($variant),+ }

        impl $crate::printer::Keyword for $name {
            const ALL: &[Self] = &[$(Self::$variant),+];

            fn keyword(self) -> &'static str {
                match self { $(Self::$variant => stringify!($variant)),+ }
            }

            fn text(self) -> &'static str {
                match self { $(Self::$variant => [$($text,)? stringify!($variant)][0]),+ }
            }
        }
    )+};
}
use keywords;

/// An enum that `keywords!` declared.
pub trait Keyword: Copy + 'static {
    /// Every variant, in the order of declaration.
    const ALL: &[Self];

    /// The spelling in PPDs and job options.
    fn keyword(self) -> &'static str;

    /// The wording in a print dialog, which is the keyword unless one was given.
    fn text(self) -> &'static str;

    /// The variant with this keyword, in any case.
    fn from_keyword(word: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.keyword().eq_ignore_ascii_case(word))
    }
}

keywords! {
    /// A command language, which `docs/printers/` describes.
    Dialect { EscPos, Wincor, Pcos, StarRaster, StarPrnt }

    /// The kind of command that dots are sent in.
    GraphicsMode {
        Lines = "Row by row",
        Columns = "In bands",
        Raster = "In blocks",
        Graphics = "In buffered blocks",
        Glyphs = "Reusing letters, experimental",
    }

    /// A Wincor printer's command for one row of dots.
    LineCommand { RepeatRow = "Repeated rows", LineGraphics = "Line graphics, unconfirmed" }

    /// Whether white rows may be skipped with a feed command or must be sent as blank graphics.
    WhiteRows { Feed = "Feed, unconfirmed", Blank = "Send as blank rows" }

    /// What prints a band: LF at a set line pitch, or ESC J.
    BandEnd { LineFeed, Feed }

    /// Dots across by rows down that one bit covers.
    Quality {
        Full = "Full detail",
        Draft2x1 = "Draft, half the detail",
        Draft1x3 = "Draft, a third of the detail",
        Draft2x3 = "Draft, a sixth of the detail",
    }

    CutType { Partial = "Partial, left hanging", Full = "Full, right through" }

    /// The command that beeps: BEL, the TH230's stored melody, Epson's ESC ( A, or the clones' ESC B. For a buzzer
    /// on a Star's drawer port it is ESC GS EM DC2, or ESC * r V.
    Beeper { None, Bell, Melody, Buzzer, Pulses, Port, RasterPort }

    /// How the paper is fed to a black mark or a gap: by GS FF, by Epson's FS ( L, or by the cut.
    Sensor { None, FormFeed, Labels, Cut }

    /// Whether cells can be put at any dot, or only side by side from the left edge.
    Placement { Free, Grid }

    /// How far a glyph narrower than its cell moves the print position.
    NarrowAdvance { Cell, Unknown }

    /// How the printer is asked for its state: DLE EOT or GS EOT. PcOS has a command of its own.
    StatusRequest { Dle, Gs }
}

/// The height of an ESC * band and of an ordinary glyph.
pub const BAND: Rows = Rows(24);
/// The cell of a Wincor's second font.
pub const FONT_B_CELL: Dots = Dots(10);

/// What a model can do, with every default filled in.
#[derive(Clone, Debug)]
pub struct Printer {
    pub dialect: Dialect,
    pub dpi: Dpi,
    /// What the head prints on the full roll.
    pub width: Dots,
    /// What it prints on a narrow roll, if it takes one.
    pub narrow_width: Option<Dots>,
    /// What selects the full and the narrow print area, where a job has to.
    pub area_codes: [Option<u8>; 2],
    /// The first is the plainest.
    pub modes: Vec<GraphicsMode>,
    pub line_commands: Vec<LineCommand>,
    /// The qualities besides the full one.
    pub drafts: Vec<Quality>,
    pub white_rows: WhiteRows,
    pub band_end: BandEnd,
    /// ESC 3 units in a row.
    pub pitch_units: usize,
    /// Whether to set motion units and margins, whose defaults differ between Epson models.
    pub sets_units: bool,
    /// The most rows in a raster block.
    pub block_rows: Rows,
    /// NULs that open every job, where the manual asks for them.
    pub opening_padding: usize,
    /// `None` unless it has the glyph mode.
    pub glyphs: Option<GlyphStore>,
    /// Empty if it stores none.
    pub logos: Vec<LogoKind>,
    /// The first is the default. Empty without a cutter.
    pub cuts: Vec<CutType>,
    /// The feed that brings the last row past the knife or tear bar, where the cut command does not.
    pub cutter_distance: Rows,
    /// Whether a command feeds to the tear bar, which then stands in for the cut.
    pub has_tear_feed: bool,
    /// Whether it can feed backwards, to shorten the blank paper above a receipt.
    pub has_top_margin: bool,
    pub sensor: Sensor,
    pub drawers: usize,
    pub beeper: Beeper,
    pub has_darkness: bool,
    pub has_speed: bool,
    /// The choices, where it has those commands.
    pub darknesses: Vec<Darkness>,
    pub speeds: Vec<Speed>,
    pub status_request: StatusRequest,
    /// Whether it can send its status unasked when that changes.
    pub reports_changes: bool,
    /// Whether it keeps a macro, whose survival can show that it has not restarted.
    pub has_macro: bool,
    /// Bytes that may wait unprinted in the printer.
    pub buffer: usize,
    /// Rows a second that a job may be sent at over a network port without flow control.
    pub network_pace: Option<usize>,
}

/// The printer's user-defined characters, and the rules for placing them.
#[derive(Clone, Debug)]
pub struct GlyphStore {
    /// The width of the standard cell, and so of the widest glyph.
    pub cell: Dots,
    /// The codes that may be defined. The first is kept for the blank.
    pub codes: Vec<u8>,
    pub tallest: Rows,
    /// Dots at the right edge that no cell may cover.
    pub right_margin: Dots,
    pub placement: Placement,
    pub narrow_advance: NarrowAdvance,
    /// The most white that can be set to follow each cell.
    pub widest_spacing: Dots,
    /// Whether code 20 hex is a blank that cannot be defined.
    pub fixed_blank: bool,
    /// Whether `GraphicsMode=Auto` may choose glyphs.
    pub automatic: bool,
}

impl Quality {
    /// The dots across and the rows down that one bit of an image covers.
    pub fn bit_size(self) -> (Dots, Rows) {
        match self {
            Quality::Full => (Dots(1), Rows(1)),
            Quality::Draft2x1 => (Dots(2), Rows(1)),
            Quality::Draft1x3 => (Dots(1), Rows(3)),
            Quality::Draft2x3 => (Dots(2), Rows(3)),
        }
    }
}

impl Printer {
    /// Whether the PPD is an earlier one that has line graphics as its default, so that nobody chose them. A TH230 set
    /// for two-colour paper makes one row of every two line graphics (guide p.47).
    pub fn has_outdated_line_command(&self) -> bool {
        self.line_commands[0] == LineCommand::LineGraphics
    }

    /// The widths that a cell can be set to, besides the standard one.
    pub fn narrow_cells(&self) -> &'static [Dots] {
        let fills_cells = self.glyphs.as_ref().is_some_and(|store| store.narrow_advance == NarrowAdvance::Cell);
        match self.dialect {
            // These come out the same whether an inch has 208 dots, as in the guide's table, or 203.
            Dialect::Pcos => &[Dots(13), Dots(12)],
            // The TH230's second font. The TH250's may start eight dots right of its graphics.
            Dialect::Wincor if fills_cells && !self.has_tall_glyphs() => &[FONT_B_CELL],
            _ => &[],
        }
    }

    /// Whether it has no fonts, and so takes no ESC/POS under any setting. That is the TSP100 family, which PPDs of
    /// every release tell from the other Stars by its having no store for logos either.
    pub fn has_only_graphics(&self) -> bool {
        self.dialect == Dialect::StarRaster && self.logos.is_empty()
    }

    /// Whether the printer takes this graphics mode.
    pub fn has(&self, mode: GraphicsMode) -> bool {
        self.modes.contains(&mode)
    }

    /// Whether it has an option of this name that takes this value.
    pub fn takes(&self, name: &str, value: &str) -> bool {
        choices::read(self, name, value).is_some_and(|reading| reading != declaration::Reading::Refused)
    }

    /// Whether its narrow width is for the usual narrow roll. The iTherm's is for a wider one.
    pub fn takes_58_mm_roll(&self) -> bool {
        self.narrow_width.is_some_and(|dots| self.dpi.width(dots).millimetres() <= 58.0)
    }

    /// Whether its beep is a pulse in the drawer's socket, where it could damage a drawer.
    pub fn has_port_buzzer(&self) -> bool {
        matches!(self.beeper, Beeper::Port | Beeper::RasterPort)
    }

    fn has_automatic_glyphs(&self) -> bool {
        self.glyphs.as_ref().is_some_and(|store| store.automatic)
    }

    fn has_tall_glyphs(&self) -> bool {
        self.glyphs.as_ref().is_some_and(|store| store.tallest > BAND)
    }
}
