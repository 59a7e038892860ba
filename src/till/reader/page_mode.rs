//! Page mode: lines go anywhere in an area, in one of four directions, and print together.

use super::{Given, Notice, Reader, commands::digit};
use crate::{
    limits,
    rect::{Axis, Rect, Span},
    till::{
        line::{Font, Line, Mark},
        syntax::{ESC, GS, word},
    },
    units::{Dots, Rows},
};

const FF: u8 = 0x0C;
const CAN: u8 = 0x18;
/// Rows: the tallest area of a TM-T88IV, which stands in for one that the job does not give.
const USUAL_HEIGHT: i32 = 1662;

/// What ESC W and ESC T have set.
#[derive(Clone, Copy, Default)]
pub struct Area {
    rect: Option<Rect>,
    /// Anticlockwise.
    quarter_turns: u8,
}

/// What has been placed so far.
pub struct Page {
    pub marks: Vec<Mark>,
    rect: Rect,
    quarter_turns: u8,
    /// From the area's top as the text sees it. Until the job moves, the first line stands as high as it can.
    baseline: Option<i32>,
    /// The lowest row of the areas that the job has given and used.
    bottom: i32,
}

impl Page {
    /// Whether lines run along the paper.
    pub fn is_turned(&self) -> bool {
        self.quarter_turns % 2 == 1
    }

    /// The area's width and height as the text sees them.
    pub fn frame(&self) -> (i32, i32) {
        let (width, height) = (self.rect.width(), self.rect.height());
        if self.is_turned() { (height, width) } else { (width, height) }
    }
}

impl Reader {
    pub(super) fn obey_page_mode(&mut self, command: &[u8]) -> bool {
        let baseline = self.composer.page.as_ref().map(|page| page.baseline.unwrap_or(Font::A.ascent()));
        match (command, baseline) {
            ([ESC, b'L'], None) => {
                self.start_line();
                self.open_area(self.composer.area);
            }
            (&[ESC, b'T', direction], _) if digit(direction) <= 3 => {
                self.set_area(Area { quarter_turns: digit(direction), ..self.composer.area });
            }
            (&[ESC, b'W', a, b, c, d, e, f, g, h], _) => {
                let dots = |low, high, axis: usize| (word(low, high) as f64 * self.modes.units[axis]) as i32;
                let (x, y, width) = (dots(a, b, 0), dots(c, d, 1), self.setup.width.0 as i32);
                let tallest = limits::TILL_FEED.0 as i32;
                let rect = Rect {
                    x: Span::new(x, (x + dots(e, f, 0)).min(width)),
                    y: Span::new(y, (y + dots(g, h, 1)).min(tallest)),
                };
                if rect.x.start < rect.x.end && rect.y.start < rect.y.end {
                    self.set_area(Area { rect: Some(rect), ..self.composer.area });
                }
            }
            (&[GS, b'$', low, high], Some(_)) => self.move_down_to(self.along(Axis::Down, word(low, high) as i32)),
            (&[GS, b'\\', low, high], Some(baseline)) => {
                self.move_down_to(baseline + self.along(Axis::Down, i16::from_le_bytes([low, high]).into()));
            }
            ([ESC, FF], Some(_)) => self.print_page(),
            ([FF], Some(_)) => self.end_page(),
            ([ESC, b'S'], Some(_)) => self.leave_page_mode(),
            ([CAN], Some(_)) => {
                self.composer.marks.clear();
                if let Some(page) = &mut self.composer.page {
                    self.spent.marks += page.marks.len() as u64;
                    page.marks.retain(|mark| !page.rect.meets(mark.rect()));
                }
            }
            _ => return false,
        }
        true
    }

    /// Prints the page, if there is one, and returns to standard mode.
    pub(super) fn end_page(&mut self) {
        if self.composer.page.is_some() {
            self.print_page();
            self.leave_page_mode();
        }
    }

    /// Ends a line of the page.
    pub(super) fn feed_page(&mut self, feed: i32) {
        let height = self.settle_line();
        self.composer.clear_line();
        if let Some(page) = &mut self.composer.page {
            let baseline = page.baseline.unwrap_or(Font::A.ascent()) + feed.max(height.min(Font::A.cell().1));
            page.baseline = Some(baseline.min(2 * limits::TILL_FEED.0 as i32));
        }
    }

    fn leave_page_mode(&mut self) {
        (self.composer.page, self.composer.area.rect) = (None, None);
        self.composer.clear_line();
    }

    fn set_area(&mut self, area: Area) {
        if self.composer.page.is_some() {
            self.settle_line();
            self.composer.clear_line();
            self.open_area(area);
        }
        self.composer.area = area;
    }

    fn open_area(&mut self, area: Area) {
        let whole = Rect { x: Span::new(0, self.setup.width.0 as i32), y: Span::new(0, USUAL_HEIGHT) };
        let (marks, bottom) = self.composer.page.take().map_or((Vec::new(), 0), |page| (page.marks, page.bottom));
        let (rect, quarter_turns) = (area.rect.unwrap_or(whole), area.quarter_turns);
        self.composer.page = Some(Page { marks, rect, quarter_turns, baseline: None, bottom });
    }

    /// A place outside the area is ignored.
    fn move_down_to(&mut self, baseline: i32) {
        self.settle_line();
        if let Some(page) = self.composer.page.as_mut().filter(|page| (0..=page.frame().1).contains(&baseline)) {
            page.baseline = Some(baseline);
        }
    }

    /// Puts the line's marks on the page, and returns its height.
    fn settle_line(&mut self) -> i32 {
        let (marks, rows) = self.composer.take_marks();
        let Some(page) = self.composer.page.as_mut().filter(|_| !marks.is_empty()) else { return 0 };
        // A printer would cut off what reaches above the area.
        let baseline = *page.baseline.get_or_insert(-rows.start).max(&mut -rows.start);
        let frame = page.frame();
        for mut mark in marks {
            mark.y += baseline;
            if mark.y >= frame.1 {
                self.notices.insert(Notice::OffThePage);
            } else if page.marks.len() >= limits::TILL_ELEMENTS {
                self.notices.insert(Notice::Crowded);
            } else {
                mark.turn(page.quarter_turns, frame);
                page.marks.push(Mark { x: mark.x + page.rect.x.start, y: mark.y + page.rect.y.start, ..mark });
            }
        }
        page.bottom = page.bottom.max(self.composer.area.rect.map_or(0, |rect| rect.y.end));
        rows.length()
    }

    fn print_page(&mut self) {
        self.settle_line();
        let Some(page) = &self.composer.page else { return };
        let given = self.composer.area.rect;
        let Some(all) = Rect::around(page.marks.iter().map(Mark::rect).chain(given)) else { return };
        let (rows, length) = (Rows(all.y.end.max(page.bottom) as usize), Dots(all.x.end as usize));
        self.given.push(Given::Line(Line { marks: page.marks.clone(), rows, length }));
    }
}
