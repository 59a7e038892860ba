//! Takes a scene, and gives the things on it that layout can move about: phrases of words, figures, codes and rules. A
//! file paints glyphs and shapes in any grouping, so what belongs together is found from where it stands.
//!
//! Places are in whole steps of a grid. It is a page's own pixels, or for a drawing a twelfth of a point.

mod figures;
mod gutters;
mod phrases;
mod rules;
mod words;

use crate::{
    figures::Figures,
    paint::Part,
    rect::{Axis, Rect, Span, percentile},
    scene::{
        Dashes, Direction, Form, Ink, Scene, Unit,
        measure::{self, MOST_VOTES},
    },
};

/// Steps to a point. One is under a quarter of a dot, so rounding to it moves nothing.
const STEPS_PER_POINT: f64 = 12.0;
/// With fewer letters than this in its phrases, a page is a drawing.
const FEWEST_LETTERS: usize = 8;
/// Letters: a shorter phrase may be a bullet or a speck, and says nothing of the usual size.
const SHORTEST_VOTER: usize = 3;
/// More than a page of the smallest print has. They would take long to arrange, and could not be read.
const MOST_GLYPHS: usize = 400_000;
const MOST_FIGURES: usize = 2_000;
const MOST_RULES: usize = 2_000;
/// Points: the capitals of ten-point type, which are assumed of a page with no text.
const USUAL_CAPITAL: f64 = 7.15;
/// Capital heights: how far above and below its baseline, and beyond its ends, a line underlines or strikes a phrase.
const UNDERLINE: (f64, f64, f64) = (0.7, 0.35, 0.6);
/// Capital heights: the part of a line that never reaches into the one above, however tightly it is set.
const CORE: f64 = 0.85;
/// Sizes this close to that of the usual text are it.
const SAME_SIZE: f64 = 1.13;
/// Capital heights: the size of a traced phrase that is shorter than this cannot be measured, and a line of the usual
/// size has ink this tall.
const SHORTEST_MEASURED: f64 = 8.0;
const USUAL_HEIGHTS: std::ops::Range<f64> = 0.7..1.6;

/// What is on one scene, as layout moves it.
pub struct Content {
    /// Steps to the page's unit.
    pub grid: f64,
    pub items: Vec<Item>,
    pub rules: Vec<Rule>,
    /// Stamps and flourishes that lie over the text, and would tie it together.
    pub overlays: Vec<Item>,
    /// The height of the usual capitals in steps, if there is text.
    pub capital: Option<f64>,
    /// The way that most of the text runs.
    pub direction: Direction,
    /// The height of the capitals, if the text runs up or down the page.
    pub sideways_capital: Option<f64>,
    /// Whether it is a scan or a photo of print.
    pub is_worn: bool,
}

/// Something that is placed as a whole, unless it is wrapped between its words.
pub struct Item {
    pub rect: Rect,
    pub baseline: i32,
    pub kind: Kind,
    /// From the left. A figure or a code is one word.
    pub words: Vec<Word>,
}

/// What an item is.
#[derive(Clone, Copy)]
pub enum Kind {
    Text(Text),
    /// A picture, a logo or a lone sign.
    Figure,
    Code(Code),
}

/// What is known of a phrase.
#[derive(Clone, Copy)]
pub struct Text {
    /// The height of its capitals.
    pub size: f64,
    pub direction: Option<Direction>,
    pub figures: Figures,
    /// The usual white between its words, or what it would be.
    pub blank: f64,
    pub colon: Colon,
    pub tagged: Option<Tagged>,
    /// Whether it is known only from pixels.
    pub is_traced: bool,
    /// Where the phrase comes in the order that the file paints its phrases. Pixels do not say.
    pub paint_order: Option<usize>,
}

/// Where a phrase has a colon.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Colon {
    None,
    /// After a label, with its value after that.
    Within,
    /// It is a label, whose value is elsewhere.
    AtEnd,
}

/// The cell of a table that the file says a phrase is in. Each number is an index into the scene's tags.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Tagged {
    pub cell: usize,
    pub row: Option<usize>,
    pub is_heading: bool,
}

/// What is known of a bar code or a 2D code.
#[derive(Clone, Copy)]
pub struct Code {
    /// The way that a bar code is read. A 2D code has none.
    pub axis: Option<Axis>,
    /// The width of the narrowest bar or cell, in steps.
    pub module: f64,
    /// Whether it scanned in the source. If so, it is scanned again on the paper, and its size need not be trusted.
    pub has_scanned: bool,
}

/// Ink that a line break does not part.
pub struct Word {
    pub rect: Rect,
    /// A word's glyphs from the left, or a figure's pieces in the order that they are painted.
    pub ink: Vec<InkPiece>,
    pub figures: Figures,
    /// Whether the word is known to have a digit, as an account's or an order's number has.
    pub has_digit: bool,
    /// The way that its letters run, if it has any and they are known.
    pub direction: Option<Direction>,
}

/// One glyph, or one other item of the scene.
#[derive(Clone)]
pub struct InkPiece {
    pub rect: Rect,
    pub part: Part,
}

/// A line that may be made shorter or longer.
pub struct Rule {
    pub rect: Rect,
    pub axis: Axis,
    /// In the page's unit.
    pub dashes: Option<Dashes>,
}

/// Turns places on the page into steps.
#[derive(Clone, Copy)]
struct Grid(f64);

impl Grid {
    fn rect(self, on_page: kurbo::Rect) -> Rect {
        Rect::nearest(on_page.scale_from_origin(self.0))
    }
}

impl Rule {
    /// The rule as a piece of a word or a figure, where it keeps its length.
    fn into_ink(self, grid: Grid) -> InkPiece {
        let (Rule { rect, axis, dashes }, on_page) = (self, |rect: Rect| rect.exact().scale_from_origin(1.0 / grid.0));
        InkPiece { rect, part: Part::Rule(crate::scene::Rule { rect: on_page(rect), axis, dashes }) }
    }
}

impl Tagged {
    /// The innermost cell that holds an item of the scene.
    fn of(scene: &Scene, item: usize) -> Option<Tagged> {
        let mut tags = std::iter::successors(scene.items[item].tag, |&tag| scene.tags[tag].within);
        let cell = tags.find(|&tag| matches!(&scene.tags[tag].role[..], "TD" | "TH"))?;
        Some(Tagged { cell, row: scene.tags[cell].within, is_heading: scene.tags[cell].role == "TH" })
    }
}

/// Steps to a page's unit.
pub fn grid(unit: Unit) -> f64 {
    if unit == Unit::Points { STEPS_PER_POINT } else { 1.0 }
}

impl Content {
    /// Finds the content of a scene. Returns `None` for a page that is too busy to be print.
    pub fn of(scene: &Scene) -> Option<Content> {
        let grid = Grid(grid(scene.page.unit));
        let shown = (0..scene.items.len()).filter(|&index| !matches!(scene.items[index].apart, Ink::None | Ink::Light));
        let mut shown: Vec<usize> = shown.collect();
        let glyphs = |index: &usize| scene.items[*index].as_run().map_or(0, |run| run.glyphs.len());
        if scene.print.is_too_busy || shown.iter().map(glyphs).sum::<usize>() > MOST_GLYPHS {
            return None;
        }
        // Codes are taken first, so that their bars are not taken for rules. The rest is text or artwork.
        let mut items = figures::take_codes(scene, &mut shown, grid);
        let (mut runs, mut turned, mut artwork) = (Vec::new(), Vec::new(), Vec::new());
        for index in shown {
            match &scene.items[index].form {
                Form::Run(run) if run.is_level() && scene.items[index].apart != Ink::White => runs.push(index),
                Form::Run(run) if !run.is_level() => turned.push(index),
                _ => artwork.push(index),
            }
        }
        let is_sideways = turned.iter().map(glyphs).sum::<usize>() > runs.iter().map(glyphs).sum();
        let usual_capital =
            |runs: &[usize]| measure::usual_capital(runs.iter().filter_map(|&it| scene.items[it].as_run()));
        let sideways = if is_sideways { usual_capital(&turned) } else { scene.print.sideways_capital };
        let rough = usual_capital(&runs).map_or(USUAL_CAPITAL * grid.0, |capital| capital * grid.0).max(1.0);
        artwork.extend(turned);
        artwork.sort_unstable();

        // Rules come out of the artwork before it is grouped, as they would join all that they touch into one figure.
        let (mut words, mut rules) = words::of(scene, &runs, grid);
        rules.extend(rules::take(scene, &mut artwork, rough, grid));
        let mut figures = figures::cluster(scene, &artwork, rough, grid)?;
        rules.extend(rules::take_broken(&mut figures, rough, grid));
        if rules.len() > MOST_RULES {
            return None;
        }
        rules::take_scraps(scene, &mut figures, &mut rules, rough);
        let overlays = figures::take_contents(scene, &mut figures, &mut words, &mut rules, rough, grid);
        // The words that no figure has taken become phrases.
        let mut phrases = phrases::group(words, &mut figures, &rules, rough);
        let capital = usual_size(&phrases);
        if let Some(capital) = capital {
            phrases::take_strays(&mut phrases, capital);
            phrases.iter_mut().for_each(|phrase| phrase.round_size(capital));
        }
        share_blank(&mut phrases);
        number_in_paint_order(&mut phrases);
        rules.retain(|rule| !phrases.iter_mut().any(|phrase| phrase.take_underline(rule, grid)));
        let direction = usual_direction(&phrases);
        items.extend(figures);
        items.extend(phrases);
        let (sideways_capital, is_worn) = (sideways.map(|capital| capital * grid.0), scene.print.is_worn);
        Some(Content { grid: grid.0, items, rules, overlays, capital, direction, sideways_capital, is_worn })
    }

    /// The box around everything.
    pub fn extent(&self) -> Option<Rect> {
        let items = self.items.iter().chain(&self.overlays).map(|item| item.rect);
        Rect::around(items.chain(self.rules.iter().map(|rule| rule.rect)))
    }

    /// The height of the usual capitals, whichever way the text runs.
    pub fn any_capital(&self) -> Option<f64> {
        self.sideways_capital.or(self.capital)
    }

    /// The narrowest bar or cell of any code that has not been scanned.
    pub fn finest_module(&self) -> Option<f64> {
        let codes =
            self.items.iter().filter_map(|item| if let Kind::Code(code) = item.kind { Some(code) } else { None });
        codes.filter(|code| !code.has_scanned).map(|code| code.module).reduce(f64::min)
    }

    /// Whether there is a bar code or a 2D code.
    pub fn has_code(&self) -> bool {
        self.items.iter().any(|item| matches!(item.kind, Kind::Code(_)))
    }
}

impl Item {
    /// An item of one word, made of `ink` in the order that it is painted. Returns `None` if there is no ink.
    fn whole(kind: Kind, ink: Vec<InkPiece>) -> Option<Item> {
        let rect = Rect::around(ink.iter().map(|piece| piece.rect))?;
        let word = Word { rect, ink, figures: Figures::None, has_digit: false, direction: None };
        Some(Item { rect, baseline: rect.y.end, kind, words: vec![word] })
    }

    /// Gives a phrase the usual size if that is its size, as far as can be told.
    fn round_size(&mut self, usual: f64) {
        let (width, height) = (f64::from(self.rect.width()) / usual, f64::from(self.rect.height()) / usual);
        let Some(text) = self.as_text_mut() else { return };
        let is_unsure = text.is_traced && width < SHORTEST_MEASURED && USUAL_HEIGHTS.contains(&height);
        if is_unsure || (1.0 / SAME_SIZE..SAME_SIZE).contains(&(text.size / usual)) {
            text.size = usual;
        }
    }

    /// Shares out among the words a rule that underlines or strikes them, so that it goes where they go.
    fn take_underline(&mut self, rule: &Rule, grid: Grid) -> bool {
        let Kind::Text(Text { size, .. }) = self.kind else { return false };
        let rows = Span::new(self.baseline - (UNDERLINE.0 * size) as i32, self.baseline + (UNDERLINE.1 * size) as i32);
        let reach = self.rect.x.grown((UNDERLINE.2 * size) as i32);
        if rule.axis == Axis::Down || rule.dashes.is_some() || !(Rect { x: reach, y: rows }).holds(rule.rect) {
            return false;
        }
        let starts: Vec<_> = self.words.iter().skip(1).map(|word| word.rect.x.start).chain([self.rect.x.end]).collect();
        for (word, next) in self.words.iter_mut().zip(starts).filter(|(word, _)| word.rect.x.overlap(rule.rect.x) > 0) {
            let x = Span::new(word.rect.x.start.max(rule.rect.x.start), next.min(rule.rect.x.end));
            // In short lengths, as a long web address may be broken.
            for start in (x.start..x.end).step_by(size as usize + 1) {
                let rect = Rect { x: Span::new(start, x.end.min(start + size as i32 + 1)), y: rule.rect.y };
                word.ink.push(Rule { rect, axis: Axis::Across, dashes: None }.into_ink(grid));
            }
            word.ink.sort_by_key(|piece| piece.rect.x.start);
            word.rect.y = word.rect.y.union(rule.rect.y);
        }
        self.rect.y = self.rect.y.union(rule.rect.y);
        true
    }

    /// What is known of the item, if it is a phrase.
    pub fn as_text(&self) -> Option<Text> {
        if let Kind::Text(text) = self.kind { Some(text) } else { None }
    }

    fn as_text_mut(&mut self) -> Option<&mut Text> {
        if let Kind::Text(text) = &mut self.kind { Some(text) } else { None }
    }

    /// Whether it is neither a phrase nor a code.
    pub fn is_figure(&self) -> bool {
        matches!(self.kind, Kind::Figure)
    }

    /// How much of it is a number.
    pub fn figures(&self) -> Figures {
        self.as_text().map_or(Figures::None, |text| text.figures)
    }

    /// Whether it is a number. Of print that was traced, that is only likely.
    pub fn is_value(&self) -> bool {
        self.figures() != Figures::None
    }

    /// Whether it ends in a colon.
    pub fn is_label(&self) -> bool {
        self.as_text().is_some_and(|text| text.colon == Colon::AtEnd)
    }

    /// The cell that the file says it is in.
    pub fn tagged(&self) -> Option<Tagged> {
        self.as_text()?.tagged
    }

    /// Where a phrase comes in the order that the file paints its phrases. Traced ones and other items have no place.
    pub fn paint_order(&self) -> Option<usize> {
        self.as_text()?.paint_order
    }

    /// How many pieces of ink a phrase has, which is about its letters. Any other item has none.
    pub fn letters(&self) -> usize {
        self.as_text().map_or(0, |_| self.words.iter().map(|word| word.ink.len()).sum())
    }

    /// Its glyphs, each as the index of a run among the scene's items and an index into that run.
    pub fn glyphs(&self) -> impl Iterator<Item = (usize, usize)> {
        self.words.iter().flat_map(|word| &word.ink).filter_map(|piece| match &piece.part {
            Part::Glyphs(run, at) => Some((*run, at.start)),
            _ => None,
        })
    }

    /// The rows that say which line it is on. Tails and accents reach into other lines.
    pub fn core(&self) -> Span {
        match self.kind {
            Kind::Text(text) => {
                Span::new((self.baseline - (CORE * text.size) as i32).min(self.baseline - 1), self.baseline)
            }
            Kind::Figure | Kind::Code(_) => self.rect.y,
        }
    }
}

/// The median height of the capitals, in steps, if there are enough letters to tell.
fn usual_size(phrases: &[Item]) -> Option<f64> {
    let lines = phrases.iter().filter(|phrase| phrase.letters() >= SHORTEST_VOTER);
    let votes = lines.flat_map(|line| {
        std::iter::repeat_n(line.as_text().map_or(0.0, |text| text.size), line.letters().min(MOST_VOTES))
    });
    let mut sizes: Vec<f64> = votes.collect();
    sizes.sort_by(f64::total_cmp);
    (sizes.len() >= FEWEST_LETTERS).then(|| sizes[sizes.len() / 2])
}

/// Gives the phrases of one word the blank that the others have, which in typewritten text is wide.
fn share_blank(phrases: &mut [Item]) {
    let texts = phrases.iter().filter(|phrase| phrase.words.len() > 1).filter_map(Item::as_text);
    let Some(percent) = percentile(texts.map(|text| (100.0 * text.blank / text.size) as i32), 50) else { return };
    for text in phrases.iter_mut().filter(|phrase| phrase.words.len() == 1).filter_map(Item::as_text_mut) {
        text.blank = text.blank.max(f64::from(percent + 1) / 100.0 * text.size);
    }
}

/// Sorts the phrases into the order that the file paints them, and numbers those that were not traced.
fn number_in_paint_order(phrases: &mut [Item]) {
    phrases.sort_by_cached_key(|phrase| phrase.glyphs().min());
    for (paint_order, text) in phrases.iter_mut().filter_map(Item::as_text_mut).filter(|it| !it.is_traced).enumerate() {
        text.paint_order = Some(paint_order);
    }
}

fn usual_direction(phrases: &[Item]) -> Direction {
    let letters = |direction: Option<Direction>| -> usize {
        let running = phrases.iter().filter(|phrase| phrase.as_text().is_some_and(|text| text.direction == direction));
        running.filter(|phrase| !phrase.is_value()).map(|phrase| phrase.letters().min(MOST_VOTES)).sum()
    };
    let (leftwards, rightwards) = (letters(Some(Direction::RightToLeft)), letters(Some(Direction::LeftToRight)));
    // Some shapes of Thai look like Hebrew, so shapes are believed only if most lines have them.
    let is_sure = phrases.iter().filter_map(Item::as_text).any(|text| !text.is_traced) || 2 * leftwards > letters(None);
    // Arabic and Hebrew pages have Latin names and addresses on them, and seldom the other way round.
    if is_sure && 2 * leftwards > rightwards { Direction::RightToLeft } else { Direction::LeftToRight }
}
