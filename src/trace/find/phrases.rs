//! Takes the components that are left once rules, codes and figures are gone, and groups them into phrases. A phrase
//! stands on one line and has no gap wider than a blank, so a line of a table has a phrase for each cell.

use std::cmp::Reverse;

use super::{components::Component, rules::Rule};
use crate::{
    neighbours::Neighbours,
    rect::{Axis, Rect, Span, percentile},
};

/// The tallest letter of a line over its shortest: a bracket beside an "o".
const HEIGHT_RATIO: f64 = 2.4;
/// The widest gap between letters, and the widest blank, which is a typewriter's. In the heights of what they part.
const LETTER_GAP: f64 = 0.9;
const BLANK: f64 = 1.35;
/// How far above, below and beside a line its dots, accents and commas stand, in its heights.
const ABOVE: f64 = 0.5;
const BELOW: f64 = 0.35;
const BESIDE: f64 = 0.9;
/// In the heights of the usual capitals: anything taller is a drawing.
pub const TALLEST_TEXT: f64 = 6.0;

/// Components that stand on one line, with their dots, accents and commas. Places are in pixels.
pub struct Phrase {
    pub rect: Rect,
    /// From the left, once the phrase is whole.
    pub components: Vec<Component>,
    /// The row below its letters.
    pub baseline: i32,
    /// From the baseline to the top of its tall letters, and at least 1.
    pub height: i32,
}

impl Phrase {
    fn new(components: Vec<Component>) -> Option<Phrase> {
        let rect = Rect::around(components.iter().map(|component| component.rect))?;
        let tall = percentile(components.iter().map(|component| component.rect.height()), 90)?;
        let letters = components.iter().map(|component| component.rect).filter(|letter| letter.height() * 2 >= tall);
        // Fewer letters have tails than not.
        let baseline = percentile(letters.clone().map(|letter| letter.y.end), 35)?;
        let usual_top = percentile(letters.clone().map(|letter| letter.y.start), 8)?;
        // A line of small letters, as in Cyrillic, may have a single tall one.
        let mut taller_top = None;
        for letter in letters {
            let is_on_baseline = 10 * (letter.y.end - baseline).abs() <= tall;
            if is_on_baseline
                && (120..=165).contains(&(100 * (baseline - letter.y.start) / (baseline - usual_top).max(1)))
            {
                taller_top = taller_top.max(Some(letter.y.start));
            }
        }
        let top = taller_top.unwrap_or(usual_top);
        Some(Phrase { rect, components, baseline, height: (baseline - top).max(1) })
    }

    /// The rows from the top of its tall letters to its baseline.
    fn core(&self) -> Span {
        Span::new(self.baseline - self.height, self.baseline)
    }

    fn share(&self, share: f64) -> i32 {
        (share * f64::from(self.height)) as i32
    }
}

/// Puts every component in a phrase. No two letters are joined across one of the `rules` that run down the page.
/// `capital` is the height of the page's usual text, in pixels.
pub fn group(components: Vec<Component>, rules: &[Rule], capital: f64) -> Vec<Phrase> {
    let sides: Vec<_> = rules.iter().filter(|rule| rule.axis == Axis::Down).map(|rule| rule.rect).collect();
    let mut phrases: Vec<_> = components.into_iter().filter_map(|component| Phrase::new(vec![component])).collect();
    // Ideographs are in parts, so a run of them has its true height only after the second round.
    for gap in [LETTER_GAP, BLANK, BLANK] {
        phrases = gather_strays(join(phrases, gap, &sides, capital), capital);
    }
    phrases.iter_mut().for_each(|phrase| phrase.components.sort_by_key(|component| component.rect.x.start));
    phrases
}

/// Joins neighbours of like height on one line, but not across a rule.
fn join(phrases: Vec<Phrase>, gap: f64, sides: &[Rect], capital: f64) -> Vec<Phrase> {
    let cores: Vec<_> = phrases.iter().map(|phrase| Rect { x: phrase.rect.x, y: phrase.core() }).collect();
    let follows = |a: usize, b: usize| {
        let (a, b) = (cores[a], cores[b]);
        let (short, tall) = (a.height().min(b.height()), a.height().max(b.height()));
        let between = Rect { x: Span::new(a.x.end - 1, b.x.start + 1), y: a.y };
        f64::from(tall) <= HEIGHT_RATIO * f64::from(short)
            && 2 * a.y.overlap(b.y) > short
            && f64::from(b.x.start - a.x.end) <= gap * f64::from(tall.min(short * 3 / 2))
            && !sides.iter().any(|side| side.meets(between))
    };
    let chains = Neighbours::new(&cores, 2 * capital as i32).chains(|index| phrases[index].share(1.5 * gap), follows);
    let mut parts: Vec<_> = phrases.into_iter().map(|phrase| phrase.components).collect();
    let mut joined = Vec::new();
    for chain in chains {
        let components = chain.into_iter().flat_map(|index| std::mem::take(&mut parts[index]));
        joined.extend(Phrase::new(components.collect()));
    }
    joined
}

/// Gives dots, accents, commas and whatever lies within a larger phrase to that phrase.
fn gather_strays(mut phrases: Vec<Phrase>, capital: f64) -> Vec<Phrase> {
    phrases.sort_by_key(|phrase| (Reverse(phrase.height), Reverse(phrase.components.len())));
    let band = |y: i32| (y.max(0) / (2 * capital as i32).max(1)) as usize;
    let bottom = phrases.iter().map(|phrase| phrase.rect.y.end + phrase.height).max().unwrap_or(0);
    let (mut hosts, mut bands): (Vec<Phrase>, _) = (Vec::new(), vec![Vec::new(); band(bottom) + 1]);
    for stray in phrases {
        let near = bands[band(stray.rect.y.middle())].iter().copied();
        match near.filter_map(|host: usize| Some((distance(&stray, &hosts[host], capital)?, host))).min() {
            Some((_, host)) => {
                hosts[host].rect = hosts[host].rect.union(stray.rect);
                hosts[host].components.extend(stray.components);
            }
            None => {
                let rows = stray.rect.y.grown(stray.share(ABOVE));
                bands[band(rows.start)..=band(rows.end)].iter_mut().for_each(|band| band.push(hosts.len()));
                hosts.push(stray);
            }
        }
    }
    hosts
}

/// How far a stray is from a phrase, if it can be part of it.
fn distance(stray: &Phrase, host: &Phrase, capital: f64) -> Option<i32> {
    let (core, middle) = (host.core(), stray.rect.y.middle());
    let (beside, off) =
        ((-host.rect.x.overlap(stray.rect.x)).max(0), (core.start - middle).max(middle - core.end).max(0));
    let is_within = 2 * host.rect.x.overlap(stray.rect.x) > stray.rect.width() && off == 0;
    // Beside a headline or a logo, only a sign is this small. A word of the usual text is not.
    let is_sign =
        stray.height <= host.share(0.55) && (stray.components.len() <= 2 || f64::from(stray.height) < 0.45 * capital);
    let is_dash = off == 0 && stray.rect.width() >= 2 * stray.rect.height();
    let is_near = beside <= host.share(if is_dash { BLANK } else { BESIDE }).min((3.0 * capital) as i32)
        && (core.start - host.share(ABOVE)..=core.end + host.share(BELOW)).contains(&middle)
        && off <= (1.5 * capital) as i32;
    // The dot of an "i" is nearer to the line above than a comma is to the line below. A comma stands off to the side.
    let apart = beside / 3 + if middle > core.end { 2 * off } else { off };
    // A sign within a drawing's box still belongs to the words beside it.
    let is_drawing = f64::from(host.height) > TALLEST_TEXT * capital;
    (is_within || is_sign && is_near).then_some(if is_drawing { apart + (3.0 * capital) as i32 } else { apart })
}
