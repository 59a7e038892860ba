//! Cutter, drawer and beeper, and what a job leaves behind when it ends early.

use std::io::{Read, Write};

use crate::support::{cups::signal, paper::*, *};

fn small_job() -> Vec<u8> {
    let page = draw(64, 24, |_, _| true);
    raster::grey(&[&page, &page])
}

/// The commands that do something besides printing, with "ink" for each stretch of graphics.
fn actions(model: &str, bytes: &[u8]) -> Vec<String> {
    let action = |command: String| {
        let is_ink = ["ESC .", "ESC * ", "ESC h", "GS ( L", "GS v"].iter().any(|name| command.starts_with(name))
            && !command.starts_with("ESC * b");
        let words = ["partial cut", "full cut", "drawer", "beep"].iter().find_map(|word| command.find(word));
        words.map(|start| command[start..].to_owned()).or(is_ink.then(|| "ink".to_owned()))
    };
    let mut actions: Vec<_> = list(model, bytes).into_iter().filter_map(action).collect();
    actions.dedup();
    actions
}

#[test]
fn cuts_drawers_and_beeps_come_where_they_are_asked_for() {
    for (model, options, expected) in [
        ("wincor-th230", "", &["ink", "partial cut"][..]),
        ("wincor-th230", "CutMedia=None", &["ink"]),
        ("wincor-th230", "CutMedia=EndOfPage CutType=Full", &["ink", "full cut", "ink", "full cut"]),
        ("wincor-th250", "CashDrawer1=Before Beep=After", &["drawer 1 for 100 ms", "ink", "partial cut", "beep"]),
        ("epson-tm-t85", "CashDrawer2=After DrawerPulse=250ms", &["ink", "partial cut", "drawer 2 for 250 ms"]),
        ("epson-tm-t20", "TmxBuzzerAndDrawer=ExternalBuzzer TmxPaperCut=NoCut", &["beep", "ink"]),
        ("transact-itherm280", "CashDrawer2=Before Beep=Before", &["drawer 2 for 150 ms", "beep", "ink", "full cut"]),
        (
            "generic-80mm",
            "CashDrawer1Setting=1AfterPrinting Beep=After",
            &["ink", "partial cut", "drawer 1 for 100 ms", "beep"],
        ),
        ("generic-58mm", "CutMedia=EndOfJob", &["ink"]),
    ] {
        assert_eq!(actions(model, &encode(model, options, &small_job())), expected, "{model} {options}");
    }
}

#[test]
fn the_feed_is_as_long_as_asked_and_the_knife_clears_the_ink() {
    for (model, rows) in [
        ("wincor-th230", 799),
        ("epson-tm-t85", 709),
        ("transact-itherm280", 800),
        ("generic-80mm", 799),
        ("generic-58mm", 799),
    ] {
        let [short, long] =
            ["", "FeedBeforeCut=100mm"].map(|options| decode(model, &encode(model, options, &small_job())));
        assert_eq!(long.height() - short.height(), rows, "{model}");
        assert!(short.height() > 48 && ink_box(&short).1 == (0..48), "{model}");
    }
}

#[test]
fn three_millimetres_are_left_below_the_last_ink_also_with_an_old_ppd() {
    let (desk, page) = (Desk::new(), draw(64, 100, |_, y| y < 48));
    for (model, rows) in [("wincor-th230", 24), ("epson-tm-t88v", 21), ("generic-80mm", 24)] {
        for ppd in [ppd(model), project(&format!("tests/ppds/format-1/{model}.ppd"))] {
            // White that the page keeps counts towards it.
            for (options, white) in [("", rows), ("FeedBeforeCut=3mm", 2 * rows), ("Trim=None", 52)] {
                let job = desk.write("job.ras", raster::grey(&[&page]));
                let paper = decode(model, &run(filter(RASTER_FILTER, model, options).env("PPD", &ppd).arg(job)));
                // The cut is drawn on a row of its own.
                assert_eq!(paper.height(), 48 + white + 1, "{model} {options}");
            }
        }
    }
}

#[test]
fn darkness_and_speed_are_set_for_the_job_and_put_back() {
    let bytes = encode("epson-tm-t88v", "Darkness=Dark PrintSpeed=Slow", &small_job());
    let settings: Vec<_> = bytes
        .windows(7)
        .filter(|command| command.starts_with(b"\x1D(K"))
        .map(|command| (command[5], command[6]))
        .collect();
    assert_eq!(settings, [(b'1', 3), (b'2', 1), (b'1', 0), (b'2', 0)]);
}

#[test]
fn an_option_that_the_printer_lacks_or_a_typo_gets_a_warning() {
    let desk = Desk::new();
    let output = attempt(
        filter(RASTER_FILTER, "epson-tm-t85", "Darkness=Dark Halftone=Difusion")
            .arg(desk.write("job.ras", small_job())),
    );
    let messages = text(&output.stderr);
    assert!(messages.contains("WARNING: this printer has no Darkness option"), "{messages}");
    assert!(
        messages.contains(
            "WARNING: Halftone=\"Difusion\" is not a choice; the choices are Auto, Threshold, Diffusion, Ordered"
        ),
        "{messages}"
    );
    assert_eq!(output.stdout, encode("epson-tm-t85", "", &small_job()));
}

fn long_receipt(model: &str) -> image::GrayImage {
    recorded_bitmaps(if model.starts_with("epson") { 512 } else { 576 })
        .into_iter()
        .find(|(name, ..)| name == "receipt-long")
        .unwrap()
        .1
}

#[track_caller]
fn assert_ends_tidily(model: &str, has_glyphs: bool, bytes: &[u8], whole: &image::GrayImage) {
    let paper = decode(model, bytes);
    assert!(is_start_of(&paper, whole) && paper.height() < whole.height(), "{model}");
    assert!(matches!(&actions(model, bytes)[..], [ink, cut] if ink == "ink" && cut.ends_with("cut")), "{model}");
    let commands = list(model, bytes);
    let turns_glyphs_on = |command: &String| ["ESC % on", "ESC > on"].contains(&command.as_str());
    assert_eq!(commands.iter().any(turns_glyphs_on), has_glyphs, "{model}");
    let last_cut = commands.iter().rposition(|command| command.ends_with("cut")).unwrap();
    assert!(commands[last_cut..].contains(&"ESC @".to_owned()), "{model}");
    for mode in ["ESC > ", "ESC * b m "] {
        assert!(
            commands.iter().rfind(|command| command.starts_with(mode)).is_none_or(|last| last.ends_with("off")),
            "{model} {mode}"
        );
    }
}

#[test]
fn sigterm_ends_at_a_command_with_a_cut_and_no_drawer() {
    for (model, mode) in FIRST_FOUR.into_iter().flat_map(|(model, plain)| [(model, plain), (model, "Glyphs")]) {
        let whole = long_receipt(model);
        let raster = raster::grey(&[&whole]);
        let options = format!("GraphicsMode={mode} CashDrawer1=After Compression=PackBits");
        let (mut child, mut input, mut output) = start_filter(model, &options);
        // The input stalls half way and stays open.
        let writer = std::thread::spawn(move || (input.write_all(&raster[..raster.len() / 2]), input));
        let mut bytes = vec![0; 3001];
        output.read_exact(&mut bytes).unwrap();
        signal(&child, rustix::process::Signal::TERM);
        output.read_to_end(&mut bytes).unwrap();
        assert!(child.wait().unwrap().success());
        drop(writer.join());
        assert_ends_tidily(model, mode == "Glyphs", &bytes, &whole);
    }
}

#[test]
fn a_raster_that_ends_early_is_printed_so_far_and_cut() {
    for (model, _) in FIRST_FOUR {
        let (desk, whole) = (Desk::new(), long_receipt(model));
        let file = desk.write("short.ras", &raster::grey(&[&whole])[..300_000]);
        let output =
            attempt(filter(RASTER_FILTER, model, "GraphicsMode=Glyphs CashDrawer1=Before CashDrawer2=After").arg(file));
        assert!(!output.status.success() && text(&output.stderr).contains("ERROR: the raster is cut short"));
        assert_ends_tidily(model, true, &output.stdout, &whole);
    }
}

#[test]
fn a_job_that_lost_its_link_makes_the_next_one_resync() {
    let desk = Desk::new();
    let job = || {
        let mut command = filter(RASTER_FILTER, "epson-tm-t85", "");
        command.env("PRINTER", "till").env("TMPDIR", desk.path("")).env("CUPS_SERVERROOT", desk.path(""));
        command.arg(desk.write("job.ras", small_job()));
        command
    };
    let padding = || run(&mut job()).iter().take_while(|&&byte| byte == 0).count();
    assert_eq!(padding(), 0);
    assert!(!attempt(job().stdout(std::fs::File::create("/dev/full").unwrap())).status.success());
    assert!(padding() >= 3 * 512);
    assert_eq!(padding(), 0);
}

#[test]
fn resync_finishes_whatever_command_was_left_open() {
    let picture = draw(200, 24, |x, y| (x + y) % 4 == 0);
    for (model, broken) in
        [("wincor-th230", &b"\x1B*\x21\x40\x02"[..]), ("epson-tm-t20", b"\x1Dv0\x00\x48\x00\x78\x00")]
    {
        let paper = decode(model, &[broken, &encode(model, "Resync=Always", &raster::grey(&[&picture]))].concat());
        let top = ink_box(&paper).1.start;
        assert_same(&image::imageops::crop_imm(&paper, 0, top, 576, 99).to_image(), &picture, model);
    }
}
