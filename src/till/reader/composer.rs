//! Gathers marks on one baseline, and gives them their places when the line is printed.

use super::{
    Given, Notice, Reader,
    modes::Alignment,
    page_mode::{Area, Page},
    right_to_left, words,
};
use crate::{
    limits,
    rect::Span,
    till::line::{Line, Mark},
    units::{Dots, Rows},
};

/// The line that waits to be printed.
#[derive(Default)]
pub struct Composer {
    /// Their places are from the line's start and its baseline.
    pub marks: Vec<Mark>,
    /// The print position, and the furthest that it has been.
    pub x: i32,
    pub length: i32,
    /// Whether the line has right-to-left letters in the order that they are read.
    pub needs_reordering: bool,
    /// Whether the paper has not moved since a code's last row.
    pub is_below_code: bool,
    /// The page, in page mode, and what has been set for it in either mode.
    pub page: Option<Page>,
    pub area: Area,
}

impl Composer {
    /// Whether nothing waits in the line, not even a move.
    pub fn is_at_start(&self) -> bool {
        self.marks.is_empty() && self.length == 0
    }

    /// Whether anything waits that would show.
    pub fn has_ink(&self) -> bool {
        self.marks.iter().chain(self.page.iter().flat_map(|page| &page.marks)).any(|mark| !mark.is_blank())
    }

    /// Drops what waits in the line.
    pub fn clear_line(&mut self) {
        (self.marks, self.x, self.length) = (Vec::new(), 0, 0);
    }

    /// Takes the line's marks, and the rows that they span about the baseline. The print position stays.
    pub fn take_marks(&mut self) -> (Vec<Mark>, Span) {
        let mut marks = std::mem::take(&mut self.marks);
        if std::mem::take(&mut self.needs_reordering) {
            marks = right_to_left::join(marks);
        }
        let rows = marks.iter().map(|mark| mark.rect().y).fold(Span::new(0, 0), Span::union);
        (marks, rows)
    }
}

impl Reader {
    /// The dots that a line may take.
    pub(super) fn room(&self) -> i32 {
        match &self.composer.page {
            Some(page) => page.frame().0,
            None => self.modes.area.min(self.setup.width.0 as i32 - self.modes.margin).max(0),
        }
    }

    /// Adds marks that stand about the baseline from a left edge of 0, and moves on by `width`.
    pub(super) fn put(&mut self, marks: impl IntoIterator<Item = Mark>, width: i32) {
        let composer = &mut self.composer;
        if composer.marks.len() >= limits::TILL_ELEMENTS || composer.x > limits::PAGE_WIDTH as i32 {
            self.notices.insert(Notice::Crowded);
            return;
        }
        composer.marks.extend(marks.into_iter().map(|mark| Mark { x: composer.x + mark.x, ..mark }));
        composer.x += width;
        composer.length = composer.length.max(composer.x);
    }

    /// Adds a letter. A full line waits, and the next letter prints it (TM-T88III specification p.78).
    pub(super) fn put_wrapping(&mut self, mark: Mark) {
        let width = mark.rect().width();
        if self.composer.x > 0 && self.composer.x + width > self.room() {
            if self.setup.wraps_words && self.composer.page.is_none() && !words::has_columns(&self.composer.marks) {
                return self.put_wrapping_word(mark);
            }
            self.print_line(self.modes.pitch);
        }
        self.put([mark], width);
    }

    /// Adds a letter that the line has no room for, and starts the next line with its word.
    fn put_wrapping_word(&mut self, mark: Mark) {
        // One blank may hang over the edge, so that it does not indent the next line.
        let hangs = words::is_space(&mark) && self.composer.x <= self.room();
        let (count, width) = (self.composer.marks.len(), mark.rect().width());
        self.put([mark], width);
        if hangs {
            return;
        }
        let composer = &mut self.composer;
        let (kept, start) = words::last_break(&composer.marks).unwrap_or((count, count));
        let (word, needs_reordering) = (composer.marks.split_off(start), composer.needs_reordering);
        composer.marks.truncate(kept);
        composer.length = composer.marks.iter().map(|mark| mark.rect().x.end).max().unwrap_or(0);
        self.print_line(self.modes.pitch);
        self.composer.needs_reordering = needs_reordering;
        for mark in word {
            let width = mark.rect().width();
            // Only a word that was printed over itself can be longer than the line that it came from.
            if self.composer.x > 0 && self.composer.x + width > self.room() {
                self.print_line(self.modes.pitch);
            }
            self.put([Mark { x: 0, ..mark }], width);
        }
    }

    /// Adds marks that stand on the baseline and have a line to themselves, which moves the paper by their height.
    pub(super) fn put_block(&mut self, marks: Vec<Mark>, width: i32) {
        if self.composer.page.is_some() {
            return self.put(marks, width);
        }
        // A printer would drop the block, or print its bytes as text.
        if self.composer.has_ink() {
            self.start_line();
        }
        self.composer.marks.clear();
        self.put(marks, width);
        self.print_line(0);
    }

    /// A place outside the print area is ignored.
    pub(super) fn move_to(&mut self, x: i32) {
        if (0..=self.room()).contains(&x) {
            (self.composer.x, self.composer.length) = (x, self.composer.length.max(x));
        }
    }

    pub(super) fn tab(&mut self) {
        if let Some(&stop) = self.modes.tabs.iter().find(|&&stop| stop > self.composer.x) {
            self.move_to(stop.min(self.room()));
        }
    }

    /// Prints the line if anything waits in it.
    pub(super) fn start_line(&mut self) {
        if self.composer.marks.is_empty() {
            self.composer.clear_line();
        } else {
            self.print_line(self.modes.pitch);
        }
    }

    /// Prints the line, and feeds so many pitches. The first is at least as tall as the line.
    pub(super) fn print_lines(&mut self, count: i32) {
        self.print_line(count.min(1) * self.modes.pitch);
        if count > 1 {
            self.print_line((count - 1) * self.modes.pitch);
        }
    }

    /// Prints the line, and moves the paper by `feed` rows or by the line's height if that is more.
    pub(super) fn print_line(&mut self, feed: i32) {
        if self.composer.page.is_some() {
            return self.feed_page(feed);
        }
        let ((mut marks, rows), length, room) = (self.composer.take_marks(), self.composer.length, self.room());
        self.composer.clear_line();
        let indent = match self.modes.alignment {
            Alignment::Left => 0,
            Alignment::Centre => (room - length).max(0) / 2,
            Alignment::Right => (room - length).max(0),
        };
        // What is wider than the area widens it, and then takes from the margin (TM-T85 manual p.71).
        let margin = self.modes.margin.min(self.setup.width.0 as i32 - length).max(0);
        for mark in &mut marks {
            (mark.x, mark.y) = (mark.x + indent, mark.y - rows.start);
            if self.modes.is_upside_down {
                mark.turn(2, (room.max(length), rows.length()));
            }
            mark.x += margin;
        }
        let rows = Rows(feed.max(rows.length()) as usize);
        self.composer.is_below_code &= rows.0 == 0;
        self.given.push(Given::Line(Line { marks, rows, length: Dots((margin + length) as usize) }));
    }
}
