//! Plain text as people save it.

use std::fs;

use image::imageops;

use crate::support::{cups::Till, paper::*, *};

const MODEL: &str = "wincor-th230";

#[test]
fn every_encoding_and_line_ending_gives_the_same_paper() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let clean = fs::read_to_string(sample("receipt-plain.txt")).unwrap();
    let expected = till.print("", &sample("receipt-plain.txt"));
    assert_eq!(lines(&expected).len(), clean.lines().filter(|line| !line.trim().is_empty()).count());
    assert!(read(&expected).contains("Cheddar mature"));

    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
    let windows = clean.replace('\n', "\r\n");
    for (name, bytes) in [
        ("marked", format!("\u{FEFF}{clean}").into_bytes()),
        ("crlf", windows.clone().into_bytes()),
        ("cr", clean.replace('\n', "\r").into_bytes()),
        ("unended", clean.trim_end().into()),
        ("form-feeds", (clean.replacen('\n', "\n\x0C", 3) + "\x0C").into_bytes()),
        ("tabs", clean.replace("\nLemons  ", "\nLemons\t").into_bytes()),
        ("utf-16le", utf16(&format!("\u{FEFF}{windows}"), u16::to_le_bytes)),
        ("utf-16be", utf16(&format!("\u{FEFF}{clean}"), u16::to_be_bytes)),
        ("unmarked-utf-16", utf16(&clean, u16::to_le_bytes)),
        ("windows-1252", encoding_rs::WINDOWS_1252.encode(&windows).0.into()),
    ] {
        assert_same(&till.print("", &desk.write(&format!("{name}.txt"), bytes)), &expected, name);
    }
}

#[test]
fn lines_wrap_only_past_the_papers_columns() {
    let desk = Desk::new();
    for (model, columns) in [(MODEL, 48), ("epson-tm-t85", 48), ("generic-58mm", 32)] {
        let line_count = |length| lines(&preview(model, &desk.write("line.txt", "H".repeat(length)), "")).len();
        assert_eq!([columns, columns + 1].map(line_count), [1, 2], "{model}");
    }
}

#[test]
fn a_receipt_for_more_columns_loses_blanks_and_keeps_its_lines() {
    let mut till = Till::new("generic-58mm", "");
    let file = project("tests/pages/columns.txt");
    let paper = till.print("", &file);
    let (words, rows) = (read(&paper), lines(&paper));
    assert!(rows.len() == 7 && words.lines().any(|line| line == "Almond bun 2.10"), "{words}");
    let right_edge = |line: usize| ink_box(&imageops::crop_imm(&paper, 0, rows[line].start, 384, 14).to_image()).0.end;
    assert!([2, 3, 4, 6].iter().all(|&line| right_edge(line) > 378));
    assert!(lines(&till.print("-o Fit=Shrink", &file)).len() > 10);
}

#[test]
fn letters_narrow_before_a_row_wraps_and_keep_their_height() {
    let desk = Desk::new();
    for (model, item) in [
        ("generic-58mm", "Seeded sourdough loaf with some olives"),
        (MODEL, "Seeded sourdough loaf with some olives and rosemary from here"),
        ("epson-tm-t85", "Seeded sourdough loaf with some olives and rosemary from here"),
    ] {
        let item = &item[..item.rfind(' ').unwrap()];
        let columns = if model == "generic-58mm" { 42 } else { 64 };
        let amount = &"123456789.50"[12 + item.len() + 1 - columns..];
        let receipt = format!("{item} {amount}\nTOTAL{amount:>0$}\n", columns - 5);
        let paper = preview(model, &desk.write("wide.txt", receipt), "");
        let (words, rows) = (read(&paper), lines(&paper));
        assert!(rows.len() == 2 && rows[1].len() >= 12, "{model}: {rows:?}");
        let first = words.lines().next().unwrap_or_default();
        assert!(first.starts_with("Seeded sourdough loaf with") && first.ends_with(amount), "{model}: {words}");
    }
}

#[test]
fn prose_wraps_and_an_amount_stays_with_its_item() {
    let desk = Desk::new();
    let prose = desk.write(
        "prose.txt",
        "Keep this receipt for any returns. We hope to see you again soon.\nThank you for shopping with us today\n",
    );
    assert_same(&preview("generic-58mm", &prose, ""), &preview("generic-58mm", &prose, "Fit=Shrink"), "prose");
    let row = desk.write("row.txt", "Seeded sourdough loaf with some rosemary      13.40\n");
    let words = read(&preview("generic-58mm", &row, ""));
    assert!(words.lines().any(|line| line.replace(',', ".") == "rosemary 13.40"), "{words}");
}

#[test]
fn cpi_and_lpi_are_obeyed() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let paper = till.print("-o cpi=10 -o lpi=4", &desk.write("bars.txt", "I                   I\n".repeat(5)));
    let lines = lines(&paper);
    assert_eq!(lines[4].start - lines[0].start, 203);
    let one_letter = ink_box(&till.print("-o cpi=10 -o lpi=4", &desk.write("bar.txt", "I\n"))).0.len();
    assert_eq!(ink_box(&paper).0.len() - one_letter, 2 * 203);
}

#[test]
fn text_is_scaled_as_asked() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let file = desk.write("line.txt", "HHHHHHHHHH\n");
    let options = ["", "-o natural-scaling=200", "-o scaling=50", "-o fit-to-page"];
    let widths = options.map(|options| ink_box(&till.print(options, &file)).0.end);
    assert!(widths.iter().zip([130, 260, 288, 576]).all(|(width, wanted)| width.abs_diff(wanted) < 9), "{widths:?}");
}

#[test]
fn other_scripts_have_letters_and_keep_their_columns() {
    let desk = Desk::new();
    let receipt = "Tea         |\n\u{7eff}\u{8336}        |\n\u{427}\u{430}\u{439}         |\n\u{e0a}\u{e32}          |\nx  \u{634}\u{627}\u{64a}      |\n";
    let output = attempt(filter(DOCUMENT_FILTER, MODEL, "").arg(desk.write("scripts.txt", receipt)));
    assert!(!text(&output.stderr).contains("WARNING"), "{}", text(&output.stderr));
    let paper = decode(MODEL, &output.stdout);
    let bar = ink_box(&paper).0.end - 1;
    let bars = lines(&draw(1, paper.height(), |_, y| paper[(bar, y)][0] < 128));
    assert_eq!(bars.len(), 5);
}

#[test]
fn printer_commands_in_a_text_stay_text() {
    let desk = Desk::new();
    let line = "Thank you for shopping with us, and do come again";
    let file = desk.write("sneaky.txt", format!("{line}\x1Bp\x00\x19\n{line}\n{line}\n"));
    let commands = list(MODEL, &run(filter(DOCUMENT_FILTER, MODEL, "").arg(file)));
    assert!(commands.iter().any(|command| command.contains("cut")));
    assert!(commands.iter().all(|command| !command.contains("drawer")));
}
