//! What `Fit`, `Trim` and CUPS's scaling options do to layout.

use crate::{
    layout::{WIDE, on_a4, page, said, set},
    support::{cups::Till, paper::*, *},
};

#[test]
fn a_page_that_fits_keeps_its_dots_and_only_long_gaps_close() {
    let desk = Desk::new();
    for name in ["receipt-sans.pdf", "receipt-codes.pdf", "receipt-on-a4.pdf"] {
        assert_same(&preview(WIDE, &sample(name), ""), &preview(WIDE, &sample(name), "Fit=Shrink"), name);
    }
    // The gaps are 28 mm and 32 mm.
    let bars = desk
        .pdf("bars.pdf", &[(200.0, 400.0, "10 380 180 5 rectfill 10 295.6 180 5 rectfill 10 199.9 180 5 rectfill")]);
    let gaps = |options: &str| -> Vec<_> {
        lines(&preview(WIDE, &bars, options)).windows(2).map(|pair| (pair[1].start - pair[0].end + 4) / 8).collect()
    };
    assert_eq!(
        [gaps(""), gaps("Trim=None"), gaps("Fit=Shrink"), gaps("Fit=None")],
        [[28, 10], [28, 32], [28, 32], [28, 32]]
    );
}

#[test]
fn shrink_and_explicit_scaling_keep_the_layout_and_warn_of_small_print() {
    for options in ["Fit=Shrink", "scaling=100"] {
        let paper = preview(WIDE, &page("wide.pdf"), options);
        assert!(ink_box(&paper).1.len() < 140 && ink_box(&paper).0.len() > 570, "{options}");
        assert!(said(WIDE, &page("wide.pdf"), options).contains("hard to read"), "{options}");
    }
    assert!(said(WIDE, &page("wide.pdf"), "natural-scaling=100").contains("some of its text is cut off"));
}

#[test]
fn fit_to_page_fills_the_width_and_lays_out_what_would_be_illegible() {
    let (desk, mut till) = (Desk::new(), Till::new(WIDE, ""));
    let slip = on_a4(&desk, &set("Helvetica", 10.0, &[(40.0, 100.0, "Rye loaf and plum jam")]));
    for options in ["-o fit-to-page", "-o print-scaling=fit"] {
        assert_same(&till.print(options, &page("invoice.pdf")), &till.print("", &page("invoice.pdf")), options);
        assert!(ink_box(&till.print(options, &slip)).0.len() > 570, "{options}");
    }
}
