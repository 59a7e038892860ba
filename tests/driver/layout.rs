//! Pages that were not made for the roll, judged by programs that read the paper.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use image::{GrayImage, imageops};

use crate::support::{cups::Till, paper::*, *};

pub const WIDE: &str = "epson-tm-t20";
const NARROW: &str = "generic-58mm";
const A4: (f64, f64) = (595.0, 842.0);
const BAKERY: [&str; 5] = ["Rye loaf 3.40", "Almond bun 2.10", "Oat biscuits 4.25", "Plum jam 5.60", "TOTAL 15.35"];

pub fn page(name: &str) -> PathBuf {
    project("tests/pages").join(name)
}

/// PostScript that sets each text at its place, in points from the top left of an A4 page.
pub fn set(font: &str, size: f64, texts: &[(f64, f64, &str)]) -> String {
    let show = |(x, y, text): &(f64, f64, &str)| format!("{x} {} moveto ({text}) show\n", A4.1 - y);
    format!("/{font} findfont {size} scalefont setfont\n{}", texts.iter().map(show).collect::<String>())
}

pub fn on_a4(desk: &Desk, drawing: &str) -> PathBuf {
    desk.pdf("page.pdf", &[(A4.0, A4.1, drawing)])
}

/// What `preview` says, warnings included.
pub fn said(model: &str, file: &Path, options: &str) -> String {
    let output = attempt(Command::new(TOOL).args(["preview", "--model", model, "-o", options]).arg(file));
    text(&[output.stdout, output.stderr].concat())
}

/// The height of a word's box, as tesseract finds it.
#[track_caller]
fn height_of(paper: &GrayImage, word: &str) -> u32 {
    let found = words(paper).into_iter().find(|(text, ..)| text == word);
    found.unwrap_or_else(|| panic!("{word} is not in {}", read(paper))).2.len() as u32
}

#[test]
fn a_receipt_is_legible_whatever_is_around_it() {
    let mut till = Till::new(WIDE, "");
    for (name, longest) in [
        ("gap.pdf", 700),
        ("header.pdf", 800),
        ("wide.pdf", 600),
        ("backdrop.pdf", 600),
        ("unprinted-box.pdf", 600),
        ("imagemargin.png", 600),
    ] {
        for paper in [till.print("", &page(name)), preview(NARROW, &page(name), "")] {
            assert_lines(&paper, &BAKERY);
            assert!(height_of(&paper, "TOTAL") >= 14 && ink_box(&paper).1.end < longest, "{name}");
        }
    }
    assert_lines(&till.print("-o BrowserHeaders=True", &page("header.pdf")), &["9:30 AM", "TOTAL", "127.0.0.1"]);
    assert!(till.cups.log().contains("Page 1: margins cropped, columns narrowed"));
}

#[test]
fn an_invoice_keeps_its_addresses_rows_and_sentences() {
    let sentence = "Orders for events must be confirmed two working days ahead. Anything collected after closing time";
    for model in [WIDE, NARROW] {
        let paper = preview(model, &page("invoice.pdf"), "");
        assert_lines(&paper, &["Unit Four, Mill Lane", "Rye loaf 4 3", "Almond bun 12", "76.80", "TOTAL 115.60"]);
        assert_lines(&paper, &["40 0% 13.60"]);
        // Tesseract can overlook a point this small, so the price's marks are counted.
        let (_, across, down) = words(&paper).into_iter().find(|(word, ..)| word.replace('.', "") == "340").unwrap();
        let is_inked: Vec<_> = across.map(|x| down.clone().any(|y| paper[(x, y)][0] < 128)).collect();
        assert_eq!(is_inked.chunk_by(|a, b| a == b).filter(|run| run[0]).count(), 4);
        let words = read(&paper).split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(words.contains("Billed to Marrowby Hall") && words.contains(sentence), "{words}");
        // A table may go smaller than prose, to keep its counts apart from its prices.
        assert!(height_of(&paper, "TOTAL") >= if model == WIDE { 14 } else { 13 });
        assert!(!said(model, &page("invoice.pdf"), "").contains("warning"));
    }
}

#[test]
fn a_wide_raster_and_a_screenshot_are_laid_out_like_the_page() {
    let (desk, mut till) = (Desk::new(), Till::new(WIDE, ""));
    run(Command::new("pdftoppm")
        .args(["-r", "203", "-gray", "-png", "-singlefile"])
        .arg(page("wide.pdf"))
        .arg(desk.path("wide")));
    let raster = desk.write("wide.ras", raster::grey(&[&open(&desk.path("wide.png"))]));
    for file in [raster, desk.path("wide.png")] {
        let paper = till.print("", &file);
        assert_lines(&paper, &BAKERY);
        assert!(height_of(&paper, "TOTAL") >= 14);
    }
}

#[test]
fn addresses_are_stacked_but_amounts_never_leave_their_items() {
    let desk = Desk::new();
    let rows = |top: f64, rows: &[(&'static str, &'static str)]| -> Vec<_> {
        let row = |(index, &(left, right)): (usize, _)| {
            [(40.0, left), (400.0, right)].map(|(x, text)| (x, top + 14.0 * index as f64, text))
        };
        rows.iter().enumerate().flat_map(row).collect()
    };
    let mut addresses = rows(
        60.0,
        &[
            ("Harbour Provisions Company", "Northern Lantern Theatre"),
            ("Fourteen Chandlers Passage", "Stage Door, Market Square"),
        ],
    );
    // Each address is painted whole, as a page painted row by row is a table.
    addresses.sort_by(|one, other| f64::total_cmp(&one.0, &other.0));
    // Two columns of about one width, which only the amounts tell from the addresses.
    let items = [
        ("Smoked almonds from the orchard by the weir", "USD 1,204.50"),
        ("Candles of beeswax for the long tables", "USD 12,310.00"),
    ];
    let paper = preview(NARROW, &on_a4(&desk, &set("Helvetica", 11.0, &[addresses, rows(140.0, &items)].concat())), "");
    assert_lines(
        &paper,
        &[
            "Harbour Provisions Company",
            "Fourteen Chandlers Passage",
            "Northern Lantern Theatre",
            "Stage Door, Market Square",
        ],
    );
    let words = read(&paper);
    for (item, amount) in [("Smoked", "1,204.50"), ("Candles", "12,310.00")] {
        assert!(words.lines().any(|line| line.starts_with(item) && line.ends_with(amount)), "{words}");
    }
}

#[test]
fn no_word_or_number_is_split_in_any_kind_of_type() {
    let desk = Desk::new();
    let sentence =
        "Return 1111 items within 11 days with the original till slip 2015 to little William in Illinois today";
    for font in ["Helvetica", "Times-Roman", "Courier", "Helvetica-Bold"] {
        // Each width breaks the line at other places.
        for width in [36, 41, 48] {
            let options = format!("media=Custom.{width}x200mm");
            let paper = preview(WIDE, &on_a4(&desk, &set(font, 9.0, &[(20.0, 100.0, sentence)])), &options);
            let words = read(&paper);
            let lengths: Vec<_> =
                words.lines().map(|line| line.replace(' ', "").chars().count()).filter(|&it| it > 0).collect();
            let sums = |lengths: Vec<usize>| {
                lengths.into_iter().scan(0, |sum, it| Some(std::mem::replace(sum, *sum + it) + it)).collect::<Vec<_>>()
            };
            let word_ends = sums(sentence.split(' ').map(str::len).collect());
            assert!(
                lengths.len() > 1 && sums(lengths).iter().all(|end| word_ends.contains(end)),
                "{font} on {width} mm:\n{words}"
            );
        }
    }
}

#[test]
fn a_frame_with_a_torn_edge_keeps_that_edge() {
    let desk = Desk::new();
    let text = set("Helvetica", 9.0, &[(20.0, 100.0, "Thank you for calling at our bakery"), (300.0, 110.0, "PELLOW")]);
    let frame = "newpath 290 690 moveto 0 70 rlineto 80 0 rlineto 0 -70 rlineto";
    let inked = |edge: &str| ink(&preview(WIDE, &on_a4(&desk, &format!("{text} {frame} {edge} stroke")), "")).len();
    assert!(inked("5 { -8 -5 rlineto -8 5 rlineto } repeat") > inked("") + 200);
}

#[test]
fn typewritten_prose_keeps_its_order() {
    let sentence = "STEVEN E. MERCER, ESQ., Deputy Attorney General, Los";
    let line = |row: usize| (20.0, 100.0 + 24.0 * row as f64, sentence);
    let paper = preview(WIDE, &on_a4(&Desk::new(), &set("Courier", 12.0, &[line(0), line(1), line(2)])), "");
    let words = read(&paper).split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(words.matches("Deputy Attorney General, Los").count(), 3, "{words}");
}

#[test]
fn arabic_and_hebrew_wrap_from_the_right() {
    let desk = Desk::new();
    let arabic = "شكرا لتسوقكم معنا يمكن استبدال البضاعة خلال سبعة أيام مع الفاتورة الأصلية";
    let hebrew = "תודה שקניתם אצלנו ניתן להחליף את המוצרים בתוך שבוע עם החשבונית המקורית";
    for sentence in [arabic, hebrew] {
        // Set as one long line, which then is the picture to lay out. The numbers show the order.
        let line = desk.write("line.txt", sentence.replacen(' ', " 2468 ", 1) + " 3579\n");
        let set = imageops::rotate90(&preview(WIDE, &line, "landscape cpi=12"));
        let (across, down) = ink_box(&set);
        let cut = imageops::crop_imm(&set, across.start, down.start, across.len() as u32, down.len() as u32).to_image();
        let mut sheet = GrayImage::from_pixel(1700, 200, [255].into());
        imageops::overlay(&mut sheet, &draw(cut.width(), cut.height(), |x, y| cut[(x, y)][0] < 128), 60, 80);
        let paper = preview(NARROW, &desk.save("sheet.png", &sheet), "");
        let line =
            |rows: &std::ops::Range<u32>| imageops::crop_imm(&paper, 0, rows.start, 384, rows.len() as u32).to_image();
        let lines: Vec<_> = lines(&paper).iter().filter(|rows| rows.len() > 8).map(line).collect();
        let (first, last) = (read(&lines[0]), read(&lines[lines.len() - 1]));
        assert!(first.contains("2468") && last.contains("3579") && lines.len() > 1, "{first} {last}");
        assert!(ink_box(&lines[lines.len() - 1]).0.end > 375, "the last line starts at the right");
    }
}

#[test]
fn a_stub_goes_under_its_ticket() {
    let ticket =
        [(30.0, 100.0, "EVENING FERRY TO THE ISLANDS"), (30.0, 140.0, "DECK TWO"), (260.0, 140.0, "GATE NINE")];
    let stub = [(400.0, 93.0, "KEEP THIS PART SAFE"), (400.0, 113.0, "SEAT FORTY"), (400.0, 133.0, "RETURN MONDAY")];
    let drawing =
        set("Helvetica", 12.0, &[ticket, stub].concat()) + "[3 3] 0 setdash 380 690 moveto 0 76 rlineto stroke";
    for model in [WIDE, NARROW] {
        let paper = preview(model, &on_a4(&Desk::new(), &drawing), "");
        assert_lines(&paper, &["EVENING FERRY", "GATE NINE", "KEEP THIS PART SAFE", "SEAT FORTY", "RETURN MONDAY"]);
    }
}

/// A receipt of so many columns as a scanner would give it: a little crooked, with ragged edges.
fn scanned(desk: &Desk, columns: usize) -> PathBuf {
    let line = |item: &str| format!("{item:columns$}").chars().take(columns - 5).collect::<String>() + "12.50";
    let prose = "Goods may be returned within seven days with this receipt ".repeat(4)[..columns].to_owned();
    let lines = [line("Rye loaf"), line("Almond bun"), prose.clone(), prose.clone(), prose, line("TOTAL")];
    let texts: Vec<_> = (0..).zip(&lines).map(|(row, line)| (20.0, 40.0 + 12.0 * f64::from(row), &line[..])).collect();
    let page = on_a4(desk, &format!("0.4 rotate {}", set("Courier-Bold", 8.0, &texts)));
    run(Command::new("pdftoppm")
        .args(["-r", "400", "-gray", "-png", "-singlefile", "-H", "800"])
        .arg(page)
        .arg(desk.path("scan")));
    let sharp = open(&desk.path("scan.png"));
    let cut = |x: u32, y: u32| 16 + ((x * 7919 + y).wrapping_mul(2_654_435_761) >> 9).wrapping_mul(x + y) % 224;
    let blurred = imageops::fast_blur(&sharp, 1.0);
    desk.save("worn.png", &draw(sharp.width(), sharp.height(), |x, y| u32::from(blurred[(x, y)][0]) < cut(x, y)))
}

#[test]
fn a_scan_stays_whole_while_it_can_be_read_and_is_warned_of_after_that() {
    let desk = Desk::new();
    // A picture that was only scaled has no two letters alike either.
    run(Command::new("pdftoppm")
        .args(["-r", "300", "-png", "-singlefile"])
        .arg(page("invoice.pdf"))
        .arg(desk.path("a4")));
    let scaled = desk.save("scaled.png", &imageops::thumbnail(&open(&desk.path("a4.png")), 1771, 2505));
    assert!(!said(WIDE, &scaled, "").contains("warning"));

    let receipt = scanned(&desk, 36);
    assert_eq!(lines(&preview(NARROW, &receipt, "")).len(), 6);
    assert!(!said(NARROW, &receipt, "").contains("wrapped"));
    let said = said(NARROW, &scanned(&desk, 100), "");
    assert!(said.contains("warning: page 1 is a scan too wide"), "{said}");
}

#[test]
fn a_chinese_heading_is_no_code_and_commas_keep_to_their_lines() {
    let desk = Desk::new();
    let mut sheet = GrayImage::from_pixel(1700, 400, [255].into());
    let mut set = |text: &str, options: &str, x: i64, y: i64| {
        let paper = preview(WIDE, &desk.write("text.txt", text), options);
        let (across, down) = ink_box(&paper);
        let ink = imageops::crop_imm(&paper, across.start, down.start, across.len() as u32, down.len() as u32);
        imageops::overlay(&mut sheet, &*ink, x, y);
        x + across.len() as i64
    };
    "留意取餐账单".chars().fold(0, |x, letter| set(&letter.to_string(), "cpi=7", x + 3, 20));
    set(
        "包装出售时原装，吊牌未剪，配件齐全不影响再次销售\n如果商品有质量问题，在未经穿着使用，请保持商品和",
        "",
        0,
        160,
    );
    set("Thank you", "", 1500, 360);
    let sheet = desk.save("sheet.png", &sheet);
    let said = said(NARROW, &sheet, "");
    assert!(said.contains("wrapped") && !said.contains("stacked") && !said.contains("warning"), "{said}");
    let lines = lines(&preview(NARROW, &sheet, ""));
    assert!(lines.len() >= 5 && lines[1..].iter().all(|line| line.len() <= 28), "{lines:?}");
}

#[test]
fn a_cell_centred_beside_two_lines_keeps_its_column() {
    let cells = [
        (40.0, 100.0, "Account"),
        (400.0, 110.0, "Harbour Savings"),
        (40.0, 120.0, "holder"),
        (400.0, 160.0, "Northern"),
        (40.0, 170.0, "Branch"),
        (400.0, 180.0, "Quay"),
    ];
    let found = words(&preview(NARROW, &on_a4(&Desk::new(), &set("Helvetica", 11.0, &cells)), ""));
    let across = |word: &str| found.iter().find(|it| it.0 == word).unwrap_or_else(|| panic!("{found:?}")).1.clone();
    assert!(across("Account").end < across("Harbour").start && across("Branch").end < across("Northern").start);
    assert!(across("Northern").start.abs_diff(across("Harbour").start) < 4, "{found:?}");
}

#[test]
fn a_cell_that_spans_two_columns_does_not_join_them() {
    let row = |y: f64, cells: [&'static str; 5]| [0, 1, 2, 3, 4].map(|at| (44.0 + 100.0 * at as f64, y, cells[at]));
    let (head, body) = (
        row(100.0, ["Traveller name", "Paper", "Fare", "Agent fee", "Sum"]),
        row(120.0, ["Rowan", "Permit", "21.00", "2.00", "23.00"]),
    );
    let spanning = [
        (44.0, 140.0, "Seat"),
        (144.0, 140.0, "Window"),
        (244.0, 140.0, "Bags"),
        (344.0, 140.0, "Two cases and one small rucksack"),
    ];
    let side = |x: i32| format!("{x} {} moveto {x} 756 lineto ", if x == 440 { 716 } else { 696 });
    let grid = (40..=540).step_by(100).map(side).collect::<String>()
        + "696 20 756 { 40 exch moveto 500 0 rlineto } for 0.5 setlinewidth stroke";
    let drawing = set("Helvetica", 10.0, &[&head[..], &body, &spanning].concat()) + &grid;
    let paper = preview(WIDE, &on_a4(&Desk::new(), &drawing), "");
    let is_side = |x: u32| (4..30).all(|y| paper[(x, y)][0] < 128);
    assert_eq!((0..paper.width()).filter(|&x| is_side(x) && (x == 0 || !is_side(x - 1))).count(), 6);
}

#[test]
fn an_item_with_a_picture_keeps_its_amounts() {
    let row = [(200.0, "Beeswax candles"), (430.0, "50.00"), (500.0, "100.00")];
    for more in [&[][..], &[(40.0, "Order 5520"), (340.0, "Two boxes")]] {
        let cells: Vec<_> = row.iter().chain(more).map(|&(x, text)| (x, 100.0, text)).collect();
        let drawing = set("Helvetica", 11.0, &cells) + "newpath 150 745 20 0 360 arc fill";
        let found = words(&preview(NARROW, &on_a4(&Desk::new(), &drawing), ""));
        let rows = |word: &str| found.iter().find(|(text, ..)| text == word).map(|(.., rows)| rows).unwrap();
        assert!(rows("Beeswax").contains(&(rows("100.00").start + 7)), "{found:?}");
    }
}

#[test]
fn long_labels_keep_their_values() {
    let rows =
        [("Delivery reference", "5520"), ("Packed", "Third of June"), ("Window", "Monday morning to Tuesday evening")];
    let cells = rows.iter().zip([100.0, 114.0, 128.0]).flat_map(|(row, y)| [(40.0, y, row.0), (135.0, y, row.1)]);
    let page = set("Helvetica", 10.0, &cells.collect::<Vec<_>>());
    assert_lines(&preview(NARROW, &on_a4(&Desk::new(), &page), ""), &["5520", "Packed Third", "Window Monday"]);
}

#[test]
fn tiny_print_is_enlarged() {
    for model in [NARROW, WIDE] {
        let paper = preview(model, &page("narrow.pdf"), "");
        assert_lines(&paper, &BAKERY);
        assert!(ink_box(&paper).0.len() >= 300 && height_of(&paper, "TOTAL") >= 14);
    }
}

/// PostScript for a Code 39 symbol of digits.
fn code_39(digits: &str, module: f64) -> String {
    const WIDE_PARTS: [u16; 11] = [0x034, 0x121, 0x061, 0x160, 0x031, 0x130, 0x070, 0x025, 0x124, 0x064, 0x094];
    let (mut bars, mut x) = (String::new(), 30.0);
    for index in [10].into_iter().chain(digits.bytes().map(|digit| usize::from(digit - b'0'))).chain([10]) {
        for part in 0..10 {
            let width = if part < 9 && WIDE_PARTS[index] >> (8 - part) & 1 == 1 { 3.0 * module } else { module };
            if part % 2 == 0 {
                bars += &format!("{x} 640 {width} 40 rectfill ");
            }
            x += width;
        }
    }
    bars
}

#[test]
fn codes_still_scan_moved_or_turned() {
    let desk = Desk::new();
    let title =
        set("Helvetica", 12.0, &[(30.0, 100.0, "Parcel for the night porter"), (420.0, 100.0, "Collect by Friday")]);
    for model in [WIDE, NARROW] {
        assert_eq!(scan(&preview(model, &page("smallcode.pdf"), "")).len(), 1, "{model}");
        for (digits, is_turned) in [("2468", false), ("1234567890123456789012", true)] {
            let file = on_a4(&desk, &format!("{title}{}", code_39(digits, 1.3)));
            assert_eq!(scan(&preview(model, &file, "")), [format!("CODE-39:{digits}")]);
            assert_eq!(said(model, &file, "").contains("a bar code turned"), is_turned);
        }
    }
}

#[test]
fn what_cannot_be_made_legible_is_warned_of() {
    let desk = Desk::new();
    let cells: Vec<_> = (0..36)
        .map(|cell| (20.0 + 46.0 * f64::from(cell % 12), 100.0 + 16.0 * f64::from(cell / 12), "1234.56"))
        .collect();
    assert!(
        said(NARROW, &on_a4(&desk, &set("Helvetica", 9.0, &cells)), "")
            .contains("warning: page 1 has a table too wide")
    );

    // A screenshot of too many letters to lay out.
    let (terms, mut screenshot) = (preview(WIDE, &sample("terms-office.pdf"), ""), GrayImage::new(3456, 12_000));
    imageops::tile(&mut screenshot, &terms);
    for file in [page("plan.pdf"), desk.save("screenshot.png", &screenshot)] {
        assert!(said(WIDE, &file, "").contains("hard to read"), "{}", file.display());
    }
    assert!(said(NARROW, &on_a4(&desk, &code_39(&"2468".repeat(3), 1.0)), "Fit=Shrink").contains("too fine to scan"));

    run(Command::new("qrencode").args(["-s", "5", "-o"]).arg(desk.path("code.png")).arg("till ".repeat(560)));
    assert!(said(WIDE, &desk.path("code.png"), "media=Custom.30x100mm").contains("too fine to scan"));
}

#[test]
fn a_page_whose_text_runs_sideways_is_turned_and_laid_out() {
    let line = |line| (40.0, 260.0 + 16.0 * f64::from(line), "Goods remain our property until paid for");
    let lines: Vec<_> = (0..35).map(line).collect();
    let desk = Desk::new();
    let file = on_a4(&desk, &format!("842 0 translate 90 rotate 0 250 translate {}", set("Helvetica", 10.0, &lines)));
    assert_lines(&preview(WIDE, &file, ""), &[lines[0].2; 20]);
    assert!(!said(WIDE, &file, "").contains("warning"));
}

#[test]
fn letters_that_were_scaled_and_moved_are_still_reused() {
    let bytes = |mode: &str| -> usize {
        let said =
            said("wincor-th230", &sample("terms-office.pdf"), &format!("media=Custom.48x297mm GraphicsMode={mode}"));
        said.lines().find_map(|line| line.strip_prefix("bytes: ")?.parse().ok()).unwrap()
    };
    assert!(bytes("Glyphs") * 3 < bytes("Lines"), "{} against {}", bytes("Glyphs"), bytes("Lines"));
}
