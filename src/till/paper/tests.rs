use super::*;
use crate::units::Rows;

fn letter(text: &str, font: Font, style: Style) -> Letter {
    Letter { face: Face::Text(text.into()), font, cells: 1, style }
}

/// Each line is 30 rows, and the letters have two dots between them.
fn paint(lines: &[&str]) -> Bitmap {
    let (mut painter, mut paper) = (LinePainter::default(), Bitmap::new(Dots(64)));
    for line in lines {
        let look =
            |sign: char| Look::Letter(letter(&sign.to_string(), Font::A, Style { spacing: [0, 2], ..Style::PLAIN }));
        let elements = (0..).zip(line.chars()).map(|(column, sign)| Element::new(14 * column, 0, look(sign))).collect();
        let line = Line { elements, rows: Rows(30), length: Dots(0) };
        painter.paint(&line, Span::new(0, 64)).unwrap().rows().for_each(|row| paper.push(row));
    }
    paper
}

/// How many separate pieces of black there are, or of white. Black that touches at a corner is one piece.
fn pieces(dots: &Bitmap, is_black: bool) -> usize {
    let all = (0..dots.height()).flat_map(|y| (0..dots.width().0).map(move |x| (x, y)));
    let mut left: std::collections::BTreeSet<_> = all.filter(|&(x, y)| dots.get(x, y) == is_black).collect();
    let mut count = 0;
    while let Some(first) = left.pop_first() {
        let mut edge = vec![first];
        while let Some((x, y)) = edge.pop() {
            let near = (x.saturating_sub(1)..x + 2).flat_map(|x| (y.saturating_sub(1)..y + 2).map(move |y| (x, y)));
            edge.extend(near.filter(|near| (is_black || near.0 == x || near.1 == y) && left.remove(near)));
        }
        count += 1;
    }
    count
}

#[test]
fn boxes_are_closed_across_the_gaps_between_letters_and_lines() {
    let single = paint(&["┌─┬┐", "│ ││", "├─┼┤", "└─┴┘"]);
    assert_eq!([pieces(&single, true), pieces(&single, false)], [1, 5]);
    // An outer frame, four inner ones, and the white between them.
    let double = paint(&["╔═╦╗", "║ ║║", "╠═╬╣", "╚═╩╝"]);
    assert_eq!([pieces(&double, true), pieces(&double, false)], [5, 6]);
    let mixed = paint(&["╔╤╗", "╟┼╢", "╚╧╝"]);
    assert_eq!([pieces(&mixed, true), pieces(&mixed, false)], [2, 6]);
}

#[test]
fn letters_are_whole_and_open_in_both_fonts() {
    let mut painter = LinePainter::default();
    for (font, is_bold) in [(Font::A, false), (Font::A, true), (Font::B, false)] {
        for (letters, black, holes) in
            [("12357CEFGHKLMNSTUVWXYZcfhkmnrstuvwxyz", 1, 0), ("469ADOPRabdegopq", 1, 1), ("8B", 1, 2), ("ij=:", 2, 0)]
        {
            for sign in letters.chars() {
                let style = Style { is_bold, spacing: [1, 1], ..Style::PLAIN };
                let mut dots = Bitmap::new(Dots(font.cell().0 as usize + 2));
                dots.push(&[]);
                painter.letter(&letter(&sign.to_string(), font, style)).unwrap().rows().for_each(|row| dots.push(row));
                dots.push(&[]);
                assert_eq!(pieces(&dots, true), black, "{sign} {font:?} {is_bold}");
                assert!(pieces(&dots, false) > holes, "{sign} {font:?} {is_bold}");
            }
        }
    }
}

#[test]
fn underline_and_reverse_cover_the_spacing() {
    let blank =
        |style| LinePainter::default().letter(&letter(" ", Font::A, Style { spacing: [0, 4], ..style })).unwrap();
    let counts = |dots: Rc<Bitmap>| dots.rows().map(bitmap::count).collect::<Vec<_>>();
    assert_eq!(counts(blank(Style { underline: 2, ..Style::PLAIN }))[21..], [0, 16, 16]);
    assert_eq!(counts(blank(Style { is_reversed: true, ..Style::PLAIN })), [16; 24]);
}
