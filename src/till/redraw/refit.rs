//! Fits a receipt that was written for a wider printer. Pictures, codes and the text between them keep their dots
//! where they can. The rest goes through `layout`, all at one scale.

use std::collections::VecDeque;

use super::{
    Redrawing, codes, push_dots,
    scenes::SceneBuilder,
    stretches::{self, Sort},
};
use crate::{
    bitmap::Bitmap,
    error::Result,
    limits,
    page::PageSink,
    rect::Span,
    till::{
        line::Line,
        paper::{LinePainter, runs},
    },
    units::{Dots, Rows},
};

/// The white above and below a stretch of text, which layout crops to its ink: about that between two lines.
const TEXT_MARGIN: Rows = Rows(6);

/// Puts finished dots between the pages that layout gives.
struct Interleaving<'a> {
    /// What goes before each page, and last what goes after them all.
    between: VecDeque<Vec<Bitmap>>,
    /// Whether each page is to be turned upside down, and the rows so far of one that is.
    inverted: VecDeque<bool>,
    held: Option<Vec<Vec<u8>>>,
    out: &'a mut dyn PageSink,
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
        let (mut between, mut finished, mut drafts) = (VecDeque::new(), Vec::new(), Vec::new());
        let mut inverted = VecDeque::new();
        for (sort, lines) in stretches::of(&lines, till, paper) {
            let builder = SceneBuilder::new(*scenes + 1, self.dpi);
            let cells = lines.iter().filter_map(Line::extent).reduce(Span::union).unwrap_or(Span::new(0, 0));
            let is_too_wide = till > paper && cells.length() > paper.0 as i32;
            let draft = match sort {
                Sort::Text if is_too_wide => builder.text(lines, till, painter)?,
                Sort::Inverted if is_too_wide => builder.text(&upright(lines, till), till, painter)?,
                Sort::White | Sort::Text | Sort::Inverted => {
                    let across = if till > paper { self.window(cells, None) } else { self.across() };
                    finished.push(paint(lines, across, painter)?);
                    continue;
                }
                Sort::Code => {
                    let line = codes::fitted(&lines[0], paper);
                    let across = self.window(line.extent().unwrap_or(Span::new(0, 0)), lines[0].extent());
                    finished.push(painter.paint(&line, across)?);
                    continue;
                }
                Sort::Picture => {
                    let reach = cells.union(Span::new(0, till.0 as i32));
                    let dots = paint(lines, reach, painter)?;
                    let shadow = dots.shadow(0..dots.height());
                    let ink =
                        runs(&shadow, dots.width().0).reduce(Span::union).unwrap_or(Span::new(0, 0)).moved(reach.start);
                    if ink.length() <= paper.0 as i32 {
                        finished.push(paint(lines, self.window(ink, Some(ink)), painter)?);
                        continue;
                    }
                    builder.picture(&dots)
                }
            };
            let mut margin = Bitmap::new(paper);
            margin.resize(TEXT_MARGIN.0);
            finished.push(margin.clone());
            between.push_back(std::mem::replace(&mut finished, vec![margin]));
            drafts.push(draft);
            inverted.push_back(sort == Sort::Inverted);
            *scenes += 1;
        }
        between.push_back(finished);
        let mut interleaving = Interleaving { between, inverted, held: None, out };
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

/// Lines that are upside down on a printer of this width, as their reader sees them.
fn upright(lines: &[Line], width: Dots) -> Vec<Line> {
    let mut lines: Vec<Line> = lines.iter().rev().cloned().collect();
    for line in &mut lines {
        line.elements.iter_mut().for_each(|element| element.turn(2, (width.0 as i32, line.rows.0 as i32)));
    }
    lines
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
        self.held = (self.inverted.pop_front() == Some(true)).then(Vec::new);
        self.between.pop_front().iter().flatten().try_for_each(|dots| push_dots(dots, self.out))
    }

    fn push_row(&mut self, row: &[u8]) -> Result<()> {
        let Some(held) = &mut self.held else { return self.out.push_row(row) };
        held.push(row.iter().rev().copied().collect());
        Ok(())
    }

    fn end_page(&mut self) -> Result<()> {
        self.held.take().iter().flatten().rev().try_for_each(|row| self.out.push_row(row))
    }
}
