//! Takes the saved options of a queue that is set up again, and sorts them into those to keep and those to drop, with
//! lines that tell the owner. A new PPD would otherwise lose them all, and some no longer suit a new model.

use super::{admin::Existing, options};
use crate::{
    cups::scheduler::DEFAULT_SUFFIX,
    error::Result,
    printer::{
        catalogue::{self, Model},
        change::{self, Change, Fate},
    },
};

/// What to do with a queue's saved options.
#[derive(Default)]
pub struct Saved {
    /// For the new PPD, as NAME=VALUE.
    pub defaults: Vec<String>,
    /// The names whose `NAME-default` must be removed.
    pub outdated: Vec<String>,
    /// Lines for the owner.
    pub report: Vec<String>,
    kept: Vec<String>,
    dropped: Vec<String>,
}

impl Saved {
    /// Decides on each of the queue's options. `given` are this run's own, as NAME=VALUE, which replace the queue's.
    pub fn sort(queue: &Existing, model: &Model, given: &[String]) -> Result<Saved> {
        let to = model.printer()?;
        let from = queue.printer.as_ref();
        let old_model = catalogue::models().iter().find(|old| old.full_name() == queue.model);
        let is_same_model = queue.model == model.full_name();
        let has_same_commands = old_model.is_some_and(|old| old.emulator == model.emulator);
        let fate = |name: &str, value: &str| match from {
            _ if is_same_model => Fate::Kept(value.to_owned()),
            Some(from) => Change { from, to: &to, has_same_commands }.fate(name, value),
            None if change::is_factory_default(&to, name, value) => Fate::Needless,
            None => Fate::Dropped("the old PPD does not say what it meant"),
        };
        let is_given = |name: &str| given.iter().any(|option| is_for(option, name));

        let mut saved = Saved::default();
        for (name, value) in queue.defaults.iter() {
            let is_outdated = name == "LineCommand" && from.is_some_and(|from| from.has_outdated_line_command());
            let is_unchosen = from.is_some_and(|from| change::is_factory_default(from, name, value));
            if change::is_ours(&to, name, value) && !is_outdated && !is_unchosen && !is_given(name) {
                saved.take_default(model, name, value, fate(name, value));
            }
        }
        for (name, value) in queue.job_defaults.iter() {
            if is_given(name) {
                saved.outdated.push(name.clone());
            } else if change::is_ours(&to, name, value) {
                saved.take_job_default(name, value, fate(name, value));
            }
        }
        saved.write_report(queue, is_same_model);
        Ok(saved)
    }

    fn take_default(&mut self, model: &Model, name: &str, value: &str, fate: Fate) {
        let option = match fate {
            Fate::Kept(value) => format!("{name}={value}"),
            Fate::Needless => return,
            Fate::Dropped(reason) => return self.dropped.push(format!("{name}={value}: {reason}")),
        };
        // A job can give more values than a PPD can hold, and lpadmin would drop those in silence.
        if option.starts_with("PageSize=Custom.") || options::check(model, std::slice::from_ref(&option)).is_ok() {
            self.kept.push(option.clone());
            self.defaults.push(option);
        } else {
            self.dropped.push(format!("{name}={value}: {}", change::NOT_OFFERED));
        }
    }

    /// The scheduler keeps these through a change of PPD, unless it is told otherwise.
    fn take_job_default(&mut self, name: &str, value: &str, fate: Fate) {
        match fate {
            Fate::Kept(new) => {
                self.kept.push(format!("{name}={new}"));
                if new != value {
                    self.defaults.push(format!("{name}{DEFAULT_SUFFIX}={new}"));
                }
            }
            // It is what holds back the PPD's own value.
            Fate::Needless if self.defaults.iter().any(|option| is_for(option, name)) => {}
            Fate::Needless => self.outdated.push(name.to_owned()),
            Fate::Dropped(reason) => {
                self.dropped.push(format!("{name}={value}: {reason}"));
                self.outdated.push(name.to_owned());
            }
        }
    }

    fn write_report(&mut self, queue: &Existing, is_same_model: bool) {
        if !is_same_model {
            self.report.extend(self.kept.iter().map(|option| format!("Keeps:  {option}")));
        }
        self.report.extend(self.dropped.iter().map(|option| format!("Drops:  {option}")));
        if !is_same_model && self.kept.iter().any(|option| is_for(option, "Logo")) {
            self.report.push("Note:   A logo is stored in the printer, so a new printer must be given it too.".into());
        }
        if queue.waiting > 0 && !self.dropped.is_empty() {
            self.report.push(format!(
                "Note:   Jobs that are waiting ({}) keep the options that they came with. `lpstat -o` lists them, \
                 and `cancel` removes one.",
                queue.waiting
            ));
        }
    }
}

/// Whether NAME=VALUE or NAME-default=VALUE has this name.
fn is_for(option: &str, name: &str) -> bool {
    option.split_once('=').is_some_and(|(own, _)| own.trim_end_matches(DEFAULT_SUFFIX).eq_ignore_ascii_case(name))
}
