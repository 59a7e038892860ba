//! Takes boxes, and chains those that stand side by side into rows, such as letters into lines or bars into a code. The
//! boxes are sorted into bands of the page first, so that each is compared with only a few others.

use crate::rect::Rect;

/// Finds what stands to the right of a box without looking at every other.
pub struct Neighbours<'a> {
    rects: &'a [Rect],
    band_height: i32,
    /// The boxes that reach into each band of the page, from the left.
    bands: Vec<Vec<usize>>,
}

impl<'a> Neighbours<'a> {
    /// No box may lie above row 0. Bands of about a line's height suit best.
    pub fn new(rects: &'a [Rect], band_height: i32) -> Neighbours<'a> {
        let band_height = band_height.max(1);
        let bottom = rects.iter().map(|rect| rect.y.end).max().unwrap_or(0);
        let mut bands = vec![Vec::new(); (bottom / band_height + 1) as usize];
        let mut order: Vec<_> = (0..rects.len()).collect();
        order.sort_by_key(|&index| rects[index].x.start);
        for index in order {
            let rows = rects[index].y;
            (rows.start / band_height..=rows.end / band_height).for_each(|band| bands[band as usize].push(index));
        }
        Neighbours { rects, band_height, bands }
    }

    /// Rows of boxes from left to right, as their indices. Every box is in just one row.
    ///
    /// A box's successor is the nearest box to its right that starts within `reach(box)` of its end, and for which
    /// `follows(box, other)` holds. Where two boxes want one successor, the box that ends further right has it.
    pub fn chains(&self, reach: impl Fn(usize) -> i32, follows: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
        let place = |index: usize| (self.rects[index].x.start, index);
        let mut previous: Vec<Option<usize>> = vec![None; self.rects.len()];
        for (index, rect) in self.rects.iter().enumerate() {
            let bands = (rect.y.start / self.band_height) as usize..=(rect.y.end / self.band_height) as usize;
            let nearest = self.bands[bands].iter().filter_map(|band| {
                let right = &band[band.partition_point(|&other| place(other) <= place(index))..];
                let near = right.iter().take_while(|&&other| place(other).0 <= rect.x.end + reach(index));
                near.copied().find(|&other| follows(index, other))
            });
            if let Some(next) = nearest.min_by_key(|&other| place(other))
                && previous[next].is_none_or(|rival| self.rects[rival].x.end < rect.x.end)
            {
                previous[next] = Some(index);
            }
        }
        let mut next = vec![None; self.rects.len()];
        for (index, before) in previous.iter().enumerate() {
            if let Some(before) = *before {
                next[before] = Some(index);
            }
        }
        let starts = (0..self.rects.len()).filter(|&index| previous[index].is_none());
        starts.map(|start| std::iter::successors(Some(start), |&index| next[index]).collect()).collect()
    }
}
