//! Scales grey rows as they stream past, which the resizing crates do not: a page can be a whole roll long.

use std::{collections::VecDeque, ops::Range};

use image::GrayImage;

use crate::{error::Result, page::WHITE};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edges {
    /// Each pixel is a square, which keeps the edges of codes and line art.
    Hard,
    /// Enlarged pixels blend into each other.
    Soft,
}

/// The source pixels behind one new pixel, and their weights.
struct Tap {
    first: usize,
    weights: Vec<f32>,
}

pub struct Resampler {
    scale: f64,
    edges: Edges,
    source_height: usize,
    height: usize,
    columns: Vec<Tap>,
    /// The source rows still needed, already scaled across.
    rows: VecDeque<Vec<f32>>,
    rows_dropped: usize,
    rows_made: usize,
}

pub fn scaled(length: usize, scale: f64) -> usize {
    ((length as f64 * scale).round() as usize).max(1)
}

/// Scales a small picture, whose corner lands `offset` across and down from that of the first new pixel.
pub fn patch(source: &GrayImage, scale: f64, offset: (f64, f64), edges: Edges) -> GrayImage {
    let taps = |length: u32, offset: f64| -> Vec<Tap> {
        let count = (f64::from(length) * scale + offset).round().max(1.0) as u32;
        (0..count).map(|index| Tap::new(f64::from(index) - offset, scale, length as usize, edges)).collect()
    };
    let (columns, rows) = (taps(source.width(), offset.0), taps(source.height(), offset.1));
    let mut scaled = GrayImage::from_pixel(columns.len() as u32, rows.len() as u32, [WHITE].into());
    let mut sums = vec![0.0; source.width() as usize];
    for (row, down) in scaled.chunks_mut(columns.len()).zip(rows) {
        sums.fill(0.0);
        for (weight, from) in down.weights.iter().zip(source.chunks(sums.len()).skip(down.first)) {
            sums.iter_mut().zip(from).for_each(|(sum, &grey)| *sum += weight * f32::from(grey));
        }
        for (grey, across) in row.iter_mut().zip(&columns) {
            *grey =
                across.weights.iter().zip(&sums[across.first..]).fold(0.5, |sum, (weight, grey)| sum + weight * grey)
                    as u8;
        }
    }
    scaled
}

impl Resampler {
    /// Makes the `wanted` columns of a picture of this size at `scale`.
    pub fn new(width: usize, height: usize, scale: f64, wanted: Range<usize>, edges: Edges) -> Resampler {
        Resampler {
            scale,
            edges,
            source_height: height,
            height: scaled(height, scale),
            columns: (wanted.start..wanted.end.min(scaled(width, scale)))
                .map(|x| Tap::new(x as f64, scale, width, edges))
                .collect(),
            rows: VecDeque::new(),
            rows_dropped: 0,
            rows_made: 0,
        }
    }

    /// Takes a source row, and gives `emit` each new row that it completes.
    pub fn push(&mut self, row: &[u8], emit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let across =
            |tap: &Tap| tap.weights.iter().zip(&row[tap.first..]).map(|(weight, &grey)| weight * f32::from(grey)).sum();
        self.rows.push_back(self.columns.iter().map(across).collect());
        while self.rows_made < self.height {
            let tap = Tap::new(self.rows_made as f64, self.scale, self.source_height, self.edges);
            let spent = (tap.first - self.rows_dropped).min(self.rows.len());
            self.rows.drain(..spent);
            self.rows_dropped += spent;
            if self.rows_dropped + self.rows.len() < tap.first + tap.weights.len() {
                break;
            }
            let mut sums = vec![0.5; self.columns.len()];
            for (weight, source) in tap.weights.iter().zip(&self.rows) {
                sums.iter_mut().zip(source).for_each(|(sum, grey)| *sum += weight * grey);
            }
            emit(&sums.into_iter().map(|sum: f32| sum as u8).collect::<Vec<_>>())?;
            self.rows_made += 1;
        }
        Ok(())
    }
}

impl Tap {
    /// Averages the stretch of source that the new pixel covers. Widening it to a whole pixel makes that a blend.
    fn new(place: f64, scale: f64, length: usize, edges: Edges) -> Tap {
        let reach = if edges == Edges::Soft { (0.5 / scale).max(0.5) } else { 0.5 / scale };
        let centre = (place + 0.5) / scale;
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
        let mut resampler = Resampler::new(rows[0].len(), rows.len(), scale, 0..usize::MAX, edges);
        let mut out = Vec::new();
        for row in rows {
            let mut keep = |row: &[u8]| {
                out.push(row.to_vec());
                Ok(())
            };
            resampler.push(row, &mut keep).unwrap();
        }
        out
    }

    #[test]
    fn shrinking_averages_and_enlarging_keeps_or_blends_edges() {
        assert_eq!(resample(&[&[0, 100, 255, 255], &[0, 100, 255, 255]], 0.5, Edges::Soft), [[50, 255]]);
        assert_eq!(resample(&[&[0, 200]], 2.0, Edges::Hard), [[0, 0, 200, 200]; 2]);
        assert_eq!(resample(&[&[0, 200]], 2.0, Edges::Soft), [[0, 50, 150, 200]; 2]);
        assert_eq!(resample(&[&[1, 2], &[3, 4]], 1.0, Edges::Soft), [[1, 2], [3, 4]]);
    }

    #[test]
    fn every_promised_row_is_made() {
        for (height, scale) in [(7, 0.3), (100, 0.013), (1, 9.7), (33, 0.9999), (5, 0.01)] {
            assert_eq!(resample(&vec![&[9u8; 3][..]; height], scale, Edges::Soft).len(), scaled(height, scale));
        }
    }
}
