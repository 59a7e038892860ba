//! Takes text that other people have written, such as a job's title, and gives it as a safe line or as JSON. Control
//! codes in such text could otherwise steer the reader's terminal.

use serde::Serialize;

use super::say;
use crate::error::{During, Result};

/// The text as one line, with a blank for each character that would steer a terminal.
pub fn printable(text: &str) -> String {
    text.replace(steers, " ")
}

/// Writes a value as one line of JSON, which keeps every character.
pub fn json(value: &impl Serialize) -> Result<()> {
    let mut line = String::new();
    for character in serde_json::to_string(value).during("write JSON")?.chars() {
        // These can only be inside a string, and JSON itself escapes only the first 32.
        if steers(character) {
            line += &format!("\\u{:04x}", u32::from(character));
        } else {
            line.push(character);
        }
    }
    say!("{line}")
}

/// Control codes, line breaks, and the codes that reverse the rest of a line.
fn steers(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}
