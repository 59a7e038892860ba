//! The `tillroll` command.

use std::{fs, path::Path, process::Command};

use crate::support::{
    cups::{Cups, Till, install_program},
    emulator::Emulator,
    paper::*,
    *,
};

/// A CUPS whose only discovering backends are stand-ins that report these lines.
fn cups_that_sees(usb: &str) -> Cups {
    let cups = Cups::start();
    let serial = r#"serial serial:/dev/ttyS0?baud=115200 "Unknown" "Serial Port #1""#;
    let network = r#"network dnssd://Elsewhere/ "EPSON TM-T88V" "On the network" "MFG:EPSON;MDL:TM-T88V;" """#;
    for (name, line) in [("usb", usb), ("serial", serial), ("dnssd", network)] {
        // CUPS stops reading once the last backend has ended, whatever is still in their pipes.
        let script = cups.desk.write(name, format!("#!/bin/sh\n[ $# = 0 ] && echo '{line}' && sleep 0.3\nexit 0\n"));
        install_program(&script, &cups.desk.path("bin/backend"));
    }
    cups
}

fn tool(cups: &Cups, arguments: &str) -> Command {
    let mut command = cups.command(TOOL);
    command.args(arguments.split_whitespace());
    command
}

#[track_caller]
fn failure(command: &mut Command) -> String {
    let output = attempt(command);
    assert_eq!(output.status.code(), Some(1), "{}", text(&output.stdout));
    text(&[output.stdout, output.stderr].concat())
}

fn devices(cups: &Cups) -> String {
    text(&attempt(cups.command("lpstat").arg("-v")).stdout)
}

#[test]
fn setup_picks_the_model_from_the_id_and_is_safe_to_run_twice() {
    let cups = cups_that_sees(
        r#"direct usb://Wincor/TH230 "Wincor Nixdorf TH230" "TH230" "MFG: Wincor Nixdorf; CMD: ESC/POS; MDL: TH230;" """#,
    );
    let said = text(&run(&mut tool(&cups, "setup --dry-run")));
    assert!(said.contains("Serial Port #1") && said.contains("(wincor-th230)") && !said.contains("dnssd"), "{said}");
    assert_eq!(devices(&cups), "");

    run(&mut tool(&cups, "setup -o cashdrawer1=after"));
    run(&mut tool(&cups, "setup"));
    assert_eq!(devices(&cups), "device for wincor-th230: usb://Wincor/TH230\n");
    let options = fs::read_to_string(cups.desk.path("etc/ppd/wincor-th230.ppd")).unwrap();
    assert!(options.contains("*DefaultCashDrawer1: After"), "{options}");
}

#[test]
fn setup_asks_what_it_cannot_know() {
    let cups = cups_that_sees("");
    assert!(failure(&mut tool(&cups, "setup")).contains("--device"));
    assert!(failure(&mut tool(&cups, "setup --device /dev/ttyS0")).contains("--model"));
    let answers = fs::File::open(cups.desk.write("answers", "1\nTM-T85\nn\n")).unwrap();
    run(tool(&cups, "setup --name bar").stdin(answers));
    assert_eq!(devices(&cups), "device for bar: serial:/dev/ttyS0?baud=9600+bits=8+parity=none+flow=dtrdsr\n");
}

#[test]
fn setup_offers_the_likeliest_models_first_but_takes_none_on_a_hint() {
    let cups = cups_that_sees(r#"direct usb://EPSON/UB-U03II "EPSON UB-U03II" "EPSON UB-U03II" "" """#);
    let said = failure(&mut tool(&cups, "setup"));
    assert!(said.contains("Likeliest:\n 1. epson-tm-t88iv") && said.contains("--model"), "{said}");
    run(tool(&cups, "setup").stdin(fs::File::open(cups.desk.write("answers", "\n1\nn\n")).unwrap()));
    assert_eq!(devices(&cups), "device for epson-tm-t88iv: usb://EPSON/UB-U03II\n");
}

#[test]
fn a_printer_that_only_calls_itself_an_epson_gets_what_clones_print() {
    let cups = cups_that_sees(r#"direct usb://EPSON/TM-T88V "EPSON TM-T88V" "TM-T88V" "MFG:EPSON;MDL:TM-T88V;" """#);
    let mode = |queue: &str| {
        let ppd = fs::read_to_string(cups.desk.path(&format!("etc/ppd/{queue}.ppd"))).unwrap();
        ppd.lines().find_map(|line| line.strip_prefix("*DefaultGraphicsMode: ")).unwrap().to_owned()
    };
    let said = text(&run(&mut tool(&cups, "setup --name claimed")));
    assert!(mode("claimed") == "Raster" && said.contains("lpadmin -p claimed -o GraphicsMode=Auto"), "{said}");
    run(&mut tool(&cups, "setup --name named --model epson-tm-t88v"));
    run(&mut tool(&cups, "setup --name named"));
    assert_eq!(mode("named"), "Auto");
    run(&mut tool(&cups, "setup --name other --model generic-80mm --device usb://EPSON/TM-T88V"));
    run(&mut tool(&cups, "setup --name other"));
    assert_eq!(mode("other"), "Raster");
}

#[test]
fn setup_makes_a_kernel_printer_port_or_a_bluetooth_one_work_or_says_how() {
    let (cups, model, receipt) = (Cups::start(), "generic-80mm", sample("kitchen-large.pdf"));
    let setup =
        |name: &str, device: &str| tool(&cups, &format!("setup --name {name} --model {model} --device {device}"));
    assert!(failure(&mut setup("a", "/dev/usb/lp0")).contains("no parallel backend: install the cups-filters"));
    assert!(failure(&mut setup("a", "00:11:62:AB:CD:12")).contains("install the bluez-cups"));
    let absent = cups.desk.path("rfcomm7").display().to_string();
    assert!(text(&run(setup("a", &absent).arg("--dry-run"))).contains("sudo rfcomm bind 7"));

    install_program(Path::new("/usr/lib/cups/backend/parallel"), &cups.desk.path("bin/backend"));
    for name in ["lp0", "rfcomm0"] {
        let mut printer = Emulator::start(model, "--pty");
        let pty = printer.uri["serial:".len()..].split('?').next().unwrap();
        std::os::unix::fs::symlink(pty, cups.desk.path(name)).unwrap();
        run(&mut setup(name, &cups.desk.path(name).display().to_string()));
        cups.lp(name, "", &receipt);
        assert_as_previewed(&printer.receipt(), model, &receipt, "", name);
    }
}

#[test]
fn setup_refuses_what_would_do_harm_and_says_what_to_do() {
    let cups = Cups::start();
    run(cups.command("lpadmin").args(["-p", "office", "-v", "socket://127.0.0.1:9"]));
    let setup =
        |more: &str| failure(&mut tool(&cups, &format!("setup --model generic-80mm --device 127.0.0.1:9 {more}")));
    assert!(setup("--name office").contains("uses another driver"));
    assert!(setup("--name a/b").contains("cannot be a queue's name"));
    assert!(setup("-o Trim=Sides").contains("the choices are Both, Top, Bottom, None"));

    let refusing = cups.desk.write("refusing", "#!/bin/sh\necho 'lpadmin: Forbidden' >&2\nexit 1\n");
    install_program(&refusing, &cups.desk.path("lpadmin"));
    let said = failure(tool(&cups, "setup --model generic-80mm --device 127.0.0.1:9").env("PATH", cups.desk.path("")));
    assert!(said.contains("sudo"), "{said}");
}

#[test]
fn a_tool_without_a_package_installs_its_filters_and_prints() {
    let (cups, mut printer) = (Cups::with(&[], Path::new("/usr/share/cups")), Emulator::start("epson-tm-t20", ""));
    let setup = format!("setup --name till --model epson-tm-t20 --device {} --test-page", printer.uri);
    let filters = cups.desk.path("bin/filter");
    std::fs::write(filters.join("commandtotill"), "an earlier version").unwrap();
    run(tool(&cups, &setup).env("CUPS_SERVERBIN", cups.desk.path("bin")).current_dir(cups.desk.path("")));
    assert!(read(&printer.receipt()).contains("Is the width right?"));
    for name in ["rastertotill", "documenttotill", "commandtotill"] {
        assert_eq!(std::fs::read_link(filters.join(name)).unwrap(), Path::new("tillroll"));
    }
    let again = text(&run(tool(&cups, &setup).arg("--dry-run").env("CUPS_SERVERBIN", cups.desk.path("bin"))));
    assert!(!again.contains("Filter:"), "{again}");
}

#[test]
fn drawer_cut_and_status_work_on_a_queue() {
    let mut till = Till::new("wincor-th230", "--pty");
    run(till.cups.command("lpadmin").args(["-p", "till", "-o", "CashDrawer1=After"]));
    run(&mut tool(&till.cups, "drawer till --number 2"));
    run(&mut tool(&till.cups, "cut -d till --full"));
    assert!(ink(&till.printer.receipt()).is_empty());
    assert_eq!(till.printer.news("drawer"), ["drawer 2 for 100 ms"]);

    assert_eq!(text(&run(&mut tool(&till.cups, "status"))), "till: Ready\n");
    till.printer.order("paper-out");
    till.printer.wait_for("fault");
    assert!(failure(&mut tool(&till.cups, "status")).contains("The paper has run out"));
    till.printer.order("clear");
    till.printer.wait_for("cleared");
    assert_eq!(text(&run(&mut tool(&till.cups, "status"))), "till: Ready\n");
    assert!(failure(&mut tool(&till.cups, "status kitchen")).contains("those are: till"));

    let mute = Till::new("generic-80mm", "--replies mute");
    assert!(text(&run(&mut tool(&mute.cups, "status"))).contains("does not answer"));
}

#[test]
fn the_test_page_shows_each_mode_and_variant_safest_first() {
    for (model, labels) in [
        (
            "wincor-th250",
            &["=Lines", "=Columns", "=Glyphs", "Overlap=False", "=LineGraphics", "=Tall", "=PackBits"][..],
        ),
        ("transact-itherm280", &["=Lines", "ColourByte=7", "ColourByte=16", "=Glyphs"]),
        ("generic-80mm", &["=Raster", "=Columns", "WhiteRows=Feed", "=Glyphs"]),
    ] {
        let mut till = Till::new(model, "");
        run(&mut tool(&till.cups, "testpage"));
        let paper = till.printer.receipt();
        assert_eq!(ink_box(&paper).0, 0..576);
        let words = read(&paper);
        let places: Vec<_> = labels
            .iter()
            .map(|label| words.find(label).unwrap_or_else(|| panic!("{label} is not in {words}")))
            .collect();
        assert!(places.is_sorted(), "{words}");
    }
}

#[test]
fn every_models_test_page_is_accepted_by_its_emulator() {
    let (desk, models) = (Desk::new(), text(&run(Command::new(TOOL).arg("models"))));
    assert!(models.lines().count() >= 25, "{models}");
    // Models with the same attributes are sent the same bytes.
    let mut seen = std::collections::HashSet::new();
    let is_new = |model: &&str| {
        let ppd = fs::read_to_string(ppd(model)).unwrap();
        seen.insert(ppd.lines().filter(|line| line.starts_with("*Tillroll")).collect::<String>())
    };
    for model in models.lines().filter_map(|line| line.split(' ').next()).filter(is_new) {
        run(Command::new(TOOL).args(["testpage", "--model", model, "-o"]).arg(desk.path("page.png")));
        assert!(lines(&open(&desk.path("page.png"))).len() > 10, "{model}");
    }
}

#[test]
fn preview_reports_the_cost_and_explains_the_cache() {
    let desk = Desk::new();
    let mut command = Command::new(TOOL);
    command
        .args(["preview", "--model", "TH230", "--explain", "--bytes"])
        .arg(desk.path("job.bin"))
        .arg(sample("receipt-sans.pdf"));
    let said = text(&run(command.arg("-o").arg(desk.path("paper.png"))));
    let bytes = fs::read(desk.path("job.bin")).unwrap().len();
    assert!(
        said.contains(&format!("bytes: {bytes}\npaper: 155 mm\ntime:  {:.1} s at 9600", bytes as f64 / 960.0)),
        "{said}"
    );
    let picture = image::open(desk.path("paper.png")).unwrap().into_rgb8();
    for ink in [[0, 0, 0], [213, 64, 0], [0, 94, 184]] {
        assert!(picture.pixels().any(|pixel| pixel.0 == ink), "{ink:?}");
    }
}

#[test]
fn decode_names_the_offset_of_what_it_refuses() {
    let desk = Desk::new();
    let job = desk.write("job.bin", b"\x1B@\x1Dv0\0\x01\0\x01\0\xFF");
    assert!(
        failure(Command::new(TOOL).args(["decode", "--strict", "--model", "wincor-th230"]).arg(&job))
            .contains("byte 2: unknown command 1D 76")
    );
    assert!(failure(Command::new(TOOL).args(["decode", "--model", "th999"]).arg(&job)).contains("`tillroll models`"));
}
