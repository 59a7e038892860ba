//! Jobs on printers that other programs use too: however one was left, the job prints, and leaves it tidy.

use crate::{
    bitmap::Bitmap,
    emulator::{self, Machine, Profile, Quirk},
    job,
    link::{Link, Surroundings},
    page::PageSink,
    printer::{Keyword, Printer, Settings, catalogue, tests::settings},
    units::{Dots, Rows},
};

/// Ten lines of two letters, which every printer's glyphs suit.
fn text(width: Dots) -> Bitmap {
    let mut text = Bitmap::new(width);
    text.resize(240);
    for (x, y) in (0..240).flat_map(|y| (0..336).map(move |x| (x, y))) {
        if x % 48 < 11 && (x % 48 * (3 + x / 48 % 2) + y % 24 * 5) % 7 < 4 {
            text.set(x, y);
        }
    }
    text
}

fn job(printer: &Printer, settings: &Settings, page: &Bitmap) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut link = Link::new(printer, settings, Surroundings::capturing(&mut bytes), false);
    let print = |job: &mut job::Job| {
        job.start_page(Rows(page.height()))?;
        page.rows().try_for_each(|row| job.push_row(row))?;
        job.end_page()
    };
    job::run(printer, settings, &mut link, print).and_then(|()| link.close()).unwrap();
    bytes
}

/// Prints `text` after the bytes of an `earlier` program, and checks the paper.
#[track_caller]
fn print(id: &str, quirks: &[Quirk], earlier: &[u8], options: &str) -> Machine {
    let (printer, profile) = (catalogue::printer(id), Profile::of(catalogue::find(id).unwrap()).unwrap());
    let page = text(printer.width);
    let bytes = [earlier, &job(&printer, &settings(&printer, options), &page)].concat();
    let printed = emulator::decode(&Profile { quirks: quirks.to_vec(), ..profile }, &bytes, false);
    let mut machine = printed.unwrap_or_else(|fault| panic!("{id} {options}: {fault}"));
    assert!(machine.paper.dots.take_top(page.height()) == page, "{id} {options}: the paper differs");
    machine
}

#[test]
fn a_printer_left_deselected_is_selected() {
    for model in catalogue::distinct() {
        print(&model.id, &[Quirk::Deselected], &[], "");
    }
}

#[test]
fn every_mode_is_put_back() {
    for model in catalogue::distinct() {
        for mode in model.printer().unwrap().modes {
            let options = format!("GraphicsMode={} Compression=PackBits", mode.keyword());
            assert!(print(&model.id, &[], &[], &options).has_first_modes(), "{} {options}", model.id);
        }
    }
}

#[test]
fn an_itherms_full_glyph_store_is_cleared() {
    let full = [&b"\x1B=\x03\x50\x6F"[..], &[0; 32]].concat();
    print("transact-itherm280", &[], &full, "GraphicsMode=Glyphs");
}

#[test]
fn an_itherm_goes_back_to_its_epson_emulation_if_the_queue_says_so() {
    for (options, is_native) in [("", true), ("EmulationAfterJob=Epson", false)] {
        assert_eq!(print("transact-itherm280", &[Quirk::EpsonEmulation], &[], options).is_heeding, is_native);
    }
}

#[test]
fn a_th230_set_for_two_colour_paper_prints_every_row() {
    for options in ["", "GraphicsMode=Glyphs"] {
        print("wincor-th230", &[Quirk::TwoColour], &[], options);
    }
}
