//! Carries out the commands for user-defined characters: choosing their font, defining them, and putting them in the
//! line. The printer's own letters are refused, as no job of ours should print one.

use std::mem;

use super::{Machine, Outcome};
use crate::{
    bitmap,
    emulator::{line, paper::Source, profile::Family},
};

/// A character that the job has defined.
#[derive(PartialEq)]
pub(super) struct Glyph {
    columns: Vec<u64>,
    height: usize,
    printed: bool,
}

impl Machine {
    /// Selects the font with this cell, or the usual one. Each font has its own glyphs, and a line cannot mix them.
    pub(super) fn select_font(&mut self, cell_width: Option<usize>) -> Outcome {
        if cell_width != self.modes.cell_width {
            self.at_line_start().map_err(|_| "a line has one font")?;
            self.modes.cell_width = cell_width;
            mem::swap(&mut self.modes.glyphs, &mut self.modes.other_glyphs);
        }
        Ok(())
    }

    /// Stores glyphs for the codes from `first`. Fails if heights are mixed, the line uses a code, or the store is
    /// full.
    pub(super) fn define(&mut self, height: usize, first: u8, glyphs: &[&[u8]]) -> Outcome {
        if self.modes.glyphs.values().any(|glyph| glyph.height != height) {
            return Err("glyphs of different heights in one set are undocumented".into());
        }
        for (code, data) in (first..=u8::MAX).zip(glyphs) {
            if self.line.codes.contains(&code) {
                return Err(format!("code {code:02X} is redefined while the unprinted line uses it"));
            }
            let glyph = Glyph { columns: line::columns(data, height / 8).collect(), height, printed: false };
            self.liberties.redefinitions += usize::from(self.modes.glyphs.insert(code, glyph).is_some());
        }
        if self.profile.family == Family::Itherm && self.modes.glyphs.len() > 32 {
            return Err("the store holds 32 glyphs".into());
        }
        Ok(())
    }

    /// Adds a defined glyph to the line. Fails if the code is undefined or the glyph does not fit.
    pub(super) fn put_character(&mut self, code: u8) -> Outcome {
        let (family, cell) = (self.profile.family, self.modes.cell_width.unwrap_or(self.profile.family.cell_width()));
        if family == Family::Itherm && !(self.modes.letter_quality && self.modes.cell_width.is_some()) {
            return Err("the cell size is unknown without ESC I 2 and ESC [ P".into());
        }
        // The TH250's 44 cells end short of its graphics.
        let right_edge = self.area().min(if family == Family::Th250 { 44 * cell } else { usize::MAX });
        let width = cell + self.modes.spacing;
        if code == 0x20 && family == Family::Th250 {
            let height = self.modes.glyphs.values().next().map_or(24, |glyph| glyph.height);
            return self.line.place(&[], width, height, right_edge).map(drop);
        }
        let glyph = self.modes.glyphs.get_mut(&code).filter(|_| self.modes.user_set);
        let glyph = glyph.ok_or_else(|| format!("code {code:02X} is undefined, and would print a built-in letter"))?;
        if glyph.columns.len() > cell {
            return Err(format!("a glyph of {} columns is wider than its cell", glyph.columns.len()));
        }
        let span = self.line.place(&glyph.columns, width, glyph.height, right_edge)?;
        if glyph.columns.len() < cell && matches!(family, Family::Th250 | Family::Itherm) {
            self.line.position = None;
        }
        let source = if mem::replace(&mut glyph.printed, true) { Source::Reused } else { Source::Defined };
        let ink = glyph.columns.iter().position(|&dots| dots != 0);
        self.line.cells.extend(
            ink.map(|ink| (span.start + ink..span.start + bitmap::without_white_tail(&glyph.columns).len(), source)),
        );
        self.line.codes.push(code);
        self.liberties.surplus_cells += usize::from(self.line.codes.len() > self.profile.width / cell);
        Ok(())
    }
}
