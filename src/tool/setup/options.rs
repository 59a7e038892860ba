//! Takes the options that a queue is to save, checks them against the model, and gives them as lpadmin spells them.
//! lpadmin itself would drop a wrong one in silence.

use crate::{
    cups::{self, scheduler::DEFAULT_SUFFIX},
    error::{OptionsError, Result},
    printer::{Options, Printer, catalogue::Model, choices, media},
    request::Request,
};

/// CUPS's options that the filters obey, and of those the ones that are only on or off.
const VALUED: [&str; 11] = [
    "TextEncoding",
    "cpi",
    "lpi",
    "natural-scaling",
    "orientation-requested",
    "outputorder",
    "page-ranges",
    "page-set",
    "ppi",
    "print-scaling",
    "scaling",
];
const SWITCHES: [&str; 3] = ["collate", "fit-to-page", "landscape"];
/// Those that the scheduler obeys and checks: for each job, and for the queue.
const OF_A_JOB: [&str; 4] = ["copies", "job-hold-until", "job-priority", "job-sheets"];
const OF_THE_QUEUE: [&str; 5] =
    ["job-k-limit", "job-page-limit", "job-quota-period", "printer-error-policy", "printer-op-policy"];

/// Returns each option as NAME=VALUE for the PPD, or as NAME-default=VALUE for what CUPS gives to each job. Fails at
/// the first unknown name or value.
pub fn check(model: &Model, given: &[String]) -> Result<Vec<String>> {
    let printer = model.printer()?;
    let mut checked = Vec::new();
    for option in given {
        let parsed = cups::options::parse(option.as_bytes());
        match parsed.iter().find_map(|(name, value)| of_the_ppd(&printer, name, value).or_else(|| of_cups(name, value)))
        {
            Some(Ok(spelt)) => checked.push(spelt),
            Some(Err(choices)) => return Err(OptionsError::UnknownChoice { option: option.clone(), choices }.into()),
            None => {
                return Err(OptionsError::UnknownOption { model: model.name.clone(), option: option.clone() }.into());
            }
        }
    }
    Ok(checked)
}

/// An option as lpadmin takes it, or else its choices.
type Spelt = std::result::Result<String, String>;

fn of_the_ppd(printer: &Printer, name: &str, value: &str) -> Option<Spelt> {
    let (name, choices): (_, Vec<String>) = if ["PageSize", "media"].iter().any(|size| size.eq_ignore_ascii_case(name))
    {
        ("PageSize", media::page_sizes(printer).into_iter().map(|size| size.name).collect())
    } else {
        let option = choices::listed(printer).into_iter().find(|option| option.name.eq_ignore_ascii_case(name))?;
        (option.name, option.choices.into_iter().map(|(choice, _)| choice).collect())
    };
    Some(match choices.iter().find(|choice| choice.eq_ignore_ascii_case(value)) {
        Some(choice) => Ok(format!("{name}={choice}")),
        // No PPD can list every logo or width.
        None if ["Logo", "TillWidth"].contains(&name) && printer.takes(name, value) => Ok(for_each_job(name, value)),
        None if name == "PageSize"
            && value.starts_with("Custom.")
            && media::printable_width(printer, &Options::from_iter([(name, value)])).is_some() =>
        {
            Ok(format!("{name}={}", escaped(value)))
        }
        None => Err(choices.join(", ")),
    })
}

fn of_cups(name: &str, value: &str) -> Option<Spelt> {
    let name = name.strip_suffix(DEFAULT_SUFFIX).unwrap_or(name);
    let among = |names: &[&'static str]| names.iter().copied().find(|known| known.eq_ignore_ascii_case(name));
    if let Some(name) = among(&VALUED) {
        Some(Request::refusal(name, value).map_or_else(|| Ok(for_each_job(name, value)), Err))
    } else if let Some(name) = among(&SWITCHES) {
        let value = value.to_ascii_lowercase();
        let is_switch = ["true", "false", "yes", "no", "on", "off"].contains(&value.as_str());
        Some(if is_switch { Ok(for_each_job(name, &value)) } else { Err("true, false".into()) })
    } else {
        let of_a_job = among(&OF_A_JOB).map(|name| Ok(for_each_job(name, value)));
        of_a_job.or_else(|| among(&OF_THE_QUEUE).map(|name| Ok(format!("{name}={}", escaped(value)))))
    }
}

fn for_each_job(name: &str, value: &str) -> String {
    format!("{name}{DEFAULT_SUFFIX}={}", escaped(value))
}

/// So that lpadmin takes it for one value. A comma still parts a list.
fn escaped(value: &str) -> String {
    value.chars().flat_map(|letter| ['\\', letter]).collect()
}
