//! Other drivers' option words, which till programs hard-code, as ours.

use log::warn;

use super::Options;

/// A foreign option, and for each of its values our option and value.
type Alias = (&'static str, &'static [(&'static str, &'static str, &'static str)]);

const ALIASES: &[Alias] = &[
    (
        "TmxPaperCut",
        &[
            ("NoCut", "CutMedia", "None"),
            ("CutPerJob", "CutMedia", "EndOfJob"),
            ("CutPerPage", "CutMedia", "EndOfPage"),
        ],
    ),
    (
        "BlankSpace",
        &[
            ("True", "Trim", "None"),
            ("False", "Trim", "Both"),
            ("0Print", "Trim", "None"),
            ("1NoPrint", "Trim", "Both"),
        ],
    ),
    (
        "TmxPaperReduction",
        &[("Off", "Trim", "None"), ("Top", "Trim", "Top"), ("Bottom", "Trim", "Bottom"), ("Both", "Trim", "Both")],
    ),
    (
        "TmxBuzzerAndDrawer",
        &[
            ("NotUsed", "CashDrawer1", "None"),
            ("NotUsed", "CashDrawer2", "None"),
            ("NotUsed", "Beep", "None"),
            ("InternalBuzzer", "Beep", "Before"),
            ("ExternalBuzzer", "Beep", "Before"),
            ("OpenDrawer1", "CashDrawer1", "Before"),
            ("OpenDrawer2", "CashDrawer2", "Before"),
        ],
    ),
    (
        "CashDrawer1Setting",
        &[
            ("None", "CashDrawer1", "None"),
            ("1BeforePrinting", "CashDrawer1", "Before"),
            ("1AfterPrinting", "CashDrawer1", "After"),
            ("0NotCashDrawer1", "CashDrawer1", "None"),
        ],
    ),
    (
        "CashDrawer2Setting",
        &[
            ("None", "CashDrawer2", "None"),
            ("2BeforePrinting", "CashDrawer2", "Before"),
            ("2AfterPrinting", "CashDrawer2", "After"),
            ("0NotCashDrawer2", "CashDrawer2", "None"),
        ],
    ),
    (
        "FeedWhere",
        &[
            ("None", "FeedBeforeCut", "0"),
            ("AfterPage", FEED_AFTER_PAGE, "True"),
            ("AfterJob", FEED_AFTER_PAGE, "False"),
        ],
    ),
];

/// zj-58 can feed after a page that it does not cut, which no option of ours asks for.
pub const FEED_AFTER_PAGE: &str = "FeedAfterPage";

pub fn translate(job: &Options) -> Options {
    let mut ours = Options::default();
    // zj-58's own default distance goes with a place that is given alone.
    if let Some(value) = job.get("FeedDist").or(job.get("FeedWhere").map(|_| "2feed9mm")) {
        match value.to_ascii_lowercase().split_once("feed") {
            Some((_, distance)) => ours.set("FeedBeforeCut", distance),
            None => {
                warn!("FeedDist={value:?} is not a choice; the choices are 0feed3mm, 1feed6mm and so on to 14feed45mm")
            }
        }
    }
    for (name, values) in ALIASES {
        let Some(given) = job.get(name) else { continue };
        let meanings: Vec<_> = values.iter().filter(|(value, ..)| value.eq_ignore_ascii_case(given)).collect();
        if meanings.is_empty() {
            let mut choices: Vec<_> = values.iter().map(|(value, ..)| *value).collect();
            choices.dedup();
            warn!("{name}={given:?} is not a choice; the choices are {}", choices.join(", "));
        }
        for (_, our_name, our_value) in meanings {
            ours.set(our_name, our_value);
        }
    }
    ours
}
