//! Drops the white above and below each page, and joins the pages of one strip of paper. Rows go in one at a time, and
//! each inked row comes out with the white to print before it.

use crate::{bitmap, printer::Trim, units::Rows};

/// The most white left where two trimmed pages meet: about the gap between two lines of text.
const JOIN: usize = 12;

/// Counts white rows until it is known whether they print.
pub struct Trimmer {
    top: bool,
    bottom: bool,
    /// White rows that will be printed whatever follows.
    kept: usize,
    /// White rows since the last ink on this page.
    white: usize,
    /// White rows trimmed since the last ink on this strip.
    trimmed: usize,
    page_has_ink: bool,
    strip_has_ink: bool,
}

impl Trimmer {
    /// At the start of a strip. `trim` says which ends of each page lose their white.
    pub fn new(trim: Trim) -> Trimmer {
        let (top, bottom) = (matches!(trim, Trim::Both | Trim::Top), matches!(trim, Trim::Both | Trim::Bottom));
        Trimmer { top, bottom, kept: 0, white: 0, trimmed: 0, page_has_ink: false, strip_has_ink: false }
    }

    /// For a row with ink, returns the white to print before it. A white row is only counted.
    pub fn push(&mut self, row: &[u8]) -> Option<Rows> {
        if bitmap::is_white(row) {
            self.white += 1;
            return None;
        }
        self.settle(self.top && !self.page_has_ink);
        let join = if self.strip_has_ink { self.trimmed.min(JOIN) } else { 0 };
        (self.page_has_ink, self.strip_has_ink, self.trimmed) = (true, true, 0);
        Some(Rows(std::mem::take(&mut self.kept).max(join)))
    }

    /// Ends a page. The white below its ink is dropped, or kept for the next row or the strip's end.
    pub fn end_page(&mut self) {
        self.settle(self.bottom || self.top && !self.page_has_ink);
        self.page_has_ink = false;
    }

    /// Starts a new strip. Returns the white still to be printed, or `None` if the last one had no rows at all.
    pub fn end_strip(&mut self) -> Option<Rows> {
        let (had_ink, white) = (std::mem::take(&mut self.strip_has_ink), std::mem::take(&mut self.kept));
        self.trimmed = 0;
        (had_ink || white > 0).then_some(Rows(white))
    }

    fn settle(&mut self, trim: bool) {
        *(if trim { &mut self.trimmed } else { &mut self.kept }) += std::mem::take(&mut self.white);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The white before each inked row and at the end, for pages given as white above and below one inked row.
    fn whites(trim: Trim, pages: &[(usize, usize)]) -> Vec<usize> {
        let mut trimmer = Trimmer::new(trim);
        let mut whites = Vec::new();
        for &(above, below) in pages {
            let rows = [vec![[0]; above], vec![[1]], vec![[0]; below]].concat();
            whites.extend(rows.iter().filter_map(|row| trimmer.push(row)));
            trimmer.end_page();
        }
        whites.into_iter().chain(trimmer.end_strip()).map(|rows| rows.0).collect()
    }

    #[test]
    fn each_choice_trims_its_own_side() {
        assert_eq!(whites(Trim::Both, &[(30, 40)]), [0, 0]);
        assert_eq!(whites(Trim::Top, &[(30, 40)]), [0, 40]);
        assert_eq!(whites(Trim::Bottom, &[(30, 40)]), [30, 0]);
        assert_eq!(whites(Trim::None, &[(30, 40), (5, 6)]), [30, 45, 6]);
    }

    #[test]
    fn pages_join_with_a_line_gap_at_most() {
        assert_eq!(whites(Trim::Both, &[(30, 400), (50, 2), (3, 0), (0, 9)]), [0, JOIN, 5, 0, 0]);
    }
}
