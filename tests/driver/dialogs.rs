//! Jobs from a print dialog that sends every option of the queue's PPD, as GTK's does.

use std::{fs, path::Path};

use crate::support::{cups::Till, paper::*, *};

/// The arguments of `lp` that send what such a dialog sends, with these options changed in it.
fn dialog(ppd: &Path, changed: &str) -> String {
    let ppd = fs::read_to_string(ppd).unwrap();
    let defaults = ppd.lines().filter_map(|line| line.strip_prefix("*Default")?.split_once(": "));
    let shown = defaults.filter(|(name, _)| *name != "PageRegion" && ppd.contains(&format!("*OpenUI *{name}/")));
    let options = shown.map(|(name, value)| format!("{name}={value}"));
    let options = options.chain(changed.split_whitespace().map(str::to_owned));
    options.map(|option| format!("-o {option} ")).collect()
}

#[test]
fn a_dialog_undoes_nothing_that_the_queue_has_saved() {
    let (model, receipt) = ("epson-tm-t88v", sample("kitchen-large.pdf"));
    let mut till = Till::new(model, "");
    let ppd = till.cups.desk.path("etc/ppd/till.ppd");
    let setup = ["setup", "--name", "till", "--model", model, "--device", &till.printer.uri, "-o", "Logo=AB"];
    run(till.cups.command(TOOL).args(setup));
    let saved = ["FeedBeforeCut-default=7mm", "TmxPaperReduction-default=Bottom", "AskStatus-default=true"];
    run(till.cups.command("lpadmin").args(["-p", "till"]).args(saved.into_iter().flat_map(|option| ["-o", option])));
    for (arguments, meant) in [
        (String::new(), "Logo=AB FeedBeforeCut=7mm Trim=Bottom"),
        (dialog(&ppd, ""), "Logo=AB FeedBeforeCut=7mm Trim=Bottom"),
        (dialog(&ppd, "Logo=2 Trim=Top"), "Logo=2 FeedBeforeCut=7mm Trim=Top"),
        ("-o Logo=None -o FeedBeforeCut=0mm -o Trim=Both".to_owned(), ""),
    ] {
        let (paper, expected) = (till.print(&arguments, &receipt), preview(model, &receipt, meant));
        assert_same(&paper, &expected, &arguments);
        // Preview adds a row for the cut's mark.
        assert_eq!(paper.height() + 1, expected.height(), "{arguments}");
    }
    assert_eq!(till.cups.job_complaints(), [""; 0]);
}

#[test]
fn a_dialog_does_not_bring_back_the_row_command_of_an_old_ppd() {
    let (model, receipt) = ("wincor-th230", sample("kitchen-large.pdf"));
    let (mut till, released) =
        (Till::new(model, "--quirk two-colour"), project("tests/ppds/format-1/wincor-th230.ppd"));
    run(till.cups.command("lpadmin").args(["-p", "till", "-P"]).arg(&released));
    let arguments = dialog(&released, "");
    assert!(arguments.contains("LineCommand=LineGraphics"), "{arguments}");
    assert_as_previewed(&till.print(&arguments, &receipt), model, &receipt, "", model);
}
