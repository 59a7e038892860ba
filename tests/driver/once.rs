//! A job does what was asked, once, and one that fails does not hurt the queue.

use std::{
    process::{Command, Stdio},
    time::{Duration, Instant},
};

use crate::support::{
    cups::{Cups, Stop, Till},
    paper::*,
    recorder::Recorder,
    *,
};

const MODEL: &str = "epson-tm-t20";
const PULSE: &[u8] = b"\x1Bp\0\x32\xC8";

#[test]
fn a_drawer_opens_once_for_all_of_a_jobs_files_and_banners() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    let files = ["FIRST", "SECOND"].map(|word| desk.write(word, word));
    let options = "-d till -t Lunch -o job-sheets=standard,secret -o CashDrawer1=Before -o CashDrawer2=After";
    run(till.cups.command("lp").args(options.split(' ')).args(&files));
    let papers = [(); 4].map(|()| till.printer.receipt());
    till.cups.wait_until_idle("till");
    for (paper, words) in papers.iter().zip(["Lunch", "FIRST", "SECOND", "SECRET"]) {
        assert!(read(paper).contains(words) && paper.height() < 320, "{words}: {}", read(paper));
    }
    let mut events = till.printer.news("");
    events.retain(|event| !event.starts_with("bytes"));
    let events: Vec<_> = events.iter().map(|event| &event[..8]).collect();
    assert_eq!(events, ["receipt ", "drawer 1", "receipt ", "receipt ", "drawer 2", "receipt "]);
}

#[test]
fn a_drawer_does_not_open_again_when_the_job_is_retried() {
    let (cups, printer) = (Cups::start(), Recorder::resetting(3, 2000));
    run(cups.command(TOOL).args(["setup", "--name", "till", "--model", MODEL, "--device", &printer.uri]));
    assert!(printer.job().len() < 100, "setup only asks for the printer's state");
    cups.lp("till", "-o CashDrawer1=Before", &sample("receipt-long.pdf"));
    let tries = [(); 3].map(|()| printer.job());
    let pulses = tries.each_ref().map(|bytes| bytes.windows(PULSE.len()).filter(|&bytes| bytes == PULSE).count());
    assert_eq!(pulses, [1, 0, 0]);
    assert_as_previewed(&decode(MODEL, &tries[2]), MODEL, &sample("receipt-long.pdf"), "", "the last try");
}

#[test]
fn an_unplugged_adapter_is_tried_every_five_seconds_and_then_prints_in_order() {
    let (desk, cups, mut printer) = (Desk::new(), Cups::start(), emulator::Emulator::start(MODEL, "--pty"));
    let port = cups.desk.path("ttyUSB0");
    let device = format!("serial:{}?flow=none", port.display());
    run(cups.command(TOOL).args(["setup", "--name", "till", "--model", MODEL, "--device", &device]));
    let (code, said) = cups.ask("status");
    assert!(code == Some(1) && said.contains("cannot reach its printer"), "{said}");

    let start = Instant::now();
    let first = cups.lp("till", "-o CashDrawer1=Before", &desk.write("first", "FIRST"));
    cups.lp("till", "", &desk.write("second", "SECOND"));
    let (code, said) = cups.ask("status");
    assert!(code == Some(1) && said.contains("cannot reach its printer"), "{said}");
    let one_try = format!("[Job {}] Started backend", first.trim_start_matches("till-"));
    wait_for("three tries", || (cups.log().matches(&one_try).count() >= 3).then_some(()));
    assert!(start.elapsed() >= Duration::from_secs(10));

    let pty = printer.uri.trim_start_matches("serial:").split('?').next().unwrap().to_owned();
    std::os::unix::fs::symlink(pty, port).unwrap();
    assert_eq!([(); 2].map(|()| read(&printer.receipt()).trim().to_owned()), ["FIRST", "SECOND"]);
    assert_eq!(printer.news("drawer").len(), 1);
}

#[test]
fn a_drawer_command_that_was_left_in_a_paused_queue_expires() {
    let mut till = Till::new(MODEL, "");
    run(till.cups.command("cupsdisable").arg("till"));
    let mut tool = till.cups.command(TOOL).arg("drawer").stderr(Stdio::null()).spawn().unwrap();
    wait_for("the job", || (!till.cups.is_idle("till")).then_some(()));
    tool.kill().and_then(|()| tool.wait()).unwrap();
    std::thread::sleep(Duration::from_secs(21));
    run(till.cups.command("cupsenable").arg("till"));
    assert!(till.cups.ending("till-1").contains("its time ran out"));
    till.print("", &sample("kitchen-large.pdf"));
    assert_eq!(till.printer.news("drawer"), [""; 0]);
}

#[test]
fn status_tells_the_truth_after_a_refused_job() {
    let mut till = Till::new(MODEL, "");
    till.cups.lp("till", "", &project("tests/jobs/locked.pdf"));
    till.cups.wait_until_idle("till");
    // The scheduler puts an ended job away, and a request for that job alone would fetch it back.
    till.cups.restart(Stop::Term);
    let (code, said) = till.cups.ask("status");
    assert!(code == Some(0) && said.contains("Ready") && said.contains("till-1 was not printed: the PDF is"), "{said}");
    till.printer.order("paper-out");
    till.printer.wait_for("fault");
    let (code, said) = till.cups.ask("status");
    assert!(code == Some(1) && said.contains("The paper has run out"), "{said}");
}

#[test]
fn a_refused_file_costs_its_job_no_other_file() {
    let mut till = Till::new(MODEL, "");
    let good = sample("kitchen-large.pdf");
    run(till.cups.command("lp").args(["-d", "till"]).arg(project("tests/jobs/locked.pdf")).arg(&good));
    assert_as_previewed(&till.printer.receipt(), MODEL, &good, "", "the second file");
    let ending = till.cups.ending("till-1");
    assert!(ending.contains("aborted") && ending.contains("password"), "{ending}");
}

#[test]
fn a_second_cups_prints_to_a_shared_queue_with_no_driver() {
    let (desk, server, client) = (Desk::new(), Cups::start(), Cups::start());
    let mut printer = emulator::Emulator::start(MODEL, "");
    let setup = |more: &[&str]| {
        run(server
            .command(TOOL)
            .args(["setup", "--name", "till", "--model", MODEL, "--device", &printer.uri])
            .args(more));
        text(&run(server.command("lpoptions").args(["-p", "till"]))).contains("printer-is-shared=true")
    };
    assert_eq!(
        [&[][..], &["--share"], &[], &["--no-share"], &["--share"]].map(setup),
        [false, true, true, false, true]
    );
    let uri = format!("ipp://127.0.0.1:{}/printers/till", server.port);
    run(client.command("lpadmin").args(["-p", "far", "-E", "-v", &uri, "-m", "everywhere"]));
    wait_for("the client's PPD", || client.desk.path("etc/ppd/far.ppd").exists().then_some(()));

    let receipt = sample("receipt-sans.pdf");
    let rasters = ["pwgraster", "appleraster"].map(|device| {
        let mut gs = Command::new("gs");
        gs.args([
            "-q",
            "-dSAFER",
            "-r203",
            "-dcupsColorSpace=18",
            "-dcupsBitsPerColor=8",
            &format!("-sDEVICE={device}"),
        ]);
        run(gs.arg("-o").arg(desk.path(device)).arg(&receipt));
        desk.path(device)
    });
    // The client cannot read it either, so it is told to pass it on.
    client.lp("far", "-o raw", &project("tests/jobs/locked.pdf"));
    for file in [&receipt].into_iter().chain(&rasters) {
        client.lp("far", "", file);
        assert!(read(&printer.receipt()).contains("Keep this receipt for returns"), "{}", file.display());
    }
    // Each setup has had a job of its own.
    assert!(server.ending("till-6").contains("password"));
    // The client converts a raster to the format that it likes best. A phone sends its own.
    for (file, format) in rasters.iter().zip(["image/pwg-raster", "image/urf"]) {
        let job = server.log().len();
        client.lp("far", "-o raw", file);
        assert!(read(&printer.receipt()).contains("Keep this receipt for returns"), "{format}");
        assert!(server.log()[job..].contains(&format!("\"CONTENT_TYPE={format}")), "{format}");
    }
}

#[test]
fn sharing_opens_the_local_cups_to_the_network() {
    let cups = Cups::start();
    let script = format!("#!/bin/sh\necho \"$@\" >>{}\necho _share_printers=0\n", cups.desk.path("calls").display());
    cups::install_program(&cups.desk.write("script", script), &cups.desk.path("bin/cupsctl"));
    cups.desk.write("etc/client.conf", format!("ServerName {}\n", cups.desk.path("socket").display()));
    let mut setup = cups.command(TOOL);
    setup
        .env_remove("CUPS_SERVER")
        .env("CUPS_SERVERROOT", cups.desk.path("etc"))
        .env("CUPS_SERVERBIN", cups.desk.path("bin"));
    setup.env("PATH", format!("{}:/usr/sbin:/usr/bin", cups.desk.path("bin").display()));
    run(setup.args(["setup", "--share", "--model", MODEL, "--device", "127.0.0.1:9"]));
    assert_eq!(std::fs::read_to_string(cups.desk.path("calls")).unwrap(), "\n--share-printers\n");
}

#[test]
fn a_rasters_pages_come_in_the_order_asked_for() {
    let (desk, mut till) = (Desk::new(), Till::new(MODEL, ""));
    // Each page is a bar as many rows tall as its number, with white below.
    let pages = [1, 2, 3].map(|number| draw(100, 20, |_, y| y < number));
    let file = desk.write("job.ras", raster::grey(&pages.each_ref()));
    for (options, receipts) in [
        ("-P 2-3", &[&[2, 3][..]][..]),
        ("-o outputorder=reverse -o page-set=odd", &[&[3, 1]]),
        ("-n 2", &[&[1, 2, 3], &[1, 2, 3]]),
        ("-n 2 -P 1-2 -o collate=false", &[&[1], &[1], &[2], &[2]]),
    ] {
        till.cups.lp_piped("till", options, &file);
        for &receipt in receipts {
            let bars: Vec<_> = lines(&till.printer.receipt()).iter().map(|bar| bar.len()).collect();
            assert_eq!(bars, receipt, "{options}");
        }
    }
    till.print("-o landscape -o cpi=12 -o number-up=1 -o sides=one-sided", &file);
    till.cups.wait_until_idle("till");
    let warnings = till.cups.job_complaints();
    assert!(
        matches!(&warnings[..], [cpi, turn] if cpi.contains("cpi is ignored") && turn.contains("is ignored: a raster")),
        "{warnings:?}"
    );
}
