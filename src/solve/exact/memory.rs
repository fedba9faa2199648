//! The memory of a pass. Each step counts what it holds, and asks before it takes more.

use crate::solve::meter::{Meter, Stop};

/// What the system's allocator adds to each block.
const BYTES_PER_BLOCK: usize = 16;

/// The memory that a vector takes, with its spare capacity.
pub(super) fn bytes_of<T>(vector: &Vec<T>) -> usize {
    vector.capacity() * size_of::<T>() + BYTES_PER_BLOCK
}

/// The passes of a batch get equal shares of the limit, so that the answer does not depend on which thread is ahead.
#[derive(Clone, Copy)]
pub(super) struct Memory<'a> {
    pub(super) meter: &'a Meter,
    /// What is held outside the passes.
    shared: usize,
    passes: usize,
    /// What the outer steps of this pass hold.
    held: usize,
}

impl<'a> Memory<'a> {
    pub(super) fn new(meter: &'a Meter, shared: usize, passes: usize) -> Self {
        Self { meter, shared, passes, held: 0 }
    }

    /// For a step that runs while `bytes` more are held.
    pub(super) fn holding(self, bytes: usize) -> Self {
        Self { held: self.held.saturating_add(bytes), ..self }
    }

    /// Whether there is time left, and room for `bytes` more.
    pub(super) fn allow(self, bytes: usize) -> Result<(), Stop> {
        self.meter.allow(self.holding(bytes).held.saturating_mul(self.passes).saturating_add(self.shared))
    }
}
