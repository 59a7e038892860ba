//! Takes a scene with the places of its parts, and lists each visible piece of ink with every place that the piece was
//! given. A piece is one glyph, or one other item of the scene. The checks start from this list, so they depend neither
//! on how the file grouped its glyphs nor on how layout did.

use kurbo::{Affine, Rect};

use crate::{
    paint::{Part, Sheet},
    rect::Axis,
    scene::{Form, Glyph, Ink, Item, Run, Scene},
};

/// All that can be seen on a page.
pub struct PageInk<'a> {
    pub scene: &'a Scene,
    /// The pieces, in the order that they are painted.
    pub all: Vec<InkPiece<'a>>,
    /// The rules that run down the page, in the page's unit.
    pub vertical_rules: Vec<Rect>,
    /// The rules that run down the paper, in dots.
    pub placed_vertical_rules: Vec<Rect>,
}

/// One glyph, or one other item.
pub struct InkPiece<'a> {
    pub item: &'a Item,
    pub glyph: Option<Letter<'a>>,
    /// Its box on the page.
    pub from: Rect,
    /// A transform from the page to the paper for each time that the piece prints.
    pub places: Vec<Affine>,
}

/// The details of a piece of ink that is a glyph.
#[derive(Clone, Copy)]
pub struct Letter<'a> {
    pub run: &'a Run,
    pub glyph: Glyph,
    pub follows_blank: bool,
}

impl<'a> PageInk<'a> {
    /// Lists a sheet's ink. Blanks are left out, and so are watermarks, which lie under everything by design.
    pub fn of(sheet: &Sheet<'a>) -> PageInk<'a> {
        let scene = sheet.scene;
        let mut ink = PageInk { scene, all: Vec::new(), vertical_rules: Vec::new(), placed_vertical_rules: Vec::new() };
        // For each item, the index in `all` of each of its glyphs.
        let mut indices: Vec<Vec<Option<usize>>> = vec![Vec::new(); scene.items.len()];
        let mut follows_blank = false;
        for (item, indices) in scene.items.iter().zip(&mut indices) {
            if matches!(sheet.inks.of(item), Ink::None | Ink::Light) {
                continue;
            }
            let mut add = |glyph, from| {
                ink.all.push(InkPiece { item, glyph, from, places: Vec::new() });
                ink.all.len() - 1
            };
            let Form::Run(run) = &item.form else {
                indices.push(Some(add(None, item.bounds)));
                ink.vertical_rules.extend(is_upright_line(item.bounds).then_some(item.bounds));
                continue;
            };
            for &glyph in &run.glyphs {
                let is_blank = scene.shape(glyph).is_blank();
                let letter = Letter { run, glyph, follows_blank };
                indices.push((!is_blank).then(|| add(Some(letter), scene.glyph_bounds(run, glyph))));
                follows_blank = is_blank;
            }
        }
        for placed in sheet.placed {
            let own = match &placed.part {
                Part::Item(item) => &indices[*item][..],
                Part::Glyphs(item, range) => indices[*item].get(range.clone()).unwrap_or_default(),
                Part::Rule(rule) if rule.axis == Axis::Down => {
                    ink.placed_vertical_rules.push(placed.at.transform_rect_bbox(rule.rect));
                    continue;
                }
                Part::Rule(_) | Part::Symbol { .. } => continue,
            };
            own.iter().flatten().for_each(|&piece| ink.all[piece].places.push(placed.at));
        }
        ink
    }
}

fn is_upright_line(bounds: Rect) -> bool {
    /// Length over thickness.
    const SLENDERNESS: f64 = 8.0;
    bounds.height() >= SLENDERNESS * bounds.width()
}

/// The length that two boxes share across the page, or minus the gap between them.
pub fn overlap_across(one: Rect, other: Rect) -> f64 {
    one.x1.min(other.x1) - one.x0.max(other.x0)
}

/// Whether two boxes have their left sides, their right sides or their middles within `slack` of each other.
pub fn is_aligned(one: Rect, other: Rect, slack: f64) -> bool {
    [one.x0 - other.x0, one.x1 - other.x1, one.center().x - other.center().x].iter().any(|it| it.abs() <= slack)
}

/// Whether one of `vertical_rules` stands between two boxes of a line.
pub fn is_ruled_between(vertical_rules: &[Rect], left: Rect, right: Rect) -> bool {
    let y = right.center().y;
    vertical_rules
        .iter()
        .any(|side| (left.center().x..right.center().x).contains(&side.center().x) && (side.y0..side.y1).contains(&y))
}
