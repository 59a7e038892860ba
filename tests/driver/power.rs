//! A printer that is off, slow or replaced: no job is lost or repeated, and the tool says what is wrong.

use std::path::PathBuf;

use crate::support::{
    cups::{Cups, Till},
    emulator::Emulator,
    paper::*,
    *,
};

fn note(desk: &Desk, word: &str) -> PathBuf {
    desk.write(word, format!("{word}\n"))
}

/// A till whose printer has printed one job, and has then been switched off.
fn switched_off(desk: &Desk, model: &str, link: &str) -> Till {
    let mut till = Till::new(model, link);
    till.print("", &note(desk, "FIRST"));
    till.cups.wait_until_idle("till");
    till.printer.order("power-off");
    till.printer.wait_for("fault");
    till
}

fn wait_for_the_reason(cups: &Cups) {
    wait_for("the reason", || cups.alerts("till").contains("timed-out-error").then_some(()));
}

#[test]
fn jobs_for_a_printer_that_is_off_wait_and_print_in_order() {
    let desk = Desk::new();
    for (model, link) in [
        ("epson-tm-t20", ""),
        ("epson-tm-t85", "--pty --flow xon-xoff"),
        ("transact-itherm280", "--pty --flow none --quirk epson-emulation"),
        ("star-tsp143", ""),
    ] {
        let mut till = switched_off(&desk, model, link);
        let words = ["ALPHA", "BRAVO", "CHARLIE", "DELTA", "ECHO", "FOXTROT"];
        for word in words {
            till.cups.lp("till", "", &note(&desk, word));
        }
        wait_for_the_reason(&till.cups);
        assert_eq!(text(&run(till.cups.command("lpstat").arg("-o"))).lines().count(), words.len(), "{model}");
        till.printer.order("clear");
        for word in words {
            assert_eq!(read(&till.printer.receipt()).trim(), word, "{model}");
        }
        till.cups.wait_until_idle("till");
        assert_eq!(till.printer.receipts_waiting(), 0, "{model}");
        assert!(till.cups.alerts("till").contains("none"), "{model}: {}", till.cups.alerts("till"));
    }
}

#[test]
fn the_reason_names_a_way_out_that_prints_on_a_mute_replacement() {
    let (desk, model) = (Desk::new(), "generic-80mm");
    let Till { cups, mut printer } = Till::new(model, "");
    cups.lp("till", "", &note(&desk, "FIRST"));
    printer.receipt();
    cups.wait_until_idle("till");
    let port = printer.uri.rsplit(':').next().unwrap().to_owned();
    drop(printer);
    let mut mute = Emulator::start(model, &format!("--replies mute --port {port}"));

    // As a dialog sends it.
    cups.lp("till", "-o AskStatus=True", &note(&desk, "SECOND"));
    wait_for_the_reason(&cups);
    let listing = text(&run(cups.command("lpstat").args(["-p", "till"])));
    let (code, said) = cups.ask("status");
    let way_out = "lpadmin -p till -o AskStatus=False";
    assert!(listing.contains(way_out) && said.contains(way_out) && code == Some(1), "{listing}{said}");
    assert_eq!(mute.receipts_waiting(), 0);

    run(cups.command("lpadmin").args(way_out.split(' ').skip(1)));
    assert_eq!(read(&mute.receipt()).trim(), "SECOND");
    cups.wait_until_idle("till");
    // The queue has forgotten the old printer.
    run(cups.command("lpadmin").args(["-p", "till", "-o", "AskStatus=True"]));
    cups.lp("till", "", &note(&desk, "THIRD"));
    assert_eq!(read(&mute.receipt()).trim(), "THIRD");
}

#[test]
fn status_fails_for_a_printer_that_is_off_with_or_without_a_job() {
    let desk = Desk::new();
    let mut till = switched_off(&desk, "wincor-th230", "--pty --flow none --speed 30");
    let (code, said) = till.cups.ask("status");
    assert!(code == Some(1) && said.contains("silent now"), "{said}");
    till.cups.lp("till", "", &sample("receipt-long.pdf"));
    let (code, said) = till.cups.ask("status");
    assert!(code == Some(1) && said.contains("silent now"), "{said}");

    till.printer.order("clear");
    wait_for("the first page", || till.cups.log().split("[Job 3] Printing page").nth(1).map(drop));
    let (code, said) = till.cups.ask("status");
    assert!(code == Some(0) && said.contains("Printing"), "{said}");
    till.printer.order("power-off");
    let (code, said) = till.cups.ask("status");
    assert!(code == Some(1) && said.contains("not responding"), "{said}");
}

#[test]
fn status_fails_for_a_closed_port_that_a_mute_printers_job_waits_for() {
    let Till { cups, printer } = Till::new("generic-80mm", "--replies mute");
    drop(printer);
    cups.lp("till", "", &sample("kitchen-large.pdf"));
    let (code, said) = cups.ask("status");
    assert!(code == Some(1) && !said.contains("Printing"), "{said}");
}

#[test]
fn setup_says_ready_only_if_it_reaches_the_printer() {
    let (cups, model) = (Cups::start(), "epson-tm-t20");
    let mut printer = Emulator::start(model, "");
    let setup = format!("setup --name till --model {model} --device {}", printer.uri);
    assert!(cups.ask(&setup).1.contains("Ready"));
    printer.order("paper-out");
    printer.wait_for("fault");
    let (code, said) = cups.ask(&setup);
    assert!(code == Some(0) && !said.contains("Ready") && said.contains("The paper has run out"), "{said}");
    drop(printer);
    let (code, said) = cups.ask(&setup);
    assert!(code == Some(0) && !said.contains("Ready") && said.contains("cannot reach its printer"), "{said}");
    cups.wait_until_idle("till");
}

#[test]
fn a_drawer_that_waits_behind_an_empty_roll_blames_the_paper() {
    let desk = Desk::new();
    let mut tills = [(); 2].map(|()| Till::new("epson-tm-t20", ""));
    for till in &mut tills {
        till.printer.order("paper-out");
        till.printer.wait_for("fault");
    }
    tills[1].cups.lp("till", "", &note(&desk, "AHEAD"));
    std::thread::scope(|scope| {
        for Till { cups, .. } in &tills {
            scope.spawn(move || {
                let (code, said) = cups.ask("drawer");
                assert!(code == Some(1) && said.contains("The paper has run out"), "{said}");
            });
        }
    });
}

#[test]
fn a_star_that_is_slower_than_its_line_prints_a_receipt_once() {
    let (desk, model) = (Desk::new(), "star-tsp654ii");
    let lines: String =
        (1..=30).map(|item| format!("Item {item:02} of the order .............. {item:2}.50\n")).collect();
    let receipt = desk.write("receipt.txt", lines);
    let mut till = Till::new(model, "--pty --baud 115200 --flow dtr --speed 20");
    let job = till.cups.lp("till", "", &receipt);
    assert_as_previewed(&till.printer.receipt(), model, &receipt, "", model);
    assert!(till.cups.ending(&job).contains("= completed"));
    assert_eq!((till.printer.receipts_waiting(), till.cups.job_complaints()), (0, Vec::new()));
}
