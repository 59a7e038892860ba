//! `rastertotill` on every kind of raster.

use std::{
    fs::File,
    io::{Read, Write},
};

use image::{GrayImage, imageops};

use crate::support::{paper::*, raster::*, *};

const MODEL: &str = "wincor-th230";

fn pattern(width: u32, height: u32) -> GrayImage {
    draw(width, height, |x, y| x == 0 || x == width - 1 || (x / 3 + y / 2) % 5 == 0)
}

#[test]
fn every_version_byte_order_and_colour_space_gives_the_same_dots() {
    let pages = [pattern(571, 30), pattern(93, 7), pattern(576, 25)];
    let mut expected = draw(576, 62, |_, _| false);
    pages.iter().zip([0, 30, 37]).for_each(|(page, top)| imageops::overlay(&mut expected, page, 0, top));
    for (version, big_endian) in [1, 2, 3].into_iter().flat_map(|version| [(version, false), (version, true)]) {
        for (space, bits) in [(BLACK, 1), (WHITE, 1), (BLACK, 8), (SGRAY, 8), (WHITE, 16), (RGB, 8), (SRGB, 8)] {
            let format = Format { version, big_endian, space, bits };
            assert_same(
                &decode(MODEL, &encode(MODEL, "", &format.write(&pages.each_ref()))),
                &expected,
                &format!("{format:?}"),
            );
        }
    }
}

#[test]
fn standard_input_works_and_pages_are_reported() {
    let page = pattern(100, 10);
    let (desk, raster) = (Desk::new(), grey(&[&page, &page]));
    let output = attempt(filter(RASTER_FILTER, MODEL, "").stdin(File::open(desk.write("job.ras", &raster)).unwrap()));
    assert_eq!((output.status.code(), output.stdout), (Some(0), encode(MODEL, "", &raster)));
    let messages = text(&output.stderr);
    assert_eq!(
        messages.lines().filter(|line| line.starts_with("PAGE:")).collect::<Vec<_>>(),
        ["PAGE: 1 1", "PAGE: 2 1"]
    );
    assert!(
        messages.contains("INFO: Printing page 2") && messages.contains("ATTR: job-media-progress=100"),
        "{messages}"
    );
}

#[test]
fn white_is_trimmed_as_asked() {
    let raster = grey(&[&draw(200, 300, |_, y| (100..110).contains(&y))]);
    for (options, top, length) in [
        ("", 0, 10 + CUT_MARGIN),
        ("Trim=Top", 0, 200),
        ("Trim=Bottom", 100, 110 + CUT_MARGIN),
        ("Trim=None", 100, 300),
    ] {
        let paper = decode(MODEL, &encode(MODEL, options, &raster));
        assert_eq!((ink_box(&paper).1.start, paper.height() - 1), (top, length), "{options}");
    }
}

#[test]
fn a_blank_job_uses_no_paper() {
    let commands = list(MODEL, &encode(MODEL, "", &grey(&[&draw(576, 500, |_, _| false)])));
    assert!(commands.iter().any(|command| command == "ESC @"));
    assert!(commands.iter().all(|command| !command.contains("cut") && !command.starts_with("NAK")), "{commands:?}");
}

#[test]
fn an_over_wide_raster_is_cropped_or_shrunk_but_never_clipped() {
    let small = draw(1678, 400, |x, y| (900..1000).contains(&x) && (50..80).contains(&y));
    let (across, down) = ink_box(&decode(MODEL, &encode(MODEL, "", &grey(&[&small]))));
    assert_eq!((across, down), (238..338, 0..30));

    let frame = draw(1148, 200, |x, y| !(8..1140).contains(&x) || !(8..192).contains(&y));
    assert_eq!(ink_box(&decode(MODEL, &encode(MODEL, "", &grey(&[&frame])))), (1..575, 0..100));
    assert_eq!(ink_box(&decode(MODEL, &encode(MODEL, "Fit=None", &grey(&[&frame])))), (0..576, 0..200));
    assert_eq!(ink_box(&decode(MODEL, &encode(MODEL, "PaperWidth=Narrow", &grey(&[&frame])))).0, 1..407);
}

#[test]
fn copies_are_made_once_and_each_is_cut() {
    let (desk, page) = (Desk::new(), pattern(50, 5));
    let cuts = |pages: &[&GrayImage], from_file: bool, content_type: &str| {
        let mut command = std::process::Command::new(RASTER_FILTER);
        command.args(["1", "user", "title", "2", ""]).env("PPD", ppd(MODEL)).env("CONTENT_TYPE", content_type);
        let path = desk.write("job.ras", grey(pages));
        let bytes = run(if from_file { command.arg(path) } else { command.stdin(File::open(path).unwrap()) });
        (
            list(MODEL, &bytes).iter().filter(|command| command.contains("cut")).count(),
            ink_box(&decode(MODEL, &bytes)).1.end,
        )
    };
    assert_eq!(cuts(&[&page, &page], true, ""), (2, 20 + CUT_MARGIN));
    assert_eq!(cuts(&[&page, &page], false, ""), (2, 20 + CUT_MARGIN));
    assert_eq!(cuts(&[&page, &page], false, "image/pwg-raster"), (2, 20 + CUT_MARGIN));
    // A stock filter has made the raster, and the copies with it.
    assert_eq!(cuts(&[&page, &page], false, "application/postscript"), (2, 10 + CUT_MARGIN));
    assert_eq!(cuts(&[&page], false, "application/postscript"), (2, 10 + CUT_MARGIN));
}

#[test]
fn output_starts_before_the_page_has_been_read() {
    let (_, long, _) = recorded_bitmaps(576).into_iter().find(|(name, ..)| name == "receipt-long").unwrap();
    let raster = grey(&[&long]);
    for options in ["GraphicsMode=Lines", "GraphicsMode=Glyphs"] {
        let (mut child, mut input, mut output) = start_filter(MODEL, options);
        let reader = std::thread::spawn(move || output.read_exact(&mut [0; 5000]).is_ok());
        // The write fails once the reader has had enough and the filter has stopped.
        input.write_all(&raster[..raster.len() / 2]).ok();
        wait_for("output", || reader.is_finished().then_some(()));
        assert!(reader.join().unwrap());
        drop(input);
        child.wait().unwrap();
    }
}

#[test]
fn a_whole_roll_prints() {
    let rows = 100_000 * 8;
    let roll = Format { version: 2, big_endian: true, space: BLACK, bits: 1 }
        .write(&[&draw(8, rows, |_, y| y % 1000 < 3 || y == rows - 1)]);
    let desk = Desk::new();
    let bytes = desk.write("roll.bin", encode(MODEL, "Halftone=Threshold", &roll));
    let summary = run(std::process::Command::new(TOOL).args(["decode", "--model", MODEL]).arg(bytes));
    assert_eq!(text(&summary), "paper: 100102 mm\ncuts: 1\n");
}

#[test]
fn escpost_render_agrees() {
    for (model, profile, modes) in [
        ("epson-tm-t88v", "TM-T88V", &["Graphics", "Raster", "Columns"][..]),
        ("generic-58mm", "NT-5890K", &["Raster", "Columns"]),
    ] {
        let profile = escpost_profiles::resolver::resolve(profile).unwrap();
        let picture = draw(384, 200, |x, y| !(60..97).contains(&y) && (x == 0 || (x / 3 + y / 2) % 5 == 0));
        for mode in modes {
            let bytes = encode(model, &format!("GraphicsMode={mode}"), &grey(&[&picture]));
            // It does not know ESC =.
            let rendered = escpost_render::render(bytes.strip_prefix(b"\x1B=\x01").unwrap(), profile).unwrap();
            let surface = &rendered.sheets[0].surface;
            assert_same(
                &draw(surface.width(), surface.height(), |x, y| surface.is_printed(x, y)),
                &picture,
                &format!("{model} {mode}"),
            );
        }
    }
}
