//! A till's ESC/POS on printers that cannot take it, and in `preview` and `decode`.

use std::{fs, path::PathBuf, process::Command};

use image::GrayImage;

use crate::support::{
    cups::{Cups, Till},
    paper::*,
    recorder::Recorder,
    *,
};

const CODES: [&str; 2] = ["EAN-13:4006381333931", "QR-Code:https://olivette.example/r/1042"];

fn job(name: &str) -> PathBuf {
    project("tests/jobs").join(name)
}

/// What the filter sends for some bytes, and what it warns of.
fn sent(model: &str, options: &str, bytes: &[u8]) -> (Vec<u8>, Vec<String>) {
    let output = attempt(filter(DOCUMENT_FILTER, model, options).arg(Desk::new().write("job.bin", bytes)));
    (output.stdout.clone(), complaints(&output))
}

/// The cuts, drawers and beeps of a redrawn job.
fn events(model: &str, options: &str, bytes: &[u8]) -> Vec<String> {
    let event = |command: String| {
        ["partial cut", "full cut", "drawer", "beep"]
            .iter()
            .find_map(|word| Some(command[command.find(word)?..].to_owned()))
    };
    list(model, &sent(model, &format!("TillCommands=Redraw {options}"), bytes).0)
        .into_iter()
        .filter_map(event)
        .collect()
}

/// The black dots, from the corner of their box.
fn shape(paper: &GrayImage) -> Vec<(u32, u32)> {
    let (across, down) = ink_box(paper);
    ink(paper).into_iter().map(|(x, y)| (x - across.start, y - down.start)).collect()
}

#[test]
fn a_shops_receipt_prints_on_each_printer_that_lacks_escpos() {
    for (model, options) in [("star-tsp143", "-o raw"), ("star-mpop", ""), ("transact-itherm280", "")] {
        let mut till = Till::new(model, "");
        let paper = till.print(options, &job("shop-fr.bin"));
        assert_lines(&paper, &["OLIVETTE", "la coque 4,90", "TOTAL 18,40"]);
        assert_eq!(scan(&paper), CODES, "{model}");
        till.cups.wait_until_idle("till");
        assert_eq!((till.printer.news("drawer").len(), till.printer.receipts_waiting()), (1, 0), "{model}");
        assert_eq!(till.cups.job_complaints(), [""; 0], "{model}");
    }
}

#[test]
fn a_redrawn_job_waits_for_paper_and_opens_the_drawer_once_for_all_its_copies() {
    let mut till = Till::new("star-tsp143", "--fault paper-out");
    till.cups.lp("till", "-n 2", &job("shop-el.bin"));
    wait_for("the reason", || till.cups.alerts("till").contains("media-empty").then_some(()));
    assert_eq!(till.printer.news("drawer"), [""; 0]);
    till.printer.order("clear");
    assert_eq!([scan(&till.printer.receipt()), scan(&till.printer.receipt())], [CODES; 2]);
    till.cups.wait_until_idle("till");
    assert_eq!(till.printer.news("drawer").len(), 1);
}

#[test]
fn raw_escpos_stays_untouched_on_a_star_that_could_take_it() {
    let (cups, printer, file) = (Cups::start(), Recorder::start(), job("escpos-on-star.bin"));
    cups.add_queue("till", "star-mpop", &printer.uri);
    cups.lp("till", "-o raw", &file);
    assert_eq!(printer.job(), fs::read(&file).unwrap());
    cups.wait_until_idle("till");
    assert!(matches!(&cups.job_complaints()[..], [warning] if warning.contains("TillCommands=Redraw")));
    cups.lp("till", "-o raw -o TillCommands=Redraw -o AskStatus=False", &file);
    assert_lines(&decode("star-mpop", &printer.job()), &["Tarnwick Grill", "TOTAL 6.40"]);

    cups.add_queue("till", "star-tsp143", &printer.uri);
    cups.lp("till", "-o TillCommands=Untouched", &file);
    assert_eq!(printer.job(), fs::read(&file).unwrap());
}

#[test]
fn a_printers_own_commands_always_pass() {
    let line_mode = b"\x1B\x1Dt\x05Tea 2.50\n\x1Bd\x03".to_vec();
    let [graphics, text] =
        ["receiptline-stargraphic.bin", "receiptline-starsbcs.bin"].map(|it| fs::read(job(it)).unwrap());
    for (model, bytes, warning) in [
        ("star-tsp143", graphics.clone(), ""),
        ("star-tsp143", b"\x07".to_vec(), ""),
        ("star-tsp143", line_mode.clone(), "no fonts"),
        ("star-mpop", line_mode, ""),
        ("star-mpop", text.clone(), ""),
        ("transact-itherm280", b"Tea\r\n\x1Bx\x01\x1Bv".to_vec(), ""),
        ("epson-tm-t20", text, "Star's commands"),
        ("epson-tm-t20", fs::read(job("one-byte-codes.bin")).unwrap(), ""),
        ("epson-tm-t20", fs::read(job("unlisted-command.bin")).unwrap(), ""),
        ("epson-tm-t85", fs::read(job("picture-raster.bin")).unwrap(), "no GS v 0"),
    ] {
        let (passed, warnings) = sent(model, "", &bytes);
        assert!(passed == bytes && warnings.len() == usize::from(!warning.is_empty()), "{model} {warnings:?}");
        assert!(warnings.iter().all(|said| said.contains(warning)), "{warnings:?}");
    }
    assert_eq!(sent("star-tsp143", "TillCommands=Redraw", &graphics).0, graphics);
    let escpos = fs::read(job("hello.bin")).unwrap();
    assert_eq!(sent("transact-itherm280", "EmulationAfterJob=Epson", &escpos).0, escpos);
}

#[test]
fn a_tills_cuts_drawers_and_beeps_are_the_jobs_own() {
    for (model, options, bytes, expected) in [
        ("wincor-th230", "", &b"\x1B@A\n\x1DV\0B\n\x1DV\x01\x1DV\x01"[..], &["full cut", "partial cut"][..]),
        ("wincor-th230", "", b"\x1B@A\n\x1DV\x01Next\n", &["partial cut"]),
        ("wincor-th230", "", b"\x1B@A\n", &["partial cut"]),
        ("wincor-th230", "CutMedia=None", b"\x1B@A\n", &[]),
        ("wincor-th230", "CutMedia=EndOfPage", b"\x1B@A\n\x1DV\0", &["full cut"]),
        ("wincor-th230", "", b"\x1B@\x1DV\0", &["full cut"]),
        ("wincor-th230", "", b"\x1Bp\x01\x32\x32", &["drawer 2 for 100 ms"]),
        (
            "wincor-th250",
            "",
            b"\x1Bp\0\x19\x19A\n\x1Bp\0\x19\x19\x1Bm\x1BB\x01\x01",
            &["drawer 1 for 50 ms", "partial cut", "beep"],
        ),
        ("epson-tm-t85", "CashDrawer1=Before", b"A\n\x1Bp\0\x32\x32\x1Bi", &["partial cut", "drawer 1 for 100 ms"]),
        ("star-tsp143", "", b"\x1B@A\n\x1BB\x01\x01\x1DV\0", &["partial cut"]),
        ("star-tsp143", "TillBeep=True", b"\x1B@A\n\x1BB\x01\x01\x1DV\0", &["partial cut", "beep"]),
    ] {
        assert_eq!(events(model, options, bytes), expected, "{model} {}", bytes.escape_ascii());
    }
}

#[test]
fn pictures_keep_their_dots_and_take_a_seventh_of_the_bytes_on_a_slow_line() {
    let bytes = fs::read(job("picture-raster.bin")).unwrap();
    // After ESC @ comes GS v 0, of 64 bytes by 900 rows.
    let picture = draw(512, 900, |x, y| bytes[10 + (64 * y + x / 8) as usize] & (0x80 >> (x % 8)) != 0);
    for name in ["picture-raster.bin", "picture-columns.bin"] {
        let slow = on_serial_line("wincor-th230", "TillCommands=Redraw", &job(name));
        assert!(7 * slow.len() < bytes.len(), "{name}: {}", slow.len());
        let papers = ["star-tsp143", "epson-tm-t20"].map(|model| preview(model, &job(name), ""));
        assert!(papers.iter().chain([&decode("wincor-th230", &slow)]).all(|it| shape(it) == shape(&picture)), "{name}");
    }
    assert_lines(&preview("star-mpop", &job("picture-raster.bin"), ""), &["Brioche small 16 76.00"]);
}

#[test]
fn an_80_mm_job_is_refitted_with_its_small_picture_dot_for_dot_and_codes_that_scan() {
    let desk = Desk::new();
    let noise: Vec<u8> = (0..25 * 40u32).map(|at| (at.wrapping_mul(2_654_435_761) >> 13) as u8 | 0x81).collect();
    let picture = draw(200, 40, |x, y| noise[(25 * y + x / 8) as usize] & (0x80 >> (x % 8)) != 0);
    let rows =
        format!("{:<36}{:>3}{:>9}\n{:<39}{:>9}\n", "Smoked almonds from the weir", 12, "245.00", "TOTAL", "2940.00");
    let long = "TR4471009266-ABCDEFGH-0001";
    let codes = format!("\n\x1Dh\x30\x1Dw\x04\x1Dk\x02400638133393\0\n\n\x1Dw\x02\x1DkI\x1C{{B{long}\n");
    let file = desk.write(
        "job.bin",
        [b"\x1B@\x1Ba\x01\x1Dv0\0\x19\0\x28\0", &noise[..], b"\n\x1Ba\0", rows.as_bytes(), codes.as_bytes()].concat(),
    );
    let paper = preview("star-mpop", &file, "");
    let top = image::imageops::crop_imm(&paper, 0, 0, 384, 50).to_image();
    assert!(shape(&top) == shape(&picture) && ink_box(&top).0 == (92..292));
    assert_lines(&paper, &["12 245.00", "TOTAL 2940.00"]);
    assert_eq!(scan(&paper), [format!("CODE-128:{long}"), "EAN-13:4006381333931".into()]);
}

#[test]
fn the_tills_width_is_worked_out_or_given() {
    let desk = Desk::new();
    let columns =
        |options: &str, bytes: &[u8]| ink_box(&preview("star-tsp143", &desk.write("job.bin", bytes), options)).0;
    let right = b"\x1B@\x1Ba\x02\x1DB\x01 \n";
    assert_eq!([columns("", right), columns("TillWidth=58mm", right)], [564..576, 468..480]);
    // Lines that are full need no line feed, and a print area need not start at the edge.
    let full = format!("\x1B@\x1Bt\0{:<44}2.50{:<43}12.75\n", "Tea", "Plum jam");
    let indented = format!("\x1B@\x1DL\x60\0\x1DW\u{7F}\x01{:<27}2.50\n{:<26}12.75\n", "Tea", "Plum jam");
    for bytes in [full, indented] {
        assert_lines(&preview("star-mpop", &desk.write("job.bin", bytes), ""), &["Tea 2.50", "Plum jam 12.75"]);
    }
}

#[test]
fn an_older_ppd_takes_the_options() {
    let ppd = project("tests/ppds/format-1/epson-tm-t88v.ppd");
    let bytes =
        run(filter(DOCUMENT_FILTER, "epson-tm-t88v", "TillCommands=Redraw").env("PPD", ppd).arg(job("shop-el.bin")));
    assert_eq!(scan(&decode("epson-tm-t88v", &bytes)), CODES);
}

#[test]
fn what_cannot_be_drawn_is_warned_of_and_the_rest_prints() {
    for (end, warning) in [
        (&b"\x1Cp\x01\0"[..], "stored in a printer"),
        (b"\x1Dv0\0\x40\0\xFF", "ends inside a command"),
        (b"\x1D8L\xFF\xFF\xFF\x7F0p0\x01\x011", "limit of 16 MiB"),
        (&b"\x1Bd\xFF".repeat(10_000), "over a metre"),
    ] {
        let (bytes, warnings) = sent("star-tsp143", "", &[b"\x1B@\x1Bt\0TOTAL 6.40\n", end].concat());
        assert!(warnings.iter().any(|it| it.starts_with("WARNING") && it.contains(warning)), "{warnings:?}");
        assert_eq!(lines(&decode("star-tsp143", &bytes)).len(), 1);
    }
    let (bytes, errors) = sent("star-tsp143", "", &b"\x1Bt\0A\x1Bd\xFF".repeat(200));
    assert!(errors.len() == 1 && errors[0].contains("limit of 800000 rows") && bytes.len() < 200, "{errors:?}");
}

#[test]
fn preview_and_decode_draw_a_job_that_is_passed() {
    let desk = Desk::new();
    assert_lines(&preview("epson-tm-t20", &job("hello.bin"), ""), &["Hello"]);
    let decode = |arguments: &[&str], file: &PathBuf| {
        attempt(Command::new(TOOL).args(["decode", "--model", "epson-tm-t20"]).args(arguments).arg(file))
    };
    let summary = decode(&["-o", desk.path("paper.png").to_str().unwrap()], &job("shop-fr.bin"));
    assert!(text(&summary.stdout).ends_with("cuts: 1\npulses: 1\nbeeps: 0\n"));
    assert_eq!(scan(&open(&desk.path("paper.png"))), CODES);

    let listing = text(&decode(&["--list"], &job("hello.bin")).stdout);
    let listing: Vec<String> =
        listing.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    let expected = ["0 ESC @ reset", "2 ESC t 00 code page", "5 \"Hello\"", "10 LF print and feed a line"];
    assert_eq!(listing, [&expected[..], &["11 ESC d 06 print and feed lines", "14 GS V 00 cut"]].concat());
    for (name, word) in [("shop-fr.bin", "Crème brûlée"), ("shop-el.bin", "Τυρόπιτα"), ("shop-ar.bin", "قهوة")]
    {
        let listing = text(&decode(&["--list"], &job(name)).stdout);
        assert!(listing.split('"').skip(1).step_by(2).collect::<String>().contains(word), "{name}");
    }

    // Our own job with a letter in it is still refused.
    let own = run(filter(DOCUMENT_FILTER, "epson-tm-t20", "").arg(sample("receipt-plain.txt")));
    assert!(!decode(&[], &desk.write("own.bin", [&own[..], b"A\n"].concat())).status.success());
}

#[test]
fn preview_says_why_it_has_no_picture() {
    let desk = Desk::new();
    let mut command = Command::new(TOOL);
    command
        .args(["preview", "--model", "star-mpop", "-o"])
        .arg(desk.path("paper.png"))
        .arg(job("receiptline-starsbcs.bin"));
    assert!(text(&attempt(&mut command).stderr).contains("no picture is drawn") && !desk.path("paper.png").exists());
}
