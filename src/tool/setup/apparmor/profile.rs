//! Reads one AppArmor profile's rules for files, from its source and all that it includes. It then takes a device, and
//! says whether the profile lets it be read and written. The source is read because only root may see the rules that
//! are loaded.

use std::{
    fs,
    os::unix::ffi::OsStrExt,
    path::{Path, PathBuf},
};

use super::pattern;

/// Where `include <NAME>` looks.
const INCLUDE_FOLDER: &str = "/etc/apparmor.d";
/// Real profiles nest three or four deep. This only ends a circle.
const DEEPEST_INCLUDE: usize = 8;

/// A profile's own rules, without those of its children.
pub struct Profile(Vec<Rule>);

/// Whether a profile lets a file be read and written.
pub enum Verdict {
    Allowed,
    /// No rule allows it.
    NotAllowed,
    /// This rule denies it, which no other can undo.
    Forbidden {
        rule: String,
        file: PathBuf,
    },
}

struct Rule {
    pattern: String,
    permissions: String,
    is_denial: bool,
    text: String,
    file: PathBuf,
}

/// Walks through the source's words, and keeps track of the blocks that they are in.
struct Reader<'a> {
    root: &'a Path,
    name: &'a str,
    /// For each open block, whether it is the wanted profile.
    blocks: Vec<bool>,
    /// `None` until the profile is met.
    rules: Option<Vec<Rule>>,
}

/// The profile called `name` in `file`, on the system at `root`. `None` if it is not there.
pub fn read(root: &Path, file: &Path, name: &str) -> Option<Profile> {
    let mut reader = Reader { root, name, blocks: Vec::new(), rules: None };
    reader.read(file, 0);
    reader.rules.map(Profile)
}

impl Profile {
    /// Whether the profile lets a backend open `device`, which it does both to read and to write.
    pub fn verdict(&self, device: &Path) -> Verdict {
        let covering = self.0.iter().filter(|rule| pattern::matches(&rule.pattern, device.as_os_str().as_bytes()));
        let (denials, grants): (Vec<_>, Vec<_>) = covering.partition(|rule| rule.is_denial);
        if let Some(rule) = denials.iter().find(|rule| rule.permissions.contains(['r', 'w'])) {
            return Verdict::Forbidden { rule: rule.text.clone(), file: rule.file.clone() };
        }
        let is_granted = |permission: char| grants.iter().any(|rule| rule.permissions.contains(permission));
        if is_granted('r') && is_granted('w') { Verdict::Allowed } else { Verdict::NotAllowed }
    }
}

impl Reader<'_> {
    /// Reads a file, or each file of a folder. One that cannot be read adds no rules.
    fn read(&mut self, file: &Path, depth: usize) {
        let place = self.root.join(file.strip_prefix("/").unwrap_or(file));
        if depth > DEEPEST_INCLUDE {
            return;
        } else if let Ok(entries) = fs::read_dir(&place) {
            return entries.flatten().for_each(|entry| self.read(&file.join(entry.file_name()), depth + 1));
        }
        let text = String::from_utf8_lossy(&fs::read(place).unwrap_or_default()).into_owned();
        let mut statement: Vec<String> = Vec::new();
        for line in text.lines() {
            if let Some(name) = included(line) {
                self.read(&Path::new(INCLUDE_FOLDER).join(name), depth + 1);
                continue;
            }
            for word in words(line) {
                match word.as_str() {
                    "{" => self.open_block(&statement),
                    "}" => drop(self.blocks.pop()),
                    "," => self.add_rule(&statement, file),
                    _ => {
                        statement.push(word);
                        continue;
                    }
                }
                statement.clear();
            }
        }
    }

    fn open_block(&mut self, heading: &[String]) {
        let is_wanted = self.blocks.is_empty() && heading.iter().any(|word| word == self.name);
        if is_wanted {
            self.rules.get_or_insert_default();
        }
        self.blocks.push(is_wanted);
    }

    /// Passes over a rule that is not for files.
    fn add_rule(&mut self, statement: &[String], file: &Path) {
        let (Some(rules), [true]) = (&mut self.rules, &self.blocks[..]) else { return };
        let rest: Vec<_> = statement.iter().map(String::as_str).skip_while(|word| is_qualifier(word)).collect();
        let (pattern, permissions) = match rest[..] {
            [] if statement.last().is_some_and(|word| word == "file") => ("/**", "rw"),
            [pattern, permissions, ..] if is_permissions(permissions) => (pattern, permissions),
            [permissions, pattern, ..] if is_permissions(permissions) => (pattern, permissions),
            _ => return,
        };
        rules.push(Rule {
            pattern: pattern.to_owned(),
            permissions: permissions.to_owned(),
            is_denial: statement.iter().any(|word| word == "deny"),
            text: statement.join(" "),
            file: file.to_owned(),
        });
    }
}

/// Whether a word is one of those that may stand before a rule's pattern and permissions.
fn is_qualifier(word: &str) -> bool {
    ["audit", "allow", "deny", "owner", "file"].contains(&word) || word.starts_with("priority=")
}

fn is_permissions(word: &str) -> bool {
    word.chars().all(|letter| "rwalkmxiuUpPcC".contains(letter))
}

/// The file that a line includes.
fn included(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let rest = line.strip_prefix('#').unwrap_or(line).strip_prefix("include")?.trim_start();
    let name = rest.strip_prefix("if exists").unwrap_or(rest).trim_start().strip_prefix(['<', '"'])?;
    name.split(['>', '"']).next()
}

/// A line's words, without quotes and comments. A comma that ends a rule, and a block's brace, are words of their own.
fn words(line: &str) -> Vec<String> {
    let (mut words, mut word) = (Vec::new(), String::new());
    let (mut depth, mut is_quoted) = (0_usize, false);
    for letter in line.chars() {
        match letter {
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => word.push(letter),
            '#' if word.is_empty() => break,
            _ if depth == 0 && (letter.is_whitespace() || letter == ',' || letter == '}') => {
                words.extend([std::mem::take(&mut word), letter.to_string()]);
            }
            '{' if depth == 0 && (word.is_empty() || word.ends_with(')')) => {
                words.extend([std::mem::take(&mut word), letter.to_string()]);
            }
            _ => {
                match letter {
                    '{' | '(' | '[' => depth += 1,
                    '}' | ')' | ']' => depth = depth.saturating_sub(1),
                    _ => {}
                }
                word.push(letter);
            }
        }
    }
    words.push(word);
    words.retain(|word| !word.trim().is_empty());
    words
}
