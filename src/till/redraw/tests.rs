//! What is worked out of a job, and what is given to layout. Layout's own part is in the driver's tests.

use super::*;
use crate::{
    document::input::spool,
    printer::{catalogue::printer, tests::settings},
    till::line::{Element, Face, Font, Letter, Look, Style},
    units::Dots,
};

fn surveyed(model: &str, job: &[u8]) -> Survey {
    survey(&Input::Spooled(spool(job).unwrap()), &settings(&printer(model), ""), &Cancel::default()).unwrap()
}

#[test]
fn a_till_that_leaves_its_full_rows_to_wrap_has_their_width_on_any_roll() {
    for (columns, width) in [(32, 384), (42, 512), (48, 576)] {
        for (model, rows) in [("star-tsp143", 2), ("star-tsp143", 3), ("star-mpop", 3), ("star-mpop", 6)] {
            let setup = surveyed(model, format!("Tea{:>1$}", "2.50", columns - 3).repeat(rows).as_bytes()).setup;
            assert_eq!((setup.width.0, setup.wraps_words), (width, false), "{rows} of {columns} on {model}");
        }
    }
}

#[test]
fn a_margin_shows_a_printer_that_is_wider_than_it() {
    assert_eq!(surveyed("star-mpop", b"\x1DL\0\x02Served by Maria\n").setup.width.0, 576);
}

#[test]
fn a_box_drawing_letter_does_not_rule_a_whole_page_or_feed() {
    let letter = Letter { face: Face::Text("│".into()), font: Font::A, cells: 1, style: Style::PLAIN };
    for (y, rows, ruled) in [(0, 30, 30.0), (0, 500, 24.0), (200, 500, 24.0)] {
        let line = Line {
            elements: vec![Element::new(0, y, Look::Letter(letter.clone()))],
            rows: Rows(rows),
            length: Dots(12),
        };
        let scene =
            scenes::SceneBuilder::new(1, Dpi(72)).text(&[line], Dots(576), &mut LinePainter::default()).unwrap();
        assert_eq!(scene.items.iter().map(|item| item.bounds.height()).collect::<Vec<_>>(), [ruled]);
    }
}

#[test]
fn letters_on_top_of_each_other_are_not_held_without_end() {
    for (text, held) in [(" ", 0), ("A", BATCH_ELEMENTS)] {
        let letter = Letter { face: Face::Text(text.into()), font: Font::A, cells: 1, style: Style::PLAIN };
        let mut receipt = Receipt::default();
        receipt.hold(Line {
            elements: vec![Element::new(0, 0, Look::Letter(letter)); BATCH_ELEMENTS],
            rows: Rows(30),
            length: Dots(12),
        });
        assert_eq!((receipt.lines[0].elements.len(), receipt.is_full()), (held, held > 0));
    }
}
