//! The logo that `tillroll setup --logo` gives a queue.

use std::{fs, path::Path};

use image::{GrayImage, imageops};

use crate::support::{cups::Till, paper::*, *};

/// The white below a logo.
const GAP: u32 = 12;

/// A frame with a block in its top left corner, which shows which way up it is.
fn mark() -> GrayImage {
    draw(200, 60, |x, y| !(4..196).contains(&x) || !(4..56).contains(&y) || x < 40 && y < 30)
}

/// Returns the exit status, and all that it says.
fn setup(till: &Till, arguments: &str) -> (Option<i32>, String) {
    let mut command = till.cups.command(TOOL);
    command.arg("setup").args(arguments.split_whitespace()).env("CUPS_SERVERROOT", till.cups.desk.path("etc"));
    let output = attempt(&mut command);
    (output.status.code(), text(&[output.stdout, output.stderr].concat()))
}

/// The arguments that make the queue anew.
fn in_full(till: &Till, model: &str) -> String {
    format!("--name till --model {model} --device {}", till.printer.uri)
}

/// A queue whose logo's file is gone, and the paper of `file` from before it had one.
fn with_logo(model: &str, logo: &GrayImage, file: &Path) -> (Till, GrayImage) {
    let mut till = Till::new(model, "");
    let plain = till.print("", file);
    let desk = Desk::new();
    let (status, said) = setup(&till, &format!("--logo {}", desk.save("logo.png", logo).display()));
    assert!(status == Some(0) && said.contains("mm, at the top of each receipt"), "{said}");
    (till, plain)
}

/// The mark, centred, above a paper.
fn headed(paper: &GrayImage) -> GrayImage {
    let mut headed = GrayImage::from_pixel(paper.width(), mark().height() + GAP + paper.height(), [255].into());
    imageops::overlay(&mut headed, &mark(), i64::from(paper.width() - mark().width()) / 2, 0);
    imageops::overlay(&mut headed, paper, 0, i64::from(mark().height() + GAP));
    headed
}

#[test]
fn it_heads_every_receipt_in_every_dialect() {
    let file = sample("receipt-plain.txt");
    for model in ["wincor-th230", "epson-tm-t85", "transact-itherm280", "star-tsp143", "star-mc-print3", "generic-80mm"]
    {
        let (mut till, plain) = with_logo(model, &mark(), &file);
        assert_same(&till.print("-n 2", &file), &headed(&plain), model);
        assert_same(&till.printer.receipt(), &headed(&plain), model);
        till.cups.wait_until_idle("till");
        assert_eq!(till.cups.job_complaints(), [""; 0]);
    }
}

#[test]
fn it_stays_until_it_is_replaced_or_removed() {
    let (model, file, desk) = ("epson-tm-t20", sample("receipt-plain.txt"), Desk::new());
    let (mut till, plain) = with_logo(model, &mark(), &file);
    assert!(setup(&till, &in_full(&till, model)).1.contains("Logo:   kept"));
    // As an upgrade does, and as a queue that was never upgraded is.
    for ppd in [ppd(model), project("tests/ppds/0.2.0/epson-tm-t20.ppd")] {
        run(till.cups.command("lpadmin").args(["-p", "till", "-P"]).arg(ppd));
        assert_same(&till.print("", &file), &headed(&plain), "with another PPD");
    }
    let mut preview = till.cups.command(TOOL);
    preview.arg("preview").arg(&file).arg("-o").arg(desk.path("paper.png"));
    run(preview.env("CUPS_SERVERROOT", till.cups.desk.path("etc")));
    assert_same(&open(&desk.path("paper.png")), &headed(&plain), "the queue's preview");
    for off in ["-o QueueLogo=False", "-o Logo=None"] {
        assert_same(&till.print(off, &file), &plain, off);
    }
    let other = desk.save("other.png", &draw(100, 40, |_, y| y % 20 < 10));
    let naming = format!("-o QueueLogo={0} -o Logo={0}", other.display());
    assert_same(&till.print(&naming, &file), &headed(&plain), "a job names no file");

    let whole = fs::read(&other).unwrap();
    for (bad, cause) in [
        (desk.write("cut.png", &whole[..whole.len() / 2]), "damaged"),
        (desk.save("blank.png", &draw(50, 50, |_, _| false)), "nothing in it would show"),
        (sample("receipt-sans.pdf"), "not an image"),
    ] {
        let (status, said) = setup(&till, &format!("--logo {}", bad.display()));
        assert!(status == Some(1) && said.contains("cannot be a logo") && said.contains(cause), "{said}");
    }
    assert_same(&till.print("", &file), &headed(&plain), "after refusals");

    setup(&till, &format!("{} --logo {}", in_full(&till, model), other.display()));
    assert_eq!(till.print("", &file).height(), plain.height() + 30 + GAP, "replaced, without its margin");
    setup(&till, "--no-logo");
    assert_same(&till.print("", &file), &plain, "removed");
}

#[test]
fn it_fits_narrow_paper_labels_and_wall_mounts() {
    let (model, desk) = ("epson-tm-t20", Desk::new());
    let file = desk.write("order.txt", "1 Soup\n");
    let wide = imageops::resize(&mark(), 2000, 600, imageops::Nearest);
    let (mut till, plain) = with_logo(model, &wide, &file);
    let (upright, narrow) = (till.print("", &file), till.print("-o PageSize=Custom.40x100mm", &file));
    assert_eq!((ink_box(&upright).0, upright.height() - plain.height()), (0..576, 173 + GAP));
    assert_eq!(ink_box(&narrow).0.len(), 320);

    let inked = |paper: &GrayImage| imageops::crop_imm(paper, 0, 0, 576, ink_box(paper).1.end).to_image();
    assert_same(&imageops::rotate180(&inked(&till.print("-o UpsideDown=True", &file))), &upright, "turned");
    let label = till.print("-o MediaTracking=Fixed -o PageSize=Custom.72x50mm", &file);
    assert_eq!((label.height(), lines(&label).len()), (400, 2));
    till.cups.wait_until_idle("till");
    assert_eq!(till.cups.job_complaints(), [""; 0]);

    let short = till.print("-o MediaTracking=Fixed -o PageSize=Custom.72x25mm", &file);
    assert_eq!((short.height(), lines(&short).len()), (200, 1));
    fs::write(till.cups.desk.path("etc/tillroll/till.pgm"), "P5\n9 9\n255\n").unwrap();
    assert_same(&till.print("", &file), &plain, "a damaged copy");
    let complaints = till.cups.job_complaints().concat();
    assert!(complaints.contains("over half of the label") && complaints.contains("setup --logo"), "{complaints}");
}

#[test]
fn a_copy_as_it_was_first_stored_still_prints() {
    let (mut till, file) = (Till::new("epson-tm-t20", ""), sample("receipt-plain.txt"));
    let plain = till.print("", &file);
    fs::create_dir(till.cups.desk.path("etc/tillroll")).unwrap();
    till.cups.desk.write("etc/tillroll/till.pgm", [&b"P5\n200 60\n255\n"[..], &mark()].concat());
    assert_same(&till.print("", &file), &headed(&plain), "a binary PGM");

    run(till.cups.command("lpadmin").args(["-x", "till"]));
    setup(&till, &in_full(&till, "epson-tm-t20"));
    assert_same(&till.print("", &file), &plain, "a new queue of the same name");
}
