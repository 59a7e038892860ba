//! The same tills and mishaps, with a first job that is a till's ESC/POS and is redrawn.

use super::{Tally, run, run_chosen, scenario::Scenario};
use crate::{
    bitmap::Bitmap,
    document::{
        Content,
        input::{Input, spool},
    },
    error::Result,
    print::Printing,
    printer::{Settings, When},
    request::Request,
    till::route::Route,
};

/// Prints each receipt as a picture and a cut. The job has the pulse that the settings would have asked for.
pub fn print(receipts: &[Bitmap], printing: Printing) -> Result<()> {
    let pulse = |when| if printing.settings.drawers[0] == when { &b"\x1Bp\0\x32\x32"[..] } else { &[] };
    let mut bytes = [b"\x1B@", pulse(When::Before)].concat();
    for receipt in receipts {
        bytes.extend(b"\x1Dv0\0");
        bytes.extend([receipt.stride(), receipt.height()].map(|size| (size as u16).to_le_bytes()).as_flattened());
        bytes.extend(receipt.rows().flatten());
        bytes.extend(b"\x1DVB\0");
    }
    bytes.extend(pulse(When::After));
    let till_width = Some(printing.settings.width);
    let settings = &Settings { drawers: [When::None; 2], till_width, ..printing.settings.clone() };
    let content = Content::Commands(Input::Spooled(spool(&bytes[..])?), Route::Redrawn);
    Printing { printer: printing.printer, settings, link: printing.link, gate: printing.gate }
        .content(content, &Request::default())
}

fn simulate(scenario: &Scenario, tally: &mut Tally) {
    super::simulate(&Scenario { is_redrawn: true, ..scenario.clone() }, tally)
}

#[test]
fn fifty_redrawn_jobs_survive_their_mishaps() {
    let tally = run(0..50, simulate);
    assert!(tally["jobs printed again after a loss"] > 0, "{tally:#?}");
}

#[test]
#[ignore = "`make simulate` runs it"]
fn many_redrawn_jobs_survive_their_mishaps() {
    run_chosen("redrawn jobs", simulate);
}
