//! Takes a text, and gives it as pages of lines. It also measures and wraps lines in columns, where a wide letter takes
//! two and a combining mark none, so that a receipt stays aligned in any script.

use unicode_normalization::UnicodeNormalization;
use unicode_segmentation::UnicodeSegmentation;
use unicode_width::UnicodeWidthStr;

use crate::{error::Result, limits};

const TAB_STOP: usize = 8;

/// Each letter with its combining marks, and the columns that it takes.
pub fn clusters(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.graphemes(true).map(|cluster| (cluster, cluster.width()))
}

/// How many columns a text takes.
pub fn columns(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { clusters(text).map(|(_, columns)| columns).sum() }
}

/// Splits at form feeds and at every kind of line end, with tabs as blanks and no blanks at a line's end.
pub fn pages(text: &str) -> Result<Vec<Vec<String>>> {
    // A doubled CR comes from converting a file's line ends twice.
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    let text = text.replace(['\r', '\x0B', '\u{85}', '\u{2028}', '\u{2029}'], "\n");
    limits::check("the text", text.matches(['\n', '\x0C']).count() as u64, limits::TEXT_LINES, "lines")?;
    limits::check("a letter with its marks", most_in_one_place(&text), limits::LETTER_CHARACTERS, "characters")?;
    let text: String = text.nfc().collect();
    let mut pages: Vec<Vec<String>> = Vec::new();
    for (index, page) in text.split('\x0C').enumerate() {
        // A form feed on a line of its own adds no blank line.
        let page = if index > 0 { page.strip_prefix('\n').unwrap_or(page) } else { page };
        if !page.is_empty() {
            pages.push(page.lines().map(|line| expand_tabs(line).trim_end().to_owned()).collect());
        }
    }
    if pages.is_empty() {
        pages.push(Vec::new());
    }
    Ok(pages)
}

/// The most characters that stand on one letter: its marks, and whatever follows without moving on.
pub fn most_in_one_place(text: &str) -> u64 {
    if text.is_ascii() {
        return 1;
    }
    let (mut here, mut most) = (0, 0);
    for (cluster, columns) in clusters(text) {
        here = cluster.chars().count() as u64 + if columns == 0 && !cluster.is_ascii() { here } else { 0 };
        most = most.max(here);
    }
    most
}

fn expand_tabs(line: &str) -> String {
    let (mut expanded, mut column) = (String::new(), 0);
    for (index, field) in line.split('\t').enumerate() {
        let blanks = if index == 0 { 0 } else { TAB_STOP - column % TAB_STOP };
        expanded.extend(std::iter::repeat_n(' ', blanks).chain(field.chars()));
        column += blanks + columns(field);
    }
    expanded
}

/// Breaks a line at its last blank that fits, or else in the word.
pub fn wrap(line: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    let mut rest = line;
    loop {
        let (mut column, mut fitting, mut at_blank) = (0, 0, None);
        for (cluster, columns) in clusters(rest) {
            at_blank = if cluster == " " && column > width / 3 { Some(fitting) } else { at_blank };
            column += columns;
            if column > width && fitting > 0 {
                break;
            }
            fitting += cluster.len();
        }
        let (first, remainder) = rest.split_at(at_blank.filter(|_| fitting < rest.len()).unwrap_or(fitting));
        lines.push(first.trim_end().to_owned());
        rest = remainder.trim_start_matches(' ');
        if rest.is_empty() {
            return lines;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn line_ends_tabs_and_form_feeds_are_understood() {
        assert_eq!(pages("a\tb \r\n\r\nc\rd\n\x0C\ne\x0C").unwrap(), [vec!["a       b", "", "c", "d"], vec!["e"]]);
    }

    #[test]
    fn only_lines_that_are_too_long_wrap() {
        assert_eq!(wrap("  tea   2.50", 12), ["  tea   2.50"]);
        assert_eq!(wrap("green tea leaves", 12), ["green tea", "leaves"]);
        assert_eq!(wrap("a 123456789012345", 12), ["a 1234567890", "12345"]);
        assert_eq!(wrap("\u{7eff}\u{8336}\u{7eff}", 5), ["\u{7eff}\u{8336}", "\u{7eff}"]);
    }
}
