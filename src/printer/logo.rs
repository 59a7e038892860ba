//! Takes the value of the `Logo` option, and gives the number, key or name of a logo that the maker's tool has stored
//! in the printer. The value goes into a printer command, so only what that printer's command can hold is accepted.

use super::{Dialect, Printer, declaration::*, keywords};

const LISTED: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];
/// The iTherm's guide, p.134.
const LONGEST_NAME: usize = 15;

keywords! {
    /// How a printer tells its logos apart.
    LogoKind { Number, Key, Name }
}

/// Names a stored logo. It holds nothing that could end the command that it goes into.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Logo {
    Number(u8),
    /// Two printable characters.
    Key([u8; 2]),
    /// Letters and digits.
    Name(String),
}

/// The `Logo` option, with the kinds of name that this printer takes. One that stores no logos lacks it.
pub fn declare(printer: &Printer) -> Declaration<Option<Logo>> {
    let (kinds, lowest) = (printer.logos.clone(), u8::from(printer.dialect != Dialect::Wincor));
    let expected = kinds.iter().map(|kind| match kind {
        LogoKind::Number => format!(", {lowest} to 255"),
        LogoKind::Key => ", a key such as AB or its codes such as 32.32".to_owned(),
        LogoKind::Name => format!(", a name of up to {LONGEST_NAME} letters and digits"),
    });
    let expected = format!("None{}", expected.collect::<String>());
    let numbers = LISTED.into_iter().chain((lowest == 0).then_some("0")).map(|number| (number, number));
    let choices: Vec<_> = [("None", "None")].into_iter().chain(numbers).collect();
    let option = open_ended("Logo", "Stored logo", &choices, expected, move |word| {
        if word.eq_ignore_ascii_case("None") {
            return Some(None);
        }
        kinds.iter().find_map(|&kind| Logo::parse(kind, word, lowest)).map(Some)
    });
    option.only_if(!printer.logos.is_empty())
}

impl Logo {
    fn parse(kind: LogoKind, word: &str, lowest: u8) -> Option<Logo> {
        match kind {
            LogoKind::Number => word.parse().ok().filter(|&number| number >= lowest).map(Logo::Number),
            LogoKind::Key => {
                let key = match *word.as_bytes() {
                    [first, second] => [first, second],
                    _ => word
                        .split_once('.')
                        .and_then(|(first, second)| Some([first.parse().ok()?, second.parse().ok()?]))?,
                };
                key.iter().all(|code| (b' '..=b'~').contains(code)).then_some(Logo::Key(key))
            }
            LogoKind::Name => {
                let is_name =
                    (1..=LONGEST_NAME).contains(&word.len()) && word.bytes().all(|byte| byte.is_ascii_alphanumeric());
                is_name.then(|| Logo::Name(word.to_owned()))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::printer::{catalogue::printer, tests::settings};

    #[test]
    fn each_printer_takes_only_its_own_kinds_of_logo() {
        for (model, word, expected) in [
            ("epson-tm-t20", "255", Some(Logo::Number(255))),
            ("epson-tm-t20", "12", Some(Logo::Number(12))),
            ("epson-tm-t20", "aB", Some(Logo::Key(*b"aB"))),
            ("epson-tm-t20", "32.49", Some(Logo::Key(*b" 1"))),
            ("epson-tm-t20", "27.64", None),
            ("epson-tm-t20", "\u{e9}", None),
            ("epson-tm-t20", "0", None),
            ("epson-tm-t20", "256", None),
            ("epson-tm-t88iii", "AB", None),
            ("epson-tm-t85", "1", None),
            ("wincor-th250", "0", Some(Logo::Number(0))),
            ("transact-itherm280", "Shop1", Some(Logo::Name("Shop1".into()))),
            ("transact-itherm280", "a&b", None),
            ("transact-itherm280", "none", None),
            ("star-tsp143", "1", None),
        ] {
            assert_eq!(settings(&printer(model), &format!("Logo={word}")).logo, expected, "{model} {word}");
        }
    }
}
