//! The names of an instance's jobs.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::hint::black_box;
use std::ops::Range;

use foldhash::fast::FixedState;
use rayon::prelude::*;
use serde::{Serialize, Serializer};

/// The ids that a thread takes at a time.
const PART: usize = 1 << 14;

/// Ids in one buffer, since there may be millions. Without any, jobs are numbered from 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ids {
    text: String,
    ends: Vec<usize>,
}

pub(crate) struct Selection(Vec<Ids>);

impl Serialize for Selection {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().flat_map(|part| (0..part.ends.len()).map(|index| part.given(index))))
    }
}

impl Ids {
    pub fn push(&mut self, id: &str) {
        self.text.push_str(id);
        self.ends.push(self.text.len());
    }

    pub(crate) fn append(&mut self, later: &Self) {
        self.ends.extend(later.ends.iter().map(|end| self.text.len() + end));
        self.text.push_str(&later.text);
    }

    pub(crate) fn is_numbering(&self) -> bool {
        self.ends.is_empty()
    }

    pub(crate) fn are_ascii(&self) -> bool {
        self.text.is_ascii()
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.ends.len()).map(|index| self.given(index))
    }

    pub fn get(&self, index: usize) -> Cow<'_, str> {
        if self.is_numbering() { (index + 1).to_string().into() } else { self.given(index).into() }
    }

    /// The ids at `indices`, as a list to serialise.
    pub(crate) fn select(&self, indices: &[usize]) -> Selection {
        let part = |indices: &[usize]| {
            let mut part = Self::default();
            if self.is_numbering() {
                indices.iter().for_each(|&index| part.push(&self.get(index)));
            } else {
                // Nearly every look-up misses the cache. In short loops of their own, many wait at once.
                let places = Vec::from_iter(indices.iter().map(|&index| self.place(index)));
                black_box(
                    places.iter().fold(0, |any, place| any | self.text.as_bytes().get(place.start).unwrap_or(&0)),
                );
                places.into_iter().for_each(|place| part.push(&self.text[place]));
            }
            part
        };
        Selection(indices.par_chunks(PART).map(part).collect())
    }

    #[inline]
    fn given(&self, index: usize) -> &str {
        &self.text[self.place(index)]
    }

    fn place(&self, index: usize) -> Range<usize> {
        index.checked_sub(1).map_or(0, |previous| self.ends[previous])..self.ends[index]
    }

    /// The two places of the first id that comes twice.
    pub(crate) fn first_repeat(&self) -> Option<(usize, usize)> {
        // A table of all ids would miss the cache at each one. A bit for each hash leaves few that may repeat.
        let (all, words) = (0..self.ends.len(), (self.ends.len() / 4).next_power_of_two());
        let bit_of = |index: usize| {
            let hash = FixedState::default().hash_one(self.given(index));
            ((hash >> 6) as usize & (words - 1), 1_u64 << (hash & 63))
        };
        let (mut once, mut twice) = (vec![0; words], vec![0; words]);
        for (word, bit) in all.clone().map(bit_of) {
            if once[word] & bit != 0 {
                twice[word] |= bit;
            }
            once[word] |= bit;
        }
        let is_suspect = |&index: &usize| matches!(bit_of(index), (word, bit) if twice[word] & bit != 0);
        let suspects: Vec<usize> = all.into_par_iter().with_min_len(PART).filter(is_suspect).collect();
        let mut seen = HashMap::with_capacity_and_hasher(suspects.len(), FixedState::default());
        suspects.into_iter().find_map(|index| Some((seen.insert(self.given(index), index)?, index)))
    }
}
