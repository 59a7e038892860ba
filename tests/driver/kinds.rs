//! Whatever is given to a real `lp`, by name or piped, prints as `preview` shows it or is refused.

use std::{fs, path::PathBuf, process::Command};

use image::GrayImage;

use crate::support::{
    cups::{Cups, Till},
    paper::*,
    recorder::Recorder,
    *,
};

const MODEL: &str = "epson-tm-t20";
const RECEIPT: &str = "CORNER SHOP\nBurger 5.00\nTOTAL 12.50\n";

fn job(name: &str) -> PathBuf {
    project("tests/jobs").join(name)
}

/// Files that CUPS mistypes or cannot type, each with words that are on it.
fn awkward_documents(desk: &Desk) -> Vec<(PathBuf, &'static str)> {
    let pdf = fs::read(sample("kitchen-large.pdf")).unwrap();
    let page = preview(MODEL, &desk.write("plain.txt", RECEIPT), "");
    // Without the preview's pale cut mark, which a picture of it would print.
    let page = draw(page.width(), page.height(), |x, y| page.get_pixel(x, y)[0] < 128);
    let jpeg = fs::read(desk.save("jfif.jpg", &page)).unwrap();
    let jfif_end = 4 + usize::from(jpeg[5]);
    let utf16: Vec<u8> = RECEIPT.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let mut files = vec![
        (job("receipt.webp"), "TOTAL"),
        (job("no-page-size.ps"), "right end"),
        (job("logo.eps"), "EPS logo"),
        (job("starts-with-p1.txt"), "CAR PARK"),
        (job("starts-with-slashes.txt"), "CORNER SHOP TOTAL 12.50"),
        (desk.write("junk.pdf", [&b"HTTP/1.1 200 OK\r\n\r\n"[..], &[b'x'; 3000], &pdf].concat()), "Table 24"),
        (desk.write("misnamed.png", &pdf), "Table 24"),
        (desk.write("bare.jpg", [&jpeg[..2], &jpeg[jfif_end..]].concat()), "TOTAL 12.50"),
        (desk.write("wide.dat", utf16), "TOTAL 12.50"),
        (desk.write("text.pdf", RECEIPT), "TOTAL 12.50"),
        (desk.write("colours.log", "\x1B[1;31mTOTAL\x1B[0m 12.50\n"), "TOTAL 12.50"),
        (desk.write("page.html", "<!DOCTYPE html><table><tr><td>TOTAL<td><b>12.50</b></table>"), "TOTAL 12.50"),
        (PathBuf::from("/usr/share/cups/data/testprint"), "Printer test page"),
    ];
    files.extend(["bmp", "pgm", "tif", "webp"].map(|kind| (desk.save(&format!("page.{kind}"), &page), "TOTAL 12.50")));
    for (index, start) in ["BM", "/*", "#!/bin/sh", "%", "%!", "RaStafari", "GIF89a"].iter().enumerate() {
        files.push((desk.write(&format!("start-{index}"), format!("{start} 12\n{RECEIPT}")), "TOTAL 12.50"));
    }
    files
}

fn print_both_ways(till: &mut Till, model: &str, file: &std::path::Path) -> GrayImage {
    let expected = preview(model, file, "");
    assert_same(&till.print("", file), &expected, &format!("{} by name", file.display()));
    till.cups.lp_piped("till", "", file);
    assert_same(&till.printer.receipt(), &expected, &format!("{} piped", file.display()));
    expected
}

#[test]
fn every_document_prints_as_previewed_by_name_and_piped() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    for (file, words) in awkward_documents(&desk) {
        let found = read(&print_both_ways(&mut till, MODEL, &file)).split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(found.contains(words), "{}: {found}", file.display());
    }
    assert_eq!(scan(&print_both_ways(&mut till, MODEL, &sample("receipt-codes.pdf"))).len(), 2);
    let samples = fs::read_dir(sample("")).unwrap().map(|entry| entry.unwrap().path());
    for file in samples.chain(["three-pages.tif", "four-pages.pwg"].map(job)) {
        print_both_ways(&mut till, MODEL, &file);
    }
    let warnings = till.cups.job_complaints();
    assert!(warnings.len() == 2 && warnings.iter().all(|line| line.contains("from a browser")), "{warnings:?}");
}

#[test]
fn postscript_behaves_as_on_a_printer_though_it_becomes_a_pdf() {
    let desk = Desk::new();
    let print = |before: &str, after: &str| {
        let drawing = format!("/Helvetica 12 selectfont {before} 50 10 moveto 90 rotate (Total 125.00) show");
        preview(MODEL, &desk.write("job.ps", postscript(&[(204.0, 100.0, &drawing)]) + after), "")
    };
    let plain = print("", "");
    let (columns, rows) = ink_box(&plain);
    assert!(rows.len() > 3 * columns.len(), "the page was turned");
    for (before, after) in [
        ("/= { nosuch } def /flush { nosuch } def /print { nosuch } def", ""),
        ("[ /CropBox [0 0 20 20] /PAGES pdfmark", ""),
        ("/setdistillerparams where { pop << /AutoRotatePages /All >> setdistillerparams } if", ""),
        ("", "nulldevice"),
        ("", "quit"),
    ] {
        assert_same(&print(before, after), &plain, &format!("{before}{after}"));
    }
    assert_eq!(ink(&print("/#copies 2 def", "")).len(), 2 * ink(&plain).len());
}

#[test]
fn every_page_of_a_tiff_prints() {
    let mut till = Till::new(MODEL, "");
    let [all, last] = ["", "-P 3"].map(|options| till.print(options, &job("three-pages.tif")));
    assert_eq!([lines(&all).len(), lines(&last).len()], [3, 1]);
    assert!(read(&all).trim_end().ends_with(read(&last).trim_end()));
}

#[test]
fn other_files_are_refused_by_name_and_send_nothing() {
    let (desk, cups, printer) = (Desk::new(), Cups::start(), Recorder::start());
    cups.add_queue("till", MODEL, &printer.uri);
    let note = desk.write("note.txt", RECEIPT);
    run(Command::new("tar").arg("-czf").arg(desk.path("notes.tar.gz")).arg("-C").arg(desk.path("")).arg("note.txt"));
    let office = [&b"PK\x03\x04"[..], &[0; 26], b"mimetypeapplication/vnd.oasis.opendocument.text"].concat();
    let noise: Vec<u8> = (0..5000u32).map(|index| (index.wrapping_mul(2_654_435_761) >> 19) as u8).collect();
    for (file, cause) in [
        (
            desk.write("photo.heic", b"\0\0\0\x18ftypheic\0\0\0\0mif1heic\0\0\0\0"),
            "(HEIC), which cannot be printed: save it",
        ),
        (desk.write("letter.odt", office), "export it as PDF"),
        (desk.write("letter.rtf", "{\\rtf1 Tea}"), "RTF"),
        (desk.path("notes.tar.gz"), "an archive (TAR)"),
        (desk.write("laser.prn", b"\x1BE\x1B&l0O\x1B(s3BTea\x0C\x1BE"), "PCL"),
        (desk.write("noise.txt", noise), "unknown format"),
        (job("locked.pdf"), "password"),
        (job("user-unit.pdf"), "over the limit"),
    ] {
        for name in [cups.lp("till", "", &file), cups.lp_piped("till", "", &file)] {
            let ending = cups.ending(&name);
            assert!(ending.contains("aborted") && ending.contains(cause), "{}: {ending}", file.display());
        }
    }
    cups.lp("till", "-o raw", &note);
    assert_eq!(text(&printer.job()), RECEIPT);
    // Only reading the page shows that its form draws itself, and by then the printer has been asked how it is.
    let looped = desk.write("looped.pdf", pdf::page("/X Do", "XObject", &[pdf::stream(pdf::FORM, "/X Do")]));
    let ending = cups.ending(&cups.lp("till", "", &looped));
    assert!(ending.contains("aborted") && ending.contains("over the limit"), "{ending}");
    let greeting = list(MODEL, &printer.job());
    let harmless = ["ESC =", "ESC @", "GS P", "GS L", "GS W", "DLE EOT", "GS r"];
    assert!(greeting.iter().all(|line| harmless.iter().any(|name| line.starts_with(name))), "{greeting:?}");
}

#[test]
fn printer_commands_pass_whole_once_a_copy() {
    let desk = Desk::new();
    let streams = [
        ("epson-tm-t20", job("drawer-kick.bin")),
        ("epson-tm-t20", job("printable-escpos.bin")),
        ("generic-80mm", desk.write("cut.txt", format!("{RECEIPT}\n\n\x1DV\x01"))),
        ("transact-itherm280", desk.write("pcos.txt", format!("{RECEIPT}\x1Bx1\x1Bv"))),
    ];
    let own = FIRST_FOUR.map(|(model, _)| {
        let bytes = run(filter(DOCUMENT_FILTER, model, "GraphicsMode=Glyphs").arg(sample("receipt-codes.pdf")));
        (model, desk.write(model, bytes))
    });
    let (cups, printer) = (Cups::start(), Recorder::start());
    for (model, file) in streams.into_iter().chain(own) {
        cups.add_queue("till", model, &printer.uri);
        let bytes = fs::read(&file).unwrap();
        for (options, copies) in [("-o CashDrawer1=After", 1), ("-n 2", 2), ("-n 2 -o raw", 2)] {
            cups.lp("till", options, &file);
            cups.lp_piped("till", options, &file);
            let jobs = [(); 2].map(|()| if options.ends_with("-o raw") { printer.job() } else { printer.passed_job() });
            assert!(jobs == [0; 2].map(|_| bytes.repeat(copies)), "{file:?} {options}");
        }
        cups.wait_until_idle("till");
    }
    assert!(cups.log().contains("CashDrawer1 is ignored: printer commands are sent as they are"));
    let pcl = desk.write("laser.prn", b"\x1BE\x1B&l0OTea");
    cups.lp("till", "-o raw", &pcl);
    assert_eq!(printer.job(), fs::read(pcl).unwrap());
}

#[test]
fn three_till_libraries_print_through_lp() {
    let (desk, cups, printer) = (Desk::new(), Cups::start(), Recorder::start());
    cups.add_queue("till", MODEL, &printer.uri);
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("python");
    let python = |script: &str| {
        let mut command = cups.command(folder.join("bin/python"));
        command.arg(project("tests/tills").join(script));
        command
    };
    run(python("python_escpos.py").arg("till").arg(desk.path("python-escpos")));
    // The connector ends each job with a line feed of its own.
    assert!(printer.job() == [fs::read(desk.path("python-escpos")).unwrap(), b"\n".into()].concat());

    desk.write("pyescpos", run(python("pyescpos.py").env("PYTHONPATH", folder.join("pyescpos"))));
    let driver = escpos::driver::FileDriver::open(&desk.write("escpos-rs", "")).unwrap();
    let mut till = escpos::printer::Printer::new(driver, escpos::utils::Protocol::default(), None);
    till.bold(true).unwrap().writeln("TOTAL 12.50").unwrap().ean13("400638133393").unwrap();
    till.qrcode("https://shop.example/r/1").unwrap().print_cut().unwrap();
    for library in ["python-escpos", "pyescpos", "escpos-rs"] {
        let bytes = fs::read(desk.path(library)).unwrap();
        cups.lp_piped("till", "", &desk.path(library));
        assert!(bytes.len() > 50 && printer.passed_job() == bytes, "{library}");
    }
}

#[test]
fn preview_reads_a_pipe_from_its_start() {
    let desk = Desk::new();
    for name in ["receipt-plain.txt", "kitchen-large.pdf"] {
        let mut shell = Command::new("sh");
        shell.args(["-c", r#"cat "$1" | "$0" preview --model epson-tm-t20 /dev/stdin -o "$2""#, TOOL]);
        run(shell.arg(sample(name)).arg(desk.path("paper.png")));
        assert_as_previewed(&open(&desk.path("paper.png")), MODEL, &sample(name), "", name);
    }
}

#[test]
fn an_older_ppd_gets_past_the_stock_filters_and_is_named_by_status() {
    let model = "epson-tm-t88v";
    let (desk, mut till) = (Desk::new(), Till::new(model, ""));
    let status = |cups: &Cups| text(&attempt(cups.command(TOOL).arg("status")).stderr);
    assert_eq!(status(&till.cups), "");
    run(till.cups.command("lpadmin").args(["-p", "till", "-P"]).arg(project("tests/ppds/format-1/epson-tm-t88v.ppd")));
    assert!(status(&till.cups).contains("older PPD"));
    let files = ["no-page-size.ps", "logo.eps", "starts-with-slashes.txt"].map(job);
    for file in files.into_iter().chain(["/usr/share/cups/data/testprint".into()]) {
        print_both_ways(&mut till, model, &file);
    }
    let zipped = desk.write("logo.gz", run(Command::new("gzip").arg("-c").arg(sample("kitchen-large.pdf"))));
    assert_as_previewed(&till.print("", &zipped), model, &sample("kitchen-large.pdf"), "", "zipped");
    till.cups.wait_until_idle("till");
    assert_eq!(till.cups.job_complaints(), [""; 0]);
}
