//! Draws box-drawing letters and blocks, and tells where their lines run. A font's own shapes stop short of the cell's
//! edges. These reach the edges, so that neighbouring letters join.

use super::runs;
use crate::{
    bitmap::Bitmap,
    rect::{Rect, Span},
    till::line::Letter,
    units::Dots,
};

/// Dots across a single line, before it is scaled.
const STROKE: i32 = 2;
/// Each letter with its arms: up, down, left and right. A 1 is a single line, and a 2 a double one.
const ARMS: &str = "─0011│1100┌0101┐0110└1001┘1010├1101┤1110┬0111┴1011┼1111╭0101╮0110╰1001╯1010\
    ━0011┃1100┏0101┓0110┗1001┛1010┣1101┫1110┳0111┻1011╋1111\
    ═0022║2200╒0102╓0201╔0202╕0120╖0210╗0220╘1002╙2001╚2002╛1020╜2010╝2020\
    ╞1102╟2201╠2202╡1120╢2210╣2220╤0122╥0211╦0222╧1022╨2011╩2022╪1122╫2211╬2222";

/// How many lines run from the middle of a cell to each side: up, down, left and right.
pub fn arms(letter: &Letter) -> Option<[u8; 4]> {
    let sign = sign(letter).filter(|sign| ('─'..='╰').contains(sign))?;
    let digits = &ARMS.as_bytes()[ARMS.find(sign)? + sign.len_utf8()..];
    Some([0, 1, 2, 3].map(|arm| digits[arm] - b'0'))
}

fn sign(letter: &Letter) -> Option<char> {
    letter.text().filter(|_| letter.cells == 1)?.chars().next()
}

/// The column and the row that a letter's single lines take, in its box.
pub fn middles(letter: &Letter) -> Rect {
    let ((width, height), scale) = (letter.body(), letter.style.scale);
    let middle = |length: i32, stroke: i32| Span::new((length - stroke) / 2, (length + stroke) / 2);
    let x = middle(width, STROKE * scale.across).moved(letter.style.spacing[0]);
    Rect { x, y: middle(height, STROKE * scale.down) }
}

/// Where a letter's arms meet the top and the bottom of its box, or `None` if it has no upright arm.
pub fn upright_ends(letter: &Letter) -> Option<[Vec<Span>; 2]> {
    arms(letter).filter(|&[up, down, ..]| up + down > 0)?;
    let dots = dots(letter)?;
    Some([0, dots.height() - 1].map(|y| runs(dots.row(y), dots.width().0).collect()))
}

/// The dots of a box-drawing letter's or a block's whole box, or `None` for any other letter.
pub fn dots(letter: &Letter) -> Option<Bitmap> {
    let (width, height) = (letter.body().0 + letter.style.spacing.iter().sum::<i32>(), letter.body().1);
    let is_black: Box<dyn Fn(i32, i32) -> bool> = match (arms(letter), sign(letter)?) {
        (Some(arms), _) => {
            let middles = middles(letter);
            Box::new(move |x, y| is_on_arms(arms, middles, x, y))
        }
        (_, '▀') => Box::new(|_, y| 2 * y < height),
        (_, '▔') => Box::new(|_, y| 8 * y < height),
        (_, '▐') => Box::new(|x, _| 2 * x >= width),
        (_, '▕') => Box::new(|x, _| 8 * (x + 1) > 7 * width),
        (_, sign @ '▁'..='█') => Box::new(move |_, y| 8 * y >= height * ('█' as i32 - sign as i32)),
        (_, sign @ '▉'..='▏') => Box::new(move |x, _| 8 * x < width * ('▐' as i32 - sign as i32)),
        (_, '░') => Box::new(|x, y| y % 2 == 0 && (x + y / 2) % 2 == 0),
        (_, '▒') => Box::new(|x, y| (x + y) % 2 == 0),
        (_, '▓') => Box::new(|x, y| y % 2 == 1 || (x + y / 2) % 2 == 0),
        _ => return None,
    };
    Some(Bitmap::from_fn(Dots(width as usize), height as usize, |x, y| is_black(x as i32, y as i32)))
}

/// A double line is a band three strokes wide, with its middle left white.
fn is_on_arms([up, down, left, right]: [u8; 4], middles: Rect, x: i32, y: i32) -> bool {
    let (mut is_band, mut is_gap, mut is_single) = (false, false, false);
    // Each arm, with the one opposite, the two across it, and the dot's places along it and beside it.
    for (arm, opposite, crossing, is_first, (along, middle), (beside, own)) in [
        (up, down, [left, right], true, (y, middles.y), (x, middles.x)),
        (down, up, [left, right], false, (y, middles.y), (x, middles.x)),
        (left, right, [up, down], true, (x, middles.x), (y, middles.y)),
        (right, left, [up, down], false, (x, middles.x), (y, middles.y)),
    ] {
        // Whether the dot is on the arm, if that runs so many strokes past the middle line.
        let reaches = |strokes: i32| {
            let past = strokes * middle.length();
            if is_first { along < middle.end + past } else { along >= middle.start - past }
        };
        let meets_double = crossing.contains(&2);
        if arm == 2 {
            is_band |= own.grown(own.length()).has(beside) && reaches(i32::from(meets_double));
            is_gap |= own.has(beside) && reaches(0);
        } else if arm == 1 {
            // At a tee it stops at the nearer of two lines.
            let strokes = if crossing == [2, 2] && opposite == 0 { -1 } else { i32::from(meets_double) };
            is_single |= own.has(beside) && reaches(strokes);
        }
    }
    is_single || is_band && !is_gap
}
