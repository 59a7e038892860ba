//! Takes the items that are drawn on one page, and gives the finished scene. It keeps the clips, groups and tags that
//! are in force, and gives each item those that apply to it. It also counts objects, pixels and nesting, and stops a
//! page that passes a limit.

use hayro_interpret::{BlendMode, Paint, hayro_syntax::object::Dict};
use kurbo::{ParamCurveExtrema, Point, Rect};

use super::{
    capitals, faults::Faults, mask::Mask, or_stop, shape_cache::ShapeCache, system_fonts::SystemFonts, tags::Tags,
};
use crate::{
    limits,
    scene::{Area, Clip, Colour, FillRule, Form, Item, Scene, mix, overlaps, wire},
};

/// Points by which a thing may pass its clip, through rounding alone.
const SLACK: f64 = 0.05;
/// A clip with more parts than this is kept without asking whether it cuts anything.
const SIMPLE_CLIP: usize = 64;

/// Makes the scene of one page.
pub struct Recorder<'r> {
    pub scene: Scene,
    pub fonts: &'r SystemFonts,
    pub faults: Faults,
    pub glyphs: ShapeCache,
    /// The soft mask that was used last, which the next thing may have too.
    pub last_mask: Option<Mask>,
    tags: Tags,
    /// The tag of each marked stretch that has begun.
    marked: Vec<Option<usize>>,
    /// The area that is drawn in, and each clip in force with how many it is within.
    area: Rect,
    clips: Vec<(usize, u64)>,
    /// How many of the scene's clips reach up to the last one that cuts an item.
    clips_needed: usize,
    /// Each group that has begun: its first item, and its opacity.
    groups: Vec<(usize, u8)>,
    /// The soft mask and the blend mode of each.
    effects: Vec<(Option<Mask>, BlendMode)>,
    /// How many patterns, masks and drawn glyphs are being interpreted within each other.
    depth: u64,
    objects: u64,
    pixels: u64,
}

/// A transparency group that has ended, and whose mask and blend mode are still to be applied.
pub struct Group {
    /// The index of its first item. Its items run from there to the scene's last.
    pub first: usize,
    pub mask: Option<Mask>,
    pub blend: BlendMode,
}

/// A solid paint's colour.
pub fn colour_of(paint: &Paint) -> Option<Colour> {
    let Paint::Color(colour) = paint else { return None };
    let [red, green, blue, opacity] = colour.to_rgba().to_rgba8();
    Some(Colour { rgb: [red, green, blue], opacity })
}

/// The library's fill rule as the scene's.
pub fn fill_rule(rule: hayro_interpret::FillRule) -> FillRule {
    if rule == hayro_interpret::FillRule::NonZero { FillRule::NonZero } else { FillRule::EvenOdd }
}

impl<'r> Recorder<'r> {
    /// Draws on `scene`, which is empty.
    pub fn new(scene: Scene, tags: Tags, fonts: &'r SystemFonts, faults: Faults) -> Recorder<'r> {
        Recorder {
            area: scene.area(),
            scene,
            fonts,
            faults,
            glyphs: ShapeCache::default(),
            last_mask: None,
            tags,
            marked: Vec::new(),
            clips: Vec::new(),
            clips_needed: 0,
            groups: Vec::new(),
            effects: Vec::new(),
            depth: 0,
            objects: 0,
            pixels: 0,
        }
    }

    /// The scene, once all of the page is drawn.
    pub fn finish(mut self) -> Scene {
        capitals::measure(&mut self.scene);
        self.scene.tags = self.tags.all;
        self.scene
    }

    /// The box outside which nothing shows.
    pub fn visible_area(&self) -> Rect {
        self.clips.last().map_or(self.area, |&(clip, _)| self.scene.clips[clip].bounds)
    }

    /// Counts glyphs, items or parts of paths against the page's limit.
    pub fn count(&mut self, objects: usize) {
        self.objects += objects as u64;
        or_stop(limits::check_count("a page", self.objects, limits::PAGE_OBJECTS, "objects"));
    }

    /// Counts a picture against the limits, before it is made.
    pub fn count_pixels(&mut self, width: u32, height: u32) {
        let pixels = u64::from(width) * u64::from(height);
        self.pixels += pixels;
        or_stop(limits::check("a picture", pixels, limits::IMAGE_PIXELS, "pixels"));
        or_stop(limits::check_count("a page", self.pixels, limits::IMAGE_BYTES, "pixels of pictures"));
    }

    /// The first item that a later one may be joined to. Those before it are in another group.
    pub fn first_in_group(&self) -> usize {
        self.groups.last().map_or(0, |&(first, _)| first)
    }

    /// Adds an item, as far as it shows.
    pub fn add(&mut self, item: Item) {
        if let Some(item) = self.clipped(item) {
            self.scene.items.push(item);
        }
    }

    /// An item with its tag and only the clips that cut it, or `None` if none of it shows.
    pub fn clipped(&mut self, mut item: Item) -> Option<Item> {
        self.count(1);
        let open = self.visible_area();
        if item.colour.opacity == 0 || !overlaps(item.bounds, open) || open.area() == 0.0 {
            return None;
        }
        let mut clip = self.clips.last().map(|&(clip, _)| clip);
        while let Some(Clip { area, within, .. }) = clip.map(|index| &self.scene.clips[index]) {
            match (&mut item.form, area) {
                (Form::Fill(Area::Box(rect)), Area::Box(_)) => *rect = rect.intersect(open),
                (Form::Rule(rule), Area::Box(_)) if rule.dashes.is_none() => rule.rect = rule.rect.intersect(open),
                // A shape is often painted as a box seen through a clip of that shape.
                (Form::Fill(fill @ Area::Box(_)), path) if holds(item.bounds, path.bounds()) => *fill = path.clone(),
                _ if is_inside(item.bounds.inset(-SLACK).abs(), area) => {}
                _ => break,
            }
            if let Form::Fill(area) = &item.form {
                item.bounds = item.bounds.intersect(area.bounds());
            }
            clip = *within;
        }
        self.clips_needed = self.clips_needed.max(clip.map_or(0, |index| index + 1));
        (item.bounds, item.clip, item.tag) = (item.bounds.intersect(open), clip, self.marked.last().copied().flatten());
        Some(item).filter(|item| wire::is_box(item.bounds) && open.contains_rect(item.bounds))
    }

    /// Narrows the clip to an area, until [`Self::end_clip`].
    pub fn clip_to(&mut self, area: Area) {
        let (mut within, mut depth) = self.clips.last().map_or((None, 0), |&(clip, depth)| (Some(clip), depth + 1));
        let bounds = area.bounds().intersect(self.visible_area());
        let bounds =
            if wire::is_box(bounds) && self.visible_area().contains_rect(bounds) { bounds } else { Rect::ZERO };
        let area = match area {
            Area::Path(path, rule) if wire::is_path(&path) => Area::Path(path, rule),
            _ => Area::Box(bounds),
        };
        // Two boxes make one.
        if let (Area::Box(_), Some(outer)) = (&area, within.map(|index| &self.scene.clips[index]))
            && let Area::Box(_) = outer.area
        {
            (within, depth) = (outer.within, depth - 1);
        }
        self.count(parts(&area));
        or_stop(limits::check("the nesting of a page's clips", depth + 1, limits::NESTING, "deep"));
        self.clips.push((self.scene.clips.len(), depth));
        self.scene.clips.push(Clip { area, within, bounds });
    }

    /// Lifts the last clip. Most cut nothing, and are forgotten.
    pub fn end_clip(&mut self) {
        let Some((index, _)) = self.clips.pop() else { return };
        if index >= self.clips_needed && index + 1 == self.scene.clips.len() {
            self.objects -= self.scene.clips.pop().map_or(0, |clip| parts(&clip.area)) as u64;
        }
    }

    /// Starts a transparency group, which holds every item that is added until [`Self::end_group`].
    pub fn begin_group(&mut self, opacity: u8, mask: Option<Mask>, blend: BlendMode) {
        self.effects.push((mask, blend));
        self.groups.push((self.scene.items.len(), opacity));
        self.glyphs.forget_last_run();
    }

    /// Ends the last group, and multiplies its opacity into its items. `None` if no group has begun.
    pub fn end_group(&mut self) -> Option<Group> {
        let (Some((first, opacity)), Some((mask, blend))) = (self.groups.pop(), self.effects.pop()) else {
            return None;
        };
        for item in &mut self.scene.items[first..] {
            item.colour.opacity = mix(0, item.colour.opacity, opacity);
        }
        Some(Group { first, mask, blend })
    }

    /// Starts a stretch of PDF's "marked content". Its items get its tag, or else that of the stretch around it.
    pub fn begin_tag(&mut self, name: &[u8], properties: Option<&Dict<'_>>) {
        self.count(1);
        let outer = self.marked.last().copied().flatten();
        self.marked.push(self.tags.of_marked(name, properties).or(outer));
    }

    /// Ends the last stretch of marked content.
    pub fn end_tag(&mut self) {
        self.marked.pop();
    }

    /// Runs `draw` one level deeper, which a pattern or a glyph that draws itself would do for ever.
    pub fn nested(&mut self, draw: impl FnOnce(&mut Self)) {
        self.depth += 1;
        or_stop(limits::check(
            "the nesting of a page's patterns, masks and glyphs",
            self.depth,
            limits::FORM_NESTING,
            "deep",
        ));
        draw(self);
        self.depth -= 1;
    }

    /// The items that `draw` makes in `area`, which are not the page's.
    pub fn draw_offscreen(&mut self, area: Rect, draw: impl FnOnce(&mut Self)) -> Vec<Item> {
        let items = std::mem::take(&mut self.scene.items);
        let (clips, groups) = (std::mem::take(&mut self.clips), std::mem::take(&mut self.groups));
        let area = std::mem::replace(&mut self.area, area);
        self.nested(draw);
        (self.area, self.clips, self.groups) = (area, clips, groups);
        self.glyphs.forget_last_run();
        std::mem::replace(&mut self.scene.items, items)
    }
}

fn parts(area: &Area) -> usize {
    if let Area::Path(path, _) = area { path.elements().len() } else { 1 }
}

fn holds(outer: Rect, inner: Rect) -> bool {
    outer.inset(SLACK).contains_rect(inner)
}

/// Whether a box is plainly all inside an area.
fn is_inside(rect: Rect, area: &Area) -> bool {
    match area {
        Area::Box(outer) => outer.contains_rect(rect),
        Area::Path(path, _) => {
            path.elements().len() <= SIMPLE_CLIP
                && area.contains(Point::new(rect.x0, rect.y0))
                && area.contains(Point::new(rect.x1, rect.y1))
                && !path.segments().any(|segment| segment.bounding_box().overlaps(rect))
        }
    }
}
