//! Carries out the commands that only a Star has: raster mode, the print area, and the drawer port. Rows in raster mode
//! are drawn at once, but count as unprinted until an end mode runs.

use super::{Event, Machine, Outcome};
use crate::emulator::{
    parse::{EndMode, Op, StarOp},
    profile::Family,
};

const USUAL_PULSE_MILLISECONDS: usize = 200;
/// No manual has the rows from the head to the tear bar.
const TEAR_BAR_DISTANCE: usize = 120;

/// What ESC @ leaves alone.
#[derive(Default, PartialEq)]
pub struct Star {
    raster: Option<Raster>,
    /// Drawer 1's, unless it is the usual one.
    pulse_milliseconds: Option<usize>,
    has_buzzer_times: bool,
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Raster {
    page_end: EndMode,
    document_end: EndMode,
    is_continuous: bool,
    /// The rows that are drawn on the paper, but still wait in the printer.
    waiting: usize,
    /// Whether any of them was sent as a row. Skips alone are not known to count.
    has_rows: bool,
}

impl Star {
    /// Whether rows have been sent in raster mode that no command has printed yet.
    pub fn has_unprinted_rows(&self) -> bool {
        self.raster.is_some_and(|raster| raster.has_rows)
    }

    /// Whether raster mode is off, and the drawer's pulse is the usual one.
    #[cfg(test)]
    pub fn is_as_switched_on(&self) -> bool {
        self.raster.is_none() && self.pulse_milliseconds.is_none()
    }

    /// Refuses a command that is not known to work in the printer's mode.
    pub fn check_mode(&self, op: &Op, family: Family) -> Outcome {
        use StarOp::*;
        let needs_raster = match op {
            Op::Setting | Op::RealTime | Op::ReportChanges(_) => return Ok(()),
            Op::Star(ResetRaster | EnterRaster | Checkpoint | ZeroCheckpoints | Drawer(_)) => return Ok(()),
            Op::Star(Buzz) if family == Family::Tsp100 => return Ok(()),
            Op::Star(Pulse { .. } | BuzzerTimes | Buzz | LineSetting | Area(_)) => false,
            Op::Star(_) => true,
            _ => false,
        };
        match (needs_raster, self.raster.is_some()) {
            (true, false) => Err("it works only in raster mode".into()),
            (false, true) => Err("it is not known to work in raster mode".into()),
            _ => Ok(()),
        }
    }
}

impl Machine {
    /// Carries out one of Star's commands, or says why the printer would not.
    pub(super) fn apply_star(&mut self, op: StarOp) -> Outcome {
        let raster = self.star.raster.unwrap_or_default();
        match op {
            StarOp::EnterRaster => self.star.raster = Some(raster),
            StarOp::ResetRaster => {
                self.discard_rows();
                self.star.raster = self.star.raster.and(Some(Raster::default()));
            }
            StarOp::DiscardRows => self.discard_rows(),
            StarOp::LeaveRaster => self.end_rows(raster.document_end).map(|()| self.star.raster = None)?,
            StarOp::EndPage => self.end_rows(raster.page_end)?,
            StarOp::EndDocument => self.end_rows(raster.document_end)?,
            StarOp::Row(_) | StarOp::Skip(_) if !raster.is_continuous => {
                return Err("the page length is unknown without ESC * r P".into());
            }
            StarOp::Row(row) => {
                self.put_rows(row, 1)?;
                self.star.raster = Some(Raster { waiting: raster.waiting + 1, has_rows: true, ..raster });
            }
            StarOp::Skip(rows) => {
                self.feed(rows)?;
                self.star.raster = Some(Raster { waiting: raster.waiting + rows, ..raster });
            }
            StarOp::RasterSetting
            | StarOp::ContinuousPaper
            | StarOp::SetPageEnd(_)
            | StarOp::SetDocumentEnd(_)
            | StarOp::RasterDrawers(_)
                if raster.has_rows =>
            {
                return Err("it is ignored while rows wait".into());
            }
            StarOp::RasterSetting | StarOp::LineSetting => {}
            StarOp::ContinuousPaper => self.star.raster = Some(Raster { is_continuous: true, ..raster }),
            StarOp::SetPageEnd(page_end) => self.star.raster = Some(Raster { page_end, ..raster }),
            StarOp::SetDocumentEnd(document_end) => self.star.raster = Some(Raster { document_end, ..raster }),
            StarOp::RasterDrawers(drawers) => [1, 2]
                .into_iter()
                .filter(|&number| drawers & usize::from(number) != 0)
                .for_each(|number| self.pulse(number)),
            StarOp::Drawer(number) => self.pulse(number),
            StarOp::Pulse { milliseconds } => {
                self.star.pulse_milliseconds = Some(milliseconds).filter(|&time| time != USUAL_PULSE_MILLISECONDS)
            }
            StarOp::BuzzerTimes => self.star.has_buzzer_times = true,
            StarOp::Buzz | StarOp::RasterBuzz if !self.star.has_buzzer_times => {
                return Err("ESC GS EM DC1 has not set the times".into());
            }
            StarOp::Buzz | StarOp::RasterBuzz => self.events.push(Event::Beep),
            StarOp::Area(code) => self.modes.area_width = self.area_of(code).ok_or("this model has no such area")?,
            StarOp::Checkpoint => {
                self.forget_rows();
                self.events.push(Event::Checkpoint(0));
            }
            StarOp::ZeroCheckpoints => self.events.push(Event::ZeroCheckpoints),
        }
        Ok(())
    }

    fn area_of(&self, code: u8) -> Option<usize> {
        Some(match (self.profile.family, self.profile.width, code) {
            (_, 384 | 576, 0) => self.profile.width,
            (Family::Tsp100, _, 1) => 408,
            // Code 1 is 420 dots on the TSP700II, and less on the TSP650II.
            (Family::StarLine, 576, 1 | 3) | (Family::StarPrnt, 576, 3) => 406,
            (Family::StarPrnt, 576, 2) => 384,
            _ => return None,
        })
    }

    fn pulse(&mut self, number: u8) {
        self.forget_rows();
        let milliseconds = self.star.pulse_milliseconds.filter(|_| number == 1).unwrap_or(USUAL_PULSE_MILLISECONDS);
        self.events.push(Event::Drawer { number, milliseconds });
    }

    /// Returns how many rows were waiting.
    fn forget_rows(&mut self) -> usize {
        let Some(raster) = &mut self.star.raster else { return 0 };
        raster.has_rows = false;
        std::mem::take(&mut raster.waiting)
    }

    fn discard_rows(&mut self) {
        let last_cut = self.paper.cuts.last().map_or(0, |cut| cut.row);
        let height = self.paper.dots.height().saturating_sub(self.forget_rows());
        self.paper.dots.resize(height.max(last_cut));
    }

    fn end_rows(&mut self, mode: EndMode) -> Outcome {
        if !self.star.has_unprinted_rows() {
            return Ok(());
        }
        self.forget_rows();
        match (mode, self.profile.has_cutter) {
            (EndMode::Nothing, _) => Ok(()),
            (EndMode::Usual | EndMode::FeedToTearBar, false) => self.feed(TEAR_BAR_DISTANCE),
            (EndMode::FeedToCutter, true) => self.feed(self.profile.family.knife_distance()),
            (EndMode::Usual, true) => self.cut(true, Some(0)),
            (EndMode::Cut { partial, feeds }, true) => self.cut(partial, feeds.then_some(0)),
            _ => Err("this model lacks that end mode".into()),
        }
    }
}
