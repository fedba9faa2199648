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
    /// A cell costs less than sorting a job did, so a region may have one for each job of its `share` of them.
    pub(super) fn first(share: usize) -> Self {
        Self { reach: 32, core: 16, beam: FIRST_BEAM, cells: share + 16 }
    }

    /// Among evenly spread times, it takes about √n swaps to make room for one more job.
    pub(super) fn under_a_limit(self, n: usize) -> Self {
        Self { reach: (4 * n.isqrt()).max(128), cells: self.cells, ..Self::first(0) }
    }

    /// Makes room for the jobs that the tangent runs in part.
    pub(super) fn cover(&mut self, relaxation: &Relaxation) {
        self.core = self.core.max(relaxation.tangent.fractional + 15);
        // A pass that prices many jobs can afford a wide beam, and should not be repeated for want of one.
        self.beam = self.beam.max(relaxation.window.len() / 128);
    }

    /// For each half of a region. It grows a little, so that halving cannot go on for long where it does not help.
    pub(super) fn for_a_half(self) -> Self {
        Self { beam: 2 * self.beam, ..self }
    }

    /// Tells whether there was room.
    pub(super) fn grow_cells_up_to(&mut self, most: usize) -> bool {
        let has_room = self.cells < most;
        self.cells *= if has_room { 4 } else { 1 };
        has_room
    }

    /// After a pass whose core had so many `items`.
    pub(super) fn grow(&mut self, shortage: Shortage, items: usize) {
        // Copies of one job cost the search next to nothing, so a core full of them may grow faster.
        let core_growth = if shortage.beam { 1.5 } else { (2 * self.core / items.max(1)).clamp(4, 32) as f64 };
        // With the whole core, the next pass only goes on where this one ended, so it should go far.
        let beam_growth = if shortage.core { 4.0 } else { 16.0 };
        for (part, growth, was_short) in [
            (&mut self.reach, 8.0, shortage.reach),
            (&mut self.core, core_growth, shortage.core),
            (&mut self.beam, beam_growth, shortage.beam),
            (&mut self.cells, 4.0, shortage.cells),
        ] {
            if was_short {
                *part = (*part as f64 * growth) as usize;
            }
        }
    }
}
