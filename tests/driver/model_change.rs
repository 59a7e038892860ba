//! `tillroll setup` on a queue that exists, and what becomes of its saved options.

use std::fs;

use crate::support::{cups::Cups, emulator::Emulator, paper::*, recorder::Recorder, *};

#[track_caller]
fn setup(cups: &Cups, model: &str, device: &str, more: &str) -> String {
    let arguments = ["setup", "--name", "till", "--model", model, "--device", device];
    text(&run(cups.command(TOOL).args(arguments).args(more.split_whitespace())))
}

fn save(cups: &Cups, options: &str) {
    run(cups.command("lpadmin").args(["-p", "till"]).args(options.split(' ').flat_map(|option| ["-o", option])));
}

/// The options on the lines that start with `word`, in order of name.
fn listed<'a>(said: &'a str, word: &str) -> Vec<&'a str> {
    let options = said.lines().filter_map(|line| line.strip_prefix(word)?.trim().split(": ").next());
    let mut options: Vec<_> = options.collect();
    options.sort();
    options
}

/// The queue's `NAME-default` values, as NAME VALUE.
fn job_defaults(cups: &Cups) -> Vec<String> {
    // The server saves a change before it takes its next client.
    run(cups.command("lpstat").arg("-r"));
    let queues = fs::read_to_string(cups.desk.path("etc/printers.conf")).unwrap();
    let options = queues.lines().filter_map(|line| line.strip_prefix("Option "));
    options.filter(|option| option.starts_with(char::is_uppercase)).map(str::to_owned).collect()
}

fn default(cups: &Cups, name: &str) -> String {
    let ppd = fs::read_to_string(cups.desk.path("etc/ppd/till.ppd")).unwrap();
    ppd.lines().find_map(|line| line.strip_prefix(&format!("*Default{name}: "))).unwrap().to_owned()
}

#[test]
fn a_star_gets_no_beep_however_the_old_model_had_it_saved() {
    let (star, receipt) = ("star-mc-print3", sample("kitchen-large.pdf"));
    let expected = run(filter(DOCUMENT_FILTER, star, "CashDrawer1=After AskStatus=False").arg(&receipt));
    for beep in ["Beep=After", "Beep-default=After", "TmxBuzzerAndDrawer-default=InternalBuzzer"] {
        let (cups, printer) = (Cups::start(), Recorder::start());
        setup(&cups, "epson-tm-t20", &printer.uri, "-o CashDrawer1=After -o Logo=AB -o GraphicsMode=Raster");
        save(&cups, beep);
        let said = setup(&cups, star, &printer.uri, "-o AskStatus=False");
        let mut dropped = [&beep.replace("-default", ""), "GraphicsMode=Raster", "Logo=AB"];
        dropped.sort();
        assert_eq!((listed(&said, "Keeps:"), listed(&said, "Drops:")), (vec!["CashDrawer1=After"], dropped.to_vec()));
        assert!(said.contains("can damage a drawer"), "{said}");

        cups.ending(&cups.lp("till", "", &receipt));
        // Each setup has asked for the printer's state first, unless it was told not to.
        assert!(printer.job().len() < expected.len() / 10);
        assert!(printer.job() == expected, "{beep}");
        assert_eq!(cups.job_complaints(), [""; 0]);
    }
}

#[test]
fn what_means_the_same_still_prints_and_a_dry_run_changes_nothing() {
    let (cups, receipt) = (Cups::start(), sample("kitchen-large.pdf"));
    let mut printer = Emulator::start("epson-tm-t20", "");
    setup(
        &cups,
        "wincor-th230",
        &printer.uri,
        "-o Logo=AB -o PageSize=51x297mm -o Trim=Bottom -o Compression=PackBits",
    );
    save(&cups, "FeedBeforeCut-default=7mm LineCommand-default=LineGraphics");
    let foretold = setup(&cups, "epson-tm-t20", &printer.uri, "--dry-run");
    let said = setup(&cups, "epson-tm-t20", &printer.uri, "");
    let kept = ["FeedBeforeCut=7mm", "Logo=AB", "PageSize=53x297mm", "Trim=Bottom"];
    for said in [&foretold, &said] {
        assert_eq!(listed(said, "Keeps:"), kept, "{said}");
        assert_eq!(listed(said, "Drops:"), ["Compression=PackBits", "LineCommand=LineGraphics"], "{said}");
        assert!(said.contains("A logo is stored in the printer"), "{said}");
    }
    cups.lp("till", "", &receipt);
    assert_same(&printer.receipt(), &preview("epson-tm-t20", &receipt, &kept.join(" ")), "the new model");
    assert_eq!(cups.job_complaints(), [""; 0]);
}

#[test]
fn what_nobody_chose_is_not_carried_and_a_given_option_wins() {
    let (cups, unused) = (Cups::start(), Recorder::start());
    setup(&cups, "generic-58mm", &unused.uri, "-o GraphicsMode=Columns -o PageSize=48x297mm");
    // The old model's full width is the name of the new one's narrow roll.
    let said = setup(&cups, "generic-80mm", &unused.uri, "");
    let mut kept = listed(&said, "Keeps:");
    kept.sort_unstable();
    assert_eq!((kept, listed(&said, "Drops:")), (vec!["GraphicsMode=Columns", "PageSize=72x297mm"], vec![]));
    assert_eq!(default(&cups, "PageSize"), "72x297mm");

    save(&cups, "Beep-default=After");
    cups.lp("till", "-H hold", &sample("receipt-plain.txt"));
    let said = setup(&cups, "star-tsp143", &unused.uri, "-o Beep=Before");
    assert_eq!(listed(&said, "Drops:"), ["GraphicsMode=Columns"]);
    assert!(said.contains("Jobs that are waiting (1)"), "{said}");
    assert_eq!(default(&cups, "Beep"), "Before");
    assert_eq!(job_defaults(&cups), [""; 0]);
}

#[test]
fn the_same_model_keeps_everything_even_under_another_nickname() {
    let (cups, unused) = (Cups::start(), Recorder::start());
    let renamed = fs::read_to_string(ppd("star-tsp143")).unwrap().replace("*NickName: \"", "*NickName: \"Our ");
    let renamed = cups.desk.write("renamed.ppd", renamed);
    run(cups.command("lpadmin").args(["-p", "till", "-v", &unused.uri, "-P"]).arg(renamed));
    save(&cups, "Beep=After AskStatus=False PageSize=Custom.40x100mm FeedBeforeCut-default=7mm");
    let said = setup(&cups, "star-tsp143", &unused.uri, "");
    assert!(said.contains("its options are kept") && !said.contains("Drops:"), "{said}");
    assert_eq!(
        ["Beep", "AskStatus", "PageSize"].map(|name| default(&cups, name)),
        ["After", "False", "Custom.40x100mm"]
    );
    assert_eq!(job_defaults(&cups), ["FeedBeforeCut 7mm"]);
}
