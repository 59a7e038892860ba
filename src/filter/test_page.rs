//! The test page: a ruler, a grey ramp, and one strip sent in every way that the printer might take, safest first.
//!
//! Labels always go in the plainest mode, so a strip that fails still has its name above it.

use crate::{
    document::text::Typesetter,
    error::Result,
    job,
    link::Link,
    page::{Halftoning, WHITE},
    printer::{
        CutMedia, GraphicsMode, Keyword, Options, Printer, Quality, Settings, Trim, choices, connection::Connection,
    },
    units::Points,
};

const CELL: usize = 12;
const PITCH: usize = 27;
const SAMPLE: &str = "Tea 2.50 Tea 2.50 Jam 2.05";
const LARGE_SAMPLE: &str = "Tea 2 Tea 2 Tea";

/// Options that rest on an unconfirmed reading of a manual, each with the mode that shows it.
const VARIANTS: &[(&str, &str, GraphicsMode)] = &[
    ("WhiteRows", "Feed", GraphicsMode::Raster),
    ("LineCommand", "RepeatRow", GraphicsMode::Lines),
    ("LineCommand", "LineGraphics", GraphicsMode::Lines),
    ("ColourByte", "7", GraphicsMode::Lines),
    ("ColourByte", "16", GraphicsMode::Lines),
    ("GlyphHeight", "Tall", GraphicsMode::Glyphs),
    ("Compression", "PackBits", GraphicsMode::Lines),
];

struct Painter {
    width: usize,
    small: Typesetter,
    large: Typesetter,
}

pub fn print(printer: &Printer, queue: &Settings, link: &mut Link) -> Result<()> {
    let styled = |options: &[(&str, &str)]| {
        let settings =
            Settings::resolve(printer, &Options::default(), &options.iter().copied().collect(), Connection::Other);
        let Settings { width, darkness, speed, .. } = *queue;
        Settings { width, darkness, speed, trim: Trim::None, cut_media: CutMedia::None, ..settings }
    };
    // The queue's colour byte may be the only one that prints at all.
    let plain = Settings { colour_byte: queue.colour_byte, ..styled(&[]) };
    let columns = queue.width.0 / CELL;
    let typesetter =
        |scale: usize| Typesetter::new(queue.width, (CELL * scale / 2) as f64, (PITCH * scale / 2) as f64, columns);
    let mut painter = Painter { width: queue.width.0, small: typesetter(2)?, large: typesetter(4)? };
    let mut send = |settings: &Settings, rows: Vec<u8>| {
        job::run(printer, settings, link, |job| Halftoning::new(settings, job).push_page(&rows))
    };

    let size = format!("{} dots at {} dpi", queue.width.0, printer.dpi.0);
    let heading = painter.text(&[
        &format!("Tillroll {} test page", env!("CARGO_PKG_VERSION")),
        &size,
        "Both ends of the ruler show:",
    ]);
    let ramp = [
        painter.text(&["Black fades evenly to white:"]),
        painter.ramp(),
        painter.text(&["", "Each strip should match strip 1."]),
    ];
    send(&plain, [heading, painter.ruler(printer), ramp.concat()].concat())?;
    for (index, options) in trials(printer).iter().enumerate() {
        let mut label: Vec<String> = options.iter().map(|(name, value)| format!("   {name}={value}")).collect();
        label[0].replace_range(..2, &format!("{:<2}", index + 1));
        send(&plain, painter.text(&[""].into_iter().chain(label.iter().map(String::as_str)).collect::<Vec<_>>()))?;
        let mut settings = styled(options);
        settings.tall_glyphs = options.contains(&("GlyphHeight", "Tall"));
        settings.insists_on_glyphs = true;
        send(&settings, painter.strip())?;
    }
    let advice = [
        "",
        "To keep a strip's setting:",
        "lpadmin -p QUEUE -o NAME=VALUE",
        "To report: send a photo of",
        "this page with the model.",
    ];
    let last = Settings { cut_media: CutMedia::EndOfJob, cut_type: queue.cut_type, feed: queue.feed, ..plain };
    send(&last, painter.text(&advice))
}

/// The options of each strip. Glyphs come after the plain modes unless they are experimental, and then last.
fn trials(printer: &Printer) -> Vec<Vec<(&'static str, &'static str)>> {
    let listed = choices::listed(printer);
    let mode = |mode: GraphicsMode| ("GraphicsMode", mode.keyword());
    let mut trials: Vec<_> = printer.modes.iter().map(|&each| vec![mode(each)]).collect();
    let is_doubtful = printer.glyphs.as_ref().is_some_and(|store| !store.automatic);
    let experimental = trials.pop_if(|last| is_doubtful && last[0] == mode(GraphicsMode::Glyphs));
    trials.extend(printer.drafts.iter().map(|&quality: &Quality| vec![("Quality", quality.keyword())]));
    for &(name, value, shown_by) in VARIANTS {
        if listed.iter().any(|option| option.name == name && option.default != value) {
            trials.push(vec![mode(shown_by), (name, value)]);
        }
    }
    trials.extend(experimental);
    trials
}

impl Painter {
    fn text(&mut self, lines: &[&str]) -> Vec<u8> {
        let mut line = |text: &&str| {
            let mut rows = self.small.set(text);
            rows.resize(self.width * PITCH, WHITE);
            rows
        };
        lines.iter().flat_map(&mut line).collect()
    }

    fn drawing(&self, height: usize, grey: impl Fn(usize, usize) -> u8) -> Vec<u8> {
        (0..height).flat_map(|y| (0..self.width).map(move |x| (x, y))).map(|(x, y)| grey(x, y)).collect()
    }

    /// A tick each millimetre, a number each centimetre, and a bar on the first and last dots.
    fn ruler(&mut self, printer: &Printer) -> Vec<u8> {
        let mut tick_rows = vec![0; self.width];
        let mut numbers = String::new();
        for millimetres in 0.. {
            let x = printer.dpi.dots(Points::from_millimetres(millimetres as f64)).0;
            let Some(tick) = tick_rows.get_mut(x..x + 2) else { break };
            tick.fill([24, 16, 9][usize::from(millimetres % 10 != 0) + usize::from(millimetres % 5 != 0)]);
            if millimetres % 10 == 0 && x + 2 * CELL <= self.width {
                numbers = format!("{numbers:<0$}{millimetres}", ((x + CELL / 2) / CELL).saturating_sub(1));
            }
        }
        let is_end = |x: usize| x < 4 || x >= self.width - 4;
        let ticks = self.drawing(26, |x, y| if y < tick_rows[x].max(2) || is_end(x) { 0 } else { WHITE });
        [ticks, self.text(&[&numbers])].concat()
    }

    fn ramp(&self) -> Vec<u8> {
        self.drawing(48, |x, _| (x * 255 / (self.width - 1)) as u8)
    }

    /// Repeated letters for the cache, a gap that must be fed, and a slope that shows any step between bands.
    fn strip(&mut self) -> Vec<u8> {
        let large = self.large.set(LARGE_SAMPLE);
        let slope =
            self.drawing(
                50,
                |x, y| if (2..48).contains(&y) && (x + y) % (4 * CELL) < 4 && x < 30 * CELL { 0 } else { WHITE },
            );
        [self.text(&[SAMPLE, SAMPLE]), large, slope].concat()
    }
}
