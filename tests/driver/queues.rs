//! `lp` and `lpr` through a private cupsd and CUPS's own backends.

use std::process::Command;

use crate::support::{cups::Till, paper::*, *};

#[test]
fn the_first_four_print_over_a_serial_line_in_graphics_and_in_glyphs() {
    let receipt = sample("receipt-sans.pdf");
    for (model, plain) in FIRST_FOUR {
        let mut till = Till::new(model, "--pty");
        let expected = preview(model, &receipt, "");
        for mode in [plain, "Glyphs"] {
            assert_same(
                &till.print(&format!("-o GraphicsMode={mode}"), &receipt),
                &expected,
                &format!("{model} {mode}"),
            );
        }
    }
}

#[test]
fn lpr_prints_over_a_socket() {
    let receipt = sample("receipt-codes.pdf");
    for model in ["wincor-th230", "epson-tm-t20", "epson-tm-t88v", "generic-80mm", "generic-58mm"] {
        let mut till = Till::new(model, "");
        run(till.cups.command("lpr").args(["-P", "till"]).arg(&receipt));
        assert_same(&till.printer.receipt(), &preview(model, &receipt, ""), model);
    }
}

#[test]
fn rasters_and_raw_bytes_go_through_a_queue() {
    let (desk, mut till) = (Desk::new(), Till::new("epson-tm-t20", ""));
    let picture = draw(300, 40, |x, y| (x / 4 + y / 4) % 2 == 0);
    let raster = raster::grey(&[&picture]);
    assert_same(&till.print("", &desk.write("job.ras", &raster)), &picture, "CUPS raster");
    assert_same(&till.print("-o raw", &desk.write("job.bin", encode("epson-tm-t20", "", &raster))), &picture, "raw");

    let pwg = desk.path("job.pwg");
    run(Command::new("gs")
        .args(["-q", "-dSAFER", "-sDEVICE=pwgraster", "-r203", "-dcupsColorSpace=18", "-dcupsBitsPerColor=8", "-o"])
        .arg(&pwg)
        .arg(sample("receipt-sans.pdf")));
    assert!(read(&till.print("", &pwg)).contains("Corner Market"));
}

#[test]
fn the_stock_chain_gives_eight_bit_grey_at_the_heads_width() {
    for (model, roll, width) in [("wincor-th230", 72, 576), ("epson-tm-t85", 72, 512), ("generic-58mm", 48, 384)] {
        let mut command = Command::new("/usr/sbin/cupsfilter");
        let raster = run(command
            .args(["-m", "application/vnd.cups-raster", "-o", &format!("PageSize={roll}x297mm"), "-p"])
            .arg(ppd(model))
            .arg(sample("receipt-sans.pdf")));
        let field = |offset: usize| u32::from_ne_bytes(raster[4 + offset..][..4].try_into().unwrap());
        assert_eq!(
            [raster::WIDTH, raster::BITS_PER_PIXEL, raster::COLOUR_SPACE].map(field),
            [width, 8, raster::WHITE],
            "{model}"
        );
    }
}

#[test]
fn saved_options_apply_and_a_job_overrides_them() {
    let (mut till, receipt) = (Till::new("wincor-th230", ""), sample("kitchen-large.pdf"));
    let length = till.print("", &receipt).height();
    run(till.cups.command("lpadmin").args(["-p", "till", "-o", "FeedBeforeCut=10mm"]));
    assert_eq!(till.print("", &receipt).height(), length + 80);
    assert_eq!(till.print("-o FeedDist=0feed3mm", &receipt).height(), length + 24);
    assert_eq!(till.print("-o FeedDist=0feed3mm -o FeedBeforeCut=0mm", &receipt).height(), length);
    for size in ["PageSize=X48MMY210MM", "media=RP58x200", "media=51x297mm"] {
        assert!(ink_box(&till.print(&format!("-o {size}"), &sample("receipt-sans.pdf"))).0.end <= 408, "{size}");
    }
}
