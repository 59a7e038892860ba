//! Takes the bands of a short receipt, and gives further places at which to try cutting its letters. They save about 2%
//! of the bytes, which on a slow line is several times what the search takes. A longer receipt does without them.

use rustc_hash::FxHashMap;

use super::{Rules, shapes};
use crate::protocol::Column;

/// The fewest columns that two letters must have in common for a cut to pay for its move.
const SHARED_COLUMNS: usize = 4;
/// The most columns of wide letters that are all tried, which bounds the time. A kitchen's order has fewer.
const MOST_WIDE_COLUMNS: usize = 10_000;

/// By a stretch of ink's columns, where in it to cut.
#[derive(Default)]
pub struct MoreCuts<'a>(FxHashMap<&'a [Column], Vec<usize>>);

impl<'a> MoreCuts<'a> {
    /// Where letters that begin or end alike part, and anywhere in a letter that needs cutting in any case.
    pub fn of(rules: &Rules, bands: &'a [Vec<Column>]) -> MoreCuts<'a> {
        let mut letters: Vec<&[Column]> =
            bands.iter().flat_map(|band| shapes::ink_stretches(band).map(|stretch| &band[stretch])).collect();
        let wide_columns: usize = letters.iter().map(|letter| letter.len()).filter(|&width| width > rules.cell()).sum();
        let mut cuts: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        // Sorting puts each letter beside the one that it has most in common with.
        letters.sort_unstable();
        letters.dedup();
        for pair in letters.windows(2) {
            let shared = shared_columns(pair[0].iter(), pair[1].iter());
            pair.iter().for_each(|&letter| cuts.entry(letter).or_default().extend(shared));
        }
        letters.sort_unstable_by(|a, b| a.iter().rev().cmp(b.iter().rev()));
        for pair in letters.windows(2) {
            let shared = shared_columns(pair[0].iter().rev(), pair[1].iter().rev());
            pair.iter()
                .for_each(|&letter| cuts.entry(letter).or_default().extend(shared.map(|end| letter.len() - end)));
        }
        if wide_columns <= MOST_WIDE_COLUMNS {
            letters.retain(|letter| letter.len() > rules.cell());
            cuts.extend(letters.iter().map(|&letter| (letter, (1..letter.len()).collect())));
        }
        MoreCuts(cuts)
    }

    /// The further cuts for a stretch of ink with these columns, counted from its start.
    pub fn within(&self, stretch: &[Column]) -> &[usize] {
        self.0.get(stretch).map_or(&[], Vec::as_slice)
    }
}

/// How many columns two letters start with in common, if that is enough.
fn shared_columns<'a>(a: impl Iterator<Item = &'a Column>, b: impl Iterator<Item = &'a Column>) -> Option<usize> {
    Some(a.zip(b).take_while(|(a, b)| a == b).count()).filter(|&count| count >= SHARED_COLUMNS)
}
