//! Takes an upright picture, and gives its rows at another size, one at a time. The resizing crates make a whole image
//! at once, and a picture can be a whole roll long.

use image::GrayImage;

use crate::rect::Span;

/// How a pixel meets its neighbours at another size.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edges {
    /// Each pixel is a square, which keeps the edges of codes and line art.
    Hard,
    /// Each dot takes the pixel under its middle, so that a code's cells have square corners.
    Nearest,
    /// Enlarged pixels blend into each other.
    Soft,
}

/// How pixels become dots along one axis: the edge of pixel `n` is at `start + n * scale`.
#[derive(Clone, Copy)]
pub struct Stretch {
    pub start: f64,
    pub scale: f64,
}

/// The source pixels behind one dot, and their weights.
struct Tap {
    first: usize,
    weights: Vec<f32>,
}

/// Makes some columns of a picture's rows at their new size.
pub struct Resampler<'a> {
    source: &'a GrayImage,
    down: Stretch,
    edges: Edges,
    columns: Vec<Tap>,
    sums: Vec<f32>,
    row: Vec<u8>,
}

impl<'a> Resampler<'a> {
    /// Makes only the dots in `columns`.
    pub fn new(source: &'a GrayImage, across: Stretch, down: Stretch, columns: Span, edges: Edges) -> Resampler<'a> {
        let tap = |x: i32| Tap::new(x, across, source.width() as usize, edges);
        let columns: Vec<Tap> = (columns.start..columns.end).map(tap).collect();
        Resampler { source, down, edges, row: vec![0; columns.len()], columns, sums: Vec::new() }
    }

    /// The dots of row `y`.
    pub fn row(&mut self, y: i32) -> &[u8] {
        let (Some(first), Some(last)) = (self.columns.first(), self.columns.last()) else { return &[] };
        let (used, width) = (first.first..last.first + last.weights.len(), self.source.width() as usize);
        let down = Tap::new(y, self.down, self.source.height() as usize, self.edges);
        self.sums.clear();
        self.sums.resize(used.len(), 0.0);
        for (weight, from) in down.weights.iter().zip(self.source.chunks(width).skip(down.first)) {
            self.sums.iter_mut().zip(&from[used.clone()]).for_each(|(sum, &grey)| *sum += weight * f32::from(grey));
        }
        for (grey, across) in self.row.iter_mut().zip(&self.columns) {
            let sums = &self.sums[across.first - used.start..];
            *grey = across.weights.iter().zip(sums).fold(0.5, |sum, (weight, grey)| sum + weight * grey) as u8;
        }
        &self.row
    }
}

impl Tap {
    /// Averages the stretch of source that the dot covers. Widening it to a whole pixel makes that a blend.
    fn new(dot: i32, Stretch { start, scale }: Stretch, length: usize, edges: Edges) -> Tap {
        let reach = match edges {
            Edges::Hard => 0.5 / scale,
            Edges::Nearest => 0.0,
            Edges::Soft => (0.5 / scale).max(0.5),
        };
        let centre = (f64::from(dot) + 0.5 - start) / scale;
        let first = ((centre - reach).max(0.0) as usize).min(length - 1);
        let end = ((centre + reach).ceil() as usize).clamp(first + 1, length);
        let overlap = |x: usize| ((x as f64 + 1.0).min(centre + reach) - (x as f64).max(centre - reach)).max(1e-9);
        let total: f64 = (first..end).map(overlap).sum();
        Tap { first, weights: (first..end).map(|x| (overlap(x) / total) as f32).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resample(rows: &[&[u8]], scale: f64, edges: Edges) -> Vec<Vec<u8>> {
        let source = GrayImage::from_raw(rows[0].len() as u32, rows.len() as u32, rows.concat()).unwrap();
        let [across, down] = [source.width(), source.height()].map(|it| (f64::from(it) * scale) as i32);
        let stretch = Stretch { start: 0.0, scale };
        let mut resampler = Resampler::new(&source, stretch, stretch, Span::new(0, across), edges);
        (0..down).map(|y| resampler.row(y).to_vec()).collect()
    }

    #[test]
    fn shrinking_averages_and_enlarging_keeps_or_blends_edges() {
        assert_eq!(resample(&[&[0, 100, 255, 255], &[0, 100, 255, 255]], 0.5, Edges::Soft), [[50, 255]]);
        assert_eq!(resample(&[&[0, 200]], 2.0, Edges::Hard), [[0, 0, 200, 200]; 2]);
        assert_eq!(resample(&[&[0, 200]], 1.6, Edges::Nearest), [[0, 0, 200]]);
        assert_eq!(resample(&[&[0, 200]], 2.0, Edges::Soft), [[0, 50, 150, 200]; 2]);
        assert_eq!(resample(&[&[1, 2], &[3, 4]], 1.0, Edges::Soft), [[1, 2], [3, 4]]);
    }
}
