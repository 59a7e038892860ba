//! CUPS command files: the self-test page, status, the drawer and the cutter.

use std::{fs::File, io::Read};

use log::warn;

use crate::{
    error::{DocumentError, During, PrinterError, Result},
    job,
    link::Link,
    printer::{CutMedia, CutType, Keyword, Printer, Settings, When},
};

pub const HEADER: &str = "#CUPS-COMMAND";
pub const SELF_TEST: &str = "PrintSelfTestPage";
pub const STATUS: &str = "ReportStatus";
/// Takes the drawer's number.
pub const DRAWER: &str = "OpenDrawer";
/// Takes Full or Partial, or nothing for the queue's default.
pub const CUT: &str = "CutPaper";

pub const ANSWERED: &str = "The printer answers";
pub const SILENT: &str = "The printer does not answer status requests";

const LONGEST_FILE: u64 = 1 << 16;

pub fn obey(input: File, printer: &Printer, settings: &Settings, link: &mut Link) -> Result<()> {
    let mut bytes = Vec::new();
    link.cancel().interruptible(input).take(LONGEST_FILE).read_to_end(&mut bytes).during("read the commands")?;
    let text = String::from_utf8_lossy(&bytes);
    if !text.starts_with(HEADER) {
        return Err(DocumentError::Not("a CUPS command file: it does not start with #CUPS-COMMAND").into());
    }
    // A queue that opens its drawer with every receipt must not open it for a cut or a test page.
    let quiet = Settings { drawers: [When::None; 2], beep: When::None, ..settings.clone() };
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let mut words = line.split_whitespace();
        let (Some(command), argument) = (words.next(), words.next()) else { continue };
        let is = |name: &str| command.eq_ignore_ascii_case(name);
        if is(SELF_TEST) {
            super::print_test_page(printer, &quiet, link)?;
        } else if is(STATUS) || is("ReportLevels") {
            link.report().lasting_message(if link.state()?.is_some() { ANSWERED } else { SILENT });
        } else if is(DRAWER) {
            let number = argument.unwrap_or("1").parse().ok().filter(|number| (1..=printer.drawers).contains(number));
            let number = number
                .ok_or_else(|| PrinterError::NoSuchDrawer { command: line.to_owned(), drawers: printer.drawers })?;
            let drawers = [1, 2].map(|drawer| if drawer == number { When::Before } else { When::None });
            job::run(printer, &Settings { drawers, ..quiet.clone() }, link, |_| Ok(()))?;
        } else if is(CUT) {
            let asked = argument.map(|kind| CutType::from_keyword(kind).filter(|kind| printer.cuts.contains(kind)));
            let asked = asked.map(|kind| kind.ok_or_else(|| PrinterError::Unable(line.to_owned()))).transpose()?;
            let cutting =
                Settings { cut_media: CutMedia::EndOfJob, cut_type: asked.or(quiet.cut_type), ..quiet.clone() };
            job::run(printer, &cutting, link, |job| job.force_receipt(|| Ok(())))?;
        } else {
            warn!("{command:?} is not a command; the commands are {SELF_TEST}, {STATUS}, {DRAWER} and {CUT}");
        }
    }
    Ok(())
}
