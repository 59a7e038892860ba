//! Takes an outline's upright sides and what is wanted of them, chooses a line between two columns of dots for each,
//! and moves the outline's points to match. Sides keep their order, so the outline is only stretched and squeezed.

use super::{
    floor,
    sides::{Controls, Side, lap},
};

/// The lines that a level chooses from: two on either hand.
const CHOICES: usize = 4;
/// How far a level may move, in dots, however crowded it is: a rounding, and the widening of its stem.
const FARTHEST: f64 = 1.25;
/// How many levels back a choice is remembered, at two bits each.
const MEMORY: usize = 64;

// Costs, where moving a level by one dot costs 1.
/// Closing a gap. It is worth thinning two stems to keep a counter open.
const CLOSED: f64 = 24.0;
/// Leaving a stem no dots, or changing the order of two levels.
const LOST: f64 = 100.0;

/// The sides that lie on one line, and move together.
struct Level {
    x: f64,
    /// Where it would like to be, and the cost of being a dot away.
    aim: f64,
    pull: f64,
}

/// What is wanted of the distance between two levels: at least a dot, and perhaps an exact width.
struct Link {
    left: usize,
    right: usize,
    width: i32,
    /// The cost of being a dot wider or narrower than `width`.
    pull: f64,
    /// The cost of having no width.
    shut: f64,
}

/// The levels along one axis.
pub struct Levels {
    levels: Vec<Level>,
    of_side: Vec<usize>,
    links: Vec<Link>,
}

impl Levels {
    /// Makes levels of `sides`, which are in order from the left. Sides that face the same way within `near` dots share
    /// one.
    pub fn new(sides: &[Side], near: f64) -> Levels {
        let mut levels: Vec<Level> = Vec::with_capacity(sides.len());
        let mut of_side = Vec::with_capacity(sides.len());
        let (mut first, mut longest): (Option<&Side>, f64) = (None, 0.0);
        for side in sides {
            let level = Level { x: side.x, aim: side.x, pull: 1.0 };
            let length = side.bottom - side.top;
            if first.is_none_or(|first| first.opens != side.opens || side.x - first.x > near) {
                levels.push(level);
                (first, longest) = (Some(side), length);
            } else if let Some(last) = levels.last_mut().filter(|_| length > longest) {
                (*last, longest) = (level, length);
            }
            of_side.push(levels.len() - 1);
        }
        Levels { levels, of_side, links: Vec::with_capacity(sides.len() * 2) }
    }

    /// Draws a side towards `to`, at the cost `pull` for being a dot away.
    pub fn anchor(&mut self, side: usize, to: f64, pull: f64) {
        let level = &mut self.levels[self.of_side[side]];
        if pull > level.pull {
            (level.aim, level.pull) = (to, pull);
        }
    }

    /// Asks for a stem of `width` dots between two sides, at the cost `pull` for being a dot off.
    pub fn stem(&mut self, left: usize, right: usize, width: i32, pull: f64) {
        self.link(Link { left: self.of_side[left], right: self.of_side[right], width, pull, shut: LOST });
    }

    /// Asks for at least a dot of paper between two sides.
    pub fn gap(&mut self, left: usize, right: usize) {
        self.link(Link { left: self.of_side[left], right: self.of_side[right], width: 0, pull: 0.0, shut: CLOSED });
    }

    fn link(&mut self, link: Link) {
        if let Some(known) = self.links.iter_mut().find(|known| (known.left, known.right) == (link.left, link.right)) {
            if link.pull > known.pull {
                *known = link;
            }
        } else if (link.left + 1..=link.left + MEMORY).contains(&link.right) {
            self.links.push(link);
        }
    }

    /// Moves the points of `sides` onto their lines, and the other points in proportion.
    pub fn apply(mut self, sides: &[Side], controls: &mut Controls) {
        if self.levels.is_empty() {
            return;
        }
        let lines = self.choose();
        for point in &mut controls.points {
            let next = self.levels.partition_point(|level| level.x <= point.x);
            let (before, after) = (next.saturating_sub(1), next.min(lines.len() - 1));
            let (from, to) = (self.levels[before].x, self.levels[after].x);
            let scale = if to > from { (lines[after] - lines[before]) / (to - from) } else { 1.0 };
            point.x = lines[before] + (point.x - from) * scale;
        }
        for (side, &level) in sides.iter().zip(&self.of_side) {
            let contour = &controls.contours[side.contour];
            for index in side.points.clone() {
                controls.points[contour.start + lap(index, contour.len())].x = lines[level];
            }
        }
    }

    /// The Viterbi algorithm. Each of a level's choices keeps the cheapest way to it, against which the links that
    /// reach further back than the last level are costed.
    fn choose(&mut self) -> Vec<f64> {
        self.links.sort_unstable_by_key(|link| link.right);
        let lowest: Vec<i32> = self.levels.iter().map(|level| floor(level.x) - 1).collect();
        let (mut costs, mut ways) = ([0f64; CHOICES], [0u128; CHOICES]);
        let mut came_from = Vec::with_capacity(lowest.len());
        let mut links = &self.links[..];
        for (index, level) in self.levels.iter().enumerate() {
            let own;
            (own, links) = links.split_at(links.partition_point(|link| link.right == index));
            let lines: [f64; CHOICES] = std::array::from_fn(|choice| f64::from(lowest[index] + choice as i32));
            let moves = lines.map(|line| {
                if (line - level.x).abs() > FARTHEST { f64::INFINITY } else { level.pull * (line - level.aim).powi(2) }
            });
            let (mut best, mut from) = ([f64::INFINITY; CHOICES], [0; CHOICES]);
            for last in (0..CHOICES).filter(|&last| costs[last].is_finite()) {
                let mut cost = moves.map(|cost| costs[last] + cost);
                if index > 0 {
                    // Keeping the distance to the level before makes serifs and counters come out alike.
                    let (before, was) =
                        (f64::from(lowest[index - 1] + last as i32), level.x - self.levels[index - 1].x);
                    for (cost, line) in cost.iter_mut().zip(lines) {
                        *cost += (line - before - was).powi(2) + if line < before { LOST } else { 0.0 };
                    }
                }
                for link in own {
                    let left = f64::from(lowest[link.left] + (ways[last] >> (2 * (index - 1 - link.left)) & 3) as i32);
                    for (cost, line) in cost.iter_mut().zip(lines) {
                        let off = line - left - f64::from(link.width);
                        *cost += link.pull * off * off + if line <= left { link.shut } else { 0.0 };
                    }
                }
                for choice in 0..CHOICES {
                    if cost[choice] < best[choice] {
                        (best[choice], from[choice]) = (cost[choice], last);
                    }
                }
            }
            (costs, ways) = (best, std::array::from_fn(|choice| ways[from[choice]] << 2 | choice as u128));
            came_from.push(from);
        }
        let mut choice = (0..CHOICES).min_by(|&one, &other| costs[one].total_cmp(&costs[other])).unwrap_or(0);
        let mut lines = vec![0.0; lowest.len()];
        for index in (0..lowest.len()).rev() {
            lines[index] = f64::from(lowest[index] + choice as i32);
            choice = came_from[index][choice];
        }
        lines
    }
}
