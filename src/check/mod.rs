//! A scene and the places of its parts go in, and whatever the paper would get wrong comes out.
//!
//! It reads the scene afresh and sees nothing of `layout`, so that it does not share its mistakes.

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
    /// What is wrong, to follow "would".
    pub what: &'static str,
    /// Around all that it concerns, on the page.
    pub place: Rect,
}

impl Check {
    /// Its number and its name, as the manual has them.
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

/// The faults of the first three checks, on paper of this many dots.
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

/// The fault of a code, by its index, that scanned and does not scan where `at` puts it.
pub fn code(painter: &mut Painter, sheet: &Sheet, code: usize, at: Affine, paper: usize) -> Option<Fault> {
    let place = sheet.scene.codes[code].bounds;
    (!codes::still_scans(painter, sheet, code, at, paper)).then(|| Check::Codes.fault("leave a code unreadable", place))
}

#[cfg(test)]
mod tests;
