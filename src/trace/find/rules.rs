//! Takes a page's components, and takes out the rules among them: lines, grids, frames, and rows of dashes. Layout may
//! make a rule shorter, which it must not do to any other ink. Letters that touched a grid are given back.
//!
//! Lengths are in capital heights of the page's usual text.

use super::components::{self, Component};
use crate::{
    connected::Run,
    neighbours::Neighbours,
    rect::{Axis, Rect, Span},
};

/// The shortest rule across, which is longer than a dash, and the shortest down, which is longer than a bracket.
const SHORTEST_ACROSS: f64 = 3.0;
const SHORTEST_DOWN: f64 = 2.2;
/// The side of a table's cell is no taller than its row, but it ends at a rule.
const SHORTEST_SIDE: f64 = 1.1;
const THICKEST: f64 = 0.45;
/// A solid bar this thick is still only a divider.
const THICKEST_BAR: f64 = 3.0;
/// Length over thickness. The stem of a light headline letter has less.
const SLENDERNESS: i32 = 16;
/// The least share of a component's ink that must be rules before it is taken apart. A logo or an Arabic word has less.
const RULED_SHARE: f64 = 0.6;
/// A component that fills more of its box than this, and is no longer than so much, is a sign with straight strokes.
const DENSEST_FRAME: f64 = 0.4;
const LONGEST_SIGN: f64 = 10.0;
/// This many flat components at one pitch are a dashed rule or a leader. An ellipsis has fewer.
const FEWEST_DASHES: usize = 6;
/// This many of any one sign are a rule. A masked card number has fewer.
const FEWEST_SIGNS: usize = 20;

/// A straight line, solid or broken, with its box in pixels and the way that it runs.
pub struct Rule {
    pub rect: Rect,
    pub axis: Axis,
    /// The component that a broken rule repeats, and its pitch in pixels.
    pub dash: Option<(Component, f64)>,
}

impl Rule {
    fn solid(rect: Rect, axis: Axis) -> Rule {
        Rule { rect, axis, dash: None }
    }
}

/// Removes the rules' ink from `components`, and returns the rules. `capital` is the usual text's height in pixels.
pub fn take(components: &mut Vec<Component>, capital: f64) -> Vec<Rule> {
    let mut rules = Vec::new();
    let long = components::take(components, |_, component| {
        f64::from(component.rect.width()) >= SHORTEST_ACROSS * capital
            || f64::from(component.rect.height()) >= SHORTEST_DOWN * capital
    });
    for component in long {
        if let Some(axis) = line_axis(&component, capital) {
            rules.push(Rule::solid(component.rect, axis));
        } else if let Some((grid, rest)) = take_apart(&component, capital) {
            rules.extend(grid);
            components.extend(rest);
        } else {
            components.push(component);
        }
    }
    for axis in [Axis::Across, Axis::Down] {
        rules.extend(take_broken(components, axis, capital));
    }
    take_odd_dashes(components, &mut rules, capital);
    rules
}

/// A browser dashes each cell's border by itself, which leaves dashes that are out of step with the rest.
fn take_odd_dashes(components: &mut Vec<Component>, rules: &mut [Rule], capital: f64) {
    let reach = (SHORTEST_ACROSS * capital) as i32;
    for rule in rules.iter_mut().take(super::MOST_RULES) {
        let Some((dash, _)) = &rule.dash else { continue };
        // A row of dots or of signs is no dashed border.
        if rule.axis != Axis::Across || 2 * dash.rect.width() < 3 * dash.rect.height() {
            continue;
        }
        let rows = rule.rect.y.grown(1);
        let in_line: Vec<Rect> =
            components.iter().map(|component| component.rect).filter(|it| it.y.overlap(rule.rect.y) > 0).collect();
        let stretches = Span::merge(in_line.iter().map(|it| it.x).chain([rule.rect.x]), reach);
        let near = stretches.into_iter().find(|it| it.holds(rule.rect.x)).unwrap_or(rule.rect.x);
        // Among letters, one may be a minus sign or a point.
        if in_line.iter().filter(|it| near.holds(it.x)).all(|it| rows.holds(it.y)) {
            components.retain(|component| !(Rect { x: near, y: rows }).holds(component.rect));
            rule.rect.x = near;
        }
    }
}

/// The way that a component runs, if it is one straight line.
fn line_axis(component: &Component, capital: f64) -> Option<Axis> {
    [Axis::Across, Axis::Down].into_iter().find(|&axis| {
        let (length, thickness) = (component.rect.along(axis).width(), component.rect.along(axis).height());
        let (thickest, density) =
            if f64::from(thickness) <= THICKEST * capital { (THICKEST, 0.6) } else { (THICKEST_BAR, 0.95) };
        length >= SLENDERNESS * thickness
            && f64::from(thickness) <= thickest * capital
            && component.density() >= density
    })
}

/// Splits a grid or a frame into its rules and whatever touched them.
fn take_apart(component: &Component, capital: f64) -> Option<(Vec<Rule>, Vec<Component>)> {
    if component.density() > DENSEST_FRAME
        && f64::from(component.rect.width().max(component.rect.height())) < LONGEST_SIGN * capital
    {
        return None;
    }
    let (long, mut rest): (Vec<Run>, Vec<Run>) =
        component.runs.iter().partition(|run| f64::from(run.x.length()) >= SHORTEST_ACROSS * capital);

    // The long runs make the rules across.
    let mut rules = Vec::new();
    for line in components::connect(&long) {
        if line_axis(&line, capital) == Some(Axis::Across) {
            rules.push(Rule::solid(line.rect, Axis::Across));
            continue;
        }
        // A solid that stands on a rule is far shorter than it.
        let (full, short): (Vec<Run>, Vec<Run>) =
            line.runs.iter().partition(|run| 2 * run.x.length() > line.rect.width());
        rest.extend(short);
        for part in components::connect(&full) {
            if line_axis(&part, capital) == Some(Axis::Across) {
                rules.push(Rule::solid(part.rect, Axis::Across));
            } else {
                rest.extend(part.runs);
            }
        }
    }

    // Of the other runs, upright strokes are rules if they are very long, or reach from one rule to another.
    rest.sort_by_key(|run| (run.y, run.x.start));
    let touches =
        |rules: &[Rule], axis, rect: Rect| rules.iter().any(|rule| rule.axis == axis && rule.rect.grown(2).meets(rect));
    let mut is_ruled = vec![false; rest.len()];
    for (stem, runs) in stems(&rest, capital) {
        let ends = [stem.y.start, stem.y.end].map(|y| Rect { x: stem.x, y: Span::new(y - 1, y + 1) });
        let is_side = f64::from(stem.height()) >= SHORTEST_SIDE * capital
            && ends.iter().all(|&end| touches(&rules, Axis::Across, end));
        if is_side || f64::from(stem.height()) >= SHORTEST_DOWN * capital && stem.height() >= SLENDERNESS * stem.width()
        {
            rules.push(Rule::solid(stem, Axis::Down));
            runs.into_iter().for_each(|index| is_ruled[index] = true);
        }
    }

    // What is left touched the rules, unless it is only their ragged edge or a round corner.
    let rest: Vec<_> = rest.into_iter().zip(is_ruled).filter(|(_, is_ruled)| !is_ruled).map(|(run, _)| run).collect();
    let mut rest = components::connect(&rest);
    rest.retain(|piece| {
        let [across, down] = [Axis::Across, Axis::Down].map(|axis| touches(&rules, axis, piece.rect));
        let is_crumb = piece.rect.width().min(piece.rect.height()) <= 2 && (across || down);
        let is_round_corner = across && down && piece.holes == 0 && piece.runs.len() as i32 <= piece.rect.height() + 2;
        !is_crumb && !is_round_corner
    });
    let left: i64 = rest.iter().map(|piece| piece.area).sum();
    let is_grid = rules.iter().any(|rule| rule.axis == Axis::Down) && rules.len() >= 4;
    (is_grid || left as f64 <= (1.0 - RULED_SHARE) * component.area as f64).then(|| (join_sides(rules), rest))
}

/// Thin upright strokes, each with the indices of its runs. A letter that touches one does not end it.
fn stems(runs: &[Run], capital: f64) -> Vec<(Rect, Vec<usize>)> {
    let (mut open, mut ended): (Vec<(Rect, Vec<usize>)>, _) = (Vec::new(), Vec::new());
    for (index, run) in runs.iter().enumerate().filter(|(_, run)| f64::from(run.x.length()) <= THICKEST * capital) {
        if index == 0 || runs[index - 1].y != run.y {
            ended.extend(open.extract_if(.., |(stem, _)| stem.y.end < run.y));
        }
        let continued = open.iter_mut().find(|(stem, _)| {
            stem.y.end == run.y && (stem.x.start - run.x.start).abs() <= 1 && (stem.x.end - run.x.end).abs() <= 1
        });
        match continued {
            Some((stem, members)) => {
                (stem.x, stem.y.end) = (if members.len() < 4 { run.x } else { stem.x }, run.y + 1);
                members.push(index);
            }
            None => open.push((Rect { x: run.x, y: Span::new(run.y, run.y + 1) }, vec![index])),
        }
    }
    ended.extend(open);
    ended
}

/// Makes one rule of the sides that only a rule across has parted.
fn join_sides(mut rules: Vec<Rule>) -> Vec<Rule> {
    let thickest = rules.iter().filter(|rule| rule.axis == Axis::Across).map(|rule| rule.rect.height()).max();
    let reach = thickest.unwrap_or(0) + 1;
    let mut sides: Vec<_> = rules.extract_if(.., |rule| rule.axis == Axis::Down).map(|rule| rule.rect).collect();
    sides.sort_by_key(|side| side.y.start);
    let mut joined: Vec<Rect> = Vec::new();
    for side in sides {
        match joined.iter_mut().find(|above| above.x.overlap(side.x) > 0 && above.y.overlap(side.y) >= -reach) {
            Some(above) => above.y = above.y.union(side.y),
            None => joined.push(side),
        }
    }
    rules.extend(joined.into_iter().map(|side| Rule::solid(side, Axis::Down)));
    rules
}

/// Takes out the rows of one small component at one pitch that run along `axis`, as dashed rules.
fn take_broken(components: &mut Vec<Component>, axis: Axis, capital: f64) -> Vec<Rule> {
    let rects: Vec<_> = components.iter().map(|component| component.rect.along(axis)).collect();
    let slack = (capital / 12.0).max(1.0) as i32;
    let is_flat = |rect: Rect| f64::from(rect.height()) <= capital * if axis == Axis::Across { 0.4 } else { 0.25 };
    // Down the page the same letter can start line after line, but further apart than this.
    let reach = |index: usize| match axis {
        Axis::Across if components[index].holes == 0 && f64::from(rects[index].height()) <= 1.2 * capital => {
            (1.5 * capital) as i32
        }
        Axis::Down if is_flat(rects[index]) && f64::from(rects[index].width()) <= 0.6 * capital => {
            (0.6 * capital) as i32
        }
        Axis::Down if is_flat(rects[index]) => (0.3 * capital) as i32,
        _ => i32::MIN / 2,
    };
    let is_alike = |a: usize, b: usize| {
        let (a, b) = (rects[a], rects[b]);
        [a.y.start - b.y.start, a.y.end - b.y.end, a.width() - b.width()].iter().all(|change| change.abs() <= slack)
    };
    let (mut rules, mut rule_of) = (Vec::new(), vec![None; components.len()]);
    for chain in Neighbours::new(&rects, capital as i32).chains(reach, is_alike) {
        let step = |at: usize| rects[chain[at + 1]].x.start - rects[chain[at]].x.start;
        let mut first = 0;
        while first + 1 < chain.len() {
            let steps = (first..chain.len() - 1).take_while(|&at| (step(at) - step(first)).abs() <= slack + 1).count();
            let dashes = &chain[first..=first + steps];
            if dashes.len() >= FEWEST_DASHES && is_flat(rects[dashes[0]])
                || dashes.len() >= FEWEST_SIGNS && is_one_sign(components, dashes)
            {
                let (start, end) = (rects[dashes[0]], rects[dashes[steps]]);
                dashes.iter().for_each(|&index| rule_of[index] = Some(rules.len()));
                let pitch = f64::from(end.x.start - start.x.start) / steps as f64;
                rules.push((Rule::solid(start.union(end).along(axis), axis), pitch.max(1.0)));
                first += 1;
            }
            first += steps;
        }
    }
    let dashes = components::take(components, |index, _| rule_of[index].is_some());
    for (dash, index) in dashes.into_iter().zip(rule_of.into_iter().flatten()) {
        let (rule, pitch) = &mut rules[index];
        rule.dash = Some((dash, *pitch));
    }
    rules.into_iter().map(|(rule, _)| rule).collect()
}

/// Whether the components at `indices` all have about the runs and the ink of the first.
fn is_one_sign(components: &[Component], indices: &[usize]) -> bool {
    let first = &components[indices[0]];
    indices.iter().map(|&index| &components[index]).all(|sign| {
        sign.runs.len().abs_diff(first.runs.len()) * 8 <= first.runs.len()
            && (sign.area - first.area).abs() * 10 <= first.area
    })
}
