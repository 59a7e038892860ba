//! Takes a scene's runs of glyphs, and gives its words, with the rules that were typed as rows of dashes. A file may
//! put many words in one run or one word in many, and need not have blanks, so words are found from the gaps.

use super::{Grid, InkPiece, Rule, Tagged};
use crate::{
    figures::{self, Figures},
    paint::Part,
    rect::{Axis, Rect, Span, percentile, whole},
    scene::{Dashes, Direction, Reading, Run, Scene},
};

/// Ems: the narrowest blank, which is under Times's quarter, and the widest spacing of letters.
const NARROWEST_BLANK: f64 = 0.16;
const WIDEST_SPACING: f64 = 0.5;
/// The usual gap is the one that so many percent are under, which leaves out the wide ones of a justified line.
pub const NARROW_PERCENTILE: usize = 30;
/// Fewer glyphs than this do not show that they are spaced out.
const FEWEST_SPACED: usize = 4;
/// Ems by which the glyphs of one word may be raised, and by which an accent or a vowel sign may.
const RISE: f64 = 0.25;
const MARK_RISE: f64 = 0.9;
/// Ems: a glyph that moves the pen less is a combining mark on another.
const MARK_ADVANCE: f64 = 0.02;
/// This many flat signs at one pitch are a dashed rule or a leader. An ellipsis has fewer.
const FEWEST_DASHES: usize = 6;
/// This many of any one sign are a rule. A masked card number has fewer.
const FEWEST_SIGNS: usize = 20;
/// Capital heights: the tallest sign that is flat, and the longest pitch of a rule's.
const FLAT: f64 = 0.4;
const WIDEST_PITCH: f64 = 2.5;
/// Shares of a typed rule's pitch: how far it may vary, and the width of a sign that joins up with the next.
const EVEN_PITCH: f64 = 0.2;
const JOINED: f64 = 0.98;

/// Glyphs with no blank between them, before they are grouped into a phrase. Lengths are in steps.
pub struct RawWord {
    pub ink: Vec<InkPiece>,
    /// The text of each glyph, which may be empty.
    pub texts: Vec<String>,
    pub rect: Rect,
    /// From where the pen started to where it ended.
    pub pen: Span,
    pub baseline: i32,
    /// Its font's size, and the height of its capitals.
    pub size: f64,
    pub capital: f64,
    /// For a word that was traced, its phrase's item and direction.
    pub traced: Option<(usize, Option<Direction>)>,
    pub tagged: Option<Tagged>,
    /// Whether the word has only combining marks so far, whose baseline is not the word's.
    is_combining: bool,
    /// Whether the file has a blank after it.
    pub is_ended: bool,
}

/// Returns the words and the typed rules of `runs`, which are indices of level runs in the file's order.
pub fn of(scene: &Scene, runs: &[usize], grid: Grid) -> (Vec<RawWord>, Vec<Rule>) {
    let (mut words, mut rules) = (Vec::<RawWord>::new(), Vec::new());
    for &index in runs {
        let Some(run) = scene.items[index].as_run() else { continue };
        let (blank, mut at) = (narrowest_blank(scene, run) * grid.0, 0);
        while let Some(&glyph) = run.glyphs.get(at) {
            if let Some((count, rule)) = typed_rule(scene, run, at, words.last(), grid) {
                rules.push(rule);
                at += count;
                continue;
            } else if scene.shape(glyph).is_blank() {
                let is_blank = run.reading != Reading::Stated || scene.shape(glyph).advance > 0.0;
                words.last_mut().into_iter().for_each(|word| word.is_ended |= is_blank);
            } else {
                let letter = RawWord::of(scene, index, run, at, grid);
                match words.last_mut().filter(|word| word.goes_on_with(&letter, blank)) {
                    Some(word) => word.add(letter),
                    None => words.push(letter),
                }
            }
            at += 1;
        }
    }
    (words, rules)
}

/// How much of a number some words are, which stand in a line from the left.
pub fn figures(words: &[RawWord]) -> Figures {
    let ink = || words.iter().flat_map(|word| &word.ink).map(|piece| piece.rect);
    // A file may leave out what its accents and ligatures stand for.
    let texts = || words.iter().flat_map(|word| &word.texts);
    let Some(longest) = words.iter().max_by_key(|word| word.ink.len()) else { return Figures::None };
    if matches!(longest.traced, Some((_, Some(Direction::RightToLeft)))) {
        // The dots and stems of its letters could pass for decimals.
        Figures::None
    } else if 2 * texts().filter(|text| text.is_empty()).count() > texts().count() {
        figures::by_shape(&ink().collect::<Vec<_>>(), longest.baseline, longest.capital as i32)
    } else if Rect::around(ink()).is_some_and(|all| all.width() > figures::LONGEST * longest.capital as i32) {
        // A price with its terms after it, such as "12.50 a dozen, tax paid".
        let start = words.iter().take(2).map(|word| word.texts.concat()).collect::<Vec<_>>().join(" ");
        Some(figures::by_text(&start)).filter(|&it| it == Figures::Amount).unwrap_or(Figures::None)
    } else {
        figures::by_text(&words.iter().map(|word| word.texts.concat()).collect::<Vec<_>>().join(" "))
    }
}

/// The least gap in a run that parts two words, in the page's unit. Its letters may be spaced out.
fn narrowest_blank(scene: &Scene, run: &Run) -> f64 {
    let gaps = run.glyphs.windows(2).map(|pair| {
        let gap = f64::from(pair[1].offset[0] - pair[0].offset[0]) - scene.shape(pair[0]).advance;
        (1000.0 * gap / run.size) as i32
    });
    let spacing =
        f64::from(percentile(gaps, NARROW_PERCENTILE).filter(|_| run.glyphs.len() >= FEWEST_SPACED).unwrap_or(0))
            / 1000.0;
    run.size * (NARROWEST_BLANK + if (0.0..WIDEST_SPACING).contains(&spacing) { spacing } else { 0.0 })
}

/// The rule that starts at a run's glyph, if one does, and how many glyphs it takes. `before` is the last word.
fn typed_rule(scene: &Scene, run: &Run, first: usize, before: Option<&RawWord>, grid: Grid) -> Option<(usize, Rule)> {
    let (sign, shape) = (run.glyphs[first], scene.shape(run.glyphs[first]));
    if shape.is_blank() || run.reading != Reading::Stated || shape.text.chars().any(char::is_alphanumeric) {
        return None;
    }
    let inked = run.glyphs[first..].iter().enumerate().filter(|(_, glyph)| !scene.shape(**glyph).is_blank());
    let mut alike = inked.take_while(|(_, glyph)| glyph.shape == sign.shape).peekable();
    let (mut count, mut last) = (1, alike.next()?);
    let pitch = f64::from(alike.peek()?.1.offset[0] - sign.offset[0]);
    while let Some(next) =
        alike.next_if(|next| (f64::from(next.1.offset[0] - last.1.offset[0]) - pitch).abs() <= EVEN_PITCH * pitch.abs())
    {
        (count, last) = (count + 1, next);
    }
    let fewest = if shape.bounds.height() <= FLAT * run.capital { FEWEST_DASHES } else { FEWEST_SIGNS };
    // Stars beside figures mask the rest of a number.
    let next = run.glyphs[first + last.0 + 1..].iter().map(|&glyph| scene.shape(glyph)).find(|shape| !shape.is_blank());
    let before = before.filter(|word| word.baseline == whole(run.origin.y * grid.0)).and_then(|word| word.texts.last());
    let is_of_a_number = |text: &String| text.contains(char::is_numeric);
    let is_mask = fewest == FEWEST_SIGNS
        && (before.is_some_and(|text| is_of_a_number(text) || *text == shape.text)
            || next.is_some_and(|it| is_of_a_number(&it.text)));
    if count < fewest || is_mask || pitch.abs() > WIDEST_PITCH * run.capital {
        return None;
    }
    let rect = grid.rect(scene.glyph_bounds(run, sign).union(scene.glyph_bounds(run, *last.1)));
    let is_solid = shape.bounds.width() >= JOINED * pitch.abs() && shape.bounds.height() <= FLAT * run.capital;
    let dashes = Dashes { length: shape.bounds.width(), pitch: pitch.abs(), shape: Some(sign.shape) };
    Some((last.0 + 1, Rule { rect, axis: Axis::Across, dashes: (!is_solid).then_some(dashes) }))
}

impl RawWord {
    /// One glyph of a run.
    fn of(scene: &Scene, index: usize, run: &Run, at: usize, grid: Grid) -> RawWord {
        let glyph = run.glyphs[at];
        let (shape, origin, rect) = (scene.shape(glyph), run.place(glyph), grid.rect(scene.glyph_bounds(run, glyph)));
        let is_combining = shape.advance < MARK_ADVANCE * run.size;
        RawWord {
            ink: vec![InkPiece { rect, part: Part::Glyphs(index, at..at + 1) }],
            texts: vec![shape.text.clone()],
            rect,
            pen: if is_combining {
                rect.x
            } else {
                Span::nearest(origin.x * grid.0, (origin.x + shape.advance) * grid.0)
            },
            baseline: whole(origin.y * grid.0),
            size: run.size * grid.0,
            capital: (run.capital * grid.0).max(1.0),
            traced: if let Reading::Traced(direction) = run.reading { Some((index, direction)) } else { None },
            tagged: Tagged::of(scene, index),
            is_combining,
            is_ended: false,
        }
    }

    /// Whether another word is part of this one, if no gap of `blank` parts them.
    fn goes_on_with(&self, next: &RawWord, blank: f64) -> bool {
        if self.traced.is_some() || next.traced.is_some() {
            return self.traced == next.traced && !self.is_ended;
        }
        let rise = if self.is_combining || next.is_combining { MARK_RISE } else { RISE };
        let blank = blank - if self.meets_a_figure(next) { NARROWEST_BLANK / 2.0 * self.size } else { 0.0 };
        let gap = -self.pen.overlap(next.pen).max(self.rect.x.overlap(next.rect.x));
        f64::from((self.baseline - next.baseline).abs()) <= rise * self.size.max(next.size)
            && f64::from(gap) < blank
            && !self.is_in_another_cell(next)
            && (!self.is_ended || next.is_combining && gap < 0)
    }

    /// Whether letters give way to figures, as they do where a long name runs up to its count.
    fn meets_a_figure(&self, next: &RawWord) -> bool {
        self.texts.last().is_some_and(|text| text.starts_with(char::is_alphabetic))
            && next.texts.first().is_some_and(|text| text.starts_with(char::is_numeric))
    }

    /// Whether the file says that two words are in different cells.
    pub fn is_in_another_cell(&self, other: &RawWord) -> bool {
        self.tagged.zip(other.tagged).is_some_and(|(one, other)| one.cell != other.cell)
    }

    /// Makes another word part of this one.
    pub fn add(&mut self, next: RawWord) {
        if !next.is_combining && (self.is_combining || next.capital > self.capital) {
            (self.baseline, self.size, self.capital) = (next.baseline, next.size, next.capital);
        }
        (self.rect, self.pen) = (self.rect.union(next.rect), self.pen.union(next.pen));
        (self.is_combining, self.is_ended) =
            (self.is_combining && next.is_combining, next.is_ended || self.is_ended && next.is_combining);
        self.ink.extend(next.ink);
        self.texts.extend(next.texts);
    }

    /// A small figure, such as a bullet or an icon, as a word of the line that it stands in.
    pub fn sign(ink: Vec<InkPiece>, rect: Rect, line: &RawWord) -> RawWord {
        let (texts, &RawWord { baseline, size, capital, .. }) = (vec![" ".to_owned(); ink.len()], line);
        RawWord {
            ink,
            texts,
            rect,
            pen: rect.x,
            baseline,
            size,
            capital,
            traced: None,
            tagged: line.tagged,
            is_combining: false,
            is_ended: true,
        }
    }

    /// Whether it touches the word before it, as a raised sign or a letter in another font does.
    pub fn touches(&self, before: &RawWord) -> bool {
        let is_traced = self.traced.is_some() || before.traced.is_some();
        !is_traced
            && !self.is_in_another_cell(before)
            && f64::from(-self.pen.overlap(before.pen)) < NARROWEST_BLANK / 2.0 * self.size.max(before.size)
    }

    /// The rows from the top of its capitals to its baseline.
    pub fn core(&self) -> Rect {
        Rect { x: self.rect.x, y: Span::new((self.baseline - self.capital as i32).max(0), self.baseline.max(1)) }
    }
}
