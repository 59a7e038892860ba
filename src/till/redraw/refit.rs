//! Fits a receipt that was written for a wider printer. Pictures and codes keep their dots where they can, and the
//! text between them goes through `layout`, all at one scale.

use std::collections::VecDeque;

use super::{Redrawing, codes, push_dots, scenes::Drafter};
use crate::{
    bitmap::Bitmap,
    error::Result,
    limits,
    page::PageSink,
    rect::Span,
    till::{
        line::{Line, Look},
        paper::{LinePainter, runs},
    },
    units::{Dots, Rows},
};

/// The white above and below a stretch of text, which layout crops to its ink: about that between two lines.
const TEXT_MARGIN: Rows = Rows(6);

/// What a line holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sort {
    White,
    Text,
    /// Or text that is turned, which only keeps its meaning whole.
    Picture,
    Code,
}

/// Puts finished dots between the pages that layout gives.
struct Interleaving<'a> {
    /// What goes before each page, and last what goes after them all.
    between: VecDeque<Vec<Bitmap>>,
    out: &'a mut dyn PageSink,
}

fn sort(line: &Line) -> Sort {
    let inked = || line.marks.iter().filter(|mark| !mark.is_blank());
    let pictures =
        || inked().filter_map(|mark| if let Look::Picture(picture) = &mark.look { Some(picture) } else { None });
    if inked().next().is_none() {
        Sort::White
    } else if codes::is_alone(line) {
        Sort::Code
    } else if pictures().next().is_some() || inked().any(|mark| mark.quarter_turns != 0) {
        Sort::Picture
    } else {
        Sort::Text
    }
}

/// How many lines from the first are of its sort, with any white between them.
fn stretch(sorts: &[Sort]) -> usize {
    let alike = sorts.iter().take_while(|&&sort| sort == sorts[0] || sort == Sort::White).count();
    match sorts[0] {
        Sort::Code => 1,
        first => sorts[..alike].iter().rposition(|&sort| sort == first).unwrap_or(0) + 1,
    }
}

impl Redrawing<'_> {
    /// Gives `out` the grey rows of some lines. `scenes` counts those that the job has had.
    pub(super) fn refit(
        &self,
        lines: Vec<Line>,
        scenes: &mut usize,
        painter: &mut LinePainter,
        out: &mut dyn PageSink,
    ) -> Result<()> {
        let (till, paper) = (self.survey.setup.width, self.settings.width);
        let sorts: Vec<Sort> = lines.iter().map(sort).collect();
        let (mut between, mut finished, mut drafts, mut start) = (VecDeque::new(), Vec::new(), Vec::new(), 0);
        while start < lines.len() {
            let (sort, lines) = (sorts[start], &lines[start..start + stretch(&sorts[start..])]);
            start += lines.len();
            let drafter = Drafter::new(*scenes + 1, self.dpi);
            let draft = match sort {
                Sort::Text if till > paper => drafter.text(lines, till, painter)?,
                Sort::White | Sort::Text => {
                    finished.push(paint(lines, self.across(), painter)?);
                    continue;
                }
                Sort::Code => {
                    let line = codes::fitted(&lines[0], paper);
                    let across = self.window(line.extent().unwrap_or(Span::new(0, 0)), lines[0].extent());
                    finished.push(painter.paint(&line, across)?);
                    continue;
                }
                Sort::Picture => {
                    let reach = lines.iter().filter_map(Line::extent).fold(Span::new(0, till.0 as i32), Span::union);
                    let dots = paint(lines, reach, painter)?;
                    let shadow = dots.shadow(0..dots.height());
                    let ink =
                        runs(&shadow, dots.width().0).reduce(Span::union).unwrap_or(Span::new(0, 0)).moved(reach.start);
                    if ink.length() <= paper.0 as i32 {
                        finished.push(paint(lines, self.window(ink, Some(ink)), painter)?);
                        continue;
                    }
                    drafter.picture(&dots)
                }
            };
            let mut margin = Bitmap::new(paper);
            margin.resize(TEXT_MARGIN.0);
            finished.push(margin.clone());
            between.push_back(std::mem::replace(&mut finished, vec![margin]));
            drafts.push(draft);
            *scenes += 1;
        }
        between.push_back(finished);
        let mut interleaving = Interleaving { between, out };
        (self.lay_out)(drafts, &mut interleaving)?;
        interleaving.between.iter().flatten().try_for_each(|dots| push_dots(dots, interleaving.out))
    }

    /// The places that the paper must cover for `ink` to share the white beside it as it did on the till's printer,
    /// where it stood at `own`.
    fn window(&self, ink: Span, own: Option<Span>) -> Span {
        let (till, paper) = (self.survey.setup.width.0 as i32, self.settings.width.0 as i32);
        let own = own.unwrap_or(ink);
        if own == ink && self.across().holds(ink) && till <= paper {
            return self.across();
        }
        let (white, own_white) = ((paper - ink.length()).max(0), till - own.length());
        let left = if own_white > 0 { white * own.start.clamp(0, own_white) / own_white } else { white / 2 };
        Span::new(0, paper).moved(ink.start - left)
    }
}

/// Lines one under another.
fn paint(lines: &[Line], across: Span, painter: &mut LinePainter) -> Result<Bitmap> {
    let rows: usize = lines.iter().map(|line| line.rows.0).sum();
    limits::check("a picture", rows as u64 * across.length() as u64, limits::IMAGE_PIXELS, "pixels")?;
    let mut all = Bitmap::new(Dots(across.length() as usize));
    for line in lines {
        painter.paint(line, across)?.rows().for_each(|row| all.push(row));
    }
    Ok(all)
}

impl PageSink for Interleaving<'_> {
    fn start_page(&mut self, _: Rows) -> Result<()> {
        self.between.pop_front().iter().flatten().try_for_each(|dots| push_dots(dots, self.out))
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        self.out.push_row(row)
    }

    fn end_page(&mut self) -> Result<()> {
        Ok(())
    }
}
