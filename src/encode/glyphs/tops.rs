//! Takes a window's rows and a band's height, and gives the rows that a band might start on. Pricing a band is slow, so
//! `stack` tries only these.

use crate::bitmap::{self, Bitmap};

/// Which rows are worth trying as a band's top. Lines with room around them are never cut through.
pub fn likely(rows: &Bitmap, band: usize) -> Vec<bool> {
    let runs = rows.ink_runs();
    let mut likely = vec![false; rows.height()];
    for (index, run) in runs.iter().enumerate() {
        let nearby = &runs[index.saturating_sub(1)..runs.len().min(index + 2)];
        // Two lines are too close if they are under a band apart, and yet one band cannot hold both.
        let crowded = nearby.windows(2).any(|pair| {
            let pitch = (pair[1].start - pair[0].start).max(pair[1].end - pair[0].end);
            pitch < band && pair[1].end - pair[0].start > band
        });
        let tops = if run.len() > band || crowded {
            (run.start + 1).saturating_sub(band)..run.end
        } else {
            run.end.saturating_sub(band)..run.start + 1
        };
        likely[tops].fill(true);
    }
    // Wherever a band ends, another must be able to take the next ink.
    for top in 0..likely.len() {
        let next_ink = runs.get(runs.partition_point(|run| run.end <= top + band)).map(|run| run.start.max(top + band));
        if let Some(next_ink) = next_ink.filter(|_| likely[top]) {
            likely[next_ink] = true;
        }
    }
    likely
}

/// The tops that bands and white alone can lead to: the `wanted` ones, and those where a band has no choice.
pub fn reachable(rows: &Bitmap, band: usize, likely: &[bool], wanted: impl Fn(usize) -> bool) -> Vec<usize> {
    let mut is_top = vec![false; rows.height()];
    // Whether a path has reached this row over white, and whether every such path has been given a band.
    let (mut reached, mut served) = (true, false);
    for (y, row) in rows.rows().enumerate() {
        if y.checked_sub(band).is_some_and(|top| is_top[top]) {
            (reached, served) = (true, false);
        }
        let is_white = bitmap::is_white(row);
        is_top[y] = reached && likely[y] && (wanted(y) || !is_white && !served);
        (reached, served) = (reached && is_white, served || is_top[y]);
    }
    (0..is_top.len()).filter(|&top| is_top[top]).collect()
}
