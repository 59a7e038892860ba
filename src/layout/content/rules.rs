//! Takes a page's artwork, and gives the rules in it: lines, grids, frames, and rows of dashes. Rules are kept apart
//! from figures because they show a table's cells, and because they may be made shorter to fit.
//!
//! Lengths are in capital heights of the page's usual text.

use kurbo::{BezPath, ParamCurve, PathSeg};

use super::{Grid, Item, Rule};
use crate::{
    paint::Part,
    rect::{Axis, Rect, Span},
    scene::{Area, Dashes, Form, Ink, Scene, Tones},
};

/// The shortest rule across, which is longer than a dash, and the shortest down, which is longer than a bracket.
const SHORTEST_ACROSS: f64 = 3.0;
const SHORTEST_DOWN: f64 = 2.2;
/// The side of a table's cell is no taller than its row, but it ends at a rule.
const SHORTEST_SIDE: f64 = 1.1;
const THICKEST: f64 = 0.45;
/// Rules that are no further to the side of each other are in line.
const IN_LINE: f64 = 1.0 / 12.0;
/// A solid bar this thick is still only a divider.
const THICKEST_BAR: f64 = 3.0;
/// Length over thickness. The stem of a light headline letter has less.
const SLENDERNESS: i32 = 16;
/// The least share of an outline that must be the sides of rules before it is taken apart. A logo has less.
const RULED_SHARE: f64 = 0.6;
/// The greatest share that may be slanting lines, which are lost with the corners. A torn edge has more.
const SLANTING_SHARE: f64 = 0.15;
/// The share of their length that two edges of one rule have in common. The inner is shorter at a corner.
const ALONGSIDE: f64 = 0.75;
/// An outline of more parts is a drawing.
const SIMPLE_PATH: usize = 600;
/// This many small pieces of ink in a row are a dashed rule.
const FEWEST_DASHES: usize = 6;

/// A rule, and the items that it is made of.
struct Found {
    rule: Rule,
    items: Vec<usize>,
    /// Whether it is a rule however short it is.
    is_sure: bool,
}

/// Returns the rules among `artwork`, which is indices of items, and leaves the other items there in order.
pub fn take(scene: &Scene, artwork: &mut Vec<usize>, capital: f64, grid: Grid) -> Vec<Rule> {
    let mut found = Vec::new();
    artwork.retain(|&index| {
        let (item, rect) = (&scene.items[index], grid.rect(scene.items[index].bounds));
        let axis = if rect.width() > rect.height() { Axis::Across } else { Axis::Down };
        let (length, thickness) = (rect.along(axis).width(), rect.along(axis).height());
        let is_line = |thickest: f64| length >= SLENDERNESS * thickness && f64::from(thickness) <= thickest * capital;
        let one = |axis, dashes| {
            vec![Found { rule: Rule { rect, axis, dashes }, items: vec![index], is_sure: item.is_traced() }]
        };
        let rules = match &item.form {
            _ if item.apart == Ink::White => Vec::new(),
            Form::Rule(rule) => one(rule.axis, rule.dashes),
            Form::Fill(Area::Box(_)) if is_line(THICKEST_BAR) => one(axis, None),
            // A word processor draws a cell's border in parts, some of them very short.
            Form::Fill(Area::Box(_)) if f64::from(thickness) <= 2.0 * IN_LINE * capital => one(axis, None),
            Form::Picture(picture) if is_line(THICKEST) && picture.tones != Tones::Photo => one(axis, None),
            Form::Fill(Area::Path(path, _)) => {
                let sides = frame(path, capital, grid).into_iter();
                sides.map(|rule| Found { rule, items: Vec::new(), is_sure: true }).collect()
            }
            _ => Vec::new(),
        };
        let is_rule = !rules.is_empty();
        found.extend(rules);
        !is_rule
    });
    let found = join(found, capital);

    // Lines that are still short once they are joined go back to the artwork.
    let is_long = |rule: &Rule, capitals: f64| f64::from(rule.rect.along(rule.axis).width()) >= capitals * capital;
    let long_across =
        found.iter().map(|it| &it.rule).filter(|it| it.axis == Axis::Across && is_long(it, SHORTEST_ACROSS));
    let long_across: Vec<Rect> = long_across.map(|rule| rule.rect.grown(1)).take(super::MOST_RULES).collect();
    let mut rules = Vec::new();
    for Found { rule, items, is_sure } in found {
        let is_rule = match rule.axis {
            Axis::Across => is_long(&rule, SHORTEST_ACROSS),
            Axis::Down if is_long(&rule, SHORTEST_DOWN) => true,
            Axis::Down => is_long(&rule, SHORTEST_SIDE) && long_across.iter().any(|across| across.meets(rule.rect)),
        };
        if is_rule || is_sure { rules.push(rule) } else { artwork.extend(items) }
    }
    artwork.sort_unstable();
    rules
}

/// Makes one rule of those that go on from each other, as the borders of a row of cells do.
fn join(mut found: Vec<Found>, capital: f64) -> Vec<Found> {
    let slack = (IN_LINE * capital) as i32;
    let key = |it: &Found| (it.rule.axis == Axis::Down, it.rule.rect.along(it.rule.axis).y.middle());
    found.sort_by_key(key);
    let mut lines: Vec<Vec<Found>> = Vec::new();
    for next in found {
        match lines.last_mut().filter(|line| key(&line[0]).0 == key(&next).0 && key(&next).1 - key(&line[0]).1 <= slack)
        {
            Some(line) => line.push(next),
            None => lines.push(vec![next]),
        }
    }
    let mut joined = Vec::new();
    for mut line in lines {
        let axis = line[0].rule.axis;
        line.sort_by_key(|it| it.rule.rect.along(axis).x.start);
        line.dedup_by(|next, last| {
            let (one, other) = (last.rule.rect.along(axis), next.rule.rect.along(axis));
            let goes_on = other.x.start - one.x.end <= one.height() + slack
                && (one.height() - other.height()).abs() <= slack
                && last.rule.dashes.is_some() == next.rule.dashes.is_some();
            if goes_on {
                last.rule.rect = Rect { x: one.x.union(other.x), y: one.y }.along(axis);
                last.items.append(&mut next.items);
                last.is_sure |= next.is_sure;
            }
            goes_on
        });
        joined.extend(line);
    }
    joined
}

/// The rules of an outline that is a frame or a grid, without its round corners. Any other outline has none.
fn frame(path: &BezPath, capital: f64, grid: Grid) -> Vec<Rule> {
    if path.elements().len() > SIMPLE_PATH {
        return Vec::new();
    }
    let around: f64 = path.segments().map(|part| part.start().distance(part.end())).sum::<f64>() * grid.0;
    let lines = path.segments().filter_map(|part| if let PathSeg::Line(line) = part { Some(line) } else { None });
    let edges: Vec<Rect> = lines.map(|line| grid.rect(kurbo::Rect::from_points(line.p0, line.p1))).collect();
    let (mut rules, mut ruled) = (Vec::new(), 0.0);
    for axis in [Axis::Across, Axis::Down] {
        let mut edges: Vec<Rect> = edges.iter().map(|edge| edge.along(axis)).collect();
        edges.retain(|edge| edge.height() <= 1 && f64::from(edge.width()) >= THICKEST * capital);
        edges.sort_by_key(|edge| -edge.y.start);
        // A rule is two straight edges that run close alongside each other.
        while let Some(edge) = edges.pop() {
            let other_side = edges.iter().rposition(|other| {
                f64::from(other.y.start - edge.y.start) <= THICKEST * capital
                    && f64::from(edge.x.overlap(other.x)) >= ALONGSIDE * f64::from(edge.width().max(other.width()))
            });
            if let Some(at) = other_side {
                let other = edges.remove(at);
                ruled += f64::from(edge.width() + other.width());
                let y = Span::new(edge.y.start, other.y.start.max(edge.y.end));
                rules.push(Rule { rect: Rect { x: edge.x.union(other.x), y }.along(axis), axis, dashes: None });
            }
        }
    }
    let has_long_rule = rules.iter().map(|rule| rule.rect.along(rule.axis)).any(|rect| {
        rect.width() >= SLENDERNESS * rect.height() && f64::from(rect.width()) >= SHORTEST_ACROSS * capital
    });
    let slanting = edges.iter().filter(|edge| edge.width().min(edge.height()) > 1);
    let slanting: f64 = slanting.map(|edge| f64::from(edge.width()).hypot(edge.height().into())).sum();
    let is_frame = ruled >= RULED_SHARE * around && slanting <= SLANTING_SHARE * around;
    if is_frame && has_long_rule { rules } else { Vec::new() }
}

/// Removes the figures that are long, thin rows of dashes or dots, and returns them as rules.
pub fn take_broken(figures: &mut Vec<Item>, capital: f64, grid: Grid) -> Vec<Rule> {
    let mut rules = Vec::new();
    figures.retain(|figure| {
        let axis = if figure.rect.width() > figure.rect.height() { Axis::Across } else { Axis::Down };
        let (rect, ink) = (figure.rect.along(axis), &figure.words[0].ink);
        // One shape that swings as wide as a thick rule is a zigzag or a flourish.
        let thickest = if ink.len() > 1 { THICKEST } else { THICKEST / 2.0 };
        let is_line = rect.width() >= SLENDERNESS * rect.height()
            && f64::from(rect.height()) <= thickest * capital
            && f64::from(rect.width()) >= SHORTEST_ACROSS * capital;
        if is_line {
            let pitch = f64::from(rect.width()) / ink.len() as f64 / grid.0;
            let length = f64::from(ink[0].rect.along(axis).width()) / grid.0;
            let dashes =
                (ink.len() >= FEWEST_DASHES && length < pitch).then_some(Dashes { length, pitch, shape: None });
            rules.push(Rule { rect: figure.rect, axis, dashes });
        }
        !is_line
    });
    rules
}

/// Removes each thin figure that touches a rule, and makes the rule longer to cover it. Such a scrap is the border of a
/// narrow cell, or the dash at a corner.
pub fn take_scraps(scene: &Scene, figures: &mut Vec<Item>, rules: &mut [Rule], capital: f64) {
    let thickest = (THICKEST * capital) as i32;
    figures.retain(|figure| {
        let is_drawn = figure.words[0]
            .ink
            .iter()
            .all(|piece| matches!(piece.part, Part::Item(index) if !scene.items[index].is_traced()));
        if !is_drawn {
            return true;
        }
        for rule in rules.iter_mut() {
            let (scrap, line) = (figure.rect.along(rule.axis), rule.rect.along(rule.axis));
            let reach = Rect { x: line.x.grown(thickest), y: line.y.grown(thickest / 2) };
            if scrap.height() <= thickest && scrap.meets(reach) {
                rule.rect = Rect { x: line.x.union(scrap.x), y: line.y }.along(rule.axis);
                return false;
            }
        }
        true
    });
}
