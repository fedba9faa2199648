//! The names of an instance's jobs.

use std::borrow::Cow;
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::hint::black_box;
use std::ops::Range;

use foldhash::fast::FixedState;
use rayon::prelude::*;
use serde::{Serialize, Serializer};

/// The number of ids that a thread takes at a time.
const IDS_PER_TASK: usize = 1 << 14;

/// Ids in one buffer, since there may be millions. Without any, jobs are numbered from 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Ids {
    text: String,
    ends: Vec<usize>,
}

/// Some ids in a chosen order, which serialise as one list. Each part was gathered by one thread.
pub(crate) struct Selection(Vec<Ids>);

impl Serialize for Selection {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.iter().flat_map(Ids::iter))
    }
}

impl Ids {
    pub fn push(&mut self, id: &str) {
        self.text.push_str(id);
        self.ends.push(self.text.len());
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
        Selection(indices.par_chunks(IDS_PER_TASK).map(|indices| self.copy_of(indices)).collect())
    }

    fn copy_of(&self, indices: &[usize]) -> Self {
        let mut copy = Self::default();
        if self.is_numbering() {
            for &index in indices {
                copy.push(&self.get(index));
            }
            return copy;
        }

        // Nearly every look-up misses the cache. In a short loop the processor waits for many misses at once. So one
        // loop finds the places, a second loads the first byte of each id into the cache, and a third copies the ids.
        let places = Vec::from_iter(indices.iter().map(|&index| self.place(index)));
        let first_bytes = places.iter().map(|place| self.text.as_bytes().get(place.start).unwrap_or(&0));
        black_box(first_bytes.fold(0, |any, byte| any | byte));
        for place in places {
            copy.push(&self.text[place]);
        }
        copy
    }

    #[inline]
    fn given(&self, index: usize) -> &str {
        &self.text[self.place(index)]
    }

    fn place(&self, index: usize) -> Range<usize> {
        let start = if index == 0 { 0 } else { self.ends[index - 1] };
        start..self.ends[index]
    }

    /// The two indices of the first id that comes twice.
    pub(crate) fn first_repeat(&self) -> Option<(usize, usize)> {
        let suspects = self.possible_repeats();
        let mut seen = HashMap::with_capacity_and_hasher(suspects.len(), FixedState::default());
        for index in suspects {
            if let Some(earlier) = seen.insert(self.given(index), index) {
                return Some((earlier, index));
            }
        }
        None
    }

    /// The indices of the ids whose hash chooses the same bit as that of another id. A table of all ids would miss the
    /// cache at each id. A set of bits is much smaller, and leaves only a few ids to compare.
    fn possible_repeats(&self) -> Vec<usize> {
        const IDS_PER_WORD: usize = 4;
        let count = self.ends.len();
        let words = (count / IDS_PER_WORD).next_power_of_two();
        let hash_of = |index: usize| FixedState::default().hash_one(self.given(index)) as u32;
        let hashes: Vec<u32> = (0..count).into_par_iter().with_min_len(IDS_PER_TASK).map(hash_of).collect();
        // The lowest six bits of the hash choose a bit, and the next ones choose a word.
        let word_and_bit = |index: usize| ((hashes[index] >> 6) as usize & (words - 1), 1_u64 << (hashes[index] & 63));

        let (mut once, mut twice) = (vec![0; words], vec![0; words]);
        for (word, bit) in (0..count).map(word_and_bit) {
            twice[word] |= once[word] & bit;
            once[word] |= bit;
        }

        let shares_its_bit = |&index: &usize| {
            let (word, bit) = word_and_bit(index);
            twice[word] & bit != 0
        };
        (0..count).into_par_iter().with_min_len(IDS_PER_TASK).filter(shares_its_bit).collect()
    }
}
