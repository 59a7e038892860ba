//! Byte counts are deterministic, so they are guarded here.

use std::{collections::HashMap, path::Path, process::Command};

use image::GrayImage;

use crate::support::{paper::assert_same, *};

/// The sizes of the eight recorded bitmaps as glyph jobs, checked dot for dot, and zj-58's bytes over each.
fn measure(model: &str, width: u32) -> (Vec<usize>, Vec<f64>) {
    let measure = |(name, bitmap, peers): (String, _, [usize; 3])| {
        let bytes = encode(model, "GraphicsMode=Glyphs", &raster::grey(&[&bitmap]));
        assert_same(&decode(model, &bytes), &bitmap, &format!("{model} {name}"));
        (bytes.len(), peers[0] as f64 / bytes.len() as f64)
    };
    recorded_bitmaps(width).into_iter().map(measure).unzip()
}

#[track_caller]
fn assert_no_larger(sizes: &[usize], recorded: [usize; 8]) {
    assert!(sizes.len() == 8 && sizes.iter().zip(recorded).all(|(&size, recorded)| size <= recorded), "{sizes:?}");
}

const TERMS: usize = 7;
const LONG: usize = 4;

#[test]
fn wincor_glyph_jobs_stay_small() {
    let (th230, ratios) = measure("wincor-th230", 576);
    assert_no_larger(&th230, [5441, 5888, 6575, 6742, 17839, 12850, 6537, 5312]);
    assert!(geometric_mean(&ratios) >= 7.5 && ratios[LONG] >= 16.0, "{ratios:?}");
    let (th250, ratios) = measure("wincor-th250", 576);
    assert_no_larger(&th250, [5517, 6025, 6825, 6866, 18704, 13863, 6618, 4960]);
    assert!(geometric_mean(&ratios) >= 7.5 && th250[TERMS] < th230[TERMS], "{ratios:?}");
}

#[test]
fn tm_t20_glyph_jobs_stay_small() {
    assert_no_larger(&measure("epson-tm-t20", 576).0, [5408, 6274, 6834, 8693, 17902, 14382, 6855, 5567]);
}

#[test]
fn tm_t85_glyph_jobs_stay_small() {
    let (sizes, ratios) = measure("epson-tm-t85", 512);
    assert_no_larger(&sizes, [9513, 6127, 6229, 8525, 113481, 18846, 6343, 4018]);
    assert!(geometric_mean(&ratios) >= 4.0, "{ratios:?}");
}

#[test]
fn itherm_glyph_jobs_stay_small() {
    let recorded = [16794, 19574, 20796, 19715, 165411, 36174, 34858, 25605];
    assert_no_larger(&measure("transact-itherm280", 576).0, recorded);
}

#[test]
fn close_lines_in_plain_bands_are_steered_clear_of_real_time_sequences() {
    for (name, bitmap, _) in recorded_bitmaps(512) {
        assert_same(&decode("epson-tm-t85", &encode("epson-tm-t85", "", &raster::grey(&[&bitmap]))), &bitmap, &name);
    }
}

#[test]
fn the_th250_takes_tall_glyphs_for_tall_lines_unless_told_not_to() {
    let (_, terms, _) = recorded_bitmaps(576).into_iter().find(|(name, ..)| name == "terms-office").unwrap();
    let is_tall = |options| {
        let commands = list("wincor-th250", &encode("wincor-th250", options, &raster::grey(&[&terms])));
        commands.iter().any(|command| command.starts_with("US &") && !command.contains("of 24 rows"))
    };
    assert!(is_tall("GraphicsMode=Glyphs") && !is_tall("GraphicsMode=Glyphs GlyphHeight=Short"));
}

#[test]
fn popplers_smoothed_text_still_repeats() {
    let desk = Desk::new();
    run(Command::new("pdftoppm")
        .args(["-gray", "-r", "203", "-png", "-singlefile"])
        .arg(sample("receipt-sans.pdf"))
        .arg(desk.path("page")));
    let raster = raster::grey(&[&paper::open(&desk.path("page.png"))]);
    let [lines, glyphs] =
        ["Lines", "Glyphs"].map(|mode| encode("wincor-th230", &format!("GraphicsMode={mode}"), &raster));
    assert_same(&decode("wincor-th230", &glyphs), &decode("wincor-th230", &lines), "glyphs");
    assert!(glyphs.len() * 6 < lines.len(), "{} against {}", glyphs.len(), lines.len());
}

#[test]
fn no_block_for_a_serial_line_is_larger_than_half_the_buffer() {
    let (desk, photo) = (Desk::new(), paper::draw(576, 300, |x, y| (x / 2 * (x / 2) + y / 2 * (y / 2) / 3) % 5 < 2));
    let mut command = filter(RASTER_FILTER, "epson-tm-t20", "GraphicsMode=Graphics");
    let bytes = run(command.env("DEVICE_URI", "serial:/dev/null").arg(desk.write("job.ras", raster::grey(&[&photo]))));
    assert_same(&decode("epson-tm-t20", &bytes), &photo, "on a serial line");
    let rows = |command: &String| command.split(" rows of ").next()?.rsplit(' ').next()?.parse::<usize>().ok();
    let tallest =
        list("epson-tm-t20", &bytes).iter().filter(|command| command.contains(" rows of ")).filter_map(rows).max();
    assert!(tallest.is_some_and(|rows| rows * 72 <= 1536), "{tallest:?}");
}

#[test]
fn no_default_sends_more_than_zj_58() {
    for (model, width) in DEFAULTS {
        for (name, bitmap, peers) in recorded_bitmaps(width) {
            let size = encode(model, "", &raster::grey(&[&bitmap])).len();
            assert!(size <= peers[0], "{model} {name}: {size} against {}", peers[0]);
        }
    }
}

#[test]
fn the_itherm_takes_our_text_in_a_third_of_its_rows_bytes() {
    let (model, text) = ("transact-itherm280", sample("receipt-plain.txt"));
    let [lines, glyphs, standard] = ["Lines", "Glyphs", "Glyphs GlyphWidth=Standard"]
        .map(|mode| on_serial_line(model, &format!("GraphicsMode={mode}"), &text));
    assert_same(&decode(model, &glyphs), &decode(model, &lines), "glyphs");
    assert!(3 * glyphs.len() <= lines.len(), "{} against {}", glyphs.len(), lines.len());
    let pitches = |bytes: &[u8]| bytes.windows(4).find(|bytes| bytes.starts_with(b"\x1B[P")).map(|bytes| bytes[3]);
    assert_eq!([pitches(&glyphs), pitches(&standard)], [Some(16), Some(13)]);
}

#[test]
fn the_th230_takes_small_print_in_its_second_font_unless_told_not_to() {
    let (desk, model) = (Desk::new(), "wincor-th230");
    let text = "/Helvetica 7 selectfont 0 1 29 { dup 10 mul 20 add 4 exch moveto \
                (Espresso, large and fresh, with a bagel on the side) show 7919 mul 9 string cvs show } for";
    let pdf = desk.pdf("small.pdf", &[(204.0, 330.0, text)]);
    let [fitted, standard] = ["", "GlyphWidth=Standard"].map(|options| on_serial_line(model, options, &pdf));
    assert_same(&decode(model, &fitted), &decode(model, &standard), "the second font");
    let has_font_b = |bytes: &[u8]| bytes.windows(3).any(|bytes| bytes == b"\x1B!\x01");
    assert!(has_font_b(&fitted) && !has_font_b(&standard));
    assert!(fitted.len() * 20 < standard.len() * 19, "{} against {}", fitted.len(), standard.len());
}

/// The paper's rows that have ink.
fn inked_rows(paper: &GrayImage) -> Vec<&[u8]> {
    paper.chunks(paper.width() as usize).filter(|row| row.contains(&0)).collect()
}

#[test]
fn no_sample_pdf_gets_less_than_four_and_a_half_times_on_a_tm_t85() {
    for (name, _, peers) in recorded_bitmaps(512) {
        let [spread, close] = ["", "SpreadLines=False"]
            .map(|options| on_serial_line("epson-tm-t85", options, &sample(&format!("{name}.pdf"))));
        assert!(9 * spread.len() <= 2 * peers[0], "{name}: {} against {}", spread.len(), peers[0]);
        assert!(spread == close || 2 * spread.len() <= close.len(), "{name}: {} for {}", spread.len(), close.len());
        let [spread, close] = [spread, close].map(|bytes| decode("epson-tm-t85", &bytes));
        assert!(inked_rows(&spread) == inked_rows(&close), "{name} changed more than its white");
        assert!(spread.height() * 4 <= close.height() * 5, "{name} grew to {} rows", spread.height());
    }
}

#[test]
fn no_pdf_takes_more_bytes_in_glyphs_than_when_ghostscript_drew_it() {
    for (name, before) in DRAWN_BY_GHOSTSCRIPT {
        for (model, before) in GLYPH_MODELS.into_iter().zip(before) {
            let size = on_serial_line(model, "", &sample(name)).len();
            assert!(size <= before, "{model} {name}: {size} against {before}");
        }
    }
}

#[test]
fn lines_are_not_spread_in_rasters_pictures_or_boxes_nor_on_a_fast_link() {
    let (desk, model) = (Desk::new(), "epson-tm-t85");
    let (_, bitmap, _) = recorded_bitmaps(512).into_iter().find(|(name, ..)| name == "receipt-mono").unwrap();
    let text = "/Courier 8 selectfont 0 1 39 { dup 8.1 mul 20 add 8 exch moveto (Penne 500 g in a bag  4 x ) show \
                7919 mul 1000003 add dup mul 20 string cvs show } for";
    let page = |name, drawing: &str| desk.pdf(name, &[(204.0, 360.0, &format!("{text} {drawing}"))]);
    let is_spread = |file: &Path| on_serial_line(model, "", file) != on_serial_line(model, "SpreadLines=False", file);
    assert!(is_spread(&page("bare.pdf", "")));
    assert!(!is_spread(&page("box.pdf", "3 10 198 340 rectstroke")));
    assert!(!is_spread(&page("dashed.pdf", "[6 2] 0 setdash 3 10 198 340 rectstroke")));
    assert!(!is_spread(&desk.write("job.ras", raster::grey(&[&bitmap]))));
    assert!(!is_spread(&desk.save("picture.png", &bitmap)));
    let on_usb = |options| run(filter(DOCUMENT_FILTER, model, options).arg(desk.path("bare.pdf")));
    assert!(on_usb("GraphicsMode=Glyphs") == on_usb("GraphicsMode=Glyphs SpreadLines=False"));
}

#[test]
fn a_smoothed_letter_never_takes_another_letters_shape() {
    const LETTERS: &str = "6808359BOQcoeIl1";
    let desk = Desk::new();
    // Each letter eight times along a line of its own, at every fraction of a dot.
    for points in [4, 5, 7, 10] {
        let line = |(row, letter): (usize, char)| {
            format!("0 1 7 {{ 20.04 mul 10 add {} moveto ({letter}) show }} for ", 310 - 18 * row)
        };
        let drawing =
            format!("/Helvetica {points} selectfont {}", LETTERS.char_indices().map(line).collect::<String>());
        let pdf = desk.pdf("letters.pdf", &[(200.0, 330.0, &drawing)]);
        run(Command::new("pdftoppm")
            .args(["-gray", "-r", "203", "-png", "-singlefile"])
            .arg(pdf)
            .arg(desk.path("page")));
        let raster = raster::grey(&[&paper::open(&desk.path("page.png"))]);
        let paper = decode("wincor-th230", &encode("wincor-th230", "Trim=None Fit=None", &raster));
        let mut owners = HashMap::new();
        for (row, letter) in LETTERS.char_indices() {
            let top = (20 + 18 * row as u32 - 12) * 203 / 72;
            for left in (0..8).map(|place| 14 + place * 56) {
                let places = (0..56).flat_map(|x| (0..45).map(move |y| (x, y)));
                let dots: Vec<_> = places.filter(|(x, y)| paper.get_pixel(left + x, top + y)[0] == 0).collect();
                let (first, highest) = (dots[0].0, dots.iter().map(|dot| dot.1).min().unwrap());
                let shape: Vec<_> = dots.iter().map(|(x, y)| (x - first, y - highest)).collect();
                // In this font these two are one shape.
                let letter = if letter == 'I' { 'l' } else { letter };
                assert_eq!(*owners.entry(shape).or_insert(letter), letter, "at {points} points");
            }
        }
        assert!(points < 7 || owners.len() <= 2 * LETTERS.len(), "{} shapes at {points} points", owners.len());
    }
}
