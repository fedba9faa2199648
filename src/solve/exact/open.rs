//! The regions that may still hold a better schedule.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::region::{Priority, Region};
use super::tuning::branch::BATCH;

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
        let replaced = self.regions.insert(region.priority(), region);
        // A lost region would be a false proof, so this is checked in every build.
        assert!(replaced.is_none(), "two open regions have the same priority");
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes
    }

    /// No schedule in these regions has less delay than this.
    pub(super) fn bound(&self) -> i128 {
        self.regions.first_key_value().map_or(i128::MAX, |(priority, _)| priority.bound)
    }

    /// From the least load in any of these regions to the greatest.
    pub(super) fn loads(&self) -> RangeInclusive<i64> {
        let least = self.regions.values().map(|region| *region.loads().start()).min();
        let greatest = self.regions.values().map(|region| *region.loads().end()).max();
        least.unwrap_or(0)..=greatest.unwrap_or(0)
    }

    /// The most promising region and, once passes are costly enough to share among threads, the next few.
    pub(super) fn take_batch(&mut self, cutoff: i128) -> Vec<Region> {
        let is_costly = self.regions.first_key_value().is_some_and(|(_, region)| region.is_costly());
        let size = if is_costly { BATCH } else { 1 };
        let mut batch = Vec::new();
        for _ in 0..size {
            let Some((priority, region)) = self.regions.pop_first() else { break };
            self.bytes -= BYTES_PER_ENTRY + region.bytes();
            if priority.bound < cutoff {
                batch.push(region);
            }
        }
        batch
    }
}
