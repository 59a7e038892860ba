//! Takes rows of dots, and tells the lines of text in them from everything else. It gives the white rows to add so that
//! each line has whole bands to itself. Pictures, codes and boxes are never stretched.

use std::ops::Range;

use crate::{
    bitmap::{self, Bitmap, count},
    printer::BAND,
    units::Rows,
};

/// In rows. Less is a rule or an accent, and more is a picture, a code or a box.
const TEXT_HEIGHTS: Range<usize> = 8..2 * BAND.0 + 1;
/// The most white rows between a line and its accents or its underline.
const ACCENT_GAP: usize = 2;
/// In heights of the line. No word of a joined script is wider, but the edge of a box is.
const WIDEST_WORD: usize = 8;
/// In the thinnest print, 70% of the dots touch one before them. In a halftone that is not dark, far fewer do.
const JOINED_PERCENT: usize = 60;
/// The most rows added to one gap. More would change the look of the page.
const MOST_ADDED: usize = BAND.0 / 2;
/// Lines whose heights above the baseline differ by no more than this share are taken to be in one font.
const SAME_FONT_PERCENT: usize = 25;
/// A font's tails are measured to hold this share of its lines, so that one odd sign does not decide.
const TAILS_HELD_PERCENT: usize = 90;

/// White rows to add above `row`.
pub struct Gap {
    pub row: usize,
    pub added: Rows,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// `baseline` is the first row below the letters that have no tails.
    Text {
        baseline: usize,
    },
    Rule,
    Other,
}

/// Rows between white ones.
struct Block {
    rows: Range<usize>,
    kind: Kind,
}

/// The rows to add, from the top. Also returns where the last two blocks start, if there are two, as the last may go on
/// below these rows.
///
/// `is_top` says that these are a page's first rows. The white above their first block may be trimmed away, so no band
/// can start there.
pub fn gaps(dots: &Bitmap, is_top: bool) -> (Vec<Gap>, Option<usize>) {
    let blocks: Vec<_> = with_accents(dots.ink_runs()).map(|rows| Block { kind: kind(dots, &rows), rows }).collect();
    let mut gaps = Vec::new();
    // The row that the bands above end on, and by how many rows that is lower than their line would like.
    let (mut taken, mut late) = (blocks.first().filter(|_| is_top).map_or(0, |first| first.rows.start), 0);
    for (index, block) in blocks.iter().enumerate() {
        let Range { start, end } = block.rows;
        let (above, below) = match block.kind {
            Kind::Text { baseline } => reach(block, baseline, &blocks),
            Kind::Rule | Kind::Other => (0, 0),
        };
        let lacking = if index == 0 && !is_top { 0 } else { (taken + above).saturating_sub(start) };
        let may_widen = index > 0 && lacking <= MOST_ADDED + late && is_between_lines(dots, &blocks[index - 1], block);
        let added = if may_widen { lacking.min(MOST_ADDED) } else { 0 };
        gaps.extend((added > 0).then_some(Gap { row: start, added: Rows(added) }));
        (taken, late) = match block.kind {
            Kind::Text { .. } => (end + below + (lacking - added) % BAND.0, (lacking - added) % BAND.0),
            Kind::Rule | Kind::Other => {
                let top = taken - added;
                let bottom = end.max(top + end.saturating_sub(top.max(start)).next_multiple_of(BAND.0));
                (bottom, bottom - end)
            }
        };
    }
    (gaps, blocks.iter().nth_back(1).map(|block| block.rows.start))
}

/// Joins each thin run of ink to a run that it all but touches.
fn with_accents(runs: Vec<Range<usize>>) -> impl Iterator<Item = Range<usize>> {
    let mut joined: Vec<Range<usize>> = Vec::new();
    for run in runs {
        match joined.last_mut() {
            Some(last) if run.start - last.end <= ACCENT_GAP && run.len().min(last.len()) < TEXT_HEIGHTS.start => {
                last.end = run.end
            }
            _ => joined.push(run),
        }
    }
    joined.into_iter()
}

fn kind(dots: &Bitmap, rows: &Range<usize>) -> Kind {
    if rows.len() >= TEXT_HEIGHTS.end {
        return Kind::Other;
    }
    let shadow = dots.shadow(rows.clone());
    if rows.len() < TEXT_HEIGHTS.start {
        return if count(&shadow) >= dots.width().0 / 4 { Kind::Rule } else { Kind::Other };
    }
    let inked: Vec<bool> = (0..dots.width().0).map(|x| bitmap::dot(&shadow, x)).collect();
    let has_words = inked.split(|&ink| !ink).all(|word| word.len() <= WIDEST_WORD * rows.len());

    // A code's rows repeat, and a halftone's dots are scattered, but a letter's strokes run on and bend.
    let (mut repeats, mut running) = (0, 0);
    for y in rows.start + 1..rows.end {
        let (upper, lower) = (dots.row(y - 1), dots.row(y));
        repeats += usize::from(upper == lower);
        for (upper, lower) in upper.iter().zip(lower) {
            // The dots with another above them or to their left. Both count, as thin serifs lie flat.
            running += (lower & (upper | lower >> 1)).count_ones() as usize;
        }
    }
    let counts: Vec<usize> = rows.clone().map(|y| count(dots.row(y))).chain([0]).collect();
    if !has_words || 2 * repeats >= rows.len() || 100 * running < JOINED_PERCENT * counts.iter().sum::<usize>() {
        return Kind::Other;
    }

    // The baseline is where the ink falls off most, in the lower half.
    let fall = (rows.len() / 2..=rows.len()).max_by_key(|&y| counts[y - 1].saturating_sub(counts[y]));
    Kind::Text { baseline: rows.start + fall.unwrap_or(rows.len()) }
}

/// The rows that a line's bands take above and below its ink, if all the lines in its font are to sit alike.
fn reach(line: &Block, baseline: usize, blocks: &[Block]) -> (usize, usize) {
    let (ascent, descent) = (baseline - line.rows.start, line.rows.end - baseline);
    let (mut ascents, mut descents) = (Vec::new(), Vec::new());
    for Block { rows, kind } in blocks {
        if let Kind::Text { baseline } = *kind
            && (baseline - rows.start).abs_diff(ascent) * 100 <= ascent * SAME_FONT_PERCENT
        {
            ascents.push(baseline - rows.start);
            descents.push(rows.end - baseline);
        }
    }
    ascents.sort_unstable();
    descents.sort_unstable();
    let depth = descents[descents.len() * TAILS_HELD_PERCENT / 100];
    let height = (ascents[ascents.len() / 2] + depth).next_multiple_of(BAND.0);
    ((height - depth).saturating_sub(ascent), depth.saturating_sub(descent))
}

fn is_between_lines(dots: &Bitmap, upper: &Block, lower: &Block) -> bool {
    let kinds = [upper.kind, lower.kind];
    !kinds.contains(&Kind::Other) && kinds != [Kind::Rule; 2] && !is_in_dashed_box(dots, upper, lower)
}

/// Whether the ink on both sides of a gap is the dashes of a box's sides: it starts and ends at the same dots.
fn is_in_dashed_box(dots: &Bitmap, upper: &Block, lower: &Block) -> bool {
    let ends = |y: usize| {
        let mut inked = (0..dots.width().0).filter(|&x| dots.get(x, y));
        (inked.next(), inked.next_back())
    };
    let (left, right) = ends(upper.rows.end - 1);
    if ends(lower.rows.start) != (left, right) {
        return false;
    }
    // Nothing in either block reaches past a box's sides.
    let rows = upper.rows.clone().chain(lower.rows.clone());
    rows.map(ends).all(|(start, end)| start.is_none() || start >= left && end <= right)
}
