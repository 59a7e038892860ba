//! Which glyph each code holds, and which to give up when a line needs room.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::padding::{GlyphId, Item, Layout};
use crate::protocol::Column;

#[derive(Clone, Default)]
struct Slot {
    glyph: Option<Vec<Column>>,
    /// How many lines have used it, which stands in for a next use beyond the window.
    lines: usize,
}

/// The printer's glyph store. Slots count from the first code.
#[derive(Clone)]
pub struct Cache {
    slots: Vec<Slot>,
}

impl Cache {
    pub fn new(codes: usize) -> Cache {
        Cache { slots: vec![Slot::default(); codes] }
    }

    pub fn glyphs(&self) -> impl Iterator<Item = &[Column]> {
        self.slots.iter().filter_map(|slot| slot.glyph.as_deref())
    }
}

/// The cache, with the knowledge of one window's lines.
pub struct Schedule<'a> {
    layout: &'a Layout,
    slot_of: Vec<Option<usize>>,
    holder: Vec<Option<GlyphId>>,
    /// The lines still to come that use each glyph.
    uses: Vec<VecDeque<usize>>,
}

impl<'a> Schedule<'a> {
    pub fn new(layout: &'a Layout, cache: &Cache) -> Schedule<'a> {
        let held: FxHashMap<_, _> =
            cache.slots.iter().enumerate().filter_map(|(index, slot)| Some((slot.glyph.as_deref()?, index))).collect();
        let slot_of: Vec<_> = layout.glyphs.iter().map(|glyph| held.get(&glyph[..]).copied()).collect();
        let mut holder = vec![None; cache.slots.len()];
        slot_of
            .iter()
            .enumerate()
            .filter_map(|(glyph, slot)| Some((glyph, (*slot)?)))
            .for_each(|(glyph, slot)| holder[slot] = Some(glyph));
        let mut schedule = Schedule { layout, slot_of, holder, uses: vec![VecDeque::new(); layout.glyphs.len()] };
        for line in 0..layout.lines.len() {
            for glyph in glyphs_on(layout, line) {
                if schedule.uses[glyph].back() != Some(&line) {
                    schedule.uses[glyph].push_back(line);
                }
            }
        }
        schedule
    }

    pub fn slot(&self, glyph: GlyphId) -> usize {
        self.slot_of[glyph].expect("a line's glyphs are loaded before it is written")
    }

    /// Finds slots for the glyphs that `line` lacks, and returns those slots and glyphs in the order to define them.
    pub fn load(&mut self, line: usize, cache: &mut Cache) -> Vec<(usize, GlyphId)> {
        let mut loaded: Vec<(usize, GlyphId)> = Vec::new();
        for glyph in glyphs_on(self.layout, line) {
            if self.slot_of[glyph].is_some() {
                continue;
            }
            let slot = self.victim(cache, loaded.last().map(|&(slot, _)| slot + 1));
            if let Some(evicted) = self.holder[slot].replace(glyph) {
                self.slot_of[evicted] = None;
            }
            self.slot_of[glyph] = Some(slot);
            cache.slots[slot] = Slot { glyph: Some(self.layout.glyphs[glyph].clone()), lines: 0 };
            loaded.push((slot, glyph));
        }
        for glyph in glyphs_on(self.layout, line) {
            if self.uses[glyph].front() == Some(&line) {
                self.uses[glyph].pop_front();
                cache.slots[self.slot(glyph)].lines += 1;
            }
        }
        loaded.sort_unstable();
        loaded
    }

    /// The slot whose glyph is needed last. This line's glyphs are needed first, so they are safe.
    fn victim(&self, cache: &Cache, following: Option<usize>) -> usize {
        let next_use = |slot: usize| self.holder[slot].and_then(|glyph| self.uses[glyph].front().copied());
        // Consecutive codes share a command, which is worth more than a glyph that one line has used.
        let spare =
            |&slot: &usize| slot < cache.slots.len() && next_use(slot).is_none() && cache.slots[slot].lines <= 1;
        following.filter(spare).unwrap_or_else(|| {
            let worth =
                |&slot: &usize| (std::cmp::Reverse(next_use(slot).unwrap_or(usize::MAX)), cache.slots[slot].lines);
            (0..cache.slots.len()).min_by_key(worth).unwrap_or(0)
        })
    }
}

fn glyphs_on(layout: &Layout, line: usize) -> impl Iterator<Item = GlyphId> {
    layout.lines[line].iter().flatten().filter_map(|item| match item {
        Item::Glyph { glyph, .. } => Some(*glyph),
        Item::Image(_) => None,
    })
}
