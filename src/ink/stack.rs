//! Takes a scene, and answers what lies under and over a place on its page. Every glyph asks that, so fills and
//! pictures are listed by the cells of a grid, and no question looks at every item.

use kurbo::{ParamCurve, Point, Rect, Shape};

use crate::scene::{Area, Cover, Form, Item, Scene, mix};

/// Points along a cell's side: two lines of text.
const CELL: f64 = 24.0;
/// Points: nothing can stand on a thinner fill.
const THINNEST_AREA: f64 = 1.5;
/// A path of more parts is a drawing in itself, and too slow to ask about for every letter.
const SIMPLE_PATH: usize = 1_000;
/// So many items of a cell are looked at, each way from the one that asks. Real pages have a handful.
const DEEPEST: usize = 200;
/// Cells in all the lists, which bounds memory. Items beyond that are no one's ground.
const MOST_ENTRIES: usize = 20_000_000;
/// The opacity from which what is beneath does not show.
const OPAQUE: u8 = 245;

/// For each cell of the page, the fills and pictures that reach into it, in the order that they are painted.
pub struct Stack {
    columns: usize,
    cells: Vec<Vec<u32>>,
}

impl Stack {
    /// Lists a scene's fills and pictures by where they are.
    pub fn of(scene: &Scene) -> Stack {
        let [columns, rows] = [scene.area().width(), scene.area().height()].map(|it| (it / CELL) as usize + 1);
        let (mut stack, mut entries) = (Stack { columns, cells: vec![Vec::new(); columns * rows] }, 0);
        for (index, item) in scene.items.iter().enumerate().filter(|(_, item)| is_area(item)) {
            let cells =
                |start: f64, end: f64, count: usize| (start / CELL) as usize..count.min((end / CELL) as usize + 1);
            let across = cells(item.bounds.x0, item.bounds.x1, columns);
            for row in cells(item.bounds.y0, item.bounds.y1, rows) {
                across.clone().for_each(|column| stack.cells[row * columns + column].push(index as u32));
                entries += across.len();
            }
            if entries > MOST_ENTRIES {
                break;
            }
        }
        stack
    }

    fn cell(&self, place: Point) -> &[u32] {
        let (column, row) = (((place.x / CELL) as usize).min(self.columns - 1), (place.y / CELL) as usize);
        self.cells.get(row.saturating_mul(self.columns).saturating_add(column)).map_or(&[], Vec::as_slice)
    }

    /// The items painted before `item` that may be at a place, from the top.
    pub fn under(&self, place: Point, item: usize) -> impl Iterator<Item = usize> {
        let cell = self.cell(place);
        let earlier = &cell[..cell.partition_point(|&other| (other as usize) < item)];
        earlier.iter().rev().take(DEEPEST).map(|&other| other as usize)
    }

    /// The items painted after `item` that may be at a place, from the bottom.
    pub fn over(&self, place: Point, item: usize) -> impl Iterator<Item = usize> {
        let cell = self.cell(place);
        cell[cell.partition_point(|&other| other as usize <= item)..].iter().take(DEEPEST).map(|&other| other as usize)
    }

    /// Whether something that is painted after `item` hides all of a box.
    pub fn hides(&self, scene: &Scene, bounds: Rect, item: usize) -> bool {
        // A box that was made to hide a word may miss the tips of its letters.
        let inner = bounds.inflate(-0.1 * bounds.width().min(CELL), -0.1 * bounds.height().min(CELL));
        let Rect { x0, y0, x1, y1 } = inner;
        let places = [inner.center(), (x0, y0).into(), (x1, y0).into(), (x0, y1).into(), (x1, y1).into()];
        self.over(inner.center(), item).map(|other| &scene.items[other]).any(|other| {
            let is_solid = other.as_picture().is_none_or(|picture| matches!(picture.cover, Cover::All));
            // A path may have holes that five places would miss.
            let is_plain =
                !matches!(&other.form, Form::Fill(Area::Path(path, _)) if crate::scene::contours(path).count() > 1);
            is_solid
                && other.bounds.contains_rect(inner)
                && is_plain
                && places
                    .iter()
                    .all(|&place| paint_at(scene, other, place).is_some_and(|(_, opacity)| opacity >= OPAQUE))
        })
    }
}

/// Whether other things can stand on an item.
pub fn is_area(item: &Item) -> bool {
    item.bounds.size().min_side() >= THINNEST_AREA
        && match &item.form {
            Form::Fill(Area::Path(path, _)) => {
                let around = || path.segments().map(|part| part.start().distance(part.end())).sum::<f64>();
                path.elements().len() <= SIMPLE_PATH && 2.0 * path.area().abs() >= THINNEST_AREA * around()
            }
            Form::Fill(Area::Box(_)) | Form::Picture(_) => true,
            Form::Run(_) | Form::Rule(_) | Form::Bars(..) => false,
        }
}

/// The colour and the opacity that a fill or a picture has at a place, if it is there.
pub fn paint_at(scene: &Scene, item: &Item, place: Point) -> Option<([u8; 3], u8)> {
    let is_open = |area: &Area| match area {
        Area::Path(path, _) if path.elements().len() > SIMPLE_PATH => true,
        area => area.contains(place),
    };
    if !item.bounds.contains(place) || !scene.clips_of(item.clip).all(|clip| is_open(&clip.area)) {
        return None;
    }
    match &item.form {
        Form::Fill(area) => area.contains(place).then_some((item.colour.rgb, item.colour.opacity)),
        Form::Picture(picture) => {
            let pixel = picture.transform.inverse() * place;
            let (x, y) = (pixel.x.floor() as i64, pixel.y.floor() as i64);
            let (x, y) = (u32::try_from(x).ok()?, u32::try_from(y).ok()?);
            let grey = picture.greys.get_pixel_checked(x, y)?[0];
            let cover = if let Cover::Mask(mask) = &picture.cover { mask[(x, y)][0] } else { u8::MAX };
            (cover > 0).then_some(([grey; 3], mix(0, cover, item.colour.opacity)))
        }
        Form::Run(_) | Form::Rule(_) | Form::Bars(..) => None,
    }
}

/// The item that is seen at a place just before `item` is painted, and the colour there.
pub fn ground_at(scene: &Scene, stack: &Stack, place: Point, item: usize) -> (Option<usize>, [u8; 3]) {
    let mut layers = Vec::new();
    for other in stack.under(place, item) {
        if let Some((rgb, opacity)) = paint_at(scene, &scene.items[other], place) {
            layers.push((other, crate::scene::Colour { rgb, opacity }));
            if opacity >= OPAQUE {
                break;
            }
        }
    }
    let colour = layers.iter().rev().fold([u8::MAX; 3], |under, (_, colour)| colour.over(under));
    (layers.first().map(|&(other, _)| other), colour)
}
