//! Takes what `find` has found in some pixels, and adds it to a scene as runs, rules, pictures and codes. Each
//! component of a word becomes a glyph that is drawn from its own pixels. Layout can then move traced print just as it
//! moves a PDF's text.

use image::GrayImage;
use kurbo::{Affine, Point, Vec2};

use super::{
    find::{self, Component, Content, Kind},
    tone,
};
use crate::{
    page::WHITE,
    rect::{Axis, Rect, Span},
    scene::{
        Code, Colour, Cover, Dashes, Form, Glyph, Ink, Item, Look, Picture, Pixels, Reading, Rule, Run, Scene, Shape,
        Tones,
    },
};

/// A font's size over the height of its capitals, in most fonts.
const SIZE_PER_CAPITAL: f64 = 1.0 / 0.7;

struct Tracing<'a> {
    scene: &'a mut Scene,
    pixels: &'a GrayImage,
    /// From the pixels to the page. It is upright.
    to_page: Affine,
}

/// How many components the text of `content` has, which is about one for each letter.
pub fn letters(content: &Content) -> usize {
    let phrases = content.items.iter().filter(|item| matches!(item.kind, Kind::Text(_)));
    phrases.flat_map(|phrase| &phrase.words).map(|word| word.components.len()).sum()
}

/// Whether `content` is most of its page's print: it has as many components as the file states glyphs.
pub fn is_main(scene: &Scene, content: &Content) -> bool {
    let stated: usize =
        scene.items.iter().filter(|it| !it.is_traced()).filter_map(Item::as_run).map(|run| run.glyphs.len()).sum();
    stated <= content.items.iter().flat_map(|item| &item.words).map(|word| word.components.len()).sum()
}

/// Adds all of `content`, which was found in `pixels`, as items that print only if the page is taken apart. `to_page`
/// takes those pixels to the page, and must be upright.
pub fn add(scene: &mut Scene, content: Content, pixels: &GrayImage, to_page: Affine) {
    let [across, ..] = to_page.as_coeffs();
    // A page with text of its own is not a scan because a picture on it is.
    if is_main(scene, &content) {
        scene.print.is_worn |= content.is_worn;
        scene.print.reads_downwards |= content.reads_downwards;
        scene.print.sideways_capital = scene.print.sideways_capital.or(content.sideways_capital.map(|it| it * across));
    }
    if let Some(capital) = content.tangled_capital {
        (scene.print.is_too_busy, scene.print.busy_capital) = (true, Some(capital * across));
    }
    if scene.print.sideways_capital.is_some() && content.sideways_capital.is_some() {
        // Sideways letters make no lines to be moved, so the picture stays as it is.
        let all = Rect::of_size(pixels.dimensions());
        let ink = Rect::around(content.items.iter().map(|item| item.rect)).unwrap_or(all).within(all);
        for item in &content.items {
            if let Kind::Code(code) = item.kind {
                note_code(scene, item.rect, code, to_page);
            }
        }
        return Tracing { scene, pixels, to_page }.figure(&find::Item::area(ink, Kind::Figure));
    }
    let mut tracing = Tracing { scene, pixels, to_page };
    let blank = tracing.scene.add_shape(Shape::blank(0.0));
    for item in content.items.iter().chain(&content.overlays) {
        match item.kind {
            Kind::Text(text) => tracing.phrase(item, text, blank),
            Kind::Figure => tracing.figure(item),
            Kind::Code(code) => tracing.code(item.rect, code),
        }
    }
    content.rules.iter().for_each(|rule| tracing.rule(rule));
}

/// Adds the code in `rect` to the scene's codes. If one that has been read is there already, only its bounds change.
pub fn note_code(scene: &mut Scene, rect: Rect, code: find::Code, to_page: Affine) {
    let [across, _, _, down, ..] = to_page.as_coeffs();
    let module = code.module * if code.axis == Some(Axis::Down) { down } else { across };
    let bounds = to_page.transform_rect_bbox(rect.exact());
    match scene.codes.iter_mut().find(|known| known.symbol.is_some() && bounds.contains(known.bounds.center())) {
        Some(known) => known.bounds = bounds,
        None => scene.codes.push(Code::new(bounds, code.axis, module)),
    }
}

impl Tracing<'_> {
    fn on_page(&self, rect: Rect) -> kurbo::Rect {
        self.to_page.transform_rect_bbox(rect.exact())
    }

    fn push(&mut self, form: Form, rect: Rect, apart: Ink) {
        let item = Item::new(form, self.on_page(rect), Colour::BLACK);
        self.scene.items.push(Item { whole: Ink::None, apart, ..item });
    }

    fn phrase(&mut self, item: &find::Item, text: find::Text, blank: u32) {
        let to_page = self.to_page;
        let place = |x: i32| to_page * Point::new(x.into(), item.baseline.into());
        let (origin, mut glyphs) = (place(item.rect.x.start), Vec::new());
        let glyph = |shape: u32, x: i32| Glyph { shape, offset: [(place(x).x - origin.x) as f32, 0.0] };
        for word in &item.words {
            for component in &word.components {
                glyphs.push(glyph(self.shape(component, place(component.rect.x.start)), component.rect.x.start));
            }
            glyphs.push(glyph(blank, word.rect.x.end));
        }
        let (capital, along) = (text.size * to_page.as_coeffs()[3], Vec2::new(1.0, 0.0));
        let run = Run {
            origin,
            along,
            size: SIZE_PER_CAPITAL * capital,
            capital,
            glyphs,
            reading: Reading::Traced(text.direction),
        };
        self.push(Form::Run(run), item.rect, Ink::Black);
    }

    /// Adds a component as a glyph's shape with its origin at `origin`, and returns its index.
    fn shape(&mut self, component: &Component, origin: Point) -> u32 {
        let bounds = self.on_page(component.rect) - origin.to_vec2();
        let look = Look::Traced(Pixels(self.cut_out(std::slice::from_ref(component), component.rect.grown(1))));
        self.scene.add_shape(Shape { look, bounds, advance: bounds.width(), text: String::new() })
    }

    fn figure(&mut self, item: &find::Item) {
        let (greys, rect, tones) = match &item.words[0].components[..] {
            [] => (tone::copy(self.pixels, item.rect), item.rect, Tones::Photo),
            components => (self.cut_out(components, item.rect.grown(1)), item.rect.grown(1), Tones::Mixed),
        };
        let transform = Picture::filling(&greys, self.on_page(rect));
        self.push(
            Form::Picture(Box::new(Picture { greys: Pixels(greys), cover: Cover::Ink, transform, tones })),
            item.rect,
            Ink::Own,
        );
    }

    fn code(&mut self, rect: Rect, code: find::Code) {
        // Each bar gives back what it has spread by.
        let trim = |axis, length: i32| {
            if code.axis.is_none_or(|own| own == axis) { (code.spread as i32).min(length - 1) } else { 0 }
        };
        let (across, down) = (trim(Axis::Across, rect.width()), trim(Axis::Down, rect.height()));
        let rect =
            Rect { x: Span::new(rect.x.start, rect.x.end - across), y: Span::new(rect.y.start, rect.y.end - down) };
        let greys = GrayImage::from_fn(rect.width() as u32, rect.height() as u32, |x, y| {
            let (x, y) = (x + rect.x.start as u32, y + rect.y.start as u32);
            let (right, lower) = (x + across as u32, y + down as u32);
            let corners = [(x, y), (right, y), (x, lower), (right, lower)];
            [corners.into_iter().map(|corner| self.pixels[corner][0]).fold(0, u8::max)].into()
        });
        let transform = Picture::filling(&greys, self.on_page(rect));
        let picture = Picture { greys: Pixels(greys), cover: Cover::Ink, transform, tones: Tones::TwoLevel };
        self.push(Form::Picture(Box::new(picture)), rect, Ink::Own);
        note_code(self.scene, rect, code, self.to_page);
    }

    fn rule(&mut self, rule: &find::Rule) {
        let scale = self.to_page.as_coeffs()[if rule.axis == Axis::Across { 0 } else { 3 }];
        let dashes = rule.dash.as_ref().map(|(dash, pitch)| Dashes {
            length: f64::from(dash.rect.along(rule.axis).width()) * scale,
            pitch: pitch * scale,
            shape: Some(self.shape(dash, self.on_page(dash.rect).origin())),
        });
        self.push(Form::Rule(Rule { rect: self.on_page(rule.rect), axis: rule.axis, dashes }), rule.rect, Ink::Black);
    }

    /// Components with the pixel of smoothing around them, and nothing else that lies in `outer`.
    fn cut_out(&self, components: &[Component], outer: Rect) -> GrayImage {
        let (width, height) = (self.pixels.width() as i32, self.pixels.height() as i32);
        let mut cut = GrayImage::from_pixel(outer.width() as u32, outer.height() as u32, [WHITE].into());
        let greys: &mut [u8] = &mut cut;
        for run in components.iter().flat_map(|component| &component.runs) {
            let across = run.x.grown(1).within(Span::new(0, width));
            for y in Span::new(run.y - 1, run.y + 2).within(Span::new(0, height)).indices() {
                let row = &mut greys[(y as i32 - outer.y.start) as usize * outer.width() as usize..];
                row[across.moved(-outer.x.start).indices()]
                    .copy_from_slice(&self.pixels.as_raw()[y * width as usize..][across.indices()]);
            }
        }
        cut
    }
}
