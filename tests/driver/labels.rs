//! The shape of the paper: turned over, of a least length, and in labels.

use std::path::PathBuf;

use image::{GrayImage, imageops};

use crate::support::{cups::Till, paper::*, *};

const MODEL: &str = "epson-tm-t20";

const FAR_APART: &str = "/Helvetica 10 selectfont 9 780 moveto (TOTAL 15.35) show 9 20 moveto (Thank you) show";

fn page(name: &str) -> PathBuf {
    project("tests/pages").join(name)
}

/// From its first ink to its last.
fn inked(paper: &GrayImage) -> GrayImage {
    let rows = ink_box(paper).1;
    imageops::crop_imm(paper, 0, rows.start, paper.width(), rows.len() as u32).to_image()
}

#[test]
fn upside_down_is_the_same_paper_turned_as_a_whole() {
    let mut till = Till::new(MODEL, "");
    let documents = [page("upside-down-sheet.pdf"), page("upside-down-pages.pdf"), sample("receipt-plain.txt")];
    for file in documents.iter().chain([&sample("receipt-long.pdf")]) {
        let upright = till.print("", file);
        for options in ["-o UpsideDown=True", "-o orientation-requested=6"] {
            let turned = till.print(options, file);
            assert_same(&imageops::rotate180(&inked(&turned)), &inked(&upright), &format!("{file:?} {options}"));
            assert_eq!(turned.height(), upright.height());
        }
    }
    let both = till.print("-o UpsideDown=True -o orientation-requested=6", &documents[1]);
    assert_as_previewed(&both, MODEL, &documents[1], "", "turned twice");
    let redrawn = preview("star-tsp143", &project("tests/jobs/shop-el.bin"), "UpsideDown=True");
    assert_lines(&imageops::rotate180(&inked(&redrawn)), &["OLIVETTE", "TOTAL 18,40"]);
    till.cups.wait_until_idle("till");
    assert_eq!(till.cups.job_complaints(), [""; 0]);
}

#[test]
fn a_short_receipt_is_made_long_enough_for_the_rail() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let (short, long) = (desk.write("short.txt", "1 Soup\n"), sample("receipt-long.pdf"));
    let [plain, turned] =
        ["", "-o UpsideDown=True"].map(|more| till.print(&format!("-o MinimumLength=80mm {more}"), &short));
    assert_eq!((plain.height(), ink_box(&plain).1.start), (639, 0));
    assert_eq!(ink_box(&turned).1.end, 639);
    assert_eq!(till.print("-o MinimumLength=80mm", &long).height(), till.print("", &long).height());
}

#[test]
fn every_kind_of_file_takes_exactly_the_fixed_length() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let tall = draw(576, 900, |x, y| x % 40 < 8 || y % 40 < 8);
    let many_lines = desk.write("lines.txt", "Tea 2.50\n".repeat(11) + "TOTAL 27.50\n");
    let options = "-o MediaTracking=Fixed -o PageSize=Custom.72x32mm -o CutMedia=EndOfPage";
    for (file, pages, words) in [
        (desk.write("two.txt", "Soup\x0CBread and butter\n"), 2, "Soup"),
        (many_lines, 1, "TOTAL 27.50"),
        (desk.save("tall.png", &tall), 1, ""),
        (desk.write("tall.ras", raster::grey(&[&tall, &draw(576, 10, |_, _| true)])), 2, ""),
        (page("imagemargin.png"), 1, "TOTAL 15.35"),
        (desk.pdf("gap.pdf", &[(204.0, 800.0, FAR_APART)]), 1, "TOTAL 15.35"),
    ] {
        till.cups.lp("till", options, &file);
        let labels: Vec<_> = (0..pages).map(|_| till.printer.receipt()).collect();
        assert!(labels.iter().all(|label| label.height() == 256 && !ink(label).is_empty()), "{file:?}");
        assert!(words.is_empty() || read(&labels[0]).contains(words), "{}", read(&labels[0]));
    }
    till.cups.wait_until_idle("till");
    let warnings = till.cups.job_complaints();
    assert!(matches!(&warnings[..], [raster] if raster.contains("shrunk to 28%")), "{warnings:?}");

    // With no cutter, nothing is fed after the last.
    let strip = preview("generic-58mm", &page("fixed-length-label.pdf"), "MediaTracking=Fixed PageSize=Custom.58x32mm");
    let tops: Vec<u32> = (0..strip.height() / 256)
        .map(|at| ink_box(&imageops::crop_imm(&strip, 0, 256 * at, 384, 256).to_image()).1.start)
        .collect();
    assert!(
        strip.height().is_multiple_of(256) && tops.len() > 1 && tops.iter().all(|top| top.abs_diff(tops[0]) <= 1),
        "{tops:?}"
    );
    let text = preview(MODEL, &page("fixed-length-text.txt"), "MediaTracking=Fixed PageSize=Custom.72x100mm");
    assert_eq!(text.height() % 800, 1);
    let redrawn = preview("star-mpop", &project("tests/jobs/hello.bin"), "MediaTracking=Fixed PageSize=Custom.58x32mm");
    assert_eq!(redrawn.height(), 257);
}

#[test]
fn a_sensor_ends_each_page_by_the_printers_own_command() {
    let file = Desk::new();
    let two = file.write("two.txt", "Soup\x0CBread\n");
    let steps = |model: &str, ppd: PathBuf, options: &str| {
        let output = attempt(
            filter(DOCUMENT_FILTER, model, &format!("PageSize=Custom.58x32mm {options}")).env("PPD", ppd).arg(&two),
        );
        let step = |command: String| {
            let is_ink = ["GS ( L", "GS v", "ESC ."].iter().any(|name| command.starts_with(name));
            let word = ["this label", "next label", "cutting place", "GS FF", "cut"]
                .into_iter()
                .find(|word| command.contains(word));
            word.or(is_ink.then_some("ink"))
        };
        let mut steps: Vec<_> = list(model, &output.stdout).into_iter().filter_map(step).collect();
        steps.dedup();
        (steps.join(", "), complaints(&output).len())
    };
    for (model, options, expected) in [
        ("epson-tm-l90", "MediaTracking=Gap", "this label, ink, next label, ink, cutting place, cut"),
        ("epson-tm-l90", "MediaTracking=Mark CutMedia=None", "this label, ink, next label, ink, next label"),
        (
            "epson-tm-l90",
            "MediaTracking=Gap CutMedia=EndOfPage",
            "this label, ink, cutting place, cut, this label, ink, cutting place, cut",
        ),
        ("generic-58mm", "MediaTracking=Gap", "ink, GS FF, ink, GS FF"),
        ("wincor-th250", "MediaTracking=Mark", "ink, cut, ink, cut"),
    ] {
        assert_eq!(steps(model, ppd(model), options), (expected.into(), 0), "{model} {options}");
    }
    let older = project("tests/ppds/format-1/generic-80mm.ppd");
    assert_eq!(steps("generic-80mm", older, "MediaTracking=Mark").0, "ink, GS FF, ink, GS FF, cut");
    assert_eq!(steps(MODEL, ppd(MODEL), "MediaTracking=Mark"), ("ink, cut".into(), 1));
}
