//! Asks setup's questions on the terminal, and gives the answers. Setup also runs in scripts, so at the end of the
//! input a suggestion stands and nothing waits.

use std::io::{self, Write};

use crate::error::{During, OptionsError, Result};

/// The answer, or else the suggestion. With neither it fails, and names `flag` as the way to answer without being
/// asked.
pub fn ask(question: &str, suggestion: Option<String>, flag: &str) -> Result<String> {
    let shown = suggestion.as_ref().map_or(String::new(), |suggestion| format!(" [{suggestion}]"));
    let answer = read(&format!("{question}{shown}: "))?.filter(|answer| !answer.is_empty());
    answer.or(suggestion).ok_or_else(|| OptionsError::NoAnswer { flag: flag.to_owned() }.into())
}

/// Whether the user agrees, which an empty line does. No answer at all is a no, so that a script wastes no paper.
pub fn confirm(question: &str) -> Result<bool> {
    Ok(read(&format!("{question} [Y/n]: "))?.is_some_and(|answer| !answer.starts_with(['n', 'N'])))
}

/// `None` at the end of the input.
fn read(prompt: &str) -> Result<Option<String>> {
    let mut out = io::stdout();
    write!(out, "{prompt}").and_then(|()| out.flush()).during("write the output")?;
    let answer = io::stdin().lines().next().transpose().during("read the answer")?;
    if answer.is_none() {
        writeln!(out).during("write the output")?;
    }
    Ok(answer.map(|answer| answer.trim().to_owned()))
}
