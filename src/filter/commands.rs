//! Carries out a CUPS command file, line by line. Its commands print a test page, ask for status, open a drawer or cut
//! the paper. The `tillroll` command sends such files, so that these things take their turn in the queue.

use std::{
    env,
    io::Read,
    time::{Duration, SystemTime},
};

use log::warn;

use super::{TestPage, invocation::Invocation};
use crate::{
    cancel::Cancel,
    cups::backend_pipe,
    error::{DocumentError, During, OptionsError, Result},
    job::{self, Gate},
    link::Link,
    print::Printing,
    printer::{CutMedia, CutType, Keyword, Settings, When},
    report,
};

/// What every command file starts with.
pub const HEADER: &str = "#CUPS-COMMAND";
/// Prints a test page. It takes `SHORT`, or nothing for the full page.
pub const SELF_TEST: &str = "PrintSelfTestPage";
/// A filter from before the short page ignores this word, and prints the full one.
pub const SHORT: &str = "Short";
/// Asks the printer for its state, and leaves a lasting message that says whether it answered.
pub const STATUS: &str = "ReportStatus";
/// Opens a drawer. It takes the drawer's number.
pub const DRAWER: &str = "OpenDrawer";
/// Cuts the paper. It takes Full or Partial, or nothing for the queue's default.
pub const CUT: &str = "CutPaper";
/// Takes seconds from the job's creation, after which the commands that follow are not carried out.
pub const WITHIN: &str = "Within";

const ANSWERED: &str = "The printer answers";
/// The lasting message for a printer that has never answered.
pub const SILENT: &str = "The printer does not answer status requests";

const LONGEST_FILE: u64 = 1 << 16;

/// Lets a pulse go only while the printer can be reached in time. It would otherwise wait in the pipe.
struct InTime<'a> {
    deadline: Option<SystemTime>,
    cancel: Cancel,
    /// Asked for the file's first pulse only, as a file may name both drawers.
    job: &'a mut dyn Gate,
    is_first_try: Option<bool>,
}

/// Carries out the job's commands in order. An unknown command is skipped with a warning, and a bad argument fails the
/// job.
pub fn obey(invocation: &Invocation, printing: &mut Printing) -> Result<()> {
    let Printing { printer, settings, link, gate } = printing;
    let mut bytes = Vec::new();
    let mut input = link.cancel().interruptible(invocation.input()?).take(LONGEST_FILE);
    input.read_to_end(&mut bytes).during("read the commands")?;
    let text = String::from_utf8_lossy(&bytes);
    if !text.starts_with(HEADER) {
        return Err(DocumentError::Not("a CUPS command file: it does not start with #CUPS-COMMAND").into());
    }
    // A queue that opens its drawer with every receipt must not open it for a cut or a test page.
    let quiet = Settings { drawers: [When::None; 2], beep: When::None, ..(*settings).clone() };
    let mut gate = InTime { deadline: None, cancel: link.cancel().clone(), job: *gate, is_first_try: None };
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let mut words = line.split_whitespace();
        let (Some(command), argument) = (words.next(), words.next()) else { continue };
        let is = |name: &str| command.eq_ignore_ascii_case(name);
        let refusal = |choices: String| OptionsError::UnknownChoice { option: line.to_owned(), choices };
        gate.wait()?;
        if is(WITHIN) {
            let seconds = argument.and_then(|seconds| seconds.parse::<u32>().ok());
            let seconds = seconds.ok_or_else(|| refusal("whole seconds".into()))?;
            gate.deadline = invocation.created().checked_add(Duration::from_secs(seconds.into()));
        } else if is(SELF_TEST) {
            let is_short = argument.is_some_and(|word| word.eq_ignore_ascii_case(SHORT));
            let page = if is_short { TestPage::Short } else { TestPage::Full };
            page.print(printer, &quiet, &env::var("PRINTER").unwrap_or_default(), link)?;
        } else if is(STATUS) || is("ReportLevels") {
            report_status(link, &gate)?;
        } else if is(DRAWER) {
            let number = argument.unwrap_or("1").parse().ok().filter(|number| (1..=printer.drawers).contains(number));
            let number = number.ok_or_else(|| refusal(format!("this printer's {} drawers", printer.drawers)))?;
            let drawers = [1, 2].map(|drawer| if drawer == number { When::Before } else { When::None });
            job::run_gated(printer, &Settings { drawers, ..quiet.clone() }, link, &mut gate, |_| Ok(()))?;
        } else if is(CUT) {
            let mut cut_type = quiet.cut_type;
            if let Some(kind) = argument {
                cut_type = CutType::from_keyword(kind).filter(|kind| printer.cuts.contains(kind));
                if cut_type.is_none() {
                    let cuts: Vec<_> = printer.cuts.iter().map(|cut| cut.keyword()).chain(["none at all"]).collect();
                    return Err(refusal(cuts.join(", ")).into());
                }
            }
            let cutting = Settings { cut_media: CutMedia::EndOfJob, cut_type, ..quiet.clone() };
            job::run(printer, &cutting, link, |job| job.force_receipt(|| gate.wait()))?;
        } else {
            warn!("{command:?} is not a command; the commands are {SELF_TEST}, {STATUS}, {DRAWER}, {CUT} and {WITHIN}");
        }
    }
    Ok(())
}

/// Asks the printer for its state, and leaves the queue a lasting message that says whether it answered.
fn report_status(link: &mut Link, gate: &InTime) -> Result<()> {
    // Silence means nothing until the backend has reached the printer.
    let mut answers = link.state()?.is_some();
    if !answers && !backend_pipe::is_taken() {
        gate.wait()?;
        answers = link.state()?.is_some();
    }
    if !answers && link.is_known_to_answer() {
        // It may have been left in a language without our requests.
        link.greet()?;
        answers = link.state()?.is_some();
    }
    let silence = if link.is_known_to_answer() { report::ABSENT } else { SILENT };
    link.report().lasting_message(if answers { ANSWERED } else { silence });
    Ok(())
}

impl InTime<'_> {
    /// Without a deadline there is nothing to wait for.
    fn wait(&self) -> Result<()> {
        self.deadline.map_or(Ok(()), |deadline| backend_pipe::wait_until_taken(&self.cancel, Some(deadline)))
    }
}

impl Gate for InTime<'_> {
    fn admits(&mut self, when: When) -> Result<bool> {
        self.wait()?;
        match self.is_first_try {
            Some(is_first) => Ok(is_first),
            None => Ok(*self.is_first_try.insert(self.job.admits(when)?)),
        }
    }
}
