//! Takes a job's options, and gives our own for those that are in the words of Star's driver. Star's choices are spelt
//! like `2FullCutDoc`. Like that driver, this reads only the number that a choice starts with.

use log::warn;

use super::{Options, PLAIN_TOP_MARGIN, Printer, options::FEED_AFTER_PAGE};

const BUZZER_TIMES: &[&str] = &["20", "40", "100", "200", "500", "1000", "2000", "5000"];
/// About what brings the last row past a tear bar.
const TEAR_FEED: &str = "15mm";

/// Star's option, ours, and our value for each of its numbers.
const WORDS: &[(&str, &str, &[&str])] = &[
    ("PageType", "Trim", &["Bottom", "None"]),
    ("PrintDensity", "Darkness", &["Lightest", "Light", "Light", "Default", "Dark", "Dark", "Darkest", "Darkest"]),
    (
        "CashDrawer1PulseWidth",
        "DrawerPulse",
        &["10", "100", "200", "300", "400", "500", "600", "700", "800", "900", "1000", "1100", "1200"],
    ),
    ("TopSearch", "TopMargin", &["11", "2"]),
];

/// Choices that would lose or hold back a receipt, by their number, with what happens instead.
const DECLINED: &[(&str, usize, &str)] = &[
    ("DataTreatmentRecoverFromError", 1, "the rest of a receipt still prints after a fault"),
    ("TakenSensorHoldPrint", 0, "the sensor stays as the printer has it"),
];

/// Adds to `ours` an option for each of Star's in `job`. Warns of a wrong value, and of a choice that is declined.
pub fn translate(printer: &Printer, job: &Options, ours: &mut Options) {
    for &(name, our_name, values) in WORDS {
        if let Some(number) = choice(job, name, values.len()) {
            ours.set(our_name, values[number]);
        }
    }
    // These two are our options' names as well, so only Star's own spelling is taken.
    if let Some(number) = spelt(job, "PrintSpeed", &["0High", "1Middle", "2Low"]) {
        ours.set("PrintSpeed", ["Fast", "Medium", "Slow"][number]);
    }
    if let Some(value) = job.get("TopMargin").map(str::to_ascii_lowercase) {
        match value.split_once("millimeter") {
            Some((_, millimetres)) => ours.set("TopMargin", millimetres),
            None if value == "0disable" => ours.set("TopMargin", &PLAIN_TOP_MARGIN.to_string()),
            None => {}
        }
    }
    if let Some(drawers) = choice(job, "CashDrawerSetting", 4) {
        for (bit, name) in [(1, "CashDrawer1"), (2, "CashDrawer2")] {
            ours.set(name, if drawers & bit == 0 { "None" } else { "Before" });
        }
    }
    for &(name, number, instead) in DECLINED {
        if choice(job, name, 2) == Some(number) {
            warn!("{name} is ignored: {instead}");
        }
    }
    cuts(printer, job, ours);
    buzzer(job, ours);
}

/// Each of the two is no cut, a partial cut, a full cut, or a feed to the tear bar.
fn cuts(printer: &Printer, job: &Options, ours: &mut Options) {
    let (when, kind) = match [choice(job, "PageCutType", 4), choice(job, "DocCutType", 4)] {
        [None, None] => return,
        [Some(kind @ 1..), _] => ("EndOfPage", Some(kind)),
        [_, Some(0)] => ("None", None),
        [_, kind] => ("EndOfJob", kind),
    };
    ours.set("CutMedia", when);
    match kind {
        Some(1) => ours.set("CutType", "Partial"),
        Some(2) => ours.set("CutType", "Full"),
        Some(3) if !printer.cuts.is_empty() => {
            ours.set("CutMedia", "None");
            ours.set("FeedBeforeCut", TEAR_FEED);
            ours.set(FEED_AFTER_PAGE, if when == "EndOfPage" { "True" } else { "False" });
        }
        _ => {}
    }
}

fn buzzer(job: &Options, ours: &mut Options) {
    let settings = ["1", "2"].map(|port| (port, choice(job, &format!("Buzzer{port}Setting"), 3)));
    let mut sounding = settings.into_iter().filter_map(|(port, when)| Some((port, when.filter(|&when| when > 0)?)));
    let Some((port, when)) = sounding.next() else {
        if settings.iter().any(|(_, when)| when.is_some()) {
            ours.set("Beep", "None");
        }
        return;
    };
    if sounding.next().is_some() {
        warn!("a job sounds one buzzer, so Buzzer2Setting is ignored");
    }
    ours.set("Beep", if when == 1 { "Before" } else { "After" });
    ours.set("BeepPort", port);
    let repeats: &[&str] = &["1", "2", "3", "5", "10", "15", "20"];
    for (name, our_name, values) in [
        ("OnTime", "BeepLength", BUZZER_TIMES),
        ("OffTime", "BeepPause", BUZZER_TIMES),
        ("Repeat", "BeepCount", repeats),
    ] {
        if let Some(number) = choice(job, &format!("Buzzer{port}{name}"), values.len()) {
            ours.set(our_name, values[number]);
        }
    }
}

/// Warns of a value that starts with none of the first `count` numbers.
fn choice(job: &Options, name: &str, count: usize) -> Option<usize> {
    let value = job.get(name)?;
    let digits = value.split(|character: char| !character.is_ascii_digit()).next();
    let number = digits.and_then(|digits| digits.parse().ok()).filter(|&number| number < count);
    if number.is_none() {
        warn!("{name}={value:?} is not a choice; each starts with a number from 0 to {}", count - 1);
    }
    number
}

fn spelt(job: &Options, name: &str, choices: &[&str]) -> Option<usize> {
    let value = job.get(name)?;
    choices.iter().position(|choice| choice.eq_ignore_ascii_case(value) || choice[..1] == *value)
}

#[cfg(test)]
mod tests {
    use crate::{
        printer::{catalogue::printer, tests::settings, *},
        units::{Dots, Rows},
    };

    #[test]
    fn stars_words_are_understood() {
        let (large, mc_print3) = (printer("star-tsp743ii"), printer("star-mc-print3"));
        for (words, cut_media, cut_type, feed) in [
            ("DocCutType=0NoCutDoc", CutMedia::None, CutType::Partial, 0),
            ("PageCutType=0NoCutPage DocCutType=2FullCutDoc", CutMedia::EndOfJob, CutType::Full, 0),
            ("PageCutType=1PartialCutPage DocCutType=2", CutMedia::EndOfPage, CutType::Partial, 0),
            ("DocCutType=3TearBarDoc", CutMedia::None, CutType::Partial, 120),
        ] {
            let chosen = settings(&large, words);
            assert_eq!(
                (chosen.cut_media, chosen.cut_type, chosen.feed),
                (cut_media, Some(cut_type), Rows(feed)),
                "{words}"
            );
        }
        assert_eq!(settings(&printer("star-tsp113"), "DocCutType=3TearBarDoc").cut_media, CutMedia::EndOfJob);

        let words = "CashDrawerSetting=3OpenDrawer3 CashDrawer1PulseWidth=12Millis1200 PrintDensity=6Plus3 \
            PrintSpeed=2Low PageType=1Fixed TopMargin=2Millimeter3 PageSize=X50D8MMY30MM \
            Buzzer1Setting=0NoUse Buzzer2Setting=2DocumentBtm Buzzer2OnTime=4Millis500 Buzzer2Repeat=3Repeat5";
        let chosen = settings(&mc_print3, words);
        assert_eq!((chosen.drawers, chosen.drawer_milliseconds), ([When::Before; 2], 1200));
        assert_eq!((chosen.darkness, chosen.speed, chosen.trim), (Darkness::Darkest, Speed::Slow, Trim::None));
        assert_eq!((chosen.top_margin, chosen.width, chosen.beep), (Some(3), Dots(406), When::After));
        assert_eq!(chosen.buzz, Buzz { port: 2, on_milliseconds: 500, off_milliseconds: 200, count: 5 });
        assert_eq!(settings(&large, "TopSearch=1Enable").top_margin, Some(2));
    }
}
