//! Takes runs of columns that start and end with ink, which are called shapes, and gives equal ones the same number.
//! The search can then count and compare shapes without looking at their dots. The functions that find the ink in a
//! band are here too.

use std::ops::Range;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Rules;
use crate::protocol::{self, Column};

/// In dots. No head is wider.
const WIDEST_BAND: usize = 1024;

/// An index into `Shapes::all`.
pub type ShapeId = usize;

/// How a shape sits in its cell.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Padding {
    /// White columns before it.
    pub left: usize,
    /// Whether white columns after it make the glyph a whole cell wide, where a narrow one's advance is unknown.
    pub fills_cell: bool,
}

impl Padding {
    /// A small number that is unique to this padding, for tables and bit sets.
    pub fn index(self) -> usize {
        2 * self.left + usize::from(self.fills_cell)
    }

    /// The padding whose [`Self::index`] this is.
    pub fn from_index(index: usize) -> Padding {
        Padding { left: index / 2, fills_cell: index % 2 == 1 }
    }
}

/// One distinct run of columns, and what is known of it.
pub struct Shape<'a> {
    pub columns: &'a [Column],
    /// The paddings that the printer holds it in already, as a bit at each one's index.
    pub held: u64,
    /// Whether its bytes spell a real-time sequence, so that it cannot be a glyph.
    pub spells_sequence: bool,
}

/// The distinct shapes of one window.
pub struct Shapes<'a> {
    pub all: Vec<Shape<'a>>,
    ids: FxHashMap<&'a [Column], ShapeId>,
    held: FxHashMap<Vec<Column>, u64>,
    /// Scratch space.
    bytes: Vec<u8>,
}

impl<'a> Shapes<'a> {
    /// An empty table with room for `expected` shapes. `held` are the glyphs in the printer.
    pub fn new(rules: &Rules, held: &[&[Column]], expected: usize) -> Shapes<'a> {
        let mut paddings = FxHashMap::default();
        for glyph in held {
            let ink = ink_span(glyph);
            let fills_cell = glyph.len() == rules.cell() && !rules.narrow_glyphs_fill_cell();
            *paddings.entry(glyph[ink.clone()].to_vec()).or_default() |=
                1 << Padding { left: ink.start, fills_cell }.index();
        }
        Shapes {
            all: Vec::with_capacity(expected),
            ids: FxHashMap::with_capacity_and_hasher(expected, FxBuildHasher),
            held: paddings,
            bytes: Vec::new(),
        }
    }

    /// The number of the shape with these columns, which is added if it is new.
    pub fn id(&mut self, rules: &Rules, columns: &'a [Column]) -> ShapeId {
        *self.ids.entry(columns).or_insert_with(|| {
            // The width byte could be 10 hex and lead a sequence, in a cell that wide.
            self.bytes.clear();
            self.bytes.push(rules.cell() as u8);
            protocol::write_columns(columns, rules.height, &mut self.bytes);
            let spells_sequence = rules.realtime.find(&self.bytes).is_some();
            self.all.push(Shape { columns, held: self.held.get(columns).copied().unwrap_or(0), spells_sequence });
            self.all.len() - 1
        })
    }
}

/// From the first inked column to the last. Empty if there is none.
pub fn ink_span(columns: &[Column]) -> Range<usize> {
    let end = crate::bitmap::without_white_tail(columns).len();
    columns[..end].iter().take_while(|&&column| column == 0).count()..end
}

/// The stretches of a band between its white columns.
pub fn ink_stretches(band: &[Column]) -> impl Iterator<Item = Range<usize>> {
    // A bit for each column where ink starts or stops, so that the search takes no branch a column.
    let mut edges = [0u64; WIDEST_BAND / 64 + 1];
    let mut before = 0;
    for (index, edge) in edges.iter_mut().enumerate().take(band.len() / 64 + 1) {
        let mut flags = [0u8; 64];
        flags.iter_mut().zip(&band[index * 64..]).for_each(|(flag, &column)| *flag = u8::from(column != 0));
        // The product gathers eight flags into the top byte.
        let gather = |flags: &[u8; 8]| u64::from_le_bytes(*flags).wrapping_mul(0x0102_0408_1020_4080) >> 56;
        let inked = flags.as_chunks().0.iter().rfold(0, |inked, flags| inked << 8 | gather(flags));
        *edge = inked ^ (inked << 1 | before);
        before = inked >> 63;
    }
    let mut index = 0;
    let mut next_edge = move || {
        while *edges.get(index)? == 0 {
            index += 1;
        }
        let bit = edges[index].trailing_zeros() as usize;
        edges[index] &= edges[index] - 1;
        Some(index * 64 + bit)
    };
    std::iter::from_fn(move || Some(next_edge()?..next_edge()?))
}

/// The inked part of each cell of a band on a fixed grid.
pub fn grid_cells(band: &[Column], cell: usize) -> impl Iterator<Item = Range<usize>> {
    let spans = band.chunks(cell).map(ink_span).zip((0..).step_by(cell));
    spans.filter(|(span, _)| !span.is_empty()).map(|(span, origin)| origin + span.start..origin + span.end)
}
