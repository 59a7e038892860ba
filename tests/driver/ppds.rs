//! The checked-in PPDs, and the copies of them that queues keep.

use std::{fs, process::Command};

use crate::support::{
    cups::{Cups, Till},
    emulator::Emulator,
    paper::*,
    *,
};

fn ppd_names(folder: &std::path::Path) -> Vec<String> {
    let names = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<_> = names.filter(|name| name.ends_with(".ppd")).collect();
    names.sort();
    names
}

#[test]
fn every_ppd_is_current_and_passes_cupstestppd() {
    let desk = Desk::new();
    run(Command::new(TOOL).args(["generate", "--ppds"]).arg(desk.path("")));
    let names = ppd_names(&desk.path(""));
    assert!(names.len() >= 25);
    assert_eq!(names, ppd_names(&project("ppd")), "run `make ppds`");
    for name in names {
        let path = project("ppd").join(&name);
        assert!(fs::read(&path).unwrap() == fs::read(desk.path(&name)).unwrap(), "{name} is stale: run `make ppds`");
        run(Command::new("cupstestppd").args(["-I", "filters"]).arg(path));
    }
}

#[test]
fn the_docs_list_every_model_and_option() {
    let table = text(&run(Command::new(TOOL).args(["models", "--table"])));
    assert!(fs::read_to_string(project("docs/models.md")).unwrap().contains(&table), "run `make ppds`");
    let docs = fs::read_to_string(project("docs/options.md")).unwrap()
        + &fs::read_to_string(project("docs/adding-a-printer.md")).unwrap();
    for name in ppd_names(&project("ppd")) {
        let ppd = fs::read_to_string(project("ppd").join(name)).unwrap();
        for prefix in ["*OrderDependency: 20 AnySetup *", "*Tillroll"] {
            let names: Vec<_> = ppd.lines().filter_map(|line| line.strip_prefix(prefix)?.split(':').next()).collect();
            assert!(!names.is_empty(), "no line starts with {prefix}");
            names.iter().for_each(|name| assert!(docs.contains(&format!("`{name}`")), "{name} is not documented"));
        }
    }
}

#[test]
fn a_dialog_shows_an_owners_options_first_and_the_rest_as_advanced() {
    let (cups, model) = (Cups::start(), "epson-tm-t88v");
    cups.add_queue("till", model, "socket://127.0.0.1:9");
    // A client of a local server reads the queue's PPD from that server's folder.
    let mut lpoptions = cups.command("lpoptions");
    let shown = text(&run(lpoptions.env("CUPS_SERVERROOT", cups.desk.path("etc")).args(["-p", "till", "-l"])));
    let names: Vec<_> = shown.lines().filter_map(|line| line.split('/').next()).collect();
    let owners = ["PaperWidth", "CutMedia", "FeedBeforeCut", "CashDrawer1", "Beep", "Darkness"];
    assert!(names.starts_with(&[&["PageSize", "Resolution"][..], &owners].concat()), "{shown}");
    assert!(shown.contains("PaperWidth/Paper roll: *Full Narrow\n"), "{shown}");

    let ppd = fs::read_to_string(ppd(model)).unwrap();
    let (first, advanced) = ppd.split_once("*OpenGroup: Advanced/").unwrap();
    assert!(first.matches("*OrderDependency: 20").count() <= 7 && !advanced.contains("*OpenGroup"));
}

#[test]
fn a_ppd_that_lacks_any_attribute_or_every_option_still_prints() {
    let desk = Desk::new();
    let picture = draw(512, 60, |x, y| x % 14 < 9 && y % 30 < 20 && (x % 14 + y % 30) % 4 < 2);
    let raster = desk.write("job.ras", raster::grey(&[&picture]));
    for (model, _) in FIRST_FOUR {
        let full = fs::read_to_string(ppd(model)).unwrap();
        // No PPD has ever lacked the dialect or the head's measures, and nothing could stand in for them.
        let is_optional =
            |line: &&str| line.starts_with("*Tillroll") && !["Dialect", "Dpi"].iter().any(|name| line.contains(name));
        let mut older: Vec<_> =
            full.lines().filter(is_optional).map(|line| (line, full.replace(&format!("{line}\n"), ""))).collect();
        older.push(("the options", full[..full.find("*OpenGroup").unwrap()].to_owned()));
        for (lacking, older) in older {
            let mut command = filter(RASTER_FILTER, model, "GraphicsMode=Glyphs");
            let bytes = run(command.env("PPD", desk.write("older.ppd", older)).arg(&raster));
            assert_same(&decode(model, &bytes), &picture, &format!("{model} without {lacking}"));
        }
    }
}

#[test]
fn the_filter_acts_on_attributes_and_defaults_not_on_the_name() {
    let desk = Desk::new();
    let edited = fs::read_to_string(ppd("generic-80mm"))
        .unwrap()
        .replace("Width: \"576\"", "Width: \"448\"")
        .replace("*DefaultCutType: Partial", "*DefaultCutType: Full");
    let raster = desk.write("job.ras", raster::grey(&[&draw(576, 50, |_, _| true)]));
    let bytes = run(filter(RASTER_FILTER, "generic-80mm", "").env("PPD", desk.write("edited.ppd", edited)).arg(raster));
    assert_eq!(ink_box(&decode("generic-80mm", &bytes)).0, 1..447);
    assert!(list("generic-80mm", &bytes).contains(&"GS V full cut".to_owned()));
}

#[test]
fn a_narrow_queue_stays_narrow_when_a_job_names_a_sheet() {
    let (model, receipt) = ("wincor-th230", sample("kitchen-large.pdf"));
    let [full, narrow] = ["", "PaperWidth=Narrow"].map(|options| preview(model, &receipt, options));
    assert!(ink_box(&narrow).0.end <= 408 && ink_box(&full).0.end > 408);
    for saved in ["PageSize=51x297mm", "PaperWidth=Narrow"] {
        let mut till = Till::new(model, "");
        run(till.cups.command("lpadmin").args(["-p", "till", "-o", saved]));
        for sheet in [
            "media=A4",
            "media=iso_a4_210x297mm",
            "media=na_legal_8.5x14in",
            "media=A6",
            "PageSize=Letter",
            "PageRegion=A4",
            "PageSize=Custom.210x297mm",
            "media=Custom.612x792",
        ] {
            assert_same(&till.print(&format!("-o {sheet}"), &receipt), &narrow, &format!("{saved}, then {sheet}"));
        }
        // PaperWidth says what is in the printer, so no page size widens it.
        let expected = if saved == "PaperWidth=Narrow" { &narrow } else { &full };
        for roll in ["PageSize=72x297mm", "media=RP80x200", "media=Custom.80x200mm"] {
            assert_same(&till.print(&format!("-o {roll}"), &receipt), expected, &format!("{saved}, then {roll}"));
        }
    }
}

#[test]
fn a_queue_with_a_released_ppd_and_saved_options_still_prints() {
    let (cups, documents) = (Cups::start(), ["receipt-grey-text.pdf", "receipt-plain.txt"].map(sample));
    for (released, saved) in [
        ("0.3.0/epson-tm-l90", "UpsideDown=True MinimumLength=200mm CashDrawer1=After"),
        ("0.3.0/star-mc-print3", "PaperWidth=Narrow CashDrawer1=Before"),
        ("0.2.0/epson-tm-t20", "PaperWidth=Narrow CashDrawer1=After"),
        ("format-1/wincor-th230", "PageSize=51x297mm GraphicsMode=Glyphs FeedBeforeCut=10mm CashDrawer1=After"),
        ("format-1/epson-tm-t88v", "Quality=Draft2x1 Trim=Bottom Darkness=Dark CashDrawer1=Before DrawerPulse=200ms"),
        ("format-1/transact-itherm280", "PaperWidth=Narrow ColourByte=16 Fit=None CashDrawer2=After"),
        ("format-1/generic-80mm", "Halftone=Ordered Brightness=85 CutType=Full FeedBeforeCut=20mm CashDrawer1=After"),
    ] {
        let model = released.rsplit('/').next().unwrap();
        let mut printer = Emulator::start(model, "");
        let released = project(&format!("tests/ppds/{released}.ppd"));
        run(cups.command("lpadmin").args(["-p", model, "-E", "-v", &printer.uri, "-P"]).arg(released));
        run(cups.command("lpadmin").args(["-p", model]).args(saved.split(' ').flat_map(|option| ["-o", option])));
        for document in &documents {
            let (context, expected) = (format!("{model} {}", document.display()), preview(model, document, saved));
            assert!(expected != preview(model, document, ""), "{context}: the saved options change nothing");
            cups.lp(model, "", document);
            let paper = printer.receipt();
            assert_same(&paper, &expected, &context);
            // Preview adds a row for the cut's mark.
            assert_eq!(paper.height() + 1, expected.height(), "{context}");
        }
        wait_for("a drawer pulse for each job", || (printer.news("drawer").len() == documents.len()).then_some(()));
        // The printer must outlast the job's last bytes.
        cups.wait_until_idle(model);
    }
    assert_eq!(cups.job_complaints(), [""; 0]);
}

#[test]
fn a_released_th230_ppd_prints_whole_rows_on_two_colour_paper() {
    let (model, cups, receipt) = ("wincor-th230", Cups::start(), sample("kitchen-large.pdf"));
    let mut printer = Emulator::start(model, "--quirk two-colour --quirk deselected");
    let released = project("tests/ppds/format-1/wincor-th230.ppd");
    run(cups.command("lpadmin").args(["-p", "till", "-E", "-v", &printer.uri, "-P"]).arg(released));
    cups.lp("till", "", &receipt);
    assert_as_previewed(&printer.receipt(), model, &receipt, "", model);

    run(cups.command(TOOL).args(["setup", "--name", "till", "--model", model, "--device", &printer.uri]));
    cups.lp("till", "", &receipt);
    assert_as_previewed(&printer.receipt(), model, &receipt, "", "after setup");
}
