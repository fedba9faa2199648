//! What a user should know about work that went on nevertheless, such as an assumption about a file.

/// Warnings in the order in which they arose. The library only gathers them; the command line and Python show them.
#[derive(Clone, Debug, Default)]
pub struct Warnings(Vec<String>);

impl Warnings {
    /// A warning is a sentence without the word "warning" and without a full stop.
    pub fn push(&mut self, warning: String) {
        self.0.push(warning);
    }

    /// The same warnings, each beginning with the `place` that it is about, such as a file or a sheet.
    pub(crate) fn about(self, place: &str) -> Self {
        self.0.into_iter().map(|warning| format!("{place}: {warning}")).collect()
    }

    /// Drops each warning that only repeats the one before it.
    pub(crate) fn dedup(&mut self) {
        self.0.dedup();
    }
}

impl Extend<String> for Warnings {
    fn extend<I: IntoIterator<Item = String>>(&mut self, warnings: I) {
        self.0.extend(warnings);
    }
}

impl FromIterator<String> for Warnings {
    fn from_iter<I: IntoIterator<Item = String>>(warnings: I) -> Self {
        Self(Vec::from_iter(warnings))
    }
}

impl IntoIterator for Warnings {
    type Item = String;
    type IntoIter = std::vec::IntoIter<String>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}
