//! Takes a page's flat regions, and measures each one's outline and what shows through it. By those measures `roles`
//! tells a fill with text on it from a bold letter or a code.

use image::GrayImage;

use super::{Grain, regions::Regions};

/// Levels by which ink must differ from a region to count as standing on it.
pub const INK_CONTRAST: u8 = 32;
/// Pixels past a run's end in which a smoothed stroke reaches its own tone.
const EDGE: usize = 3;

/// The measures of one region, in pixels. A gap is what lies between two of its runs in one row.
#[derive(Clone, Default)]
pub struct Outline {
    /// Its area with the gaps in each row filled in.
    pub hull: u64,
    /// How far its two sides move in all, from row to row.
    pub wander: u64,
    /// Its first and last rows that have a gap, and its first and last of all.
    gapped_rows: Option<(usize, usize)>,
    rows: Option<(usize, usize)>,
    /// Stretches of another tone in the gaps, row by row: how many, their pixels, and the most in one row.
    pub strokes: u64,
    pub stroke_area: u64,
    pub most_strokes: u64,
    /// Rows whose strokes differ from those of the row above, which a bar code's do not.
    pub changing_rows: u64,
    /// Sides of gaps at which something much darker or lighter touches it.
    pub darker_touches: u64,
    pub lighter_touches: u64,
    row: Row,
    above: Row,
}

#[derive(Clone, Copy, Default)]
struct Row {
    start: usize,
    end: usize,
    strokes: u64,
    stroke_area: u64,
}

impl Outline {
    /// Whether the region goes all the way round what is in its gaps.
    pub fn is_closed(&self) -> bool {
        match (self.rows, self.gapped_rows) {
            (Some((top, bottom)), Some((first, last))) => top < first && last < bottom,
            _ => true,
        }
    }

    fn end_row(&mut self) {
        let Outline { row, above, .. } = *self;
        self.hull += (row.end - row.start) as u64;
        if above.end > 0 {
            self.wander += (row.start.abs_diff(above.start) + row.end.abs_diff(above.end)) as u64;
        }
        self.strokes += row.strokes;
        self.stroke_area += row.stroke_area;
        self.most_strokes = self.most_strokes.max(row.strokes);
        self.changing_rows += u64::from(row.stroke_area != above.stroke_area);
        (self.above, self.row) = (row, Row::default());
    }

    fn add_gap(&mut self, gap: &[u8], tone: u8, contrast: u8) {
        let mut was_stroke = false;
        for &pixel in gap {
            let is_stroke = pixel.abs_diff(tone) >= contrast;
            self.row.strokes += u64::from(is_stroke && !was_stroke);
            self.row.stroke_area += u64::from(is_stroke);
            was_stroke = is_stroke;
        }
        let reach = EDGE.min(gap.len());
        for side in [&gap[..reach], &gap[gap.len() - reach..]] {
            self.darker_touches += u64::from(side.iter().any(|&pixel| tone.saturating_sub(pixel) >= INK_CONTRAST));
            self.lighter_touches += u64::from(side.iter().any(|&pixel| pixel.saturating_sub(tone) >= INK_CONTRAST));
        }
    }
}

/// The outline of each region for which `is_wanted`. The others' are left empty.
pub fn measure(page: &GrayImage, regions: &Regions, grain: Grain, is_wanted: impl Fn(usize) -> bool) -> Vec<Outline> {
    let mut outlines = vec![Outline::default(); regions.all.len()];
    let mut in_row = Vec::new();
    for (y, row) in page.chunks(page.width() as usize).enumerate() {
        for run in regions.row(y).filter(|run| is_wanted(run.region())) {
            let (outline, pixels) = (&mut outlines[run.region()], run.pixels());
            let down_to_here = |rows: Option<(usize, usize)>| Some((rows.map_or(y, |(first, _)| first), y));
            if outline.row.end == 0 {
                (outline.row.start, outline.rows) = (pixels.start, down_to_here(outline.rows));
                in_row.push(run.region());
            } else {
                let strokes = outline.row.strokes;
                outline.add_gap(&row[outline.row.end..pixels.start], row[pixels.start + 1], grain.faintest);
                if outline.row.strokes > strokes {
                    outline.gapped_rows = down_to_here(outline.gapped_rows);
                }
            }
            outline.row.end = pixels.end;
        }
        in_row.drain(..).for_each(|region| outlines[region].end_row());
    }
    outlines
}
