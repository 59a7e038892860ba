//! Writes one line: the glyphs that it lacks, then its cells with the cheapest steps between them.

use super::{
    Rules, State,
    cache::Schedule,
    padding::{GlyphId, Item, Layout},
};
use crate::{
    encode::{Pieces, bands},
    printer::Quality,
    protocol::{self, Column, Command, cost, realtime},
    units::Dots,
};

/// Keeps a definition within what `protocol::longest_command` allows for.
const DEFINITION_COLUMN_BYTES: usize = 1000;

/// How to get from where one item left the print position to the next item.
#[derive(Clone, Copy)]
enum Step {
    Blanks(usize),
    Move,
}

/// One way to write the line as far as some item.
#[derive(Clone, Copy)]
struct Way {
    bytes: usize,
    /// The spacing in force for that item.
    spacing: usize,
    onward: Step,
    /// Its place among the ways to the item before.
    from: usize,
}

pub struct Writer<'a> {
    rules: &'a Rules<'a>,
    layout: &'a Layout,
    state: &'a mut State,
    schedule: Schedule<'a>,
}

impl<'a> Writer<'a> {
    pub fn new(rules: &'a Rules<'a>, layout: &'a Layout, state: &'a mut State) -> Writer<'a> {
        let schedule = Schedule::new(layout, &state.cache);
        Writer { rules, layout, state, schedule }
    }

    /// Puts the line's contents. The caller prints it.
    pub fn put(&mut self, line: usize, band: &[Column], out: &mut Pieces) {
        let printer = self.rules.printer;
        let items = self.layout.lines[line].as_deref().unwrap_or_default();
        let Some(first) = items.first() else { return };
        let opening = match start(first) {
            x if self.rules.on_grid() || x == 0 => Step::Blanks(x / self.rules.cell()),
            _ => Step::Move,
        };
        let ways = self.cheapest(items);
        let steps = || [opening].into_iter().chain(ways.iter().map(|way| way.onward));

        // Nothing is defined once the line has begun.
        let loaded = self.schedule.load(line, &mut self.state.cache);
        if !loaded.is_empty() && self.state.height.replace(self.rules.height).is_none() {
            out.put(Command::UseGlyphs(true), printer);
        }
        let blank = self.rules.store.codes[0];
        if !self.state.blank_defined && steps().any(|step| matches!(step, Step::Blanks(1..))) {
            let columns = vec![0; if self.rules.narrow_glyphs_fill_cell() { 1 } else { self.rules.cell() }];
            out.put(Command::Define { first_code: blank, height: self.rules.height, glyphs: &[&columns] }, printer);
            self.state.blank_defined = true;
        }
        self.define(&loaded, out);

        for ((item, way), step) in items.iter().zip(&ways).zip(steps()) {
            match step {
                Step::Blanks(count) => (0..count).for_each(|_| out.put(Command::Glyph(blank), printer)),
                Step::Move => out.put(Command::MoveTo(Dots(start(item))), printer),
            }
            if way.spacing != self.state.spacing.0 {
                (self.state.spacing, self.state.ever_spaced) = (Dots(way.spacing), true);
                out.put(Command::Spacing(self.state.spacing), printer);
            }
            match item {
                Item::Glyph { glyph, .. } => {
                    out.put(Command::Glyph(self.rules.codes()[self.schedule.slot(*glyph)]), printer)
                }
                Item::Image(span) => bands::put_image(printer, Quality::Full, &band[span.clone()], out),
            }
        }
    }

    fn define(&self, mut loaded: &[(usize, GlyphId)], out: &mut Pieces) {
        let Rules { printer, height, .. } = *self.rules;
        let most = DEFINITION_COLUMN_BYTES / (self.rules.cell() * self.rules.column_bytes());
        while let Some(&(first_slot, _)) = loaded.first() {
            let consecutive = loaded.iter().zip(first_slot..).take_while(|((slot, _), expected)| slot == expected);
            let mut glyphs: Vec<_> =
                consecutive.take(most).map(|((_, glyph), _)| &self.layout.glyphs[*glyph][..]).collect();
            // No glyph is live alone, but one's last byte and the next one's width can be.
            loop {
                let define = Command::Define { first_code: self.rules.codes()[first_slot], height, glyphs: &glyphs };
                let bytes = protocol::to_bytes(&[define], printer);
                if glyphs.len() == 1 || realtime::find(printer.dialect, &bytes).is_none() {
                    out.put_bytes(&bytes);
                    break;
                }
                glyphs.pop();
            }
            loaded = &loaded[glyphs.len()..];
        }
    }

    /// Chooses each item's spacing and the step after it. Spacing lasts, so one choice affects the next.
    fn cheapest(&self, items: &[Item]) -> Vec<Way> {
        let home = self.layout.spacing.0;
        let mut history = vec![vec![Way { bytes: 0, spacing: self.state.spacing.0, onward: Step::Move, from: 0 }]];
        for (index, item) in items.iter().enumerate() {
            let next = items.get(index + 1).map(start);
            let before = &history[index];
            let mut spacings: Vec<usize> = before.iter().map(|way| way.spacing).collect();
            if let Item::Glyph { origin, .. } = item {
                spacings.extend(
                    [0, home].into_iter().chain(next.and_then(|next| next.checked_sub(origin + self.rules.cell()))),
                );
                // The spacing counts as part of the cell, which must not pass the edge.
                let widest = self.rules.store.widest_spacing.0.min(self.rules.right - origin - self.rules.cell());
                spacings.retain(|&spacing| spacing <= widest && (spacing == 0 || !self.rules.on_grid()));
                spacings.sort_unstable();
                spacings.dedup();
            }
            let way = |spacing: usize| {
                let change = |way: &Way| if way.spacing == spacing { 0 } else { cost::SPACING };
                let (bytes, from) =
                    before.iter().enumerate().map(|(from, way)| (way.bytes + change(way), from)).min()?;
                let onward = next.map_or(Step::Blanks(0), |next| self.step(item, spacing, next));
                let step_bytes = if let Step::Blanks(count) = onward { count * cost::CODE } else { cost::MOVE };
                Some(Way { bytes: bytes + step_bytes, spacing, onward, from })
            };
            let mut ways: Vec<Way> = spacings.into_iter().filter_map(way).collect();
            let fewest = ways.iter().map(|way| way.bytes).min().unwrap_or(0);
            ways.retain(|way| way.bytes < fewest + cost::SPACING);
            history.push(ways);
        }
        // The next line is likeliest to want the home spacing.
        let last = &history[items.len()];
        let mut index = (0..last.len())
            .min_by_key(|&index| last[index].bytes + if last[index].spacing == home { 0 } else { 2 })
            .unwrap_or(0);
        let mut chosen: Vec<Way> = Vec::new();
        for ways in history[1..].iter().rev() {
            chosen.push(ways[index]);
            index = ways[index].from;
        }
        chosen.reverse();
        chosen
    }

    fn step(&self, item: &Item, spacing: usize, next: usize) -> Step {
        let pitch = self.rules.cell() + spacing;
        match item {
            Item::Image(span) if span.end == next => Step::Blanks(0),
            // An image can start further right than a blank may reach.
            Item::Glyph { origin, glyph } if next <= self.rules.right && (next - origin).is_multiple_of(pitch) => {
                let advance_is_known =
                    self.rules.narrow_glyphs_fill_cell() || self.layout.glyphs[*glyph].len() == self.rules.cell();
                let blanks = (next - origin) / pitch - 1;
                if advance_is_known && (blanks < cost::MOVE || self.rules.on_grid()) {
                    Step::Blanks(blanks)
                } else {
                    Step::Move
                }
            }
            _ => Step::Move,
        }
    }
}

fn start(item: &Item) -> usize {
    match item {
        Item::Glyph { origin, .. } => *origin,
        Item::Image(span) => span.start,
    }
}
