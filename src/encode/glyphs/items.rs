//! Takes the columns of a window's bands, and gives a table of glyphs and each band as a line of glyphs and images. It
//! has the bands cut into cells, and numbers each distinct glyph, so that the cache and the line writer need know
//! nothing of shapes.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{
    Rules, WindowPosition,
    cells::{self, Cell, SHAPES_A_BAND},
    fitting,
    path::LineDefaults,
    shapes::{Padding, ShapeId, Shapes},
};
use crate::protocol::Column;

/// An index into `GlyphLines::glyphs`.
pub type GlyphId = usize;

/// Part of a line: a glyph whose cell starts at the dot `origin`, or those of the band's columns that go as an image.
pub enum Item {
    Glyph { origin: usize, glyph: GlyphId },
    Image(Range<usize>),
}

/// A window's bands as glyphs and images.
pub struct GlyphLines {
    /// Each glyph's columns, padding included.
    pub glyphs: Vec<Vec<Column>>,
    /// `None` for a band that must go as rows.
    pub lines: Vec<Option<Vec<Item>>>,
    /// The margin and the spacing that the paddings were chosen for.
    pub defaults: LineDefaults,
}

/// Cuts the bands, and gives one line for each. `held` are the glyphs in the printer, which cost nothing to use.
pub fn lay_out(rules: &Rules, bands: &[Vec<Column>], held: &[&[Column]], position: WindowPosition) -> GlyphLines {
    let mut shapes = Shapes::new(rules, held, bands.len() * SHAPES_A_BAND);
    let (cut_bands, defaults) = match rules.band_costs() {
        Some(costs) => fitting::cut(rules, costs, bands, &mut shapes, position),
        None => {
            (bands.iter().map(|band| cells::cut_on_grid(rules, band, &mut shapes)).collect(), LineDefaults::default())
        }
    };
    let mut table = GlyphTable::default();
    let lines = cut_bands.iter().map(|band| table.line(rules, &shapes, band.as_ref()?)).collect();
    GlyphLines { glyphs: table.glyphs, lines, defaults }
}

/// Numbers a window's glyphs in the order that they are first used.
#[derive(Default)]
struct GlyphTable {
    glyphs: Vec<Vec<Column>>,
    ids: FxHashMap<(ShapeId, Padding), GlyphId>,
}

impl GlyphTable {
    /// One band's cells as items. `None` if a cell must go as an image and the rules allow none.
    fn line(&mut self, rules: &Rules, shapes: &Shapes, cells: &[Cell]) -> Option<Vec<Item>> {
        let (mut items, mut on_line) = (Vec::with_capacity(cells.len()), Vec::with_capacity(cells.len()));
        for Cell { span, glyph } in cells {
            if let Some((shape, padding)) = *glyph {
                let glyph = *self.ids.entry((shape, padding)).or_insert_with(|| {
                    self.glyphs.push(padded(rules, shapes.all[shape].columns, padding));
                    self.glyphs.len() - 1
                });
                // A line can hold more distinct shapes than there are codes.
                let is_new = !on_line.contains(&glyph);
                if !is_new || on_line.len() < rules.codes().len() {
                    on_line.extend(is_new.then_some(glyph));
                    items.push(Item::Glyph { origin: span.start - padding.left, glyph });
                    continue;
                }
            }
            if !rules.allows_images() {
                return None;
            }
            items.push(Item::Image(span.clone()));
        }
        Some(items)
    }
}

fn padded(rules: &Rules, shape: &[Column], padding: Padding) -> Vec<Column> {
    let mut columns = Vec::with_capacity(rules.cell());
    columns.resize(padding.left, 0);
    columns.extend(shape);
    if padding.fills_cell {
        columns.resize(rules.cell(), 0);
    }
    columns
}
