//! Takes a job's options, and gives our own options for those that are in another driver's words. Till programs
//! hard-code the words of Epson's driver, of Star's and of zj-58, and should keep working on a Tillroll queue.

use log::warn;

use super::{Options, Printer, options::FEED_AFTER_PAGE, star_words};

/// Another driver's option, ours, and for each of its values our value.
type Alias = (&'static str, &'static str, &'static [(&'static str, &'static str)]);

const ALIASES: &[Alias] = &[
    ("TmxPaperCut", "CutMedia", &[("NoCut", "None"), ("CutPerJob", "EndOfJob"), ("CutPerPage", "EndOfPage")]),
    ("BlankSpace", "Trim", &[("True", "None"), ("False", "Both"), ("0Print", "None"), ("1NoPrint", "Both")]),
    ("TmxPaperReduction", "Trim", &[("Off", "None"), ("Top", "Top"), ("Bottom", "Bottom"), ("Both", "Both")]),
    ("TmxBuzzerAndDrawer", "Beep", &[("NotUsed", "None"), ("InternalBuzzer", "Before"), ("ExternalBuzzer", "Before")]),
    ("TmxBuzzerAndDrawer", "CashDrawer1", &[("NotUsed", "None"), ("OpenDrawer1", "Before")]),
    ("TmxBuzzerAndDrawer", "CashDrawer2", &[("NotUsed", "None"), ("OpenDrawer2", "Before")]),
    (
        "CashDrawer1Setting",
        "CashDrawer1",
        &[("None", "None"), ("1BeforePrinting", "Before"), ("1AfterPrinting", "After"), ("0NotCashDrawer1", "None")],
    ),
    (
        "CashDrawer2Setting",
        "CashDrawer2",
        &[("None", "None"), ("2BeforePrinting", "Before"), ("2AfterPrinting", "After"), ("0NotCashDrawer2", "None")],
    ),
    ("FeedWhere", "FeedBeforeCut", &[("None", "0")]),
    ("FeedWhere", FEED_AFTER_PAGE, &[("AfterPage", "True"), ("AfterJob", "False")]),
];

/// Our options for the foreign ones in `job`. Warns of each value that the other driver lacks too.
pub fn translate(printer: &Printer, job: &Options) -> Options {
    let mut ours = Options::default();
    star_words::translate(printer, job, &mut ours);
    // zj-58's own default distance goes with a place that is given alone.
    if let Some(value) = job.get("FeedDist").or(job.get("FeedWhere").map(|_| "2feed9mm")) {
        match value.to_ascii_lowercase().split_once("feed") {
            Some((_, distance)) => ours.set("FeedBeforeCut", distance),
            None => {
                warn!("FeedDist={value:?} is not a choice; the choices are 0feed3mm, 1feed6mm and so on to 14feed45mm")
            }
        }
    }
    for aliases in ALIASES.chunk_by(|a, b| a.0 == b.0) {
        let name = aliases[0].0;
        let Some(given) = job.get(name) else { continue };
        let mut choices = Vec::new();
        for &(_, our_name, values) in aliases {
            for &(value, our_value) in values {
                if value.eq_ignore_ascii_case(given) {
                    ours.set(our_name, our_value);
                }
                if !choices.contains(&value) {
                    choices.push(value);
                }
            }
        }
        if !choices.iter().any(|choice| choice.eq_ignore_ascii_case(given)) {
            warn!("{name}={given:?} is not a choice; the choices are {}", choices.join(", "));
        }
    }
    ours
}
