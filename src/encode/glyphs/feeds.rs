//! Takes the white rows below each of a window's lines, and gives the cheapest commands that print each line and feed
//! past its white. A line that is as far from the next as the printer's line pitch takes one byte in place of three, so
//! the pitch is changed wherever that pays.

use super::Rules;
use crate::{
    printer::{BAND, BandEnd},
    units::Rows,
};

/// In rows. A pitch must fit a byte in half rows.
const WIDEST_PITCH: usize = 127;
/// The bytes of a change of pitch, and those that a line at the pitch saves.
const CHANGE_BYTES: usize = 3;
const SAVED_BYTES: usize = 2;

/// Prints one window's lines, in order, and keeps track of the printer's line pitch.
pub struct Feeds<'a> {
    rules: &'a Rules<'a>,
    /// The white rows below each line.
    whites: &'a [usize],
    /// The pitch for each line, and the one that the printer has. `None` is the pitch that the job began with.
    pitches: Vec<Option<Rows>>,
    pitch: Option<Rows>,
}

impl<'a> Feeds<'a> {
    /// Plans the pitch for every line. `whites` are the white rows below each.
    pub fn new(rules: &'a Rules<'a>, whites: &'a [usize]) -> Feeds<'a> {
        let pitches = if rules.on_grid() { vec![None; whites.len()] } else { cheapest_pitches(rules, whites) };
        Feeds { rules, whites, pitches, pitch: None }
    }

    /// Prints the `line`th line, and returns the paper that this takes.
    pub fn print_line(&mut self, line: usize, out: &mut Vec<u8>) -> Rows {
        let Rules { target, height, bands, .. } = *self.rules;
        let (printer, distance) = (target.printer, height + Rows(self.whites[line]));
        let ends_in_feed = printer.band_end == BandEnd::Feed;
        let pitch = self.pitches[line];
        if let Some(bands) = bands.filter(|_| pitch != self.pitch) {
            bands.set_pitch(printer, pitch.unwrap_or(BAND), out);
            self.pitch = pitch;
        }
        let (Some(bands), Some(pitch)) = (bands, pitch.filter(|&pitch| pitch == distance || !ends_in_feed)) else {
            // Where a feed prints the band, it takes the white below along.
            let paper = if ends_in_feed && target.commands.feeds_exactly() { distance } else { height };
            target.commands.print_line(printer, paper, out);
            return paper;
        };
        bands.feed_line(out);
        if line + 1 == self.whites.len() && !ends_in_feed {
            // The plain bands of a later window count on it.
            bands.set_pitch(printer, BAND, out);
        }
        pitch
    }
}

/// A shortest path through the lines, with a state for each pitch.
fn cheapest_pitches(rules: &Rules, whites: &[usize]) -> Vec<Option<Rows>> {
    let ends_in_feed = rules.target.printer.band_end == BandEnd::Feed;
    let distances: Vec<Rows> = whites.iter().map(|&white| rules.height + Rows(white)).collect();
    let mut pitches: Vec<_> =
        distances.iter().copied().filter(|distance| distance.0 <= WIDEST_PITCH).map(Some).collect();
    pitches.push(None);
    pitches.sort_unstable();
    pitches.dedup();
    // For each line, and one past the last: by pitch, the fewest bytes from there on.
    let last = pitches.iter().map(|pitch| if pitch.is_none() || ends_in_feed { 0 } else { CHANGE_BYTES });
    let mut table: Vec<Vec<usize>> = vec![last.collect()];
    for &distance in distances.iter().rev() {
        let after = &table[table.len() - 1];
        let changed = after.iter().min().map_or(0, |fewest| fewest + CHANGE_BYTES);
        let from_here = pitches
            .iter()
            .zip(after)
            .map(|(&pitch, &kept)| line_bytes(pitch, distance, ends_in_feed) + kept.min(changed));
        table.push(from_here.collect());
    }
    // From the first line down, each takes the pitch that is cheapest once a change is paid for.
    let (mut chosen, mut current) = (Vec::with_capacity(whites.len()), 0);
    for bytes in table[1..].iter().rev() {
        current = (0..bytes.len())
            .min_by_key(|&index| bytes[index] + if index == current { 0 } else { CHANGE_BYTES })
            .unwrap_or(0);
        chosen.push(pitches[current]);
    }
    chosen
}

/// The extra bytes to print a line that is `distance` from the next, at this pitch.
fn line_bytes(pitch: Option<Rows>, distance: Rows, ends_in_feed: bool) -> usize {
    match pitch.or((!ends_in_feed).then_some(BAND)) {
        Some(pitch) if pitch == distance => 0,
        // LF would pass the next line's top, and nothing else is known to print a line.
        Some(pitch) if pitch > distance && !ends_in_feed => usize::MAX / 2,
        _ => SAVED_BYTES,
    }
}
