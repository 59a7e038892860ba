//! Checks a layout before it is printed. It takes a scene and the places that its parts were given, and gives a fault
//! for whatever the paper would get wrong.
//!
//! The check reads the scene afresh and uses nothing from `layout`, so that it does not share layout's mistakes. Code
//! here that looks like code there is kept apart on purpose.

mod ink;
mod order;
mod presence;
mod rows;
mod text;

use kurbo::{Affine, Rect};

use crate::{
    codes,
    paint::{Painter, Sheet},
};
use ink::PageInk;
use text::Text;

/// What is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Check {
    /// Every visible item appears once, whole, inside the paper, and on top of nothing new.
    Presence,
    /// The items of a row stay together, each under or beside its own heading.
    Rows,
    /// Reading order holds, and what was apart has not run together.
    Order,
    /// Every code that scanned still scans, as the same bytes.
    Codes,
}

/// One thing that is wrong.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub check: Check,
    /// What is wrong, in words that follow "a placement that would".
    pub what: &'static str,
    /// The box on the page around all that the fault concerns.
    pub place: Rect,
}

impl Check {
    /// The check's number and name, as the manual has them.
    pub fn name(self) -> &'static str {
        match self {
            Check::Presence => "check 1 (everything once)",
            Check::Rows => "check 2 (rows and headings)",
            Check::Order => "check 3 (reading order)",
            Check::Codes => "check 4 (codes)",
        }
    }

    fn fault(self, what: &'static str, place: Rect) -> Fault {
        Fault { check: self, what, place }
    }
}

/// Runs the first three checks for paper that is `paper` dots wide. A good placement has no faults.
pub fn layout(sheet: &Sheet, paper: usize) -> Vec<Fault> {
    // A page under one transform has all its parts as they were to each other.
    if sheet.placed.len() == sheet.scene.items.len() && sheet.placed.windows(2).all(|pair| pair[0].at == pair[1].at) {
        return presence::of_whole(sheet, paper);
    }
    let ink = PageInk::of(sheet);
    let text = Text::of(&ink);
    [presence::faults(&ink, &text, paper), rows::faults(&text, &ink.vertical_rules), order::faults(&ink, &text)]
        .concat()
}

/// Runs check 4 on the scene's code of this index, which scanned in the source. Returns a fault if the code does not
/// scan where `at` puts it.
pub fn code(painter: &mut Painter, sheet: &Sheet, code: usize, at: Affine, paper: usize) -> Option<Fault> {
    let place = sheet.scene.codes[code].bounds;
    (!codes::still_scans(painter, sheet, code, at, paper)).then(|| Check::Codes.fault("leave a code unreadable", place))
}

#[cfg(test)]
mod tests;
