//! Receives the library's drawing calls, and hands each to the module that turns it into items: `paths`, `glyphs`,
//! `images` or `effects`.
//!
//! PDF is recursive here. A pattern, a soft mask or a Type 3 glyph is a content stream of its own, so those modules
//! give the recorder back to the library, which calls this device again. `Recorder::nested` bounds the depth.

use hayro_interpret::{
    BlendMode, ClipPath, Device, DrawMode, DrawProps, Image, ImageDrawProps, SoftMask, font::GlyphRun,
    hayro_syntax::object::Dict,
};
use kurbo::{BezPath, Rect};

use super::{
    effects::{self, Effect},
    glyphs, images, paths,
    recorder::{Group, Recorder, fill_rule},
};
use crate::scene::{Area, Item};

impl<'a> Device<'a> for Recorder<'_> {
    fn draw_path(&mut self, path: &BezPath, props: DrawProps<'a>, mode: &DrawMode) {
        self.count(path.elements().len());
        self.with_effect(&props.soft_mask, props.blend_mode, |recorder| paths::draw(recorder, path, &props, mode));
    }

    fn draw_glyph_run(&mut self, run: &GlyphRun<'_, 'a>, props: DrawProps<'a>, mode: &DrawMode) {
        self.count(run.glyphs().len());
        self.with_effect(&props.soft_mask, props.blend_mode, |recorder| glyphs::draw(recorder, run, &props, mode));
    }

    fn draw_image(&mut self, image: Image<'a, '_>, props: ImageDrawProps<'a>) {
        self.with_effect(&props.soft_mask, props.blend_mode, |recorder| images::draw(recorder, image, props.transform));
    }

    fn push_clip_path(&mut self, clip: &ClipPath) {
        self.clip_to(Area::of(clip.path.clone(), fill_rule(clip.fill)));
    }

    fn push_clip_rect(&mut self, rect: &Rect) {
        self.clip_to(Area::Box(rect.abs()));
    }

    fn pop_clip(&mut self) {
        self.end_clip();
    }

    fn push_transparency_group(&mut self, opacity: f32, mask: Option<SoftMask<'a>>, blend: BlendMode) {
        let mask = mask.map(|mask| effects::draw_mask(self, &mask));
        self.begin_group((opacity * 255.0).round() as u8, mask, blend);
    }

    fn pop_transparency_group(&mut self) {
        let Some(Group { first, mask, blend }) = self.end_group() else { return };
        Effect { mask, blend }.apply(self, first);
        let shown: Vec<Item> = self.scene.items.drain(first..).filter(|item| item.colour.opacity > 0).collect();
        self.scene.items.extend(shown);
        self.glyphs.forget_last_run();
    }

    fn begin_marked_content(&mut self, name: &[u8], properties: Option<&Dict<'_>>) {
        self.begin_tag(name, properties);
    }

    fn end_marked_content(&mut self) {
        self.end_tag();
    }
}

impl Recorder<'_> {
    /// Runs `draw` as a group of its own, if it has a soft mask or a blend mode.
    fn with_effect<'a>(&mut self, mask: &Option<SoftMask<'a>>, blend: BlendMode, draw: impl FnOnce(&mut Self)) {
        if mask.is_none() && blend == BlendMode::Normal {
            return draw(self);
        }
        self.push_transparency_group(1.0, mask.clone(), blend);
        draw(self);
        self.pop_transparency_group();
    }
}
