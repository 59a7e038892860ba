//! Takes a job's options and the kind of its file, and logs a warning for each option that does nothing to that kind. A
//! user who asks for something should learn why it did not happen. Values that ask for nothing pass in silence.

use log::warn;

use super::Kind;
use crate::{
    printer::{Options, Printer, choices},
    till::route::Route,
};

/// Values that ask for nothing. Desktop programs send them with every job.
const IDLE: &[&str] = &["false", "no", "off", "none", "0", "normal", "all", "auto", "default", "one-sided"];
const NEVER: &[&str] = &[
    "number-up",
    "sides",
    "mirror",
    "page-border",
    "page-label",
    "prettyprint",
    "columns",
    "position",
    "gamma",
    "page-left",
    "page-right",
    "page-top",
    "page-bottom",
];
const TEXT_ONLY: &[&str] = &["cpi", "lpi", "TextEncoding"];
const GEOMETRY: &[&str] = &["landscape", "orientation-requested", "natural-scaling", "scaling", "fit-to-page"];
/// These options still apply to commands that are sent as they are.
const OF_THE_LINK: &[&str] = &["TillCommands", "AskStatus", "EmulationAfterJob"];
const PAGES: &[&str] = &["page-ranges", "page-set", "outputorder"];

/// Whether any option is of use for some kinds of file only.
pub fn has_options_for_one_kind(options: &Options) -> bool {
    let names = [TEXT_ONLY, GEOMETRY, PAGES, &["ppi"]].concat();
    names.into_iter().any(|name| options.get(name).is_some_and(|value| !is_idle(name, value)))
}

/// Warns of each option that does nothing to a file of this kind.
pub fn warn_of_ignored(options: &Options, kind: Kind) {
    check(options, NEVER, "it is for sheets of paper");
    if !matches!(kind, Kind::Text | Kind::Banner) {
        check(options, TEXT_ONLY, "it is for plain text");
    }
    if !matches!(kind, Kind::Picture(_) | Kind::Banner) {
        check(options, &["ppi"], "it is for images");
    }
    if kind == Kind::Raster {
        check(options, GEOMETRY, "a raster is printed as it was made");
    }
}

/// Warns of each further option that does nothing to a till's commands on this route.
pub fn warn_of_ignored_by_commands(options: &Options, route: Route, printer: &Printer) {
    if route == Route::Redrawn {
        return check(options, &[GEOMETRY, PAGES].concat(), "printer commands say where everything goes");
    }
    // Commands that pass through obey none of our options but those of the link, so each changed one is named.
    let mut ours = Vec::new();
    for option in choices::listed(printer) {
        let is_changed = options.get(option.name).is_some_and(|value| !value.eq_ignore_ascii_case(&option.default));
        if is_changed && !OF_THE_LINK.contains(&option.name) {
            ours.push(option.name);
        }
    }
    check(options, &[GEOMETRY, PAGES, &ours].concat(), "printer commands are sent as they are");
}

fn check(options: &Options, names: &[&str], reason: &str) {
    for name in names.iter().filter(|name| options.get(name).is_some_and(|value| !is_idle(name, value))) {
        warn!("{name} is ignored: {reason}");
    }
}

fn is_idle(name: &str, value: &str) -> bool {
    matches!(
        (name, value),
        ("number-up" | "columns", "1") | ("gamma", "1000") | ("position", "center") | ("natural-scaling", "100")
    ) || name == "orientation-requested" && ["3", "7", "portrait"].contains(&value)
        || IDLE.iter().any(|idle| idle.eq_ignore_ascii_case(value))
}
