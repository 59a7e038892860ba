//! Takes the ways to cut one band and each glyph's price, and gives the cheapest choice of cuts, paddings and steps
//! between cells. It is a shortest path from left to right.
//!
//! A cell that starts where the last one left the print position needs no move, which saves four bytes in five.
//! White columns in front of a shape move its cell to the left, so the three are best chosen together.

use std::ops::RangeInclusive;

use super::{
    CODE_BYTES, Rules, USUAL_SPACING_BYTES,
    cells::{Cell, Choices, CutBand},
    shapes::{Padding, ShapeId},
};
use crate::protocol::BandCosts;

/// A padding that a shape may have, and the bytes that one use of that glyph is charged.
#[derive(Clone, Copy)]
pub struct PricedPadding {
    pub padding: Padding,
    pub bytes: f32,
}

/// The margin and the spacing that a window's lines share, so that few of them need to set their own.
#[derive(Clone, Copy, Default)]
pub struct LineDefaults {
    /// The dot at which a line starts without a move.
    pub margin: usize,
    /// The spacing that a line is best left with.
    pub spacing: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Last {
    Nothing,
    Image,
    Glyph { shape: u32, padding: u8, advance_is_known: bool },
}

/// A way to send the slices before some slice, by its last item.
#[derive(Clone, Copy)]
struct Node {
    bytes: f32,
    /// The right edge of the last item, without its spacing.
    edge: u16,
    /// The spacing as the last item begins.
    spacing: u16,
    first_slice: u16,
    last: Last,
    /// An index among the nodes that end at `first_slice`.
    previous: u16,
}

/// A way to bring the print position to an item.
#[derive(Clone, Copy)]
struct Arrival {
    bytes: f32,
    spacing: u16,
    previous: u16,
}

/// The cheapest way, and the cheapest that leaves another spacing.
#[derive(Clone, Copy)]
struct Arrivals {
    best: Arrival,
    second: Arrival,
}

impl Arrivals {
    const NONE: Arrivals = {
        let none = Arrival { bytes: f32::INFINITY, spacing: u16::MAX, previous: 0 };
        Arrivals { best: none, second: none }
    };

    fn consider(&mut self, arrival: Arrival) {
        if arrival.bytes < self.best.bytes {
            if arrival.spacing != self.best.spacing {
                self.second = self.best;
            }
            self.best = arrival;
        } else if arrival.bytes < self.second.bytes && arrival.spacing != self.best.spacing {
            self.second = arrival;
        }
    }
}

/// Finds the paths for a window's bands in order, as each starts with the spacing that the last one left.
pub struct Pathfinder<'a> {
    rules: &'a Rules<'a>,
    move_bytes: f32,
    spacing_bytes: f32,
    image_bytes: f32,
    /// By slice, the ways to send all before it.
    nodes: Vec<Vec<Node>>,
    /// The spacing that the last band ended with.
    spacing: u16,
    /// By spacing, how often a cell has followed another at no cost.
    pub free_steps: Vec<usize>,
}

impl<'a> Pathfinder<'a> {
    /// A finder that starts with no spacing. `costs` are the dialect's bytes for moves, spacing and images.
    pub fn new(rules: &'a Rules<'a>, costs: BandCosts) -> Pathfinder<'a> {
        Pathfinder {
            rules,
            move_bytes: costs.move_to as f32,
            spacing_bytes: costs.set_spacing as f32,
            image_bytes: costs.image as f32,
            nodes: Vec::new(),
            spacing: 0,
            free_steps: vec![0; rules.cell()],
        }
    }

    /// The band's cheapest cells, or `None` if the rules allow no way through. `price_paddings` lists a shape's
    /// paddings that are worth trying, within a range of white columns in front.
    pub fn cheapest(
        &mut self,
        choices: &Choices,
        defaults: LineDefaults,
        price_paddings: impl Fn(ShapeId, RangeInclusive<usize>, &mut Vec<PricedPadding>),
    ) -> CutBand {
        let (rules, slices) = (self.rules, &choices.slices);
        let mut nodes = std::mem::take(&mut self.nodes);
        nodes.resize(nodes.len().max(slices.len() + 1), Vec::new());
        nodes[..=slices.len()].iter_mut().for_each(Vec::clear);
        let edge = defaults.margin as u16;
        let start = Node { bytes: 0.0, edge, spacing: self.spacing, first_slice: 0, last: Last::Nothing, previous: 0 };
        nodes[0].push(start);
        // The cheapest way that ends in an image still open.
        let mut image = Node { bytes: f32::INFINITY, last: Last::Image, ..start };
        let (mut cells, mut priced) = (choices.cells.iter().peekable(), Vec::new());
        for (index, slice) in slices.iter().enumerate() {
            let (done, ahead) = nodes.split_at_mut(index + 1);
            let before = &mut done[index];
            let fewest = before.iter().map(|node| node.bytes).fold(f32::INFINITY, f32::min);
            before.retain(|node| node.bytes < fewest + self.move_bytes);
            let (first_slice, gap) = (index as u16, slice.start - if index == 0 { 0 } else { slices[index - 1].end });
            let overhang = (slice.start + rules.cell()).saturating_sub(rules.right);
            let by_move = self.by_move(before, rules.right);
            let mut may_open_image = true;
            while let Some(&(_, last_slice, shape)) = cells.next_if(|&&(first, ..)| first == index) {
                priced.clear();
                price_paddings(shape, overhang..=gap, &mut priced);
                for &PricedPadding { padding, bytes } in &priced {
                    let origin = slice.start - padding.left;
                    let Arrivals { best, second } = self.arrivals(before, by_move, origin);
                    let advance_is_known = padding.fills_cell || rules.narrow_glyphs_fill_cell();
                    let last = Last::Glyph { shape: shape as u32, padding: padding.index() as u8, advance_is_known };
                    let edge = (origin + rules.cell()) as u16;
                    for Arrival { bytes: so_far, spacing, previous } in [best, second] {
                        // A way that is a whole change of spacing behind can never catch up.
                        if so_far < best.bytes + self.spacing_bytes {
                            let node = Node { bytes: so_far + bytes, edge, spacing, first_slice, last, previous };
                            ahead[last_slice - index].push(node);
                        }
                    }
                    // An image had better start after a glyph as cheap as this, if it can move left to get there.
                    let is_cheap = bytes + self.move_bytes <= (rules.column_bytes() * slice.len()) as f32;
                    may_open_image &= !(is_cheap && rules.cells_may_overlap());
                }
            }
            if rules.allows_images() {
                image.bytes += (rules.column_bytes() * gap) as f32;
                if may_open_image && fewest + self.image_bytes < image.bytes {
                    let Arrival { bytes, spacing, previous } = self.arrivals(before, by_move, slice.start).best;
                    if bytes + self.image_bytes < image.bytes {
                        image = Node { bytes: bytes + self.image_bytes, spacing, first_slice, previous, ..image };
                    }
                }
                image.bytes += (rules.column_bytes() * slice.len()) as f32;
                ahead[0].extend(image.bytes.is_finite().then_some(Node { edge: slice.end as u16, ..image }));
            }
        }
        self.nodes = nodes;
        self.retrace(choices, defaults)
    }

    /// The ways to reach any dot by a move, from cells that may not pass the dot `limit`.
    fn by_move(&self, before: &[Node], limit: usize) -> Arrivals {
        let mut arrivals = Arrivals::NONE;
        for (previous, &Node { bytes, edge, spacing, last, .. }) in (0..).zip(before) {
            let bytes = bytes + self.move_bytes;
            if usize::from(edge + spacing) <= limit || !matches!(last, Last::Glyph { .. }) {
                arrivals.consider(Arrival { bytes, spacing, previous });
            } else if usize::from(edge) <= limit {
                arrivals.consider(Arrival { bytes: bytes + self.spacing_bytes, spacing: 0, previous });
            }
        }
        arrivals
    }

    /// The ways to reach the dot `x`. `by_move` are those to any dot, where cells may overlap.
    fn arrivals(&self, before: &[Node], by_move: Arrivals, x: usize) -> Arrivals {
        let rules = self.rules;
        let mut arrivals = if rules.cells_may_overlap() { by_move } else { self.by_move(before, x.min(rules.right)) };
        for (previous, node) in (0..).zip(before) {
            let Some(white) = x.checked_sub(node.edge.into()) else { continue };
            let mut arrive = |bytes: f32, spacing: usize| {
                arrivals.consider(Arrival { bytes: node.bytes + bytes, spacing: spacing as u16, previous })
            };
            let (spacing, pitch) = (usize::from(node.spacing), rules.cell() + usize::from(node.spacing));
            match node.last {
                Last::Glyph { advance_is_known: true, .. } if white == spacing => arrive(0.0, spacing),
                Last::Glyph { advance_is_known: true, .. } => {
                    if white >= spacing + pitch && (white - spacing).is_multiple_of(pitch) {
                        arrive(((white - spacing) / pitch * CODE_BYTES) as f32, spacing);
                    }
                    if white <= rules.store.widest_spacing.0 {
                        arrive(self.spacing_bytes, white);
                    }
                }
                Last::Nothing | Last::Image if white == 0 => arrive(0.0, spacing),
                _ => {}
            }
        }
        arrivals
    }

    /// Follows the cheapest finished path back to the band's start, and counts its free steps.
    fn retrace(&mut self, choices: &Choices, defaults: LineDefaults) -> CutBand {
        let mut end = choices.slices.len();
        let bytes = |node: &Node| {
            let passes_edge = usize::from(node.edge + node.spacing) > self.rules.right && node.last != Last::Image;
            let unusual = if usize::from(node.spacing) == defaults.spacing { 0.0 } else { USUAL_SPACING_BYTES as f32 };
            node.bytes + if passes_edge { self.spacing_bytes } else { unusual }
        };
        let mut node = *self.nodes[end].iter().min_by(|a, b| bytes(a).total_cmp(&bytes(b)))?;
        self.spacing = node.spacing;
        let mut cut = Vec::with_capacity(end);
        while end > 0 {
            let first = usize::from(node.first_slice);
            let span = choices.slices[first].start..choices.slices[end - 1].end;
            let previous = self.nodes[first][usize::from(node.previous)];
            let mut glyph = None;
            if let Last::Glyph { shape, padding, .. } = node.last {
                glyph = Some((shape as ShapeId, Padding::from_index(padding.into())));
                let is_free =
                    usize::from(previous.edge + previous.spacing) + self.rules.cell() == usize::from(node.edge);
                if let Some(times) = self.free_steps.get_mut(usize::from(node.spacing)) {
                    *times += usize::from(is_free);
                }
            }
            cut.push(Cell { span, glyph });
            (node, end) = (previous, first);
        }
        cut.reverse();
        Some(cut)
    }
}
