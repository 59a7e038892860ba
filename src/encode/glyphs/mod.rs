//! Takes a window of rows, and gives commands in which each shape that repeats is defined once as a glyph, and
//! afterwards sent as a code and a position. On a slow link that takes far fewer bytes than sending every dot.
//!
//! There are five steps. `stack` places bands down the page, `cells` finds the ways to cut each, `fitting` chooses
//! among those, `cache` gives the glyphs codes, and `line` and `feeds` write them out.

mod cache;
mod cells;
mod cuts;
mod feeds;
mod fitting;
mod items;
mod line;
mod path;
mod shapes;
mod stack;
mod survey;
mod tops;

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::{Encoded, Pieces, Target, Window, plain, rows::RowCoder};
use crate::{
    bitmap,
    printer::{BAND, GlyphStore, GraphicsMode, NarrowAdvance, Placement},
    protocol::{BandCommands, BandCosts, Column, GlyphCommands, GlyphCosts, Realtime},
    units::{Dots, Rows},
};
use cache::Cache;
use stack::Bias;

/// Plans within this factor of the smallest count as equal, and the one that changes the fewest dots is sent.
const SIZE_TOLERANCE: f64 = 1.005;
/// In rows. A shorter run of ink is a rule or an accent, not a line of text.
const SHORTEST_TEXT: usize = 8;
/// Tall glyphs are sized to hold this share of a window's lines, so that one heading does not decide.
const LINES_HELD_PERCENT: usize = 75;
/// A narrow cell is tried if it holds this share of the letters. With fewer, it has never been the smaller.
const LETTERS_HELD_PERCENT: usize = 75;

/// The bytes that print a glyph once it is defined: its code.
const CODE_BYTES: usize = 1;
/// Bytes that it is worth to end a line in the window's usual spacing: the next line will probably pay three for it.
const USUAL_SPACING_BYTES: usize = 2;

/// The rules that a window's cells are held to.
#[derive(Clone, Copy)]
struct Rules<'a> {
    target: Target<'a>,
    store: &'a GlyphStore,
    glyphs: &'a dyn GlyphCommands,
    /// `None` where cells keep to a grid.
    bands: Option<&'a dyn BandCommands>,
    costs: GlyphCosts,
    realtime: Realtime,
    height: Rows,
    cell: Dots,
    /// No cell reaches past this dot.
    right: usize,
}

impl Rules<'_> {
    fn cell(&self) -> usize {
        self.cell.0
    }

    fn column_bytes(&self) -> usize {
        self.height.0 / 8
    }

    /// What a glyph of so many columns adds to a definition.
    fn definition_bytes(&self, columns: usize) -> f32 {
        (self.costs.header + self.column_bytes() * columns) as f32
    }

    /// `None` on a grid.
    fn band_costs(&self) -> Option<BandCosts> {
        self.bands.map(|bands| bands.costs())
    }

    fn on_grid(&self) -> bool {
        self.bands.is_none()
    }

    /// ESC * is 24 rows tall, and no manual says how it would line up with taller glyphs.
    fn allows_images(&self) -> bool {
        self.height == BAND && !self.on_grid() && self.target.printer.has(GraphicsMode::Columns)
    }

    /// If not, the print position never moves left, and so no line has more cells than columns.
    fn cells_may_overlap(&self) -> bool {
        self.target.settings.overlaps_glyphs
    }

    fn narrow_glyphs_fill_cell(&self) -> bool {
        self.store.narrow_advance == NarrowAdvance::Cell
    }

    /// The first code is kept for the blank.
    fn codes(&self) -> &[u8] {
        &self.store.codes[1..]
    }
}

/// Where a window stands among those with glyphs, which decides how much searching pays.
#[derive(Clone, Copy, PartialEq)]
enum WindowPosition {
    /// It is a whole receipt.
    Whole,
    First,
    Later,
}

/// What the printer holds.
#[derive(Clone)]
struct State {
    cache: Cache,
    /// Fixed by the first glyph, like the cell, as no manual says that heights may be mixed.
    height: Option<Rows>,
    cell: Dots,
    spacing: Dots,
    blank_defined: bool,
}

/// One way to send a window, and what the printer would hold after it.
struct Plan {
    encoded: Encoded,
    state: State,
}

/// Keeps the printer's glyphs from one window to the next.
pub struct GlyphEncoder<'a> {
    /// For 24-row glyphs.
    rules: Rules<'a>,
    state: State,
}

impl<'a> GlyphEncoder<'a> {
    /// `None` if the printer has no glyphs.
    pub fn new(target: Target<'a>) -> Option<GlyphEncoder<'a>> {
        let (store, glyphs) = (target.printer.glyphs.as_ref()?, target.commands.glyphs()?);
        let rules = Rules {
            target,
            store,
            glyphs,
            bands: target.commands.bands().filter(|_| store.placement == Placement::Free),
            costs: glyphs.costs(),
            realtime: target.commands.realtime(),
            height: BAND,
            cell: store.cell,
            right: target.settings.width.0 - store.right_margin.0,
        };
        let cache = Cache::new(rules.codes().len());
        let state = State { cache, height: None, cell: store.cell, spacing: Dots(0), blank_defined: store.fixed_blank };
        Some(GlyphEncoder { rules, state })
    }

    /// Adds the command that drops the printer's glyphs, if any were defined.
    pub fn close(&self, out: &mut Vec<u8>) {
        if self.state.height.is_some() {
            self.rules.glyphs.drop_glyphs(out);
        }
    }

    /// The window's commands by the smallest of the glyph plans and the plain modes. The printer is then taken to hold
    /// that plan's glyphs, so the commands must be sent.
    pub fn encode(&mut self, window: &Window) -> Encoded {
        let mut plans = Vec::new();
        for cell in self.cells(window) {
            for height in self.heights(window) {
                let rules = Rules { cell, height, ..self.rules };
                plans.extend(self.stacks(window, &rules).iter().filter_map(|tops| self.plan(window, rules, tops)));
            }
        }
        let least_sure = plans.pop_if(|_| self.rules.target.settings.insists_on_glyphs);
        let plan = least_sure.unwrap_or_else(|| self.best_or_plain(plans, window));
        self.state = plan.state;
        plan.encoded
    }

    fn position(&self, window: &Window) -> WindowPosition {
        match self.state.height {
            None if window.is_last() => WindowPosition::Whole,
            None => WindowPosition::First,
            Some(_) => WindowPosition::Later,
        }
    }

    fn best_or_plain(&self, mut plans: Vec<Plan>, window: &Window) -> Plan {
        let target = self.rules.target;
        let least_plain = least_plain_size(target, window);
        if plans.iter().all(|plan| plan.encoded.pieces.bytes.len() >= least_plain) {
            for &mode in target.printer.modes.iter().filter(|&&mode| mode != GraphicsMode::Glyphs) {
                plans.push(Plan { encoded: plain::encode(target, mode, window), state: self.state.clone() });
            }
        }
        // Plans end on different rows, except in a receipt's last window.
        let bytes_a_row = |plan: &Plan| {
            plan.encoded.pieces.bytes.len() as f64 / plan.encoded.rows.clamp(1, window.rows.height().max(1)) as f64
        };
        let tolerable = plans.iter().map(bytes_a_row).fold(f64::INFINITY, f64::min) * SIZE_TOLERANCE;
        plans.retain(|plan| bytes_a_row(plan) <= tolerable);
        plans.sort_by(|a, b| bytes_a_row(a).total_cmp(&bytes_a_row(b)));
        let best = plans.into_iter().min_by_key(|plan| plan.encoded.pieces.changed_dots);
        best.expect("the smallest plan is within the tolerance")
    }

    /// The widths of cell that are worth a plan.
    fn cells(&self, window: &Window) -> Vec<Dots> {
        let Target { printer, settings, .. } = self.rules.target;
        if self.state.height.is_some() {
            return vec![self.state.cell];
        }
        let mut cells = vec![self.rules.store.cell];
        if printer.narrow_cells().is_empty() || !settings.fits_glyph_width {
            return cells;
        }
        let bands: Vec<_> = window.rows.ink_runs().iter().map(|run| window.columns.band(run.start, BAND)).collect();
        if self.rules.on_grid() {
            // The grid that suits the text cuts it into the fewest shapes. Where none does, the widest may win.
            let best = cells.iter().chain(printer.narrow_cells()).copied().min_by_key(|cell| {
                let shapes: FxHashSet<_> = bands.iter().flat_map(|band| band.chunks(cell.0)).collect();
                shapes.len() * cell.0
            });
            cells.extend(best);
            cells.dedup();
            return cells;
        }
        let widths: Vec<_> = bands.iter().flat_map(|band| shapes::ink_stretches(band)).map(|ink| ink.len()).collect();
        for &cell in printer.narrow_cells() {
            let held = widths.iter().filter(|&&width| width <= cell.0).count();
            if settings.insists_on_glyphs || 100 * held >= LETTERS_HELD_PERCENT * widths.len() {
                cells.push(cell);
            }
        }
        cells
    }

    /// 24 rows, and where most text is taller, the two heights that would hold its typical line.
    fn heights(&self, window: &Window) -> Vec<Rows> {
        if let Some(height) = self.state.height {
            return vec![height];
        }
        let mut heights = vec![BAND];
        if self.rules.target.settings.tall_glyphs {
            let mut lines: Vec<_> = window.rows.ink_runs().iter().map(|run| run.len()).collect();
            lines.retain(|height| (SHORTEST_TEXT..=self.rules.store.tallest.0).contains(height));
            lines.sort_unstable();
            if let Some(&tall) = lines.get(lines.len() * LINES_HELD_PERCENT / 100).filter(|&&height| height > BAND.0) {
                let fitting = tall.next_multiple_of(8);
                heights.extend([fitting - 8, fitting].map(Rows).into_iter().filter(|&height| height > BAND));
            }
        }
        heights
    }

    /// The ways to place bands that are worth a plan, each as the bands' top rows.
    fn stacks(&self, window: &Window, rules: &Rules) -> Vec<Vec<usize>> {
        let coder = RowCoder::new(rules.target, GraphicsMode::Glyphs);
        let held: Vec<_> = self.state.cache.glyphs().collect();
        let mut stacks = vec![stack::place_bands(rules, window, &coder, &held, Bias::None)];
        if self.position(window) == WindowPosition::Whole && !rules.on_grid() {
            let bias = if coder.sends_ink() { Bias::AwayFromRows } else { Bias::Upwards };
            stacks.push(stack::place_bands(rules, window, &coder, &held, bias));
            stacks.dedup();
        }
        stacks
    }

    /// Returns `None` if some ink fits no band, and the printer has no rows to send it as.
    fn plan(&self, window: &Window, rules: Rules, tops: &[usize]) -> Option<Plan> {
        let height = rules.height;
        let coder = RowCoder::new(rules.target, GraphicsMode::Glyphs);
        let mut state = State { cell: rules.cell, ..self.state.clone() };
        let held: Vec<_> = self.state.cache.glyphs().collect();
        let bands: Vec<Vec<Column>> = tops.iter().map(|&top| window.columns.band(top, height)).collect();
        let layout = items::lay_out(&rules, &bands, &held, self.position(window));

        // A band that could not be cut is sent as rows, like everything else between bands.
        let placed: Vec<usize> = (0..tops.len()).filter(|&index| layout.lines[index].is_some()).collect();
        let (mut gaps, mut whites) = (Vec::<Range<usize>>::new(), Vec::new());
        for (at, &index) in placed.iter().enumerate() {
            let gap = tops[index] + height.0..placed.get(at + 1).map_or(window.due, |&next| tops[next]);
            whites.push(gap.clone().take_while(|&y| bitmap::is_white(window.rows.row(y))).count());
            gaps.push(gap);
        }
        let mut feeds = feeds::Feeds::new(&rules, &whites);

        let mut pieces = Pieces::default();
        let mut writer = line::Writer::new(&rules, &layout, &mut state, window.is_last());
        let mut next = 0;
        for (at, &index) in placed.iter().enumerate() {
            writer.put_rows(&coder, window.rows, next..tops[index], &mut pieces)?;
            let last_before_ink = (at..placed.len()).find(|&at| whites[at] < gaps[at].len());
            let following = index + 1..last_before_ink.map_or(tops.len(), |at| placed[at] + 1);
            writer.put(index, following, &bands[index], &mut pieces);
            let paper = feeds.print_line(at, &mut pieces.bytes);
            pieces.end_line(paper);
            next = tops[index] + paper.0;
        }
        writer.put_rows(&coder, window.rows, next..window.due, &mut pieces)?;
        writer.clear_margin(&mut pieces);
        Some(Plan { encoded: Encoded { pieces, rows: next.max(window.due) }, state })
    }
}

/// About the least that a plain mode sends. A glyph plan under this need not be compared with the plain modes.
fn least_plain_size(target: Target, window: &Window) -> usize {
    let rows = window.rows;
    let mut as_rows = 0;
    for y in 0..window.due {
        let repeats = y + 1 == rows.height() || rows.row(y) == rows.row(y + 1);
        as_rows += target.commands.least_row_bytes(rows.row(y), repeats);
    }
    if !target.printer.has(GraphicsMode::Columns) {
        return as_rows;
    }
    // Plain bands start on the next inked row, and send every inked column.
    let (mut columns, mut next) = (0, 0);
    while let Some(top) = (next..window.due).find(|&y| !bitmap::is_white(rows.row(y))) {
        next = top + BAND.0;
        columns += bitmap::count(&rows.shadow(top..window.due.min(next)));
    }
    (columns * BAND.0 / 8).min(as_rows)
}
