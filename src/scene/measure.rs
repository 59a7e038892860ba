//! Takes a scene's runs, and says how large its print is and which way it runs, without laying it out. That is enough
//! to turn a page, or to warn that it will be too small. Heights are in the page's unit.

use super::{Ink, Item, Run, Scene};
use crate::rect::percentile;

/// The most glyphs that one run counts for, so that a long line of small print does not outvote a receipt's short
/// lines.
pub const MOST_VOTES: usize = 20;
/// The most by which a run's direction may differ from straight up or down, as a share of its length.
const UPRIGHT: f64 = 1e-3;

/// The height of the usual capitals among some runs.
pub fn usual_capital<'a>(runs: impl Iterator<Item = &'a Run>) -> Option<f64> {
    let votes =
        runs.flat_map(|run| std::iter::repeat_n((100.0 * run.capital) as i32, run.glyphs.len().min(MOST_VOTES)));
    percentile(votes, 50).map(|capital| f64::from(capital) / 100.0)
}

impl Scene {
    /// If most glyphs run up the page or down it: the quarter turns that make them level, and their capitals' height.
    pub fn sideways_text(&self) -> Option<(usize, f64)> {
        let runs = || self.items.iter().filter(|item| item.whole != Ink::Light).filter_map(Item::as_run);
        let all: usize = runs().map(|run| run.glyphs.len()).sum();
        for (turns, down) in [(1, 1.0), (3, -1.0)] {
            let that_way = || runs().filter(|run| (run.along.y - down).abs() < UPRIGHT);
            if 2 * that_way().map(|run| run.glyphs.len()).sum::<usize>() > all {
                return Some((turns, usual_capital(that_way())?));
            }
        }
        None
    }

    /// The height of the usual capitals, even on a page that is too busy to be laid out.
    pub fn rough_capital(&self) -> Option<f64> {
        let black = self.items.iter().filter(|item| item.whole == Ink::Black).filter_map(Item::as_run);
        self.print.busy_capital.or_else(|| usual_capital(black))
    }
}
