//! Provides the builders that `choices` declares options with. Each takes an option's name, wording and values, and
//! gives a [`Declaration`]. That one value yields the option's PPD entry, its parser and its default, and picks a job's
//! value.

use std::ops::RangeInclusive;

use log::warn;

use super::{Keyword, Options};

/// Values that ask for nothing, so a printer without the option gives no warning.
const IDLE_VALUES: [&str; 4] = ["None", "Default", "Full", "Auto"];

/// An option as a PPD lists it.
pub struct PpdOption {
    pub name: &'static str,
    pub text: &'static str,
    /// Keywords and their wording.
    pub choices: Vec<(String, String)>,
    pub default: String,
    pub is_boolean: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Support {
    /// A job that asks for it gets a warning, and the default.
    Absent,
    /// Accepted in a job but left out of the PPD.
    Unlisted,
    Listed,
}

/// What a printer makes of a value for one of its options.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reading {
    /// It does that unasked.
    Default,
    /// It takes the value, which is not its default.
    Choice,
    /// It lacks the option, or that value.
    Refused,
}

type Parser<T> = Box<dyn Fn(&str) -> Option<T>>;

/// An option as one printer has it, with values of type `T`.
pub struct Declaration<T> {
    ppd: PpdOption,
    support: Support,
    default: T,
    parse: Parser<T>,
    /// What `parse` accepts, for warnings.
    expected: String,
}

/// An option that takes any keyword of `K`. The first is the default.
pub fn pick_one<K: Keyword>(name: &'static str, text: &'static str) -> Declaration<K> {
    pick_from(name, text, K::ALL)
}

/// An option that takes these keywords. The first is the default, and with none the printer lacks the option.
pub fn pick_from<K: Keyword>(name: &'static str, text: &'static str, keywords: &[K]) -> Declaration<K> {
    let choices = if keywords.is_empty() { K::ALL } else { keywords };
    let choices: Vec<_> = choices.iter().map(|&choice| (choice, choice.keyword(), choice.text())).collect();
    pick_spelt(name, text, &choices).only_if(!keywords.is_empty())
}

/// An option whose choices are each a value, its keyword and its wording. The first is the default.
pub fn pick_spelt<T: Copy + 'static>(
    name: &'static str,
    text: &'static str,
    choices: &[(T, &'static str, &str)],
) -> Declaration<T> {
    let (default, default_keyword, _) = choices[0];
    let (values, keywords): (Vec<_>, Vec<_>) = choices.iter().map(|&(value, keyword, _)| (value, keyword)).unzip();
    let choices = choices.iter().map(|&(_, keyword, text)| (keyword.to_owned(), text.to_owned())).collect();
    Declaration {
        ppd: PpdOption { name, text, choices, default: default_keyword.to_owned(), is_boolean: false },
        support: Support::Listed,
        default,
        expected: keywords.join(", "),
        parse: Box::new(move |word| Some(values[keywords.iter().position(|known| known.eq_ignore_ascii_case(word))?])),
    }
}

/// An option that is on unless it is turned off, in any of CUPS's words.
pub fn boolean(name: &'static str, text: &'static str) -> Declaration<bool> {
    let mut option = pick_spelt(name, text, &[(true, "True", "Yes"), (false, "False", "No")]);
    option.ppd.is_boolean = true;
    option.parse = Box::new(|word| match word.to_ascii_lowercase().as_str() {
        "true" | "yes" | "on" => Some(true),
        "false" | "no" | "off" => Some(false),
        _ => None,
    });
    option
}

/// An option that takes any number in `range`, with or without its unit. The PPD lists `steps`. No unit is percent.
pub fn number(
    name: &'static str,
    text: &'static str,
    default: usize,
    (range, unit): (RangeInclusive<usize>, &'static str),
    steps: &[usize],
) -> Declaration<usize> {
    let shown = if unit.is_empty() { "percent" } else { unit };
    let choices = steps.iter().map(|step| (format!("{step}{unit}"), format!("{step} {shown}"))).collect();
    Declaration {
        ppd: PpdOption { name, text, choices, default: format!("{default}{unit}"), is_boolean: false },
        support: Support::Listed,
        default,
        expected: format!("{}{unit} to {}{unit}", range.start(), range.end()),
        parse: Box::new(move |word| {
            let word = word.to_ascii_lowercase();
            word.strip_suffix(unit).unwrap_or(&word).parse().ok().filter(|number| range.contains(number))
        }),
    }
}

/// An option that takes more values than the PPD can list. The first that it lists is the default.
pub fn open_ended<T: Default>(
    name: &'static str,
    text: &'static str,
    choices: &[(&str, &str)],
    expected: String,
    parse: impl Fn(&str) -> Option<T> + 'static,
) -> Declaration<T> {
    let choices: Vec<_> = choices.iter().map(|&(keyword, text)| (keyword.to_owned(), text.to_owned())).collect();
    let ppd = PpdOption { name, text, default: choices[0].0.clone(), choices, is_boolean: false };
    Declaration { ppd, support: Support::Listed, default: T::default(), expected, parse: Box::new(parse) }
}

impl Declaration<bool> {
    /// Makes it off unless it is turned on.
    pub fn off_at_first(self) -> Self {
        Declaration { default: false, ppd: PpdOption { default: "False".into(), ..self.ppd }, ..self }
    }
}

impl<T> Declaration<T> {
    /// What this printer makes of `value`, if this is the option called `name`.
    pub fn read(&self, name: &str, value: &str) -> Option<Reading>
    where
        T: PartialEq,
    {
        self.ppd.name.eq_ignore_ascii_case(name).then(|| match (self.parse)(value) {
            Some(chosen) if chosen == self.default => Reading::Default,
            Some(_) if self.support != Support::Absent => Reading::Choice,
            _ => Reading::Refused,
        })
    }

    /// The value that a word stands for.
    pub fn parse(&self, word: &str) -> Option<T> {
        (self.parse)(word)
    }

    /// Unless `is_able`, the printer lacks the option: its PPD leaves it out, and a job that asks for it is warned.
    pub fn only_if(self, is_able: bool) -> Self {
        if is_able { self } else { Declaration { support: Support::Absent, ..self } }
    }

    /// Unless `is_listed`, the PPD leaves the option out, though a job may still give it.
    pub fn listed_if(self, is_listed: bool) -> Self {
        if is_listed { self } else { Declaration { support: self.support.min(Support::Unlisted), ..self } }
    }

    /// The option's PPD entry, if this printer's PPD lists it.
    pub fn listed(self) -> Option<PpdOption> {
        (self.support == Support::Listed).then_some(self.ppd)
    }

    /// The first usable value from the job, other drivers' words in it, and the queue; or else the default.
    pub fn choose(self, [job, aliases, queue]: [&Options; 3]) -> T
    where
        T: PartialEq,
    {
        let name = self.ppd.name;
        if self.support == Support::Absent {
            // There is nothing to warn of if the job asks only for what the printer does anyway.
            let translated = aliases.get(name);
            let means_default =
                translated.and_then(|value| self.parse(value)).is_some_and(|chosen| chosen == self.default);
            if !means_default
                && let Some(value) = job.get(name).or(translated)
                && !IDLE_VALUES.iter().any(|idle| idle.eq_ignore_ascii_case(value))
            {
                warn!("this printer has no {name} option, so it is ignored");
            }
            return self.default;
        }
        // Another driver can have an option of the same name, with values of its own.
        let own = job.get(name).filter(|value| aliases.get(name).is_none() || (self.parse)(value).is_some());
        for value in [own, aliases.get(name), queue.get(name)].into_iter().flatten() {
            match (self.parse)(value) {
                Some(chosen) => return chosen,
                None => warn!("{name}={value:?} is not a choice; the choices are {}", self.expected),
            }
        }
        self.default
    }
}
