//! Takes the banner file that CUPS sends for its test page or for a job sheet, and gives a few lines of plain text. The
//! file only names a template, and CUPS's templates are made for a sheet of paper, so a roll needs a form of its own.

use super::text::lines;
use crate::units::{Dots, Dpi};

/// The narrowest roll's columns, so that no line wraps.
const COLUMNS: usize = 32;
/// Letters shown of one line: two rows of the narrowest roll.
const MOST_LETTERS: usize = 2 * COLUMNS;
/// Characters on one letter. The longest emoji has 10, and a text is refused at twice this.
const MOST_IN_ONE_PLACE: u64 = crate::limits::LETTER_CHARACTERS / 2;
/// Characters of a line that are looked at, which bounds the time. IPP allows a name 255 bytes.
const MOST_CHARACTERS: usize = 512;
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

/// Whether a file that starts with these bytes is a banner, in CUPS's older or newer form.
pub fn has_signature(start: &[u8]) -> bool {
    start.starts_with(b"#PDF-BANNER") || start.starts_with(b"#CUPS-BANNER")
}

/// The text to print for a banner file.
pub fn text(banner: &str, owner: &Owner, width: Dots, dpi: Dpi) -> String {
    let template = setting(banner, "Template ").map(|name| name.trim_end_matches(".pdf"));
    let telling_template = template.filter(|name| !PLAIN_TEMPLATES.contains(name));
    let heading = setting(banner, "Header ").or(telling_template).unwrap_or_default();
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
        text += &printable(line);
        text.push('\n');
    }
    text + &rule
}

/// The rest of the banner's first line that starts with `key`.
fn setting<'a>(banner: &'a str, key: &str) -> Option<&'a str> {
    banner.lines().find_map(|line| line.strip_prefix(key)).map(str::trim)
}

/// As much of `line` as makes one short line within every limit on text, since no title may stop its job.
fn printable(line: &str) -> String {
    let mut shown = String::new();
    for character in line.chars().take(MOST_CHARACTERS) {
        let is_break = character.is_control() || matches!(character, '\u{2028}' | '\u{2029}');
        shown.push(if is_break { ' ' } else { character });
        // Leaving a character out can join its neighbours into one letter, so the whole is measured each time.
        if lines::most_in_one_place(&shown) > MOST_IN_ONE_PLACE {
            shown.pop();
        } else if lines::clusters(&shown).filter(|&(_, columns)| columns > 0).count() > MOST_LETTERS {
            shown.pop();
            break;
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use proptest::{collection::vec, prelude::*, sample::select};

    use super::*;
    use crate::{
        document::{Document, text::Text},
        printer::{Options, Settings, catalogue, connection::Connection},
        request::Request,
    };

    /// Blanks and breaks; marks, joiners and other characters with no width; changes of direction; and letters that
    /// join, reorder, expand or have no font.
    const AWKWARD: &str = "a1. \t\n\x0C\x1B\0\u{1C}\u{85}\u{A0}\u{2028}\u{2029}\u{3000}\
        \u{301}\u{344}\u{20DD}\u{AD}\u{200B}\u{200C}\u{200D}\u{2060}\u{FE0F}\u{FEFF}\u{E0061}\u{3164}\
        \u{200E}\u{200F}\u{61C}\u{202A}\u{202B}\u{202C}\u{202D}\u{202E}\u{2066}\u{2067}\u{2068}\u{2069}\
        \u{5D0}\u{FB2C}\u{600}\u{634}\u{64E}\u{FDFD}\u{915}\u{93E}\u{94D}\u{E33}\u{F73}\u{17D8}\u{1100}\u{1161}\u{11A8}\
        \u{390}\u{7EFF}\u{1D160}\u{1F1E9}\u{1F468}\u{FFFD}\u{10FFFF}";

    fn awkward_text() -> impl Strategy<Value = String> {
        let character = prop_oneof![9 => select(AWKWARD.chars().collect::<Vec<_>>()), 1 => any::<char>()];
        let run = (character, prop_oneof![4 => 1..3usize, 1 => 3..80usize]);
        vec(run, 0..16).prop_map(|runs| runs.iter().map(|(each, count)| each.to_string().repeat(*count)).collect())
    }

    #[test]
    fn ordinary_titles_are_kept_and_the_rest_are_trimmed() {
        for title in ["Cafe\u{301} 12", "فاتورة 12", "हिन्दी रसीद", "👨\u{200D}👩\u{200D}👧\u{200D}👦"]
        {
            assert_eq!(printable(title), title);
        }
        assert_eq!(printable("a\nb\u{2028}c"), "a b c");
        assert_eq!(printable(&"a".repeat(100)), "a".repeat(64));
        assert_eq!(printable(&format!("e{}nd", "\u{301}".repeat(40))), format!("e{}nd", "\u{301}".repeat(15)));
    }

    proptest! {
        // Each case looks through every font on the system.
        #![proptest_config(ProptestConfig::with_cases(48))]

        #[test]
        fn every_sheet_is_set(heading in awkward_text(), user in awkward_text(), title in awkward_text()) {
            let printer = catalogue::find("generic-58mm").unwrap().printer().unwrap();
            let settings = Settings::resolve(&printer, &Options::default(), &Options::default(), Connection::Other);
            let owner = Owner { job: "till-1".into(), user, title };
            let sheet = text(&format!("#CUPS-BANNER\nHeader {heading}"), &owner, settings.width, printer.dpi);
            // Two rules, a heading and three fields: a title adds no line and no page of its own.
            prop_assert!(matches!(&lines::pages(&sheet).unwrap()[..], [page] if page.len() <= 6));
            let mut document = Text::new(&sheet, &Request::default(), &printer, &settings).unwrap();
            let page = document.next_page().unwrap().unwrap();
            prop_assert!(document.read_whole(page).unwrap().contains(&0));
        }
    }
}
