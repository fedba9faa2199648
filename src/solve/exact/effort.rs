//! How much a pass may look at. Each part grows when it is what kept a pass from a proof.

use super::relaxation::Relaxation;

pub(super) const FIRST_BEAM: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Jobs on each side of the split job that the tangent takes into account.
    pub(super) reach: usize,
    /// Jobs free to move.
    pub(super) core: usize,
    /// States kept at each stage.
    pub(super) beam: usize,
    /// Cells of loads.
    pub(super) cells: usize,
}

/// The parts of which a pass had too little.
#[derive(Clone, Copy)]
pub(super) struct Shortage {
    pub(super) reach: bool,
    pub(super) core: bool,
    pub(super) beam: bool,
    pub(super) cells: bool,
}

impl Effort {
    /// For `n` jobs, whose sort has cost more than as many cells.
    pub(super) fn first(n: usize) -> Self {
        Self { reach: 32, core: 16, beam: FIRST_BEAM, cells: n + 16 }
    }

    /// Among evenly spread times, it takes about √n swaps to make room for one more job.
    pub(super) fn under_a_limit(n: usize) -> Self {
        Self { reach: (4 * n.isqrt()).max(128), ..Self::first(n) }
    }

    /// Makes room for the jobs that the tangent runs in part.
    pub(super) fn cover(&mut self, relaxation: &Relaxation) {
        self.core = self.core.max(relaxation.tangent.fractional + 15);
        // A pass that prices many jobs can afford a wide beam, and should not be repeated for want of one.
        self.beam = self.beam.max(relaxation.window.len() / 128);
    }

    /// After a pass whose core had so many `items`.
    pub(super) fn grow(&mut self, shortage: Shortage, items: usize) {
        // Copies of one job cost the search next to nothing, so a core full of them may grow faster.
        let core_halves = if shortage.beam { 3 } else { 2 * (2 * self.core / items.max(1)).clamp(4, 32) };
        // With the whole core, the next pass only goes on where this one ended, so it should go far.
        let beam_halves = if shortage.core { 8 } else { 32 };
        for (part, halves, was_short) in [
            (&mut self.reach, 16, shortage.reach),
            (&mut self.core, core_halves, shortage.core),
            (&mut self.beam, beam_halves, shortage.beam),
            (&mut self.cells, 8, shortage.cells),
        ] {
            if was_short {
                *part = part.saturating_mul(halves) / 2;
            }
        }
    }
}
