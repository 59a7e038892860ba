//! The expected places are worked out from the manuals' figures.

use super::*;
use crate::{
    printer::{CutType, catalogue::printer, tests::settings},
    rect::{Rect, Span},
    till::line::{Element, Look},
};

mod codes;
mod pictures;

#[derive(Default)]
struct Paper {
    /// With their places from the top of the paper.
    elements: Vec<Element>,
    rows: i32,
    events: Vec<Event>,
    notices: Vec<Notice>,
}

fn setup(options: &str) -> Setup {
    Setup::redrawing(&settings(&printer("epson-tm-t20"), options), Dots(576))
}

fn try_print(setup: Setup, job: &[u8]) -> Result<Paper> {
    let (mut reader, mut paper) = (Reader::new(setup), Paper::default());
    let mut sink = |output: Output| {
        match output {
            Output::Line(line) => {
                paper
                    .elements
                    .extend(line.elements.into_iter().map(|element| Element { y: element.y + paper.rows, ..element }));
                paper.rows += line.rows.0 as i32;
            }
            Output::Event(event) => paper.events.push(event),
            _ => {}
        }
        Ok(())
    };
    reader.push(job, &mut sink)?;
    reader.finish(&mut sink)?;
    Ok(Paper { notices: reader.notices().iter().copied().collect(), ..paper })
}

fn print(job: &[u8]) -> Paper {
    try_print(setup(""), job).unwrap()
}

impl Paper {
    fn text(&self) -> String {
        self.elements.iter().filter_map(|element| element.as_letter()?.text()).collect()
    }

    /// The left, top, width and height of each element that shows.
    fn boxes(&self) -> Vec<[i32; 4]> {
        let of = |Rect { x, y }| [x.start, y.start, x.length(), y.length()];
        self.elements.iter().filter(|element| !element.is_blank()).map(|element| of(element.rect())).collect()
    }

    fn corners(&self) -> Vec<(i32, i32)> {
        self.boxes().iter().map(|&[x, y, ..]| (x, y)).collect()
    }
}

#[test]
fn letters_of_every_size_share_a_baseline_and_the_last_size_sent_wins() {
    let paper = print(b"A\x1D!\x12B\x1B!\x01C\x1B!\x30D\x1D!\x88E\n");
    assert_eq!(paper.boxes(), [[0, 42, 12, 24], [12, 0, 24, 72], [36, 48, 9, 17], [45, 21, 24, 48], [69, 21, 24, 48]]);
    assert_eq!(paper.rows, 72);
}

#[test]
fn lines_feed_their_pitch_or_their_height() {
    assert_eq!(
        print(b"A\nB\r\n\x1B3\x64C\nD\x1B3\x02\nE\x1BJ\x78F\x1Bd\x03\x1B2G")
            .corners()
            .iter()
            .map(|it| it.1)
            .collect::<Vec<_>>(),
        [0, 30, 60, 110, 134, 194, 220]
    );
    // A unit is a row once the job says so.
    assert_eq!(print(b"\x1DP\xB4\xB4\x1BJ\x64A\n").corners(), [(0, 100)]);
}

#[test]
fn a_full_line_waits_for_the_next_letter() {
    assert_eq!(print(&[&[b'x'; 48][..], b"\n"].concat()).rows, 30);
    assert_eq!(print(&[&[b'x'; 49][..], b"\n"].concat()).corners()[48], (0, 30));
}

#[test]
fn margins_alignment_tabs_and_moves_place_a_line() {
    for (job, lefts) in [
        (&b"\x1Ba\x01AB"[..], &[276, 288][..]),
        (b"\x1Ba2A", &[564]),
        (b"A\x1Ba\x02B", &[0, 12]),
        (b"\x1DL\x64\0\x1DW\xC8\0\x1Ba\x01A", &[194]),
        (b"A\tB\tC", &[0, 96, 192]),
        (b"\x1B \x02\x1BD\x03\x0A\0\x1B \0\tA\tB\tC", &[42, 140, 152]),
        (b"\x1BD\x05\x04\tA", &[60]),
        (b"\x1B$\x2C\x01A\x1B\\\xE2\xFFB\x1B$\0\x10C", &[300, 282, 294]),
        (b"\x1Ba\x02A\t", &[480]),
        (b"\x1B \x04\x1D!\x10AB", &[0, 32]),
    ] {
        let found: Vec<i32> = print(job).corners().iter().map(|corner| corner.0).collect();
        assert_eq!(found, lefts, "{}", job.escape_ascii());
    }
}

#[test]
fn upside_down_lines_keep_their_order_and_turned_letters_swap_their_sides() {
    let paper = print(b"\x1B{\x01AB\nC\n\x1B{\0\x1BV\x01\x1D!\x10D\n");
    assert_eq!(paper.boxes(), [[564, 0, 12, 24], [552, 0, 12, 24], [564, 30, 12, 24], [0, 60, 24, 24]]);
    assert_eq!(paper.elements.iter().map(|element| element.quarter_turns).collect::<Vec<_>>(), [2, 2, 2, 3]);
}

#[test]
fn code_pages_go_by_their_makers_numbers() {
    for (options, job, text) in [
        ("", &b"\x82\x1Bt\x13\xD5\x1Bt\x11\x80\x1Bt\x0E\x80\x1Bt\x10\x8C\x1Bt\x01\x95\xB1"[..], "é€АΑŒ─ｱ"),
        ("", b"\x1BR\x02[\\]~\x1BR\x03#\x1BR\x63#\x1B@#", "#"),
        ("", b"\x1BR\x02[\\]~\x1BR\x03#\x1BR\x63#\x1BR\x08\\", "ÄÖÜß££¥"),
        ("", b"\x1B\x1Dt\x0A\x80", "А"),
        ("", b"\x1Bt\x2F\xC1\x1Bt\x2C\xF2\x1Bt\x1E\xAE", "ΑҐđ"),
        ("TillCodePages=Rongta", b"\x1Bt\x11\xC1\x1Bt\x20\xF0", "Αğ"),
        ("TillCodePages=Pos5890", b"\x1Bt\x20\xE0", "א"),
    ] {
        assert_eq!(try_print(setup(options), job).unwrap().text(), text);
    }
    let unknown = print(b"\x1Bt\xF0a\x80");
    assert_eq!((unknown.text().as_str(), unknown.notices), ("a?", vec![Notice::CodePage(0xF0)]));
}

#[test]
fn two_byte_letters_take_two_cells() {
    for (options, job, text) in [
        ("", &b"\x1C&\xB2\xE8a\x1C.\x82"[..], "茶aé"),
        ("", b"\x1CC\x01\x92\x83\xB1", "茶ｱ"),
        ("", b"\x1BR\x08\x1C&\x43\x63\x1C.Cc", "茶Cc"),
        ("", b"\x1CC\0\x1C&Cc\xB2\xE8", "Cc茶"),
        ("", b"\x1C(C\x02\0\x30\x02\xE8\x8C\xB6\xC3\xA9", "茶é"),
        ("TillTwoByte=Big5", b"\xAF\xF9", "茶"),
        ("TillTwoByte=Korean", b"\xC2\xF7", "차"),
    ] {
        assert_eq!(try_print(setup(options), job).unwrap().text(), text);
    }
    assert_eq!(print(b"\x1C&\xB2\xE8\x1CS\x01\x02\x1C!\x04\xB2\xE8").boxes(), [[0, 0, 24, 24], [24, 0, 54, 24]]);
}

#[test]
fn arabic_is_joined_only_if_the_till_has_not_shaped_it() {
    let words = |setup, job| {
        let paper: Paper = try_print(setup, job).unwrap();
        paper
            .elements
            .iter()
            .filter(|element| !element.is_blank())
            .map(|element| element.as_letter().unwrap().cells)
            .collect::<Vec<_>>()
    };
    let unshaped = b"\x1Bt\x32\xD4\xC7\xED \xCD\xC7\xD1  5";
    assert_eq!(words(setup(""), unshaped), [7, 1]);
    assert_eq!(words(Setup { purpose: Purpose::Imitate, ..setup("") }, unshaped), [1; 7]);
    assert_eq!(words(setup(""), b"\x1Bt\x25\xC7\xC8\xCA"), [1; 3]);
}

#[test]
fn page_mode_places_by_the_baseline_in_each_direction() {
    let page = |direction: u8| {
        let area = b"\x1DP\xCB\xCB\x1BL\x1BW\x0A\0\x14\0\xC8\0\x64\0\x1BT";
        print(&[&area[..], &[direction], b"A\x1B$\x32\0\x1D$\x3C\0B\x0CC"].concat())
    };
    assert_eq!(page(0).boxes(), [[10, 20, 12, 24], [60, 59, 12, 24], [0, 120, 12, 24]]);
    assert_eq!(page(1).boxes()[..2], [[10, 108, 24, 12], [49, 58, 24, 12]]);
    assert_eq!(page(2).boxes()[..2], [[198, 96, 12, 24], [148, 57, 12, 24]]);
    assert_eq!(page(3).boxes()[..2], [[186, 20, 24, 12], [147, 70, 24, 12]]);
    assert_eq!(print(b"\x1BLA\x1B\x0C\x18B\x1B\x0CC\x1BSD").text(), "ABD");
}

#[test]
fn what_is_meant_for_a_display_is_left_out() {
    let paper = print(b"A\x1B=\x02\x1B@\x0CTotal\x1F$\x01\x02\x1Bp\0\x19\x19\x1DV\0\x1B=\x01B\n");
    assert_eq!((paper.text().as_str(), paper.events), ("AB", vec![]));
}

#[test]
fn cuts_drawers_and_beeps_become_events() {
    let paper = print(b"\x1Bp1\x32\xFAA\x1DV\0\x10\x14\x01\0\x02\x1BB\x03\x02\x1Bm\x1DVB\x14\x1Bp\x05\x01\x01\x1DVA");
    let [full, partial] = [CutType::Full, CutType::Partial].map(Event::Cut);
    let [first, second] = [(0, 200), (1, 100)].map(|(drawer, milliseconds)| Event::Drawer { drawer, milliseconds });
    assert_eq!(paper.events, [second, full, first, Event::Beep { count: 3 }, partial, partial, full]);
    assert_eq!((paper.rows, paper.notices), (40, vec![]));
}

#[test]
fn only_a_wincor_obeys_its_commands_of_one_byte() {
    let job = b"\x12A\x13B\x17\x15\x28C\n\x1A";
    assert_eq!((print(job).text().as_str(), print(job).events), ("AB(C", vec![]));
    let wincor = try_print(setup("TillCodePages=Wincor"), job).unwrap();
    assert_eq!(wincor.boxes(), [[0, 0, 24, 24], [24, 0, 12, 24], [0, 70, 12, 24]]);
    assert_eq!(wincor.events, [Event::Cut(CutType::Partial)]);
}

#[test]
fn bad_commands_are_dropped_as_a_printer_drops_them() {
    for (job, text) in [
        (&b"A\x01\x1B4\x01B"[..], "AB"),
        (b"\x1B*\x07AB", "AB"),
        (b"\x1B?\n\0\x1D|\x08\x1BA\x41\x1Db\0A", "A"),
        (b"\x1D(Z\x03\0xyzA", "A"),
        (b"\x1BM\x09\x1B-\x07A", "A"),
    ] {
        let paper = print(job);
        assert_eq!((paper.text().as_str(), paper.boxes()[0]), (text, [0, 0, 12, 24]), "{}", job.escape_ascii());
    }
    assert_eq!(print(b"A\x1B4").notices, [Notice::UnknownCommand]);
}

#[test]
fn a_macro_prints_as_it_is_defined_and_each_time_that_it_is_run() {
    assert_eq!(print(b"\x1D:ab\n\x1D:c\x1D^\x02\0\0").text(), "abcabab");
}

#[test]
fn endless_jobs_meet_their_limits() {
    let feeds = print(&[&b"A\n"[..], &b"\x1Bd\xFF".repeat(1000), b"B"].concat());
    assert_eq!((feeds.corners()[1], feeds.notices), ((0, 24 + 8120), vec![Notice::LongFeed]));
    assert_eq!(print(&b"A\x1B$\0\0".repeat(20_000)).notices, [Notice::Crowded]);
    let idle = [&b"\x1D:"[..], &[0; 2000], b"\x1D:", &b"\x1D^\xFF\0\0".repeat(40)].concat();
    for (job, unit) in [(b"A\x1Bd\xFF".repeat(200), "800000 rows"), (idle, "bytes run from macros")] {
        assert!(try_print(setup(""), &job).is_err_and(|error| error.to_string().contains(unit)), "{unit}");
    }
}

#[test]
fn every_start_of_a_job_prints_what_it_has() {
    let job = b"\x1B@A\n\x1BD\x02\x04\0\x1B&\x03AA\x01abc\x1Dk\x04AB\0\x1D(k\x04\x001P0x\x1Cq\x01\x01\0\x01\0abcdefgh\x1DV\x01";
    let ends = [2, 3, 4, 9, 18, 24, 33, 48, 51];
    for length in 3..=job.len() {
        let paper = print(&job[..length]);
        assert_eq!(
            (paper.text().as_str(), paper.notices.contains(&Notice::CutShort)),
            ("A", !ends.contains(&length)),
            "{length}"
        );
    }
}

/// A picture's dots at its scale, as rows of # and blanks.
fn drawing(element: &Element) -> Vec<String> {
    let Look::Picture(picture) = &element.look else { panic!("{element:?} is no picture") };
    let (width, height) = element.look.size();
    let dot = |x: usize, y: usize| picture.dots.get(x / picture.scale.across as usize, y / picture.scale.down as usize);
    let row = |y| Span::new(0, width).indices().map(|x| if dot(x, y) { '#' } else { ' ' }).collect();
    Span::new(0, height).indices().map(row).collect()
}

#[test]
fn prose_can_be_wrapped_between_words_and_never_inside_a_figure() {
    let lines = |job: &[u8]| {
        let paper = try_print(Setup { width: Dots(144), wraps_words: true, ..setup("") }, job).unwrap();
        let text = |elements: &[Element]| elements.iter().filter_map(|element| element.as_letter()?.text()).collect();
        paper.elements.chunk_by(|one, next| one.y == next.y).map(text).collect::<Vec<String>>()
    };
    assert_eq!(lines(b"You saved 12.50 today\n"), ["You saved", "12.50 today"]);
    assert_eq!(lines(b"You have won a prize\n"), ["You have won", "a prize"]);
    assert_eq!(lines(b"You save 1 245.00\n"), ["You save", "1 245.00"]);
    assert_eq!(lines(b"shop.example/r/1\n"), ["shop.example", "/r/1"]);
    // A row ends where the till filled it to.
    assert_eq!(lines(b"Tea     2.50Bun     1.20\n"), ["Tea     2.50", "Bun     1.20"]);
}

#[test]
fn work_that_moves_no_paper_has_a_limit() {
    let refusal = |job: &[u8]| try_print(setup(""), job).err().expect("it was not refused").to_string();
    // A full page, and then an area beside it that is cleared again and again.
    let page = [&b"\x1BL"[..], &b"A\x1B$\0\0".repeat(9000), b"\x1BW\0\x01\0\0\x10\0\x10\0", &[0x18; 1200]].concat();
    assert!(refusal(&page).contains("letters and pictures"));
    let too_long = [&b"\x1D(k\x03\xF02P0"[..], &[b'a'; 0xF000], &b"\x1D(k\x03\x002Q0".repeat(70)].concat();
    assert!(refusal(&too_long).contains("2D codes"));
}
