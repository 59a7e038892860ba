//! Takes an option that a queue has saved, with the queue's old and new printers, and says whether to keep or drop it.
//! The same value can mean something else on another model: a beep may become a pulse in the drawer's socket.

use super::{Options, Printer, aliases, choices, declaration::Reading, media};

/// These ask for a result on paper or at the till, which every model that has them gives alike.
const PORTABLE: [&str; 26] = [
    "CutMedia",
    "CutType",
    "FeedBeforeCut",
    "TopMargin",
    "Trim",
    "Fit",
    "BrowserHeaders",
    "UpsideDown",
    "MinimumLength",
    "MediaTracking",
    "QueueLogo",
    "TillCommands",
    "TillWidth",
    "TillCodePages",
    "TillTwoByte",
    "CashDrawer1",
    "CashDrawer2",
    "DrawerPulse",
    "Halftone",
    "Brightness",
    "Contrast",
    "Darkness",
    "PrintSpeed",
    "Quality",
    "SpreadLines",
    "Resync",
];
/// Why an option is dropped that the new model cannot take.
pub const NOT_OFFERED: &str = "the new model does not offer it";

/// A queue's old model and its new one.
pub struct Change<'a> {
    pub from: &'a Printer,
    pub to: &'a Printer,
    /// Whether they have one command set, so that what was found to work on the old one holds for the new.
    pub has_same_commands: bool,
}

/// What becomes of one option.
#[derive(Debug, PartialEq, Eq)]
pub enum Fate {
    /// It is kept, with this value.
    Kept(String),
    /// The new model does the same unasked.
    Needless,
    /// It is dropped, for this reason.
    Dropped(&'static str),
}

/// Whether an option is ours or another driver's word for one, and so depends on the model.
pub fn is_ours(printer: &Printer, name: &str, value: &str) -> bool {
    is_page_size(name) || choices::read(printer, name, value).is_some() || !meanings(printer, name, value).is_empty()
}

/// Whether a printer's PPD has this value as it comes, so that nobody need have chosen it.
pub fn is_factory_default(printer: &Printer, name: &str, value: &str) -> bool {
    if is_page_size(name) {
        return media::DEFAULT_SIZE.eq_ignore_ascii_case(value);
    }
    choices::read(printer, name, value) == Some(Reading::Default)
}

impl Change<'_> {
    /// What becomes of a saved option. `name` is one of ours, or another driver's word for some of them.
    pub fn fate(&self, name: &str, value: &str) -> Fate {
        if is_page_size(name) {
            return self.page_size(value);
        }
        let meanings = meanings(self.from, name, value);
        if meanings.is_empty() {
            return self.own_option(name, value);
        }
        for (our_name, our_value) in &meanings {
            if let dropped @ Fate::Dropped(_) = self.own_option(our_name, our_value) {
                return dropped;
            }
        }
        Fate::Kept(value.to_owned())
    }

    fn own_option(&self, name: &str, value: &str) -> Fate {
        match choices::read(self.to, name, value) {
            None | Some(Reading::Default) => Fate::Needless,
            Some(Reading::Refused) => Fate::Dropped(NOT_OFFERED),
            Some(Reading::Choice) => self.difference(name, value).map_or(Fate::Kept(value.to_owned()), Fate::Dropped),
        }
    }

    /// How a value that the new model takes would mean something else there. An option that is not named here is
    /// taken to belong to its command set.
    fn difference(&self, name: &str, value: &str) -> Option<&'static str> {
        let Change { from, to, has_same_commands } = *self;
        let is = |known: &str| known.eq_ignore_ascii_case(name);
        if PORTABLE.into_iter().any(is) {
            None
        } else if ["Beep", "BeepPort", "BeepLength", "BeepPause", "BeepCount"].into_iter().any(is) {
            match (from.has_port_buzzer(), to.has_port_buzzer()) {
                (false, true) => Some("the new model beeps through the drawer's socket, which can damage a drawer"),
                (true, false) => Some("it was for a buzzer in the drawer's socket"),
                _ => None,
            }
        } else if is("Logo") {
            let [old, new] = [from, to].map(|printer| choices::LOGO(printer).parse(value));
            (old != new).then_some("the new model names its logos in another way")
        } else if is("PaperWidth") {
            self.narrow_difference()
        } else {
            (!has_same_commands).then_some("it was for the old model's commands; `tillroll testpage` shows what suits")
        }
    }

    fn narrow_difference(&self) -> Option<&'static str> {
        let [old, new] = [self.from, self.to].map(|printer| printer.narrow_width.map(|_| printer.takes_58_mm_roll()));
        match (old, new) {
            (_, None) => Some(NOT_OFFERED),
            (old, new) => (old != new).then_some("the new model's narrow roll is another width"),
        }
    }

    /// A roll's name holds the width that its model prints: one model's full width is another's narrow one.
    fn page_size(&self, value: &str) -> Fate {
        let Some(old) = media::page_sizes(self.from).into_iter().find(|size| size.name.eq_ignore_ascii_case(value))
        else {
            return Fate::Kept(value.to_owned());
        };
        if old.kind == media::Kind::NarrowRoll
            && let Some(reason) = self.narrow_difference()
        {
            return Fate::Dropped(reason);
        }
        let new = media::page_sizes(self.to).into_iter().find(|new| new.kind == old.kind && new.length == old.length);
        new.map_or(Fate::Dropped(NOT_OFFERED), |size| Fate::Kept(size.name))
    }
}

fn is_page_size(name: &str) -> bool {
    name.eq_ignore_ascii_case("PageSize")
}

/// Our options for another driver's word. Empty for any other.
fn meanings(printer: &Printer, name: &str, value: &str) -> Vec<(String, String)> {
    aliases::translate(printer, &Options::from_iter([(name, value)])).iter().cloned().collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::printer::catalogue::{models, printer};

    fn kept(from: &str, to: &str, option: &str) -> Option<String> {
        let (name, value) = option.split_once('=').unwrap();
        match (Change { from: &printer(from), to: &printer(to), has_same_commands: false }).fate(name, value) {
            Fate::Kept(value) => Some(value),
            Fate::Needless => Some("needless".to_owned()),
            Fate::Dropped(_) => None,
        }
    }

    #[test]
    fn only_what_means_the_same_is_kept() {
        for (from, to, option, expected) in [
            ("epson-tm-t20", "wincor-th230", "Beep=After", Some("After")),
            ("star-tsp143", "star-mc-print3", "beep=After", Some("After")),
            ("star-tsp143", "epson-tm-t20", "Beep=After", None),
            ("epson-tm-t20", "star-tsp143", "TmxBuzzerAndDrawer=OpenDrawer1", Some("OpenDrawer1")),
            ("epson-tm-t20", "star-tsp143", "UpsideDown=True", Some("True")),
            ("epson-tm-t20", "star-tsp143", "TillWidth=512", Some("512")),
            ("epson-tm-t20", "generic-80mm", "Logo=2", Some("2")),
            ("epson-tm-t20", "generic-80mm", "Logo=AB", None),
            ("epson-tm-t20", "transact-itherm280", "Logo=2", None),
            ("epson-tm-t20", "transact-itherm280", "Logo=AB", None),
            ("wincor-th230", "epson-tm-t20", "Logo=0", None),
            ("epson-tm-t20", "generic-80mm", "GraphicsMode=Glyphs", None),
            ("generic-80mm", "rongta-rp332", "CutType=Full", Some("needless")),
            ("generic-80mm", "epson-tm-t20", "CutType=Full", None),
            ("star-tsp143", "epson-tm-t20", "DrawerPulse=1200ms", None),
            ("wincor-th230", "epson-tm-t20", "PaperWidth=Narrow", Some("Narrow")),
            ("wincor-th230", "transact-itherm280", "PaperWidth=Narrow", None),
            ("wincor-th230", "generic-80mm", "PageSize=51x297mm", Some("48x297mm")),
            ("wincor-th230", "generic-58mm", "PageSize=51x297mm", None),
            ("generic-58mm", "generic-80mm", "PageSize=48x1000mm", Some("72x1000mm")),
            ("generic-58mm", "generic-80mm", "PageSize=Letter", Some("Letter")),
            ("generic-58mm", "generic-80mm", "PageSize=Custom.40x100mm", Some("Custom.40x100mm")),
        ] {
            assert_eq!(kept(from, to, option).as_deref(), expected, "{option} from {from} to {to}");
        }
    }

    #[test]
    fn no_beep_ever_moves_into_a_drawers_socket() {
        let (stars, others): (Vec<_>, Vec<_>) = models().iter().partition(|model| printer(&model.id).has_port_buzzer());
        assert!(!stars.is_empty());
        for (star, other) in stars.iter().flat_map(|star| others.iter().map(move |other| (&star.id, &other.id))) {
            for option in ["Beep=Before", "TmxBuzzerAndDrawer=InternalBuzzer", "Buzzer1Setting=2DocumentBtm"] {
                assert_eq!(kept(other, star, option), None, "{option} from {other} to {star}");
            }
        }
    }
}
