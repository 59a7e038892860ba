//! Takes a page that has been made black on white, and gives what stands on it: phrases of words, figures, codes and
//! rules. The ink is split into connected components, and each kind of thing takes its own components out in turn.
//!
//! Only pixels are looked at, so a scan, a screenshot and a raster are all read alike.

mod bearing;
mod codes;
mod components;
mod graphics;
mod order;
mod phrases;
mod rules;
mod screens;
mod script;
mod specks;
mod wear;

pub use bearing::Bearing;
pub use codes::{Code, measure_code};
pub use components::Component;
pub use order::Order;
pub use rules::Rule;

use image::GrayImage;

use crate::{
    figures::Figures,
    rect::{Axis, Rect, Span, percentile},
    scene::Direction,
};
use phrases::Phrase;

/// Components shorter than this, in pixels, cannot be letters.
const SHORTEST_LETTER: i32 = 4;
/// With fewer letters than this in its phrases, a page is a drawing.
const FEWEST_LETTERS: usize = 8;
/// More components than a page of the smallest print has. So many are a dithered picture, and would be slow to group.
const MOST_COMPONENTS: usize = 60_000;
const MOST_RULES: usize = 2_000;
/// A logo or a stamp has fewer letters in it than this.
const MOST_IN_A_DRAWING: usize = 100;
/// A size within this factor of the usual text's is that same size, measured on other letters.
const SAME_SIZE: f64 = 1.13;

/// A component that fills more of its box than this is a bar or a dot.
const SOLID: f64 = 0.85;

/// The height of small letters over that of capitals.
const SMALL_LETTERS: std::ops::Range<f64> = 0.64..0.82;

/// All that was found on a page. Places and sizes are in its pixels.
pub struct Content {
    pub items: Vec<Item>,
    pub rules: Vec<Rule>,
    /// Stamps and flourishes that lie over the text, and would tie it together.
    pub overlays: Vec<Item>,
    /// The height of the usual capitals in pixels, if there is text.
    pub capital: Option<f64>,
    /// The height of the capitals of print that could not be parted from a drawing, such as a broken grid, if there is
    /// much such print.
    pub tangled_capital: Option<f64>,
    /// The height of the capitals in pixels, if the text runs up or down the page.
    pub sideways_capital: Option<f64>,
    /// Whether such text seems to be read from the top.
    pub reads_downwards: bool,
    /// Whether the page is a scan or a photo of print.
    pub is_worn: bool,
    /// Whether the phrases are lines that can be moved.
    pub order: Order,
}

/// Something that is placed as a whole, unless it is wrapped between its words.
pub struct Item {
    pub rect: Rect,
    /// The row below the letters of a phrase, or below all of anything else.
    pub baseline: i32,
    pub kind: Kind,
    /// From the left. A figure or a code is one word.
    pub words: Vec<Word>,
}

/// What an [`Item`] is.
#[derive(Clone, Copy)]
pub enum Kind {
    Text(Text),
    /// A picture, a logo or a lone sign.
    Figure,
    Code(Code),
}

/// What the shapes of a phrase say about its type.
#[derive(Clone, Copy)]
pub struct Text {
    /// The height of its capitals, in pixels.
    pub size: f64,
    /// The way that it is read, if its shapes leave no doubt.
    pub direction: Option<Direction>,
}

/// The part of an [`Item`] between two places where a line may break.
pub struct Word {
    pub rect: Rect,
    /// From the left. With none, the word is all the pixels in its box.
    pub components: Vec<Component>,
}

impl Content {
    /// Finds what is on `page`, or returns `None` if the page is too busy to be print. `pictures` are kept whole, with
    /// all that is on them, and so are the `known_codes`, which have been read already.
    pub fn of(page: &GrayImage, pictures: &[Rect], known_codes: &[(Rect, Option<Axis>)]) -> Option<Content> {
        let all = Rect::of_size(page.dimensions());
        let mut components = components::of_page(page, pictures)?;

        // Codes and halftones go first, as their many small parts would spoil the measure of the letters.
        let known_area: i64 = known_codes.iter().map(|(code, _)| code.area()).sum();
        let mut codes: Vec<(Rect, Code)> = Vec::new();
        for &(code, axis) in known_codes {
            codes.push((codes::absorb(&mut components, code), measure_code(page, code, axis)));
        }
        if screens::fill_the_page(&components) {
            return Some(Content::picture(all));
        } else if components.len() > MOST_COMPONENTS {
            return None;
        }
        let mut screens = Vec::new();
        for screen in screens::find(&components) {
            screens.push(Item::area(codes::absorb(&mut components, screen.within(all)), Kind::Figure));
        }
        let rough = rough_capital(&components);
        codes.extend(codes::take(&mut components, page, rough));
        let mut items: Vec<_> = codes.into_iter().map(|(rect, code)| Item::area(rect, Kind::Code(code))).collect();

        // Rules and figures go next, so that they join no two lines of text.
        let rough = rough_capital(&components);
        let mut rules = rules::take(&mut components, rough);
        if rules.len() > MOST_RULES {
            return None;
        }
        items.extend(pictures.iter().map(|&picture| Item::area(codes::absorb(&mut components, picture), Kind::Figure)));
        items.extend(screens);
        let mut items = graphics::merge_overlapping(items);
        rules.retain(|rule| !items.iter().any(|item| item.rect.holds(rule.rect)));
        items.extend(graphics::take_emblems(&mut components, &rules, rough));
        let overlays = graphics::take_overlays(&mut components, rough);

        // Sideways print is told in two ways: by where each letter's neighbour lies, and by whole upright words.
        let letters = components.iter().filter(|component| component.density() < SOLID);
        let bearing = Bearing::of(letters.map(|letter| letter.rect));
        let sideways = bearing.filter(|bearing| bearing.is_sideways());
        let reads_downwards =
            sideways.is_some_and(|bearing| bearing.reads_downwards(components.iter().map(|it| it.rect)));
        let (upright, level) = graphics::upright_text(&components, rough);
        let widths = upright.iter().flatten().map(|&index| components[index].rect.width());
        let is_sideways = widths.clone().count() > (2 * level).max(components.len() / 4);
        let sideways_capital =
            percentile(widths, 80).filter(|_| is_sideways).map(f64::from).or(sideways.map(|bearing| bearing.letter));
        items.extend(graphics::take_groups(&mut components, upright));

        // The rest is text. A phrase that is too tall for that is a drawing, which may have swallowed letters.
        let mut phrases = phrases::group(components, &rules, rough);
        let tall = phrases.iter().filter(|phrase| f64::from(phrase.height) > phrases::TALLEST_TEXT * rough);
        let heights = tall.flat_map(|phrase| &phrase.components).map(|it| f64::from(it.rect.height()) / rough);
        let swallowed = heights.filter(|height| (0.5..1.5).contains(height)).count();
        let tangled_capital = (swallowed > MOST_IN_A_DRAWING).then_some(rough);
        let capital = usual_size(&phrases);
        let is_worn = capital.is_some_and(|capital| wear::is_worn(&phrases, capital));
        let usual = capital.unwrap_or(rough);
        // On a sheet of codes, the codes matter more than whether the figures under them make lines.
        let is_mostly_codes = known_area > phrases.iter().map(|phrase| phrase.rect.area()).sum();
        let is_judged = sideways_capital.is_none() && !is_mostly_codes;
        let order = if is_judged { Order::of(&phrases, usual, bearing) } else { Order::Lines };
        if is_judged && order == Order::Lines {
            specks::remove(&mut phrases, usual);
        }
        let capital = capital.map(|capital| {
            size_of_figures(&phrases, capital)
                .or_else(|| script::size_beside_ideographs(&phrases, capital))
                .unwrap_or(capital)
        });
        items.extend(phrases.into_iter().map(|phrase| Item::text(phrase, usual, capital.unwrap_or(rough))));
        rules.retain(|rule| !items.iter_mut().any(|item| item.take_underline(rule)));
        Some(Content {
            items,
            rules,
            overlays,
            capital,
            tangled_capital,
            sideways_capital,
            reads_downwards,
            is_worn,
            order,
        })
    }

    /// All of a page as one piece.
    fn picture(all: Rect) -> Content {
        let items = vec![Item::area(all, Kind::Figure)];
        Content {
            items,
            rules: Vec::new(),
            overlays: Vec::new(),
            capital: None,
            tangled_capital: None,
            sideways_capital: None,
            reads_downwards: false,
            is_worn: false,
            order: Order::Lines,
        }
    }
}

impl Item {
    /// All the pixels in a box.
    pub fn area(rect: Rect, kind: Kind) -> Item {
        Item { rect, baseline: rect.y.end, kind, words: vec![Word { rect, components: Vec::new() }] }
    }

    fn figure(components: Vec<Component>) -> Option<Item> {
        let word = Word::new(components)?;
        Some(Item { rect: word.rect, baseline: word.rect.y.end, kind: Kind::Figure, words: vec![word] })
    }

    /// A phrase as text, or as a figure if it is too large for that. If it measures about the same as `capital`, which
    /// is how the page's usual text measures, it is given the size `usual`.
    fn text(phrase: Phrase, capital: f64, usual: f64) -> Item {
        let (rect, baseline, components) = (phrase.rect, phrase.baseline, phrase.components.len());
        let measured = script::size(&phrase);
        // A phrase may have no tall letter, or be only a dash. Capitals and figures have no tails.
        let has_tail = f64::from(rect.y.end - baseline) > 0.25 * measured;
        let share = measured / capital;
        let is_small_letters =
            SMALL_LETTERS.contains(&share) && (components < 5 || has_tail && script::is_of_one_height(&phrase));
        let is_usual = is_small_letters
            || (1.0 / SAME_SIZE..SAME_SIZE).contains(&share)
            || share < 1.0 && components < 3
            || share < 0.4;
        let size = if is_usual || (usual..capital).contains(&measured) { usual } else { measured };
        if size > 3.0 * capital && components < 3 || size > phrases::TALLEST_TEXT * capital {
            return Item {
                rect,
                baseline: rect.y.end,
                kind: Kind::Figure,
                words: vec![Word { rect, components: phrase.components }],
            };
        }
        let direction = script::direction(&phrase).map(|(direction, _)| direction);
        let kind = Kind::Text(Text { size, direction });
        Item { rect, baseline, kind, words: script::words(phrase) }
    }

    /// Shares out among the words a rule that underlines or strikes them, so that it goes where they go.
    fn take_underline(&mut self, rule: &Rule) -> bool {
        let Kind::Text(Text { size, .. }) = self.kind else { return false };
        let rows = Span::new(self.baseline - (0.7 * size) as i32, self.baseline + (0.35 * size) as i32);
        let reach = self.rect.x.grown((0.6 * size) as i32);
        if rule.axis == Axis::Down || rule.dash.is_some() || !(Rect { x: reach, y: rows }).holds(rule.rect) {
            return false;
        }
        let starts: Vec<_> = self.words.iter().skip(1).map(|word| word.rect.x.start).chain([self.rect.x.end]).collect();
        for (word, next) in self.words.iter_mut().zip(starts).filter(|(word, _)| word.rect.x.overlap(rule.rect.x) > 0) {
            let x = Span::new(word.rect.x.start.max(rule.rect.x.start), next.min(rule.rect.x.end));
            // In short lengths, as a long web address may be broken.
            let lengths = (x.start..x.end)
                .step_by(size as usize + 1)
                .map(|start| Span::new(start, x.end.min(start + size as i32 + 1)));
            word.components.extend(lengths.map(|x| Component::solid(Rect { x, y: rule.rect.y })));
            word.components.sort_by_key(|component| component.rect.x.start);
            word.rect.y = word.rect.y.union(rule.rect.y);
        }
        self.rect.y = self.rect.y.union(rule.rect.y);
        true
    }
}

impl Word {
    fn new(components: Vec<Component>) -> Option<Word> {
        Some(Word { rect: Rect::around(components.iter().map(|component| component.rect))?, components })
    }
}

/// A guess at the capitals' height: good enough to tell rules and codes from letters, before there are lines to
/// measure.
fn rough_capital(components: &[Component]) -> f64 {
    let letters =
        components.iter().filter(|it| it.rect.height() >= SHORTEST_LETTER && (0.15..SOLID).contains(&it.density()));
    percentile(letters.map(|letter| letter.rect.height()), 70).map_or(20.0, f64::from)
}

/// The median height of the lines' capitals, unless there are too few letters for the page to be text.
fn usual_size(phrases: &[Phrase]) -> Option<f64> {
    let lines = phrases.iter().filter(|phrase| phrase.components.len() >= 3 && phrase.height >= SHORTEST_LETTER);
    // A long line of small print does not outvote a receipt's short lines.
    let votes =
        lines.flat_map(|line| std::iter::repeat_n(script::size(line).round() as i32, line.components.len().min(20)));
    let sizes: Vec<_> = votes.collect();
    percentile(sizes.iter().copied(), 50).filter(|_| sizes.len() >= FEWEST_LETTERS).map(f64::from)
}

/// The height of a page's amounts, if they are of its `usual` text and yet lower, as they are beside ideographs.
fn size_of_figures(phrases: &[Phrase], usual: f64) -> Option<f64> {
    /// Figures are 0.75 to 0.9 as tall as the ideographs of their font, and over 0.93 as tall as its Latin letters.
    const SHARES: std::ops::Range<f64> = 0.7..0.92;
    /// Fewer amounts may be a footer's. A ticket or a label has none, and is judged by whatever looks like a number.
    const FEWEST_AMOUNTS: usize = 3;
    let heights = |surest: Figures| -> Vec<i32> {
        let numbers = phrases.iter().filter(|it| it.components.len() >= 3 && script::figures(it) >= surest);
        numbers.map(|number| number.height).collect()
    };
    let amounts = heights(Figures::Amount);
    let heights = if amounts.len() >= FEWEST_AMOUNTS { amounts } else { heights(Figures::Perhaps) };
    let height = f64::from(percentile(heights.iter().copied(), 50)?);
    // One pixel is only rounding.
    (heights.len() > 1 && usual - height > 1.0 && SHARES.contains(&(height / usual))).then_some(height)
}

#[cfg(test)]
mod tests;
