//! The names of an instance's jobs.

use std::borrow::Cow;
use std::collections::HashMap;

/// Ids in one buffer, since there may be millions. Without any, jobs are numbered from 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Ids {
    text: String,
    ends: Vec<usize>,
}

impl Ids {
    pub(crate) fn push(&mut self, id: &str) {
        self.text.push_str(id);
        self.ends.push(self.text.len());
    }

    pub(crate) fn is_numbering(&self) -> bool {
        self.ends.is_empty()
    }

    pub(crate) fn get(&self, index: usize) -> Cow<'_, str> {
        if self.is_numbering() { (index + 1).to_string().into() } else { self.given(index).into() }
    }

    fn given(&self, index: usize) -> &str {
        &self.text[index.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[index]]
    }

    /// The two places of the first id that comes twice.
    pub(super) fn first_repeat(&self) -> Option<(usize, usize)> {
        let mut seen = HashMap::with_capacity(self.ends.len());
        (0..self.ends.len()).find_map(|index| Some((seen.insert(self.given(index), index)?, index)))
    }
}
