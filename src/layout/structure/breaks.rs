//! Mends what a page break has parted: a table from its headings, and one half of a line from the other. It keeps what
//! it needs from each page, and changes the scene of the next page before that is laid out.

use kurbo::Vec2;

use super::{Block, Form, Structure, table::Table};
use crate::{
    layout::content::Content,
    rect::Span,
    scene::{self, Ink, Item, Scene, Shape},
};

/// A line that has lost this share of its height at the edge of the page's print has been cut by a page break.
const CUT_SHARE: f64 = 0.1;
/// Capital heights: the white above and below headings that are repeated.
const AROUND_HEADINGS: f64 = 1.0;

/// What one page leaves to the next.
#[derive(Default)]
pub struct Carried {
    /// The runs that the foot of the page cut: where each starts, and what it says.
    cut: Vec<(i64, String)>,
    headings: Option<Headings>,
}

/// The heading rows of a page's last table.
struct Headings {
    columns: Vec<Span>,
    /// Each is a run, whose glyphs are indices into `shapes`.
    items: Vec<Item>,
    shapes: Vec<Shape>,
}

impl Carried {
    /// Makes whole each line that a page break has cut, on the first of its two pages only.
    pub fn mend_lines(&mut self, scene: &mut Scene) {
        let (before, mut mended) = (std::mem::take(&mut self.cut), Vec::new());
        // A browser's header and footer lie outside the clip that its pages are cut by.
        for (index, item) in scene.items.iter().enumerate() {
            let Some(run) = item.as_run().filter(|run| run.is_level() && item.apart == Ink::Black) else { continue };
            let inked = run.glyphs.iter().filter(|&&glyph| !scene.shape(glyph).is_blank());
            let whole = inked.map(|&glyph| scene.glyph_bounds(run, glyph)).reduce(|all, next| all.union(next));
            let Some(whole) = whole.filter(|whole| item.bounds.width() >= (1.0 - CUT_SHARE) * whole.width()) else {
                continue;
            };
            let open = item.clip.map_or(scene.area(), |clip| scene.clips[clip].bounds.intersect(scene.area()));
            let lost = [open.y0 - whole.y0, whole.y1 - open.y1].map(|lost| lost > CUT_SHARE * whole.height());
            if lost.contains(&true) && open.height() > scene.area().height() / 2.0 {
                let text: String = run.glyphs.iter().map(|&glyph| &scene.shape(glyph).text[..]).collect();
                let key = (run.origin.x.round() as i64, text);
                mended.push((index, whole, lost[0] && before.contains(&key)));
                self.cut.extend(lost[1].then_some(key));
            }
        }
        for (index, whole, is_printed) in mended {
            let item = &mut scene.items[index];
            (item.clip, item.bounds, item.apart) = (None, whole, if is_printed { Ink::None } else { item.apart });
        }
    }

    /// Whether the last page ended with a table that had headings.
    pub fn has_headings(&self) -> bool {
        self.headings.is_some()
    }

    /// If a page's first table goes on from the last page's with no headings, returns the page with them above it.
    pub fn with_headings(&self, scene: &Scene, content: &Content, page: &Structure) -> Option<Scene> {
        let (headings, (block, table)) = (self.headings.as_ref()?, *tables(page).first()?);
        let is_continuation = 2 * table.columns.len() > headings.columns.len()
            && table
                .columns
                .iter()
                .all(|own| headings.columns.iter().filter(|column| column.overlap(own.x) > 0).count() == 1);
        if table.headings > 0 || !is_continuation {
            return None;
        }
        let own = headings.items.iter().map(|item| item.bounds).reduce(|all, next| all.union(next))?;
        let (top, white) =
            (f64::from(block.region.down().start) / content.grid, AROUND_HEADINGS * content.capital? / content.grid);
        let mut scene = scene.clone();
        scene.make_room(top, own.height() + 2.0 * white);
        let (first, down) = (scene.shapes.len() as u32, Vec2::new(0.0, top + white - own.y0));
        scene.shapes.extend(headings.shapes.iter().cloned());
        for mut item in headings.items.iter().cloned() {
            item.shift(down);
            if let scene::Form::Run(run) = &mut item.form {
                run.glyphs.iter_mut().for_each(|glyph| glyph.shape += first);
            }
            scene.items.push(item);
        }
        Some(scene)
    }

    /// Keeps the headings of a page's last table for the next page, in place of any that were kept before.
    pub fn keep_headings(&mut self, scene: &Scene, page: &Structure) {
        let Some(&(_, table)) = tables(page).last().filter(|(_, table)| table.headings > 0) else {
            return self.headings = None;
        };
        let mut kept =
            Headings { columns: table.columns.iter().map(|it| it.x).collect(), items: Vec::new(), shapes: Vec::new() };
        let phrases = table.rows[..table.headings].iter().flat_map(|row| &row.cells).flat_map(|cell| cell.items());
        for phrase in phrases {
            let mut glyphs: Vec<(usize, usize)> = phrase.glyphs().collect();
            glyphs.sort_unstable();
            for of_run in glyphs.chunk_by(|one, next| one.0 == next.0) {
                kept.add(scene, &scene.items[of_run[0].0], of_run[0].1..of_run[of_run.len() - 1].1 + 1);
            }
        }
        self.headings = Some(kept);
    }
}

impl Headings {
    fn add(&mut self, scene: &Scene, item: &Item, glyphs: std::ops::Range<usize>) {
        let Some(whole) = item.as_run() else { return };
        let mut run = scene::Run { glyphs: whole.glyphs[glyphs].to_vec(), ..whole.clone() };
        let bounds =
            run.glyphs.iter().map(|&glyph| scene.glyph_bounds(&run, glyph)).reduce(|all, next| all.union(next));
        for glyph in &mut run.glyphs {
            self.shapes.push(scene.shape(*glyph).clone());
            glyph.shape = self.shapes.len() as u32 - 1;
        }
        let bounds = bounds.unwrap_or(item.bounds);
        self.items.push(Item {
            whole: Ink::None,
            apart: Ink::Black,
            ..Item::new(scene::Form::Run(run), bounds, item.colour)
        });
    }
}

/// The tables of the body that are more than labels and values, from the top.
fn tables<'a, 'page>(page: &'page Structure<'a>) -> Vec<(&'page Block<'a>, &'page Table<'a>)> {
    let mut tables = Vec::new();
    for block in page.body.iter().flat_map(Block::leaves) {
        if let Form::Table(table) = &block.form
            && table.columns.len() > 2
        {
            tables.push((block, table));
        }
    }
    tables
}
