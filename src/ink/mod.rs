//! Takes a drawing's scene, in any colours, and gives each item an ink: black, white, or its own greys. Thermal paper
//! has only black, and halftoning every colour would leave pale text and tinted tables hard to read.
//!
//! Each item is judged by what it is and what it stands on. Text is black, or white on a fill that prints black. What
//! is hidden, or too faint to see, is not printed. Pictures are only sorted here, and `trace` cleans their pixels.

mod bars;
mod fills;
mod stack;
mod text;

use kurbo::Rect;

use crate::{
    document::colour::{distance, grey},
    scene::{Colour, Form, Ink, Item, Scene},
};
use stack::Stack;

/// Levels between an item and its ground, below which a screen hardly shows it. Rules in #eee are 17 off white.
const FAINTEST: u8 = 16;
/// Levels: a box or a very large letter of less contrast is a tint or a watermark.
const TINT_CONTRAST: u8 = 72;

/// What a picture stands on, and what stands on it.
pub struct Setting {
    /// Its index in the scene.
    pub picture: usize,
    /// The grey of its ground, and whether that prints black.
    pub ground: u8,
    pub is_on_black: bool,
    /// The boxes of the text on it, and whether that is most of the page's.
    pub text: Vec<Rect>,
    pub bears_most_text: bool,
}

/// What is known of one item.
#[derive(Clone, Default)]
struct Facts {
    is_hidden: bool,
    /// The item that it stands on, if not the paper.
    ground: Option<usize>,
    /// The colour of its ground, and its own colour as it is seen over that.
    under: [u8; 3],
    seen: [u8; 3],
    /// The glyphs that stand on it, and the other items that do and can be seen.
    letters: Counts,
    graphics: Counts,
    /// The glyphs that stand on it, or on something that does.
    letters_above: usize,
    /// Square points of it that other fills cover.
    covered: f64,
    /// The glyphs of other text that show through it, or that it crosses.
    letters_crossed: usize,
}

/// How many things are darker than their ground, and how many lighter.
#[derive(Clone, Copy, Default)]
struct Counts {
    darker: usize,
    lighter: usize,
}

impl Facts {
    fn contrast(&self) -> u8 {
        distance(self.seen, self.under)
    }

    /// Whether nothing stands on it or shows through it.
    fn is_bare(&self) -> bool {
        self.letters_above + self.letters_crossed + self.graphics.darker + self.graphics.lighter == 0
    }
}

/// Whether a person could see anything on the page.
pub fn shows_ink(scene: &Scene) -> bool {
    /// Levels: less is a tint that a screen hardly shows.
    const VISIBLE: u8 = 12;
    scene.items.iter().any(|item| match &item.form {
        Form::Picture(picture) => picture.greys.iter().any(|&grey| grey <= u8::MAX - VISIBLE),
        _ => distance(item.colour.over(Colour::WHITE.rgb), Colour::WHITE.rgb) >= VISIBLE,
    })
}

/// Gives each item its inks, and returns the setting of each picture that prints. Items are renumbered: a bar code's
/// bars become one, and a run is split where its ground changes.
///
/// With `keeps_greys`, a page that keeps its layout is painted just as it looks.
pub fn decide(scene: &mut Scene, keeps_greys: bool) -> Vec<Setting> {
    bars::gather(scene);
    let stack = Stack::of(scene);
    let mut facts = fills::survey(scene, &stack);
    let stretches = text::survey(scene, &stack, &mut facts);
    let inks = fills::decide(scene, &stack, &mut facts);
    let mut new_places = Vec::with_capacity(scene.items.len());
    let mut settings = settings(scene, &facts, &inks, &stretches);

    // A run becomes an item for each of its stretches, as they may differ in ink. Its hidden glyphs are left out.
    let mut stretches = stretches.into_iter().peekable();
    for (index, mut item) in std::mem::take(&mut scene.items).into_iter().enumerate() {
        new_places.push(scene.items.len());
        let add = |mut item: Item, (whole, apart): (Ink, Ink)| {
            (item.whole, item.apart) = (if keeps_greys { Ink::Own } else { whole }, apart);
            item
        };
        let Form::Run(run) = &mut item.form else {
            scene.items.push(add(item, inks[index]));
            continue;
        };
        let mut glyphs = std::mem::take(&mut run.glyphs);
        while let Some(stretch) = stretches.next_if(|stretch| stretch.item == index) {
            let (mut part, ink) = (item.clone(), stretch.inks(&inks));
            if let Form::Run(run) = &mut part.form {
                let is_all = stretch.glyphs.len() == glyphs.len();
                run.glyphs = if is_all { std::mem::take(&mut glyphs) } else { glyphs[stretch.glyphs].to_vec() };
            }
            part.bounds = stretch.bounds.intersect(item.bounds);
            scene.items.push(add(part, ink));
        }
    }
    settings.iter_mut().for_each(|setting| setting.picture = new_places[setting.picture]);
    settings
}

fn settings(scene: &Scene, facts: &[Facts], inks: &[(Ink, Ink)], stretches: &[text::Stretch]) -> Vec<Setting> {
    let letters: usize = stretches.iter().map(|stretch| stretch.glyphs.len()).sum();
    let mut settings = Vec::new();
    for (picture, facts) in facts.iter().enumerate() {
        if scene.items[picture].as_picture().is_some() && inks[picture].1 != Ink::None {
            settings.push(Setting {
                picture,
                ground: grey(facts.under),
                is_on_black: facts.ground.is_some_and(|ground| inks[ground].0 == Ink::Black),
                text: Vec::new(),
                bears_most_text: 2 * facts.letters_above > letters,
            });
        }
    }
    for stretch in stretches.iter().filter(|stretch| stretch.is_shown) {
        if let Some(Ok(at)) = stretch.ground.map(|ground| settings.binary_search_by_key(&ground, |it| it.picture)) {
            settings[at].text.push(stretch.bounds);
        }
    }
    settings
}

#[cfg(test)]
mod tests;
