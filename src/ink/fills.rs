//! Takes a drawing's fills, rules and pictures, and decides what each is: a ground that other things stand on, ink, or
//! a shape that stays grey. That role and the role of its ground give each item its inks.

use kurbo::{Point, Shape};
use rustc_hash::FxHashMap;

use super::{
    FAINTEST, Facts, TINT_CONTRAST,
    stack::{self, Stack},
    text::{FEWEST_CROSSED, TALLEST_PALE_LETTER},
};
use crate::{
    document::colour::grey,
    scene::{Area, Colour, Cover, Form, Ink, Item, Picture, Scene, Tones, contours, mix},
    units::Points,
};

/// A pale box that is thicker both ways is no letter's stem, and one that is longer is no dash.
const THICKEST_STEM: Points = Points::from_millimetres(3.0);
const LONGEST_DASH: Points = Points::from_millimetres(15.0);
/// A pale box that is no thicker is a rule.
const THICKEST_RULE: Points = Points::from_millimetres(1.2);
/// An empty box that is thicker both ways keeps its grey.
const THICKEST_SOLID_BOX: Points = Points::from_millimetres(6.0);
/// A fill this long both ways is a panel, and an empty one three times as long is a wash over the sheet.
const PANEL: Points = Points::from_millimetres(30.0);
/// A dark shape no longer than this is an emblem, and keeps its light letters wherever it is moved.
const LONGEST_EMBLEM: Points = Points::from_millimetres(15.0);
/// The share of its bounds that a box fills, with room for rounded corners.
const BOX_SHARE: f64 = 0.85;
/// A dark fill is the page's own colour if it covers this share of it, or of its width for a panel's length.
const DARK_PAGE_AREA: f64 = 0.5;
const DARK_PAGE_WIDTH: f64 = 0.7;
/// No lighter fill is printed black behind its text.
const PALEST_BAR: u8 = 150;
/// A darker fill is black ink, whatever its shape.
const BLACK: u8 = 48;
/// A path of this many contours is lettering or a code, and no blob.
const FEWEST_CODE_PARTS: usize = 10;
/// A picture of less opacity is a watermark, if there is text in its way.
const WATERMARK_OPACITY: u8 = 160;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    /// Something that is painted later covers it.
    Hidden,
    /// It cannot be told from its ground.
    Blank,
    /// Becomes white, and what stands on it black.
    Ground,
    /// A ground that becomes black, and what stands on it white, for as long as the page keeps its layout.
    Bar,
    /// Painted thinly over text, as a highlight is.
    Veil,
    Watermark,
    /// Becomes black, or white if it is lighter than a ground that prints.
    Ink,
    /// Keeps its greys.
    Shape,
}

/// The facts of every item but the runs, as far as they do not depend on text.
pub fn survey(scene: &Scene, stack: &Stack) -> Vec<Facts> {
    let mut facts = vec![Facts::default(); scene.items.len()];
    for (index, item) in scene.items.iter().enumerate().filter(|(_, item)| item.as_run().is_none()) {
        let (ground, under) = stack::ground_at(scene, stack, place_on(item), index);
        let colour = item.as_picture().map_or(item.colour, |picture| mean(picture, item.colour.opacity));
        let is_hidden = stack.hides(scene, item.bounds, index);
        facts[index] = Facts { is_hidden, ground, under, seen: colour.over(under), ..Facts::default() };
        let is_ink = !matches!(item.form, Form::Rule(_)) && facts[index].contrast() >= FAINTEST && !is_hidden;
        // A shape's own outline reaches past it, and does not stand on it.
        if let Some(ground) = ground.filter(|&ground| scene.items[ground].bounds.inset(0.1).contains_rect(item.bounds))
        {
            let is_darker = grey(facts[index].seen) < grey(under);
            let graphics = &mut facts[ground].graphics;
            *(if is_darker { &mut graphics.darker } else { &mut graphics.lighter }) += usize::from(is_ink);
            facts[ground].covered += if stack::is_area(item) { item.bounds.area() } else { 0.0 };
        }
    }
    facts
}

/// A place where an item paints. The middle of a frame is not one.
fn place_on(item: &Item) -> Point {
    let middle = item.bounds.center();
    match &item.form {
        Form::Fill(Area::Path(path, _)) if !stack::is_area(item) => {
            path.elements().first().and_then(kurbo::PathEl::end_point).unwrap_or(middle)
        }
        _ => middle,
    }
}

/// A picture as one flat colour.
fn mean(picture: &Picture, opacity: u8) -> Colour {
    /// So many pixels are enough, and a step of a prime falls on no pattern.
    const SAMPLES: usize = 997;
    let places = (0..SAMPLES).map(|sample| (sample as u64 * picture.greys.len() as u64 / SAMPLES as u64) as usize);
    let (mut greys, mut covers) = (0, 0);
    for at in places {
        let cover = if let Cover::Mask(mask) = &picture.cover { usize::from(mask.as_raw()[at]) } else { 255 };
        greys += cover * usize::from(picture.greys.as_raw()[at]);
        covers += cover;
    }
    Colour { rgb: [(greys / covers.max(1)) as u8; 3], opacity: mix(0, (covers / SAMPLES) as u8, opacity) }
}

/// Each item's inks, on a page that is whole and on one that is taken apart. Those of runs mean nothing.
pub fn decide(scene: &Scene, stack: &Stack, facts: &mut [Facts]) -> Vec<(Ink, Ink)> {
    // From the top down, so that each ground hears of the letters on the fills that stand on it.
    for index in (0..facts.len()).rev() {
        facts[index].letters_above += facts[index].letters.darker + facts[index].letters.lighter;
        if let Some(ground) = facts[index].ground {
            facts[ground].letters_above += facts[index].letters_above;
        }
    }
    let mut roles: Vec<Role> =
        (0..facts.len()).map(|index| Judged { scene, stack, all: facts, index }.role()).collect();

    follow_filled_cells(scene, facts, &mut roles);
    join_grounds(scene, stack, facts, &mut roles);

    let mut inks: Vec<(Ink, Ink)> = Vec::with_capacity(roles.len());
    for ((role, facts), item) in roles.into_iter().zip(facts.iter()).zip(&scene.items) {
        let (whole, apart) = facts.ground.map_or((Ink::White, Ink::White), |ground| inks[ground]);
        let is_lighter = grey(facts.seen) > grey(facts.under);
        let contrasting =
            |ground: Ink| if is_lighter && matches!(ground, Ink::Black | Ink::Own) { Ink::White } else { Ink::Black };
        let like = |ground: Ink| match ground {
            Ink::Black => Ink::Black,
            Ink::Own | Ink::Negative => ground,
            _ if item.colour.is_opaque() => Ink::White,
            _ => Ink::None,
        };
        let is_picture = item.as_picture().is_some();
        inks.push(match role {
            Role::Hidden | Role::Veil => (Ink::None, Ink::None),
            Role::Blank | Role::Ground | Role::Bar if is_picture => (Ink::None, Ink::None),
            Role::Blank => {
                (like(whole), if facts.letters_above > 0 && apart != Ink::Black { Ink::None } else { like(apart) })
            }
            Role::Ground => (Ink::White, if apart == Ink::Black { Ink::White } else { Ink::None }),
            Role::Bar => (Ink::Black, Ink::None),
            Role::Watermark => (Ink::Light, Ink::Light),
            Role::Ink if !is_picture => (contrasting(whole), contrasting(apart)),
            // What was light on a dark page is dark on the paper.
            Role::Shape if is_lighter && !is_picture && whole == Ink::White => (Ink::Negative, Ink::Negative),
            Role::Ink | Role::Shape => (Ink::Own, Ink::Own),
        });
    }
    inks
}

/// An empty cell in a table's header goes the way of the cells in its row that have text.
fn follow_filled_cells(scene: &Scene, facts: &[Facts], roles: &mut [Role]) {
    // Boxes of one colour with the same top and bottom are one row.
    let (mut cells, mut rows) = (Vec::new(), FxHashMap::default());
    for (index, item) in scene.items.iter().enumerate() {
        if matches!(item.form, Form::Fill(Area::Box(_))) {
            let row = (facts[index].seen, [item.bounds.y0, item.bounds.y1].map(|y| y.round() as i32));
            cells.push((index, row));
            if facts[index].letters_above > 0 {
                rows.insert(row, roles[index]);
            }
        }
    }
    for (index, row) in cells {
        if matches!(roles[index], Role::Ink | Role::Shape)
            && let Some(&role @ (Role::Ground | Role::Bar)) = rows.get(&row)
        {
            roles[index] = role;
        }
    }
}

/// Boxes of one colour that lie over each other are seen as one, so all go the way of one that has text on it.
fn join_grounds(scene: &Scene, stack: &Stack, facts: &[Facts], roles: &mut [Role]) {
    /// Enough to go round a box that is painted as its four borders.
    const ROUNDS: usize = 2;
    /// Points inside a box's corner.
    const INSET: f64 = 0.5;
    let is_plain = |index: usize| {
        let item = &scene.items[index];
        matches!(item.form, Form::Fill(_)) && stack::is_area(item) && is_box(item) && item.colour.is_opaque()
    };
    let mut grounds: Vec<bool> = facts.iter().map(|facts| facts.letters.darker > facts.letters.lighter).collect();
    for index in (0..ROUNDS).flat_map(|_| 0..facts.len()) {
        if !matches!(roles[index], Role::Ink | Role::Shape) || !is_plain(index) {
            continue;
        }
        let kurbo::Rect { x0, y0, x1, y1 } = scene.items[index].bounds.inset(-INSET);
        for corner in [(x0, y0), (x1, y0), (x0, y1), (x1, y1)].map(Point::from) {
            let is_joined = stack.under(corner, index).chain(stack.over(corner, index)).any(|other| {
                grounds[other]
                    && facts[other].seen == facts[index].seen
                    && scene.items[other].bounds.contains(corner)
                    && is_plain(other)
            });
            if is_joined {
                (roles[index], grounds[index]) = (Role::Ground, true);
                break;
            }
        }
    }
}

/// The item at `index`, whose role is being decided.
struct Judged<'a> {
    scene: &'a Scene,
    stack: &'a Stack,
    all: &'a [Facts],
    index: usize,
}

impl Judged<'_> {
    fn role(&self) -> Role {
        let (item, facts) = (&self.scene.items[self.index], &self.all[self.index]);
        match &item.form {
            _ if facts.is_hidden => Role::Hidden,
            Form::Run(_) => Role::Hidden,
            Form::Picture(picture) if picture.tones != Tones::Shading => self.of_picture(item, facts),
            Form::Picture(_) if self.is_behind_card(item) => Role::Ground,
            // A gradient or a pattern with nothing on it is there to be seen.
            Form::Picture(_) if facts.is_bare() => Role::Shape,
            _ if facts.contrast() < FAINTEST => Role::Blank,
            _ if !stack::is_area(item) => Role::Ink,
            _ if facts.letters_crossed > 0 && (!item.colour.is_opaque() || item.as_picture().is_some()) => {
                if is_box(item) { Role::Veil } else { Role::Watermark }
            }
            _ if facts.letters_above > 0 => self.of_ground(item, facts),
            _ => self.of_shape(item, facts),
        }
    }

    fn of_picture(&self, item: &Item, facts: &Facts) -> Role {
        let is_in_the_way = facts.letters_crossed + facts.letters_above >= FEWEST_CROSSED;
        if self.is_behind_card(item) {
            Role::Ground
        } else if is_in_the_way && (item.colour.opacity < WATERMARK_OPACITY || self.scene.is_tagged(item, "Watermark"))
        {
            Role::Watermark
        } else {
            Role::Shape
        }
    }

    /// Whether much of a picture lies under a fill with text on it, as a card's shadow does.
    fn is_behind_card(&self, picture: &Item) -> bool {
        /// The share that the card must cover: of a solid picture, and of one that fades out, and so reaches further
        /// than it is seen to.
        const COVERED: (f64, f64) = (0.5, 0.2);
        let fades = picture.as_picture().is_some_and(|it| matches!(it.cover, Cover::Mask(_)));
        let least = picture.bounds.area() * if fades { COVERED.1 } else { COVERED.0 };
        self.stack.over(picture.bounds.center(), self.index).any(|index| {
            let card = &self.scene.items[index];
            let is_card = card.as_picture().is_none() && card.colour.is_opaque() && self.all[index].letters_above > 0;
            is_card && card.bounds.intersect(picture.bounds).area() > least
        })
    }

    /// The role of a fill with text on it.
    fn of_ground(&self, item: &Item, facts: &Facts) -> Role {
        let (size, letters) = (item.bounds.size(), facts.letters);
        let is_dark = grey(facts.seen) <= PALEST_BAR && grey(facts.under) > PALEST_BAR;
        if letters.darker + letters.lighter == 0 && facts.covered >= BOX_SHARE * size.area() {
            // Only its edges show, between the cells that are painted on it.
            return if is_dark && !self.is_page(item) { Role::Bar } else { Role::Ground };
        } else if !is_box(item) && size.min_side() > PANEL.0 && letters.darker > letters.lighter {
            return Role::Watermark;
        } else if !is_dark || letters.lighter <= letters.darker || self.is_page(item) {
            return Role::Ground;
        }
        let is_emblem = size.max_side() <= LONGEST_EMBLEM.0 && size.max_side() < 1.5 * size.min_side();
        if is_emblem && item.as_picture().is_none() { Role::Ink } else { Role::Bar }
    }

    /// The role of a fill with no text on it.
    fn of_shape(&self, item: &Item, facts: &Facts) -> Role {
        let (size, graphics, tone) = (item.bounds.size(), facts.graphics, grey(facts.seen));
        let has_graphics = graphics.darker + graphics.lighter > 0;
        if facts.contrast() < TINT_CONTRAST {
            let is_detailed =
                matches!(&item.form, Form::Fill(Area::Path(path, _)) if contours(path).count() >= FEWEST_CODE_PARTS);
            let is_tint = size.min_side() > THICKEST_STEM.0 || size.max_side() > LONGEST_DASH.0;
            return match is_box(item) {
                _ if size.min_side() <= THICKEST_RULE.0 || is_detailed => Role::Ink,
                true if is_tint || has_graphics => Role::Ground,
                false if has_graphics => Role::Ground,
                false if size.height > TALLEST_PALE_LETTER.0 => Role::Watermark,
                _ => Role::Ink,
            };
        }
        let is_wash = is_box(item) && tone > BLACK && size.min_side() > 3.0 * PANEL.0 && self.scene.items.len() > 1;
        // The stem of a very large letter is a box too, but a tall one.
        let is_block = is_box(item) && 2.0 * size.width > size.height && tone > BLACK && !has_graphics;
        let is_lighter = tone > grey(facts.under);
        let would_swallow =
            if is_lighter { graphics.lighter > graphics.darker } else { graphics.darker > graphics.lighter };
        if would_swallow || is_wash || has_graphics && (is_lighter || self.is_page(item)) && size.min_side() > PANEL.0 {
            Role::Ground
        } else if is_block && size.min_side() > THICKEST_SOLID_BOX.0 {
            Role::Shape
        } else {
            Role::Ink
        }
    }

    fn is_page(&self, item: &Item) -> bool {
        let (own, page) = (item.bounds.size(), self.scene.page.size);
        own.area() >= DARK_PAGE_AREA * page.area() || own.width >= DARK_PAGE_WIDTH * page.width && own.height > PANEL.0
    }
}

fn is_box(item: &Item) -> bool {
    match &item.form {
        Form::Fill(Area::Path(path, _)) => {
            contours(path).count() == 1 && path.area().abs() >= BOX_SHARE * item.bounds.area()
        }
        _ => true,
    }
}
