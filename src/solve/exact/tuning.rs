//! The numbers that decide how `exact` spends its time. No proof rests on them.
//!
//! Changing one may change the work, and which of several optima is found, but never the optimal cost. Measure a
//! change with the benchmarks, on all families. A factor of growth must be above 1, or `exact` may never end.

const _: () = {
    assert!(effort::FIRST_BEAM >= rounds::STATES_PER_FORWARD_PIECE, "a forward sweep needs a piece");
    assert!(effort::FIRST_BEAM >= rounds::STATES_PER_BACKWARD_PIECE, "a backward sweep needs a piece");
    assert!(sweep::LEAST_TOLERANCE * sweep::BUDGET_PER_MOST_TOLERANCE < 1.0, "the tolerances are out of order");
    assert!(cells::FINE_BITS >= cells::COARSE_BITS);
    assert!(count::NEIGHBOURS > 0);
};

/// The main loop.
pub(super) mod branch {
    /// Regions worked on together. The number is fixed, so that the answer does not depend on the number of threads.
    pub(crate) const BATCH: usize = 4;
    /// A pass with a wider beam than this is worth a thread of its own.
    pub(crate) const COSTLY_BEAM: usize = 1000;
    /// So is a pass with a longer reach than this.
    pub(crate) const COSTLY_REACH: usize = 10_000;
    /// A better bound is traced once the time has grown by this factor. A logarithmic axis shows no more.
    pub(crate) const TRACE_SPACING: f64 = 1.1;
}

/// The plain methods that take over from the passes. A *unit of work* is a state or an evaluation of f.
pub(super) mod fallback {
    /// They are not thought of before so much work, since the passes nearly always end sooner.
    pub(crate) const LEAST_WORK: u64 = 2048;
    /// One of them takes over once the work so far is its own cost divided by this number.
    pub(crate) const COST_PER_WORK_DONE: u64 = 2;
    /// If the passes run out of memory, it may cost this many times the work so far. No higher cost is counted exactly.
    pub(crate) const MOST_COST_PER_WORK_DONE: u64 = 64;
    /// One unit of work costs about as much as trying so many subsets.
    pub(crate) const SUBSETS_PER_WORK: u64 = 4;
    /// It also costs about as much as filling so many entries of a table of `dp`.
    pub(crate) const ENTRIES_PER_WORK: u64 = 32;
    /// The time limit is looked at once in so many subsets.
    pub(crate) const SUBSETS_BETWEEN_LOOKS: u64 = 4096;
}

/// How much the first pass of a region may look at, and how that grows.
pub(super) mod effort {
    pub(crate) const FIRST_REACH: usize = 32;
    /// This is enough for most instances, and small enough for the easiest ones.
    pub(crate) const FIRST_CORE: usize = 8;
    /// A core that has grown has at least so many jobs.
    pub(crate) const SECOND_CORE: usize = 24;
    pub(crate) const FIRST_BEAM: usize = 16;
    pub(crate) const FIRST_CELLS: usize = 16;

    pub(crate) const REACH_GROWTH: usize = 8;
    pub(crate) const CELLS_GROWTH: usize = 4;
    /// The core grows slowly while the beam is too narrow even for the present core.
    pub(crate) const SLOW_CORE_GROWTH: f64 = 1.25;
    /// Otherwise its growth is between these two factors.
    pub(crate) const LEAST_CORE_GROWTH: usize = 4;
    pub(crate) const MOST_CORE_GROWTH: usize = 32;
    /// No bound rises until the core has all jobs whose reduced cost is 0. While it lacks some, it grows faster.
    pub(crate) const MOST_CORE_GROWTH_AMONG_TIES: usize = 1024;
    pub(crate) const BEAM_GROWTH: usize = 4;
    /// With the whole core, the next pass only goes on where the last one ended, so it should go far.
    pub(crate) const BEAM_GROWTH_WITH_WHOLE_CORE: usize = 16;
    /// The beam grows when a region is halved, so that halving cannot go on for long where it does not help.
    pub(crate) const BEAM_GROWTH_OF_A_HALF: usize = 2;

    /// The reach under a limit on the count, in units of √n. Among evenly spread processing times, it takes about √n
    /// swaps to make room for one more job.
    pub(crate) const LIMITED_REACH_PER_ROOT: usize = 4;
    pub(crate) const LEAST_LIMITED_REACH: usize = 128;
    /// Under a limit, the reach grows by this factor until it holds every job that is worth moving.
    pub(crate) const LIMITED_REACH_GROWTH: usize = 3;

    /// Under a limit, the core has room for so many jobs beside those that the tangent runs in part.
    pub(crate) const CORE_BESIDE_FRACTIONAL: usize = 15;
    /// A job counts as run in part if neither side has less than this share of it.
    pub(crate) const FRACTIONAL_SHARES: std::ops::Range<f64> = 0.05..0.95;
    /// A pass that prices many jobs can afford a wide beam: one state for so many of them.
    pub(crate) const PRICED_JOBS_PER_STATE: usize = 128;
    /// A pass over many cells can afford to price so many jobs on each side for each cell.
    pub(crate) const REACH_PER_CELL: usize = 2;
    /// A cell costs about as much as pricing so many jobs.
    pub(crate) const PRICED_JOBS_PER_CELL: usize = 4;
    /// If ties fill the core, it gets one job that does not tie for so many that do.
    pub(crate) const CORE_PER_OUTSIDER: usize = 4;
    /// Only a core with every candidate job can end in a proof, which is worth a core this many times as large.
    pub(crate) const WHOLE_CORE_FACTOR: usize = 2;
}

/// Cutting the loads into cells.
pub(super) mod cells {
    /// Cells spare the search its work, so there is at most one for so many subsets of the jobs.
    pub(crate) const SUBSETS_PER_CELL: usize = 16;
    /// No more jobs than this are counted for that, so that the number of subsets cannot overflow.
    pub(crate) const MOST_JOBS_COUNTED: usize = 30;
    /// To rule out ties, a cell tries at most so many weights that may run after the maintenance.
    pub(crate) const MOST_WEIGHTS_TRIED: usize = 256;
    /// A cell is too wide if its bound may miss more than its distance from the cutoff divided by 2 to this power.
    pub(crate) const COARSE_BITS: u32 = 1;
    /// The same for the cells with the lowest bounds. Tangents are taken there, so these cells are finer.
    pub(crate) const FINE_BITS: u32 = 6;
}

/// The rounds of sweeps and searches within one pass.
pub(super) mod rounds {
    /// Each round has a beam this many times as wide as the last.
    pub(crate) const BEAM_GROWTH_PER_ROUND: usize = 4;
    /// A forward sweep has one piece for so many states of the beam.
    pub(crate) const STATES_PER_FORWARD_PIECE: usize = 4;
    /// The same for a backward sweep.
    pub(crate) const STATES_PER_BACKWARD_PIECE: usize = 2;
    /// For each state of the beam, a round may make so many look-ups. A cell takes one in each lane.
    pub(crate) const LOOKUPS_PER_STATE: usize = 16;
    /// A new pass would start far better once a new incumbent has cut the budget by this factor.
    pub(crate) const OUTDATED_BUDGET: f64 = 16.0;
    /// A state costs about as much as pricing so many jobs.
    pub(crate) const STATE_COST_IN_PRICED_JOBS: usize = 16;
}

/// The curves of a sweep.
pub(super) mod sweep {
    /// A forward sweep gives up its lanes if it has more than so many for each piece that it is allowed.
    pub(crate) const LANES_PER_PIECE: usize = 4;
    /// A sweep looks at its time and memory whenever it has gained this many pieces.
    pub(crate) const PIECES_BETWEEN_LOOKS: usize = 1024;
    /// A bucket's hull has about so many pieces.
    pub(crate) const PIECES_PER_BUCKET: usize = 2;
    /// At first, a hull may be lowered by this share of the budget, over the square of the number of pieces.
    pub(crate) const LEAST_TOLERANCE: f64 = 1e-4;
    /// A hull is never lowered by more than the budget divided by this.
    pub(crate) const BUDGET_PER_MOST_TOLERANCE: f64 = 100.0;
    /// The least and greatest factor by which the tolerance changes from one stage to the next.
    pub(crate) const TOLERANCE_CHANGE: (f64, f64) = (0.7, 16.0);
}

/// Limits on a count, and dividing a region by them.
pub(super) mod count {
    /// The critical job has at most so many units.
    pub(crate) const MOST_PARTS: usize = 24;
    /// A unit is fitted to about so many jobs on each side of the critical job.
    pub(crate) const SAMPLE_PER_SIDE: usize = 12;
    /// The mean distance from whole multiples of a unit must be less than this. Unrelated times have 0.25.
    pub(crate) const MOST_MISFIT: f64 = 0.18;
    /// A job that lacks at most this share of one more unit counts that unit too.
    pub(crate) const ROUND_UP: f64 = 0.3;
    /// A job counts as one unit if so many copies of it would fill a unit. If such jobs counted nothing, they would
    /// make room for one more job too cheaply.
    pub(crate) const SMALLEST_COUNTED_PART: i64 = 10;
    /// A limit on the number of jobs is first tried on so many neighbours on each side, which usually refute it.
    pub(crate) const NEIGHBOURS: usize = 256;
    /// It is then tried on n divided by this number on each side, and only then on all jobs.
    pub(crate) const PART_OF_JOBS: usize = 16;
    /// A limit on the weight is worth its cost after a pass with one state for so many jobs.
    pub(crate) const JOBS_PER_STATE: usize = 32;
    /// It is not used if the critical job ties with a different job among so many neighbours on each side.
    pub(crate) const NEIGHBOURS_FOR_TIES: usize = 8;
    /// A division is worth looking for after a pass with so many states for each job within reach.
    pub(crate) const STATES_PER_JOB_IN_REACH: usize = 16;
    /// A division must raise the bounds of both parts by the gap divided by this number.
    pub(crate) const PART_OF_GAP: i128 = 100;
}

/// The continuous program that chooses a tangent under a limit.
pub(super) mod program {
    /// The cost of the load is described by at most this many stretches.
    pub(crate) const STRETCHES: usize = 32;
    /// The count may miss its limit by this much on either side.
    pub(crate) const COUNT_RANGE: f64 = 8.0;
    /// The penalty for exceeding the limit, in units of the gap.
    pub(crate) const PENALTY_IN_GAPS: f64 = 1e5;
    /// A further penalty, in units of what the load of one count is worth.
    pub(crate) const PENALTY_IN_COUNTS: f64 = 100.0;
    /// The program is solved to this share of the gap.
    pub(crate) const ACCURACY: f64 = 1e-6;
    pub(crate) const MOST_NEWTON_STEPS: usize = 50;
    /// The share of the first violation of the equations that may remain.
    pub(crate) const INFEASIBILITY: f64 = 1e-9;
    /// One step lowers the barrier to no less than this share of the mean duality gap.
    pub(crate) const LEAST_CENTRING: f64 = 0.03;
    /// A step goes at most this share of the way to the nearest bound.
    pub(crate) const STEP_TO_BOUND: f64 = 0.99;
}

/// Lanes for the excess over a rate.
pub(super) mod rate {
    /// They are used if the loads of the core outnumber them by this factor.
    pub(crate) const LOADS_PER_LANE: i64 = 16;
}
