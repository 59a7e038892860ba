//! Prints a page that cropping alone would not make legible. It takes the page's scenes, chooses a size for the print,
//! has `proof` find new places for the content, and paints the rows. A page with no placement that passes the check is
//! shrunk whole. The survey also asks here whether a page needs rearranging at all.

use super::{
    Layout, Output, Scenes,
    content::{self, Content, Item, Kind},
    explain, placed,
    placement::{COMFORTABLE, LARGEST, LEGIBLE, LEGIBLE_IN_A_TABLE, Roll, Scales},
    proof::{self, Proof, Task},
    step::Step,
    structure::Structure,
    summary::{Summary, TOLERANCE},
    whole::{self, Placement},
};
use crate::{
    codes::FINEST_MODULE,
    error::Result,
    figures::Figures,
    limits,
    paint::{Inks, Sheet, inked, watermark_in},
    printer::Trim,
    rect::{Axis, Rect, Span},
    request::Scaling,
    scene::{Page, Scene, Unit},
    units::{Points, Rows},
};

/// A header or a footer is within this of the page's edge. Browsers put theirs about 6 mm in.
const MARGIN_MILLIMETRES: f64 = 16.0;
/// Tiny print is enlarged if there is room for this much, and up to this much.
pub const LEAST_ENLARGEMENT: f64 = 1.15;
const MOST_ENLARGEMENT: f64 = 4.0;
/// Capitals of fewer dots than this are tiny. Seven-point type measures a dot to either side of legible.
const TINY: f64 = LEGIBLE - 0.5;
/// A scan stays whole down to capitals of this many dots, as moving its words could break them. A till receipt on the
/// narrow roll keeps about 10.
const SMALLEST_WORN: f64 = 8.0;

/// A label is no wider than this many millimetres, which is A6 or 4 inches, and no longer than so many of its widths.
const WIDEST_LABEL: f64 = 110.0;
const LONGEST_LABEL: f64 = 2.5;
/// Dots: a code is drawn again at two to a module if it has white to grow into, and its quiet zone is about a third.
const FINEST_ON_A_LABEL: f64 = 0.75 * FINEST_MODULE;
/// A price and a weight, or a date that looks like one.
const MOST_AMOUNTS_ON_A_LABEL: usize = 3;

/// What a page that must be rearranged asks of its job.
#[derive(Clone, Copy)]
pub struct Need {
    /// The share of its own size that suits it.
    pub size: f64,
    /// The least share at which it is legible.
    pub least: f64,
}

/// Dots to a step of a page's content, at its true size.
fn own_scale(layout: &Layout, page: Page) -> f64 {
    layout.own_scale(page) / content::grid(page.unit)
}

/// The rows of a scene's content where a header and a footer would be.
fn margins(layout: &Layout, scene: &Scene) -> [Span; 2] {
    let steps = |length: f64| (length * content::grid(scene.page.unit)) as i32;
    let depth =
        (layout.dpi.rows(Points::from_millimetres(MARGIN_MILLIMETRES)).0 as f64 / own_scale(layout, scene.page)) as i32;
    let height = steps(scene.page.size.height);
    [Span::new(0, depth), Span::new(height - depth, height)].map(|rows| rows.moved(-steps(scene.slab.start)))
}

/// Whether print is too small to read at its `own` scale, and leaves room on the paper to be larger.
pub fn is_tiny_with_room(content: &Content, own: f64, paper: usize) -> bool {
    content.capital.is_some_and(|capital| capital * own < TINY)
        && content.extent().is_some_and(|it| f64::from(it.width()) * own * LEAST_ENLARGEMENT <= paper as f64)
}

/// Whether a page can still be read at `scale`, and could come to harm if it were taken apart.
pub fn is_best_whole(layout: &Layout, scene: &Scene, content: &Content, scale: f64) -> bool {
    let capital = content.capital.map_or(f64::INFINITY, |capital| capital * scale);
    let is_legible = capital >= TOLERANCE * LEGIBLE_IN_A_TABLE;
    let is_worn = content.is_worn && capital >= SMALLEST_WORN && (is_legible || moves_words(layout, scene, content));
    is_worn || is_legible && is_label(layout, scene, content, scale)
}

/// Whether a page is a label or a ticket: small, with codes or boxes, and no list of prices.
fn is_label(layout: &Layout, scene: &Scene, content: &Content, scale: f64) -> bool {
    // A carrier's label may lie in a corner of a sheet.
    let kurbo::Size { width, height } = content.extent().map_or(scene.page.size, |it| it.exact().size() / content.grid);
    let is_narrow = scene.page.unit == Unit::Pixels
        || width * layout.own_scale(scene.page) <= layout.dpi.rows(Points::from_millimetres(WIDEST_LABEL)).0 as f64;
    let amounts = content.items.iter().filter(|item| item.figures() == Figures::Amount).count();
    is_narrow
        && height <= LONGEST_LABEL * width
        && amounts <= MOST_AMOUNTS_ON_A_LABEL
        && (content.has_code() || content.rules.iter().any(|rule| rule.axis == Axis::Down))
        && !content
            .items
            .iter()
            .any(|item| matches!(item.kind, Kind::Code(code) if code.module * scale < FINEST_ON_A_LABEL))
}

/// The size that a page asks for if it must be rearranged. Returns `None` if the page is best cropped and scaled whole:
/// it fits, or has no words or codes to move.
pub fn need(layout: &Layout, scene: &Scene, content: &Content) -> Option<Need> {
    let own = own_scale(layout, scene.page);
    let filling = layout.paper() as f64 / f64::from(content.extent()?.width());
    let is_asked_to_fit = layout.request.scaling == Some(Scaling::Fit) && scene.page.unit == Unit::Points;
    let fills_legibly = content.capital.is_none_or(|capital| capital * filling >= TINY);
    if is_asked_to_fit && fills_legibly
        || own > filling && is_best_whole(layout, scene, content, filling)
        || content.is_worn && own <= filling
    {
        return None;
    }
    let fits = own <= filling;
    let has_parts = content.capital.is_some() || content.has_code();
    if !has_parts || content.sideways_capital.is_some() || fits && !is_tiny_with_room(content, own, layout.paper()) {
        return None;
    }
    let roll = roll_to_suit(layout, content, margins(layout, scene), Some(own));
    // In whole percent, so that pages whose letters measure a hair apart print alike.
    let size = (roll.scales.base / own * 100.0 + f64::from(f32::EPSILON)).floor() / 100.0;
    Some(Need { size, least: roll.scales.floor(roll.scales.capital) / own })
}

/// The roll for a page at the scale `base`, or at the least legible scale if that is larger.
fn roll(layout: &Layout, content: &Content, own: Option<f64>, base: f64) -> Roll {
    let capital = content.capital.unwrap_or(COMFORTABLE / base);
    let scales = Scales { own, base, capital, legible: Some(LEGIBLE) };
    let scales = Scales { base: base.max(scales.floor(capital)), ..scales };
    Roll {
        width: layout.paper() as i32 - 2 * placed::MARGIN,
        scales,
        direction: content.direction,
        keeps_white: layout.settings.trim == Trim::None && layout.height.is_none(),
    }
}

/// Tries the page at the largest size that it could want. All its text then takes the size of the tightest part.
fn roll_to_suit(layout: &Layout, content: &Content, margins: [Span; 2], own: Option<f64>) -> Roll {
    let body = Structure::of(content, margins, &[]).body;
    let comfortable = content.capital.map(|capital| COMFORTABLE / capital);
    let (mut least, mut largest) = (0.0, own.or(comfortable).unwrap_or(1.0));
    if let Some((own, capital)) = own.zip(content.capital).filter(|(own, capital)| own * capital < TINY) {
        let filling = body.as_ref().map_or(0.0, |it| layout.paper() as f64 / f64::from(it.region.extent().width()));
        largest = filling.clamp(COMFORTABLE / capital, LARGEST / capital).min(MOST_ENLARGEMENT * own);
        // A part that is too wide at that size would fall back to its own, though there is room for more.
        least = filling.min(largest);
    }
    let trial = roll(layout, content, own, largest);
    let Scales { capital, base, .. } = trial.scales;
    let galley = body.map(|body| trial.body(&body)).unwrap_or_default();
    let mut tightest = base;
    for piece in &galley.pieces {
        if piece.item().and_then(Item::as_text).is_some_and(|text| text.size == capital) {
            tightest = tightest.min(piece.scale);
        }
    }
    let wraps = galley.steps.contains(&Step::Wrapped);
    roll(layout, content, own, comfortable.filter(|_| wraps).map_or(tightest, |it| it.min(tightest)).max(least))
}

/// Prints a page of a drawing or a raster, at `size` times its own size or as near as is legible.
pub fn page(layout: &Layout, page: Page, size: f64, slabs: &mut Scenes, out: &mut Output) -> Result<Summary> {
    let rows = page.size.height * (layout.own_scale(page) * size);
    whole::each_slab(rows, slabs, out, |slab, summary, out| push(layout, slab, size, summary, out))
}

/// Adds a slab to a page that has been started.
fn push(layout: &Layout, mut scene: Scene, size: f64, summary: &mut Summary, out: &mut Output) -> Result<()> {
    out.carried.mend_lines(&mut scene);
    let Some(mut content) = Content::of(&scene) else {
        summary.is_too_busy = true;
        return shrink_whole(layout, &scene, None, size, summary, out);
    };
    // A table that goes on from the last page gets its headings again, and the page is then read afresh.
    if out.carried.has_headings()
        && let structure = Structure::of(&content, margins(layout, &scene), &[])
        && let Some(headed) = out.carried.with_headings(&scene, &content, &structure)
        && let Some(again) = Content::of(&headed)
    {
        (scene, content) = (headed, again);
        summary.steps.insert(Step::Headed);
    }
    let own = own_scale(layout, scene.page);
    let roll = roll(layout, &content, Some(own), own * size);
    let task = Task { scene: &scene, content: &content, margins: margins(layout, &scene), roll, height: layout.height };
    match if content.sideways_capital.is_none() { place_and_check(layout, &task, summary, out)? } else { None } {
        Some(proof) => print(&task, proof, summary, out),
        None => shrink_whole(layout, &scene, Some(&content), size, summary, out),
    }
}

/// Places and checks a page, keeps its headings for the next, and reports its structure if that is wanted.
fn place_and_check(layout: &Layout, task: &Task, summary: &mut Summary, out: &mut Output) -> Result<Option<Proof>> {
    let (structure, proof) = proof::place_and_check(task, summary);
    out.carried.keep_headings(task.scene, &structure);
    if layout.report.wants_structure() {
        let drawing = explain::draw(task.scene, &structure, task.content.grid, &summary.faults)?;
        layout.report.structure(task.scene.page.number, drawing);
    }
    summary.is_worn |= proof.is_some() && task.content.is_worn;
    Ok(proof)
}

/// The most careful placement of all: the page as it is, with its ink as wide as the paper.
fn shrink_whole(
    layout: &Layout,
    scene: &Scene,
    content: Option<&Content>,
    size: f64,
    summary: &mut Summary,
    out: &mut Output,
) -> Result<()> {
    let (ink, paper) = (inked(scene, Inks::Whole).unwrap_or(scene.area()), layout.paper() as f64);
    let scale = (layout.own_scale(scene.page) * size).min((paper - f64::from(2 * placed::MARGIN)) / ink.width());
    let placement = Placement::measured(content, scale, (paper / 2.0 - ink.center().x * scale).round() as isize);
    whole::push(layout, scene, placement, summary, out)
}

/// An image has no header or footer, and no size of its own.
fn picture_task<'a>(layout: &Layout, scene: &'a Scene, content: &'a Content) -> Task<'a> {
    let margins = [Span::new(0, 0); 2];
    Task { scene, content, margins, roll: roll_to_suit(layout, content, margins, None), height: layout.height }
}

/// Whether laying an image out would do more than narrow its white.
pub fn moves_words(layout: &Layout, scene: &Scene, content: &Content) -> bool {
    let Task { margins, roll, .. } = picture_task(layout, scene, content);
    let steps = roll.page(&Structure::of(content, margins, &[]), &[]).steps;
    steps.iter().any(|step| step.moves_words())
}

/// Prints an image whose content is known.
pub fn picture(layout: &Layout, scene: &Scene, content: &Content, out: &mut Output) -> Result<Summary> {
    let (task, mut summary) = (picture_task(layout, scene, content), Summary::default());
    let proof = place_and_check(layout, &task, &mut summary, out)?;
    out.rows.start_page(Rows(proof.as_ref().map_or(1, |proof| proof.bottom as usize)))?;
    match proof {
        Some(proof) => print(&task, proof, &mut summary, out)?,
        None => shrink_whole(layout, scene, Some(content), f64::INFINITY, &mut summary, out)?,
    }
    out.rows.end_page().map(|()| summary)
}

/// Paints a placement that has passed. The white above and below it is sent too, for `Trim` to keep or drop.
fn print(task: &Task, Proof { mut placed, bottom }: Proof, summary: &mut Summary, out: &mut Output) -> Result<()> {
    let (Task { scene, content, .. }, scale) = (task, task.roll.scales.base);
    let height = (scene.area().height() * content.grid) as i32;
    let inked = content.extent().map_or(Span::new(height, height), |extent| extent.y);
    let white = |steps: i32| (f64::from(steps.max(0)) * scale) as i32;
    limits::check("the page", bottom as u64, limits::PAGE_ROWS, "rows long once it is laid out")?;
    let across = Span::new(0, task.roll.width + 2 * placed::MARGIN);
    let window = Rect { x: across, y: Span::new(-white(inked.start), bottom + white(height - inked.end)) };
    let room = Rect { x: across, y: if bottom > 0 { Span::new(0, bottom) } else { window.y } };
    placed.extend(watermark_in(scene, Inks::Apart, room, scale * content.grid));
    let placed = proof::mend_codes(out.painter, Sheet { scene, placed: &placed, inks: Inks::Apart }, window, summary);
    out.painter.paint(&Sheet { scene, placed: &placed, inks: Inks::Apart }, window, &mut |row| out.rows.push_row(row))
}
