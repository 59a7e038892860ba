//! One page for each kind of mistake that layout or cleaning could make in silence, printed through CUPS.

use std::{path::PathBuf, process::Command};

use image::GrayImage;

use crate::support::{cups::Till, paper::*, *};

const WIDE: &str = "epson-tm-t20";
const NARROW: &str = "generic-58mm";
const DOTS_PER_MILLIMETRE: usize = 8;

fn page(name: &str) -> PathBuf {
    project("tests/pages").join(name)
}

/// Its paper on both rolls. It must print with no warning.
fn papers(name: &str) -> [GrayImage; 2] {
    [WIDE, NARROW].map(|model| {
        let mut till = Till::new(model, "");
        let paper = till.print("", &page(name));
        assert_eq!(till.cups.job_complaints(), [""; 0], "{name} on {model}");
        paper
    })
}

/// Each of `lines` is within one line of the paper, in this order, whatever its blanks.
#[track_caller]
fn assert_reads(name: &str, lines: &[&str]) {
    for paper in papers(name) {
        assert_lines(&paper, lines);
    }
}

#[test]
fn records_have_each_value_beside_its_heading() {
    assert_reads("headings.pdf", &["Bed Southwall", "Requested 8", "Delivered 6", "Requested 5", "Delivered 4"]);
    assert_reads(
        "docket.txt",
        &["Weight 125.500", "Rebate given 2.10", "Gross value 123.98", "Sum", "Net value 103.32"],
    );
    assert_lines(&papers("runtogether.pdf")[1], &["Qty 1", "(GBP) 245.00", "To pay 294.00"]);
}

#[test]
fn figures_stay_in_their_rows_and_columns() {
    assert_reads("worded-prices.pdf", &["USD 12.50", "Candles", "Linen"]);
    for paper in papers("qtymerge.pdf") {
        assert_lines(&paper, &["2 14.50 29.00", "1 189.00 189.00", "4 120.00 480.00"]);
    }
    for paper in papers("split.pdf") {
        assert!(
            read(&paper).lines().any(|line| line.contains("Rear") && line.ends_with("18.50 18.50")),
            "{}",
            read(&paper)
        );
    }
}

#[test]
fn blocks_and_prose_keep_their_order() {
    assert_reads("order.pdf", &["Your booking", "Paid: 24.00", "Collected by", "Ida Brandt"]);
    assert_reads("split-line.pdf", &["Flatbread", "Pear cider", "Mint tea", "TOTAL 51.10"]);
    for paper in papers("monoprose.pdf") {
        assert!(
            read(&paper)
                .split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .contains("Claims must reach us within two days")
        );
    }
}

#[test]
fn no_small_file_prints_much_paper() {
    for (name, millimetres) in [("emptyrows.pdf", 70), ("sliver.png", 100), ("halftone.png", 100)] {
        for paper in papers(name) {
            assert!(ink_box(&paper).1.len() < millimetres * DOTS_PER_MILLIMETRE, "{name}");
        }
    }
}

#[test]
fn codes_scan_as_their_source_does() {
    for mut codes in papers("label.pdf").map(|paper| scan(&paper)) {
        codes.sort();
        assert_eq!(codes, ["CODE-128:WRN5508213", "QR-Code:WRN5508213"]);
    }
    for paper in papers("paycard.png") {
        assert_eq!(scan(&paper), ["QR-Code:https://pay.example.org/otter/4471"]);
        // The logo is a solid in the top right corner.
        let in_corner =
            ink(&paper).iter().filter(|&&(x, y)| 8 * x > 7 * paper.width() && 16 * y < paper.width()).count();
        assert!(in_corner as u32 > paper.width() / 2, "{in_corner}");
    }
}

#[test]
fn cleaning_loses_no_letter_and_no_part_of_a_logo() {
    assert_reads("creased.jpg", &["Russet apples 2.85", "TOTAL 14.70", "Card 4471"]);
    assert_reads("sideways.pdf", &["Russet apples 2.85", "TOTAL 14.70"]);
    assert_lines(&papers("inverted.jpg")[0], &["MOSSGATE GREENGROCER", "Russet apples 2.85"]);
    // The diamond is black, and the oval in it white.
    let [logo, _] = papers("diamond.jpg");
    let (middle, top) = (logo.width() / 2, ink_box(&logo).1.start);
    assert_eq!([top + 80, top + 190].map(|y| logo[(middle, y)][0] < 128), [true, false]);
}

#[test]
fn explain_draws_the_structure_and_names_the_check_that_failed() {
    let desk = Desk::new();
    let explain = |file: PathBuf| {
        let mut command = Command::new(TOOL);
        text(&run(command
            .args(["preview", "--explain", "--model", NARROW, "-o"])
            .arg(desk.path("paper.png"))
            .arg(file)))
    };
    let said = explain(page("invoice.pdf"));
    assert!(said.contains("paper.structure-1.png") && !said.contains("failed"), "{said}");
    let drawing = image::open(desk.path("paper.structure-1.png")).unwrap().into_rgb8();
    for colour in [[255, 140, 0], [30, 90, 230], [0, 160, 60]] {
        assert!(drawing.pixels().any(|pixel| pixel.0 == colour), "{colour:?}");
    }
    run(Command::new("qrencode").args(["-s", "5", "-o"]).arg(desk.path("code.png")).arg("till ".repeat(560)));
    let output = attempt(
        Command::new(TOOL)
            .args(["preview", "--model", NARROW, "-o", "media=Custom.20x100mm"])
            .arg(desk.path("code.png")),
    );
    assert!(text(&output.stdout).contains("check 4 (codes) failed"), "{}", text(&output.stdout));
}

#[test]
fn a_slice_of_the_score_is_all_right() {
    let desk = Desk::new();
    let python = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("../python/bin/python");
    let python = |arguments: &[&str]| {
        let mut command = Command::new(&python);
        command.current_dir(project("")).arg("-B").args(arguments);
        command
    };
    run(&mut python(&["-m", "unittest", "score.test_judge"]));
    let slice =
        ["-m", "score", "--seeds", "0", "40", "--producers", "ReportLab", "Ghostscript", "--forms", "PDF", "image"];
    let said = text(&run(python(&slice).args(["--tool", TOOL, "--folder"]).arg(desk.path("score"))));
    for row in ["PDF, 58 mm ", "PDF, 80 mm "] {
        let counts = said.lines().find_map(|line| line.strip_prefix(row)).unwrap_or_else(|| panic!("{said}"));
        assert_eq!(counts.split_whitespace().collect::<Vec<_>>(), ["8", "0", "0", "0"], "{said}");
    }
}
