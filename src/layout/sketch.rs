//! Makes scenes for tests from pages that are typed as they look. It also turns a placement back into lines of text, so
//! that a test can state the paper that it expects.

use kurbo::Rect;

use super::{
    content::{Content, Item},
    placed,
    placement::{LEGIBLE, Roll, Scales},
    structure::Structure,
};
use crate::{
    paint::{Part, Placed},
    rect::Span,
    scene::{Scene, sketch},
};

/// Points from one typed column to the next, and from one line to the next.
const COLUMN: f64 = 5.0;
const LINE: f64 = 14.0;
/// For a page with no room for a header or a footer.
pub const NO_MARGINS: [Span; 2] = [Span { start: 0, end: 0 }; 2];

/// An invoice with two addresses, a table and a sentence.
pub const INVOICE: &str = "
Harbour Provisions Company                     ~Northern Lantern Theatre
Fourteen Chandlers Passage                     ~Stage Door, Market Square
Eastmere upon Weir                             ~Overby Staithe


Description                                    Count      Price       Amount
Smoked almonds from the orchard by the weir       12      14.50       174.00
Candles of beeswax                                 3     245.00       735.00
for the long tables
Rye loaf                                          40       3.40       136.00
                                                          Total     1,045.00


Goods remain our property until they are paid for, and must come back in
their own packing.";

/// Two blanks or more part the runs of a line. A run of hyphens is a rule, and so is a bar. A run that starts with a
/// tilde is painted after all the others.
pub fn page(typed: &str) -> Scene {
    let (mut scene, mut later) = (sketch::page(700.0, 60.0 + LINE * typed.lines().count() as f64), Vec::new());
    for (row, line) in (0..).zip(typed.lines()) {
        let (y, mut column) = (30.0 + LINE * f64::from(row), 0);
        for part in line.split("  ") {
            let (text, x) = (part.trim_start(), 20.0 + COLUMN * (column + usize::from(part.starts_with(' '))) as f64);
            match text {
                "" => {}
                "|" => _ = scene.add_rule(Rect::new(x, y - 4.0 - LINE, x + 0.5, y - 4.0 + LINE)),
                _ if text.starts_with("--") => {
                    _ = scene.add_rule(Rect::new(x, y - 4.0, x + COLUMN * text.len() as f64, y - 3.5))
                }
                _ if text.starts_with('~') => later.push(((x, y), &text[1..])),
                _ => _ = scene.add_text((x, y), text),
            }
            column += part.chars().count() + 2;
        }
    }
    for (place, text) in later {
        scene.add_text(place, text);
    }
    scene
}

/// A roll of this many dots, on which capitals are legible and no more.
pub fn roll(content: &Content, width: i32) -> Roll {
    let capital = content.capital.unwrap();
    let scales =
        Scales { own: Some(2.82 / content.grid), base: 1.04 * LEGIBLE / capital, capital, legible: Some(LEGIBLE) };
    Roll { width: width - 2 * placed::MARGIN, scales, direction: content.direction, keeps_white: false }
}

/// The first placement of a scene, with no check.
pub fn place(scene: &Scene, width: i32) -> Vec<Placed> {
    let content = Content::of(scene).unwrap();
    placed::of_galley(&roll(&content, width).page(&Structure::of(&content, NO_MARGINS, &[]), &[]), content.grid)
}

/// What a phrase says.
pub fn text(scene: &Scene, item: &Item) -> String {
    let word =
        |word: &super::content::Word| word.ink.iter().map(|piece| letters(scene, &piece.part)).collect::<String>();
    item.words.iter().map(word).collect::<Vec<_>>().join(" ")
}

/// What a part says, if it is glyphs.
pub fn letters(scene: &Scene, part: &Part) -> String {
    let Part::Glyphs(run, range) = part else { return String::new() };
    scene.items[*run].as_run().unwrap().glyphs[range.clone()].iter().map(|&it| &scene.shape(it).text[..]).collect()
}

/// The paper's lines, with one blank between words and a bar for a wider gap.
pub fn lines(scene: &Scene, placed: &[Placed]) -> Vec<String> {
    let word = |placed: &Placed| {
        let Part::Glyphs(run, range) = &placed.part else { return None };
        let run = scene.items[*run].as_run()?;
        let (start, pitch) = (placed.at * run.place(run.glyphs[range.start]), COLUMN * placed.at.as_coeffs()[0]);
        Some((
            start.y.round() as i32,
            start.x,
            start.x + pitch * (range.len() as f64 + 1.5),
            letters(scene, &placed.part),
        ))
    };
    let mut words: Vec<_> = placed.iter().filter_map(word).collect();
    words.sort_by(|one, other| one.0.cmp(&other.0).then(one.1.total_cmp(&other.1)));
    let line = |words: &[(i32, f64, f64, String)]| {
        let rest =
            words.windows(2).map(|pair| format!("{}{}", if pair[1].1 > pair[0].2 { " | " } else { " " }, pair[1].3));
        rest.fold(words[0].3.clone(), |line, word| line + &word)
    };
    words.chunk_by(|one, next| one.0 == next.0).map(line).collect()
}
