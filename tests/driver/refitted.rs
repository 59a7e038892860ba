//! What a till's 80 mm text keeps on a 58 mm roll.

use image::{GrayImage, imageops};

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
    let order = "2 Burgers with cheese and all the extras\nno onions\n\
        1 Salad of the day with the dressing on the side\n3 Lemonades\n";
    let words = read(&refitted(order));
    assert!(["no onions", "3 Lemonades"].iter().all(|own| words.lines().any(|line| line == *own)), "{words}");
}

#[test]
fn white_on_black_stays_so_and_beside_its_figure() {
    let paper = refitted(&format!("\x1DB1NO NUTS\x1DB0{:>41}\n", "4.50"));
    let (black, rows) = (ink(&paper), lines(&paper));
    assert_eq!(rows.len(), 1);
    let ground = black.iter().filter(|(x, _)| *x < 72).count();
    assert!(3 * ground > 2 * 72 * rows[0].len(), "{ground} dots in {rows:?}");
    assert!(ink_box(&paper).0.end > 370);
}

#[test]
fn text_that_is_upside_down_is_refitted_as_its_reader_sees_it() {
    let rows = [("Toasted sourdough with eggs and spinach", "9.50"), ("Flat white", "3.20")];
    let rows = rows.map(|(name, price)| format!("{name:<44}{price}\n"));
    let paper = refitted(&format!("\x1B{{\x01{}{}", rows[1], rows[0]));
    let words = read(&imageops::rotate180(&paper));
    let first = words.lines().next().unwrap();
    assert!(first.starts_with("Toasted") && first.ends_with("9.50") && words.contains("Flat white 3.20"), "{words}");
}

#[test]
fn a_title_is_not_taken_for_the_headings_under_it() {
    let table = [["Item", "Qty", "Price"], ["Rye bread", "2", "7.80"], ["Lemon tart", "12", "45.60"]];
    let table = table.map(|[name, count, price]| format!("{name:<30}{count:>6}{price:>12}\n")).concat();
    let paper = refitted(&format!("\x1Ba1\x1B-1Cakes and bread\n\x1B-0\x1Ba0{table}"));
    assert_lines(&paper, &["Cakes and bread", "Item Qty Price", "Rye bread 2 7.80"]);
}

#[test]
fn text_between_rules_stays_on_its_side() {
    let paper = refitted(&format!("Ticket 23\n{0}\nTable 4\n{0}\n{1:<44}2.50\n", "-".repeat(48), "Tea"));
    let starts_at_edge = |rows| ink(&paper).iter().any(|(x, y)| *x < 6 && std::ops::Range::contains(rows, y));
    // Layout centres the first line, as a title.
    assert_eq!(lines(&paper)[1..].iter().map(starts_at_edge).collect::<Vec<_>>(), [true; 4]);
}
