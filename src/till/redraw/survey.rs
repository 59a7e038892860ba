//! Reads a till's job once before it is drawn, for what only the whole job can tell. That is the width of the printer
//! that the till believes it has, the text's encoding, and when the drawers open.

use std::{collections::BTreeMap, io::Read};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_KR, Encoding, GB18030, SHIFT_JIS};
use log::{info, warn};

use crate::{
    cancel::Cancel,
    document::input::Input,
    error::{During, Result},
    printer::{Beeper, CutMedia, Printer, Settings, TillTwoByte, USUAL_WIDEST, WIDEST_TILL, When},
    till::{
        line::{Event, Line, Look},
        reader::{Output, Reader, Sample, Setup, Sink, words},
    },
    units::{Dots, Rows},
};

const READING_BYTES: usize = 1 << 16;
/// The print widths of receipt printers, in dots.
const WIDTHS: [usize; 6] = [384, 420, 512, USUAL_WIDEST.0, 640, WIDEST_TILL.0];
/// Dots in a line of font A at 32, 42 and 48 columns.
const FULL_LINES: [usize; 3] = [384, 504, 576];
/// A width at which no line of a receipt wraps, so that each shows its own length.
const UNBOUNDED: Dots = Dots(8192);
/// The pulses that every dialect can give.
const PULSE_MILLISECONDS: (usize, usize) = (10, 510);
const MOST_BEEPS: usize = 20;

/// What is known of a whole job.
pub struct Survey {
    /// How it is to be read.
    pub setup: Setup,
    /// The width of its widest picture or code.
    pub widest_picture: Dots,
    /// Of each receipt that has ink, for the progress that is shown.
    pub heights: Vec<Rows>,
    pub has_cuts: bool,
    /// Each drawer's first pulse with its length, and the first beep with its count.
    drawers: [Option<(When, usize)>; 2],
    beep: Option<(When, usize)>,
}

/// The lengths of a job's lines.
#[derive(Default)]
struct Lengths {
    /// The longest that an 80 mm printer takes.
    usual: usize,
    /// How many rows of tables there are of each length beyond that.
    wider: BTreeMap<usize, usize>,
    /// Whether the till fills its lines, and leaves the printer to end them.
    are_filled: bool,
}

/// Gives all of a job to a reader.
pub fn read(input: &Input, setup: Setup, cancel: &Cancel, sink: &mut Sink) -> Result<Reader> {
    let (mut file, mut bytes, mut reader) = (input.file()?, vec![0; READING_BYTES], Reader::new(setup));
    while let count @ 1.. = file.read(&mut bytes).during("read the commands")? {
        cancel.check()?;
        reader.push(&bytes[..count], sink)?;
    }
    reader.finish(sink).map(|()| reader)
}

/// Reads the whole job, twice if its encoding is not the one assumed. A job that is over a limit is refused here,
/// before any of it has printed.
pub fn survey(input: &Input, settings: &Settings, cancel: &Cancel) -> Result<Survey> {
    let mut setup = Setup::redrawing(settings, settings.till_width.unwrap_or(UNBOUNDED));
    let (mut survey, mut lengths, mut reader) = measure(input, setup, cancel)?;
    if guess_encodings(&mut setup, reader.sample(), settings) {
        (survey, lengths, reader) = measure(input, setup, cancel)?;
    }
    let needed = lengths.longest().max(reader.sample().widest_area as usize);
    // That a till believes in a narrower printer than this one only matters if it leaves the printer to end lines.
    let matters = needed > settings.width.0 || lengths.are_filled;
    let shown = WIDTHS.into_iter().find(|&width| width >= needed).filter(|_| matters);
    survey.setup.width = settings.till_width.or(shown.map(Dots)).unwrap_or(settings.width);
    let may_be_wider = settings.till_width.is_none() && settings.width < USUAL_WIDEST;
    survey.setup.wraps_words = (survey.setup.width > settings.width || may_be_wider) && !lengths.are_filled;
    let width = survey.setup.width.0;
    if settings.till_width.is_none()
        && lengths.wider.keys().any(|&length| length > width && !length.is_multiple_of(width))
    {
        warn!("a line with columns is too long for the printer, and wraps: if the till expects another, set TillWidth");
    }
    info!("Redrawing ESC/POS that was written for {} dots", survey.setup.width.0);
    Ok(survey)
}

/// Sets the encodings in `setup` from a sample of the job's text. Returns whether that changes how the job is read.
pub fn guess_encodings(setup: &mut Setup, sample: &Sample, settings: &Settings) -> bool {
    let before = (setup.takes_utf8, setup.two_byte);
    // The sample may end inside a letter.
    let valid = match str::from_utf8(&sample.one_byte) {
        Err(fault) if fault.error_len().is_some() => 0,
        Err(fault) => fault.valid_up_to(),
        Ok(text) => text.len(),
    };
    setup.takes_utf8 = !sample.one_byte[..valid].is_ascii();
    if settings.till_two_byte == TillTwoByte::Auto && !sample.two_byte.is_empty() {
        setup.two_byte = guess_two_byte(sample);
    }
    before != (setup.takes_utf8, setup.two_byte)
}

fn guess_two_byte(sample: &Sample) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample.two_byte, true);
    // A few words leave the detector in doubt, but two in five letters of Big5 end in an ASCII code, and GB's usual
    // ones never do.
    let low_ends = sample.two_byte.iter().filter(|byte| (b'@'..=b'~').contains(byte)).count();
    let country: &[u8] = if 10 * low_ends < sample.two_byte.len() { b"cn" } else { b"tw" };
    let guess = if sample.is_korean { EUC_KR } else { detector.guess(Some(country), Utf8Detection::Deny) };
    [BIG5, EUC_KR, SHIFT_JIS].into_iter().find(|&known| known == guess).unwrap_or(GB18030)
}

fn measure(input: &Input, setup: Setup, cancel: &Cancel) -> Result<(Survey, Lengths, Reader)> {
    let mut survey =
        Survey { setup, widest_picture: Dots(0), heights: Vec::new(), has_cuts: false, drawers: [None; 2], beep: None };
    let (mut lengths, mut is_in_receipt) = (Lengths::default(), false);
    let reader = read(input, setup, cancel, &mut |output| {
        let when = if survey.heights.is_empty() { When::Before } else { When::After };
        match output {
            Output::Line(line) => {
                if !is_in_receipt && line.extent().is_some() {
                    is_in_receipt = true;
                    survey.heights.push(Rows(0));
                }
                if let Some(height) = survey.heights.last_mut().filter(|_| is_in_receipt) {
                    *height += line.rows;
                }
                if line.elements.iter().any(|element| matches!(element.look, Look::Picture(_))) {
                    survey.widest_picture = survey.widest_picture.max(line.length);
                }
                lengths.add(&line);
            }
            Output::Event(Event::Cut(_)) => (survey.has_cuts, is_in_receipt) = (true, false),
            Output::Event(Event::Drawer { drawer, milliseconds }) => {
                survey.drawers[usize::from(drawer)].get_or_insert((when, milliseconds));
            }
            Output::Event(Event::Beep { count }) => drop(survey.beep.get_or_insert((when, count))),
            Output::Command { .. } | Output::Letter { .. } => {}
        }
        Ok(())
    })?;
    Ok((survey, lengths, reader))
}

impl Lengths {
    fn add(&mut self, line: &Line) {
        let Some(extent) = line.extent() else { return };
        // Blanks at a line's end count for nothing, and a centred line's own place is not known yet.
        let first = line.elements.iter().map(|element| element.x).min().unwrap_or(0);
        let is_aligned = extent.end > line.length.0 as i32 + WIDEST_TILL.0 as i32;
        let length = line.length.0.min(if is_aligned { extent.end - first } else { extent.end } as usize);
        if length <= USUAL_WIDEST.0 {
            self.usual = self.usual.max(length);
        } else if is_row(line) {
            match filled_width(line) {
                Some(full) => (self.usual, self.are_filled) = (self.usual.max(full), true),
                None => *self.wider.entry(length).or_default() += 1,
            }
        } else if !is_aligned && first < USUAL_WIDEST.0 as i32 {
            // Prose may wrap, but the printer has room beyond its margin.
            self.usual = self.usual.max(first.max(0) as usize + 1);
        }
    }

    /// A longer line is prose that the printer is left to wrap, unless it is a row and another ends where it does.
    fn longest(&self) -> usize {
        self.wider
            .iter()
            .rfind(|(length, count)| **length <= WIDEST_TILL.0 && **count > 1)
            .map_or(self.usual, |(&length, _)| length)
    }
}

/// The width of the full rows that a line is made of, if it is. Three of 32 columns are as long as two of 48, but rows
/// end in ink.
fn filled_width(line: &Line) -> Option<usize> {
    // The best width so far, and the length of its rows that end in ink. The wider one wins a tie.
    let mut best: Option<(usize, usize)> = None;
    for full in FULL_LINES {
        if !line.length.0.is_multiple_of(full) {
            continue;
        }
        let inked = line.elements.iter().filter(|element| !element.is_blank());
        let inked_length = full * inked.filter(|element| element.rect().x.end % full as i32 == 0).count();
        // A wide printer's one row can be twice the narrowest, so that needs more than its length to show it.
        let is_shown = full > FULL_LINES[0] || 2 * inked_length > line.length.0;
        if is_shown && best.is_none_or(|(_, most)| inked_length >= most) {
            best = Some((full, inked_length));
        }
    }
    best.map(|(full, _)| full)
}

/// Whether a line is a rule, or has columns.
fn is_row(line: &Line) -> bool {
    let inked: Vec<_> = line.elements.iter().filter(|element| !element.is_blank()).collect();
    let text = |index: usize| inked[index].as_letter().and_then(|letter| letter.text());
    words::has_columns(&line.elements) || text(0).is_some() && (1..inked.len()).all(|index| text(index) == text(0))
}

impl Survey {
    /// The job's settings, with the till's drawers and beep among them, so that each has one turn in the job.
    pub fn settings(&self, printer: &Printer, asked: &Settings) -> Settings {
        let mut settings = asked.clone();
        if self.has_cuts {
            // Its own cuts come first, so this only cuts off a stub.
            settings.cut_media = CutMedia::EndOfJob;
        }
        for (drawer, pulse) in self.drawers.into_iter().enumerate() {
            let Some((when, milliseconds)) = pulse else { continue };
            if drawer < printer.drawers {
                settings.drawers[drawer] = when;
                settings.drawer_milliseconds = milliseconds.clamp(PULSE_MILLISECONDS.0, PULSE_MILLISECONDS.1);
            } else {
                warn!("the job opens cash drawer {}, which this printer lacks", drawer + 1);
            }
        }
        if let Some((when, count)) = self.beep {
            if printer.beeper == Beeper::None {
                warn!("the job beeps, which this printer cannot");
            } else if printer.has_port_buzzer() && !asked.has_buzzer_on_port {
                warn!(
                    "the job's beep is left out, as it could damage a drawer: if the socket has a buzzer, set TillBeep=True"
                );
            } else {
                (settings.beep, settings.buzz.count) = (when, count.min(MOST_BEEPS));
            }
        }
        settings
    }
}
