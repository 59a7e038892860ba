//! The fonts for text. Listing all that are installed takes longer than a receipt, so it waits until one is needed.

use cosmic_text::{Attrs, Family, FontSystem, fontdb::Database};

const FONT: &str = "DejaVu Sans Mono";
/// Where Debian, Fedora, Arch, SUSE and Alpine keep it. Anywhere else it is found the slow way.
const FOLDERS: [&str; 5] = ["truetype/dejavu", "dejavu-sans-mono-fonts", "TTF", "truetype", "dejavu"];

pub struct Fonts {
    pub system: FontSystem,
    has_all: bool,
}

impl Fonts {
    /// The usual font alone, if it is in a usual place.
    pub fn new() -> Fonts {
        let mut usual = Database::new();
        for folder in FOLDERS {
            if usual.load_font_file(format!("/usr/share/fonts/{folder}/DejaVuSansMono.ttf")).is_ok()
                && !usual.is_empty()
            {
                // A locale only chooses among other fonts.
                return Fonts { system: FontSystem::new_with_locale_and_db(String::new(), usual), has_all: false };
            }
        }
        Fonts::all()
    }

    fn all() -> Fonts {
        let mut system = FontSystem::new();
        system.db_mut().set_monospace_family(FONT);
        Fonts { system, has_all: true }
    }

    /// Loads every installed font, and returns false if that had been done. Each font then has a new ID.
    pub fn load_all(&mut self) -> bool {
        let had_all = self.has_all;
        if !had_all {
            *self = Fonts::all();
        }
        !had_all
    }
}

pub fn usual() -> Attrs<'static> {
    Attrs::new().family(Family::Name(FONT))
}
