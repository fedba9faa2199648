//! The numbers that decide how `exact` spends its time with several maintenances. No proof rests on them.
//!
//! Changing one may change the work, and which of several optima is found, but never the optimal cost. Measure a change
//! with `cargo bench --bench speed -- calendars`.

/// The main loop.
pub(super) mod rounds {
    /// The width of the first dive, and its growth from round to round.
    pub(crate) const FIRST_DIVE_WIDTH: usize = 16;
    pub(crate) const DIVE_GROWTH: usize = 3;
    /// The same for the proof.
    pub(crate) const FIRST_PROOF_WIDTH: usize = 512;
    pub(crate) const PROOF_GROWTH: usize = 4;
    /// The first dive sees only the paths within this share of the gap, since the gap is still wide then.
    pub(crate) const FIRST_DIVE_SHARE: f64 = 0.2;
    /// The first run for the multipliers has this many iterations, and one more for every two jobs. Each later run has at
    /// least twice as many as the one before.
    pub(crate) const FEWEST_ITERATIONS: usize = 20;
    /// A small network gets more iterations, but at most so many for each job.
    pub(crate) const MOST_ITERATIONS_PER_JOB: usize = 30;
    /// The multipliers count as final once a run closes less than this share of the gap.
    pub(crate) const LEAST_PROGRESS: f64 = 0.01;
    /// The first step of a run, as a multiple of the gap per job. It is at most the second constant times cost / n².
    pub(crate) const FIRST_STEP: f64 = 2.5;
    pub(crate) const LARGEST_STEP: f64 = 20.0;
    /// The horizon lies at least one part in so many beyond the end of the best schedule.
    pub(crate) const HORIZON_MARGIN: i64 = 16;
    /// A network may take one part in so many of the memory limit. Up to three are in use at once.
    pub(crate) const NETWORK_MEMORY_SHARE: usize = 6;
    /// The same for the tables that a search reads.
    pub(crate) const OUTLOOK_MEMORY_SHARE: usize = 4;
}

/// The size of the network.
pub(super) mod building {
    /// The first network should have at most this times n³ arcs. The budget doubles in each round, up to the second number.
    pub(crate) const ARCS_PER_CUBED_JOB: usize = 16;
    pub(crate) const LARGEST_BUDGET: usize = 1 << 26;
    /// If a job of mean time has more steps than this, rounding the loads loses little. The second number times n is
    /// enough too.
    pub(crate) const ENOUGH_STEPS_PER_JOB: i64 = 256;
    pub(crate) const ENOUGH_STEPS_PER_SQUARED_JOB: i64 = 4;
    /// Rather than round the loads any more, a network may have up to so many arcs.
    pub(crate) const MOST_ARCS: usize = 1 << 28;
    /// With fewer steps for a job of mean time, the network is no better than the fluid bound.
    pub(crate) const FEWEST_STEPS_PER_JOB: i64 = 8;
    /// Periods that are alike share their nodes, unless even the coarsest network would have more nodes than this.
    pub(crate) const MOST_SHARED_NODES_PER_JOB: i64 = 64;
    /// A split cuts the range of a node into so many parts.
    pub(crate) const SPLIT_FACTOR: i64 = 4;
}

/// The subgradient method.
pub(super) mod ascent {
    /// The last step of a run is this many times shorter than the first.
    pub(crate) const STEP_RANGE: f64 = 100.0;
    /// The weight of the newest subgradient in the momentum, and once more in the direction of a step.
    pub(crate) const MOMENTUM_RATE: f64 = 0.03;
    pub(crate) const DIRECT_SHARE: f64 = 0.1;
    /// The weight of the newest multipliers in their average.
    pub(crate) const AVERAGE_RATE: f64 = 0.1;
    /// A core has the paths that are within so many steps of the cheapest one.
    pub(crate) const CORE_STEPS: f64 = 7.0;
    /// It is used until a multiplier has risen by this share of that slack, or the step has shrunk by the factor.
    pub(crate) const TRUSTED_SHARE: f64 = 0.5;
    pub(crate) const SHRINKING_PER_CORE: f64 = 3.0;
    /// But it is used for at least so many iterations, since finding it costs about as much.
    pub(crate) const FEWEST_ITERATIONS_PER_CORE: usize = 4;
}

/// New multipliers within a search.
pub(super) mod repricing {
    /// A state of a proof takes about as long as filling the tables for so many arcs. New multipliers get as much time
    /// as the states.
    pub(crate) const ARCS_PER_STATE: usize = 500;
    /// A dive gives them so many times as long, since it is lost without good ones.
    pub(crate) const DIVE_FACTOR: usize = 4;
    /// A level takes as long as so many arcs, besides its own.
    pub(crate) const ARCS_PER_LEVEL: usize = 30;
    pub(crate) const ITERATIONS: usize = 150;
    pub(crate) const SAMPLE_SIZE: usize = 256;
    /// The first step, as a multiple of the gap per job. It grows by the factor after a success, and halves after a failure.
    pub(crate) const FIRST_STEP: f64 = 4.0;
    pub(crate) const STEP_GROWTH: f64 = 1.1;
    pub(crate) const STEP_RANGE: f64 = 30.0;
    /// About so many of the jobs that are left get new multipliers. Those of later jobs hardly move.
    pub(crate) const NEAR_JOBS: f64 = 30.0;
}

/// The layers of a search.
pub(super) mod search {
    /// Children are cut down to the width once there are so many times as many.
    pub(crate) const CHILDREN_PER_WIDTH: usize = 2;
    /// What the keys for sorting and the history take for each state of the width.
    pub(crate) const SPARE_BYTES_PER_STATE: usize = 128;
    /// States branch in batches. A batch has one part in so many of the width, up to the second number.
    pub(crate) const BATCHES_PER_WIDTH: usize = 8;
    pub(crate) const LARGEST_BATCH: usize = 1 << 15;
    /// A thread takes so many states of a batch at a time.
    pub(crate) const STATES_PER_TASK: usize = 256;
    /// Fewer children than this are compared on one thread.
    pub(crate) const PARALLEL_FROM: usize = 10_000;
}
