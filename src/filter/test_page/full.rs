//! The full test page: a ruler, a grey ramp, and one strip sent in every way that the printer might take, safest first.
//!
//! Labels always go in the plainest mode, so a strip that fails still has its name above it.

use super::{CELL, PITCH, send};
use crate::{
    document::text::Typesetter,
    error::Result,
    link::Link,
    page::WHITE,
    printer::{
        BAND, CutMedia, GraphicsMode, Keyword, Options, Printer, Settings, Trim, choices, connection::Connection,
    },
    units::{Dots, Points},
};

/// Letters this close share cells' white, so that a line moves left and holds more cells than it has columns.
const NARROW_CELL: usize = 8;
/// A strip has so few codes that it must redefine some, as a long receipt does.
const STRIP_CODES: usize = 14;
const SAMPLES: [&str; 2] = ["Tea 2.50 Tea 2.50 Jam 2.05", "Fig 7.98 Fig 7.98 Fig 4.36"];
const NARROW_SAMPLES: [&str; 2] = ["bdhknq", "BDHKNR"];
const LARGE_SAMPLE: &str = "Tea 2 Tea 2 Tea";

/// Options that rest on an unconfirmed reading of a manual, each with the mode that shows it.
const VARIANTS: &[(&str, &str, GraphicsMode)] = &[
    ("WhiteRows", "Feed", GraphicsMode::Raster),
    ("GlyphOverlap", "False", GraphicsMode::Glyphs),
    ("LineCommand", "LineGraphics", GraphicsMode::Lines),
    ("ColourByte", "7", GraphicsMode::Lines),
    ("ColourByte", "16", GraphicsMode::Lines),
    ("GlyphHeight", "Tall", GraphicsMode::Glyphs),
    ("Compression", "PackBits", GraphicsMode::Lines),
    ("GlyphWidth", "Standard", GraphicsMode::Glyphs),
];

struct Painter {
    width: usize,
    small: Typesetter,
    narrow: Typesetter,
    large: Typesetter,
}

/// Prints the page on the queue's width, and cuts it.
pub fn print(printer: &Printer, queue: &Settings, link: &mut Link) -> Result<()> {
    // The queue's colour byte may be the only one that prints at all.
    let plain = Settings { colour_byte: queue.colour_byte, ..styled(printer, queue, &[]) };
    let mut painter = Painter::new(queue.width)?;

    let size = format!("{} dots at {} dpi", queue.width.0, printer.dpi.0);
    let heading = painter.text(&[
        &format!("Tillroll {} test page", env!("CARGO_PKG_VERSION")),
        &size,
        "Both ends of the ruler show:",
    ]);
    let ramp = [
        painter.text(&["Black fades evenly to white:"]),
        painter.ramp(),
        painter.text(&["Each strip should match strip 1."]),
    ];
    send(printer, &plain, link, &[heading, painter.ruler(printer), ramp.concat()].concat())?;
    let strip = painter.strip(printer);
    for (number, options) in (1..).zip(trials(printer)) {
        send(printer, &plain, link, &painter.label(number, &options))?;
        send_strip(printer, queue, &options, link, &strip)?;
    }
    let advice = [
        "",
        "To keep a strip's setting:",
        "lpadmin -p QUEUE -o NAME=VALUE",
        "To report: send a photo of",
        "this page with the model.",
    ];
    let last = Settings { cut_media: CutMedia::EndOfJob, cut_type: queue.cut_type, feed: queue.feed, ..plain };
    send(printer, &last, link, &painter.text(&advice))
}

fn styled(printer: &Printer, queue: &Settings, options: &[(&str, &str)]) -> Settings {
    let settings =
        Settings::resolve(printer, &Options::default(), &options.iter().copied().collect(), Connection::Other);
    let Settings { connection, width, darkness, speed, .. } = *queue;
    Settings { connection, width, darkness, speed, trim: Trim::None, cut_media: CutMedia::None, ..settings }
}

fn send_strip(
    printer: &Printer,
    queue: &Settings,
    options: &[(&str, &str)],
    link: &mut Link,
    rows: &[u8],
) -> Result<()> {
    let tall_glyphs = options.contains(&("GlyphHeight", "Tall"));
    let settings = Settings { tall_glyphs, insists_on_glyphs: true, ..styled(printer, queue, options) };
    let mut printer = printer.clone();
    if let Some(store) = printer.glyphs.as_mut().filter(|_| !tall_glyphs) {
        store.codes.truncate(STRIP_CODES);
    }
    send(&printer, &settings, link, rows)
}

/// The options of each strip. Glyphs come after the plain modes unless they are experimental, and then last.
fn trials(printer: &Printer) -> Vec<Vec<(&'static str, &'static str)>> {
    let listed = choices::listed(printer);
    let mode = |mode: GraphicsMode| ("GraphicsMode", mode.keyword());
    let mut trials: Vec<_> = printer.modes.iter().map(|&each| vec![mode(each)]).collect();
    let is_doubtful = printer.glyphs.as_ref().is_some_and(|store| !store.automatic);
    let experimental = trials.pop_if(|last| is_doubtful && last[0] == mode(GraphicsMode::Glyphs));
    for &(name, value, shown_by) in VARIANTS {
        if listed.iter().any(|option| option.name == name && option.default != value) {
            trials.push(vec![mode(shown_by), (name, value)]);
        }
    }
    trials.extend(experimental);
    trials
}

impl Painter {
    fn new(width: Dots) -> Result<Painter> {
        let typesetter = |cell: usize, pitch: usize| Typesetter::new(width, cell as f64, pitch as f64, width.0 / cell);
        Ok(Painter {
            width: width.0,
            small: typesetter(CELL, PITCH)?,
            narrow: typesetter(NARROW_CELL, PITCH)?,
            large: typesetter(2 * CELL, 2 * PITCH)?,
        })
    }

    /// The strip's number and options, on one line if they fit.
    fn label(&mut self, number: usize, options: &[(&str, &str)]) -> Vec<u8> {
        let mut lines = vec![format!("{number}")];
        for (name, value) in options {
            let (option, last) = (format!(" {name}={value}"), lines.len() - 1);
            if lines[last].len() + option.len() <= self.width / CELL {
                lines[last] += &option;
            } else {
                lines.push(format!(" {option}"));
            }
        }
        let gap = self.drawing(PITCH / 2, |_, _| WHITE);
        [gap, self.text(&lines.iter().map(String::as_str).collect::<Vec<_>>())].concat()
    }

    fn text(&mut self, lines: &[&str]) -> Vec<u8> {
        let mut rows = Vec::new();
        for line in lines {
            let end = rows.len() + self.width * PITCH;
            rows.extend(self.small.set(line));
            rows.resize(end, WHITE);
        }
        rows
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
        let ticks = self.drawing(26, |x, y| {
            let is_end = x < 4 || x >= self.width - 4;
            if y < tick_rows[x].max(2) || is_end { 0 } else { WHITE }
        });
        [ticks, self.text(&[&numbers])].concat()
    }

    fn ramp(&self) -> Vec<u8> {
        self.drawing(48, |x, _| (x * 255 / (self.width - 1)) as u8)
    }

    /// Repeated letters for the cache, a gap that must be fed, and a slope that shows any step between bands.
    fn strip(&mut self, printer: &Printer) -> Vec<u8> {
        let mut rows = self.text(&SAMPLES);
        for letters in NARROW_SAMPLES {
            let mut line = self.narrow.set(&letters.repeat((self.width - 2 * CELL) / NARROW_CELL / letters.len()));
            line.resize(self.width * PITCH, WHITE);
            rows.extend(line);
        }
        if printer.glyphs.as_ref().is_some_and(|store| store.tallest > BAND) {
            rows.extend(self.large.set(LARGE_SAMPLE));
        }
        rows.extend(self.drawing(36, |x, y| {
            let is_on_slope = y >= 2 && (x + y) % (4 * CELL) < 4 && x < 30 * CELL;
            if is_on_slope { 0 } else { WHITE }
        }));
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{
        emulator::{self, Profile},
        link::Surroundings,
        printer::{catalogue, tests::settings},
    };

    #[test]
    fn one_strip_takes_every_liberty_with_glyphs_and_another_only_redefines_them() {
        for id in ["wincor-th230", "wincor-th250", "epson-tm-t85", "epson-tm-t20"] {
            let (printer, profile) = (catalogue::printer(id), Profile::of(catalogue::find(id).unwrap()).unwrap());
            let queue = settings(&printer, "");
            let strip = Painter::new(queue.width).unwrap().strip(&printer);
            let glyphs = ("GraphicsMode", "Glyphs");
            for (options, overlaps) in [(vec![glyphs], true), (vec![glyphs, ("GlyphOverlap", "False")], false)] {
                assert!(trials(&printer).contains(&options));
                let mut bytes = Vec::new();
                let mut link = Link::new(&printer, &queue, Surroundings::capturing(&mut bytes), false);
                send_strip(&printer, &queue, &options, &mut link, &strip).unwrap();
                let taken = emulator::decode(&profile, &bytes, false).unwrap().liberties;
                let seen = [taken.moves_left > 0, taken.surplus_cells > 0, taken.redefinitions > 0];
                assert_eq!(seen, [overlaps, overlaps, true], "{id} {options:?}: {taken:?}");
            }
        }
    }
}
