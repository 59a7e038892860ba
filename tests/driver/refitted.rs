//! What a till's 80 mm text keeps on a 58 mm roll.

use image::GrayImage;

use crate::support::{paper::*, *};

fn refitted(job: &str) -> GrayImage {
    preview("star-mpop", &Desk::new().write("job.bin", format!("\x1B@{job}\x1DV\0")), "TillWidth=576")
}

#[test]
fn text_that_fits_stays_on_its_side() {
    for (alignment, middle) in [(0, 36), (1, 192), (2, 348)] {
        let across = ink_box(&refitted(&format!("\x1Ba{alignment}MEMBER\n"))).0;
        assert!((across.start + across.end).abs_diff(2 * middle) <= 4, "{alignment}: {across:?}");
    }
}

#[test]
fn a_line_that_the_till_ended_does_not_run_into_the_next() {
    let words = read(&refitted("2 Burgers with cheese and all the extras\n3 Lemonades\n"));
    assert!(words.lines().any(|line| line == "3 Lemonades"), "{words}");
}
