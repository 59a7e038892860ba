//! Takes a window's lines one at a time, and gives the glyphs to define for each, with their codes. A printer has few
//! codes, so this module tracks which glyph each one holds. When a line needs room, the glyph whose next use is
//! furthest off gives way.

use std::{
    cmp::Reverse,
    collections::{BinaryHeap, VecDeque},
};

use rustc_hash::FxHashMap;

use super::items::{GlyphId, GlyphLines, Item};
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
    /// An empty store with so many slots.
    pub fn new(codes: usize) -> Cache {
        Cache { slots: vec![Slot::default(); codes] }
    }

    /// What the printer holds.
    pub fn glyphs(&self) -> impl Iterator<Item = &[Column]> {
        self.slots.iter().filter_map(|slot| slot.glyph.as_deref())
    }
}

/// The cache, with the knowledge of one window's lines.
pub struct Schedule<'a> {
    layout: &'a GlyphLines,
    /// By glyph.
    slot_of: Vec<Option<usize>>,
    /// By slot. `None` also where the slot holds a glyph that this window does not use.
    holder: Vec<Option<GlyphId>>,
    /// The lines still to come that use each glyph.
    uses: Vec<VecDeque<usize>>,
    /// Whether the receipt ends with this window.
    is_last: bool,
}

impl<'a> Schedule<'a> {
    /// Finds which of the window's glyphs `cache` holds, and the lines that use each. `is_last` says that the receipt
    /// ends with this window.
    pub fn new(layout: &'a GlyphLines, cache: &Cache, is_last: bool) -> Schedule<'a> {
        let held: FxHashMap<_, _> =
            cache.slots.iter().enumerate().filter_map(|(index, slot)| Some((slot.glyph.as_deref()?, index))).collect();
        let slot_of: Vec<_> = layout.glyphs.iter().map(|glyph| held.get(&glyph[..]).copied()).collect();
        let mut holder = vec![None; cache.slots.len()];
        for (glyph, slot) in slot_of.iter().enumerate() {
            if let Some(slot) = *slot {
                holder[slot] = Some(glyph);
            }
        }
        let mut schedule =
            Schedule { layout, slot_of, holder, uses: vec![VecDeque::new(); layout.glyphs.len()], is_last };
        for line in 0..layout.lines.len() {
            for glyph in glyphs_on(layout, line) {
                if schedule.uses[glyph].back() != Some(&line) {
                    schedule.uses[glyph].push_back(line);
                }
            }
        }
        schedule
    }

    /// The slot that holds a glyph. Panics unless its line has been loaded.
    pub fn slot(&self, glyph: GlyphId) -> usize {
        self.slot_of[glyph].expect("a line's glyphs are loaded before it is written")
    }

    /// Finds slots for the glyphs that `line` lacks, and returns those slots and glyphs in the order to define them.
    pub fn load(&mut self, line: usize, cache: &mut Cache) -> Vec<(usize, GlyphId)> {
        let mut loaded: Vec<(usize, GlyphId)> = Vec::new();
        let mut victims = None;
        for glyph in glyphs_on(self.layout, line) {
            if self.slot_of[glyph].is_some() {
                continue;
            }
            // Consecutive codes share a command, which is worth more than a glyph that one line has used.
            let following = loaded.last().map(|&(slot, _)| slot + 1).filter(|&slot| self.is_spare(slot, cache));
            let slot = following.or_else(|| self.longest_spare_run(cache)).unwrap_or_else(|| {
                loop {
                    let victim = victims.get_or_insert_with(|| self.victims(cache)).pop();
                    let (_, Reverse((_, slot))) = victim.expect("a line has no more glyphs than there are codes");
                    if self.next_use(slot) != Some(line) {
                        break slot;
                    }
                }
            });
            self.assign(slot, glyph, cache);
            loaded.push((slot, glyph));
        }
        // The coming lines' glyphs share the last command, as far as the codes after it are spare.
        if let Some(&(mut slot, _)) = loaded.last() {
            for glyph in (line + 1..self.layout.lines.len()).flat_map(|coming| glyphs_on(self.layout, coming)) {
                if !self.is_spare(slot + 1, cache) {
                    break;
                }
                if self.slot_of[glyph].is_none() {
                    slot += 1;
                    self.assign(slot, glyph, cache);
                    loaded.push((slot, glyph));
                }
            }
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

    fn assign(&mut self, slot: usize, glyph: GlyphId, cache: &mut Cache) {
        if let Some(evicted) = self.holder[slot].replace(glyph) {
            self.slot_of[evicted] = None;
        }
        self.slot_of[glyph] = Some(slot);
        cache.slots[slot] = Slot { glyph: Some(self.layout.glyphs[glyph].clone()), lines: 0 };
    }

    fn is_spare(&self, slot: usize, cache: &Cache) -> bool {
        cache.slots.get(slot).is_some_and(|held| held.lines <= 1 || self.is_last) && self.next_use(slot).is_none()
    }

    /// Where the slots never used start, or else the longest run of spare ones.
    fn longest_spare_run(&self, cache: &Cache) -> Option<usize> {
        if let Some(unused) = cache.slots.iter().position(|slot| slot.glyph.is_none()) {
            return Some(unused);
        }
        let (mut best, mut longest, mut length) = (None, 0, 0);
        for slot in (0..cache.slots.len()).rev() {
            length = if self.is_spare(slot, cache) { length + 1 } else { 0 };
            if length > longest {
                (best, longest) = (Some(slot), length);
            }
        }
        best
    }

    fn next_use(&self, slot: usize) -> Option<usize> {
        self.holder[slot].and_then(|glyph| self.uses[glyph].front().copied())
    }

    /// Slots in the order to give them up: the latest next use first, and then the least used.
    fn victims(&self, cache: &Cache) -> BinaryHeap<(usize, Reverse<(usize, usize)>)> {
        let slots = cache.slots.iter().enumerate();
        slots.map(|(slot, held)| (self.next_use(slot).unwrap_or(usize::MAX), Reverse((held.lines, slot)))).collect()
    }
}

fn glyphs_on(layout: &GlyphLines, line: usize) -> impl Iterator<Item = GlyphId> {
    layout.lines[line].iter().flatten().filter_map(|item| match item {
        Item::Glyph { glyph, .. } => Some(*glyph),
        Item::Image(_) => None,
    })
}
