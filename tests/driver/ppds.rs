//! The checked-in PPDs, and the copies of them that queues keep.

use std::{fs, process::Command};

use crate::support::{paper::*, *};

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
        for line in fs::read_to_string(project("ppd").join(name)).unwrap().lines() {
            let name = line
                .strip_prefix("*OrderDependency: 20 AnySetup *")
                .or(line.strip_prefix("*Tillroll").and_then(|rest| rest.split(':').next()));
            assert!(name.is_none_or(|name| docs.contains(&format!("`{name}`"))), "{line} is not documented");
        }
    }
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
