//! What is on a page, as plain data: runs of glyphs, rules, fills and pictures, with their clips and tags. Documents
//! and tracing make scenes, and layout and the painter take them, so neither side needs to know the other.
//!
//! A scene knows nothing of where it came from or where it will print. Places are in the page's own unit, from its top
//! left corner: points for a drawing, and pixels for anything else.

mod code;
mod geometry;
pub mod measure;
mod pixels;
#[cfg(test)]
pub mod sketch;
pub mod typed;
pub mod wire;

use kurbo::{Affine, BezPath, Point, Rect, Size, Vec2};
use serde::{Deserialize, Serialize};

pub use code::{Code, Modules, Symbol, Symbology};
pub use geometry::{box_of, contours, is_upright, overlaps};
pub use pixels::Pixels;

use crate::rect::Axis;

/// A page, or one slab of a long page of pixels.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scene {
    pub page: Page,
    /// The rows of the page that this scene stands for. Its own places count from the first of them.
    pub slab: std::ops::Range<f64>,
    /// In the order that they are painted.
    pub items: Vec<Item>,
    pub shapes: Vec<Shape>,
    pub clips: Vec<Clip>,
    pub tags: Vec<Tag>,
    pub codes: Vec<Code>,
    pub print: Print,
}

/// Which page a scene belongs to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Page {
    /// In the document, from 1.
    pub number: usize,
    pub size: Size,
    pub unit: Unit,
}

/// What a page is measured in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Unit {
    /// Points, as in a PDF or any other drawing.
    Points,
    /// An image's pixels, which are of no certain size.
    Pixels,
    /// The pixels that another program has made for a printer.
    Dots { dpi: usize },
}

/// What tracing has found of the print in a page's pixels.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Print {
    /// Whether the print is a scan's or a photo's, and so less sure than print that a program drew.
    pub is_worn: bool,
    /// Whether there were too many pieces of ink to trace, or they were too tangled.
    pub is_too_busy: bool,
    /// On such a busy page, the height of the capitals, if there is print.
    pub busy_capital: Option<f64>,
    /// Whether an image's ink, though traced, makes no lines that could be moved for sure.
    pub is_disorderly: bool,
    /// The height of the capitals, if the print runs up or down the page.
    pub sideways_capital: Option<f64>,
    /// Whether such print seems to be read from the top, so that one quarter turn makes it level, and not three.
    pub reads_downwards: bool,
}

/// One thing that is painted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Item {
    pub form: Form,
    /// Around all of it that its clip lets through, but for the white margins of a picture that has been cleaned.
    pub bounds: Rect,
    pub colour: Colour,
    /// An index into [`Scene::clips`].
    pub clip: Option<usize>,
    /// An index into [`Scene::tags`].
    pub tag: Option<usize>,
    /// How it prints if its page keeps its layout, and if the page is taken apart.
    pub whole: Ink,
    pub apart: Ink,
}

/// What kind of thing an item is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Form {
    Run(Run),
    Rule(Rule),
    Fill(Area),
    /// The bars of a bar code, in the order that they are read.
    Bars(Axis, Vec<Rect>),
    Picture(Box<Picture>),
}

/// Red, green and blue, and how much of what lies beneath it hides.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Colour {
    pub rgb: [u8; 3],
    pub opacity: u8,
}

/// What an item becomes on paper that has only black and white.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Ink {
    /// Its own greys, for the halftoner.
    Own,
    Black,
    White,
    /// Its own greys with dark and light exchanged.
    Negative,
    /// A light screen of dots that keeps clear of all other ink.
    Light,
    /// It is not painted.
    None,
}

/// Glyphs on one baseline, in the order that the file gives them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Run {
    pub origin: Point,
    /// One unit along the baseline.
    pub along: Vec2,
    /// The font's size, and the height of its capitals or of what stands for them.
    pub size: f64,
    pub capital: f64,
    pub glyphs: Vec<Glyph>,
    pub reading: Reading,
}

/// How a run is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Reading {
    /// The file gives its glyphs. A line may be many runs, and one run may cross many columns.
    Stated,
    /// It is one phrase that was traced from pixels, with a blank between words. Its shapes may tell its direction.
    Traced(Option<Direction>),
}

/// The way that a script is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Direction {
    LeftToRight,
    RightToLeft,
}

/// One use of a shape in a run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Glyph {
    /// An index into [`Scene::shapes`].
    pub shape: u32,
    /// From the run's origin to the glyph's.
    pub offset: [f32; 2],
}

/// A glyph at one size and angle, with places from its origin.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Shape {
    pub look: Look,
    pub bounds: Rect,
    /// How far it moves the pen along the baseline.
    pub advance: f64,
    /// What it stands for. Empty if that is not known.
    pub text: String,
}

/// How a shape is drawn.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Look {
    Blank,
    Outline(BezPath, FillRule),
    /// Black ink on white, which fills the shape's bounds.
    Pixels(Pixels),
    /// The same with a pixel of smoothing all round, outside the bounds.
    Traced(Pixels),
}

/// A straight line across or down the page.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Rule {
    pub rect: Rect,
    pub axis: Axis,
    pub dashes: Option<Dashes>,
}

/// How a rule is broken.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Dashes {
    /// Of one dash, and from its start to the next one's.
    pub length: f64,
    pub pitch: f64,
    /// An index into [`Scene::shapes`], if the dash is a sign such as a star.
    pub shape: Option<u32>,
}

/// The inside of a fill or a clip.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Area {
    Box(Rect),
    Path(BezPath, FillRule),
}

/// Which parts of a path that crosses itself are inside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FillRule {
    NonZero,
    EvenOdd,
}

/// Pixels, as the file has them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Picture {
    pub greys: Pixels,
    pub cover: Cover,
    /// From its pixels to the page.
    pub transform: Affine,
    pub tones: Tones,
}

/// Where a picture hides what is beneath it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Cover {
    All,
    /// It is ink, and adds to what is there.
    Ink,
    /// From 0 for clear to 255, for each of its pixels.
    Mask(Pixels),
}

/// What a picture's greys show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tones {
    /// Only black and white, whose edges are kept hard.
    TwoLevel,
    /// The same, with pixels coarser than a dot, such as a code's. Each has been repeated at least twice each way.
    Cells,
    /// Print or line art, with smoothed edges and perhaps photos among it.
    Mixed,
    /// One photo.
    Photo,
    /// A gradient or a pattern that fills a shape.
    Shading,
}

/// Only what lies inside it, and inside the clip that it is within, is painted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Clip {
    pub area: Area,
    /// An earlier clip.
    pub within: Option<usize>,
    /// Around what both let through.
    pub bounds: Rect,
}

/// What the file says that an item is part of.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Tag {
    /// One of PDF's standard roles, such as `TD` or `H1`, or an artifact's kind, such as `Watermark`.
    pub role: String,
    /// An earlier tag.
    pub within: Option<usize>,
}

impl Scene {
    /// A whole page with nothing on it.
    pub fn new(page: Page) -> Scene {
        Scene {
            page,
            slab: 0.0..page.size.height,
            items: Vec::new(),
            shapes: Vec::new(),
            clips: Vec::new(),
            tags: Vec::new(),
            codes: Vec::new(),
            print: Print::default(),
        }
    }

    /// The part of the page that this scene stands for, in its own places.
    pub fn area(&self) -> Rect {
        Rect::new(0.0, 0.0, self.page.size.width, self.slab.end - self.slab.start)
    }

    /// Whether no more slabs of its page follow.
    pub fn is_last_of_page(&self) -> bool {
        self.slab.end >= self.page.size.height
    }

    /// The shape that a glyph of this scene has.
    pub fn shape(&self, glyph: Glyph) -> &Shape {
        &self.shapes[glyph.shape as usize]
    }

    /// Adds a shape, and returns its index.
    pub fn add_shape(&mut self, shape: Shape) -> u32 {
        self.shapes.push(shape);
        self.shapes.len() as u32 - 1
    }

    /// A clip and those that it is within.
    pub fn clips_of(&self, clip: Option<usize>) -> impl Iterator<Item = &Clip> {
        std::iter::successors(clip.map(|index| &self.clips[index]), |clip| Some(&self.clips[clip.within?]))
    }

    /// Whether an item, or something that it is part of, is tagged with this role.
    pub fn is_tagged(&self, item: &Item, role: &str) -> bool {
        let first = item.tag.map(|index| &self.tags[index]);
        std::iter::successors(first, |tag| Some(&self.tags[tag.within?])).any(|tag| tag.role == role)
    }
}

impl Item {
    /// Opaque, unclipped and untagged, and printed as it is.
    pub fn new(form: Form, bounds: Rect, colour: Colour) -> Item {
        Item { form, bounds, colour, clip: None, tag: None, whole: Ink::Own, apart: Ink::Own }
    }

    /// A picture, as large as its transform makes it.
    pub fn picture(picture: Picture) -> Item {
        let bounds = picture.bounds();
        Item::new(Form::Picture(Box::new(picture)), bounds, Colour::BLACK)
    }

    /// Whether it was traced from other items, and stands for them only if the page is taken apart.
    pub fn is_traced(&self) -> bool {
        self.whole == Ink::None && self.apart != Ink::None
    }

    /// Its glyphs, if it is text.
    pub fn as_run(&self) -> Option<&Run> {
        if let Form::Run(run) = &self.form { Some(run) } else { None }
    }

    /// Its pixels, if it is a picture.
    pub fn as_picture(&self) -> Option<&Picture> {
        if let Form::Picture(picture) = &self.form { Some(picture) } else { None }
    }
}

impl Colour {
    /// Opaque black.
    pub const BLACK: Colour = Colour { rgb: [0; 3], opacity: u8::MAX };
    /// Opaque white.
    pub const WHITE: Colour = Colour { rgb: [u8::MAX; 3], opacity: u8::MAX };

    /// Whether nothing shows through it.
    pub fn is_opaque(self) -> bool {
        self.opacity == u8::MAX
    }

    /// What is seen where it is painted over `ground`.
    pub fn over(self, ground: [u8; 3]) -> [u8; 3] {
        std::array::from_fn(|channel| mix(ground[channel], self.rgb[channel], self.opacity))
    }
}

/// `over` painted on `under`, at an opacity from 0 to 255.
pub fn mix(under: u8, over: u8, opacity: u8) -> u8 {
    let (under, over, opacity) = (u32::from(under), u32::from(over), u32::from(opacity));
    ((under * (255 - opacity) + over * opacity + 127) / 255) as u8
}

impl Shape {
    /// The room between two words.
    pub fn blank(advance: f64) -> Shape {
        Shape { look: Look::Blank, bounds: Rect::ZERO, advance, text: " ".into() }
    }

    /// Whether it only moves the pen.
    pub fn is_blank(&self) -> bool {
        matches!(self.look, Look::Blank)
    }
}
