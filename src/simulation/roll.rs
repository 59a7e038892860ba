//! Collects what has come out of the simulated printer: slips of paper, drawer pulses and refused bytes. The checks
//! then look in it for each receipt, dot for dot.

use crate::{
    bitmap::{self, Bitmap},
    emulator::device::News,
};

struct Slip {
    dots: Bitmap,
    has_garbage: bool,
    /// Whether it may start with what an earlier job or try left uncut.
    may_be_joined: bool,
}

/// All that the printer has put out.
#[derive(Default)]
pub struct Roll {
    slips: Vec<Slip>,
    pub has_cutter: bool,
    /// Whether the paper in the printer has had garbage, and whether a job has broken off on it.
    has_garbage: bool,
    pub is_left_uncut: bool,
    /// What the strict emulator would not print. A real printer prints most of it as letters.
    pub refusals: Vec<String>,
    pub drawer_pulses: usize,
}

impl Roll {
    /// With nothing printed.
    pub fn new(has_cutter: bool) -> Roll {
        Roll { has_cutter, ..Roll::default() }
    }

    /// Records what the printer has just done.
    pub fn note(&mut self, news: News) {
        match news {
            News::Receipt(dots, _) => {
                let may_be_joined = self.is_left_uncut || !self.has_cutter;
                self.slips.push(Slip { dots, has_garbage: std::mem::take(&mut self.has_garbage), may_be_joined });
            }
            News::Drawer { .. } => self.drawer_pulses += 1,
            News::Error(fault) => {
                self.has_garbage = true;
                self.refusals.push(fault.reason);
            }
            News::Beep | News::Trouble(..) => {}
        }
    }

    /// Call after a reset that followed the last cut. It has dropped any letters that no feed had printed, and a feed
    /// would show as rows above the next receipt.
    pub fn drop_unprinted(&mut self) {
        self.has_garbage = false;
    }

    /// How many slips have ink, where a knife parts them.
    pub fn inked_slips(&self) -> usize {
        self.slips.iter().filter(|slip| self.has_cutter && !slip.dots.is_blank()).count()
    }

    /// The number of the first receipt that is not there dot for dot, in this order, and on a slip of its own.
    pub fn first_missing(&self, receipts: &[Bitmap]) -> Option<usize> {
        // A slip, and the first row on it that is still free.
        let mut next = (0, 0);
        for (number, receipt) in (1..).zip(receipts) {
            let mut places = self.slips.iter().enumerate().skip(next.0);
            let found = places.find_map(|(index, slip)| {
                Some((index, self.find(slip, receipt, if index == next.0 { next.1 } else { 0 })?))
            });
            let Some(found) = found else { return Some(number) };
            next = found;
        }
        None
    }

    /// Panics if `first_missing` finds a receipt missing. `when` goes in the message.
    #[track_caller]
    pub fn assert_holds(&self, receipts: &[Bitmap], when: &str) {
        if let Some(number) = self.first_missing(receipts) {
            let slips: Vec<_> = self.slips.iter().map(|slip| (slip.dots.height(), slip.has_garbage)).collect();
            panic!("receipt {number} of {} is not whole {when}: {slips:?}", receipts.len());
        }
    }

    /// The row below the receipt.
    fn find(&self, slip: &Slip, receipt: &Bitmap, from: usize) -> Option<usize> {
        let last_top = slip.dots.height().checked_sub(receipt.height())?;
        let last_top = if slip.may_be_joined { last_top } else { 0 };
        for top in from..=last_top {
            if !slip.dots.rows().skip(top).zip(receipt.rows()).all(|(row, wanted)| row == wanted) {
                continue;
            }
            // Where a knife parts the slips, nothing may follow the receipt on its own.
            let bottom = top + receipt.height();
            if !self.has_cutter || slip.dots.rows().skip(bottom).all(bitmap::is_white) {
                return (slip.may_be_joined || !slip.has_garbage).then_some(bottom);
            }
        }
        None
    }
}
