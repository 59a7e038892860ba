//! The test pages that `tillroll setup` offers.

use std::fs::File;

use crate::support::{
    cups::{Cups, Till},
    emulator::Emulator,
    paper::*,
    *,
};

#[test]
fn the_short_pages_cure_for_a_narrow_roll_works() {
    let mut till = Till::new("epson-tm-t88v", "");
    run(till.cups.command("lpadmin").args(["-p", "till", "-o", "CashDrawer1=After", "-o", "CutMedia=None"]));
    run(till.cups.command(TOOL).args(["testpage", "--short"]));
    let paper = till.printer.receipt();
    let words = read(&paper);
    assert!(words.contains("Was the paper cut?") && words.contains("PaperWidth=Narrow"), "{words}");
    assert!(ink_box(&paper).0 == (0..512) && paper.height() < 720, "{:?}", ink_box(&paper));

    run(till.cups.command("lpadmin").args(["-p", "till", "-o", "PaperWidth=Narrow"]));
    till.cups.lp("till", "", &till.cups.desk.write("commands", "#CUPS-COMMAND\nPrintSelfTestPage Short\n"));
    assert_eq!(ink_box(&till.printer.receipt()).0, 0..360);
    assert!(till.printer.news("drawer").is_empty());

    till.print("-o Beep=Before -o CutMedia=EndOfJob", &sample("receipt-plain.txt"));
    till.printer.wait_for("beep");
    assert_eq!(till.cups.job_complaints(), [""; 0]);
}

#[test]
fn setup_offers_the_full_page_only_where_a_default_is_unconfirmed() {
    let cups = Cups::start();
    for (model, is_unconfirmed) in [("epson-tm-t20ii", false), ("epson-tm-t81iii", true)] {
        let mut printer = Emulator::start(model, "");
        let answers = File::open(cups.desk.write("answers", format!("{model}\ny\ny\n"))).unwrap();
        let said = text(&run(cups.command(TOOL).args(["setup", "--device", &printer.uri]).stdin(answers)));
        assert_eq!(said.contains("Print the full test page"), is_unconfirmed, "{said}");
        assert!(read(&printer.receipt()).contains("Is the width right?"), "{model}");
        if is_unconfirmed {
            assert!(read(&printer.receipt()).contains("GraphicsMode=Raster"));
        }
    }
}
