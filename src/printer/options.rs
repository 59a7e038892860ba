//! Holds option names and values as a job or a PPD gives them, before they mean anything. Every reader of options looks
//! them up here, so that all follow CUPS's rules for case and for repeats.

/// zj-58 and Star's driver can feed after a page that they do not cut, which no option of ours asks for. Their words
/// for that are translated to this name.
pub(super) const FEED_AFTER_PAGE: &str = "FeedAfterPage";

/// Names ignore case, as they do in CUPS, and the last value given for a name counts.
#[derive(Clone, Debug, Default)]
pub struct Options(Vec<(String, String)>);

impl Options {
    /// The last value that was given for a name.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().rev().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    /// Every name and value in the order given, with any repeats.
    pub fn iter(&self) -> impl Iterator<Item = &(String, String)> {
        self.0.iter()
    }

    /// Adds a value, which hides any earlier one of that name.
    pub fn set(&mut self, name: &str, value: &str) {
        self.0.push((name.to_owned(), value.to_owned()));
    }

    /// Takes out every value that was given for a name.
    pub fn remove(&mut self, name: &str) {
        self.0.retain(|(key, _)| !key.eq_ignore_ascii_case(name));
    }
}

impl<N: Into<String>, V: Into<String>> FromIterator<(N, V)> for Options {
    fn from_iter<I: IntoIterator<Item = (N, V)>>(pairs: I) -> Options {
        Options(pairs.into_iter().map(|(name, value)| (name.into(), value.into())).collect())
    }
}
