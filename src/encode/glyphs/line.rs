//! Takes one line's glyphs and images, and gives its commands: first the definitions that the printer lacks, then the
//! cells with the cheapest steps between them. Margins, spacing and glyphs last from line to line, so it also keeps the
//! record of the printer's state up to date.

use std::ops::Range;

use super::{
    CODE_BYTES, Rules, State, USUAL_SPACING_BYTES,
    cache::Schedule,
    items::{GlyphId, GlyphLines, Item},
};
use crate::{
    bitmap::{self, Bitmap},
    encode::{Pieces, bands, rows::RowCoder},
    printer::Quality,
    protocol::{self, BandCommands, BandCosts, Column},
    units::{Dots, Rows},
};

/// Keeps a definition within what `longest_command` allows for.
const DEFINITION_COLUMN_BYTES: usize = 1000;
/// How many lines ahead have a say in the left margin.
const MARGIN_LINES: usize = 8;
/// Setting a margin and clearing it again take a move each, so fewer lines than this gain nothing.
const LEAST_LINES_AT_MARGIN: usize = 3;

/// How to get from where one item left the print position to the next item.
#[derive(Clone, Copy)]
enum Step {
    Blanks(usize),
    Move,
}

/// A spacing for one item, with the cheapest line that leads up to it.
#[derive(Clone, Copy)]
struct Choice {
    spacing: usize,
    /// The step after the item.
    onward: Step,
    /// For all steps and changes of spacing so far.
    bytes: usize,
    /// The index of the choice for the item before.
    previous: usize,
}

/// Writes one window's lines, in order.
pub struct Writer<'a> {
    rules: &'a Rules<'a>,
    layout: &'a GlyphLines,
    state: &'a mut State,
    schedule: Schedule<'a>,
    /// The left margin, in dots.
    margin: usize,
}

impl<'a> Writer<'a> {
    /// A writer that starts with no margin, and updates `state` as it goes. `is_last` says that the receipt ends with
    /// this window.
    pub fn new(rules: &'a Rules<'a>, layout: &'a GlyphLines, state: &'a mut State, is_last: bool) -> Writer<'a> {
        let schedule = Schedule::new(layout, &state.cache, is_last);
        Writer { rules, layout, state, schedule, margin: 0 }
    }

    /// Takes the margin back to the paper's edge, from which whatever follows the window counts.
    pub fn clear_margin(&mut self, out: &mut Pieces) {
        if self.margin > 0 {
            self.set_margin(0, out);
            out.end_line(Rows(0));
        }
    }

    /// Puts the rows between two lines. `None` if they have ink and the printer has no row commands.
    pub fn put_rows(&mut self, coder: &RowCoder, dots: &Bitmap, rows: Range<usize>, out: &mut Pieces) -> Option<()> {
        let inked = rows.clone().filter(|&y| !bitmap::is_white(dots.row(y))).count();
        let mut indent = 0;
        if inked > 0 {
            coder.sends_ink().then_some(())?;
            if let Some(costs) = self.rules.band_costs().filter(|_| coder.sends_indent()) {
                let white = bitmap::indent(&dots.shadow(rows.clone()));
                // A margin must be set and later cleared, unless there is one to clear in any case.
                let margin_bytes = if self.margin == 0 { 2 * costs.move_to } else { costs.move_to };
                indent = if white * inked > margin_bytes { white } else { 0 };
            }
            self.set_margin(8 * indent, out);
        }
        coder.put(dots, rows, indent, out);
        Some(())
    }

    fn set_margin(&mut self, margin: usize, out: &mut Pieces) {
        if let Some(commands) = self.rules.bands.filter(|_| margin != self.margin) {
            commands.set_margin(Dots(margin), &mut out.bytes);
            self.margin = margin;
        }
    }

    /// Puts the line's contents. The caller prints it. `following` are the lines that come before any inked row does.
    pub fn put(&mut self, line: usize, following: Range<usize>, band: &[Column], out: &mut Pieces) {
        let items = self.layout.lines[line].as_deref().unwrap_or_default();
        match self.rules.bands {
            Some(commands) => {
                self.choose_margin(line, following, out);
                self.put_freely(commands, line, items, band, out)
            }
            None => self.put_on_grid(line, items, out),
        }
    }

    /// A line that starts at the margin needs no move to its first item.
    fn choose_margin(&mut self, line: usize, following: Range<usize>, out: &mut Pieces) {
        let indent = |line: usize| self.layout.lines[line].as_ref()?.first().map(start);
        let Some(own) = indent(line) else { return };
        let usual = self.layout.defaults.margin;
        let coming = [own].into_iter().chain(following.filter_map(indent).take(MARGIN_LINES));
        if coming.take_while(|&next| next >= usual).filter(|&next| next == usual).count() >= LEAST_LINES_AT_MARGIN {
            self.set_margin(usual, out);
        } else if own < self.margin {
            // From the usual margin or the edge, the coming lines need not set another.
            self.set_margin(own.min(usual), out);
        }
    }

    fn set_spacing(&mut self, commands: &dyn BandCommands, spacing: usize, out: &mut Pieces) {
        if spacing != self.state.spacing.0 {
            self.state.spacing = Dots(spacing);
            commands.set_spacing(self.state.spacing, &mut out.bytes);
        }
    }

    /// Every cell from the left edge on is a glyph or a blank.
    fn put_on_grid(&mut self, line: usize, items: &[Item], out: &mut Pieces) {
        let cell = self.rules.cell();
        let cells = items.last().map_or(0, |last| start(last) / cell + 1);
        self.load(line, items.len() < cells, out);
        let mut codes = vec![self.rules.store.codes[0]; cells];
        for item in items {
            let Item::Glyph { origin, glyph } = *item else { unreachable!("a grid allows no images") };
            codes[origin / cell] = self.rules.codes()[self.schedule.slot(glyph)];
        }
        codes.into_iter().for_each(|code| self.put_code(code, &mut out.bytes));
    }

    /// A code can complete a real-time sequence that the last byte of a feed, a spacing or a picture began.
    fn put_code(&self, code: u8, out: &mut Vec<u8>) {
        if self.rules.realtime.is_completed_by(out.last().copied(), code) {
            out.extend(protocol::padding(1));
        }
        out.push(code);
    }

    fn put_freely(
        &mut self,
        commands: &dyn BandCommands,
        line: usize,
        items: &[Item],
        band: &[Column],
        out: &mut Pieces,
    ) {
        let Some(first) = items.first() else { return };
        let opening = if start(first) == self.margin { Step::Blanks(0) } else { Step::Move };
        let choices = self.cheapest(commands.costs(), items);
        let steps = || [opening].into_iter().chain(choices.iter().map(|choice| choice.onward));
        self.load(line, steps().any(|step| matches!(step, Step::Blanks(1..))), out);
        for ((item, choice), step) in items.iter().zip(&choices).zip(steps()) {
            match step {
                Step::Blanks(count) => out.bytes.extend(std::iter::repeat_n(self.rules.store.codes[0], count)),
                Step::Move => commands.move_to(Dots(start(item) - self.margin), &mut out.bytes),
            }
            self.set_spacing(commands, choice.spacing, out);
            match item {
                Item::Glyph { glyph, .. } => {
                    self.put_code(self.rules.codes()[self.schedule.slot(*glyph)], &mut out.bytes)
                }
                Item::Image(span) => {
                    bands::put_image(commands, self.rules.realtime, Quality::Full, &band[span.clone()], out)
                }
            }
        }
    }

    /// Defines all that the line lacks, as nothing may be defined once it has begun.
    fn load(&mut self, line: usize, uses_blank: bool, out: &mut Pieces) {
        let Rules { store, glyphs: commands, height, .. } = *self.rules;
        let loaded = self.schedule.load(line, &mut self.state.cache);
        if !loaded.is_empty() && self.state.height.replace(height).is_none() {
            commands.use_glyphs(self.rules.cell, &mut out.bytes);
        }
        if uses_blank && !self.state.blank_defined {
            let columns = vec![0; if self.rules.narrow_glyphs_fill_cell() { 1 } else { self.rules.cell() }];
            commands.define(store, store.codes[0], height, &[&columns], &mut out.bytes);
            self.state.blank_defined = true;
        }
        self.define(&loaded, out);
    }

    fn define(&self, mut loaded: &[(usize, GlyphId)], out: &mut Pieces) {
        let Rules { store, glyphs: commands, realtime, height, .. } = *self.rules;
        let most = DEFINITION_COLUMN_BYTES / (self.rules.cell() * self.rules.column_bytes());
        while let Some(&(first_slot, _)) = loaded.first() {
            let consecutive = loaded.iter().zip(first_slot..).take_while(|((slot, _), expected)| slot == expected);
            let mut glyphs: Vec<_> =
                consecutive.take(most).map(|((_, glyph), _)| &self.layout.glyphs[*glyph][..]).collect();
            // No glyph spells a real-time sequence alone, but one's last byte and the next one's width can.
            loop {
                let mut bytes = Vec::new();
                commands.define(store, self.rules.codes()[first_slot], height, &glyphs, &mut bytes);
                if glyphs.len() == 1 || realtime.find(&bytes).is_none() {
                    out.bytes.extend(bytes);
                    // A line of tall glyphs with its definitions would not fit the printer's buffer as one piece.
                    out.end_line(Rows(0));
                    break;
                }
                glyphs.pop();
            }
            loaded = &loaded[glyphs.len()..];
        }
    }

    /// Chooses each item's spacing and the step after it. Spacing lasts, so one choice affects the next.
    fn cheapest(&self, costs: BandCosts, items: &[Item]) -> Vec<Choice> {
        let (cell, usual) = (self.rules.cell(), self.layout.defaults.spacing);
        let mut table = vec![Choice { spacing: self.state.spacing.0, onward: Step::Move, bytes: 0, previous: 0 }];
        // The choices for the item before are those from `first` on.
        let (mut first, mut spacings, mut choices) = (0, Vec::new(), Vec::new());
        for (index, item) in items.iter().enumerate() {
            let (before, next) = (&table[first..], items.get(index + 1).map(start));
            spacings.clear();
            spacings.extend(before.iter().map(|choice| choice.spacing));
            if let Item::Glyph { origin, .. } = item {
                spacings.extend([0, usual]);
                spacings.extend(next.and_then(|next| next.checked_sub(origin + cell)));
                // The spacing counts as part of the cell, which must not pass the edge.
                let limit =
                    next.filter(|_| !self.rules.cells_may_overlap()).unwrap_or(usize::MAX).min(self.rules.right);
                let widest = self.rules.store.widest_spacing.0.min(limit - origin - cell);
                spacings.retain(|&spacing| spacing <= widest);
                spacings.sort_unstable();
                spacings.dedup();
            }
            for &spacing in &spacings {
                let (previous, bytes) = cheapest_for(before, spacing, costs.set_spacing);
                let onward = next.map_or(Step::Blanks(0), |next| self.step(costs, item, spacing, next));
                let step_bytes = if let Step::Blanks(count) = onward { count * CODE_BYTES } else { costs.move_to };
                choices.push(Choice { spacing, onward, bytes: bytes + step_bytes, previous: first + previous });
            }
            // A choice that is a whole change of spacing behind can never catch up.
            let fewest = choices.iter().map(|choice| choice.bytes).min().unwrap_or(0);
            first = table.len();
            table.extend(choices.drain(..).filter(|choice| choice.bytes < fewest + costs.set_spacing));
        }
        let mut index = first + cheapest_for(&table[first..], usual, USUAL_SPACING_BYTES).0;
        let mut chosen = Vec::with_capacity(items.len());
        while index > 0 {
            chosen.push(table[index]);
            index = table[index].previous;
        }
        chosen.reverse();
        chosen
    }

    fn step(&self, costs: BandCosts, item: &Item, spacing: usize, next: usize) -> Step {
        let pitch = self.rules.cell() + spacing;
        match item {
            Item::Image(span) if span.end == next => Step::Blanks(0),
            // An image can start further right than a blank may reach.
            Item::Glyph { origin, glyph } if next <= self.rules.right && (next - origin).is_multiple_of(pitch) => {
                let advance_is_known =
                    self.rules.narrow_glyphs_fill_cell() || self.layout.glyphs[*glyph].len() == self.rules.cell();
                let blanks = (next - origin) / pitch - 1;
                if advance_is_known && blanks * CODE_BYTES < costs.move_to { Step::Blanks(blanks) } else { Step::Move }
            }
            _ => Step::Move,
        }
    }
}

/// The index of the choice from which `spacing` is cheapest, and its bytes with the change, if it takes one.
fn cheapest_for(choices: &[Choice], spacing: usize, change_bytes: usize) -> (usize, usize) {
    let bytes = |choice: &Choice| choice.bytes + if choice.spacing == spacing { 0 } else { change_bytes };
    choices.iter().map(bytes).enumerate().min_by_key(|&(_, bytes)| bytes).expect("every item has a choice")
}

fn start(item: &Item) -> usize {
    match item {
        Item::Glyph { origin, .. } => *origin,
        Item::Image(span) => span.start,
    }
}
