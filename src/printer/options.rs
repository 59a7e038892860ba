//! Option names and values as a job or a PPD gives them, before they mean anything.

/// zj-58 and Star's driver can feed after a page that they do not cut, which no option of ours asks for. Their words for
/// that are translated to this name.
pub(super) const FEED_AFTER_PAGE: &str = "FeedAfterPage";

/// Names ignore case, as they do in CUPS, and the last value given for a name counts.
#[derive(Clone, Debug, Default)]
pub struct Options(Vec<(String, String)>);

impl Options {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.iter().rev().find(|(key, _)| key.eq_ignore_ascii_case(name)).map(|(_, value)| value.as_str())
    }

    pub fn iter(&self) -> impl Iterator<Item = &(String, String)> {
        self.0.iter()
    }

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
