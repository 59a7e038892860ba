//! What a till's job prints, as plain data. The reader makes these types, and `paper` and `redraw` draw them. A line
//! holds elements, each of which is a letter or a picture at its place, and events such as cuts come between lines.
//!
//! Places are in the dots of the printer that the till believes it has.

use std::rc::Rc;

use crate::{
    bitmap::Bitmap,
    printer::CutType,
    rect::{Axis, Rect, Span},
    units::{Dots, Rows},
};

/// One step of the paper: a line of text, a picture, a code, a page of page mode, or only white.
#[derive(Clone, Debug, Default)]
pub struct Line {
    pub elements: Vec<Element>,
    /// How far the paper moves. No element reaches lower.
    pub rows: Rows,
    /// From the printer's left edge to the end of its last element, before it was aligned.
    pub length: Dots,
}

/// Something that a printer does besides printing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Cut(CutType),
    /// Drawers count from 0.
    Drawer {
        drawer: u8,
        milliseconds: usize,
    },
    Beep {
        count: usize,
    },
}

/// A letter or a picture in a line.
#[derive(Clone, Debug)]
pub struct Element {
    /// The top left corner of its box, once it is turned.
    pub x: i32,
    pub y: i32,
    /// Anticlockwise.
    pub quarter_turns: u8,
    pub look: Look,
}

/// What an element is.
#[derive(Clone, Debug)]
pub enum Look {
    Letter(Letter),
    Picture(Picture),
}

/// One letter with its accents, or a phrase of a script whose letters join.
#[derive(Clone, Debug)]
pub struct Letter {
    pub face: Face,
    pub font: Font,
    /// How many of the font's cells it takes.
    pub cells: i32,
    pub style: Style,
}

/// Where a letter's shape comes from.
#[derive(Clone, Debug)]
pub enum Face {
    Text(String),
    /// The job has defined its dots.
    Defined(Rc<Bitmap>),
}

/// A printer's own fonts. A two-byte letter takes two cells of font A.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Font {
    #[default]
    A,
    B,
}

/// How a letter is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Style {
    pub scale: Scale,
    pub is_bold: bool,
    /// In rows.
    pub underline: i32,
    pub is_reversed: bool,
    /// The white before and after it, in dots that are already scaled.
    pub spacing: [i32; 2],
}

/// How many dots across and rows down one bit covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scale {
    pub across: i32,
    pub down: i32,
}

/// Dots, which may be a code's.
#[derive(Clone, Debug)]
pub struct Picture {
    pub dots: Rc<Bitmap>,
    pub scale: Scale,
    pub code: Option<Code>,
}

/// What is known of a code besides its dots.
#[derive(Clone, Copy, Debug)]
pub struct Code {
    /// The way that a bar code is read. A 2D code has none.
    pub axis: Option<Axis>,
    /// The narrowest bar or cell, in dots.
    pub module: i32,
}

impl Font {
    /// The cell's width and height (TM-T88III specification p.91).
    pub fn cell(self) -> (i32, i32) {
        match self {
            Font::A => (12, 24),
            Font::B => (9, 17),
        }
    }

    /// The rows of a cell above the line that letters of every size share (TM-T88III specification p.73).
    pub fn ascent(self) -> i32 {
        match self {
            Font::A => 21,
            Font::B => 15,
        }
    }
}

impl Scale {
    /// A dot to a bit.
    pub const ONE: Scale = Scale { across: 1, down: 1 };
}

impl Style {
    /// As after a reset.
    pub const PLAIN: Style =
        Style { scale: Scale::ONE, is_bold: false, underline: 0, is_reversed: false, spacing: [0; 2] };
}

impl Letter {
    /// Its text, unless the job has defined it.
    pub fn text(&self) -> Option<&str> {
        if let Face::Text(text) = &self.face { Some(text) } else { None }
    }

    /// Whether it prints nothing.
    pub fn is_blank(&self) -> bool {
        self.text().is_some_and(|text| text.trim().is_empty()) && self.style.underline == 0 && !self.style.is_reversed
    }

    /// The width and height of its cells, without its spacing.
    pub fn body(&self) -> (i32, i32) {
        let (width, height) = self.font.cell();
        (self.cells * width * self.style.scale.across, height * self.style.scale.down)
    }
}

impl Look {
    /// Its width and height before it is turned.
    pub fn size(&self) -> (i32, i32) {
        match self {
            Look::Letter(letter) => (letter.body().0 + letter.style.spacing.iter().sum::<i32>(), letter.body().1),
            Look::Picture(Picture { dots, scale, .. }) => {
                (dots.width().0 as i32 * scale.across, dots.height() as i32 * scale.down)
            }
        }
    }
}

impl Element {
    /// An upright element with its top left corner at `x` and `y`.
    pub fn new(x: i32, y: i32, look: Look) -> Element {
        Element { x, y, quarter_turns: 0, look }
    }

    /// The dots that it takes.
    pub fn rect(&self) -> Rect {
        let (width, height) = self.look.size();
        let (width, height) = if self.quarter_turns % 2 == 1 { (height, width) } else { (width, height) };
        Rect { x: Span::new(self.x, self.x + width), y: Span::new(self.y, self.y + height) }
    }

    /// Its letter, if it is one.
    pub fn as_letter(&self) -> Option<&Letter> {
        if let Look::Letter(letter) = &self.look { Some(letter) } else { None }
    }

    /// Whether it prints nothing.
    pub fn is_blank(&self) -> bool {
        self.as_letter().is_some_and(Letter::is_blank)
    }

    /// The font and style of a letter, or `None` for a picture.
    pub fn font_and_style(&self) -> Option<(Font, Style)> {
        self.as_letter().map(|letter| (letter.font, letter.style))
    }

    /// Turns it anticlockwise along with a frame that has this width and height before the turn.
    pub fn turn(&mut self, quarter_turns: u8, frame: (i32, i32)) {
        let to = turned(self.rect(), quarter_turns, frame);
        (self.x, self.y, self.quarter_turns) = (to.x.start, to.y.start, (self.quarter_turns + quarter_turns) % 4);
    }
}

/// Where a box lies once its frame, of this width and height, has been turned anticlockwise.
pub fn turned(rect: Rect, quarter_turns: u8, (width, height): (i32, i32)) -> Rect {
    let flipped = |span: Span, length: i32| Span::new(length - span.end, length - span.start);
    match quarter_turns % 4 {
        0 => rect,
        1 => Rect { x: rect.y, y: flipped(rect.x, width) },
        2 => Rect { x: flipped(rect.x, width), y: flipped(rect.y, height) },
        _ => Rect { x: flipped(rect.y, height), y: rect.x },
    }
}

impl Line {
    /// The dots across that its elements take, blanks aside.
    pub fn extent(&self) -> Option<Span> {
        self.elements.iter().filter(|element| !element.is_blank()).map(|element| element.rect().x).reduce(Span::union)
    }
}
