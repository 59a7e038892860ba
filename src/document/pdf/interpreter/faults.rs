//! Collects what is wrong with a page that can still be printed in part, and gives it as words for warnings. Faults are
//! found in many places and often more than once, so each is kept only once.

use std::{
    collections::BTreeSet,
    sync::{Arc, Mutex},
};

/// So many missing letters are named in a warning.
const NAMED_LETTERS: usize = 5;

/// One kind of loss. [`Faults::take`] has the words for each.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    CutShort,
    Garbled,
    MissingPart,
    BrokenPicture,
    BrokenFont,
    BrokenMask,
    /// No font has this text.
    MissingLetter(String),
    /// A glyph is missing, and the file does not say which letter it is.
    MissingGlyph,
}

/// The faults found so far. Clones share them, as the library reports some through a callback.
#[derive(Clone, Default)]
pub struct Faults(Arc<Mutex<BTreeSet<Fault>>>);

impl Faults {
    /// Notes a fault. A page is warned of each only once.
    pub fn add(&self, fault: Fault) {
        self.0.lock().expect("no thread shares it").insert(fault);
    }

    /// Each fault in words that follow "page 2", and forgets them.
    pub fn take(&self) -> Vec<String> {
        let (mut words, mut letters) = (Vec::new(), Vec::new());
        for fault in std::mem::take(&mut *self.0.lock().expect("no thread shares it")) {
            words.push(String::from(match fault {
                Fault::CutShort => "is damaged: its content is cut short, so the end may be missing",
                Fault::Garbled => "is damaged: some of its content cannot be read, and is left out",
                Fault::MissingPart => "is damaged: it uses something that is not in the file, which is left out",
                Fault::BrokenPicture => "is damaged: a picture cannot be read in full, so it is left out or incomplete",
                Fault::BrokenFont => "is damaged: a font cannot be read, so its text may be wrong or left out",
                Fault::BrokenMask => "is damaged: a soft mask cannot be read, so what it would hide is printed",
                Fault::MissingGlyph => "has letters whose glyphs are missing from its fonts: make the PDF again",
                Fault::MissingLetter(letter) => {
                    letters.push(format!("{letter:?}"));
                    continue;
                }
            }));
        }
        if !letters.is_empty() {
            letters.truncate(NAMED_LETTERS);
            words.push(format!(
                "has letters that no font has, such as {}, which print as boxes: install the Noto fonts for their \
                 script, such as Debian's fonts-noto-core or fonts-noto-cjk",
                letters.join(", ")
            ));
        }
        words
    }
}
