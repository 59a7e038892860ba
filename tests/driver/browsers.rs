//! A till that is a web page, printed by a real Chromium with no dialog and no settings.

use std::{
    os::unix::process::CommandExt,
    process::{Command, Stdio},
};

use image::GrayImage;
use rustix::process::{Pid, Signal, geteuid, kill_process_group};

use crate::support::{cups::Till, paper::*, *};

const LEFT_OFF: &str = "header and footer are left off";
/// It looks up no host, and opens only the file that it is given.
const FLAGS: [&str; 7] = [
    "--kiosk-printing",
    "--no-first-run",
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
];

/// One font on every system, no rule, and no price between two lines: Tesseract garbles what is near those.
const READABLE: &str = "body{font-family:'DejaVu Sans'}td{vertical-align:top}.t td{border:0}";

/// The page prints itself to the default queue once it has loaded.
fn print_in_kiosk(till: &mut Till, items: usize, style: &str) -> GrayImage {
    let query = format!("n={items}&css={READABLE}{style}").replace(' ', "%20");
    run(till.cups.command("lpadmin").args(["-d", "till"]));
    run(Command::new("chromium").arg("--version"));
    let profile = Desk::new();
    let mut command = till.cups.command("xvfb-run");
    command.args(["-a", "chromium"]).args(FLAGS).args(geteuid().is_root().then_some("--no-sandbox"));
    command.arg(format!("--user-data-dir={}", profile.path("").display())).env("TMPDIR", profile.path(""));
    command.arg(format!("file://{}?{query}", project("tests/pages/web/till.html").display()));
    command.stdout(Stdio::null()).stderr(Stdio::null()).process_group(0);
    let mut browser = command.spawn().expect("cannot run xvfb-run; `make packages` installs it");
    let paper = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| till.printer.receipt()));
    kill_process_group(Pid::from_child(&browser), Signal::TERM).unwrap();
    browser.wait().unwrap();
    paper.unwrap_or_else(|failure| std::panic::resume_unwind(failure))
}

/// The page's prices go round from 3.20 to 6.20.
#[track_caller]
fn assert_receipt(paper: &GrayImage, items: usize) {
    let words = read(paper);
    let prices: Vec<_> = words.match_indices(".20").map(|(at, _)| &words[at - 1..at]).collect();
    let expected: Vec<_> = (0..items).map(|item| ["3", "4", "5", "6"][item % 4]).collect();
    assert_eq!(prices, expected, "{words}");
    assert!(words.contains("Order 1042") && words.contains("18.80"), "{words}");
    assert!(words.trim_end().ends_with("Thank you!") && !words.contains(['/', ':']), "{words}");
}

#[test]
fn a_new_queue_prints_every_price_and_nothing_of_the_browsers_own() {
    for model in ["generic-58mm", "generic-80mm"] {
        let mut till = Till::new(model, "");
        for items in [4, 80] {
            let paper = print_in_kiosk(&mut till, items, "");
            assert_receipt(&paper, items);
            if model == "generic-80mm" {
                // The page is 72 mm wide, less a pixel of padding at each side.
                assert!((566..=576).contains(&ink_box(&paper).0.len()), "{:?}", ink_box(&paper));
            }
        }
        till.cups.wait_until_idle("till");
        assert!(till.cups.log().contains(LEFT_OFF));
        assert_eq!(till.cups.job_complaints(), [""; 0]);
    }
}

#[test]
fn what_the_page_itself_puts_in_its_margins_is_printed() {
    let mut till = Till::new("generic-80mm", "");
    let style = "@page{margin:10mm 24pt;@top-left{content:'Table 12 at 1.2.2026 10:30';font:8pt sans-serif}}";
    let words = read(&print_in_kiosk(&mut till, 4, style));
    assert!(words.starts_with("Table 12") && words.trim_end().ends_with("Thank you!"), "{words}");
}

#[test]
fn a_long_page_that_the_browser_has_shrunk_is_enlarged_again() {
    let mut till = Till::new("generic-58mm", "");
    let paper = print_in_kiosk(&mut till, 4, "@page{size:72mm 1000mm;margin:0}");
    assert_lines(&paper, &["Order 1042", "4.20", "6.20", "18.80"]);
    assert!(ink_box(&paper).0.len() > 360, "{:?}", ink_box(&paper));
}

#[test]
fn firefoxs_are_left_off_too_and_an_option_brings_them_back() {
    let (mut till, file) = (Till::new("generic-80mm", ""), project("tests/pages/web/firefox.pdf"));
    assert_receipt(&till.print("", &file), 4);
    let words = read(&till.print("-o BrowserHeaders=True", &file));
    assert!(words.contains("Olivette till") && words.contains("127.0.0.1"), "{words}");
}

#[test]
fn a_queue_that_exists_keeps_its_page_size_through_setup() {
    let till = Till::new("generic-58mm", "");
    let size_after_setup = |name: &str, model: &str| {
        let (status, said) =
            till.cups.ask(&format!("setup --name {name} --model {model} --device {}", till.printer.uri));
        assert_eq!(status, Some(0), "{said}");
        let ppd = std::fs::read_to_string(till.cups.desk.path(&format!("etc/ppd/{name}.ppd"))).unwrap();
        ppd.lines().find_map(|line| line.strip_prefix("*DefaultPageSize: ")).unwrap().to_owned()
    };
    let released = project("tests/ppds/0.2.0/epson-tm-t20.ppd");
    run(till.cups.command("lpadmin").args(["-p", "old", "-E", "-v", &till.printer.uri, "-P"]).arg(released));
    assert_eq!(size_after_setup("old", "epson-tm-t20"), "72x297mm");
    assert_eq!(size_after_setup("new", "epson-tm-t20"), "A4");
}
