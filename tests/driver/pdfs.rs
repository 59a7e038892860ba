//! A PDF prints what it shows, no more, and says what it could not.

use std::{fs, path::Path, process::Command};

use image::{GrayImage, imageops};

use crate::{
    bad_input::assert_refused,
    support::{cups::Till, paper::*, pdf::*, *},
};

const WIDE: &str = "epson-tm-t20";
const NARROW: &str = "generic-58mm";
const CUT_SHORT: &str = "is damaged: its content is cut short, so the end may be missing";

/// The words on the paper, with single blanks.
fn wording(paper: &GrayImage) -> String {
    read(paper).split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The paper that `lp` gives, and the job's warnings.
fn print(till: &mut Till, file: &Path) -> (GrayImage, Vec<String>) {
    let before = till.cups.log().len();
    let paper = till.print("", file);
    till.cups.wait_until_idle("till");
    let log = till.cups.log();
    let warnings = log[before..].lines().filter(|line| line.starts_with(['E', 'W']) && line.contains("[Job"));
    (paper, warnings.map(|line| line.splitn(3, "] ").last().unwrap().to_owned()).collect())
}

/// The paper of a file in `tests/pages` that earns no warning.
#[track_caller]
fn print_page(till: &mut Till, name: &str) -> GrayImage {
    let (paper, warnings) = print(till, &project("tests/pages").join(name));
    assert_eq!(warnings, [""; 0], "{name}");
    paper
}

#[track_caller]
fn assert_has(paper: &GrayImage, phrases: &[&str]) {
    let found = wording(paper);
    assert!(phrases.iter().all(|phrase| found.contains(phrase)), "wanted {phrases:?}, read {found:?}");
}

fn tills() -> impl Iterator<Item = Till> {
    [WIDE, NARROW].into_iter().map(|model| Till::new(model, ""))
}

fn saying(words: &str) -> Vec<u8> {
    stream("", format!("BT /F 12 Tf 10 70 Td ({words}) Tj ET"))
}

#[test]
fn an_ordinary_pdf_needs_no_other_program() {
    let alone = |file: &Path| wording(&decode(WIDE, &run(filter(DOCUMENT_FILTER, WIDE, "").env("PATH", "").arg(file))));
    assert!(alone(&sample("kitchen-large.pdf")).contains("Table 24"));
    for cipher in ["rc4", "aes128", "aes256"] {
        assert_eq!(alone(&project(&format!("tests/jobs/owner-password-{cipher}.pdf"))), "Total 125.00", "{cipher}");
    }
    for locked in ["tests/jobs/locked.pdf", "tests/jobs/locked-aes256.pdf"] {
        let mut command = filter(DOCUMENT_FILTER, WIDE, "");
        assert_refused(command.env("PATH", "").arg(project(locked)), "the PDF is encrypted and needs a password");
    }
}

#[test]
fn poppler_rewrites_what_the_library_cannot_take() {
    let desk = Desk::new();
    let among_others = |entries, content, kind, parts: &[Vec<u8>]| {
        document(&[(ROLL, saying("First")), (entries, content), (ROLL, saying("Last"))], kind, parts)
    };
    // These overflow the library's stack.
    let spaces: Vec<Vec<u8>> = (4..30_000).map(|next| format!("[/Indexed {next} 0 R 0 <00>]").into()).collect();
    let illegal = format!("{ROLL}/ID<12G4>");
    for (bytes, expected, warning) in [
        (for_poppler(), "Total 125.00", None),
        (among_others(ODD_ROLL, saying("Lost"), "", &[]), "First Lost Last", None),
        (document(&[(&illegal, stream("", TOTAL))], "", &[]), "Total 125.00", Some("incomplete: Poppler says Syntax")),
        (among_others(&illegal, saying("Lost"), "", &[]), "First Last", Some("only 2 of its 3 pages can be found")),
        (
            among_others(ROLL, stream("", format!("q /X cs Q {TOTAL}")), "ColorSpace", &spaces),
            "First Total 125.00 Last",
            Some("incomplete: Poppler says"),
        ),
    ] {
        let output = attempt(filter(DOCUMENT_FILTER, WIDE, "").arg(desk.write("job.pdf", bytes)));
        let messages = text(&output.stderr);
        assert!(output.status.success() && messages.contains("INFO: Poppler is rewriting the PDF"), "{messages}");
        assert_eq!(wording(&decode(WIDE, &output.stdout)), expected);
        let said = complaints(&output);
        assert!(said.len() == warning.iter().len() && warning.is_none_or(|it| said[0].contains(it)), "{said:?}");
    }
}

#[test]
fn forms_layers_and_annotations_print_as_on_paper() {
    for mut till in tills() {
        assert_has(&print_page(&mut till, "form-values.pdf"), &["Odile Marsh", "Kettle", "42.80"]);
        let form = print_page(&mut till, "form-stale.pdf");
        // English has none of ü, Ł, ó and ź.
        assert_has(&form, &["WITHAP 1.00 NOAP 2.00 NEWVALUE 3.00 M", "ller 5,00 €", " 6,00"]);
        assert_eq!(wording(&form).rsplit(' ').nth(1).map(|town| town.chars().count()), Some(4), "{}", wording(&form));
        assert_eq!(lines(&form).len(), 6, "{}", wording(&form));
        assert_eq!(wording(&print_page(&mut till, "layers.pdf")), "RECEIPT base LAYER on PRINT only");
        assert_eq!(wording(&print_page(&mut till, "annotations.pdf")), "RECEIPT base STAMP print STAMP printonly");
        assert_eq!(wording(&print_page(&mut till, "crop-zero.pdf")), "INSIDE crop TOTAL 9.99 OUTSIDE");
    }
}

#[test]
fn fonts_that_are_not_embedded_keep_their_words_and_amounts() {
    for mut till in tills() {
        for (name, amount, letters) in [("cid-cn.pdf", "12.00", 4), ("cid-kr.pdf", "1,200", 5)] {
            let paper = print_page(&mut till, name);
            let rows = lines(&paper).pop().unwrap();
            let line = imageops::crop_imm(&paper, 0, rows.start, paper.width(), rows.len() as u32).to_image();
            // The letters are an em square each, and the size is 12 points. A blank follows each of two words.
            let (columns, em) = (ink_box(&line).0, 12.0 * 203.0 / 72.0);
            let is_inked = |place: u32| {
                let middle = f64::from(columns.start) + em * (f64::from(place) + 0.5);
                ink(&line).iter().filter(|dot| (f64::from(dot.0) - middle).abs() < em / 2.0).count() > 60
            };
            assert!((0..letters).all(is_inked), "{name}");
            let figures = (f64::from(columns.start) + em * (f64::from(letters) + 0.3)) as u32;
            let rest = imageops::crop_imm(&line, figures, 0, columns.end - figures - em as u32 + 4, line.height());
            assert_has(&rest.to_image(), &[amount]);
            assert!(columns.end - figures > 3 * em as u32, "{name}: no letter follows the amount");
        }
    }
}

#[test]
fn thin_pale_and_coarse_print_is_readable() {
    for mut till in tills() {
        let prices = ["$90.04", "$61.46", "$35.92", "$70.51", "$54.95", "$37.78", "$35.61", "$28.50", "$861.37"];
        assert_has(&print_page(&mut till, "thin-strokes.pdf"), &prices);
        let coarse = wording(&print_page(&mut till, "coarse-picture.pdf"));
        assert_eq!(coarse, "Tarnwick Grill Bean stew 6.40 Flatbread 2.42 Mint tea 2.10 TOTAL 10.92");

        let dark = print_page(&mut till, "dark-page.pdf");
        assert_has(&dark, &["Nightjar Noodles", "TOTAL 19.10", "See you after dark"]);
        assert_eq!(lines(&dark).len(), 9, "seven lines and two rules, and no bar");

        let light = print_page(&mut till, "lightword.pdf");
        let amounts = imageops::crop_imm(&light, light.width() / 2, 0, light.width() / 2, light.height());
        assert_has(&amounts.to_image(), &["120.00", "85.00"]);
        // The word hangs from a stroke that starts at the bar's edge, and runs for over an em and a quarter.
        let (frame, dots) = (lines(&light).into_iter().find(|rows| rows.len() > 40).unwrap(), ink(&light));
        let inside: Vec<_> = dots.iter().filter(|dot| (frame.start + 4..frame.end - 4).contains(&dot.1)).collect();
        let edge = dots.iter().filter(|dot| dot.1 == frame.start).map(|dot| dot.0).min().unwrap();
        assert!(frame.clone().any(|y| (edge + 1..edge + 25).all(|x| inside.contains(&&(x, y)))));
    }
}

#[test]
fn a_watermark_is_light_and_hides_no_word() {
    for mut till in tills() {
        let paper = print_page(&mut till, "watermark.pdf");
        // The watermark is lone dots, which the eye passes over and tesseract does not.
        let is_black = |x, y| paper.get_pixel_checked(x, y).is_some_and(|dot| dot[0] < 128);
        let has_neighbour = |x: u32, y: u32| {
            [(x.wrapping_sub(1), y), (x + 1, y), (x, y.wrapping_sub(1)), (x, y + 1)]
                .iter()
                .any(|&(x, y)| is_black(x, y))
        };
        let solid = draw(paper.width(), paper.height(), |x, y| is_black(x, y) && has_neighbour(x, y));
        assert_has(&solid, &["pack of two", "waxed", "white", "spliced eye", "stiff bristle", "five metres", "55.10"]);
        let light = draw(paper.width(), paper.height(), |x, y| is_black(x, y) && !has_neighbour(x, y));
        let (columns, rows) = ink_box(&light);
        assert!(ink(&light).len() > 400 && columns.len() > 250 && rows.len() > 250, "{columns:?} {rows:?}");
    }
}

#[test]
fn damage_is_named_with_its_page_and_the_rest_prints() {
    let desk = Desk::new();
    let content = deflate(format!("{TOTAL} BT /F 12 Tf 10 50 Td (Paid by card 125.00) Tj ET"));
    let cut = stream(DEFLATED, &content[..content.len() - 16]);
    let second = document(&[(ROLL, saying("First")), (ROLL, cut), (ROLL, saying("Last"))], "", &[]);
    let with_font = |font: &str| page(&format!("{TOTAL} BT /X 12 Tf 10 10 Td (aa) Tj ET"), "Font", &[font.into()]);
    let unknown = with_font("<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding<</Differences[97/u10FFF0]>>>>");
    let nameless = with_font(
        "<</Type/Font/Subtype/Type0/BaseFont/X/Encoding/Identity-H/DescendantFonts[<</Type/Font/Subtype/CIDFontType2\
        /BaseFont/X/CIDSystemInfo<</Registry(Adobe)/Ordering(Identity)/Supplement 0>>/FontDescriptor<</Flags 4>>>>]>>",
    );
    for mut till in tills() {
        for (file, words, warning) in [
            (project("tests/pages/broken-image.pdf"), "RECEIPT SCAN TO PAY", "page 1 is damaged: a picture cannot"),
            (desk.write("second.pdf", &second), "First Total 125.00 Last", &format!("page 2 {CUT_SHORT}")),
            (desk.write("unknown.pdf", &unknown), "Total 125.00", "page 1 has letters that no font has"),
            (desk.write("nameless.pdf", &nameless), "Total 125.00", "page 1 has letters whose glyphs are missing"),
        ] {
            let (paper, warnings) = print(&mut till, &file);
            assert_has(&paper, &[words]);
            assert!(warnings.len() == 1 && warnings[0].starts_with(warning), "{file:?}: {warnings:?}");
        }
        let (paper, warnings) = print(&mut till, &project("tests/pages/cut-stream.pdf"));
        assert_eq!(warnings, [format!("page 1 {CUT_SHORT}")]);
        assert!(wording(&paper).ends_with("Item 7 costs 49.91 Item 8 costs 56.04"), "{}", wording(&paper));
    }
}

/// Each file is a part of `whole`, and must print some of its lines whole with a warning, or be refused.
#[track_caller]
fn assert_only_whole_lines(whole: Vec<u8>, parts: impl Iterator<Item = Vec<u8>>) {
    let desk = Desk::new();
    let print = |bytes: &[u8]| attempt(filter(DOCUMENT_FILTER, WIDE, "Fit=None").arg(desk.write("job.pdf", bytes)));
    let (whole, mut printed) = (decode(WIDE, &print(&whole).stdout), 0);
    for part in parts {
        let output = print(&part);
        let said = complaints(&output);
        assert!(said.last().is_some_and(|line| line.contains("damaged")), "{said:?} for {}", text(&part));
        if output.status.success() {
            let paper = decode(WIDE, &output.stdout);
            assert!(said.iter().all(|line| line.starts_with("WARNING: ") && line.contains("page")), "{said:?}");
            assert!(is_start_of(&paper, &whole), "{:?} for {}", wording(&paper), text(&part));
            printed += 1;
        } else {
            assert_eq!(output.status.code(), Some(1));
        }
    }
    assert!(printed > 10, "only {printed} printed");
}

/// Every way to start a line, and to go on with one.
const LINES: &str = "BT /F 12 Tf 18 TL 10 80 Td (Tea 2.50) Tj 0 -18 Td [(Cake 1) -9 (4.00)] TJ T* (Total 12) Tj (5.00) Tj \
    0 -18 Td (Paid 12) Tj 41 0 Td (5.00) Tj ET";

fn holding(entries: &str, content: &[u8]) -> Vec<u8> {
    document(&[(ROLL, stream(entries, content))], "", &[])
}

#[track_caller]
fn assert_deflated_cuts_leave_whole_lines(content: &str) {
    // The last bytes hold only the end's mark and a checksum.
    let deflated = deflate(content);
    let cuts = (4..deflated.len() - 6).map(|end| holding(DEFLATED, &deflated[..end]));
    assert_only_whole_lines(holding(DEFLATED, &deflated), cuts);
}

#[test]
fn a_cut_anywhere_in_a_deflated_stream_warns_and_leaves_whole_lines() {
    assert_deflated_cuts_leave_whole_lines(LINES);
}

#[test]
fn a_cut_anywhere_in_a_plain_stream_warns_and_leaves_whole_lines() {
    let content = LINES.as_bytes();
    assert_only_whole_lines(holding("", content), (2..content.len()).map(|end| holding("", &content[..end])));
}

/// Many programs place each word or letter by itself.
#[test]
fn a_cut_between_the_pieces_of_a_line_leaves_none_of_it() {
    assert_deflated_cuts_leave_whole_lines(
        "BT /F 12 Tf 1 0 0 1 10 80 Tm (Tea 2.50) Tj 1 0 0 1 10 60 Tm (Total 12) Tj 1 0 0 1 54 60 Tm (5.00) Tj ET",
    );
    assert_deflated_cuts_leave_whole_lines(
        "BT /F 12 Tf 10 80 Td (Tea 2.50) Tj ET BT 10 60 Td (Total 12) Tj ET BT 54 60 Td (5.00) Tj ET",
    );
}

#[test]
fn a_truncated_file_warns_and_leaves_whole_lines() {
    for content in [stream("", LINES), stream(DEFLATED, deflate(LINES))] {
        let whole = document(&[(ROLL, saying("First")), (ROLL, content)], "", &[]);
        let end = whole.windows(9).rposition(|word| word == b"endstream").unwrap();
        assert_only_whole_lines(whole.clone(), (20..end - 8).step_by(13).map(|end| whole[..end].to_vec()));
    }
}

#[test]
fn text_that_cannot_be_seen_never_prints() {
    let desk = Desk::new();
    let white = [stream("/Subtype/Image/Width 1/Height 1/BitsPerComponent 8/ColorSpace/DeviceGray", [255])];
    let hidings = [
        ("3 Tr", ""),
        ("1 g", ""),
        ("0 0 5 5 re W n", ""),
        ("0 0 m 200 0 l 0 45 l W n", ""),
        ("", "120 0 0 20 5 45 cm /X Do"),
        ("", "1 g 5 45 120 20 re f"),
        ("", "0 g 5 45 120 20 re f"),
    ];
    for mut till in tills() {
        for (size, right) in [(ROLL, 160), ("/MediaBox[0 0 595 842]", 540)] {
            let shown = format!(
                "BT /F 12 Tf 10 80 Td (Green tea) Tj {right} 0 Td (2.50) Tj ET \
                BT /F 12 Tf 10 20 Td (Total) Tj {right} 0 Td (7.50) Tj ET"
            );
            for (before, after) in hidings {
                let [with, without] = ["BT /F 12 Tf 10 50 Td (SECRET 4471) Tj ET", ""].map(|secret| {
                    let content = stream("", format!("{shown} q {before} {secret} Q {after}"));
                    till.print("", &desk.write("job.pdf", document(&[(size, content)], "XObject", &white)))
                });
                assert_eq!(ink(&with).len(), ink(&without).len(), "{size} {before}{after}: {}", wording(&with));
            }
            let plain = document(&[(size, stream("", shown + " BT 10 50 Td (SECRET) Tj ET"))], "", &[]);
            assert_has(&till.print("", &desk.write("job.pdf", plain)), &["Green tea", "SECRET", "7.50"]);
        }
    }
}

#[test]
fn a_roll_page_of_187_metres_prints_to_its_end() {
    let desk = Desk::new();
    let content = stream("", "BT /F 12 Tf 10 529970 Td (TOP) Tj 0 -265000 Td (MIDDLE) Tj 0 -264950 Td (END) Tj ET");
    let with_length = |length| document(&[(&format!("/MediaBox[0 0 204 {length}]"), content.clone())], "", &[]);
    let print = |options| run(filter(DOCUMENT_FILTER, WIDE, options).arg(desk.write("job.pdf", with_length(530_000))));
    assert_eq!(wording(&decode(WIDE, &print(""))), "TOP MIDDLE END");
    // With its gaps left open, the paper is too long for a picture.
    fs::write(desk.path("job.bin"), print("Trim=None")).unwrap();
    let summary = text(&run(Command::new(TOOL).args(["decode", "--model", WIDE]).arg(desk.path("job.bin"))));
    assert!(summary.starts_with("paper: 1869"), "{summary}");
    let mut too_long = filter(DOCUMENT_FILTER, WIDE, "");
    assert_refused(too_long.arg(desk.write("job.pdf", with_length(708_662))), "over the limit of 708661");
}
