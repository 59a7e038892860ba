//! Takes a content stream that is cut short, and drops the line of text that had begun. Half a line is worse than none:
//! "Total 12" in place of "Total 125" misleads.

use hayro_interpret::hayro_syntax::{content::UntypedIter, object::Object};
use kurbo::{Affine, Point, Vec2};

/// In the content's own unit, which is nearly always the point: pieces of text this near in height are on one line.
const SAME_LINE: f64 = 0.5;

/// Follows where text is put. Many programs place each word or letter of a line by itself.
#[derive(Default)]
struct Pen {
    transform: Affine,
    saved: Vec<Affine>,
    line_start: Affine,
    leading: f64,
    /// The height of the last text that was shown, while its line may go on.
    open_line: Option<f64>,
}

/// Drops what follows the last whole operator, and a last line of text that may not be whole.
pub fn keep_whole_lines(content: &mut Vec<u8>) {
    let (mut operators, mut pen) = (UntypedIter::new(content), Pen::default());
    let (mut kept, mut last_end) = (0, 0);
    while let Some(instruction) = operators.next() {
        let name: &[u8] = instruction.operator;
        let end = name.as_ptr_range().end.addr().wrapping_sub(content.as_ptr().addr());
        // The last word may be the first letters of a longer one.
        if end >= content.len() {
            continue;
        }
        let mut numbers = Vec::new();
        for operand in instruction.operands() {
            if let Object::Number(number) = operand {
                numbers.push(number.as_f64());
            }
        }
        pen.follow(name, &numbers);
        let shows_text = matches!(name, b"Tj" | b"TJ" | b"'" | b"\"");
        // A text object starts at the origin, and some programs only turn it there before they move.
        let is_placed = shows_text || pen.line_start.translation() != Vec2::ZERO;
        if is_placed && pen.open_line.is_some_and(|line| (line - pen.height()).abs() > SAME_LINE) {
            pen.open_line = None;
        }
        if pen.open_line.is_none() {
            kept = if shows_text { last_end } else { end };
        }
        if shows_text {
            pen.open_line = Some(pen.height());
        }
        last_end = end;
    }
    content.truncate(kept);
}

impl Pen {
    fn follow(&mut self, operator: &[u8], numbers: &[f64]) {
        match (operator, numbers) {
            (b"q", _) => self.saved.push(self.transform),
            (b"Q", _) => self.transform = self.saved.pop().unwrap_or_default(),
            (b"cm", &[a, b, c, d, e, f]) => self.transform *= Affine::new([a, b, c, d, e, f]),
            (b"BT" | b"ET", _) => self.line_start = Affine::IDENTITY,
            (b"Tm", &[a, b, c, d, e, f]) => self.line_start = Affine::new([a, b, c, d, e, f]),
            (b"TL", &[leading]) => self.leading = leading,
            (b"Td" | b"TD", &[across, up]) => {
                self.line_start *= Affine::translate((across, up));
                self.leading = if operator == b"TD" { -up } else { self.leading };
            }
            (b"T*" | b"'" | b"\"", _) => self.line_start *= Affine::translate((0.0, -self.leading)),
            // No program draws something else in the middle of a word.
            (b"f" | b"f*" | b"S" | b"s" | b"B" | b"b" | b"Do" | b"sh", _) => self.open_line = None,
            _ => {}
        }
    }

    fn height(&self) -> f64 {
        (self.transform * self.line_start * Point::ZERO).y
    }
}
