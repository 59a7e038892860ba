//! Warns of each option that asks for something and does nothing to this kind of file.

use log::warn;

use super::Kind;
use crate::printer::{Options, Printer, choices};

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
const PAGES: &[&str] = &["page-ranges", "page-set", "outputorder"];

pub fn warn_of_ignored(options: &Options, kind: Kind, printer: &Printer) {
    let check = |names: &[&str], reason: &str| {
        for name in names.iter().filter(|name| options.get(name).is_some_and(|value| !is_idle(name, value))) {
            warn!("{name} is ignored: {reason}");
        }
    };
    check(NEVER, "it is for sheets of paper");
    if !matches!(kind, Kind::Text | Kind::Banner) {
        check(TEXT_ONLY, "it is for plain text");
    }
    if !matches!(kind, Kind::Picture(_) | Kind::Banner) {
        check(&["ppi"], "it is for images");
    }
    if kind == Kind::Raster {
        check(GEOMETRY, "a raster is printed as it was made");
    } else if kind == Kind::Commands {
        let ours = choices::listed(printer);
        let is_changed =
            |name, default: &str| options.get(name).is_some_and(|value| !value.eq_ignore_ascii_case(default));
        let ours: Vec<_> = ours.iter().filter(|it| is_changed(it.name, &it.default)).map(|it| it.name).collect();
        check(&[GEOMETRY, PAGES, &ours].concat(), "printer commands are sent untouched");
    }
}

fn is_idle(name: &str, value: &str) -> bool {
    matches!(
        (name, value),
        ("number-up" | "columns", "1") | ("gamma", "1000") | ("position", "center") | ("natural-scaling", "100")
    ) || name == "orientation-requested" && ["3", "7", "portrait"].contains(&value)
        || IDLE.iter().any(|idle| idle.eq_ignore_ascii_case(value))
}
