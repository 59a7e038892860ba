//! The recipes in the manual, run as they are written. Only the printer's address is replaced, by an emulator's.

use std::{env, fs, path::Path};

use crate::history::keep_history;
use crate::support::{
    cups::{Cups, install_program},
    emulator::Emulator,
    paper::*,
    *,
};

const NETWORK: &str = "192.0.2.7";
const SERIAL: &str = "/dev/ttyUSB0";
/// Lines that need a screen, another computer or the system's packages. `browsers.rs` and `make test-arm` cover them.
const ELSEWHERE: [&str; 4] = ["chromium ", "make deb ", "scp ", "sudo apt "];

/// The commands under a heading.
fn recipe(title: &str) -> String {
    let manual = fs::read_to_string(project("docs/recipes.md")).unwrap();
    let section = manual.split("\n## ").find(|section| section.starts_with(title)).expect(title);
    let blocks = section.split("```sh\n").skip(1).map(|block| block.split("```").next().unwrap());
    let lines = blocks.flat_map(str::lines).filter(|line| !ELSEWHERE.iter().any(|start| line.starts_with(start)));
    lines.map(|line| format!("{line}\n")).collect()
}

/// Runs a script in a folder that has the files which the recipes name, and waits for its jobs.
fn paste(cups: &Cups, printer: &Emulator, script: &str) -> String {
    let desk = Desk::new();
    for (name, source) in [
        ("receipt.pdf", "tests/samples/receipt-sans.pdf"),
        ("receipt.bin", "tests/jobs/escpos-php-receipt.bin"),
        ("label.pdf", "tests/pages/fixed-length-label.pdf"),
        ("logo.png", "tests/pages/web/logo.png"),
    ] {
        fs::copy(project(source), desk.path(name)).unwrap();
    }
    // The private server needs no privilege.
    install_program(&desk.write("script", "#!/bin/sh\nexec \"$@\"\n"), &desk.path("sudo"));
    let programs = Path::new(TOOL).parent().unwrap().display();
    let path = format!("{}:{programs}:/usr/sbin:{}", desk.path("").display(), env::var("PATH").unwrap());
    let uri = format!("'{}'", printer.uri);
    let mut shell = cups.command("sh");
    shell.args(["-ec", &script.replace(NETWORK, &uri).replace(SERIAL, &uri)]).current_dir(desk.path(""));
    let said = text(&run(shell.env("PATH", path).env("CUPS_SERVERROOT", cups.desk.path("etc"))));
    wait_for("the jobs to end", || run(cups.command("lpstat").arg("-o")).is_empty().then_some(()));
    assert_eq!(cups.job_complaints(), [""; 0]);
    said
}

/// Follows a recipe on a new server, with an emulator of the model that it names.
fn follow(title: &str) -> (Cups, Emulator) {
    let script = recipe(title);
    let model = script.split("--model ").nth(1).unwrap().split_whitespace().next().unwrap();
    let (cups, printer) = (Cups::start(), Emulator::start(model, if script.contains(SERIAL) { "--pty" } else { "" }));
    paste(&cups, &printer, &script);
    (cups, printer)
}

#[test]
fn a_browser_till_opens_its_drawer_and_a_reprint_does_not() {
    let (mut cups, mut printer) = follow("A browser till");
    keep_history(&mut cups);
    paste(&cups, &printer, "lp receipt.pdf");
    let said = paste(&cups, &printer, &recipe("It did not print"));
    assert!(said.contains("printed"), "{said}");
    assert_same(&printer.receipt(), &printer.receipt(), "the reprint");
    assert_eq!(printer.news("drawer").len(), 1);
}

#[test]
fn a_star_prints_a_tills_escpos() {
    assert!(read(&follow("A till program on a Star").1.receipt()).contains("TOTAL"));
}

#[test]
fn a_kitchen_order_is_long_and_beeps() {
    let (_cups, mut printer) = follow("A kitchen printer");
    let paper = printer.receipt();
    assert_lines(&paper, &["Soup, table 4"]);
    assert!(paper.height() >= 639 && lines(&paper)[0].len() > 30, "{:?}", lines(&paper));
    printer.wait_for("beep");
}

#[test]
fn one_of_two_queues_opens_the_drawer() {
    let (_cups, mut printer) = follow("Two queues");
    assert_same(&printer.receipt(), &printer.receipt(), "the second queue");
    assert_eq!(printer.news("drawer").len(), 1);
}

#[test]
fn a_logo_is_on_the_first_receipt_only() {
    let (_cups, mut printer) = follow("A logo");
    let [with, without] = [(); 2].map(|()| printer.receipt());
    assert!(read(&with).lines().next().unwrap().contains("Olivette") && with.height() > without.height());
}

#[test]
fn a_label_keeps_to_its_length() {
    let paper = follow("Labels and tickets").1.receipt();
    assert!(ink_box(&paper).0.end <= 464 && lines(&paper).len() > 1);
}

#[test]
fn a_pi_shares_its_queue() {
    let (cups, mut printer) = follow("A Raspberry Pi");
    assert!(text(&run(cups.command("lpoptions").args(["-p", "till"]))).contains("printer-is-shared=true"));
    assert_eq!(printer.receipt().width(), 384);
}
