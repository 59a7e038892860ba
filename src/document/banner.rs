//! CUPS's test page and job sheets, which name a template made for a sheet of paper. A roll gets a few lines instead.

use unicode_segmentation::UnicodeSegmentation;

use crate::units::{Dots, Dpi};

/// The narrowest roll's columns, so that no line wraps.
const COLUMNS: usize = 32;
/// Templates whose name says nothing to a reader.
const PLAIN_TEMPLATES: [&str; 2] = ["standard", "default"];

/// Whose job a sheet announces.
#[derive(Default)]
pub struct Owner {
    /// Such as `till-12`.
    pub job: String,
    pub user: String,
    pub title: String,
}

pub fn has_signature(start: &[u8]) -> bool {
    start.starts_with(b"#PDF-BANNER") || start.starts_with(b"#CUPS-BANNER")
}

/// The text to print for a banner file.
pub fn text(banner: &str, owner: &Owner, width: Dots, dpi: Dpi) -> String {
    let value = |key: &str| banner.lines().find_map(|line| line.strip_prefix(key)).map(str::trim);
    let template = value("Template ").map(|name| name.trim_end_matches(".pdf"));
    let heading = value("Header ").or(template.filter(|name| !PLAIN_TEMPLATES.contains(name))).unwrap_or_default();
    let lines = if heading.replace(' ', "").to_lowercase().contains("testpage") {
        let head = format!("{} dots at {} dpi", width.0, dpi.0);
        ["Printer test page", &format!("Tillroll {}", env!("CARGO_PKG_VERSION")), &head, "More: tillroll testpage"]
            .map(str::to_owned)
    } else {
        let field =
            |name: &str, value: &str| if value.is_empty() { String::new() } else { format!("{name:<6} {value}") };
        [heading.to_uppercase(), field("Job", &owner.job), field("User", &owner.user), field("Title", &owner.title)]
    };
    let rule = "=".repeat(COLUMNS);
    let mut text = format!("{rule}\n");
    for line in lines.iter().filter(|line| !line.is_empty()) {
        text.extend(line.replace(char::is_control, " ").graphemes(true).take(2 * COLUMNS).chain(["\n"]));
    }
    text + &rule
}
