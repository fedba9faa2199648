//! How much a pass may look at. Each part grows when it is what kept a pass from a proof.

use super::relaxation::Relaxation;
use super::tuning::effort::*;
use super::tuning::rounds::BEAM_GROWTH_PER_ROUND;

#[derive(Clone, Copy)]
pub(super) struct Effort {
    /// Jobs on each side of the critical job that the tangent takes into account.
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
    /// Whether the core even lacked jobs whose reduced cost is 0.
    pub(super) ties: bool,
    pub(super) beam: bool,
    pub(super) cells: bool,
}

impl Effort {
    /// A cell costs less than sorting a job did, so all regions together may have one more cell for each job.
    pub(super) fn first(jobs_per_region: usize) -> Self {
        Self { reach: FIRST_REACH, core: FIRST_CORE, beam: FIRST_BEAM, cells: FIRST_CELLS + jobs_per_region }
    }

    /// A new limit on the count changes the tangent, so the core and the beam start small again.
    pub(super) fn under_a_limit(self, job_count: usize) -> Self {
        let reach = (LIMITED_REACH_PER_ROOT * job_count.isqrt()).max(LEAST_LIMITED_REACH);
        Self { reach, core: FIRST_CORE, beam: FIRST_BEAM, cells: self.cells }
    }

    /// For each half of a region.
    pub(super) fn for_a_half(self) -> Self {
        Self { beam: BEAM_GROWTH_OF_A_HALF * self.beam, ..self }
    }

    /// Makes the core and the beam worth what `relaxation` has cost, so that a pass is not repeated for want of them.
    pub(super) fn fit_to(&mut self, relaxation: &Relaxation) {
        if relaxation.tangent.limit.is_some() {
            self.core = self.core.max(relaxation.tangent.fractional + CORE_BESIDE_FRACTIONAL);
        }
        self.beam = self.beam.max(relaxation.priced.len() / PRICED_JOBS_PER_STATE);
    }

    /// Narrows the beam until the rounds on so many `items` take at most about so much `work`.
    pub(super) fn keep_within(&mut self, work: u64, items: usize) {
        // The last round may exceed the beam by one round's growth.
        let widest = work / (BEAM_GROWTH_PER_ROUND * items.max(1)) as u64;
        self.beam = self.beam.min(widest.try_into().unwrap_or(usize::MAX)).max(FIRST_BEAM);
    }

    /// After a pass whose core had so many `items`.
    pub(super) fn grow(&mut self, shortage: Shortage, items: usize) {
        if shortage.reach {
            self.reach = self.reach.saturating_mul(REACH_GROWTH);
        }
        if shortage.core && shortage.beam {
            self.core = (self.core as f64 * SLOW_CORE_GROWTH) as usize;
        } else if shortage.core {
            // Copies of a job cost the search very little. And the more there are, the more a larger core will have.
            let copies = self.core / items.max(1);
            let growth = copies.saturating_mul(copies);
            let most_growth = if shortage.ties { MOST_CORE_GROWTH_AMONG_TIES } else { MOST_CORE_GROWTH };
            self.core = self.core.saturating_mul(growth.clamp(LEAST_CORE_GROWTH, most_growth));
        }
        if shortage.core {
            self.core = self.core.max(SECOND_CORE);
        }
        if shortage.beam {
            let growth = if shortage.core { BEAM_GROWTH } else { BEAM_GROWTH_WITH_WHOLE_CORE };
            self.beam = self.beam.saturating_mul(growth);
        }
        if shortage.cells {
            self.grow_cells();
        }
    }

    pub(super) fn grow_cells(&mut self) {
        self.cells = self.cells.saturating_mul(CELLS_GROWTH);
    }
}
