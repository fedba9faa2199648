//! The regions that may still hold a better schedule.

use std::collections::BTreeMap;

use super::region::{Priority, Region};

/// Regions worked on together. It is fixed, so that the answer does not depend on the number of threads.
const BATCH: usize = 4;
/// The nodes of a tree may be half empty.
const BYTES_PER_ENTRY: usize = 2 * size_of::<(Priority, Region)>();

#[derive(Default)]
pub(super) struct OpenRegions {
    regions: BTreeMap<Priority, Region>,
    bytes: usize,
}

impl OpenRegions {
    pub(super) fn insert(&mut self, region: Region) {
        self.bytes += BYTES_PER_ENTRY + region.bytes();
        self.regions.insert(region.priority(), region);
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    /// No schedule in them has less delay than this.
    pub(super) fn bound(&self) -> i128 {
        self.regions.first_key_value().map_or(i128::MAX, |(&(bound, ..), _)| bound)
    }

    /// The most promising region and, once passes are costly enough to share out, the next few.
    pub(super) fn take_batch(&mut self, cutoff: i128) -> Vec<Region> {
        let is_costly = self.regions.first_key_value().is_some_and(|(_, region)| region.is_costly());
        let mut batch = Vec::new();
        for _ in 0..if is_costly { BATCH } else { 1 } {
            let Some(((bound, ..), region)) = self.regions.pop_first() else { break };
            self.bytes -= BYTES_PER_ENTRY + region.bytes();
            if bound < cutoff {
                batch.push(region);
            }
        }
        batch
    }
}
